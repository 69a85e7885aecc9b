"""The coolant's properties as fields.

Each property is evaluated at the temperature's own nodes and interpolated in the same space. That keeps the
order of the method, and it keeps the fluid out of the compiled forms: one compilation serves every model.
"""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.materials.coolant import Coolant

PROPERTIES = ("density", "viscosity", "conductivity", "heat_capacity", "enthalpy", "buoyant_density")
#: Those that follow the temperature even in a fluid of constant properties.
ALWAYS_VARYING = ("enthalpy", "buoyant_density")
_STEP = 1e-3  # K


def nodal_properties(
    coolant: Coolant, reference: float, rise: Array, strength: float = 1.0, buoyant: bool = True
) -> dict[str, Array | float]:
    """The properties at `reference + rise`.

    Past the coolant's limits they keep their last value, so that a wild iterate does no harm. At strength 0
    they are those at the reference temperature, for continuation.
    """
    if coolant.constant:
        values = coolant.properties(reference)
        enthalpy = values.heat_capacity * rise
    else:
        temperature = reference + strength * rise
        held = np.clip(temperature, *coolant.limits)
        values = coolant.properties(held)
        enthalpy = coolant.enthalpy(held, reference) + values.heat_capacity * (temperature - held)
        enthalpy = enthalpy / strength if strength else values.heat_capacity * rise
    excess = coolant.buoyant_density(np.clip(reference + rise, *_reach(coolant)), reference) if buoyant else 0.0
    return values._asdict() | {"enthalpy": enthalpy, "buoyant_density": excess}


def nodal_slopes(
    coolant: Coolant, reference: float, rise: Array, strength: float = 1.0, buoyant: bool = True
) -> dict[str, Array | float]:
    """The derivatives of `nodal_properties` by the temperature."""
    low, high = (nodal_properties(coolant, reference, rise + step, strength, buoyant) for step in (-_STEP, _STEP))
    return {name: (high[name] - low[name]) / (2 * _STEP) for name in PROPERTIES}


def _reach(coolant: Coolant) -> tuple[float, float]:
    """Boussinesq's straight line needs no limits."""
    return (-np.inf, np.inf) if coolant.constant else coolant.limits
