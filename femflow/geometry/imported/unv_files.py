"""Read an I-DEAS universal file, as Salome writes it. Gmsh's reader passes over what it does not know."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.files.text import read_text
from femflow.geometry.imported.parsing import (
    Damaged,
    Labels,
    add_to,
    integers,
    members,
    read_as,
    reals,
    record_starts,
    require_count,
)
from femflow.geometry.imported.source import LIMIT_MB, Block, Remarks, Rows, Source
from femflow.geometry.imported.vtk_cells import vtk_block

_TITLE, _UNITS, _NODES, _ELEMENTS, _SYSTEMS = 151, 164, 2411, 2412, 2420
#: The datasets of groups, each with how many numbers a member has.
_GROUPS = dict.fromkeys([2417, 2429, 2430, 2432], 2) | dict.fromkeys([2435, 2452, 2467, 2477], 4)
_NODE_MEMBER, _ELEMENT_MEMBER = 7, 8
#: Rods and beams, which have three more numbers before their nodes.
_BEAMS = frozenset([11, 21, 22, 23, 24, 25, 31, 32])
_KINDS = {
    **dict.fromkeys(_BEAMS, "line"),
    **dict.fromkeys([41, 42, 51, 52, 61, 62, 72, 74, 81, 82, 91, 92], "triangle"),
    **dict.fromkeys([44, 45, 54, 55, 64, 65, 71, 75, 84, 85, 94, 95], "quad"),
    111: "tetra",
    118: "tetra",
    112: "wedge",
    113: "wedge",
    115: "hexahedron",
    116: "hexahedron",
    312: "pyramid",
    114: "pyramid",
}
#: The nodes of each element in VTK's order. A parabolic one lists them as they come, round each layer.
_ORDERS = {
    ("line", 3): [0, 2, 1],
    ("triangle", 6): [0, 2, 4, 1, 3, 5],
    ("quad", 8): [0, 2, 4, 6, 1, 3, 5, 7],
    ("tetra", 10): [0, 2, 4, 9, 1, 3, 5, 6, 7, 8],
    ("pyramid", 13): [0, 2, 4, 6, 12, 1, 3, 5, 7, 8, 9, 10, 11],
    ("wedge", 15): [0, 2, 4, 9, 11, 13, 1, 3, 5, 10, 12, 14, 6, 7, 8],
    ("hexahedron", 20): [0, 2, 4, 6, 12, 14, 16, 18, 1, 3, 5, 7, 13, 15, 17, 19, 8, 9, 10, 11],
}
_VERTICES = {"line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
_ORDERS |= {(kind, count): list(range(count)) for kind, count in _VERTICES.items()}
#: How many of each unit make a metre.
_PER_METRE = {"m": 1, "cm": 100, "mm": 1000, "um": 1e6, "inch": 1 / 0.0254, "ft": 1 / 0.3048}
_DELIMITER = re.compile(rb"\n[ \t]*+-1[ \t]*+(?=\n)")
_FORTRAN_EXPONENT = bytes.maketrans(b"Dd", b"Ee")


def read_unv(path: Path) -> Source:
    text = read_text(path, LIMIT_MB, unzip=True).replace("\xa0", " ").encode()
    with read_as("UNV file"):
        datasets, remarks = _datasets(text), Remarks(format="UNV")
        points, nodes = _nodes(datasets)
        element_groups, node_groups = _groups(datasets, remarks)
        blocks = _elements(b"\n".join(datasets[_ELEMENTS]), nodes, element_groups)
        for body in datasets[_UNITS]:
            remarks.unit = _unit(body, remarks)
        read = {_TITLE, _UNITS, _NODES, _ELEMENTS, _SYSTEMS, *_GROUPS}
        if others := sorted(datasets.keys() - read):
            remarks.notes.append(f"Datasets that are left out: {', '.join(map(str, others))}")
        return Source(points, blocks, {name: nodes.rows(own) for name, own in node_groups.items()}, remarks=remarks)


def _datasets(text: bytes) -> defaultdict[int, list[bytes]]:
    """Each stands between two lines of -1, and starts with its number."""
    parts, found = _DELIMITER.split(b"\n" + text + b"\n"), defaultdict(list)
    if len(parts) % 2 == 0:
        raise Damaged("a dataset does not end with -1")
    if any(part.strip() for part in parts[::2]):
        raise Damaged("it has text outside its datasets, each of which stands between two lines of -1")
    for part in parts[1::2]:
        number, _, body = part.lstrip().partition(b"\n")
        found[int(integers(number, "the line after -1")[0])].append(body)
    return found


def _nodes(datasets: defaultdict[int, list[bytes]]) -> tuple[Array, Labels]:
    values = reals(b"\n".join(datasets[_NODES]).translate(_FORTRAN_EXPONENT), f"dataset {_NODES}")
    if len(values) % 7:
        raise Damaged(f"a node of dataset {_NODES} is incomplete")
    rows = values.reshape(-1, 7)
    for body in datasets[_SYSTEMS]:
        lines = body.split(b"\n")[2:]
        for start in range(0, len(lines) - 5, 6):  # a label and a type, a name, three axes and an origin
            label, kind, *_ = integers(lines[start], f"dataset {_SYSTEMS}")
            matrix = reals(b" ".join(lines[start + 2 : start + 6]).translate(_FORTRAN_EXPONENT), f"dataset {_SYSTEMS}")
            if (rows[:, 1] == label).any() and (kind or not np.allclose(matrix, np.eye(4, 3).ravel(), atol=1e-12)):
                raise InputError(f"it has nodes in the coordinate system {label}; export them all in the global one")
    return rows[:, 4:], Labels(rows[:, 0].astype(np.int64), "node")


def _elements(text: bytes, nodes: Labels, groups: dict[str, Rows]) -> list[Block]:
    """An element has its label, its type, three more numbers, and its count of nodes before these."""
    values, blocks = integers(text, where := f"dataset {_ELEMENTS}"), []
    starts = record_starts(values, lambda row, start: 6 + 3 * (row[start + 1] in _BEAMS) + row[start + 5], where)
    known = Labels(values[starts], "element")
    for labels in groups.values():
        known.rows(labels)
    types, counts = values[starts + 1], values[starts + 5]
    for number in np.unique(types).tolist():
        for count in np.unique(counts[types == number]).tolist():
            if (kind := _KINDS.get(number, ""), count) not in _ORDERS:
                raise InputError(
                    f"its elements of the type {number} with {count} nodes cannot be read; "
                    "export linear or parabolic shells and solids, or export it as .med"
                )
            own = starts[(types == number) & (counts == count)]
            corners = values[own[:, None] + 6 + 3 * (kind == "line") + _ORDERS[kind, count]]
            blocks.append(vtk_block(kind, nodes.rows(corners), members(values[own], groups)))
    return blocks


def _groups(datasets: defaultdict[int, list[bytes]], remarks: Remarks) -> tuple[dict[str, Rows], dict[str, Rows]]:
    """The labels in the groups of elements, and in those of nodes."""
    found: dict[int, dict[str, Rows]] = {_ELEMENT_MEMBER: {}, _NODE_MEMBER: {}}
    for number, width in _GROUPS.items():
        lines, start = [line for body in datasets[number] for line in body.split(b"\n") if line.strip()], 0
        while start < len(lines):
            count, name = int(integers(lines[start], f"dataset {number}")[-1]), lines[start + 1].strip().decode()
            end = start + 2 + math.ceil(max(count, 0) * width / 8)
            if end > len(lines):
                raise Damaged(f"the group {name} announces {count:,} members, and holds fewer")
            values, start = integers(b" ".join(lines[start + 2 : end]), f"the group {name}"), end
            require_count(len(values) / width, count, f"members of the group {name}")
            kinds, labels = values[::width], values[1::width]
            for kind in found.keys() & set(kinds.tolist()):
                add_to(found[kind], name, labels[kinds == kind])
            if not count or not np.isin(kinds, list(found)).all():
                remarks.notes.append(f"The group {name} is empty, or has members that are no nodes or elements")
    return found[_ELEMENT_MEMBER], found[_NODE_MEMBER]


def _unit(body: bytes, remarks: Remarks) -> str | None:
    factor = reals(body.split(b"\n")[1].translate(_FORTRAN_EXPONENT), f"dataset {_UNITS}")[0]
    unit = next((unit for unit, count in _PER_METRE.items() if math.isclose(factor, count, rel_tol=1e-5)), None)
    if unit == "m":
        remarks.notes.append("The file says that it is in metres, but Salome writes so whatever was drawn")
        return None
    if unit is None:
        remarks.notes.append(f"The file says that {factor:g} of its lengths make a metre")
    return unit
