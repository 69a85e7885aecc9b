"""Put the measures, their errors and the checks on them together as a record."""

from __future__ import annotations

import functools
import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.case import Case
from femflow.case import unit_of as unit_of_key
from femflow.materials.statement import state_fluid
from femflow.physics.conditions import Conditions
from femflow.results.comparisons import boiling_warnings, compare
from femflow.results.estimate import Estimates
from femflow.results.further_physics import fraction_warnings
from femflow.results.gas_limits import gas_warnings
from femflow.results.measures import Measures
from femflow.results.record import Quantity, Record, Station
from femflow.results.sst_limits import sst_warnings

#: A pressure drop less certain than this gets a warning.
_LOOSE = 0.02

type Derivatives = Mapping[str, Mapping[str, tuple[float, float | None]]]


def assemble(
    conditions: Conditions,
    levels: Sequence[Measures],
    errors: Estimates,
    solver: dict[str, Any],
    derivatives: Derivatives,
) -> Record:
    """Refuses a result in which a property of the coolant is not positive."""
    case, last = conditions.case, levels[-1]

    def quantities(place: int | str | None, values: Mapping[str, float]) -> dict[str, Quantity]:
        return {name: _quantity(value, errors.get((place, name)), last.unit(name)) for name, value in values.items()}

    out_of_range = [*_coolant_warnings(conditions, last), *fraction_warnings(conditions, last)]
    correlations, doubts = compare(case, last.quantities)
    warnings = [*conditions.warnings, *last.warnings, *out_of_range, *doubts, *_corner_warning(last, errors)]
    stations = zip(case.report.stations, last.stations, strict=False)
    return Record(
        quantities=quantities(None, last.quantities),
        stations=[Station(position, quantities(i, values)) for i, (position, values) in enumerate(stations)],
        boundaries={name: quantities(name, values) for name, values in last.boundaries.items()},
        balance={name: float(value) for name, value in last.balance.items()},
        warnings=list(dict.fromkeys(warnings)),
        case=case.to_dict(),
        fluid=_fluids(conditions),
        definitions={name: words for name, words in last.definitions.items() if name in last.quantities},
        solver=solver,
        versions=dict(versions()),
        refinement=[
            {"cells": int(m.cells), "unknowns": int(m.unknowns), "quantities": _floats(m.quantities)} for m in levels
        ],
        correlations=[] if conditions.extended & {"momentum", "energy"} else correlations,
        sensitivities={
            key: {name: _quantity(*pair, _per(last.unit(name), case, key)) for name, pair in found.items()}
            for key, found in derivatives.items()
        },
        profile=_profile(last),
    )


def _coolant_warnings(conditions: Conditions, measures: Measures) -> Iterator[str]:
    """Where a coolant leaves the range of its models. A second coolant's are marked with its inlet's key."""
    for index, own in enumerate(measures.by_coolant or [measures]):
        case = conditions.case.filled_with(conditions.coolants[index], conditions.references[index])
        found = case.coolant.check(*own.temperature_range) if own.temperature_range else []
        key = next((inlet.key for inlet in conditions.inlets.values() if inlet.coolant == index), "")
        for warning in (
            *found,
            *gas_warnings(case, own),
            *boiling_warnings(case, own.quantities),
            *sst_warnings(case, own.quantities),
        ):
            yield f"{key}.fluid: {warning}" if index else warning


def _fluids(conditions: Conditions) -> dict[str, Any]:
    """The case's own fluid, and under `inlets` those that inlets bring."""
    pressure = conditions.case.physics.pressure
    stated = [state_fluid(*pair, pressure) for pair in zip(conditions.coolants, conditions.references, strict=True)]
    others = {name: stated[inlet.coolant] for name, inlet in conditions.inlets.items() if inlet.coolant}
    return stated[0] | ({"inlets": others} if others else {})


def _profile(measures: Measures) -> dict[str, NDArray[np.float64]]:
    columns = {}
    for name, values in measures.profile.items():
        columns[name] = np.asarray(values, dtype=float)
        if name in measures.profile_errors:
            columns[f"{name}_error"] = measures.profile_errors[name]
    return columns


def _floats(values: Mapping[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def _quantity(value: float, error: float | None, unit: str) -> Quantity:
    return Quantity(float(value) + 0.0, None if error is None else float(error), unit)  # + 0.0 drops the sign of −0


def _corner_warning(measures: Measures, errors: Estimates) -> list[str]:
    key = (None, "pressure_drop")
    if key not in measures.singular or errors.get(key, 0) < _LOOSE * abs(measures.quantities["pressure_drop"]):
        return []
    return [
        "pressure_drop, friction_factor and pumping_power depend on the mesh, because a uniform inlet meets the wall "
        'in a singular corner; use the pressure at a station, or inlet.profile = "developed"'
    ]


def _per(unit: str, case: Case, key: str) -> str:
    by = unit_of_key(case, key)
    if not by or by == unit:
        return "" if by else unit
    return f"{unit or 1}/{by if by.isalpha() else f'({by})'}"


@functools.cache
def versions() -> dict[str, str]:
    from mpi4py import MPI  # noqa: F401

    import dolfinx
    from petsc4py import PETSc

    return {
        "femflow": metadata.version("femflow"),
        "dolfinx": dolfinx.__version__,
        "petsc": ".".join(map(str, PETSc.Sys.getVersion())),
        "python": platform.python_version(),
    }
