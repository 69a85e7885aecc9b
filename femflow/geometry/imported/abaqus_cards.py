"""The keywords of an Abaqus input file, each with its options and its lines of data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from femflow.errors import InputError
from femflow.files.text import read_text
from femflow.geometry.imported.source import LIMIT_MB

_MOST_INCLUDES = 5
#: The keywords whose data may stand in another file, and matter to the mesh.
_WITH_INPUT = ("NODE", "ELEMENT", "NSET", "ELSET")
_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')
_EXPONENT = re.compile(r"[dD](?=[-+\d])")
#: A line that goes on with the options of the line before, rather than with data.
_OPTIONS = re.compile(r"[A-Z][\w ]*=|(GENERATE|INTERNAL|UNSORTED)\s*(,|$)", re.IGNORECASE)


@dataclass
class Card:
    #: In capitals and without blanks, as are the names of the options.
    keyword: str
    options: dict[str, str]
    #: Its line and its file, for messages.
    place: str
    rows: list[str] = field(default_factory=list)

    @property
    def words(self) -> list[str]:
        """The data of all rows, without the blank fields."""
        return [word for field in _FIELD.findall(",".join(self.rows)) if (word := _bare(field))]

    @property
    def numbers(self) -> list[list[float]]:
        """The data row by row. As in Fortran, a blank field is zero and an exponent may start with D."""
        rows = (_EXPONENT.sub("e", row.rstrip(", \t")).split(",") for row in self.rows)
        return [[float(word.strip() or 0) for word in row] for row in rows]


def read_cards(path: Path) -> list[Card]:
    cards: list[Card] = []
    for entry in _entries(path, 0):
        if isinstance(entry, Card):
            cards.append(entry)
        elif cards:
            cards[-1].rows.append(entry)
    return cards


def _entries(path: Path, depth: int) -> Iterator[Card | str]:
    """Keywords and lines of data, with those of included files in their places."""
    if depth > _MOST_INCLUDES:
        raise InputError(f"{path.name} includes itself; remove that *INCLUDE")
    numbered = enumerate(map(str.strip, read_text(path, LIMIT_MB).split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith("**")][::-1]
    while lines:
        number, line = lines.pop()
        if not line.startswith("*"):
            yield line
            continue
        while line.endswith(",") and lines and _OPTIONS.match(lines[-1][1]):
            line += lines.pop()[1]
        card = _card(line, f"line {number} of {path.name}")
        if card.keyword != "INCLUDE":
            yield card
        elif not card.options.get("INPUT"):
            raise InputError(f"{card.place}: *INCLUDE names no file; add INPUT=NAME")
        if card.keyword in ("INCLUDE", *_WITH_INPUT) and "INPUT" in card.options:
            yield from _entries(path.parent / card.options["INPUT"].replace("\\", "/"), depth + 1)


def _card(line: str, place: str) -> Card:
    keyword, *options = _FIELD.findall(line)
    pairs = (option.partition("=") for option in options)
    return Card(_squeezed(keyword[1:]), {_squeezed(key): _bare(value) for key, _, value in pairs}, place)


def _squeezed(word: str) -> str:
    return "".join(word.split()).upper()


def _bare(word: str) -> str:
    return word.replace('"', "").strip()
