"""The step that sets the temperature and the properties from the enthalpy."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.materials.coolant import Coolant
from femflow.solvers.finite_volume.state import State

#: The spacing of the table of temperatures and its reach, in kelvin at the reference heat capacity.
_SPACING, _REACH = 0.05, 3000.0


class EnthalpyTable:
    """The inverse of the coolant's enthalpy, from a table that grows as it is needed."""

    def __init__(self, coolant: Coolant, reference: float) -> None:
        self.coolant, self.reference = coolant, reference
        self._unit = _SPACING * float(coolant.heat_capacity(reference))
        self._first, self._table = 0, np.array([reference])

    def __call__(self, enthalpy: Array) -> Array:
        place = enthalpy / self._unit
        row = np.floor(np.clip(np.nan_to_num(place), -_REACH / _SPACING, _REACH / _SPACING)).astype(np.intp)
        low, high = int(row.min(initial=0)), int(row.max(initial=0)) + 2
        if low < self._first or high > self._first + len(self._table):
            margin = math.ceil((high - low) / 2)
            self._first = low - margin
            rows = np.arange(self._first, high + margin)
            self._table = self.coolant.temperature_at(rows * self._unit, self.reference)
        below, above = self._table[row - self._first], self._table[row - self._first + 1]
        return below + (place - row) * (above - below)


class Properties:
    """Of a single-phase coolant. A model of another fluid puts a step of its own in this one's place."""

    def __init__(self, coolant: Coolant, reference: float, gravity: tuple[float, ...] | None) -> None:
        self.coolant, self.reference, self.gravity = coolant, reference, gravity
        self.temperature_at = EnthalpyTable(coolant, reference)

    def __call__(self, state: State) -> dict[str, float]:
        state.temperature = self.temperature_at(state.enthalpy)
        inside = np.clip(state.temperature, *self.coolant.limits)
        found = self.coolant.properties(inside)
        state.density[:], state.heat_capacity[:], state.conductivity[:], state.viscosity[:] = found
        if self.gravity is not None:
            state.body_force[:] = np.outer(self.gravity, self.coolant.buoyant_density(inside, self.reference))
        return {}

    def enthalpy_bounds(self, temperatures: tuple[float, float]) -> tuple[float, float]:
        """None where a temperature is beyond the coolant's, as that of a solid's far face may be."""
        (low, high), (least, most) = temperatures, self.coolant.limits
        return (
            float(self.coolant.enthalpy(low, self.reference)) if low > least else -math.inf,
            float(self.coolant.enthalpy(high, self.reference)) if high < most else math.inf,
        )
