"""Base fluids by name."""

import re
from dataclasses import replace

from femflow.errors import InputError
from femflow.files.digits import western
from femflow.materials import water
from femflow.materials.catalogue import spelling
from femflow.materials.composition import Composition, read_composition
from femflow.materials.coolprop import cached_gas, cached_liquid, lowest_gas_temperature
from femflow.materials.curves import Constant
from femflow.materials.fractions import ROOM_TEMPERATURE
from femflow.materials.glycols import glycol_solution, pure_glycol
from femflow.materials.liquid import Liquid
from femflow.materials.ranges import PLAUSIBLE
from femflow.materials.rheology import ShearLaw

#: Per cent by mass: the power law's index, and its consistency in Pa sⁿ.
CMC = {0.1: (0.91, 0.006319), 0.2: (0.85, 0.01754), 0.3: (0.81, 0.03136)}
CMC_SOURCE = "Lin, Zheng and Zhang 2014, through a later paper's table; the thermal properties are water's"
_CMC_DOUBT = (
    "The consistency of CMC 0.2 % is 0.01754 Pa s^n here, but the source table is damaged and may read 0.01496; "
    "give your own in [fluid.rheology]."
)
#: In pascal. Less than this is a pressure in bar or in kilopascal without its unit.
_LOWEST_PRESSURE = 1e3
_GAS = re.compile(r"(?<![a-z])(?:gas|gaseous|vapou?r|dry)(?![a-z])", re.IGNORECASE)
_LIQUID = re.compile(r"(?<![a-z])liquid(?![a-z])", re.IGNORECASE)


def find_base(name: str, pressure: float, T: float = ROOM_TEMPERATURE) -> Liquid:
    """The base fluid of this name at this absolute pressure, in the phase that the name or else T gives it."""
    text = western(name).strip()
    if spelling(text) in ("steam", "superheatedsteam"):
        text = "water vapour"
    if _GAS.search(text) or spelling(text) == "air":
        return _gas(_GAS.sub("", text), pressure)
    if _LIQUID.search(text) or read_composition(text):
        return find_liquid(text, pressure)
    boils = lowest_gas_temperature(text, pressure)
    return cached_liquid(text, pressure) if boils is None else _by_temperature(text, pressure, T, boils)


def _by_temperature(name: str, pressure: float, T: float, boils: float) -> Liquid:
    """The phase at this temperature, with a warning where the phase may come from a forgotten pressure,
    or from Celsius without its unit.
    """
    coldest = PLAUSIBLE[0]
    if boils == 0 or max(boils, coldest) <= T:
        gas = _gas(name, pressure)
        doubt = (
            f"{gas.name} is taken as a gas, which it is above {boils:.5g} K at {pressure:.6g} Pa. If that is meant, "
            f'write fluid.base = "{gas.name} vapour"; for the liquid, raise physics.pressure or lower the temperature.'
        )
        return replace(gas, doubt=doubt) if boils > coldest else gas
    liquid = cached_liquid(name, pressure)
    doubt = (
        f"{liquid.name} is taken as a liquid, because the case is at {T:g} K. If that is meant, write fluid.base = "
        f'"liquid {liquid.name}"; if Celsius is meant, write "{T:g} degC".'
    )
    return replace(liquid, doubt=doubt) if coldest > T else liquid


def find_liquid(name: str, pressure: float) -> Liquid:
    """The liquid of this name at this absolute pressure. A refusal says what to write instead."""
    text = western(name).strip()
    given = read_composition(text)
    if given is None:
        return cached_liquid(_LIQUID.sub("", text).strip(" -_,"), pressure)
    if given.solute is None or given.percent == 0:
        return _water(pressure)
    if given.solute == "CMC":
        return _cmc(given, pressure)
    return pure_glycol(given.solute, pressure) if given.percent == 100 else glycol_solution(given, pressure)


def _gas(name: str, pressure: float) -> Liquid:
    if pressure < _LOWEST_PRESSURE:
        raise InputError(
            f"physics.pressure = {pressure:g} Pa is below the {_LOWEST_PRESSURE:g} Pa from which gases are built in. "
            f'That pressure is absolute, and a bare number is in pascal: write for example "{pressure:g} bar"'
        )
    return cached_gas(name.strip(" -_,"), pressure)


def _water(pressure: float) -> Liquid:
    if water.PRESSURES[0] <= pressure <= water.PRESSURES[1]:
        return water.water(pressure)
    if pressure < water.PRESSURES[0]:
        raise InputError(
            f"water is no liquid at physics.pressure = {pressure:g} Pa. That pressure is absolute, and a bare number "
            f'is in pascal: write for example "{max(pressure, 1):g} bar"'
        )
    return replace(cached_liquid("Water", pressure), name="water", family="water")


def _cmc(given: Composition, pressure: float) -> Liquid:
    percent = given.percent
    if percent not in CMC or given.basis not in (None, "mass"):
        known = ", ".join(f'"CMC {share} %"' for share in CMC)
        raise InputError(f'there are data for {known}, by mass; for others write base = "water" and a [fluid.rheology]')
    index, consistency = CMC[percent]
    name = f"CMC {percent:g} %"
    doubt = _CMC_DOUBT if percent == 0.2 else None
    law = ShearLaw(index), Constant(consistency, name=name, doubt=doubt)
    description = f"{percent:g} % CMC in water by mass"
    return replace(_water(pressure), name=name, description=description, source=CMC_SOURCE, non_newtonian=law)
