"""How a case is read into `Conditions`, and what is refused or warned of on the way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from femflow.arrays import Array
from femflow.case import Case, Cavity, Coil, Passage, Solid
from femflow.case.axial import AxialTable, extremes, require_cover
from femflow.case.varying import Varying, values_at
from femflow.errors import InputError
from femflow.geometry.outline import Outline
from femflow.materials.coolant import Coolant
from femflow.physics.boundaries import InletCondition, OutletCondition, WallCondition
from femflow.physics.conditions import Conditions
from femflow.physics.values import Value


def resolve(case: Case, outline: Outline) -> Conditions:
    """Read a case on its geometry. Collective where the case has formulas."""

    def mean(value: Value, key: str, boundary: str) -> float:
        if callable(value):
            return float(values_at(value, outline.points_on(boundary or next(iter(keyed))), key).mean())
        return sum(extremes(value)) / 2

    keyed = case.keyed_conditions
    if any(map(callable, case.reference_values.values())):
        given_by = {name: keyed[name][0] if name else "initial" for name in case.reference_values}
        levels = [mean(value, f"{given_by[name]}.temperature", name) for name, value in case.reference_values.items()]
        case = case.referred_to(sum(levels) / len(levels))
    coolants, references, fluids = [case.coolant], [case.reference_temperature], [case.fluid]
    inlets, outlets, walls = {}, {}, {}
    for name, (key, given) in keyed.items():
        if given.type == "wall":
            walls[name] = WallCondition.read(key, given)
            _check_tables(walls[name], name, outline)
        elif given.type == "outlet":
            outlets[name] = OutletCondition(key, _plain(given.temperature), given.temperature is not None)
        elif given.type == "inlet":
            temperature = _plain(given.temperature) or 0.0
            entering, fluid = mean(temperature, f"{key}.temperature", name), given.fluid or case.fluid
            if fluid not in fluids:
                fluids.append(fluid)
                coolants.append(case.coolant_of(fluid, entering))
                references.append(entering)
            speed = (
                _mean_speed(case, given.velocity, key, outline.points_on(name)) if callable(given.velocity) else None
            )
            inlets[name] = InletCondition(key, given, fluids.index(fluid), temperature, entering, speed)
    gravity = _gravity(case, outline, coolants)
    conditions = Conditions(
        case, outline, tuple(coolants), tuple(references), gravity, inlets, outlets, walls, _solids(case)
    )
    return replace(
        conditions, warnings=(*_which_way_is_down(case), *_surroundings(conditions), *_check_formulas(conditions))
    )


def _check_tables(wall: WallCondition, name: str, outline: Outline) -> None:
    """Those on a mesh. A passage's were checked with the case."""
    for key, table in wall.thermal_values.items():
        if outline.axis and isinstance(table, AxialTable):
            distances = outline.axis.distance(outline.points_on(name)).clip(0, outline.axis.length)
            require_cover(table, key, distances.min(), distances.max(), outline.axis.length)


def sample_times(case: Case) -> list[float]:
    """Times at which to look at a formula. They are uneven, so that no period hides between them."""
    return [0.0, *(case.time.end * (np.arange(1, 24) * 0.6180339887 % 1)).tolist()] if case.time else [0.0]


def _mean_speed(case: Case, speed: Varying, key: str, points: Array) -> float:
    means = [float(values_at(speed, points, f"{key}.velocity", time).mean()) for time in sample_times(case)]
    if max(means) <= 0:
        raise InputError(
            f"{key}.velocity: its mean is {max(means):.3g} m/s; the speed into the geometry must be positive"
        )
    return max(map(abs, means))


def _plain(value: Value | None) -> float | Varying | None:
    """An opening takes no table."""
    return value if value is None or callable(value) else extremes(value)[0]


def _solids(case: Case) -> Mapping[str, Solid]:
    wall = {name: getattr(case.geometry, f"wall_{name}", None) for name in ("conductivity", "density", "heat_capacity")}
    return {"wall": Solid.from_dict(wall)} if wall["conductivity"] else case.solid


def _gravity(case: Case, outline: Outline, coolants: list[Coolant]) -> tuple[float, ...] | None:
    given = case.physics.gravity
    if given is None or not np.any(given):
        return None
    if isinstance(given, tuple):
        if isinstance(case.geometry, Coil) and len(given) == 2:
            raise InputError(
                f"physics.gravity = {list(given)}: a coil needs three components, and its axis is z; "
                "for an upright coil write [0, 0, -9.81]"
            )
        gravity = (*given, 0.0)[:3]
    elif outline.up is None:
        raise InputError(
            f"physics.gravity = {given:g}: one number means that the flow rises against it, but no flat inlet "
            f"gives that direction; write a vector, such as {[0, -9.81, 0][: outline.dim]}"
        )
    else:
        gravity = tuple(0.0 - given * part for part in outline.up)
    if any(gravity[outline.dim :]):
        raise InputError(
            f"physics.gravity = {list(gravity)}: a {case.geometry.kind} is solved in the x–y plane, "
            "so the third component must be 0"
        )
    if outline.revolved and abs(gravity[1]) > 1e-6 * abs(gravity[0]):
        raise InputError(
            f"physics.gravity = {list(gravity)}: with geometry.axisymmetric it must act along the axis, "
            "as in [-9.81, 0]; for any other direction mesh the body in 3D"
        )
    for coolant in coolants:
        if (
            coolant.boussinesq
            and coolant.liquid.expansion is None
            and not coolant.expansion(case.reference_temperature)
        ):
            raise InputError(
                "physics.gravity is set, but the density is constant and the fluid has no expansion, so there is no "
                'buoyancy; add fluid.expansion, such as "2.1e-4 1/K", or remove physics.gravity'
            )
    return gravity


def _which_way_is_down(case: Case) -> list[str]:
    """Fluent's users type gravity with a minus sign. In a passage that sign is the way to make the flow fall."""
    given = case.physics.gravity
    if not isinstance(given, float) or given >= 0 or isinstance(case.geometry, Passage):
        return []
    meaning = "the flow falls, with gravity" if case.geometry.kind == "mesh" else "the geometry stands upside down"
    if isinstance(case.geometry, Cavity):
        meaning = "the cavity stands upside down: its top side is down"
    upright = "bottom" if isinstance(case.geometry, Cavity) else "its floor"
    remedy = (
        "a vector says it plainly" if case.geometry.kind == "mesh" else f"write {-given:g} for {upright} to be down"
    )
    return [f"physics.gravity = {given:g} is negative, so {meaning}; {remedy}"]


def _surroundings(conditions: Conditions) -> list[str]:
    """Without an inlet, all the fluid that buoyancy draws in comes through the outlets."""
    bare = [outlet.key for outlet in conditions.outlets.values() if outlet.temperature is None]
    if conditions.inlets or conditions.gravity is None or not bare:
        return []
    return [
        f"{bare[0]} has no temperature, so the surroundings are taken to be at {conditions.reference:.5g} K; "
        "give each outlet the temperature of the fluid that comes in through it"
    ]


def _check_formulas(conditions: Conditions) -> Iterator[str]:
    """Refuse what a constant would be refused for, and warn of a time that a steady solve does not have."""
    case = conditions.case
    for key, boundary, function in conditions.formulas():
        if boundary is None:  # a solid's formula need not hold out there
            changes = "t" in getattr(getattr(function, "parsed", None), "names", ())
        else:
            points = conditions.outline.points_on(boundary)
            values = np.array([values_at(function, points, key, time) for time in sample_times(case)])
            if key.endswith("temperature"):
                _require_temperatures(conditions, key, boundary, values)
            changes = not case.time and _changes_in_time(function, points, key, values[0])
        if changes and not case.time:
            yield _steady(key)


def _require_temperatures(conditions: Conditions, key: str, boundary: str, values: Array) -> None:
    if values.min() <= 0:
        raise InputError(f"{key}: it falls to {values.min():.4g}, and a formula's temperature is in kelvin")
    inlet = conditions.inlets.get(boundary)
    if inlet or not (conditions.solids or "ambient" in key or len(conditions.coolants) > 1):
        for temperature in (values.min(), values.max()):
            if inlet or not conditions.case.physics.boiling or temperature < conditions.reference:
                conditions.coolants[inlet.coolant if inlet else 0].require(float(temperature), key)


def _changes_in_time(function: Varying, points: Array, key: str, now: Array) -> bool:
    try:
        return any(not np.array_equal(now, values_at(function, points, key, time)) for time in (0.0137, 137.0))
    except InputError:
        return True


def _steady(key: str) -> str:
    return f"{key} depends on t, and the flow is solved as steady, with its value at t = 0; add [time] to follow it"
