"""Read the mesh of a Fluent .msh or .cas file. meshio builds no cells from its faces, and keeps no names."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.face_cells import Faces, cells_from, polyhedra
from femflow.geometry.imported.fluent_sections import Section, is_fluent, sections
from femflow.geometry.imported.hdf5_files import SIGNATURE
from femflow.geometry.imported.joining import join_nodes
from femflow.geometry.imported.parsing import (
    Damaged,
    Labels,
    add_to,
    content_of,
    in_space,
    name_from,
    read_as,
    record_starts,
    require_count,
)
from femflow.geometry.imported.source import BoundaryType, Remarks, Rows, Source

_DIMENSION, _NODES, _CELLS, _FACES, _PAIRS, _SETTINGS = 2, 10, 12, 13, 18, 37
_ZONES, _TREES, _INTERFACES = (39, 45), (58, 59), (61, 62)
#: Comments, the machine, counts and partitions: nothing that a mesh depends on.
_OF_NO_EFFECT = (0, 1, 4, 33, 40)
#: A face zone's type by the number in its header, for a file that names none.
_TYPES = {2: "interior", 3: "wall", 4: "pressure-inlet", 5: "pressure-outlet", 7: "symmetry", 8: "shadow"}
_TYPES |= {9: "pressure-far-field", 10: "velocity-inlet", 12: "periodic", 14: "porous-jump", 20: "mass-flow-inlet"}
_TYPES |= {24: "interface", 31: "parent", 36: "outflow", 37: "axis"}
_ROLES = {
    **dict.fromkeys(["velocity-inlet", "mass-flow-inlet", "pressure-inlet", "inlet-vent", "intake-fan"], "inlet"),
    **dict.fromkeys(["pressure-outlet", "outflow", "outlet-vent", "exhaust-fan", "mass-flow-outlet"], "outlet"),
    **{word: word for word in ("wall", "symmetry", "axis")},
}
_NON_CONFORMAL = (
    "non-conformal interfaces cannot be used. Share the bodies' topology before meshing, or fuse zones that match "
    "node to node with /mesh/modify-zones/fuse-face-zones"
)
_REFUSED = {
    **dict.fromkeys(
        ["periodic", "shadow"],
        "periodic boundaries cannot be used. Part the pair with /mesh/modify-zones/slit-periodic, "
        "and make each an inlet, an outlet or a plane of symmetry",
    ),
    "interface": _NON_CONFORMAL,
    "overset": "overset meshes cannot be used; mesh the whole domain as one",
}


@dataclass
class _Zone:
    number: int
    name: str
    type: str


@dataclass
class _File:
    """The sections of each kind, and the names and types that the file gives its zones."""

    sections: defaultdict[int, list[Section]]
    remarks: Remarks
    zones: dict[int, _Zone] = field(default_factory=dict)
    unnamed: list[str] = field(default_factory=list)

    def parts(self, kind: int) -> list[tuple[Section, list[int]]]:
        """The sections with their headers, without those of zone 0, which only declare the totals."""
        found = [(section, section.numbers()) for section in self.sections[kind]]
        return [(section, header) for section, header in found if header[0] and header[2] >= header[1]]

    def zone(self, number: int, default: str) -> _Zone:
        if number not in self.zones:
            self.zones[number] = _Zone(number, f"{default}-{number}", default)
            self.unnamed.append(self.zones[number].name)
        return self.zones[number]


def read_fluent(path: Path) -> Source:
    content = content_of(path)
    if content.startswith(SIGNATURE):
        raise cff_refusal()
    with read_as("Fluent file"):
        if not is_fluent(content):
            raise Damaged("it does not start with a section such as (0 …)")
        file = _File(defaultdict(list), Remarks(format="Fluent"))
        for section in sections(content):
            file.sections[section.kind].append(section)
        for section in (*file.sections[_NODES], *file.sections[_CELLS], *file.sections[_FACES]):
            _, first, last, *_ = section.numbers()
            if last - first > len(content):
                raise Damaged(f"{section.title} announces {last - first + 1:,} entries, which the file has no room for")
        return _source(file)


def is_fluent_file(path: Path) -> bool:
    """Fluent and Gmsh both call a mesh .msh."""
    return is_fluent(content := content_of(path)) or content.startswith(SIGNATURE)


def cff_refusal() -> InputError:
    return InputError(
        "Fluent's HDF5 files (CFF, .cas.h5 and .msh.h5) cannot be read. In Fluent enter /file/cff-files no, "
        "or choose the legacy file type, and write it again as .cas or .msh"
    )


def _source(file: _File) -> Source:
    for number, kind, name, *_ in (section.header for index in _ZONES for section in file.sections[index]):
        file.zones[int(number)] = _Zone(int(number), name_from(name), name_from(kind))  # this number is decimal
    if any(file.sections[index] for index in _TREES):
        raise polyhedra("it has been adapted with hanging nodes")
    if any(file.sections[index] for index in _INTERFACES):
        raise InputError(f"it has a mesh interface, and {_NON_CONFORMAL}")
    points, nodes = _nodes(file)
    faces, beside, zones = _faces(file)
    faces.vertices = nodes.rows(faces.vertices)
    sides, column = np.nonzero(beside)
    if not len(sides):
        raise InputError("it is a surface mesh, without cells; fill it with a volume mesh, and write that")
    cells = beside[sides, column]
    blocks = cells_from(points, faces, sides, cells, _cell_zones(file, np.unique(cells)))
    groups, shadows = _boundaries(file, zones, beside)
    source = Source(points, blocks + faces.blocks(groups), remarks=file.remarks)
    if len(shadows):
        join_nodes(source, faces.vertices[shadows].ravel())
    _describe(file)
    return source


def _nodes(file: _File) -> tuple[Array, Labels]:
    stated = [int(section.body) for section in file.sections[_DIMENSION]]
    points, labels = [np.empty((0, 3))], [np.empty(0, dtype=np.int64)]
    for section, (_, first, last, *rest) in file.parts(_NODES):
        dim, values = next((n for n in (*rest[1:][::-1], *stated) if n in (2, 3)), 3), section.reals()
        require_count(len(values) / dim, last - first + 1, f"nodes in {section.title}")
        points.append(in_space(values.reshape(-1, dim)))
        labels.append(np.arange(first, last + 1))
    return np.concatenate(points), Labels(np.concatenate(labels), "node")


def _faces(file: _File) -> tuple[Faces, Rows, dict[int, Rows]]:
    """Also the cells on each face's two sides, with 0 for none; and the faces of each zone."""
    parts, beside, owners = [], [], []
    for section, (number, first, last, condition, *rest) in file.parts(_FACES):
        zone = file.zone(number, "interface" if condition > 1000 else _TYPES.get(condition, "zone"))
        if zone.type in _REFUSED:
            raise InputError(f"its zone {zone.name} is of the type {zone.type}, and {_REFUSED[zone.type]}")
        values, size = section.integers(), rest[0] if rest else 0
        if size in (2, 3, 4):
            require_count(len(values) / (size + 2), last - first + 1, f"faces in {zone.name}")
            starts = np.arange(0, len(values), size + 2)
            sizes = np.full(len(starts), size)
        else:  # each face starts with its number of nodes
            starts = record_starts(values, lambda numbers, start: numbers[start] + 3, f"the zone {zone.name}") + 1
            require_count(len(starts), last - first + 1, f"faces in {zone.name}")
            sizes = values[starts - 1]
        parts.append(Faces.from_lists(values, starts, sizes))
        beside.append(values[(starts + sizes)[:, None] + [0, 1]])
        owners.append(number)
    if not parts:
        raise Damaged("it has no faces")
    zones: dict[int, Rows] = {}
    for number, part, end in zip(owners, parts, np.cumsum([len(part) for part in parts]), strict=True):
        zones[number] = np.concatenate([zones.get(number, np.empty(0, dtype=int)), np.arange(end - len(part), end)])
    return Faces.joined(parts), np.concatenate(beside), zones


def _cell_zones(file: _File, cells: Rows) -> dict[str, Rows]:
    groups: dict[str, Rows] = {}
    for _, (number, first, last, state, *_) in file.parts(_CELLS):
        zone = file.zone(number, {0: "dead", 17: "solid"}.get(state, "fluid"))
        if zone.type == "dead":
            raise InputError(f"its cell zone {zone.name} is dead; delete it, or make it a fluid or a solid")
        own = cells[np.searchsorted(cells, first) : np.searchsorted(cells, last, side="right")]
        require_count(len(own), last - first + 1, f"cells in {zone.name}")
        add_to(groups, zone.name, own)
        if zone.type == "solid":
            file.remarks.solids.add(zone.name)
    if sum(map(len, groups.values())) != len(cells):
        raise Damaged("its faces name cells that are in no zone")
    return groups


def _boundaries(file: _File, zones: dict[int, Rows], beside: Rows) -> tuple[dict[str, Rows], Rows]:
    """The faces of each zone that can take a condition, and those of all walls with a shadow and of their shadows."""
    groups: dict[str, Rows] = {}
    walls, interior, notes = _walls_of_shadows(file, zones), [], file.remarks.notes
    for number, faces in zones.items():
        zone, cells = file.zones[number], np.count_nonzero(beside[faces], axis=1)
        if number in walls:
            notes.append(f"{file.zones[walls[number]].name} and its shadow {zone.name} are one wall, by the first name")
        elif not cells.any():
            file.remarks.warnings.append(f"the zone {zone.name} touches no cell, and is left out")
        elif zone.type == "interior" and cells.min() == 2:
            interior.append(zone.name)
        else:
            add_to(groups, zone.name, faces[cells < 2] if zone.type == "interior" else faces)
            file.remarks.types[zone.name] = BoundaryType(zone.type, _ROLES.get(zone.type))
    if interior:
        notes.append(f"Interior zones need no condition: {', '.join(interior)}")
    return groups, np.concatenate(
        [np.empty(0, dtype=int), *(zones[number] for pair in walls.items() for number in pair)]
    )


def _walls_of_shadows(file: _File, zones: dict[int, Rows]) -> dict[int, int]:
    """Fluent splits a wall with cells on both sides in two. A list of pairs, or else their names, tie them."""
    walls = {file.zones[number].name: number for number in zones if file.zones[number].type == "wall"}
    pairs = [(walls.get(name.removesuffix("-shadow")), number) for name, number in walls.items()]
    found = {shadow: wall for wall, shadow in pairs if wall is not None and wall != shadow}
    for _, _, wall, shadow, *_ in (section.numbers() for section in file.sections[_PAIRS]):
        if not {wall, shadow} <= set(walls.values()):
            raise InputError(f"it pairs the faces of zones {wall} and {shadow}, and {_REFUSED['periodic']}")
        if wall not in found:
            found[shadow] = wall
    return {shadow: wall for shadow, wall in found.items() if len(zones[shadow]) == len(zones[wall])}


def _describe(file: _File) -> None:
    remarks, settings = file.remarks, b" ".join(section.body for section in file.sections[_SETTINGS])
    if file.unnamed:
        remarks.warnings.append(
            f"the file gives no names to the zones that are called {', '.join(file.unnamed)} here; "
            "if they had names, the file is cut short"
        )
    if file.sections[_SETTINGS]:
        remarks.unit = "m"  # the solver keeps a case in metres, whatever unit it shows
        remarks.notes.append("The case's models, materials and boundary values are not read")
    if re.search(rb"\(rp-axi\? +(\. +)?#t\)", settings):
        remarks.axisymmetric_type = "2D axisymmetric"
    read = {_DIMENSION, _NODES, _CELLS, _FACES, _PAIRS, _SETTINGS, *_ZONES, *_OF_NO_EFFECT}
    if others := sorted(kind for kind, found in file.sections.items() if found and kind not in read):
        remarks.notes.append(f"Sections that hold no cells are left out: {', '.join(map(str, others))}")
