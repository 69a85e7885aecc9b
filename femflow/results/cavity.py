"""The definitions of a cavity's quantities."""

from __future__ import annotations

import math

from femflow.case import Cavity
from femflow.physics.conditions import Conditions
from femflow.results import transfer
from femflow.results.further_physics import add_groups
from femflow.results.measures import Measures

_OUTWARD = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
#: The Rayleigh number at which an endless layer heated from below starts to turn over.
_CRITICAL_RAYLEIGH = 1708
#: Heat flows that differ by less than this share are alike, as those of two sides are by symmetry.
_ALIKE = 1e-6


def add_cavity(conditions: Conditions, measures: Measures, speed: float) -> None:
    """The groups are on the distance from the hot side to the side opposite, and on the `speed` of a moving wall."""
    shape, sides, found = conditions.case.geometry, measures.boundaries, measures.quantities
    assert isinstance(shape, Cavity)
    hot_side = _most_heat(measures, 1)
    hot, cold = sides[hot_side], sides[_most_heat(measures, -1)]
    mean, difference = (
        (hot["mean_temperature"] + cold["mean_temperature"]) / 2,
        hot["mean_temperature"] - cold["mean_temperature"],
    )
    coolant = transfer.basis_of(conditions.case, conditions.coolant)
    fluid = coolant.properties(mean)
    found["heat_flow"] = sum(max(values["heat_flow"], 0.0) for values in sides.values())
    found["max_wall_temperature"] = max(values["max_temperature"] for values in sides.values())
    length = shape.width if hot_side in ("left", "right") else shape.height
    viscosity = coolant.apparent_viscosity(mean, fluid.diffusivity / length**2) / fluid.density
    found["prandtl"] = viscosity / fluid.diffusivity
    add_groups(conditions, measures, length, 8 * speed / length if conditions.driven else fluid.diffusivity / length**2)
    if difference <= 1e-9:
        return
    found["heat_transfer_coefficient"] = hot["heat_flow"] / (hot["area"] * difference)
    found["nusselt_overall"] = found["heat_transfer_coefficient"] * length / fluid.conductivity
    measures.definitions["nusselt_overall"] = transfer.SIDES
    for name, wall in conditions.walls.items():
        if wall.heats:
            coefficient = abs(sides[name]["heat_flow"]) / (sides[name]["area"] * difference)
            sides[name] |= {
                "heat_transfer_coefficient": coefficient,
                "nusselt": coefficient * length / fluid.conductivity,
            }
    if conditions.gravity is None:
        return
    (x, y, _), (right, up) = conditions.gravity, _OUTWARD[hot_side]
    drive = math.hypot(x, y) * abs(coolant.expansion(mean)) * difference
    found["rayleigh"] = drive * length**3 / (viscosity * fluid.diffusivity)
    if found["rayleigh"] > _CRITICAL_RAYLEIGH and x * right + y * up > 0.99 * math.hypot(x, y):
        measures.warnings.append(
            "the cavity is heated from below, where there may be several steady flows; this is one"
        )


def _most_heat(measures: Measures, sign: int) -> str:
    """The side through which most heat enters, or with the sign −1 leaves. Of several alike, the first."""
    flows = {side: sign * values["heat_flow"] for side, values in measures.boundaries.items()}
    most = max(flows.values())
    return next(side for side, flow in flows.items() if flow >= most - _ALIKE * abs(most))
