"""The vertices and edges of a region, with the operators of a finite-volume method on them.

Nodal arrays cover a rank's own nodes and its copies of others. Sums over edges hold at the own nodes only.
Components come first, so a vector field is [axis, node].
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from femflow.arrays import Array, Indices
from femflow.geometry.dual import Nodes, dual, facet_shares, summed
from femflow.geometry.overlap import Region


@dataclass
class Patch:
    """A boundary, at the rank's own nodes."""

    nodes: Nodes
    area: Array
    #: The outward area vectors. At a corner they are shorter than `area`.
    vector: Array
    #: Every facet that touches one of these nodes.
    facets: Nodes


class Graph:
    def __init__(self, region: Region) -> None:
        self.region, self.halo, self.comm = region, region.halo, region.halo.comm
        self.size, self.dim = region.points.shape
        self.owned = region.halo.owned
        self.points = region.points.T.copy()
        self.share = region.halo.share
        metrics = dual(region.points, region.weight, region.cells)
        kept = metrics.ends[0] < self.owned
        self.first, self.second = metrics.ends[:, kept].copy()
        self.volume = self.share(metrics.volume)
        self.area, self.skew = (np.ascontiguousarray(v[:, kept]) for v in (metrics.area, metrics.skew))
        self.conductance = metrics.conductance[kept]
        self.span = self.difference(self.points)
        edges = np.arange(len(self.first), dtype=np.int32)  # the products wait for memory, and short indices save some
        places = (np.concatenate([self.first, self.second]).astype(np.int32), np.tile(edges, 2))
        shape = (self.size, len(edges))
        self._net = sparse.csr_array((np.repeat([1.0, -1.0], len(edges)), places), shape)
        self._both = abs(self._net)
        self._starts, self._stops = self._net.maximum(0), (-self._net).maximum(0)
        self._gradient = self._gradient_matrix(places)
        #: ∇w/w of the frame's weight w: in a body of revolution 1/r along the radius, and 0 on the axis.
        self.hoop = self.gradient(self.difference(region.weight))
        self.hoop /= np.where(region.weight > 0, region.weight, np.inf)

    def at_ends(self, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        return values.take(self.first, axis=-1), values.take(self.second, axis=-1)

    def difference(self, values: NDArray[Any]) -> Array:
        """The second end's value less the first's."""
        first, second = self.at_ends(values)
        second -= first
        return second

    def mean(self, values: Array) -> Array:
        first, second = self.at_ends(values)
        second += first
        second *= 0.5
        return second

    def outflow(self, fluxes: Array) -> Array:
        """What leaves each node, of one flux from the first end of each edge to the second."""
        return self._net @ fluxes

    def around(self, values: Array) -> Array:
        """The sum over each node's edges."""
        return self._both @ values

    def at_first(self, values: Array) -> Array:
        """The sum over the edges that start at each node."""
        return self._starts @ values

    def at_second(self, values: Array) -> Array:
        return self._stops @ values

    def gradient(self, differences: Array) -> Array:
        """The nodal gradient of a scalar, from its differences along the edges. Exact for a linear field."""
        return self.share((self._gradient @ differences).reshape(self.dim, self.size))

    def total(self, values: Array) -> float:
        """The sum over all ranks' own nodes."""
        return self.comm.allreduce(float(values[..., : self.owned].sum()))

    def largest(self, values: Array) -> float:
        return self.comm.allreduce(float(values.max(initial=-np.inf)), op=MPI.MAX)

    def patch(self, facets: Nodes, cells: Nodes) -> Patch:
        """The boundary patch of these outer facets, given the row of the cell behind each."""
        inside = self.region.points[self.region.cells[cells]].mean(1)
        shares = facet_shares(self.region.points, self.region.weight, facets, inside).reshape(-1, self.dim)
        area = summed(facets.ravel(), np.linalg.norm(shares, axis=1), self.size)
        nodes = np.flatnonzero(area[: self.owned])
        vector = np.array([summed(facets.ravel(), column, self.size)[nodes] for column in shares.T])
        return Patch(nodes, area[nodes], vector, facets)

    def spread(self, patch: Patch, values: Array) -> Array:
        """A nodal array that has these values on the patch and zeros elsewhere."""
        nodal = np.zeros((*values.shape[:-1], self.size))
        nodal[..., patch.nodes] = values
        return self.share(nodal)

    def _gradient_matrix(self, places: tuple[Indices, Indices]) -> Any:
        """Green and Gauss's sum, divided by what it gives for the coordinates themselves."""
        moments = np.array([[self.around(a * d) for d in self.span] for a in self.area]).transpose(2, 0, 1)
        moments[self.owned :] = np.eye(self.dim)
        entries = np.einsum("eab,be->ae", np.linalg.inv(moments)[places[0]], np.tile(self.area, 2))
        shape = self._net.shape
        matrix = sparse.vstack([sparse.csr_array((row, places), shape) for row in entries], format="csr")
        matrix.eliminate_zeros()
        return matrix


def dot(a: Array, b: Array) -> Array:
    """The dot product of vectors whose components come first."""
    return np.einsum("k...,k...->...", a, b)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))
