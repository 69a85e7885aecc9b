"""Reach a hard problem from an easy one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from femflow.arrays import Array
from femflow.errors import ConvergenceError
from femflow.progress import log

_SMALLEST_STEP = 1e-3
_MOST_STEPS = 80


class Stateful(Protocol):
    state: Array


def continuation(problem: Stateful, solve_at: Callable[[float], None]) -> None:
    """Raise the strength of the nonlinear terms from 0 to 1, in steps that adapt to how each solve went."""
    solve_at(0.0)
    reached, step, state = 0.0, 0.3, problem.state
    reason = "the steps stayed small"
    for _ in range(_MOST_STEPS):
        strength = min(reached + step, 1.0)
        try:
            solve_at(strength)
        except ConvergenceError as error:
            problem.state, reason = state, str(error)
            step = (strength - reached) / 4
            if step < _SMALLEST_STEP * max(reached, 1e-4):
                break
            continue
        if strength == 1:
            return
        log.info(f"Continuation: {100 * strength:.3g} % of the nonlinear terms")
        reached, step, state = strength, 2.5 * step, problem.state
    raise ConvergenceError(
        f"no steady solution was found: continuation stopped at {100 * reached:.3g} % of the nonlinear terms, where "
        f"{reason}. The flow may be unsteady: lower the flow rate or the heating, or set physics.turbulence"
    )
