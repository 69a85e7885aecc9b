"""The shapes that the coolant flows along, from one inlet to one outlet."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from femflow.case.shape import Shape
from femflow.case.table import Fault, choice
from femflow.case.units import Conductivity, Density, Distance, HeatCapacity, Length, Positive

#: The two walls of a passage, from the least y to the greatest.
ANNULUS_WALLS, PLATES_WALLS = ("inner", "outer"), ("lower", "upper")
#: The steepest wave, as its amplitude over its wavelength. The mesh's lines stay upright, and cannot follow more.
_STEEPEST = 0.5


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


class _Wavy(_Walled):
    """A passage whose wall may be a sine wave."""

    wave_amplitude: Distance | None = Field(
        default=None, description="Of a wavy wall, which lies `wave_amplitude` · sin(2πx/`wavelength`) farther out."
    )
    wavelength: Length | None = Field(default=None, description="Of a wavy wall.")

    @property
    def half_width(self) -> float:
        """The mean distance from the centre to the wall."""
        raise NotImplementedError

    @model_validator(mode="after")
    def _waves_fit(self) -> Self:
        amplitude, wavelength = self.wave_amplitude, self.wavelength
        if amplitude is None and wavelength is None:
            return self
        if amplitude is None or wavelength is None:
            missing = "wave_amplitude" if amplitude is None else "wavelength"
            raise Fault(missing, "a wavy wall needs both wave_amplitude and wavelength; add this key")
        if amplitude >= self.half_width:
            remedy = f'make it less than {self.half_width:g} m, and write its unit, as in "1 mm"'
            raise Fault("wave_amplitude", f"the waves would close the passage; {remedy}", amplitude)
        if amplitude > _STEEPEST * wavelength:
            remedy = 'make it at most half the wavelength, or draw the passage and use kind = "mesh"'
            raise Fault("wave_amplitude", f"these waves are too steep for the built-in meshes; {remedy}", amplitude)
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


class Tube(_Round, _Wavy):
    """A straight circular tube."""

    kind: Literal["tube"] = "tube"
    length: Length = Field(description="Length.")

    @property
    def half_width(self) -> float:
        return self.diameter / 2


class Plates(_Wavy):
    """Two parallel plates. `[wall]` is both, or else they are `lower` and `upper`. Flows are per metre of depth."""

    kind: Literal["plates"] = "plates"
    gap: Length = Field(description="Distance between the plates, half the hydraulic diameter.")
    length: Length = Field(description="Length.")

    def boundaries_given(self, tables: Iterable[str]) -> tuple[str, ...]:
        differ = any(name.casefold() in PLATES_WALLS for name in tables)
        return ("inlet", "outlet", *PLATES_WALLS) if differ else self.boundary_names

    @property
    def half_width(self) -> float:
        return self.gap / 2

    @property
    def hydraulic_diameter(self) -> float:
        return 2 * self.gap

    @property
    def flow_area(self) -> float:
        return self.gap

    @property
    def perimeter(self) -> float:
        return 2.0


class Annulus(Shape):
    """The gap between two concentric tubes, with the walls `inner` and `outer`. `[wall]` is both."""

    kind: Literal["annulus"] = "annulus"
    inner_diameter: Length = Field(description="Diameter of the wall `inner`, the core.")
    outer_diameter: Length = Field(description="Diameter of the wall `outer`.")
    length: Length = Field(description="Length.")

    @model_validator(mode="after")
    def _has_a_gap(self) -> Self:
        if self.inner_diameter >= self.outer_diameter:
            remedy = f"make it less than geometry.outer_diameter, {self.outer_diameter:g} m"
            raise Fault("inner_diameter", f"the core leaves no gap; {remedy}", self.inner_diameter)
        return self

    @property
    def boundary_names(self) -> tuple[str, ...]:
        return ("inlet", "outlet", *ANNULUS_WALLS)

    @property
    def gap(self) -> float:
        return (self.outer_diameter - self.inner_diameter) / 2

    @property
    def half_width(self) -> float:
        return self.gap / 2

    @property
    def hydraulic_diameter(self) -> float:
        return 2 * self.gap

    @property
    def flow_area(self) -> float:
        return self.perimeter * self.half_width

    @property
    def perimeter(self) -> float:
        return math.pi * (self.inner_diameter + self.outer_diameter)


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


Passage = Tube | Plates | Annulus | Coil | Channel
PASSAGE_KINDS = ("tube", "plates", "annulus", "coil", "channel")


def waves_of(shape: Shape) -> tuple[float, float] | None:
    """The amplitude and the wavelength of a wall that is not straight."""
    if isinstance(shape, _Wavy) and shape.wave_amplitude and shape.wavelength:
        return shape.wave_amplitude, shape.wavelength
    return None
