"""One line of a table, as cells."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_INVISIBLE = dict.fromkeys([0, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), 0xFEFF])
_MARKDOWN = re.compile(r"```\w*|:?-{3,}:?|={3,}")
COMMENT_MARK = re.compile(r"(?:#+|%+|//|!)\s*")


class Row(NamedTuple):
    """The cells of one line, trimmed, without the empty ones at its end."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        """Whether the line begins as a comment. `#` and `%vol` are the headings of columns."""
        mark = COMMENT_MARK.match(self.cells[0])
        return bool(mark and (len(self.cells) == 1 or mark[0][-1].isspace()))

    def uncommented(self) -> Row:
        mark = COMMENT_MARK.match(self.cells[0])
        return Row(self.line, [self.cells[0][mark.end() if mark else 0 :], *self.cells[1:]])


def tidy(lines: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    """The rows that hold something, of these numbered lines."""
    for line, raw in lines:
        cells = [unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if not all(not cell or _MARKDOWN.fullmatch(cell) for cell in cells):
            yield Row(line, cells)
