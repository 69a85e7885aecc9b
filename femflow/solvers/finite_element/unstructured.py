"""The numerics for a mesh that need not resolve the flow: quadratic elements with SUPG, and a Krylov solver."""

from __future__ import annotations

from typing import Any

from mpi4py import MPI

import dolfinx.fem.petsc
import numpy as np
from dolfinx import fem
from petsc4py import PETSc

from femflow.arrays import Array
from femflow.geometry.imported.cells import SIMPLICES, Cells
from femflow.geometry.imported.quality import jacobians
from femflow.geometry.imported.source import corners_of
from femflow.physics.conditions import Conditions
from femflow.results.measures import Measures
from femflow.solvers.algebra import linear
from femflow.solvers.algebra.krylov import KrylovSolver
from femflow.solvers.finite_element.inlet_face import InletFace
from femflow.solvers.finite_element.numerics import Numerics
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.reading import measure
from femflow.solvers.finite_element.schur import PressureSchur
from femflow.solvers.finite_element.stabilisation import StreamlineUpwinding, mass_error_slope
from femflow.solvers.finite_element.start import start_buoyant, start_driven
from femflow.solvers.weak_forms import Scheme

#: Each further digit costs a Krylov solver as much as the first.
_ITERATIVE_TOLERANCE = 1e-7
#: By dimension, the unknowns above which factorising takes longer than iterating.
_MOST_DIRECT = {2: 1_000_000, 3: 25_000}


class UnstructuredNumerics(Numerics[FlowProblem]):
    """For imported meshes and for the jacket."""

    connected, rough = False, 1e-2

    def scheme(self, conditions: Conditions) -> Scheme:
        return StreamlineUpwinding()

    def attach(self, problem: FlowProblem) -> None:
        super().attach(problem)
        metric = self.degree**2 * _cell_metric(problem.domain.mesh)
        problem.nodal("metric")[:] = metric.ravel()
        problem.nodal("spacing")[:] = np.linalg.det(metric) ** (-0.5 / problem.dim)
        corners = problem.p.space.dofmap.list
        #: The temperature's node at each of the pressure's.
        self._vertices = np.zeros(len(problem.p.values), dtype=np.int32)
        self._vertices[corners] = problem.T.space.dofmap.list[:, : corners.shape[1]]
        self._faces: dict[str, InletFace] = {}
        options = problem.conditions.case.solver.petsc
        self.direct = problem.unknown_count <= _MOST_DIRECT[problem.dim]
        if any(name.startswith(("pc_", "mat_")) for name in options):  # `solver.petsc` names a preconditioner
            self.direct = options.get("pc_type") != "fieldsplit"
        if not self.direct:
            self.tolerance, self.near = _ITERATIVE_TOLERANCE, 1e-2
        self.pointwise = problem.dim == 3 and problem.unknown_count > _MOST_DIRECT[3]

    def inlet(self, name: str) -> InletFace:
        self._faces[name] = InletFace(self.problem, name)
        return self._faces[name]

    def update(self) -> None:
        for name in self.problem.model.carried:
            self.problem.nodal(f"level {name}")[:] = self.problem.carried(name)[self._vertices]

    def first_guess(self, coarser: FlowProblem | None) -> None:
        problem, cells = self.problem, self.problem.domain.owned_cells
        if coarser is None:
            if problem.conditions.driven:
                start_driven(problem)
            elif problem.conditions.buoyant:
                start_buoyant(problem)
            return
        reach = problem.comm.allreduce(coarser.nodal("spacing").max(initial=0), MPI.MAX)
        for name, unknown in problem.unknowns.items():
            source = coarser.unknowns[name]
            data = fem.create_interpolation_data(unknown.space, source.space, cells, padding=0.05 * reach)
            unknown.function.interpolate_nonmatching(source.function, cells, data)
            unknown.function.x.scatter_forward()

    def complete_jacobian(self, names: tuple[str, ...], matrix: Any) -> None:
        """The mass error's level follows the unknown's values at the vertices."""
        problem, start = self.problem, 0
        for name in names:
            unknown = problem.unknowns[name]
            if name in problem.model.carried:
                numbers = start + np.arange(len(unknown.values)), start + self._vertices
                rows, columns = (
                    PETSc.IS().createGeneral(own.astype(PETSc.IntType), PETSc.COMM_SELF) for own in numbers
                )
                part = matrix.getLocalSubMatrix(rows, columns)
                form = problem.kernels.bind(mass_error_slope, name, spaces=[unknown.space, problem.p.space])
                dolfinx.fem.petsc.assemble_matrix(part, form)
                matrix.restoreLocalSubMatrix(rows, columns, part)
            start += len(unknown.values)

    def linear_solver(self, names: tuple[str, ...], matrix: Any, overrides: dict[str, Any]) -> linear.LinearSolver:
        if self.direct:
            return super().linear_solver(names, matrix, overrides)
        unknowns = {name: self.problem.unknowns[name] for name in names}
        schur = PressureSchur(self.problem) if "p" in names else None
        return KrylovSolver(matrix, unknowns, schur, overrides, set(self.problem.unknowns) - set(names))

    def measures(self) -> Measures:
        inlets = self.problem.conditions.inlets
        measures = measure(self.problem, any(face.walled and inlets[n].uniform for n, face in self._faces.items()))
        measures.warnings += [
            f"boundary.{name} is not one flat face, and the fluid enters everywhere at right angles to it; "
            'for a free stream, name its sides apart and give them type = "symmetry"'
            for name, face in self._faces.items()
            if not face.flat and not face.walled
        ]
        return measures


def _cell_metric(mesh: Any) -> Array:
    """1/h² in each direction, at the centre of each cell. The order of a cell's vertices does not change it."""
    shape, dim = mesh.topology.cell_name(), mesh.topology.dim
    corners = mesh.geometry.dofmaps[0][:, : len(corners_of(shape))]
    cells = Cells(shape, 1, corners, mesh.geometry.x[corners, :dim])
    inverse = np.linalg.inv(jacobians(cells, corners_of(shape).mean(axis=0, keepdims=True))[:, 0])
    regular = (np.eye(dim) + 1) / 2 if shape in SIMPLICES.values() else np.eye(dim)
    return inverse @ regular @ inverse.swapaxes(1, 2)
