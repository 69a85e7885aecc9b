"""A flow rate that depends on the solution: at a given pressure, or at a Reynolds number on the bulk-mean basis."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from femflow.arrays import Array
from femflow.errors import ConvergenceError
from femflow.physics.conditions import Conditions
from femflow.results.measures import Measures
from femflow.solvers.method import Problem

_MOST_SOLVES = 40
#: An outlet temperature is iterated in this unit, in which it acts about as much as the logarithm of a velocity.
_KELVINS = 100.0
_LARGEST_STEP = math.log(10)


def settle_flow_rate(problem: Problem, accuracy: float) -> Measures:
    """Solve, and again until no flow rate changes by more than this share. Most cases need one solve."""
    measures = problem.solve()
    if not problem.conditions.iterated:
        return measures
    unknowns = _Unknowns(problem)
    tried: list[Array] = []
    misses: list[Array] = []
    for _ in range(_MOST_SOLVES):
        assumed, found = unknowns.assumed(), unknowns.found(measures)
        pairs = zip(*(problem.inflows_at(unknowns.conditions(x)).values() for x in (assumed, found)), strict=True)
        if all(abs(a.velocity / b.velocity - 1) + abs(a.reynolds / b.reynolds - 1) < 2 * accuracy for a, b in pairs):
            return measures
        tried, misses = [*tried[-len(assumed) :], assumed], [*misses[-len(assumed) :], found - assumed]
        problem.adapt(unknowns.conditions(assumed + _secant_step(tried, misses).clip(-_LARGEST_STEP, _LARGEST_STEP)))
        measures = problem.solve()
    inlet = problem.conditions.inlets[problem.conditions.iterated[0]]
    if inlet.pressure is None:
        raise ConvergenceError("the flow rate for a Reynolds number on the bulk-mean basis did not settle")
    raise ConvergenceError(
        f"no flow into the geometry was found that {inlet.key}.pressure drives; give a flow rate instead"
    )


def _secant_step(tried: list[Array], misses: list[Array]) -> Array:
    """The secant rule, which for several unknowns is Anderson's mixing."""
    if len(tried) == 1:
        return misses[0]
    changes = np.diff(misses, axis=0)
    shares = np.linalg.lstsq(changes.T, misses[-1], rcond=1e-10)[0]
    return misses[-1] - shares @ (np.diff(tried, axis=0) + changes)


class _Unknowns:
    """The outlet temperatures of the bulk-mean inlets, and then the logarithms of the pressure inlets' velocities."""

    def __init__(self, problem: Problem) -> None:
        self._problem, inlets = problem, problem.conditions.inlets
        self._bulk_mean = [name for name, inlet in inlets.items() if inlet.given.reynolds_basis == "bulk-mean"]
        self._pressures = {name: inlet.pressure for name, inlet in inlets.items() if inlet.pressure is not None}

    def assumed(self) -> Array:
        conditions = self._problem.conditions
        inflows = self._problem.inflows_at(conditions)
        outlets = [conditions.outlet_temperatures.get(name, inflows[name].temperature) for name in self._bulk_mean]
        return np.array(
            [t / _KELVINS for t in outlets] + [math.log(inflows[name].velocity) for name in self._pressures]
        )

    def found(self, measures: Measures) -> Array:
        """What the solution says that they should be, were the pressure in proportion to the flow."""
        outlets = [measures.outlet_temperatures[name] / _KELVINS for name in self._bulk_mean]
        # Buoyancy or a moving wall may drive so much flow that the pressure is negative.
        shares = np.array([measures.driving_pressures[name] / given for name, given in self._pressures.items()])
        steps = np.where(shares > 0.5, -np.log(np.maximum(shares, 0.5)), math.log(2) + np.log1p(np.abs(1 - 2 * shares)))
        return np.concatenate([outlets, self.assumed()[len(outlets) :] + steps])

    def conditions(self, values: Array) -> Conditions:
        outlets, velocities = np.split(values, [len(self._bulk_mean)])
        return replace(
            self._problem.conditions,
            outlet_temperatures=dict(zip(self._bulk_mean, (_KELVINS * outlets).tolist(), strict=True)),
            velocities=dict(zip(self._pressures, np.exp(velocities).tolist(), strict=True)),
        )
