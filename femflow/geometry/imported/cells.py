"""A mesh of one kind of cell, in which each cell carries its own shape. That makes splitting it simple."""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array
from femflow.geometry.imported.source import Rows, corners_of, entities_of, interpolation

type Keys = NDArray[np.uint64]

SIMPLICES = {1: "interval", 2: "triangle", 3: "tetrahedron"}


def keys_of(vertices: Rows) -> Keys:
    """One number for each set of vertices along the last axis, whatever their order (sums of SplitMix64)."""
    mixed = (vertices.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed ^ (mixed >> np.uint64(31))).sum(axis=-1, dtype=np.uint64)


@functools.cache
def supports(shape: str, degree: int) -> list[list[int]]:
    """The vertices that each node lies between, in DOLFINx's order of nodes."""
    entities = [entity for level in entities_of(shape) for entity in level]
    return [entity for entity in entities if len(entity) == 1 or (degree == 2 and _has_centre(shape, entity))]


def nodes_on_sides(shape: str, degree: int) -> NDArray[np.bool_]:
    """[side, node]: whether the node lies on that facet of the cell."""
    return np.array([[set(node) <= set(side) for node in supports(shape, degree)] for side in entities_of(shape)[-2]])


def _has_centre(shape: str, entity: list[int]) -> bool:
    return len(entity) == 2 or shape not in SIMPLICES.values()


def nodes_of(shape: str, degree: int, corners: Array | None = None) -> Array:
    """The nodes of the reference cell, or of a straight cell with these corners."""
    corners = corners_of(shape) if corners is None else corners
    return np.array([corners[entity].mean(axis=0) for entity in supports(shape, degree)])


@dataclass
class Cells:
    shape: str
    degree: int
    #: The numbers of each cell's vertices.
    corners: Rows
    #: [cell, node, axis]
    positions: Array

    def __len__(self) -> int:
        return len(self.corners)

    @property
    def dim(self) -> int:
        return corners_of(self.shape).shape[1]

    @property
    def sides(self) -> Rows:
        """The vertices of each facet of the reference cell."""
        return np.array(entities_of(self.shape)[-2])

    def numbered(self, degree: int) -> tuple[Rows, Rows]:
        """A number for each node of each cell, counted along the cells; and where each number first stands."""
        keys = np.column_stack([keys_of(self.corners[:, entity]) for entity in supports(self.shape, degree)])
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return np.argsort(order)[numbers].reshape(keys.shape), first[order]

    def at(self, targets: Array) -> Array:
        """Where points of the reference cell are in each cell."""
        return interpolation(self.shape, nodes_of(self.shape, self.degree), targets) @ self.positions

    def subset(self, rows: Rows | list[int]) -> Cells:
        return Cells(self.shape, self.degree, self.corners[rows], self.positions[rows])

    def straightened(self) -> Cells:
        return Cells(self.shape, 1, self.corners, self.positions[:, : self.corners.shape[1]])

    def bulge(self) -> float:
        """How far any node is from where a straight cell has it, over the size of that cell."""
        offsets = np.abs(self.straightened().at(nodes_of(self.shape, self.degree)) - self.positions).max(axis=(1, 2))
        return float((offsets / np.maximum(np.ptp(self.positions, axis=1).max(axis=1), 1e-300)).max())


def simplices(shape: str, corners: Rows) -> Rows:
    """Each element as simplices, [element, simplex, its vertices in the element's own numbers].

    An element is a cone from its lowest-numbered vertex over the facets that lack it. So a quadrilateral face is
    always cut through its lowest vertex, and neighbours agree (Dompierre et al. 1999).
    """
    count, size = corners.shape
    dim = corners_of(shape).shape[1]
    if size == dim + 1:
        return np.broadcast_to(np.arange(size), (count, 1, size))
    pieces = {"quadrilateral": 2, "pyramid": 2, "prism": 3, "hexahedron": 6}[shape]
    found, lowest = np.empty((count, pieces, dim + 1), dtype=np.int64), corners.argmin(axis=1)
    for apex in range(size):
        rows = np.flatnonzero(lowest == apex)
        far = [np.array(side) for side in entities_of(shape)[-2] if apex not in side]
        kinds = {2: "interval", 3: "triangle", 4: "quadrilateral"}
        found[rows, :, 0] = apex
        found[rows, :, 1:] = np.hstack([side[simplices(kinds[len(side)], corners[rows][:, side])] for side in far])
    return found


def halved(cells: Cells) -> tuple[Cells, Rows, Rows]:
    """Every edge cut in two. Also each new cell's parent, and for each of its facets the parent's, or −1."""
    numbers, _ = cells.numbered(2)
    places = nodes_of(cells.shape, 2)
    on_side = nodes_on_sides(cells.shape, 2)
    corners, positions, parents, sides = [], [], [], []
    for rows, children in _patterns(cells):
        part = cells.subset(rows)
        for child in children:
            within = on_side[:, child[cells.sides]].all(axis=2)
            corners.append(numbers[rows][:, child])
            positions.append(part.at(nodes_of(cells.shape, cells.degree, places[child])))
            parents.append(rows)
            sides.append(np.tile(np.where(within.any(axis=0), within.argmax(axis=0), -1), (len(rows), 1)))
    finer = Cells(cells.shape, cells.degree, np.concatenate(corners), np.concatenate(positions))
    return finer, np.concatenate(parents), np.concatenate(sides)


def _patterns(cells: Cells) -> list[tuple[Rows, Rows]]:
    """Rows of cells, and the second-order nodes that are the vertices of their children."""
    places, vertices = nodes_of(cells.shape, 2), corners_of(cells.shape)
    everyone = np.arange(len(cells))
    at_corners = [np.abs((vertex + vertices)[:, None] / 2 - places).sum(axis=2).argmin(axis=1) for vertex in vertices]
    if cells.shape == "triangle":
        return [(everyone, np.array([*at_corners, [3, 4, 5]]))]
    if cells.shape != "tetrahedron":
        return [(everyone, np.array(at_corners))]
    # An octahedron is left in the middle. Cutting it along its shortest diagonal keeps the cells from degrading.
    diagonals = [(4, 9), (5, 8), (6, 7)]
    nodes = cells.at(places)
    lengths = [np.linalg.norm(nodes[:, a] - nodes[:, b], axis=1) * (1 + 1e-9 * a) for a, b in diagonals]
    shortest, found = np.argmin(lengths, axis=0), []
    for number, diagonal in enumerate(diagonals):
        around = itertools.product(*(other for other in diagonals if other != diagonal))
        inner = [[*diagonal, *pair] for pair in around]
        found.append((np.flatnonzero(shortest == number), np.array([*at_corners, *inner])))
    return found
