"""Wall sensors whose readings cannot be true, or are out of line with their neighbours'."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence

#: An open thermocouple reads the end of its type's range: from 400 °C for type T to 1372 °C for type K, or −270 °C.
_HOTTEST, _COLDEST = 1273.0, 5.0
_FAR_FACTOR, _FAR_KELVIN = 4.0, 100.0
_ODD_FACTOR, _ODD_KELVIN = 2.0, 3.0


def failed_sensors(inlet: float, walls: Sequence[float]) -> list[int]:
    """The indices of the readings, in kelvin, that lie far beyond what the inlet and the other sensors allow."""
    working = {index: wall for index, wall in enumerate(walls) if not math.isnan(wall)}
    failed = [index for index, wall in working.items() if wall >= _HOTTEST > 2 * inlet or wall <= _COLDEST]
    rises = {index: abs(wall - inlet) for index, wall in working.items() if index not in failed}
    for index, rise in rises.items():
        others = [other for place, other in rises.items() if place != index]
        if others and rise > _FAR_FACTOR * statistics.median_high(others) + _FAR_KELVIN:
            failed.append(index)
    return sorted(failed)


def odd_sensors(positions: Sequence[float], differences: Sequence[float]) -> list[int]:
    """The indices at which |T_wall − T_bulk| is over twice, or under half, what both neighbours suggest.

    The difference grows along a heated tube, at most as the square root of the distance.
    """
    order = sorted(range(len(positions)), key=positions.__getitem__)
    odd = []
    for place, index in enumerate(order if len(order) > 2 else ()):
        nearest = order[max(min(place - 1, len(order) - 3), 0) :][:3]
        expected = [
            differences[other] * growth
            for other in nearest
            if other != index
            for growth in (1, math.sqrt(positions[index] / positions[other]))
        ]
        own = differences[index]
        if own > _ODD_FACTOR * max(expected) + _ODD_KELVIN or own < (min(expected) - _ODD_KELVIN) / _ODD_FACTOR:
            odd.append(index)
    return odd
