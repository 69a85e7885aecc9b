"""A coil's points and vectors in the coordinates (s, y, z) of its centre line, in which it is a straight tube."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.geometry.centre_line import CentreLine
from femflow.results.fields import Grid


def unwound(grid: Grid, line: CentreLine) -> Grid:
    """The grid with its vectors along T, N and B."""
    position = grid.values["position"] if "position" in grid.values else positions(grid.points, line)
    axes = line.axes(position)
    values = {name: np.einsum("pij,pj->pi", axes, own) if own.ndim > 1 else own for name, own in grid.values.items()}
    return Grid(straightened(grid.points, position, line), grid.cell_type, grid.cells, values)


def straightened(points: Array, position: Array, line: CentreLine) -> Array:
    """(s, y, z) of points that lie in the sections at these positions."""
    local = np.einsum("pij,pj->pi", line.axes(position), points - line.bend(position[:, None] * [1.0, 0, 0]))
    local[:, 0] = position
    return local


def positions(points: Array, line: CentreLine, turn: int | None = None) -> Array:
    """The distance along the helix of the section through each point, in this turn or else in the nearest."""
    angle = np.mod(np.arctan2(line.hand * points[:, 1], points[:, 0]) + 1e-9, 2 * math.pi) - 1e-9
    if turn is not None:
        angle += 2 * math.pi * turn
    elif line.lead:
        angle += 2 * math.pi * np.round((points[:, 2] / line.lead - angle) / (2 * math.pi))
    position = angle / line.winding
    for _ in range(8):
        tangent, normal, _ = line.axes(position).swapaxes(0, 1)
        offset = points - line.bend(position[:, None] * [1.0, 0, 0])
        position = position + (offset * tangent).sum(axis=1) / (1 - line.curvature * (offset * normal).sum(axis=1))
    return position
