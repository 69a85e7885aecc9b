"""TOML as people save it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from femflow.errors import InputError
from femflow.files.digits import western
from femflow.files.text import read_text

MAX_DEPTH = 16
_QUOTES = str.maketrans(dict.fromkeys("“”„«»″", '"') | dict.fromkeys("‘’", "'"))
# tomllib's time grows with the square of the number of parts in a dotted key.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){17}""")
_REMEDIES = (
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "write a decimal point and no thousands separator, such as 1234.5"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d)|0\d)", "write a number like 0.5 or 5.0, with no extra zero in front"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r'=\s*"[^"]*\\', "write a path with forward slashes"),
    (
        r"=\s*[^\s\"'\[{][^#\"']*[^\d\s.#\"'][^\"']*$",
        'put a name, or a number with its unit, in quotes: "0.5 mm"',
    ),
    (r"", "a line must be a [table], a key = value or a # comment, and a key may appear only once"),
)


def read_toml(path: Path | str) -> dict[str, Any]:
    """A TOML file's content. Curly quotes and non-Latin digits are read as meant, and Markdown fences skipped."""
    text = read_text(path, limit_mb=1).replace("\xa0", " ")  # as pasted from a web page
    try:
        return parse_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """The content of TOML text."""
    too_deep = InputError(f"tables and lists are nested more than {MAX_DEPTH} deep, which no case needs")
    if _LONG_KEY.search(text):
        raise too_deep
    try:
        content = _repaired(text.split("\n"))
    except RecursionError:
        raise too_deep from None
    if not _shallow(content, MAX_DEPTH):
        raise too_deep
    return content


def _repaired(lines: list[str]) -> dict[str, Any]:
    """TOML text with its typographic characters replaced.

    Only a line that fails is repaired, so that a title keeps its own quotes and digits.
    """
    attempts = 0
    while True:
        try:
            return tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            place = re.search(r"at line (\d+)", str(error))
            index = int(place[1]) - 1 if place else len(lines) - 1
            reason = str(error).partition(" (at ")[0]
        except ValueError:
            raise InputError("a number has thousands of digits; write it like 1.5e6") from None
        attempts += 1
        before = list(lines)
        for i in [index] if attempts < 50 else range(index, len(lines)):
            lines[i] = "" if lines[i].startswith("```") else western(lines[i]).translate(_QUOTES)
        if lines == before:
            line = lines[index].strip()[:100]
            remedy = next(remedy for pattern, remedy in _REMEDIES if re.search(pattern, line))
            raise InputError(f"line {index + 1} is not valid TOML ({reason[:100]}): {line}; {remedy}")


def _shallow(content: object, depth: int) -> bool:
    if not isinstance(content, dict | list):
        return True
    items = content.values() if isinstance(content, dict) else content
    return depth > 0 and all(_shallow(item, depth - 1) for item in items)
