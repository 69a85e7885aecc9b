"""The numerics for quadrilaterals between grid lines, which are fitted to the flow: cubic elements, factorised."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.geometry.cell_sizes import cell_metric
from femflow.geometry.lattice import Lattice, Line
from femflow.physics.conditions import Conditions
from femflow.results.measures import Measures
from femflow.solvers.finite_element.numerics import Inlet, Numerics
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.reading import measure
from femflow.solvers.finite_element.stabilisation import FittedCells
from femflow.solvers.finite_element.start import start_buoyant
from femflow.solvers.weak_forms import Scheme


class RectangleNumerics(Numerics[FlowProblem]):
    """`nodes` is the lattice of the velocity and the temperature, and `pressure_nodes` that of the pressure."""

    #: Cubic velocity and temperature reach a tenth of a percent with far fewer unknowns than quadratic ones.
    degree = 3

    def __init__(self, x: Array, y: Array) -> None:
        self._lines = x, y

    def scheme(self, conditions: Conditions) -> Scheme:
        return FittedCells()

    def attach(self, problem: FlowProblem) -> None:
        super().attach(problem)
        geometry = problem.domain.mesh.geometry
        problem.nodal("cell_length")[:] = np.ptp(geometry.x[geometry.dofmaps[0]], axis=1).max(axis=1)
        if "metric" in problem.symbols:
            problem.nodal("metric")[:] = self.degree**2 * cell_metric(problem.domain.mesh).ravel()
        (x, y), high, low = self._lines, self.degree, self.degree - 1
        self.nodes = Lattice(problem.comm, Line(x, high), Line(y, high), self.on_lines(problem.points), problem.T.owned)
        points = self.on_lines(problem.p.space.tabulate_dof_coordinates())
        self.pressure_nodes = Lattice(problem.comm, Line(x, low), Line(y, low), points, problem.p.owned)

    def on_lines(self, points: Array) -> Array:
        """Where points of the mesh lie among the grid lines, which is elsewhere if the mesh is bent."""
        return points

    def inlet(self, name: str) -> Inlet:
        raise LookupError(f"{name} is an inlet, and a family of rectangles with an inlet must be a passage's")

    def first_guess(self, coarser: FlowProblem | None) -> None:
        if coarser is None:
            return self.start_cold()
        other = coarser.numerics
        assert isinstance(other, RectangleNumerics)
        for name, unknown in self.problem.unknowns.items():
            own, theirs = (self.pressure_nodes, other.pressure_nodes) if name == "p" else (self.nodes, other.nodes)
            values = coarser.velocity if name == "u" else coarser.unknowns[name].values
            unknown.values[:] = np.ravel(own.take(theirs, values))

    def start_cold(self) -> None:
        """The first guess on the coarsest mesh."""
        if self.problem.conditions.buoyant:
            start_buoyant(self.problem)

    def measures(self) -> Measures:
        return measure(self.problem, uniform_inlet=False)
