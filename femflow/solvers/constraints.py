"""The entries of the unknowns that boundary conditions fix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from dolfinx import fem

from femflow.arrays import Array, Indices, Mask
from femflow.errors import InputError
from femflow.geometry.domain import Domain
from femflow.physics.model import FixedValue, Model
from femflow.solvers.algebra.blocks import Unknown


@dataclass(frozen=True)
class Constraint:
    """One Dirichlet condition on this rank, ghosts included."""

    boundary: str
    #: The name of its value among the inputs. An inlet's velocity has none.
    symbol: str | None
    #: Its nodes, and its places in the unknown's flat array.
    nodes: Indices
    entries: Indices


class Constraints:
    """Marks `Unknown.fixed`. `facing` has, for each boundary that the fluid slides on, its facets by their axes."""

    def __init__(
        self,
        domain: Domain,
        model: Model,
        unknowns: Mapping[str, Unknown],
        nodes: Mapping[str, Indices],
        facing: Mapping[str, list[Indices] | None],
    ) -> None:
        self._domain, self._unknowns, self._nodes, self._facing = domain, unknowns, nodes, facing
        #: Of the nodes that the velocity, the temperature and the scalars share.
        self.in_fluid = np.ones(len(unknowns["T"].values), dtype=bool)
        self.in_solid = ~self.in_fluid
        if domain.solids:
            self.in_fluid, self.in_solid = (
                nodes_of_cells(unknowns["T"], c) for c in (domain.fluid_cells, domain.solid_cells)
            )
            unknowns["p"].fixed[:] = ~nodes_of_cells(unknowns["p"], domain.fluid_cells)
            unknowns["u"].fixed.reshape(len(self.in_solid), -1)[self.in_solid] = True
            for name in model.unknowns[3:]:
                unknowns[name].fixed[~self.in_fluid] = True
        #: By unknown. Where they overlap, the later one counts.
        self.of = {
            equation.unknown: [self._constraint(equation.unknown, f) for f in equation.fixed if f.boundary in nodes]
            for equation in model.equations
        }
        for name, constraints in self.of.items():
            for constraint in constraints:
                unknowns[name].fixed[constraint.entries] = True
        #: The nodes whose whole velocity a wall or a solid sets.
        self.no_slip = self.in_solid.copy()
        for fixed in model["u"].fixed:
            if fixed.symbol and not fixed.normal_only:
                self.no_slip[nodes[fixed.boundary]] = True

    def _constraint(self, unknown: str, fixed: FixedValue) -> Constraint:
        space, nodes = self._unknowns[unknown].space, self._nodes[fixed.boundary]
        size, dim = space.dofmap.index_map_bs, self._domain.mesh.topology.dim
        if unknown not in ("u", "T"):
            nodes = self._wetted(unknown, fixed.boundary)
        entries = (size * nodes[:, None] + np.arange(size)).ravel()
        if fixed.normal_only:  # a section's mesh lacks the first axis
            by_axis = enumerate(self._facing[fixed.boundary] or (), size - dim)
            parts = [size * fem.locate_dofs_topological(space, dim - 1, facets) + axis for axis, facets in by_axis]
            entries = np.concatenate([entries[:0], *parts])
        return Constraint(fixed.boundary, fixed.symbol, nodes, entries)

    def _wetted(self, scalar: str, boundary: str) -> Indices:
        """A scalar lives in the fluid. Behind a passage's solid wall, the wall's value holds on the wetted face."""
        nodes = self._nodes[boundary][self.in_fluid[self._nodes[boundary]]]
        if self._domain.comm.allreduce(len(nodes)):
            return nodes
        if self._domain.lines_wall:
            y = self._unknowns["T"].space.tabulate_dof_coordinates()[:, 1]
            own_side = {"lower": y < 0, "upper": y > 0}.get(boundary, True)
            return np.flatnonzero(self.in_fluid & self.in_solid & own_side).astype(np.int32)
        raise InputError(f"physics.scalars: {scalar} has a value on {boundary}, which no fluid touches; remove it")

    def held(self, unknown: str) -> dict[str, Array]:
        """For each boundary that fixes an unknown: 1 at the rank's own entries that it fixes, and 0 elsewhere."""
        marks = {}
        for constraint in self.of[unknown]:
            own = np.zeros(len(self._unknowns[unknown].values))
            own[constraint.entries] = 1
            marks[constraint.boundary] = own[: self._unknowns[unknown].owned]
        return marks


def nodes_of_cells(unknown: Unknown, cells: Indices) -> Mask:
    """Which nodes belong to any of these cells, on this rank or on another. Collective."""
    dim = unknown.space.mesh.topology.dim
    unknown.space.mesh.topology.create_connectivity(dim, dim)
    marked = np.zeros(len(unknown.values), dtype=bool)
    marked[fem.locate_dofs_topological(unknown.space, dim, cells)] = True
    return marked
