"""The step that sets the liquid's temperature, the void and the mixture's properties.

The unknowns are the mixture's enthalpy h and the vapour's share x of the mass. The vapour is saturated at the
local pressure, and the liquid holds the rest: h = x h_v + (1 − x) h_l.
"""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.materials.coolant import Coolant
from femflow.materials.liquid import Properties as LiquidProperties
from femflow.materials.saturation import Saturation
from femflow.physics.boiling import bubbles
from femflow.solvers.finite_volume.properties import Properties
from femflow.solvers.finite_volume.state import State

#: The name of x among the state's unknowns.
QUALITY = "vapour_mass_fraction"
#: The pressure that sets saturation is at least this share of the outlet's. It acts on early iterates.
LOWEST_PRESSURE = 0.5


class Mixture:
    """`at_rest` is the absolute pressure at each node without any flow, and `outlet` that at the outlet.

    `bubble_scale` is the size of the fluid's bubbles over water's.
    """

    def __init__(
        self, single: Properties, saturation: Saturation, at_rest: Array, outlet: float, bubble_scale: float
    ) -> None:
        self.single, self.saturation, self.at_rest = single, saturation, at_rest
        self._bubble_scale = bubble_scale
        self._lowest = LOWEST_PRESSURE * outlet
        self._enthalpies = _saturated_enthalpy(single.coolant, saturation.table.temperature, single.reference)
        self.saturated = saturation(at_rest)
        self.liquid = LiquidProperties(*np.ones((4, len(at_rest))))
        self.void, self.vapour_enthalpy, self.liquid_enthalpy = np.zeros((3, len(at_rest)))

    def __call__(self, state: State) -> dict[str, float]:
        quality = state.unknowns[QUALITY]
        np.clip(quality, 0, self.quality_at(0.999), out=quality)  # the acceleration knows no bounds
        self.saturated = self.saturation(np.maximum(self.at_rest + state.pressure, self._lowest))
        self.vapour_enthalpy = self.boiling_enthalpy(self.saturated.temperature) + self.saturated.latent_heat
        self.liquid_enthalpy = (state.enthalpy - quality * self.vapour_enthalpy) / (1 - quality)
        mixed, state.enthalpy = state.enthalpy, self.liquid_enthalpy
        self.single(state)
        state.enthalpy = mixed
        self.liquid = LiquidProperties(*(getattr(state, name).copy() for name in LiquidProperties._fields))

        # Viscosity and conductivity fall with the density, so y⁺ and the Prandtl number stay the liquid's.
        lightening = 1 / (1 + quality * (self.liquid.density / self.saturated.vapour_density - 1))
        for values in (state.density, state.viscosity, state.conductivity):
            values *= lightening
        self.void = quality * state.density / self.saturated.vapour_density
        if self.single.gravity is not None:
            state.body_force += np.outer(self.single.gravity, state.density - self.liquid.density)
        return {}

    def boiling_enthalpy(self, temperature: Array) -> Array:
        """Of the liquid at this saturation temperature."""
        return np.interp(temperature, self.saturation.table.temperature, self._enthalpies)

    def bubble_diameter(self, temperature: Array) -> Array:
        """In liquid of this temperature."""
        return self._bubble_scale * bubbles.diameter(self.saturated.temperature - temperature)

    def quality_at(self, void: Array | float) -> Array:
        vapour = void * self.saturated.vapour_density
        return vapour / (vapour + (1 - void) * self.liquid.density)


def _saturated_enthalpy(coolant: Coolant, temperature: Array, reference: float) -> Array:
    """Past the coolant's limits its heat capacity keeps its last value, as in `Coolant.temperature_at`."""
    inside = np.clip(temperature, *coolant.limits)
    return coolant.enthalpy(inside, reference) + coolant.heat_capacity(inside) * (temperature - inside)
