"""The rows of an Excel workbook, with each number as its cell shows it."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from femflow.errors import InputError
from femflow.files.table_numbers import typed
from femflow.files.table_rows import Row, tidy
from femflow.files.text import read_bytes
from femflow.files.unit_spelling import looks_like_unit
from femflow.progress import log

_UNPACKED_LIMIT = 100e6
# In a number format: text in quotes or behind a backslash; and padding, fills and colours, which show no text.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')


def is_workbook(path: Path) -> bool:
    """Whether the file is an .xlsx, whatever its name."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            start = file.read(4)
    except (OSError, ValueError):
        return False  # read_text names the fault
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or password-protected Excel file: save it as .xlsx or CSV")
    return start == b"PK\x03\x04"


def workbook_rows(path: Path) -> list[Row]:
    """The rows of the sheet that has numbers, or of the one in front if several have."""
    try:
        sheets, shown = _sheets(path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path} is not a readable workbook ({error}): save it as .xlsx or CSV") from None
    tables = [name for name, rows in sheets.items() if any(typed(c) for row in rows for c in row.cells)]
    name = shown if shown in tables or not tables else tables[0]
    if len(tables) > 1:
        log.warning(
            f"{path} has numbers on {len(tables)} sheets. Reading {name!r}; to read another, "
            "save the workbook with that sheet in front"
        )
    return sheets.get(name, [])


def _sheets(path: Path) -> tuple[dict[str, list[Row]], str]:
    """The rows of each sheet, and the name of the sheet in front."""
    import openpyxl

    file = io.BytesIO(read_bytes(path))
    unpacked = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
    if unpacked > _UNPACKED_LIMIT:
        raise InputError(
            f"{path} unpacks to {unpacked / 1e6:.0f} MB, above the limit of {_UNPACKED_LIMIT / 1e6:.0f} MB "
            "for a workbook: save the sheet as CSV"
        )
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare a wrong size
            cells = ([_cell_text(cell) for cell in row] for row in sheet.iter_rows())
            sheets[sheet.title] = list(tidy(enumerate(cells, start=1)))
        return sheets, book.active.title


def _cell_text(cell: Any) -> str:
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else str(cell.value)
    form = cell.number_format or ""
    code = _LITERAL.sub("", form).partition(";")[0]
    unit = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(form.partition(";")[0])).strip()
    if "%" in code:  # only this sign multiplies by 100; one in quotes is a label
        text, unit = f"{cell.value * 100:.15g}", "%"
    else:  # a comma behind the digits divides what is shown by 1000, and the label is the unit of that
        thousands = len(found[1]) if (found := re.search(r"[0#](,+)(?![,0#?])", code)) else 0
        unit = unit if looks_like_unit(unit) else ""
        text = f"{cell.value / 1000**thousands:.15g}" if unit and thousands else repr(cell.value)
    # A fourth decimal keeps a stored 1.234 from reading as a thousand beside text with decimal commas.
    return f"{re.sub(r'(\.\d{3})$', r'\g<1>0', text)} {unit}".strip()
