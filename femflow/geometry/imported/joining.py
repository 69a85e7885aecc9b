"""Make one mesh of parts that meet node to node, each with nodes of its own."""

from __future__ import annotations

import numpy as np

from femflow.geometry.imported.file_mesh import components
from femflow.geometry.imported.parsing import Damaged
from femflow.geometry.imported.source import Rows, Source, entities_of

#: Two nodes are one if they are closer than this share of the shortest edge at either.
_NEAR = 1e-2
#: As many as the blocks that meet at a corner. Where more meet, a chain of pairs joins them.
_NEIGHBOURS = 8


def join_nodes(source: Source, among: Rows) -> None:
    """Give one number to those of these vertices that are at one place."""
    from scipy.spatial import KDTree

    if not (np.abs(source.points) < 1e100).all():
        raise Damaged("a node's coordinates are no numbers")
    shortest = np.full(len(source.points), np.inf)
    for block in source.blocks:
        ends = block.corners[:, entities_of(block.shape)[1]].reshape(-1, 2)
        lengths = np.linalg.norm(source.points[ends[:, 0]] - source.points[ends[:, 1]], axis=1)
        np.minimum.at(shortest, ends.ravel(), np.repeat(lengths, 2))
    among = np.unique(among[np.isfinite(shortest[among])])
    if len(among) < 2:
        return
    points, reach = source.points[among], _NEAR * shortest[among]
    gaps, near = KDTree(points).query(points, min(_NEIGHBOURS, len(among)))
    rows, columns = np.nonzero(gaps <= np.minimum(reach[:, None], reach[near]))
    places = components(among[rows], among[near[rows, columns]], len(source.points))
    numbers = np.unique(places, return_index=True)[1][places]
    for block in source.blocks:
        block.nodes = numbers[block.nodes]
    source.node_groups = {name: numbers[nodes] for name, nodes in source.node_groups.items()}
