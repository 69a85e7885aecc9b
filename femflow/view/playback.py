"""The saved frames of runs in time, as bodies to draw."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femflow.case.units import parse
from femflow.errors import InputError
from femflow.view.body import Body


def saved_times(bodies: Sequence[Body]) -> list[float]:
    """Every time at which one of the runs saved its fields. Steady results have none."""
    return sorted({float(f"{time:.12g}") for body in bodies if (series := body.record.series) for time in series.times})


def nearest(times: Sequence[float], time: float) -> int:
    """The number of the frame that is nearest to a time."""
    return int(np.abs(np.subtract(times, time)).argmin())


def at_time(body: Body, time: float | None) -> Body:
    """The body at its nearest saved time. A steady one, or any without a time, stays as it is."""
    series = body.record.series
    return body if series is None or time is None else body.frame(nearest(series.times, time))


def every_frame(bodies: Sequence[Body]) -> Iterator[Body]:
    """Each body at each of its saved times. They are read one by one, as a series may not fit in memory."""
    for body in bodies:
        series = body.record.series
        yield from map(body.frame, range(len(series.times))) if series else [body]


def checked_time(wanted: float | str | None, bodies: Sequence[Body]) -> float | None:
    """A user's time in seconds, which must lie within each run in time."""
    if wanted is None:
        return None
    try:
        time = parse(wanted, "s")
    except InputError as error:
        raise InputError(f"time {wanted}: {error}") from None
    in_time = [body for body in bodies if body.time is not None]
    if not in_time:
        raise InputError(f"time {wanted}: a steady result has no times; leave it out, or run the case with [time]")
    for body in in_time:
        name, series = body.name or "the result", body.record.series
        if series is None:
            raise InputError(f"time {wanted}: {name} has no fields.pvd, so only its end can be drawn; leave it out")
        if not 0 <= time <= (1 + 5e-6) * series.times[-1]:  # the end, as this message rounds it
            raise InputError(
                f"time {wanted}: {name} runs from 0 s to {series.times[-1]:g} s; "
                'give a time between them, in seconds or with its unit, as in "2 min"'
            )
    return time
