"""Steps in time by the backward differences of third order (BDF3), with lengths that adapt.

A step's error is the gap between its solution and the polynomial through the four before it. That error is held to a
share of the step's own change, and not of the field's size, so a small oscillation is followed as well as a large.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.errors import ConvergenceError
from femflow.solvers.algebra.newton import newton
from femflow.solvers.algebra.polynomials import lagrange
from femflow.solvers.finite_element.problem import FlowProblem

ORDER = 3
#: Each step may be this much longer than the last. Beyond about 1.5 the differences are unstable.
_GROWTH = 1.4
#: Newton's tolerance, and the error of a step that is too small to tell from it, as shares of each field's size.
_TOLERANCE, _NOISE = 3e-8, 2e-7
#: The rate at which a field has lately changed is remembered with this factor a step, to bridge a turning point.
_MEMORY = 0.85
#: A Jacobian serves while the derivative's leading weight stays within this factor of its own.
_SIMILAR = 1.25


@dataclass(frozen=True)
class StepControl:
    """In seconds. `accuracy` is a step's error over its change, and None keeps to the `longest` step."""

    shortest: float
    longest: float
    accuracy: float | None


@dataclass(frozen=True)
class TimeLevel:
    time: float
    state: Array
    #: What `Discretisation.stored` gave.
    stored: dict[str, Array]


class TimeStepper:
    """Advances a problem from its present state at t = 0. Every method is collective."""

    def __init__(self, problem: FlowProblem, control: StepControl) -> None:
        self._problem, self.control = problem, control
        #: The latest first.
        self.past = [TimeLevel(0.0, problem.state, problem.stored())]
        #: The length to try next, and how fast each field has lately changed.
        self.step, self.speeds = control.shortest, {name: 0.0 for name in problem.unknowns if name != "p"}
        self._jacobian_rate = math.inf

    @property
    def time(self) -> float:
        return self.past[0].time

    def state_at(self, time: float) -> Array:
        """From the polynomial through the last levels."""
        return lagrange([level.time for level in self.past], time) @ [level.state for level in self.past]

    def renew_jacobian(self) -> None:
        """Make the next step independent of how the earlier ones were solved."""
        self._jacobian_rate = math.inf

    def advance(self, until: float) -> None:
        """Take one step, to `until` at the furthest. The problem is left at its solution."""
        control = self.control
        while True:
            left = until - self.time
            # Near the end, the steps that are left share the way, so that none is tiny.
            count = math.ceil(left / self.step - 1e-9)
            step = left / count if count <= 3 else self.step
            time, shortest = until if count == 1 else self.time + step, step <= 1.001 * control.shortest
            try:
                predicted = self._solve(time)
            except ConvergenceError as error:
                if shortest:
                    raise ConvergenceError(f"the run in time stalls at {self.time:.6g} s, where {error}") from None
                self.step = max(step / 3, control.shortest)
                self.renew_jacobian()
                continue
            excess, speeds = self._excess(time, predicted)
            if excess <= 2 or shortest:
                break
            self.step = max(step * max(0.8 * excess ** (-1 / ORDER), 0.2), control.shortest)
        # What came before a jump, or before the start, says nothing of what follows.
        earlier = [] if excess > 2 or self.time == 0 else self.past[:ORDER]
        self.past, self.speeds = [TimeLevel(time, self._problem.state, self._problem.stored()), *earlier], speeds
        factor = 0.85 * excess ** (-1 / ORDER) if excess else math.inf
        if len(self.past) > ORDER:  # a change of length costs a Jacobian, so a small one is not made
            factor = min(factor, _GROWTH) if factor > _SIMILAR or excess > 1 else 1.0
            usual = self.step if control.accuracy is None else step  # a fixed step is cut short while it grows
            self.step = min(max(usual * factor, control.shortest), control.longest)

    def _solve(self, time: float) -> Array:
        """Returns the first guess."""
        problem, used = self._problem, self.past[:ORDER]
        rate, *weights = lagrange([time, *(level.time for level in used)], time, derivative=True)
        past = {name: np.dot(weights, [level.stored[name] for level in used]) / -rate for name in used[0].stored}
        problem.state = predicted = self.state_at(time)
        problem.move_to(time, rate, past)
        renew = not 1 / _SIMILAR < rate / self._jacobian_rate < _SIMILAR
        self._jacobian_rate = rate if renew else self._jacobian_rate
        for system in problem.systems:
            if renew:
                system.outdate()
            newton(system, _TOLERANCE, most_jacobians=4)
            problem.update_properties()
        problem.bodies.level_pressure()
        return predicted

    def _excess(self, time: float, predicted: Array) -> tuple[float, dict[str, float]]:
        """The step's largest error over what is allowed, and the fields' rates of change."""
        problem, step, accuracy = self._problem, time - self.time, self.control.accuracy
        if accuracy is None or len(self.past) <= ORDER:
            return 0.0, self.speeds
        state, start, excess, speeds = problem.state, 0, 0.0, {}
        share = 1 / (float(problem.symbols["time_rate"].value) * (time - self.past[-1].time))
        for name, unknown in problem.unknowns.items():
            own, start = slice(start, start + unknown.owned), start + len(unknown.values)
            if name != "p":
                gaps = np.array([state[own] - predicted[own], state[own] - self.past[0].state[own]])
                *squares, count = problem.comm.allreduce(np.array([*(gaps**2).sum(axis=1), unknown.owned]))
                gap, change = np.sqrt(np.array(squares) / count)
                speeds[name] = max(change / step, _MEMORY * self.speeds[name])
                size = problem.comm.allreduce(np.abs(state[own]).max(initial=unknown.floor), MPI.MAX)
                excess = max(excess, share * gap / (accuracy * speeds[name] * step + _NOISE * size))
        return excess, speeds
