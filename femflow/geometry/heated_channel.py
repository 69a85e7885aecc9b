"""Hexahedra in a channel with a heater patch in its floor. The flow is along x, and the height along y."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.case import Channel
from femflow.geometry.domain import MeshArrays
from femflow.geometry.extrusion import extrude
from femflow.geometry.grading import Grading
from femflow.geometry.slab import slab


def grid_lines(channel: Channel, wall_cell: float, divisions: int) -> tuple[Array, Array, Array]:
    """The heater's edges are among them. The cells on the walls keep their height at every divisions."""
    start, end, half = channel.heater
    edges = (start, end)
    x = Grading(channel.length, channel.length, 1, 1.5, 1, tuple((at, (end - start) / 4) for at in edges), edges)
    y = _from_wall(channel.height / 2, wall_cell, divisions)
    rim = channel.width / 2 - half
    z = _from_wall(channel.width / 2, min(wall_cell, rim) or wall_cell, divisions, rim, half / 2)
    return x.lines(divisions), np.concatenate([-y[:0:-1], y]), np.concatenate([-z[:0:-1], z])


def heated_channel_mesh(channel: Channel, wall_cell: float, divisions: int) -> MeshArrays:
    """The mesh of a channel, with the boundaries `inlet`, `outlet`, `heater` and `wall`."""
    x, y, z = grid_lines(channel, wall_cell, divisions)
    arrays = extrude(slab(y, z, dict.fromkeys(("left", "right", "bottom", "top"), "wall")), x)
    (start, end, half), facets = channel.heater, arrays.boundaries["wall"]
    along, up, across = arrays.points[facets].mean(axis=1).T
    heated = (start < along) & (along < end) & (np.abs(across) < half) & (up < y[0] + wall_cell / 4)
    arrays.boundaries |= {"wall": facets[~heated], "heater": facets[heated]}
    return arrays


def _from_wall(depth: float, wall_cell: float, divisions: int, mark: float = 0.0, spread: float = 0.0) -> Array:
    """Grid lines from the middle to a wall.

    A line stands at the distance `mark` from the wall, and others crowd towards it.
    """
    foci = ((mark - wall_cell, spread),) if mark > wall_cell else ()
    core = Grading(depth - wall_cell, 2 * wall_cell, 1, 2, 0.5, foci, (mark - wall_cell,))
    return np.append(depth - wall_cell - core.lines(divisions)[::-1], depth)
