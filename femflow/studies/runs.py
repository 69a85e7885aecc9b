"""A sweep's table."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import batched
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.case.table import suggestion
from femflow.errors import InputError
from femflow.files.csv_out import csv_text
from femflow.studies.outcome import Outcome
from femflow.studies.output import save_files
from femflow.studies.solving import gathered

FORMAT = 1
FILES = ("runs.csv", "sweep.json")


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
