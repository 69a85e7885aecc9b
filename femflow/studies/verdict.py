"""What a comparison of a nanofluid with its base fluid found, and its files."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femflow.files.csv_out import csv_text
from femflow.results.data_frames import Row, side_by_side
from femflow.results.record import Quantity
from femflow.studies.outcome import cells
from femflow.studies.output import save_files
from femflow.view import notebook

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
FILES = ("comparison.json", "comparison.csv", "comparison.png")


@dataclass(frozen=True)
class Trial:
    """The comparison under one pair of models. The two property ratios are at the inlet."""

    conductivity_model: str
    viscosity_model: str
    conductivity_ratio: float
    viscosity_ratio: float
    #: ratios[what is held equal][quantity] is the nanofluid's value over the base fluid's.
    ratios: dict[str, dict[str, Quantity]]
    warnings: list[str]

    @property
    def name(self) -> str:
        return f"{self.conductivity_model}, {self.viscosity_model}"

    def gain(self, basis: str) -> Quantity:
        return self.ratios[basis]["heat_transfer_coefficient"]

    def verdict(self, basis: str) -> str:
        gain = self.gain(basis)
        if abs(gain.value - 1) <= (gain.error or 0):
            return "no clear difference"
        return "better" if gain.value > 1 else "worse"


@dataclass(frozen=True)
class Verdict:
    """The base fluid's quantities, the comparison under the case's `own` models, and under `others`."""

    base: dict[str, Quantity]
    own: Trial
    others: list[Trial]
    warnings: list[str]
    case: dict[str, Any] = field(repr=False)

    @property
    def summary(self) -> dict[str, dict[str, Any]]:
        """For each thing held equal: the verdict on h, the verdict over all models, and the range of the ratio."""
        return {basis: self._summary(basis) for basis in self.own.ratios}

    def _summary(self, basis: str) -> dict[str, Any]:
        trials = sorted([self.own, *self.others], key=lambda trial: trial.gain(basis).value)
        verdicts = {trial.verdict(basis) for trial in trials}
        return {
            "verdict": self.own.verdict(basis),
            "across_models": verdicts.pop() if len(verdicts) == 1 else "depends on the models",
            "lowest": {"value": trials[0].gain(basis).value, "models": trials[0].name},
            "highest": {"value": trials[-1].gain(basis).value, "models": trials[-1].name},
        }

    def to_dict(self) -> dict[str, Any]:
        """The content of comparison.json."""
        return {"format": FORMAT, "summary": self.summary, **asdict(self)}

    def to_pandas(self) -> DataFrame:
        """The table of comparison.csv, with the `units` and the `warnings` in its `attrs`."""
        return side_by_side(self._rows(), {"conductivity_ratio": "", "viscosity_ratio": ""}, self.warnings)

    def _rows(self) -> list[Row]:
        columns = ("conductivity_model", "viscosity_model", "conductivity_ratio", "viscosity_ratio")
        return [
            ({name: getattr(trial, name) for name in columns} | {"equal": basis}, ratios)
            for trial in (self.own, *self.others)
            for basis, ratios in trial.ratios.items()
        ]

    def _repr_html_(self) -> str:
        ratios, summary = self.own.ratios, self.summary.values()
        rows: list[list[notebook.Cell]] = [
            [name, *(own[name] for own in ratios.values())] for name in ratios["reynolds"]
        ]
        rows.append(["verdict", *(found["verdict"] for found in summary)])
        if self.others:
            spans = [f"{found['lowest']['value']:.3f} to {found['highest']['value']:.3f}" for found in summary]
            rows.append(["heat_transfer_coefficient, over all models", *spans])
            rows.append(["verdict, over all models", *(found["across_models"] for found in summary)])
        ratio_table = notebook.table(["", *(f"equal {basis.replace('_', ' ')}" for basis in ratios)], rows)
        estimated = all(self.own.gain(basis).error is not None for basis in ratios)
        errors = notebook.note("± is the discretisation error." if estimated else "No error was estimated.")
        title = f"The nanofluid over its base fluid ({self.own.name})"
        return notebook.page(title, self.warnings, [ratio_table, errors])

    def save(self, folder: str | Path) -> None:
        """Write comparison.json, comparison.csv and comparison.png."""
        from femflow.view.gains import by_model

        trials = [self.own, *self.others]
        rows = [{**labels, **cells(ratios)} for labels, ratios in self._rows()]
        gains = {basis: [trial.gain(basis).value for trial in trials] for basis in self.own.ratios}
        files = {
            "comparison.json": json.dumps(self.to_dict(), indent=1),
            "comparison.csv": csv_text(list(rows[0]), rows),
        }
        save_files(folder, {**files, "comparison.png": lambda: by_model([trial.name for trial in trials], gains)})
