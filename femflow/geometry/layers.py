"""How long a mesh is, counted in cells."""

from __future__ import annotations

from typing import Any

import numpy as np


def layers_along(mesh: Any) -> int:
    """The layers of cells between the two ends of a small mesh, the same on any ranks. Collective.

    Of a mesh in several pieces, it is those of the piece with the first node.
    """
    geometry, owned = mesh.geometry, mesh.topology.index_map(mesh.topology.dim).size_local
    cells = np.concatenate(mesh.comm.allgather(geometry.input_global_indices[geometry.dofmaps[0][:owned]]))
    start, layers = cells.min(), 0
    for _ in range(2):  # the node that is farthest from any other is an end
        reached, left, layers = np.zeros(cells.max() + 1, dtype=bool), cells, 0
        reached[start] = True
        while (touched := reached[left].any(axis=1)).any():
            nodes = left[touched].ravel()
            start = nodes[~reached[nodes]].min(initial=nodes.max())
            reached[nodes], left, layers = True, left[~touched], layers + 1
    return layers
