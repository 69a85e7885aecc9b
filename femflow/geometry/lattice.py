"""Lagrange fields on a slab as plain arrays [column, row], the same on every rank."""

from __future__ import annotations

import functools
from collections.abc import Callable

from mpi4py import MPI

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from femflow.arrays import Array

#: Up to this many nodes a dense inverse takes less time than importing scipy.
_DENSE_LIMIT = 600


@functools.cache
def _reference(degree: int) -> tuple[Array, Array, Array, Array]:
    """On [−1, 1]: the Lobatto nodes, the Legendre coefficients of their basis, and a Gauss rule."""
    nodes = np.array([-1.0, *legendre.Legendre.basis(degree).deriv().roots().real, 1.0])
    return nodes, np.linalg.inv(legendre.legvander(nodes, degree)), *legendre.leggauss(degree + 2)


class Sampler:
    """Evaluates a line's nodal values, along their first axis, at fixed points."""

    def __init__(self, nodes: NDArray[np.intp], basis: Array) -> None:
        self._nodes, self._basis = nodes, basis

    def __call__(self, values: Array) -> Array:
        return np.einsum("pn,pn...->p...", self._basis, values[self._nodes])


class Line:
    """Continuous piecewise polynomials between grid lines."""

    def __init__(self, edges: Array, degree: int) -> None:
        self.edges, self.degree, self._widths = edges, degree, np.diff(edges)
        nodes, self._coefficients, points, weights = _reference(degree)
        self.nodes = np.append(self._placed(nodes[:-1]), edges[-1])
        self._cell_nodes = degree * np.arange(len(self._widths))[:, None] + np.arange(degree + 1)
        #: A Gauss rule over the whole line.
        self.points, self.weights = self._placed(points), np.outer(self._widths / 2, weights).ravel()
        self.at_points = self.sampler(self.points)

    def _placed(self, reference: Array) -> Array:
        return (self.edges[:-1, None] + np.outer(self._widths, (reference + 1) / 2)).ravel()

    def _locate(self, x: Array) -> tuple[NDArray[np.intp], Array]:
        cells = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self._widths) - 1)
        return cells, 2 * (x - self.edges[cells]) / self._widths[cells] - 1

    def sampler(self, x: Array) -> Sampler:
        cells, local = self._locate(x)
        return Sampler(self._cell_nodes[cells], legendre.legvander(local, self.degree) @ self._coefficients)

    def integral(self, values: Array, x: Array) -> Array:
        """The integral from the start of the line to each x."""
        series = legendre.legint(self._coefficients @ values[self._cell_nodes].T, lbnd=-1) * self._widths / 2
        before = np.concatenate([[0.0], np.cumsum(series.sum(axis=0))])
        cells, local = self._locate(x)
        return before[cells] + legendre.legval(local, series[:, cells], tensor=False)

    def slopes(self, values: Array) -> Array:
        """The derivative at the Gauss points."""
        series = legendre.legder(self._coefficients @ values[self._cell_nodes].T) * 2 / self._widths
        return np.ravel(legendre.legval(_reference(self.degree)[2], series))

    def loads(self, at_points: Array) -> Array:
        """The integrals against the basis of a function, from its values at the Gauss points."""
        basis = legendre.legvander(_reference(self.degree)[2], self.degree) @ self._coefficients
        by_cell = (self.weights * at_points).reshape(len(self._widths), -1) @ basis
        return np.bincount(self._cell_nodes.ravel(), by_cell.ravel())

    def density(self, loads: Array) -> Array:
        """The function whose integrals against the basis are `loads`."""
        return self._inverse_mass(loads)

    @functools.cached_property
    def _inverse_mass(self) -> Callable[[Array], Array]:
        local = self._coefficients.T @ (self._coefficients / (2 * np.arange(self.degree + 1) + 1)[:, None])
        entries = np.multiply.outer(self._widths, local)
        rows, columns = np.broadcast_arrays(self._cell_nodes[:, :, None], self._cell_nodes[:, None, :])
        if len(self.nodes) > _DENSE_LIMIT:
            from scipy import sparse

            return sparse.linalg.factorized(sparse.csc_array((entries.ravel(), (rows.ravel(), columns.ravel()))))
        mass = np.zeros((len(self.nodes),) * 2)
        np.add.at(mass, (rows, columns), entries)
        return np.linalg.inv(mass).__matmul__


class Lattice:
    """Where this rank's nodes of one space lie among all the slab's nodes."""

    def __init__(self, comm: MPI.Intracomm, x: Line, y: Line, points: Array, owned: int) -> None:
        self.comm, self.x, self.y, self._owned = comm, x, y, owned
        self.columns, self.rows = (
            np.searchsorted((line.nodes[1:] + line.nodes[:-1]) / 2, points[:, axis]) for axis, line in enumerate((x, y))
        )

    def gather(self, values: Array) -> Array:
        """All the nodal values, from each rank's own. Collective."""
        whole = np.zeros((len(self.x.nodes), len(self.y.nodes), *values.shape[1:]))
        whole[self.columns[: self._owned], self.rows[: self._owned]] = values[: self._owned]
        self.comm.Allreduce(MPI.IN_PLACE, whole)
        return whole

    def scatter(self, whole: Array) -> Array:
        return whole[self.columns, self.rows]

    def take(self, other: Lattice, values: Array) -> Array:
        """This rank's nodal values of a field on another mesh of the same slab. Collective."""
        along = other.x.sampler(self.x.nodes)(other.gather(values))
        return self.scatter(other.y.sampler(self.y.nodes)(along.swapaxes(0, 1)).swapaxes(0, 1))
