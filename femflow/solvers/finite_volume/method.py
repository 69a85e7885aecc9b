"""The method `rans`: turbulent flow by finite volumes, on any family of meshes."""

from __future__ import annotations

from contextlib import closing
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from femflow.arrays import Array
from femflow.geometry.families.family import MeshFamily
from femflow.geometry.families.jacket import JacketHexahedra, JacketMeshes
from femflow.geometry.families.wall_function import HeaterMeshes, TurbulentPassageMeshes, WallFunctionFamily
from femflow.geometry.graph import dot
from femflow.physics.conditions import Conditions
from femflow.physics.inflow import Inflow
from femflow.progress import log
from femflow.results.convergence import Orders
from femflow.results.jacket import JACKET_ORDERS, add_least_errors
from femflow.results.measures import Measures
from femflow.solvers.checkpoint import Checkpoint
from femflow.solvers.finite_volume.planes import Planes
from femflow.solvers.finite_volume.problem import Problem
from femflow.solvers.finite_volume.reading import measure
from femflow.solvers.finite_volume.resuming import SavedState
from femflow.solvers.finite_volume.schedule import JACKET
from femflow.solvers.method import Method
from femflow.solvers.mirror import make_whole

_NEIGHBOURS = 4
#: The unknowns that a jacket's usual mesh may have, unless the case sets a limit. Six cylinders need most of them.
_JACKET_LIMIT = 8_000_000
#: The imbalance at which a jacket's iteration ends, unless `solver.tolerance` is less. What is left is up to a third of
#: the errors, while small eddies may never settle.
_JACKET_IMBALANCE = 0.005
#: Streams meet a little elsewhere on each mesh, so meshes can agree by chance. These shares, over the mesh's number,
#: are the least errors: of the hottest wall's excess over the inlet's temperature, and of friction, h and the holes.
_JACKET_SCATTER = 0.125, 0.05
#: The same for the vapour, which gathers in those places.
_VAPOUR_SCATTER = {"max_void_fraction": 1.4, "vapour_volume": 0.6, "boiling_area": 0.2}


class FiniteVolumes(Method):
    name, bytes_per_unknown = "rans", 1e3

    def __init__(self, family: MeshFamily) -> None:
        super().__init__(family)
        self.flow_rate_accuracy = min(max(family.case.tolerance / 50, 1e-9), 1e-3)
        if isinstance(family, TurbulentPassageMeshes):
            self.orders = Orders(2.0, 1.5, 1.5)
            self._covers = (
                "the mesh along the flow and away from the wall; not the height of the wall cells, which is fixed, "
                "nor the turbulence model and its wall functions"
            )
        elif isinstance(family, HeaterMeshes):
            self.orders = Orders(2.0, 1.0, 1.0)
            self._covers = "the mesh but for the height of the wall cells; not the models"
        elif isinstance(family, JacketHexahedra):
            self.orders = JACKET_ORDERS
            self.usual_limit, self.flow_rate_accuracy = _JACKET_LIMIT, min(family.case.tolerance, _JACKET_IMBALANCE) / 5
            self._covers = (
                "the changes from the coarser meshes, at first order; not the height of the cells on the "
                "gallery's floor, which is fixed, nor the models"
            )
        elif isinstance(family, JacketMeshes):
            self.orders = Orders(1.0, 1.0, 1.0, singular=1.0)
            self._covers = "the changes from the coarser meshes, at first order or less; not the models"
        else:
            self.orders = Orders(1.0, 1.0, 1.0)
            self._covers = (
                "the change when every edge is halved, which also halves y+; "
                "not the turbulence model or its wall functions"
            )

    def unknowns(self, level: int) -> int:
        return round((self.family.dim + 4) * self.family.entity_counts(level)[0] / self.family.copies)

    def compared_levels(self, level: int) -> list[int]:
        """A jacket's eddies lie a little differently on each mesh, which would pass for a trend between close ones."""
        if isinstance(self.family, JacketHexahedra) and level >= 4:
            return [level // 4, level // 2, level]
        return super().compared_levels(level)

    def problem(self, level: int, conditions: Conditions) -> TurbulentProblem:
        return TurbulentProblem(self.family, level, conditions)

    def details(self, last: TurbulentProblem, estimated: bool) -> dict[str, Any]:
        details: dict[str, Any] = {"iterations": last.iterations}
        if isinstance(self.family, WallFunctionFamily):
            details["wall_cell_height"] = self.family.wall_cell
        return details | ({"error_covers": self._covers} if estimated else {})


class TurbulentProblem:
    """A case on one mesh. Other numbers make a new `Problem`, which starts from the last one's state."""

    def __init__(self, family: MeshFamily, level: int, conditions: Conditions) -> None:
        self._family, self._level = family, level
        self._domain = family.solved_part(level)
        self._planes = Planes(family, level) if isinstance(family, TurbulentPassageMeshes) else None
        self._guess: dict[str, Array] | None = None
        self._saved: SavedState | None = None
        #: Of all its solves.
        self.iterations = 0
        self._build(conditions)

    def _build(self, conditions: Conditions) -> None:
        kind = Problem
        if conditions.case.physics.boiling:
            from femflow.solvers.finite_volume.boiling.problem import BoilingProblem as kind
        self.conditions, self._problem = conditions, kind(self._domain, conditions, self._planes)
        if isinstance(self._family, JacketHexahedra):
            self._problem.tolerance = min(conditions.case.tolerance, _JACKET_IMBALANCE)
            self._problem.schedule = JACKET

    def inflows_at(self, conditions: Conditions) -> dict[str, Inflow]:
        return {name: self._problem.inflow(conditions, name) for name in conditions.inlets}

    def start(self, coarser: TurbulentProblem | None, checkpoint: Checkpoint | None, level: int) -> None:
        """Nearest nodes make a poor guess among a passage's long cells, so there each mesh starts afresh."""
        if checkpoint:
            self._saved = SavedState(checkpoint, self._problem.graph)
            self._guess = self._saved.load(self._problem.state)
        if self._guess:
            log.info("Resuming from solver.checkpoint")
        elif coarser and isinstance(self._family, JacketMeshes | HeaterMeshes):
            self._guess = _interpolated(coarser._problem, self._problem)

    def adapt(self, conditions: Conditions) -> None:
        self._guess = self._problem.state.snapshot()
        self._build(conditions)

    def solve(self) -> Measures:
        with closing(self._problem) as problem:
            self.iterations += problem.solve(self._guess, self._saved.save if self._saved else None)
        measures = measure(problem)
        measures.warnings += self._domain.warnings
        if isinstance(self._family, JacketHexahedra):
            make_whole(measures, self._family, self._level)
            self._qualify_jacket(measures, self._family)
        return measures

    def _qualify_jacket(self, measures: Measures, family: JacketHexahedra) -> None:
        entering = min(inflow.temperature for inflow in self._problem.inflows.values())
        shares = (share / self._level for share in _JACKET_SCATTER)
        add_least_errors(measures, entering, self._problem.walls.entries, *shares)
        for (place, name), value in measures.items():
            if name in _VAPOUR_SCATTER:
                measures.least_errors[place, name] = _VAPOUR_SCATTER[name] / self._level * value
        if 1 < self._level < family.usual_level:
            measures.warnings.append(
                "the errors rest on the jacket's first mesh, which resolves no jet, and may be too small; the fourth "
                "mesh's are sounder"
            )

    def destroy(self) -> None:
        self._problem.close()


def _interpolated(coarser: Problem, problem: Problem) -> dict[str, Array]:
    """From the nearest nodes of another mesh, weighted by their inverse squared distance."""
    graph, old = problem.graph, coarser.graph
    fields = coarser.state.unknowns | {"points": old.points, "density": coarser.state.density}
    known = {name: np.concatenate(old.comm.allgather(values[..., : old.owned]), -1) for name, values in fields.items()}
    distance, nearest = KDTree(known["points"].T).query(graph.points.T, _NEIGHBOURS)
    weights = 1 / (distance**2 + 1e-12 * distance[:, -1:] ** 2)
    weights /= weights.sum(1, keepdims=True)
    guess = {name: (values[..., nearest] * weights).sum(-1) for name, values in known.items()}
    return guess | {"mass_flux": dot(graph.mean(guess["density"] * guess["velocity"]), graph.area)}
