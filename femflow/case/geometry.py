"""The shapes that a case can have: its [geometry] table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, StrictBool, field_validator, model_validator

from femflow.case import passages  # noqa: F401  # first, so that `KINDS` lists the passages first
from femflow.case.conversion import conversion
from femflow.case.shape import KINDS, Shape
from femflow.case.table import CasePath, Fault, choice, shown, suggestion
from femflow.case.units import Integer, Length, parse
from femflow.errors import InputError

#: How the names of Gmsh's scripts end.
SCRIPTS = (".geo", ".geo_unrolled")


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
    axis: Annotated[Literal["x", "y", "z", "-x", "-y", "-z"], choice("x", "y", "z", "-x", "-y", "-z")] | None = Field(
        default=None,
        description="The direction of the flow. It gives stations, `profile.csv`, the friction factor and wall tables.",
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
