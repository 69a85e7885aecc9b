"""What a report holds, whatever it is written as. Every string here is plain text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure

from femflow.results.record import Quantity
from femflow.results.rounding import rounded


@dataclass(frozen=True)
class Shown:
    """A number that is printed in this format, and exported with every digit."""

    value: float
    form: str = ".6g"


type Cell = str | Shown | Quantity | None


@dataclass(frozen=True)
class Table:
    """A table of the report. `name` is its file's, when it is exported."""

    name: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Shown | Quantity) for row in self.rows)

    def measured(self, column: int) -> bool:
        return any(isinstance(row[column], Quantity) for row in self.rows)


@dataclass(frozen=True)
class Chart:
    name: str
    caption: str
    figure: Figure
    #: Contours and renderings are smaller as pixels than as lines.
    raster: bool = False


@dataclass(frozen=True)
class Chapter:
    """A heading and its parts, of which a string is a paragraph. A chapter without parts is left out."""

    heading: str
    parts: Sequence[str | Table | Chart]


@dataclass(frozen=True)
class Report:
    title: str
    summary: str
    chapters: Sequence[Chapter]
    warnings: Sequence[str] = field(default_factory=list)

    def parts[T](self, kind: type[T]) -> list[T]:
        return [part for chapter in self.chapters for part in chapter.parts if isinstance(part, kind)]


def written(cell: Cell) -> tuple[str, str]:
    """A cell's text, and that of its error."""
    if isinstance(cell, Quantity):
        return rounded(cell.value, cell.error)
    return format(cell.value, cell.form) if isinstance(cell, Shown) else cell or "", ""
