"""Which rows of a file are its preamble, its headings, its units, its values and its footnotes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from femflow.errors import InputError
from femflow.files.table_headings import NO_UNIT, Heading, read_heading
from femflow.files.table_numbers import is_gap, typed
from femflow.files.table_rows import Row
from femflow.files.table_summaries import is_summary_label, without_summaries
from femflow.files.unit_spelling import looks_like_unit

_SAMPLE_ROWS = 200
_HEADING_ROWS = 6


class TableLayout(NamedTuple):
    """A file's rows, by their part in the table."""

    headings: list[Heading]
    rows: list[Row]
    #: The rows that are neither headings nor values: titles, an instrument's settings, comments and footnotes.
    remarks: list[Row]
    warnings: list[str]


def layout(path: Path, rows: list[Row], spaced: bool = False) -> TableLayout:
    """Part the rows. In a `spaced` table no cell can be empty. One without headings gets column_1 and so on."""
    body = [row for row in rows if not row.is_comment]
    if not body:
        raise InputError(f"{path} is empty: it needs a row of column names and rows of values")
    numeric = _numeric_columns(body)
    start = _first_values(path, body, numeric)
    names, units = _header([row for row in rows if row.line < start.line], start, numeric)
    if not numeric:
        names = max(body, key=lambda row: len(row.cells))
    above = [row.cells for row in rows if names and names.line <= row.line < start.line]
    data = [row for row in body if row.line > names.line] if names and not numeric else body[body.index(start) :]
    data = [row for row in data if row.cells not in above]  # files that were joined repeat their headings
    while len(numeric) > 1 and data and _is_footnote(data, numeric, spaced):
        data.pop()
    used = {row.line for row in (names, units, *data) if row}
    data, warnings = without_summaries(data, numeric)
    if not data:
        raise InputError(f"{path} has no rows of values below its column names on line {(names or start).line}")
    if names:
        stacked = [row for row in body if names.line - 1 <= row.line < start.line and row not in (names, units)]
        stacked = [row for row in stacked if row.line > names.line or _covers(row, numeric)]
        headings = _headings(names, units, stacked)
        if (as_written := next(row for row in rows if row.line == names.line).cells[0]) != names.cells[0]:
            headings[0] = headings[0]._replace(aliases=(*headings[0].aliases, as_written))  # such as `% glycol`
    else:
        _refuse_headings_in_first_column(path, data)
        headings = [Heading("", f"column_{i + 1}", "") for i in range(len(data[0].cells))]
    _check_widths(path, headings, data, numeric, spaced)
    return TableLayout(headings, data, [row for row in rows if row.line not in used], warnings)


def _numeric_columns(body: list[Row]) -> list[int]:
    """The columns in which, among the last rows that hold a number, numbers are no rarer than words."""
    sample = [row for row in body[-_SAMPLE_ROWS:] if any(map(typed, row.cells))]
    sample = [row for row in sample if not is_summary_label(row.cells[0])] or sample
    words = [row.line for row in body[-_SAMPLE_ROWS:] if len(row.cells) > 1 and not any(map(typed, row.cells))]
    last_names = max((line for line in words if len(sample) > 1 and line < sample[-2].line), default=0)
    sample = [row for row in sample if row.line > last_names]
    numbers = Counter(i for row in sample for i, cell in enumerate(row.cells) if typed(cell))
    filled = Counter(i for row in sample for i, cell in enumerate(row.cells) if not is_gap(cell))
    return sorted(i for i in numbers if 2 * numbers[i] >= filled[i])


def _numbers_in(row: Row, numeric: list[int]) -> int:
    return sum(typed(row.cell(i)) is not None for i in numeric)


def _is_words(row: Row, numeric: list[int]) -> bool:
    """Whether words stand where the other rows have numbers. Beside a word, `2 vol%` is a heading too."""
    if all("." in row.cell(i) and (number := typed(row.cell(i))) and not number.unit for i in numeric[:2] or [0]):
        return False  # the short way, for a logger's long file
    cells = [cell for i in numeric if not is_gap(cell := row.cell(i))]
    numbers = [number for cell in cells if (number := typed(cell))]
    words = len(cells) - len(numbers)
    if cells and not words:
        return False
    return 2 * words > len(numeric) or (words > 0 and all(n.unit for n in numbers)) or _is_units(row, numeric)


def _covers(row: Row, numeric: list[int]) -> bool:
    """Whether the row could name the columns of numbers. The first of several is often an index without a name."""
    return _is_words(row, numeric) and all(row.cell(i) for i in numeric if i or len(numeric) < 3)


def _is_units(row: Row, numeric: list[int]) -> bool:
    cells = [row.cell(i) for i in numeric if not is_gap(row.cell(i)) and row.cell(i) not in NO_UNIT]
    units = [c for c in cells if len(c) < 40 and (c[0] + c[-1] in ("[]", "()") or looks_like_unit(c))]
    numbers = any(typed(cell) for cell in cells if cell not in units)
    dashes = not cells and any(row.cell(i) in NO_UNIT[:3] for i in numeric)
    return dashes or (not numbers and 2 * len(units) >= len(cells) > 0)


def _first_values(path: Path, body: list[Row], numeric: list[int]) -> Row:
    """The first row of values. Numbers above the headings are an instrument's settings, unless they have headings."""
    if not numeric:
        return body[0]
    words = [_is_words(row, numeric) for row in body]
    starts = [i for i in range(len(body)) if not words[i] and (i == 0 or words[i - 1])]
    starts = [i for i in starts if any(_numbers_in(row, numeric) for row in body[i : i + _SAMPLE_ROWS])]
    headed = []
    for start in starts:
        block = [body[i] for i in range(max(start - _HEADING_ROWS, 0), start) if all(words[i:start])]
        if names := [row for row in block if _covers(row, numeric) and not any(map(is_summary_label, row.cells[:1]))]:
            headed.append((start, names))
    # Settings come as a word and its values, where the table itself has numbers from the first column on.
    tables = [(start, names) for start, names in headed if 0 not in numeric or typed(body[start].cell(0))] or headed
    if not tables:
        return body[starts[0]] if starts else next(row for row in body if _numbers_in(row, numeric))
    start, first_names = tables[0]
    for later, names in tables[1:]:
        new = [row for row in names if row.cells not in [known.cells for known in first_names]]
        new = [row for row in new if not all(is_gap(row.cell(i)) for i in numeric)]
        set_apart = body[later].line - body[later - len(names) - 1].line > len(names) + 1
        if new and (len(numeric) > 1 or set_apart) and not _numbers_in(new[-1], numeric):
            raise InputError(
                f"{path}, line {new[-1].line}: {', '.join(new[-1].cells)[:80]!r} stands among the numbers, like the "
                "headings of a second table. Keep one table in a file, or delete the line"
            )
    # A first run in which most instruments failed is a run all the same.
    while len(first_names) > 1 and _has_readings(body[start - 1], numeric) and body[start - 1] == first_names.pop():
        start -= 1
    return body[start]


def _has_readings(row: Row, numeric: list[int]) -> bool:
    numbers = [number for i in numeric if (number := typed(row.cell(i)))]
    return any(not number.unit for number in numbers) and not _is_units(row, numeric)


def _header(above: list[Row], first: Row, numeric: list[int]) -> tuple[Row | None, Row | None]:
    """The row of names and the row of units, among the rows above the values."""
    if not numeric:
        return None, None
    rows = [row for row in above if not row.is_comment and _is_words(row, numeric)][-_HEADING_ROWS:]
    if not any(_covers(row, numeric) and not _is_units(row, numeric) for row in rows):
        # As numpy and COMSOL write them: the last comments, if they have a cell for each column.
        comments = [row.uncommented() for row in above[-3:] if row.is_comment and len(row.cells) == len(first.cells)]
        comments = comments[-2:] if comments and _is_units(comments[-1], numeric) else comments[-1:]
        if not any(_covers(row, numeric) for row in rows) or (comments and comments[-1].line == rows[0].line - 1):
            rows = sorted(rows + [row for row in comments if _covers(row, numeric) and not _is_setting(row)])
    for index in reversed(range(1, len(rows))):
        names = [row for row in rows[:index] if _covers(row, numeric) and len(row.cells) >= len(rows[index].cells)]
        if names and _is_units(rows[index], numeric) and not _is_units_of_a_title(names[-1], rows[index], numeric):
            return _names(names, numeric), rows[index]
    if covering := [row for row in rows if _covers(row, numeric)]:
        return _names(covering, numeric), None
    return next((row for row in reversed(rows) if len(row.cells) > 1 or len(first.cells) == 1), None), None


def _is_setting(row: Row) -> bool:
    return row.cells[0].endswith(":")


def _is_units_of_a_title(title: Row, row: Row, numeric: list[int]) -> bool:
    """Names such as V, A and P read as units too. Units follow their names at once, and seldom are all one letter."""
    letters = all(len(row.cell(i)) == 1 for i in numeric)
    return letters and row.line > title.line + 1


def _names(rows: list[Row], numeric: list[int]) -> Row:
    """The row of names: of successive rows, the last that states units,
    or else the last that tells the columns apart.
    """
    block = [row for place, row in enumerate(rows) if rows[-1].line - row.line == len(rows) - 1 - place]

    def merit(row: Row) -> tuple[bool, bool, bool, int]:
        cells = [row.cell(i) for i in numeric]
        stated = all(looks_like_unit(read_heading(cell).unit) for cell in cells[-2:])
        return stated, len(set(cells)) == len(cells), not _is_units(row, numeric) or len(block) == 1, row.line

    return max(block, key=merit)


def _headings(names: Row, units: Row | None, stacked: Sequence[Row]) -> list[Heading]:
    """A column also answers to the words just above or below its name, as in `Inlet` over `temperature`."""
    headings = []
    for index, text in enumerate(names.cells):
        stack = tuple(row.cell(index) for row in sorted([names, *stacked]) if row.cell(index))
        heading = read_heading(text, units.cell(index) if units else "", (*stack, " ".join(stack)))
        headings.append(heading._replace(below_first=stack[1:]))
    return headings


def _refuse_headings_in_first_column(path: Path, data: list[Row]) -> None:
    first = [row.cells[0] for row in data]
    if len(first) > 1 and all(cell and not typed(cell) for cell in first) and any(read_heading(c).unit for c in first):
        raise InputError(
            f"{path} has its headings, {', '.join(repr(cell[:40]) for cell in first[:10])}, down the first column. "
            "Transpose it, so that each quantity is a column under its heading"
        )


def _is_footnote(data: list[Row], numeric: list[int], spaced: bool) -> bool:
    """Whether the last row is a sentence. A failed run has a name and a status, or gaps."""
    row = data[-1]
    filled = [cell for cell in row.cells if cell]
    if spaced:
        return _is_words(row, numeric) and not typed(row.cells[0])
    sentence = ":" in filled[0] or (0 in numeric and " " in filled[0])
    set_apart = len(data) > 1 and row.line > data[-2].line + 1
    return not any(map(typed, filled)) and (len(filled) == 1 or sentence or set_apart)


def _check_widths(path: Path, headings: list[Heading], data: list[Row], numeric: list[int], spaced: bool) -> None:
    # Among spaces only a last column of remarks may be left empty, and not in every row.
    needed = numeric[-1] + 1 if numeric and any(len(row.cells) == len(headings) for row in data) else len(headings)
    for row in data:
        if len(row.cells) > len(headings):
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} values, but only {len(headings)} columns. "
                "Name every column; if the numbers have decimal commas, separate them with semicolons"
            )
        if spaced and len(row.cells) < needed:
            listed = ", ".join(repr(heading.text[:40]) for heading in headings[:20])
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} values for the {len(headings)} headings {listed}, so it is "
                "unclear which is whose. Separate the columns with commas or tabs"
            )
