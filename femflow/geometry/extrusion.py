"""The 3D mesh of a coil, a channel or a tube: Gmsh's section, swept along the centre line."""

from __future__ import annotations

from dataclasses import replace

import basix
import numpy as np
from numpy.typing import ArrayLike, NDArray

from femflow.case import Passage
from femflow.geometry.centre_line import CentreLine
from femflow.geometry.domain import MeshArrays
from femflow.geometry.section import Spacing, section_mesh


def passage_mesh(shape: Passage, spacing: Spacing, positions: ArrayLike, degree: int = 2) -> MeshArrays:
    """Hexahedra in global coordinates, with the boundaries `inlet`, `outlet` and `wall`.

    `positions` are the distances along the centre line at which the cells end, from 0 to the length.
    """
    straight = extrude(section_mesh(shape, spacing, degree), positions)
    return replace(straight, points=CentreLine.of(shape).bend(straight.points))


def planes(positions: ArrayLike, degree: int = 2) -> NDArray[np.float64]:
    """The distances of the planes of nodes, for cells that end at `positions`."""
    ends = np.asarray(positions, dtype=float)
    return np.interp(np.arange(degree * (len(ends) - 1) + 1) / degree, np.arange(len(ends)), ends)


def extrude(section: MeshArrays, positions: ArrayLike) -> MeshArrays:
    """The mesh in the coordinates (s, y, z). Its points are the section's, plane after plane."""
    degree, size = section.degree, len(section.points)
    distances = planes(positions, degree)
    points = np.column_stack([np.repeat(distances, size), np.tile(section.points, (len(distances), 1))])
    starts = size * np.arange(0, len(distances) - 1, degree)

    def extruded(cells: NDArray[np.int64], flat: str, solid: str) -> NDArray[np.int64]:
        below, nodes = lattice(flat, degree), lattice(solid, degree)
        columns = [below.index(node[:-1]) for node in nodes]
        first = cells[:, columns] + size * np.array([node[-1] for node in nodes])
        return (first + starts[:, None, None]).reshape(-1, len(nodes))

    cells = _anticlockwise(section)
    boundaries = {name: extruded(edges, "interval", "quadrilateral") for name, edges in section.boundaries.items()}
    boundaries |= {"inlet": cells, "outlet": cells + len(points) - size}
    return MeshArrays(points, "hexahedron", degree, extruded(cells, "quadrilateral", "hexahedron"), boundaries)


def lattice(cell: str, degree: int) -> list[list[int]]:
    """The nodes of a reference cell, in DOLFINx's order, on a lattice of whole numbers."""
    spaced = basix.LagrangeVariant.equispaced
    element = basix.create_element(basix.ElementFamily.P, basix.CellType[cell], degree, spaced)
    return np.rint(degree * element.points).astype(int).tolist()


def _anticlockwise(section: MeshArrays) -> NDArray[np.int64]:
    """The cells, mirrored where they run clockwise: other programs want hexahedra of positive volume."""
    nodes = lattice("quadrilateral", section.degree)
    origin, first, second = (section.points[section.cells[:, i]] for i in range(3))
    clockwise = np.linalg.det(np.stack([first - origin, second - origin], axis=1)) < 0
    mirrored = section.cells[:, [nodes.index(node[::-1]) for node in nodes]]
    return np.where(clockwise[:, None], mirrored, section.cells)
