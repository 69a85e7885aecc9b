"""Bubbles in the bulk: their size, their slip and their exchange of heat with the liquid.

The constants are those of OpenFOAM's linearTsub, IshiiZuber and RanzMarshall models.
"""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.materials.liquid import Properties


def diameter(subcooling: Array) -> Array:
    """Anglart, Nylund, Kurul and Podowski (1997): from 1.5 mm at saturation to 0.15 mm at 13.5 K below it."""
    return np.interp(subcooling, [0.0, 13.5], [1.5e-3, 0.15e-3])


def slip_speed(force: Array, diameter: Array, liquid: Properties, surface_tension: Array) -> Array:
    """At which drag balances a force on each unit of the bubble's volume: (ρ_l − ρ_v) g in liquid at rest.

    Ishii and Zuber's drag of one bubble is the larger of C_D = 24 (1 + 0.1 Re^¾)/Re and a distorted bubble's ⅔√Eo.
    Their closed form for the first is up to 12 % off, so one step of Newton's method follows it.
    """
    archimedes = force * liquid.density * diameter**3 / liquid.viscosity**2
    reynolds = 175 / 18 * ((1 + 0.01 * archimedes) ** (4 / 7) - 1)
    inertial = 0.1 * reynolds**0.75
    reynolds -= (reynolds * (1 + inertial) - archimedes / 18) / (1 + 1.75 * inertial)
    distorted = np.sqrt(2 * np.sqrt(force * surface_tension) / liquid.density)
    return np.minimum(reynolds * liquid.viscosity / (liquid.density * diameter), distorted)


def stirring(void: Array, diameter: Array, slip: Array) -> Array:
    """Sato's kinematic viscosity of the bubbles' wakes, 0.6 α d |u_slip|."""
    return 0.6 * void * diameter * slip


def exchange_coefficient(diameter: Array, slip: Array, liquid: Properties) -> Array:
    """6h/d, for each unit of the vapour's volume, with Ranz and Marshall's Nu = 2 + 0.6 Re^½ Pr^⅓."""
    nusselt = 2 + 0.6 * np.sqrt(liquid.density * slip * diameter / liquid.viscosity) * np.cbrt(liquid.prandtl)
    return 6 * nusselt * liquid.conductivity / diameter**2
