"""The RPI partition of a wall's heat flux: q = q_F + q_Q + q_E."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from femflow.arrays import Array
from femflow.case.closures import Site, evaluate
from femflow.materials.liquid import Properties
from femflow.materials.saturation import Saturated
from femflow.physics.boiling.nucleation import Nucleation

#: The y⁺ of the liquid that quenches the wall.
QUENCHING_Y_PLUS = 250.0
#: The share of a bubble's period in which the wall waits for the next.
_WAITING = 0.8


class Partition(NamedTuple):
    """Heat fluxes into the fluid."""

    convective: Array
    quenching: Array
    evaporative: Array


class Layer(NamedTuple):
    """The liquid beside each point of a wall."""

    #: The single-phase coefficient, and the temperature that it refers to.
    coefficient: Array
    temperature: Array
    #: At `QUENCHING_Y_PLUS`.
    quenching_temperature: Array
    liquid: Properties
    saturated: Saturated


def partition(wall: Array, layer: Layer, gravity: float, nucleation: Nucleation) -> Partition:
    """At these wall temperatures, all above saturation. Bubbles influence the share Ω = min(πd²N, 1) of the wall."""
    liquid, saturated = layer.liquid, layer.saturated
    superheat, subcooling = wall - saturated.temperature, saturated.temperature - layer.quenching_temperature
    site = Site(superheat, subcooling, liquid.density, saturated.vapour_density, saturated.surface_tension, gravity)
    site = site._replace(diameter=evaluate(nucleation.departure_diameter, site))
    sites, frequency = evaluate(nucleation.site_density, site), evaluate(nucleation.departure_frequency, site)
    influence = np.minimum(math.pi * site.diameter**2 * sites, 1)
    convective = layer.coefficient * (wall - layer.temperature)
    quenching = quenching_coefficient(liquid, frequency) * (wall - layer.quenching_temperature)
    # In a fast flow quenching would pass less than the convection that it displaces, and a hotter wall less heat.
    return Partition(
        convective * (1 - influence),
        np.maximum(quenching, convective) * influence,
        saturated.vapour_density * math.pi / 6 * site.diameter**3 * sites * frequency * saturated.latent_heat,
    )


def quenching_coefficient(liquid: Properties, frequency: Array) -> Array:
    """Mikic and Rohsenow's (2/√π) f √(t_w k ρ c_p), with t_w = 0.8/f."""
    return 2 * np.sqrt(_WAITING * frequency * liquid.conductivity * liquid.density * liquid.heat_capacity / math.pi)


def critical_heat_flux(liquid_density: Array, saturated: Saturated, gravity: float) -> Array:
    """Zuber's (π/24) h_fg √ρ_v (σ g (ρ_l − ρ_v))^¼, of a saturated pool. Subcooling and flow raise it."""
    lift = saturated.surface_tension * gravity * (liquid_density - saturated.vapour_density)
    return math.pi / 24 * saturated.latent_heat * np.sqrt(saturated.vapour_density) * lift**0.25
