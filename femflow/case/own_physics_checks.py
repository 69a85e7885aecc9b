"""Checks that a researcher's own sources, scalars and integrals fit the rest of their case."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Protocol

from femflow.case.conditions import Boundary
from femflow.case.own_physics import Scalar
from femflow.case.settings import Physics, Report
from femflow.case.table import Fault, suggestion


class _Case(Protocol):
    physics: Physics
    report: Report

    def conditions(self) -> dict[str, Boundary]: ...


def check_own_physics(case: _Case) -> None:
    physics, boundaries = case.physics, case.conditions()
    _require_distinct("physics.scalars", [scalar.name for scalar in physics.scalars])
    _require_distinct("report.integrals", [integral.name for integral in case.report.integrals])
    equations = ["momentum", "energy", *(scalar.name for scalar in physics.scalars)]
    for source in physics.sources:
        if source.equation not in equations:
            problem = f'{source.name} is a source of "{source.equation}", and this case has no such equation'
            raise Fault("physics.sources", f"{problem}; {suggestion(source.equation, equations)}")
    for integral in case.report.integrals:
        if not integral.name.isidentifier():
            raise Fault("report.integrals", f"{integral.name} cannot name a result; write the function with def")
        if integral.over is not None and boundary_named(integral.over, boundaries) is None:
            problem = f'{integral.name} is over "{integral.over}", and this case has no such boundary'
            raise Fault("report.integrals", f"{problem}; {suggestion(integral.over, boundaries)}")
    for index, scalar in enumerate(physics.scalars):
        has_source = scalar.initial is not None or any(source.equation == scalar.name for source in physics.sources)
        _check_scalar(f"physics.scalars.{index}", scalar, boundaries, has_source)
    _check_parameters(case)


def boundary_named(name: str, boundaries: Iterable[str]) -> str | None:
    """The boundary of this name: the one that is spelt exactly so, or else in any letter case."""
    alike = [other for other in boundaries if other.casefold() == name.casefold()]
    return name if name in alike else next(iter(alike), None)


def _require_distinct(key: str, names: list[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise Fault(key, f"two are called {repeated[0]}; rename one")


def _check_scalar(key: str, scalar: Scalar, boundaries: Mapping[str, Boundary], has_source: bool) -> None:
    walls, inlets = ([name for name, b in boundaries.items() if b.type == kind] for kind in ("wall", "inlet"))
    by_inlet = scalar.inlet if isinstance(scalar.inlet, dict) else {}
    for table, given, known in (("walls", scalar.walls, walls), ("inlet", by_inlet, inlets)):
        for name in given:
            if boundary_named(name, known) is None:
                remedy = suggestion(name, known) if known else "remove it"
                raise Fault(f"{key}.{table}.{name}", f"the case has no {table.rstrip('s')} of this name; {remedy}")
    if missing := [name for name in inlets if isinstance(scalar.inlet, dict) and not boundary_named(name, by_inlet)]:
        raise Fault(f"{key}.inlet", f"there is no value for {missing[0]}; give one for every inlet")
    if not any(boundary.type in ("inlet", "outlet") for boundary in boundaries.values()):
        if scalar.inlet:
            raise Fault(f"{key}.inlet", "nothing enters this geometry; remove this key, and give walls their values")
        if not (scalar.walls or has_source):
            raise Fault(f"{key}.walls", f"nothing sets the level of {scalar.name}; give a wall its value")


def _check_parameters(case: _Case) -> None:
    given, known = case.physics.parameters, set()
    for own in (*case.physics.sources, *case.report.integrals):
        for name, default in own.parameters.items():
            known.add(name)
            if default is None and name not in given:
                raise Fault(f"physics.parameters.{name}", f"{own.name} needs this; set it, or give it a default")
    for name in given:
        if name not in known:
            remedy = suggestion(name, sorted(known)) if known else "remove it, or add the function that takes it"
            raise Fault(f"physics.parameters.{name}", f"no source or integral has this parameter; {remedy}")
