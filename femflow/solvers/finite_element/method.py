"""The method `full` for laminar flow and for k-ω SST: the whole geometry by finite elements."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from femflow.errors import ConvergenceError
from femflow.geometry.families.family import MeshFamily, RectangleFamily
from femflow.geometry.families.straight import StraightMeshes
from femflow.geometry.families.swept import SweptMeshes
from femflow.physics.conditions import Conditions
from femflow.results.convergence import Orders
from femflow.solvers.finite_element.numerics import Numerics
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.method import Method

_CORNERLESS_PECLET = 1e5
#: In unknowns of a 3D mesh: above the one, coarser meshes are solved first. They go down to it or, as buoyancy
#: takes many steps to set in, to the other.
_LARGE, _SMALL = 25_000, 6_000


class FiniteElements(Method):
    """The kind of a family's cells chooses the numerics. Each is imported when it is needed, to keep start-up short."""

    name, bytes_per_unknown = "full", 8e3

    def __init__(self, family: MeshFamily) -> None:
        super().__init__(family)
        physics = family.case.physics
        #: The unknowns at a node, without the pressure.
        self._fields = family.dim + 1 + len(physics.scalars) + bool(physics.migration) + 2 * physics.sst
        if isinstance(family, RectangleFamily):
            self.orders = _cubic_orders(family)
            self.flow_rate_accuracy = 1e-5 * family.case.tolerance
        elif isinstance(family, SweptMeshes):
            self.orders, self.flow_rate_accuracy = Orders(3.0, 3.0, 2.0), family.case.tolerance / 200
            self.keeps_last_converged, self.usual_limit, self.bytes_per_unknown = True, 400_000, 15e3
        else:
            # Quadratic elements can converge at the fourth order. Corners, and meshes that only just resolve a
            # boundary layer, bring that down to about the first, and two meshes cannot tell which it is.
            self.orders, self.keeps_last_converged = Orders(3.0, 2.0, 1.0), True
        if physics.sst:  # its iteration stops far short of round-off
            self.flow_rate_accuracy = max(family.case.tolerance / 200, 2e-5)

    def unknowns(self, level: int) -> int:
        family, fields = self.family, self._fields
        if isinstance(family, RectangleFamily):
            return family.cell_count(level) * (9 * fields + 4)
        if isinstance(family, SweptMeshes):
            return family.cell_count(level) * (8 * fields + 3)
        counts = family.entity_counts(level)
        return round(counts[0] + fields * sum(counts))

    def problem(self, level: int, conditions: Conditions) -> FlowProblem:
        domain = replace(self.family.solved_part(level), fineness=self.family.fineness(level), axis=self.family.axis)
        return FlowProblem(domain, conditions, self._numerics(level, conditions))

    def _numerics(self, level: int, conditions: Conditions) -> Numerics[FlowProblem]:
        family = self.family
        if isinstance(family, StraightMeshes):
            from femflow.solvers.finite_element.straight import StraightNumerics

            return StraightNumerics(family, level)
        if isinstance(family, RectangleFamily):
            from femflow.solvers.finite_element.rectangles import RectangleNumerics

            return RectangleNumerics(*family.lines(level))
        if isinstance(family, SweptMeshes):
            from femflow.solvers.finite_element.swept import SweptNumerics

            return SweptNumerics(family, level, conditions)
        from femflow.solvers.finite_element.unstructured import UnstructuredNumerics

        return UnstructuredNumerics(preparatory=level < family.levels()[0])

    def coarser_levels(self) -> list[int]:
        """A user's large 3D mesh is too dear to halve, and its first steps take longer than a coarser mesh's solve."""
        family, first = self.family, self.family.levels()[0]
        if family.dim < 3 or not family.steep or (unknowns := self.unknowns(first)) <= _LARGE:
            return []
        fewest = _SMALL if family.case.physics.gravity else _LARGE
        return family.coarser_levels(family.cell_count(first) * fewest / unknowns)

    def may_be_too_coarse(self, error: ConvergenceError, first: bool) -> bool:
        """A cavity's coarsest meshes know nothing of its boundary layers."""
        closed = isinstance(self.family, RectangleFamily) and not isinstance(self.family, StraightMeshes)
        return closed and not self.family.case.physics.migration  # those of particles are graded, and dear

    def cannot_check(self, problem: FlowProblem) -> str | None:
        if problem.eddies:
            return "the flow is turbulent"
        if problem.recipe.unsteady and (problem.numerics.direct or self.family.case.solver.stability == "on"):
            return None
        return 'it needs a factorisation, which is slow on this mesh; solver.stability = "on" asks for it'

    def has_tangents(self, problem: FlowProblem) -> bool:
        return problem.numerics.direct and not problem.eddies  # their Jacobian is not exact

    def details(self, last: FlowProblem, estimated: bool) -> dict[str, Any]:
        if isinstance(self.family, RectangleFamily | SweptMeshes):
            return {}
        details = {"linear_solver": "direct" if last.numerics.direct else "krylov"}
        return details | ({"error_covers": f"the discretisation, on {self.family.shape_solved}"} if estimated else {})


def _cubic_orders(family: RectangleFamily) -> Orders:
    """An inlet's corner slows a passage down. A developed inflow has one in the temperature alone, D/√Pe across."""
    if not isinstance(family, StraightMeshes):
        return Orders(4.0, 3.0, 2.25)
    case, scales = family.case, family.scales
    if case.physics.sst:  # its upwinding and its wall's offset are of the first order; its switches scatter
        return Orders(2.0, 1.0, 1.0, lowest=1.0, scatter=0.01)
    smooth = case.conditions()["inlet"].profile == "developed" and not (scales.wall_profile or case.physics.sources)
    smooth = smooth and not family.waves
    smooth = smooth and not (case.physics.migration or (case.coolant.rheology and case.coolant.rheology.yield_stress))
    if smooth and scales.peclet > _CORNERLESS_PECLET:
        return Orders(5.0, 2.25, 2.25, lowest=2.25)
    return Orders(4.0, 2.25, 2.25, lowest=1.25, hidden=3e-5)
