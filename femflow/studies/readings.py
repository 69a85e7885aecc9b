"""A rig's table of readings, as runs in SI units."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from femflow.case.columns import announce, find, has_unit_of, in_unit, require, unit_of
from femflow.case.rig import Rig
from femflow.errors import InputError
from femflow.files.table import Column, DataTable
from femflow.studies.sensors import failed_sensors

_UNITS = {"mass_flow": "kg/s", "volume_flow": "m^3/s", "voltage": "V", "current": "A", "power": "W"}
_UNITS |= {"pressure_drop": "Pa", "inlet_temperature": "K", "outlet_temperature": "K"}
_POSITIVE = ("mass_flow", "volume_flow", "pressure_drop")
_BOOKKEEPING = re.compile(r"(?i)x_value|time(?:stamp)?|date|record|index|scan|no\.?|#|")


@dataclass(frozen=True)
class Reading:
    """One run. A failed or absent instrument is not among the values, and a failed wall sensor is NaN."""

    name: str
    values: dict[str, float]
    walls: list[float]
    #: The numbers of the wall sensors whose readings cannot be true, with those readings in kelvin.
    rejected: dict[int, float] = field(default_factory=dict)


def read_runs(rig: Rig, table: DataTable) -> list[Reading]:
    """The runs of a table, checked against the rig. Columns that are not used are added to the table's warnings."""
    found = {name: column for name in _UNITS if (column := find(table, name))}
    needed = [
        "inlet_temperature",
        "volume_flow" if "volume_flow" in found and "mass_flow" not in found else "mass_flow",
    ]
    heater = ["power"] if "power" in found else ["voltage", "current"]
    needed += heater if rig.rig.heat == "electric" else ["outlet_temperature"]
    spare = [name for name in (*heater, "outlet_temperature", "pressure_drop") if name in found]
    used = {name: require(table, name) for name in dict.fromkeys(needed + spare)}
    columns = {name: _si(rig, column, name, name not in needed) for name, column in used.items()}
    sensors = _wall_columns(rig, table)
    walls = [_si(rig, column, name, gaps=True) for name, column in sensors.items()]
    announce((column, name, _UNITS.get(name, "K")) for name, column in (used | sensors).items())
    names = table["run"].cells if "run" in table else [""] * len(table)
    table.warnings += _unused(table, [*used.values(), *sensors.values()])
    runs = []
    for row, name in enumerate(names):
        values = {key: values[row] for key, values in columns.items() if not math.isnan(values[row])}
        read = [wall[row] for wall in walls]
        failed = failed_sensors(values["inlet_temperature"], read)
        kept = [math.nan if index in failed else wall for index, wall in enumerate(read)]
        runs.append(Reading(name or str(row + 1), values, kept, {index + 1: read[index] for index in failed}))
    return runs


def _wall_columns(rig: Rig, table: DataTable) -> dict[str, Column]:
    count = len(rig.rig.wall_sensors)
    numbers = {int(n) for column in table for n in re.findall(r"(?<!\d)\d{1,4}(?!\d)", column.title)[:1]}
    found = [number for number in numbers if find(table, f"wall_{number}")]
    if len(found) > count:
        raise InputError(
            f"{table.path} has {len(found)} wall columns, but rig.wall_sensors has {count} positions: "
            "give a position for each column"
        )
    return {f"wall_{number}": require(table, f"wall_{number}") for number in range(1, count + 1)}


def _unused(table: DataTable, used: list[Column]) -> list[str]:
    unused = [
        column
        for column in table
        if column.is_numeric
        and not any(column is other for other in used)
        and not (_BOOKKEEPING.fullmatch(column.name) or column.name.lower() == "run")
    ]
    if not unused:
        return []
    hint = ""
    if not find(table, "pressure_drop") and any(has_unit_of(column, "Pa") for column in unused):
        hint = " For the friction factor, call a column pressure_drop."
    return [f"{table.path}: no result uses {', '.join(repr(column.title) for column in unused[:40])}.{hint}"]


def _si(rig: Rig, column: Column, kind: str, gaps: bool) -> list[float]:
    unit = _UNITS.get(kind, "K")
    values, bare = in_unit(column, kind, unit, gaps).tolist(), not unit_of(column, kind, unit)
    for row, value in enumerate(values):
        if value < 0 or value > 1e12 or (value < 1e-20 and kind in _POSITIVE):
            hint = f'; if it is Celsius, write the heading "{column.name} [degC]"' if unit == "K" and bare else ""
            raise column.fault(row, f"is {value:g} {unit}, which cannot be. Correct it{hint}")
        if unit == "K" and value < 150 and bare:
            raise column.fault(row, f'has no unit, so it is in kelvin. Write the heading "{column.name} [degC]"')
        if kind == "outlet_temperature" and (value < rig.coolant.limits[0] or value > rig.coolant.limits[1]):
            raise column.fault(row, f"is {value:g} K, outside the fluid's range. Correct it, or leave it empty")
        if kind == "inlet_temperature":
            rig.coolant.require(value, f"{column.table.path}, line {column.table.lines[row]}: {column.name}")
    return values
