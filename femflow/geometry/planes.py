"""Fields on a swept mesh as plain arrays [plane, node of the section], the same on every rank."""

from __future__ import annotations

from mpi4py import MPI

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from femflow.arrays import Array


def point_numbers(space: fem.FunctionSpace) -> NDArray[np.int64]:
    """For a space of first or second degree, the generator's number of the point at each of this rank's nodes."""
    geometry, cells = space.mesh.geometry, space.dofmap.list
    numbers = np.empty(space.dofmap.index_map.size_local + space.dofmap.index_map.num_ghosts, dtype=np.int64)
    numbers[cells] = geometry.input_global_indices[geometry.dofmaps[0][:, : cells.shape[1]]]
    return numbers


class PlaneArrays:
    """Where this rank's nodes of one space lie among the planes and the section's points."""

    def __init__(self, space: fem.FunctionSpace, plane_count: int, section_size: int) -> None:
        self.planes, self.points = np.divmod(point_numbers(space), section_size)
        self.shape, self._comm = (plane_count, section_size), space.mesh.comm
        self._owned, self._size = space.dofmap.index_map.size_local, space.dofmap.index_map_bs

    def gather(self, values: Array) -> Array:
        """All the nodal values, from each rank's own. Collective."""
        own = values[: self._owned * self._size].reshape(-1, self._size)
        whole = np.zeros((*self.shape, self._size))
        whole[self.planes[: self._owned], self.points[: self._owned]] = own
        self._comm.Allreduce(MPI.IN_PLACE, whole)
        return whole if self._size > 1 else whole[..., 0]

    def scatter(self, whole: Array) -> Array:
        """This rank's entries, ghosts included."""
        return whole[self.planes, self.points].ravel()
