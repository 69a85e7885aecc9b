"""Two transport equations as one linear system, with a 2 × 2 block for each node and each end of an edge."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from femflow.arrays import Array
from femflow.geometry.dual import Nodes
from femflow.geometry.graph import Graph
from femflow.solvers.finite_volume import linear


class Block(NamedTuple):
    """How one equation answers to one unknown. `upper` stands in the row of each edge's first end."""

    diagonal: Array
    upper: Array
    lower: Array


class _Halo(NamedTuple):
    rows: Nodes


class _Doubled:
    """What a `linear.System` reads of a graph, for one in which node i has become the nodes 2i and 2i + 1."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self.comm, self.size, self.owned = graph, graph.comm, 2 * graph.size, 2 * graph.owned
        self.halo = _Halo((2 * graph.halo.rows[:, None] + np.arange(2)).ravel())
        first, second, own = 2 * graph.first, 2 * graph.second, 2 * np.arange(graph.owned)
        self.first = np.concatenate([first, first + 1, first, first + 1, own])
        self.second = np.concatenate([second, second + 1, second + 1, second, own + 1])

    def share(self, values: Array) -> Array:
        return self._graph.share(values.reshape(-1, 2).T.copy()).T.ravel()


class PairSystem:
    def __init__(self, graph: Graph, new_system: Callable[[Graph, linear.Options], linear.System]) -> None:
        self.graph, self._system = graph, new_system(cast(Graph, _Doubled(graph)), linear.TRANSPORT)

    def solve(self, blocks: Sequence[Sequence[Block]], right: Array, units: Array, reduction: float) -> Array:
        """`blocks` is [equation][unknown]; the others and the result are [2, node].

        The residual that is reduced is each unknown's change over its `units`, whatever a cell's size.
        """
        graph = self.graph
        scale = graph.share(1 / np.maximum(np.array([blocks[0][0].diagonal, blocks[1][1].diagonal]) * units, 1e-300))

        def scaled(row: int, column: int) -> Block:
            block, by_row, by_column = blocks[row][column], graph.at_ends(scale[row]), graph.at_ends(units[column])
            diagonal = (block.diagonal * scale[row] * units[column])[: graph.owned]
            return Block(diagonal, block.upper * by_row[0] * by_column[1], block.lower * by_row[1] * by_column[0])

        a, b, c, d = scaled(0, 0), scaled(0, 1), scaled(1, 0), scaled(1, 1)
        self._system.assign(
            np.ones(2 * graph.size),
            np.concatenate([a.upper, d.upper, b.upper, c.upper, b.diagonal]),
            np.concatenate([a.lower, d.lower, c.lower, b.lower, c.diagonal]),
        )
        return self._system.solve((right * scale).T.ravel(), reduction).reshape(-1, 2).T * units
