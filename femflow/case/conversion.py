"""From one unit to another. Common units are tabulated, because loading pint takes longer than a solve."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import Any

from femflow.errors import InputError
from femflow.files.unit_spelling import is_symbol, plain, products, trap

# SI unit -> other units and their factors. Spaces, brackets and product signs do not matter in a match.
FACTORS: dict[str, dict[str, float]] = {
    "": {"%": 1e-2, "percent": 1e-2, "ppm": 1e-6},
    "m": {"cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9, "in": 0.0254},
    "K": {"kelvin": 1},
    "s": {"ms": 1e-3, "min": 60},
    "m/s": {"cm/s": 1e-2, "mm/s": 1e-3},
    "m/s^2": {},
    "V": {"mV": 1e-3},
    "A": {"mA": 1e-3},
    "T": {"tesla": 1, "mT": 1e-3, "uT": 1e-6, "μT": 1e-6},
    "S/m": {"S/cm": 100, "mS/cm": 0.1, "uS/cm": 1e-4, "μS/cm": 1e-4, "mS/m": 1e-3, "MS/m": 1e6, "1/(ohm m)": 1},
    "kg/s": {"g/s": 1e-3, "kg/min": 1 / 60, "g/min": 1e-3 / 60, "kg/h": 1 / 3600},
    "m^3/s": {"L/s": 1e-3, "L/min": 1e-3 / 60, "L/h": 1e-3 / 3600, "mL/min": 1e-6 / 60, "m^3/h": 1 / 3600},
    "Pa": {"kPa": 1e3, "MPa": 1e6, "bar": 1e5, "mbar": 1e2, "atm": 101325},
    "W": {"mW": 1e-3, "kW": 1e3, "MW": 1e6},
    "W/m^2": {"kW/m^2": 1e3, "MW/m^2": 1e6, "W/cm^2": 1e4},
    "W/m^3": {"kW/m^3": 1e3, "MW/m^3": 1e6, "W/cm^3": 1e6},
    "W/(m^2 K)": {"W/m^2/K": 1, "kW/(m^2 K)": 1e3},
    "W/(m K)": {"W/m/K": 1},
    "J/(kg K)": {"J/kg/K": 1, "kJ/(kg K)": 1e3, "kJ/kg/K": 1e3},
    "kg/m^3": {"g/cm^3": 1e3, "Mg/m^3": 1e3},
    "Pa s": {"mPa s": 1e-3, "cP": 1e-3, "kg/(m s)": 1},
    "Pa s^n": {"mPa s^n": 1e-3, "Pa s": 1, "mPa s": 1e-3},
}
_WATER_COLUMNS = {"mmH2O": "0.1 * cmH2O", "inH2O": "2.54 * cmH2O"}
_CELSIUS = {"degC", "°C", "C", "celsius", "Celsius"}
# Names with one-digit powers. Anything richer would be arithmetic, which pint evaluates without bound.
_PLAIN_UNIT = re.compile(r"(?:1 */)?(?:(?:[^\W\d]|°|(?<=H)2(?=O))(?:\^-?\d(?![\d^]))?|[ */()])+")
# Beyond the usual symbols pint puts any prefix on any unit, so that many a slip of the finger is a unit to it.
_USUAL_PREFIXES = {"", "pico", "nano", "micro", "milli", "centi", "deci", "deca", "hecto", "kilo", "mega", "giga"}


@lru_cache(maxsize=1024)
def conversion(given: str, unit: str, slashes_lost: bool = False) -> tuple[float, float]:
    """The factor and the offset that turn a number in `given` into one in the SI `unit`.

    With `slashes_lost`, `kW_m2` is kW/m^2 where the quantity calls for that.
    """
    spelling = _squeezed(given)
    if unit == "K" and spelling in _CELSIUS:
        return 1.0, 273.15
    for known, factor in {unit: 1, **FACTORS.get(unit, {})}.items():
        if spelling and spelling == _squeezed(known):
            return factor, 0.0
    if not unit:
        raise InputError(f'this is a pure number, so "{given[:40]}" does not belong; write the number alone')
    if problem := trap(given):
        raise InputError(f'"{given[:40]}" is unclear: {problem}')
    if unit == "Pa s^n":
        return conversion(re.sub(r"\^?[nⁿ](?=[)\]\s]*(?:$|/))", "", given), "Pa s", slashes_lost)
    if unit == "Pa s" and re.fullmatch(r"M[Pp]a[sS]", spelling):
        raise InputError(f'"{given[:40]}" is unclear: M is mega; write mPa s for millipascal seconds')
    return _as_spelt(given, unit, slashes_lost) or through_pint(given, unit)


def _squeezed(unit: str) -> str:
    return re.sub(r"[\s()*.^]|(?<=[a-zA-Z])-(?=[a-zA-Z])", "", plain(unit[:200]))


def _as_spelt(given: str, unit: str, slashes_lost: bool) -> tuple[float, float] | None:
    """The value by the reading of the fewest symbols that is a unit of this quantity."""
    found: dict[int, dict[tuple[float, float], str]] = {}
    for factors in products(given, slashes_lost):
        text = " ".join(symbol + (f"^{power}" if power != 1 else "") for symbol, power in factors)
        # No liquid's viscosity is in megapascal seconds.
        if not (unit == "Pa s" and "MPa" in text) and (scale := _scale(text, unit)):
            found.setdefault(len(factors), {})[scale] = text
    if not found:
        return None
    readings = found[min(found)]
    if len(readings) > 1:
        raise InputError(f'"{given[:40]}" may be {" or ".join(readings.values())}; write the one that is meant')
    return next(iter(readings))


def through_pint(given: str, unit: str) -> tuple[float, float]:
    """The same as `conversion`, for any unit that pint knows, in pint's own grammar."""
    text = re.sub(r"(?<=[a-zA-Z])(-?\d)(?!O)", r"^\1", re.sub(r"\s*\^\s*", "^", plain(given).replace(".", "*")))
    readable = len(text) <= 60 and _PLAIN_UNIT.fullmatch(text) and all(map(_is_meant, re.findall(r"[^\W\d]\w*", text)))
    if not readable or not (scale := _scale(text, unit)):
        choices = ", ".join([unit, *(["degC"] if unit == "K" else FACTORS.get(unit, {}))])
        raise InputError(f'"{given[:40]}" is not a unit of this quantity; use for example {choices}')
    return scale


def _is_meant(word: str) -> bool:
    """Whether pint reads the word as a unit with a dimension and a usual prefix: `deg` would be the number π/180."""
    if is_symbol(word):
        return True
    readings = unit_registry().parse_unit_name(word)
    return (
        bool(readings) and readings[0][0] in _USUAL_PREFIXES and not unit_registry().Unit(readings[0][1]).dimensionless
    )


@lru_cache(maxsize=1024)
def _scale(text: str, unit: str) -> tuple[float, float] | None:
    registry = unit_registry()
    try:
        source = registry.parse_units(text)
        zero, one = (registry.Quantity(x, source) for x in (0.0, 1.0))
        return float(f"{(one - zero).to(unit).magnitude:.15g}"), float(zero.to(unit).magnitude)
    except Exception:  # pint's parser lets tokenizer, type and assertion errors through
        return None


@cache
def unit_registry() -> Any:
    """pint's registry, which is loaded when it is first needed."""
    import pint

    registry: Any = pint.UnitRegistry()
    for name, definition in _WATER_COLUMNS.items():
        if name not in registry:  # as in pint 0.24
            registry.define(f"{name} = {definition}")
    return registry
