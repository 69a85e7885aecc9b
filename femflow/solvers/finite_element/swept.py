"""The numerics for a whole passage in 3D, on hexahedra in the coordinates of its centre line."""

from __future__ import annotations

import contextlib
import functools
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.errors import ConvergenceError
from femflow.geometry.extrusion import planes
from femflow.geometry.families.swept import SweptMeshes, wall_stretch
from femflow.geometry.planes import PlaneArrays
from femflow.geometry.section import Spacing
from femflow.physics.conditions import Conditions
from femflow.physics.terms import read_case
from femflow.results.measures import Measures
from femflow.solvers.algebra import linear
from femflow.solvers.algebra.blocks import BlockSystem
from femflow.solvers.algebra.slabs import PRESSURE, TEMPERATURE, SlabSolver, UnknownPlaces
from femflow.solvers.finite_element.numerics import Numerics
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.swept_scheme import SweptScheme, conductances
from femflow.solvers.finite_element.swept_sections import cut
from femflow.solvers.marching.developed import develop_flow
from femflow.solvers.marching.march import march
from femflow.solvers.marching.picture import fields
from femflow.solvers.marching.report import measure
from femflow.solvers.marching.section import Section
from femflow.solvers.marching.series import SectionSeries
from femflow.solvers.weak_forms import Scheme

#: In units of U D. A long cell has more velocities than its pressures can hold to the mass balance.
_GRAD_DIV = 10.0
#: The root mean square over a plane, relative to the mean velocity and the temperature difference.
_LARGEST_STEP, _MOST_APPROACHES = 0.08, 10
#: In diameters. Within this distance the pressure acts upstream, which a march between slabs would miss.
_THINNEST_SLAB = 0.3
_MOST_CELLS_IN_A_SLAB = 3


class SweptNumerics(Numerics[FlowProblem]):
    """It is its own inlet's face too."""

    tolerance, rough, most_jacobians, direct, fitted_to_start = 1e-7, 1e-3, 8, False, True

    def __init__(self, family: SweptMeshes, level: int, conditions: Conditions) -> None:
        self._family, self._ends, self.section = (
            family,
            family.cell_ends(level),
            Section(conditions, family.spacing(level), family.fineness(level)),
        )
        self._planes = planes(self._ends)
        self.area, self.diameter = self.section.flow.shape.flow_area, self.section.flow.diameter
        #: The last solution.
        self.series: SectionSeries | None = None

    def scheme(self, conditions: Conditions) -> Scheme:
        return SweptScheme(conditions.outlets["outlet"].stated)

    def unsteady(self, conditions: Conditions) -> bool:
        return bool(conditions.case.time or conditions.case.solver.stability == "on")

    def attach(self, problem: FlowProblem) -> None:
        super().attach(problem)
        size = len(self._planes), len(self.section.arrays.points)
        self._arrays = {name: PlaneArrays(unknown.space, *size) for name, unknown in problem.unknowns.items()}

    @property
    def developed(self) -> None:
        """Its profile comes from a section of its own."""

    def inlet(self, name: str) -> SweptNumerics:
        return self

    def profile(self, velocity: float) -> Array:
        section, arrays = self.section, self.section.arrays
        section.load(self.problem.conditions)
        if section.flow.inlet.developed:
            develop_flow(section)
            shape = section.rule.probe(arrays.points)(section.velocity)
        else:
            # A wall cell's middle makes up for its node of no slip, so that the core keeps the mean velocity.
            shape, on_wall = (
                np.tile([1.0, 0.0, 0.0], (len(arrays.points), 1)),
                np.isin(arrays.cells, arrays.boundaries["wall"]),
            )
            for edge, middles in ((4, [5, 8, 6]), (7, [5, 8, 6]), (5, [4, 8, 7]), (6, [4, 8, 7])):
                shape[np.unique(arrays.cells[on_wall[:, edge]][:, middles]), 0] *= (
                    1.0 if section.flow.wall.slip_length else 1.25
                )
        return shape[self._arrays["u"].points[self.problem.nodes_on["inlet"]]]

    def load(self) -> None:
        flow = self.section.flow
        self.problem.set(
            grad_div=_GRAD_DIV * flow.inflow.velocity * flow.diameter, wall_conductance=flow.wall_conductance
        )

    def ramp(self, strength: float) -> tuple[float, float]:
        """With buoyancy, continuation raises the sources alone: the flow without them is known from the march."""
        return 1.0 if self.problem.conditions.buoyant else strength, strength

    def first_guess(self, coarser: FlowProblem | None) -> None:
        """From a coarser mesh or else from a march."""
        problem, arrays, flow = self.problem, self._arrays, self.section.flow
        series = getattr(coarser.numerics, "series", None) if coarser else None
        self.may_start_again = series is None
        series = series or self._marched()
        along, across = series.at(self._planes), series.section.rule.probe(self.section.arrays.points)
        sampled, even = series.resampler(self._planes, across), np.ones(arrays["p"].shape)
        velocity = sampled(series.velocity)
        problem.u.values[:] = arrays["u"].scatter(velocity)
        problem.p.values[:] = arrays["p"].scatter(sampled(series.pressure) + along(series.mean_pressure)[:, None])
        for name, carried in series.carried.items():
            problem.unknowns[name].values[:] = arrays[name].scatter(sampled(carried.values))
            problem.nodal(f"level {name}")[:] = arrays["p"].scatter(even * along(carried.bulk)[:, None])
        inside = np.array([max(self._ends[-1] - flow.diameter, self._ends[-1] / 2)])
        problem.nodal("outlet_pressure")[:] = arrays["p"].scatter(even * across(series.at(inside)(series.pressure)[0]))
        problem.impose_all()
        nodes, by_cell = problem.T.space.dofmap.list, problem.symbols["damping"].function_space.dofmap.list[:, 0]
        damping = conductances(problem.points[nodes], flow.fluid.density * problem.velocity[nodes])
        problem.nodal("damping").reshape(-1, 3)[by_cell] = damping
        self._profile = np.abs(velocity[-1, :, 0]) / flow.inflow.velocity

    def _marched(self) -> SectionSeries:
        """A coarse march. Where the flow cannot be marched, the causes are taken away one after the other."""
        conditions, spacing = self.problem.conditions, Spacing(4, 4, wall_stretch(self._family.scales))
        inlet, wall = conditions.inlets["inlet"], conditions.walls["wall"]
        changes: dict[str, Any] = {
            "solver.petsc": {},
            "time": None,
            "initial": None,
            "solver.stability": "auto",
            "solver.tolerance": 0.01,
            "report.sensitivities": (),
            "report.integrals": (),
        }
        changes |= {
            f"{inlet.key}.velocity": self.section.flow.inflow.velocity,
            f"{inlet.key}.temperature": conditions.reference,
        }
        changes |= {f"{inlet.key}.profile": "developed" if inlet.developed else "uniform", "physics.parameters": {}}
        changes["physics.parameters"] = {
            name: value
            for name, value in conditions.case.physics.parameters.items()
            if any(name in source.parameters for source in conditions.case.physics.sources)
        }
        plainer: list[dict[str, Any]] = [{}, {"physics.gravity": None}]
        plainer.append(
            {
                "physics.properties": "inlet",
                f"{inlet.key}.profile": "developed",
                "physics.sources": (),
                "physics.parameters": {},
            }
        )
        plainer[-1] |= {f"{wall.key}.velocity": None} if wall.moves else {}
        for change in plainer:
            changes |= change
            with contextlib.suppress(*[ConvergenceError] * (change is not plainer[-1])):
                section = Section(read_case(conditions.case.updated(changes), conditions.outline), spacing)
                series = march(section, self._family.steps, 6)
                break
        return series

    def approach(self, system: BlockSystem) -> None:
        """Newton's steps, cut short from the first plane on at which they are large.

        Buoyancy can amplify a small error along the passage. Damping the whole step for the sake of the last planes
        would stall; this way the solution settles from the inlet downstream.
        """
        problem = self.problem
        names = [name for name, unknown in problem.unknowns.items() if unknown in system.unknowns]
        if not (problem.conditions.buoyant and "u" in names):
            return
        plane, _, field, scale, _ = np.hstack([self._places(name) for name in names])
        plane, counted = plane.astype(int), field != PRESSURE
        for _ in range(_MOST_APPROACHES):
            system.linearise()
            step = system.correction()
            squares = np.bincount(plane, counted * (step / scale) ** 2, len(self._planes))
            sizes = np.sqrt(problem.comm.allreduce(squares) / (2 * len(self.section.arrays.points)))
            sizes[self._planes < self.diameter] = 0  # the inlet's corner is far from any first guess
            if not np.isfinite(sizes).all():
                break
            system.state += step * (_LARGEST_STEP / np.maximum.accumulate(sizes.clip(_LARGEST_STEP)))[plane]
            if sizes.max() < _LARGEST_STEP:
                return
        raise ConvergenceError("Newton's steps stayed large")

    def linear_solver(self, names: tuple[str, ...], matrix: Any, overrides: dict[str, Any]) -> linear.LinearSolver:
        if "pc_type" in overrides or self.problem.time:  # one factorisation serves many steps
            return super().linear_solver(names, matrix, overrides)
        mine = np.hstack([self._places(name) for name in names])
        plane, point, field, scale, mode = np.hstack(self.problem.comm.allgather(mine))
        places = UnknownPlaces(
            plane.astype(int), point.astype(int), field.astype(int), scale, mode, 2 * self._slab_ends()
        )
        return SlabSolver(matrix, places, overrides)

    def _places(self, name: str) -> Array:
        """The rows of `UnknownPlaces` for this rank's own entries of one unknown."""
        problem, flow, arrays = self.problem, self.section.flow, self._arrays[name]
        unknown, carried = problem.unknowns[name], problem.model.carried
        fields = [TEMPERATURE + carried.index(name)] if name in carried else [PRESSURE] if name == "p" else [0, 1, 2]
        plane, point = (np.repeat(values, len(fields)) for values in (arrays.planes, arrays.points))
        field = np.tile(fields, len(arrays.planes))
        if name in carried:
            reach = max(problem.comm.allgather(np.abs(unknown.values).max(initial=0.0)))
            size = (flow.temperature_difference if name == "T" else 0.0) or reach or 1e-3
        else:
            size = flow.inflow.velocity if name == "u" else problem.p.floor * self._ends[-1] / flow.diameter
        shaped = name == "u" or bool(problem.constraints.of[name])
        mode = np.isin(field, [1, 2], invert=True) * ~unknown.fixed * (self._profile[point] if shaped else 1.0)
        return np.array([plane, point, field, np.full(len(field), size), mode])[:, : unknown.owned]

    def _slab_ends(self) -> Any:
        """The cells at which the slabs end. Short cells are joined."""
        chosen = [0]
        for cell, end in enumerate(self._ends[1:], 1):
            thick = end - self._ends[chosen[-1]] >= _THINNEST_SLAB * self.diameter
            if thick or cell - chosen[-1] == _MOST_CELLS_IN_A_SLAB or cell == len(self._ends) - 1:
                chosen.append(cell)
        return np.array(chosen[1:])

    def measures(self) -> Measures:
        problem, steps = self.problem, self._family.steps
        self.series = cut(problem, self.section, self._arrays, self._ends, steps)
        measures = measure(self.series, steps, problem.inflows.current["inlet"])
        measures.fields = functools.partial(fields, self.series, steps, problem.comm)
        return measures
