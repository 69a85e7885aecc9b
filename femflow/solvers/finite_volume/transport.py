"""Convection and diffusion of a scalar or a vector: ∇·(ρu φ) − ∇·(Γ∇φ) = sources.

Every flux belongs to an edge and leaves one node as it enters the other, so φ is conserved. The residual is of
second order. The matrix is that of upwind convection, so each step is a cheap and monotone defect correction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array, Mask
from femflow.geometry.graph import Graph, dot
from femflow.solvers.finite_volume.linear import System

DISSIPATION = 0.5


@dataclass
class Balance:
    """The equation at the present values. A caller adds its sources with `add`."""

    #: What each node gains in unit time, with the shape of the value. It is zero in the steady state.
    residual: Array
    #: The parts of the matrix: what flows into each node, what diffuses, and the slope of the sources.
    inflow: Array
    diffusion: Array
    damping: Array
    upper: Array
    lower: Array

    def add(self, source: Array, damping: Array | float = 0.0) -> None:
        """A source for each node's whole volume, and −∂source/∂φ, which must not be negative."""
        self.residual += source
        self.damping += damping

    @property
    def diagonal(self) -> Array:
        return self.inflow + self.diffusion + self.damping


class Transport:
    """One transported quantity. Several may share a `System`.

    The value on a face is the mean of its edge's ends, moved upwind by `dissipation` times the part of their
    difference that the nodal gradients do not explain: 0 is central, and ½ is about QUICK. It may be given edge by
    edge. With `bounds`, convection keeps a scalar between them.
    """

    def __init__(
        self, system: System, dissipation: Array | float = DISSIPATION, bounds: tuple[float, float] | None = None
    ) -> None:
        self.system, self.dissipation, self.bounds = system, dissipation, bounds
        self.graph: Graph = system.graph
        #: Γ∇φ at the last `balance`, as [component, axis, node].
        self.diffusive_flux = np.zeros((1, self.graph.dim, self.graph.size))

    def balance(self, value: Array, mass_flux: Array, diffusivity: Array, upwinding: Array | float = 0.0) -> Balance:
        """The fluxes between nodes, less φ times each node's net mass outflow.

        So an inlet is the source ṁ(φ_in − φ), and an outlet is none. `upwinding` is the share of first order.
        """
        graph = self.graph
        gamma = graph.mean(diffusivity)
        forward, backward = np.maximum(mass_flux, 0), np.maximum(-mass_flux, 0)
        components = np.atleast_2d(value)
        residual, self.diffusive_flux = np.empty(components.shape), np.empty((len(components), graph.dim, graph.size))
        for row, component in enumerate(components):
            first, second = graph.at_ends(component)
            face, skew, self.diffusive_flux[row] = self._on_faces(first, second, mass_flux > 0, gamma)
            face += upwinding * (np.where(mass_flux > 0, first, second) - face)
            diffused = gamma * graph.conductance * (second - first) + skew
            residual[row] = graph.at_first(diffused - mass_flux * (face - first))
            residual[row] += graph.at_second(mass_flux * (face - second) - diffused)
        conductance, damping = gamma * graph.conductance, np.zeros(graph.size)
        if self.bounds:  # near a bound a face value moves up to three times as fast as the upwind one
            damping = 2 * (graph.at_first(forward * self._steep) + graph.at_second(backward * self._steep))
        return Balance(
            residual.reshape(value.shape),
            graph.at_first(backward) + graph.at_second(forward),
            graph.around(conductance),
            damping,
            -(conductance + backward),
            -(conductance + forward),
        )

    def _on_faces(self, first: Array, second: Array, forward: Mask, gamma: Array) -> tuple[Array, Array, Array]:
        """The value on each face, the skew part of its diffusion, and the nodal Γ∇φ."""
        rise, skew, nodal = self._reconstruct(second - first, gamma)
        face = np.where(forward, first + rise, second - rise)
        if self.bounds:
            (low, high), upwind = self.bounds, np.where(forward, first, second)
            below, above = np.maximum(upwind - low, 0), np.maximum(high - upwind, 0)
            limited = np.clip(face, upwind - np.minimum(below, 2 * above), upwind + np.minimum(above, 2 * below))
            face, self._steep = limited, np.abs(limited - upwind) > np.minimum(below, above)
        return face, skew, nodal

    def _reconstruct(self, step: Array, gamma: Array) -> tuple[Array, Array, Array]:
        """The rise over half of each edge, the skew flux, and the nodal flux.

        Γ∇φ is interpolated rather than ∇φ: in a wall layer φ is far from linear, but its flux is constant.
        """
        graph = self.graph
        nodal = graph.gradient(gamma * step)
        flux = graph.mean(nodal)
        unexplained = step - dot(flux, graph.span) / gamma
        # Against the step it would steepen the field, and where Γ varies fast that is unstable.
        unexplained = np.clip(unexplained, np.minimum(step, 0), np.maximum(step, 0))
        rise = 0.5 * (step - self.dissipation * unexplained)
        return rise, dot(flux, graph.skew), nodal

    def correction(
        self, balance: Balance, inertia: Array | float, fixed: Mask | None = None, reduction: float = 0.1
    ) -> Array:
        """The change over one step in pseudo-time. `inertia` is each node's mass over its time step."""
        graph, upper, lower = self.graph, balance.upper, balance.lower
        diagonal = balance.diagonal + inertia
        if fixed is not None:
            balance.residual[..., fixed] = 0.0
            upper, lower = upper * ~fixed[graph.first], lower * ~fixed[graph.second]
        # Rows of unit diagonal make the linear solver's residual a change of φ, whatever a cell's size.
        scale = 1 / np.maximum(diagonal, 1e-300)
        self.system.assign(np.ones(graph.size), upper * scale[graph.first], lower * scale[graph.second])
        changes = [self.system.solve(row * scale, reduction) for row in np.atleast_2d(balance.residual)]
        change = np.reshape(changes, balance.residual.shape)
        if fixed is not None:
            change[..., fixed] = 0.0
        return change


class PositiveTransport(Transport):
    """For a scalar that spans orders of magnitude. Its logarithm is interpolated, so no face value is negative."""

    def _on_faces(self, first: Array, second: Array, forward: Mask, gamma: Array) -> tuple[Array, Array, Array]:
        step = np.log(second / first)
        rise, skew, nodal = self._reconstruct(step, gamma)
        growth = np.exp(np.clip(rise / (1 + np.square(np.square(step / 2))), -1, 1))  # upwind across a front
        return np.where(forward, first * growth, second / growth), skew * 2 * first * second / (first + second), nodal
