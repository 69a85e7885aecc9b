"""What holds on the boundaries and in the solids: [inlet], [wall], [boundary.NAME] and [solid.NAME]."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializerFunctionWrapHandler, model_serializer, model_validator

from femflow.case.axial import AxialTable, along_axis
from femflow.case.fluid import Fluid
from femflow.case.table import Fault, Table, choice
from femflow.case.units import (
    Conductivity,
    Density,
    Distance,
    Fraction,
    HeatCapacity,
    HeatTransferCoefficient,
    MassFlow,
    Positive,
    Power,
    Pressure,
    Unit,
    VolumeFlow,
)
from femflow.case.varying import WRITER, FormulaValue, Varying, or_varying, read_varying
from femflow.errors import InputError

FLOW_KEYS = ("reynolds", "velocity", "mass_flow", "volume_flow", "pressure")
THERMAL_KEYS = ("heat_flux", "temperature", "power", "heat_transfer_coefficient")
_KELVIN, _FLUX = Unit("K", positive=True), Unit("W/m^2")
_SPEED, _COMPONENT, _SOURCE = Unit("m/s", positive=True), Unit("m/s"), Unit("W/m^3")
_BASES = ("inlet", "bulk-mean", "base-fluid")
_TYPES = ("inlet", "outlet", "wall", "symmetry")


def _speed_or_vector(given: object) -> Any:
    """An inlet's speed, or the components of a wall's velocity."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable) or not getattr(given, "ndim", 1):
        return _SPEED.parse(given)
    vector = tuple(read_varying(part, _COMPONENT.parse) for part in given)
    if len(vector) not in (2, 3):
        raise InputError("a vector has two or three components, as in [0.1, 0]")
    return vector


def _wall_value(unit: Unit) -> PlainValidator:
    read: Any = along_axis(unit).func
    return or_varying(read)


_Velocity = Annotated[float | Varying | tuple[float | Varying, ...], _SPEED, or_varying(_speed_or_vector), WRITER]


class _Inflow(Table):
    reynolds: Positive | None = Field(default=None, description="Reynolds number on the hydraulic diameter.")
    velocity: _Velocity | None = Field(
        default=None,
        description="Mean velocity, or a formula for the speed at each point, at right angles to the inlet.",
    )
    mass_flow: MassFlow | None = Field(default=None, description="Mass flow; per metre of depth in planar 2D.")
    volume_flow: VolumeFlow | None = Field(
        default=None, description="Volume flow at the inlet's temperature; per metre of depth in planar 2D."
    )
    pressure: Pressure | None = Field(
        default=None, description="Pressure above the outlet's, in place of a flow rate. The flow enters developed."
    )
    profile: Annotated[Literal["uniform", "developed"], choice("uniform", "developed")] = Field(
        default="uniform",
        description="Shape of the velocity across the inlet. A formula for the velocity multiplies it.",
    )
    reynolds_basis: Annotated[Literal["inlet", "bulk-mean", "base-fluid"], choice(*_BASES)] = Field(
        default="inlet",
        description="Whose properties define the Reynolds number: the coolant's at the inlet, the coolant's "
        "at the mean of inlet and outlet temperature, or the base fluid's at the inlet.",
    )
    turbulence_intensity: Fraction | None = Field(
        default=None, gt=0, description='Of a uniform inlet, with `"k-omega-sst"`. By default 0.16 Re^(−1/8).'
    )
    viscosity_ratio: Positive | None = Field(
        default=None,
        description="The same inlet's eddy viscosity over the fluid's own. By default from a mixing length of 0.07 D.",
    )

    def _check_flow(self) -> None:
        for key in ("turbulence_intensity", "viscosity_ratio"):
            if getattr(self, key) is not None and (self.profile == "developed" or self.pressure is not None):
                raise Fault(key, "a developed flow brings its own turbulence; remove this key")
        if not _at_most_one(self, FLOW_KEYS):
            raise Fault("", "the flow rate is missing; add one of reynolds, velocity, mass_flow or volume_flow")
        if isinstance(self.velocity, tuple):
            raise Fault("velocity", "the fluid enters at right angles to an inlet; write its speed", self.velocity)
        stated = "profile" in self.model_fields_set
        if stated and self.pressure is not None and self.profile != "developed":
            raise Fault("profile", "at a given pressure the flow finds its own profile; remove this key", self.profile)

    def _without_idle_profile(self, keys: dict[str, Any]) -> dict[str, Any]:
        idle = self.pressure is not None
        return {key: value for key, value in keys.items() if not (idle and key == "profile")}


class _WallKeys(Table):
    heat_flux: Annotated[float | AxialTable | Varying, _FLUX, _wall_value(_FLUX), WRITER] | None = Field(
        default=None,
        description="Heat flux into the domain, negative for cooling: a constant, an axial table or a formula.",
    )
    temperature: Annotated[float | AxialTable | Varying, _KELVIN, _wall_value(_KELVIN), WRITER] | None = Field(
        default=None, description="Wall temperature: a constant, an axial table or a formula."
    )
    power: Power | None = Field(
        default=None, description="Heat flow into the domain, spread evenly; per metre of depth in planar 2D."
    )
    heat_transfer_coefficient: HeatTransferCoefficient | None = Field(
        default=None, description="Coefficient between the wall and its surroundings."
    )
    ambient_temperature: Annotated[float | Varying, _KELVIN, or_varying(_KELVIN.parse), WRITER] | None = Field(
        default=None, description="Temperature of the surroundings: a constant or a formula."
    )
    perimeter: Annotated[Literal["uniform", "isothermal"], choice("uniform", "isothermal")] = Field(
        default="uniform",
        description='With a flux or a power: `"uniform"` holds the flux alike around the perimeter (H2), '
        '`"isothermal"` the temperature (H1).',
    )
    velocity: _Velocity | None = Field(
        default=None, description="Velocity of a wall that slides along itself, as a lid does: a vector."
    )
    slip_length: Distance | None = Field(
        default=None, description="Navier's slip: the fluid slides at this length times the shear rate."
    )

    def _check_wall(self) -> None:
        _at_most_one(self, THERMAL_KEYS)
        if isinstance(self.velocity, float | FormulaValue):
            raise Fault("velocity", "a wall's velocity is a vector along it; write it like [0.1, 0]", self.velocity)
        convective = self.heat_transfer_coefficient is not None
        if convective != (self.ambient_temperature is not None):
            missing = "ambient_temperature" if convective else "heat_transfer_coefficient"
            raise Fault(missing, "heat_transfer_coefficient and ambient_temperature go together; add this key")
        if convective and self.perimeter == "isothermal":
            raise Fault("perimeter", "this applies to a heat_flux or a power only; remove it", self.perimeter)


def _at_most_one(table: Table, keys: tuple[str, ...]) -> bool:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise Fault("", f"{' and '.join(given)} are given together; keep only one")
    return bool(given)


class Inlet(_Inflow):
    """The flow into a passage. Give one of `reynolds`, `velocity`, `mass_flow`, `volume_flow` and `pressure`."""

    place = "inlet"
    temperature: Annotated[float | Varying, _KELVIN, or_varying(_KELVIN.parse), WRITER] = Field(
        description="Temperature of the entering coolant: a constant or a formula."
    )

    @model_serializer(mode="wrap")
    def _own_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return self._without_idle_profile(dump(self))

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_flow()
        return self


class Wall(_WallKeys):
    """The wall of a passage. Give at most one thermal condition; with none the wall is adiabatic."""

    place = "wall"

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_wall()
        return self


_KEYS = {
    "inlet": {"type", "fluid", *Inlet.model_fields},
    "wall": {"type", *Wall.model_fields},
    "outlet": {"type", "temperature"},
}


class Boundary(_WallKeys, _Inflow):
    """A named boundary. An inlet takes the keys of `[inlet]`, and a wall those of `[wall]`.
    An outlet may have a `temperature`, that of any fluid that comes back in.
    """

    place = "boundary"
    type: Annotated[Literal["inlet", "outlet", "wall", "symmetry"], choice(*_TYPES)] = Field(
        description="What the boundary is."
    )
    fluid: Fluid | None = Field(
        default=None,
        description="On an inlet: another coolant, with the keys of `[fluid]`, in the region that it feeds.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in sorted(self.model_fields_set - _KEYS.get(self.type, {"type"})):
            if getattr(self, key) is not None:
                raise Fault(key, f'a boundary of type "{self.type}" has no such key; remove it')
        if self.type == "wall":
            self._check_wall()
        if self.type == "inlet":
            self._check_flow()
        needed = self.type == "inlet" and self.temperature is None
        if needed or (self.type != "wall" and isinstance(self.temperature, AxialTable)):
            raise Fault("temperature", f'an {self.type} needs one temperature, such as "25 degC"')
        return self

    @model_serializer(mode="wrap")
    def _own_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        own = _KEYS.get(self.type, {"type"})
        keys = {key: value for key, value in dump(self).items() if key in own}
        return self._without_idle_profile(keys)


class Solid(Table):
    """A conducting region of a mesh."""

    place = "solid"
    conductivity: Conductivity = Field(description="Thermal conductivity.")
    heat_source: Annotated[float | Varying, _SOURCE, or_varying(_SOURCE.parse), WRITER] = Field(
        default=0.0, description="Heat released in each unit of volume: a constant or a formula."
    )
    density: Density | None = Field(default=None, description="Density, for a run in time.")
    heat_capacity: HeatCapacity | None = Field(default=None, description="Specific heat capacity, for a run in time.")
