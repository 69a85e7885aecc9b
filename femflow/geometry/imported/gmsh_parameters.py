"""The numbers of a Gmsh script that `geometry.parameters` can set.

Gmsh's own `-setnumber` gives way to a plain assignment. So the value is written into the copy of the script, where
the script assigns it, and all that derives from it follows.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from femflow.errors import InputError
from femflow.geometry.imported.gmsh_copies import Copies

_TOKEN = re.compile(r""""[^"]*"|'[^']*'|[A-Za-z_]\w*|\d+\.?\d*(?:[eE][-+]?\d+)?|[-+*/=!<>]=|\+\+|--|\S""", re.ASCII)
_NAME = re.compile(r"[A-Za-z_]\w*")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_CHANGES = ("+=", "-=", "*=", "/=", "++", "--")
#: How each word changes the depth of loops and macros.
_REPEATS = {"For": 1, "Macro": 1, "Function": 1, "EndFor": -1, "Return": -1}
_TEXT = re.compile(
    r"""["'].*|Str(Cat|Prefix|Relative|Replace|Choice|Sub)?|Sprintf|(Define|Get)String(Value)?|GetEnv|(Upper|Lower)Case"""
    r"|Today|DirName|AbsolutePath|FixRelativePath|Current(Dir|Directory|FileName)|NameToString|N2S",
    re.DOTALL,
)
_NEW_TAG = re.compile(r"new(p|l|c|ll|cl|s|sl|v|f|reg)")
_LIST = re.compile(r"(?<!~ )\{|(?<![#\w] )(?<!\w)\w+ (\[ \]|\( \))|^[^?]*:|\bList\b|\bL(in|og)Space\b")


@dataclass
class _Assignment:
    """One place where a script gives a name a value. `span` is the value's place in the text of `file`."""

    name: str
    file: Path
    line: int
    span: tuple[int, int]
    #: Why this is no place to set the name, if it is none.
    obstacle: str = ""
    #: Whether it is in a DefineConstant, which leaves a name that has a value alone.
    default: bool = False


class ScriptParameters:
    """The assignments of the copy of a script, and of the scripts that it includes."""

    def __init__(self, script: Path, copies: Copies) -> None:
        self._copies = copies
        self._texts: dict[Path, str] = {}
        self._assignments: dict[str, list[_Assignment]] = {}
        for assignment in self._scan(script, repeats=0):
            self._assignments.setdefault(assignment.name, []).append(assignment)
        self.names = [name for name in self._assignments if not self._obstacle(name)]

    def write(self, values: Mapping[str, float]) -> None:
        """Put the values into the copies. Every line stays in its place, for Gmsh's messages."""
        for name in values:
            if name not in self.names:
                problem = self._obstacle(name) if name in self._assignments else "the script has no such number"
                known = f"its parameters are: {', '.join(self.names)}" if self.names else "it has no parameters"
                raise InputError(f"geometry.parameters.{name}: {problem}; {known}")
        places = [place for name in values for place in self._assignments[name]]
        for place in sorted(places, key=lambda place: place.span, reverse=True):
            text, (start, end) = self._texts[place.file], place.span
            number = f"{'=' if start == end else ''}{values[place.name]!r}" + "\n" * text.count("\n", start, end)
            self._texts[place.file] = text[:start] + number + text[end:]
        for file in {place.file for place in places}:
            file.write_bytes(self._texts[file].encode())

    def values(self, given: Mapping[str, float], final: Mapping[str, float]) -> dict[str, float]:
        """Each parameter's value, from the `final` numbers that Gmsh holds at the script's end."""
        for name, value in given.items():
            if not math.isclose(final.get(name, math.nan), value, rel_tol=1e-12):
                raise InputError(
                    f"geometry.parameters.{name}: the script does not reach {self._where(self._assignments[name][0])}, "
                    f"or it changes or deletes {name} later; assign it once, at the top of the script"
                )
        return {name: final[name] for name in self.names if name in final}

    def _obstacle(self, name: str) -> str:
        first, *later = places = self._assignments[name]
        if blocked := next((place for place in places if place.obstacle), None):
            return f"{self._where(blocked)} {blocked.obstacle}, and only a number that is assigned once can be set"
        if again := next((place for place in later if not place.default), None):
            return (
                f"{self._where(first)} assigns it and {self._where(again)} does so again; "
                "give the second value a name of its own"
            )
        return ""

    def _where(self, place: _Assignment) -> str:
        return self._copies.in_users_terms(f"line {place.line} of {place.file}")

    def _scan(self, file: Path, repeats: int) -> Iterator[_Assignment]:
        """The assignments in the order in which Gmsh meets them. `repeats` counts the loops and macros around them."""
        if file in self._texts:
            return
        self._texts[file] = file.read_bytes().decode()
        script, index = _Tokens(file, self._texts[file]), 0
        while index < len(script.words):
            word, following = script.word(index), script.word(index + 1)
            repeats += _REPEATS.get(word, 0)
            if word in ("Include", "Merge", "MergeWithBoundingBox") and following.endswith('.geo"'):
                yield from self._scan(Path(following[1:-1]), repeats)
            elif word == "DefineConstant":
                yield from script.constants(index + 2, repeats > 0)
            elif _NAME.fullmatch(word) and script.word(index - 1) != "." and word != "Field":
                yield from script.assignment(index, repeats > 0)
            index = script.after(index)


class _Tokens:
    """The words and signs of a script that has no comments."""

    def __init__(self, file: Path, text: str) -> None:
        self._file, self._matches = file, list(_TOKEN.finditer(text))
        self.words = [match[0] for match in self._matches]
        self._lines, self._partners = [], {}
        line, position, opened = 1, 0, []
        for index, match in enumerate(self._matches):
            line, position = line + text.count("\n", position, match.start()), match.start()
            self._lines.append(line)
            if match[0] in _OPENING:
                opened.append(index)
            elif match[0] in _CLOSING and opened:
                self._partners[opened.pop()] = index

    def word(self, index: int) -> str:
        return self.words[index] if 0 <= index < len(self.words) else ""

    def after(self, index: int) -> int:
        """The next token, or the one after the bracket that opens here."""
        return self._partners.get(index, index) + 1

    def assignment(self, index: int, repeated: bool) -> Iterator[_Assignment]:
        """What the statement does to the name at this index, if anything."""
        sign = self.word(index + 1)
        if self.word(index - 1) == "For":
            yield self._blocked(index, "counts a loop with it")
        elif sign in _CHANGES:
            yield self._blocked(index, f"changes it with {sign}")
        elif sign in ("(", "[") and self.word(self.after(index + 1)) in ("=", *_CHANGES):
            yield self._blocked(index, "makes it a list")
        elif sign == "=":
            yield self._value(index, index + (4 if self.word(index + 2) == "DefineNumber" else 2), repeated)

    def constants(self, index: int, repeated: bool) -> Iterator[_Assignment]:
        """Those of a DefineConstant: `a`, `b = 1` or `c = {1, Name "c"}`, with commas between them."""
        while _NAME.fullmatch(self.word(index)):
            if self.word(index + 1) == "=":
                found = self._value(index, index + (3 if self.word(index + 2) == "{" else 2), repeated)
            elif self.word(index + 1) in (",", "]"):
                found = _Assignment(self.word(index), self._file, self._lines[index], (self._matches[index].end(),) * 2)
            else:
                found = self._blocked(index, "makes it a list")
            found.default = True
            yield found
            index = self._end(index)
            index += self.word(index) == ","

    def _value(self, index: int, start: int, repeated: bool) -> _Assignment:
        words = self.words[start : self._end(start)]
        if not words or _TEXT.fullmatch(words[0]):
            return self._blocked(index, "makes it text")
        if any(map(_NEW_TAG.fullmatch, words)):
            return self._blocked(index, "makes it the tag of a new entity")
        if _LIST.search(" ".join(word for word in words if word[0] not in "\"'")):
            return self._blocked(index, "makes it a list")
        if repeated:
            return self._blocked(index, "assigns it in a loop or a macro")
        span = self._matches[start].start(), self._matches[start + len(words) - 1].end()
        return _Assignment(self.word(index), self._file, self._lines[index], span)

    def _end(self, index: int) -> int:
        """The token that ends the expression which starts here."""
        while self.word(index) not in ("", ",", ";", *_CLOSING):
            index = self.after(index)
        return index

    def _blocked(self, index: int, obstacle: str) -> _Assignment:
        return _Assignment(self.word(index), self._file, self._lines[index], (0, 0), obstacle)
