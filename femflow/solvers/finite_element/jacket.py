"""A jacket with k-ω SST: its method, which has linear elements, and the results that are its own."""

from __future__ import annotations

import numpy as np

from femflow.geometry.families.family import MeshFamily
from femflow.geometry.families.jacket import JacketMeshes
from femflow.physics.conditions import Conditions
from femflow.results.jacket import JACKET_ORDERS, add_holes, add_hottest_point, add_least_errors, is_above_gasket
from femflow.results.measures import Measures
from femflow.solvers.finite_element.equal_order import EqualOrderNumerics
from femflow.solvers.finite_element.equal_order_scheme import mass_passed
from femflow.solvers.finite_element.method import FiniteElements
from femflow.solvers.finite_element.turbulent_walls import wall_rise
from femflow.solvers.mirror import make_whole

#: Two coarse meshes can agree by chance. So no error of the friction or the heat transfer is put below this share over
#: the mesh's number, and none of the hottest wall's excess below twice that.
_SCATTER = 0.2


class JacketElements(FiniteElements):
    usual_limit, bytes_per_unknown = 400_000, 4e3

    def __init__(self, family: MeshFamily) -> None:
        super().__init__(family)
        self.orders, self.flow_rate_accuracy = JACKET_ORDERS, max(family.case.tolerance / 200, 2e-3)

    def unknowns(self, level: int) -> int:
        return round((self._fields + 1) * self.family.entity_counts(level)[0] / self.family.copies)

    def _numerics(self, level: int, conditions: Conditions) -> JacketNumerics:
        return JacketNumerics(self.family, level)


class JacketNumerics(EqualOrderNumerics):
    """The jets from the gasket meet in the gallery, where the steady flow is barely stable or not at all."""

    restless = True

    def __init__(self, family: MeshFamily, level: int) -> None:
        super().__init__()
        assert isinstance(family, JacketMeshes)
        self._family, self._level = family, level

    def measures(self) -> Measures:
        problem, measures = self.problem, super().measures()
        walls = {name: problem.nodes_on[name] for name in problem.conditions.walls}
        rises = np.concatenate([wall_rise(problem, name)[nodes] for name, nodes in walls.items()])
        add_hottest_point(measures, problem.comm, problem.points[np.concatenate([*walls.values()])], rises)
        self._add_holes(measures)
        make_whole(measures, self._family, self._level)
        share = _SCATTER / self._level
        add_least_errors(measures, problem.inflows.current["inlet"].temperature, walls, 2 * share, share)
        if problem.conditions.beyond_wall_law:
            measures.warnings.append(
                "a jacket's walls need the wall law, which knows no shear-dependent fluid, no viscous heating and no "
                "scalar that a wall holds. What these do on the walls may be far off, and the errors do not cover that"
            )
        if self._level == 2:
            measures.warnings.append(
                "the errors rest on the jacket's first mesh, which resolves no jet; solver.resolution = 3 gives "
                "sounder ones, in several times as long"
            )
        return measures

    def _add_holes(self, measures: Measures) -> None:
        """From the cells that the middle of the gasket cuts, as their mass balance counts it."""
        problem, pressure = self.problem, self.problem.p
        above = is_above_gasket(self._family.shape, problem.points[:, 2])
        owned = problem.domain.owned_cells
        corners = above[pressure.space.dofmap.list[owned]]
        cut = owned[corners.any(axis=1) & ~corners.all(axis=1)]
        flows = pressure.assemble(problem.kernels.bind(mass_passed, spaces=[pressure.space], cells={0: cut}))
        points = problem.points[: pressure.owned]
        add_holes(measures, problem.comm, self._family.shape, points, flows * above[: pressure.owned])
