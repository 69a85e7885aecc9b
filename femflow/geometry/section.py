"""Meshes of a passage's cross-section: quadrilaterals, graded to the boundary `wall`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import numpy as np

from femflow.case import Channel, Coil, Passage, Plates
from femflow.geometry.domain import MeshArrays
from femflow.geometry.gmsh_model import extract, gmsh_model
from femflow.geometry.grading import significant

#: The radius of the corners of a circle's core, and how far its sides bulge towards a circle.
_CORE, _BULGE = 0.62, 0.45
_CORNERS = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
#: By default Gmsh takes longer to measure the arcs than a section takes to solve.
_PRECISION = "Mesh.LcIntegrationPrecision"


@dataclass(frozen=True)
class Spacing:
    """How finely a section is divided."""

    #: Cells along a quarter of a circle's wall.
    around: int
    #: Cells from the wall to a circle's core, or to the middle of a rectangle's short side.
    layers: int
    #: How many times the spacing grows over those layers.
    stretch: float = 4.0
    #: The height of the cells on the wall, in metres. It takes the place of `stretch`.
    first_cell: float | None = None

    def growth(self, depth: float) -> float:
        """The ratio of successive cells, where the layers fill this depth."""
        if self.first_cell is None:
            return self.stretch ** (1 / self.layers)
        roots = np.roots([*np.ones(self.layers - 1), 1 - depth / self.first_cell])
        return float(max(roots.real[np.abs(roots.imag) < 1e-9], default=1.0)) if depth > self.first_cell else 1.0


def section_mesh(shape: Passage, spacing: Spacing, degree: int = 2) -> MeshArrays:
    """The section about the origin, in (y, z). A channel's height and the plates' gap lie along y.

    Between plates it is a strip as wide as the gap, whose open edges are the boundary `sides`.
    """
    with gmsh_model() as gmsh:
        geo = gmsh.model.geo
        if isinstance(shape, Channel):
            boundaries = _rectangle(geo, shape, spacing)
        elif isinstance(shape, Plates):
            boundaries = _strip(geo, spacing)
        else:
            boundaries = _circle(geo, spacing, _depth(shape))
        geo.synchronize()
        for name, curves in boundaries.items():
            gmsh.model.addPhysicalGroup(1, curves, name=name)
        precision = gmsh.option.getNumber(_PRECISION)
        gmsh.option.setNumber(_PRECISION, 1e-4)
        gmsh.model.mesh.generate(2)
        gmsh.option.setNumber(_PRECISION, precision)
        gmsh.model.mesh.setOrder(degree)
        arrays = extract(gmsh, 2)
    arrays.points *= _depth(shape)  # Gmsh's tolerances suit a drawing of size 1
    return arrays


def cell_count(shape: Passage, spacing: Spacing) -> int:
    """The size of `section_mesh`, without building it."""
    if isinstance(shape, Channel):
        return 4 * math.prod(_side(size, shape, spacing)[0] for size in (shape.height, shape.width))
    if isinstance(shape, Plates):
        return 2 * spacing.layers
    return spacing.around * (spacing.around + 4 * spacing.layers)


def _depth(shape: Passage) -> float:
    """The distance from the wall to the middle."""
    if isinstance(shape, Channel):
        return min(shape.width, shape.height) / 2
    return shape.diameter / 2 if isinstance(shape, Coil) else shape.half_width


def _block(geo: Any, curves: list[int]) -> None:
    surface = geo.addPlaneSurface([geo.addCurveLoop(curves, reorient=True)])
    geo.mesh.setTransfiniteSurface(surface)
    geo.mesh.setRecombine(2, surface)


def _line(geo: Any, start: int, end: int, cells: int = 1, growth: float = 1.0) -> int:
    line = geo.addLine(start, end)
    geo.mesh.setTransfiniteCurve(line, cells + 1, "Progression", growth)
    return line


def _circle(geo: Any, spacing: Spacing, radius: float) -> dict[str, list[int]]:
    """An O-grid. Each ring has arcs of its own, so that a thin cell on the wall is curved on both sides."""
    heights = spacing.growth(radius * (1 - _CORE)) ** np.arange(spacing.layers)
    depths = np.cumsum([0, *heights]) / heights.sum()
    rings = [_ring(geo, 1 - depth * (1 - _CORE), 1 - depth**2 * (1 - _BULGE), spacing.around) for depth in depths]
    for (outer_corners, outer), (inner_corners, inner) in pairwise(rings):
        spokes = [_line(geo, *ends) for ends in zip(outer_corners, inner_corners, strict=True)]
        for i in range(4):
            _block(geo, [outer[i], spokes[(i + 1) % 4], -inner[i], -spokes[i]])
    _block(geo, rings[-1][1])
    return {"wall": rings[0][1]}


def _ring(geo: Any, radius: float, bulge: float, cells: int) -> tuple[list[int], list[int]]:
    """Four corners and the arcs between them: a circle where `bulge` is 1, and nearly a square near 0."""
    half = radius / math.sqrt(2)
    offset = half - half / math.tan(bulge * math.pi / 4)
    corners = [geo.addPoint(half * x, half * y, 0) for x, y in _CORNERS]
    arcs = []
    for i, (x, y) in enumerate([(0, 1), (-1, 0), (0, -1), (1, 0)]):
        arcs.append(geo.addCircleArc(corners[i], geo.addPoint(offset * x, offset * y, 0), corners[(i + 1) % 4]))
        geo.mesh.setTransfiniteCurve(arcs[-1], cells + 1)
    return corners, arcs


def _side(size: float, shape: Channel, spacing: Spacing) -> tuple[int, float]:
    """The cells and their growth along half a side. On the long side they go on growing as on the short one."""
    growth, aspect = spacing.growth(_depth(shape)), size / 2 / _depth(shape)
    if growth < 1 + 1e-9:
        return round(significant(spacing.layers * aspect)), growth
    stretch = 1 + (growth**spacing.layers - 1) * aspect
    cells = round(significant(math.log(stretch) / math.log(growth)))
    return cells, stretch ** (1 / cells)


def _rectangle(geo: Any, shape: Channel, spacing: Spacing) -> dict[str, list[int]]:
    height, width = (size / 2 / _depth(shape) for size in (shape.height, shape.width))
    up, across = (_side(size, shape, spacing) for size in (shape.height, shape.width))
    points = {(i, j): geo.addPoint(i * height, j * width, 0) for i, j in product((-1, 0, 1), repeat=2)}
    rising = {(i, j): _line(geo, points[i, j], points[0, j], *up) for i, j in points if i}
    level = {(i, j): _line(geo, points[i, j], points[i, 0], *across) for i, j in points if j}
    for i, j in _CORNERS:
        _block(geo, [rising[i, j], level[0, j], -rising[i, 0], -level[i, j]])
    return {"wall": [lines[corner] for lines in (rising, level) for corner in _CORNERS]}


def _strip(geo: Any, spacing: Spacing) -> dict[str, list[int]]:
    points = {(i, j): geo.addPoint(i, j, 0) for i, j in product((-1, 0, 1), (-1, 1))}
    growth = spacing.stretch ** (1 / spacing.layers)
    rising = {(i, j): _line(geo, points[i, j], points[0, j], spacing.layers, growth) for i, j in _CORNERS}
    level = {i: _line(geo, points[i, -1], points[i, 1]) for i in (-1, 0, 1)}
    for i in (-1, 1):
        _block(geo, [rising[i, -1], level[0], -rising[i, 1], -level[i]])
    return {"wall": [level[-1], level[1]], "sides": list(rising.values())}
