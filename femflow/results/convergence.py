"""The error of a number from its values on two or three meshes, at the order at which they are seen to converge.

This is Roache's grid convergence index as ASME V&V 20 gives it, with a safe rule outside the asymptotic range. The
orders that each method states were chosen on random cases; docs/verification.md holds them against others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_SAFETY = 1.25
#: The lowest order that is believed of values that move one way, and of values that swing.
_SLOWEST, _SLOWEST_SWING = 0.5, 1.0
#: In place of `first` and `last`, for the part of an error that is `hidden`.
_SLOW = 2.75, 1.75
#: Two meshes can agree by chance. They vouch for no more than this share of a number, unless they agree so many
#: times better that the mesh cannot affect it.
_VOUCHED, _CHANCE = 1e-4, 1000.0
_TRIED_ORDERS = np.linspace(_SLOWEST, 6.0, 56)


@dataclass(frozen=True)
class Orders:
    """What a method's elements allow."""

    #: Assumed from the first of three meshes to the second. This guards against two last values that agree by chance.
    first: float
    #: The highest that is believed from the second to the third.
    last: float
    #: Assumed where there are only two meshes, so that none can be observed.
    unobserved: float
    #: Assumed at most of a number that feels a singularity.
    singular: float = _SLOWEST
    #: The lowest that is believed. Meshes that differ little, or a very coarse first one, show one by chance.
    lowest: float = _SLOWEST
    #: The share of a number up to which a slow part of its error, from a corner, can hide behind the fast part.
    hidden: float = 0.0
    #: The share of a number by which it may scatter from mesh to mesh, at a fineness of 1. It falls at the first order.
    scatter: float = 0.0

    def at_singularity(self) -> Orders:
        return Orders(min(self.first, 2.0), self.singular, self.singular, scatter=self.scatter)


def error_of(values: Sequence[Any], fineness: Sequence[float], orders: Orders, size: Any = None) -> Any:
    """Of the last value, or array of values. `size` is what an error counts against; by default the value."""
    spacing = [fineness[-1] / fine for fine in fineness]

    def richardson(pair: int, order: Any) -> Any:
        return _SAFETY * abs(values[pair] - values[pair + 1]) / (spacing[pair] ** order - spacing[pair + 1] ** order)

    if len(values) == 2:
        error = richardson(0, orders.unobserved)
        return np.maximum(error, np.minimum(_CHANCE * error, _VOUCHED * abs(values[1] if size is None else size)))
    earlier, later = values[0] - values[1], values[1] - values[2]
    observed = observed_order(earlier, later, spacing)
    believed = np.where(earlier * later > 0, observed, np.maximum(observed / 2, _SLOWEST_SWING))
    error = np.maximum(richardson(0, orders.first), richardson(1, np.clip(believed, orders.lowest, orders.last)))
    if orders.scatter:
        scatter = orders.scatter / fineness[-1] * abs(values[2] if size is None else size)
        error = np.maximum(error, np.minimum(_CHANCE * error, scatter))
    if orders.hidden:
        slow = np.maximum(richardson(0, _SLOW[0]), richardson(1, _SLOW[1]))
        error = np.maximum(error, np.minimum(slow, orders.hidden * abs(values[2] if size is None else size)))
    return error


def observed_order(earlier: Any, later: Any, spacing: Sequence[float]) -> Any:
    """The order at which two successive changes have these sizes, between 0.5 and 6."""
    coarse, middle, fine = (step**_TRIED_ORDERS for step in spacing)
    ratio = abs(earlier) / np.maximum(abs(later), 1e-290 + 1e-9 * abs(earlier))
    return np.interp(ratio, (coarse - middle) / (middle - fine), _TRIED_ORDERS)
