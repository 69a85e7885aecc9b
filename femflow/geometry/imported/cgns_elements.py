"""The elements of a CGNS zone, structured or not, with the groups that its boundary conditions make."""

from __future__ import annotations

import itertools
import math

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.cgns_nodes import Node
from femflow.geometry.imported.face_cells import Faces, cells_from, polyhedra
from femflow.geometry.imported.parsing import Damaged, Labels, add_to, members, record_starts, require_count
from femflow.geometry.imported.source import Block, Rows, Source, corners_of
from femflow.geometry.imported.vtk_cells import vtk_block

_MIXED, _NGON, _NFACE = 20, 22, 23
#: By ElementType_t: the kind, and the number of nodes.
_KINDS = {2: ("node", 1), 3: ("line", 2), 4: ("line", 3), 5: ("triangle", 3), 6: ("triangle", 6), 7: ("quad", 4)}
_KINDS |= {8: ("quad", 8), 9: ("quad", 9), 10: ("tetra", 4), 11: ("tetra", 10), 12: ("pyramid", 5)}
_KINDS |= {21: ("pyramid", 13), 13: ("pyramid", 14), 14: ("wedge", 6), 15: ("wedge", 15), 16: ("wedge", 18)}
_KINDS |= {17: ("hexahedron", 8), 18: ("hexahedron", 20), 19: ("hexahedron", 27)}
#: The nodes in VTK's order, where CGNS has another: it lists the upright edges before those of the top.
_ORDERS = {
    "wedge": [*range(9), 12, 13, 14, 9, 10, 11, 15, 16, 17],
    "hexahedron": [*range(12), *range(16, 20), *range(12, 16), 24, 22, 21, 23, 20, 25, 26],
}
_BOXES = {1: "interval", 2: "quadrilateral", 3: "hexahedron"}

#: Each boundary condition or subregion, under each of its names.
type Patches = list[tuple[str, Node]]


def structured(zone: Node, points: Array, patches: Patches) -> Source:
    shape = zone.integers[: len(zone.value) // 3]
    require_count(len(points), math.prod(shape.tolist()), f"nodes in {zone.name}")
    grid = np.arange(len(points)).reshape(shape, order="F")
    source = Source(points, [_boxes(grid)])
    for name, patch in patches:
        location, listed = patch.text_of("GridLocation_t", "Vertex"), patch.named("PointList")
        if listed and location == "Vertex":
            add_to(source.node_groups, name, grid[tuple(listed.integers.reshape(-1, grid.ndim).T - 1)])
            continue
        if listed or location == "CellCenter":
            raise InputError(f"{name} is given at {location} in a structured zone; export it as a range of vertices")
        low, high = np.sort(patch["PointRange"].integers.reshape(2, grid.ndim), axis=0)
        flat = np.flatnonzero(low == high)
        if location != "Vertex":  # a range of faces, which have one more vertex along each side
            normal = (
                "IJK".index(location[0]) if location[0] in "IJK" else flat[np.argmax(high[flat] % shape[flat] <= 1)]
            )
            high = high + (np.arange(grid.ndim) != normal)
        if (low < 1).any() or (high > shape).any():
            raise Damaged(f"the range of {name} is outside {zone.name}")
        if (slab := grid[tuple(map(slice, low - 1, high))].squeeze()).ndim == grid.ndim - 1:
            source.blocks.append(block := _boxes(slab))
            block.groups[name] = np.arange(len(block.nodes))
        else:
            add_to(source.node_groups, name, slab.ravel())
    return source


def _boxes(grid: Rows) -> Block:
    """The cells of a lattice of nodes."""
    reference = corners_of(_BOXES[grid.ndim])
    shifted = [grid[tuple(slice(1, None) if step else slice(-1) for step in corner)] for corner in reference]
    return Block(_BOXES[grid.ndim], reference, np.column_stack([nodes.ravel() for nodes in shifted]))


def unstructured(zone: Node, points: Array, patches: Patches, dim: int) -> Source:
    require_count(len(points), int(zone.integers[0]), f"nodes in {zone.name}")
    sections = zone.labelled("Elements_t")
    labels = [_labels(section) for section in sections]
    known, source = Labels(np.concatenate([np.empty(0, dtype=int), *labels]), "element"), Source(points, [])
    groups: dict[str, Rows] = {}
    for name, patch in patches:
        kind, given = _members(patch, len(points) + sum(map(len, labels)))
        if kind == "nodes":
            add_to(source.node_groups, name, Labels(np.arange(1, len(points) + 1), "node").rows(given))
        else:
            known.rows(given)
            add_to(groups, name, given)
    # Many programs name a boundary or a region by its section alone.
    taken = np.concatenate([np.empty(0, dtype=int), *groups.values()])
    for section, own in zip(sections, labels, strict=True):
        if section.name not in groups and not np.isin(own, taken).any():
            groups[section.name] = own
            source.outer_only.add(section.name)
    pairs = list(zip(sections, labels, strict=True))
    for section, own in (pair for pair in pairs if pair[0].integers[0] not in (_NGON, _NFACE)):
        source.blocks += _blocks(section, own, groups)
    if polygons := [pair for pair in pairs if pair[0].integers[0] == _NGON]:
        source.blocks += _by_faces(
            points, polygons, [pair for pair in pairs if pair[0].integers[0] == _NFACE], groups, dim
        )
    cells = sum(len(block.nodes) for block in source.blocks if block.dim == dim)
    require_count(cells, int(zone.integers[1]), f"cells in {zone.name}")
    return source


def _labels(section: Node) -> Rows:
    first, last = section["ElementRange"].integers.tolist()
    if last - first >= len(section["ElementConnectivity"].value):
        raise Damaged(f"{section.name} announces {last - first + 1:,} elements, and holds fewer")
    return np.arange(first, last + 1)


def _members(patch: Node, most: int) -> tuple[str, Rows]:
    """Whether a patch has "nodes" or "elements", and their labels."""
    given = next(iter(patch.labelled("IndexArray_t", "IndexRange_t")), None)
    given = next(filter(None, map(patch.named, ("PointList", "PointRange", "ElementList", "ElementRange"))), given)
    if given is None:
        raise Damaged(f"{patch.name} has no PointList or PointRange")
    at_nodes = given.name.startswith("Point") and patch.text_of("GridLocation_t", "Vertex") == "Vertex"
    labels = given.integers
    if given.name.endswith("Range"):
        first, last = labels.tolist()
        labels = np.arange(first, min(last, first + most) + 1)
    return "nodes" if at_nodes else "elements", labels


def _kind(number: int) -> tuple[str, int]:
    if number not in _KINDS:
        raise InputError(f"its elements of ElementType_t {number} cannot be read; export first- or second-order ones")
    return _KINDS[number]


def _blocks(section: Node, labels: Rows, groups: dict[str, Rows]) -> list[Block]:
    values, number = section["ElementConnectivity"].integers, int(section.integers[0])
    if number == _MIXED:  # each element starts with its type
        starts = record_starts(values, lambda numbers, start: 1 + _kind(numbers[start])[1], section.name) + 1
        types = values[starts - 1]
    else:
        starts = np.arange(0, len(values) - _kind(number)[1] + 1, _kind(number)[1])
        types = np.full(len(starts), number)
    require_count(len(starts), len(labels), f"elements in {section.name}")
    blocks = []
    for number in np.unique(types).tolist():
        (kind, size), own = _KINDS[number], types == number
        if kind != "node":
            nodes = values[starts[own, None] + np.array(_ORDERS.get(kind, range(size)))[:size]] - 1
            blocks.append(vtk_block(kind, nodes, members(labels[own], groups)))
    return blocks


def _lists(section: Node, count: int) -> tuple[Rows, Rows, Rows]:
    """The numbers of a section of polygons or polyhedra, and where each element's begin and how many they are."""
    values = section["ElementConnectivity"].integers
    if offsets := section.named("ElementStartOffset"):
        starts, sizes = offsets.integers[:-1], np.diff(offsets.integers)
    else:  # before version 4, each element starts with its count
        starts = record_starts(values, lambda numbers, start: numbers[start] + 1, section.name) + 1
        sizes = values[starts - 1]
    require_count(len(starts), count, f"elements in {section.name}")
    if (sizes < 0).any() or (starts < 0).any() or (starts + sizes > len(values)).any():
        raise Damaged(f"the offsets of {section.name} do not fit it")
    return values, starts, sizes


def _by_faces(
    points: Array, polygons: list[tuple[Node, Rows]], solids: list[tuple[Node, Rows]], groups: dict[str, Rows], dim: int
) -> list[Block]:
    """Cells of the usual shapes that are stored as general ones, as Fluent and STAR-CCM+ export them."""
    faces = Faces.joined([Faces.from_lists(*_lists(section, len(own))) for section, own in polygons])
    faces.vertices -= 1
    labels = np.concatenate([own for _, own in polygons])
    named = members(labels, groups)
    if dim == 2 and faces.sizes.min() > 2:  # the polygons are the cells
        return faces.blocks(named)
    sides, cells = [], []
    for section, own in solids:
        values, starts, sizes = _lists(section, len(own))
        if sizes.max() > 6:
            raise polyhedra(f"{np.count_nonzero(sizes > 6):,} cells of {section.name} have more than six faces")
        rows, columns = np.nonzero(np.arange(6) < sizes[:, None])
        sides.append(Labels(labels, "face").rows(np.abs(values[starts[rows] + columns])))
        cells.append(own[rows])
    if not solids:
        parents = np.vstack([section["ParentElements"].integers.reshape(2, -1).T for section, _ in polygons])
        sides, cells = [np.nonzero(parents)[0]], [parents[parents != 0]]
    found = cells_from(points, faces, np.concatenate(sides), np.concatenate(cells), groups)
    return list(itertools.chain(found, faces.blocks(named)))
