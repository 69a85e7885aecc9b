"""The one reading of a case. Every method takes its gravity, inflows, walls and solids from here."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from femflow.arrays import Array
from femflow.case import Case, Jacket, Passage, Scalar, Solid
from femflow.case.axial import extremes
from femflow.case.own_physics_checks import boundary_named
from femflow.case.varying import Varying
from femflow.geometry.outline import INTERFACE, Outline
from femflow.materials.coolant import Coolant
from femflow.physics.boundaries import InletCondition, OutletCondition, WallCondition
from femflow.physics.inflow import Inflow, inflow, velocity_at_pressure
from femflow.physics.values import Value


@dataclass(frozen=True)
class Conditions:
    """A case as the equations see it. Boundaries and solids go by the case's names, in its order."""

    case: Case
    outline: Outline
    #: The case's own first, then any that inlets bring; and the temperature from which each one's enthalpy counts.
    coolants: tuple[Coolant, ...]
    references: tuple[float, ...]
    #: With three components, or None without buoyancy.
    gravity: tuple[float, ...] | None
    inlets: Mapping[str, InletCondition]
    outlets: Mapping[str, OutletCondition]
    walls: Mapping[str, WallCondition]
    solids: Mapping[str, Solid]
    warnings: tuple[str, ...] = ()
    #: The equations that have more than their basic terms, as a user's source is. `terms.read_case` finds them.
    extended: frozenset[str] = frozenset()
    #: Whether one of those terms may heat the fluid or cool it.
    heat_sources: bool = False
    #: Whether one of them may change when the geometry is mirrored in y = 0.
    uneven: bool = False
    #: What the driver iterates, by inlet: the outlet temperature for a Reynolds number on the bulk-mean basis, and
    #: the mean velocity at a given pressure.
    outlet_temperatures: Mapping[str, float] = field(default_factory=dict)
    velocities: Mapping[str, float] = field(default_factory=dict)

    @property
    def coolant(self) -> Coolant:
        return self.coolants[0]

    @property
    def reference(self) -> float:
        """The temperature from which the unknown T is counted."""
        return self.references[0]

    def type_of(self, boundary: str) -> str:
        """A boundary that the case does not name is a plane of symmetry or the axis, or the face of a solid."""
        for kind, names in (("inlet", self.inlets), ("outlet", self.outlets), ("wall", self.walls)):
            if boundary in names:
                return kind
        return "wall" if boundary == INTERFACE else "symmetry"

    def wall(self, boundary: str) -> WallCondition:
        return self.walls.get(boundary, _STILL)

    def slips(self, boundary: str) -> bool:
        """Whether the fluid slides along a boundary that it cannot cross."""
        kind = self.type_of(boundary)
        return kind == "symmetry" or self.wall(boundary).slip_length > 0 or (kind == "wall" and self.wall_law)

    @cached_property
    def wall_law(self) -> bool:
        """Whether k-ω SST bridges the layers on the walls, which a mesh then need not resolve. A jacket's never do."""
        geometry = self.case.geometry
        holds = isinstance(geometry, Jacket) or not (isinstance(geometry, Passage) or self.beyond_wall_law)
        return self.case.physics.sst and holds

    @property
    def beyond_wall_law(self) -> bool:
        """Whether there is a solid, a shear-dependent viscosity, viscous heating or a scalar that a wall holds."""
        physics = self.case.physics
        held = any(scalar.walls for scalar in physics.scalars)
        return bool(self.solids or self.shear_dependent or held or physics.viscous_heating)

    @property
    def iterated(self) -> list[str]:
        """The inlets whose flow rate depends on the solution: by a pressure, or by the bulk-mean basis."""
        inlets = self.inlets.items()
        return [name for name, i in inlets if i.pressure is not None or i.given.reynolds_basis == "bulk-mean"]

    def inflow(self, name: str, area: float, diameter: float, length: float) -> Inflow:
        """Through an inlet of this area and hydraulic diameter.

        Where the inlet has a pressure or a formula, it is a first guess, for a passage of this `length`.
        """
        inlet = self.inlets[name]
        coolant, velocity = self.coolants[inlet.coolant], self.velocities.get(name, inlet.mean_speed)
        if inlet.pressure is not None and velocity is None:
            turbulent = self.case.physics.turbulence is not None
            velocity = velocity_at_pressure(
                inlet.pressure, coolant, inlet.mean_temperature, diameter, length, turbulent
            )
        outlet = self.outlet_temperatures.get(name)
        return inflow(inlet.given, coolant, area, diameter, inlet.mean_temperature, outlet, velocity)

    def enthalpy(self, temperature: Array | float, coolant: np.ndarray) -> Array:
        """Of these coolants, by their places, at these temperatures."""
        found = np.zeros(len(coolant))
        for index, (own, reference) in enumerate(zip(self.coolants, self.references, strict=True)):
            if (here := coolant == index).any():
                found[here] = own.enthalpy(np.broadcast_to(temperature, len(here))[here], reference)
        return found

    def entering(self, scalar: Scalar, opening: str) -> float | Varying:
        """A scalar's value in what enters. Fluid that returns through an outlet has the first inlet's."""
        if not isinstance(scalar.inlet, dict):
            return scalar.inlet
        inlet = opening if opening in self.inlets else next(iter(self.inlets))
        return scalar.inlet[boundary_named(inlet, scalar.inlet) or inlet]

    def returning_as(self, inlet_of: Mapping[str, str]) -> Conditions:
        """With the fluid that returns through each of these outlets at that inlet's temperature, unless it has one."""
        outlets = dict(self.outlets)
        for name, inlet in inlet_of.items():
            if outlets[name].temperature is None:
                outlets[name] = replace(outlets[name], temperature=self.inlets[inlet].mean_temperature)
        return replace(self, outlets=outlets)

    @property
    def shear_dependent(self) -> bool:
        """At an index of 1 it is not, unless a sensitivity is about to move the index."""
        moved = any("rheology" in key for key in self.case.report.sensitivities)
        return any(coolant.rheology and (coolant.rheology.index != 1 or moved) for coolant in self.coolants)

    @property
    def has_yield_stress(self) -> bool:
        moved = any("yield_stress" in key for key in self.case.report.sensitivities)
        return any(coolant.rheology and (coolant.rheology.yield_stress or moved) for coolant in self.coolants)

    @property
    def migrates(self) -> bool:
        return bool(self.case.physics.migration and self.coolant.present)

    def _levels(self) -> list[Value]:
        """The temperatures that the boundaries set."""
        levels = [wall.surroundings for wall in self.walls.values()]
        levels += [inlet.temperature for inlet in self.inlets.values()]
        levels += [outlet.temperature for outlet in self.outlets.values()]
        levels.append(self.case.initial.temperature if self.case.initial else None)
        return [level for level in levels if level is not None]

    def _heating(self) -> list[Value]:
        """The fluxes and sources of heat. Only their signs mean anything, and a further term has both."""
        physics = self.case.physics
        given: list[Value] = [wall.heat_flux or wall.power for wall in self.walls.values()]
        given += [solid.heat_source for solid in self.solids.values()]
        own = self.heat_sources
        return [*given, float(physics.viscous_heating or own), -float(own)]

    @cached_property
    def thermal(self) -> bool:
        """Whether the temperature differs from the reference anywhere."""
        return any(self._heating()) or any(level != self.reference for level in self._levels())

    @property
    def driven(self) -> bool:
        """Whether an inlet or a wall drives the flow."""
        return bool(self.inlets) or any(wall.moves for wall in self.walls.values())

    @property
    def buoyant(self) -> bool:
        return self.thermal and self.gravity is not None

    @property
    def properties_vary(self) -> bool:
        return self.thermal and (self.migrates or not all(coolant.constant for coolant in self.coolants))

    @cached_property
    def temperature_bounds(self) -> tuple[float, float]:
        """The maximum principle: without heating of one sign, no temperature passes those that the boundaries set."""
        levels = [end for level in self._levels() or [self.reference] for end in _ends(level)]
        heating = [end for value in self._heating() for end in _ends(value)]
        return -math.inf if min(heating) < 0 else min(levels), math.inf if max(heating) > 0 else max(levels)

    @property
    def initial_values(self) -> dict[str, tuple[str, float | Varying]]:
        """The values at t = 0 that the case gives, by their unknowns, each with its key."""
        case, scalars = self.case, enumerate(self.case.physics.scalars)
        found = {s.name: (f"physics.scalars.{i}.initial", s.initial) for i, s in scalars if s.initial is not None}
        if case.initial and case.initial.temperature:
            found["T"] = "initial.temperature", case.initial.temperature
        return found

    def formulas(self) -> Iterator[tuple[str, str | None, Varying]]:
        """The key, the boundary and the function of each value that is a formula or a function of one number."""
        values: list[tuple[str, str | None, object]] = []
        for name, wall in self.walls.items():
            values += [(key, name, value) for key, value in wall.thermal_values.items()]
            if isinstance(wall.velocity, tuple):
                values += [(f"{wall.key}.velocity", name, part) for part in wall.velocity]
        for name, inlet in self.inlets.items():
            values += [
                (f"{inlet.key}.temperature", name, inlet.temperature),
                (f"{inlet.key}.velocity", name, inlet.speed),
            ]
        values += [(f"{outlet.key}.temperature", name, outlet.temperature) for name, outlet in self.outlets.items()]
        values += [(f"solid.{name}.heat_source", None, solid.heat_source) for name, solid in self.solids.items()]
        for index, scalar in enumerate(self.case.physics.scalars):
            key = f"physics.scalars.{index}"
            values += [(f"{key}.inlet", name, self.entering(scalar, name)) for name in self.inlets]
            values += [(f"{key}.walls.{name}", boundary_named(name, self.walls), v) for name, v in scalar.walls.items()]
        return ((key, boundary, value) for key, boundary, value in values if callable(value))


_STILL = WallCondition()


def _ends(value: Value) -> tuple[float, float]:
    """A formula may reach any value between its samples."""
    return (-math.inf, math.inf) if callable(value) else extremes(value)
