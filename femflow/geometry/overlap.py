"""A region of a partitioned mesh as plain arrays, in which each rank has every cell around its own vertices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mpi4py import MPI

import basix
import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array, Indices
from femflow.geometry.domain import Domain
from femflow.geometry.dual import Nodes

#: By dimension and number of corners.
_CELL_TYPES = {
    (1, 2): basix.CellType.interval,
    (2, 3): basix.CellType.triangle,
    (2, 4): basix.CellType.quadrilateral,
    (3, 4): basix.CellType.tetrahedron,
    (3, 8): basix.CellType.hexahedron,
}


class Halo:
    """A rank's nodes: first the `owned` ones, then copies of other ranks'."""

    def __init__(self, comm: MPI.Intracomm, labels: Nodes, owners: Nodes) -> None:
        """`labels` name the nodes alike on all ranks. The copies are sorted by owner."""
        self.comm, self.owned = comm, int((owners == comm.rank).sum())
        wanted = [labels[self.owned :][owners[self.owned :] == rank] for rank in range(comm.size)]
        asked = comm.alltoall(wanted)
        self._sent = positions(labels[: self.owned], np.concatenate(asked))
        self._counts = np.array([[len(part) for part in parts] for parts in (asked, wanted)])
        first = comm.scan(self.owned) - self.owned
        #: Each node's row in a matrix over all ranks.
        self.rows = self.share(first + np.arange(len(labels), dtype=float)).astype(np.intp)

    def share(self, values: Array) -> Array:
        """Overwrite the copies, along the last axis, with their owners' values."""
        if self.comm.size > 1:
            sent = np.ascontiguousarray(values.T[self._sent])
            received = np.empty(values.T[self.owned :].shape)
            counts = self._counts * int(np.prod(values.shape[:-1]))
            self.comm.Alltoallv([sent, counts[0]], [received, counts[1]])
            values.T[self.owned :] = received
        return values


def positions(labels: Nodes, wanted: Nodes) -> Nodes:
    """Where each wanted label stands among `labels`."""
    order = np.argsort(labels)
    return order[np.searchsorted(labels, wanted, sorter=order)]


@dataclass
class Region:
    halo: Halo
    #: Each node's number in the mesh as it was read or generated, which no partition changes.
    labels: Nodes
    points: Array
    weight: Array
    cells: Nodes
    #: For each cell, the value that `region` was given for it.
    marks: Nodes


def cell_vertices(domain: Domain) -> Nodes:
    """The rows of the mesh's geometry at the corners of each cell. A curved cell counts as straight."""
    corners = len(basix.geometry(domain.mesh.basix_cell()))
    return domain.mesh.geometry.dofmaps[0][:, :corners].astype(np.intp)


def input_labels(domain: Domain) -> Nodes:
    return np.asarray(domain.mesh.geometry.input_global_indices, dtype=np.intp)


def with_overlap(domain: Domain, rows: Nodes, *attached: Any) -> list[Any]:
    """Send each row of geometry nodes, as labels, to the owners of its nodes, with what is attached to it."""
    owners = _owners(domain)[rows]
    columns = [input_labels(domain)[rows], *attached]
    parts = [[c[(owners == rank).any(1)] for c in columns] for rank in range(domain.comm.size)]
    return [np.concatenate(column) for column in zip(*domain.comm.alltoall(parts), strict=True)]


def region(domain: Domain, cells: Indices, weight: Array, marks: Nodes | None = None) -> Region:
    """The region of these cells of the rank's own. `weight` is the frame's at each node of the mesh's geometry."""
    geometry, rows = domain.mesh.geometry, cell_vertices(domain)[cells]
    numbers = geometry.index_map().local_to_global(np.arange(len(geometry.x), dtype=np.int32))
    table = np.column_stack([numbers, _owners(domain), weight, geometry.x[:, : geometry.dim]])
    marks = np.zeros(len(cells), dtype=np.intp) if marks is None else marks
    corners, data, marks = with_overlap(domain, rows, table[rows], marks)
    labels, first = np.unique(corners, return_index=True)
    table = data.reshape(-1, table.shape[1])[first]
    order = np.lexsort((table[:, 0], table[:, 1] != domain.comm.rank))  # DOLFINx's numbers keep neighbours near
    labels, table = labels[order], table[order]
    halo = Halo(domain.comm, labels, table[:, 1].astype(np.intp))
    return Region(halo, labels, table[:, 3:].copy(), table[:, 2].copy(), positions(labels, corners), marks)


def facet_corners(domain: Domain, facets: Indices) -> Nodes:
    """The labels of the corners of these facets, wherever they touch a node of this rank's own."""
    topology = domain.mesh.topology
    local = np.array(basix.topology(domain.mesh.basix_cell())[topology.dim - 1])
    bounding = topology.connectivity(topology.dim, topology.dim - 1).array.reshape(-1, len(local))
    cell, side = np.nonzero(np.isin(bounding, facets))
    return with_overlap(domain, np.take_along_axis(cell_vertices(domain)[cell], local[side], axis=1))[0]


def outer_facets(cells: Nodes, dim: int) -> tuple[Nodes, Nodes]:
    """The facets that only one of these cells has, and the row of that cell."""
    local = np.array(basix.topology(_CELL_TYPES[dim, cells.shape[1]])[dim - 1])
    facets = cells[:, local].reshape(-1, local.shape[1])
    _, first, counts = np.unique(fingerprints(facets), return_index=True, return_counts=True)
    single = first[counts == 1]
    return facets[single], single // len(local)


def fingerprints(rows: Nodes) -> NDArray[np.uint64]:
    """One number for each set of nodes, in whatever order: the sum of their SplitMix64 hashes."""
    mixed = rows.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed.sum(axis=-1)


def _owners(domain: Domain) -> Nodes:
    numbering = domain.mesh.geometry.index_map()
    return np.concatenate([np.full(numbering.size_local, domain.comm.rank), numbering.owners]).astype(np.intp)
