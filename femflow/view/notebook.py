"""HTML for Jupyter, which brings its own styles. Every text is escaped here, and nowhere else."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence

from femflow.results.quantity import Quantity
from femflow.results.record import Record
from femflow.results.rounding import rounded
from femflow.view.statements import statements
from femflow.view.units import typeset

#: Text is set to the left and numbers to the right. None leaves the cell empty.
type Cell = str | float | Quantity | None

#: Jupyter would read the text between two dollar signs as mathematics.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def page(title: str, warnings: Iterable[str], parts: Iterable[str]) -> str:
    """The warnings come first. `parts` are from the functions below."""
    style = "border-left: 4px solid #e69f00; padding-left: 0.6em"
    doubts = "".join(f'<p style="{style}"><b>Warning:</b> {html.escape(text)}</p>' for text in warnings)
    return f'<div class="{_NO_MATHEMATICS}"><p><b>{html.escape(title)}</b></p>{doubts}{"".join(parts)}</div>'


def note(text: str) -> str:
    return f"<p>{html.escape(text)}</p>"


def folded(summary: str, content: str) -> str:
    """A table that opens on a click, or nothing without one."""
    return content and f"<details><summary>{html.escape(summary)}</summary>{content}</details>"


def heading(name: str, unit: str) -> str:
    return f"{name} [{typeset(unit)}]" if unit else name


def table(headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    """Nothing without rows."""
    if not rows:
        return ""
    sides = [
        "right" if any(isinstance(c, int | float | Quantity) for c in own) else "left"
        for own in zip(*rows, strict=True)
    ]

    def line(tag: str, cells: Sequence[Cell]) -> str:
        styles = (f"text-align: {side}" + "; white-space: nowrap" * (side == "right" and tag == "td") for side in sides)
        texts = (html.escape(_written(cell)) for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="{s}">{t}</{tag}>' for s, t in zip(styles, texts, strict=True)) + "</tr>"

    body = "\n".join(line("td", row) for row in rows)
    whole = f"<table><thead>{line('th', headings)}</thead><tbody>\n{body}\n</tbody></table>"
    return f'<div style="overflow-x: auto">{whole}</div>'


def by_place(places: Sequence[tuple[str, Mapping[str, Quantity]]]) -> str:
    """A table with a row for each quantity, and a column for each place."""
    units = {name: quantity.unit for _, own in places for name, quantity in own.items()}
    rows = [[heading(name, unit), *(own.get(name) for _, own in places)] for name, unit in units.items()]
    return table(["", *(place for place, _ in places)], rows)


def result_page(record: Record) -> str:
    estimated = any(quantity.error is not None for quantity in record.quantities.values())
    marched = ", plus what a march leaves out" * (record.solver.get("method") == "march")
    errors = f"± is the estimated discretisation error{marched}." if estimated else "No error was estimated."
    derivatives = [
        folded(f"Derivatives by {key}", by_place([("value", by)])) for key, by in record.sensitivities.items()
    ]
    parts = [
        by_place([("value", record.quantities)]),
        *map(note, [errors, *statements(record)]),
        folded("Stations", by_place([(f"{s.position:g} m", s.quantities) for s in record.stations])),
        folded("Boundaries", by_place(list(record.boundaries.items()))),
        *derivatives,
        folded("Definitions", table(["", "temperature difference"], list(record.definitions.items()))),
    ]
    return page(record.case.get("title") or "Result", record.warnings, parts)


def _written(cell: Cell) -> str:
    if isinstance(cell, Quantity):
        return " ± ".join(filter(None, rounded(cell.value, cell.error)))
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)
