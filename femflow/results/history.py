"""The numbers of every step of a run in time. They go to a file, so that memory does not grow with the steps."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.results.measures import Key, Measures


class HistoryFile:
    """One line of JSON for each step. It is one rank's."""

    def __init__(self, path: Path) -> None:
        self.path = path
        #: The numbers' keys, in the order in which they first appeared. A line has those that are new.
        self._keys: dict[Key, None] = {}

    def clear(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes(b"")

    def flush(self) -> int:
        """Bring the file to the disk, and return its size."""
        with self.path.open("ab") as file:
            os.fsync(file.fileno())
            return file.tell()

    def cut_to(self, size: int) -> bool:
        """Go back to where `flush` gave this size, if the file reaches that far."""
        if not self.path.is_file() or self.path.stat().st_size < size:
            return False
        os.truncate(self.path, size)
        self._keys = dict.fromkeys(tuple(key) for line in self.lines() for key in line["new"])
        return True

    def append(
        self, time: float, measures: Measures, signals: Mapping[str, Array], spans: Mapping[str, float], profile: bool
    ) -> None:
        """`signals` are a few means of each field, and `spans` the fields' sizes."""
        values = {key: float(value) for key, value in measures.items() if math.isfinite(value)}
        new = [key for key in values if key not in self._keys]
        self._keys |= dict.fromkeys(new)
        line: dict[str, Any] = {
            "time": time,
            "new": new,
            "values": [values.get(key, math.nan) for key in self._keys],
            "signals": np.concatenate(list(signals.values())).tolist(),
            "spans": [spans[name] for name, own in signals.items() for _ in own],
            "net": measures.net_flows,
            "warnings": measures.warnings,
            "ranges": measures.coolant_ranges if measures.coolant_ranges else [measures.temperature_range],
            "profile": {name: column.tolist() for name, column in measures.profile.items()} if profile else {},
        }
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(line) + "\n")

    def lines(self) -> Iterator[dict[str, Any]]:
        with self.path.open(encoding="utf-8") as file:
            yield from map(json.loads, file)

    def table(self) -> tuple[Array, dict[Key, Array]]:
        """The times, and a column for each number, with NaN where it had no meaning."""
        times, rows = [], []
        for line in self.lines():
            times.append(line["time"])
            rows.append(np.pad(line["values"], (0, len(self._keys) - len(line["values"])), constant_values=math.nan))
        return np.array(times), dict(zip(self._keys, np.transpose(rows), strict=True))
