"""A part of an Abaqus model, or an instance of one: nodes, elements, sets and surfaces under its own numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.abaqus_cards import Card
from femflow.geometry.imported.abaqus_placement import Placement, cartesian, local_system
from femflow.geometry.imported.source import Block, Rows
from femflow.geometry.imported.vtk_cells import vtk_block

_AXISYMMETRIC = r"D?CAX|DCCAX|CGAX|ACAX"
#: By the start of the type's name, the kind of element for each number of nodes. The nodes are in VTK's order.
_FAMILIES = {
    r"(?:[DFA]|DC)?C3D": {4: "tetra", 10: "tetra", 6: "wedge", 15: "wedge", 5: "pyramid"}
    | {8: "hexahedron", 20: "hexahedron", 27: "hexahedron"},
    rf"CP[SE]|CPEG|{_AXISYMMETRIC}|(?:D|A|DC)C2D|(?:SF)?M3D|R3D|D?S(?=\d)": {3: "triangle", 6: "triangle"}
    | {4: "quad", 8: "quad", 9: "quad"},
    r"T[23]D|R2D|DC1D": {2: "line", 3: "line"},
}
#: The vertices of the faces S1, S2, …
_FACES = {
    "line": "",
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "012 031 132 230",
    "pyramid": "0123 041 142 243 340",
    "wedge": "012 354 0341 1452 2530",
    "hexahedron": "0123 4765 0451 1562 2673 3740",
}
#: In place of a face's label: the faces that no other element has.
FREE_FACES = ""


@dataclass
class Part:
    #: Each block's numbers and coordinates.
    nodes: list[tuple[Rows, Array]] = field(default_factory=list)
    #: Each block's kind, and its rows: an element's number and then its nodes.
    elements: list[tuple[str, Rows]] = field(default_factory=list)
    #: The numbers in each "NSET" and "ELSET", by its name in lower case.
    sets: dict[tuple[str, str], list[int]] = field(default_factory=dict)
    #: Each surface's name in lower case, with elements and the label of their face.
    surfaces: list[tuple[str, list[int], str]] = field(default_factory=list)
    #: The type of its axisymmetric elements, if it has any.
    axisymmetric: str | None = None
    system: Placement = field(default_factory=Placement)
    position: Placement = field(default_factory=Placement)

    def add_nodes(self, card: Card) -> list[int]:
        rows = card.numbers
        if short := next((text for text, row in zip(card.rows, rows, strict=True) if len(row) < 3), None):
            raise ValueError(f'the node "{short}" needs a number and two or three coordinates, with commas between')
        if split := next((text for text, row in zip(card.rows, rows, strict=True) if _too_long(row)), None):
            raise ValueError(f'the node "{split}" has more than three coordinates; write decimals with a point')
        table = np.array([[*row, 0.0][:4] for row in rows]).reshape(-1, 4)
        points = self.system(cartesian(table[:, 1:], card.options.get("SYSTEM", "R").upper()))
        self.nodes.append((table[:, 0].astype(np.int64), points))
        return self.nodes[-1][0].tolist()

    def set_system(self, card: Card) -> None:
        self.system = local_system(card.numbers)

    def add_elements(self, card: Card) -> list[int]:
        if "TYPE" not in card.options:
            raise ValueError("it has no TYPE")
        name = card.options["TYPE"].upper()
        kind, count = _kind(name)
        numbers = np.array(card.words, dtype=np.int64)
        if len(numbers) % (count + 1):
            raise ValueError(f"each {name} needs a number and {count} nodes")
        table = numbers.reshape(-1, count + 1)
        table = table[:, :21]  # programs number the centres of a C3D27 in several ways, and its edges carry the shape
        self.elements.append((kind, table[:, [0, 1, count]] if kind == "line" else table))
        if re.match(_AXISYMMETRIC, name):
            self.axisymmetric = name
        return table[:, 0].tolist()

    def numbers(self, kind: str) -> Rows:
        """The numbers of all nodes for "NSET", and of all elements for "ELSET"."""
        blocks = [numbers for numbers, _ in self.nodes] if kind == "NSET" else [t[:, 0] for _, t in self.elements]
        return np.concatenate([np.empty(0, dtype=np.int64), *blocks])

    def nodes_of(self, elements: list[int]) -> list[int]:
        return [int(node) for _, table in self.elements for node in table[np.isin(table[:, 0], elements), 1:].flat]

    @property
    def points(self) -> Array:
        return self.position(np.concatenate([np.empty((0, 3)), *(points for _, points in self.nodes)]))

    def rows(self, nodes: Rows | list[int]) -> Rows:
        """The places of these nodes in `points`."""
        numbers = self.numbers("NSET")
        order = np.argsort(numbers)
        if len(repeated := numbers[order][1:][np.diff(numbers[order]) == 0]):
            raise InputError(f"node {repeated[0]} is defined twice; give each node of a part a number of its own")
        if len(missing := np.setdiff1d(nodes, numbers)):
            raise InputError(f"node {missing[0]} is used, but no *NODE block defines it; export the mesh again")
        return order[np.searchsorted(numbers[order], nodes)]

    def blocks(self) -> list[Block]:
        """The elements with their sets, and then the faces of the surfaces."""
        found, faces = [], []
        sets = {name: members for (kind, name), members in self.sets.items() if kind == "ELSET"}
        for kind, table in self.elements:
            nodes = self.rows(table[:, 1:])
            groups = {name: np.isin(table[:, 0], members) for name, members in sets.items() if name[0] != "_"}
            for name, members, label in self.surfaces:
                if not (chosen := np.isin(table[:, 0], members)).any():
                    continue
                if label in ("SPOS", "SNEG") or kind == "line":  # a shell is its own surface
                    groups[name] = chosen | groups.get(name, False)
                    continue
                for vertices in _faces(kind, label):
                    facet = {2: "line", 3: "triangle", 4: "quad"}[len(vertices)]
                    faces.append(vtk_block(facet, nodes[chosen][:, vertices], {name: np.arange(chosen.sum())}))
            found.append(vtk_block(kind, nodes, {name: np.flatnonzero(chosen) for name, chosen in groups.items()}))
        return [block for block in found + faces if len(block.nodes)]


def _too_long(row: list[float]) -> bool:
    """A node's three coordinates may be followed by the three cosines of a normal."""
    return len(row) != 7 and any(row[4:])


def _faces(kind: str, label: str) -> list[list[int]]:
    faces = [list(map(int, face)) for face in _FACES[kind].split()]
    if label == FREE_FACES:
        return faces
    if not re.fullmatch(rf"[SE][1-{len(faces)}]", label):
        raise InputError(f"a *SURFACE names the face {label}, but a {kind} has S1 to S{len(faces)}")
    return [faces[int(label[1]) - 1]]


def _kind(name: str) -> tuple[str, int]:
    for family, kinds in _FAMILIES.items():
        if (found := re.match(rf"(?:{family})(\d+)", name)) and int(found[1]) in kinds:
            return kinds[int(found[1])], int(found[1])
    raise InputError(f"elements of type {name} cannot be read; mesh with continuum elements, such as C3D10 or CPS3")
