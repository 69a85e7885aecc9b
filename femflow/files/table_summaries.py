"""Rows that sum up other rows, such as Mean and SD, and so are no runs."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from femflow.arrays import Array
from femflow.files.table_numbers import is_gap, typed
from femflow.files.table_rows import Row

# Nobody calls a run by one of these names...
_CERTAIN = (
    r"(?:grand |sub ?|overall |arithmetic |geometric |weighted )?(?:totals?|sum|mean|average|avg|aver?)|overall|median"
    r"|s ?d|(?:st ?d?|standard) ?(?:dev(?:iation)?|err(?:or)?)(?: ?[sp])?|st ?d|variance|rsd|σ|x̄|∑"
    r"|(?:standard |expanded )?uncertainty|accuracy|coefficient of variation|confidence interval"
    r"|summe|gesamt|mittel(?:wert)?|standardabweichung|moyenne|[ée]cart type|promedio|média|среднее|итого"
    r"|میانگین|مجموع|جمع(?: کل)?|انحراف معیار|平均值?|合计|合計|ortalama|toplam"
)
_FILLER = r"(?: (?:values?|of|over|all|the|rows?|runs?|tests?|points?|n|and|sd|std|\d+))*"
# ...but a run may well be the max. Such a row is a summary if its numbers are, or if it stands beside one.
_POSSIBLE = rf"{_CERTAIN}|min(?:imum)?|max(?:imum)?|range|count|n|var|sem?|co?v|ci|rms|error|media|dev(?:iation)?|all"
# Words with which a row that is kept is worth a look.
_SUSPECT = r"\b(?:totals?|mean|average|avg|median|std|stdev|deviation|uncertainty|error)\b|^(?:all|range|count|media)$"
# Names that begin with a number: pandas's quartiles, and intervals.
_SHARE = re.compile(r"(?i)(?:25|50|75) ?%|9\d ?% ?(?:ci|conf\w*)(?: \w+)?")
_STATISTICS: dict[str, Callable[[Array], Array]] = {
    "mean": lambda rows: np.nanmean(rows, axis=0),
    "sum": lambda rows: np.nansum(rows, axis=0),
    "standard deviation": lambda rows: np.nanstd(rows, axis=0, ddof=1),
    "deviation": lambda rows: np.nanstd(rows, axis=0),
    "least": lambda rows: np.nanmin(rows, axis=0),
    "greatest": lambda rows: np.nanmax(rows, axis=0),
    "range": lambda rows: np.nanmax(rows, axis=0) - np.nanmin(rows, axis=0),
    "count": lambda rows: np.isfinite(rows).sum(axis=0),
    "standard error": lambda rows: np.nanstd(rows, axis=0, ddof=1) / np.sqrt(np.isfinite(rows).sum(axis=0)),
}
#: Those that show in a row without a name. A repeat of the first or the last run is the least or the greatest too.
_TELLING = ("mean", "sum", "standard deviation", "deviation")
_LAST_ROWS = 12
_SEARCHED_ROWS = 1000
_ROUNDING = 2e-3


def is_summary_label(cell: str) -> bool:
    """Whether the cell names a statistic beyond doubt."""
    return cell in ("±", "+/-") or (len(cell) < 60 and bool(re.fullmatch(rf"(?:{_CERTAIN}){_FILLER}", _words(cell))))


def _words(cell: str) -> str:
    return " ".join(re.sub(r"[.:()\[\]=±+/*_%,-]", " ", cell.lower()).split())


def _label(row: Row) -> str:
    """The text in front of the row's first number."""
    leading = []
    for cell in row.cells:
        if typed(cell):
            break
        leading.append(cell)
    return next(filter(is_summary_label, leading[:2]), None) or next(filter(None, leading), "")


def without_summaries(rows: list[Row], numeric: list[int]) -> tuple[list[Row], list[str]]:
    """The rows that are runs, and a warning about those that are not, or may not be."""
    labels = {row.line: label for row in rows if is_summary_label(label := _label(row))}
    if rows and rows[0].line in labels:  # nothing above it to sum up, unless the statistics head the table
        labels = {} if 2 * len(labels) >= len(rows) else labels
    warnings = []
    for index in range(max(len(rows) - _LAST_ROWS, 2), len(rows)):
        row, before = rows[index], rows[index - 1]
        if row.line in labels:
            continue
        label = _label(row)
        named = any(re.search(rf"\b(?:{_POSSIBLE})\b", _words(cell)) for cell in row.cells if len(cell) < 30)
        share = _SHARE.fullmatch(row.cell(0)) and not rows[0].cell(0).endswith("%")
        if before.line in labels and (share or re.fullmatch(rf"(?:{_POSSIBLE}){_FILLER}", _words(label))):
            labels[row.line] = row.cell(0) if share else label
            continue
        runs = [other for other in rows[:index] if other.line not in labels]
        if len(runs) > 10_000 or not (statistic := _statistic(row, runs, numeric, named)):
            continue
        unnamed = not row.cell(0) and all(run.cell(0) for run in runs)
        set_apart = row.line > before.line + 1 and before.line - rows[0].line == index - 1
        if named or unnamed or set_apart or before.line in labels:
            labels[row.line] = label or f"the {statistic}"
        elif len(runs) > 3 and statistic in ("mean", "sum"):
            warnings.append(f"line {row.line} is the {statistic} of the rows above it; delete it unless it is a run")
    kept = [row for row in rows if row.line not in labels]
    warnings += _suspects(kept)
    if labels:
        listed = ", ".join(f"line {line} ({labels[line][:40]})" for line in sorted(labels)[:20])
        warnings.insert(0, f"skipped as a summary of other rows: {listed}. Rename a row that is a run")
    return kept, warnings


def _suspects(rows: list[Row]) -> list[str]:
    """A warning about the few rows that are named like a summary, though their numbers do not prove it."""
    named = {
        row.line: cell
        for row in rows[-_SEARCHED_ROWS:]
        for cell in (row.cells[0], row.cells[-1])
        if len(cell) < 40 and re.search(_SUSPECT, _words(cell))
    }
    if not named or 2 * len(named) >= len(rows):
        return []
    listed = ", ".join(f"line {line} ({cell})" for line, cell in list(named.items())[:20])
    return [f"read as a run, though it is named like a summary: {listed}. Delete a row that is no run"]


def _statistic(row: Row, runs: list[Row], numeric: list[int], named: bool) -> str | None:
    """The statistic of the runs that the row holds in every column, if there is one."""
    columns = [i for i in numeric if typed(row.cell(i))]
    if not columns or len(runs) < (2 if named else 3):
        return None
    values = np.array([[_value(run.cell(i)) for i in columns] for run in (*runs, row)])
    if (np.isfinite(values).sum(axis=0) < 3).any() or np.nanmax(np.abs(values)) > 1e100:
        return None
    above, own = values[:-1], values[-1]
    if np.count_nonzero(np.nanmax(above, axis=0) > np.nanmin(above, axis=0)) < (1 if named else 2):
        return None
    for name, statistic in _STATISTICS.items():
        if (named or name in _TELLING) and all(map(_is_rounded, own, statistic(above))):
            return name
    return None


def _is_rounded(shown: float, exact: float) -> bool:
    return bool(abs(shown - exact) <= _ROUNDING * abs(exact) + 1e-12)


def _value(cell: str) -> float:
    number = None if is_gap(cell) else typed(cell)
    values = [number.value(mark) for mark in ".,"] if number else []
    return next((value for value in values if value is not None), np.nan)
