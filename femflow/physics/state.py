"""The state `s` that every term of an equation is a function of."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import ufl

from femflow.geometry.frames import Expr, Frame


@dataclass(frozen=True)
class State:
    """Fields and local properties, as UFL expressions in SI units. Vectors are along the frame's axes."""

    frame: Frame
    velocity: Expr
    #: Without the weight of fluid at the reference temperature.
    pressure: Expr
    #: The temperature above `reference_temperature`, from which the enthalpy is counted too.
    rise: Expr
    scalars: Mapping[str, Expr]
    density: Expr
    viscosity: Expr
    conductivity: Expr
    heat_capacity: Expr
    enthalpy: Expr
    #: The density above its value at the reference temperature.
    buoyant_density: Expr
    reference_temperature: Expr
    time: Expr
    #: A typical speed and shear rate of the flow.
    speed: Expr
    nominal_shear_rate: Expr
    #: Continuation raises this from 0, where the flow is creeping and Newtonian, to 1.
    strength: Expr
    #: In proportion to the cells along an edge of the mesh: about 1 on the coarsest that is worth solving.
    fineness: Expr = 1.0
    #: The share of the volume that the fluid fills.
    porosity: Expr = 1.0
    #: ∂(ερ)/∂t.
    density_rate: Expr = 0.0
    #: The terms' own properties, by their symbols.
    properties: Mapping[str, Expr] = field(default_factory=dict)
    #: The unknown of the equation that the term belongs to, and what the flow carries in that equation.
    unknown: Expr = None
    carried: Expr = None
    #: In turbulent flow, `viscosity` and `conductivity` include the eddies' share, and these two are the fluid's own.
    own_viscosity: Expr = None
    own_conductivity: Expr = None
    eddy_viscosity: Expr = None
    #: The same state with the velocity, k and ω hidden from the Jacobian, whose iteration is Picard's.
    held: Any = field(default=None, repr=False)

    @property
    def temperature(self) -> Expr:
        return self.reference_temperature + self.rise

    @property
    def inertia(self) -> Expr:
        """The factor of (u·∇)u: the density, over the square of the porosity, as far as continuation has raised it."""
        return self.strength * self.density / self.porosity**2

    @property
    def normal(self) -> Expr:
        """On a boundary, the outward unit normal."""
        return self.frame.normal

    @property
    def outward_speed(self) -> Expr:
        """On a boundary, u·n."""
        return ufl.dot(self.velocity, self.normal)

    @property
    def cells_per_metre(self) -> Expr:
        """On a boundary, one over the height of its cells."""
        mesh = self.frame.mesh
        across = ufl.JacobianInverse(mesh) * ufl.FacetNormal(mesh)
        return ufl.sqrt(ufl.dot(across, across))

    def gradient(self, field: Expr) -> Expr:
        """∇ of a scalar; of a vector, the tensor ∂vᵢ/∂xⱼ."""
        return self.frame.velocity_gradient(field) if field.ufl_shape else self.frame.gradient(field)

    @property
    def strain(self) -> Expr:
        """ε(u) = (∇u + ∇uᵀ)/2."""
        return self.frame.strain(self.velocity)

    @property
    def squared_shear_rate(self) -> Expr:
        """γ̇² = 2 ε : ε."""
        return 2 * ufl.inner(self.strain, self.strain)

    @property
    def traction(self) -> Expr:
        """On a boundary, p n − 2μ ε n: the force of the fluid on a unit of its area."""
        return self.pressure * self.normal - 2 * self.viscosity * self.frame.apply(self.strain, self.normal)

    @property
    def mass_outflow(self) -> Expr:
        """∂ρ/∂t + ∇·(ρu), which is zero for the exact flow."""
        spreading = self.density * self.frame.divergence(self.velocity)
        return self.density_rate + spreading + ufl.dot(self.velocity, self.gradient(self.density))
