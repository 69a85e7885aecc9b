"""A whole case."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from femflow.case import consistency
from femflow.case.axial import extremes, with_tables_fitted
from femflow.case.conditions import Boundary, Inlet, Solid, Wall
from femflow.case.fluid import Fluid
from femflow.case.geometry import Geometry, Mesh, Passage
from femflow.case.overrides import look_up, with_changes
from femflow.case.settings import Physics, Report, Solver
from femflow.case.sweep import Sweep
from femflow.case.table import Fault, Table, suggestion
from femflow.case.units import Whole
from femflow.materials.coolant import Coolant

FORMAT = 1


class Case(Table):
    """A coolant in a geometry, with its conditions. Every value is in SI units."""

    format: Whole = Field(default=FORMAT, ge=1, le=FORMAT, description="Version of the case format.")
    title: str = Field(default="", description="Free text, shown with the results.")
    geometry: Geometry
    fluid: Fluid
    inlet: Inlet | None = None
    wall: Wall | None = None
    boundary: dict[str, Boundary] = Field(default_factory=dict)
    solid: dict[str, Solid] = Field(default_factory=dict)
    physics: Physics = Field(default_factory=Physics)
    solver: Solver = Field(default_factory=Solver)
    report: Report = Field(default_factory=Report)
    sweep: Sweep | None = None

    @model_validator(mode="before")
    @classmethod
    def _format_first(cls, content: Any) -> Any:
        """A newer format has keys that are unknown here, and they are not the cause."""
        if isinstance(content, dict) and isinstance(content.get("format"), int) and content["format"] > FORMAT:
            problem = f"this femflow reads cases of format {FORMAT}; upgrade femflow"
            raise Fault("format", problem, content["format"])
        return content

    @field_validator("wall", "boundary")
    @classmethod
    def _tables_fit_the_passage(cls, given: Any, info: ValidationInfo) -> Any:
        geometry = info.data.get("geometry")
        return with_tables_fitted(given, geometry.length) if given and isinstance(geometry, Passage) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        consistency.check(self)
        return self

    def conditions(self) -> dict[str, Boundary]:
        """Every boundary's condition by name, from [inlet], [wall] and [boundary.NAME] together.

        A built-in geometry has all its names here, in lower case; a mesh has those given, as they are typed.
        """
        return {name: condition for name, (_, condition) in self.keyed_conditions.items()}

    @cached_property
    def keyed_conditions(self) -> dict[str, tuple[str, Boundary]]:
        """The same as `conditions`, each with the dotted key of the table that gives it."""
        given = [(name, f"boundary.{name}", condition) for name, condition in self.boundary.items()]
        for name, table in (("wall", self.wall), ("inlet", self.inlet)):
            if table is not None:
                given.insert(0, (name, name, Boundary.model_construct(**dict(table), type=name)))
        names = self.geometry.boundary_names
        found = {
            name: (
                f"boundary.{name}",
                Boundary.model_construct(type="outlet" if name == "outlet" else "wall"),
            )
            for name in names
        }
        seen: dict[str, str] = {}
        for name, key, condition in given:
            if (first := seen.setdefault(name.casefold() if names else name, key)) != key:
                raise Fault(key, f"[{first}] already describes this boundary; keep one of the two")
            if names and name.casefold() not in names:
                remedy = (
                    suggestion(name, names) if key != name else f"describe its sides as [boundary.{names[0]}] and so on"
                )
                raise Fault(key, f"the {self.geometry.kind} geometry has no boundary of this name; {remedy}")
            found[name.casefold() if names else name] = key, condition
        if isinstance(self.geometry, Mesh) and (wall := self.geometry.implied_wall(found)):
            found[wall] = "geometry.unnamed_boundary", Boundary.model_construct(type="wall")
        return found

    @cached_property
    def reference_temperature(self) -> float:
        """The first inlet's temperature or, without an inlet, the mean of those that the walls set."""
        levels: list[float] = []
        for condition in self.conditions().values():
            temperature = condition.temperature or condition.ambient_temperature
            if temperature is not None:
                if condition.type == "inlet":
                    return extremes(temperature)[0]
                levels += extremes(temperature)
        if not levels:
            raise Fault(
                "boundary",
                "nothing sets the temperature, so there is no steady state; "
                "add an inlet, or give a wall a temperature or an ambient_temperature",
            )
        return sum(levels) / len(levels)

    @cached_property
    def coolant(self) -> Coolant:
        """The coolant's properties as functions of temperature."""
        coolant = self.fluid.coolant(self.physics.pressure, self.reference_temperature)
        return coolant.held_at(self.reference_temperature) if self.physics.properties == "inlet" else coolant

    @property
    def tolerance(self) -> float:
        """`solver.tolerance`, or else the default. A turbulence model is itself uncertain by several per cent."""
        return self.solver.tolerance or (0.01 if self.physics.turbulence else self.geometry.default_tolerance)

    @property
    def passage(self) -> Passage:
        """The geometry, for work that needs a length and a hydraulic diameter."""
        if not isinstance(self.geometry, Passage):
            raise Fault("geometry.kind", "this needs a tube, plates, a coil or a channel", self.geometry.kind)
        return self.geometry

    def value(self, key: str) -> Any:
        """The value at a dotted key, such as `"inlet.reynolds"`."""
        return look_up(self, key)[0]

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with these dotted keys set. A key displaces its alternatives; None unsets it."""
        return with_changes(type(self), self, changes)

    def to_dict(self) -> dict[str, Any]:
        """The case in SI units with its defaults filled in, ready for JSON. `from_dict` reads it back."""
        content = super().to_dict()
        content["solver"] = {"tolerance": self.tolerance, **content["solver"]}
        return content
