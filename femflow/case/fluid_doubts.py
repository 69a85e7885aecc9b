"""Signs that a property's table is not the one curve, in the unit, for which it is taken."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array
from femflow.case.columns import has_unit_of, names_another, unit_of
from femflow.files.table import Column

#: Columns whose values tell one curve from another.
_SERIES = re.compile(
    r"(?i)(?<![a-z])(?:phi|[φϕ]|conc|concentration|fraction|loading|vol|wt|shear.?rate|(?:nano)?fluid|coolant|material"
    r"|sample)(?![a-z])"
)
#: The numbers of such a column may drift by this share, as a rheometer's shear rate does.
_DRIFT = 0.05
#: In Pa s. Few coolants are thicker, and every liquid is in mPa s.
_THICK = 0.2
#: In kg/m³: gases near 1 atm, and liquids in g/cm³. Only a gas's density falls about as 1/T.
_LIGHT, _LIQUID_SLOPE = (0.6, 2.5), 0.7


def doubts(temperature: Column, T: Array, column: Column, values: Array, quantity: str, unit: str) -> Iterator[str]:
    """Warnings about `column`. `values` are its numbers in the SI `unit`, with NaN in the rows that are not used."""
    table, rows = column.table, np.flatnonzero(~np.isnan(values))
    where = f"{table.path}, column {column.title!r}"
    for other in table:
        if other is column or other is temperature:
            continue
        if other.is_numeric and has_unit_of(other, unit):
            if not names_another(other, quantity):
                yield f"{where}: this is read as the {quantity}, and {other.title!r} is not. Keep only the one meant"
        elif _SERIES.search(other.title) and _varies(other, rows):
            yield f"{where}: the rows differ in {other.title!r}, but are read as one curve. Keep those of one curve"
    if not unit_of(column, quantity, unit) and (likely := _likelier_unit(quantity, T[rows], values[rows])):
        yield f'{where}: no unit is stated, so {values[rows[0]]:g} is in {unit}. If not, write "{quantity} [{likely}]"'


def _varies(column: Column, rows: NDArray[np.intp]) -> bool:
    cells = {column.cells[row] for row in rows} - {""}
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return len(cells) > 1
    return bool(numbers) and max(numbers) - min(numbers) > _DRIFT * max(map(abs, numbers))


def _likelier_unit(quantity: str, T: Array, values: Array) -> str | None:
    if quantity == "viscosity" and values.min() > _THICK:
        return "mPa s"
    if quantity == "density" and _LIGHT[0] < values.min() and values.max() < _LIGHT[1]:
        return "g/cm^3" if np.ptp(np.log(values)) < _LIQUID_SLOPE * np.ptp(np.log(T)) else None
    return None
