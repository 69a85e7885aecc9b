"""The separate bodies of fluid on a mesh: which coolant fills each, and what sets the level of its pressure."""

from __future__ import annotations

import functools

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array, Mask
from femflow.geometry.domain import Domain
from femflow.geometry.regions import fluid_regions
from femflow.physics.conditions import Conditions
from femflow.physics.streams import first_inlets, streams_of
from femflow.solvers import integral_forms
from femflow.solvers.constraints import nodes_of_cells
from femflow.solvers.discretisation import Discretisation


class FluidBodies:
    """Every method is collective."""

    def __init__(self, domain: Domain, conditions: Conditions, connected: bool) -> None:
        self.regions = fluid_regions(domain, connected)
        self.streams = streams_of(conditions, self.regions)
        self._completed: tuple[Conditions, Conditions] | None = None
        self.extent, self.volumes = functools.cache(self._extent), functools.cache(self._volumes)

    def completed(self, conditions: Conditions) -> Conditions:
        """With each body's own inlet temperature for the fluid that returns through its outlets."""
        if len(self.streams) == 1:
            return conditions
        if self._completed is None or all(conditions is not known for known in self._completed):
            self._completed = conditions, conditions.returning_as(first_inlets(self.streams))
        return self._completed[1]

    def attach(self, problem: Discretisation) -> None:
        """Mark the coolants, and fix one pressure in each body that has no outlet."""
        self._problem, comm = problem, problem.comm
        #: For each body: which nodes of the velocity are its own. For each closed one: which of the pressure.
        self.nodes: list[Mask] = [problem.constraints.in_fluid]
        self.closed: dict[int, Mask] = {}
        if len(self.streams) > 1:
            self.nodes = [nodes_of_cells(problem.T, self.regions.cells(i)) for i in range(len(self.streams))]
        for number, stream in enumerate(self.streams):
            problem.coolant_at[self.nodes[number]] = stream.coolant
            if not stream.outlets:
                self.closed[number] = nodes_of_cells(problem.p, self.regions.cells(number))
                own = np.flatnonzero(self.closed[number][: problem.p.owned])
                if comm.rank == comm.allgather(len(own) > 0).index(True):
                    problem.p.fixed[own[0]] = True

    def totals(self) -> Array:
        """For each body, the integrals of `integral_forms.stream_totals`."""
        problem, of_cell = self._problem, self.regions.of_cell
        by_cell = problem.tally(problem.form(integral_forms.stream_totals, test="tally"))
        by_cell = by_cell[problem.symbols["tally"].function_space.dofmap.list[: len(of_cell), 0]]
        return problem.comm.allreduce(np.array([by_cell[of_cell == i].sum(axis=0) for i in range(len(self.streams))]))

    def level_pressure(self) -> None:
        """Make the mean pressure of each closed body zero, so that it does not depend on which node was fixed."""
        if self.closed:
            totals = self.totals()
            for number, nodes in self.closed.items():
                self._problem.p.values[nodes] -= totals[number, 3] / totals[number, 2]

    def _volumes(self) -> Array:
        """Each of the rank's own nodes' share of the fluid's volume."""
        return self._problem.T.assemble(self._problem.form(integral_forms.volume_shares, test="T")).copy()

    @property
    def can_expand(self) -> bool:
        """Whether every body has an outlet, through which it can push fluid out."""
        return not self.closed

    def _extent(self) -> tuple[float, float]:
        """The narrowest and the longest side of the box around the fluid."""
        problem = self._problem
        points = problem.points[problem.constraints.in_fluid, : problem.dim]
        ends = np.array([-points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)])
        problem.comm.Allreduce(MPI.IN_PLACE, ends, MPI.MAX)
        return float(ends.sum(axis=0).min()), float(ends.sum(axis=0).max())
