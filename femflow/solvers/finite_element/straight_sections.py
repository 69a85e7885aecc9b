"""The cross-sections of a passage in 2D, read off the lattice of its nodes."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.case.own_physics_checks import boundary_named
from femflow.geometry.families.straight import StraightMeshes
from femflow.geometry.lattice import Lattice
from femflow.physics.model import Nodes
from femflow.physics.values import at_nodes
from femflow.results.stations import AxialValues, ScalarValues, WallValues, mean_over
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.totals import into_fluid

#: The Lobatto weight of a cubic's end node over that of its neighbour.
NEIGHBOUR_SHARE = 1 / 5


class StraightSections:
    """At these `positions`. `rows` has the rows of nodes that each wall wets. Every method is collective."""

    def __init__(
        self,
        problem: FlowProblem,
        family: StraightMeshes,
        lattices: tuple[Lattice, Lattice],
        rows: dict[str, list[int]],
        positions: Array,
    ) -> None:
        self._problem, self._family, self._rows, self._positions = problem, family, rows, positions
        self._nodes, self._pressure_nodes = lattices
        across = self._nodes.y
        #: Weights that give a section's mean from the values at its Gauss points.
        self._section = across.weights * (np.abs(across.points - family.centre) < family.half_width)
        self._section *= across.points if family.revolved else 1
        self._section /= self._section.sum()
        self._pressure_across = self._pressure_nodes.y.sampler(across.points)
        self._along = self._nodes.x.sampler(positions)
        self._pressure_along = self._pressure_nodes.x.sampler(positions)
        #: The wall's distance from the centre grows by this much in a metre.
        self._slope = family.waves.slope(positions) if family.waves else 0 * positions
        #: Each wall's area in a metre of the length.
        self._areas = {
            name: len(own) * self._girth(own[0], positions) * np.hypot(1, self._slope) for name, own in rows.items()
        }

    def _girth(self, row: int, x: Array) -> Array:
        """Of a row of nodes, in the whole geometry."""
        family, y = self._family, self._nodes.y.nodes[row]
        if not family.revolved:
            return np.full(len(x), float(self._problem.domain.copies))
        return 2 * math.pi * (y + (family.waves.height(x) if family.waves else 0 * x))

    def read(self, outlet: int) -> tuple[AxialValues, float]:
        """The sections, and the hottest point of a wetted wall. `outlet` is the outlet's place among the positions."""
        problem, across, conditions = self._problem, self._nodes.y, self._problem.conditions
        nodal = [problem.velocity[:, 0], problem.T.values, problem.nodal("density"), problem.nodal("buoyant_density")]
        whole = self._nodes.gather(np.column_stack([*nodal, *map(problem.carried, problem.model.carried)]))
        speed, rise, density, excess, enthalpy, *scalars = whole.T  # each [row, column]
        flux = across.at_points(density) * across.at_points(speed)

        def bulk(values: Array) -> Array:
            return self._along(self._section @ (flux * across.at_points(values)) / (self._section @ flux))

        pressures = self._pressure_nodes.gather(problem.p.values)
        pressure = self._pressure_along(self._section @ self._pressure_across(pressures.T))
        if conditions.gravity is not None:
            weight = self._nodes.x.integral(self._section @ across.at_points(excess), self._positions)
            pressure -= conditions.gravity[0] * weight
        temperatures = {name: conditions.reference + self._along(rise[own].T) for name, own in self._rows.items()}
        fluxes, shears = self._heat_fluxes(temperatures), self._shears(pressures)
        walls = {
            name: WallValues(area, temperatures[name].mean(axis=1), fluxes[name], shears[name])
            for name, area in self._areas.items()
        }
        mixed = conditions.coolant.temperature_at(bulk(enthalpy), conditions.reference)
        heated = [name for name, wall in conditions.walls.items() if wall.heats]
        sections = AxialValues.of_walls(self._positions, mixed, pressure - pressure[outlet], walls, heated)
        for name, values in zip(problem.model.scalars, scalars, strict=True):
            sections.scalars[name] = ScalarValues(bulk(values), *self._on_walls(name, values))
        return sections, max(float(values.max()) for values in temperatures.values())

    def _on_walls(self, name: str, values: Array) -> list[Array]:
        """A scalar's value and its flux, as means over the walls that hold it."""
        given = [
            wall
            for scalar in self._problem.conditions.case.physics.scalars
            if scalar.name == name
            for wall in scalar.walls
        ]
        held = [wall for wall in self._rows if boundary_named(wall, given)]
        own = {wall: self._along(values[rows].mean(axis=0)) for wall, rows in self._rows.items()}
        fluxes = self._per_area(into_fluid(self._problem, name))
        return [mean_over(held, self._areas, each, len(self._positions)) for each in (own, fluxes)]

    def _per_area(self, reaction: Array) -> dict[str, Array]:
        """Each wall's perimeter mean of what has these nodal totals."""
        loads = self._nodes.gather(reaction)
        return {name: self._spread(name, loads[:, rows].sum(axis=1)) for name, rows in self._rows.items()}

    def _spread(self, wall: str, loads: Array) -> Array:
        return self._problem.domain.copies * self._along(self._nodes.x.density(loads)) / self._areas[wall]

    def _shears(self, pressures: Array) -> dict[str, Array]:
        """Along each wall, from the force on its nodes. The first node's force is the inlet's too."""
        forces = self._nodes.gather(-into_fluid(self._problem, "u").reshape(-1, 2))
        found = {}
        for name, rows in self._rows.items():
            loads = sum(self._viscous(forces[:, row], row, pressures) for row in rows)
            assert isinstance(loads, np.ndarray)
            loads[0] = NEIGHBOUR_SHARE * loads[1]
            along, outward = (self._spread(name, part) for part in loads.T)
            found[name] = (along + self._slope * outward) / np.hypot(1, self._slope)
        return found

    def _viscous(self, forces: Array, row: int, pressures: Array) -> Array:
        """The forces on a row along x and outwards, less the pressure's, which on a wavy wall swamps the rest."""
        line, waves, y = self._nodes.x, self._family.waves, self._nodes.y.nodes[row : row + 1]
        if waves is None:
            return forces * [1, 0]
        pressure = self._pressure_nodes.x.sampler(line.points)(self._pressure_nodes.y.sampler(y)(pressures.T)[0])
        pushing = pressure * self._girth(row, line.points) / self._problem.domain.copies
        normal = [line.loads(-pushing * line.slopes(waves.height(line.nodes))), line.loads(pushing)]
        return forces * [1, np.sign(y[0])] - np.column_stack(normal)

    def _heat_fluxes(self, temperatures: dict[str, Array]) -> dict[str, Array]:
        """Through each wetted wall: from its condition where that gives it, and otherwise from the reaction."""
        problem, x, waves = self._problem, self._positions, self._family.waves
        walls = problem.conditions.walls
        hidden = [name for name, wall in walls.items() if wall.temperature is not None or problem.domain.solids]
        found = self._per_area(into_fluid(problem, "T")) if hidden else {}
        for name in (name for name in walls if name not in hidden):
            wall, fluxes = walls[name], []
            for row, temperature in zip(self._rows[name], temperatures[name].T, strict=True):
                y = self._nodes.y.nodes[row]
                points = np.column_stack([x, y + (np.sign(y) * waves.height(x) if waves else 0 * x), 0 * x])
                nodes = Nodes(points, x, problem.whole_area(name), None, problem.time)
                ambient = at_nodes(wall.ambient or 0.0, f"{wall.key}.ambient_temperature", nodes)
                fluxes.append(wall.flux_at(nodes) + wall.coefficient * (ambient - temperature))
            found[name] = np.mean(fluxes, axis=0)
        return found
