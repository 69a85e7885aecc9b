"""One module for each piece of physics.

A module has its terms, and a function `state(conditions, statement)` that adds those which a case asks for. Every
module here is found and called, so a new piece of physics needs no other file to change.

A module whose terms are the same in a mirror at y = 0 may say so with a function `is_even(conditions)`. Then only half
of the gap between plates is solved.
"""

from __future__ import annotations

import functools
import importlib
import pkgutil
from dataclasses import replace
from types import ModuleType

from femflow.case import Case
from femflow.geometry.outline import Outline
from femflow.physics.conditions import Conditions
from femflow.physics.model import Kind, Statement
from femflow.physics.resolving import resolve

#: The pieces whose terms the correlations, the first guesses and the maximum principle allow for.
_BASIC = ("buoyancy", "entropy", "flow", "heat", "rheology", "scalars", "turbulence", "walls")


def state_all(conditions: Conditions, statement: Statement) -> Statement:
    """Add all of a case's equations to a statement."""
    for piece in _pieces().values():
        piece.state(conditions, statement)
    return statement


def read_case(case: Case, outline: Outline) -> Conditions:
    """`resolve` a case, and find the equations to which further pieces, or the user, add terms."""
    conditions = resolve(case, outline)
    statement = Statement(tuple(case.conditions()), tuple(conditions.solids), outline.dim, outline.revolved)
    uneven = False
    for name, piece in _pieces().items():
        if name not in (*_BASIC, "own"):
            before = _size(statement)
            piece.state(conditions, statement)
            uneven |= _size(statement) > before and not (hasattr(piece, "is_even") and piece.is_even(conditions))
    extended = {*statement.equations_with_terms, *(source.equation for source in case.physics.sources)}
    heats = any(source.equation == "energy" for source in case.physics.sources)
    heats |= any(term.kind in (Kind.SOURCE, Kind.INFLOW) for term in statement.terms_of("energy"))
    return replace(conditions, extended=frozenset(extended), heat_sources=heats, uneven=uneven)


def _size(statement: Statement) -> int:
    return sum(len(statement.terms_of(equation)) for equation in statement.equations_with_terms)


@functools.cache
def _pieces() -> dict[str, ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f"{__name__}.{name}") for name in names}
