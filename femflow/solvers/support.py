"""What each method supports. Whatever else a case asks for is refused here, by its key."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from femflow.case.passages import PLATES_WALLS, Annulus, Coil, Passage, Plates, Tube, waves_of
from femflow.errors import InputError
from femflow.physics.conditions import Conditions
from femflow.physics.model import Statement
from femflow.physics.own_functions import traced
from femflow.physics.passage import PassageFlow
from femflow.physics.terms import buoyancy, flow, heat, magnetic, porous, rheology, state_all, walls, yield_stress


@dataclass(frozen=True)
class Feature:
    """Something that not every method can do. `key` gives the case's key that asks for it, if any does."""

    words: str
    key: Callable[[Conditions], str | None]


def _first(keys: Iterable[str]) -> str | None:
    return next(iter(keys), None)


def _reads_along(c: Conditions) -> str | None:
    tables = {"physics.sources": c.case.physics.sources, "report.integrals": c.case.report.integrals}
    return _first(
        f"{key}: {own.name}"
        for key, owns in tables.items()
        for own in owns
        if traced(c.case, own, 3, False).reads_along
    )


def _inlet_formula(c: Conditions) -> str | None:
    return _first(key for key, boundary, _ in c.formulas() if boundary in c.inlets)


def _varying_wall(c: Conditions) -> str | None:
    return _first(
        key for wall in c.walls.values() for key, value in wall.thermal_values.items() if not isinstance(value, float)
    )


def _solid(c: Conditions) -> str | None:
    return _first(
        "geometry.wall_thickness" if isinstance(c.case.geometry, Passage) else f"solid.{name}" for name in c.solids
    )


def _even_perimeter(c: Conditions) -> str | None:
    return _first(f"{wall.key}.perimeter" for wall in c.walls.values() if wall.isothermal_perimeter)


def _even_plates(c: Conditions) -> str | None:
    two = isinstance(c.case.geometry, Annulus) or (isinstance(c.case.geometry, Plates) and PassageFlow(c).asymmetry)
    return _even_perimeter(c) if two else None


def _turning_gravity(c: Conditions) -> str | None:
    turns = isinstance(c.case.geometry, Coil) and c.buoyant and c.gravity and any(c.gravity[:2])
    return "physics.gravity" if turns else None


def _friction_against_wall(c: Conditions) -> str | None:
    drawn = any(wall.surroundings is not None for wall in c.walls.values())
    return "physics.viscous_heating" if drawn and c.case.physics.viscous_heating else None


def _induced_potential(c: Conditions) -> str | None:
    """The current flows in closed paths by itself in a plane with the field in it, and around an axis along it."""
    if (field := c.case.physics.magnetic_field) is None or not any(field):
        return None
    shape = c.case.geometry
    revolved = c.outline.revolved or (isinstance(shape, Tube | Annulus) and not PassageFlow(c).asymmetry)
    planar = isinstance(shape, Plates) or c.outline.dim == 2
    return "physics.magnetic_field" if any(field[1 if revolved else 2 if planar else 0 :]) else None


def _two_walls(c: Conditions) -> str | None:
    if isinstance(c.case.geometry, Annulus):
        return 'geometry.kind = "annulus"'
    return _first(
        f"boundary.{name}"
        for name in c.case.boundary
        if isinstance(c.case.geometry, Plates) and name.casefold() in PLATES_WALLS
    )


TWO_WALLS = Feature("a passage with two walls", _two_walls)
WAVES = Feature("a wavy wall", lambda c: "geometry.wave_amplitude" if waves_of(c.case.geometry) else None)
AXIS = Feature("an axis on a mesh", lambda c: "geometry.axis" if getattr(c.case.geometry, "axis", None) else None)
SOURCES = Feature("your own sources", lambda c: _first("physics.sources" for _ in c.case.physics.sources))
SCALARS = Feature("scalars", lambda c: _first("physics.scalars" for _ in c.case.physics.scalars))
INTEGRALS = Feature("your own integrals", lambda c: _first("report.integrals" for _ in c.case.report.integrals))
DERIVATIVES = Feature("a function of the pressure or of a gradient", _reads_along)
BOUNDARY_INTEGRALS = Feature(
    "an integral over a boundary", lambda c: _first("report.integrals" for own in c.case.report.integrals if own.over)
)
SLIP = Feature("slip", lambda c: _first(f"{w.key}.slip_length" for w in c.walls.values() if w.slip_length))
MOVING_WALL = Feature("a moving wall", lambda c: _first(f"{w.key}.velocity" for w in c.walls.values() if w.moves))
VARYING_WALL = Feature("a table or a formula on the wall", _varying_wall)
EVEN_PERIMETER = Feature("an isothermal perimeter", _even_perimeter)
EVEN_PLATES = Feature("one temperature for two walls whose flows differ", _even_plates)
INLET_FORMULA = Feature("a formula on an inlet", _inlet_formula)
BACKFLOW = Feature(
    "a temperature of the fluid that returns",
    lambda c: _first(f"{o.key}.temperature" for o in c.outlets.values() if o.stated),
)
SECOND_COOLANT = Feature("a second coolant", lambda c: _first(f"{i.key}.fluid" for i in c.inlets.values() if i.coolant))
SHEAR_LAW = Feature(
    "a fluid that is not Newtonian; its wall functions hold for Newtonian fluids only",
    lambda c: _first("fluid.rheology" for _ in range(c.shear_dependent)),
)
MIGRATION = Feature("migration", lambda c: "physics.migration" if c.case.physics.migration else None)
POROUS = Feature("a porous matrix", lambda c: "porous" if c.case.porous else None)
MAGNETIC = Feature("a magnetic field", lambda c: "physics.magnetic_field" if c.case.physics.magnetic_field else None)
YIELD_STRESS = Feature("a yield stress", lambda c: "fluid.rheology.yield_stress" if c.has_yield_stress else None)
SOLIDS = Feature("a solid wall", _solid)
TIME = Feature("a run in time", lambda c: "time" if c.case.time else None)
SETTLED_FLOW_RATE = Feature(
    "a flow rate that depends on the solution",
    lambda c: _first(
        f"{c.inlets[name].key}.{'reynolds_basis' if c.inlets[name].pressure is None else 'pressure'}"
        for name in c.iterated
    ),
)
STABILITY = Feature("a check of stability", lambda c: "solver.stability" if c.case.solver.stability == "on" else None)
CHECKPOINT = Feature("a checkpoint", lambda c: "solver.checkpoint" if c.case.solver.checkpoint else None)
TURNING_GRAVITY = Feature(
    "gravity that is not along the coil's axis, z, under which the flow never develops", _turning_gravity
)
FRICTION_AGAINST_WALL = Feature(
    "friction that heats the coolant while the wall draws it to a temperature, so that it never develops",
    _friction_against_wall,
)

#: Those that not every family of meshes can show.
SHAPES = (TWO_WALLS, WAVES)
#: In the order in which they are checked.
FEATURES = (
    *(*SHAPES, AXIS),
    *(SOURCES, SCALARS, INTEGRALS, DERIVATIVES, BOUNDARY_INTEGRALS, SLIP, MOVING_WALL, VARYING_WALL, EVEN_PERIMETER),
    *(EVEN_PLATES, TIME, STABILITY, MIGRATION, POROUS, MAGNETIC, YIELD_STRESS),
    *(INLET_FORMULA, BACKFLOW, SECOND_COOLANT, SHEAR_LAW, SOLIDS, CHECKPOINT, TURNING_GRAVITY, FRICTION_AGAINST_WALL),
)


@dataclass(frozen=True)
class Support:
    """What one method can do. `subject` and `remedy` are for the message that refuses the rest."""

    subject: str
    remedy: str
    features: frozenset[Feature]
    #: For a method that does not take its equations from the terms: the modules of `physics.terms` that it covers.
    covers: tuple[object, ...] | None = None
    has_meshes: bool = True

    def lacks(self, conditions: Conditions) -> tuple[str, str] | None:
        """The first key that asks for more than the method supports, and what it asks for."""
        for feature in FEATURES:
            if feature not in self.features and (key := feature.key(conditions)):
                return key, feature.words
        if self.covers is None:
            return None
        blank = Statement(tuple(conditions.case.conditions()), tuple(conditions.solids), 3, False)
        known = {getattr(module, "__name__", "") for module in self.covers}
        for equation in state_all(conditions, blank).model().equations:
            for function in (term.function for term in equation.terms if term.function.__module__ not in known):
                return function.__module__.rpartition(".")[
                    2
                ], f"the term {function.__name__} of the {equation.name} equation"
        return None

    def require_shape(self, conditions: Conditions) -> None:
        """Refuse a geometry that the method has no meshes for."""
        if not self.has_meshes:
            asking = PassageFlow(conditions).asymmetry or "geometry.kind"
            raise InputError(f"{asking}: {self.subject} has no built-in meshes; {self.remedy}")
        for feature in SHAPES:
            if feature not in self.features and (key := feature.key(conditions)):
                cause = PassageFlow(conditions).asymmetry if "3D" in self.subject else None
                because = f", as {cause} makes this one," if cause else ""
                raise InputError(
                    f"{key}: {self.subject.rstrip(',')}{because} does not take {feature.words}; {self.remedy}"
                )

    def require(self, conditions: Conditions) -> None:
        self.require_shape(conditions)
        if conditions.case.time and (key := SETTLED_FLOW_RATE.key(conditions)):
            raise InputError(f"{key}: a run in time does not take {SETTLED_FLOW_RATE.words}; give the inlet's velocity")
        if key := _induced_potential(conditions):
            raise InputError(
                f"{key}: here the field would induce an electric potential, which femflow does not solve for. It takes "
                "a field in the plane of a 2D geometry, or along the axis of an axisymmetric one"
            )
        if lacking := self.lacks(conditions):
            raise InputError(f"{lacking[0]}: {self.subject} does not take {lacking[1]}; {self.remedy}")


_ALL = frozenset(FEATURES) - {EVEN_PLATES}
_SST = 'physics.turbulence = "k-omega-sst"'
_WITH_SST = _ALL - {SLIP, TIME, STABILITY, MIGRATION, POROUS, MAGNETIC, YIELD_STRESS}
_DEVELOPING = {VARYING_WALL, TURNING_GRAVITY, FRICTION_AGAINST_WALL}
_IN_A_SECTION = {SLIP, EVEN_PERIMETER, SHEAR_LAW, POROUS, MAGNETIC, YIELD_STRESS}
_WHOLE = 'write solver.method = "auto" or "full"'

#: By the method's name, and for finite elements by the kind of mesh too.
SUPPORT = {
    "developed": Support(
        'solver.method = "developed"',
        'write "auto"',
        frozenset(_IN_A_SECTION),
        (flow, walls, buoyancy, rheology, heat, porous, magnetic, yield_stress),
    ),
    "march": Support(
        'solver.method = "march"',
        _WHOLE,
        frozenset({SOURCES, SCALARS, INTEGRALS, *_IN_A_SECTION, *_DEVELOPING}),
    ),
    "full, symmetric passage": Support("a passage in 2D", "remove this key", _ALL),
    "full, passage in 3D": Support(
        "a passage that is solved in 3D",
        'remove it, or draw the passage and use kind = "mesh"',
        _ALL - {SOLIDS, MIGRATION, *SHAPES},
    ),
    "full, no axis": Support("a geometry that is no built-in passage", "remove this key", _ALL - {EVEN_PERIMETER}),
    "sst, symmetric passage": Support(_SST, "remove one of the two", _WITH_SST),
    "sst, passage in 3D": Support(
        f"{_SST}, in a passage that is solved in 3D,",
        'draw the passage and use kind = "mesh", or write "rng-k-epsilon"',
        _WITH_SST,
        has_meshes=False,
    ),
    "sst, no axis": Support(_SST, "remove one of the two", _WITH_SST - {EVEN_PERIMETER}),
    "rans, symmetric passage": Support(
        "physics.turbulence",
        "remove one of the two",
        frozenset({SOLIDS, CHECKPOINT, EVEN_PERIMETER, *_DEVELOPING}),
        (flow, walls, buoyancy, heat),
    ),
    "rans, passage in 3D": Support(
        "physics.turbulence, in a passage that is solved in 3D,",
        'remove one of the two, or for a solid wall draw it and use kind = "mesh"',
        frozenset({CHECKPOINT, EVEN_PERIMETER, *_DEVELOPING}),
        (flow, walls, buoyancy, heat),
    ),
    "rans, no axis": Support(
        "physics.turbulence, in a geometry that is no built-in passage,",
        "remove one of the two",
        frozenset({SOLIDS, CHECKPOINT, *_DEVELOPING}),
        (flow, walls, buoyancy, heat),
    ),
}
