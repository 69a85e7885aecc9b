"""Which column of a table of measured nanofluids holds what."""

from __future__ import annotations

import re

from femflow.case.columns import belongs_to_another, find, is_named, is_subscript
from femflow.errors import InputError
from femflow.files.table import Column, DataTable
from femflow.files.unit_spelling import plain

#: The measured properties, with their SI units.
UNITS = {"conductivity": "W/(m K)", "viscosity": "Pa s"}

# The patterns match a name in lower case, without spaces and punctuation.
_SYMBOLS = {"conductivity": "(?:(?:thermal)?conductivity|k|λ)", "viscosity": "(?:(?:dynamic)?viscosity|mu|μ|eta|η)"}
_MIXTURE, _BASE = "(?:nf|nanofluid|eff|effective|measured|exp)", "(?:b?f|base(?:fluid)?|0)"
_PATTERNS = {
    "material": "(?:nano)?particles?(?:material|type)?|material",
    "base": "(?:base)?(?:fluid|liquid)|base",
    "diameter": "(?:(?:nano)?particle)?(?:diameter|size)|dp?",
    "length": "(?:(?:nano)?particle)?length",
}
for _kind, _symbol in _SYMBOLS.items():
    _PATTERNS |= {
        _kind: f"{_symbol}{_MIXTURE}?|{_MIXTURE}{_symbol}",
        f"base_{_kind}": f"{_symbol}{_BASE}|{_BASE}{_symbol}",
        f"{_kind}_ratio": f"{_symbol}(?:ratio|r|rel)|relative{_symbol}|{_symbol}{_MIXTURE}?/{_symbol}{_BASE}",
    }

_BASES = {"volume_fraction": {"volume", "volumetric", "vol", "v"}, "mass_fraction": {"mass", "weight", "wt", "w"}}
_PHI = {"phi", "φ"}
_AMOUNT = {"fraction", "concentration", "conc", "loading", "%", *_PHI}
_FILLERS = {"particle", "particles", "nanoparticle", "solid", "of", "by", "in"}


def find_columns(table: DataTable) -> dict[str, Column]:
    """The columns that are used, by what they hold. A ratio displaces absolute values, and volume displaces mass."""
    roles = [(_role(column), column) for column in table]
    found = {role: _only(role, [column for own, column in roles if own == role]) for role in (*_PATTERNS, *_BASES)}
    found["temperature"] = find(table, "temperature")
    for kind in UNITS:
        if found[f"{kind}_ratio"] or not found[kind]:
            found[kind] = found[f"base_{kind}"] = None
    if found["volume_fraction"]:
        found["mass_fraction"] = None
    elif not found["mass_fraction"] and (unclear := dict(roles).get("either")):
        raise InputError(
            f"{table.path}: the column {unclear.title!r} may be by volume or by mass. "
            'Rename it, as in "volume fraction [%]" or "mass fraction [%]"'
        )
    if not any(found[kind] or found[f"{kind}_ratio"] for kind in UNITS):
        raise InputError(
            f"{table.path} has no column of measurements; its columns are {table.titles}. "
            'Name one "k_ratio", "mu_ratio", "conductivity [W/(m K)]" or "viscosity [mPa s]"'
        )
    return {role: column for role, column in found.items() if column}


def in_per_cent(column: Column) -> bool:
    """Whether the heading, or the text beside the numbers, has a per cent sign."""
    return "%" in _words(column)


def _role(column: Column) -> str | None:
    """What the column holds. Its whole name counts before an alias, which for k/k_f is k."""
    if belongs_to_another(column, "conductivity"):
        return None
    aliases = [alias for alias in column.heading.aliases if not is_subscript(column.name, alias)]
    for name in (column.name, *([] if column.heading.unit else aliases)):
        key = re.sub(r"[\s_.,{}$-]", "", plain(name)).lower()
        for role, pattern in _PATTERNS.items():
            if re.fullmatch(pattern, key):
                return role
    joined = (kind for kind in UNITS if not column.heading.unit and is_named(column, kind))  # as in k_W_mK
    return next(joined, None) or _basis(column)


def _words(column: Column) -> set[str]:
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", plain(f"{column.heading.text[:200]} {column.unit}")).lower()
    return set(re.findall(r"[^\W\d_]+|[%‰]|\d+", re.sub(r"per ?cent|pct", "%", text).replace("[1]", "")))


def _basis(column: Column) -> str | None:
    """For an amount of particles "volume_fraction", "mass_fraction" or "either", and for any other column None."""
    words = _words(column)
    if not words & _AMOUNT or words - _AMOUNT - _FILLERS - set().union(*_BASES.values()):
        return None
    stated = [role for role, signs in _BASES.items() if words & signs]
    if len(stated) == 1:
        return stated[0]
    return "volume_fraction" if words & _PHI and not stated else "either"


def _only(role: str, columns: list[Column]) -> Column | None:
    if len(columns) > 1:
        listed = ", ".join(repr(column.title) for column in columns[:10])
        raise InputError(f"{columns[0].table.path} has several columns of {role}, {listed}: rename all but one")
    return columns[0] if columns else None
