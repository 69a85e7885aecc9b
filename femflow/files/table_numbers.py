"""Numbers as people type them: any digits, either decimal mark, grouped thousands, a unit behind."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from femflow.files.digits import western

_GAPS = {"", "-", "--", "—", "–", "?", "nan", "na", "n/a", "n.a.", "#n/a", "null", "none", "undefined", "<na>"}
_APOSTROPHE = re.compile(r"(?<=\d)['’](?=\d{3})")  # Swiss thousands
_FULL_WIDTH = str.maketrans("．，＋－％", ".,+-%")
_PERSIAN_SLASH = re.compile(r"(?<=[۰-۹٠-٩])/(?=[۰-۹٠-٩])")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?\d+(?:[.,]\d+| \d{3}(?!\d))*[.,]?)"
    r"(?:(?:[eEdD]| ?[×x*·] ?10\^)(?P<exponent>[+-]?\d+))?"
    r"(?P<spread> ?(?:±|\+/?-) ?\d+(?:[.,]\d+)?|\(\d{1,3}\))?"
    r" ?(?P<unit>(?:[^\W\d_]|[%°℃])[^,;|\t]*)?"
)
_RAISED = re.compile(r"(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_LONGEST = 100


class Typed(NamedTuple):
    """A number's parts, before its decimal mark is known."""

    sign: str
    digits: str
    exponent: str
    unit: str
    #: The uncertainty behind the value, as in 3.7 ± 0.1 and 3.7(1).
    spread: str = ""

    def value(self, decimal: str) -> float | None:
        """The value if `decimal` is the decimal mark, or None if it cannot be."""
        whole, _, fraction = self.digits.partition(decimal)
        if _GROUPED[_OTHER[decimal]].fullmatch(whole):
            whole = whole.replace(_OTHER[decimal], "")
        if not (whole + fraction).isdecimal():
            return None
        return float(f"{self.sign}{whole}.{fraction}e{self.exponent}")

    def marks(self) -> set[str]:
        """The decimal marks with which this is a number."""
        return {mark for mark in ".," if self.value(mark) is not None}


def is_gap(cell: str) -> bool:
    """Whether the cell says that there is no value."""
    return cell.lower() in _GAPS


def typed(cell: str) -> Typed | None:
    """The parts of a number, or None if the cell holds something else."""
    if len(cell) > _LONGEST:
        return None
    if not cell.isascii() or "'" in cell:
        cell = western(_APOSTROPHE.sub(" ", _PERSIAN_SLASH.sub(".", cell))).translate(_FULL_WIDTH).strip()
        cell = _RAISED.sub(lambda power: "^" + power[0].translate(_LOWERED), cell)
    if cell.startswith("10^"):
        cell = "1x" + cell
    if not (match := _NUMBER.fullmatch(cell)):
        return None
    digits = match["digits"].replace(" ", "")
    return Typed(match["sign"], digits, match["exponent"] or "0", (match["unit"] or "").strip(), match["spread"] or "")


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves: 12,5 proves the comma, but 1,250 proves nothing."""
    proven: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and (number := typed(cell)) and len(marks := number.marks()) == 1:
            proven |= marks
    return proven
