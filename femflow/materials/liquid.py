"""A base fluid: the coolant without its particles."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from femflow.materials.curves import Curve
from femflow.materials.elementary import Scalar
from femflow.materials.rheology import ShearLaw

AVOGADRO = 6.02214076e23


class Properties(NamedTuple):
    """The four properties at one temperature, in SI units."""

    density: Scalar
    heat_capacity: Scalar
    conductivity: Scalar
    viscosity: Scalar

    @property
    def prandtl(self) -> Scalar:
        return self.viscosity * self.heat_capacity / self.conductivity

    @property
    def diffusivity(self) -> Scalar:
        """The thermal diffusivity k/(ρ c_p)."""
        return self.conductivity / (self.density * self.heat_capacity)


def molecule_diameter(molar_mass: float, density: float) -> float:
    """d_f = (6 M/(N_A π ρ))^(1/3), with ρ at 293 K (Corcione 2011)."""
    return (6 * molar_mass / (AVOGADRO * pi * density)) ** (1 / 3)


@dataclass(frozen=True, kw_only=True)
class Liquid:
    """A base fluid at one pressure: a liquid or, with `gas`, a gas.

    `family` is what a fitted model's `bases` name; it is None for a fluid given by its properties alone.
    """

    density: Curve
    heat_capacity: Curve
    conductivity: Curve
    viscosity: Curve
    expansion: Curve | None = None
    electrical_conductivity: float = 0.0
    #: A shear law with its consistency, where the liquid has its own. `viscosity` is then the solvent's.
    non_newtonian: tuple[ShearLaw, Curve] | None = None
    name: str | None = None
    family: str | None = None
    source: str | None = None
    saturation_temperature: float | None = None
    #: Of ethylene glycol in water, by mass.
    glycol_share: float | None = None
    #: Where one of these two is not known, the particle models get water's.
    freezing_temperature: float | None = None
    molecule_diameter: float | None = None
    gas: bool = False
    #: What the name stands for, where it needs spelling out.
    description: str | None = None
    #: A warning about how the name was read.
    doubt: str | None = None
    #: The properties that the case gives in place of the named fluid's.
    overridden: frozenset[str] = frozenset()

    @property
    def curves(self) -> tuple[Curve, Curve, Curve, Curve]:
        return self.density, self.heat_capacity, self.conductivity, self.viscosity

    def properties(self, T: Scalar) -> Properties:
        return Properties(*(curve(T) for curve in self.curves))
