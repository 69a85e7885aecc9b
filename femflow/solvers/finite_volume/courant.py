"""How boldly to iterate: the Courant number, the acceleration and the caution, from the residual's history."""

from __future__ import annotations

import math
from dataclasses import dataclass

from femflow.geometry.graph import Graph
from femflow.solvers.finite_volume.acceleration import Anderson
from femflow.solvers.finite_volume.state import State

#: The highest value of `State.caution`.
MOST_CAUTION = 4
_FIRST_COURANT, _GROWTH, _COURANT = 2.0, 1.2, 10.0
#: Iterations before the acceleration starts.
_SETTLING = 20
#: A stall is this many iterations and passages through the mesh that leave this share of the lowest residual.
_PATIENCE, _PASSAGES, _PROGRESS = 170, 3, 0.7
#: A residual this many times its lowest halves the Courant number.
_RELAPSE = 30
#: While jets and eddies still move about, the acceleration only holds them back. So it takes turns with a drift of
#: plain steps, which are this much longer. Each gives way after its own number of iterations without progress.
_DRIFT, _ACCELERATED_TURN, _DRIFTING_TURN = 3.0, 25, 60


@dataclass
class _Progress:
    lowest: float = math.inf
    #: Iterations since it last fell.
    waited: int = 0

    def note(self, residual: float) -> None:
        self.waited += 1
        if residual < _PROGRESS * self.lowest:
            self.lowest, self.waited = residual, 0


class CourantControl:
    _acceleration: Anderson | None

    def __init__(self, graph: Graph, state: State) -> None:
        self.graph, self.state = graph, state
        self._courant, self._overall = _COURANT, _Progress()
        self._begin_turn(drifting=False)

    def courant(self, count: int) -> float:
        return min(_FIRST_COURANT * _GROWTH ** min(count, 100), self._courant * (_DRIFT if self._drifting else 1))

    def follow(self, count: int, residual: float) -> bool:
        """Act on an iteration's largest residual. Returns False once there is nothing left to try."""
        overall, turn = self._overall, self._turn
        overall.note(residual)
        turn.note(residual)
        if count < _SETTLING:
            return True
        if overall.waited >= _PATIENCE and overall.waited >= _PATIENCE + _PASSAGES * self._passage():
            if self.state.caution == MOST_CAUTION:
                return False
            self.state.caution += 1
            self._restart(min(self._courant, _COURANT / 2))
        elif residual > _RELAPSE * turn.lowest and self._drifting:
            self._begin_turn(drifting=False)
        elif residual > _RELAPSE * turn.lowest and self._courant > _FIRST_COURANT:
            self._restart(self._courant / 2)
        elif turn.waited >= (_DRIFTING_TURN if self._drifting else _ACCELERATED_TURN):
            self._begin_turn(drifting=not self._drifting)
        elif self._acceleration:
            self._acceleration(self.state)
        elif not self._drifting:
            self._acceleration = Anderson(self.graph, self.state)
        return True

    def _begin_turn(self, drifting: bool) -> None:
        self._drifting, self._turn, self._acceleration = drifting, _Progress(), None

    def _restart(self, courant: float) -> None:
        self._courant, self._overall = courant, _Progress()
        self._begin_turn(drifting=False)

    def _passage(self) -> float:
        """About how many iterations carry a change from inlet to outlet."""
        graph, state = self.graph, self.state
        entering, through = graph.total(state.inflow), graph.total(graph.around(abs(state.mass_flux))) / 2
        return through / (entering * state.courant) if entering else 0.0
