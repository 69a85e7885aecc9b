"""The shapes that a case can have: its [geometry] table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, StrictBool, field_validator, model_validator

from femflow.case.conversion import conversion
from femflow.case.table import CasePath, Fault, Table, choice, shown, suggestion
from femflow.case.units import Conductivity, Density, Distance, HeatCapacity, Integer, Length, Positive, parse
from femflow.errors import InputError

#: Every shape, by its `kind`.
KINDS: dict[str, type[Shape]] = {}
#: How the names of Gmsh's scripts end.
SCRIPTS = (".geo", ".geo_unrolled")


class Shape(Table):
    """What every geometry has. A subclass with a `kind` is a geometry that a case can name."""

    place = "geometry"
    default_tolerance: ClassVar[float] = 0.001
    if TYPE_CHECKING:
        kind: str

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        if "kind" in cls.model_fields:
            KINDS.setdefault(cls.model_fields["kind"].default, cls)

    @property
    def boundary_names(self) -> tuple[str, ...]:
        """Empty where a mesh supplies them."""
        return ("inlet", "outlet", "wall")

    @field_validator("kind", mode="before", check_fields=False)
    @classmethod
    def _any_letter_case(cls, kind: object) -> object:
        return kind.strip().lower() if isinstance(kind, str) else kind


class _Walled(Shape):
    """A passage whose wall may conduct."""

    wall_thickness: Length | None = Field(
        default=None, description="Thickness of a solid wall. `[wall]` then applies to its outer face."
    )
    wall_conductivity: Conductivity | None = Field(default=None, description="Conductivity of the solid wall.")
    wall_density: Density | None = Field(default=None, description="Density of the solid wall, for a run in time.")
    wall_heat_capacity: HeatCapacity | None = Field(default=None, description="Its specific heat capacity.")

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.wall_thickness is None) != (self.wall_conductivity is None):
            missing = "wall_thickness" if self.wall_thickness is None else "wall_conductivity"
            raise Fault(missing, "a solid wall needs both wall_thickness and wall_conductivity; add this key")
        for name in ("wall_density", "wall_heat_capacity"):
            if getattr(self, name) and not self.wall_thickness:
                raise Fault(
                    name, "there is no solid wall; add wall_thickness and wall_conductivity, or remove this key"
                )
        return self


class _Round(Shape):
    """A passage of circular section."""

    diameter: Length = Field(description="Inner diameter of the tube.")

    @property
    def hydraulic_diameter(self) -> float:
        return self.diameter

    @property
    def flow_area(self) -> float:
        return math.pi * self.diameter**2 / 4

    @property
    def perimeter(self) -> float:
        return math.pi * self.diameter


class Tube(_Round, _Walled):
    """A straight circular tube."""

    kind: Literal["tube"] = "tube"
    length: Length = Field(description="Length.")


class Plates(_Walled):
    """Two parallel plates, alike in their thermal condition. Areas and flows are per metre of depth."""

    kind: Literal["plates"] = "plates"
    gap: Length = Field(description="Distance between the plates, half the hydraulic diameter.")
    length: Length = Field(description="Length.")

    @property
    def hydraulic_diameter(self) -> float:
        return 2 * self.gap

    @property
    def flow_area(self) -> float:
        return self.gap

    @property
    def perimeter(self) -> float:
        return 2.0


class Coil(_Round):
    """A tube wound into a helix."""

    default_tolerance = 0.005
    kind: Literal["coil"] = "coil"
    coil_diameter: Length = Field(description="Diameter of the helix that the centre line follows.")
    pitch: Distance = Field(description="Rise of the centre line in one turn.")
    turns: Positive = Field(description="Number of turns; it need not be whole.")
    hand: Annotated[Literal["right", "left"], choice("right", "left")] = Field(
        default="right", description="Sense of the winding."
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        tube = f"more than geometry.diameter, {self.diameter:g} m"
        if self.coil_diameter <= self.diameter:
            raise Fault("coil_diameter", f"the tube crosses the coil's axis; make it {tube}", self.coil_diameter)
        if self.turns > 1 and self.pitch < self.diameter:
            raise Fault("pitch", f"the turns overlap; make it {tube}", self.pitch)
        return self

    @property
    def length(self) -> float:
        """The length of the centre line."""
        return self.turns * math.hypot(math.pi * self.coil_diameter, self.pitch)


class Channel(Shape):
    """A straight channel of rectangular section."""

    default_tolerance = 0.005
    kind: Literal["channel"] = "channel"
    width: Length = Field(description="Width of the section.")
    height: Length = Field(description="Height of the section.")
    length: Length = Field(description="Length.")
    heater_length: Length | None = Field(
        default=None, description="Length of a patch in the floor, the boundary `heater`. For turbulent flow."
    )
    heater_width: Length | None = Field(default=None, description="Its width; by default the whole floor's.")
    heater_start: Distance | None = Field(
        default=None, description="Its distance from the inlet; by default it lies in the middle."
    )

    @model_validator(mode="after")
    def _heater_fits(self) -> Self:
        if self.heater_length is None:
            if self.heater_width is not None or self.heater_start is not None:
                raise Fault("heater_length", "a heater needs its length; add this key")
            return self
        start, end, half = self.heater
        if start < 0 or end > self.length * (1 + 1e-9):
            problem = f"the heater would reach from {start:g} to {end:g} m, in a channel of {self.length:g} m"
            raise Fault("heater_length", f"{problem}; shorten it, or lower heater_start", self.heater_length)
        if 2 * half > self.width:
            raise Fault("heater_width", f"make it at most geometry.width, {self.width:g} m", self.heater_width)
        return self

    @property
    def heater(self) -> tuple[float, float, float]:
        """Where the heater starts and ends, and half its width."""
        length = self.heater_length or 0.0
        start = (self.length - length) / 2 if self.heater_start is None else self.heater_start
        return start, start + length, (self.heater_width or self.width) / 2

    @property
    def boundary_names(self) -> tuple[str, ...]:
        return (*super().boundary_names, "heater") if self.heater_length else super().boundary_names

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.flow_area / self.perimeter

    @property
    def flow_area(self) -> float:
        return self.width * self.height

    @property
    def perimeter(self) -> float:
        return 2 * (self.width + self.height)


class Cavity(Shape):
    """A closed rectangle, with the boundaries `left`, `right`, `top` and `bottom`."""

    kind: Literal["cavity"] = "cavity"
    width: Length = Field(description="Distance from `left` to `right`.")
    height: Length = Field(description="Distance from `bottom` to `top`.")

    @property
    def boundary_names(self) -> tuple[str, ...]:
        return ("left", "right", "top", "bottom")


class Jacket(Shape):
    """An engine's water jacket, with the boundaries `inlet`, `outlet`, `liner`, `head` and `wall`.

    The coolant enters the block at one end, flows round the liners, rises through the gasket, and leaves the
    head's gallery at the other end.
    """

    kind: Literal["jacket"] = "jacket"
    cylinders: Integer = Field(default=4, ge=1, le=6, description="Number of cylinders, in line: one to six.")
    bore: Length = Field(default=0.078, description="Diameter of a cylinder, and of its heated disc in `head`.")
    liner_thickness: Length = Field(default=0.007, description="From the bore to the wetted face, `liner`.")
    passage_width: Length = Field(default=0.012, description="Of the passage around and between the liners.")
    block_height: Length = Field(default=0.065, description="Height of that passage.")
    gasket_thickness: Length = Field(default=0.008, description="Length of the holes between block and head.")
    hole_diameter: Length = Field(default=0.010, description="Of those holes. One stands on each side of a liner.")
    gallery_height: Length = Field(default=0.016, description="Height of the gallery in the head.")
    port_diameter: Length = Field(default=0.030, description="Of the inlet. The outlet has the same area.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        limits = {
            "bore": (100 * min(self.passage_width, self.gallery_height), "100 times the passage or the gallery"),
            "hole_diameter": (0.95 * self.passage_width, "95 % of geometry.passage_width"),
            "port_diameter": (0.9 * min(self.block_height, self.bore), "90 % of geometry.block_height and of the bore"),
        }
        for key, (limit, reason) in limits.items():
            if getattr(self, key) > limit:
                remedy = f'make it at most {limit:g} m, which is {reason}, and write its unit, as in "10 mm"'
                raise Fault(key, f"this does not fit; {remedy}", getattr(self, key))
        return self

    @property
    def boundary_names(self) -> tuple[str, ...]:
        return ("inlet", "outlet", "liner", "head", "wall")

    @property
    def liner_radius(self) -> float:
        return self.bore / 2 + self.liner_thickness

    @property
    def outer_radius(self) -> float:
        return self.liner_radius + self.passage_width

    @property
    def spacing(self) -> float:
        """The distance from one cylinder's axis to the next."""
        return 2 * self.liner_radius + self.passage_width


class Mesh(Shape):
    """A Gmsh mesh, whose physical groups name the boundaries and the solids."""

    kind: Literal["mesh"] = "mesh"
    file: CasePath = Field(description="The mesh file.")
    unit: str = Field(description='Unit of the coordinates in the file, such as `"mm"`.')
    axisymmetric: StrictBool = Field(
        default=False, description="Whether a 2D mesh is a section of a body of revolution."
    )
    unnamed_boundary: str | None = Field(
        default=None,
        min_length=1,
        description='The boundary that facets in no group join. `"wall"` needs no table, and is then adiabatic.',
    )
    facet_file: CasePath | None = Field(
        default=None, description="An XDMF or VTK file with the tagged facets, where `file` has only the cells."
    )
    parameters: dict[str, float] | None = Field(
        default=None, description="Values for the numbers that a `.geo` script assigns, in the script's own units."
    )

    def __hash__(self) -> int:
        """Without `parameters`, as a dict has no hash. Equality covers them."""
        return hash((self.file, self.unit))

    @field_validator("parameters", mode="before")
    @classmethod
    def _plain_numbers(cls, given: object) -> object:
        if not isinstance(given, Mapping):
            return given
        numbers = {}
        for name, value in given.items():
            try:
                numbers[name] = parse(value, "")
            except InputError:
                raise Fault(name, "write a plain, finite number, as the script would have it", value) from None
        return numbers or None

    @model_validator(mode="after")
    def _parameters_need_a_script(self) -> Self:
        if self.parameters and self.file.suffix.lower() not in SCRIPTS:
            problem = f"{self.file.name} is a saved mesh, and only a .geo script has parameters; remove this key"
            raise Fault(f"parameters.{next(iter(self.parameters))}", problem)
        return self

    @field_validator("unit")
    @classmethod
    def _a_length(cls, unit: str) -> str:
        conversion(unit, "m")
        return unit

    @property
    def boundary_names(self) -> tuple[str, ...]:
        return ()

    def implied_wall(self, given: Iterable[str]) -> str | None:
        """The name of the wall that `unnamed_boundary` makes, if none of the given tables describes it."""
        name, known = self.unnamed_boundary, [table.casefold() for table in given]
        if name is None or name.casefold() in known:
            return None
        if name.casefold() not in ("wall", "walls"):
            remedy = f'add [boundary.{name}] with its type, or write "wall"'
            raise Fault("geometry.unnamed_boundary", f"no table describes this boundary; {remedy}", name)
        return name

    @property
    def scale(self) -> float:
        """Metres in one unit of the file's coordinates."""
        return conversion(self.unit, "m")[0]


Passage = Tube | Plates | Coil | Channel


def _by_kind(content: object) -> object:
    if isinstance(content, tuple(KINDS.values())):
        return content
    if not isinstance(content, Mapping):
        raise InputError('this must be a table with a kind, such as kind = "tube", and its sizes')
    if "kind" not in content:
        raise Fault("kind", f"this key is missing; write one of {shown(list(KINDS))[1:-1]}")
    kind = str(content["kind"]).strip().lower()
    if kind not in KINDS:
        raise Fault("kind", f"there is no such geometry; {suggestion(kind, KINDS)}", content["kind"])
    return KINDS[kind].from_dict(content)


Geometry = SerializeAsAny[Annotated[Shape, BeforeValidator(_by_kind)]]
