"""Put the measures, their errors and the checks on them together as a record."""

from __future__ import annotations

import functools
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.case import Case
from femflow.case import unit_of as unit_of_key
from femflow.materials.statement import state_fluid
from femflow.results.comparisons import compare
from femflow.results.estimate import Estimates
from femflow.results.gas_limits import gas_warnings
from femflow.results.measures import Measures, unit_of
from femflow.results.record import Quantity, Record, Station

#: A pressure drop less certain than this gets a warning.
_LOOSE = 0.02

type Derivatives = Mapping[str, Mapping[str, tuple[float, float | None]]]


def assemble(
    case: Case, levels: Sequence[Measures], errors: Estimates, solver: dict[str, Any], derivatives: Derivatives
) -> Record:
    """Refuses a result in which a property of the coolant is not positive."""
    last = levels[-1]

    def quantities(place: int | str | None, values: Mapping[str, float]) -> dict[str, Quantity]:
        return {
            name: _quantity(value, errors.get((place, name)), unit_of(name, last.planar))
            for name, value in values.items()
        }

    out_of_range = case.coolant.check(*last.temperature_range) if last.temperature_range else []
    out_of_range += gas_warnings(case, last)
    correlations, doubts = compare(case, last.quantities)
    stations = zip(case.report.stations, last.stations, strict=False)
    return Record(
        quantities=quantities(None, last.quantities),
        stations=[Station(position, quantities(i, values)) for i, (position, values) in enumerate(stations)],
        boundaries={name: quantities(name, values) for name, values in last.boundaries.items()},
        balance={name: float(value) for name, value in last.balance.items()},
        warnings=list(dict.fromkeys([*last.warnings, *out_of_range, *doubts, *_corner_warning(last, errors)])),
        case=case.to_dict(),
        fluid=state_fluid(case.coolant, case.reference_temperature, case.physics.pressure),
        solver=solver,
        versions=dict(versions()),
        refinement=[
            {"cells": int(m.cells), "unknowns": int(m.unknowns), "quantities": _floats(m.quantities)} for m in levels
        ],
        correlations=correlations,
        sensitivities={
            key: {name: _quantity(*pair, _per(unit_of(name, last.planar), case, key)) for name, pair in found.items()}
            for key, found in derivatives.items()
        },
        profile=_profile(last),
    )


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
