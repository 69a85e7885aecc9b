"""A sweep's table."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import batched, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from femflow.case.table import suggestion
from femflow.errors import InputError
from femflow.files.csv_out import csv_text
from femflow.results.data_frames import data_frame, usual_unit
from femflow.results.quantity import Quantity
from femflow.studies.outcome import Outcome
from femflow.studies.output import save_files
from femflow.studies.solving import gathered
from femflow.view import notebook

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
FILES = ("runs.csv", "sweep.json")
_USUAL = ("nusselt_overall", "heat_transfer_coefficient", "pressure_drop", "heat_flow", "max_wall_temperature")
_MOST_ROWS = 30


@dataclass(frozen=True)
class Runs:
    """The rows of runs.csv, as dicts in SI units. Iterate over them, or take a column by its name."""

    #: Each factor's dotted key, with its unit.
    factors: dict[str, str]
    case: dict[str, Any] = field(repr=False)
    #: How many distinct points were solved now, and how many were found saved.
    solved: int
    resumed: int
    #: For each row, its factors' values and what became of it. A row's dict is made only when it is needed.
    _points: list[tuple[tuple[Any, ...], Outcome]] = field(repr=False)

    @cached_property
    def columns(self) -> list[str]:
        numbers = dict.fromkeys(name for _, outcome in self._points for name in outcome.names)
        return [*self.factors, "status", *numbers, "message"]

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for values, outcome in self._points:
            row = dict.fromkeys(self.columns) | dict(zip(self.factors, values, strict=True)) | outcome.numbers
            row["status"] = "failed" if outcome.fault else "ok"
            row["message"] = outcome.fault or " ".join(outcome.warnings)
            yield row

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column. A failed point's numbers are NaN."""
        if name not in self.columns:
            raise InputError(f"the sweep has no column {name!r}; {suggestion(str(name), self.columns)}")
        return np.array([math.nan if row[name] is None else row[name] for row in self])

    @property
    def rows(self) -> list[dict[str, Any]]:
        return list(self)

    @property
    def failed(self) -> list[dict[str, Any]]:
        """The rows of the points that failed. Each has a `message`."""
        return [row for row in self if row["status"] != "ok"]

    @property
    def warnings(self) -> list[str]:
        """Each kind of warning and of failure once, with its count."""
        warnings = gathered([outcome.warnings for _, outcome in self._points], "points")
        return warnings + gathered([filter(None, [outcome.fault]) for _, outcome in self._points], "points failed")

    def to_pandas(self) -> DataFrame:
        """The table of runs.csv. A failed point's numbers are NaN, and `attrs` has the `units` and the `warnings`."""
        frame = data_frame(self.rows, self._units, self.warnings, columns=self.columns)
        return frame.astype(dict.fromkeys(self.columns[len(self.factors) + 1 : -1], float))

    @cached_property
    def _units(self) -> dict[str, str]:
        numbers = self.columns[len(self.factors) + 1 : -1]
        errors = {f"{name}_error" for name in numbers}
        units = {name: usual_unit(name, self.case) for name in numbers if name not in errors}
        for outcome in {(outcome.names, outcome.units): outcome for _, outcome in self._points}.values():
            units |= outcome.stated_units
        return self.factors | units

    def _repr_html_(self) -> str:
        rows = list(islice(self, _MOST_ROWS))
        overall = [name for name in self._units if "." not in name and name not in self.factors]
        usual = [name for name in _USUAL if name in overall][:3] or overall[-3:]

        def shown(names: list[str]) -> str:
            headings = [notebook.heading(name, self._units[name]) for name in (*self.factors, *names)]
            cells = [
                [*(row[key] for key in self.factors), _status(row), *(_quantity(row, name) for name in names)]
                for row in rows
            ]
            headings.insert(len(self.factors), "status")
            return notebook.table(headings, cells)

        count = f"The first {len(rows)} of {len(self)} rows" if len(rows) < len(self) else f"{len(self)} rows"
        estimated = any(row[f"{name}_error"] is not None for row in rows for name in overall)
        errors = "± is the estimated discretisation error" if estimated else "No error was estimated"
        parts = [shown(usual), notebook.note(f"{count}. {errors}. to_pandas() gives the whole table.")]
        parts.append(notebook.folded("Every overall quantity", shown(overall)))
        return notebook.page(self.case.get("title") or "Sweep", self.warnings, parts)

    def json_lines(self) -> Iterator[str]:
        """The text of sweep.json, a row at a time."""
        facts = {name: getattr(self, name) for name in ("factors", "solved", "resumed", "warnings", "case")}
        yield json.dumps({"format": FORMAT, **facts}).removesuffix("}") + ', "runs": ['
        for index, row in enumerate(self):
            yield (",\n" if index else "\n") + json.dumps(row)
        yield "\n]}\n"

    def save(self, folder: str | Path) -> None:
        """Write runs.csv and sweep.json."""
        save_files(folder, {"runs.csv": self._csv_lines(), "sweep.json": self.json_lines()})

    def _csv_lines(self) -> Iterator[str]:
        yield (header := csv_text(self.columns, []))
        for rows in batched(self, 100):
            yield csv_text(self.columns, rows).removeprefix(header)


def _status(row: dict[str, Any]) -> str:
    return "ok, with a warning" if row["status"] == "ok" and row["message"] else row["status"]


def _quantity(row: dict[str, Any], name: str) -> Quantity | None:
    return None if row[name] is None else Quantity(row[name], row[f"{name}_error"], "")
