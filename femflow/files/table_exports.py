"""The files of Fluent, COMSOL, Tecplot and LabVIEW, rewritten line for line as plain tables.

Each line keeps its number. What is neither a heading nor a value becomes a comment.
"""

from __future__ import annotations

import re
from pathlib import Path

from femflow.errors import InputError

_QUOTED = re.compile(r'"([^"]*)"')
_FLUENT_NAMES = re.compile(r'\((?:labels\s+)?(?:"[^"]*"\s*){2,}\)')
_END_OF_HEADER = "***End_of_Header***"


def plain_table(path: Path, text: str) -> str:
    """The text itself, unless it is in one of these programs' formats."""
    lines = text.split("\n")
    start = [line.strip() for line in lines[:30]]
    if text.lstrip().startswith("LabVIEW Measurement"):
        return "\n".join(_labview(path, lines))
    if any(_FLUENT_NAMES.fullmatch(line) or line.startswith("((xy/key/label") for line in start):
        return "\n".join(_fluent(path, lines))
    if any(re.match(r'(?i)variables\s*=\s*"', line) for line in start):
        return "\n".join(_tecplot(path, lines))
    if length := re.search(r"(?m)^% Length unit[:,]\s*(\S+)", text[:5000]):
        return "\n".join(_comsol(lines, length[1].strip('",')))
    return text


def is_unordered(text: str) -> bool:
    """Whether a solver wrote the rows, in the order of its mesh rather than along a line."""
    return bool(re.search(r"(?im)^\s*(\(\(xy/key/label|(node|cell)number\b|% Nodes[:,])", text[:5000]))


def _comment(line: str) -> str:
    return "# " + line.strip().replace('"', "") if line.strip() else ""


def _is_values(line: str) -> bool:
    return bool(re.match(r"\s*[+-]?\.?\d", line))


def _one_curve(path: Path, curves: list[str]) -> None:
    if len(curves) > 1:
        listed = ", ".join(repr(name[:40]) for name in curves[:10])
        raise InputError(f"{path} holds {len(curves)} curves, {listed}: export only the one that is meant")


def _fluent(path: Path, lines: list[str]) -> list[str]:
    """An XY plot, or a report file."""
    _one_curve(path, re.findall(r'xy/key/label\s+"([^"]*)"', "\n".join(lines)))
    rewritten = []
    for line in map(str.strip, lines):
        if _FLUENT_NAMES.fullmatch(line):
            rewritten.append("\t".join(_QUOTED.findall(line)))
        elif line.startswith(("(", '"')):
            rewritten.append(_comment(line))
        else:
            rewritten.append("\t".join(line.removesuffix(")").split()))
    return rewritten


def _tecplot(path: Path, lines: list[str]) -> list[str]:
    """One zone, with a point on each line. The names may go on over several lines."""
    _one_curve(path, [line.strip() for line in lines if re.match(r"(?i)\s*zone\b", line)])
    first = next(i for i, line in enumerate(lines) if re.match(r"(?i)\s*variables\b", line))
    end = next((i for i in range(first + 1, len(lines)) if not lines[i].lstrip().startswith('"')), len(lines))
    if any(re.search(r"(?i)=\s*(fe)?block", line) for line in lines):
        raise InputError(f"{path} is packed in blocks: export it with a point on each line (DATAPACKING=POINT)")
    rewritten = ["\t".join(line.replace(",", " ").split()) if _is_values(line) else _comment(line) for line in lines]
    rewritten[first:end] = ["\t".join(_QUOTED.findall(" ".join(lines[first:end]))), *[""] * (end - first - 1)]
    return rewritten


def _comsol(lines: list[str], unit: str) -> list[str]:
    """The coordinates' unit has a line of its own, above the last comment, which holds the headings."""
    last = max(i for i, line in enumerate(lines) if line.startswith("%"))
    headings = re.sub(r"(?<=[%,\s])([xyzrXYZR])(?=,|\t|\s*$| +[^ (\[])", rf"\1 [{re.escape(unit)}]", lines[last])
    return [*lines[:last], headings, *lines[last + 1 :]]


def _labview(path: Path, lines: list[str]) -> list[str]:
    """A header for the file, and one for each segment of rows, which may give the channels' units."""
    separator = "," if any(line.startswith("Separator,") for line in lines[:10]) else "\t"
    rewritten, in_header = [], True
    units: list[str] = []
    first_units = None
    for number, line in enumerate(lines, start=1):
        key, *cells = (cell.strip() for cell in line.split(separator))
        in_header = (in_header or key in ("Channels", "Notes")) and key != "X_Value"
        if key == "Y_Unit_Label":
            units = cells
            if cells != (first_units := first_units or cells):
                raise InputError(f"{path}, line {number}: the units change here; keep the segments of one kind")
        if key == "X_Value":
            paired = zip(cells, [*units, *[""] * len(cells)], strict=False)
            # LabVIEW writes Volts where nobody has set a unit, so one in the channel's name counts first.
            cells = [f"{name} [{unit}]" if unit and not re.search(r"[(\[]", name) else name for name, unit in paired]
        rewritten.append(f"# {key}" * bool(key) if in_header else "\t".join([key, *cells]))
        in_header &= not (key == _END_OF_HEADER and any(line.startswith("X_Value") for line in rewritten))
    return rewritten
