"""Users' text files, however they were saved."""

import codecs
import gzip
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

from femflow.errors import InputError

LIMIT_VARIABLE = "FEMFLOW_MAX_FILE_MB"
_MARKS = (  # UTF-32 comes first, because its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1256", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "cp949")
_STRAY = re.compile("[\udc80-\udcff]")
_UNIT_SIGNS = re.compile(r"[°º] ?[CF]\b|℃|\b[µμ]m\b|\d[µμ]m\b|m[²³]")


def read_bytes(path: Path | str, limit_mb: float = 50, unzip: bool = False) -> bytes:
    """A file's content. One above the limit is refused, unless FEMFLOW_MAX_FILE_MB allows it.

    With `unzip`, a gzipped file is unpacked, and the limit is for what comes out.
    """
    limit, content = limit_in_bytes(limit_mb), bytearray()
    try:
        with Path(path).open("rb") as raw:
            file = gzip.GzipFile(fileobj=raw) if unzip and raw.peek(2).startswith(b"\x1f\x8b") else raw
            # In pieces, because a pipe has no size to check, and one read would reserve the whole limit.
            while len(content) <= limit and (piece := file.read(1 << 20)):
                content += piece
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: this gzipped file is damaged or cut short; pack or copy it again") from None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder; name a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)})") from None
    if len(content) > limit:
        raise InputError(
            f"{path}: the file is larger than the limit of {limit / 1e6:g} MB; if it is the right file, "
            f"raise the limit with the environment variable {LIMIT_VARIABLE}"
        )
    return bytes(content)


def limit_in_bytes(default_mb: float) -> int:
    setting = os.environ.get(LIMIT_VARIABLE) or str(default_mb)
    try:
        if 0 < float(setting) <= 1e5:
            return int(float(setting) * 1e6)
    except ValueError:
        pass
    raise InputError(f"{LIMIT_VARIABLE}={setting}: write a number of megabytes up to 100000, such as 200")


def read_text(path: Path | str, limit_mb: float = 50, unzip: bool = False) -> str:
    """A file's text, in whatever encoding, with "\\n" for line ends and no byte-order mark."""
    try:
        text = _decode(read_bytes(path, limit_mb, unzip))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file, or it is damaged; save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    if b"\0" in content:  # UTF-16 without its mark: the zero bytes are the high halves of ASCII characters
        little = content[1::2].count(0) > content[::2].count(0)
        if content.count(0) > len(content) / 4:
            return content.decode("utf-16-le" if little else "utf-16-be")
        return "\0"
    text = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays and 2 * strays > len(text) - len(text.encode("ascii", "ignore")):
        return _legacy(content)
    # Mostly UTF-8, with something pasted in from a Western code page.
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _legacy(content: bytes) -> str:
    """Text in a code page. Numbers and keys read alike in all of them; only free text is a guess."""
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = content.decode(page)
    signs = {page: len(_UNIT_SIGNS.findall(text)) for page, text in readings.items()}
    likely = [page for page in readings if signs[page] == max(signs.values())]
    # Lone accents and signs give a detector nothing to go on. Other scripts come in whole words.
    if re.search(rb"[\x80-\xff]{3}", content):
        from charset_normalizer import from_bytes

        if guess := from_bytes(content, cp_isolation=likely).best():
            return str(guess)
    return readings[likely[0]]
