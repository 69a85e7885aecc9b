"""Ethylene and propylene glycol: pure, and in water."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from femflow.errors import InputError
from femflow.materials import saturation_glycol, water
from femflow.materials.composition import Composition
from femflow.materials.coolprop import cached_liquid
from femflow.materials.curves import Formula, Span
from femflow.materials.elementary import Scalar, exp, log, polynomial
from femflow.materials.liquid import Liquid, molecule_diameter

#: In per cent, by mass or by volume: the strongest solution that CoolProp has data for.
MOST_GLYCOL = 60
PURE_SOURCE = "Perry's Chemical Engineers' Handbook, section 2, through the tables of the chemicals library"
#: Where volumes are measured out.
_ROOM = 293.15

type Coefficients = tuple[float, ...]


@dataclass(frozen=True)
class Glycol:
    """A pure glycol, as the coefficients of Perry's correlations."""

    #: CoolProp's solutions in water, by mass (Melinder's data) and by volume (ASHRAE's).
    solutions: tuple[str, str]
    molar_mass: float
    #: From the freezing point to where the first of the correlations ends.
    valid: Span
    molar_density: Coefficients
    #: In rising powers of T, in J/(kmol K).
    molar_heat_capacity: Coefficients
    conductivity: Coefficients
    viscosity: Coefficients
    vapour_pressure: Coefficients

    def density(self, T: Scalar) -> Scalar:
        """ρ = M a / b^(1 + (1 − T/c)^d)."""
        a, b, c, d = self.molar_density
        return self.molar_mass * a * exp(-log(b) * (1 + (1 - T / c) ** d))


GLYCOLS = {
    "ethylene-glycol": Glycol(
        solutions=("MEG", "AEG"),
        molar_mass=0.062068,
        valid=(260.15, 470.45),
        molar_density=(1315, 0.25125, 720, 0.21868),
        molar_heat_capacity=(35540, 436.78, -0.18486),
        conductivity=(0.088067, 9.4712e-4, -1.3114e-6),
        viscosity=(-20.515, 2468.5, 1.2435, 2.4998e12, -5),
        vapour_pressure=(84.09, -10411, -8.1976, 1.6536e-18, 6),
    ),
    "propylene-glycol": Glycol(
        solutions=("MPG", "APG"),
        molar_mass=0.076094,
        valid=(213.15, 460.75),
        molar_density=(1092.3, 0.26106, 626, 0.20459),
        molar_heat_capacity=(58080, 445.2),
        conductivity=(0.2152, -4.97e-5),
        viscosity=(-804.54, 30487, 130.79, -0.15449, 1),
        vapour_pressure=(212.8, -15420, -28.109, 2.1564e-5, 2),
    ),
}


def _riedel(T: Scalar, coefficients: Coefficients) -> Scalar:
    """exp(a + b/T + c ln T + d T^e): the form of both the viscosity and the vapour pressure."""
    a, b, c, d, e = coefficients
    return exp(a + b / T + c * log(T) + d * T ** float(e))


@lru_cache(maxsize=64)
def pure_glycol(family: str, pressure: float) -> Liquid:
    """The glycol without water. The pressure sets its boiling point alone."""
    from scipy.optimize import brentq

    glycol = GLYCOLS[family]
    name = f"pure {family}"
    low, high = glycol.valid
    formulas: dict[str, Callable[[Scalar], Scalar]] = {
        "density": glycol.density,
        "heat_capacity": lambda T: polynomial(T, glycol.molar_heat_capacity) / (1000 * glycol.molar_mass),
        "conductivity": lambda T: polynomial(T, glycol.conductivity),
        "viscosity": lambda T: _riedel(T, glycol.viscosity),
    }
    curves: dict[str, Any] = {
        quantity: Formula(formula, name=name, valid=glycol.valid, limits=(low - 10, high + 30))
        for quantity, formula in formulas.items()
    }

    def excess(T: float) -> float:
        return _riedel(T, glycol.vapour_pressure) - pressure

    return Liquid(
        **curves,
        name=name,
        family=family,
        source=PURE_SOURCE,
        saturation_temperature=brentq(excess, low, high + 30) if excess(low) < 0 < excess(high + 30) else None,
        freezing_temperature=low,
        molecule_diameter=molecule_diameter(glycol.molar_mass, glycol.density(_ROOM)),
    )


def glycol_solution(given: Composition, pressure: float) -> Liquid:
    """A glycol in water. Shares by volume are of the two liquids before they are mixed, at 20 °C."""
    family, percent, basis = str(given.solute), given.percent, given.basis or "mass"
    glycol = GLYCOLS[family]
    weight = {
        "mass": 1.0,
        "volume": glycol.density(_ROOM) / water.water().density(_ROOM),
        "mole": glycol.molar_mass / water.MOLAR_MASS,
    }[basis]
    by_mass = round(100 * percent * weight / (percent * weight + 100 - percent), 4)
    if by_mass <= MOST_GLYCOL:
        solution = f"{glycol.solutions[0]}[{by_mass / 100:.6f}]"
    elif basis == "volume" and percent <= MOST_GLYCOL:
        solution = f"{glycol.solutions[1]}[{percent / 100:.6f}]"
    else:
        raise InputError(
            f"this is {by_mass:.4g} % glycol by mass, and there are data for up to {MOST_GLYCOL} % by mass or by "
            f'volume, as in "{family} 30 %", and for the pure glycol; in between, give the properties as a table'
        )
    name = f"{family} {percent:g} %" + f" by {basis}" * (basis != "mass")
    liquid = cached_liquid(f"INCOMP::{solution}", pressure, name)
    description = f"{percent:.4g} % {family.replace('-', ' ')} and {100 - percent:.4g} % water by {basis}"
    doubt = (
        f'The ratio in fluid.base is read as {description}. Papers often mean volumes: add "by mass" or "by volume".'
        if given.ratio and not given.basis
        else None
    )
    description += f" ({by_mass:.3g} % glycol by mass)" * (basis != "mass")
    if family == "ethylene-glycol":
        boils = saturation_glycol.boiling_point(pressure, by_mass / 100)
        liquid = replace(liquid, glycol_share=by_mass / 100, saturation_temperature=boils)
    return replace(liquid, family=f"{family} in water", description=description, doubt=doubt)
