"""Discretisation errors from the same numbers on several meshes, and the least certain of them."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from femflow.arrays import Array
from femflow.case import Case
from femflow.physics.terms.entropy import PARTS
from femflow.results.convergence import Orders, error_of
from femflow.results.measures import Key, Measures

type Estimates = dict[Key, float]

#: A number that the mesh affects at all is no better than the solver's own relative tolerance.
_ROUND_OFF = 1e-9
#: These follow from the input alone, unless they change from mesh to mesh.
_GIVEN = {"reynolds", "prandtl", "dean", "critical_reynolds", "m_number", "area", "saturation_temperature"}
_GIVEN |= {"darcy", "hartmann", "bingham"}
#: These do not drive refinement: a log-mean is singular where the outlet nears the wall's mean temperature.
#: The entropy comes with every run, asked for or not.
_PASSIVE = {"nusselt_log_mean", "richardson", "bejan", *PARTS}


def estimate(levels: Sequence[Measures], fineness: Sequence[float], orders: Orders) -> Estimates:
    """The error of each number of the last mesh. One that a coarser mesh lacks is as uncertain as it is large."""
    tables = [dict(level.items()) for level in levels]
    errors = {key: abs(value) for key, value in tables[-1].items()}
    keys = [key for key in errors if all(key in table for table in tables)]
    values = [np.array([table[key] for key in keys]) for table in tables]
    sizes = np.where([name.endswith("temperature") for _, name in keys], _span(levels[-1]), values[-1])
    found = error_of(values, fineness, orders, sizes)
    if any(singular := [key in levels[-1].singular for key in keys]):
        found = np.where(singular, error_of(values, fineness, orders.at_singularity(), sizes), found)
    floors = _floors(levels[-1], tables[-1])
    for key, error, *found_on in zip(keys, found.tolist(), *values, strict=True):
        given = (key[1] in _GIVEN or key == (None, "mass_flow")) and error <= _ROUND_OFF * abs(found_on[-1])
        errors[key] = max(error, floors[key]) if any(found_on) and not given else 0.0
    return errors


def _span(measures: Measures) -> float:
    low, high = measures.temperature_range or (0.0, 0.0)
    return high - low


def _floors(measures: Measures, table: dict[Key, float]) -> dict[Key, float]:
    """The least error of each number. Round-off goes with the largest number of its kind, so a zero has some too."""
    kinds = {key: next((word for word in ("force", "pressure") if word in key[1].split("_")), key[1]) for key in table}
    largest = dict(measures.scales)
    for key, value in table.items():
        largest[kinds[key]] = max(largest.get(kinds[key], 0.0), abs(value))
    return {key: max(_ROUND_OFF * largest[kind], measures.least_errors.get(key, 0.0)) for key, kind in kinds.items()}


def profile_errors(levels: Sequence[Measures], fineness: Sequence[float], orders: Orders) -> dict[str, Array]:
    """The errors along the last mesh's profile, if all the meshes report it at the same positions."""
    profiles, last = [level.profile for level in levels], levels[-1]
    if not all(p and np.array_equal(p["position"], last.profile["position"]) for p in profiles):
        return {}
    errors = {}
    for name in last.profile:
        if name != "position" and all(name in p for p in profiles):
            size = _span(last) if name.endswith("temperature") else None
            errors[name] = error_of([p[name] for p in profiles], fineness, orders, size)
    return errors


def worst(case: Case, measures: Measures, errors: Estimates) -> tuple[str, float]:
    """The name and the relative error of the least certain number that drives refinement.

    A temperature's error counts against the fluid's temperature span. Any other number counts against its
    own size, or near a zero against a hundredth of its median size along the passage.
    """
    floor = functools.cache(functools.partial(_floor, measures))
    found = ("every quantity", 0.0)
    for (place, name), value in measures.items():
        if isinstance(place, str) or (place, name) in measures.singular or name in _PASSIVE:
            continue
        size = _span(measures) if name.endswith("temperature") else max(abs(value), 0 if place is None else floor(name))
        size = max(size, measures.scales.get(name, 0.0))
        if size > 0 and errors[place, name] / size > found[1]:
            label = name if place is None else f"{name} at {case.report.stations[place]:g} m"
            found = (label, errors[place, name] / size)
    return found


def _floor(measures: Measures, name: str) -> float:
    sizes = np.abs(measures.profile.get(name, np.zeros(1)))
    sizes = np.sort(sizes[np.isfinite(sizes)])
    return 1e-2 * float(sizes[len(sizes) // 2]) if len(sizes) else 0.0


def deviation(case: Case, coarser: Measures, last: Measures) -> float:
    """How far a coarser mesh's numbers are from the last one's, measured as `worst` measures errors."""
    known = dict(coarser.items())
    return worst(case, last, {key: abs(value - known.get(key, 0.0)) for key, value in last.items()})[1]
