"""The diagonally dominant systems of transport, by BiCGStab with a diagonal incomplete factorisation (DILU).

Each serves for one or two iterations, so PETSc would take longer to assemble and factorise it than to solve it. Here
it stays on the graph's edges. The loops are in dominant.c.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from femflow.arrays import Array
from femflow.files.compiled import Loops
from femflow.geometry.graph import HEADER, Graph, packed

_LOOPS = Loops(HEADER, Path(__file__).with_suffix(".c"))
_MOST_ITERATIONS = 500


class Matrix(NamedTuple):
    """An entry for each node and two for each edge. `upper` stands in the row of each edge's first end.

    For equations that are solved together, `diagonal` is [equation, unknown, node]. Up to three can share their
    entries on the edges. Two can have blocks there too.
    """

    diagonal: Array
    upper: Array
    lower: Array


class DominantSystem:
    """The residual that is reduced is each equation's times its `weights`. Where they are 0, the solution is 0."""

    def __init__(self, graph: Graph, matrix: Matrix, weights: Array) -> None:
        self.graph, self._matrix = graph, Matrix(*map(packed, matrix))
        self._kind = len(matrix.diagonal) if matrix.diagonal.ndim > 1 else 1, matrix.upper.ndim > 1
        weights = weights * (np.arange(graph.size) < graph.owned)  # so each rank factorises its own rows
        self._pivots, self._squared_weights = self._matrix.diagonal.copy(), np.square(weights)
        _LOOPS("factorise", graph.layout, *self._kind, *self._matrix[1:], weights, self._pivots)

    def solve(self, right: Array, reduction: float) -> Array:
        """Reduce the residual of a zero guess by this factor, or as far as the iteration gets.

        The solution is only a step of the outer iteration, whose own residuals decide whether it has converged.
        """
        solution, residual, direction = np.zeros(right.shape), right, right
        shadow = self._squared_weights * right
        (along,) = self._products(shadow, right)
        target = reduction**2 * along
        for _ in range(_MOST_ITERATIONS if along else 0):
            step, image = self._preconditioned(direction)
            (projected,) = self._products(shadow, image)
            if not projected:
                break
            length = along / projected
            residual = residual - length * image
            further, second_image = self._preconditioned(residual)
            gain, size = self._products(self._squared_weights * second_image, residual, second_image)
            share = gain / size if size else 0.0
            solution += length * step + share * further
            residual -= share * second_image
            left, along = self._products(residual, self._squared_weights * residual, shadow)
            if not (left > target and share and along):
                break
            direction = residual + along / (projected * share) * (direction - share * image)
        return solution

    def _preconditioned(self, vector: Array) -> tuple[Array, Array]:
        """The solution by the incomplete factors, and the matrix times it."""
        graph, solution, image = self.graph, vector.copy(), np.empty(vector.shape)
        _LOOPS("substitute", graph.layout, *self._kind, self._pivots, *self._matrix[1:], solution)
        _LOOPS("multiply", graph.layout, *self._kind, *self._matrix, graph.share(solution), image)
        return solution, image

    def _products(self, vector: Array, *others: Array) -> list[float]:
        return self.graph.comm.allreduce(np.array([np.vdot(vector, other) for other in others])).tolist()
