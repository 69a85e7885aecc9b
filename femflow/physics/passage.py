"""The flow through a passage: its inflow, and first guesses at its dimensionless groups and lengths."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable, Plates
from femflow.case.axial import extremes
from femflow.case.passages import waves_of
from femflow.case.varying import Varying, values_at
from femflow.geometry.grading import significant
from femflow.geometry.outline import PassageOutline
from femflow.geometry.scales import Scales
from femflow.geometry.wall_layers import braking_layer, particle_layer
from femflow.physics.boundaries import WallCondition
from femflow.physics.conditions import Conditions
from femflow.physics.model import Nodes
from femflow.physics.own_functions import needs_3d
from femflow.physics.resolving import sample_times

#: A Nusselt number for first guesses, which only choose the meshes.
_NUSSELT = 8.0
_SAMPLES = 512
#: A jump in a formula is located to within this share of the length.
_JUMP_WIDTH = 1e-6


class PassageFlow:
    """The conditions of a tube, plates, an annulus, a channel or a coil."""

    def __init__(self, conditions: Conditions) -> None:
        assert isinstance(conditions.outline, PassageOutline)
        self.conditions, self.case, self.outline = conditions, conditions.case, conditions.outline
        self.shape, self.line, self.coolant = self.case.passage, self.outline.line, conditions.coolant
        self.inlet, self.walls = conditions.inlets["inlet"], conditions.walls
        self.diameter, self.reference = self.shape.hydraulic_diameter, conditions.reference
        self.inflow = conditions.inflow("inlet", self.shape.flow_area, self.diameter, self.shape.length)
        #: The properties at the inlet, and the viscosity at the nominal shear rate.
        self.fluid = self.coolant.properties(self.reference)
        self.viscosity = float(
            self.coolant.apparent_viscosity(self.reference, 8 * self.inflow.velocity / self.diameter)
        )
        self.wall_area = self.shape.perimeter * self.shape.length
        #: The metres of a plate's depth that a section's mesh covers. Any other mesh is the whole section.
        self.share = self.shape.gap if isinstance(self.shape, Plates) else 1.0
        self._coefficient = _NUSSELT * self.fluid.conductivity / self.diameter

    @property
    def gravity(self) -> Array:
        return np.array(self.conditions.gravity or (0.0, 0.0, 0.0))

    @property
    def wall(self) -> WallCondition:
        """Of a passage that has only one."""
        return self.walls["wall"]

    @property
    def heated(self) -> bool:
        """Whether a wall exchanges heat, so that a Nusselt number has a meaning."""
        return any(wall.heats for wall in self.walls.values()) and self.conditions.thermal

    @property
    def held(self) -> bool:
        """Whether a wall is held at a temperature."""
        return any(wall.temperature is not None for wall in self.walls.values())

    @property
    def plain_wall(self) -> bool:
        """Whether the wall's condition is a constant or a table, and so the same all around each section."""
        return not any(map(callable, self.wall.thermal_values.values()))

    def flux_along(self, positions: Array) -> Array:
        """The given heat flux of a plain wall."""
        nodes = Nodes(np.empty((0, 3)), positions, self.wall_area, None)
        return np.zeros_like(positions) + self.wall.flux_at(nodes)

    @property
    def wall_conductance(self) -> float:
        """Around the perimeter, in W/K. It is so large that an isothermal perimeter is even within 1e-5."""
        size = (self.shape.perimeter * self.share) ** 2 / self.diameter
        return self.wall.isothermal_perimeter * 1e4 * self.fluid.conductivity * size

    @cached_property
    def asymmetry(self) -> str | None:
        """The key, if any, for which a tube's flow may vary around its axis, or one plate's differ from the other's."""
        if self.gravity[1:].any():
            return "physics.gravity"
        plates, case = isinstance(self.shape, Plates), self.case
        if plates and (case.physics.sources or self.conditions.uneven):
            return "physics"
        if plates and len(self.walls) > 1:
            return next(iter(self.walls.values())).key
        if plates and waves_of(self.shape):  # the first disturbance to grow between wavy plates is a meander
            return "geometry.wave_amplitude"
        if plates and case.report.integrals:
            return "report.integrals"
        if own := next((own for own in (*case.physics.sources, *case.report.integrals) if needs_3d(case, own)), None):
            return "physics.sources" if own in case.physics.sources else "report.integrals"
        return next((key for time in sample_times(case) if (key := self._uneven_at(time))), None)

    def _uneven_at(self, time: float) -> str | None:
        """The key of a formula that varies around the passage at this time."""
        for name, wall in self.walls.items():
            if wall.moves:
                points = self.outline.points_on(name)
                velocity = wall.velocity_at(Nodes(points, points[:, 0], self.wall_area, None, time))
                if velocity[:, 1:].any() or self._varies_around(velocity[:, 0], name):
                    return f"{wall.key}.velocity"
        initial = [(key, "inlet", value) for key, value in self.conditions.initial_values.values() if callable(value)]
        for key, boundary, function in (*self.conditions.formulas(), *initial):
            points = self.outline.points_on(boundary or "wall")
            values = values_at(function, points, key, time)
            # Within a tube, a formula without z takes y for the radius.
            within = boundary not in self.walls
            radial = within and np.array_equal(values, values_at(function, points * [1, 1, 0], key, time))
            if self._varies_around(values, boundary or "wall") and (isinstance(self.shape, Plates) or not radial):
                return key
        return None

    def _varies_around(self, values: Array, boundary: str) -> bool:
        rings = values.reshape(-1, self.outline.rings(np.zeros(1), boundary).shape[1])
        return bool(np.ptp(rings, axis=1).max() > 1e-9 * np.abs(values).max())

    @cached_property
    def _wall_profile(self) -> AxialTable | None:
        """One table that bends and jumps wherever a wall's does."""
        tables = [table for name in self.walls if (table := self._table_of(name))]
        if len(varying := [table for table in tables if np.ptp(table.value)]) < 2:
            return next(iter(varying or tables), None)
        positions = np.union1d(*(table.position for table in varying))
        first, second = (np.interp(positions, t.position, t.value) / np.ptp(t.value) for t in varying)
        values = tuple(map(significant, first + second / 2))  # unevenly, so that opposite jumps do not cancel
        return AxialTable.model_construct(position=tuple(positions.tolist()), value=values)

    def _table_of(self, name: str) -> AxialTable | None:
        """A wall's table or, for a formula, one of its means around the perimeter."""
        formulas = [(key, f) for key, boundary, f in self.conditions.formulas() if boundary == name]
        if self.walls[name].table or not formulas:
            return self.walls[name].table
        return _tabulated(lambda distances: self._around(name, *formulas[0], distances).mean(axis=1), self.shape.length)

    def _around(self, wall: str, key: str, function: Varying, distances: Array) -> Array:
        rings = self.outline.rings(distances, wall)
        return values_at(function, rings.reshape(-1, 3), key, sample_times(self.case)[-1]).reshape(rings.shape[:2])

    @cached_property
    def temperature_difference(self) -> float:
        """A first guess at the largest difference between a wall and the coolant."""
        return max(self._difference_at(name, wall) for name, wall in self.walls.items())

    def _difference_at(self, name: str, wall: WallCondition) -> float:
        ends: tuple[float, ...] = (wall.power / self.wall_area,)
        for key, value in wall.thermal_values.items():
            if callable(value):
                samples = self._around(name, key, value, np.linspace(0, self.shape.length, 33))
                ends = samples.min(), samples.max()
            else:
                ends = extremes(value)
        if wall.surroundings is None:
            return max(map(abs, ends)) / self._coefficient
        span = max(abs(end - self.reference) for end in ends)
        return span / (1 + self._coefficient / (wall.coefficient or math.inf))

    def richardson(self, difference: float, temperature: float) -> float:
        """g β ΔT D/U², with β at this temperature."""
        expansion = self.coolant.expansion(float(np.clip(temperature, *self.coolant.limits)))
        return math.hypot(*self.gravity) * abs(expansion * difference) * self.diameter / self.inflow.velocity**2

    @property
    def transfer_length(self) -> float:
        """About the distance in which the coolant comes 63 % of the way to the wall's `surroundings`."""
        resistance = 1 / self._coefficient + 1 / max(wall.coefficient or math.inf for wall in self.walls.values())
        return resistance * self.inflow.mass_flow * self.fluid.heat_capacity / self.shape.perimeter

    @cached_property
    def scales(self) -> Scales:
        conditions, fluid, scalars = self.conditions, self.fluid, self.case.physics.scalars
        transport = self.inflow.velocity * self.diameter
        reynolds = fluid.density * transport / self.viscosity
        heat = transport * fluid.density * fluid.heat_capacity / fluid.conductivity
        peclets = [transport / scalar.diffusivity for scalar in scalars]
        lift = 0.0
        if conditions.buoyant:
            lift = self.richardson(self.temperature_difference, self.reference + self.temperature_difference / 2)
        stirring = math.sqrt(self.line.curvature * self.diameter / 2 + lift * min(reynolds / heat, 1) / 2)
        relaxes = conditions.thermal and any(wall.surroundings is not None for wall in self.walls.values())
        solid = conditions.solids.get("wall")
        return Scales(
            diameter=self.diameter,
            length=self.shape.length,
            reynolds=significant(reynolds),
            peclet=significant(max([*peclets, heat] if conditions.thermal or not peclets else peclets)),
            carries=conditions.thermal or bool(scalars or conditions.extended - {"momentum"}),
            stations=self.case.report.stations,
            wall_profile=self._wall_profile,
            held_wall=self.held or any(scalar.walls for scalar in scalars),
            conductivity_ratio=significant(solid.conductivity / fluid.conductivity) if solid else 1.0,
            stirring=significant(stirring),
            transfer_length=significant(self.transfer_length) if relaxes else None,
            gravity_turning=self.line.winding * bool(conditions.buoyant and self.gravity[:2].any()),
            braking_layer=braking_layer(self.case),
            particle_layer=particle_layer(self.case),
            yields=conditions.has_yield_stress,
        )

    @property
    def least_peclet(self) -> float:
        """Of the heat and the scalars that the flow carries; infinite if there are none."""
        diffusivities = [scalar.diffusivity for scalar in self.case.physics.scalars]
        diffusivities += [self.fluid.diffusivity] * self.conditions.thermal
        return significant(self.inflow.velocity * self.diameter / max(diffusivities)) if diffusivities else math.inf

    def expected_outlet(self) -> float | None:
        """The outlet's temperature by the heat balance, where the bulk-mean basis needs it and the heat is given."""
        if self.inlet.given.reynolds_basis != "bulk-mean" or len(self.walls) > 1 or waves_of(self.shape):
            return None
        wall, shape = self.wall, self.shape
        if wall.surroundings or not isinstance(wall.heat_flux, float):
            return None
        heat, outlet = wall.heat_flux * self.wall_area + wall.power, self.reference
        for _ in range(100):
            assumed = replace(self.conditions, outlet_temperatures={"inlet": outlet})
            mass_flow = assumed.inflow("inlet", shape.flow_area, self.diameter, shape.length).mass_flow
            outlet, earlier = self.coolant.temperature_at(heat / mass_flow, self.reference), outlet
            if abs(outlet - earlier) < 1e-9:
                break
        return outlet


def _tabulated(function: Callable[[Array], Array], length: float) -> AxialTable | None:
    """Even samples of a function along a passage, and one on each side of each of its jumps."""
    positions = np.linspace(0, length, _SAMPLES + 1)
    values = function(positions)
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        return None
    rows = np.flatnonzero(np.abs(np.diff(values)) > 0.1 * np.ptp(values))
    low, high = positions[rows], positions[rows + 1]
    while len(rows) and (high - low).max() > _JUMP_WIDTH * length:
        middle = (low + high) / 2
        before, at, after = function(low), function(middle), function(high)
        onward = np.abs(after - at) > np.abs(at - before)
        low, high = np.where(onward, middle, low), np.where(onward, high, middle)
    positions = np.unique(np.concatenate([positions, low, high]))
    rounded = tuple(map(significant, function(positions)))
    return AxialTable.model_construct(position=tuple(positions.tolist()), value=rounded)
