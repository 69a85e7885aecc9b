"""The tables of a case, and what follows from them."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from femflow.case.axial import AxialTable, extremes, with_tables_fitted
from femflow.case.conditions import Boundary, Inlet, Solid, Wall
from femflow.case.fluid import Fluid
from femflow.case.geometry import Geometry, Mesh
from femflow.case.overrides import look_up
from femflow.case.own_physics import Parameter
from femflow.case.passages import Annulus, Passage
from femflow.case.porous import Porous
from femflow.case.settings import Physics, Report, Solver
from femflow.case.sweep import Sweep
from femflow.case.table import Fault, Table, suggestion
from femflow.case.time import Initial, Time
from femflow.case.units import Integer
from femflow.case.varying import Varying
from femflow.materials.coolant import Coolant

FORMAT = 1
_OWN_PHYSICS = [("physics", "sources"), ("physics", "scalars"), ("physics", "parameters"), ("report", "integrals")]
#: Of a flow whose temperature nothing sets, and which therefore cannot depend on it.
_ROOM_TEMPERATURE = 293.15


class CaseTables(Table):
    """The tables of a case, each checked alone. `Case` adds the checks that span several."""

    format: Integer = Field(default=FORMAT, ge=1, le=FORMAT, description="Version of the case format.")
    title: str = Field(default="", description="Free text, shown with the results.")
    geometry: Geometry
    fluid: Fluid
    inlet: Inlet | None = None
    wall: Wall | None = None
    boundary: dict[str, Boundary] = Field(default_factory=dict)
    solid: dict[str, Solid] = Field(default_factory=dict)
    porous: Porous | None = None
    physics: Physics = Field(default_factory=Physics)
    time: Time | None = None
    initial: Initial | None = None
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
        names = self.geometry.boundaries_given(self.boundary)
        if isinstance(self.geometry, Annulus):
            given = [part for entry in given for part in _on_both_walls(self.geometry, *entry)]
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
            if names and name.casefold() not in names and name.casefold() in self.geometry.boundary_names:
                raise Fault(
                    key, f"this is both plates; keep either it, or [boundary.{names[2]}] and [boundary.{names[3]}]"
                )
            if names and name.casefold() not in names:
                side = next(side for side in names if side not in ("inlet", "outlet"))
                remedy = (
                    suggestion(name, names) if key != name else f"describe its sides as [boundary.{side}] and so on"
                )
                raise Fault(key, f"the {self.geometry.kind} geometry has no boundary of this name; {remedy}")
            found[name.casefold() if names else name] = key, condition
        if isinstance(self.geometry, Mesh) and (wall := self.geometry.implied_wall(found)):
            found[wall] = "geometry.unnamed_boundary", Boundary.model_construct(type="wall")
        return found

    @cached_property
    def reference_temperature(self) -> float:
        """The first inlet's temperature; without an inlet an outlet's; and else the mean of the walls'."""
        given = [value for value in self.reference_values.values() if not callable(value)]
        levels = [level for value in given for level in extremes(value)]
        return sum(levels) / len(levels) if levels else _ROOM_TEMPERATURE

    @property
    def reference_values(self) -> dict[str, float | AxialTable | Varying]:
        """The temperatures that `reference_temperature` is the mean of, by the names of their boundaries.

        Where no boundary has one, it is the initial temperature, with no name.
        """
        conditions = self.conditions().items()
        for kind in ("inlet", "outlet", "wall"):
            own = [(name, c) for name, c in conditions if c.type == kind and not c.fluid]
            levels = {name: c.temperature or c.ambient_temperature for name, c in own}
            if given := [(name, level) for name, level in levels.items() if level is not None]:
                return dict(given if kind == "wall" else given[:1])
        return {"": self.initial.temperature} if self.initial and self.initial.temperature else {}

    def referred_to(self, temperature: float) -> Self:
        """The same case with this reference temperature. A formula's mean is known only once there is a mesh."""
        case = copy.copy(self)
        vars(case)["reference_temperature"] = temperature
        vars(case).pop("coolant", None)  # it was made for the other temperature
        return case

    def filled_with(self, coolant: Coolant, entering: float) -> Self:
        """The same case as an inlet's own coolant sees it, for the checks on that coolant."""
        case = self.referred_to(entering)
        vars(case)["coolant"] = coolant
        return case

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """`physics.parameters`, and the defaults of the sources and integrals where these agree."""
        defaults: dict[str, set[Parameter | None]] = {}
        for own in (*self.physics.sources, *self.report.integrals):
            for name, value in own.parameters.items():
                defaults.setdefault(name, set()).add(value)
        agreed = {name: next(iter(values)) for name, values in defaults.items() if len(values) == 1}
        return {name: value for name, value in agreed.items() if value is not None} | self.physics.parameters

    @cached_property
    def coolant(self) -> Coolant:
        """The coolant's properties as functions of temperature."""
        return self.coolant_of(self.fluid, self.reference_temperature)

    def coolant_of(self, fluid: Fluid, entering: float) -> Coolant:
        """The same for any of the case's fluids, which enters at this temperature."""
        coolant = fluid.coolant(self.physics.pressure, entering)
        return coolant.held_at(entering) if self.physics.properties == "inlet" else coolant

    @property
    def tolerance(self) -> float:
        """`solver.tolerance`, or else the default. A turbulence model is itself uncertain by several per cent."""
        return self.solver.tolerance or self._default_tolerance

    @property
    def _default_tolerance(self) -> float:
        return 0.01 if self.physics.turbulence else self.geometry.default_tolerance

    @property
    def refines_mesh(self) -> bool:
        """Whether an imported mesh is refined: `solver.refine`, or else whether a tolerance of one's own is set."""
        if "refine" in self.solver.model_fields_set or self.geometry.boundary_names:
            return self.solver.refine
        return self.has_own_tolerance

    @property
    def has_own_tolerance(self) -> bool:
        """Whether the tolerance is another than the default. A stored case states even the default."""
        return self.tolerance != self._default_tolerance

    @property
    def passage(self) -> Passage:
        """The geometry, for work that needs a length and a hydraulic diameter."""
        if not isinstance(self.geometry, Passage):
            raise Fault(
                "geometry.kind", "this needs a tube, plates, an annulus, a coil or a channel", self.geometry.kind
            )
        return self.geometry

    @property
    def has_axis(self) -> bool:
        """Whether there is a direction along which to count stations and a wall's table."""
        return isinstance(self.geometry, Passage) or (isinstance(self.geometry, Mesh) and bool(self.geometry.axis))

    def value(self, key: str) -> Any:
        """The value at a dotted key, such as `"inlet.reynolds"`."""
        return look_up(self, key)[0]

    def to_dict(self) -> dict[str, Any]:
        """The case in SI units with its defaults filled in, ready for JSON. `from_dict` reads it back."""
        content = super().to_dict()
        content["solver"] = {"tolerance": self.tolerance, **content["solver"], "refine": self.refines_mesh}
        if "max_unknowns" not in self.solver.model_fields_set:  # its default depends on the method
            del content["solver"]["max_unknowns"]
        for table, key in _OWN_PHYSICS:
            if not content[table][key]:
                del content[table][key]
        return content


def _on_both_walls(shape: Annulus, name: str, key: str, condition: Boundary) -> list[tuple[str, str, Boundary]]:
    """An annulus's `wall` as its two walls, which share a power by their areas. Any other table stays as it is."""
    if name.casefold() != "wall":
        return [(name, key, condition)]
    diameters, power = {"inner": shape.inner_diameter, "outer": shape.outer_diameter}, condition.power
    return [
        (wall, key, condition.model_copy(update={"power": power and power * diameter / sum(diameters.values())}))
        for wall, diameter in diameters.items()
    ]
