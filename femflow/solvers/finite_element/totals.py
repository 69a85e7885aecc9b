"""What a solution puts through each boundary, and its balances.

What passes a boundary that fixes a value comes from the residual at the fixed nodes, the reaction. That converges
faster than a gradient and closes the balance to round-off.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.results.measures import Measures
from femflow.results.own_physics import add_integrals, add_scalar
from femflow.results.totals import FORCES, add_balances, backflow_warning
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.finite_element.fields import fields
from femflow.solvers.finite_element.inflows import boundary_totals
from femflow.solvers.finite_element.particles import add_particles
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.turbulent_walls import wall_rise


def add_totals(problem: FlowProblem, measures: Measures) -> None:
    """Fill in the boundaries, the balances, a user's own results, the temperature range and the sizes. Collective."""
    domain, conditions, copies = problem.domain, problem.conditions, problem.domain.copies
    names = list(dict.fromkeys([*conditions.case.conditions(), *domain.interfaces]))
    totals = {name: boundary_totals(problem, name) for name in names}
    flows = {
        unknown: through_walls(problem, unknown) | _through_openings(problem, unknown)
        for unknown in problem.model.carried
    }
    forces = _forces(problem)
    for name in names:
        leaving, entering, pressure, *_ = totals[name]
        is_open = conditions.type_of(name) in ("inlet", "outlet")
        values = {"area": copies * problem.area(name), "heat_flow": copies * flows["T"].get(name, 0.0)}
        values |= {"mass_flow": copies * (entering - leaving) * is_open, **_temperatures(problem, name)}
        dry = problem.comm.allreduce(np.count_nonzero(~problem.constraints.in_fluid[problem.nodes_on[name]]))
        if problem.area(name) > 0 and not dry:
            values |= {"mean_pressure": pressure / problem.area(name), **forces[name]}
        if is_open:
            values |= _bulk_values(problem, name, totals[name], flows)
        if name in conditions.outlets and conditions.inlets:
            measures.warnings += backflow_warning(name, conditions.outlets[name], entering, leaving, 1e-6)
        measures.boundaries[name] = values
    measures.planar = problem.dim == 2 and not domain.frame.revolved
    heat = [copies * gain for gain in problem.gains("T")]
    add_balances(measures, measures.boundaries, heat, copies * problem.expansion())
    for name in problem.model.scalars:
        through = {boundary: copies * flows[name].get(boundary, 0.0) for boundary in names}
        size = problem.comm.allreduce(np.abs(problem.unknowns[name].values).max(initial=0.0), MPI.MAX)
        add_scalar(measures, conditions, name, through, [copies * gain for gain in problem.gains(name)], size)
    add_integrals(measures, conditions, {name: copies * both for name, both in problem.integrals().items()})
    if conditions.migrates:
        add_particles(problem, measures)
    measures.coolant_ranges = ranges = _temperature_ranges(problem)
    measures.temperature_range = min(low for low, _ in ranges), max(high for _, high in ranges)
    measures.interfaces = domain.interfaces
    measures.cells, measures.unknowns = domain.cell_count, problem.unknown_count
    measures.fields = functools.partial(fields, problem)


def through_walls(problem: FlowProblem, unknown: str) -> dict[str, float]:
    """What enters the mesh through each wall. Collective."""
    own, held = problem.unknowns[unknown], problem.constraints.held(unknown)
    nodal = {name: problem.inflow_terms(unknown, name) for name in problem.conditions.walls if name not in held}
    if held:
        nodal |= shared_out(problem, unknown, own.assemble(own.equation).copy(), held)
    totals = problem.comm.allreduce(np.array([values.sum() for values in nodal.values()]))
    return dict(zip(nodal, totals.tolist(), strict=True))


def shared_out(problem: FlowProblem, unknown: str, reaction: Array, marks: Mapping[str, Array]) -> dict[str, Array]:
    """Each boundary's part of a reaction. Where they meet, each gets its gradient's and a share of the rest."""
    own, count = problem.unknowns[unknown], sum(marks.values(), np.zeros(len(reaction)))
    meeting = (count > 1) & ~problem.constraints.in_solid[: own.owned]
    parts = {name: np.zeros(own.owned) for name in marks}
    if problem.comm.allreduce(int(meeting.sum())):
        for name, part in parts.items():
            part += meeting * own.assemble(
                problem.form(integral_forms.diffusive_inflow, unknown, test=unknown, on=name)
            )
    rest = (reaction - sum(parts.values())) / np.maximum(count, 1)
    return {name: part + rest * marks[name] for name, part in parts.items()}


def _through_openings(problem: FlowProblem, unknown: str) -> dict[str, float]:
    openings = [*problem.conditions.inlets, *problem.conditions.outlets]
    return {name: problem.comm.allreduce(problem.inflow_terms(unknown, name).sum()) for name in openings}


def into_fluid(problem: FlowProblem, unknown: str) -> Array:
    """The fluid's residual without its walls: at a wetted node of the rank's own, what enters there. Collective."""
    own, count = problem.unknowns[unknown], len(problem.model.boundaries)
    if (into_fluid, unknown) not in problem.forms:
        walls = [n for n, name in enumerate(problem.model.boundaries) if problem.conditions.type_of(name) == "wall"]
        facets = {number: problem.kernels.facets[number] for number in range(2 * count) if number not in walls}
        problem.forms[into_fluid, unknown] = problem.kernels.bind(
            weak_forms.residual, unknown, spaces=[own.space], cells={0: problem.kernels.cells[0]}, facets=facets
        )
    return own.assemble(problem.forms[into_fluid, unknown]).copy()


def _temperatures(problem: FlowProblem, name: str) -> dict[str, float]:
    rise, reference = wall_rise(problem, name), problem.conditions.reference
    hottest = problem.comm.allreduce(rise[problem.nodes_on[name]].max(initial=-np.inf), MPI.MAX)
    if problem.area(name) == 0:  # the axis
        return {"max_temperature": reference + hottest}
    mean = problem.comm.allreduce(problem.area_shares(name) @ rise[: problem.T.owned]) / problem.area(name)
    return {"max_temperature": reference + hottest, "mean_temperature": reference + mean}


def _bulk_values(
    problem: FlowProblem, name: str, totals: Array, flows: dict[str, dict[str, float]]
) -> dict[str, float]:
    """Of what comes in through an inlet, or goes out through an outlet."""
    conditions, (mass, entering, _, *carried) = problem.conditions, totals
    if name in conditions.inlets:
        mass, carried = entering, [flows[unknown][name] + out for unknown, out in zip(flows, carried, strict=True)]
    if mass <= 1e-9 * problem.u.floor * problem.area(name):
        return {}
    index = next(stream.coolant for stream in problem.bodies.streams if name in stream.inlets + stream.outlets)
    temperature = conditions.coolants[index].temperature_at(carried[0] / mass, conditions.references[index])
    scalars = zip(problem.model.scalars, carried[1:], strict=True)
    return {"bulk_temperature": float(temperature), **{f"bulk_{scalar}": flow / mass for scalar, flow in scalars}}


def _forces(problem: FlowProblem) -> dict[str, dict[str, float]]:
    """The fluid's force on each boundary: its traction, and its share of what the reaction adds to that."""
    u, domain, held = problem.u, problem.domain, problem.constraints.held("u")
    tractions = {}
    for name in domain.boundaries:
        tractions[name] = np.zeros(u.owned)
        if problem.area(name) > 0:
            tractions[name] += u.assemble(problem.form(integral_forms.traction, test="u", on=name))
        if problem.conditions.slips(name):  # its own terms give the stress more exactly than the gradient does
            tractions[name] = tractions[name] * held.get(name, 0.0) - problem.inflow_terms("u", name)
    rest = -u.assemble(u.equation) - sum(tractions[name] * marks for name, marks in held.items())
    rest /= np.maximum(sum(held.values()), 1)
    totals = [
        (values + held.get(name, 0.0) * rest).reshape(-1, problem.dim).sum(axis=0) for name, values in tractions.items()
    ]
    forces = np.zeros((len(totals), 3))
    forces[:, : problem.dim] = domain.copies * problem.comm.allreduce(np.array(totals))
    if domain.copies > 1 or domain.frame.revolved:  # the other half cancels it
        forces[:, 1] = 0
    return {name: dict(zip(FORCES, force, strict=True)) for name, force in zip(tractions, forces, strict=True)}


def _temperature_ranges(problem: FlowProblem) -> list[tuple[float, float]]:
    """Each coolant's extremes. Wiggles beside a singular corner are cut off by the maximum principle."""
    conditions, ranges = problem.conditions, []
    for index in range(len(conditions.coolants)):
        rise = problem.T.values[problem.constraints.in_fluid & (problem.coolant_at == index)]
        ends = np.array([-rise.min(initial=np.inf), rise.max(initial=-np.inf)])
        problem.comm.Allreduce(MPI.IN_PLACE, ends, MPI.MAX)
        low, high = np.clip(conditions.reference + ends * [-1, 1], *conditions.temperature_bounds)
        ranges.append((float(low), float(high)))
    return ranges
