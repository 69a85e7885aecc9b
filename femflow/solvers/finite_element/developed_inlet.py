"""The developed flow of a long duct with an inlet's section, from the momentum equation's own terms.

The inlet's face becomes a mesh of its own, on which every gradient lies across the flow. So slip, moving walls, a shear
law and a user's sources all shape the profile, as they would upstream of the inlet.
"""

from __future__ import annotations

from mpi4py import MPI

import basix.ufl
import dolfinx
import numpy as np
import ufl
from dolfinx import fem
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from femflow.arrays import Array, Indices
from femflow.errors import ConvergenceError
from femflow.geometry.domain import Domain
from femflow.geometry.outline import INTERFACE
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.algebra.continuation import continuation
from femflow.solvers.algebra.newton import TOLERANCE, newton
from femflow.solvers.discretisation import Discretisation
from femflow.solvers.weak_forms import Scheme


class DevelopedInlet:
    """Every rank solves the whole face. The unknowns are the speed at its free nodes, and the pressure's gradient."""

    comm = MPI.COMM_SELF

    def __init__(self, problem: Discretisation, name: str, inward: Array, diameter: float) -> None:
        self._problem, self._name, self._inward, self._diameter = problem, name, inward, diameter
        self._face = face = Discretisation(_face_domain(problem, name), problem.conditions, Scheme(), problem.degree)
        face.coolant_at[:] = problem.conditions.inlets[name].coolant
        #: The face's node at each of this rank's nodes of the inlet.
        self._mine = KDTree(face.points).query(problem.points[problem.nodes_on[name]])[1]
        self._free = ~face.constraints.no_slip
        self._along = sparse.kron(sparse.eye(len(self._free), format="csc")[:, self._free], inward[:, None], "csr")
        self._shares = face.T.assemble(face.form(integral_forms.volume_shares, test="T")).copy()
        self._jacobian = (
            None
            if face.model.turbulence
            else face.kernels.bind(weak_forms.jacobian, "u", "u", spaces=[face.u.space] * 2)
        )
        self._gradient, self._mean, self.linearised = 0.0, 0.0, False
        self.steered = face.steers(["u"])

    def profile(self, velocity: float) -> Array:
        """At this rank's nodes of the inlet, for this mean velocity."""
        face, conditions = self._face, self._problem.conditions
        face.T.values[:] = conditions.inlets[self._name].mean_temperature - conditions.reference
        face.time = self._problem.time
        face.fill_with(self._name)
        face.put_in(conditions, velocity, self._diameter)
        face.velocity[:] = face.velocity * (velocity / self._mean) if self._mean else velocity * self._inward
        face.impose(["u"])
        face.velocity[:] = np.outer(face.velocity @ self._inward, self._inward)
        face.require_finite_sources()
        self._mean = velocity
        self._solve()
        return face.velocity[self._mine]

    @property
    def turbulence(self) -> list[Array]:
        """The turbulence model's unknowns in the last profile, at the same nodes."""
        return [self._face.unknowns[name].values[self._mine] for name in self._face.model.turbulence]

    def _solve(self) -> None:
        start = self.state
        try:
            self._solve_at(1.0)
        except ConvergenceError:
            self.state = start
            continuation(self, self._solve_at)

    def _solve_at(self, strength: float) -> None:
        self._face.set_strength(strength)
        newton(self, TOLERANCE if strength == 1 else 1e-4)

    @property
    def state(self) -> Array:
        return np.append(self._face.velocity[self._free] @ self._inward, self._gradient)

    @state.setter
    def state(self, vector: Array) -> None:
        self._face.velocity[self._free], self._gradient = np.outer(vector[:-1], self._inward), vector[-1]

    def weights(self, step: Array) -> Array:
        return np.append(np.full(len(step) - 1, 1 / self._mean / np.sqrt(len(step))), 0.0)

    def linearise(self) -> None:
        self._face.prepare_jacobian(["u"])
        block = self._along.T @ fem.assemble_matrix(self._jacobian).to_scipy().tocsr() @ self._along
        try:
            self._factors = splu(sparse.csc_matrix(block))
        except RuntimeError as error:
            raise ConvergenceError(f"the developed flow of {self._name} has no solution ({error})") from None
        self._response = self._factors.solve(self._shares[self._free])
        self.linearised = True

    def correction(self) -> Array:
        face, shares = self._face, self._shares[self._free]
        step = -self._factors.solve(self._along.T @ face.u.assemble(face.u.equation) + self._gradient * shares)
        excess = self._shares @ (face.velocity @ self._inward - self._mean) + shares @ step
        change = excess / (shares @ self._response)
        return np.append(step - change * self._response, change)


def developed_inlet(problem: Discretisation, name: str, inward: Array, diameter: float) -> DevelopedInlet:
    """Of laminar flow or of turbulent flow, as the problem's is."""
    if problem.model.turbulence:
        from femflow.solvers.finite_element.turbulent_inlet import TurbulentInlet

        return TurbulentInlet(problem, name, inward, diameter)
    return DevelopedInlet(problem, name, inward, diameter)


def _face_domain(problem: Discretisation, name: str) -> Domain:
    """The whole face on each rank. Its boundaries are the walls at its rim."""
    mesh, facets, nodes = problem.domain.mesh, problem.domain.boundaries[name], problem.nodes_on[name]
    facets = facets[facets < mesh.topology.index_map(problem.dim - 1).size_local]
    mesh.topology.create_entity_permutations()
    corners = dolfinx.mesh.entities_to_geometry(mesh, problem.dim - 1, facets, True)
    walls = [wall for wall in problem.domain.boundaries if problem.conditions.type_of(wall) == "wall"]
    marks = {wall: np.isin(nodes, problem.nodes_on[wall]) for wall in walls}
    marks[INTERFACE] = problem.constraints.in_solid[nodes]
    behind, regions = mesh.topology.connectivity(problem.dim - 1, problem.dim), problem.domain.regions
    within = np.array([np.isin(behind.array[behind.offsets[facets]], cells) for cells in regions.values()]).T
    part = mesh.geometry.input_global_indices[corners], mesh.geometry.x[corners], problem.points[nodes]
    parts = [p for p in problem.comm.allgather((*part, np.column_stack(list(marks.values())), within)) if len(p[2])]
    labels, positions, within = (np.concatenate([p[i] for p in parts if len(p[0])]) for i in (0, 1, 4))
    points, marked = (np.concatenate([p[i] for p in parts]) for i in (2, 3))
    _, first, cells = np.unique(labels, return_index=True, return_inverse=True)
    shape = dolfinx.cpp.mesh.cell_entity_type(mesh.topology.cell_type, problem.dim - 1, 0).name
    element = basix.ufl.element("Lagrange", shape, mesh.geometry.cmaps[0].degree, shape=(problem.dim,))
    coordinates = positions.reshape(-1, 3)[first, : problem.dim]
    face = dolfinx.mesh.create_mesh(MPI.COMM_SELF, cells.reshape(labels.shape), ufl.Mesh(element), coordinates)
    rim = _rim(face)
    if problem.degree == 1:  # no node lies between the ends
        places = face.geometry.x[dolfinx.mesh.entities_to_geometry(face, problem.dim - 2, rim)]
    else:
        places = dolfinx.mesh.compute_midpoints(face, problem.dim - 2, rim).reshape(-1, 1, 3)
    on = marked[KDTree(points).query(places)[1]].all(axis=1)
    boundaries = {wall: rim[on[:, column]] for column, wall in enumerate(marks) if on[:, column].any()}
    order = face.topology.original_cell_index
    regions = {name: np.flatnonzero(within[order, i]).astype(np.int32) for i, name in enumerate(regions)}
    return Domain(face, problem.domain.frame, boundaries, regions=regions, fineness=problem.domain.fineness)


def _rim(face: dolfinx.mesh.Mesh) -> Indices:
    dim = face.topology.dim
    face.topology.create_connectivity(dim - 1, dim)
    face.topology.create_connectivity(dim, dim - 1)
    return dolfinx.mesh.exterior_facet_indices(face.topology)
