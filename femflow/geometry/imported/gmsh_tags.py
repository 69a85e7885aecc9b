"""The groups of a mesh in Gmsh's format 2, where each element has a physical and an elementary tag.

Gmsh gives a physical group every element with an elementary tag that occurs in it. Other programs write one
elementary tag for all elements, or none, and mean the physical tag alone. So that tag is put in both places.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from femflow.errors import InputError

_FORMAT_2 = re.compile(rb"\$MeshFormat\s+2(?:\.\d+)?\s+([01])\s+\d+\s")
_ELEMENTS = re.compile(rb"\$Elements\s+(\d+)[ \t\r]*\n")
#: It refers to elementary tags, and says nothing of the cells.
_PERIODIC = re.compile(rb"\$Periodic\s.*?\$EndPeriodic", re.DOTALL)
#: The number of nodes of each type of element, from the manual's section "MSH file format".
_NODES = dict(enumerate([2, 3, 4, 4, 8, 6, 5, 3, 6, 9, 10, 27, 18, 14, 1, 8, 20, 15, 13, 9, 10, 12, 15, 15, 21], 1))
_NODES |= {26: 4, 27: 5, 28: 6, 29: 20, 30: 35, 31: 56, 36: 16, 37: 25, 38: 36, 90: 40, 91: 75, 92: 64, 93: 125}
_NODES |= {94: 216, 106: 126, 118: 30, 119: 55, 120: 91}


def by_physical_tags(content: bytes) -> bytes:
    """The same mesh, in which each physical tag is an entity of its own. Other formats stay as they are."""
    header, section = _FORMAT_2.match(content), _ELEMENTS.search(content)
    if not header or not section:
        return content
    start, end, count = section.end(), content.rfind(b"$EndElements"), int(section[1])
    if header[1] == b"1":
        order = "<" if content[header.end() :].startswith(b"\1") else ">"
        elements = _binary(content[start:end], count, order)
    else:
        elements = _text(content[start:end], count)
    try:
        return content[:start] + b"".join(elements) + _PERIODIC.sub(b"", content[end:])
    except (ValueError, IndexError, struct.error):
        raise InputError(
            f"its $Elements section is damaged, or lacks the {count:,} elements that it announces; save it again"
        ) from None


def _text(section: bytes, count: int) -> Iterator[bytes]:
    rows = [line for line in section.splitlines() if line.strip()]
    if len(rows) != count:
        raise ValueError
    for number, kind, tags, *rest in map(bytes.split, rows):
        physical = abs(int(rest[0])) if int(tags) else 0
        yield b"%s %s 2 %d %d %s\n" % (number, kind, physical, physical + 1, b" ".join(rest[int(tags) :]))


def _binary(section: bytes, count: int, order: str) -> Iterator[bytes]:
    """Runs of elements, each run after its type, its length and its number of tags."""
    offset = 0
    while count > 0:
        kind, length, tags = struct.unpack_from(f"{order}3i", section, offset)
        if kind not in _NODES or length < 1 or tags < 0:
            raise ValueError
        given, written = (struct.Struct(f"{order}{1 + n + _NODES[kind]}i") for n in (tags, 2))
        yield struct.pack(f"{order}3i", kind, length, 2)
        for row in range(length):
            number, *rest = given.unpack_from(section, offset + 12 + row * given.size)
            physical = abs(rest[0]) if tags else 0
            yield written.pack(number, physical, physical + 1, *rest[tags:])
        offset, count = offset + 12 + length * given.size, count - length
    yield b"\n"
