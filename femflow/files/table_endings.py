"""Tells a table that was cut off, as by a copy that did not finish, from one that is whole."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path

from femflow.errors import InputError


def check_ending(path: Path, text: str, separator: str, lines: Sequence[int], names: Sequence[str]) -> list[str]:
    """Refuse a last row that stops short of the others and has no line end. `lines` are those of the values."""
    written = text.split("\n")
    if lines[-1] != len(written):
        return []
    *others, last = (_width(written[line - 1], separator) for line in lines[-20:])
    # femflow ends every line that it writes, and has a column of errors for each of its numbers.
    own = any(f"{name}_error" in names for name in names) and (names[0] == "run" or "status" in names)
    if last < min(others, default=0) or (own and last < len(names)):
        raise InputError(
            f"{path} is cut off in line {lines[-1]}, which ends after {last} of {len(names)} columns. Copy the file "
            "again, or delete the line; if it is whole, add a line break behind it"
        )
    return [f"{path} may be cut off: line {lines[-1]} has no line end. Copy the file again"] if own else []


def _width(line: str, separator: str) -> int:
    if separator == " ":
        return len(line.split())
    try:
        return len(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))
    except csv.Error:  # the end of a quoted cell of several lines
        return line.count(separator) + 1
