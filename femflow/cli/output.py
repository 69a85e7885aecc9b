"""JSON, tables and warnings. `main` sees to it that only the first rank is heard."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

from femflow.cli.terminal import printable
from femflow.progress import log
from femflow.results.rounding import rounded


class Measured(Protocol):
    """A value with its absolute error and its unit."""

    @property
    def value(self) -> float: ...
    @property
    def error(self) -> float | None: ...
    @property
    def unit(self) -> str: ...


def print_json(document: Any) -> None:
    """One strict JSON document, in ASCII. A number that is not finite becomes null."""
    print(json.dumps(_finite(document), indent=2, allow_nan=False))


def _finite(node: Any) -> Any:
    if hasattr(node, "tolist"):
        node = node.tolist()
    if isinstance(node, Mapping):
        return {key: _finite(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_finite(value) for value in node]
    return None if isinstance(node, float) and not math.isfinite(node) else node


def print_warnings(warnings: Iterable[str]) -> None:
    """Each on a line of stderr."""
    sys.stdout.flush()
    for warning in warnings:
        log.warning("%s", warning)


def with_error(quantity: Measured) -> str:
    """`value ± error`, without the unit."""
    value, error = rounded(quantity.value, quantity.error)
    return f"{value} ± {error}" if error else value


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> None:
    """A table of plain text. `align` has "l" or "r" for each column; columns without names get no header."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, show_header=any(columns), padding=(0, 0, 0, 2), header_style="dim")
    for name, side in zip(columns, align.ljust(len(columns), "l"), strict=True):
        table.add_column(Text(printable(name)), justify="right" if side == "r" else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 200, highlight=False)
    with console.capture() as captured:
        if title:
            console.print(Text(printable(title), style="bold"))
        console.print(table)
    print(*(line.rstrip() for line in captured.get().splitlines()), "", sep="\n")


def print_quantities(title: str, quantities: Mapping[str, Measured]) -> None:
    """A table of names, values, errors and units."""
    rows = []
    for name, quantity in quantities.items():
        value, error = rounded(quantity.value, quantity.error)
        rows.append((name, value, error and f"± {error}", quantity.unit))
    print_table(title, [""] * 4, rows, "lrll")
