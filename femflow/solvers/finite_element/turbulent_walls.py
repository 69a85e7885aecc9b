"""What is read off the walls of a flow with k-ω SST: their temperature behind the wall law, and their y⁺."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from mpi4py import MPI  # noqa: F401

import numpy as np
import ufl
from dolfinx import fem

from femflow.arrays import Array
from femflow.geometry.frames import Expr
from femflow.physics.model import Kind
from femflow.physics.state import State
from femflow.physics.terms.turbulence import LN_OFFSET, wall_excess
from femflow.physics.values import as_input
from femflow.solvers.algebra.blocks import Unknown
from femflow.solvers.integral_forms import tallied
from femflow.solvers.weak_forms import Writer

if TYPE_CHECKING:
    from femflow.solvers.finite_element.problem import FlowProblem

#: The height of a wall's cells in viscous lengths, up to which they resolve it: without the wall law, and with it.
_RESOLVED = {False: 2.0, True: 5.0}


def wall_rise(problem: FlowProblem, name: str) -> Array:
    """The nodal values of T, with the wall's own on a wall that has the wall law. Collective."""
    conditions, rise = problem.conditions, problem.T.values
    if not (conditions.wall_law and conditions.wall(name).heats):
        return rise
    wall, nodes, rise = conditions.walls[name], problem.nodes_on[name], rise.copy()
    if wall.temperature is not None:
        held = problem.at_nodes(as_input(wall.temperature, f"{wall.key}.temperature", name), nodes)
        rise[nodes] = np.ravel(held) - conditions.reference
        return rise
    linear, excess = Unknown(fem.Function(problem.p.space)), fem.Function(problem.T.space)
    areas, totals = (linear.assemble(problem.form(_shares, own, test="p", on=name)).copy() for own in (None, name))
    linear.values[: linear.owned] = totals / np.where(areas > 0, areas, 1)
    linear.function.x.scatter_forward()
    excess.interpolate(linear.function)
    excess.x.scatter_forward()
    rise[nodes] += excess.x.array[nodes]
    return rise


def _shares(writer: Writer, wall: str | None) -> ufl.Form:
    """Each vertex's share of a boundary's area or, given the name of that wall, of ∫(T_wall − T)."""
    if wall is None:
        return writer.along(writer.test("p"))
    (heating,) = (term for term in writer.model["T"].of_kind(Kind.INFLOW) if term.on == wall)
    return writer.along(replace(heating, function=wall_excess)(writer.state(), writer.symbols) * writer.test("p"))


def force_on_wall(writer: Writer, s: State, wall: str) -> Expr:
    """The force of the fluid on a unit of a wall's area. Where it slides, that is what the wall's own terms take."""
    momentum = writer.model["u"]
    taken = writer.total(momentum.of_kind(Kind.INFLOW), writer.state(momentum), wall)
    return s.traction if taken is None else -taken


def coarse_walls(problem: FlowProblem) -> list[str]:
    """A warning for the walls of a mesh whose cells do not resolve the viscous sublayer. Collective."""
    from femflow.solvers.eddies import OFFSET

    conditions, coarse = problem.conditions, {}
    for name in problem.model.boundaries:
        if conditions.type_of(name) == "wall":
            pairs = problem.facets_of(name).reshape(-1, 2)
            wetted = pairs[np.isin(pairs[:, 0], problem.domain.fluid_cells)].ravel()
            form = problem.kernels.bind(
                _y_plus, name, spaces=[problem.symbols["tally"].function_space], facets={0: wetted}
            )
            area, total = problem.comm.allreduce(problem.tally(form).sum(axis=0))[:2]
            if area and (height := total / area / OFFSET[conditions.wall_law]) > _RESOLVED[conditions.wall_law]:
                coarse[name] = height
    if not coarse:
        return []
    walls = ", ".join(f"{name} (y+ = {height:,.0f})" for name, height in coarse.items())
    finding = f"The cells on {walls} do not resolve the viscous sublayer"
    if conditions.wall_law:
        return [
            f"{finding}, so the wall law bridges it. Friction and heat transfer may then be up to 25 % lower than on "
            "a mesh with y+ below 5, and the error bars do not cover that"
        ]
    return [
        f"{finding}, and the wall law does not hold with a solid, a shear-dependent fluid, viscous heating or a "
        "scalar on a wall. Friction and heat transfer may be far off; grade the mesh until y+ is below 1"
    ]


def _y_plus(writer: Writer, wall: str) -> ufl.Form:
    """The area, and the integral of the wall's offset in viscous lengths."""
    s = writer.state()
    stress = force_on_wall(writer, s, wall)
    along = stress - ufl.dot(stress, s.normal) * s.normal
    offset = ufl.exp(writer.symbols[LN_OFFSET.symbol])
    return writer.along(
        tallied(writer, [1.0, offset * (s.density**2 * ufl.dot(along, along)) ** 0.25 / s.own_viscosity])
    )
