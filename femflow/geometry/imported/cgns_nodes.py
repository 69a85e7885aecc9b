"""The tree of nodes in a CGNS file, which is stored either in HDF5 or in CGNS's own ADF."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femflow.geometry.imported.hdf5_files import SIGNATURE, read_hdf5
from femflow.geometry.imported.parsing import Damaged, name_from
from femflow.geometry.imported.source import Rows

#: The label that a link to another node or file is given here.
LINK = "link"
#: The labels of results, which may be far larger than the mesh.
_SKIPPED = r"FlowSolution_t|DiscreteData_t|BCDataSet_t|ConvergenceHistory_t|UserDefinedData_t|ParticleZone_t"
_ADF_TYPES = {b"C1": "u1", b"B1": "u1", b"I4": "i4", b"I8": "i8", b"U4": "u4", b"U8": "u8", b"R4": "f4", b"R8": "f8"}
_ADF_BLOCK = 4096


@dataclass
class Node:
    name: str
    label: str
    #: In one row, with the first index running fastest.
    value: np.ndarray = field(default_factory=lambda: np.empty(0))
    children: list[Node] = field(default_factory=list)

    @property
    def text(self) -> str:
        return name_from(self.value.tobytes())

    @property
    def integers(self) -> Rows:
        return self.value.astype(np.int64)

    def labelled(self, *labels: str) -> list[Node]:
        return [child for child in self.children if child.label in labels]

    def named(self, name: str) -> Node | None:
        return next((child for child in self.children if child.name == name), None)

    def __getitem__(self, name: str) -> Node:
        if (child := self.named(name)) is None:
            raise Damaged(f"{self.name} has no {name}")
        return child

    def text_of(self, label: str, default: str = "") -> str:
        return next((child.text for child in self.labelled(label)), default)

    def descendants(self) -> list[Node]:
        return [node for child in self.children for node in (child, *child.descendants())]


def read_tree(content: bytes) -> Node:
    if content.startswith(SIGNATURE):
        return _from_hdf5("the file", read_hdf5(content, _SKIPPED))
    if not content.startswith(b"ADF Database", 4):
        raise Damaged("it starts like neither HDF5 nor ADF")
    return _Adf(content).root()


def _from_hdf5(name: str, group: dict[str, Any]) -> Node:
    """A node is a group. Its value is the member " data", and its children's names start with no blank."""
    parts = group.get("members", {})
    children = [_from_hdf5(key, part) for key, part in parts.items() if not str(key).startswith(" ")]
    label = LINK if group.get("type") == "LK" else group.get("label", "")
    return Node(name, label, np.ravel(parts.get(" data", {}).get("data", [])), children)


class _Adf:
    """Tagged chunks that point at each other. The places of their fields are those in CGNS's ADF_internals.c."""

    def __init__(self, content: bytes) -> None:
        self._content, self._seen = content, set[int]()
        self._hexadecimal = content[25:26] == b"A"  # version B writes pointers and sizes in binary
        self._order: Any = "big" if content[100:101] == b"B" else "little"

    def root(self) -> Node:
        if self._pointer(146) >= len(self._content):
            raise Damaged(f"it announces {self._pointer(146) + 1:,} bytes, and holds {len(self._content):,}")
        return self._node(self._pointer(134))

    def _node(self, start: int) -> Node:
        header = self._chunk(start, b"NoDe", 246)
        node, kind = Node(name_from(header[4:36]), name_from(header[36:68])), header[96:98].upper()
        if kind == b"LK":
            return Node(node.name, LINK)
        if re.fullmatch(_SKIPPED, node.label):
            return node
        if kind in _ADF_TYPES and (chunks := int(header[226:230], 16)):
            count = math.prod(self._number(start + 130 + 8 * axis, 8) for axis in range(int(header[128:130], 16)))
            dtype = np.dtype(_ADF_TYPES[kind]).newbyteorder(">" if self._order == "big" else "<")
            data = self._data(self._pointer(start + 230), chunks)
            if count * dtype.itemsize > len(data):
                raise Damaged(f"{node.name} announces more than it holds")
            node.value = np.frombuffer(data, dtype, count)
        if count := int(header[68:76], 16):
            self._chunk(table := self._pointer(start + 84), b"SNTb", 16 + 44 * count)
            node.children = [self._node(self._pointer(table + 48 + 44 * row)) for row in range(count)]
        return node

    def _data(self, start: int, chunks: int) -> bytes:
        if chunks > 1:
            self._chunk(start, b"DCtb", 16 + 24 * chunks)
            return b"".join(self._data(self._pointer(start + 16 + 24 * row), 1) for row in range(chunks))
        end = self._pointer(start + 4)
        if not self._content.startswith(b"dEnD", end):
            raise Damaged(f"the data at byte {start:,} have no end")
        return self._chunk(start, b"DaTa", end - start)[16:]

    def _chunk(self, start: int, tag: bytes, size: int) -> bytes:
        """No chunk is visited twice, so a damaged pointer cannot lead round in a circle."""
        if start in self._seen or not self._content.startswith(tag, start) or start + size > len(self._content):
            raise Damaged(f"a pointer leads astray, to byte {start:,}")
        self._seen.add(start)
        return self._content[start : start + size]

    def _pointer(self, start: int) -> int:
        return self._number(start, 8) * _ADF_BLOCK + self._number(start + 8, 4)

    def _number(self, start: int, size: int) -> int:
        letters = self._content[start : start + size]
        return int(letters, 16) if self._hexadecimal else int.from_bytes(letters, self._order)
