"""The closures of the boiling wall, with the constants that Baniamerian and Mehdipour list."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.case.closures import Closure, Site


def tolubinsky_kostanchuk(site: Site) -> Array:
    """d = min(0.6 mm · exp(−ΔT_sub/45 K), 1.4 mm)."""
    return np.minimum(0.6e-3 * np.exp(-np.clip(site.subcooling / 45, -1, 20)), 1.4e-3)


def lemmert_chawla(site: Site) -> Array:
    """N = (185 ΔT_sup)^1.805, in 1/m²."""
    return (185 * site.superheat) ** 1.805


def cole(site: Site) -> Array:
    """f = √(4g(ρ_l − ρ_v)/(3 d ρ_l))."""
    return np.sqrt(4 * site.gravity * (1 - site.vapour_density / site.liquid_density) / (3 * site.diameter))


@dataclass(frozen=True)
class Nucleation:
    """Each is a function of a `Site`, or a constant. The names are keys of [physics]."""

    departure_diameter: Closure | float = tolubinsky_kostanchuk
    site_density: Closure | float = lemmert_chawla
    departure_frequency: Closure | float = cole
