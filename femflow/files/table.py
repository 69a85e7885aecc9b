"""The one reader of users' tables: CSV however it was saved, and .xlsx."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from femflow.errors import InputError
from femflow.files.table_cells import text_rows
from femflow.files.table_doubts import missing_value_codes, points_for_thousands, stated_spreads
from femflow.files.table_endings import check_ending
from femflow.files.table_exports import is_unordered, plain_table
from femflow.files.table_headings import Heading, column_key, read_heading
from femflow.files.table_layout import layout
from femflow.files.table_numbers import Typed, is_gap, proven_marks, typed
from femflow.files.table_rows import Row
from femflow.files.table_summaries import without_summaries
from femflow.files.table_workbook import is_workbook, workbook_rows
from femflow.files.text import read_text
from femflow.files.unit_spelling import plain
from femflow.progress import log


@dataclass(frozen=True)
class Column:
    """One column. `cells` is its text; `numbers()` reads it in `unit`."""

    heading: Heading
    cells: list[str] = field(repr=False)
    table: DataTable = field(repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.heading.name

    @property
    def title(self) -> str:
        """The whole heading, for a message."""
        return (self.heading.text or self.name)[:100]

    @cached_property
    def unit(self) -> str:
        """The unit in the heading, or else the one typed beside the numbers. Empty if there is none."""
        first = next(filter(None, map(typed, self.cells)), None)
        return self.heading.unit or (first.unit if first else "")

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of its values are numbers."""
        values = [cell for cell in self.cells if not is_gap(cell)]
        return bool(values) and 2 * sum(typed(cell) is not None for cell in values) >= len(values)

    def numbers(self, *, gaps: bool = False) -> NDArray[np.float64]:
        """The finite values. With `gaps`, an empty or `n/a` cell gives NaN instead of an error.

        Doubts about them are added to the table's warnings.
        """
        values = np.array([self._number(row, gaps) for row in range(len(self.cells))], dtype=np.float64)
        doubts = [*missing_value_codes(values), *stated_spreads(self.cells)]
        if self.table.separator and not self.table.marks:
            doubts += points_for_thousands(self.cells, self.table.separator == ";")
        warnings = [str(self.fault(row, doubt)) for row, doubt in doubts]
        self.table.warnings += [text for text in warnings if text not in self.table.warnings]
        return values

    def fault(self, row: int, problem: str) -> InputError:
        """An error that points at one cell."""
        where = f"{self.table.path}, line {self.table.lines[row]}, column {self.title!r}"
        return InputError(f"{where}: {self.cells[row][:60]!r} {problem}")

    def _number(self, row: int, gaps: bool) -> float:
        if is_gap(self.cells[row]):
            if gaps:
                return math.nan
            raise self.fault(row, "is not a value. Fill it in, or delete the row")
        number = typed(self.cells[row])
        value = self._value(row, number) if number else None
        if number is None or value is None or not math.isfinite(value):
            raise self.fault(row, "is not a finite number. Write one such as 12.5, or delete the row")
        spelling = _unit_key(number.unit)
        # Among cells in per cent, a bare number may be a fraction.
        if spelling != _unit_key(self.unit) and (spelling or not self.heading.unit or self._in_per_cent):
            unit = repr(self.unit) if self.unit else "no unit"
            raise self.fault(row, f"differs from its column, which has {unit}. Give one unit, in the heading")
        return value

    def _value(self, row: int, number: Typed) -> float | None:
        point, comma = number.value("."), number.value(",")
        if point is None or comma is None or point == comma:
            return comma if point is None else point
        # 1,250 or 1.250: the rest of the column decides, or else the rest of the table.
        marks = self._marks or self.table.marks
        if "." in number.digits and ("," not in marks or self._marks == {".", ","}):
            return point
        if "," in number.digits and len(marks) == 1:
            return point if "." in marks else comma
        small, large = sorted((point, comma), key=abs)
        raise self.fault(row, f"could be {small:g} or {large:g}. Write it as {small:.4f} or as {large:.0f}")

    @cached_property
    def _in_per_cent(self) -> bool:
        return 2 * sum(cell.endswith("%") for cell in self.cells) > len(self.cells)

    @cached_property
    def _marks(self) -> set[str]:
        return proven_marks(self.cells)


def _unit_key(unit: str) -> str:
    return plain(unit).replace(" ", "").replace("^", "").replace("°", "")


@dataclass
class DataTable:
    """A file's columns. Look one up by name in any letter case, or iterate over them."""

    path: Path
    #: The line of the file on which each row stands.
    lines: list[int] = field(repr=False)
    columns: list[Column] = field(default_factory=list)
    #: The lines that are neither headings nor values.
    remarks: list[Row] = field(default_factory=list, repr=False)
    #: About rows of numbers that were left out, or perhaps should be. The reader's caller passes them on.
    warnings: list[str] = field(default_factory=list)
    #: Whether the order of the rows means nothing.
    unordered: bool = False
    #: What parts the cells. Empty for a workbook, and for columns in memory.
    separator: str = ""

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Column]:
        return iter(self.columns)

    def __contains__(self, name: str) -> bool:
        return bool(self._matches(name))

    def __getitem__(self, name: str) -> Column:
        matches = self._matches(name)
        if len(matches) > 1:
            listed = ", ".join(repr(column.title) for column in matches[:10])
            raise InputError(f"{self.path} has {len(matches)} columns named {name!r}, {listed}: rename all but one")
        if not matches:
            names = [column.name for column in self.columns if column.name]
            hint = "".join(f" Did you mean {near!r}?" for near in get_close_matches(name, names, n=1))
            raise InputError(f"{self.path} has no column {name!r}.{hint} Its columns are {self.titles}")
        return matches[0]

    def _matches(self, name: str) -> list[Column]:
        key = column_key(name)
        return (
            [column for column in self if column.name == name]
            or [column for column in self if column_key(column.name) == key]
            or [column for column in self if name in column.heading.aliases]
            or [column for column in self if key in map(column_key, column.heading.aliases)]
        )

    @property
    def titles(self) -> str:
        """The headings, listed for a message."""
        return ", ".join(repr(column.title) for column in self.columns[:40])

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the table is known to use."""
        return proven_marks(cell for column in self.columns for cell in column.cells)


def read_table(path: str | Path) -> DataTable:
    """Read a table, or raise an InputError that says where it is unclear. The log says which lines are skipped."""
    path = Path(path)
    text = None if is_workbook(path) else read_text(path)
    rewritten = "" if text is None else plain_table(path, text)
    rows, separator = (workbook_rows(path), "") if text is None else text_rows(path, rewritten)
    parts = layout(path, rows, spaced=separator == " ")
    table = _table(path, parts.headings, parts.rows, parts.warnings)
    table.remarks, table.unordered, table.separator = parts.remarks, is_unordered(text or ""), separator
    if separator:
        table.warnings += check_ending(path, rewritten, separator, table.lines, [h.name for h in parts.headings])
    if parts.remarks:
        log.info("%s: skipped %s", path, _spans(parts.remarks))
    return table


def table_of(columns: Mapping[str, Sequence[object]]) -> DataTable:
    """Columns in memory as a table. Their names are read as a file's headings are."""
    cells = [["" if value is None else str(value) for value in column] for column in columns.values()]
    rows = [Row(line, list(row)) for line, row in enumerate(zip(*cells, strict=True), start=1)]
    numeric = [index for index, column in enumerate(cells) if any(map(typed, column))]
    return _table(Path("the table"), list(map(read_heading, columns)), *without_summaries(rows, numeric))


def _table(path: Path, headings: list[Heading], rows: list[Row], warnings: list[str]) -> DataTable:
    table = DataTable(path, [row.line for row in rows], warnings=[f"{path}: {text}" for text in warnings])
    for index, heading in enumerate(headings):
        cells = [row.cell(index) for row in rows]
        if heading.name or any(cells):
            table.columns.append(Column(heading, cells, table))
    return table


def _spans(rows: list[Row]) -> str:
    """The rows' lines, each stretch with its first words: `lines 1 to 8 ('% Model'), line 12 ('Source')`."""
    spans = []
    for _, stretch in groupby(enumerate(rows), lambda pair: pair[1].line - pair[0]):
        first, *others = (row for _, row in stretch)
        lines = f"lines {first.line} to {others[-1].line}" if others else f"line {first.line}"
        spans.append(f"{lines} ({', '.join(filter(None, first.cells))[:30]!r})")
    return ", ".join(spans[:10]) + ", ..." * (len(spans) > 10)
