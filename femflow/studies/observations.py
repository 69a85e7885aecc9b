"""The numbers that a fit uses: named columns of a file, of a sweep or of a table in memory."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.case.heading_units import states_a_factor
from femflow.errors import InputError
from femflow.files.table import DataTable, read_table, table_of
from femflow.progress import log


@dataclass(frozen=True)
class Observations:
    """The rows in which the response and every variable have a value."""

    response: NDArray[np.float64]
    variables: dict[str, NDArray[np.float64]]
    warnings: list[str]
    #: The table's file.
    source: Path | None = None


def as_table(source: Any) -> DataTable:
    """A path, a sweep's folder, a sequence of rows, or a mapping or data frame of columns, as a table."""
    if isinstance(source, str | PathLike):
        path = Path(source)
        table = read_table(path / "runs.csv" if (path / "runs.csv").is_file() else path)
        table.warnings += _rows_lost(table)
        return table
    if hasattr(source, "keys"):
        columns = {str(name): list(source[name]) for name in source}
    else:
        rows = list(source) if isinstance(source, Iterable) else [source]
        if not all(isinstance(row, Mapping) for row in rows):
            raise InputError("a table is a path, a list of rows (each a dict) or a dict of columns")
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {str(name): [row.get(name) for row in rows] for name in names}
    lengths = {len(values) for values in columns.values()}
    if len(lengths) != 1:
        raise InputError("the table needs at least one column, and its columns must be of one length")
    return table_of(columns)


def _rows_lost(table: DataTable) -> list[str]:
    """A sweep's table that is cut off at the end of a line looks whole, but sweep.json has the rows too."""
    if table.path.name != "runs.csv" or "status" not in table:
        return []
    try:
        points = len(json.loads(table.path.with_name("sweep.json").read_bytes())["runs"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []
    if len(table) >= points:
        return []
    return [
        f"{table.path} has {len(table)} rows, and the sweep beside it {points}. Unless you deleted the others, "
        "it is cut off: copy it again"
    ]


def full_name(table: DataTable, name: str) -> str:
    """`name`, or the one dotted key that ends in it: volume_fraction for fluid.particles.volume_fraction."""
    keys = [column.name for column in table if column.name.endswith(f".{name}")]
    if name in table or not keys:
        return name
    if len(keys) > 1:
        raise InputError(f"{table.path}: {name!r} could be {' or '.join(keys)}; write it in full")
    return keys[0]


def observe(table: DataTable, response: str, variables: Sequence[str]) -> Observations:
    """These columns, without the rows that have a gap in one of them, such as a sweep's failed points."""
    columns = [table[full_name(table, name)] for name in (response, *variables)]
    if any(column is columns[0] for column in columns[1:]):
        raise InputError(f"{response!r} is the response, so it cannot also be a variable of the fit")
    values = np.array([column.numbers(gaps=True) for column in columns])
    if (largest := np.nanmax(np.abs(values), initial=0)) > 1e50:
        raise InputError(f"{table.path}: {largest:g} is too large to fit; use other units")
    whole = np.isfinite(values).all(axis=0)
    lines = [str(line) for line, kept in zip(table.lines, whole, strict=True) if not kept]
    listed = ", ".join(lines[:10]) + (", ..." if len(lines) > 10 else "")
    warnings = [f"{len(lines)} of {len(table)} rows lack a value and are left out: line {listed}"]
    if whole.sum() < 2 or np.ptp(values[0, whole]) < 1e-50:
        raise InputError(f"{table.path}: {response!r} does not vary over whole rows, so there is nothing to fit")
    kept = values[:, whole]
    if with_units := [f"{column.name!r} in {column.unit}" for column in columns if column.unit]:
        log.info("%s: the fit takes %s, and converts nothing", table.path, ", ".join(with_units))
    scaled = [
        f"{table.path}, column {column.title!r}: the factor in this heading is not applied, so the fit is to the "
        "numbers as they stand"
        for column in columns
        if states_a_factor(column.title)
    ]
    warnings = [*table.warnings, *scaled, *(warnings if lines else ())]
    return Observations(kept[0], dict(zip(variables, kept[1:], strict=True)), warnings, table.path.absolute())
