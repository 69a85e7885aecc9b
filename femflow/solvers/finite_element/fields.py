"""A solution's fields, as a result holds them."""

from __future__ import annotations

from mpi4py import MPI  # noqa: F401

import numpy as np
from dolfinx import fem

from femflow.arrays import Array
from femflow.physics.properties import PARTICLES
from femflow.results.fields import Fields
from femflow.solvers.finite_element.particles import volume_fraction
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.shown_fields import ShownFields


def fields(problem: FlowProblem) -> Fields:
    """Copies, so that a later solve on this mesh leaves them alone."""
    conditions, space = problem.conditions, problem.T.space
    own = {"velocity": (problem.u.space, problem.u.values), "pressure": (problem.p.space, problem.p.values)}
    own["temperature"] = space, problem.T.values + conditions.reference
    for name in problem.model.scalars:
        if conditions.migrates and name == PARTICLES:
            own["volume_fraction"] = space, volume_fraction(problem)
        else:
            own[name] = space, problem.unknowns[name].values
    if problem.eddies:
        k, ln_omega = (problem.unknowns[name].values for name in problem.model.turbulence)
        own |= {"k": (space, np.maximum(k, 0)), "omega": (space, np.exp(ln_omega) * problem.constraints.in_fluid)}
    functions = {name: _function(name, *pair) for name, pair in own.items()}
    shown = ShownFields(problem, frozen=True)

    def further() -> dict[str, fem.Function]:
        return {name: _function(name, space, values) for name, values in shown.values().items()}

    return Fields(functions, further=further) if problem.comm.size == 1 else Fields(functions | further())


def _function(name: str, space: fem.FunctionSpace, values: Array) -> fem.Function:
    function = fem.Function(space, name=name)
    function.x.array[:] = values
    return function
