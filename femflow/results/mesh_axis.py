"""What `geometry.axis` adds to the results of a user's mesh."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from femflow.arrays import Array, Mask
from femflow.case import Case
from femflow.geometry.grading import significant
from femflow.physics.inflow import Inflow
from femflow.results.measures import Measures
from femflow.results.passage import friction_factor
from femflow.results.stations import AxialValues, add_stations, finite, scale_shear, station_rows, temperature_span

#: A station through which the flow differs from the whole by more than this share gets a warning.
_PARTIAL = 0.1
#: The least and the greatest share of the length within which sections are neighbours; and what is most of them.
_REACH, _MOST = (0.025, 0.105), 0.9


def add_axis(
    case: Case, measures: Measures, profile: AxialValues, inflow: Inflow, diameter: float, shares: Array
) -> None:
    """`inflow` and `diameter` are the first inlet's. `shares` has the part of the flow that crosses each section."""
    length, found = float(profile.position[-1]), measures.quantities
    found |= finite({"friction_factor": friction_factor(found["pressure_drop"], inflow, diameter, length)})
    heated = bool(profile.heated) and measures.temperature_range is not None and np.ptp(measures.temperature_range) > 0
    add_stations(case, diameter, profile, temperature_span(profile, inflow.temperature) * heated, measures)
    rows = station_rows(case, profile.position)
    measures.warnings += [
        f"The section at {profile.position[row]:g} m carries {100 * shares[row]:.0f} % of the flow along "
        "geometry.axis, so that station's values are not those of the whole stream"
        for row in rows
        if abs(shares[row] - 1) > _PARTIAL and not case.time
    ]
    scale_shear(measures)


def add_scatter(case: Case, measures: Measures, cell_length: float) -> None:
    """On an unstructured mesh the error swings from cell to cell, so two meshes may agree at one section by chance.

    So a section's error is at least that of most others within about one cell of the mesh before, which is two of this.
    """
    x = measures.profile["position"]
    reach = np.clip(2 * cell_length, *(share * x[-1] for share in _REACH))
    near = np.abs(x[:, None] - x) <= significant(reach)
    measures.find_omitted = functools.partial(_raise_errors, near, station_rows(case, x))


def _raise_errors(near: Mask, rows: Sequence[int], measures: Measures) -> None:
    for name, errors in measures.profile_errors.items():
        known = np.nan_to_num(errors)
        # Not the largest, as a neighbour may sit on a corner or a jump that this section does not feel.
        further = np.maximum([np.quantile(known[chosen], _MOST, method="lower") for chosen in near] - known, 0)
        measures.omitted_along[name] = further
        measures.omitted |= {(station, name): float(further[row]) for station, row in enumerate(rows)}
