"""A result's folder: result.json, profile.csv and fields.vtu; and of a run in time, its history and its series."""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femflow.case import Case, Coil
from femflow.errors import InputError
from femflow.files.atomic import recover
from femflow.files.csv_out import csv_text
from femflow.files.ownership import write_outputs, written_beside
from femflow.files.text import read_text
from femflow.results.fields import Fields, Grid
from femflow.results.record import FORMAT, Comparison, Quantity, Record, Station
from femflow.results.series import INDEX, FieldSeries

RESULT, PROFILE, FIELDS, HISTORY = "result.json", "profile.csv", "fields.vtu", "history.csv"
_REMEDY = "copy it again, or delete it and run the case again"
#: A spreadsheet that saves the profile again may round the last position by this share.
_ROUNDING = 1e-5


def files_of(case: Case) -> list[str]:
    """The files that a result of this case will have."""
    names = [RESULT, PROFILE, FIELDS] if case.has_axis else [RESULT, FIELDS]
    if case.time:
        names += [HISTORY, INDEX, *(path.name for path in FieldSeries.beside(Path(), case.time.saved_times).paths)]
    return names


def write_result(record: Record, grid: Grid | None, folder: Path) -> None:
    """Replace the folder's result as a whole, or not at all."""
    text = json.dumps(record.to_dict(), indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    writers: dict[str, Callable[[Path], object]] = {RESULT: lambda path: path.write_text(text, "utf-8", "replace")}
    for name, columns in ((PROFILE, record.profile), (HISTORY, record.history)):
        if columns:
            writers[name] = partial(_write_table, columns)
    if series := record.series:
        writers |= {path.name: partial(shutil.copyfile, path) for path in series.paths}
        writers[INDEX] = lambda path: path.write_bytes(series.index())
    if grid is not None:
        writers[FIELDS] = grid.write
    earlier = (written_beside(folder / RESULT) if (folder / RESULT).is_file() else None) or set()
    frames = [name for name in earlier if re.fullmatch(r"fields_\d+\.vtu|fields\.pvd|history\.csv", name)]
    write_outputs(folder, writers, obsolete=[PROFILE, FIELDS, *frames])


def _write_table(columns: dict[str, Any], path: Path) -> None:
    path.write_text(csv_text(list(columns), zip(*columns.values(), strict=True)), "utf-8")


def read_result(folder: Path | str) -> Record:
    """A saved result, from its folder or its result.json. The fields are read when they are first asked for."""
    folder = Path(folder)
    folder = folder.parent if folder.name == RESULT else folder
    recover(folder)
    path = folder / RESULT
    if not path.is_file():
        raise InputError(f"{folder} holds no {RESULT}; give the folder that `femflow run` wrote")
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise InputError(f"{path} has format {content['format']}, and this femflow reads {FORMAT}; upgrade femflow")
        record = _record(content)
        length = _length(record.case["geometry"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is cut off, damaged or no femflow result ({error!r}); {_REMEDY}") from None
    along = length or record.case["geometry"].get("axis")
    own = written_beside(path) or ({PROFILE, FIELDS} if along else {FIELDS})  # another of these names is the user's
    scalars = [scalar["name"] for scalar in record.case.get("physics", {}).get("scalars", ())]
    names = [name for name in (*scalars, *record.boundaries, *record.quantities) if not re.fullmatch("[a-z_]+", name)]
    if PROFILE in own and (folder / PROFILE).is_file():
        record.profile = _profile(folder / PROFILE, length, names)
    if FIELDS in own and (folder / FIELDS).is_file():
        _require_whole_grid(folder / FIELDS)
        record.fields = Fields({}, lambda: Grid.read(folder / FIELDS))
    if "time" in record.case and (folder / HISTORY).is_file():
        record.history = _history(folder / HISTORY, record.case["time"]["end"], names)
    if "time" in record.case and (folder / INDEX).is_file():
        record.series = FieldSeries.read(folder)
    return record


def _history(path: Path, end: float, names: list[str]) -> dict[str, Any]:
    history = _own_table(path, "time", "history", names)
    if not np.all(np.diff(history["time"], prepend=-np.inf) > 0):
        raise InputError(f"{path}, column 'time': each row must have a time, later than the last; {_REMEDY}")
    if abs(history["time"][-1] - end) > _ROUNDING * end:
        raise InputError(f"{path} is cut off, or is not this result's: the run ends at {end:g} s; {_REMEDY}")
    return history


def _record(content: dict[str, Any]) -> Record:
    def quantities(entries: dict[str, Any]) -> dict[str, Quantity]:
        return {name: Quantity(entry["value"], entry["error"], entry["unit"]) for name, entry in entries.items()}

    return Record(
        quantities=quantities(content["quantities"]),
        stations=[Station(entry["position"], quantities(entry["quantities"])) for entry in content["stations"]],
        boundaries={name: quantities(entries) for name, entries in content["boundaries"].items()},
        fluid=dict(content.get("fluid", {})),
        stability=content.get("stability"),
        definitions=dict(content.get("definitions", {})),
        correlations=[Comparison(**entry) for entry in content["correlations"]],
        sensitivities={key: quantities(entries) for key, entries in content["sensitivities"].items()},
        **{name: content[name] for name in ("balance", "warnings", "case", "solver", "versions", "refinement")},
    )


def _length(geometry: dict[str, Any]) -> float | None:
    """A passage's, and None for any other geometry."""
    return Coil.from_dict(geometry).length if geometry["kind"] == "coil" else geometry.get("length")


def _own_table(path: Path, along: str, kind: str, names: list[str]) -> dict[str, Any]:
    """Through the reader of users' tables, as a spreadsheet may have saved it again. It has the column `along`.

    A heading is read whatever its case and its spaces, unless it holds one of these `names` that the user chose.
    """
    from femflow.files.table import read_table

    text = read_text(path)
    if not text.endswith("\n") or text.count("\n") < 2:
        raise InputError(f"{path} is cut off in line {text.count('\n') + 1}; {_REMEDY}")
    table = {}
    for column in read_table(path):
        if column.unit:
            raise InputError(f"{path}, column {column.name!r}: a {kind} is in SI units; remove the unit {column.unit}")
        as_written = any(word in column.name for word in names)
        name = column.name if as_written else "_".join(column.name.lower().split())
        table[name] = np.array(column.numbers(gaps=True), dtype=float)
    if along not in table:
        raise InputError(f"{path} has no column {along}, so it is not this result's {kind}; move it away")
    return table


def _profile(path: Path, length: float | None, names: list[str]) -> dict[str, Any]:
    profile = _own_table(path, "position", "profile", names)
    if length and abs((end := np.nanmax(profile["position"], initial=0)) - length) > _ROUNDING * length:
        fault = "is cut off" if end < length else "is not this result's"
        raise InputError(f"{path} {fault}: it ends at {end:.4g} m, and the passage at {length:.4g} m; {_REMEDY}")
    return profile


def _require_whole_grid(path: Path) -> None:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 100))
        if b"</VTKFile>" not in file.read():
            raise InputError(f"{path} is cut off or damaged; {_REMEDY}")
