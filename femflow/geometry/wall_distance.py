"""How far each node is from the nearest wall, and how high the cells on that wall are."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from femflow.arrays import Array, Indices, Mask

#: The facets that are looked at for each node, by the distance of their centres.
_CANDIDATES = 8


def wall_distances(space: Any, points: Array, cells: Indices, on_wall: Mask) -> tuple[Array, Array]:
    """At the `points` of a Lagrange space. A wall is a side of these `cells` with all its nodes `on_wall`. Collective.

    Each facet counts as a flat disc, which is exact for the straight ones of a 2D mesh. A node takes the height of the
    cells near it, so the heights vary smoothly.
    """
    parts = space.mesh.comm.allgather((_discs(space, points, cells, on_wall), points[on_wall]))
    discs, nodes = (np.concatenate(part) for part in zip(*parts, strict=True))
    discs = discs[np.lexsort(np.round(discs[:, :3] / np.abs(discs[:, :3]).max(initial=1e-300), 10).T)]  # as on one rank
    centres, normals, radii, heights = discs[:, :3], discs[:, 3:6], discs[:, 6], discs[:, 7]
    near = KDTree(centres).query(points, [*range(1, min(_CANDIDATES, len(discs)) + 1)])[1]
    offsets = points[:, None] - centres[near]
    above = np.einsum("pcx,pcx->pc", offsets, normals[near])
    beside = np.linalg.norm(offsets - above[..., None] * normals[near], axis=2)
    distances = np.hypot(above, np.maximum(beside - radii[near], 0))
    # The last candidate has no weight, so it does not matter which of several equally far ones it is.
    apart = np.linalg.norm(offsets, axis=2) + 1e-300
    weights = (1 + 1e-12 - apart / apart[:, -1:]) ** 2 / (distances + heights[near]) ** 4
    height = np.exp(np.average(np.log(heights[near]), axis=1, weights=weights))
    return np.minimum(distances.min(axis=1), KDTree(nodes).query(points)[0]), height


def _discs(space: Any, points: Array, cells: Indices, on_wall: Mask) -> Array:
    """A row for each facet: its centre, its unit normal, its radius and the height of its cell."""
    layout, dim, nodes = space.dofmap.dof_layout, space.mesh.topology.dim, space.dofmap.list[cells]
    topology, rows = space.element.basix_element.entity_closure_dofs, [np.empty((0, 8))]
    vertices = [layout.entity_dofs(0, vertex)[0] for vertex in range(len(topology[0]))]
    for side in topology[dim - 1]:
        walled = nodes[on_wall[nodes[:, side]].all(axis=1)]
        own, others = (points[walled[:, [v for v in vertices if (v in side) == within]]] for within in (True, False))
        centres = own.mean(axis=1)
        inward = others.mean(axis=1) - centres
        if dim > 1 and len(walled):
            tangents = np.linalg.qr((own[:, 1:dim] - own[:, :1]).swapaxes(1, 2))[0]
            inward -= np.einsum("fxt,fyt,fy->fx", tangents, tangents, inward)
        heights = np.linalg.norm(inward, axis=1)
        radii = np.linalg.norm(own - centres[:, None], axis=2).mean(axis=1)
        rows.append(np.column_stack([centres, inward / heights[:, None], radii, heights]))
    return np.concatenate(rows)
