"""Buoyancy."""

from __future__ import annotations

from femflow.geometry.frames import Expr
from femflow.physics.conditions import Conditions
from femflow.physics.model import Statement, ramped, source
from femflow.physics.state import State


@ramped
@source
def buoyancy(s: State, gravity: Expr) -> Expr:
    """(ρ − ρ₀) g."""
    return s.buoyant_density * s.frame.to_local(gravity)


def state(conditions: Conditions, statement: Statement) -> None:
    if conditions.gravity is not None:
        statement.add("momentum", buoyancy, gravity=conditions.gravity[: statement.components])
