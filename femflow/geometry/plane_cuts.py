"""Quadrature rules on the cuts that planes at right angles to an axis make through quadratic cells.

A rule integrates over the cut, per metre along the axis: it gives the derivative, by the plane's position, of the
integral over all that lies upstream. For a cell that is the integral over the section. For a wall's facet it is that
over the perimeter, weighted by the wall's area.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import basix
import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported.source import Rows

#: A vertex this near to a plane, as a share of the length, lies on it. A file's coordinates are rounded.
_SNAP, _SNAP_AT_ENDS = 1e-7, 1e-5
#: By dimension: the degree of the rule, and the parts along an edge of a cell that is curved along the axis.
_DEGREE, _PARTS = {2: 8, 3: 5}, {1: 8, 2: 4, 3: 2}
#: By dimension and by how many vertices of a simplex lie upstream: the cut's simplices, each vertex on an edge.
_CUTS = {
    (1, 1): [[(0, 1)]],
    (2, 1): [[(0, 1), (0, 2)]],
    (2, 2): [[(0, 2), (1, 2)]],
    (3, 1): [[(0, 1), (0, 2), (0, 3)]],
    (3, 2): [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    (3, 3): [[(0, 3), (1, 3), (2, 3)]],
}


@functools.cache
def quadratic_element(shape: str) -> basix.finite_element.FiniteElement:
    return basix.create_element(basix.ElementFamily.P, basix.CellType[shape], 2, basix.LagrangeVariant.equispaced)


class Cut(NamedTuple):
    """A rule's points: the nodes of the cell that each is in, their shape functions there, and its weight."""

    nodes: Rows
    shapes: Array
    weights: Array

    def at_points(self, values: Array) -> Array:
        """From [node, field] to [point, field]."""
        return np.einsum("pn,pnf->pf", self.shapes, values[self.nodes])


class PlaneCuts:
    """Of `cells` [cell, node] of one `shape`. `distances` are those of all `points` along an axis of this `length`."""

    def __init__(self, shape: str, cells: Rows, points: Array, distances: Array, length: float, revolved: bool) -> None:
        self._shape, self._cells, self._points, self._length, self._revolved = shape, cells, points, length, revolved
        element, along = quadratic_element(shape), distances[cells]
        reference = np.asarray(element.points)
        linear = np.column_stack([reference, np.ones(len(reference))])
        affine = np.abs(along - along @ (linear @ np.linalg.pinv(linear))).max(axis=1, initial=0) < _SNAP * length
        self._dim = dim = reference.shape[1]
        #: Simplices that fill the cells, in groups: the cells, their simplices' vertices, and the distances there.
        self._groups = []
        for rows, parts in ((np.flatnonzero(affine), 1), (np.flatnonzero(~affine), _PARTS[dim])):
            vertices, simplices = _simplices(shape, parts)
            at_vertices = along[rows] @ np.asarray(element.tabulate(0, vertices))[0, :, :, 0].T
            self._groups.append((rows, vertices, simplices, at_vertices))

    def at(self, position: float) -> Cut:
        """Where the plane lies between two layers of cells, it cuts the upstream one; at the start, the first."""
        cells, places, weights = (np.concatenate(part) for part in zip(*self._pieces(position), strict=True))
        nodes, element = self._cells[cells], quadratic_element(self._shape)
        if not len(cells):
            return Cut(nodes, np.zeros(nodes.shape), weights)
        table = np.asarray(element.tabulate(1, places))[..., 0].transpose(1, 0, 2)
        mapped = table @ self._points[nodes]
        weights = weights * np.sqrt(np.abs(np.linalg.det(mapped[:, 1:] @ mapped[:, 1:].swapaxes(1, 2))))
        return Cut(nodes, table[:, 0].copy(), weights * 2 * math.pi * mapped[:, 0, 1] if self._revolved else weights)

    def _pieces(self, position: float) -> Iterator[tuple[Rows, Array, Array]]:
        """The points of the rule in the reference cell, with their cells and their weights there."""
        dim, (shares, rule) = self._dim, _rule(self._dim - 1)
        snap = self._length * (_SNAP if 0 < position < self._length else _SNAP_AT_ENDS)
        for rows, vertices, simplices, distances in self._groups:
            near = (distances.min(axis=1) <= position + snap) & (distances.max(axis=1) >= position - snap)
            heights = (distances[near][:, simplices] - position).reshape(-1, dim + 1)
            heights[np.abs(heights) <= snap] = 0
            order = np.argsort(heights, axis=1, kind="stable")
            heights = np.take_along_axis(heights, order, axis=1)
            corners = vertices[np.take_along_axis(np.tile(simplices, (int(near.sum()), 1)), order, axis=1)]
            owners = np.repeat(rows[near], len(simplices))
            upstream = (heights <= 0 if position <= snap else heights < 0).sum(axis=1)
            for count in range(1, dim + 1):
                h, v = heights[upstream == count], corners[upstream == count]
                slope = np.linalg.norm(np.linalg.solve(v[:, 1:] - v[:, :1], (h[:, 1:] - h[:, :1])[..., None]), axis=1)
                for first, second in (np.transpose(edges) for edges in _CUTS[dim, count]):
                    way = (h[:, first] / (h[:, first] - h[:, second]))[..., None]
                    ends = v[:, first] + way * (v[:, second] - v[:, first])
                    sides = ends[:, 1:] - ends[:, :1]
                    size = np.sqrt(np.abs(np.linalg.det(sides @ sides.swapaxes(1, 2))))
                    kept = size > 0
                    yield (
                        np.repeat(owners[upstream == count][kept], len(rule)),
                        (shares @ ends[kept]).reshape(-1, dim),
                        np.outer(size[kept] / slope[kept, 0], rule).ravel(),
                    )


@functools.cache
def _rule(dim: int) -> tuple[Array, Array]:
    """On a simplex: the barycentric coordinates of the points, and the weights."""
    if dim == 0:
        return np.ones((1, 1)), np.ones(1)
    kind = basix.CellType.interval if dim == 1 else basix.CellType.triangle
    points, weights = map(np.asarray, basix.make_quadrature(kind, _DEGREE[dim + 1]))
    return np.column_stack([1 - points.sum(axis=1), points]), weights


@functools.cache
def _simplices(shape: str, parts: int) -> tuple[Array, Rows]:
    """The vertices and the simplices of Kuhn's triangulation of a reference cell, with `parts` along each edge."""
    dim = np.shape(quadratic_element(shape).points)[1]
    steps = np.eye(dim, dtype=np.int64)
    paths = np.array([np.cumsum([0 * steps[0], *order], axis=0) for order in itertools.permutations(steps)])
    found = np.concatenate([corner + paths for corner in np.array(list(itertools.product(range(parts), repeat=dim)))])
    if shape in ("triangle", "tetrahedron"):  # those where x ≥ y ≥ z, sheared into the reference cell
        found = -np.diff(found, axis=2, append=0)
        found = found[(found >= 0).all(axis=(1, 2))]
    vertices, simplices = np.unique(found.reshape(-1, dim), axis=0, return_inverse=True)
    return vertices / parts, simplices.reshape(-1, dim + 1)
