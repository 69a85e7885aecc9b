"""The stream function of a flow in a plane. Its contours close, and equal flows pass between them."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from femflow.arrays import AnyArray


def stream_function(points: AnyArray, triangles: AnyArray, flux: AnyArray, closed: bool = False) -> AnyArray:
    """The ψ whose (∂ψ/∂y, −∂ψ/∂x) is nearest to `flux` in the mean square.

    With `closed`, ψ is 0 on the rim, which leaves out the part of a section's flow that only feeds the axial flow.
    """
    corners, count = points[triangles], len(points)
    sides = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
    areas = (sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
    sound = np.abs(areas) > 1e-10 * (sides**2).sum(axis=(1, 2))
    triangles, sides, areas = triangles[sound], sides[sound], areas[sound, None, None]
    curls = sides / (2 * areas)  # of the three hat functions
    rows, columns = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    matrix = sparse.csc_array(((np.abs(areas) * curls @ curls.swapaxes(1, 2)).ravel(), (rows, columns)), (count, count))
    loads = (np.abs(areas) * curls * flux[triangles].mean(axis=1, keepdims=True)).sum(axis=2)
    free = np.zeros(count, dtype=bool)
    free[triangles] = True
    free[rim(triangles) if closed else _one_of_each_part(matrix)] = False
    psi = np.zeros(count)
    psi[free] = spsolve(matrix[free][:, free], np.bincount(triangles.ravel(), loads.ravel(), count)[free])
    return psi


def _one_of_each_part(matrix: sparse.csc_array) -> AnyArray:
    from scipy.sparse.csgraph import connected_components

    return np.unique(connected_components(matrix, directed=False)[1], return_index=True)[1]


def rim(triangles: AnyArray) -> AnyArray:
    """The pairs of points that are a side of one triangle only."""
    sides = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    _, first, uses = np.unique(
        sides[:, 0] * (sides.max(initial=0) + 1) + sides[:, 1], return_index=True, return_counts=True
    )
    return sides[first[uses == 1]]
