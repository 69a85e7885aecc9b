"""One run of a heated tube, in numbers that carry their uncertainty.

The method is that of Hosseinipour, Zeinali Heris and Shanbedi 2015. Each instrument is an independent variable
of the `uncertainties` package, so a reading that enters a result twice is counted once, with both effects.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from uncertainties import nominal_value, std_dev, ufloat, wrap

from femflow.case.rig import Rig
from femflow.errors import InputError
from femflow.results.record import Quantity
from femflow.studies.readings import Reading

#: A float, or a number of the `uncertainties` package.
type Uncertain = Any


def quantity(number: Uncertain, unit: str = "") -> Quantity:
    """An uncertain number as a Quantity.

    Where no stated uncertainty reaches a number, its error is unknown rather than zero.
    """
    return Quantity(float(nominal_value(number)), float(std_dev(number)) or None, unit)


class Measurement:
    """A run's readings, and what follows from them."""

    def __init__(self, rig: Rig, reading: Reading) -> None:
        self.rig, self.name = rig, reading.name
        self.read = {name: self._uncertain(name, value) for name, value in reading.values.items()}
        self.inlet = self.read["inlet_temperature"]
        self.coolant = rig.coolant
        if rig.physics.properties == "inlet":
            self.coolant = rig.coolant.held_at(nominal_value(self.inlet))
        self.diameter = self._uncertain("diameter", rig.tube.diameter)
        self.length = self._uncertain("length", rig.tube.length)
        # A property's error is one factor, common to every temperature of the run.
        at_inlet = self.coolant.properties(nominal_value(self.inlet))._asdict()
        self._factors = {name: self._uncertain(name, value) / value for name, value in at_inlet.items()}
        #: Each working sensor's position, and the temperature of the wetted wall there.
        self.sensors = [
            (self._uncertain("position", position), self._uncertain("temperature", wall) - self._wall_drop)
            for position, wall in zip(rig.rig.wall_sensors, reading.walls, strict=True)
            if not math.isnan(wall)
        ]

    def _uncertain(self, name: str, value: float) -> Uncertain:
        spread = getattr(self.rig.rig.uncertainty, "temperature" if name.endswith("temperature") else name)
        return ufloat(value, spread.of(value)) if spread and spread.of(value) else value

    def fluid(self, name: str, temperature: Uncertain) -> Uncertain:
        """A property of the coolant."""
        return self._factors[name] * wrap(lambda T: getattr(self.coolant, name)(T))(temperature)

    @cached_property
    def mass_flow(self) -> Uncertain:
        if "mass_flow" in self.read:
            return self.read["mass_flow"]
        return self.read["volume_flow"] * self.fluid("density", self.inlet)

    @cached_property
    def electric_power(self) -> Uncertain | None:
        if {"voltage", "current"} <= self.read.keys():
            return self.read["voltage"] * self.read["current"]
        return self.read.get("power")

    @cached_property
    def carried_heat(self) -> Uncertain | None:
        """What the coolant took up, by its inlet and outlet temperatures."""
        if "outlet_temperature" not in self.read:
            return None
        enthalpy = wrap(lambda T, start: float(self.coolant.enthalpy(T, start)))
        return self.mass_flow * self._factors["heat_capacity"] * enthalpy(self.read["outlet_temperature"], self.inlet)

    @cached_property
    def heat(self) -> Uncertain:
        return self.electric_power if self.rig.rig.heat == "electric" else self.carried_heat

    @cached_property
    def heat_flux(self) -> Uncertain:
        return self.heat / (math.pi * self.diameter * self.length)

    @cached_property
    def _wall_drop(self) -> Uncertain:
        """Radial conduction between a sensor on the outer face and the wetted wall."""
        tube = self.rig.tube
        if tube.wall_thickness is None or tube.wall_conductivity is None:
            return 0.0
        resistance = math.log1p(2 * tube.wall_thickness / tube.diameter) / (2 * math.pi * tube.wall_conductivity)
        return self.heat / self.length * resistance

    def bulk_temperature(self, position: Uncertain) -> Uncertain:
        """The bulk temperature, from the heat put in up to this position."""
        enthalpy = self.heat * position / self.length / (self.mass_flow * self._factors["heat_capacity"])
        temperature = wrap(lambda h, start: self.coolant.temperature_at(h, start))(enthalpy, self.inlet)
        low, high = self.coolant.limits
        if not low <= nominal_value(temperature) <= high:
            raise InputError(
                f"run {self.name!r}: {nominal_value(self.heat):g} W would bring {nominal_value(self.mass_flow):g} kg/s "
                f"to {nominal_value(temperature):.5g} K, outside the fluid's range; check the units in the headings"
            )
        return temperature

    @cached_property
    def mean_temperature(self) -> Uncertain:
        return (self.inlet + self.bulk_temperature(self.length)) / 2

    @cached_property
    def velocity(self) -> Uncertain:
        return self.mass_flow / (self.fluid("density", self.mean_temperature) * math.pi * self.diameter**2 / 4)

    @cached_property
    def viscosity(self) -> Uncertain:
        """The viscosity at the mean temperature and the nominal wall shear rate 8U/D."""
        apparent = wrap(lambda T, rate: float(self.coolant.apparent_viscosity(T, rate)))
        return self._factors["viscosity"] * apparent(self.mean_temperature, 8 * self.velocity / self.diameter)

    @cached_property
    def reynolds(self) -> Uncertain:
        return 4 * self.mass_flow / (math.pi * self.diameter * self.viscosity)

    @cached_property
    def conductivity(self) -> Uncertain:
        return self.fluid("conductivity", self.mean_temperature)

    @cached_property
    def base_conductivity(self) -> Uncertain:
        """The conductivity of the coolant without its particles."""
        return self._factors["conductivity"] * wrap(lambda T: self.coolant.base.conductivity(T))(self.mean_temperature)

    @cached_property
    def prandtl(self) -> Uncertain:
        return self.viscosity * self.fluid("heat_capacity", self.mean_temperature) / self.conductivity

    @cached_property
    def friction_factor(self) -> Uncertain:
        dynamic_pressure = self.fluid("density", self.mean_temperature) * self.velocity**2 / 2
        return self.read["pressure_drop"] * self.diameter / (self.length * dynamic_pressure)

    def graetz_position(self, position: Uncertain) -> Uncertain:
        """x* = x/(D Re Pr), with the properties at the local bulk temperature."""
        bulk = self.bulk_temperature(position)
        capacity = self.mass_flow * self.fluid("heat_capacity", bulk)
        return math.pi * self.fluid("conductivity", bulk) * position / (4 * capacity)

    def length_average(self, positions: list[float], values: list[Uncertain]) -> Uncertain:
        """Each value stands for the stretch of tube that is nearest to its sensor."""
        places, group, counts = np.unique(positions, return_inverse=True, return_counts=True)
        edges = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [self.rig.tube.length]])
        weights = (np.diff(edges) / counts / edges[-1])[group]
        return sum(weight * value for weight, value in zip(weights.tolist(), values, strict=True))
