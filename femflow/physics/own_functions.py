"""Calls a user's source or integral: what it sees of the state, and the checks on what it returns."""

from __future__ import annotations

import functools
import math
import numbers
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import basix.ufl
import ufl
from ufl.corealg.traversal import unique_post_traversal

from femflow.case import Case
from femflow.case.own_physics import Integral, OwnFunction, Parameter, Source
from femflow.errors import InputError
from femflow.geometry.frames import Axisymmetric, Expr, Frame
from femflow.physics.state import State

_PLAIN = ("pressure", "temperature", "time", "density", "viscosity", "conductivity", "heat_capacity")
#: Added under a root, so that the derivative of |u| is zero, and not 0/0, where the fluid is at rest.
_TINY = 1e-150


class OwnState:
    """The `s` of a user's function. Vectors have their components along the case's own axes, also in a coil."""

    def __init__(self, state: State, on_boundary: bool) -> None:
        self._state, self._on_boundary, self._frame = state, on_boundary, state.frame
        self.velocity, self.position = self._frame.to_global(state.velocity), self._frame.position
        self.shear_rate = ufl.sqrt(state.squared_shear_rate)
        vars(self).update({name: getattr(state, name) for name in _PLAIN} | dict(state.scalars))
        if state.eddy_viscosity is not None:
            self.eddy_viscosity = state.eddy_viscosity
        if state.own_viscosity is not None:
            self.viscosity, self.conductivity = state.own_viscosity, state.own_conductivity

    def __getattr__(self, name: str) -> Expr:
        if name == "normal" and self._on_boundary:
            return self._frame.to_global(self._state.normal)
        known = [*(name for name in vars(self) if not name.startswith("_")), "gradient(...)", "divergence(...)"]
        raise AttributeError(f"s has no {name}; it has {', '.join(known + ['normal'] * self._on_boundary)}")

    def gradient(self, field: Expr) -> Expr:
        """Of a scalar, a vector. Of a vector, the tensor ∂vᵢ/∂xⱼ, which is 3 × 3 in an axisymmetric geometry."""
        if not field.ufl_shape:
            return self._frame.to_global(self._frame.gradient(field))
        local = self._frame.velocity_gradient(self._frame.to_local(field))
        return self._frame.to_global(self._frame.to_global(local).T).T

    def divergence(self, vector: Expr) -> Expr:
        return self._frame.divergence(self._frame.to_local(vector))


@dataclass(frozen=True)
class OwnTerm:
    """A user's function as the function of a term. Two are equal if they give the same expression.

    So a function that reads a variable of its script is compiled again when that variable changes.
    """

    own: OwnFunction = field(compare=False)
    signature: str
    #: Whether it reads the pressure or a derivative, which a single cross-section does not have whole.
    reads_along: bool = field(default=False, compare=False)

    def __call__(self, state: State, /, **inputs: Expr) -> Expr:
        parameters = {name.removeprefix("own_"): value for name, value in inputs.items()}
        value = _evaluated(self.own, state, parameters)
        if not isinstance(self.own, Source) or self.own.equation == "energy":
            return value
        return state.frame.to_local(value) if self.own.equation == "momentum" else state.density * value


def parameters_of(case: Case, own: OwnFunction) -> dict[str, Parameter]:
    values = {name: case.physics.parameters.get(name, default) for name, default in own.parameters.items()}
    return {name: value for name, value in values.items() if value is not None}


def traced(case: Case, own: OwnFunction, components: int, revolved: bool) -> OwnTerm:
    """Call the function once, on symbols, to check it and to learn what it computes."""
    parameters = parameters_of(case, own)
    shapes = tuple((name, (len(value),) if isinstance(value, tuple) else ()) for name, value in parameters.items())
    scalars = tuple(scalar.name for scalar in case.physics.scalars)
    state, constants, everything = _symbols(components, revolved, scalars, shapes, case.physics.sst)
    value = _evaluated(own, state, constants)
    parts = list(unique_post_traversal(value))
    reads_along = any(isinstance(part, ufl.classes.CompoundDerivative) or part is state.pressure for part in parts)
    # Every symbol is in the form, as a signature numbers only those that it meets.
    whole = everything + (ufl.dot(value, state.velocity) if value.ufl_shape else value)
    place = own.equation if isinstance(own, Source) else ""
    return OwnTerm(own, place + (whole * ufl.ds(state.frame.mesh)).signature(), reads_along)


def needs_3d(case: Case, own: OwnFunction) -> bool:
    """Whether a function holds with three components and not with two, as one that reads z does."""

    def holds(components: int, revolved: bool) -> bool:
        try:
            traced(case, own, components, revolved)
        except InputError:
            return False
        return True

    return not holds(2, True) and holds(3, False)


def signatures(case: Case) -> list[str]:
    """What the case's own functions compute, in every kind of space in which they can be evaluated."""
    found = []
    for own in (*case.physics.sources, *case.report.integrals):
        for space in ((2, False), (2, True), (3, False)):
            try:
                found.append(traced(case, own, *space).signature)
            except InputError as error:
                found.append(str(error))
    return found


@functools.cache
def _symbols(
    components: int,
    revolved: bool,
    scalars: tuple[str, ...],
    shapes: tuple[tuple[str, tuple[int, ...]], ...],
    eddies: bool,
) -> tuple[State, dict[str, Expr], Expr]:
    """A state and parameters that belong to no mesh, and an expression that holds each of their symbols."""
    cell = "triangle" if components == 2 else "tetrahedron"
    mesh = ufl.Mesh(basix.ufl.element("Lagrange", cell, 1, shape=(components,)))

    def symbol(shape: tuple[int, ...] | None = None) -> Expr:
        return ufl.Coefficient(ufl.FunctionSpace(mesh, basix.ufl.element("Lagrange", cell, 2, shape=shape)))

    unseen = ("frame", "scalars", "fineness", "porosity", "properties", "own_viscosity", "own_conductivity", "held")
    names = [entry.name for entry in fields(State) if entry.name not in (*unseen, *["eddy_viscosity"] * (not eddies))]
    values = {name: symbol((components,) if name == "velocity" else None) for name in names}
    own = {name: symbol() for name in scalars}
    constants = {name: ufl.Constant(mesh, shape) for name, shape in shapes}
    everything = sum(ufl.inner(one, one) for one in [*values.values(), *own.values(), *constants.values()])
    return State((Axisymmetric if revolved else Frame)(mesh), scalars=own, **values), constants, everything


def _evaluated(own: OwnFunction, state: State, parameters: Mapping[str, Expr]) -> Expr:
    is_integral = isinstance(own, Integral)
    culprit = f"report.integrals: {own.name}" if is_integral else f"physics.sources: {own.name}"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # UFL's, on its way to refusing to be a float
            given = own(OwnState(state, isinstance(own, Integral) and own.over is not None), **parameters)
    except Exception as error:  # it is the user's own code
        raise InputError(
            f"{culprit} failed ({type(error).__name__}: {error}). The entries of s and the parameters are UFL "
            "expressions: write ufl.exp, ufl.sqrt and ufl.conditional in place of NumPy's, math's and if"
        ) from error
    shape = state.velocity.ufl_shape if isinstance(own, Source) and own.equation == "momentum" else ()
    try:
        value = _as_expression(given, shape)
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{culprit} returns {given!r:.60}, which is neither a UFL expression nor a number") from None
    if value.ufl_shape != shape or value.ufl_free_indices:
        raise InputError(f"{culprit} returns {_described(value.ufl_shape)}, and here it must be {_described(shape)}")
    return _guarded(value, {})


def _as_expression(given: Any, shape: tuple[int, ...]) -> Expr:
    if isinstance(given, numbers.Real):
        if not math.isfinite(given):
            raise ValueError
        return ufl.zero(*shape) if given == 0 else ufl.as_ufl(float(given))
    if isinstance(given, list | tuple) or hasattr(given, "tolist"):
        return ufl.as_vector([_as_expression(part, ()) for part in given])
    if not isinstance(given, ufl.core.expr.Expr) or isinstance(given, ufl.classes.Condition):
        raise TypeError
    return given


def _described(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"a tensor of shape {shape}"
    return f"a vector of {shape[0]} components" if shape else "one number"


def _guarded(value: Expr, done: dict[int, Expr]) -> Expr:
    """The expression with `_TINY` under each root and each power that is not whole."""
    if id(value) not in done:
        operands = [_guarded(operand, done) for operand in value.ufl_operands]
        whole = isinstance(value, ufl.classes.Power) and isinstance(operands[1], ufl.classes.IntValue)
        if isinstance(value, ufl.classes.Sqrt | ufl.classes.Power) and not whole:
            operands[0] = operands[0] + _TINY
        same = all(new is old for new, old in zip(operands, value.ufl_operands, strict=True))
        done[id(value)] = value if same else value._ufl_expr_reconstruct_(*operands)
    return done[id(value)]
