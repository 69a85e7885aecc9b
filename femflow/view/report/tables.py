"""A report's tables as CSV and as LaTeX."""

from __future__ import annotations

import re
import unicodedata

from femflow.files.csv_out import csv_text
from femflow.results.record import Quantity
from femflow.view.report.content import Cell, Shown, Table, written

_TEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row these would be read as arguments of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "±": r"$\pm$",
    "−": "$-$",
    "µ": r"$\mu$",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi rho sigma tau upsilon phi chi psi omega"
_TEX |= {unicodedata.lookup(f"GREEK SMALL LETTER {name}"): f"$\\{name}$" for name in _GREEK.split()}


def as_csv(table: Table) -> str:
    """A table as CSV, with every digit, and each error in a column of its own."""
    measured = [table.measured(column) for column in range(len(table.columns))]

    def cells(cell: Cell, with_error: bool) -> list[object]:
        value = cell.value if isinstance(cell, Shown | Quantity) else cell
        return [value, cell.error if isinstance(cell, Quantity) else None] if with_error else [value]

    names = [
        heading
        for name, wide in zip(table.columns, measured, strict=True)
        for heading in (name, f"error of {name}")[: 1 + wide]
    ]
    rows = [[part for pair in zip(row, measured, strict=True) for part in cells(*pair)] for row in table.rows]
    return csv_text(names, rows)


def as_latex(table: Table) -> str:
    """A tabular to \\input, which needs no package."""

    def cell(content: Cell) -> str:
        value, error = written(content)
        if not isinstance(content, Shown | Quantity):
            return _escaped(value)
        return "$" + r" \pm ".join(_number(part) for part in (value, error) if part) + "$"

    sides = "".join("r" if table.numeric(column) else "l" for column in range(len(table.columns)))
    head, *rows = (" & ".join(map(cell, row)) + r" \\" for row in (table.columns, *table.rows))
    lines = [f"% {_escaped(table.caption)}", rf"\begin{{tabular}}{{{sides}}}", r"\hline", head, r"\hline", *rows]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def _escaped(words: str) -> str:
    return "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else _TEX.get(c, c) for c in words)


def _number(text: str) -> str:
    return re.sub(r"e([+-]\d+)", lambda power: rf" \times 10^{{{int(power[1])}}}", text).replace(",", r"\,")
