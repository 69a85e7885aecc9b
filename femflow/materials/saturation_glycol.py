"""Ethylene glycol in water at its bubble point. Shares of glycol are by mass, from 0 to 0.7."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.materials import saturation_water, water

#: By share: A, B and C of log₁₀(p/mmHg) = A − B/(T/°C + C), from MEGlobal's ethylene glycol data sheet (2008).
_ANTOINE = {0.0: (7.966820, 1668.210, 228.000), 0.5: (7.901886, 1691.452, 229.778), 0.7: (7.833380, 1712.369, 231.166)}
_MOLAR_MASS = 0.062068
#: The sheet states no range. The liquid's own properties end at this temperature, so boiling does too.
HOTTEST = 423.15
#: The curve goes on, for the pressures upstream of an outlet.
TEMPERATURES = np.linspace(273.16, HOTTEST + 50, 1000)


def _by_mole(share: Array | float) -> Array | float:
    return share / (share + (1 - share) * _MOLAR_MASS / water.MOLAR_MASS)


def pressure(T: Array, share: float) -> Array:
    """Water's vapour pressure, lowered as the sheet lowers its own water's.

    Between the sheet's mixtures the lowering is linear in the mole fraction, as in Raoult's law.
    """
    sheet = np.array([10 ** (a - b / (T - water.FREEZING + c)) for a, b, c in _ANTOINE.values()])
    known = _by_mole(np.array(list(_ANTOINE)))
    weights = np.array([np.interp(_by_mole(share), known, row) for row in np.eye(len(_ANTOINE))])
    return saturation_water.pressure(T) * (weights @ sheet) / sheet[0]


def boiling_point(at_pressure: float, share: float) -> float | None:
    """None beyond the curve's ends."""
    known = np.log(pressure(TEMPERATURES, share))
    where = np.log(at_pressure)
    return float(np.interp(where, known, TEMPERATURES)) if known[0] <= where <= known[-1] else None


def vapour_density(T: Array, share: float) -> Array:
    """The vapour is steam, a little below water's saturation pressure."""
    return saturation_water.vapour_density(T) * pressure(T, share) / saturation_water.pressure(T)


def surface_tension(T: Array, share: float) -> Array:
    """The mean by mass of water's and the glycol's, which is Jasper's (1972) 50.21 − 0.089 T/°C in mN/m."""
    return (1 - share) * saturation_water.surface_tension(T) + share * (50.21e-3 - 0.089e-3 * (T - water.FREEZING))
