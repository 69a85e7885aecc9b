"""A user's own mesh, and the same with every edge halved, again and again."""

from __future__ import annotations

import gc
from functools import cached_property

from mpi4py import MPI

from femflow.case import Case, Mesh
from femflow.geometry.families.family import MeshFamily
from femflow.geometry.imported import ImportedDomain, load_domain


class ImportedMeshes(MeshFamily):
    """Level 1 is the mesh as given."""

    steep, smaller, advice = True, "mesh more coarsely", "; grade the mesh towards walls and corners"

    def __init__(self, case: Case, comm: MPI.Intracomm) -> None:
        super().__init__(case, comm)
        assert isinstance(case.geometry, Mesh)
        gc.collect()  # a mesh holds MPI communicators, of which a long sweep would run out before Python collects
        #: The level that is solved first.
        self.first_level = case.solver.resolution or 1
        self._first = load_domain(case, comm, self.first_level - 1)
        self.dim, self.revolved = self._first.mesh.topology.dim, case.geometry.axisymmetric

    def domain(self, level: int) -> ImportedDomain:
        domain = self._first if level == self.first_level else load_domain(self.case, self.comm, level - 1)
        self.shape_solved = "the script's geometry" if domain.follows_script else "the shape of the mesh as given"
        return domain

    def levels(self) -> tuple[int, int | None]:
        """Each halving also halves y⁺, so a turbulent flow gets a second one only for a tolerance of the user's own."""
        case, first = self.case, self.first_level
        if not case.refines_mesh:
            return first, first
        return first, first + 1 if case.physics.turbulence and not case.has_own_tolerance else None

    def cause_of(self, level: int) -> str:
        return "this mesh has" if level == self.first_level else "solver.refine needs up to"

    def fineness(self, level: int) -> float:
        return 2.0**level

    def _growth(self, level: int) -> float:
        return 2.0 ** (self.dim * (level - self.first_level))

    def cell_count(self, level: int) -> int:
        return round(self._first.cell_count * self._growth(level))

    def entity_counts(self, level: int) -> list[float]:
        return [count * self._growth(level) for count in self._entity_counts]

    @cached_property
    def _entity_counts(self) -> list[int]:
        topology = self._first.mesh.topology
        dims = range(2 if topology.cell_name() in ("triangle", "tetrahedron") else self.dim + 1)
        for dim in dims:
            topology.create_entities(dim)
        return [topology.index_map(dim).size_global for dim in dims]

    @property
    def up(self) -> tuple[float, ...] | None:
        """The direction of the flow through the first inlet, if that is flat."""
        heading = self._first.heading
        return None if heading is None else (*heading, 0.0)[:3]


FAMILY = ImportedMeshes
