"""The numerics for a tube's half-section and for plates, and the cross-sections read off their solution."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.geometry.families.straight import StraightMeshes
from femflow.physics.conditions import Conditions
from femflow.physics.developed import developed_profile, has_closed_form
from femflow.physics.model import Nodes
from femflow.physics.passage import PassageFlow
from femflow.physics.values import at_nodes
from femflow.results.measures import Measures
from femflow.results.omitted import add_outlet_layer
from femflow.results.passage import AxialValues, Passage, ScalarValues, add_wall_transfer, measure_passage
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.rectangles import RectangleNumerics
from femflow.solvers.finite_element.stabilisation import LongCells
from femflow.solvers.finite_element.totals import add_totals, into_fluid
from femflow.solvers.weak_forms import Scheme

#: Every mesh reports its profile at the lines of this many divisions, so that their errors can be estimated.
_PROFILE_DIVISIONS = 12
#: The Lobatto weight of a cubic's end node over that of its neighbour.
_NEIGHBOUR_SHARE = 1 / 5


class StraightNumerics(RectangleNumerics):
    """It is its own inlet's face too."""

    def __init__(self, family: StraightMeshes, level: int) -> None:
        super().__init__(*family.lines(level))
        self._half, self._revolved, self._solid_rows = family.half_width, family.revolved, family.solid_rows(level)
        self._both_plates, self._profile = family.both_plates, family.along.lines(_PROFILE_DIVISIONS)
        stations = np.minimum(family.case.report.stations, self._profile[-1])
        apart = np.abs(stations[:, None] - self._profile).min(axis=1) > 1e-12 * self._profile[-1]
        self._profile = np.union1d(self._profile, stations[apart])
        # With a solid wall, the lines crowd to the outlet only as far as the solid's own, thicker layer needs.
        crowded = any(place == family.along.length for place, _ in family.along.foci)
        self._outlet_resolved = crowded and not any(self._solid_rows)
        self._developed: Any = None

    def scheme(self, conditions: Conditions) -> Scheme:
        return LongCells()

    def unsteady(self, conditions: Conditions) -> bool:
        """Forced flow along still walls never turns back."""
        case, stirred = conditions.case, conditions.gravity or conditions.extended or conditions.walls["wall"].moves
        return bool(case.time or case.solver.stability == "on" or stirred)

    def attach(self, problem: FlowProblem) -> None:
        super().attach(problem)
        geometry, across, (below, above) = problem.domain.mesh.geometry, self.nodes.y, self._solid_rows
        problem.nodal("cell_length")[:] = np.ptp(geometry.x[geometry.dofmaps[0], 0], axis=1)
        #: Weights that give a section's mean from the values at its Gauss points.
        self._section = across.weights * (np.abs(across.points) < self._half) * (across.points if self._revolved else 1)
        self._section /= self._section.sum()
        self._pressure_across = self.pressure_nodes.y.sampler(across.points)
        #: The rows of nodes on the wetted walls.
        self._walls = [len(across.nodes) - 1 - self.degree * above] + [self.degree * below] * self._both_plates
        self._positions = np.concatenate([self._profile, self.nodes.x.points])
        self._along = self.nodes.x.sampler(self._positions)
        self._pressure_along = self.pressure_nodes.x.sampler(self._positions)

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
        wall, y = conditions.walls["wall"], self.nodes.y.nodes
        if not conditions.inlets["inlet"].developed:
            # The cell at the wall makes up for its own node of no slip, so the core keeps the mean velocity.
            shape = np.ones_like(y)
            for row, inward in zip(self._walls, (-1, 1), strict=False):
                shape[row + inward] += _NEIGHBOUR_SHARE * (not wall.slip_length)
        elif has_closed_form(problem.model) and not wall.moves:
            shape = self._closed_form(velocity, y)
        else:
            from femflow.solvers.finite_element.developed_inlet import DevelopedInlet  # with SciPy, slow to import

            self._developed = self._developed or DevelopedInlet(problem, "inlet", np.array([1.0, 0.0]), self.diameter)
            return self._developed.profile(velocity)
        return np.outer(shape[self.nodes.rows[problem.nodes_on["inlet"]]], [1.0, 0.0])

    def _closed_form(self, velocity: float, y: Array) -> Array:
        distance, law = np.minimum(np.abs(y) / self._half, 1), self.problem.conditions.coolant.rheology
        return developed_profile(distance, law, self._revolved, velocity / self._half)

    def start_cold(self) -> None:
        self.problem.state = np.zeros_like(self.problem.state)
        velocity = self.problem.inflows.current["inlet"].velocity
        self.problem.velocity[:, 0] = velocity * self._closed_form(velocity, self.problem.points[:, 1])

    def measures(self) -> Measures:
        problem, count = self.problem, len(self._profile)
        flow, totals = PassageFlow(problem.conditions), Measures()
        add_totals(problem, totals)
        sections, hottest = self._sections(flow)
        heat = totals.boundaries["wall"]["heat_flow"]
        passage = Passage(sections[:count], sections[count:], self.nodes.x.weights, heat, hottest)
        measures = measure_passage(flow, problem.inflows.current["inlet"], passage, totals)
        add_wall_transfer(measures)
        if flow.conditions.thermal and not self._outlet_resolved:
            measures.find_omitted = functools.partial(add_outlet_layer, flow)
        return measures

    def _sections(self, flow: PassageFlow) -> tuple[AxialValues, float]:
        """At the profile's positions and then at the Gauss points; and the hottest point of the wetted wall."""
        problem, across, conditions = self.problem, self.nodes.y, self.problem.conditions
        nodal = [problem.velocity[:, 0], problem.T.values, problem.nodal("density"), problem.nodal("buoyant_density")]
        whole = self.nodes.gather(np.column_stack([*nodal, *map(problem.carried, problem.model.carried)]))
        speed, rise, density, excess, enthalpy, *scalars = whole.T  # each [row, column]
        flux = across.at_points(density) * across.at_points(speed)

        def bulk(values: Array) -> Array:
            return self._along(self._section @ (flux * across.at_points(values)) / (self._section @ flux))

        walls = conditions.reference + self._along(rise[self._walls].T)
        pressure = self._pressure_along(
            self._section @ self._pressure_across(self.pressure_nodes.gather(problem.p.values).T)
        )
        if conditions.gravity is not None:
            pressure -= conditions.gravity[0] * self.nodes.x.integral(
                self._section @ across.at_points(excess), self._positions
            )
        sections = AxialValues(
            position=self._positions,
            bulk_temperature=conditions.coolant.temperature_at(bulk(enthalpy), conditions.reference),
            wall_temperature=walls.mean(axis=1),
            heat_flux=self._heat_flux(flow, walls),
            pressure=pressure - pressure[len(self._profile) - 1],
            wall_shear=self._per_area(-into_fluid(problem, "u")[::2], corner=True),
        )
        for name, values in zip(problem.model.scalars, scalars, strict=True):
            on_wall = self._along(values[self._walls].mean(axis=0))
            sections.scalars[name] = ScalarValues(bulk(values), on_wall, self._per_area(into_fluid(problem, name)))
        return sections, float(walls.max())

    def _per_area(self, reaction: Array, corner: bool = False) -> Array:
        """The perimeter mean of what has these nodal totals. With `corner`, the first one is the inlet's too."""
        loads = self.nodes.gather(reaction)[:, self._walls].sum(axis=1)
        if corner:
            loads[0] = _NEIGHBOUR_SHARE * loads[1]
        perimeter = self.problem.conditions.case.passage.perimeter
        return self.problem.domain.copies * self._along(self.nodes.x.density(loads)) / perimeter

    def _heat_flux(self, flow: PassageFlow, wall_temperatures: Array) -> Array:
        """Through the wetted wall: from its condition where that gives it, and otherwise from the reaction."""
        wall, positions = flow.wall, self._positions
        if wall.temperature is not None or self.problem.domain.solids:
            return self._per_area(into_fluid(self.problem, "T"))
        fluxes = []
        for row, temperature in zip(self._walls, wall_temperatures.T, strict=True):
            points = np.column_stack([positions, np.full(len(positions), self.nodes.y.nodes[row]), 0 * positions])
            nodes = Nodes(points, positions, flow.wall_area, None)
            ambient = at_nodes(wall.ambient or 0.0, f"{wall.key}.ambient_temperature", nodes)
            fluxes.append(wall.flux_at(nodes) + wall.coefficient * (ambient - temperature))
        return np.mean(fluxes, axis=0)
