"""Reads a property from the user's table of measurements."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from femflow.arrays import Array
from femflow.case.columns import announce, find, has_unit_of, in_unit, names_another, unit_of
from femflow.case.fluid_doubts import doubts
from femflow.case.units import Unit
from femflow.errors import InputError
from femflow.files.table import Column, DataTable, read_table
from femflow.materials.ranges import PLAUSIBLE
from femflow.progress import log

#: No liquid or gas lies outside these, in SI units. A column that does is in another unit.
_POSSIBLE = {"heat_capacity": (50, 1e6), "conductivity": (1e-3, 150), "expansion": (-0.1, 0.1)}
#: Values at one temperature that differ by more than these factors are doubtful, and are no repeats.
_SCATTERED, _DISTINCT = 1.05, 2.0


def read_measurements(path: Path, quantity: str, unit: Unit) -> tuple[list[float], list[float]]:
    """The temperatures and the column of `quantity`, in SI units. Rows where it is empty are skipped."""
    table = read_table(path)
    temperature, column = _columns(table, quantity, unit.symbol)
    T, values = in_unit(temperature, "temperature", "K", gaps=True), in_unit(column, quantity, unit.symbol, gaps=True)
    if gaps := [str(table.lines[row]) for row in np.flatnonzero(np.isnan(values))]:
        log.info("%s: no %s in line %s", path, quantity, ", ".join(gaps[:10]) + ", ..." * (len(gaps) > 10))
    values[_vapour_rows(table)] = np.nan
    _check_rows(temperature, T, column, values, unit.positive)
    low, high = _POSSIBLE.get(quantity, (-np.inf, np.inf))
    for row in np.flatnonzero((values < low) | (values > high)):
        problem = f"is {values[row]:g} {unit.symbol}, which is no fluid's value. Put its true unit in the heading"
        raise column.fault(int(row), problem)
    if unit.positive:
        _check_one_curve(T, column, values, quantity)
    announce([(temperature, "temperature", "K"), (column, quantity, unit.symbol)])
    for warning in (*table.warnings, *doubts(temperature, T, column, values, quantity, unit.symbol)):
        log.warning(warning)
    given = ~np.isnan(values)
    return T[given].tolist(), values[given].tolist()


def _columns(table: DataTable, quantity: str, unit: str) -> tuple[Column, Column]:
    """Each by its name, or else by its unit. Of two columns, one whose heading says nothing else is the missing one."""
    wanted = {"temperature": "K", quantity: unit}
    found = {name: find(table, name) for name in wanted}
    numeric = [column for column in table if column.is_numeric]
    for by_unit in (True, False):
        for name, symbol in wanted.items():
            spare = [column for column in numeric if not any(column is taken for taken in found.values())]
            if by_unit:
                spare = [c for c in spare if has_unit_of(c, symbol) and (c.name == "cP" or not names_another(c, name))]
            else:
                spare = [column for column in spare if len(numeric) == 2 and not names_another(column, name)][:1]
            found[name] = found[name] or (spare[0] if len(spare) == 1 else None)
    temperature, column = found.values()
    if temperature is None or column is None:
        missing = quantity if temperature else "temperature"
        raise InputError(f"{table.path} has no column {missing!r}; its columns are {table.titles}. Rename or add one")
    return temperature, column


def _vapour_rows(table: DataTable) -> list[int]:
    """NIST's tables go on past the boiling point. Where there is a liquid, that is the coolant."""
    phases = [cell.lower() for name in ("phase", "state") if name in table for cell in table[name].cells][: len(table)]
    rows = [row for row, phase in enumerate(phases) if phase in ("vapor", "vapour", "gas", "steam", "solid")]
    if "liquid" not in phases or not rows:
        return []
    lines = f"from line {table.lines[rows[0]]} on" if len(rows) > 1 else f"on line {table.lines[rows[0]]}"
    table.warnings.append(f"{table.path}: skipped the {phases[rows[0]]} {lines}, and kept the liquid")
    return rows


def _check_rows(temperature: Column, T: Array, column: Column, values: Array, positive: bool) -> None:
    given = ~np.isnan(values)
    for row in np.flatnonzero(given & np.isnan(T)):
        raise temperature.fault(int(row), "is no temperature. Fill it in, or delete the row")
    for row in np.flatnonzero(given & ((1 if unit_of(temperature, "temperature", "K") else PLAUSIBLE[0]) > T)):
        raise temperature.fault(
            int(row), "is too cold in kelvin. Put the unit in the heading, as in `temperature [degC]`"
        )
    for row in np.flatnonzero(positive & (values <= 0)):
        raise column.fault(int(row), "must be greater than zero. Correct it, or leave it empty")
    if np.unique(T[given]).size < 2:
        raise InputError(f"{column.table.path} has values at fewer than two temperatures; add rows, or give a constant")


def _check_one_curve(T: Array, column: Column, values: Array, quantity: str) -> None:
    """Repeats are averaged, which must not mix two phases, or two concentrations unnoticed."""
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.lexsort((values[rows], T[rows]))]
    with np.errstate(all="ignore"):
        steps = np.exp(np.abs(np.diff(np.log(values[rows]))))
    repeated = np.diff(T[rows]) == 0
    for step in np.flatnonzero((repeated & (steps > _DISTINCT)) | ((quantity == "density") & (steps > 20))):
        other = f"line {column.table.lines[rows[step]]}"
        raise column.fault(int(rows[step + 1]), f"is too far from {other}. Keep the rows of one fluid in one phase")
    if (scattered := np.flatnonzero(repeated & (steps > _SCATTERED))).size:
        first, second = sorted(column.table.lines[row] for row in rows[scattered[0] : scattered[0] + 2])
        column.table.warnings.append(
            f"{column.table.path}: lines {first} and {second} have one temperature and differ by "
            f"{steps[scattered[0]] - 1:.0%} in {column.title!r}. They are averaged; keep the rows of one fluid"
        )
