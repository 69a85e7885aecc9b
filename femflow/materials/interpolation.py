"""A property interpolated from measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femflow.materials.curves import Curve
from femflow.materials.elementary import Scalar, exp, is_symbolic, polynomial


@dataclass(frozen=True, eq=False)
class Interpolant(Curve):
    """Cubics between the `knots`, and a straight line beyond each end, with a continuous slope."""

    knots: NDArray[np.float64]
    #: A column for each piece, the two lines included, in rising powers of the distance from its origin.
    pieces: NDArray[np.float64]
    logarithmic: bool

    def __call__(self, T: Scalar) -> Scalar:
        origins = np.r_[self.knots[0], self.knots]
        if is_symbolic(T):
            value = self._branches(T, origins.tolist(), 0, origins.size)
        else:
            piece = np.searchsorted(self.knots, T)
            value = polynomial(T - origins[piece], list(self.pieces[:, piece]))
        return exp(value) if self.logarithmic else value

    def _branches(self, T: Scalar, origins: list[float], first: int, stop: int) -> Scalar:
        import ufl

        if stop - first == 1:
            return polynomial(T - origins[first], self.pieces[:, first].tolist())
        middle = (first + stop) // 2
        below, above = self._branches(T, origins, first, middle), self._branches(T, origins, middle, stop)
        return ufl.conditional(ufl.lt(T, origins[middle]), below, above)


def interpolant(T: Sequence[float], values: Sequence[float], name: str, *, logarithmic: bool) -> Interpolant:
    """A curve through measurements in any order, without overshoot. Repeats at one temperature are averaged."""
    from scipy.interpolate import PchipInterpolator

    knots, place = np.unique(T, return_inverse=True)
    means = np.bincount(place, values) / np.bincount(place)
    spline = PchipInterpolator(knots, np.log(means) if logarithmic else means)
    first, last = ([spline(end), spline(end, 1), 0, 0] for end in knots[[0, -1]])
    pieces = np.column_stack([first, spline.c[::-1], last])
    low, high = float(knots[0]), float(knots[-1])
    reach = max(high - low, 50)
    limits = (max(low - reach, 0.6 * low), high + reach)
    return Interpolant(knots, pieces, logarithmic, name=name, valid=(low, high), limits=limits)
