"""The separate bodies of fluid in a mesh, such as the two streams of a heat exchanger."""

from __future__ import annotations

from dataclasses import dataclass

import dolfinx
import numpy as np

from femflow.arrays import Indices
from femflow.geometry.domain import Domain


@dataclass(frozen=True)
class FluidRegions:
    """The connected bodies of fluid, numbered from 0, alike for any partition of the mesh."""

    count: int
    #: The region of each of this rank's own cells, and −1 in a solid.
    of_cell: Indices
    #: The regions that each boundary touches.
    of_boundary: dict[str, set[int]]

    def cells(self, region: int) -> Indices:
        return np.flatnonzero(self.of_cell == region).astype(np.int32)

    def boundaries(self, region: int) -> list[str]:
        return [name for name, touched in self.of_boundary.items() if region in touched]


def fluid_regions(domain: Domain, connected: bool = False) -> FluidRegions:
    """Cells that share a vertex are of one region. `connected` says that there is known to be one. Collective."""
    of_cell, fluid = np.full(len(domain.owned_cells), -1, dtype=np.int32), domain.fluid_cells
    of_cell[fluid] = 0 if connected else _components(domain, fluid)
    mine = {name: set(of_cell[domain.outer_facets(name)[::2]].tolist()) - {-1} for name in domain.boundaries}
    parts = domain.comm.allgather((mine, int(of_cell.max(initial=0))))
    of_boundary = {name: set().union(*(part[name] for part, _ in parts)) for name in mine}
    return FluidRegions(1 + max(last for _, last in parts), of_cell, of_boundary)


def _components(domain: Domain, cells: Indices) -> Indices:
    """Each cell's region, in the order of the lowest vertex number of each."""
    mesh = domain.mesh
    corners = dolfinx.cpp.mesh.cell_num_vertices(mesh.topology.cell_type)
    vertices = np.asarray(mesh.geometry.input_global_indices)[mesh.geometry.dofmaps[0][cells, :corners]]
    known, local = np.unique(vertices, return_inverse=True)
    lowest = known[_lowest_linked(local.reshape(vertices.shape), len(known))]
    links = np.concatenate(domain.comm.allgather(np.column_stack([known, lowest])))
    lowest = _lowest_linked(links, int(links.max()) + 1)
    return np.searchsorted(np.unique(lowest[links[:, 0]]), lowest[vertices[:, 0]]).astype(np.int32)


def _lowest_linked(groups: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` items, the lowest one that a chain of these groups [group, item] leads to."""
    lowest = np.arange(count)
    while True:
        roots = lowest[groups]
        if (roots == roots[:, :1]).all():
            return lowest
        np.minimum.at(lowest, roots, roots.min(axis=1, keepdims=True))
        while not np.array_equal(lowest, shorter := lowest[lowest]):
            lowest = shorter
