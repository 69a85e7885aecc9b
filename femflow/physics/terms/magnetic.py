"""The Lorentz force J × B of a uniform field, with J = σ u × B, at a low magnetic Reynolds number.

That is the whole current where it flows at right angles to a 2D mesh. Anywhere else it would need the electric
potential, and `solvers/support.py` refuses the case.
"""

from __future__ import annotations

from ufl import dot

from femflow.geometry.frames import Expr
from femflow.physics.conditions import Conditions
from femflow.physics.model import Property, Statement, damping, source
from femflow.physics.state import State
from femflow.physics.terms.entropy import MAGNETIC, dissipates


@source
def lorentz_force(s: State, field: Expr, conductivity: Expr) -> Expr:
    """σ (u × B) × B = σ ((u·B) B − B² u)."""
    field = s.frame.to_local(field)
    return conductivity * (dot(s.velocity, field) * field - dot(field, field) * s.velocity)


@damping
def braking_rate(s: State, field: Expr, conductivity: Expr) -> Expr:
    return conductivity * dot(field, field) / s.density


@source
def joule_heating(s: State, field: Expr, conductivity: Expr) -> Expr:
    """J²/σ."""
    return -dot(lorentz_force.function(s, field, conductivity), s.velocity)


def is_even(conditions: Conditions) -> bool:
    """Unless the field slants."""
    return not all((conditions.case.physics.magnetic_field or (0.0,))[:2])


def state(conditions: Conditions, statement: Statement) -> None:
    if (given := conditions.case.physics.magnetic_field) is None:
        return
    field = (*given, 0.0)[: statement.components]
    conductivity = Property(lambda coolant, _: coolant.electrical_conductivity)
    statement.add("momentum", lorentz_force, field=field, conductivity=conductivity)
    statement.add("momentum", braking_rate, field=field, conductivity=conductivity)
    dissipates(conditions, statement, MAGNETIC, joule_heating, field=field, conductivity=conductivity)
