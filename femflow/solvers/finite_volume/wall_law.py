"""The heat that a wall passes to the fluid beside it, and the conditions that heat the wall."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femflow.arrays import Array
from femflow.physics.turbulence.wall_functions import temperature_plus
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.walls import Walls


class Transfer(NamedTuple):
    """For each entry of the walls: the heat flux q into the fluid, ∂q/∂T_wall and −∂q/∂T_fluid."""

    flux: Array
    by_wall: Array
    by_fluid: Array


#: From the state, the walls and their temperatures. Both slopes must be positive.
type WallLaw = Callable[[State, Walls, Array], Transfer]


def convection(state: State, walls: Walls, temperature: Array) -> Transfer:
    """q = ρ c_p u* (T_wall − T)/T⁺."""
    nodes = walls.nodes
    capacity = state.heat_capacity[nodes]
    prandtl = state.viscosity[nodes] * capacity / state.conductivity[nodes]
    coefficient = state.density[nodes] * capacity * walls.velocity_scale(state)
    coefficient /= temperature_plus(walls.y_plus(state), prandtl)
    return Transfer(coefficient * (temperature - state.temperature[nodes]), coefficient, coefficient)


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
