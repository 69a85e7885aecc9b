"""What became of one point of a sweep, in about a kilobyte, so that memory does not grow with the sweep."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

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

    @classmethod
    def solved(cls, numbers: Mapping[str, float | None], warnings: Iterable[str]) -> Outcome:
        values = array("d", (math.nan if value is None else value for value in numbers.values()))
        return cls(_shared(tuple(numbers)), values, tuple(warnings))

    @property
    def numbers(self) -> dict[str, float | None]:
        return {name: None if math.isnan(value) else value for name, value in zip(self.names, self.values, strict=True)}


@lru_cache(maxsize=64)
def _shared(names: tuple[str, ...]) -> tuple[str, ...]:
    """One copy of the names for all the points that have them."""
    return names


def cells(quantities: Mapping[str, Quantity], prefix: str = "") -> dict[str, float | None]:
    """Each quantity as two cells of a row: its value and its error."""
    return {
        prefix + name + suffix: None if number is None or not math.isfinite(number) else float(number)
        for name, quantity in quantities.items()
        for suffix, number in (("", quantity.value), ("_error", quantity.error))
    }


def record_cells(record: Record) -> dict[str, float | None]:
    """Every number of a result, named by its place in result.json."""
    row = cells(record.quantities)
    for index, station in enumerate(record.stations):
        row |= {f"stations.{index}.position": station.position} | cells(station.quantities, f"stations.{index}.")
    # A plain passage's boundary values are among its quantities, but for the flows of scalars.
    if record.case["geometry"]["kind"] not in ("tube", "plates", "coil") or record.case.get("physics", {}).get(
        "scalars"
    ):
        for name, quantities in record.boundaries.items():
            row |= cells(quantities, f"boundaries.{name}.")
    if record.stability:
        row |= {f"stability.{name}": float(record.stability[name]) for name in ("growth_rate", "frequency", "stable")}
    for key, quantities in record.sensitivities.items():
        row |= cells(quantities, f"sensitivities.{key}.")
    return row
