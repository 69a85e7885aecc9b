"""A partitioned mesh with its coordinate system and its named parts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from mpi4py import MPI

import basix.ufl
import dolfinx
import numpy as np
import ufl
from numpy.typing import NDArray

from femflow.arrays import Indices
from femflow.geometry.axis import Axis
from femflow.geometry.centre_line import CentreLine
from femflow.geometry.frames import Frame
from femflow.parallel import on_root


@dataclass
class MeshArrays:
    """A whole mesh on one rank, with nodes in DOLFINx's order and coordinates in metres."""

    points: NDArray[np.float64]
    cell_type: str
    degree: int
    cells: NDArray[np.int64]
    #: The facets of each named boundary, a row of nodes each.
    boundaries: dict[str, NDArray[np.int64]]
    #: The rows of `cells` that make each conducting region. All other cells are fluid.
    solids: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    #: The same for each region of the fluid that the case names.
    regions: dict[str, NDArray[np.int64]] = field(default_factory=dict)


@dataclass
class Domain:
    """A mesh with its named boundaries and solids.

    Facets and cells are this rank's own, ghosts included; a list may be empty.
    """

    mesh: dolfinx.mesh.Mesh
    frame: type[Frame]
    boundaries: dict[str, Indices]
    solids: dict[str, Indices] = field(default_factory=dict)
    #: 2 where the mesh is one half of a mirror-symmetric passage: reported areas and flows cover both.
    copies: int = 1
    #: Where the mesh is drawn in the coordinates (s, y, z) of a passage, or (y, z) of its section: the centre line.
    centre_line: CentreLine | None = None
    #: The boundaries that lie between the fluid and a solid.
    interfaces: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The regions of the fluid that the case names.
    regions: dict[str, Indices] = field(default_factory=dict)
    #: As `State.fineness`.
    fineness: float = 1.0
    #: Of a user's mesh with `geometry.axis`.
    axis: Axis | None = None

    @property
    def lines_wall(self) -> bool:
        """Whether the only solid is a passage's wall, whose outer face has the wall's condition."""
        return (
            list(self.solids) == ["wall"] and bool(self.boundaries.keys() & {"wall", "upper"}) and not self.interfaces
        )

    @property
    def comm(self) -> MPI.Intracomm:
        return self.mesh.comm

    @property
    def cell_count(self) -> int:
        return self.mesh.topology.index_map(self.mesh.topology.dim).size_global

    @property
    def owned_cells(self) -> Indices:
        return np.arange(self.mesh.topology.index_map(self.mesh.topology.dim).size_local, dtype=np.int32)

    @property
    def solid_cells(self) -> Indices:
        return np.intersect1d(self.owned_cells, np.concatenate([[], *self.solids.values()])).astype(np.int32)

    @property
    def fluid_cells(self) -> Indices:
        return np.setdiff1d(self.owned_cells, self.solid_cells).astype(np.int32)

    def outer_facets(self, name: str) -> Indices:
        """The (cell, local facet) pairs over which this rank integrates a boundary, flattened."""
        facets = np.intersect1d(self.boundaries[name], dolfinx.mesh.exterior_facet_indices(self.mesh.topology))
        kind = dolfinx.fem.IntegralType.exterior_facet
        return dolfinx.fem.compute_integration_domains(kind, self.mesh.topology, facets.astype(np.int32))


def distribute(
    comm: MPI.Intracomm, generate: Callable[[], MeshArrays], frame: type[Frame] = Frame, copies: int = 1
) -> Domain:
    """Generate a mesh on rank 0 and partition it over `comm`."""
    whole = on_root(comm, generate)
    part = comm.bcast(_emptied(whole) if whole else None) if comm.size > 1 else None
    arrays = whole or part
    assert arrays is not None
    element = basix.ufl.element("Lagrange", arrays.cell_type, arrays.degree, shape=arrays.points.shape[1:])
    mesh = dolfinx.mesh.create_mesh(comm, arrays.cells, ufl.Mesh(element), arrays.points)
    dim = mesh.topology.dim
    mesh.topology.create_connectivity(dim - 1, dim)
    mesh.topology.create_connectivity(dim, dim - 1)
    boundaries = {name: _find(mesh, dim - 1, facets) for name, facets in arrays.boundaries.items()}
    solids = {name: _find(mesh, dim, arrays.cells[rows]) for name, rows in arrays.solids.items()}
    regions = {name: _find(mesh, dim, arrays.cells[rows]) for name, rows in arrays.regions.items()}
    return Domain(mesh, frame, boundaries, solids, copies, regions=regions)


def _emptied(arrays: MeshArrays) -> MeshArrays:
    """What the other ranks start with: the same names and shapes, and no rows."""
    boundaries = {name: facets[:0] for name, facets in arrays.boundaries.items()}
    solids = {name: rows[:0] for name, rows in arrays.solids.items()}
    regions = {name: rows[:0] for name, rows in arrays.regions.items()}
    return MeshArrays(arrays.points[:0], arrays.cell_type, arrays.degree, arrays.cells[:0], boundaries, solids, regions)


def _find(mesh: dolfinx.mesh.Mesh, dim: int, nodes: NDArray[np.int64]) -> Indices:
    """The local entities that rank 0 lists by their nodes."""
    mesh.topology.create_connectivity(dim, 0)
    marks = np.ones(len(nodes), dtype=np.int32)
    entities, marks = dolfinx.io.distribute_entity_data(mesh, dim, np.ascontiguousarray(nodes), marks)
    tags = dolfinx.mesh.meshtags_from_entities(mesh, dim, dolfinx.graph.adjacencylist(entities), marks)
    return np.array(tags.indices, dtype=np.int32)
