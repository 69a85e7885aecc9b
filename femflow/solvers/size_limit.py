"""`solver.max_unknowns`: which meshes of a family may be solved."""

from __future__ import annotations

from femflow.errors import InputError
from femflow.solvers.method import Method

#: Past this level every mesh is over any limit, and the counts overflow.
HIGHEST_LEVEL = 64


class SizeLimit:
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
