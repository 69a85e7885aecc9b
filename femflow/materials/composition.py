"""Reads the composition of water, or of a solution in it, from a name such as "water/EG 60:40 by volume"."""

from __future__ import annotations

import re
from dataclasses import dataclass

from femflow.errors import InputError
from femflow.files.digits import read_number, western

_GAP = r"[\s_-]*"
#: What each piece of a name can be. The first pattern that matches wins.
_PIECES = {
    "mass": r"w/w|m/m|wt\.?|weight|mass",
    "volume": r"v/v|volumetric|volume|vol\.?",
    "mole": r"molar|mole|mol\.?",
    "ethylene-glycol": rf"(?:mono{_GAP})?ethylene?{_GAP}glycol|(?:1,2-)?ethanediol|m?eg",
    "propylene-glycol": rf"(?:mono{_GAP}|1,2-)?propylene?{_GAP}glycol|1,2-propanediol|m?pg",
    "glycol": r"glycol|antifreeze",
    "CMC": rf"cmc|carboxy{_GAP}methyl{_GAP}cellulose",
    "diluted": r"aqueous|aq\.?|solution|mixture|mix|blend",
    "percent": r"%|per\s?cent",
    "parts": r"parts?",
    "in": r"in",
    "join": r"with|and|plus|to|[+&,;/:(\[]",
    "water": rf"(?:(?:distilled|de-?ioni[sz]ed|demineralised|di|d){_GAP})?(?:water|h2o|w)",
    "number": r"\d*\.\d+|\d+(?:,\d+)?",
    "hyphen": r"-",
    "filler": r"pure|liquid|by|of|ratio|based?|[\s_)\]=]",
}
_PIECE = re.compile("|".join(f"({pattern})" for pattern in _PIECES.values()))
_SOLUTES = ("ethylene-glycol", "propylene-glycol", "CMC")
_BASES = ("mass", "volume", "mole")
#: CoolProp's own ways to write a solution, which it reads itself.
_COOLPROP = re.compile(r"::|\[[\d.]+\]$|^m[ep]g2(?:-|$)")


@dataclass(frozen=True)
class Composition:
    """Water with `percent` of a solute. `basis` is "mass", "volume" or "mole", or None where the name gives none."""

    solute: str | None
    percent: float
    basis: str | None = None
    #: Whether it was written as a ratio, which papers give by mass and by volume alike.
    ratio: bool = False


def read_composition(name: str) -> Composition | None:
    """The composition that a name states, or None for the name of some other fluid.

    A name with two readings is refused.
    """
    text = western(name).casefold().replace("₂", "2")
    pieces = None if _COOLPROP.search(text) else _pieces(text)
    if pieces is None:
        return None
    kinds = [kind for kind, _ in pieces]
    solutes, bases = ([kind for kind in known if kind in kinds] for known in (_SOLUTES, _BASES))
    if "glycol" in kinds and not solutes:
        raise InputError('say which glycol it is, as in "ethylene-glycol 30 %" or "propylene-glycol 30 %"')
    if len(solutes) > 1:
        raise InputError(f"there are no data for {' with '.join(solutes)}; keep one, or give the properties as a table")
    if len(bases) > 1:
        raise InputError(f"this gives shares by {' and by '.join(bases)}; keep one")
    numbers = [read_number(word) for kind, word in pieces if kind == "number"]
    if not solutes:
        return Composition(None, 0.0) if "water" in kinds and numbers in ([], [100]) else None
    (solute,) = solutes
    # From here on the name is a pattern: s is the solute, w water, n a number, and the rest stands between them.
    signs = {
        solute: "s",
        "water": "w",
        "number": "n",
        "percent": "%",
        "parts": "p",
        "in": "<",
        "join": "+",
        "hyphen": "-",
    }
    pattern = re.sub(r"s\+?s", "s", "".join(signs.get(kind, "") for kind in kinds))  # as in "ethylene glycol (EG)"
    if pattern.count("s") > 1 or pattern.count("w") > 1 or len(numbers) > 2:
        raise InputError(f'name each liquid once, with one share, as in "{solute} 30 %" or "{solute}/water 30:70"')
    if not numbers and ("w" in pattern or "diluted" in kinds or solute == "CMC"):
        raise InputError(f'the share is missing; write for example "{solute} {0.1 if solute == "CMC" else 30} %"')
    ratio = len(numbers) == 2 and "%" not in pattern
    percent = _of_two(pattern, numbers, solute) if len(numbers) == 2 else _of_one(pattern, numbers, solute)
    if not 0 <= percent <= 100:
        raise InputError(f'a share lies between 0 and 100 %; write for example "{solute} 30 %"')
    return Composition(solute, round(percent, 9), bases[0] if bases else None, ratio)


def _pieces(text: str) -> list[tuple[str, str]] | None:
    """Each piece's kind and text, or None if there are other words and none of them is a solute."""
    text = re.sub(r"\(([\d.,\s]+%)\)", r" \1+", text)  # a share in brackets belongs to what stands before it
    if not _PIECE.sub("", text):
        return [(list(_PIECES)[(piece.lastindex or 0) - 1], piece[0]) for piece in _PIECE.finditer(text)]
    if re.search(r"glycol|\b(?:m?[ep]g|cmc)\b", text):
        word = next((word for word in re.findall(r"\w+|\S", text) if _PIECE.sub("", word)), text)
        raise InputError(
            f'"{word}" is not understood. There are data for ethylene glycol, propylene glycol and CMC in water, as '
            'in "ethylene-glycol 30 %" or "water/PG 60:40 by volume"; give any other fluid by its properties'
        )
    return None


def _of_two(pattern: str, numbers: list[float], solute: str) -> float:
    """The solute's per cent, from two shares that stand in the order of the two liquids."""
    first, second = numbers
    if "w" not in pattern and first != second:
        raise InputError(
            f"either share could be the water's; name both liquids in the order of their shares, as in "
            f'"{solute}/water {first:g}:{second:g}"'
        )
    total = first + second
    # "1:3 in water" and "1/3 in water" may be a third or a quarter.
    in_parts = total > 0 and not {"%", "<"} & set(pattern) and ("n+n" in pattern or "p" in pattern)
    if abs(total - 100) > 0.011 and not in_parts:
        raise InputError(f'the shares add up to {total:g}, not 100 %; correct them, or give one, as in "{solute} 30 %"')
    return 100 * (first if pattern.find("s") < pattern.find("w") else second) / total


def _of_one(pattern: str, numbers: list[float], solute: str) -> float:
    """The solute's per cent, where at most one share is given."""
    if not numbers:
        return 100.0
    (share,) = numbers
    if "%" not in pattern:
        percent = 100 * share if share < 1 and solute != "CMC" else share
        raise InputError(f'the share {share:g} has no unit; write for example "{solute} {percent:g} %"')
    pattern = re.sub("[%p]", "", pattern).strip("+-")
    if "w" not in pattern or share == 50 or re.fullmatch(r"n[+-]?s.*|.*s[+-]?n|s[+-]?n.+w|w.+ns|s<w[+-]?n", pattern):
        return share
    if re.fullmatch(r"s[+<]+nw|wn[+<]+s|nw<s", pattern):
        return 100 - share
    raise InputError(
        f"the {share:g} % could be the {solute}'s or the water's; write \"{solute} {share:g} %\" "
        f'or "{solute} {100 - share:g} %"'
    )
