"""The numerics for a passage in 2D: a tube, an annulus or plates."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.geometry.families.straight import StraightMeshes
from femflow.physics.conditions import Conditions
from femflow.physics.developed import developed_profile, has_closed_form
from femflow.physics.passage import PassageFlow
from femflow.results.laminar_stretch import add_hot_stretch, add_inlet_layer
from femflow.results.measures import Measures
from femflow.results.omitted import add_outlet_layer
from femflow.results.passage import Passage, add_wall_transfer, measure_passage
from femflow.results.stations import scale_shear
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.rectangles import RectangleNumerics
from femflow.solvers.finite_element.stabilisation import LongCells
from femflow.solvers.finite_element.straight_sections import NEIGHBOUR_SHARE, StraightSections
from femflow.solvers.finite_element.totals import add_totals
from femflow.solvers.weak_forms import Scheme

#: Every mesh reports its profile at the lines of this many divisions, so that their errors can be estimated.
_PROFILE_DIVISIONS = 12
#: The grad-div term against the walls' friction, for a ripple as long as a cell.
_VISCOUS_PENALTY = 10.0
#: A laminar layer's speed goes about with tanh(y/δ), where δ is this multiple of √(νx/U).
_BLASIUS = 2.5
#: The share of the first cell's length over which the layer at a uniform turbulent inlet has already grown.
_HEAD_START = 0.03


class StraightNumerics(RectangleNumerics):
    """It is its own inlet's face too."""

    def __init__(self, family: StraightMeshes, level: int) -> None:
        super().__init__(*family.lines(level))
        self._family, self._solid_rows = family, family.solid_rows(level)
        self._profile = family.along.lines(_PROFILE_DIVISIONS)
        stations = np.minimum(family.case.report.stations, self._profile[-1])
        apart = np.abs(stations[:, None] - self._profile).min(axis=1) > 1e-12 * self._profile[-1]
        self._profile = np.union1d(self._profile, stations[apart])
        # With a solid wall, the lines crowd to the outlet only as far as the solid's own, thicker layer needs.
        crowded = any(place == family.along.length for place, _ in family.along.foci)
        self._outlet_resolved = crowded and not any(self._solid_rows)
        self.developed: Any = None

    def scheme(self, conditions: Conditions) -> Scheme:
        return LongCells()

    def unsteady(self, conditions: Conditions) -> bool:
        """Forced flow along straight, still walls never turns back."""
        case, stirred = conditions.case, conditions.gravity or conditions.extended or self._family.waves
        moving = any(wall.moves for wall in conditions.walls.values())
        return not case.physics.sst and bool(case.time or case.solver.stability == "on" or stirred or moving)

    def attach(self, problem: FlowProblem) -> None:
        super().attach(problem)
        geometry, family, (below, above) = problem.domain.mesh.geometry, self._family, self._solid_rows
        problem.nodal("cell_length")[:] = self._cell_lengths = np.ptp(geometry.x[geometry.dofmaps[0], 0], axis=1)
        #: The rows of nodes that each wall wets, with the way from each to the fluid.
        self._wetted = [(family.walls[1], len(self.nodes.y.nodes) - 1 - self.degree * above, -1)]
        self._wetted += [(family.walls[0], self.degree * below, 1)] * family.both_walls
        rows = {name: [row for own, row, _ in self._wetted if own == name] for name in problem.conditions.walls}
        positions = np.concatenate([self._profile, self.nodes.x.points])
        self._sections = StraightSections(problem, family, (self.nodes, self.pressure_nodes), rows, positions)

    def load(self) -> None:
        """Between wavy walls the pressure gradient varies, so the flow rate would ripple where viscosity rules too."""
        if self._family.waves:
            conditions, lengths = self.problem.conditions, self._cell_lengths
            speed, half, T = self.problem.u.floor, self._family.half_width, conditions.reference
            diffusivity = conditions.coolant.apparent_viscosity(T, speed / half) / conditions.coolant.density(T)
            self.problem.nodal("cell_length")[:] = lengths * (
                1 + _VISCOUS_PENALTY * diffusivity * lengths / (speed * half**2)
            )

    def on_lines(self, points: Array) -> Array:
        return self._family.waves.straightened(points, self._lines[0]) if self._family.waves else points

    def inlet(self, name: str) -> StraightNumerics:
        return self

    @property
    def area(self) -> float:
        return self.problem.conditions.case.passage.flow_area

    @property
    def diameter(self) -> float:
        return self.problem.conditions.case.passage.hydraulic_diameter

    def profile(self, velocity: float) -> Array:
        problem, conditions = self.problem, self.problem.conditions
        walls, y = conditions.walls, self.nodes.y.nodes
        if not conditions.inlets["inlet"].developed:
            shape = self._uniform(y)
        elif has_closed_form(problem.model) and not (self._family.centre or any(w.moves for w in walls.values())):
            shape = self._closed_form(velocity, y)
        else:
            from femflow.solvers.finite_element.developed_inlet import developed_inlet  # with SciPy, slow to import

            self.developed = self.developed or developed_inlet(problem, "inlet", np.array([1.0, 0.0]), self.diameter)
            return self.developed.profile(velocity)
        return np.outer(shape[self.nodes.rows[problem.nodes_on["inlet"]]], [1.0, 0.0])

    def _uniform(self, y: Array) -> Array:
        """The cell at a wall makes up for its own node of no slip, so the core keeps the mean velocity.

        With k-ω SST that cell is far thinner than the layer that grows along the first one, and a jump across it would
        send waves down the wall. So the flow enters with the laminar layer of a small share of the first cell.
        """
        shape, walls = np.ones_like(y), self.problem.conditions.walls
        for name, row, inward in self._wetted:
            if self.problem.model.turbulence and not walls[name].moves:
                shape *= np.tanh(np.abs(y - y[row]) / self._inlet_layer)
            else:
                shape[row + inward] += NEIGHBOUR_SHARE * (not walls[name].slip_length)
        return shape

    @property
    def _inlet_layer(self) -> float:
        scales = self._family.scales
        return _BLASIUS * float(np.sqrt(_HEAD_START * self._lines[0][1] * scales.diameter / scales.reynolds))

    def _closed_form(self, velocity: float, y: Array) -> Array:
        """In an annulus it is only a guess, that of plates."""
        centre, half, law = self._family.centre, self._family.half_width, self.problem.conditions.coolant.rheology
        distance = np.minimum(np.abs(y - centre) / half, 1)
        return developed_profile(distance, law, self._family.revolved and not centre, velocity / half)

    def start_cold(self) -> None:
        if self.problem.eddies:
            return self._start_turbulent()
        self.problem.state = np.zeros_like(self.problem.state)
        velocity = self.problem.inflows.current["inlet"].velocity
        self.problem.velocity[:, 0] = velocity * self._closed_form(velocity, self.on_lines(self.problem.points)[:, 1])

    def first_guess(self, coarser: FlowProblem | None) -> None:
        super().first_guess(coarser)
        conditions = self.problem.conditions
        disturbed = self._family.waves or conditions.properties_vary or conditions.buoyant or conditions.extended
        if self.problem.eddies and coarser and self.developed and not disturbed:  # that is the solution
            self._start_turbulent()

    def _start_turbulent(self) -> None:
        """The developed flow, all along the passage."""
        from femflow.solvers.finite_element.developed_inlet import developed_inlet

        problem, nodes = self.problem, self.problem.nodes_on["inlet"]
        section = self.developed or developed_inlet(problem, "inlet", np.array([1.0, 0.0]), self.diameter)
        columns = np.zeros((len(problem.T.values), 3))
        columns[nodes] = np.column_stack(
            [section.profile(problem.inflows.current["inlet"].velocity)[:, 0], *section.turbulence]
        )
        fields = (problem.velocity[:, 0], *(problem.unknowns[name].values for name in problem.model.turbulence))
        for field, values in zip(fields, self.nodes.gather(columns)[0, self.nodes.rows].T, strict=True):
            field[:] = values
        problem.velocity[:, 1] = 0
        problem.started_warm = self.developed is not None and not self._family.waves

    def measures(self) -> Measures:
        problem, count, inflow = self.problem, len(self._profile), self.problem.inflows.current["inlet"]
        flow, totals = PassageFlow(problem.conditions), Measures()
        add_totals(problem, totals)
        sections, hottest = self._sections.read(outlet=count - 1)
        heat = sum(totals.boundaries[name]["heat_flow"] for name in flow.walls)
        passage = Passage(sections[:count], sections[count:], self.nodes.x.weights, heat, hottest)
        measures = measure_passage(flow, inflow, passage, totals)
        add_wall_transfer(measures)
        if self._family.waves:
            scale_shear(measures)
        if flow.conditions.thermal and not self._outlet_resolved:
            measures.find_omitted = functools.partial(add_outlet_layer, flow)
        if problem.eddies and flow.inlet.uniform:
            add_inlet_layer(flow, inflow, self._inlet_layer, measures)
            add_hot_stretch(flow, inflow, problem.domain.fineness, measures)
        return measures
