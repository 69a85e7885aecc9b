"""Find points in the cells of a mesh of the same shape, to carry a first guess from one mesh to another.

DOLFINx's own search is exact, and on curved cells it takes as long as a solve. This one is near enough for a guess, and
it gives a point just outside the mesh the values beside it.
"""

from __future__ import annotations

from typing import Any

from mpi4py import MPI

import basix
import dolfinx
import numpy as np

from femflow.arrays import Array, Indices

#: Points are taken this many at a time, as each has many cells that it may lie in.
_BATCH = 20_000
#: In the reference cell: how far out a field is continued.
_OVERHANG = 0.1


def values_at(space: dolfinx.fem.FunctionSpace, table: Array, points: Array, reach: float) -> Array:
    """Fields [node, field] of a scalar space, at this rank's points. Zero farther than `reach` outside. Collective."""
    comm, cells = space.mesh.comm, _Cells(space.mesh, reach)
    parts = comm.allgather(points)
    wanted = np.concatenate(parts)
    distances, values = np.full(len(wanted), np.inf), np.zeros((len(wanted), table.shape[1]))
    for first in range(0, len(wanted), _BATCH):
        rows, owners, places = cells.locate(wanted[first : first + _BATCH])
        distances[first + rows] = cells.outside(places)
        shapes = space.element.basix_element.tabulate(0, cells.drawn_in(places))[0, :, :, 0]
        values[first + rows] = np.einsum("pn,pnf->pf", shapes, table[space.dofmap.list[owners]])
    nearest = distances.copy()
    comm.Allreduce(MPI.IN_PLACE, nearest, MPI.MIN)
    shares = np.column_stack([values, np.ones(len(wanted))]) * (distances == nearest)[:, None]
    comm.Allreduce(MPI.IN_PLACE, shares)
    start = sum(len(part) for part in parts[: comm.rank])
    return (shares[:, :-1] / shares[:, -1:])[start : start + len(points)]


class _Cells:
    """A rank's own cells. A place is a point of the reference cell."""

    def __init__(self, mesh: Any, reach: float) -> None:
        self._dim, kind, geometry = mesh.topology.dim, mesh.basix_cell(), mesh.geometry
        owned = np.arange(mesh.topology.index_map(self._dim).size_local, dtype=np.int32)
        self._tree = dolfinx.geometry.bb_tree(mesh, self._dim, padding=reach, entities=owned)
        self._element = mesh.ufl_domain().ufl_coordinate_element().basix_element
        self._nodes = geometry.x[geometry.dofmaps[0][owned], : self._dim]
        corners = np.asarray(basix.geometry(kind))
        self._simplex, self._centre = len(corners) == self._dim + 1, corners.mean(axis=0)
        self._middles, self._inverses = self._linearised(owned, np.tile(self._centre, (len(owned), 1)))

    def locate(self, points: Array) -> tuple[Indices, Indices, Array]:
        """The points that are near a cell, the cell that each is least outside of, and its place there."""
        pairs = dolfinx.geometry.compute_collisions_points(self._tree, points)
        rows, cells = np.repeat(np.arange(len(points)), np.diff(pairs.offsets)), pairs.array
        offsets = points[rows, : self._dim] - self._middles[cells]
        places = self._centre + np.einsum("px,pxr->pr", offsets, self._inverses[cells])
        order = np.lexsort((self.outside(places), rows))
        best = order[np.unique(rows[order], return_index=True)[1]]
        rows, cells, places = rows[best], cells[best], places[best]
        for _ in range(3):  # Newton's method, for cells that are curved or twisted
            places = self.drawn_in(places)
            reached, inverses = self._linearised(cells, places)
            places = places + np.einsum("px,pxr->pr", points[rows, : self._dim] - reached, inverses)
        return rows.astype(np.int32), cells, places

    def outside(self, places: Array) -> Array:
        """How far beyond the nearest side; negative within."""
        upper = places.sum(axis=1) if self._simplex else places.max(axis=1)
        return np.maximum(-places.min(axis=1), upper - 1)

    def drawn_in(self, places: Array) -> Array:
        """Moved towards the centre, until they are no farther out than the overhang."""
        depth = self._centre[0]
        shares = (depth + _OVERHANG) / (depth + np.maximum(self.outside(places), _OVERHANG))
        return self._centre + shares[:, None] * (places - self._centre)

    def _linearised(self, cells: Indices, places: Array) -> tuple[Array, Array]:
        """The points at these places, and ∂ξ/∂x there."""
        table = self._element.tabulate(1, places)[..., 0].transpose(1, 0, 2) @ self._nodes[cells]
        slopes = table[:, 1:]
        slopes[np.linalg.det(slopes) == 0] = np.eye(self._dim)
        return table[:, 0], np.linalg.inv(slopes)
