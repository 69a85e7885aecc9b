"""Reads a wall's heat flux or temperature along the flow from the user's table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from femflow.case.columns import announce, find, has_unit_of, in_unit, is_named, names_another
from femflow.errors import InputError
from femflow.files.table import Column, DataTable, read_table
from femflow.progress import log

_ROW_NUMBERS = re.compile(r"(?i)(?:node|cell)number|index|no\.?|#|point|row|")


def read_profile(path: Path, unit: str) -> tuple[list[float], list[float]]:
    """The positions in rising order, and the values in the SI `unit`."""
    table, quantity = read_table(path), "temperature" if unit == "K" else "heat_flux"
    position, value = _columns(table, quantity, unit)
    x, y = in_unit(position, "position", "m"), in_unit(value, quantity, unit)
    announce([(position, "position", "m"), (value, quantity, unit)])
    for warning in table.warnings:
        log.warning(warning)
    if table.unordered or (np.diff(x) < 0).all():
        x, y = _in_order(position, x, y)
    # Rounded, so that 300 mm is the same float as 0.3 m.
    return [float(f"{number:.15g}") for number in x], [float(f"{number:.15g}") for number in y]


def _columns(table: DataTable, quantity: str, unit: str) -> tuple[Column, Column]:
    columns = [column for column in table if column.is_numeric]
    if len(columns) > 2:
        return _among_many(table, columns, quantity, unit)
    if len(columns) < 2:
        for column in table.columns if columns and len(table.columns) == 2 else ():
            column.numbers()  # which names the first cell that is no number
        raise _not_two(table, columns)
    position, value = columns
    if _is_position(value) and not _is_position(position):
        position, value = value, position
    for column, own, symbol in ((position, "position", "m"), (value, quantity, unit)):
        if names_another(column, own) and not has_unit_of(column, symbol):
            raise InputError(
                f'{table.path}, column "{column.title}": this heading names something else than the '
                f'{own.replace("_", " ")}. Use another table, or write the heading "{own} [{symbol}]"'
            )
    return position, value


def _is_position(column: Column) -> bool:
    return is_named(column, "position") or has_unit_of(column, "m")


def _among_many(table: DataTable, columns: list[Column], quantity: str, unit: str) -> tuple[Column, Column]:
    """A solver exports the nodes' numbers and every coordinate. Along a straight wall only one of those varies."""
    rest = [column for column in columns if not _ROW_NUMBERS.fullmatch(column.name)]
    positions = [column for column in rest if _is_position(column) and np.ptp(column.numbers()) > 0]
    if len(positions) > 1:  # the others may differ by round-off
        spans = [np.ptp(in_unit(column, "position", "m")) for column in positions]
        positions = [column for column, span in zip(positions, spans, strict=True) if span > 1e-6 * max(spans)]
    values = [column for column in rest if has_unit_of(column, unit)]
    named = find(table, quantity)
    if len(rest) == 2 and len(positions) == 1:
        values = [column for column in rest if column is not positions[0] and not names_another(column, quantity)]
    elif named and len(named.name) > 2 and len(values) < 2:
        values = [named]
    if len(positions) != 1 or len(values) != 1:
        raise _not_two(table, columns)
    unused = ", ".join(
        repr(column.title) for column in columns if column is not positions[0] and column is not values[0]
    )
    log.info("%s: skipped the columns %s", table.path, unused)
    return positions[0], values[0]


def _not_two(table: DataTable, columns: list[Column]) -> InputError:
    return InputError(
        f"{table.path} has {len(columns)} columns of numbers, under the headings {table.titles}; "
        "it needs two, the position and the value"
    )


def _in_order(
    position: Column, x: NDArray[np.float64], y: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A node that two cells share is listed twice, with one value."""
    places, first, group = np.unique(x, return_index=True, return_inverse=True)
    for row in np.flatnonzero(np.abs(y - y[first][group]) > 1e-6 * np.abs(y).max()):
        raise position.fault(int(row), "has two different values. Export them along one line of one wall")
    return places, y[first]
