"""femflow view"""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from femflow.errors import InputError
from femflow.progress import log

Folder = Annotated[Path, Parameter(help="The folder that `femflow run` wrote.")]
Other = Annotated[Path | None, Parameter(help="A second run, to show beside it on the same scale.")]
Screenshot = Annotated[Path | None, Parameter(help="Write a .png, .pdf or .svg in place of opening a window.")]
FieldName = Annotated[str, Parameter(help="temperature, velocity, pressure, or another that the run has.")]
Time = Annotated[
    str | None, Parameter(help='Of a run in time: show the saved fields nearest to this time, such as 2.5 or "2 min".')
]
At = Annotated[
    tuple[str, ...],
    Parameter(
        help='A section\'s position along the flow, such as "30 mm". May be repeated.',
        show_default=False,
        json_list=False,
    ),
]


def command(
    folder: Folder,
    other: Other = None,
    /,
    *,
    screenshot: Screenshot = None,
    field: FieldName = "temperature",
    at: At = (),
    time: Time = None,
) -> None:
    """Show a run's fields in a window, or draw one to a file, which needs no display."""
    from femflow.results.store import read_result

    records = [(str(path), read_result(path)) for path in (folder, other) if path is not None]
    from femflow.view.body import Body
    from femflow.view.display import has_display
    from femflow.view.show import figure_of, open_window

    bodies = [Body(record, record.fields.grid() if record.fields else None, name) for name, record in records]
    if screenshot is not None:
        figure_of(bodies, field, at, screenshot, time)
        log.info("The picture is in %s", screenshot)
    elif has_display():
        open_window(bodies, field, at, time)
    else:
        raise InputError(
            "there is no display to open a window on; add --screenshot picture.png, "
            "log in with ssh -X, or copy the folder to a machine with a screen"
        )
