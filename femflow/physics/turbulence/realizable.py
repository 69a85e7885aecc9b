"""The realizable k-ε model of Shih, Liou, Shabbir, Yang and Zhu (1995), with OpenFOAM's digits."""

from __future__ import annotations

import math

import numpy as np

from femflow.arrays import Array
from femflow.physics.turbulence.closure import TurbulentState


class Realizable:
    equilibrium_c_mu = 0.09
    sigma_k, sigma_epsilon = 1.0, 1.2
    a0, c2 = 4.0, 1.9

    def c_mu(self, eddies: TurbulentState) -> Array:
        """1/(A₀ + A_s U* k/ε), with U*² = SᵢⱼSᵢⱼ + ΩᵢⱼΩᵢⱼ and A_s = √6 cos(⅓ arccos(√6 W))."""
        gradient = eddies.velocity_gradient
        strain = (gradient + gradient.transpose(1, 0, 2)) / 2
        strain -= np.eye(3)[..., None] * np.trace(strain) / 3
        square = np.einsum("ijn,ijn->n", strain, strain) + 1e-100
        cube = np.einsum("ijn,ijn->n", np.einsum("ijn,jkn->ikn", strain, strain), strain)
        w = cube / (square * np.sqrt(square))
        a_s = math.sqrt(6) * np.cos(np.arccos(np.clip(math.sqrt(6) * w, -1, 1)) / 3)
        u_star = np.sqrt(np.einsum("ijn,ijn->n", gradient, gradient))
        return 1 / (self.a0 + a_s * u_star * eddies.k / eddies.epsilon)

    def rates(self, eddies: TurbulentState) -> tuple[Array, Array]:
        """C₁S and C₂ ε/(k + √(νε)), with C₁ = max(0.43, η/(η + 5)) and η = Sk/ε."""
        eta = eddies.strain_rate * eddies.k / eddies.epsilon
        gain = np.maximum(0.43, eta / (eta + 5)) * eddies.strain_rate
        return gain, self.c2 * eddies.epsilon / (eddies.k + np.sqrt(eddies.kinematic_viscosity * eddies.epsilon))
