"""From results and a user's wishes to a picture or a window."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from femflow.case.units import parse
from femflow.errors import InputError
from femflow.files.ownership import write_output
from femflow.progress import log
from femflow.results.fields import Grid
from femflow.results.record import Record
from femflow.view.body import Body
from femflow.view.display import has_display, in_notebook
from femflow.view.export import FORMATS, encoded
from femflow.view.pictures import Picture, picture
from femflow.view.playback import at_time, checked_time
from femflow.view.scales import find_field

type Positions = float | str | Iterable[float | str]

_MOST_SECTIONS = 16


def plot(
    records: Sequence[Record],
    grids: Sequence[Grid | None],
    field: str,
    at: Positions,
    screenshot: Path | str | None,
    window: bool | None,
    time: float | str | None = None,
) -> Picture | None:
    """`Result.plot`. A script on a cluster goes on without its window, since its solve may not be saved yet."""
    names = [
        f"{letter}: {record.case.get('title', '')}".rstrip(": ") for letter, record in zip("AB", records, strict=False)
    ]
    runs = zip(records, grids, names if len(records) > 1 else [""], strict=True)
    bodies = [Body(record, grid, name) for record, grid, name in runs]
    if window is None:
        window = screenshot is None and not in_notebook()
    if window and not has_display():
        window = False
        log.warning('There is no display to open a window on; draw to a file with plot(screenshot="picture.png").')
    figure = figure_of(bodies, field, at, screenshot, time) if screenshot is not None or not window else None
    if window:
        open_window(bodies, field, at, time)
    return figure


def figure_of(
    bodies: Sequence[Body], field: str, at: Positions, path: Path | str | None = None, time: float | str | None = None
) -> Picture:
    """The picture of a field, which is also written to `path` in the format that its ending names."""
    kind = "png" if path is None else Path(path).suffix[1:].lower()
    if kind not in FORMATS:
        raise InputError(f"screenshot {path}: name a file that ends in .png, .pdf or .svg")
    seconds = checked_time(time, bodies)
    bodies = [at_time(body, seconds) for body in bodies]
    figure = picture(bodies, find_field(field, bodies), _positions(at, bodies))
    if path is not None:
        try:
            write_output(path, encoded(figure, kind))
        except (PermissionError, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
            raise InputError(f"screenshot {path}: cannot write there ({error.strerror}); name another file") from None
    return figure


def open_window(bodies: Sequence[Body], field: str, at: Positions, time: float | str | None = None) -> None:
    """Show the bodies in a window, and return when the user closes it."""
    from femflow.view.session import Session

    position = next(iter(_positions(at, bodies)), None)
    Session(bodies, find_field(field, bodies), position, checked_time(time, bodies)).run()


def _positions(at: Positions, bodies: Sequence[Body]) -> list[float]:
    given = list(at) if isinstance(at, Iterable) and not isinstance(at, str) else [at]
    if len(given) > _MOST_SECTIONS:
        raise InputError(f"at: {len(given)} positions do not fit in one picture; give at most {_MOST_SECTIONS}")
    return [_position(value, bodies) for value in given]


def _position(value: float | str, bodies: Sequence[Body]) -> float:
    try:
        position = parse(value, "m")
    except InputError as error:
        raise InputError(f"at {value}: {error}") from None
    for body in bodies:
        low, high = body.low[body.along], body.high[body.along]
        slack = 5e-4 * (high - low)  # the end, as this message rounds it
        if not low - slack <= position <= high + slack:
            raise InputError(
                f"at {value}: {body.name or 'the result'} runs from {round(low, 12):z.4g} m to {high:.4g} m; "
                'give a position between them, in metres or with its unit, as in "30 mm"'
            )
    return position
