"""Saturated water, from the IAPWS auxiliary equations (Wagner and Pruss 1993). A test holds them to CoolProp."""

import numpy as np

from femflow.arrays import Array
from femflow.materials.water import CRITICAL

type Series = dict[float, float]

_PRESSURE, _DENSITY = 22.064e6, 322.0  # at the critical point
#: Each series gives the coefficient of each power of τ = 1 − T/T_c.
_LOG_PRESSURE = {1: -7.85951783, 1.5: 1.84408259, 3: -11.7866497, 3.5: 22.6807411, 4: -15.9618719, 7.5: 1.80122502}
_LIQUID = {0: 1, 1 / 3: 1.99274064, 2 / 3: 1.09965342, 5 / 3: -0.510839303, 16 / 3: -1.75493479}
_LIQUID |= {43 / 3: -45.5170352, 110 / 3: -6.7469445e5}
_LOG_VAPOUR = {2 / 6: -2.0315024, 4 / 6: -2.6830294, 8 / 6: -5.38626492, 18 / 6: -17.2991605}
_LOG_VAPOUR |= {37 / 6: -44.7586581, 71 / 6: -63.9201063}


def _sum(series: Series, T: Array) -> Array:
    return np.sum([coefficient * (1 - T / CRITICAL) ** power for power, coefficient in series.items()], axis=0)


def pressure(T: Array) -> Array:
    return _PRESSURE * np.exp(CRITICAL / T * _sum(_LOG_PRESSURE, T))


def liquid_density(T: Array) -> Array:
    return _DENSITY * _sum(_LIQUID, T)


def vapour_density(T: Array) -> Array:
    return _DENSITY * np.exp(_sum(_LOG_VAPOUR, T))


def latent_heat(T: Array) -> Array:
    """Clapeyron's T (1/ρ_v − 1/ρ_l) dp/dT."""
    slope = (pressure(T + 1e-3) - pressure(T - 1e-3)) / 2e-3
    return T * slope * (1 / vapour_density(T) - 1 / liquid_density(T))


def surface_tension(T: Array) -> Array:
    """0.2358 τ^1.256 (1 − 0.625 τ) N/m."""
    return 0.2358 * _sum({1.256: 1, 2.256: -0.625}, T)
