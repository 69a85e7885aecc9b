"""A heated-tube experiment: its tube, its coolant, its sensors and their uncertainties."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from femflow.case.case_tables import FORMAT
from femflow.case.fluid import Fluid
from femflow.case.geometry import Geometry
from femflow.case.overrides import changed
from femflow.case.passages import Tube, waves_of
from femflow.case.settings import Physics, Solver
from femflow.case.table import Fault, Table, choice, relative_to
from femflow.case.units import Integer, Length, Unit
from femflow.errors import InputError
from femflow.files.digits import western
from femflow.files.toml import read_toml
from femflow.materials.coolant import Coolant


class Spread(NamedTuple):
    """An uncertainty: an amount in SI units, or a share of the reading."""

    amount: float
    relative: bool

    def of(self, value: float) -> float:
        return self.amount * abs(value) if self.relative else self.amount


def _spread(symbol: str) -> BeforeValidator:
    def read(given: object) -> Spread:
        if isinstance(given, Spread):
            return given
        given = western(given).strip().removeprefix("±") if isinstance(given, str) else given
        relative = given.endswith("%") if isinstance(given, str) else getattr(given, "dimensionless", False)
        if relative and symbol == "K":
            raise InputError('a share of a temperature depends on its scale; write an amount, such as "0.1 K"')
        return Spread(Unit("" if relative else symbol, non_negative=True, difference=True).parse(given), relative)

    return BeforeValidator(read)


_Uncertain = Annotated[Any, PlainSerializer(lambda s: s and (f"{100 * s.amount:.15g} %" if s.relative else s.amount))]


class Uncertainty(Table):
    """The uncertainty of each instrument and datum: an amount, or a percentage of the value."""

    place = "rig.uncertainty"

    temperature: Annotated[_Uncertain, _spread("K")] = Field(None, description="Of each temperature sensor.")
    voltage: Annotated[_Uncertain, _spread("V")] = Field(None, description="Of the heater's voltage.")
    current: Annotated[_Uncertain, _spread("A")] = Field(None, description="Of the heater's current.")
    power: Annotated[_Uncertain, _spread("W")] = Field(None, description="Of a power that is read directly.")
    mass_flow: Annotated[_Uncertain, _spread("kg/s")] = Field(None, description="Of the mass flow.")
    volume_flow: Annotated[_Uncertain, _spread("m^3/s")] = Field(None, description="Of the volume flow.")
    pressure_drop: Annotated[_Uncertain, _spread("Pa")] = Field(None, description="Of the pressure drop.")
    diameter: Annotated[_Uncertain, _spread("m")] = Field(None, description="Of the tube's bore.")
    length: Annotated[_Uncertain, _spread("m")] = Field(None, description="Of the heated length.")
    position: Annotated[_Uncertain, _spread("m")] = Field(None, description="Of each wall sensor's position.")
    density: Annotated[_Uncertain, _spread("kg/m^3")] = Field(None, description="Of the coolant's density.")
    viscosity: Annotated[_Uncertain, _spread("Pa s")] = Field(None, description="Of its viscosity.")
    conductivity: Annotated[_Uncertain, _spread("W/(m K)")] = Field(None, description="Of its conductivity.")
    heat_capacity: Annotated[_Uncertain, _spread("J/(kg K)")] = Field(None, description="Of its heat capacity.")


class Instruments(Table):
    """The [rig] table."""

    place = "rig"

    wall_sensors: tuple[Length, ...] = Field(
        max_length=1000, description="Distances of the wall sensors from the start of the heating."
    )
    heat: Annotated[Literal["electric", "coolant"], choice("electric", "coolant")] = Field(
        "electric", description="Whether the heat put in is the heater's power, or what the coolant carries away."
    )
    profile: Annotated[Literal["developed", "uniform"], choice("developed", "uniform")] = Field(
        "developed", description="The velocity profile at the start of the heating, for the simulation."
    )
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)


class Rig(Table):
    """A rig file. `physics` and `solver` are a case's, and serve the simulation of each run."""

    format: Integer = Field(default=FORMAT, ge=1, le=FORMAT, description="Version of the case format.")
    title: str = Field(default="", description="Free text, shown with the results.")
    geometry: Geometry
    fluid: Fluid
    rig: Instruments
    physics: Physics = Field(default_factory=Physics)
    solver: Solver = Field(default_factory=Solver)

    @model_validator(mode="after")
    def _check(self) -> Self:
        sensors, length = self.rig.wall_sensors, self.tube.length
        if not sensors or max(sensors) > length:
            problem = f'give at least one, all within the heated length of {length:g} m; write "100 mm" or 0.1'
            raise Fault("rig.wall_sensors", problem, sensors)
        if self.physics.scalars and not self.physics.sources:
            raise Fault("physics.scalars", "a rig's readings have no scalar to set beside this; remove it")
        return self

    @property
    def tube(self) -> Tube:
        if not isinstance(self.geometry, Tube):
            raise Fault("geometry.kind", 'a rig is a straight tube; write "tube"', self.geometry.kind)
        if waves_of(self.geometry):
            raise Fault("geometry.wave_amplitude", "a rig is a tube with a straight wall; remove this key")
        return self.geometry

    @cached_property
    def coolant(self) -> Coolant:
        return self.fluid.coolant(self.physics.pressure)


def load_rig(path: Path | str, overrides: Mapping[str, Any] | None = None) -> Rig:
    """Read a rig file. `overrides` maps dotted keys to values that replace the file's."""
    with relative_to(Path(path).absolute().parent):
        return Rig.from_dict(changed(read_toml(path), overrides or {}))
