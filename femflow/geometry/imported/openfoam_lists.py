"""The lists and dictionaries in one file of an OpenFOAM mesh, in ASCII or binary."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported.face_cells import Faces
from femflow.geometry.imported.parsing import (
    Damaged,
    content_of,
    integers,
    name_from,
    reals,
    record_starts,
    require_count,
)
from femflow.geometry.imported.source import Rows

_COMMENT = rb"//[^\n\r]*+|/\*.*?(?:\*/|\Z)"
_TOKEN = re.compile(rb'(?:\s++|%b)*+("[^"]*+"?|[(){};]|(?:[^\s(){};"/]|/(?![/*]))++|\Z)' % _COMMENT, re.DOTALL)
_END_OF_FLAT, _END_OF_NESTED = re.compile(rb"\)"), re.compile(rb"\)\s*+\)")
_WITHOUT_BRACKETS = bytes.maketrans(b"()", b"  ")
_LABEL_LISTS = ("cellLabels", "faceLabels", "pointLabels")


class FoamFile:
    """Each method reads the next thing in the file."""

    def __init__(self, path: Path) -> None:
        self._content, self._position, self._name = content_of(path), 0, f"the file {path.name}"
        self._binary, self._label = False, np.dtype("i4")  # until the header says
        self._expect(b"FoamFile")
        self._expect(b"{")
        header = self._dictionary()
        self._binary, self._class, machine = (
            header.get("format") == "binary",
            header.get("class"),
            header.get("arch", ""),
        )
        order, bits = ">" if "MSB" in machine else "<", dict(re.findall(r"(label|scalar)=(32|64)", machine))
        self._label = np.dtype(f"{order}i{int(bits.get('label', 32)) // 8}")
        self._scalar = np.dtype(f"{order}f{int(bits.get('scalar', 64)) // 8}")
        if not self._binary:
            self._content, self._position = re.sub(_COMMENT, b" ", self._content[self._position :], flags=re.DOTALL), 0

    def labels(self) -> Rows:
        return self._list(self._label, 1).astype(np.int64).ravel()

    def points(self) -> Array:
        return self._list(self._scalar, 3).astype(float)

    def faces(self) -> Faces:
        if self._class == "faceCompactList":
            offsets = self.labels()
            return Faces.from_lists(self.labels(), offsets[:-1], np.diff(offsets))
        count = self._count()
        self._expect(b"(")
        if self._binary:  # each face is a list of its own
            values = np.concatenate([[len(face), *face] for face in (self.labels() for _ in range(count or 0))])
        else:
            values = integers(self._text(_END_OF_NESTED), self._name)
        starts = record_starts(values, lambda numbers, start: numbers[start] + 1, self._name)
        require_count(len(starts), len(starts) if count is None else count, f"faces in {self._name}")
        return Faces.from_lists(values, starts + 1, values[starts])

    def named_dictionaries(self) -> dict[str, dict[str, Any]]:
        """Patches, or zones."""
        count, found = self._count(), {}
        if count == 0:
            return {}
        self._expect(b"(")
        while (name := self._token()) != b")":
            self._expect(b"{")
            found[name_from(name.strip(b'"'))] = self._dictionary()
        require_count(len(found), count or len(found), f"entries in {self._name}")
        return found

    def _dictionary(self) -> dict[str, Any]:
        """The entries up to the closing brace. A value is text, unless it is a list of labels."""
        entries: dict[str, Any] = {}
        while (word := self._token()) != b"}":
            if (key := name_from(word)) == ";":
                continue
            if self._peek() == b"{":
                self._token()
                entries[key] = self._dictionary()
            elif key in (*_LABEL_LISTS, "flipMap"):
                if self._peek().startswith(b"List<"):
                    self._token()
                entries[key] = self.labels() if key in _LABEL_LISTS else self._list(np.dtype("u1"), 1)
            else:
                entries[key] = name_from(b" ".join(iter(self._token, b";")))
        return entries

    def _list(self, kind: np.dtype, width: int) -> np.ndarray:
        count, parse = self._count(), reals if kind.kind == "f" else integers
        if count == 0 and self._peek() != b"(":
            return np.empty((0, width), kind)
        if count is not None and self._peek() == b"{":  # one value for all
            _, value, _ = (self._token() for _ in range(3))
            return np.broadcast_to(parse(value, self._name), (min(count, 6), width))  # as one cell has six faces
        self._expect(b"(")
        if self._binary and count is not None:
            start, self._position = self._position, self._position + count * width * kind.itemsize
            if self._position >= len(self._content):
                require_count(
                    (len(self._content) - start) // (width * kind.itemsize), count, f"entries in {self._name}"
                )
            self._expect(b")")
            return np.frombuffer(self._content, kind, count * width, start).reshape(-1, width)
        values = parse(self._text(_END_OF_FLAT if width == 1 else _END_OF_NESTED), self._name)
        require_count(len(values) / width, len(values) // width if count is None else count, f"entries in {self._name}")
        return values.reshape(-1, width)

    def _text(self, ending: re.Pattern[bytes]) -> bytes:
        if not (end := ending.search(self._content, self._position)):
            raise Damaged(f"the list in {self._name} has no end")
        start, self._position = self._position, end.end()
        return self._content[start : end.start()].translate(_WITHOUT_BRACKETS)

    def _count(self) -> int | None:
        return int(self._token()) if self._peek().isdigit() else None

    def _peek(self) -> bytes:
        return next(_TOKEN.finditer(self._content, self._position))[1]

    def _token(self) -> bytes:
        found = next(_TOKEN.finditer(self._content, self._position))
        if not found[1]:
            raise Damaged(f"{self._name} ends early")
        self._position = found.end()
        return found[1]

    def _expect(self, token: bytes) -> None:
        if (found := self._token()) != token:
            raise Damaged(f"{self._name} has {found[:24].decode('latin-1')!a} in place of {token.decode()!r}")
