"""Scalable wall functions: the logarithmic laws, never read below the edge of the viscous sublayer.

The velocity scale is u* = C_μ^¼ √k, so nothing vanishes where the flow separates.
"""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array

KAPPA, INTERCEPT = 0.41, 5.2
#: Where the logarithmic law meets u⁺ = y⁺.
SUBLAYER_EDGE = 11.06
#: The usual upper end of the wall functions' range.
HIGHEST_Y_PLUS = 300.0
#: The value that goes with Jayatilleke's function in Launder and Spalding (1974).
TURBULENT_PRANDTL = 0.9
#: Below it conduction reaches into the logarithmic layer, and Jayatilleke's function fails.
LOWEST_PRANDTL = 0.5


def velocity_plus(y_plus: Array) -> Array:
    """u⁺ = ln(y⁺)/κ + B."""
    return np.log(np.maximum(y_plus, SUBLAYER_EDGE)) / KAPPA + INTERCEPT


def sublayer_resistance(prandtl: Array) -> Array:
    """Jayatilleke's P = 9.24 (σ^¾ − 1)(1 + 0.28 e^(−0.007σ)), with σ = Pr/Pr_t."""
    ratio = prandtl / TURBULENT_PRANDTL
    return 9.24 * (ratio**0.75 - 1) * (1 + 0.28 * np.exp(-0.007 * ratio))


def temperature_plus(y_plus: Array, prandtl: Array) -> Array:
    """T⁺ = Pr_t (u⁺ + P). The floor keeps it positive far below `LOWEST_PRANDTL`."""
    return np.maximum(TURBULENT_PRANDTL * (velocity_plus(y_plus) + sublayer_resistance(prandtl)), 1.0)


def viscosity_factor(viscosity_ratio: Array) -> Array:
    """Sieder and Tate's (1936) factor (μ/μ_wall)^0.14 on a liquid's heat transfer coefficient."""
    return viscosity_ratio**0.14


def dissipation(velocity_scale: Array, distance: Array) -> Array:
    """ε = u*³/(κy)."""
    return velocity_scale**3 / (KAPPA * distance)
