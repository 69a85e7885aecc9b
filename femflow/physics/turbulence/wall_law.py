"""The wall law of k-ω SST, as UFL expressions. It blends the viscous sublayer with the logarithmic layer.

The mesh's wall stands for the fluid at a small distance δ, the `offset`, from the real wall. The blending follows the
automatic wall treatment of Vieser, Esch and Menter (2002), and the temperature follows Kader (1981).
"""

from __future__ import annotations

from ufl import dot, exp, ln, sqrt

from femflow.geometry.frames import Expr
from femflow.physics.turbulence.sst_constants import BETA, BETA_STAR, KAPPA

_LOG_LAW = 5.2


def velocity_scale(sliding: Expr, k: Expr, viscosity: Expr, offset: Expr) -> Expr:
    """u*, from the sublayer's shear and from k. It does not vanish where the flow reattaches. `viscosity` is ν."""
    return ((viscosity / offset) ** 2 * dot(sliding, sliding) + BETA_STAR * k**2) ** 0.25


def friction(scale: Expr, viscosity: Expr, offset: Expr) -> Expr:
    """τ/(ρu), in m/s."""
    logarithmic = scale / (ln(1 + scale * offset / viscosity) / KAPPA + _LOG_LAW)
    return ((viscosity / offset) ** 4 + logarithmic**4) ** 0.25


def specific_dissipation(scale: Expr, viscosity: Expr, offset: Expr) -> Expr:
    """ω."""
    return sqrt((6 * viscosity / (BETA[0] * offset**2)) ** 2 + (scale / (BETA_STAR**0.5 * KAPPA * offset)) ** 2)


def thermal_resistance(scale: Expr, viscosity: Expr, offset: Expr, prandtl: Expr) -> Expr:
    """ρ c_p (T_wall − T)/q, in s/m."""
    y = scale * offset / viscosity
    blend = 1e-3 + 0.01 * (prandtl * y) ** 4 / (1 + 5 * prandtl**3 * y)  # the first number keeps 1/blend finite
    logarithmic = 2.12 * ln(1 + y) + (3.85 * prandtl ** (1 / 3) - 1.3) ** 2 + 2.12 * ln(prandtl)
    return (prandtl * y * exp(1e-3 - blend) + logarithmic * exp(-1 / blend)) / scale
