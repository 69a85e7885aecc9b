"""Buoyant cavities in the units of their Rayleigh and Prandtl numbers."""

import numpy as np

import femflow as ff


def cavity(rayleigh, tilt=90, length=1, prandtl=0.71, **changes):
    """A hot and a cold side of this length face each other at a distance of 1. At a tilt of 0° the hot one is down."""
    weight, angle = rayleigh * prandtl / 1e-3, np.radians(tilt)
    case = ff.Case(
        geometry=ff.Cavity(width=1, height=length),
        fluid={"density": 1, "viscosity": prandtl, "conductivity": 1, "heat_capacity": 1, "expansion": 1e-3},
        boundary={"left": {"type": "wall", "temperature": 301}, "right": {"type": "wall", "temperature": 300}},
        physics={"gravity": [-weight * np.cos(angle), -weight * np.sin(angle)]},
    )
    return case.updated({key.replace("__", "."): value for key, value in changes.items()})
