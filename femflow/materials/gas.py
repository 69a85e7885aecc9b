"""What tells a gas from a liquid, and the measures of its flow that a liquid does not need."""

from __future__ import annotations

from math import pi, sqrt

from femflow.materials.curves import Span
from femflow.materials.liquid import Liquid, Properties

#: Wide bounds on every real gas, in SI units. A dimensionless case, with ρ = c_p = 1, lies outside them.
_VISCOSITY: Span = (4e-6, 1.2e-4)
_HEAT_CAPACITY: Span = (100, 2e4)
_PRANDTL: Span = (0.2, 2)
#: γ of a monatomic gas, the largest that an ideal gas has.
_MONATOMIC = 5 / 3


def is_gas(base: Liquid, T: float) -> bool:
    """Whether the base fluid is a gas: by its name or, where it is given by numbers, by their sizes at T."""
    if base.gas:
        return True
    fluid = base.properties(T)
    densest = 300 if T > 150 else 30  # liquid hydrogen has 71 kg/m³
    bounded = [(fluid.viscosity, _VISCOSITY), (fluid.heat_capacity, _HEAT_CAPACITY), (fluid.prandtl, _PRANDTL)]
    return bool(fluid.density < densest and all(low < value < high for value, (low, high) in bounded))


def gas_constant(fluid: Properties, T: float, pressure: float) -> float:
    """R = p/(ρT)."""
    return pressure / (fluid.density * T)


def speed_of_sound(fluid: Properties, T: float, pressure: float) -> float:
    """√(γp/ρ), with an ideal gas's γ = c_p/(c_p − R)."""
    gamma = 1 / max(1 - gas_constant(fluid, T, pressure) / fluid.heat_capacity, 1 / _MONATOMIC)
    return sqrt(gamma * pressure / fluid.density)


def mean_free_path(fluid: Properties, pressure: float) -> float:
    """λ = μ √(π/(2ρp)), from the kinetic theory of hard spheres."""
    return fluid.viscosity * sqrt(pi / (2 * fluid.density * pressure))
