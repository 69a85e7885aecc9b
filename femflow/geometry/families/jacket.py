"""The meshes of an engine's water jacket."""

from __future__ import annotations

from dataclasses import replace

from mpi4py import MPI

from femflow.case import Case, Jacket
from femflow.geometry import jacket, jacket_blocks
from femflow.geometry.domain import Domain, distribute
from femflow.geometry.families.family import MeshFamily

_UNGRADED = (
    "femflow's hexahedra do not fit a jacket of these proportions, so it has tetrahedra. They do not resolve the jets "
    "from the gasket holes: the pressure drop may be too low by more than its error"
)


class JacketMeshes(MeshFamily):
    """What the families below share."""

    steep, usual_level, smaller = True, 3, "choose a lower solver.resolution, and check the jacket's sizes"

    def __init__(self, case: Case, comm: MPI.Intracomm) -> None:
        super().__init__(case, comm)
        assert isinstance(case.geometry, Jacket)
        self.shape = case.geometry
        if case.physics.sst:  # a step of its iteration is far dearer than the finite volumes'
            self.usual_level = 2

    def levels(self) -> tuple[int, int | None]:
        """Every mesh up to `solver.resolution` is solved, since each starts the next."""
        return 1, self.case.solver.resolution


class JacketTetrahedra(JacketMeshes):
    """Gmsh's tetrahedra. Each mesh has nearly three times the cells of the last."""

    def fineness(self, level: int) -> float:
        """The cells across the passage: 2, 2.8, 4, … Laminar flow has quadratic elements, and half as many."""
        return 2 ** ((level + 1) / 2) / (1 if self.case.physics.turbulence else 2)

    def domain(self, level: int) -> Domain:
        domain = distribute(self.comm, lambda: jacket.jacket_mesh(self.shape, self.fineness(level)))
        return replace(domain, warnings=[_UNGRADED] if self.case.physics.turbulence else [])

    def cell_count(self, level: int) -> int:
        return jacket.cell_count(self.shape, self.fineness(level))


class JacketHexahedra(JacketMeshes):
    """The same blocks on every level, with as many cells along each edge as the level's number."""

    usual_level = 4

    def __init__(self, case: Case, comm: MPI.Intracomm) -> None:
        super().__init__(case, comm)
        self._blocks = jacket_blocks.block_count(self.shape)
        gravity = case.physics.gravity
        sideways = isinstance(gravity, tuple) and len(gravity) > 1 and gravity[1] != 0
        formulas = any(callable(value) for table in case.conditions().values() for _, value in table)
        own = case.physics.sources or case.physics.scalars or case.report.integrals
        moving = any(getattr(table, "velocity", None) for table in case.conditions().values() if table.type == "wall")
        # One half will do if the conditions are alike at y and at −y. A function is taken to differ.
        self.copies = 1 if sideways or formulas or own or moving else 2

    @property
    def fewest_levels(self) -> int:
        """The first mesh resolves no jet, and could agree with the second only by chance."""
        return 2 if self.case.solver.resolution else min(self.usual_level, 3)

    def fineness(self, level: int) -> float:
        return level

    def domain(self, level: int) -> Domain:
        return distribute(self.comm, lambda: jacket_blocks.whole_mesh(self.shape, level))

    def solved_part(self, level: int) -> Domain:
        """A half is the part at y ≥ 0, with the further boundary `symmetry`."""
        if self.copies == 1:
            return self.domain(level)
        return distribute(self.comm, lambda: jacket_blocks.half_mesh(self.shape, level), copies=2)

    def cell_count(self, level: int) -> int:
        return 2 * self._blocks * level**3

    def entity_counts(self, level: int) -> list[float]:
        """The passages are thin, so the vertices outnumber the cells."""
        return [self.cell_count(level) * (1 + 0.6 / level)]


def jacket_meshes(case: Case, comm: MPI.Intracomm) -> JacketMeshes:
    """Hexahedra for turbulent flow, where they fit. Quadratic elements need tetrahedra, which can be coarser."""
    assert isinstance(case.geometry, Jacket)
    blocks = case.physics.turbulence and jacket_blocks.fits(case.geometry)
    return (JacketHexahedra if blocks else JacketTetrahedra)(case, comm)


FAMILY = jacket_meshes
