"""Solve a case on one mesh after another. Each starts from the last, from a checkpoint, or from the case before."""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from mpi4py import MPI

from femflow.physics.conditions import Conditions
from femflow.results.measures import Measures
from femflow.solvers.checkpoint import Checkpoint
from femflow.solvers.flow_rate import settle_flow_rate
from femflow.solvers.history import History, coordinates
from femflow.solvers.method import Method

_MOST_KEPT, _MOST_KEPT_UNKNOWNS = 12, 100_000


@dataclass
class Solved:
    """A problem that has been solved on a level, and the last few solutions that it has had."""

    problem: Any
    level: int
    history: History = field(default_factory=History)


#: What the next case of a sweep can reuse, by communicator, as freeing a problem is collective on its own one.
_kept: defaultdict[int, OrderedDict[Hashable, Solved]] = defaultdict(OrderedDict)


class MeshSequence:
    """`close` frees what no later case can use. Every method is collective."""

    def __init__(self, method: Method, conditions: Conditions) -> None:
        self._method, self._conditions, self._comm = method, conditions, method.family.comm
        path = conditions.case.solver.checkpoint
        self._checkpoint = Checkpoint(path, self._comm) if path else None
        #: The last three, for sensitivities and for the check of stability.
        self.solved: list[Solved] = []
        self._key, self._seed = None if conditions.case.time else method.family.key, None

    def solve(self, level: int) -> Measures:
        conditions, coarser = self._conditions, self.solved[-1].problem if self.solved else self._seed
        if self._key is None:
            self._free(self.solved[: -1 if conditions.case.report.sensitivities else None])
        solved = self._reused(level)
        if solved is None:
            solved = Solved(self._method.problem(level, conditions), level)
        problem = solved.problem
        try:
            if not solved.history:
                problem.start(coarser, self._checkpoint, level)
            measures = settle_flow_rate(problem, self._method.flow_rate_accuracy)
        except BaseException:
            problem.destroy()
            raise
        measures.join_own()
        found = problem.conditions
        self._conditions = (
            replace(conditions, outlet_temperatures=found.outlet_temperatures, velocities=found.velocities)
            if found.iterated
            else conditions
        )
        self.solved = [*self.solved[-2:], solved]
        if self._key is not None:
            solved.history.add(coordinates(conditions, problem.inflows_at(conditions)), problem.state)
            _kept[self._comm.handle][self._key, level] = solved
        return measures

    def start_again(self, seed: Any) -> None:
        """Solve the next mesh from this problem's state, and not from any earlier solution."""
        self.close()
        self.solved, self._seed, self._key = [], seed, None
        if self._checkpoint:
            self._checkpoint.clear()

    def _reused(self, level: int) -> Solved | None:
        """The problem that an earlier case left on this mesh, with its factorisation, and loaded with this one."""
        conditions, solved = self._conditions, _kept[self._comm.handle].pop((self._key, level), None)
        if solved is None:
            return None
        problem = solved.problem
        if not problem.accepts(conditions):
            problem.destroy()
            return None
        problem.adapt(conditions)
        # With buoyancy there may be several solutions, and the case before must not pick one.
        if conditions.buoyant or self._checkpoint:
            solved.history = History()
        elif (guess := solved.history.predict(coordinates(conditions, problem.inflows_at(conditions)))) is not None:
            problem.state = guess
        return solved

    def _free(self, solved: list[Solved]) -> None:
        for one in solved:
            one.problem.destroy()

    def close(self) -> None:
        if self._key is None:
            self._free(self.solved)
        forget(self._comm, _MOST_KEPT)


def forget(comm: MPI.Intracomm, but: int = 0) -> None:
    """Free all `but` the problems used last. A user's own communicator may be freed at any time, so it keeps none."""
    kept = _kept[comm.handle]
    most = but if comm in (MPI.COMM_WORLD, MPI.COMM_SELF) else 0
    while len(kept) > most or sum(solved.problem.unknown_count for solved in kept.values()) > _MOST_KEPT_UNKNOWNS:
        kept.popitem(last=False)[1].problem.destroy()
