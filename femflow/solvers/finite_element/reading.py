"""The numbers read off a solution on a geometry that is no built-in passage."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array, Indices
from femflow.case import Cavity
from femflow.physics.values import as_input
from femflow.results.cavity import add_cavity
from femflow.results.further_physics import add_groups
from femflow.results.measures import Key, Measures
from femflow.results.mesh_axis import add_axis, add_scatter
from femflow.results.streams import StreamValues, Surface, add_streams
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.totals import add_totals, into_fluid, shared_out
from femflow.solvers.finite_element.turbulent_walls import coarse_walls, wall_rise

if TYPE_CHECKING:
    from femflow.solvers.finite_element.mesh_sections import MeshSections

_PRESSURES = {"pressure_drop", "friction_factor", "pumping_power", "mean_pressure", "force_x", "force_y", "force_z"}


def measure(problem: FlowProblem, uniform_inlet: bool, sections: MeshSections | None = None) -> Measures:
    """`uniform_inlet` says whether one meets a wall, in a corner where the stress is singular. Collective."""
    measures, conditions = Measures(), problem.conditions
    add_totals(problem, measures)
    if isinstance(conditions.case.geometry, Cavity):
        add_cavity(conditions, measures, problem.u.floor)
    else:
        diameters = {name: face.diameter for name, face in problem.inflows.faces.items()}
        shares, heat = _wetted_walls(problem)
        add_streams(conditions, measures, _streams(problem, measures, shares, heat), problem.inflows.current, diameters)
        add_groups(conditions, measures, problem.length, 8 * problem.u.floor / problem.length)
        if sections:
            _add_sections(problem, measures, sections, heat)
    if uniform_inlet or _velocity_jumps(problem):
        measures.singular |= {key for key, _ in measures.items() if key[1] in _PRESSURES}
    for first, second in _temperature_jumps(problem):
        measures.singular |= {key for key, _ in measures.items() if _is_heat_total(key)}
        measures.warnings.append(
            f"{first} and {second} meet at different temperatures, so the heat flow through that corner grows "
            "without limit as the mesh is refined"
        )
    measures.warnings += problem.domain.warnings + (coarse_walls(problem) if problem.eddies else [])
    return measures


def _is_heat_total(key: Key) -> bool:
    return not isinstance(key[0], int) and ("heat" in key[1] or "nusselt" in key[1])


def _add_sections(problem: FlowProblem, measures: Measures, sections: MeshSections, heat: dict[str, Array]) -> None:
    first, inflows = next(iter(problem.conditions.inlets)), problem.inflows.current
    outlet_pressure = measures.boundaries[first]["mean_pressure"] - measures.driving_pressures[first]
    profile, flows = sections.read(heat, outlet_pressure)
    whole = sum(inflows[name].mass_flow for name in sections.stream.inlets) or np.inf
    own = problem.conditions.inlets[first].coolant
    case = problem.conditions.case.filled_with(problem.conditions.coolants[own], problem.conditions.references[own])
    add_axis(case, measures, profile, inflows[first], problem.length, flows / whole)
    add_scatter(case, measures, sections.cell_length)


def _streams(
    problem: FlowProblem, measures: Measures, shares: dict[str, Array], heat: dict[str, Array]
) -> list[StreamValues]:
    """Each body of fluid with the surfaces that it wets. An interface reports the heat that enters the fluid there."""
    conditions, comm, owned = problem.conditions, problem.comm, problem.T.owned
    for name in problem.domain.interfaces:
        measures.boundaries[name]["heat_flow"] = problem.domain.copies * comm.allreduce(heat[name].sum())
    temperatures, found = {name: conditions.reference + wall_rise(problem, name) for name in shares}, []
    for stream, inside, totals in zip(
        problem.bodies.streams, problem.bodies.nodes, problem.bodies.totals(), strict=True
    ):
        surfaces, own = {}, inside[:owned]
        for name, temperature in temperatures.items():
            sums = np.array([shares[name] @ own, heat[name] @ own, shares[name] @ (own * temperature[:owned])])
            area, flow, weighted = problem.domain.copies * comm.allreduce(sums)
            nodes = problem.nodes_on[name]
            hottest = comm.allreduce(temperature[nodes[inside[nodes]]].max(initial=-np.inf), MPI.MAX)
            if area > 0:
                surfaces[name] = Surface(area, flow, weighted / area, hottest, name in problem.domain.interfaces)
        found.append(StreamValues(stream, surfaces, totals[1] / totals[0] if totals[0] else 0.0))
    return found


def _wetted_walls(problem: FlowProblem) -> tuple[dict[str, Array], dict[str, Array]]:
    """At the rank's own nodes, for each wall and interface: the wetted area, and the heat that enters the fluid."""
    T, domain, held = problem.T, problem.domain, problem.constraints.held("T")
    shares, heat, marks = {}, {}, {}
    for number, name in enumerate(problem.model.boundaries):
        if problem.conditions.type_of(name) != "wall":
            continue
        facets = _wet_facets(problem, name)
        shares[name] = T.assemble(
            problem.kernels.bind(integral_forms.area_shares, spaces=[T.space], facets={0: facets})
        ).copy()
        if name in held or name in domain.interfaces:
            marks[name] = (
                1.0 * np.isin(np.arange(T.owned), problem.nodes_on[name]) * problem.constraints.in_fluid[: T.owned]
            )
        else:
            given = problem.kernels.bind(weak_forms.residual, "T", spaces=[T.space], cells={}, facets={number: facets})
            heat[name] = -T.assemble(given)
    if marks:
        heat |= shared_out(problem, "T", into_fluid(problem, "T") - sum(heat.values()), marks)
    return shares, heat


def _wet_facets(problem: FlowProblem, name: str) -> Indices:
    pairs = problem.facets_of(name).reshape(-1, 2)
    return pairs[np.isin(pairs[:, 0], problem.kernels.cells[0])].ravel()


def _meetings(problem: FlowProblem, names: list[str]) -> list[tuple[str, str, Indices]]:
    """The pairs of these boundaries that touch, with this rank's nodes where they do."""
    pairs = [
        (a, b, np.intersect1d(problem.nodes_on[a], problem.nodes_on[b])) for a, b in itertools.combinations(names, 2)
    ]
    counts = problem.comm.allreduce(np.array([len(nodes) for _, _, nodes in pairs]))
    return [pair for pair, count in zip(pairs, counts, strict=True) if count]


def _differ(problem: FlowProblem, first: Array | float, second: Array | float, nodes: Indices, noise: float) -> bool:
    gap = np.abs(first - second + np.zeros((len(nodes), 1))).max(initial=0.0)
    return bool(problem.comm.allreduce(gap, MPI.MAX) > noise)


def _temperature_jumps(problem: FlowProblem) -> list[tuple[str, str]]:
    walls = problem.conditions.walls
    held = {
        n: as_input(w.temperature, f"{w.key}.temperature", n) for n, w in walls.items() if w.temperature is not None
    }
    return [
        (a, b)
        for a, b, nodes in _meetings(problem, list(held))
        if _differ(problem, problem.at_nodes(held[a], nodes), problem.at_nodes(held[b], nodes), nodes, 1e-9)
    ]


def _velocity_jumps(problem: FlowProblem) -> bool:
    """Whether a moving wall meets another without slip, as a lid does."""
    walls = {name: wall for name, wall in problem.conditions.walls.items() if not wall.slip_length}
    if not any(wall.moves for wall in walls.values()):
        return False
    given = {name: wall.velocity_input(name, problem.components) for name, wall in walls.items()}
    return any(
        _differ(
            problem, problem.at_nodes(given[a], nodes), problem.at_nodes(given[b], nodes), nodes, 1e-9 * problem.u.floor
        )
        for a, b, nodes in _meetings(problem, list(walls))
    )
