"""What a k-ε model supplies to

∇·(ρu k) = ∇·((μ + μ_t/σ_k)∇k) + μ_t S² − ρε
∇·(ρu ε) = ∇·((μ + μ_t/σ_ε)∇ε) + ρε (gain − loss),     μ_t = ρ C_μ k²/ε.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from femflow.arrays import Array


@dataclass
class TurbulentState:
    """The local state of the turbulence."""

    k: Array
    epsilon: Array
    kinematic_viscosity: Array
    #: (∇u)ᵢⱼ = ∂uᵢ/∂xⱼ, as [3, 3, node].
    velocity_gradient: Array
    #: S = √(2 SᵢⱼSᵢⱼ).
    strain_rate: Array


class Closure(Protocol):
    sigma_k: float
    sigma_epsilon: float
    #: C_μ in a logarithmic layer, for the wall functions.
    equilibrium_c_mu: float

    def c_mu(self, eddies: TurbulentState) -> Array | float: ...

    def rates(self, eddies: TurbulentState) -> tuple[Array, Array]:
        """The gain and the loss of ε, in 1/s. Neither is negative."""
