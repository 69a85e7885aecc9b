"""Where the sections stand along a passage."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from femflow.arrays import Array
from femflow.case import AxialTable
from femflow.geometry.scales import Scales

_MOST_CORNERS = 40
#: Rounds the cube root's tip off, so that no first step is short enough to meet round-off.
_BLUNT = 0.02


class AxialSteps:
    """A coordinate t along the passage in which the solution is smooth, so that even steps in t serve.

    The passage is cut into reaches at the corners of a wall's table. A boundary layer starts at the head of each
    and grows like a root of the distance, so there t is the cube root. Further on, t follows the turns of the
    secondary flow and the decay of the temperature difference.
    """

    def __init__(self, scales: Scales) -> None:
        self._flow, self._length = scales, scales.length
        #: The heads of the reaches, and the outlet.
        self.ends = np.array([0.0, *_corners(scales.wall_profile, self._length), self._length])
        self._entrances = [self._entrance(start, end) for start, end in pairwise(self.ends)]
        self._offsets = np.cumsum([0, *(self._within(i, end) for i, end in enumerate(self.ends[1:]))])

    def _entrance(self, start: float, end: float) -> float:
        flow = self._flow
        lengths = [end - start, 3 * flow.diameter / max(flow.stirring, 1e-9)]
        lengths += [3 * (station - start) for station in flow.stations if station > start]
        lengths.append(0.03 * flow.diameter * (min(flow.reynolds, flow.peclet) if start == 0 else flow.peclet))
        return max(min(lengths), 1e-6 * (end - start))

    def _within(self, reach: int, position: ArrayLike) -> Array:
        flow, start = self._flow, self.ends[reach]
        distance = np.maximum(np.asarray(position) - start, 0)
        t = 2 * np.log1p(np.cbrt(distance / self._entrances[reach] + _BLUNT**3) - _BLUNT)
        t += 3 * np.log1p(distance * flow.stirring / flow.diameter / 8)
        if flow.transfer_length is not None:
            t -= 3 * np.expm1(-distance / (8 * flow.transfer_length))
        t += flow.gravity_turning * distance / 2
        return t + waves(flow.wall_profile, start, self.ends[reach + 1]) * distance

    def coordinate(self, position: ArrayLike) -> Array:
        position = np.asarray(position, dtype=float)
        reaches = np.clip(np.searchsorted(self.ends, position) - 1, 0, len(self._entrances) - 1)
        t = np.empty_like(position)
        for reach in set(reaches.ravel().tolist()):
            t[reaches == reach] = self._offsets[reach] + self._within(reach, position[reaches == reach])
        return t

    def counts(self, per_unit: float) -> list[int]:
        """The steps of each reach, with `per_unit` of them in a unit of t."""
        return [max(math.ceil(per_unit * span), 2) for span in np.diff(self._offsets)]

    def positions(self, per_unit: float) -> list[Array]:
        """The sections of each reach, both its ends included."""
        reaches = []
        for reach, count in enumerate(self.counts(per_unit)):
            start, end = self.ends[reach : reach + 2]
            fine = np.linspace(0, 1, 4001) ** 2
            t = self._within(reach, start + (end - start) * fine**3)
            found = start + (end - start) * np.interp(np.linspace(0, t[-1], count + 1), t, fine) ** 3
            reaches.append(np.append(found[:-1], end))
        return reaches


def _corners(table: AxialTable | None, length: float) -> list[float]:
    """The points at which a table bends sharply."""
    if table is None or not np.ptp(table.value):
        return []
    points = np.array(table.position)
    widths = np.diff(points)
    slopes = np.diff(table.value) / widths
    around = np.minimum(widths[1:] + widths[:-1], length / 4)
    sharpness = np.abs(np.diff(slopes)) * around / np.ptp(table.value)
    sharpness[points[1:-1] > length * (1 - 1e-9)] = 0
    sharpest = np.argsort(-sharpness, kind="stable")[:_MOST_CORNERS]
    return sorted(points[1:-1][sharpest[sharpness[sharpest] > 0.1]].tolist())


def waves(table: AxialTable | None, start: float, end: float) -> float:
    """How often in a metre a table crosses its own range."""
    if table is None or not np.ptp(table.value):
        return 0.0
    values = np.interp(np.linspace(start, end, 200), table.position, table.value)
    return float(np.abs(np.diff(values)).sum() / np.ptp(table.value)) / (end - start)
