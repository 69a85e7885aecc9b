"""`solver.max_unknowns` and the memory: which meshes of a family may be solved."""

from __future__ import annotations

import contextlib
import math
import re
import resource
from pathlib import Path

from femflow.errors import InputError
from femflow.solvers.method import Method

#: Past this level every mesh is over any limit, and the counts overflow.
HIGHEST_LEVEL = 64
_SURELY_FREE = 2e8


def _free_memory(ranks: int) -> float:
    """In bytes: what this machine has left, or less under `ulimit -v` or in a container."""
    free = math.inf
    with contextlib.suppress(OSError, TypeError):
        free = 1024.0 * int(re.search(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())[1])  # type: ignore[index]
    with contextlib.suppress(OSError, ValueError):
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        with contextlib.suppress(OSError):
            limit -= int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        free = min(free, ranks * limit)
    return free


class SizeLimit:
    """Of one method on one case."""

    def __init__(self, method: Method) -> None:
        self._method, self._family = method, method.family
        solver = method.family.case.solver
        self.most = solver.max_unknowns
        if method.usual_limit and "max_unknowns" not in solver.model_fields_set and solver.resolution is None:
            self.most = max(method.usual_limit, min(self._unknowns(method.family.fewest_levels), self.most))

    def __str__(self) -> str:
        return f"solver.max_unknowns = {self.most:,}"

    def _unknowns(self, level: int) -> int:
        return self._method.unknowns(min(level, HIGHEST_LEVEL))

    def allows(self, level: int) -> bool:
        return self._unknowns(level) <= self.most

    def memory_shortage(self, level: int) -> str | None:
        """What a level needs and what there is, if it would not fit. The system would kill such a run. Collective."""
        needed, comm = self._unknowns(level) * self._method.bytes_per_unknown, self._family.comm
        if needed < _SURELY_FREE:
            return None
        free = min(comm.allgather(_free_memory(comm.size)))
        return f"about {needed / 1e9:.2g} GB of memory, and {free / 1e9:.2g} GB are free" if needed > free else None

    def finest(self, level: int) -> int:
        """The finest level that is allowed, from this one on."""
        while level < HIGHEST_LEVEL and self.allows(level + 1):
            level += 1
        return level

    def levels(self) -> tuple[int, int | None]:
        """The first level to solve and the last, as `MeshFamily.levels`. Refuses a case that would not fit."""
        family, (first, last) = self._family, self._family.levels()
        further = family.fewest_levels - 1
        while last is None and first > 1 and not family.case.solver.resolution and not self.allows(first + further):
            first -= 1
        needed = last or max(first + further, family.usual_level)
        if not self.allows(needed):
            level = needed if self.allows(first) else first
            raise InputError(
                f"{family.cause_of(level)} {self._unknowns(level):,} unknowns, above the limit {self}; "
                f"raise that limit or {family.smaller}"
            )
        return first, last
