"""The points of a sweep: for each row of its table, a value of every factor."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator
from itertools import combinations, product
from typing import Any

from femflow.case.conditions import FLOW_KEYS
from femflow.case.sweep import Range, Sweep
from femflow.case.table import Fault

#: Gives the SI number that a value of a factor stands for, or None if it is a name.
type Reader = Callable[[str, Any], float | None]


def design_points(sweep: Sweep, number: Reader) -> list[tuple[Any, ...]]:
    """The rows, each with its values in the order of the factors."""
    factors = sweep.factors.items()
    if sweep.design == "latin-hypercube":
        generator = random.Random(sweep.seed)
        return list(zip(*(_strata(*factor, sweep.size, generator, number) for factor in factors), strict=True))
    if sweep.design in ("grid", "list"):
        levels = [_levels(key, values, number) for key, values in factors]
        return list(product(*levels) if sweep.design == "grid" else zip(*levels, strict=True))
    scales = [_scale(key, low, high, number) for key, (low, high) in factors]
    coded = (_central_composite if sweep.design == "central-composite" else _box_behnken)(len(scales))
    rows = [*coded, *[(0,) * len(scales)] * sweep.centres]
    return [tuple(scale((x + 1) / 2) for scale, x in zip(scales, row, strict=True)) for row in rows]


def _central_composite(k: int) -> Iterator[tuple[int, ...]]:
    """The corners in Yates's order, then the centres of the faces."""
    yield from (corner[::-1] for corner in product((-1, 1), repeat=k))
    for axis, side in product(range(k), (-1, 1)):
        yield tuple(side * (i == axis) for i in range(k))


def _box_behnken(k: int) -> Iterator[tuple[int, ...]]:
    """Each pair of factors at its four corners, with the others at their centres."""
    for (first, second), b, a in product(combinations(range(k), 2), (-1, 1), (-1, 1)):
        yield tuple({first: a, second: b}.get(i, 0) for i in range(k))


def _levels(key: str, values: Range | list[Any], number: Reader) -> list[Any]:
    if not isinstance(values, Range):
        return values
    scale = _scale(key, values.start, values.stop, number, values.spacing)
    return [scale(step / (values.count - 1)) for step in range(values.count)]


def _strata(key: str, values: Range | list[Any], count: int, generator: random.Random, number: Reader) -> list[Any]:
    """One value from each of `count` equal parts of the range. A list of levels is used evenly."""
    # Only random() keeps its sequence from one Python to the next, and a resumed sweep needs that.
    shares = [(part + generator.random()) / count for part in range(count)]
    shares.sort(key=lambda _: generator.random())
    if isinstance(values, Range):
        return list(map(_scale(key, values.start, values.stop, number, values.spacing), shares))
    if len(values) == 2 and number(key, values[0]) is not None:
        return list(map(_scale(key, values[0], values[1], number), shares))
    return [values[int(share * count) * len(values) // count] for share in shares]


def _scale(key: str, first: Any, last: Any, number: Reader, spacing: str = "linear") -> Callable[[float], float]:
    """The map from a share of the way between two values to an SI number, rounded so that 0.03 is 0.03."""
    low, high = number(key, first), number(key, last)
    if low is None or high is None or low == high:
        raise Fault(f"sweep.factors.{key}", "a range needs two different numbers", [first, last])
    if spacing == "linear":
        return lambda share: float(f"{low * (1 - share) + high * share:.12g}")
    if low * high <= 0:
        raise Fault(f"sweep.factors.{key}", "a log spacing cannot reach or cross zero", [first, last])
    return lambda share: float(f"{low * math.pow(high / low, share):.12g}")


def neighbourly(rows: list[tuple[Any, ...]], keys: list[str]) -> list[int]:
    """An order of solving in which each point is near the last.

    It is a snake. The mesh changes least often, and the flow rate most, since the solver extrapolates along it.
    """
    paces = [key.endswith(FLOW_KEYS) - key.startswith(("geometry", "solver")) for key in keys]
    slowest_first = sorted(range(len(keys)), key=paces.__getitem__)
    places: list[list[int]] = [[] for _ in rows]
    parities = [0] * len(rows)
    for factor in slowest_first:
        labels = [(row[factor], "") if isinstance(row[factor], int | float) else (0, str(row[factor])) for row in rows]
        ranks = {label: rank for rank, label in enumerate(sorted(set(labels)))}
        for index, label in enumerate(labels):
            places[index].append(-ranks[label] if parities[index] % 2 else ranks[label])
            parities[index] += ranks[label]
    return sorted(range(len(rows)), key=places.__getitem__)
