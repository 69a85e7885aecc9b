"""The temperature and the heat flux of the wetted walls, from their conditions and a replaceable wall law."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.dual import Nodes, summed
from femflow.solvers.finite_volume.solid import Conduction
from femflow.solvers.finite_volume.state import State
from femflow.solvers.finite_volume.wall_law import Convection, Heating, WallLaw
from femflow.solvers.finite_volume.walls import Walls

_NEWTON_STEPS, _SETTLED = 50, 1e-9  # K


class WallHeat:
    """The wetted walls, each at the temperature that balances its condition with the wall law."""

    def __init__(self, walls: Walls, heating: Heating, convection: Convection, start: float) -> None:
        self.walls, self.heating, self.convection = walls, heating, convection
        self.law: WallLaw = convection
        #: The solids behind some of the walls.
        self.solid: Conduction | None = None
        #: For a perimeter of one temperature: the ring of each entry, and how many rings there are.
        self.rings: tuple[Nodes, int] | None = None
        self.temperature = np.where(heating.held, heating.outside, start)
        #: Into the fluid, and its slope against the fluid's temperature under the wall's condition.
        self.flux, self.damping = np.zeros(len(walls.nodes)), np.zeros(len(walls.nodes))

    def update(self, state: State) -> dict[str, float]:
        """Bring the walls, and the solids behind them, into balance with the fluid as it is."""
        heating, residuals = self.heating, {}
        given = heating.held.copy()
        if self.solid:
            residuals = self.solid.advance(self.law(state, self.walls, self.temperature), self.temperature)
            given[self.solid.wetted] = True
        for _ in range(_NEWTON_STEPS):
            transfer = self.law(state, self.walls, self.temperature)
            excess = self._over_rings(heating.supply(self.temperature) - transfer.flux)
            change = np.where(given, 0.0, excess / self._over_rings(transfer.by_wall + heating.coefficient))
            self.temperature += change
            if self.walls.graph.largest(np.abs(change)) < _SETTLED:
                break
        self.flux = transfer.flux + transfer.by_wall * change
        if self.rings is None:  # or an adiabatic wall would pass round-off
            self.flux = np.where(given, self.flux, heating.supply(self.temperature))
        share = heating.coefficient / (heating.coefficient + transfer.by_wall)
        self.damping = transfer.by_fluid * (1.0 if self.rings else np.where(given, 1.0, share))
        return residuals

    def _over_rings(self, values: Array) -> Array:
        if self.rings is None:
            return values
        ring, count = self.rings
        return self.walls.graph.comm.allreduce(summed(ring, values * self.walls.area, count))[ring]
