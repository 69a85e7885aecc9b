"""Read SU2's native mesh. meshio's reader drops the markers' names."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from femflow.errors import InputError
from femflow.files.text import read_text
from femflow.geometry.imported.parsing import Damaged, in_space, integers, read_as, reals, require_count
from femflow.geometry.imported.source import LIMIT_MB, Block, Remarks, Rows, Source
from femflow.geometry.imported.vtk_cells import vtk_block

#: VTK's types, with their numbers of nodes.
_KINDS = {3: ("line", 2), 5: ("triangle", 3), 9: ("quad", 4), 10: ("tetra", 4)}
_KINDS |= {12: ("hexahedron", 8), 13: ("wedge", 6), 14: ("pyramid", 5)}
_KEYWORD = re.compile(rb"\n[ \t]*+([A-Za-z]\w*+)[ \t]*+=([^\n]*+)")
_ONCE = ("NDIME", "NELEM", "NPOIN", "NMARK")


def read_su2(path: Path) -> Source:
    text = re.sub(rb"%[^\n]*", b"", read_text(path, LIMIT_MB, unzip=True).replace("\xa0", " ").encode())
    before, *parts = _KEYWORD.split(b"\n" + text)
    entries = [(parts[i].decode().upper(), parts[i + 1].strip(), parts[i + 2]) for i in range(0, len(parts), 3)]
    with read_as("SU2 mesh"):
        if before.strip():
            raise Damaged("it does not start with a keyword such as NDIME=")
        return _source(entries)


def _source(entries: list[tuple[str, bytes, bytes]]) -> Source:
    """Each entry is a keyword, its value and the lines below it."""
    keywords = [keyword for keyword, _, _ in entries]
    if (zones := keywords.count("NELEM")) > 1:
        raise InputError(f"it has {zones} zones, which are not joined; write one zone to a file, or mesh them as one")
    if missing := [keyword for keyword in _ONCE if keyword not in keywords]:
        raise Damaged(f"it has no {missing[0]}=")
    given = {
        keyword: (int(integers(value, keyword)[0]), lines) for keyword, value, lines in entries if keyword in _ONCE
    }
    if (dim := given["NDIME"][0]) not in (2, 3):
        raise Damaged(f"NDIME is {dim}")
    count, lines = given["NPOIN"]
    starts, sizes = _rows(lines)
    require_count(int((sizes >= dim).sum()), count, "points")
    require_count(len(sizes), count, "points")
    points = in_space(reals(lines, "NPOIN")[starts[:, None] + np.arange(dim)])  # a row may end with its own number
    source = Source(points, _elements(*given["NELEM"], None), exact_facets=True, remarks=Remarks(format="SU2"))
    markers = [index for index, keyword in enumerate(keywords) if keyword == "MARKER_TAG"]
    require_count(len(markers), given["NMARK"][0], "markers")
    for index in markers:
        if (name := entries[index][1].decode()) == "SEND_RECEIVE":
            raise InputError(
                "it has the halo cells of a periodic or partitioned mesh; give the mesh from before SU2_MSH"
            )
        if keywords[index + 1 : index + 2] != ["MARKER_ELEMS"]:
            raise Damaged(f"the marker {name} has no MARKER_ELEMS=")
        source.blocks += _elements(int(integers(entries[index + 1][1], name)[0]), entries[index + 1][2], name)
    if others := sorted(set(keywords) - {*_ONCE, "MARKER_TAG", "MARKER_ELEMS", "NZONE", "IZONE"}):
        source.remarks.notes.append(f"Keywords that are left out: {', '.join(others)}")
    return source


def _rows(lines: bytes) -> tuple[Rows, Rows]:
    """How many words come before each line that has any, and how many it has."""
    sizes = np.fromiter((len(line.split()) for line in lines.split(b"\n")), np.int64)
    sizes = sizes[sizes > 0]
    return np.cumsum(sizes) - sizes, sizes


def _elements(count: int, lines: bytes, marker: str | None) -> list[Block]:
    where = "NELEM" if marker is None else f"the marker {marker}"
    (starts, sizes), values, blocks = _rows(lines), integers(lines, where), []
    require_count(len(starts), count, f"elements in {where}")
    for number in np.unique(values[starts]).tolist():
        if number not in _KINDS:
            raise InputError(
                f"{where} has elements of the type {number}, which cannot be read; export first-order elements"
            )
        (kind, size), own = _KINDS[number], values[starts] == number
        if not np.isin(sizes[own], (size + 1, size + 2)).all():
            raise Damaged(f"a {kind} in {where} does not have {size} nodes")
        groups = {} if marker is None else {marker: np.arange(own.sum())}
        blocks.append(vtk_block(kind, values[starts[own, None] + 1 + np.arange(size)], groups))
    return blocks
