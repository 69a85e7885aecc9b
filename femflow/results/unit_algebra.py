"""Products, powers and conversions of units that are written as text."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from femflow.case.conversion import FACTORS, conversion, unit_registry
from femflow.errors import InputError
from femflow.files.unit_spelling import plain, trap

#: A product that equals one of these, and is longer, is written so.
_SHORT = ("m", "s", "kg", "K", "W", "Pa", "N", "J", "m^2", "m^3", "m/s", "kg/s", "W/m", "W/K", "W/m^2", "W/(m^2*K)")
#: Names and their powers. Anything richer would be arithmetic, which pint evaluates without bound.
_READABLE = re.compile(r"(?:1 */)?(?:(?:[^\W\d]|[°%)])(?:\^-?\d+(?:\.\d+)?(?![\d.]| *\^))?|[ */(]|1(?=/))*")


class Scale(NamedTuple):
    """A number in some unit is number × factor + offset in the SI unit `si`."""

    si: str
    factor: float = 1.0
    offset: float = 0.0


@lru_cache(maxsize=1024)
def scale_of(unit: str) -> Scale:
    """A unit that is in SI already keeps its spelling, and so does one that is unknown, as a user's may be."""
    if not unit:
        return Scale("")
    read = None if unit in ("C", "F") else _read(unit)  # not the coulomb and the farad
    if read is not None:
        zero, one = (unit_registry().Quantity(number, read).to_base_units() for number in (0.0, 1.0))
        factor = float(f"{one.magnitude - zero.magnitude:.15g}")
        if factor == 1 and not zero.magnitude:
            return Scale(unit if one.dimensionality else "")
    for si in FACTORS:  # as an engineer means it: W/mK has no millikelvin
        with suppress(InputError):
            return Scale(si, *conversion(unit, si))
    return Scale(unit) if read is None else Scale(_written(one.units), factor, zero.magnitude)


def alike(first: str, second: str) -> bool:
    """Whether two SI units are of one dimension."""
    if first == second:
        return True
    one, other = _read(first), _read(second)
    return one is not None and other is not None and _dimension(one) == _dimension(other)


@lru_cache(maxsize=1024)
def product(first: str, second: str, power: float) -> str:
    """first × second^power, of SI units."""
    if not second or not power:
        return first
    if not first and power == 1:
        return second
    if first == second and power == -1:
        return ""
    if unknown := [unit for unit in (first, second) if _read(unit) is None]:
        raise InputError(f'"{unknown[0]}" is no known unit, so no other can be formed from it; calculate with .value')
    return _written(_read(first) * _read(second) ** power)


def named(unit: str) -> str:
    """For a message."""
    return unit or "a pure number"


@lru_cache(maxsize=1024)
def _read(unit: str) -> Any:
    """pint's unit, or None."""
    text = plain(unit[:200])
    if not _READABLE.fullmatch(text) or trap(text):
        return None
    try:
        return unit_registry().parse_units(text)
    except Exception:  # pint's parser lets tokenizer, type and assertion errors through
        return None


def _dimension(unit: Any) -> dict[str, float]:
    """Rounded, so that the cube of a cube root is whole again."""
    return {name: round(power, 6) for name, power in unit.dimensionality.items() if round(power, 6)}


def _powers(unit: Any) -> dict[str, float]:
    items = unit_registry().Quantity(1, unit).unit_items()
    return {unit_registry().get_symbol(name): round(power, 9) for name, power in items if round(power, 6)}


def _written(unit: Any) -> str:
    """In the style of a result's own units, such as W/(m^2*K)."""
    if not _dimension(unit):
        return ""
    powers = _powers(unit)
    for short in _SHORT:
        if _dimension(_read(short)) == _dimension(unit) and len(_powers(_read(short))) < len(powers):
            return short
    above, below = (
        [name + (f"^{abs(p):.8g}" if round(abs(p), 6) != 1 else "") for name, p in powers.items() if sign * p > 0]
        for sign in (1, -1)
    )
    divisor = f"/({'*'.join(below)})" if len(below) > 1 else "".join(f"/{name}" for name in below)
    return ("*".join(above) or "1") + divisor
