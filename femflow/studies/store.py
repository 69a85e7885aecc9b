"""A sweep's finished points: a line of JSON each, in a file for each process, so that no two write one file."""

from __future__ import annotations

import json
import os
from collections.abc import Container
from contextlib import suppress
from pathlib import Path
from typing import Any

from femflow.errors import InputError
from femflow.files.ownership import require_folder, require_replaceable
from femflow.studies.outcome import Outcome
from femflow.studies.runs import FILES

FORMAT = 1


class Store:
    """The folder `points` of a sweep's output."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "points"
        # A new file for each run: an old one may end in half a line.
        self._own = self._folder / f"{os.urandom(8).hex()}.jsonl"

    def require_room(self) -> None:
        """Refuse a folder in which a file of the user's stands in the way of the points or the table."""
        require_replaceable(self._folder.parent, FILES)
        require_folder(self._folder)

    def holds_points(self) -> bool:
        return any(self._folder.glob("*.jsonl"))

    def add(self, key: str, outcome: Outcome) -> None:
        """Save one point. Once this returns, killing the process cannot lose it."""
        self._folder.mkdir(parents=True, exist_ok=True)
        entry = {"format": FORMAT, "key": key, "numbers": outcome.numbers, "warnings": outcome.warnings}
        entry["units"] = outcome.stated_units
        with self._own.open("a", encoding="ascii") as file:
            file.write(json.dumps(entry) + "\n")

    def find(self, keys: Container[str]) -> dict[str, Outcome]:
        """The saved points that have one of these keys. A damaged line is a point to solve again."""
        found = {}
        for path in sorted(self._folder.glob("*.jsonl")):
            with path.open("rb") as file:
                for entry in filter(None, map(_entry, file)):
                    if entry["format"] > FORMAT:
                        raise InputError(
                            f"{path} has format {entry['format']}, and this femflow reads format {FORMAT}: "
                            "upgrade femflow, or name another folder with --out"
                        )
                    with suppress(KeyError, TypeError, AttributeError):
                        if entry["key"] in keys:
                            found[entry["key"]] = Outcome.solved(
                                entry["numbers"], entry["warnings"], entry.get("units", {})
                            )
        return found


def _entry(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return entry if isinstance(entry, dict) and isinstance(entry.get("format"), int) else None
