"""Derivatives of the overall quantities by the keys in `report.sensitivities`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from femflow.case import Case
from femflow.errors import InputError
from femflow.physics.conditions import Conditions
from femflow.physics.terms import read_case
from femflow.results.convergence import error_of
from femflow.solvers.method import Method
from femflow.solvers.reuse import Solved

type Values = Mapping[str, float]
type Derivatives = dict[str, dict[str, tuple[float, float | None]]]

#: Relative nudges: one that leaves a first-order change only, and one that stands out from a solver's tolerance.
_TINY, _FINITE = 2e-5, 5e-3
#: How exactly the tangent's linear system is solved.
_ACCURACY = 1e-4


def nudged(case: Case, key: str, share: float = _TINY) -> tuple[Case, float]:
    """The case with one number moved by a share of itself, and by how much it moved."""
    value = case.value(key)
    step = share * (abs(value) or 1e-2) * (0.1 if key.endswith("temperature") else 1)
    return case.updated({key: value + step}), step


def by_tangents(method: Method, solved: Sequence[Solved]) -> Derivatives:
    """The change of the solution from J dx = −dF, with the Jacobian that the solve has factorised.

    The last two meshes give each derivative its error. A key that moves the mesh, that adds a term, or that would need
    the flow rate iterated again is left out.
    """
    conditions, solved = solved[-1].problem.conditions, solved[-2:]
    keys = [key for key in conditions.case.report.sensitivities if not key.startswith("geometry")]
    if (
        not keys
        or conditions.iterated
        or conditions.case.time
        or not all(method.has_tangents(one.problem) for one in solved)
    ):
        return {}
    moved = {}
    for key in keys:
        case, step = nudged(conditions.case, key)
        if solved[-1].problem.accepts(changed := read_case(case, conditions.outline)):
            moved[key] = changed, step
    levels = [_tangents(one.problem, moved) for one in solved]
    fineness = [method.family.fineness(one.level) for one in solved]

    def error(key: str, name: str) -> float | None:
        values = [level[key][name] for level in levels if name in level[key]]
        if len(values) < 2:
            return None
        orders = replace(method.orders, first=method.orders.last)  # a derivative converges no faster than this
        return float(error_of(values, fineness[-len(values) :], orders)) + _ACCURACY * abs(values[-1])

    return {key: {name: (v, error(key, name)) for name, v in found.items()} for key, found in levels[-1].items()}


def _tangents(problem: Any, moved: Mapping[str, tuple[Conditions, float]]) -> dict[str, dict[str, float]]:
    own = problem.conditions
    base = problem.follow(own, 0.0)
    state, found = problem.state, {}
    for key, (conditions, step) in moved.items():
        values = problem.follow(conditions, _ACCURACY)
        found[key] = {name: (values[name] - value) / step for name, value in base.items() if name in values}
        problem.state = state
    problem.load(own)
    return found


def by_differences(case: Case, keys: Iterable[str], solve: Callable[[Case], Values]) -> Derivatives:
    """Central differences of whole solves, for a size or for a method that keeps no Jacobian."""
    found: Derivatives = {}
    for key in keys:
        above, up = nudged(case, key, _FINITE)
        try:
            below, down = nudged(case, key, -_FINITE)
        except InputError:  # the value is at its lower limit
            below, down = case, 0.0
        high, low = solve(above), solve(below)
        found[key] = {name: ((high[name] - low[name]) / (up - down), None) for name in high if name in low}
    return found
