"""The forms that read a solution: integrals for the balances and the results, and each node's share of one.

Each function writes one form. `Kernels.bind` compiles it, once in a process.
"""

from __future__ import annotations

import ufl
from ufl import dot

from femflow.geometry.frames import Expr
from femflow.physics.model import Kind
from femflow.solvers.weak_forms import Writer


def sources(writer: Writer, unknown: str) -> ufl.Form | None:
    """What the sources of a scalar equation make, in the fluid and in the solids."""
    equation = writer.model[unknown]
    state, forms = writer.state(equation), []
    for solid in (None, *writer.model.solids):
        if (source := writer.total(equation.of_kind(Kind.SOURCE), state, solid)) is not None:
            forms.append(writer.over(source + writer.symbols["zero"], solid))
    return sum(forms[1:], forms[0]) if forms else None


def storage(writer: Writer, unknown: str) -> ufl.Form:
    """The rate at which the fluid and the solids store the heat or a scalar."""
    equation = writer.model[unknown]
    rates = {solid: writer.storage(equation, writer.state(equation), solid) for solid in (None, *writer.model.solids)}
    first, *others = (writer.over(rate, solid) for solid, rate in rates.items() if rate is not None)
    return sum(others, first)


def volume_shares(writer: Writer) -> ufl.Form:
    """Each node's share of the fluid's volume."""
    return writer.over(writer.test("T"))


def integrals(writer: Writer, boundary: str | None) -> ufl.Form:
    """The model's integrals over a boundary or the volume, each followed by the integral of its magnitude."""
    model, state, forms = writer.model, writer.state(), []
    for place in [boundary] if boundary else [None, *model.solids]:
        integrands: list[Expr] = []
        for name in model.integrals_on(boundary):
            value = writer.total((term for own, term in model.integrals if own == name), state, place)
            value = writer.symbols["zero"] + (0.0 if value is None else value)
            integrands += [value, abs(value)]
        both = tallied(writer, integrands)
        forms.append(writer.along(both) if boundary else writer.over(both, place))
    return sum(forms[1:], forms[0])


def boundary_totals(writer: Writer) -> ufl.Form:
    """Over a boundary: the mass that leaves, the mass that enters, ∫p, and what leaves of T's and each scalar's."""
    s = writer.state()
    flux = s.density * s.outward_speed
    leaving = ufl.max_value(flux, 0)
    carried = [leaving * writer.state(writer.model[name]).carried for name in writer.model.carried]
    return writer.along(tallied(writer, [leaving, leaving - flux, s.pressure, *carried]))


def stream_totals(writer: Writer) -> ufl.Form:
    """Over the fluid: ∫ρ|u| and ∫ρ|u|h, whose ratio is the mean bulk enthalpy; the volume, and ∫p."""
    s = writer.state()
    flux = s.density * ufl.sqrt(dot(s.velocity, s.velocity))
    return writer.over(tallied(writer, [flux, flux * s.enthalpy, 1.0, s.pressure]))


def area_shares(writer: Writer) -> ufl.Form:
    """Each node's share of a boundary's area."""
    return writer.along(writer.test("T"))


def normal_shares(writer: Writer) -> ufl.Form:
    """Each node's share of a boundary's area, along the outward normal."""
    return writer.along(dot(writer.frame.normal, writer.test("u")))


def traction(writer: Writer) -> ufl.Form:
    """Each node's share of the fluid's force on a boundary."""
    return writer.along(dot(writer.state().traction, writer.test("u")))


def diffusive_inflow(writer: Writer, unknown: str) -> ufl.Form:
    """Each node's share of what the fluid's fluxes bring in through a boundary."""
    equation = writer.model[unknown]
    flux = writer.total(equation.of_kind(Kind.FLUX), writer.state(equation))
    return writer.along(-dot(flux, writer.frame.normal) * writer.test(unknown))


def tallied(writer: Writer, integrands: list[Expr]) -> Expr:
    """Several integrals in one form: each goes to one component of a test function that is constant in a cell."""
    test = ufl.TestFunction(writer.symbols["tally"].ufl_function_space())
    return sum(integrand * test[place] for place, integrand in enumerate(integrands))
