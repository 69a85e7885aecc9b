"""The meshes of an engine's water jacket."""

from __future__ import annotations

from mpi4py import MPI

from femflow.case import Case, Jacket
from femflow.geometry import jacket
from femflow.geometry.domain import Domain, distribute
from femflow.geometry.families.family import MeshFamily


class JacketMeshes(MeshFamily):
    """Tetrahedra. Each mesh has nearly three times the cells of the last."""

    steep, usual_level, smaller = True, 3, "choose a lower solver.resolution, and check the jacket's sizes"

    def __init__(self, case: Case, comm: MPI.Intracomm) -> None:
        super().__init__(case, comm)
        assert isinstance(case.geometry, Jacket)
        self._shape = case.geometry

    def levels(self) -> tuple[int, int | None]:
        """Every mesh up to `solver.resolution` is solved, since each starts the next."""
        return 1, self.case.solver.resolution

    def fineness(self, level: int) -> float:
        """The cells across the passage: 2, 2.8, 4, … Laminar flow has quadratic elements, and half as many."""
        return 2 ** ((level + 1) / 2) / (1 if self.case.physics.turbulence else 2)

    def domain(self, level: int) -> Domain:
        return distribute(self.comm, lambda: jacket.jacket_mesh(self._shape, self.fineness(level)))

    def cell_count(self, level: int) -> int:
        return jacket.cell_count(self._shape, self.fineness(level))


FAMILY = JacketMeshes
