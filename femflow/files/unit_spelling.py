"""Units as engineers spell them: `kW m⁻²`, `J/g*K`, `Deg C`, `kWm2`. Each spelling gives products of pint's symbols."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from femflow.files.digits import western

# Each unit of pint's, with the prefixes that this field puts before it, and its names.
_PREFIXED = {
    "m": ("numcdk", "meter metre metro"),
    "g": ("umk", "gram gramme"),
    "s": ("um", "second sec"),
    "L": ("numcd", "liter litre litro"),
    "W": ("umkMG", "watt"),
    "J": ("kM", "joule"),
    "Pa": ("umhkMG", "pascal"),
    "N": ("mk", "newton"),
    "V": ("mk", "volt"),
    "A": ("m", "ampere amp"),
    "K": ("", "kelvin"),
    "bar": ("m", "bar"),
    "P": ("uc", "poise"),
    "St": ("c", "stoke"),
    "cal": ("k", "calorie"),
    "mol": ("k", "mole"),
    "Hz": ("k", "hertz"),
}
_PREFIXES = {"n": "nano", "u": "micro", "m": "milli", "c": "centi", "d": "deci", "h": "hecto", "k": "kilo"}
_PREFIXES |= {"M": "mega", "G": "giga"}
# A symbol of pint's, the kind of unit that it is, and its other spellings.
_OTHERS = (
    ("degC", "K", "°C C oC celsius centigrade"),
    ("degF", "K", "°F F oF fahrenheit"),
    ("degR", "K", "°R rankine"),
    ("K", "K", "°K degK"),
    ("min", "s", "mins minute minutes"),
    ("h", "s", "hr hrs hour hours"),
    ("in", "m", 'inch inches "'),
    ("ft", "m", "foot feet"),
    ("um", "m", "micron microns"),
    ("g", "g", "gm gms"),
    ("lb", "g", "lbs lbm"),
    ("L", "L", "lt ltr lit"),
    ("cc", "L", ""),
    ("gal", "L", "gallon gallons"),
    ("V", "V", "VAC VDC Vrms"),
    ("A", "A", "Arms"),
    ("Btu", "J", ""),
    ("lbf", "N", ""),
    ("kgf", "N", ""),
    ("cP", "P", "cps cpoise"),
    ("bar", "Pa", "bara"),
    ("psi", "Pa", "psia psid"),
    ("atm", "Pa", ""),
    ("torr", "Pa", ""),
    ("mmHg", "Pa", ""),
    ("inHg", "Pa", ""),
    ("mmH2O", "Pa", ""),
    ("cmH2O", "Pa", ""),
    ("inH2O", "Pa", ""),
    ("(L/min)", "flow", "lpm"),
    ("(L/h)", "flow", "lph"),
    ("(L/s)", "flow", "lps"),
    ("(gal/min)", "flow", "gpm"),
    ("(gal/h)", "flow", "gph"),
    ("(ft^3/min)", "flow", "cfm"),
    ("(m^3/h)", "flow", "cmh"),
    ("rpm", "Hz", ""),
    ("percent", "", "% pct"),
    ("ppm", "", ""),
)
#: Spellings that mean one thing to pint, or in one country, and another to an engineer. Each has its remedy.
_TRAPS = {
    r"(?i:grs?)": "is the symbol of the grain; write g for grams",
    r"M[Ll]": "is megalitres; write mL for millilitres",
    r"Mm": "is megametres; write mm for millimetres",
    r"Mg": "is megagrams; write mg for milligrams, or tonne",
    r"(?i:tons?|mt|tph)": "may be a short, a long or a metric ton; write tonne for 1000 kg, or use kg",
    r"(?i:mils?)": "may be a millimetre or a thousandth of an inch; write mm or thou",
    r"(?i:mm?btu)": "may be a thousand Btu or a million; write the number in Btu",
    r"(?i:psig|barg|[km]pag)": "is a gauge pressure; give the absolute pressure, or the difference, without the g",
    r"(?i:[ns]m\^3|sl[p]?m|sccm|scf[mh])|N[Ll]": "is a volume at standard conditions; give the mass flow",
}


class Factor(NamedTuple):
    """One symbol of a unit, raised to a power."""

    symbol: str
    power: int


def _lexicon() -> Iterator[tuple[str, str, str]]:
    for base, (prefixes, names) in _PREFIXED.items():
        for prefix in ("", *prefixes):
            words = [_PREFIXES.get(prefix, "") + name + plural for name in names.split() for plural in ("", "s")]
            yield from ((spelling, prefix + base, base) for spelling in (prefix + base, *words))
    for symbol, kind, others in _OTHERS:
        yield from ((spelling, symbol, kind) for spelling in (symbol, *others.split()))


_KIND = {symbol: kind for _, symbol, kind in _lexicon()}
_SYMBOLS: dict[str, set[str]] = {}
for _spelling, _symbol, _ in _lexicon():
    _SYMBOLS.setdefault(_spelling.lower(), set()).add(_symbol)

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_REWRITES = (
    (r"Â(?=[°μ·^])", ""),  # UTF-8 that was once opened as a Western code page
    (r"°С", "°C"),  # a Cyrillic letter
    ("∆", "Δ"),
    (r"\^?\{?\\circ\}?\s*|\^[o0°]\s*(?=[CF]\b)", "°"),  # LaTeX
    (r"\\mu\s*", "μ"),
    (r"\\cdot|[·⋅∙•×]", "*"),
    (r"\\(?:math|text)\w*|\\[,;!]|[${}]|</sup>", ""),
    (r"\\\+\((-?\d)\)|<sup>(-?\d)|\^\((-?\d)\)", r"^\1\2\3"),  # Origin, HTML
    (r"\*\*", "^"),
    (r"(?i)(?<![a-z])deg(?:rees?|s)?[ ._]*(?=(?:[CFKR]|celsius|centigrade|fahrenheit|kelvin)(?![a-z]))", "°"),
    (r"(?i)°[ _]*(?=celsius|centigrade|fahrenheit|kelvin)", ""),
    (r"°[ _]+", "°"),
    (r"(?i)(?<![a-z])(mm|cm|in)[ _.]*(?:of )?(?:H2O|W\.?[CGS]\.?|Aq|water)(?![a-z])", r"\1H2O"),
    (r"(?i)(?<![a-z])(mm|in)[ _.]+Hg(?![a-z])", r"\1Hg"),
    (r"(?i)(?<![a-z])(?:sq|square)[ _.]*([cm]?m|ft|in|met(?:er|re)s?)(?![a-z])", r"\1^2"),
    (r"(?i)(?<![a-z])(?:cu|cubic)[ _.]+([cm]?m|ft|in|met(?:er|re)s?)(?![a-z])", r"\1^3"),
    (r"(?i)(?<![a-z])per(?:[ _]+|$)(?!cent\b)", "/"),
)
_WORD = r'(?:[A-Za-zμ°%"]|(?<=[Hh])2(?=[Oo]))+'
_TOKEN = re.compile(rf"(?P<word>{_WORD})(?:(?:\s*\^\s*|_)?(?P<power>-?[1-4]))?(?!\d)|(?P<slash>/)|[\s*._()\[\]-]")
_LONGEST, _MOST_FACTORS = 60, 5


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """The text with powers as ^2, degrees as °C, `per` as a slash, and without markup."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_RAISED), western(text))
    text = unicodedata.normalize("NFKC", text).replace("∕", "/").replace("⁄", "/").replace("‐", "-")
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


def trap(text: str) -> str | None:
    """What is wrong with a spelling that would not be read as it is meant, or None."""
    for word, power in re.findall(r"([A-Za-z]+)\^?(\d?)", plain(text)):
        for pattern, remedy in _TRAPS.items():
            if re.fullmatch(pattern, word) or re.fullmatch(pattern, f"{word}^{power}"):
                return f"{word} {remedy}"
    return None


def _symbols(word: str) -> set[str]:
    """What one word may stand for. Letter case counts only where it tells milli from mega."""
    found = _SYMBOLS.get(word.replace("μ", "u").lower(), set())
    if word == "Nm" or trap(word):
        return set()
    if len(found) > 1 and (word in found or not (word.islower() or word.isupper())):
        return {symbol for symbol in found if symbol[0] == word[0]}
    return found


def is_symbol(word: str) -> bool:
    """Whether the word is the symbol or the name of one unit."""
    return bool(_symbols(word) or trap(word))


def _pieces(word: str, kinds: frozenset[str] = frozenset()) -> Iterator[tuple[str, ...]]:
    """The ways to cut a word such as mPas into symbols, each of another kind."""
    for end in range(len(word), 0, -1):
        for symbol in sorted(_symbols(word[:end])):
            if _KIND[symbol] in kinds:
                continue
            if end == len(word):
                yield (symbol,)
            elif len(kinds) < 2:
                yield from ((symbol, *rest) for rest in _pieces(word[end:], kinds | {_KIND[symbol]}))


@lru_cache(maxsize=1024)
def products(text: str, slashes_lost: bool = False) -> tuple[tuple[Factor, ...], ...]:
    """Every product of symbols that the text may spell. All that follows a slash divides, as in J/g*K.

    With `slashes_lost`, as in a heading such as q_kW_m2, any symbol but the first may divide.
    """
    text = re.sub(r"^1[ _]*[/_]", "/", plain(text))
    tokens = list(_TOKEN.finditer(text)) if len(text) <= _LONGEST else []
    if "".join(token[0] for token in tokens) != text or text.endswith("/"):
        return ()
    below, words = False, []
    for token in tokens:
        below |= bool(token["slash"])
        if token["word"]:
            power = int(token["power"] or 1)
            words.append((list(islice(_pieces(token["word"]), 8)), -abs(power) if below else power, below))
    found: list[tuple[Factor, ...]] = []
    for cuts in islice(product(*(cuts for cuts, _, _ in words)), 64) if 0 < len(words) <= _MOST_FACTORS else ():
        factors = [
            Factor(symbol, power if place == len(cut) else -1 if divides else 1)
            for cut, (_, power, divides) in zip(cuts, words, strict=True)
            for place, symbol in enumerate(cut, start=1)
        ]
        # No unit has two of temperature: `nf/cSt`, in `mu_nf/cSt`, is not N °F/(°C St).
        if len(factors) <= _MOST_FACTORS and sum(_KIND[factor.symbol] == "K" for factor in factors) < 2:
            free = slashes_lost and all(factor.power > 0 for factor in factors)
            for signs in product((1,), *[(1, -1) if free else (1,)] * (len(factors) - 1)):
                found.append(tuple(Factor(s, sign * p) for (s, p), sign in zip(factors, signs, strict=True)))
    return tuple(found)


def looks_like_unit(text: str) -> bool:
    """Whether the text reads as a unit, whatever the quantity. A lone word must be one symbol: `gas` is not g A s."""
    text = re.sub(r"^\*?(?:10\^?|1e)[+-]?\d+ ?", "", plain(text).strip("()[] "))
    if text.isalpha():
        return is_symbol(text) or (text[1:] != text[1:].lower() and not text.isupper() and bool(products(text)))
    words = re.findall(_WORD, text)
    if words and "/" not in text and not re.search(r"[*^°%]|\d", text):
        return all(map(is_symbol, words)) and bool(products(text) or trap(text))
    return bool(products(text) or (trap(text) and "/" in text) or re.fullmatch(r"(?i)(wt|vol|mass)\.? ?%", text))
