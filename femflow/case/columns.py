"""A table's columns by the quantities that they hold, and their numbers in SI units."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from femflow.case.heading_units import Stated, stated_unit, unit_in_remark
from femflow.errors import InputError
from femflow.files.table import Column, DataTable
from femflow.files.table_headings import column_key
from femflow.files.unit_spelling import looks_like_unit, plain
from femflow.progress import log

#: The usual headings of each quantity.
NAMES = {
    "position": "position, axial position, axial distance, distance, location, x, z, x-coordinate, y-coordinate, "
    "z-coordinate, arc length, curve length",
    "heat_flux": "heat flux, wall heat flux, surface heat flux, total surface heat flux, flux, q, q'', q\", q″",
    "temperature": "temperature, temp, T, wall temperature, static temperature, T wall, Tw",
    "density": "density, rho, ρ",
    "heat_capacity": "heat capacity, specific heat, specific heat capacity, cp",
    "conductivity": "conductivity, thermal conductivity, therm cond, k, lambda, λ",
    "viscosity": "viscosity, dynamic viscosity, zero shear viscosity, visc, mu, μ, eta, η",
    "expansion": "expansion, thermal expansion, expansion coefficient, thermal expansion coefficient, beta, β",
    "consistency": "consistency, K",
    "pressure": "pressure, absolute pressure, p",
    "mass_flow": "mass flow, mass flow rate, m dot, ṁ",
    "volume_flow": "volume flow, volume flow rate, volumetric flow, volumetric flow rate, V dot",
    "voltage": "voltage, heater voltage",
    "current": "current, heater current",
    "power": "power, heater power",
    "pressure_drop": "pressure drop, dp, Δp, delta p, p drop, pressure loss, pressure difference, "
    "differential pressure",
    "inlet_temperature": "inlet temperature, inlet temp, T in, T inlet",
    "outlet_temperature": "outlet temperature, outlet temp, T out, T outlet, T exit",
}
#: Names that stand for a quantity only together with a unit of it, as in `I [A]`.
_WITH_UNIT = {
    "mass_flow": ("kg/s", "flow, flow rate, m, MFR"),
    "volume_flow": ("m^3/s", "flow, flow rate, Q, V"),
    "voltage": ("V", "V, U"),
    "current": ("A", "I"),
    "power": ("W", "P"),
    "inlet_temperature": ("K", "inlet, Ti, temp in, Tb in, Tf in"),
    "outlet_temperature": ("K", "outlet, To, temp out, Tb out, Tf out"),
}
_NEVER_READ = (
    "Re, Pr, Nu, Reynolds, Prandtl, Nusselt, pH, phi, φ, ν, fraction, concentration, time, velocity, cv, entropy, "
    "enthalpy, electrical, diffusivity, SG, specific gravity, ΔT, dT, delta T, coefficient, h, htc, shear, tension, "
    "torque, speed, fluidity, specific volume, TCR"
)
#: Headings that begin with a quantity's name, and what they mean unless they have its unit.
_LOOK_ALIKES = {
    "heat_flux": (r"q['′]", "the heat per length, not per area"),
    "position": (r"[xzXZ][_ ]?(?:[DLR]|D_?h)", "a position over a diameter or a length, which is a pure number"),
}
#: Properties of the fluid that a solid has too, and the words and subscripts that mark a solid's.
_OF_SOLIDS_TOO = ("density", "heat_capacity", "conductivity", "expansion")
_SOLID = r"(?:nano[ _-]?)?(?:particle|powder)s?|nps?|solid|wall|tube|pipe"
#: The subscripts with which a symbol is not the quantity: a solid's property, a gauge pressure, a pump's power.
_OTHERS_SUBSCRIPTS = {**dict.fromkeys(_OF_SOLIDS_TOO, f"p|s|{_SOLID}"), "pressure": "g|gauge", "power": "p|pump"}
_NEUTRAL = re.compile(r"(?i)(?:[\s_,.(]+(?:measured|meas|mean|average|avg|exp|experimental|value)\)?)+(?![a-z])")
_REMARKS_READ = 100


def _names(quantity: str) -> list[str]:
    """A wall sensor, such as wall_3, has its number in its names."""
    if sensor := re.fullmatch(r"wall_(\d+)", quantity):
        names = ("wall", "wall temperature", "wall temp", "T wall", "T w", "T s")
        return [f"{name} {zero}{sensor[1]}" for zero in ("", "0") for name in names]
    return NAMES[quantity].split(", ")


def _behind(names: Iterable[str], heading: str) -> str | None:
    """What follows the longest of the names with which the heading begins."""
    text = plain(heading[:400])
    for name in sorted(names, key=len, reverse=True):
        pattern = r"[\s_.-]*".join(map(re.escape, column_key(plain(name))))
        # The end of a word, or a capital that begins the next one.
        if found := re.match(rf"(?i:{pattern})(?:(?![^\W_])|(?<=[a-z]{{3}})(?=[A-Z]))", text):
            return text[found.end() :]
    return None


def is_named(column: Column, quantity: str) -> bool:
    """Whether the heading is a name of the quantity, with nothing else but perhaps a unit."""
    if (quantity == "heat_capacity" and column.name == "cP") or belongs_to_another(column, quantity):
        return False
    if quantity in (*_OF_SOLIDS_TOO, "viscosity") and _has_subscript(column, quantity):
        return False
    for text in (column.name, *column.heading.aliases):
        if (rest := _behind(_names(quantity), text)) is not None:
            rest = re.sub(r"^[\s_,:;./-]*(?:in[\s_]+)?", "", _NEUTRAL.sub("", rest)).rstrip("_. ")
            if not rest or rest[0] in "([" or (looks_like_unit(rest) and (len(rest) > 1 or rest.isupper())):
                return text == column.name or not is_subscript(column.name, text)
    return False


def is_subscript(name: str, alias: str) -> bool:
    """T_w is not T in watts."""
    return len(rest := name.removeprefix(alias).strip("_ ")) == 1 and rest.islower() and rest != "m"


def _has_subscript(column: Column, quantity: str) -> bool:
    """The w of `k_w [W/mK]` is no part of the unit. An m is the mean or the mixture, and `mu_P` is in poise."""
    rest = _behind(_names(quantity), column.name) or ""
    return bool(re.fullmatch(r"_[^\W\d_mP]", rest))


def belongs_to_another(column: Column, quantity: str) -> bool:
    """Whether the heading marks the quantity as that of something else, as `k_p` and `particle density` do."""
    if quantity not in _OTHERS_SUBSCRIPTS:
        return False
    names = [*_names(quantity), *(["P"] if quantity == "power" else [])]
    name = "|".join(r"[\s_.-]*".join(map(re.escape, column_key(name))) for name in names)
    behind = rf"(?:{name})[\s_,.(\[-]*(?:of[\s_]+(?:the[\s_]+)?)?(?:{_OTHERS_SUBSCRIPTS[quantity]})(?![^\W_])"
    before = rf"|(?:{_SOLID})['’s]*[\s_.-]*(?:{name})(?![^\W_])" if quantity in _OF_SOLIDS_TOO else ""
    text = plain(column.heading.text[:400])
    # The g of `p [g/cm2]` is a unit.
    return bool(re.match(rf"(?i)(?:{behind}{before})(?!/c?m)", text))


def names_another(column: Column, quantity: str) -> bool:
    """Whether the heading is that of a different quantity, or of this one for something else."""
    if belongs_to_another(column, quantity):
        return True
    others = [*_NEVER_READ.split(", "), *(name for other in NAMES if other != quantity for name in _names(other))]
    words = [name for name in others if len(name) > 3 and re.search(rf"(?i)(?<![a-z]){name}(?![a-z])", column.name)]
    begins = _behind([name for name in others if name not in ("x", "z", "p")], column.name) is not None
    own = _behind(_names(quantity), column.name) is not None and column.name != "cP"
    return (begins or bool(words)) and not own


def find(table: DataTable, quantity: str) -> Column | None:
    """The column that is named for the quantity. Its own name counts before the others."""
    named = [column for column in table if is_named(column, quantity)]
    named = [column for column in named if not re.search(r"\(v, ", column.title)]  # NIST's saturated vapour
    for name in _names(quantity) if len(named) > 1 else ():
        for same in (str, column_key):
            if exact := [column for column in named if same(column.name) == same(name)]:
                return _only(exact, quantity)
    if not named and quantity in _WITH_UNIT:
        unit, names = _WITH_UNIT[quantity]
        keys = [column_key(name) for name in names.split(", ")]
        named = [column for column in table if _answers_to(column, keys) and has_unit_of(column, unit)]
        named = [column for column in named if not belongs_to_another(column, quantity)]
    return _only(named, quantity) if named else None


def _answers_to(column: Column, keys: list[str]) -> bool:
    return any(column_key(name).replace(",", "") in keys for name in (column.name, *column.heading.aliases))


def _only(columns: list[Column], quantity: str) -> Column:
    if len(columns) > 1:
        listed = ", ".join(repr(column.title) for column in columns[:10])
        raise InputError(f"{columns[0].table.path} has {len(columns)} columns of {quantity}, {listed}: keep one")
    return columns[0]


def require(table: DataTable, quantity: str) -> Column:
    """The column that is named for the quantity, or an InputError that lists the headings."""
    if column := find(table, quantity):
        return column
    if quantity in table:
        return table[quantity]
    raise InputError(f"{table.path} has no column {quantity!r}; its columns are {table.titles}. Rename or add one")


def has_unit_of(column: Column, unit: str) -> bool:
    """Whether the column states a unit of the quantity whose SI unit this is."""
    try:
        return stated_unit(_full_heading(column), unit) is not None
    except InputError:
        return False


def _full_heading(column: Column) -> str:
    beside_numbers = "" if column.heading.unit else column.unit
    return column.heading.text + (f" [{beside_numbers}]" if beside_numbers else "")


def unit_of(column: Column, quantity: str, unit: str) -> Stated | None:
    """The unit that the column states. None means SI: nothing in its heading or its file might be another."""
    heading = _full_heading(column)
    try:
        pattern, meaning = _LOOK_ALIKES.get(quantity, (None, ""))
        if pattern and re.fullmatch(pattern, column.name) and not has_unit_of(column, unit):
            raise InputError(f"this usually means {meaning}")
        for place, text in enumerate((heading, *column.heading.below_first)):
            rest = None if text == "cP" else _behind(_names(quantity), text)
            if stated := stated_unit(text if rest is None else rest, unit, named=place > 0 or rest is not None):
                return stated
        for row in column.table.remarks[-_REMARKS_READ:]:
            if declared := unit_in_remark(", ".join(row.cells), unit):
                raise InputError(f"it states no unit, but line {row.line} speaks of {declared}")
    except InputError as error:
        example = f"{_names(quantity)[0]} [{'degC' if unit == 'K' else unit}]"
        where = f'{column.table.path}, column "{column.title}"'
        raise InputError(f'{where}: {error}. Write the heading with its unit in brackets, like "{example}"') from None
    return None


def in_unit(column: Column, quantity: str, unit: str, gaps: bool = False) -> NDArray[np.float64]:
    """The column's numbers in the SI `unit`. With `gaps`, an empty cell is NaN."""
    _, factor, offset = unit_of(column, quantity, unit) or (unit, 1.0, 0.0)
    with np.errstate(over="ignore"):  # each caller has its own bounds
        return column.numbers(gaps=gaps) * factor + offset


def announce(columns: Iterable[tuple[Column, str, str]]) -> None:
    """Log how each column, given with its quantity and SI unit, was understood."""
    readings, path = [], None
    for column, quantity, unit in columns:
        stated, path = unit_of(column, quantity, unit), column.table.path
        readings.append(
            f"{column.title!r} as {quantity} in {stated.spelling if stated else f'{unit} (no unit stated)'}"
        )
    log.info("%s: read %s", path, ", ".join(readings))
