"""The arguments that several commands share."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from femflow.errors import InputError
from femflow.files.ownership import FileInTheWay

if TYPE_CHECKING:
    from femflow.case import Case

CaseFile = Annotated[Path, Parameter(help="The case file.")]
Set = Annotated[
    tuple[str, ...],
    Parameter(
        name="--set",
        help="KEY=VALUE: replace one value of the case, as in inlet.reynolds=500. May be repeated.",
        show_default=False,
        json_list=False,
    ),
]
Out = Annotated[Path | None, Parameter(name="--out", help="The output folder; by default CASE.out, here.")]
Json = Annotated[bool, Parameter(name="--json", help="Print one JSON document.", show_default=False)]


def load_case(path: Path, changes: tuple[str, ...] = ()) -> Case:
    """The case of a file with its `--set` changes."""
    from femflow.case import load
    from femflow.case.overrides import assignments

    return load(path, assignments(changes))


def output_folder(out: Path | None, source: Path, suffix: str = ".out") -> Path:
    """The folder that `--out` names, or else one named after the input. It is not made, but it can be."""
    folder = out or Path(source.stem + suffix)
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not existing.is_dir():
            raise InputError(f"--out {folder}: {existing} is a file; name a folder")
        with tempfile.TemporaryFile(dir=existing):
            return folder
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there ({error.strerror}); name another folder") from None


def save_or_set_aside(save: Callable[[Path], object], folder: Path) -> None:
    """Save in the folder. If a file of the user's has appeared there during the work, save in a new one within it."""
    try:
        save(folder)
    except FileInTheWay as error:
        spare = folder / time.strftime("femflow-%Y%m%d-%H%M%S")
        save(spare)
        raise InputError(f"{error}. The new results are in {spare}") from None
