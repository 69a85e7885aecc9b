"""A porous matrix after Darcy, Brinkman and Forchheimer, with the superficial velocity:

(ρ/ε²)(u·∇)u = −∇p + ∇·(2(μ/ε) ε(u)) − μu/K − ρ c_F |u|u/√K,  and  k_eff = ε k + (1 − ε) k_s.

The core divides the inertia by the porosity, and leaves the fluid that share of what is stored.
"""

from __future__ import annotations

import math

from ufl import dot, sqrt

from femflow.geometry.frames import Expr
from femflow.physics.conditions import Conditions
from femflow.physics.model import (
    Input,
    Regional,
    Statement,
    capacity,
    conductivity_factor,
    damping,
    porosity,
    source,
    viscosity_factor,
)
from femflow.physics.state import State
from femflow.physics.terms.entropy import FRICTION, dissipates


@porosity
def open_share(s: State, share: Expr) -> Expr:
    return share


@viscosity_factor
def brinkman(s: State) -> Expr:
    return 1 / s.porosity


@conductivity_factor
def matrix_conduction(s: State, conductivity: Expr) -> Expr:
    return s.porosity + (1 - s.porosity) * conductivity / s.conductivity


@capacity
def matrix_capacity(s: State, per_volume: Expr) -> Expr:
    return (1 - s.porosity) * per_volume


@damping
def drag_rate(s: State, darcy: Expr, forchheimer: Expr) -> Expr:
    """μ/(ρK) + c_F |u|/√K. Under the root, a trace of speed gives it a derivative at rest."""
    speed = sqrt(dot(s.velocity, s.velocity) + (1e-9 * s.speed) ** 2)
    return s.porosity * s.viscosity / s.density * darcy + s.strength * forchheimer * speed


@source
def drag(s: State, darcy: Expr, forchheimer: Expr) -> Expr:
    return -s.density * drag_rate.function(s, darcy, forchheimer) * s.velocity


@source
def drag_heating(s: State, darcy: Expr, forchheimer: Expr) -> Expr:
    return -dot(drag.function(s, darcy, forchheimer), s.velocity)


def is_even(conditions: Conditions) -> bool:
    return True


def state(conditions: Conditions, statement: Statement) -> None:
    if (matrix := conditions.case.porous) is None:
        return

    def in_matrix(value: float, outside: float = 0.0) -> Input:
        return Regional(matrix.regions, value, outside) if matrix.regions else value

    # A steady flow's stability needs what the matrix stores too. Unless the case says, it is as much as the fluid.
    fluid = conditions.coolant.properties(conditions.reference)
    stores = (matrix.density or fluid.density) * (matrix.heat_capacity or fluid.heat_capacity)
    darcy = in_matrix(1 / matrix.permeability)
    forchheimer = in_matrix(matrix.inertial_drag / math.sqrt(matrix.permeability))
    statement.add("mass", open_share, share=in_matrix(matrix.porosity, 1.0))
    statement.add("momentum", brinkman)
    statement.add("momentum", drag, darcy=darcy, forchheimer=forchheimer)
    statement.add("momentum", drag_rate, darcy=darcy, forchheimer=forchheimer)
    statement.add("energy", matrix_conduction, conductivity=matrix.conductivity)
    statement.add("energy", matrix_capacity, per_volume=stores)
    dissipates(conditions, statement, FRICTION, drag_heating, darcy=darcy, forchheimer=forchheimer)
