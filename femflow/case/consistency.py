"""Checks that span several tables of a case."""

from __future__ import annotations

import math

from femflow.case.axial import AxialTable, extremes
from femflow.case.case_tables import CaseTables
from femflow.case.further_physics_checks import check_further_physics
from femflow.case.geometry import Cavity, Jacket, Mesh
from femflow.case.overrides import steps
from femflow.case.own_physics_checks import check_own_physics
from femflow.case.passages import Passage
from femflow.case.settings import BOILING_KEYS
from femflow.case.table import Fault
from femflow.errors import InputError
from femflow.materials.saturation import saturation_of

_ROUNDING = 1 + 1e-9
_COLDEST_AMBIENT = 150  # K; below this, beside a coolant that is not cryogenic, it is a value in degC


def check(case: CaseTables) -> None:
    """Raise an InputError for the first thing that cannot be."""
    _boundary_types(case)
    _second_coolants(case)
    _particle_size(case)
    _temperatures(case)
    _axial_tables(case)
    _stations(case)
    _settings(case)
    _named_walls(case)
    _boiling(case)
    _time(case)
    check_further_physics(case)
    check_own_physics(case)
    _sensitivities(case)


def _boundary_types(case: CaseTables) -> None:
    geometry, conditions = case.geometry, case.keyed_conditions
    stated = case.inlet or "inlet" in map(str.casefold, case.boundary)
    if isinstance(geometry, Passage | Jacket) and not stated:
        raise Fault("inlet", "this table is missing; add [inlet] with a flow rate and a temperature")
    for name, (key, condition) in conditions.items():
        own = name if name in ("inlet", "outlet") else "wall"
        allowed = ("wall", "symmetry") if isinstance(geometry, Cavity) else (own,)
        if not isinstance(geometry, Mesh) and condition.type not in allowed:
            remedy = " or ".join(f'"{kind}"' for kind in allowed)
            raise Fault(f"{key}.type", f"in the {geometry.kind} geometry this must be {remedy}", condition.type)
    types = {condition.type for _, condition in conditions.values()}
    if "inlet" in types and "outlet" not in types:
        raise Fault("boundary", 'the flow has no way out; add a [boundary.NAME] with type = "outlet"')
    if isinstance(geometry, Mesh) and geometry.axis and "inlet" not in types:
        raise Fault("geometry.axis", "this is the direction of the flow from an inlet, and there is none; remove it")
    if case.solid and not isinstance(geometry, Mesh):
        raise Fault(
            f"solid.{next(iter(case.solid))}",
            "only a mesh has named solids; for a tube or plates set geometry.wall_thickness",
        )


def _particle_size(case: CaseTables) -> None:
    sizes = [getattr(case.geometry, name, None) for name in ("diameter", "gap", "width", "height")]
    narrowest = min(filter(None, sizes), default=math.inf)
    kinds = case.fluid.kinds
    for index, particles in enumerate(kinds):
        if particles.diameter and particles.diameter >= narrowest:
            raise Fault(
                f"fluid.particles{f'.{index}' if len(kinds) > 1 else ''}.diameter",
                f"the particles are wider than the {case.geometry.kind}, {narrowest:g} m; "
                'check both sizes, and write their units, as in "40 nm"',
                particles.diameter,
            )


def _temperatures(case: CaseTables) -> None:
    """Formulas are checked once there is a mesh to evaluate them on."""
    _require_level(case)
    conditions, reference = case.keyed_conditions.values(), case.reference_temperature
    if any(map(callable, case.reference_values.values())):
        return
    hotter_walls = case.solid or getattr(case.geometry, "wall_thickness", None) or case.physics.boiling
    several = any(condition.fluid for _, condition in conditions)
    for key, condition in conditions:
        given = condition.temperature
        for temperature in dict.fromkeys(extremes(given) if given and not callable(given) else ()):
            if condition.fluid:
                case.coolant_of(condition.fluid, temperature).require(temperature, f"{key}.temperature")
            # A boiling wall or the far face of a solid may be hotter than the coolant could be, and a wall may be
            # the other coolant's.
            elif condition.type == "inlet" or not (
                several or (hotter_walls and condition.type == "wall" and temperature > reference)
            ):
                case.coolant.require(temperature, f"{key}.temperature")
        ambient = condition.ambient_temperature
        if isinstance(ambient, float) and ambient < _COLDEST_AMBIENT < reference:
            remedy = f'a bare number is in kelvin; write "{ambient:g} degC" if you meant Celsius'
            raise Fault(f"{key}.ambient_temperature", remedy, ambient)
    if case.reference_values and not several:
        case.coolant.require(reference, "the mean of the boundaries' temperatures")


def _require_level(case: CaseTables) -> None:
    """Refuse a case in which nothing sets the temperature.

    Only a driven flow of constant properties, without heat, can do without any temperature.
    """
    if case.reference_values:
        return
    walls, physics = case.conditions().values(), case.physics
    driven = physics.sources or any(wall.velocity for wall in walls)
    heated = physics.viscous_heating or any(wall.heat_flux or wall.power for wall in walls)
    heated = heated or any(solid.heat_source for solid in case.solid.values())
    heated = heated or any(source.equation == "energy" for source in physics.sources)
    if not driven or heated or not case.fluid.coolant(physics.pressure).constant:
        raise Fault(
            "boundary",
            "nothing sets the temperature, so there is no steady state; "
            "add an inlet, or give a wall a temperature or an ambient_temperature",
        )


def _no_axis(case: CaseTables, subject: str, remedy: str) -> str:
    other = ', or add the direction of the flow, as in geometry.axis = "x"' * isinstance(case.geometry, Mesh)
    return f"a {case.geometry.kind} has no axis for {subject}; {remedy}{other}"


def _axial_tables(case: CaseTables) -> None:
    for key, condition in case.keyed_conditions.values():
        for name in ("heat_flux", "temperature"):
            table = getattr(condition, name)
            if not isinstance(table, AxialTable):
                continue
            if not case.has_axis:
                raise Fault(f"{key}.{name}", _no_axis(case, "a table", "give a constant"))
            if not isinstance(case.geometry, Passage):  # a mesh's length is known once it is read
                continue
            first, last, length = table.position[0], table.position[-1], case.geometry.length
            if first > 0 or last * _ROUNDING < length:
                raise Fault(
                    f"{key}.{name}",
                    f"the table runs from {first:g} to {last:g} m, and the {case.geometry.kind} "
                    f"from 0 to {length:.9g} m; extend the table to cover it",
                )


def _stations(case: CaseTables) -> None:
    stations = case.report.stations
    if not stations:
        return
    if not case.has_axis:
        raise Fault("report.stations", _no_axis(case, "stations", "remove them"), stations)
    if isinstance(case.geometry, Passage) and max(stations) > case.geometry.length * _ROUNDING:
        raise Fault(
            "report.stations",
            f"{max(stations):g} m is beyond the outlet, at {case.geometry.length:.9g} m; "
            'remove it, or write its unit, as in "50 mm"',
            stations,
        )


def _settings(case: CaseTables) -> None:
    geometry, solver = case.geometry, case.solver
    if solver.method in ("march", "developed") and not isinstance(geometry, Passage):
        raise Fault("solver.method", f'a {geometry.kind} is solved whole; write "auto"', solver.method)
    for key, condition in case.keyed_conditions.values():
        for name in ("turbulence_intensity", "viscosity_ratio"):
            if getattr(condition, name) is not None and not case.physics.sst:
                raise Fault(f"{key}.{name}", 'this belongs to physics.turbulence = "k-omega-sst"; remove it')
    if solver.refine and not isinstance(geometry, Mesh):
        raise Fault("solver.refine", "a built-in geometry is always refined to the tolerance; remove this", True)


def _named_walls(case: CaseTables) -> None:
    """A jacket, and a channel with a heater, are solved whole and have no sections."""
    if not isinstance(case.geometry, Jacket) and "heater" not in case.geometry.boundary_names:
        return
    subject = "a jacket" if isinstance(case.geometry, Jacket) else "a channel with a heater"
    if not case.physics.k_epsilon and not isinstance(case.geometry, Jacket):
        raise Fault(
            "physics.turbulence", f'{subject} is solved for turbulent flow with a k-ε model only; write "rng-k-epsilon"'
        )
    if case.report.stations:
        raise Fault("report.stations", f"{subject} has no stations; remove them", case.report.stations)
    for key, condition in case.keyed_conditions.values():
        for name in ("heat_flux", "temperature"):
            if isinstance(getattr(condition, name), AxialTable):
                raise Fault(f"{key}.{name}", f"{subject} takes no table; give a constant")
        for name, value in (("perimeter", "isothermal"), ("reynolds_basis", "bulk-mean")):
            if getattr(condition, name) == value:
                raise Fault(f"{key}.{name}", f"this does not apply to {subject}; remove it", value)


def _boiling(case: CaseTables) -> None:
    physics = case.physics
    if not physics.boiling:
        if key := next((key for key in BOILING_KEYS if getattr(physics, key) is not None), None):
            raise Fault(f"physics.{key}", 'this belongs to boiling; add boiling = "rpi", or remove it')
        return
    if not physics.k_epsilon:
        raise Fault("physics.boiling", 'this model needs turbulence = "rng-k-epsilon"; write that', physics.boiling)
    try:
        curve = saturation_of(case.coolant.liquid)
    except InputError as error:
        raise Fault("physics.boiling", str(error), physics.boiling) from None
    if physics.pressure > (highest := curve.highest_pressure):
        remedy = (
            f"boiling is modelled up to {highest:.3g} Pa for {case.coolant.liquid.name}, which boils at "
            f"{curve(highest).temperature:.5g} K there; lower it, or turn boiling off"
        )
        raise Fault("physics.pressure", remedy, physics.pressure)
    boils = curve(physics.pressure).temperature
    for key, condition in case.keyed_conditions.values():
        if condition.type == "inlet" and isinstance(condition.temperature, float) and condition.temperature > boils:
            remedy = f"the coolant must enter as a liquid, below {boils:.5g} K; lower this, or raise physics.pressure"
            raise Fault(f"{key}.temperature", remedy, condition.temperature)


def _time(case: CaseTables) -> None:
    """What belongs to a run in time needs one, and such a run needs to know what its solids store."""
    stores: dict[str, object] = {f"solid.{name}.": solid for name, solid in case.solid.items()}
    if getattr(case.geometry, "wall_thickness", None):
        stores["geometry.wall_"] = case.geometry
    if case.porous:
        stores["porous."] = case.porous
    for prefix, table in stores.items():
        given = {key: getattr(table, key.rpartition(".")[2]) for key in (f"{prefix}density", f"{prefix}heat_capacity")}
        missing = [key for key, value in given.items() if value is None]
        if missing and (case.time or len(missing) == 1):
            raise Fault(
                missing[0], "the heat that a solid stores needs its density and its heat capacity; add this key"
            )
    if case.time:
        return
    scalars = [
        f"physics.scalars.{i}.initial" for i, scalar in enumerate(case.physics.scalars) if scalar.initial is not None
    ]
    if key := next(iter(["initial"] * bool(case.initial) + scalars), None):
        raise Fault(key, "a steady solve has no initial state; add [time] with an end, or remove this")


def _second_coolants(case: CaseTables) -> None:
    inlets = [(key, condition) for key, condition in case.keyed_conditions.values() if condition.type == "inlet"]
    if inlets and all(condition.fluid for _, condition in inlets):
        remedy = "[fluid] would fill no region; give one inlet's coolant as [fluid], and remove its own"
        raise Fault(f"{inlets[0][0]}.fluid", remedy)


def _sensitivities(case: CaseTables) -> None:
    for key in case.report.sensitivities:
        if steps(key)[:2] == ("geometry", "parameters"):
            raise Fault(
                "report.sensitivities",
                f"a script is meshed anew for each value of {key}, and the change of mesh would swamp that of a small "
                "step; sweep this key instead",
            )
        try:
            value = case.value(key)
        except Fault as fault:
            raise Fault("report.sensitivities", str(fault)) from None
        if not isinstance(value, float) or key.startswith(("solver", "report", "sweep")):
            remedy = 'name one that does, such as "inlet.temperature"'
            raise Fault("report.sensitivities", f"{key} holds no physical number in this case; {remedy}")
