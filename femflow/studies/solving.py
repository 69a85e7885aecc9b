"""One solve of many: on this rank alone, without fields, and without the solver's own progress lines."""

from __future__ import annotations

import logging
import re
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib import import_module

from femflow.case import Case
from femflow.errors import InputError
from femflow.progress import log
from femflow.results.record import Record

_PATIENCE = 5.0  # seconds, after which a solve may tell how it is getting on
_INTERVAL = 2.0  # seconds between progress lines


def require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"this takes a Case, not {case!r}; read a case file with femflow.load first")


def start_solver() -> None:
    """Call this on every rank before any solves alone: importing DOLFINx starts PETSc, which is collective."""
    import_module("mpi4py.MPI")
    import_module("dolfinx")


def solve_alone(case: Case) -> Record:
    from mpi4py import MPI

    from femflow.solvers.run import solve

    quiet_until = time.monotonic() + _PATIENCE

    def worth_saying(record: logging.LogRecord) -> bool:
        return record.levelno >= logging.WARNING or time.monotonic() > quiet_until

    log.addFilter(worth_saying)
    try:
        return solve(case, comm=MPI.COMM_SELF, fields=False)
    finally:
        log.removeFilter(worth_saying)


class Progress:
    """A line now and then. It takes every rank to be as far on as this one."""

    def __init__(self, total: int, noun: str, ranks: int = 1) -> None:
        self._total, self._noun, self._ranks, self._done = total, noun, ranks, 0
        self._start = self._said = time.monotonic()

    def advance(self) -> None:
        self._done += self._ranks
        now = time.monotonic()
        if self._done < self._total and now - self._said >= max(_INTERVAL, (now - self._start) / 10):
            self._said = now
            left = (now - self._start) / self._done * (self._total - self._done)
            rest = f"{left:.0f} s" if left < 120 else f"{left / 60:.0f} min"
            about = "About " if self._ranks > 1 else ""
            log.info("%s%d of %d %s, %s to go", about, self._done, self._total, self._noun, rest)


def gathered(messages: Sequence[Iterable[str]], noun: str) -> list[str]:
    """Each kind of message once, with how many had it. Messages that differ only in numbers are one kind."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for own in messages:
        kinds = {re.sub(r"\d[\d.,e+-]*( to \d[\d.,e+-]*)?", "", message): message for message in own}
        counts.update(kinds.keys())
        first |= {kind: message for kind, message in kinds.items() if kind not in first}
    return [f"{counts[kind]} of {len(messages)} {noun}; the first: {message}" for kind, message in first.items()]
