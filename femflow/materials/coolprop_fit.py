"""Fits a CoolProp liquid or gas along one isobar."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import CoolProp
import numpy as np
from CoolProp.CoolProp import PropsSI, get_fluid_param_string, get_global_param_string
from numpy.polynomial import chebyshev

from femflow.errors import InputError
from femflow.materials.catalogue import spelling, suggestion
from femflow.materials.curves import Span, Stretch
from femflow.materials.liquid import Properties, molecule_diameter
from femflow.materials.ranges import PLAUSIBLE

DEGREE = 14
#: The largest relative deviation of a fit from CoolProp. The range is narrowed until it holds.
TOLERANCE = 1e-3
#: How far past its hottest data an incompressible liquid is continued, in kelvin.
REACH = 50

type Sampler = Callable[[float], Sequence[float]]


def liquid_properties(state: Any, T: float, pressure: float) -> tuple[float, float, float, float]:
    """ρ, c_p, k and μ of a pure liquid, superheated or not.

    CoolProp's own flash may leave the liquid branch past saturation, so this follows the branch by Newton's
    method from the saturated liquid.
    """
    state.update(CoolProp.QT_INPUTS, 0, max(T, state.Ttriple()))
    density = state.rhomass()
    state.specify_phase(CoolProp.iphase_liquid)
    try:
        for _ in range(50):
            state.update(CoolProp.DmassT_INPUTS, density, T)
            stiffness = state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT)
            if stiffness <= 0:
                break
            step = (pressure - state.p()) / stiffness
            if abs(step) < 1e-11 * density:
                return density, state.cpmass(), state.conductivity(), state.viscosity()
            density += step
    finally:
        state.unspecify_phase()
    raise ValueError(f"it is no liquid at {T:.5g} K")


def _names() -> dict[str, str]:
    """CoolProp's name for each spelling. A pure fluid wins over an incompressible one of the same name."""
    names = {}
    for kind in ("pure", "solution"):
        for name in get_global_param_string(f"incompressible_list_{kind}").split(","):
            names[spelling(name)] = names[spelling(f"INCOMP::{name}")] = f"INCOMP::{name}"
    pure = get_global_param_string("fluids_list").split(",")
    for name in pure:
        aliases = re.split(r"(?<!\d),|,(?!\d)", get_fluid_param_string(name, "aliases"))
        names |= {spelling(alias): name for alias in aliases if alias}
    return names | {spelling(prefix + name): name for name in pure for prefix in ("", "HEOS::")}


def _known(name: str) -> str:
    """CoolProp's own spelling of a name, with a solution's concentration."""
    names = _names()
    parts = re.fullmatch(r"(.*?)(\[[\d.]+\]|-[\d.]+%)?", name, re.DOTALL)
    assert parts is not None
    known, share = names.get(spelling(parts[1])), parts[2] or ""
    if known is None or (share and not known.startswith("INCOMP::")):
        common = ["water", "ethylene-glycol 30 %", "propylene-glycol 30 %", "CMC 0.1 %", "air"]
        hint = suggestion(name, [*dict.fromkeys(names.values()), *common], common)
        raise InputError(f"no built-in fluid and no CoolProp fluid has this name; {hint}")
    solutions = get_global_param_string("incompressible_list_solution").split(",")
    if known.removeprefix("INCOMP::") in solutions and not share:
        raise InputError(f'this is a solution; add its concentration, as in "{known}-30%"')
    return known + share


def _named(known: str, fit: dict[str, Any]) -> dict[str, Any]:
    return {"name": known, "source": f"fit to {known} of CoolProp {CoolProp.__version__}", **fit}


def fit_liquid(name: str, pressure: float) -> dict[str, Any]:
    """The coefficients, ranges and constants of a liquid, ready for JSON."""
    known = _known(name)
    return _named(known, _incompressible(known) if known.startswith("INCOMP::") else _pure(known, pressure))


def find_phases(name: str, pressure: float) -> dict[str, Any]:
    """A fluid's phases at one pressure.

    `gas_above`: the dew point; past the critical pressure the critical temperature; below the triple point 0.
    """
    known = _known(name)
    if known.startswith("INCOMP::"):
        return {"gas_above": None}
    state = CoolProp.AbstractState("HEOS", known)
    if pressure >= state.p_critical():
        return {"gas_above": state.T_critical()}
    if pressure <= state.trivial_keyed_output(CoolProp.iP_triple):
        return {"gas_above": 0.0}
    state.update(CoolProp.PQ_INPUTS, pressure, 1)
    return {"gas_above": state.T()}


def fit_gas(name: str, pressure: float) -> dict[str, Any]:
    """The coefficients and ranges of a gas, from its dew point up, ready for JSON."""
    known, dew_point = _known(name), find_phases(name, pressure)["gas_above"]
    if dew_point is None:
        raise InputError(f"CoolProp has {known} as a liquid only; name a pure fluid, or give the properties as a table")
    state = CoolProp.AbstractState("HEOS", known)
    low, high = max(dew_point, state.Tmin(), PLAUSIBLE[0]), min(state.Tmax(), PLAUSIBLE[1])
    if pressure < state.p_critical():
        state.specify_phase(CoolProp.iphase_gas)

    def sample(T: float) -> Sequence[float]:
        state.update(CoolProp.PT_INPUTS, pressure, T)
        return state.rhomass(), state.cpmass(), state.conductivity(), state.viscosity()

    # Near the critical point c_p has a peak, and some transport models fail near the dew point or when hot.
    starts = [low * factor for factor in (1, 1.01, 1.03, 1.06, 1.1, 1.2, 1.4, 1.6, 1.8, 2) if low * factor < high]
    spans = [(start, end) for start in starts for end in (high, (start + high) / 2)]
    return _named(known, {**_first_fit(sample, spans, lambda top: 2 * top, 0, 0.9), "constants": {"gas": True}})


def _pure(name: str, pressure: float) -> dict[str, Any]:
    state = CoolProp.AbstractState("HEOS", name)
    critical, low = state.T_critical(), max(state.Ttriple(), state.Tmin())
    constants = {"freezing_temperature": state.Ttriple()}
    top, superheat = 0.95 * critical, 0.0
    if pressure <= state.trivial_keyed_output(CoolProp.iP_triple):
        raise ValueError("that is below its triple point")
    if pressure < state.p_critical():
        state.update(CoolProp.PQ_INPUTS, pressure, 0)
        top = constants["saturation_temperature"] = state.T()
        superheat = (critical - top) * (0.1 + 0.4 * (critical - top) / critical)
    if top <= low:
        raise ValueError("that is below its triple point")

    def sample(T: float) -> Sequence[float]:
        return liquid_properties(state, T, pressure)

    density = sample(min(max(293.15, low), top))[0]
    constants["molecule_diameter"] = molecule_diameter(state.molar_mass(), density)
    # CoolProp's transport models go wild near some triple points, and its c_p near the spinodal.
    spans = [(low + cold * (top - low), top + hot * superheat) for cold in (0, 0.1, 0.25, 0.5) for hot in (1, 0.5, 0.1)]
    return {**_first_fit(sample, spans, lambda high: high + 0.3 * (critical - high), 0), "constants": constants}


def _incompressible(name: str) -> dict[str, Any]:
    low, high = PropsSI("Tmin", name), PropsSI("Tmax", name)
    constants: dict[str, Any] = {}
    if name[-1] in "]%":
        try:
            constants["freezing_temperature"] = PropsSI("T_freeze", name)
        except ValueError:  # some solutions have no freezing curve
            constants = {}
        low = max(low, constants.get("freezing_temperature", 0))
        constants["description"] = f"{name} (a share by {_basis(name)})"

    def sample(T: float) -> Sequence[float]:
        # These do not depend on pressure, and CoolProp refuses one below the vapour pressure.
        return [PropsSI(output, "T", T, "P", 1e8, name) for output in "DCLV"]

    sample(high - 0.01)  # a concentration outside CoolProp's range is best reported from here
    spans = [(low + cold * (high - low), high) for cold in (0, 0.1, 0.25)]
    return {**_first_fit(sample, spans, lambda top: 2 * top, REACH), "constants": constants}


def _basis(solution: str) -> str:
    """CoolProp takes some solutions' shares by mass and others' by volume, and refuses the other kind."""
    state = CoolProp.AbstractState("INCOMP", re.split(r"::|\[|-", solution)[1])
    try:
        state.set_mass_fractions([0.3])
    except ValueError:
        return "volume"
    return "mass"


def _first_fit(
    sample: Sampler, spans: list[Span], pole: Callable[[float], float], reach: float, cold_pole: float = 0.6
) -> dict[str, Any]:
    failure = ValueError("that is outside its range")
    for low, high in spans:
        try:
            return _fit(sample, (low, high), Stretch((low, high + reach), (cold_pole * low, pole(high + reach))))
        except ValueError as error:
            failure = error
    raise failure


def _fit(sample: Sampler, valid: Span, stretch: Stretch) -> dict[str, Any]:
    T = Stretch(valid, stretch.poles).nodes(120)
    values = np.array([sample(t) for t in T])
    if not np.all(np.isfinite(values) & (values > 0)):
        raise ValueError("it lacks one of density, heat capacity, conductivity and viscosity")
    logs = np.log(values)
    # Past the data, lightly weighted points on the tangent keep the polynomial tame.
    beyond = np.linspace(T[-1], stretch.span[1], 30)
    tangent = logs[-1] + np.outer(beyond - T[-1], (logs[-1] - logs[-2]) / (T[-1] - T[-2]))
    weights = np.r_[np.ones(T.size), np.full(beyond.size, 1e-2)]
    series = chebyshev.chebfit(stretch(np.r_[T, beyond]), np.r_[logs, tangent], DEGREE, w=weights)
    if np.abs(chebyshev.chebval(stretch(T), series).T - logs).max() > TOLERANCE:
        raise ValueError(f"its properties are not smooth to {TOLERANCE:.1%}")
    powers = {
        name: chebyshev.cheb2poly(column).tolist() for name, column in zip(Properties._fields, series.T, strict=True)
    }
    return {**powers, "valid": valid, "limits": stretch.span, "poles": stretch.poles}
