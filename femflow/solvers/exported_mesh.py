"""The mesh of a built-in geometry, without a solve."""

from __future__ import annotations

from femflow.case import Case
from femflow.errors import InputError
from femflow.geometry.domain import Domain
from femflow.solvers.choice import exported_family
from femflow.solvers.size_limit import HIGHEST_LEVEL

#: The first level that has an error estimate.
_DEFAULT_LEVEL = 3


def built_in_domain(case: Case) -> Domain:
    """On this rank alone, at the level `solver.resolution`."""
    family, level = exported_family(case), min(case.solver.resolution or _DEFAULT_LEVEL, HIGHEST_LEVEL)
    if family.cell_count(level) > case.solver.max_unknowns:
        raise InputError(
            f"this mesh would pass the limit solver.max_unknowns = {case.solver.max_unknowns:,}; "
            f"raise that limit or {family.smaller}"
        )
    return family.domain(level)
