"""The coolant as the solvers see it: its properties, and the temperatures at which they hold."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femflow.materials import ranges
from femflow.materials.coolant_properties import CoolantProperties
from femflow.materials.curves import Span
from femflow.materials.elementary import Scalar


@dataclass(frozen=True)
class Coolant(CoolantProperties):
    """A liquid, its particles and its shear law, with the range of temperatures in which their models hold."""

    @cached_property
    def limits(self) -> Span:
        """The lowest and the highest temperature at which the properties are positive."""
        return ranges.limits(self)

    def require(self, T: float, key: str) -> None:
        """Refuse a temperature, given under this key, at which the coolant cannot be."""
        ranges.require(self, T, key)

    def check(self, lowest: float, highest: float) -> list[str]:
        """One warning for each model and variable out of range. Refuses a property that is not positive."""
        return ranges.check(self, lowest, highest)

    def temperature_at(self, enthalpy: Scalar, reference: float) -> Scalar:
        """The inverse of `enthalpy`. Past `limits` the heat capacity keeps its last value."""
        T = reference + enthalpy / self.heat_capacity(reference)
        for _ in range(50):
            inside = np.clip(T, *self.limits)
            previous = T
            T = inside + (enthalpy - self.enthalpy(inside, reference)) / self.heat_capacity(inside)
            if not np.any(np.abs(T - previous) > 1e-9):
                break
        return T if np.ndim(T) else float(T)
