"""The sizes and the shapes of cells."""

from __future__ import annotations

import basix
import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.cells import SIMPLICES, Cells, nodes_of
from femflow.geometry.imported.file_mesh import FileMesh, place
from femflow.geometry.imported.source import Rows, entities_of

#: Rounded coordinates bend a straight cell, and a flat wall, by up to this share of the cell and this many radians.
_STRAIGHT, _FLAT = 1e-3, 5e-3
#: Bends of up to so many degrees stand for a curve if the facets face in so many directions. Fewer make a chamfer.
_CURVES = ((40, 3), (50, 8))


def jacobians(cells: Cells, targets: Array) -> Array:
    """∂x/∂ξ at points of the reference cell: [cell, point, ξ, x]."""
    kind = basix.CellType[cells.shape]
    element = basix.create_element(basix.ElementFamily.P, kind, cells.degree, basix.LagrangeVariant.equispaced)
    slopes = np.asarray(element.tabulate(1, targets))[1:, :, :, 0]
    return slopes.transpose(1, 0, 2) @ cells.positions[:, None]


def volumes(cells: Cells) -> Array:
    points, weights = basix.make_quadrature(basix.CellType[cells.shape], 2 * cells.degree)
    return np.abs(np.linalg.det(jacobians(cells, np.asarray(points))) @ weights)


def areas(mesh: FileMesh, facets: Rows) -> Array:
    cells = mesh.cells
    kind = basix.cell.subentity_types(basix.CellType[cells.shape])[-2][0]
    points, weights = map(np.asarray, basix.make_quadrature(kind, 2 * cells.degree + 2))
    found = np.zeros(len(facets))
    for number, side in enumerate(nodes_of(cells.shape, 1)[cells.sides]):
        rows = mesh.side[facets, 0] == number
        own, axes = mesh.neighbours[facets[rows], 0], side[1 : cells.dim] - side[0]
        tangents = axes @ jacobians(cells.subset(own), side[0] + points @ axes)
        found[rows] = np.sqrt(np.abs(np.linalg.det(tangents @ tangents.swapaxes(2, 3)))) @ weights
    return found


def edge_lengths(cells: Cells) -> Array:
    """[cell, edge]"""
    ends = cells.positions[:, np.array(entities_of(cells.shape)[1])]
    return np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=2)


def scaled_jacobians(cells: Cells) -> Array:
    """The worst corner of each cell: 1 where its edges meet as in a regular cell, and 0 where they lie flat."""
    worst, edges = np.ones(len(cells)), entities_of(cells.shape)[1]
    for vertex in range(cells.corners.shape[1]):
        ends = [sum(edge) - vertex for edge in edges if vertex in edge]
        spokes = cells.positions[:, ends] - cells.positions[:, [vertex]]
        sine = np.abs(np.linalg.det(spokes)) / np.maximum(np.linalg.norm(spokes, axis=2).prod(axis=1), 1e-300)
        worst = np.minimum(worst, sine / {"triangle": 0.75**0.5, "tetrahedron": 0.5**0.5}.get(cells.shape, 1))
    return worst


def tangled(mesh: FileMesh) -> Rows:
    """The cells that are flat, turn inside out, or lie on a neighbour. A cell that is only mirrored is sound."""
    cells = mesh.cells
    simplex = cells.shape in SIMPLICES.values()
    targets = nodes_of(cells.shape, cells.degree)[: 1 if simplex and cells.degree == 1 else None]
    determinants = np.column_stack([np.linalg.det(jacobians(cells, target[None]))[:, 0] for target in targets])
    determinants *= np.sign(determinants.sum(axis=1, keepdims=True))
    least = 1e-12 * edge_lengths(cells).max(axis=1) ** cells.dim
    bad = (determinants.min(axis=1) < -1e-6 * determinants.max(axis=1)) | (determinants.max(axis=1) <= least)
    if simplex:  # side i is opposite vertex i
        inner = np.flatnonzero(~mesh.outer)
        base, tips = mesh.vertices(inner), cells.positions[mesh.neighbours[inner], mesh.side[inner]]
        first, second = (np.linalg.det(base - tips[:, [i]]) for i in range(2))
        bad[mesh.neighbours[inner[first * second > 0]]] = True
    return np.flatnonzero(bad)


def require_untangled(mesh: FileMesh) -> None:
    if len(bad := tangled(mesh)):
        remedy = "mesh more finely there, or set Mesh.HighOrderOptimize = 2" if mesh.cells.degree == 2 else "remesh"
        if list(mesh.shapes) != [mesh.cells.shape]:
            remedy += f". femflow has cut the cells into {mesh.cells.shape}s, which can fold a thin, warped one"
        raise InputError(
            f"{len(bad):,} of its cells are inverted or flat, the first near "
            f"{place(mesh.cells.positions[bad[0]].mean(axis=0))}; {remedy}"
        )


def normals(mesh: FileMesh, facets: Rows) -> Array:
    """The unit normals, out of each facet's first cell."""
    points, dim = mesh.vertices(facets), mesh.cells.dim
    spans = points[:, 1:dim] - points[:, :1]
    found = spans[:, 0, ::-1] * [1, -1] if dim == 2 else np.cross(spans[:, 0], spans[:, 1])
    away = points.mean(axis=1) - mesh.cells.positions[mesh.neighbours[facets, 0]].mean(axis=1)
    return found * (np.sign((found * away).sum(axis=1)) / np.linalg.norm(found, axis=1))[:, None]


def facet_angle(mesh: FileMesh, facets: Rows) -> float:
    """The typical bend, in radians, between straight facets that stand for a curved surface; 0 if there are none."""
    cells = mesh.cells
    if not len(facets) or cells.bulge() > _STRAIGHT:
        return 0.0
    outward = normals(mesh, facets)
    numbers = cells.corners[mesh.neighbours[facets, :1], cells.sides[mesh.side[facets, 0]]]
    order = np.argsort(numbers.ravel(), kind="stable")
    pairs = np.flatnonzero(np.diff(numbers.ravel()[order]) == 0)
    first, second = (outward[order[pairs + i] // numbers.shape[1]] for i in range(2))
    angles = np.arccos(np.minimum(np.abs((first * second).sum(axis=1)), 1))
    for sharpest, fewest in _CURVES:
        gentle = (angles > _FLAT) & (angles < np.radians(sharpest))
        directions = np.unique(np.round(np.vstack([first[gentle], second[gentle]]), 2) + 0.0, axis=0)
        if gentle.sum() > 3 and len(directions) >= fewest:
            return float(np.median(angles[gentle]))
    return 0.0
