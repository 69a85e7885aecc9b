"""A linear solver for a long passage: GMRES, preconditioned by one march through its slabs of cells.

A slab is solved directly, with the values upstream known and those downstream taken to equal its own last plane.
What a march cannot do, passing the pressure upstream, a one-dimensional problem does: one flow rate, one pressure
and one temperature for each plane. Time and memory grow only in proportion to the length.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.typing import NDArray
from petsc4py import PETSc
from scipy import linalg, sparse

from femflow.arrays import Array
from femflow.solvers.algebra import linear

type Numbers = NDArray[np.int64]

#: The field of an unknown: 0 to 2 are the velocity's components, the axial one first. Scalars follow T.
PRESSURE, TEMPERATURE = 3, 4
_ACCURACY = 1e-3
_GMRES = {"ksp_type": "gmres", "ksp_rtol": _ACCURACY, "ksp_gmres_restart": 150, "ksp_max_it": 300}
_SLAB = linear.DIRECT | {"mat_mumps_icntl_7": 2}


@dataclass
class UnknownPlaces:
    """An entry for each unknown of the system, on all ranks, in PETSc's order."""

    plane: Numbers
    point: Numbers
    field: Numbers
    #: The size of the field, so that GMRES weighs all alike.
    scale: Array
    #: The shape across the section of the one-dimensional problem's unknown; 0 for one that takes no part.
    mode: Array
    #: The last plane of each slab.
    ends: Numbers


class _Slab:
    """Its rows of the matrix, split into a factorised block and the link to the plane upstream."""

    def __init__(self, places: UnknownPlaces, number: int) -> None:
        before, last = places.ends[number - 1] if number else -1, places.ends[number]
        self.rows = np.flatnonzero((places.plane > before) & (places.plane <= last))
        self.columns = np.flatnonzero((places.plane >= before) & (places.plane <= last + 2))
        plane, field = places.plane[self.columns], places.field[self.columns]
        self._upstream = np.flatnonzero(plane == before)
        #: Where the last plane is among the rows.
        self.outflow = np.flatnonzero(places.plane[self.rows] == last)
        key = (np.minimum(plane, last) * (places.point.max() + 1) + places.point[self.columns]) * (
            places.field.max() + 1
        ) + field
        own = np.flatnonzero((plane > before) & (plane <= last))
        # Were the first slab's pressure continued downstream too, nothing would set its level.
        kept = np.flatnonzero((plane > before) & ((plane <= last) | (field != PRESSURE) | (number > 0)))
        order = np.argsort(key[own])
        targets = order[np.searchsorted(key[own], key[kept], sorter=order)]
        self._continued = sparse.csr_array((np.ones(len(kept)), (kept, targets)), (len(key), len(own)))
        self._solver: linear.LinearSolver | None = None

    def factorise(self, block: sparse.csr_array) -> None:
        self.destroy()
        self.link, square = block[:, self._upstream], block @ self._continued
        square.sort_indices()
        indices = (array.astype(PETSc.IntType) for array in (square.indptr, square.indices))
        self._matrix = PETSc.Mat().createAIJ(square.shape, csr=(*indices, square.data), comm=MPI.COMM_SELF)
        self._solver = linear.LinearSolver(self._matrix, _SLAB, {})
        self._solver.solve(np.zeros(len(self.rows)))  # now, while all ranks work, not one by one in the march

    def solve(self, right: Array, upstream: Array) -> Array:
        assert self._solver is not None
        return self._solver.solve(right - self.link @ upstream)

    def destroy(self) -> None:
        if self._solver:
            self._solver.destroy()
            self._matrix.destroy()
        self._solver = None


class SlabSolver(linear.LinearSolver):
    """Each rank factorises a stretch of the passage. It scales the matrix's columns, in place."""

    def __init__(self, matrix: PETSc.Mat, places: UnknownPlaces, overrides: Mapping[str, Any]) -> None:
        super().__init__(matrix, _GMRES, overrides)
        self._matrix, self._comm, self._state = matrix, matrix.comm.tompi4py(), -1
        count = len(places.ends)
        self._rounds = -(-count // self._comm.size)
        self._slabs = [_Slab(places, i) for i in range(count)[self._comm.rank * self._rounds :][: self._rounds]]
        self._last_rank = (count - 1) // self._rounds
        rows = np.concatenate([np.empty(0, dtype=int), *(slab.rows for slab in self._slabs)])
        self._mine = PETSc.Vec().createSeq(len(rows), comm=MPI.COMM_SELF)
        self._scale, self._residual = matrix.createVecs()
        self._scatter = PETSc.Scatter().create(self._scale, _index_set(rows), self._mine, None)
        owned = slice(*matrix.getOwnershipRange())
        self._scale.array[:] = places.scale[owned]
        taking_part = np.flatnonzero(places.mode)
        _, modes = np.unique(((places.field.max() + 1) * places.plane + places.field)[taking_part], return_inverse=True)
        self._modes = sparse.csr_array(
            (places.mode[taking_part], (taking_part, modes)), (len(places.mode), modes.max() + 1)
        )
        self._owned_modes = self._modes[owned]
        self.ksp.getPC().setType("python")
        self.ksp.getPC().setPythonContext(_Shell(self))

    def solve(self, right: Array) -> Array:
        if self._matrix.stateGet() != self._state:
            self._matrix.diagonalScale(R=self._scale)
            self._factorise()
            self.ksp.rtol = min(100 * self.ksp.rtol, _ACCURACY)
            self._state = self._matrix.stateGet()
        while True:
            solution = super().solve(right)
            # Where the march amplifies, the first residual is far larger than the solution and a poor yardstick.
            miss = self.ksp.getResidualNorm() / (np.sqrt(self._comm.allreduce(solution @ solution)) or 1.0)
            if not miss > 10 * _ACCURACY or self.ksp.rtol < 1e-12:
                return solution * self._scale.array_r
            self.ksp.rtol *= _ACCURACY / miss

    def _factorise(self) -> None:
        coarse = np.zeros((self._modes.shape[1],) * 2)
        for turn in range(self._rounds):
            slab = self._slabs[turn] if turn < len(self._slabs) else None
            rows, columns = (slab.rows, slab.columns) if slab else (np.empty(0),) * 2
            (part,) = self._matrix.createSubMatrices([_index_set(rows)], [_index_set(columns)])
            if slab:
                block = sparse.csr_array(part.getValuesCSR()[::-1], part.getSize())
                slab.factorise(block)
                coarse += (self._modes[rows].T @ (block @ self._modes[columns])).toarray()
            part.destroy()
        self._coarse = linalg.lu_factor(self._comm.allreduce(coarse))

    def precondition(self, right: PETSc.Vec, solution: PETSc.Vec) -> None:
        self._scatter.scatter(right, self._mine)
        self._march(self._mine.array)
        self._scatter.scatter(self._mine, solution, mode=PETSc.ScatterMode.REVERSE)
        self._matrix.mult(solution, self._residual)
        left = self._comm.allreduce((right.array_r - self._residual.array_r) @ self._owned_modes)
        solution.array[:] += self._owned_modes @ linalg.lu_solve(self._coarse, left, check_finite=False)

    def _march(self, vector: Array) -> None:
        """In place, from one rank on to the next."""
        rank, start = self._comm.rank, 0
        upstream = self._comm.recv(source=rank - 1) if 0 < rank <= self._last_rank else np.empty(0)
        for slab in self._slabs:
            part = vector[start : start + len(slab.rows)]
            part[:] = slab.solve(part, upstream)
            upstream, start = part[slab.outflow], start + len(part)
        if rank < self._last_rank:
            self._comm.send(upstream, dest=rank + 1)

    def destroy(self) -> None:
        super().destroy()
        for part in (*self._slabs, self._scatter, self._mine, self._scale, self._residual):
            part.destroy()


@dataclass
class _Shell:
    """What PETSc calls."""

    solver: SlabSolver

    def apply(self, _: PETSc.PC, right: PETSc.Vec, solution: PETSc.Vec) -> None:
        self.solver.precondition(right, solution)


def _index_set(indices: Any) -> PETSc.IS:
    return PETSc.IS().createGeneral(indices.astype(PETSc.IntType), comm=MPI.COMM_SELF)
