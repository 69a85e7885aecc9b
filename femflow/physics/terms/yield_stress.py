"""A Herschel–Bulkley fluid: τ = τ_y + K γ̇ⁿ.

Below its yield stress the fluid creeps, as if very viscous (Bercovier and Engelman 1980). The creep falls with the
cube of the cells' size, so the change from one mesh to the next, and with it the error bar, covers it.

Newton's method would throw the strain in a plug from one side to the other. So the stress's direction is an unknown
of its own, which follows the velocity from one Jacobian to the next (the primal–dual method of Chan, Golub and Mulet).
"""

from __future__ import annotations

from dataclasses import replace

from ufl import inner, max_value, sqrt, tanh

from femflow.geometry.frames import Expr
from femflow.physics.conditions import Conditions
from femflow.physics.model import Property, Remembered, Statement, integrand, steering, viscosity_factor
from femflow.physics.state import State
from femflow.physics.terms.rheology import power_law_index

#: On a mesh of fineness 1, the shear rate below which the fluid creeps, over the nominal one. With a tenth of it, the
#: uneven error at the edge of a plug would hide its regular one, and Newton's method would take twice the steps.
CREEP = 0.1
#: The picture of the unyielded region fades over about this share of the yield stress.
_FADE = 0.02


def _shear_rate(s: State) -> Expr:
    """γ̇, held above the creep's. Continuation starts with that as high as the nominal rate."""
    return sqrt(s.squared_shear_rate + (s.nominal_shear_rate * (CREEP / s.fineness**3) ** s.strength) ** 2)


@viscosity_factor
def herschel_bulkley(s: State, yield_stress: Expr, index: Expr) -> Expr:
    """γ̇^(n−1) + τ_y/(K γ̇)."""
    return _shear_rate(s) ** (index - 1) + yield_stress / (s.viscosity * _shear_rate(s))


def _next_direction(before: State, s: State, direction: Expr) -> Expr:
    """Newton's step for S γ̇ = 2ε, kept within the yield surface."""
    rate, change = _shear_rate(before), s.strain - before.strain
    found = 2 * (s.strain - direction * inner(before.strain, change) / rate) / rate
    return found / max_value(sqrt(inner(found, found) / 2), 1)


@steering
def lagging_direction(s: State, change: Expr, yield_stress: Expr, thinning: Expr, direction: Expr) -> Expr:
    """Puts the remembered direction in place of the strain's own, in the viscosity's derivative."""
    rate, strain = _shear_rate(s), replace(s, velocity=change).strain
    own, softening = 2 * s.strain / rate, (1 - thinning) * yield_stress / rate + thinning * s.viscosity
    return -softening * ((own - direction) * inner(own, strain) + own * inner(own - direction, strain)) / 2


@integrand
def unyielded(s: State, yield_stress: Expr) -> Expr:
    """1 where the stress is below the yield stress, and 0 where it is above."""
    return (1 - tanh((s.viscosity * sqrt(s.squared_shear_rate) / (yield_stress + 1e-100) - 1) / _FADE)) / 2


def is_even(conditions: Conditions) -> bool:
    return True


def state(conditions: Conditions, statement: Statement) -> None:
    if not conditions.has_yield_stress:
        return
    stress = Property(lambda coolant, _: coolant.rheology.yield_stress if coolant.rheology else 0.0)
    thinning = max(1 - (law.index if (law := conditions.coolant.rheology) else 1.0), 0.0)
    direction = Remembered(_next_direction)
    statement.add("momentum", herschel_bulkley, yield_stress=stress, index=power_law_index(conditions))
    statement.add("momentum", lagging_direction, yield_stress=stress, thinning=thinning, direction=direction)
    statement.show("unyielded", unyielded, yield_stress=stress)
