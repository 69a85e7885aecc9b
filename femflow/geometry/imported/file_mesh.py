"""A file's mesh as one kind of cell, with its facets and its groups."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from femflow.arrays import Array, Mask
from femflow.errors import InputError
from femflow.geometry.imported.cells import SIMPLICES, Cells, Keys, keys_of, nodes_of, simplices
from femflow.geometry.imported.source import Block, Remarks, Rows, Source, corners_of, interpolation

#: Lengths below this share of the whole mesh are the round-off of a file.
ROUND_OFF = 1e-7


@dataclass
class FileMesh:
    """A file's whole mesh, on one rank and in the file's unit.

    A facet is known by its number, and a side is a cell's view of one.
    """

    cells: Cells
    #: How many cells of each shape the file has.
    shapes: dict[str, int]
    #: The cells, and the facets, of each group.
    regions: dict[str, Rows] = field(default_factory=dict)
    surfaces: dict[str, Rows] = field(default_factory=dict)
    #: Groups with elements that are no cell's facet.
    adrift: set[str] = field(default_factory=set)
    remarks: Remarks = field(default_factory=Remarks)
    #: How often its edges have been halved already.
    refinements: int = 0

    def __post_init__(self) -> None:
        keys = keys_of(self.cells.corners[:, self.cells.sides])
        self._keys, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
        #: [cell, side]
        self.facets: Rows = numbers.reshape(keys.shape)
        order, ends = np.argsort(numbers.ravel(), kind="stable"), np.cumsum(counts)
        #: The two cells at each facet, and which of their sides it is. On the boundary they are the same one.
        self.neighbours, self.side = np.divmod(order[np.column_stack([ends - counts, ends - 1])], keys.shape[1])
        self.outer: Mask = counts == 1
        if counts.max() > 2:
            raise InputError(f"cells overlap near {self.near(counts.argmax())}; mesh each region once")

    def find(self, keys: Keys) -> Rows:
        """The facets with these keys, or −1."""
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[found] == keys, found, -1)

    def vertices(self, facets: Rows) -> Array:
        """[facet, vertex, axis]"""
        return self.cells.positions[self.neighbours[facets, :1], self.cells.sides[self.side[facets, 0]]]

    def near(self, facet: int | np.integer) -> str:
        return place(self.vertices(np.array([facet]))[0].mean(axis=0))

    @cached_property
    def box(self) -> Array:
        """The lowest and the highest coordinates."""
        return np.array([self.cells.positions.min(axis=(0, 1)), self.cells.positions.max(axis=(0, 1))])

    @property
    def size(self) -> float:
        return float(np.ptp(self.box, axis=0).max())


def place(point: Array) -> str:
    return f"({', '.join(f'{x:.4g}' for x in point)})"


def components(first: Rows, second: Rows, count: int) -> Rows:
    """A number for each of `count` things, alike in those that a chain of these pairs joins."""
    roots = np.arange(count)  # in NumPy, as SciPy's takes a third of a second to import
    while (apart := roots[first] != roots[second]).any():
        first, second = first[apart], second[apart]
        np.minimum.at(roots, np.maximum(roots[first], roots[second]), np.minimum(roots[first], roots[second]))
        while not np.array_equal(further := roots[roots], roots):
            roots = further
    return np.unique(roots, return_inverse=True)[1].astype(np.int64)


def unify(source: Source) -> FileMesh:
    """A mesh of several kinds of cell, or of prisms or pyramids, is cut into simplices."""
    dim = max((block.dim for block in source.blocks), default=0)
    if dim < 2:
        raise InputError(
            "it has no 2D or 3D cells. Gmsh saves only what is in a physical group: "
            "add a Physical Surface (in 3D a Physical Volume) for the fluid, and mesh it. "
            "Of a pair of XDMF files, give the one with the cells"
        )
    if any(block.nodes.min() < 0 or block.nodes.max() >= len(source.points) for block in source.blocks):
        raise InputError("an element names a node that the file does not have; export the mesh again")
    blocks = [block for block in source.blocks if block.dim == dim]
    finite = (np.abs(source.points) < 1e40).all(axis=1)
    if not all(finite[block.nodes].all() for block in blocks):
        raise InputError("a node's coordinates are not finite numbers; export the mesh again")
    for block in blocks:
        _require_distinct_vertices(block, source.points)
    shapes = {block.shape for block in blocks}
    shape = shapes.pop() if shapes in ({"quadrilateral"}, {"hexahedron"}) else SIMPLICES[dim]
    degree = 1 + any(block.curved for block in blocks)
    parts = [_convert(block, source.points, shape, degree) for block in blocks]
    corners, positions = np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    # Gmsh's format 2.2 repeats an element for each group that it is in.
    _, first, numbers = np.unique(keys_of(corners), return_index=True, return_inverse=True)
    kept, numbers = np.sort(first), np.argsort(np.argsort(first))[numbers]
    cells = Cells(shape, degree, corners[kept], _flat(positions[kept], dim))
    counts: Counter[str] = Counter()
    regions: dict[str, list[Rows]] = {}
    start = 0
    for block, (own, _) in zip(blocks, parts, strict=True):
        rows = np.arange(start, start + len(own)).reshape(len(block.nodes), -1)
        counts[block.shape] += int(np.count_nonzero(kept[numbers[rows[:, 0]]] == rows[:, 0]))
        for name, members in block.groups.items():
            regions.setdefault(name, []).append(numbers[rows[members]].ravel())
        start += len(own)
    mesh = FileMesh(cells.straightened() if cells.bulge() < ROUND_OFF else cells, dict(counts), _joined(regions))
    mesh.surfaces, mesh.adrift = surfaces_of(mesh, source)
    if source.exact_facets and mesh.adrift:
        raise InputError(f"{min(mesh.adrift)} has elements that are no cell's face; export or copy the mesh again")
    mesh.remarks = source.remarks
    return mesh


def _require_distinct_vertices(block: Block, points: Array) -> None:
    corners = np.sort(block.corners, axis=1)
    if (collapsed := (np.diff(corners, axis=1) == 0).any(axis=1)).any():
        raise InputError(
            f"the {block.shape} near {place(points[corners[collapsed.argmax()]].mean(axis=0))} names a node twice; "
            "export collapsed cells as the triangles, prisms or tetrahedra that they are"
        )


def _convert(block: Block, points: Array, shape: str, degree: int) -> tuple[Rows, Array]:
    """The vertices and the node positions of the cells that a block's elements become, element by element."""
    corners, nodes = block.corners, points[block.nodes]
    if block.shape == shape:
        return corners, interpolation(shape, block.reference, nodes_of(shape, degree)) @ nodes
    pieces = simplices(block.shape, corners)
    patterns, which = np.unique(pieces.reshape(-1, pieces.shape[2]), axis=0, return_inverse=True)
    parents = np.repeat(np.arange(len(corners)), pieces.shape[1])
    positions = np.empty((len(parents), len(nodes_of(shape, degree)), 3))
    for number, pattern in enumerate(patterns):
        rows, targets = np.flatnonzero(which == number), nodes_of(shape, degree, corners_of(block.shape)[pattern])
        positions[rows] = interpolation(block.shape, block.reference, targets) @ nodes[parents[rows]]
    return corners[parents[:, None], patterns[which.ravel()]], positions


def _flat(positions: Array, dim: int) -> Array:
    extents = np.ptp(positions, axis=(0, 1))
    if dim == 2 and extents[2] > ROUND_OFF * extents.max():
        raise InputError(
            "it has only surface cells, and they are not parallel to the x–y plane. Turn a 2D mesh into that plane; "
            "for a 3D mesh add a Physical Volume, and mesh in 3D"
        )
    return positions[:, :, :dim]


def _joined(groups: dict[str, list[Rows]]) -> dict[str, Rows]:
    return {name: np.unique(np.concatenate(parts)) for name, parts in groups.items()}


def surfaces_of(mesh: FileMesh, source: Source) -> tuple[dict[str, Rows], set[str]]:
    """The facets of each of the source's groups, and the groups with elements that are no cell's facet."""
    cells, adrift = mesh.cells, set()
    found: dict[str, list[Rows]] = {}
    for block in source.blocks:
        if block.dim != cells.dim - 1:
            continue
        for name, members in block.groups.items():
            corners = block.corners[members]
            if cells.shape == "tetrahedron":
                corners = corners[np.arange(len(corners))[:, None, None], simplices(block.shape, corners)]
            facets = mesh.find(keys_of(corners).ravel())
            if (facets < 0).any():
                adrift.add(name)
            facets = facets[(facets >= 0) & (mesh.outer[facets] | (name not in source.outer_only))]
            if len(facets) or name in adrift:
                found.setdefault(name, []).append(facets)
    outer = np.flatnonzero(mesh.outer)
    vertices = cells.corners[mesh.neighbours[outer, :1], cells.sides[mesh.side[outer, 0]]]
    for name, nodes in source.node_groups.items():
        facets = outer[np.isin(vertices, nodes).all(axis=1)]
        if len(facets) and name not in found and name not in mesh.regions:
            found[name] = [facets]
    return _joined(found), adrift
