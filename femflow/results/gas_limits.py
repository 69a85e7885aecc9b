"""Where a solved flow of gas leaves what is modelled: a density that follows the temperature and not the pressure."""

from __future__ import annotations

from collections.abc import Iterator
from math import sqrt

import numpy as np

from femflow.case import Case
from femflow.case.passages import Passage
from femflow.correlations.regime import DISSIPATION_SHARE, SLIP_KNUDSEN
from femflow.errors import InputError
from femflow.materials.gas import gas_constant, is_gas, mean_free_path, speed_of_sound
from femflow.materials.liquid import Properties
from femflow.results.measures import Measures

#: The pressure drop over the outlet's pressure. The drop is then too high by about half of this.
SMALL_PRESSURE_DROP = 0.02
#: At this Mach number, bringing the gas to rest raises its density by 4.5 %.
LOW_MACH = 0.3
#: The highest temperature over the lowest, less 1, up to which a property of a gas may be held constant.
SMALL_TEMPERATURE_RISE = 0.1
#: The highest temperature over the lowest, up to which the wall functions are trusted in a gas.
WALL_FUNCTION_RATIO = 1.5
#: The share of the pressure drop that a solution for developed flow may leave out.
SMALL_ACCELERATION = 0.02
#: R/c_p is 0.4 for a monatomic gas and less for any other. The rest is room for rough numbers.
_LARGEST_GAS_CONSTANT = 0.5


def gas_warnings(case: Case, measures: Measures) -> list[str]:
    """A liquid gets none. Refuses a flow that is supersonic, or that loses more pressure than it leaves with."""
    if not is_gas(case.coolant.liquid, case.reference_temperature):
        return []
    checks = (_pressure_drop, _mach_number, _temperature_rise, _acceleration, _friction_heat, _state)
    return [warning for check in checks for warning in check(case, measures)]


def _pressure_drop(case: Case, measures: Measures) -> Iterator[str]:
    pressure = case.physics.pressure
    levels = [values["mean_pressure"] for values in _openings(measures)] or [0.0]
    drop = max(abs(measures.quantities.get("pressure_drop", 0.0)), max(levels) - min(levels))
    finding = (
        f"gas loses {drop:.3g} Pa, {100 * drop / pressure:.3g} % of physics.pressure = {pressure:.6g} Pa, and its "
        "density does not follow the pressure here"
    )
    remedy = "Lower the flow rate, widen or shorten the passage, or raise physics.pressure, which is absolute."
    if drop > pressure:
        raise InputError(f"the {finding}: this flow is compressible, which femflow does not solve. {remedy}")
    if drop > SMALL_PRESSURE_DROP * pressure:
        # With ρ ∝ p, friction sets the fall of p²/2 and not that of p.
        compressed = sqrt(pressure**2 + 2 * pressure * drop) - pressure
        yield f"The {finding}. With the same mass flow, a compressed gas loses about {compressed:.3g} Pa. {remedy}"


def _openings(measures: Measures) -> list[dict[str, float]]:
    needed = {"area", "mean_pressure"}
    return [values for values in measures.boundaries.values() if values.get("mass_flow") and needed <= values.keys()]


def _mach_number(case: Case, measures: Measures) -> Iterator[str]:
    fluxes = [abs(values["mass_flow"]) / values["area"] for values in _openings(measures)]
    if isinstance(case.geometry, Passage):
        fluxes = [abs(measures.quantities.get("mass_flow", 0.0)) / case.geometry.flow_area]
    # At one mass flux, the hotter gas has the higher Mach number.
    hottest = max(case.reference_temperature, measures.quantities.get("outlet_temperature", 0.0))
    T = case.coolant.held_temperature or min(hottest, case.coolant.limits[1])
    fluid = case.coolant.properties(T)
    if case.coolant.boussinesq:  # a constant density is the inlet's
        T = case.reference_temperature
    velocity = max(fluxes, default=0.0) / fluid.density
    mach = velocity / speed_of_sound(fluid, T, case.physics.pressure)
    peak = mach * (1.25 if case.physics.turbulence else 2)  # on the axis of a tube
    finding = f"gas reaches a mean velocity of {velocity:.3g} m/s, a Mach number of {mach:.2g}"
    remedy = "Lower the flow rate, or widen the passage."
    if mach > 1:
        raise InputError(f"the {finding}: this flow would choke, and femflow solves low Mach numbers only. {remedy}")
    if peak > LOW_MACH:
        yield (
            f"The {finding}, and about {peak:.2g} in mid-stream. Above {LOW_MACH} a gas is compressible, which this "
            f"solution leaves out. {remedy}"
        )


def _temperature_rise(case: Case, measures: Measures) -> Iterator[str]:
    if measures.temperature_range is None:
        return
    low, high = measures.temperature_range
    values = case.coolant.properties(np.array([low, high]))._asdict()
    held = [name for name in Properties._fields if name != "heat_capacity" and np.ndim(values[name]) == 0]
    if held and high > (1 + SMALL_TEMPERATURE_RISE) * low:
        remedy = (
            'Set physics.properties = "variable"'
            if case.coolant.held_temperature
            else 'Name the gas, as in fluid.base = "air", or give tables in place of the constants'
        )
        yield (
            f"The gas ranges from {low:.4g} to {high:.4g} K, over which its density would fall by "
            f"{100 * (1 - low / high):.0f} %, but these are held constant: {', '.join(held)}. {remedy}."
        )
    if case.physics.k_epsilon and high > WALL_FUNCTION_RATIO * low:
        yield (
            f"The gas ranges from {low:.4g} to {high:.4g} K. The wall functions take its density as uniform across the "
            f"layer at the wall, so beyond a ratio of {WALL_FUNCTION_RATIO} the wall's temperature is doubtful."
        )


def _acceleration(case: Case, measures: Measures) -> Iterator[str]:
    """A gas that is heated expands and gains speed, at the cost of G² Δ(1/ρ) of its pressure."""
    found, density = measures.quantities, case.coolant.density
    if case.solver.method != "developed" or not {"outlet_temperature", "pressure_drop"} <= found.keys():
        return
    outlet = float(np.clip(found["outlet_temperature"], *case.coolant.limits))
    expansion = 1 / density(outlet) - 1 / density(case.reference_temperature)
    drop = (found["mass_flow"] / case.passage.flow_area) ** 2 * expansion
    if abs(drop) > SMALL_ACCELERATION * abs(found["pressure_drop"]):
        yield (
            f"The gas changes its speed with its density, which moves the pressure drop by {drop:+.3g} Pa or more, "
            'and solver.method = "developed" leaves that out. Write "auto".'
        )


def _friction_heat(case: Case, measures: Measures) -> Iterator[str]:
    """In a gas the work of expansion, which is not solved, takes back all the heat that friction gives the bulk."""
    power, heat = (abs(measures.quantities.get(name, 0.0)) for name in ("pumping_power", "heat_flow"))
    if power <= DISSIPATION_SHARE * heat:
        return
    if case.physics.viscous_heating:
        capacity = abs(measures.quantities["mass_flow"]) * case.coolant.heat_capacity(case.reference_temperature)
        yield (
            f"Friction warms the gas by about {power / capacity:.2g} K here. A real gas cools as much by expanding, "
            "which this solution leaves out, so its outlet is too warm. Set physics.viscous_heating = false."
        )
    elif "nusselt_overall" in measures.quantities and heat:
        yield (
            f"Friction releases {100 * power / heat:.0f} % as much heat as the wall exchanges. In a gas it warms the "
            "wall while expansion cools the core, and this solution leaves both out: the Nusselt numbers are doubtful. "
            "Lower the flow rate, or heat more."
        )


def _state(case: Case, measures: Measures) -> Iterator[str]:
    """Whether the gas at the inlet is a continuum, and has a density that its pressure allows."""
    T, pressure = case.reference_temperature, case.physics.pressure
    fluid = case.coolant.base.properties(T)
    if gas_constant(fluid, T, pressure) > _LARGEST_GAS_CONSTANT * fluid.heat_capacity:
        yield (
            f"No gas of this heat capacity has only {fluid.density:.4g} kg/m^3 at {T:.5g} K and physics.pressure = "
            f"{pressure:.6g} Pa. fluid.density is used as it is given: give it at that pressure."
        )
    sizes = [getattr(case.geometry, name, None) for name in ("diameter", "gap", "width", "height")]
    knudsen = mean_free_path(fluid, pressure) / min(filter(None, sizes), default=np.inf)
    if knudsen > SLIP_KNUDSEN and not any(wall.slip_length for wall in case.conditions().values()):
        yield (
            f"The Knudsen number, the gas's mean free path over the passage's size, is {knudsen:.2g}, above "
            f"{SLIP_KNUDSEN:g}: the gas slips at the wall, which this solution leaves out."
        )
