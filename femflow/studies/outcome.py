"""What became of one point of a sweep, in about a kilobyte, so that memory does not grow with the sweep."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from femflow.results.data_frames import by_column
from femflow.results.record import Quantity, Record


@dataclass(frozen=True, slots=True)
class Outcome:
    """A solved point's numbers, with NaN for those that are unknown, or the `fault` of a failed one."""

    names: tuple[str, ...] = ()
    values: Sequence[float] = ()
    warnings: tuple[str, ...] = ()
    fault: str = ""
    #: Whether the fault is in the input.
    refused: bool = False
    #: The unit of each of `names`. It is None for a number that is no quantity, and in a point saved without units.
    units: tuple[str | None, ...] = ()

    @classmethod
    def solved(cls, numbers: Mapping[str, float | None], warnings: Iterable[str], units: Mapping[str, str]) -> Outcome:
        values = array("d", (math.nan if value is None else value for value in numbers.values()))
        return cls(_shared(tuple(numbers)), values, tuple(warnings), units=_shared(tuple(map(units.get, numbers))))

    @property
    def numbers(self) -> dict[str, float | None]:
        return {name: None if math.isnan(value) else value for name, value in zip(self.names, self.values, strict=True)}

    @property
    def stated_units(self) -> dict[str, str]:
        return {name: unit for name, unit in zip(self.names, self.units, strict=True) if unit is not None}


@lru_cache(maxsize=64)
def _shared[T](names: tuple[T, ...]) -> tuple[T, ...]:
    """One copy of the names or the units for all the points that have them."""
    return names


def cells(quantities: Mapping[str, Quantity], prefix: str = "") -> dict[str, float | None]:
    """Each quantity as two cells of a row: its value and its error."""
    return {
        prefix + name + suffix: None if number is None or not math.isfinite(number) else float(number)
        for name, quantity in quantities.items()
        for suffix, number in (("", quantity.value), ("_error", quantity.error))
    }


def record_outcome(record: Record) -> Outcome:
    units = {name: quantity.unit for name, quantity in by_column(record).items()}
    return Outcome.solved(record_cells(record), record.warnings, units)


def record_cells(record: Record) -> dict[str, float | None]:
    """Every number of a result, named by its place in result.json."""
    row = cells(record.quantities)
    for index, station in enumerate(record.stations):
        row |= {f"stations.{index}.position": station.position} | cells(station.quantities, f"stations.{index}.")
    # A plain passage's boundary values are among its quantities, but for the flows of scalars.
    plain = record.case["geometry"]["kind"] in ("tube", "plates", "coil") and "wall" in record.boundaries
    if not plain or record.case.get("physics", {}).get("scalars"):
        for name, quantities in record.boundaries.items():
            row |= cells(quantities, f"boundaries.{name}.")
    if record.stability:
        row |= {f"stability.{name}": float(record.stability[name]) for name in ("growth_rate", "frequency", "stable")}
    for key, quantities in record.sensitivities.items():
        row |= cells(quantities, f"sensitivities.{key}.")
    return row
