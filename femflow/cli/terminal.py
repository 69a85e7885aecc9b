"""The two output streams: results on stdout, everything else on stderr, from the first rank only."""

import codecs
import io
import logging
import os
import signal
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

from femflow.progress import log

_ASCII = {"±": "+/-", "°": "deg", "×": "x", "·": "*", "−": "-", "–": "-", "—": "-", "µ": "u", "μ": "u"}
_ASCII |= {"…": "...", "≤": "<=", "≥": ">=", "→": "->", "φ": "phi", "Δ": "d", "²": "^2", "³": "^3"}


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _ASCII.get(character, unaccented or "?"), error.start + 1


codecs.register_error("spell-out", _spelt_out)


def printable(text: object) -> str:
    """One line of anybody's text as this terminal can show it, with no control characters."""
    line = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(text))
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return line.encode(encoding, "spell-out").decode(encoding)


class _Progress(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        return prefix + printable(record.getMessage())


class _Unread:
    """A stream whose reader may leave, as `head` does. What is written after that is dropped, and the work goes on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._dropping():
            self._stream.write(text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        with self._dropping():
            self._stream.flush()

    @contextmanager
    def _dropping(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            _lead_nowhere(self._stream)


@contextmanager
def _readers_may_leave() -> Iterator[None]:
    """Python ignores SIGPIPE, but PETSc sets a handler that aborts. A blocked signal reaches no handler."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
    try:
        with redirect_stdout(cast(TextIO, _Unread(sys.stdout))), redirect_stderr(cast(TextIO, _Unread(sys.stderr))):
            yield
            discard_output()
    finally:
        if signal.SIGPIPE not in signal.sigpending():
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def connected(speaking: bool) -> Iterator[None]:
    """Send the `femflow` logger to stderr. A rank that is not speaking prints nothing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")
    with _readers_may_leave(), ExitStack() as stack:
        handler = logging.StreamHandler() if speaking else logging.NullHandler()
        handler.setFormatter(_Progress())
        if not speaking:
            stack.enter_context(redirect_stdout(stack.enter_context(Path(os.devnull).open("w"))))
        stack.callback(log.setLevel, log.level)
        stack.callback(log.removeHandler, handler)
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        yield


@contextmanager
def stdout_reserved() -> Iterator[None]:
    """Within this block whatever a library prints, from C as well, goes to stderr."""
    import ctypes

    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def discard_output() -> None:
    """Drop what stdout cannot take, or the interpreter complains again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        _lead_nowhere(sys.stdout)


def _lead_nowhere(stream: TextIO) -> None:
    with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
