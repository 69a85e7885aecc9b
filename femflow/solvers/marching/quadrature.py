"""Integrals over a cross-section with numpy, by the rule that the forms use."""

from __future__ import annotations

from collections.abc import Callable

from mpi4py import MPI  # noqa: F401

import basix
import numpy as np
from dolfinx import fem

from femflow.arrays import Array
from femflow.geometry.lattice import Sampler

_CANDIDATES = 9


class Quadrature:
    """For one scalar space, on a mesh that one rank holds whole. The area has no frame's weight."""

    def __init__(self, space: fem.FunctionSpace, degree: int) -> None:
        self.space, mesh = space, space.mesh
        points, weights = basix.make_quadrature(mesh.basix_cell(), degree)
        shapes = mesh.ufl_domain().ufl_coordinate_element().basix_element.tabulate(1, points)[1:, :, :, 0]
        corners = mesh.geometry.x[mesh.geometry.dofmaps[0], :2]
        self.weights = np.abs(np.linalg.det(np.einsum("iqn,cnj->cqij", shapes, corners))) * weights
        self._element, self.cells = space.element.basix_element, space.dofmap.list.astype(np.intp)
        self._basis = self.basis(points)
        #: Each node's share of the area.
        self.shares = self.moments(1.0)
        self.area = float(self.shares.sum())

    def basis(self, points: Array) -> Array:
        """A row for each point of the reference cell."""
        return np.ascontiguousarray(self._element.tabulate(0, points)[0, :, :, 0])

    def sample(self, nodal: Array) -> Array:
        """A field at the rule's points: a row for each cell."""
        return nodal[self.cells] @ self._basis.T

    def moments(self, samples: Array | float) -> Array:
        """∫ f φ dA for each basis function φ."""
        return np.bincount(self.cells.ravel(), ((samples * self.weights) @ self._basis).ravel())

    def integral(self, samples: Array) -> float:
        return float(np.vdot(samples, self.weights))

    def mean(self, nodal: Array) -> float:
        return float(nodal @ self.shares) / self.area

    def transfer(self, target: fem.FunctionSpace) -> Callable[[Array], Array]:
        """Gives the nodal values in another scalar space of this mesh. The nodes are the arrays' first axis."""
        _, first = np.unique(target.dofmap.list, return_index=True)
        cells, places = np.divmod(first, target.dofmap.list.shape[1])
        return Sampler(self.cells[cells], self.basis(target.element.basix_element.points)[places])

    def probe(self, points: Array) -> Sampler:
        """Gives a field's values at the points of another mesh of the section, some of them just outside this one."""
        mesh = self.space.mesh
        nodes = mesh.geometry.x[mesh.geometry.dofmaps[0], :2]
        distances = np.linalg.norm(points[:, None, None] - nodes, axis=-1).min(axis=-1)
        near = np.argsort(distances, axis=1)[:, :_CANDIDATES]
        shape = mesh.ufl_domain().ufl_coordinate_element().basix_element
        corners, targets = nodes[near.ravel()], np.repeat(points, near.shape[1], axis=0)
        local = np.full_like(targets, 0.5)
        for _ in range(6):  # Newton's method, in each cell that may hold the point
            place, *slopes = np.einsum("dpn,pnj->dpj", shape.tabulate(1, local)[..., 0], corners)
            step = np.linalg.solve(np.stack(slopes, axis=-1), (targets - place)[..., None])[..., 0]
            local = np.clip(local + step, -0.1, 1.1)
        misfit = (np.abs(local - 0.5).max(axis=1) + np.abs(step).max(axis=1)).reshape(near.shape)
        best = misfit.argmin(axis=1) + near.shape[1] * np.arange(len(points))
        return Sampler(self.cells[near.ravel()[best]], self.basis(local[best]))
