"""The sections of a Fluent mesh or case file, each as `(index (header)(body))`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported.parsing import Damaged, integers, reals
from femflow.geometry.imported.source import Rows

_BETWEEN = re.compile(rb"[\s)]*")
_START = re.compile(rb"\(\s*(\d{1,9})")
_HEADER = re.compile(rb"\s*\(([^()]*)\)\s*")
_BINARY_END = re.compile(rb"End of Binary Section\s*\d*\s*\)")
#: Brackets, and what hides one: in a comment a text within a line, and elsewhere Scheme's strings and characters.
_IN_COMMENT = re.compile(rb'[()]|"[^"\n\r]*"')
_IN_SCHEME = re.compile(rb'[()]|"(?:[^"\\]++|\\.?)*+(?:"|\Z)|#\\.', re.DOTALL)
_COMMENTS = (0, 1)
#: A binary section has the index of its ASCII form plus 2000, or in double precision plus 3000.
_BINARY = 2000
_MACHINE, _SETTINGS, _LITTLE_ENDIAN = 4, 37, b"60"


@dataclass
class Section:
    """`kind` is the index that the section has in ASCII."""

    kind: int
    #: The words in its first brackets. A section without any has all its text as its body.
    header: list[bytes]
    body: bytes
    #: The bytes of each real number in a binary body, or 0 for text.
    precision: int = 0
    byte_order: str = "<"

    @property
    def title(self) -> str:
        return f"section ({self.kind} ({b' '.join(self.header)[:40].decode('ascii', 'replace')}))"

    def numbers(self) -> list[int]:
        """Those of the header, which are hexadecimal."""
        return integers(b" ".join(self.header), f"the header of a section ({self.kind} …)", 16).tolist()

    def reals(self) -> Array:
        return self._binary("f", self.precision).astype(float) if self.precision else reals(self.body, self.title)

    def integers(self) -> Rows:
        if not self.precision:
            return integers(self.body, self.title, 16)
        values = self._binary("i", 4)
        wide = len(values) % 2 == 0 and not values[int(self.byte_order == "<") :: 2].any()  # 64 bits, by their zeros
        return (self._binary("i", 8) if wide else values).astype(np.int64)

    def _binary(self, kind: str, size: int) -> np.ndarray:
        spare = len(self.body) % size  # some programs put line ends round the data
        start = int(spare > 0 and self.body.startswith(b"\n"))
        if self.body[len(self.body) - spare + start :].strip():
            raise Damaged(f"{self.title} ends within a number")
        return np.frombuffer(self.body, f"{self.byte_order}{kind}{size}", len(self.body) // size, start)


def is_fluent(start: bytes) -> bool:
    """Whether a file that begins so is Fluent's."""
    return _START.match(start.lstrip()) is not None


def sections(content: bytes) -> Iterator[Section]:
    position, order = 0, "<"
    while (position := next(_BETWEEN.finditer(content, position)).end()) < len(content):
        if not (start := _START.match(content, position)):
            raise Damaged(f"no section starts at line {content.count(b'\n', 0, position) + 1:,}")
        index = int(start[1])
        header = None if index in _COMMENTS else _HEADER.match(content, start.end())
        words, after = (header[1].split(), header.end()) if header else ([], start.end())
        if index >= _BINARY and not content.startswith(b")", after):
            if not (end := _BINARY_END.search(content, after)):
                raise Damaged(f"a binary section ({index} …) has no end")
            position, body = end.end(), content[after : end.start()].rstrip()[1:-1]
            yield Section(index % 1000, words, body, 4 if index < 3000 else 8, order)
            continue
        position = _closed(content, after, index)
        body = content[after : position - 1]
        if index == _MACHINE:
            order = "<" if words[:1] == [_LITTLE_ENDIAN] else ">"
        yield Section(index % 1000, words, body[1:].partition(b")")[0] if header and index != _SETTINGS else body)


def _closed(content: bytes, position: int, index: int) -> int:
    """The place after the bracket that closes the section."""
    depth = 1
    for token in (_IN_COMMENT if index in _COMMENTS else _IN_SCHEME).finditer(content, position):
        depth += (token[0] == b"(") - (token[0] == b")")
        if not depth:
            return token.end()
    raise Damaged(f"the section ({index} …) at line {content.count(b'\n', 0, position) + 1:,} has no end")
