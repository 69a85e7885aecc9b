"""Behind a uniform inlet, k-ω SST leaves the layer on a wall laminar for a short way, at whose end the wall is hot.

The model knows no transition. That end moves downstream from mesh to mesh, far more slowly than all else converges.
"""

from __future__ import annotations

import math

import numpy as np

from femflow.physics.inflow import Inflow
from femflow.physics.passage import PassageFlow
from femflow.results.measures import Measures
from femflow.results.passage import OF_THE_DROP

#: The Reynolds number on the distance from the inlet, up to which the stretch may reach.
_LONGEST = 2e5
#: The share by which the excess of its end over the inlet's temperature may still grow, at a fineness of 1. It falls
#: with the root of the fineness. Up to 0.25 was seen.
_GROWTH = 0.35
#: The layer δ with which the flow enters lowers the pressure drop by about 7 ρU² δ/D, and the first cell's own error
#: raises it by about as much. Both fall alike with the mesh, so meshes can agree while this many ρU² δ/D are left.
_UNCANCELLED = 2.0


def add_inlet_layer(flow: PassageFlow, inflow: Inflow, layer: float, measures: Measures) -> None:
    """The least errors of the pressure drop. `layer` is the δ of the inlet's profile on this mesh."""
    values, drop = dict(measures.items()), abs(measures.quantities["pressure_drop"])
    least = _UNCANCELLED * inflow.density * inflow.velocity**2 * layer / flow.diameter
    for key in values.keys() & {*((None, name) for name in OF_THE_DROP), ("inlet", "mean_pressure")}:
        measures.least_errors[key] = abs(values[key]) * least / max(drop, least)


def add_hot_stretch(flow: PassageFlow, inflow: Inflow, fineness: float, measures: Measures) -> None:
    """If the stretch is hottest, or may be on a finer mesh, the hottest wall gets a wide error and a warning."""
    profile = measures.profile
    position, within = profile["position"], profile["position"] < _LONGEST * flow.diameter / inflow.reynolds
    places = []
    for name, condition in flow.walls.items():
        if not condition.heats or (condition.temperature is not None and not flow.conditions.solids):
            continue
        wall = profile.get(f"{name}_wall_temperature", profile["wall_temperature"])
        peaks = 1 + np.flatnonzero(within[1:-1] & (wall[1:-1] > np.maximum(wall[:-2], wall[2:])))
        if not len(peaks):
            continue
        peak = peaks[wall[peaks].argmax()]
        reach = wall[peak] + _GROWTH / math.sqrt(fineness) * (wall[peak] - inflow.temperature)
        for key, hottest in (
            ((name, "max_temperature"), wall.max()),
            ((None, "max_wall_temperature"), measures.quantities["max_wall_temperature"]),
        ):
            if reach > hottest:
                measures.singular.add(key)
                measures.least_errors[key] = max(measures.least_errors.get(key, 0.0), reach - hottest)
                places.append(position[peak])
    if places:
        measures.warnings.append(
            f"the wall may be hottest {places[0]:.2g} m behind the uniform inlet, where its layer may still be "
            "laminar. k-omega-sst does not predict where that ends, so do not rely on max_wall_temperature; use the "
            'stations, or inlet.profile = "developed"'
        )
