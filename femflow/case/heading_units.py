"""The unit that a heading states, for a known quantity. Text that might be a unit is understood or refused."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from femflow.case.conversion import conversion
from femflow.errors import InputError
from femflow.files.table_headings import LONGEST, NO_UNIT
from femflow.files.unit_spelling import is_symbol, looks_like_unit, plain, products, trap

# Short words and subscripts that are no unit. Any other word of up to four letters might be one.
_HARMLESS = """a b d e i o q s t w x y z at by of on to the and for from wall heat flux flow mass drop mean avg av
    ave bulk tube pipe in out top side left end axis line data test run case fit exp meas sim num calc eff nf bf hnf
    ref loc net raw new old max surf temp cond visc dyn dens spec pos dist rate dot base oil air gas pure eg pg
    mu eta rho phi beta ht spf col val no loss high low zero liq sat abs tw tb ts qw qs peak sink"""
# Parts of the names of units, in the languages that use them.
_UNIT_STEMS = re.compile(
    r"milli|mili|centi|kilo|mega|mi[ck]ro|nano|zenti|m[eè]t(?:er|re|ro|ri)|gram|lit(?:er|re|ro)|watt|joul|pascal|pois"
    r"|stoke|cel[sc]ius|fahren|kelvin|rankin|degre|grad|inch|pound|pouce|pulgada|gallon|calori|minut|second|hour"
    r"|cubic|square|percent|english|imperial|zoll|(?:thou|mils|[cm]ms|units?)$|gauge"
    r"|^(?:мм|см|к?вт|м?па|сп)$|метр|متر|وات|پواز|[米瓦帕泊]"
)
# Words with which a column holds something else than the quantity itself.
_OTHER_THING = re.compile(
    r"\b(?:ln|lg|log\d*|sqrt|ratio|rel|relative|normali[sz]ed|norm|(?:non-?)?dimension(?:less|al)|reduced|scaled|star"
    r"|kinematic|molar|error|uncertainty|sd|std|stdev|deviation|enhancement|increase|rise|gradient|thousands?)\b"
)
_SCALED = re.compile(
    r"(?<![\d.])10\^|(?<![a-z])e[+-]?\d|^1\s*/"
    r"|(?:[*/]|(?<![a-z]{2})x)\s*10|(?<![=@\d])(?<!\d\.)(?<!at )(?<![=@] )10{3,}(?!\d)"
)
# Titles that change the unit of every column.
_OTHER_SYSTEM = re.compile(
    r"(?i)\b(?:cgs|in thousands|scal(?:e|ing) factor(?!\W*1(?:\.0*)?(?![\d.e]))"
    r"|(?:english|imperial|customary) units|units?\W+(?:english|imperial))\b"
)
_POWER_OF_TEN = re.compile(r"(?:10\^|1e|10(?=-))\(?([+-]?\d{1,2})\)?[\s*]*(.+)", re.IGNORECASE)
_GROUP = re.compile(r"\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)")
_PIECE = re.compile(r"[A-Zμ°]?[a-zμ]+|°?[A-Z]+(?![a-z])|°?[A-Z]|\d+|[^\W\d_]+|[%\")]")
_INTRODUCED = re.compile(r"(?:[/,:;]|\bin|\s-)\s*$")


class Stated(NamedTuple):
    """A unit as it is spelt, and the factor and the offset that give SI."""

    spelling: str
    factor: float
    offset: float


def stated_unit(heading: str, unit: str, named: bool = False) -> Stated | None:
    """The heading's unit of the quantity whose SI unit is `unit`, or None if nothing in it might be a unit.

    If `named`, the quantity's name has been taken off the front.
    """
    if len(heading) > 2 * LONGEST:
        raise InputError("the heading is too long to read")
    rest, enclosed, failures = _enclosed(plain(heading), unit)
    rest, loose = _loose(rest, unit, beside_another=bool(enclosed))
    found = enclosed + loose
    if word := _OTHER_THING.search(rest.lower().replace("_", " ")):
        raise InputError(f'with "{word[0]}" this is not the quantity itself')
    if len({(round(stated.factor / found[0].factor, 9), round(stated.offset, 6)) for stated in found}) > 1:
        raise InputError(f"it states {' and '.join(stated.spelling for stated in found)}, which differ")
    if _SCALED.search(rest.lower()) or re.search(r"¤\s*[/*^]", rest):
        raise InputError("a factor beside the unit may have been applied to the numbers, or may be still to apply")
    for text, error in failures:
        if text in rest and (not found or len(text) > 3):
            raise error
    if not enclosed:
        _require_no_unit(rest, unit, named, bool(found))
    return found[0] if found else None


def states_a_factor(heading: str) -> bool:
    """Whether the heading has a power of ten, as `Re (x1000)` has."""
    return bool(re.search(r"10\^|(?<![a-z])1?e[+-]?\d|(?:[*/]|(?<![a-z]{2})x)\s*10", plain(heading[:LONGEST]).lower()))


def read_unit(text: str, unit: str) -> Stated:
    """A unit on its own, which may have lost its slashes or begin with a power of ten."""
    scaled = _POWER_OF_TEN.fullmatch(text)
    factor, offset = conversion(scaled[2] if scaled else text, unit, True)
    return Stated(text, factor * 10.0 ** int(scaled[1] if scaled else 0), offset)


def _enclosed(text: str, unit: str) -> tuple[str, list[Stated], list[tuple[str, InputError]]]:
    """The text with ¤ for each bracket that holds a unit; those units; and the brackets that hold a wrong one."""
    found, failures = [], []

    def read(group: re.Match[str]) -> str:
        inner = re.sub(r"^(?:[lv], *|in +(?=\S))", "", group[0][1:-1].strip())  # NIST's (l, kg/m3)
        if inner in NO_UNIT:
            failures.append((group[0], InputError(f"{group[0]} marks a pure number, and this quantity is not one")))
        elif looks_like_unit(inner) or products(inner) or re.fullmatch(r"[^\W\d]{4,}|.*[/^].*|Pa.*", inner):
            try:
                found.append(read_unit(inner, unit))
                return " ¤ "
            except InputError as error:
                if looks_like_unit(inner):
                    failures.append((group[0], error))
        return group[0]

    return _GROUP.sub(read, text), found, failures


def _loose(text: str, unit: str, beside_another: bool) -> tuple[str, list[Stated]]:
    """The text with ¤ for each unit that stands among its words, the longest first; and those units."""
    for start, end in sorted(_spans(text), key=lambda span: span[0] - span[1]):
        before, span = text[:start], text[start:end]
        doubtful = span.lower() == "in" or (len(span) == 1 and (beside_another or span in "acfpsvw"))
        if re.search(r"(?:^|[\s(\[=@])\d[\d.,]*\s*$", before) and (before.strip(" 0123456789") or beside_another):
            continue  # a value, as in `viscosity at 20 °C`
        if doubtful and (beside_another or not _INTRODUCED.search(before) or text[end:].strip()):
            continue
        try:
            stated = read_unit(span, unit)
        except InputError:
            continue
        prefix = re.search(r"(?:(?<![A-Za-z])[kmcunMμ]|(?<!bul|pea|sin)k)[\s_.]+$|[kmcuμ]$", before)
        if prefix and _is_unit_of(prefix[0][0] + span, unit):
            raise InputError(f'the letter before "{span}" may be its prefix')
        rest, others = _loose(f"{before} ¤ {text[end:]}", unit, beside_another)
        return rest, [stated, *others]
    return text, []


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """The stretches of whole words that read as some unit. A capital begins a word too, as in TempC."""
    pieces = list(_PIECE.finditer(text))
    for index, first in enumerate(pieces):
        if first.start() and re.fullmatch(r"(?:.*[^A-Za-z])?[kmcuhμ]", text[: first.start()]):
            continue  # the W of kW
        for last in pieces[index : index + 10]:
            span = text[first.start() : last.end()]
            # Neither `in kW/m3` nor `k W/m2` is one unit, and a bracket belongs to one only behind a slash.
            apart = re.match(r"(?:in|[kmcunM])[\s_.]+[A-Za-z](?!2O|g\b|[CG]\b)", span) or re.search(
                r"[^/\s]\s*[(\[]", span
            )
            cut = text[last.end() : last.end() + 1]
            whole = not (cut.isalnum() or cut in ("^", "/")) or (cut.isupper() and len(span) > 1)
            if whole and not apart and span.count("(") == span.count(")") and products(span):
                yield first.start(), last.end()


def _require_no_unit(rest: str, unit: str, named: bool, found: bool) -> None:
    """Refuse what is left of a heading if any of it might be a unit, or a part of one."""
    rest = re.sub(r"(?:[/,:;]|(?<!\S)-(?=\s)|(?<![a-z])in[\s_])\s*[(\[]?\s*¤", " ¤", rest)
    if problem := trap(rest):
        raise InputError(problem)
    doubt = re.search(
        r"\S*(?:[/%°^*+]|(?<![a-z])-\d|-(?![\w.]*[^\W\d_])(?!\s+\w|\d))\S*",
        re.sub(r"(?<=\d) ?(?:wt|vol)?\.? ?%", "", rest),
    )
    rest = re.sub("(?<=[a-z])(?=[A-Z])", " ", rest)
    words = list(re.finditer(r"[^\W\d_]+", rest))
    for word in words:
        leads = not named and word is words[0] and not re.search(r"[¤(\[]", rest[: word.start()])
        is_name = leads and (found or len(words) == 1 or len(word[0]) == 1)
        if doubt is None and _might_be_unit(word[0], unit, is_name, "¤" in rest[: word.start()], found):
            doubt = word
    if doubt:
        raise InputError(f'"{doubt[0][:40]}" might be a unit, but is not understood as one of this quantity')


def _might_be_unit(word: str, unit: str, is_name: bool, behind_unit: bool, found: bool) -> bool:
    lower = word.lower()
    if lower == "in":
        return unit == "m"
    if len(word) == 1 and behind_unit:
        return is_symbol(word)
    if (lower in _HARMLESS.split() and word != "W") or (is_name and len(word) == 1):
        return False
    if is_symbol(word) and not (found and is_name):
        return not (found and len(word) == 1 and lower in "flp")
    if _UNIT_STEMS.search(lower) and not re.search(r"(?:thermo|dia|para|peri|visco|rheo|flow)met|metric|fluid", lower):
        return True
    glued = (word[cut:] for cut in range(1, len(word)) if cut == 1 or cut < len(word) - 1 or "temp" in lower)
    if not found and any(_is_unit_of(tail, unit) for tail in glued):
        return True
    latin = bool(re.fullmatch(r"[a-zß-žα-ω]+", lower))
    if found:  # only a part of that unit would matter
        return behind_unit and latin and len(word) < 3
    if is_name:  # in one script
        return not latin and bool(re.search("[a-z]", lower))
    return not (latin and len(word) > 4 and re.search("[aeiouy]", lower))


def _is_unit_of(text: str, unit: str) -> bool:
    try:
        return bool(products(text)) and read_unit(text, unit)[1:] != (1.0, 0.0)
    except InputError:
        return False


def unit_in_remark(text: str, unit: str) -> str | None:
    """A unit of this quantity, other than the SI one, that a title or a comment declares: `x in mm`, not `D = 2 mm`."""
    text = plain(text[:LONGEST])
    if system := _OTHER_SYSTEM.search(text):
        return f'"{system[0]}"'
    for start, end in sorted(_spans(text), key=lambda span: span[0] - span[1]):
        before, span = text[:start], text[start:end]
        declared = (
            re.search(r"(?i)(?:[(\[]|\bin|\bunits?\W*)\s*$", before) and not text[end : end + 2].strip().isalpha()
        )
        plainly = len(span) > 1 and span.lower() != "in" and looks_like_unit(span) and not before[-1:].isalnum()
        if (declared or plainly) and not re.search(r"\d\s*$", before) and _is_unit_of(span, unit):
            return span
    return None
