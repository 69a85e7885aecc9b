"""Reduced laboratory readings, and their files."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femflow.errors import InputError
from femflow.files.csv_out import csv_text
from femflow.results.data_frames import Row, side_by_side
from femflow.results.record import Quantity, Station
from femflow.studies.outcome import cells
from femflow.studies.output import Content, save_files
from femflow.view import notebook

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
FILES = ("reduction.json", "runs.csv", "stations.csv", "readings.png")


@dataclass(frozen=True)
class ReducedRun:
    """One row of the readings. Each `error` is the propagated uncertainty."""

    name: str
    quantities: dict[str, Quantity]
    stations: list[Station]
    warnings: list[str]


@dataclass(frozen=True)
class Reduction:
    """Every run of a rig. `calibration` is empty unless it was asked for."""

    runs: list[ReducedRun]
    calibration: dict[str, Quantity]
    warnings: list[str]
    rig: dict[str, Any] = field(repr=False)
    #: The file of the readings.
    _source: Path | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The content of reduction.json."""
        return {"format": FORMAT, **{name: value for name, value in asdict(self).items() if name != "_source"}}

    def to_pandas(self, table: str = "runs") -> DataFrame:
        """The table of runs.csv, or with "stations" of stations.csv. Its `attrs` has the `units` and the `warnings`."""
        return side_by_side(self._rows(table), {"position": "m"}, self.warnings)

    def _rows(self, table: str) -> list[Row]:
        if table == "runs":
            return [({"run": run.name}, run.quantities) for run in self.runs]
        if table == "stations":
            return [
                ({"run": run.name, "position": s.position}, s.quantities) for run in self.runs for s in run.stations
            ]
        raise InputError(f'reduced readings have no table {table!r}; write "runs" or "stations"')

    def _repr_html_(self) -> str:
        parts = [
            notebook.by_place([(f"run {run.name}", run.quantities) for run in self.runs]),
            notebook.by_place([("all runs", self.calibration)]),
            notebook.note("± is the propagated uncertainty, and for a simulated number the discretisation error."),
        ]
        for run in self.runs:
            stations = notebook.by_place([(f"{s.position:g} m", s.quantities) for s in run.stations])
            parts.append(notebook.folded(f"Stations of run {run.name}", stations))
        return notebook.page("Reduced readings", self.warnings, parts)

    def save(self, folder: str | Path) -> None:
        """Write reduction.json, runs.csv, stations.csv and readings.png."""
        from femflow.view.readings import against_theory

        runs, stations = ([{**labels, **cells(own)} for labels, own in self._rows(t)] for t in ("runs", "stations"))
        files = {"reduction.json": json.dumps(self.to_dict(), indent=1), "runs.csv": _csv(runs)}
        drawn = [(run.name, run.quantities, run.stations) for run in self.runs]
        more: dict[str, Content] = {"stations.csv": _csv(stations), "readings.png": lambda: against_theory(drawn)}
        save_files(folder, {**files, **more}, source=self._source)


def _csv(rows: list[dict[str, Any]]) -> str:
    return csv_text(list(dict.fromkeys(name for row in rows for name in row)), rows)
