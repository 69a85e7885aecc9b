"""A wavy wall. The mesh of the straight passage is stretched across, so its lines x = constant stay sections."""

from __future__ import annotations

from dataclasses import dataclass, replace

import basix.ufl
import numpy as np

from femflow.arrays import Array
from femflow.geometry.domain import MeshArrays
from femflow.geometry.lattice import Line

#: Of the curved cells. It is that of the velocity, so that the two share their nodes.
_DEGREE = 3


@dataclass(frozen=True)
class Waves:
    """The walls at y = ±`half_width` lie `amplitude` · sin(2πx/`wavelength`) farther out."""

    amplitude: float
    wavelength: float
    half_width: float

    def height(self, x: Array) -> Array:
        return self.amplitude * np.sin(2 * np.pi * x / self.wavelength)

    def slope(self, x: Array) -> Array:
        return 2 * np.pi * self.amplitude / self.wavelength * np.cos(2 * np.pi * x / self.wavelength)

    def curved(self, grid: MeshArrays, x: Array, y: Array) -> MeshArrays:
        """The mesh on the lines `x` and `y`, from a `grid` whose coordinates are the numbers of those lines."""
        along, across = Line(x, _DEGREE).nodes, Line(y, _DEGREE).nodes
        corners = np.rint(grid.points).astype(np.int64) @ [len(across), 1]
        steps = np.rint(_DEGREE * basix.ufl.element("Lagrange", "quadrilateral", _DEGREE).basix_element.points)
        origins, first, second = corners[grid.cells[:, :3]].T
        cells = _DEGREE * origins[:, None] + np.column_stack([first - origins, second - origins]) @ steps.T.astype(int)
        ends = np.array([[3, 0, 2, 1], [0, 3, 1, 2]])
        x_all, y_all = (part.ravel() for part in np.meshgrid(along, across, indexing="ij"))
        # A solid wall keeps its thickness.
        points = np.column_stack([x_all, y_all + self.height(x_all) * np.clip(y_all / self.half_width, -1, 1)])
        boundaries = {name: corners[facets] @ ends for name, facets in grid.boundaries.items()}
        return replace(grid, points=points, degree=_DEGREE, cells=cells, boundaries=boundaries)

    def straightened(self, points: Array, x: Array) -> Array:
        """Where points of the mesh with the lines `x` lie in the straight passage."""
        line = Line(x, _DEGREE)
        height, y = line.sampler(points[:, 0])(self.height(line.nodes)), points[:, 1]
        wall = self.half_width + height
        return np.column_stack(
            [points[:, 0], np.where(np.abs(y) < wall, y * self.half_width / wall, y - np.sign(y) * height)]
        )
