"""Energy: ∇·(ρuh) = ∇·(k∇T) + 2μ ε:ε in the fluid, and −∇·(k∇T) = its heat source in a solid."""

from __future__ import annotations

import numpy as np
from ufl import max_value, min_value

from femflow.geometry.frames import Expr
from femflow.physics.boundaries import InletCondition
from femflow.physics.conditions import Conditions
from femflow.physics.model import Input, Nodal, Nodes, Statement, capacity, carried, diffusivity, flux, inflow, source
from femflow.physics.state import State
from femflow.physics.values import Value, as_input, at_nodes


@carried
def enthalpy(s: State) -> Expr:
    return s.enthalpy


@flux
def conduction(s: State) -> Expr:
    return -s.conductivity * s.gradient(s.rise)


@diffusivity
def thermal_diffusivity(s: State) -> Expr:
    return s.conductivity / (s.density * s.heat_capacity)


@source
def viscous_heating(s: State) -> Expr:
    """`entropy.py` adds it, with the entropy that it generates."""
    return s.viscosity * s.squared_shear_rate


@inflow
def through_opening(s: State, entering: Expr) -> Expr:
    """−ρ (u·n) φ, for whatever an equation carries. Fluid that comes in has the value `entering`.

    At an inlet this is the whole flux, so nothing diffuses back out through it (Danckwerts's condition).
    """
    return -s.density * (max_value(s.outward_speed, 0) * s.carried + min_value(s.outward_speed, 0) * entering)


@inflow
def wall_heating(s: State, given: Expr, coefficient: Expr, ambient: Expr) -> Expr:
    """q + h (T∞ − T)."""
    return given + coefficient * (ambient - s.rise)


@flux
def solid_conduction(s: State, conductivity: Expr) -> Expr:
    return -conductivity * s.gradient(s.rise)


@capacity
def solid_capacity(s: State, per_volume: Expr) -> Expr:
    return per_volume


@source
def solid_heating(s: State, heat_source: Expr) -> Expr:
    return heat_source


def state(conditions: Conditions, statement: Statement) -> None:
    statement.solve_for("T", "energy", in_solids=True)
    for term in (enthalpy, conduction, thermal_diffusivity):
        statement.add("energy", term)
    for name in statement.solids:
        solid = conditions.solids[name]
        heat_source = as_input(solid.heat_source, f"solid.{name}.heat_source", name)
        statement.add("energy", solid_conduction, on=name, conductivity=solid.conductivity)
        statement.add(
            "energy", solid_capacity, on=name, per_volume=(solid.density or 0.0) * (solid.heat_capacity or 0.0)
        )
        statement.add("energy", solid_heating, on=name, heat_source=heat_source)
    for name in statement.boundaries:
        if name in conditions.walls and not conditions.wall_law:  # `turbulence.py` has the other kind of wall
            _state_wall(conditions, statement, name)
        elif name in conditions.inlets or name in conditions.outlets:
            _state_opening(conditions, statement, name)


def _state_wall(conditions: Conditions, statement: Statement, name: str) -> None:
    """Every wall has the same term, with zeros where it does not apply, so that one compiled form serves all."""
    heating, held = wall_inputs(conditions, name)
    statement.add("energy", wall_heating, on=name, **heating)
    if held is not None:
        statement.fix("energy", name, held)


def wall_inputs(conditions: Conditions, name: str) -> tuple[dict[str, Input], Input | None]:
    """Those of `wall_heating`, and the rise at which the wall is held, if it is."""
    wall = conditions.walls[name]

    def rise(value: Value, key: str) -> Input:
        if isinstance(value, float):
            return value - conditions.reference
        return Nodal(lambda nodes: at_nodes(value, f"{wall.key}.{key}", nodes) - conditions.reference, on=name)

    ambient = conditions.reference if wall.ambient is None else wall.ambient
    heating: dict[str, Input] = {"given": Nodal(wall.flux_at, on=name), "coefficient": wall.coefficient}
    heating["ambient"] = rise(ambient, "ambient_temperature")
    return heating, None if wall.temperature is None else rise(wall.temperature, "temperature")


def _state_opening(conditions: Conditions, statement: Statement, name: str) -> None:
    opening = conditions.inlets.get(name) or conditions.outlets[name]
    temperature = opening.temperature

    def varying(nodes: Nodes) -> object:
        assert temperature is not None
        return conditions.enthalpy(at_nodes(temperature, f"{opening.key}.temperature", nodes), nodes.coolant)

    entering: Input = 0.0 if temperature is None else Nodal(varying, on=name)
    if isinstance(opening, InletCondition) and isinstance(temperature, float):
        entering = float(conditions.enthalpy(temperature, np.array([opening.coolant]))[0])
    statement.add("energy", through_opening, on=name, entering=entering)
