"""Find points in the curved cells of a gathered grid, or on its boundary where they lie just outside."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from mpi4py import MPI  # noqa: F401

import basix
import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from femflow.arrays import AnyArray, Array
from femflow.geometry.orientation import vtk_reference

#: Points are taken this many at a time, as each has many cells that it may lie in.
_BATCH = 2000
_BRANCHES, _NEWTON_STEPS = 8, 12
#: As shares of the grid's least extent: how near a point must come to be in a cell, and to be on a flat boundary.
_INSIDE, _ON_BOUNDARY = 1e-9, 1e-6
#: Facets that meet at less than this angle are pieces of one curved wall. An octagon's sides still are.
_SMOOTH = math.radians(50)
#: A facet that bends with its wall misses it by less than this share of what a flat one would.
_BENT = 0.1


class Located(NamedTuple):
    """A field's value at the points `rows` is the sum of `weights` times its values at `nodes`."""

    rows: AnyArray
    nodes: AnyArray
    weights: Array


class Locator:
    """`points` has two or three coordinates, and `cells` are Lagrange cells of this `shape` in VTK's order."""

    def __init__(self, points: Array, cells: AnyArray, shape: str) -> None:
        reference = vtk_reference(shape, cells.shape[1])
        degree = len(np.unique(reference[:, 0].round(9))) - 1
        self._cells = _Patches(points, cells, basix.CellType[shape], degree, reference)
        self._size = float(np.ptp(points, axis=0).min())
        self._within = _Search(self._cells, np.full(len(cells), _INSIDE * self._size))

    def locate(self, points: Array) -> Iterator[Located]:
        """In parts, which leave out the points that are outside."""
        for first in range(0, len(points), _BATCH):
            rows = np.arange(first, min(first + _BATCH, len(points)))
            found = self._within.nearest(points, rows)
            yield found
            if len(found.rows) < len(rows):
                yield self._beside.nearest(points, np.setdiff1d(rows, found.rows))

    @cached_property
    def _beside(self) -> _Search:
        facets, inner_points = _boundary(self._cells)
        return _Search(facets, _wall_gaps(facets, inner_points) + _ON_BOUNDARY * self._size)


class _Patches:
    """Cells or facets of one kind. A place is a point of the reference cell, and `nodes` are in basix's order."""

    def __init__(self, points: Array, nodes: AnyArray, kind: basix.CellType, degree: int, reference: Array) -> None:
        """`reference` has the places of the nodes as they are given."""
        self.element = basix.create_element(basix.ElementFamily.P, kind, degree, basix.LagrangeVariant.equispaced)
        self.points, self.nodes = points, nodes[:, _rows_of(np.asarray(self.element.points), reference)]
        self.kind, self.corners = kind, np.asarray(basix.geometry(kind))
        self.centres = np.tile(self.corners.mean(axis=0), (len(nodes), 1))

    def weights(self, places: Array) -> Array:
        return np.asarray(self.element.tabulate(0, places))[0, :, :, 0]

    def mapped(self, positions: Array, places: Array) -> tuple[Array, Array]:
        """The point at each place of the patch whose nodes are at `positions`, and the tangents [patch, ξ, x]."""
        table = np.asarray(self.element.tabulate(1, places))[..., 0].transpose(1, 0, 2) @ positions
        return table[:, 0], table[:, 1:]

    def closest(self, patches: AnyArray, targets: Array) -> tuple[Array, Array]:
        """The place in each patch that is nearest to its target, by the Gauss-Newton method, and the distance."""
        offsets, places = self.points[self.nodes[patches]] - targets[:, None], self.centres[patches]
        moving = np.arange(len(patches))
        for _ in range(_NEWTON_STEPS):
            misses, tangents = self.mapped(offsets[moving], places[moving])
            moved = self._clipped(places[moving] - np.einsum("px,pxr->pr", misses, np.linalg.pinv(tangents)))
            still = np.abs(moved - places[moving]).max(axis=1) > 1e-11
            places[moving] = moved
            if not len(moving := moving[still]):
                break
        return places, np.linalg.norm(self.mapped(offsets, places)[0], axis=1)

    def _clipped(self, places: Array) -> Array:
        if len(self.corners) > places.shape[1] + 1:
            return places.clip(0, 1)
        places = places.clip(0)
        return places / np.maximum(places.sum(axis=1, keepdims=True), 1)


class _Search:
    """A tree of boxes around patches, each of which takes the points within its `reach`."""

    def __init__(self, patches: _Patches, reach: Array) -> None:
        self._patches, self._reach = patches, reach
        positions = patches.points[patches.nodes]
        low, high = positions.min(axis=1), positions.max(axis=1)
        margin = reach[:, None] + (high - low) * (0.2 if patches.element.degree > 1 else 0)  # a bulge between nodes
        self._order = KDTree((low + high) / np.median(high - low + reach[:, None], axis=0), leafsize=1).indices
        self._levels = [((low - margin)[self._order], (high + margin)[self._order])]
        while len((level := self._levels[0])[0]) > _BRANCHES:
            starts = np.arange(0, len(level[0]), _BRANCHES)
            self._levels.insert(0, (np.minimum.reduceat(level[0], starts), np.maximum.reduceat(level[1], starts)))

    def nearest(self, points: Array, rows: AnyArray) -> Located:
        """Those of these rows that some patch takes, each in the nearest."""
        rows, patches = self._candidates(points, rows)
        if not len(rows):
            return Located(rows, self._patches.nodes[:0], np.zeros(self._patches.nodes[:0].shape))
        places, distances = self._patches.closest(patches, points[rows])
        order = np.lexsort((distances, rows))
        order = order[distances[order] <= self._reach[patches[order]]]
        best = order[np.unique(rows[order], return_index=True)[1]]
        return Located(rows[best], self._patches.nodes[patches[best]], self._patches.weights(places)[best])

    def _candidates(self, points: Array, rows: AnyArray) -> tuple[AnyArray, AnyArray]:
        boxes = np.zeros_like(rows)
        for low, high in self._levels:
            rows, boxes = rows.repeat(_BRANCHES), (_BRANCHES * boxes[:, None] + np.arange(_BRANCHES)).ravel()
            rows, boxes = rows[boxes < len(low)], boxes[boxes < len(low)]
            within = ((low[boxes] <= points[rows]) & (points[rows] <= high[boxes])).all(axis=1)
            rows, boxes = rows[within], boxes[within]
        return rows, self._order[boxes]


def _rows_of(wanted: Array, among: Array) -> AnyArray:
    return np.abs(wanted[:, None] - among).sum(axis=2).argmin(axis=1)


def _boundary(cells: _Patches) -> tuple[_Patches, Array]:
    """The facets that only one cell has, and the centre of that cell."""
    dim, degree = cells.corners.shape[1], cells.element.degree
    kind, sides = basix.cell.subentity_types(cells.kind)[dim - 1][0], basix.topology(cells.kind)[dim - 1]
    corners = np.sort(cells.nodes[:, sides].reshape(-1, len(sides[0])), axis=1)
    order = np.lexsort(corners.T)
    repeats = (np.diff(corners[order], axis=0) == 0).all(axis=1)
    owners, side = np.divmod(order[~np.append(repeats, False) & ~np.append(False, repeats)], len(sides))
    element = basix.create_element(basix.ElementFamily.P, kind, degree, basix.LagrangeVariant.equispaced)
    places, ends = np.asarray(element.points), cells.corners[sides]
    on_sides = np.array([_rows_of(e[0] + places @ (e[1:dim] - e[0]), np.asarray(cells.element.points)) for e in ends])
    facets = _Patches(cells.points, cells.nodes[owners[:, None], on_sides[side]], kind, degree, places)
    return facets, cells.mapped(cells.points[cells.nodes[owners]], cells.centres[owners])[0]


def _wall_gaps(facets: _Patches, inner_points: Array) -> Array:
    """How far the true wall may be from each facet: twice the sagitta of the arc that it and its neighbours suggest."""
    positions, count = facets.points[facets.nodes], len(facets.corners)
    middles, tangents = facets.mapped(positions, facets.centres)
    normals = np.linalg.svd(tangents)[2][:, -1]
    normals *= np.sign(np.einsum("fx,fx->f", normals, middles - inner_points))[:, None]
    corners = facets.nodes[:, :count]
    touching = csr_array((np.ones(corners.size), (np.arange(len(corners)).repeat(count), corners.ravel())))
    own, other = (touching @ touching.T).nonzero()
    smooth = np.einsum("fx,fx->f", normals[own], normals[other]) > math.cos(_SMOOTH)
    heights = np.abs(np.einsum("fx,fx->f", normals[other], middles[own] - middles[other]))
    gaps = np.zeros(len(corners))
    np.maximum.at(gaps, own[smooth], heights[smooth] / 2)
    bulges = np.abs(np.einsum("fx,fx->f", normals, middles - positions[:, :count].mean(axis=1)))
    return np.where(bulges > _BENT * gaps, _BENT * np.maximum(bulges, gaps / 2), gaps)
