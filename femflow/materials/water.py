"""Liquid water, as a fit to the IAPWS formulations that needs no CoolProp.

The fit has two variables: the stretched temperature, and the saturation temperature, which stands for the
pressure. `python -m femflow.materials.water_fit` writes its coefficients.
"""

import tomllib
from functools import cache, lru_cache
from math import log
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from femflow.materials.curves import Fit, Stretch
from femflow.materials.liquid import Liquid, Properties, molecule_diameter

SOURCE = "fit to IAPWS-95, with the IAPWS 2008 viscosity and 2011 conductivity, as CoolProp computes them"
COEFFICIENTS = Path(__file__).with_name("water.toml")
PRESSURES = (1e3, 16.5e6)
FREEZING = 273.15
MOLAR_MASS = 0.018015268
MOLECULE_DIAMETER = molecule_diameter(MOLAR_MASS, 998.21)
CRITICAL = 647.096
SUPERCOOLED = 263.15
#: The saturation temperatures at the ends of PRESSURES, rounded outwards.
SATURATION = Stretch((280.0, 623.1), (-1000.0, 700.0))


def scaled_pressure(pressure: float) -> float:
    """Maps PRESSURES onto [−1, 1], logarithmically."""
    return 2 * log(pressure / PRESSURES[0]) / log(PRESSURES[1] / PRESSURES[0]) - 1


def stretch(saturation: float) -> Stretch:
    """Reaches past boiling as superheated liquid: 84 K at 1 atm, and less as the spinodal comes nearer."""
    gap = CRITICAL - saturation
    highest = saturation + 0.1 * gap + 0.00075 * gap**2
    return Stretch((SUPERCOOLED, highest), (200.0, highest + 0.3 * gap))


@cache
def _coefficients() -> dict[str, Any]:
    return tomllib.loads(COEFFICIENTS.read_text(encoding="utf-8"))


def saturation_temperature(pressure: float) -> float:
    return float(chebyshev.chebval(scaled_pressure(pressure), _coefficients()["saturation_temperature"]))


@lru_cache(maxsize=64)
def water(pressure: float = 101325.0) -> Liquid:
    """Water at an absolute pressure within PRESSURES."""
    saturation = saturation_temperature(pressure)
    variable = stretch(saturation)
    curves: dict[str, Any] = {}
    for name in Properties._fields:
        series = chebyshev.chebval(SATURATION(saturation), np.array(_coefficients()[name]))
        powers = tuple(chebyshev.cheb2poly(series).tolist())
        valid = (FREEZING, variable.span[1])
        curves[name] = Fit(variable, powers, name="water", valid=valid, limits=variable.span)
    return Liquid(
        **curves,
        name="water",
        family="water",
        source=SOURCE,
        saturation_temperature=saturation,
        freezing_temperature=FREEZING,
        molecule_diameter=MOLECULE_DIAMETER,
    )
