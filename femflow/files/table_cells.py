"""The rows of cells in delimited text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from femflow.errors import InputError
from femflow.files.table_numbers import typed
from femflow.files.table_rows import COMMENT_MARK, Row, tidy
from femflow.files.unit_spelling import looks_like_unit

_SEPARATORS = "\t;؛|،, "  # in order of preference
_SAMPLE_ROWS = 200
# Words in quotes stay together, and a unit in brackets stays with its name.
_WORD = re.compile(r'"[^"]{0,200}"|(?:\[[^\]]{0,40}\]|\((?:[^()]|\([^()]{0,20}\)){0,40}\)|\S)+')
_SEPARATED = re.compile(r";|,(?!\d)|(?<!\d),")

_TIGHT_COMMA = re.compile(r"[\])],(?=\S)|(?<=[^\W\d]),(?=[^\W\d]+$)")


def text_rows(path: Path, text: str) -> tuple[list[Row], str]:
    """Every row that holds something, and what separates the cells."""
    if declared := re.match(r'"?sep=([^\w\r\n"])"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        fitness = {separator: _fitness(text, separator) for separator in _SEPARATORS if separator in text}
        separator = max((s for s in fitness if fitness[s] >= 0), key=fitness.__getitem__, default=",")
    try:
        rows = list(tidy(_split(text, separator)))
    except csv.Error as error:
        raise InputError(f"{path} is not a table ({error}): look for a quote that is not closed") from None
    return _with_headings_regrouped(rows, text.split("\n"), separator), separator


def _words(line: str) -> list[str]:
    words = [word[1:-1] if word[0] == word[-1] == '"' else word for word in _WORD.findall(line)]
    if len(words) > 1 and COMMENT_MARK.fullmatch(words[0]):
        words[:2] = [" ".join(words[:2])]
    return words


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.StringIO(text, newline=None)
    if separator == " ":
        yield from enumerate(map(_words, lines), start=1)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, cells


def _fitness(text: str, separator: str) -> float:
    """The share of cells that this separator makes numbers; negative if it leaves most lines whole."""
    try:
        sample = list(islice((row for row in tidy(_split(text, separator)) if not row.is_comment), _SAMPLE_ROWS))
    except csv.Error:
        return -1
    divided = [row for row in sample if len(row.cells) > 1]
    rows = [row for row in divided if any(map(typed, row.cells))]
    if separator == " ":  # which also parts the sentences above and below a table
        rows = [row for row in rows if 3 * sum(typed(cell) is not None for cell in row.cells) > len(row.cells)]
        if not rows or any(_SEPARATED.search(cell) for row in rows[len(rows) // 2 :] for cell in row.cells):
            return -1
        if any(len(row.cells) == 1 and _SEPARATED.search(row.cells[0]) for row in sample[-2:]):
            return -1
        # `x [mm],q` over `0,10 # inlet`: the comma in the headings is no decimal mark, so neither is that in the rows.
        for heading in (row for row in sample if row.line == rows[0].line - 1):
            commas = sum(len(_TIGHT_COMMA.findall(cell)) for cell in heading.cells)
            if commas and all("".join(row.cells).count(",") == commas for row in rows):
                return -1
    cells = [cell for row in rows for cell in row.cells if cell]
    if not divided or (len(sample[-1].cells) < 2 and 2 * len(divided) <= len(sample)):
        return -1
    return sum(typed(cell) is not None for cell in cells) / max(len(cells), 1)


def _with_headings_regrouped(rows: list[Row], lines: list[str], separator: str) -> list[Row]:
    """Headings that spaces part may have spaces in them too. The number of columns tells which is which."""
    values = [row for row in rows[:_SAMPLE_ROWS] if not row.is_comment and any(map(typed, row.cells))]
    if not values or separator not in " \t":
        return rows
    width = Counter(len(row.cells) for row in reversed(values)).most_common(1)[0][0]
    full = (row for row in values if len(row.cells) == width)
    first = rows.index(max(full, key=lambda row: sum(typed(cell) is not None for cell in row.cells)))
    for index in range(max(first - 4, 0), first):
        row = rows[index]
        if width > 1 and ((separator == " " and not typed(row.cells[-1])) or (row.is_comment and len(row.cells) == 1)):
            groupings = _groupings(lines[row.line - 1].strip())
            rows[index] = Row(row.line, next((cells for cells in groupings if len(cells) == width), row.cells))
    return rows


def _groupings(line: str) -> Iterator[list[str]]:
    mark = found[0] if (found := COMMENT_MARK.match(line)) else ""
    words = _words(line)
    yield [mark * (i == 0) + cell for i, cell in enumerate(re.split(r"\s{2,}|\t", line.removeprefix(mark)))]
    if any(_SEPARATED.search(re.sub(r"\(.*\)|\[.*\]", "", word)) for word in words):
        return
    if all(map(looks_like_unit, words)):
        yield words
    for is_unit in (lambda word: word[0] in "([/" or word == "in", lambda word: word == "/" or looks_like_unit(word)):
        cells: list[str] = []
        for word in filter(None, words):
            if cells and (word[0] in "([" or is_unit(word) or cells[-1].endswith((" /", " in"))):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
        yield cells
    if mark.strip() == "#":  # the heading of the rows' numbers
        yield line.split()
