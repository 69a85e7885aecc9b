"""The RNG k-ε model of Yakhot, Orszag, Thangam, Gatski and Speziale (1992), with OpenFOAM's digits."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.physics.turbulence.closure import TurbulentState


class Rng:
    equilibrium_c_mu = 0.0845
    sigma_k = sigma_epsilon = 0.71942
    c1, c2 = 1.42, 1.68
    eta0, beta = 4.38, 0.012

    def c_mu(self, eddies: TurbulentState) -> float:
        return self.equilibrium_c_mu

    def rates(self, eddies: TurbulentState) -> tuple[Array, Array]:
        """(C₁ − R) C_μ η² ε/k and C₂ ε/k, with η = Sk/ε and R = η(1 − η/η₀)/(1 + βη³)."""
        frequency = eddies.epsilon / eddies.k
        eta = eddies.strain_rate / frequency
        r = eta * (1 - eta / self.eta0) / (1 + self.beta * eta * eta * eta)
        return (self.c1 - r) * self.equilibrium_c_mu * np.square(eta) * frequency, self.c2 * frequency
