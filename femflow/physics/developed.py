"""The developed velocity in a tube or between plates, where the shear stress grows linearly from the centre."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.materials.rheology import ShearLaw
from femflow.physics.model import Model
from femflow.physics.terms import buoyancy, flow, rheology

_PLAIN = (
    flow.momentum,
    flow.pressure,
    flow.viscous_stress,
    flow.kinematic_viscosity,
    flow.open_boundary,
    flow.backflow,
)
_KNOWN = {term.function for term in (*_PLAIN, buoyancy.buoyancy, rheology.power_law, rheology.carreau)}


def has_closed_form(model: Model) -> bool:
    """Whether `developed_profile` holds for a momentum equation, given that its walls are still."""
    return all(term.function in _KNOWN for term in model["u"].terms)


def developed_profile(distance: Array, law: ShearLaw | None, revolved: bool, nominal_rate: float) -> Array:
    """u/U at distances from the centre, in units of the half-width a. `nominal_rate` is U/a."""
    power = 2 if revolved else 1
    if law is None or law.time_constant is None:
        exponent = 1 + 1 / (law.index if law else 1)
        return (1 + power / exponent) * (1 - distance**exponent)
    # U/a = ∫ γ̇ s^power ds over the distance s = τ(γ̇)/τ_wall, which fixes the shear rate at the wall.
    share = np.linspace(0, 1, 20_001) ** 3
    wall_rate = (power + 2) * nominal_rate
    for _ in range(100):
        rate = wall_rate * share
        s = share * law.factor(rate) / law.factor(wall_rate)
        change = nominal_rate / np.trapezoid(rate * s**power, s)
        if abs(change - 1) < 1e-12:
            break
        wall_rate *= change
    drop = np.concatenate([[0.0], np.cumsum(np.diff(s) * (rate[1:] + rate[:-1]) / 2)])
    return np.interp(distance, s, drop[-1] - drop) / nominal_rate
