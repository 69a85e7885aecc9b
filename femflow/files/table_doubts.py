"""Cells that read as numbers, and yet may not mean what they say."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from femflow.files.table_numbers import typed

#: What loggers and multimeters write where they have no reading.
_NO_READING = (-999.0, -999.9, -999.99, -9999.0, -99999.0, -999999.0, 9999.0, 99999.0, 9.9e37, -9.9e37, 9.91e37)
_APART = 10
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def missing_value_codes(values: NDArray[np.float64]) -> Iterator[tuple[int, str]]:
    """The first row with a number such as −9999 that lies far from all the others, and the doubt about it."""
    coded = np.isin(values, _NO_READING)
    others = values[~coded & np.isfinite(values)]
    if coded.any() and others.size > 1:
        far = (np.abs(values) > _APART * np.abs(others).max()) | ((values < 0) & (others.min() >= 0))
        for row in np.flatnonzero(coded & far)[:1]:
            yield int(row), "is read as a value. If it is an instrument's code for no reading, leave the cell empty"


def points_for_thousands(cells: Sequence[str], semicolons: bool) -> Iterator[tuple[int, str]]:
    """The first row with 1.600, where that may be 1600: among semicolons, or in a column with 900."""
    pointed = [row for row, cell in enumerate(cells) if "." in cell]
    hundreds = any(re.fullmatch(r"[+-]?[1-9]\d\d", cell) for cell in cells)
    if pointed and (semicolons or hundreds) and all(_THOUSANDS.fullmatch(cells[row]) for row in pointed):
        cell = cells[pointed[0]]
        yield pointed[0], f"is read as {float(cell):g}. If it is {cell.replace('.', '')}, write it without the point"


def stated_spreads(cells: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The first row with an uncertainty behind its value."""
    for row, cell in enumerate(cells):
        if re.search(r"[±(]|\+/?-", cell) and (number := typed(cell)) and number.spread:
            yield row, "is read without its uncertainty, as are the others of this column"
            return
