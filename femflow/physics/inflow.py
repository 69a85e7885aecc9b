"""The flow through an inlet, from whichever of Reynolds number, velocity, mass flow and volume flow the case gives."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from femflow.case import Boundary
from femflow.errors import InputError
from femflow.materials.coolant import Coolant


@dataclass(frozen=True)
class Inflow:
    """`reynolds` is on the inlet's `reynolds_basis`. The rest holds at the inlet, as a mean over it."""

    velocity: float
    mass_flow: float
    temperature: float
    density: float
    reynolds: float
    prandtl: float


def inflow(
    inlet: Boundary,
    coolant: Coolant,
    area: float,
    diameter: float,
    temperature: float,
    outlet_temperature: float | None = None,
    velocity: float | None = None,
) -> Inflow:
    """`outlet_temperature` matters to the bulk-mean basis alone; without it the inlet's stands in.

    `velocity` is the mean one, for an inlet whose table does not give the flow rate.
    """
    basis_temperature = temperature
    density = basis_density = carried = float(coolant.density(temperature))
    basis = coolant
    if inlet.reynolds_basis == "base-fluid":
        basis = coolant.base
        basis_density = carried = float(basis.density(temperature))
    elif inlet.reynolds_basis == "bulk-mean" and outlet_temperature is not None:
        basis_temperature = (temperature + outlet_temperature) / 2
        low, high = coolant.limits
        if not low <= basis_temperature <= high:
            raise InputError(
                f'inlet.reynolds_basis = "bulk-mean": the mean temperature leaves the range of the properties, '
                f"{low:.5g} to {high:.5g} K, before it settles; raise the flow rate, lower the heating "
                'or use the "inlet" basis'
            )
        basis_density = float(coolant.density(basis_temperature))

    def viscosity(fluid: Coolant, velocity: float) -> float:
        """At the nominal shear rate 8U/D, with the mean velocity where the basis is taken."""
        return float(
            fluid.apparent_viscosity(
                basis_temperature, 8 * (abs(velocity) or 1e-30) * carried / basis_density / diameter
            )
        )

    def reynolds(velocity: float) -> float:
        return carried * velocity * diameter / viscosity(basis, velocity)

    if inlet.reynolds is not None:
        velocity = _invert(reynolds, inlet.reynolds, "reynolds")
    elif inlet.mass_flow is not None:
        velocity = inlet.mass_flow / (density * area)
    elif inlet.volume_flow is not None:
        velocity = inlet.volume_flow / area
    elif velocity is None:
        assert isinstance(inlet.velocity, float)
        velocity = inlet.velocity
    per_viscosity = float(coolant.heat_capacity(basis_temperature) / coolant.conductivity(basis_temperature))
    prandtl = viscosity(coolant, velocity) * per_viscosity
    number = reynolds(velocity) if inlet.reynolds is None else inlet.reynolds
    return Inflow(velocity, density * velocity * area, temperature, density, number, prandtl)


def velocity_at_pressure(
    pressure: float, coolant: Coolant, temperature: float, diameter: float, length: float, turbulent: bool
) -> float:
    """The mean velocity that a pressure drives through a round tube, by Poiseuille's law or Blasius's."""
    density = float(coolant.density(temperature))

    def drop(velocity: float) -> float:
        viscosity = float(coolant.apparent_viscosity(temperature, 8 * velocity / diameter))
        reynolds = density * velocity * diameter / viscosity
        friction = 0.316 * reynolds**-0.25 if turbulent else 64 / reynolds
        return friction * length / diameter * density * velocity**2 / 2

    return _invert(drop, pressure, "pressure")


def _invert(function: Callable[[float], float], target: float, key: str) -> float:
    """The velocity at which a function of it meets a target, by the secant rule on their logarithms."""
    velocity, value, slope = 1.0, function(1.0), 1.0
    for _ in range(50):
        step = math.log(target / value) / slope
        if abs(step) < 1e-13:
            return velocity
        velocity *= math.exp(step)
        previous, value = value, function(velocity)
        slope = max(math.log(value / previous) / step, 1e-2)
    raise InputError(f"inlet.{key} = {target:g} fixes no velocity for this fluid; give inlet.velocity instead")
