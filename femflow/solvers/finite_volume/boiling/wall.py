"""The RPI partition as the law of a wall, under any of its thermal conditions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from femflow.arrays import Array
from femflow.geometry.dual import Nodes
from femflow.materials.liquid import Properties
from femflow.materials.saturation import Saturated
from femflow.physics.boiling.nucleation import Nucleation
from femflow.physics.boiling.partition import QUENCHING_Y_PLUS, Layer, Partition, partition
from femflow.physics.turbulence.wall_functions import temperature_plus
from femflow.solvers.finite_volume.boiling.mixture import Mixture
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.wall_law import NUDGE, Convection, Transfer
from femflow.solvers.finite_volume.walls import Walls

#: In kelvin: the change below which Newton's method gets the true slope.
_CLOSE = 0.5


@dataclass
class BoilingWall:
    convection: Convection
    mixture: Mixture
    nucleation: Nucleation
    gravity: float
    #: The temperature of the coldest inlet.
    coldest: float
    #: On the single-phase coefficient.
    factor: float
    #: Whether a solid sets some of the wall's temperatures, by one step of Newton's method in each iteration.
    conducting: bool
    #: At the last call, for each entry of the walls.
    parts: Partition = field(init=False)
    _last: Array | float = 0.0

    def __call__(self, state: State, walls: Walls, temperature: Array) -> Transfer:
        nodes, mixture = walls.nodes, self.mixture
        # The liquid on a boiling wall is saturated, and has that viscosity.
        wetting = np.minimum(temperature, mixture.saturated.temperature[nodes])
        factor = self.factor * mixture.liquid.density[nodes] / state.density[nodes]
        flux, by_wall, coefficient = (factor * values for values in self.convection(state, walls, wetting))
        by_fluid = coefficient.copy()
        self.parts = Partition(flux.copy(), *np.zeros((2, len(nodes))))
        moving, self._last = (np.abs(temperature - self._last) > _CLOSE) | self.conducting, temperature.copy()

        hot = np.flatnonzero(temperature > mixture.saturated.temperature[nodes])
        wall, liquid, single = temperature[hot], state.temperature[nodes[hot]], coefficient[hot]
        divide = self._partition(nodes[hot], single, walls.y_plus(state)[hot])
        for whole, part in zip(self.parts, divide(wall, liquid), strict=True):
            whole[hot] = part
        flux = sum(self.parts, np.zeros(len(nodes)))
        slope = (np.sum(divide(wall + NUDGE, liquid), axis=0) - flux[hot]) / NUDGE
        by_fluid[hot] = np.maximum(flux[hot] - np.sum(divide(wall, liquid + NUDGE), axis=0), 0) / NUDGE
        # The curve is S-shaped, so Newton's method can cycle. The chord to its onset never steps below saturation.
        onset = mixture.saturated.temperature[nodes[hot]]
        chord = (flux[hot] - single * (onset - liquid)) / np.maximum(wall - onset, NUDGE)
        by_wall[hot] = np.maximum(slope, np.where(moving[hot], np.maximum(chord, single), 0.1 * single))
        return Transfer(flux, by_wall, by_fluid)

    def _partition(self, nodes: Nodes, coefficient: Array, y_plus: Array) -> Callable[[Array, Array], Partition]:
        """As a function of the wall's temperature and the liquid's."""
        liquid = Properties(*(values[nodes] for values in self.mixture.liquid))
        saturated = Saturated(*(values[nodes] for values in self.mixture.saturated))
        reach = temperature_plus(np.full(len(nodes), QUENCHING_Y_PLUS), liquid.prandtl)
        reach /= temperature_plus(y_plus, liquid.prandtl)

        def divide(wall: Array, beside: Array) -> Partition:
            # The logarithmic law knows nothing of boiling, and would reach below any temperature in the flow.
            quenching = np.maximum(wall - reach * (wall - beside), np.minimum(beside, self.coldest))
            layer = Layer(coefficient, beside, quenching, liquid, saturated)
            return partition(wall, layer, self.gravity, self.nucleation)

        return divide
