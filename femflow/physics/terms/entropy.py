"""The entropy that conduction and friction generate (Bejan 1979), as totals and as fields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ufl import dot

from femflow.geometry.frames import Expr
from femflow.physics.conditions import Conditions
from femflow.physics.model import Input, Kind, Statement, Term, integrand
from femflow.physics.state import State
from femflow.physics.terms.heat import viscous_heating

HEAT, FRICTION, MAGNETIC = PARTS = tuple(f"entropy_generation_{part}" for part in ("heat", "friction", "magnetic"))


@integrand
def conduction_entropy(s: State, conductivity: Expr | None = None) -> Expr:
    """k |∇T|²/T², with the fluid's conductivity or a solid's."""
    slope = s.gradient(s.rise)
    return (s.conductivity if conductivity is None else conductivity) * dot(slope, slope) / s.temperature**2


@dataclass(frozen=True)
class _OverTemperature:
    """The entropy that a dissipation in W/m³ generates."""

    dissipation: Callable[..., Expr]

    def __call__(self, s: State, **inputs: Expr) -> Expr:
        return self.dissipation(s, **inputs) / s.temperature


def dissipates(conditions: Conditions, statement: Statement, part: str, heating: Term, **inputs: Input) -> None:
    """Count the work against a force as entropy and, with `physics.viscous_heating`, as heat."""
    if conditions.case.physics.viscous_heating:
        statement.add("energy", heating, on=None, **inputs)
    _report(conditions, statement, part, Term(Kind.INTEGRAND, _OverTemperature(heating.function)), None, **inputs)


def state(conditions: Conditions, statement: Statement) -> None:
    _report(conditions, statement, HEAT, conduction_entropy, None)
    for name in statement.solids:
        _report(
            conditions, statement, HEAT, conduction_entropy, name, conductivity=conditions.solids[name].conductivity
        )
    dissipates(conditions, statement, FRICTION, viscous_heating)


def omits_entropy(conditions: Conditions) -> bool:
    """Whether a user's integral or scalar has one of these results' names, which it keeps; or the flow is turbulent."""
    case = conditions.case
    names = [integral.name for integral in case.report.integrals] + [scalar.name for scalar in case.physics.scalars]
    return case.physics.sst or not {*PARTS, "bejan"}.isdisjoint(names)


def _report(
    conditions: Conditions, statement: Statement, name: str, term: Term, solid: str | None, /, **inputs: Input
) -> None:
    if not omits_entropy(conditions):
        statement.report(name, term, on=solid, **inputs)
        statement.show(name, term, on=solid, **inputs)
