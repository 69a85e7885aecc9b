"""The solve of a flow with k-ω SST: the flow, ω, k and whatever acts on them take turns, each with the others held."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from femflow.arrays import Array
from femflow.physics.terms.turbulence import OMEGA, K
from femflow.solvers.algebra.newton import newton
from femflow.solvers.algebra.relaxation import made, relax

if TYPE_CHECKING:
    from femflow.solvers.finite_element.problem import FlowProblem

#: The first relaxation from a guess.
COLD = 1.0


def step_limit(name: str, speed: float) -> float:
    """The most by which an unknown may change in one step, in a flow of this speed."""
    return {K: 0.02 * speed**2, OMEGA: 1.0, "u": 0.5 * speed}.get(name, np.inf)


def _temperature_limit(problem: FlowProblem) -> float:
    """In kelvin: about what changes a coolant's viscosity by half, and no more than a tenth of the temperature."""
    pairs = zip(problem.conditions.coolants, problem.conditions.references, strict=True)
    rates = [abs(np.log(coolant.viscosity(T + 0.1) / coolant.viscosity(T))) / 0.1 + 5 / T for coolant, T in pairs]
    return 0.5 / float(max(rates))


def solve_turbulent(problem: FlowProblem) -> None:
    """From the present state. What the flow does not depend on is solved after it, by Newton's method. Collective."""
    problem.set_strength(1.0)
    for names in problem.coupled_groups():
        if "u" in names:
            if "T" in names and not problem.comm.allreduce(np.count_nonzero(problem.T.values[~problem.T.fixed])):
                _start_heat(problem)
            _settle(problem, names)
        else:
            newton(problem.system(names), problem.numerics.tolerance)
        problem.update_properties()
    problem.started_warm = True
    problem.bodies.level_pressure()


def _settle(problem: FlowProblem, names: tuple[str, ...]) -> None:
    turns, numerics = Turns(problem, names), problem.numerics
    try:
        relax(turns, numerics.warm_relaxation if problem.started_warm else COLD, numerics.settled)
        turns.close_balances()
    finally:
        problem.set(newton_share=0.0)


def _start_heat(problem: FlowProblem) -> None:
    """The temperature that the first guess would carry if no property changed."""
    problem.set_strength(0.0)
    problem.set(strength=1.0)  # the flow keeps its inertia, which linear elements count in its mass balance
    try:
        newton(problem.system(("T",)), 1e-3)
    finally:
        problem.set_strength(1.0)


class Turns:
    """The systems of these unknowns as one. Its correction is one turn of each, with a step in time on its diagonal."""

    steered = linearised = exact = False

    def __init__(self, problem: FlowProblem, names: tuple[str, ...]) -> None:
        assert problem.eddies
        self._problem, self._eddies, self.comm = problem, problem.eddies, problem.comm
        self.restless = problem.numerics.restless
        self._groups = [("u", "p"), (OMEGA,), (K,), *((name,) for name in names if name not in ("u", "p", K, OMEGA))]
        self._systems, self._names = (
            [problem.system(group) for group in self._groups],
            [*itertools.chain(*self._groups)],
        )
        counts = [problem.unknowns[name].owned for name in self._names]
        self._ends = np.cumsum(counts)[:-1]
        self._parts = [
            slice(*ends) for ends in itertools.pairwise(np.cumsum([0, *counts])[[0, *range(2, len(counts) + 1)]])
        ]
        self.limits = self.relaxation = np.zeros(sum(counts))

    @property
    def state(self) -> Array:
        return np.concatenate([system.state for system in self._systems])

    @state.setter
    def state(self, vector: Array) -> None:
        for system, part in zip(self._systems, self._parts, strict=True):
            system.state = vector[part]

    def weights(self, step: Array) -> Array:
        return np.concatenate([own.weights(step[part]) for own, part in zip(self._systems, self._parts, strict=True)])

    def linearise(self) -> None:
        """Each system is linearised when its next turn comes. The limits grow with the flow and its eddies."""
        problem, limits = self._problem, []
        problem.set(newton_share=float(self.exact))
        speeds = np.maximum(np.linalg.norm(problem.velocity, axis=1), problem.u.floor)
        local = {"u": np.repeat(0.5 * speeds, problem.components), K: 0.5 * problem.unknowns[K].values}
        for name in self._names:
            least = _temperature_limit(problem) if name == "T" else step_limit(name, problem.u.floor)
            limits.append(
                np.maximum(local.get(name, 0 * problem.unknowns[name].values), least)[: problem.unknowns[name].owned]
            )
        self.limits = np.concatenate(limits)
        for system in self._systems:
            system.outdate()

    def correction(self) -> Array:
        start, steps = self.state, []
        try:
            with self._eddies.holding_means(self._names):
                for group, system, part in zip(self._groups, self._systems, self._parts, strict=True):
                    if not system.linearised:
                        inertia = np.concatenate([self._eddies.inertia(name, self.restless) for name in group])
                        system.linearise(self.relaxation[part] * inertia)
                    steps.append(system.correction())
                    system.state = start[part] + np.nan_to_num(made(self, steps[-1], part))
        finally:
            self.state = start
        return np.concatenate(steps)

    def close_balances(self) -> None:
        """One whole correction of the flow and of what it carries. Damped ones leave their balances a little open."""
        for group, system in zip(self._groups, self._systems, strict=True):
            if group[0] not in (K, OMEGA) and system.linearised:
                system.state = system.state + system.correction()

    def bound(self) -> None:
        self._eddies.bound()

    def around(self, values: Array) -> Array:
        problem, parts = self._problem, dict(zip(self._names, np.split(values, self._ends), strict=True))
        by_node = [own.reshape(problem.T.owned, -1) for name, own in parts.items() if name != "p" and len(own)]
        largest = self._eddies.neighbourhoods.nearby_largest(np.hstack(by_node).max(axis=1) if by_node else np.empty(0))
        spread = {"u": np.repeat(largest, problem.components), "p": 0 * parts["p"]}
        return np.concatenate([spread.get(name, largest) for name in self._names])
