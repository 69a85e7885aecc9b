"""A column's heading, parted into its name and its unit as far as that is clear without knowing the quantity."""

from __future__ import annotations

import re
from typing import NamedTuple

from femflow.files.digits import western
from femflow.files.unit_spelling import looks_like_unit, plain

_BRACKETED = re.compile(r"(.+?)\s*\[([^\[]*)\]|(.+?)\s+\((.*)\)|(.+?)[({](.*)[)}]", re.DOTALL)
_BEFORE_UNIT = re.compile(r"\s*(?:[/,:;]|\sin\s|\s-\s)\s*|\s*(?=[(\[])|[\s_]+")
NO_UNIT = ("-", "–", "—", "1")
LONGEST = 200


class Heading(NamedTuple):
    """The words over a column."""

    #: All of them. A unit from a row of its own follows in square brackets.
    text: str
    name: str
    #: The unit that stands in brackets, or in a row of its own. One that is joined on, as in x_mm, is in `text`.
    unit: str
    #: Other names that the column answers to.
    aliases: tuple[str, ...] = ()
    #: Where the heading has several rows, the cells below its first. Any of them might be a unit.
    below_first: tuple[str, ...] = ()


def column_key(name: str) -> str:
    """The form in which names are compared: `Mass flow`, `mass_flow` and `MassFlow` are one name."""
    return re.sub(r"[\s_-]+", "", western(name)).casefold()


def read_heading(text: str, unit_below: str = "", aliases: tuple[str, ...] = ()) -> Heading:
    """The heading of one cell, with the cell below it if that is in a row of units."""
    name, unit = _name_and_unit(text)
    whole = f"{text} [{_unbracketed(unit_below)}]" if unit_below else text
    others = (text, *_before_a_unit(text), *aliases)
    return Heading(whole, name, unit or _bare_unit(unit_below), tuple(dict.fromkeys(filter(None, others))))


def _name_and_unit(text: str) -> tuple[str, str]:
    if len(text) > LONGEST or not (match := _BRACKETED.fullmatch(text)):
        return text, ""
    name, unit = (part for part in match.groups() if part is not None)
    if match[5] and not (unit in NO_UNIT or looks_like_unit(unit)):  # log(Re) is a name, T(K) is not
        return text, ""
    if name.endswith("/"):  # q/(kW/m2), but cp/kJ/(kg K)
        return (text, "") if "/" in name[:-1] or " " in name[:-1].strip() else (name[:-1].strip(), _bare_unit(unit))
    return name.rstrip(",_ ") or name, _bare_unit(unit)


def _before_a_unit(text: str) -> list[str]:
    """T for `T/K`, `T, K`, `T in K`, `T_K` and `T (K) at the wall`."""
    cuts = _BEFORE_UNIT.finditer(text) if len(text) <= LONGEST else ()
    for cut in cuts:
        rest = plain(text[cut.end() :])
        if cut.start() and (rest.startswith("[") or looks_like_unit(rest.partition(") ")[0])):
            return [text[: cut.start()]]
    return []


def _unbracketed(cell: str) -> str:
    return (cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()") else cell).strip()


def _bare_unit(cell: str) -> str:
    return "" if _unbracketed(cell) in NO_UNIT else _unbracketed(cell)
