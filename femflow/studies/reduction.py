"""Reduced laboratory readings, and their files."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from femflow.files.csv_out import csv_text
from femflow.results.record import Quantity, Station
from femflow.studies.outcome import cells
from femflow.studies.output import Content, save_files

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

    def save(self, folder: str | Path) -> None:
        """Write reduction.json, runs.csv, stations.csv and readings.png."""
        from femflow.view.readings import against_theory

        runs = [{"run": run.name} | cells(run.quantities) for run in self.runs]
        stations = [
            {"run": run.name, "position": station.position} | cells(station.quantities)
            for run in self.runs
            for station in run.stations
        ]
        files = {"reduction.json": json.dumps(self.to_dict(), indent=1), "runs.csv": _csv(runs)}
        drawn = [(run.name, run.quantities, run.stations) for run in self.runs]
        more: dict[str, Content] = {"stations.csv": _csv(stations), "readings.png": lambda: against_theory(drawn)}
        save_files(folder, {**files, **more}, source=self._source)


def _csv(rows: list[dict[str, Any]]) -> str:
    return csv_text(list(dict.fromkeys(name for row in rows for name in row)), rows)
