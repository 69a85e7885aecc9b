"""Results as pandas tables. An unknown error is NaN, and `attrs` has the columns' `units` and the `warnings`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from femflow.case.table import suggestion
from femflow.errors import InputError
from femflow.results.measures import column_name, unit_of
from femflow.results.quantity import Quantity
from femflow.results.record import Record

if TYPE_CHECKING:
    from pandas import DataFrame

#: A row's labels, such as a station's position, and its quantities.
type Row = tuple[Mapping[str, Any], Mapping[str, Quantity]]

_TABLES = ("quantities", "stations", "boundaries", "sensitivities", "profile", "history")


def data_frame(data: Any, units: Mapping[str, str], warnings: Iterable[str], **options: Any) -> DataFrame:
    """An error's column has the unit of its value's."""
    import pandas

    frame = pandas.DataFrame(data, **options)
    named = {name: name if name in units else name.removesuffix("_error") for name in frame.columns}
    frame.attrs = {"units": {name: units[own] for name, own in named.items() if own in units}, "warnings": [*warnings]}
    return frame


def side_by_side(rows: Sequence[Row], label_units: Mapping[str, str], warnings: Iterable[str]) -> DataFrame:
    """The labels' columns, and then NAME and NAME_error for each quantity."""
    units = {name: quantity.unit for _, quantities in rows for name, quantity in quantities.items()}
    data = [{**labels, **_numbers(quantities)} for labels, quantities in rows]
    return data_frame(data, {**label_units, **units}, warnings)


def record_frame(record: Record, table: str) -> DataFrame:
    """One of a result's tables. It is empty where the result has no such numbers."""
    warnings, units = record.warnings, {name: quantity.unit for name, quantity in by_column(record).items()}
    match table:
        case "quantities":
            return _listed([((name,), own) for name, own in record.quantities.items()], ["quantity"], warnings)
        case "sensitivities":
            entries = [((key, name), own) for key, by in record.sensitivities.items() for name, own in by.items()]
            return _listed(entries, ["key", "quantity"], warnings)
        case "stations":
            stations = [({"position": station.position}, station.quantities) for station in record.stations]
            return side_by_side(stations, {"position": "m"}, warnings)
        case "boundaries":
            return side_by_side([({"boundary": name}, own) for name, own in record.boundaries.items()], {}, warnings)
        case "profile":
            names = [name for name in record.profile if not name.endswith("_error")]
            along = {name: units.get(f"stations.0.{name}", usual_unit(name, record.case)) for name in names}
            return data_frame(record.profile, along, warnings)
        case "history":
            usual = {name: usual_unit(name, record.case) for name in record.history}
            return data_frame(record.history, usual | units | {"time": "s"}, warnings)
    raise InputError(f"a result has no table {table!r}; {suggestion(str(table), _TABLES)}")


def by_column(record: Record) -> dict[str, Quantity]:
    """Every quantity of a result, by its name in a sweep's table and in a history."""
    places: list[tuple[int | str | None, Mapping[str, Quantity]]] = [(None, record.quantities)]
    places += [*enumerate(station.quantities for station in record.stations), *record.boundaries.items()]
    named = {column_name((place, name)): own for place, quantities in places for name, own in quantities.items()}
    return named | {
        f"sensitivities.{key}.{name}": own for key, by in record.sensitivities.items() for name, own in by.items()
    }


def usual_unit(column: str, case: Mapping[str, Any]) -> str:
    """The unit that goes with a column's name, where no quantity states one."""
    stability = {"stability.growth_rate": "1/s", "stability.frequency": "Hz"}
    planar = case["geometry"]["kind"] in ("plates", "cavity")
    return stability.get(column) or unit_of(column.rpartition(".")[2], planar)


def _numbers(quantities: Mapping[str, Quantity]) -> dict[str, float]:
    pairs = ((name, own.value, _error(own)) for name, own in quantities.items())
    return {column: n for name, value, error in pairs for column, n in ((name, value), (f"{name}_error", error))}


def _error(quantity: Quantity) -> float:
    return float("nan") if quantity.error is None else quantity.error


def _listed(entries: Sequence[tuple[tuple[str, ...], Quantity]], index: list[str], warnings: list[str]) -> DataFrame:
    """A row for each quantity."""
    rows = [(*labels, own.value, _error(own), own.unit) for labels, own in entries]
    return data_frame(rows, {}, warnings, columns=[*index, "value", "error", "unit"]).set_index(index)
