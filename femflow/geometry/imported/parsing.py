"""What the readers of mesh files share: lists of numbers, records of uneven length, and labels.

No reader allocates by a count that a file announces. It reads what is there, and then compares.
"""

from __future__ import annotations

import codecs
import itertools
import re
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.files.text import read_bytes, read_text
from femflow.geometry.imported.source import LIMIT_MB, Rows

_SPACE = re.compile(rb"\s|\Z")
#: So many bytes are split at a time, as a list of words takes ten times the room of its text.
_PIECE = 1 << 20


class Damaged(ValueError):
    """A file breaks the rules of its format. The message says where, and `read_as` adds the remedy."""


@contextmanager
def read_as(form: str) -> Iterator[None]:
    """Turn any failure to make sense of a file's content into one message."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError, struct.error) as error:
        detail = str(error) if isinstance(error, Damaged) else "its parts do not fit together"
        raise InputError(f"this {form} is damaged or cut short: {detail}; export or copy it again") from error


def content_of(path: Path) -> bytes:
    """A file that may be gzipped, and may mix ASCII with binary data. Text in UTF-16 is made UTF-8."""
    content = read_bytes(path, LIMIT_MB, unzip=True)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content[:2]:
        return read_text(path, LIMIT_MB, unzip=True).encode()
    return content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")


def name_from(letters: bytes) -> str:
    """A name, without the blanks or zeros that fill its field."""
    letters = letters.partition(b"\0")[0].strip()
    try:
        return letters.decode()
    except UnicodeDecodeError:
        return letters.decode("latin-1")


def integers(text: bytes, where: str, base: int = 10) -> Rows:
    return _numbers(text, where, lambda words: np.fromiter(map(int, words, itertools.repeat(base)), np.int64))


def reals(text: bytes, where: str) -> Array:
    return _numbers(text, where, lambda words: np.fromiter(map(float, words), float))


def _numbers[T: np.ndarray](text: bytes, where: str, convert: Callable[[list[bytes]], T]) -> T:
    parts, start = [convert([])], 0
    while start < len(text):
        end = next(_SPACE.finditer(text, min(start + _PIECE, len(text)))).end()
        words, start = text[start:end].split(), end
        try:
            parts.append(convert(words))
        except (ValueError, OverflowError):
            raise Damaged(f"{where} has {_first_fault(words, convert)} in place of a number") from None
    return np.concatenate(parts)  # type: ignore[return-value]


def _first_fault(words: list[bytes], convert: Callable[[list[bytes]], object]) -> str:
    for word in words:
        try:
            convert([word])
        except (ValueError, OverflowError):
            break
    return ascii(word[:24].decode("latin-1"))


def require_count(found: float, announced: int, things: str) -> None:
    if found != announced:
        raise Damaged(f"it announces {announced:,} {things}, and holds {int(found):,}")


def record_starts(values: Rows, length: Callable[[memoryview, int], int], where: str) -> Rows:
    """Where each record begins, in a list of records whose `length` follows from their first numbers."""
    view, starts, start, end = np.ascontiguousarray(values).data, [], 0, len(values)
    while start < end:
        starts.append(start)
        try:
            step = length(view, start)
        except IndexError:
            step = 0
        if not 0 < step <= end - start:
            raise Damaged(f"entry {len(starts):,} of {where} is incomplete")
        start += step
    return np.array(starts, dtype=np.int64)


class Labels:
    """The numbers by which a file knows its nodes or elements. They may have gaps, and any order."""

    def __init__(self, labels: Rows, thing: str) -> None:
        self._order, self._thing = np.argsort(labels, kind="stable"), thing
        self._sorted = labels[self._order]
        if not len(labels):
            raise Damaged(f"it has no {thing}s")
        if (twice := np.diff(self._sorted) == 0).any():
            raise Damaged(f"it has {thing} {self._sorted[twice.argmax()]} twice")

    def rows(self, labels: Rows) -> Rows:
        found = np.minimum(np.searchsorted(self._sorted, labels), len(self._sorted) - 1)
        if (absent := self._sorted[found] != labels).any():
            raise Damaged(f"it refers to {self._thing} {labels[absent][0]}, which it does not have")
        return self._order[found]


def members(labels: Rows, groups: Mapping[str, Rows]) -> dict[str, Rows]:
    """The rows of `labels` that are in each group of labels, for the groups that have any."""
    order = np.argsort(labels, kind="stable")
    known, found = labels[order], {}
    for name, group in groups.items() if len(labels) else ():
        places = np.minimum(np.searchsorted(known, group), len(known) - 1)
        if len(rows := order[places[known[places] == group]]):
            found[name] = rows
    return found


def add_to(groups: dict[str, Rows], name: str, labels: Rows) -> None:
    groups[name] = np.concatenate([groups[name], labels]) if name in groups else labels


def in_space(points: Array) -> Array:
    """With three columns."""
    return np.pad(np.asarray(points, dtype=float), ((0, 0), (0, 3 - points.shape[1])))
