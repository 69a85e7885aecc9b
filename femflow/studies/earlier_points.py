"""The points that femflow 0.1.0 saved, for the cases in which its numbers are known to be right.

Those are Newtonian liquids in steady laminar forced flow through a tube or between plates, without a solid wall or a
stability check. Its points of any other case are solved again: it missed files that a mesh includes, and has been
corrected since.
"""

from __future__ import annotations

import hashlib
import json
from typing import Any

from femflow.case import Case, Plates, Tube

#: The digest of that release's numerical code, which is part of each of its keys.
_PROGRAM = bytes.fromhex("58543c7df92327599e69624a7ba7136872f563bf13ee05579a0bff1fb3bae198")
_DEFAULTS: dict[str, dict[str, Any]] = {
    "geometry": {},
    "fluid": {"heat_capacity_rule": "mass"},
    "inlet": {"profile": "uniform", "reynolds_basis": "inlet"},
    "wall": {"perimeter": "uniform"},
    "boundary": {},
    "solid": {},
    "physics": {"pressure": 101325.0, "properties": "variable", "viscous_heating": False},
    "solver": {"method": "auto", "max_unknowns": 2000000, "petsc": {}, "refine": False},
    "report": {"stations": [], "conductivity_basis": "mixture", "sensitivities": []},
}
_LIGHTEST_LIQUID = 400.0  # kg/m³


def earlier_key(case: Case) -> str | None:
    """The key under which that release saved this point, or None if its numbers may not be used."""
    if not _still_right(case):
        return None
    stated = case.model_dump(mode="json", exclude_none=True, exclude_defaults=True, exclude={"title", "format"})
    content: dict[str, Any] = {name: _DEFAULTS.get(name, {}) | stated.get(name, {}) for name in _DEFAULTS | stated}
    content["geometry"]["kind"], content["solver"]["tolerance"] = case.geometry.kind, case.tolerance
    if case.fluid.particles:
        content["fluid"]["particles"] = case.fluid.to_dict()["particles"]
    text = json.dumps(content | {"format": 1}, sort_keys=True)
    return hashlib.sha256(text.encode() + _PROGRAM).hexdigest()[:32]


def _still_right(case: Case) -> bool:
    plain = isinstance(case.geometry, Tube | Plates) and not case.geometry.wall_thickness and not case.boundary
    forced = case.physics.gravity is None and not case.physics.turbulence and case.solver.method in ("auto", "full")
    return (
        plain
        and forced
        and case.time is None
        and case.solver.stability != "on"
        and not case.report.sensitivities
        and case.fluid.rheology is None
        and (case.fluid.base or "water").casefold() == "water"
        and all(choice.model.built_in for kind in case.coolant.present for choice in kind.choices)
        and case.coolant.density(case.reference_temperature) > _LIGHTEST_LIQUID
    )
