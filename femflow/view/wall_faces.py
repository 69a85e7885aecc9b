"""Which faces of a saved grid are wetted walls. The file names no boundaries, so the flow and the case must tell."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from femflow.arrays import AnyArray
from femflow.case import Case, Cavity, Passage
from femflow.results.fields import Grid
from femflow.view.subdivision import Element

#: A face is a wall where more than this share of its nodes is at rest. Those in a uniform inlet need not be.
_AT_REST = 0.6
_SIDES = {"left": (0, np.min), "right": (0, np.max), "bottom": (1, np.min), "top": (1, np.max)}


class WallFaces(NamedTuple):
    """The cells [cell, node] that have one face of the reference cell on a wall, and that face."""

    cells: AnyArray
    nodes: AnyArray
    inward: AnyArray


def at_rest(grid: Grid) -> AnyArray:
    """Which points do not move, but for rounding."""
    speed = np.linalg.norm(grid.values["velocity"], axis=1)
    return speed <= 1e-11 * speed.max()


def wall_faces(grid: Grid, fluid: AnyArray, case: Case) -> list[WallFaces]:
    """The walls of the cells that `fluid` marks. On a mesh with a wall that moves or slips, none can be told."""
    cells, faces = grid.cells[fluid], list(_faces(Element.of(grid)))
    points = np.stack([cells[:, nodes] for nodes, _ in faces])  # [face, cell, node]
    walls = {name: wall for name, wall in case.conditions().items() if wall.type == "wall"}
    if not any(wall.velocity or wall.slip_length for wall in walls.values()):
        still = at_rest(grid)
        walled = (still[points].mean(axis=2) > _AT_REST) & (not still.all())
    elif isinstance(case.geometry, Cavity):
        walled = np.any([_on_plane(grid, points, *_SIDES[name]) for name in walls], axis=0)
    elif isinstance(case.geometry, Passage):
        walled = _outer(points) & ~_on_plane(grid, points, 0, np.min) & ~_on_plane(grid, points, 0, np.max)
    else:
        return []
    return [WallFaces(cells[chosen], *face) for chosen, face in zip(walled, faces, strict=True)]


def _on_plane(grid: Grid, faces: AnyArray, axis: int, end: Callable[[AnyArray], float]) -> AnyArray:
    """Which faces lie at this end of the grid."""
    along = grid.points[:, axis]
    return np.asarray((np.abs(along[faces] - end(along)) <= 1e-9 * np.ptp(along)).all(axis=-1))


def _outer(faces: AnyArray) -> AnyArray:
    """Which faces belong to one cell only."""
    rows = np.sort(faces, axis=-1).reshape(-1, faces.shape[-1])
    _, number, count = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    return (count[number] == 1).reshape(faces.shape[:-1])


def _faces(element: Element) -> Iterator[tuple[AnyArray, AnyArray]]:
    """Each face's nodes, and the gradient in the reference cell of a coordinate that grows inwards from it."""
    axes = np.eye(element.dim)
    far = [-axes.sum(axis=0)] if element.simplex else -axes
    for level, directions in ((0, axes), (-1, far)):
        for inward in directions:
            yield np.flatnonzero(np.isclose(element.nodes @ inward, level)), inward
