"""Coordinate systems. A frame supplies the derivatives and the volume weight, so no form asks which it is in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import ufl

type Expr = Any


class Frame:
    """Cartesian coordinates in two or three dimensions. Other systems override what differs."""

    #: Whether a 2D mesh stands for a whole body of revolution, and not for a metre of depth.
    revolved = False

    def __init__(self, mesh: ufl.Mesh, constants: Mapping[str, Expr] | None = None) -> None:
        self.mesh, self.constants = mesh, constants or {}

    @property
    def weight(self) -> Expr:
        """Physical volume over mesh volume."""
        return 1.0

    @property
    def area_weight(self) -> Expr:
        """Physical area over mesh area."""
        return self.weight

    @property
    def position(self) -> Expr:
        """The point, in the case's own coordinates."""
        return ufl.SpatialCoordinate(self.mesh)

    def to_local(self, vector: Expr) -> Expr:
        """A vector's components along the frame's axes, from those along the case's."""
        return vector

    def to_global(self, vector: Expr) -> Expr:
        """The inverse of `to_local`."""
        return vector

    @property
    def normal(self) -> Expr:
        return ufl.FacetNormal(self.mesh)

    def gradient(self, scalar: Expr) -> Expr:
        """∇s, with as many components as the velocity."""
        return ufl.grad(scalar)

    def velocity_gradient(self, u: Expr) -> Expr:
        """(∇u)ᵢⱼ = ∂uᵢ/∂xⱼ. It may have more rows and columns than u has components."""
        return ufl.grad(u)

    def divergence(self, u: Expr) -> Expr:
        return ufl.tr(self.velocity_gradient(u))

    def tensor_divergence(self, tensor: Expr, components: int) -> Expr:
        """∇·σ. Along each axis e it is ∇·(σᵀe) − σ : ∇e, which holds in any frame."""
        size = range(components)
        axes = ufl.grad(ufl.SpatialCoordinate(self.mesh))  # the identity, in a form that UFL can differentiate
        rows = [ufl.as_vector([tensor[i, j] for j in size]) for i in size]
        return ufl.as_vector(
            [self.divergence(rows[i]) - ufl.inner(tensor, self.velocity_gradient(axes[i, :])) for i in size]
        )

    def strain(self, u: Expr) -> Expr:
        """ε(u) = (∇u + ∇uᵀ)/2."""
        return ufl.sym(self.velocity_gradient(u))

    def apply(self, tensor: Expr, vector: Expr) -> Expr:
        """tensor · vector, in the velocity's components."""
        size = range(vector.ufl_shape[0])
        return ufl.as_vector([sum(tensor[i, j] * vector[j] for j in size) for i in size])


class Axisymmetric(Frame):
    """Cylindrical coordinates without swirl: x along the axis, y the radius."""

    revolved = True

    @property
    def radius(self) -> Expr:
        return ufl.SpatialCoordinate(self.mesh)[1]

    @property
    def weight(self) -> Expr:
        return 2 * math.pi * self.radius

    def velocity_gradient(self, u: Expr) -> Expr:
        g = ufl.grad(u)
        return ufl.as_matrix([[g[0, 0], g[0, 1], 0], [g[1, 0], g[1, 1], 0], [0, 0, u[1] / self.radius]])
