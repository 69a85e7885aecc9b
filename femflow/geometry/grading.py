"""Grid lines that crowd where the solution changes fast."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from femflow.arrays import Array


def significant(number: float) -> float:
    """A number to ten figures. Whatever chooses a mesh or a method goes through this, so round-off never does."""
    return float(f"{number:.9e}")


def subdivided(ends: Array, longest: float) -> Array:
    """The grid lines, with each interval cut evenly into parts no longer than `longest`."""
    counts = np.ceil(np.diff(ends) / longest - 1e-9).clip(1).astype(int)
    return np.interp(np.arange(counts.sum() + 1), np.cumsum([0, *counts]), ends)


@dataclass(frozen=True)
class Grading:
    """A division of [0, length] into blocks. A finer mesh cuts every block alike, so its errors fall regularly.

    Lines are evenly spaced in a stretched coordinate ξ(x), and a block spans about one unit of it. Where the
    grading is geometric, each block is e^growth times as wide as the one before.
    """

    length: float
    #: The lines crowd towards 0: geometrically down to the distance `first`, and within it as ξ^power.
    first: float
    power: float
    growth: float
    #: How many blocks there would be without any focus.
    even: float
    #: The (position, width) of each further place to crowd towards.
    foci: tuple[tuple[float, float], ...] = ()
    #: Positions that must be grid lines.
    marks: tuple[float, ...] = ()

    def _stretched(self, x: Array) -> Array:
        crowding = self.power * np.arcsinh((x / self.first) ** (1 / self.power))
        crowding += sum(np.arcsinh((x - position) / width) for position, width in self.foci)
        return self.even * x / self.length + crowding / self.growth

    def _segments(self) -> tuple[Array, list[int]]:
        """The marks with both ends, and the number of blocks between each pair."""
        marks = [0.0]
        for mark in sorted(self.marks):
            if marks[-1] * (1 + 1e-7) + 1e-12 * self.length < mark < self.length * (1 - 1e-7):
                marks.append(mark)
        ends = np.array([*marks, self.length])
        return ends, [max(1, math.ceil(span - 0.25)) for span in np.diff(self._stretched(ends))]

    @property
    def blocks(self) -> int:
        return sum(self._segments()[1])

    def lines(self, divisions: int) -> Array:
        """The grid lines with `divisions` cells in each block."""
        ends, blocks = self._segments()
        counts = [divisions * count for count in blocks]
        spans = zip(pairwise(self._stretched(ends)), counts, strict=True)
        targets = np.concatenate([np.linspace(a, b, count, endpoint=False) for (a, b), count in spans])
        low, high = np.zeros_like(targets), np.full_like(targets, self.length)
        for _ in range(60):
            middle = (low + high) / 2
            below = self._stretched(middle) < targets
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        lines = np.append(low, self.length)
        lines[np.cumsum([0, *counts])] = ends
        return lines
