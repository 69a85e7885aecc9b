"""Cells that a file gives only by their faces, as finite-volume codes do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.cells import Keys, keys_of
from femflow.geometry.imported.file_mesh import place
from femflow.geometry.imported.parsing import Damaged, members
from femflow.geometry.imported.source import Block, Rows, entities_of
from femflow.geometry.imported.vtk_cells import vtk_block

_FACE_KINDS = {2: "line", 3: "triangle", 4: "quad"}
#: For each kind of cell: how many of its faces have 2, 3 and 4 vertices, and how many its base has.
_CELL_KINDS = {
    "triangle": ((3, 0, 0), 2),
    "quad": ((4, 0, 0), 2),
    "tetra": ((0, 4, 0), 3),
    "pyramid": ((0, 4, 1), 4),
    "wedge": ((0, 2, 3), 3),
    "hexahedron": ((0, 0, 6), 4),
}
_WITH_APEX = ("triangle", "tetra", "pyramid")
#: So many cells are rebuilt at a time, to stay in the processor's cache.
_BATCH = 20_000


@dataclass
class Faces:
    """Polygons, or in 2D edges."""

    #: [face, 4], in order round the face. A face with fewer vertices repeats its last.
    vertices: Rows
    sizes: Rows

    @classmethod
    def from_lists(cls, values: Rows, starts: Rows, sizes: Rows) -> Faces:
        """The faces whose vertices stand in `values`, from each of `starts` on."""
        if (sizes < 2).any() or (starts < 0).any() or (starts + sizes > len(values)).any():
            raise Damaged("a face lacks its vertices")
        if many := np.count_nonzero(sizes > 4):
            raise polyhedra(f"{many:,} of its faces have more than four vertices")
        return cls(values[starts[:, None] + np.minimum(np.arange(4), sizes[:, None] - 1)], sizes)

    @classmethod
    def joined(cls, parts: list[Faces]) -> Faces:
        return cls(np.concatenate([part.vertices for part in parts]), np.concatenate([part.sizes for part in parts]))

    def __len__(self) -> int:
        return len(self.sizes)

    def blocks(self, groups: Mapping[str, Rows]) -> list[Block]:
        """The faces that are in these groups, as elements."""
        wanted, found = np.zeros(len(self), dtype=bool), []
        for rows in groups.values():
            wanted[rows] = True
        for size, kind in _FACE_KINDS.items():
            if len(rows := np.flatnonzero(wanted & (self.sizes == size))):
                found.append(vtk_block(kind, self.vertices[rows, :size], members(rows, groups)))
        return found

    def keys(self) -> Keys:
        keys = np.empty(len(self), dtype=np.uint64)
        for size in _FACE_KINDS:
            keys[self.sizes == size] = keys_of(self.vertices[self.sizes == size, :size])
        return keys


def polyhedra(finding: str) -> InputError:
    return InputError(
        f"{finding}. General polyhedra and polygons, and cells with hanging nodes, cannot be used; mesh with "
        "tetrahedra, hexahedra, prisms and pyramids, or in 2D with triangles and quadrilaterals, that meet face to face"
    )


def cells_from(points: Array, faces: Faces, sides: Rows, cells: Rows, groups: Mapping[str, Rows]) -> list[Block]:
    """The cells, where face `sides[i]` bounds the cell with the label `cells[i]`. `groups` holds such labels."""
    if not len(cells):
        raise Damaged("it has no cells")
    if faces.vertices.min() < 0 or faces.vertices.max() >= len(points):
        raise Damaged("a face names a node that the file does not have")
    order = np.argsort(cells, kind="stable")
    labels, starts = np.unique(cells[order], return_index=True)
    sides, keys = sides[order], faces.keys()
    counts = np.column_stack([np.add.reduceat(faces.sizes[sides] == size, starts, dtype=int) for size in _FACE_KINDS])
    blocks, sound = [], np.zeros(len(labels), dtype=bool)
    for kind, (numbers, _) in _CELL_KINDS.items():
        if not len(rows := np.flatnonzero((counts == numbers).all(axis=1))):
            continue
        own = sides[starts[rows, None] + np.arange(sum(numbers))]
        nodes = np.vstack([_corners(kind, faces, own[first : first + _BATCH]) for first in range(0, len(own), _BATCH)])
        blocks.append(block := vtk_block(kind, nodes, members(labels[rows], groups)))
        corners = block.corners
        rebuilt = np.column_stack([keys_of(corners[:, side]) for side in entities_of(block.shape)[-2]])
        sound[rows] = (np.sort(rebuilt, axis=1) == np.sort(keys[own], axis=1)).all(axis=1)
    if not sound.all():
        first = sound.argmin()
        own = sides[starts[first] : starts[first] + counts[first].sum()]
        where = place(points[np.unique(faces.vertices[own])].mean(axis=0))
        if not _is_closed(faces, own):
            raise Damaged(f"the faces of the cell near {where} do not close it")
        raise polyhedra(
            f"{np.count_nonzero(~sound):,} cells are of no usual shape, such as one of {len(own)} faces near {where}"
        )
    return blocks


def _corners(kind: str, faces: Faces, own: Rows) -> Rows:
    """In VTK's order: one face as the base, and then the apex or the far end of each edge that leaves the base."""
    size = _CELL_KINDS[kind][1]
    base = faces.vertices[own[np.arange(len(own)), (faces.sizes[own] == size).argmax(axis=1)], :size]
    rings = faces.vertices[own]
    beyond = np.where(np.logical_or.reduce([rings == base[:, k, None, None] for k in range(size)]), -1, rings)
    if kind in _WITH_APEX:
        return np.column_stack([base, beyond.max(axis=(1, 2))])
    neighbours = np.maximum(np.roll(beyond, 1, axis=2), np.roll(beyond, -1, axis=2))
    top = [np.where(rings == base[:, k, None, None], neighbours, -1).max(axis=(1, 2)) for k in range(size)]
    return np.column_stack([base, *(top[::-1] if kind == "quad" else top)])


def _is_closed(faces: Faces, own: Rows) -> bool:
    """Whether two of these faces meet at each of their edges, or in 2D at each of their ends."""
    rims: Counter[frozenset[int]] = Counter()
    for vertices, size in zip(faces.vertices[own].tolist(), faces.sizes[own].tolist(), strict=True):
        rims.update(
            frozenset([vertices[k]] if size == 2 else [vertices[k], vertices[(k + 1) % size]]) for k in range(size)
        )
    return set(rims.values()) == {2}
