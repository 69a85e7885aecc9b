"""Structured blocks of hexahedra. A block is an array of nodes [i, j, k, axis], and a plan holds x + iy."""

from __future__ import annotations

from typing import Any

import basix
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from femflow.arrays import Array
from femflow.geometry.dual import Nodes
from femflow.geometry.orientation import right_handed

type Plan = NDArray[Any]

#: In a drawing of size 1, points that are nearer than this are one.
SAME = 1e-8


def stacked(plan: Plan, heights: Array) -> Array:
    """The points that have these places in the plan and these heights."""
    return np.stack(np.broadcast_arrays(plan.real, plan.imag, heights), axis=-1)


def plan_and_heights(points: Array) -> tuple[Plan, Array]:
    return points[..., 0] + 1j * points[..., 1], points[..., 2]


def crowding(values: Array, edge: float, before: float, after: float, power: int = 2) -> Array:
    """The shifts that crowd evenly spaced values towards an edge, from as far as `before` and `after`.

    The first cell then shrinks with this power of the spacing, and the furthest keep their size.
    """
    reach = np.where(values < edge, before - edge, after - edge)
    share = np.minimum((values - edge) / np.where(reach, reach, np.inf), 1)
    return reach * (share**power * (power - (power - 1) * share) - share)


def joined(blocks: list[Array]) -> tuple[Array, Nodes]:
    """The points and the cells of the blocks, with each shared point once."""
    points, reference = np.concatenate([block.reshape(-1, 3) for block in blocks]), _corners()
    cells, count = [], 0
    for block in blocks:
        numbers = count + np.arange(block[..., 0].size).reshape(block.shape[:3])
        windows = np.lib.stride_tricks.sliding_window_view(numbers, (2, 2, 2))
        cells.append(windows.swapaxes(3, 5).reshape(-1, 8))
        count += numbers.size
    pairs = KDTree(points).query_pairs(SAME, output_type="ndarray").T
    links = sparse.coo_array((np.ones(pairs.shape[1]), pairs), (count, count))
    number = connected_components(links, directed=False)[1].astype(np.intp)
    points = points[np.unique(number, return_index=True)[1]]
    return points, right_handed(points, number[np.concatenate(cells)], reference)


def is_folded(block: Array) -> bool:
    """Whether the block turns inside out anywhere. It is tried in the middle of each eighth of each cell."""
    element = basix.create_element(basix.ElementFamily.P, basix.CellType.hexahedron, 1)
    slopes = element.tabulate(1, _corners() / 2 + 0.25)[1:, ..., 0]
    corners = np.lib.stride_tricks.sliding_window_view(block, (2, 2, 2), axis=(0, 1, 2)).reshape(-1, 3, 8)
    volumes = np.linalg.det(np.einsum("ckv,apv->cpka", corners, slopes, optimize=True))
    return not ((volumes > 0).all() or (volumes < 0).all())


def _corners() -> Array:
    return basix.geometry(basix.CellType.hexahedron)
