"""The points and the time at which a user asks for a field, checked and in SI units."""

from __future__ import annotations

from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.case.units import is_quantity, parse
from femflow.errors import InputError
from femflow.results.record import Record

#: A time matches a saved one within this share of the run, so that it may be copied from a message.
_ROUNDING = 5e-6


def coordinates(points: Any) -> Array:
    """Points of any shape, with their two or three coordinates along the last axis."""
    remedy = 'write a point as (x, y) or (x, y, z), in metres or as in ("5 mm", 0), and several as a list or as rows'
    try:
        if is_quantity(points):
            points = points.to("m").magnitude
        given = points if isinstance(points, np.ndarray) else _in_metres(points)
        found = np.asarray(given if np.asarray(given).dtype.kind in "fiu" else _in_metres(given), dtype=float)
    except InputError as error:
        raise InputError(f"a coordinate cannot be read: {error}") from None
    except (TypeError, ValueError):
        raise InputError(f"these are no points; {remedy}") from None
    if found.shape[-1:] not in ((2,), (3,)):
        raise InputError(f"the points have the shape {found.shape}; {remedy}")
    if not np.isfinite(found).all():
        raise InputError("a coordinate is not a finite number; leave that point out")
    return found


def _in_metres(node: Any) -> Any:
    if isinstance(node, str) or not np.iterable(node):
        return parse(node, "m")
    return [_in_metres(item) for item in (node.to_numpy() if hasattr(node, "to_numpy") else node)]


def frame_at(record: Record, time: float | str | None) -> int | None:
    """The number of the frame that was saved at this time. None stands for the result's own fields."""
    if time is None:
        return None
    if "time" not in record.case:
        raise InputError(f"time {time}: a steady result has no times; leave it out, or run the case with [time]")
    if record.series is None:
        raise InputError(f"time {time}: this result has no fields.pvd, so only its end can be sampled; leave it out")
    try:
        distances = np.abs(np.subtract(record.series.times, parse(time, "s")))
    except InputError as error:
        raise InputError(f"time {time}: {error}") from None
    if distances.min() > _ROUNDING * record.series.times[-1]:
        nearest = " and ".join(f"{record.series.times[frame]:g} s" for frame in sorted(distances.argsort()[:2]))
        raise InputError(
            f"time {time}: no fields were saved then, and the nearest are at {nearest}; give one of result.series.times"
        )
    return int(distances.argmin())
