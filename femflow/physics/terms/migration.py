"""Buongiorno's model: ∇·(φu) = ∇·(D_B ∇φ + D_T ∇T/T), with no flux through a wall.

The unknown is the excess y of the particles' share of the mass over the case's own, so φ is in proportion to
ρ(1 + y), and ∇·(φu) to ∇·(ρuy). The equation is linear in y, so it has a solution even where a wall is left bare.
"""

from __future__ import annotations

from ufl import JacobianInverse, dot, sqrt

from femflow.geometry.frames import Expr
from femflow.materials.migration import brownian_diffusivity, thermophoretic_mobility
from femflow.physics.conditions import Conditions
from femflow.physics.model import Property, Statement, damping, flux
from femflow.physics.properties import PARTICLES
from femflow.physics.state import State
from femflow.physics.terms.heat import through_opening
from femflow.physics.terms.scalars import given_diffusivity, itself

#: Along the edge of a cell.
_NODES = 3


@flux
def migration(s: State, brownian: Expr, mobility: Expr) -> Expr:
    """−D_B ∇φ − D_T ∇T/T."""
    fraction = s.density * (1 + s.scalars[PARTICLES])
    return s.porosity * (fraction * _drift(s, mobility) - brownian * s.gradient(fraction))


def _drift(s: State, mobility: Expr) -> Expr:
    return -s.strength * mobility * s.gradient(s.rise)


@damping
def crossing_rate(s: State, mobility: Expr) -> Expr:
    """How fast the drift passes from node to node. Where that is faster than the flow, upwinding would mislead."""
    across = _NODES * JacobianInverse(s.frame.mesh) * _drift(s, mobility)
    return 2 * sqrt(dot(across, across) + 1e-100)


@flux
def particle_enthalpy(s: State, brownian: Expr, mobility: Expr, enthalpy: Expr) -> Expr:
    """What the particles carry, less what the liquid that makes way for them carries back."""
    return enthalpy * migration.function(s, brownian, mobility)


def is_even(conditions: Conditions) -> bool:
    return True


def state(conditions: Conditions, statement: Statement) -> None:
    if not conditions.migrates:
        return
    coolant, reference = conditions.coolant, conditions.reference
    brownian = Property(lambda _, T: brownian_diffusivity(coolant, T))
    mobility = Property(lambda _, T: thermophoretic_mobility(coolant, T))
    enthalpy = Property(lambda _, T: coolant.enthalpy(T, reference) - coolant.base.enthalpy(T, reference))
    statement.solve_for(PARTICLES, PARTICLES, thin_layers=True)
    statement.add(PARTICLES, itself)
    statement.add(PARTICLES, migration, brownian=brownian, mobility=mobility)
    statement.add(PARTICLES, crossing_rate, mobility=mobility)
    statement.add(PARTICLES, given_diffusivity, coefficient=brownian)
    statement.add("energy", particle_enthalpy, brownian=brownian, mobility=mobility, enthalpy=enthalpy)
    for opening in (*conditions.inlets, *conditions.outlets):
        statement.add(PARTICLES, through_opening, on=opening, entering=0.0)
