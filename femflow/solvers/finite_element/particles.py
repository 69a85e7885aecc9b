"""What is read off a solution with migration: the fraction, its balance, and whether the mesh resolves it."""

from __future__ import annotations

from mpi4py import MPI  # noqa: F401

import numpy as np
import ufl

from femflow.arrays import Array
from femflow.materials import migration
from femflow.physics.properties import PARTICLES
from femflow.results.measures import Measures
from femflow.results.totals import add_balance
from femflow.solvers import integral_forms, weak_forms
from femflow.solvers.finite_element.mean_fraction import surplus
from femflow.solvers.finite_element.problem import FlowProblem


def volume_fraction(problem: FlowProblem) -> Array:
    """At the nodes. A solid has none."""
    coolant, reference = problem.conditions.coolant, problem.conditions.reference
    temperature = np.clip(reference + problem.T.values, *coolant.limits)
    fraction = migration.volume_fraction(coolant, reference, temperature, problem.unknowns[PARTICLES].values)
    return fraction * problem.constraints.in_fluid


def add_particles(problem: FlowProblem, measures: Measures) -> None:
    """The mean fraction on each wetted wall, the highest there, and the balance."""
    comm, conditions, fraction = problem.comm, problem.conditions, volume_fraction(problem)
    areas = np.zeros(problem.T.owned)
    for name, values in measures.boundaries.items():
        if conditions.type_of(name) == "wall" and "mean_pressure" in values:
            areas += (shares := problem.area_shares(name))
            values["wall_volume_fraction"] = comm.allreduce(shares @ fraction[: len(areas)]) / problem.area(name)
    walls = np.hstack(comm.allgather(np.array([fraction[: len(areas)], areas])[:, areas > 0]))
    if walls.size:  # a corner's own value may be singular
        measures.densest = float(np.quantile(walls[0], 0.99, weights=walls[1], method="inverted_cdf"))
    if problem.bodies.closed:
        volumes = problem.bodies.volumes()
        net = comm.allreduce(volumes @ surplus(problem)) / conditions.coolant.density(conditions.reference)
        add_balance(measures, PARTICLES, [(whole := comm.allreduce(volumes.sum())) + net, -whole])
    else:  # the unknown is an excess, and the particles' whole flow is that of the mass
        pairs = zip(measures.net_flows[PARTICLES], measures.net_flows["mass"], strict=True)
        net, through = (excess + mass for excess, mass in pairs)
        add_balance(measures, PARTICLES, [through + net, -through])


def unresolved_particles(problem: FlowProblem) -> list[str]:
    """A warning for each wall whose cells are higher than Lévêque's layer after its typical length. Collective."""
    conditions, warnings = problem.conditions, []
    diffusivity = migration.brownian_diffusivity(conditions.coolant, conditions.reference)
    for name in [*(name for name, wall in conditions.walls.items() if wall.heats), *problem.domain.interfaces]:
        area, heights, rates = problem.comm.allreduce(problem.tally(problem.form(_wall, test="tally", on=name)).sum(0))[
            :3
        ]
        if rates and (height := heights / area) > (
            layer := (9 * diffusivity * problem.length * area / rates) ** (1 / 3)
        ):
            warnings.append(
                f"physics.migration: the particles' layer on {name} is about {layer:.1g} m thick, and the cells there "
                f"are {height:.1g} m high, so the fraction there is not resolved; grade the mesh towards that wall"
            )
    return warnings


def _wall(writer: weak_forms.Writer) -> ufl.Form:
    s = writer.state()
    return writer.along(integral_forms.tallied(writer, [1.0, 1 / s.cells_per_metre, ufl.sqrt(s.squared_shear_rate)]))
