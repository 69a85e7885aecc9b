"""The condition of one wall, inlet or outlet, as the equations use it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable, Boundary
from femflow.case.varying import Varying, values_at
from femflow.errors import InputError
from femflow.physics.model import Input, Nodal, Nodes
from femflow.physics.values import Value, at_nodes


@dataclass(frozen=True)
class WallCondition:
    """The default is a wall that is still and adiabatic. `key` is its table in the case."""

    key: str = ""
    temperature: Value | None = None
    heat_flux: Value = 0.0
    power: float = 0.0
    #: To surroundings at the temperature `ambient`.
    coefficient: float = 0.0
    ambient: Value | None = None
    #: Whether a flux or a power spreads so that each section's wall has one temperature.
    isothermal_perimeter: bool = False
    velocity: Varying | tuple[float | Varying, ...] | None = None
    slip_length: float = 0.0

    @classmethod
    def read(cls, key: str, wall: Boundary) -> WallCondition:
        assert not isinstance(wall.velocity, float)
        return cls(
            key,
            wall.temperature,
            wall.heat_flux or 0.0,
            wall.power or 0.0,
            wall.heat_transfer_coefficient or 0.0,
            wall.ambient_temperature,
            wall.perimeter == "isothermal" and wall.temperature is None,
            wall.velocity,
            wall.slip_length or 0.0,
        )

    @property
    def surroundings(self) -> Value | None:
        """The temperature that the wall draws the coolant to, if it sets one."""
        return self.temperature or self.ambient

    @property
    def heats(self) -> bool:
        """Whether it has a thermal condition."""
        return bool(self.surroundings or self.heat_flux or self.power)

    @property
    def thermal_values(self) -> dict[str, Value]:
        """Those of its temperature, flux and ambient temperature that it has, by their keys."""
        values = {"temperature": self.temperature, "heat_flux": self.heat_flux, "ambient_temperature": self.ambient}
        return {f"{self.key}.{name}": value for name, value in values.items() if value}

    @property
    def table(self) -> AxialTable | None:
        return next((value for value in self.thermal_values.values() if isinstance(value, AxialTable)), None)

    @property
    def moves(self) -> bool:
        return self.velocity is not None

    def flux_at(self, nodes: Nodes) -> Array | float:
        """The heat flux that is given, with a power spread evenly."""
        return self.power / nodes.area if self.power else at_nodes(self.heat_flux, f"{self.key}.heat_flux", nodes)

    def velocity_input(self, name: str, components: int) -> Input:
        """Its velocity, as the boundary `name` of a mesh takes it."""
        return Nodal(self.velocity_at, components, name) if self.moves else (0.0,) * components

    def velocity_at(self, nodes: Nodes) -> Array:
        """[node, 3]."""
        key, given, count = f"{self.key}.velocity", self.velocity or (0.0,), len(nodes.points)
        if callable(given):
            parts = list(values_at(given, nodes.points, key, nodes.time, vector=True).T)
            if len(parts) not in (2, 3) and count:
                raise InputError(f"{key}: the function gives {len(parts)} components; give two or three, as a tuple")
        else:
            parts = [np.zeros(count) + at_nodes(part, key, nodes) for part in given]
        return np.column_stack([*parts, np.zeros((count, 3))])[:, :3]


@dataclass(frozen=True)
class InletCondition:
    key: str
    #: The case's own table, which has the flow rate in one of its forms.
    given: Boundary
    #: Its place in `Conditions.coolants`.
    coolant: int
    temperature: float | Varying
    #: The same or, for a formula, about its mean.
    mean_temperature: float
    #: For a velocity that is a formula, about its mean; in a run in time, the largest.
    mean_speed: float | None = None

    @property
    def pressure(self) -> float | None:
        return self.given.pressure

    @property
    def speed(self) -> Varying | None:
        """The formula for the speed at each point, if there is one."""
        return self.given.velocity if callable(self.given.velocity) else None

    @property
    def developed(self) -> bool:
        return self.given.profile == "developed" or self.pressure is not None

    @property
    def uniform(self) -> bool:
        """Whether the velocity may jump where the inlet meets a wall."""
        return not self.developed

    @property
    def varies(self) -> bool:
        return callable(self.temperature) or self.speed is not None


@dataclass(frozen=True)
class OutletCondition:
    key: str
    #: Of fluid that comes back in. None is the temperature from which its coolant's enthalpy is counted.
    temperature: float | Varying | None
    #: Whether the case gives that temperature.
    stated: bool = False
