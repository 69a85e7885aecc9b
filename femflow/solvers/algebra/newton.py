"""A damped Newton method that keeps its Jacobian for as long as it serves, from one solve to the next too.

Steps are judged by the size of the next correction, not of the residual, so the units of the equations do not
matter (Deuflhard's natural monotonicity test). With an old Jacobian, Anderson's mixing speeds the steps up.
"""

from __future__ import annotations

from typing import Protocol

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.errors import ConvergenceError

TOLERANCE = 1e-9
#: A correction this small that a fresh Jacobian cannot shrink is round-off.
_ROUND_OFF = 1e-7
#: The Jacobian is renewed when a step shrinks the correction by less than this.
_CONTRACTION = 0.25
_SMALLEST_DAMPING = 0.03
#: No correction need fall below this.
_NOISE = 1e-11
#: The further steps that a steered system may take, and the relative size from which even its steps are damped.
_STEERING, _WILD = 40, 0.2


class System(Protocol):
    comm: MPI.Intracomm
    linearised: bool
    #: Whether its Jacobian steers the steps, so that they are not to be damped.
    steered: bool
    state: Array

    def weights(self, step: Array) -> Array: ...
    def linearise(self) -> None: ...
    def correction(self) -> Array: ...


def newton(
    system: System, tolerance: float = TOLERANCE, most_jacobians: int = 25, enough: float = 0.0, needed: float = 1.0
) -> None:
    """Solve from the present state, until the correction is below `tolerance` relative to each field.

    With an old Jacobian at hand, two shares of the first correction count too. It is `enough` that the correction
    falls to the one, and it is `needed` that it falls to the other, however small it was to begin with.
    """
    if system.linearised and _reuse(system, system.correction(), tolerance, enough, needed):
        return
    size = np.inf
    most_jacobians += _STEERING * system.steered
    for _ in range(most_jacobians):
        system.linearise()
        start, step = system.state, system.correction()
        weights = system.weights(step)
        size = _norm(system, weights * step)
        if not np.isfinite(size):
            raise ConvergenceError("Newton's method reached values that are not finite")
        damping = 1.0
        while True:
            system.state = start + damping * step
            if size <= tolerance:
                return
            following = system.correction()
            contraction = _norm(system, weights * following) / size
            if contraction < 1 - damping / 4:
                break
            if size <= _ROUND_OFF:
                return
            if system.steered and size < _WILD:
                break
            damping *= 0.4
            if damping < _SMALLEST_DAMPING:
                raise ConvergenceError(f"Newton's method stalled at a relative correction of {size:.1e}")
        if contraction < _CONTRACTION and _reuse(system, following, tolerance):
            return
    raise ConvergenceError(f"Newton's method still corrected by {size:.1e} after {most_jacobians} steps")


def _reuse(system: System, step: Array, tolerance: float, enough: float = 0.0, needed: float = 1.0) -> bool:
    """Iterate with the Jacobian at hand while that pays. Leaves the best state, and says whether it is final."""
    weights = system.weights(step)
    state, size = system.state, _norm(system, weights * step)
    states: list[Array] = []
    steps: list[Array] = []
    allowed, tolerance = size, max(min(tolerance, max(needed * size, _NOISE)), enough * size)
    while size > tolerance:
        states.append(state)
        steps.append(step)
        system.state = mixed(system, states, steps, weights)
        step = system.correction()
        following = _norm(system, weights * step)
        if not following < size:
            system.state = state
            return False
        state, size = system.state, following
        allowed *= _CONTRACTION
        if size > max(2 * allowed, tolerance):
            return False
    if not np.isfinite(size):
        return False
    system.state = mixed(system, [*states, state], [*steps, step], weights)
    return True


def mixed(system: System, states: list[Array], steps: list[Array], weights: Array, memory: int = 6) -> Array:
    """Anderson's next state: the combination of the last few whose correction is least."""
    if len(states) == 1:
        return states[0] + steps[0]
    step_changes = np.diff(steps[-memory:], axis=0)
    changes = np.diff(states[-memory:], axis=0) + step_changes
    weighted = np.vstack([step_changes, steps[-1]]) * weights
    products = system.comm.allreduce(weighted @ weighted.T)
    scale = 1 / np.sqrt(np.maximum(products.diagonal()[:-1], 1e-300))
    shares = np.linalg.lstsq(products[:-1, :-1] * np.outer(scale, scale), products[:-1, -1] * scale, rcond=1e-10)[0]
    return states[-1] + steps[-1] - (shares * scale) @ changes


def _norm(system: System, vector: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.sqrt(system.comm.allreduce(vector @ vector)))
