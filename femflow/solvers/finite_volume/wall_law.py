"""The heat that a wall passes to the fluid beside it, and the conditions that heat the wall."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femflow.arrays import Array
from femflow.materials.coolant import Coolant
from femflow.materials.gas import is_gas
from femflow.physics.turbulence.wall_functions import temperature_plus, viscosity_factor
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.walls import Walls

#: In kelvin: the step of a difference quotient.
NUDGE = 1e-5
#: Of the coefficient. A colder wall can thicken an oil so much that it draws no more heat.
_LEAST_SLOPE = 0.25


class Transfer(NamedTuple):
    """For each entry of the walls: the heat flux q into the fluid, ∂q/∂T_wall and −∂q/∂T_fluid."""

    flux: Array
    by_wall: Array
    by_fluid: Array


#: From the state, the walls and their temperatures. Both slopes must be positive.
type WallLaw = Callable[[State, Walls, Array], Transfer]


class Convection:
    """The law of a single phase: q = ρ c_p u* (T_wall − T)/T⁺, in a liquid times (μ/μ_wall)^0.14."""

    def __init__(self, coolant: Coolant, reference: float) -> None:
        self.coolant = coolant
        self._corrected = not (coolant.constant or is_gas(coolant.liquid, reference))

    def __call__(self, state: State, walls: Walls, temperature: Array) -> Transfer:
        difference = temperature - state.temperature[walls.nodes]
        coefficient, warmer = self.coefficient(state, walls, np.array([temperature, temperature + NUDGE]))
        slope = coefficient + difference * (warmer - coefficient) / NUDGE
        return Transfer(coefficient * difference, np.maximum(slope, _LEAST_SLOPE * coefficient), coefficient)

    def coefficient(self, state: State, walls: Walls, temperature: Array) -> Array:
        """q/(T_wall − T), at these wall temperatures."""
        nodes = walls.nodes
        capacity = state.heat_capacity[nodes]
        prandtl = state.viscosity[nodes] * capacity / state.conductivity[nodes]
        uniform = state.density[nodes] * capacity * walls.velocity_scale(state)
        uniform /= temperature_plus(walls.y_plus(state), prandtl)
        return uniform * viscosity_factor(self.viscosity_ratio(state.temperature[nodes], temperature))

    def viscosity_ratio(self, fluid: Array, wall: Array) -> Array:
        """μ/μ_wall of a liquid, from the two temperatures. A gas has 1."""
        if not self._corrected:
            return np.ones(wall.shape)
        beside, on = (self.coolant.viscosity(np.clip(T, *self.coolant.limits)) for T in (fluid, wall))
        return np.broadcast_to(beside / on, wall.shape)


@dataclass
class Heating:
    """Conditions at a list of wall nodes: q = flux + coefficient (outside − T), or T = outside where `held`."""

    flux: Array
    coefficient: Array
    outside: Array
    held: Array

    @classmethod
    def none(cls, count: int) -> Heating:
        return cls(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, dtype=bool))

    def supply(self, temperature: Array) -> Array:
        return self.flux + self.coefficient * (self.outside - temperature)
