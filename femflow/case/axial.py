"""A wall value that varies along the flow."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Self

from pydantic import BeforeValidator, model_validator

from femflow.case.table import Fault, Table, resolve, suggestion
from femflow.case.units import Distance, Number, Unit
from femflow.errors import InputError

#: A digitised curve, or a solver's values at the centres of its faces, may miss an end by this share of the length.
_NEAR_END = 0.01
#: Positions in inches, centimetres or millimetres that are taken for metres overshoot by more than this factor.
_FAR_PAST = 30


class AxialTable(Table):
    """Values in SI units at rising distances from the inlet, joined by straight lines."""

    position: tuple[Distance, ...]
    value: tuple[Number, ...]

    @model_validator(mode="after")
    def _a_curve(self) -> Self:
        if len(self.position) != len(self.value) or len(self.position) < 2:
            raise InputError(
                f"there are {len(self.position)} positions and {len(self.value)} values; "
                "give one value for each of at least two positions"
            )
        for before, after in pairwise(self.position):
            if after <= before:
                raise InputError(
                    f"position {after:g} m follows {before:g} m; list the positions in rising order, "
                    "and write a step as two positions close together"
                )
        return self


def along_axis(unit: Unit) -> BeforeValidator:
    """Accept a constant, `{ position = [...], value = [...] }` or `{ table = "file.csv" }` in `unit`."""

    def read(given: object) -> float | AxialTable:
        if isinstance(given, AxialTable):
            given = given.to_dict()
        if not isinstance(given, Mapping):
            return unit.parse(given)
        for key in given:
            if key not in ("position", "value", "table"):
                raise Fault(str(key), f"unknown key; {suggestion(str(key), ('position', 'value', 'table'))}")
        if "table" in given:
            if len(given) > 1:
                raise InputError("give either table, or position and value, not both")
            given = _from_file(given["table"], unit)
        if isinstance(given.get("value"), str) or not hasattr(given.get("value"), "__iter__"):
            return AxialTable.from_dict(given)
        values = [_entry(index, value, unit) for index, value in enumerate(given["value"])]
        return AxialTable.from_dict({**given, "value": values})

    return BeforeValidator(read)


def _entry(index: int, value: object, unit: Unit) -> float:
    try:
        return unit.parse(value)
    except InputError as error:
        raise Fault(f"value.{index}", str(error), value) from None


def _from_file(name: object, unit: Unit) -> dict[str, list[float]]:
    from femflow.case.axial_file import read_profile  # with numpy, which most cases can do without

    path = resolve(name)
    position, value = read_profile(path, unit.symbol)
    if len(position) > 1 and position[0] < 0 < position[1] and -position[0] <= _NEAR_END * position[-1]:
        position[0] = 0.0
    if position[0] < 0:
        raise InputError(f"{path} begins at {position[0]:g} m; measure its positions from the inlet")
    return {"position": position, "value": value}


def _fitted_to(table: AxialTable, length: float, key: str) -> AxialTable:
    """The table with ends that nearly meet the passage's moved onto them. One far too long is refused."""
    position = list(table.position)
    # A last stretch that only holds the value does no harm, however long it is.
    end = position[-2] if table.value[-1] == table.value[-2] else position[-1]
    if end > _FAR_PAST * length:
        raise Fault(
            key,
            f"the table runs to {position[-1]:g} m, {position[-1] / length:.0f} times the length of {length:g} m. A "
            'position without a unit is in metres; write its unit, as in the heading "x [mm]", or shorten the table',
        )
    if 0 < position[0] <= _NEAR_END * length:
        position[0] = 0.0
    if 1e-9 * length < length - position[-1] <= _NEAR_END * length:
        position[-1] = length
    return AxialTable(position=position, value=table.value)


def require_cover(table: AxialTable, key: str, start: float, end: float, length: float) -> None:
    """Refuse a table that does not suit a wall from `start` to `end`, on a mesh of this length."""
    first, last = _fitted_to(table, length, key).position[0], table.position[-1]
    if first > start + _NEAR_END * length or last < end - _NEAR_END * length:
        raise Fault(
            key,
            f"the table runs from {first:g} to {last:g} m, and this wall from about {start:.3g} to {end:.3g} m "
            "along geometry.axis; extend the table to cover it",
        )


def with_tables_fitted(given: Table | Mapping[str, Table], length: float, place: str = "") -> Any:
    """A wall's condition, or conditions by name, with each axial table fitted to a passage of this length."""
    if isinstance(given, Mapping):
        return {name: with_tables_fitted(condition, length, f"{name}.") for name, condition in given.items()}
    fitted = {key: _fitted_to(value, length, place + key) for key, value in given if isinstance(value, AxialTable)}
    return given.model_copy(update=fitted) if fitted else given


def extremes(value: float | AxialTable) -> tuple[float, float]:
    """The least and the greatest of a constant or a table."""
    return (min(value.value), max(value.value)) if isinstance(value, AxialTable) else (value, value)
