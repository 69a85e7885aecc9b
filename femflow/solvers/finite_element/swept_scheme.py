"""The scheme for the long hexahedra of a swept passage: grad-div, and stabilisation by local projection.

Galerkin's method lets a wiggle from one node to the next travel with the flow. Here a diffusion along each of a
cell's three axes acts only on the part of the derivative that differs from its mean along that axis. That part is
small in a smooth field, so the method stays of third order. The term is zero for a constant test function, so the
balances stay exact.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import basix
import numpy as np
import ufl
from dolfinx import fem

from femflow.arrays import Array
from femflow.geometry.frames import Expr
from femflow.physics.model import Equation, Kind
from femflow.solvers.algebra.blocks import Unknown
from femflow.solvers.finite_element.stabilisation import grad_div, mass_error
from femflow.solvers.marching.scheme import perimeter_conduction
from femflow.solvers.weak_forms import Scheme, Writer

#: The diffusivity over the speed and the cell's length. At a quarter, a cell's middle feels nothing from downstream.
_SHARE = 0.25
#: The middle nodes of the opposite faces along each axis of a cell.
_FACES = ([22, 21, 20], [23, 24, 25])


@dataclass(frozen=True)
class SweptScheme(Scheme):
    """Each `level` is about the bulk value of what the flow carries, from the first guess."""

    #: Whether the outlet has a temperature. Otherwise fluid that returns has the one that it finds there.
    outlet_temperature: bool

    def symbols(self, unknowns: Mapping[str, Unknown]) -> dict[str, Any]:
        linear = unknowns["p"].space
        symbols = {name: fem.Constant(linear.mesh, 0.0) for name in ("grad_div", "wall_conductance")}
        symbols |= {
            name: fem.Function(linear) for name in ["outlet_pressure", *(f"level {n}" for n in list(unknowns)[2:])]
        }
        return symbols | {"damping": fem.Function(fem.functionspace(linear.mesh, ("DG", 0, (3,))))}

    def added(self, writer: Writer, equation: Equation, linearised: bool) -> Iterator[ufl.Form]:
        name, symbols = equation.unknown, writer.symbols
        if name == "p":
            return
        s, test = writer.state(equation, linearised), writer.test(name)
        for axis in [2] if name == "u" else [0, 1, 2]:
            yield local_projection(s.carried, test, symbols["damping"][axis], axis, writer.cells())
        if name == "u":
            yield grad_div(writer, s, symbols["grad_div"])
            # The outlet bears the pressure that holds the flow on its curve and against gravity.
            yield writer.along(s.strength * symbols["outlet_pressure"] * test[0], "outlet", added=True)
            return
        yield from mass_error(writer, linearised, symbols[f"level {name}"], test)
        if name == "T":
            yield perimeter_conduction(writer)
        if not (name == "T" and self.outlet_temperature):
            stated = writer.total(equation.of_kind(Kind.INFLOW), s, "outlet")
            yield writer.along((s.density * s.outward_speed * s.carried + stated) * test, "outlet")


def local_projection(field: Expr, test: Expr, conductance: Expr, axis: int, whole: ufl.Measure) -> ufl.Form:
    """∫ G ∂φ/∂ξ · ∂test/∂ξ over the reference cell, less the same by the midpoint rule along its axis ξ."""
    points, weights = basix.make_quadrature(basix.CellType.quadrilateral, whole.metadata()["quadrature_degree"])
    middle = np.insert(points, axis, 0.5, axis=1)
    rule = {"quadrature_rule": "custom", "quadrature_points": middle, "quadrature_weights": weights}
    mesh = whole.ufl_domain()
    slopes = (ufl.dot(ufl.grad(f), ufl.Jacobian(mesh)[:, axis]) for f in (field, test))
    integrand = conductance * ufl.inner(*slopes) / abs(ufl.JacobianDeterminant(mesh))
    return integrand * whole - integrand * whole.reconstruct(metadata=rule)


def conductances(points: Array, mass_flux: Array) -> Array:
    """G, in kg/s, for each cell and axis: a share of the flow through the cell. The arrays are [cell, node, 3]."""
    edges = points[:, _FACES[1]] - points[:, _FACES[0]]
    faces = np.cross(np.roll(edges, -1, axis=1), np.roll(edges, -2, axis=1))
    return _SHARE * np.abs(np.einsum("cni,cai->cna", mass_flux, faces)).mean(axis=1)
