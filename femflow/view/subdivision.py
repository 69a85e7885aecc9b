"""High-order cells as many straight ones, with the cells' own polynomials evaluated at the new points."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pyvista as pv
from vtkmodules import vtkCommonDataModel as vtk

from femflow.arrays import AnyArray
from femflow.errors import InputError
from femflow.results.fields import Grid

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CUBE = [(*corner, level) for level in (0, 1) for corner in _SQUARE]
#: A word in meshio's name of a cell: its dimension, whether it is a simplex, and its straight VTK type.
_FAMILIES = {
    "triangle": (2, True, pv.CellType.TRIANGLE),
    "quad": (2, False, pv.CellType.QUAD),
    "tetra": (3, True, pv.CellType.TETRA),
    "hexahedron": (3, False, pv.CellType.HEXAHEDRON),
}


@dataclass(frozen=True)
class Element:
    """The reference cell of a grid."""

    dim: int
    simplex: bool
    straight: int
    degree: int
    nodes: AnyArray

    @classmethod
    def of(cls, grid: Grid) -> Element:
        count = grid.cells.shape[1]
        for word, (dim, simplex, straight) in _FAMILIES.items():
            sizes = [math.comb(p + dim, dim) if simplex else (p + 1) ** dim for p in range(9)]
            if word in grid.cell_type.lower() and count in sizes[1:]:
                degree = sizes.index(count)
                return cls(dim, simplex, straight, degree, _nodes(dim, simplex, degree, count))
        raise InputError(f"fields.vtu has cells of the type {grid.cell_type}, which femflow never writes; run it again")

    def basis(self, points: AnyArray) -> AnyArray:
        """The nodes' shape functions, a row for each point."""
        powers = _lattice((self.degree,) * self.dim, self.simplex)
        at_points, at_nodes = (np.prod((x[:, None] - 0.5) ** powers, axis=2) for x in (points, self.nodes))
        return at_points @ np.linalg.inv(at_nodes)

    def slopes(self, points: AnyArray) -> AnyArray:
        """The same with a last axis for their derivatives, which a tiny imaginary step gives exactly."""
        return np.stack([self.basis(points + 1e-20j * axis).imag * 1e20 for axis in np.eye(self.dim)], axis=2)


def _nodes(dim: int, simplex: bool, degree: int, count: int) -> AnyArray:
    """The reference nodes in VTK's order,
    which up to the second degree is the same for its Lagrange cells and its older ones.
    """
    if simplex:
        locate = (vtk.vtkLagrangeTriangle, vtk.vtkLagrangeTetra)[dim - 2].BarycentricIndex
        places = [[0] * (dim + 1) for _ in range(count)]
        for node, place in enumerate(places):
            locate(node, place, degree)
        return np.array(places)[:, :dim] / degree
    points = _lattice((degree,) * dim, False)
    index = (vtk.vtkLagrangeQuadrilateral, vtk.vtkLagrangeHexahedron)[dim - 2].PointIndexFromIJK
    return points[np.argsort([index(*point, [degree] * dim) for point in points.tolist()])] / degree


def _lattice(counts: tuple[int, ...], simplex: bool) -> AnyArray:
    points = np.array(list(itertools.product(*(range(count + 1) for count in counts))))
    return points[points.sum(axis=1) <= counts[0]] if simplex else points


def _pieces(counts: tuple[int, ...], simplex: bool) -> AnyArray:
    """The small cells, as rows of the lattice."""
    dim, rows = len(counts), {tuple(point): row for row, point in enumerate(_lattice(counts, simplex).tolist())}
    origins = np.array(list(itertools.product(*map(range, counts))))[:, None, None]
    if simplex:
        # Freudenthal's split of each cube, sheared so that the cubes' simplices tile the reference cell.
        steps = [
            np.eye(dim + 1, dim, -1, dtype=int)[:, order].cumsum(0) for order in itertools.permutations(range(dim))
        ]
        cells = -np.diff(origins + np.array(steps), append=0)
    else:
        cells = origins + np.array([_SQUARE if dim == 2 else _CUBE])
    found = [[rows.get(tuple(corner), -1) for corner in cell] for cell in cells.reshape(-1, *cells.shape[2:]).tolist()]
    return np.array([cell for cell in found if -1 not in cell])


def _labels(corners: AnyArray, lattice: AnyArray, counts: tuple[int, ...], simplex: bool) -> AnyArray:
    """A number for each new point, on which neighbouring cells agree: a whole-number blend of random ones."""
    if simplex:
        weights = np.column_stack([counts[0] - lattice.sum(axis=1), lattice])
    else:
        ends = np.array(_SQUARE if len(counts) == 2 else _CUBE)
        weights = np.where(ends, lattice[:, None], np.array(counts) - lattice[:, None]).prod(axis=2)
    tags = np.random.default_rng(0).integers(2**64, size=corners.max() + 1, dtype=np.uint64)
    return tags[corners] @ weights.T.astype(np.uint64)


def subdivide(grid: Grid, counts: tuple[int, ...], chosen: AnyArray | slice = slice(None)) -> pv.UnstructuredGrid:
    """The chosen cells, each cut into `counts` along its axes. The pieces follow the cells' order, and are joined."""
    element, cells = Element.of(grid), grid.cells[chosen]
    lattice, pieces = _lattice(counts, element.simplex), _pieces(counts, element.simplex)
    labels = _labels(cells[:, : pieces.shape[1]], lattice, counts, element.simplex)
    _, first, numbers = np.unique(labels.ravel(), return_index=True, return_inverse=True)
    basis = element.basis(lattice / counts)

    def sampled(values: AnyArray) -> AnyArray:
        return (basis @ values[cells].reshape(*cells.shape, -1)).reshape(-1, *values.shape[1:])[first]

    joined = numbers.reshape(labels.shape)[:, pieces].reshape(-1, pieces.shape[1])
    mesh = pv.UnstructuredGrid({element.straight: joined}, sampled(grid.points))
    for name, values in grid.values.items():
        mesh.point_data.set_array(sampled(values), name)
    return mesh


def finest(grid: Grid, cells: int, budget: int) -> tuple[int, ...]:
    """The counts that show the polynomials of this many cells smoothly, within a budget of pieces."""
    element = Element.of(grid)
    wanted = 1 if element.degree == 1 and element.simplex else 3 * element.degree
    return (max(1, min(wanted, int((budget / max(cells, 1)) ** (1 / element.dim)))),) * element.dim
