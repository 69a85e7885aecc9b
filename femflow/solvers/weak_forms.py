"""From the terms of a model to weak forms: each equation's residual and its Jacobian.

The functions at the end each write one form. `Kernels.bind` compiles them, once in a process.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import ufl
from ufl import dot, inner
from ufl.algorithms.analysis import extract_type

from femflow.geometry.frames import Expr, Frame
from femflow.physics.model import Equation, Kind, Model, Term
from femflow.physics.own_functions import OwnTerm
from femflow.physics.properties import ALWAYS_VARYING, PROPERTIES, slope_name
from femflow.physics.state import State
from femflow.physics.turbulence.eddy_diffusion import eddy_diffusion
from femflow.solvers.algebra.blocks import Unknown

#: The constants that every state has.
STATE_CONSTANTS = ("reference_temperature", "time", "speed", "nominal_shear_rate", "strength", "fineness")


@dataclass(frozen=True)
class Scheme:
    """Galerkin's method. A scheme for a kind of cell adds its stabilisation to this."""

    def symbols(self, unknowns: Mapping[str, Unknown]) -> dict[str, Any]:
        """The functions and constants that the added forms read."""
        return {}

    def counted(self, writer: Writer, equation: Equation, carried: Expr) -> Expr:
        """What the flow carries, counted from the level that suits the scheme."""
        return carried

    def added(self, writer: Writer, equation: Equation, linearised: bool) -> Iterable[ufl.Form]:
        """The scheme's part of an equation's residual."""
        return ()


@dataclass(frozen=True)
class Recipe:
    """All that changes the compiled code. Every number is a symbol, so no fluid and no size is here."""

    model: Model
    scheme: Scheme
    quadrature_degree: int
    #: Whether the Jacobian is Picard's, in which the velocity that carries and shears the fluid is held.
    picard: bool = False
    #: Whether each equation has its derivative by time: `time_rate` × (the present value − the one called `past`).
    unsteady: bool = False

    def writer(self, symbols: Mapping[str, Expr], frame: Frame) -> Writer:
        return Writer(self, symbols, frame)


class Writer:
    """A recipe with its symbols. `held NAME` is the same function as `unknown NAME`, hidden from the Jacobian."""

    def __init__(self, recipe: Recipe, symbols: Mapping[str, Expr], frame: Frame) -> None:
        self.recipe, self.model, self.symbols, self.frame = recipe, recipe.model, symbols, frame
        #: The velocity that carries momentum.
        self.carrier = symbols["held u" if recipe.picard or self.model.turbulence else "unknown u"]
        self.parts = functools.cache(self._parts)

    def unknown(self, name: str) -> Expr:
        return self.symbols[f"unknown {name}"]

    def test(self, name: str) -> Expr:
        return ufl.TestFunction(self.unknown(name).ufl_function_space())

    def gradient(self, field: Expr) -> Expr:
        return self.frame.velocity_gradient(field) if field.ufl_shape else self.frame.gradient(field)

    def state(self, equation: Equation | None = None, linearised: bool = False, hold_viscosity: bool = False) -> State:
        """The state that an equation's terms see. If `linearised`, its properties have their slopes."""
        symbols, model = self.symbols, self.model
        local = {name: symbols[name] for name in (*PROPERTIES, *model.properties)}
        for unknown in model.composition * linearised:
            change = self.unknown(unknown) - symbols[f"held {unknown}"]
            local = {name: value + symbols[slope_name(name, unknown)] * change for name, value in local.items()}
        values = {name: local.pop(name) for name in PROPERTIES} | {name: symbols[name] for name in STATE_CONSTANTS}
        scalars = {name: self.unknown(name) for name in model.unknowns[3:]}
        velocity, pressure, rise = map(self.unknown, "upT")
        state = State(self.frame, velocity, pressure, rise, scalars, **values, properties=local)
        for term in model["p"].of_kind(Kind.POROSITY):
            state = replace(state, porosity=state.porosity * term(state, symbols))
        if self.recipe.unsteady:
            rate = symbols["density_time_rate"] * (state.density - symbols["past density"])
            state = replace(state, density_rate=state.porosity * rate)
        shearing = symbols["held u"] if hold_viscosity else self.carrier
        for term in model["u"].of_kind(Kind.VISCOSITY):
            state = replace(state, viscosity=state.viscosity * term(replace(state, velocity=shearing), symbols))
        for term in model["T"].of_kind(Kind.CONDUCTIVITY):
            state = replace(state, conductivity=state.conductivity * term(state, symbols))
        for term in model["u"].of_kind(Kind.EDDY_VISCOSITY):
            state = self._with_eddies(state, term, smooth=hold_viscosity)
        if equation is None:
            return state
        state = replace(state, unknown=self.unknown(equation.unknown))
        if equation.of_eddies:
            state = replace(state, velocity=self.carrier)
        if (carried := self.total(equation.of_kind(Kind.CARRIED), state)) is None:
            return state
        return replace(state, carried=self.recipe.scheme.counted(self, equation, carried))

    def _with_eddies(self, s: State, term: Term, smooth: bool) -> State:
        """A `smooth` eddy viscosity is a field of its own, which has a gradient and no part in the Jacobian."""
        s = replace(s, own_viscosity=s.viscosity, own_conductivity=s.conductivity)
        held = replace(
            s, velocity=self.carrier, scalars={name: self.symbols[f"held {name}"] for name in self.model.turbulence}
        )
        s = replace(s, held=held)
        eddy = self.symbols["smooth eddy viscosity"] if smooth else term(held, self.symbols)
        conductivity = s.conductivity + eddy_diffusion(s.heat_capacity * eddy, s.conductivity)
        return replace(s, viscosity=s.viscosity + eddy, conductivity=conductivity, eddy_viscosity=eddy)

    def total(self, terms: Iterable[Term], state: State, on: str | None = None) -> Expr | None:
        """The sum of those of these terms that hold `on` a solid or a boundary, or else in the fluid."""
        values = [term(state, self.symbols) for term in terms if term.on == on]
        return sum(values[1:], values[0]) if values else None

    def cells(self, solid: str | None = None) -> ufl.Measure:
        """The fluid's cells or a solid's, without the frame's weight."""
        number = 0 if solid is None else 1 + self.model.solids.index(solid)
        return ufl.Measure("dx", self.frame.mesh, number, {"quadrature_degree": self.recipe.quadrature_degree})

    def over(self, integrand: Expr, solid: str | None = None) -> ufl.Form:
        """The integral over the fluid or a solid."""
        return integrand * self.frame.weight * self.cells(solid)

    def along(self, integrand: Expr, boundary: str | None = None, added: bool = False) -> ufl.Form:
        """The integral over a boundary or, with None, over the facets that are given when the form is bound.

        What a scheme has `added` goes into a subdomain of its own, so that it is no part of the boundary's flow.
        """
        boundaries = self.model.boundaries
        number = 0 if boundary is None else boundaries.index(boundary) + added * len(boundaries)
        measure = ufl.Measure("ds", self.frame.mesh, number, {"quadrature_degree": self.recipe.quadrature_degree})
        return integrand * self.frame.area_weight * measure

    def galerkin(self, equation: Equation, state: State, test: Expr, added: bool = False) -> list[ufl.Form]:
        """An equation's residual against a test function: one form for each region and each boundary."""
        forms = []
        for solid in (None, *self.model.solids):
            integrands = (
                [self._convection(state, test, equation.of_eddies)]
                if solid is None and state.carried is not None
                else []
            )
            if (stored := self.storage(equation, state, solid)) is not None:
                integrands.append(inner(stored, test))
            if (flux := self.total(equation.of_kind(Kind.FLUX), state, solid)) is not None:
                integrands.append(-inner(flux, self.gradient(test)))
            if (source := self.total(equation.of_kind(Kind.SOURCE), state, solid)) is not None:
                integrands.append(-inner(source, test))
            if integrands:
                forms.append(self.over(sum(integrands), solid))
        for boundary in self.model.boundaries:
            if (inflow := self.total(equation.of_kind(Kind.INFLOW), state, boundary)) is not None:
                forms.append(self.along(-inner(inflow, test), boundary, added))
        return forms

    def change(self, equation: Equation, s: State, solid: str | None = None) -> Expr | None:
        """ρ ∂φ/∂t of what an equation carries, in the fluid's share of the volume; and the heat that a solid takes."""
        if not self.recipe.unsteady:
            return None
        parts, rate = [], self.symbols["time_rate"]
        if solid is None and s.carried is not None:
            share = 1 / s.porosity if s.carried.ufl_shape else s.porosity  # a velocity is the superficial one
            parts.append(share * s.density * rate * (s.carried - self.symbols[f"past {equation.unknown}"]))
        if (capacity := self.total(equation.of_kind(Kind.CAPACITY), s, solid)) is not None:
            parts.append(capacity * rate * (s.rise - self.symbols["past rise"]))
        return sum(parts[1:], parts[0]) if parts else None

    def storage(self, equation: Equation, s: State, solid: str | None = None) -> Expr | None:
        """What a unit of volume stores in a second. A scalar's is ∂(ρφ)/∂t, to go with its conservative convection."""
        change = self.change(equation, s, solid)
        return change if change is None or solid or s.carried.ufl_shape else change + s.carried * s.density_rate

    def advection(self, s: State) -> Expr:
        """ρ (u·∇)φ. Continuation raises that of momentum from zero."""
        if s.carried.ufl_shape:
            carrier = self.carrier
            if self.model.turbulence:  # the same velocity, of which the Jacobian sees a share
                carrier += self.symbols["newton_share"] * (s.carried - carrier)
            return s.inertia * self.frame.apply(self.gradient(s.carried), carrier)
        return s.density * dot(s.velocity, self.gradient(s.carried))

    def _convection(self, s: State, test: Expr, unbalanced: bool) -> Expr:
        """A scalar's is −ρφ u·∇w. That vanishes for w = 1, so its discrete balance is exact."""
        if test.ufl_shape or unbalanced:
            return inner(self.advection(s), test)
        return -s.density * s.carried * dot(s.velocity, self.gradient(test))

    def _parts(self, unknown: str, linearised: bool) -> list[tuple[ufl.Integral, set[Expr]]]:
        """The integrals of an equation's residual, each with the fields that it reads."""
        equation = self.model[unknown]
        forms = self.galerkin(equation, self.state(equation, linearised), self.test(unknown))
        forms += self.recipe.scheme.added(self, equation, linearised)
        integrals = [integral for form in forms for integral in form.integrals()]
        return [(integral, set(extract_type(integral.integrand(), ufl.Coefficient))) for integral in integrals]


def dependencies(writer: Writer, unknown: str, properties_vary: bool) -> frozenset[str]:
    """The unknowns that an equation reads, directly or through the properties."""
    read = set().union(*(fields for _, fields in writer.parts(unknown, False)))
    varying = (*PROPERTIES, *writer.model.properties) if properties_vary else ALWAYS_VARYING
    if writer.model.turbulence:  # these are hidden from the Jacobian, and yet every equation follows them
        read |= {writer.unknown(name) for name in ("u", *writer.model.turbulence)}
    followed = writer.model.composition * any(writer.symbols[name] in read for name in varying)
    return frozenset(name for name in writer.model.unknowns if writer.unknown(name) in read or name in followed)


def reads(writer: Writer, unknown: str, symbol: str) -> bool:
    """Whether an unknown's equation has a field, if there is one of that name."""
    return symbol in writer.symbols and any(writer.symbols[symbol] in read for _, read in writer.parts(unknown, False))


def residual(writer: Writer, unknown: str) -> ufl.Form:
    """The equation of an unknown. At a node whose value is fixed it is what enters there: the reaction."""
    return ufl.Form([integral for integral, _ in writer.parts(unknown, False)])


def jacobian(writer: Writer, row: str, column: str) -> ufl.Form | None:
    """The derivative of one unknown's equation by another unknown."""
    equation, varied = writer.model[row], writer.unknown(column)
    integrals = [
        integral for integral, fields in writer.parts(row, column in writer.model.composition) if varied in fields
    ]
    if row == column and not equation.in_solids:  # zeros, as PETSc needs a diagonal to fix values
        nothing = writer.symbols["zero"] * inner(varied, writer.test(row))
        for solid in [*writer.model.solids, *[None] * (row == "p")]:
            integrals += writer.over(nothing, solid).integrals()
    if not integrals:
        return None
    form = ufl.derivative(ufl.Form(integrals), varied)
    for term in equation.of_kind(Kind.STEERING) if row == column and not writer.recipe.picard else ():
        flux = term(writer.state(equation), writer.symbols, form.arguments()[1])
        form += writer.over(-inner(flux, writer.gradient(writer.test(row))))
    # Expanding takes longer than a coarse solve. Only a user's term can read a field and have no derivative by it.
    own = any(isinstance(term.function, OwnTerm) for term in equation.terms)
    return ufl.algorithms.expand_derivatives(form) if own else form
