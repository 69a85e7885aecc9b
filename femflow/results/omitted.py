"""Errors of a passage that no finer mesh of its ladder shows, as every mesh leaves out the same thing."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.physics.passage import PassageFlow
from femflow.results.measures import Key, Measures
from femflow.results.stations import TRANSFER
from femflow.results.totals import FORCES

#: In diameters: how far the turning of a uniform inflow displaces all that follows it.
_TURNING = 0.3
#: Axial conduction slows the approach to the wall's temperature by 4 Nu/Pe² of its rate, and Nu is up to 8.
_SLOWING = 32.0
#: How much of the outlet layer's depth shows on the wall within it, and upstream in the wall's excess over the bulk.
_AT_THE_WALL, _IN_THE_DIFFERENCE = 3.0, 0.15


def add_axial_diffusion(flow: PassageFlow, own: list[str], measures: Measures) -> None:
    """What a march leaves out. To first order, diffusion along a passage displaces the solution along it.

    So a local number is as uncertain as its change over that distance, and a mean by that share of the length.
    `own` names the overall quantities of a user's physics.
    """
    profile, diameter, length, peclet = measures.profile, flow.diameter, flow.shape.length, flow.least_peclet
    x, conduction = profile["position"], diameter / peclet
    entrance = max(_TURNING * diameter * flow.inlet.uniform, 0.5 * diameter / math.sqrt(peclet), conduction)
    shift = entrance + _SLOWING * x / peclet**2

    def change(values: Array, distance: Array | float = shift) -> Array:
        """Over the distance downstream, or upstream where the passage ends."""
        if not (known := np.isfinite(values)).any():
            return np.zeros_like(x)
        way = np.where(x + distance <= length, 1, -1)
        return way * np.nan_to_num(np.interp(x + way * distance, x[known], values[known]) - values)

    columns = {name: change(values) for name, values in profile.items() if name != "position"}
    columns["pressure"] -= columns["pressure"][-1]  # it is given above the outlet's
    if given_heat := flow.wall.temperature is None and not flow.wall.coefficient:
        columns["heat_flux"] = np.zeros_like(x)
        difference = columns["wall_temperature"] - columns["bulk_temperature"]
        columns["bulk_temperature"] = change(profile["bulk_temperature"], conduction)
        columns["wall_temperature"] = np.abs(difference) + np.abs(columns["bulk_temperature"])
    for name in columns.keys() & TRANSFER:
        columns[name] = np.abs(columns[name]) + 2 / peclet**2 * np.abs(np.nan_to_num(profile[name]))
    _add_columns(flow, measures, columns)

    bulk, wall = profile["bulk_temperature"], profile["wall_temperature"]
    at_outlet, share = abs(columns["bulk_temperature"][-1]), entrance / length
    heat = 0.0 if given_heat else at_outlet / max(abs(bulk[-1] - flow.inflow.temperature), at_outlet, 1e-300)
    friction = share * (flow.inlet.uniform or flow.conditions.properties_vary or flow.conditions.buoyant)
    for (place, name), value in measures.items():
        if isinstance(place, int):
            continue
        if place is None and name in own:
            error = abs(value) * share
        elif name.endswith("temperature"):
            balanced = place == "inlet" or (given_heat and name in ("outlet_temperature", "bulk_temperature"))
            on_wall = place == "wall" or (name.startswith("max") and place != "inlet")
            error = abs(columns["wall_temperature"][np.nanargmax(wall)]) if on_wall else at_outlet * (not balanced)
        elif name.startswith(("nusselt", "heat_transfer")):
            error = abs(value) * (share + 2 / peclet**2)
        elif name in ("pressure_drop", "friction_factor", "pumping_power", "mean_pressure", *FORCES):
            error = abs(value) * friction
        else:
            error = abs(value) * heat * (name == "heat_flow")
        measures.omitted[place, name] = float(error)


def add_outlet_layer(flow: PassageFlow, measures: Measures) -> None:
    """No heat is conducted out of an outlet, so the temperature levels off in a layer D/Pe thick.

    Where that is far thinner than any cell, the meshes spread its depth over the passage as a ripple.
    """
    profile, length = measures.profile, flow.shape.length
    x, bulk = profile["position"], profile["bulk_temperature"]
    depth = abs(bulk[-1] - np.interp(0.9 * length, x, bulk)) / (0.1 * length) * flow.diameter / flow.least_peclet
    inside = x > length - flow.diameter
    columns = {"bulk_temperature": depth + 0 * x}
    hottest: list[Key] = []
    own = {f"{name}_": {name: wall} for name, wall in flow.walls.items() if len(flow.walls) > 1}
    heated = {name: wall for name, wall in flow.walls.items() if wall.heats}
    for prefix, walls in {"": heated or flow.walls, **own}.items():
        bare = not flow.conditions.solids
        difference = np.maximum(np.abs(profile[f"{prefix}wall_temperature"] - bulk), max(depth, 1e-300))
        share = np.where(inside, _AT_THE_WALL, _IN_THE_DIFFERENCE) * depth / difference
        fixed_flux = bare and all(wall.temperature is None and not wall.coefficient for wall in walls.values())
        for name in profile.keys() & {prefix + name for name in (*TRANSFER, *["heat_flux"] * (not fixed_flux))}:
            columns[name] = share * np.nan_to_num(profile[name])
        if free := [name for name, wall in walls.items() if wall.temperature is None or not bare]:
            columns[f"{prefix}wall_temperature"] = depth * np.where(inside, _AT_THE_WALL, 1)
            hottest += [(None, "max_wall_temperature"), *((name, "max_temperature") for name in ("outlet", *free))]
    _add_columns(flow, measures, columns)
    measures.omitted |= dict.fromkeys(hottest, _AT_THE_WALL * depth) | {("outlet", "mean_temperature"): depth}


def _add_columns(flow: PassageFlow, measures: Measures, columns: dict[str, Array]) -> None:
    """Along the profile, and so at each station."""
    measures.omitted_along = {name: np.abs(values) for name, values in columns.items()}
    for index, station in enumerate(flow.case.report.stations):
        row = np.abs(measures.profile["position"] - station).argmin()
        measures.omitted |= {(index, name): float(values[row]) for name, values in measures.omitted_along.items()}
