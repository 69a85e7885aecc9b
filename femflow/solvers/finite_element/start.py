"""First guesses that are near enough for Newton's method."""

from __future__ import annotations

from dataclasses import replace

from mpi4py import MPI

import numpy as np

from femflow.errors import ConvergenceError
from femflow.geometry.grading import significant
from femflow.solvers import weak_forms
from femflow.solvers.algebra.blocks import BlockSystem, Hooks
from femflow.solvers.algebra.kernels import Kernels
from femflow.solvers.algebra.newton import System
from femflow.solvers.finite_element.problem import FlowProblem
from femflow.solvers.finite_element.totals import through_walls

#: Newton's method takes over when the velocity changes by less than this share.
_NEAR, _MOST_STEPS = 0.1, 15
_TILTS = np.radians([80, 60, 40, 20, 8])


def start_driven(problem: FlowProblem) -> None:
    """The flow without heat, by Picard's iteration from creeping flow, and then the heat that it carries."""
    problem.impose_all()
    problem.require_finite_sources()
    start = problem.state
    try:
        _flow(problem)
        if any("u" in names and "T" in names for names in problem.coupled_groups()):
            problem.set_strength(0.0)
            _step(problem.system(("T",)))
    except ConvergenceError:
        problem.state = start
    finally:
        problem.set_strength(1.0)
        problem.destroy()


def start_buoyant(problem: FlowProblem) -> None:
    """Conduction alone. Heated from below, rest is a solution too, but an unstable one: tilting starts a roll."""
    assert problem.conditions.gravity is not None
    x, y, _ = gravity = problem.conditions.gravity
    problem.solve_under((0.0, 0.0, 0.0))
    heat = through_walls(problem, "T")
    if not heat:
        return
    outward = problem.comm.allreduce(
        problem.normal_shares(max(heat, key=lambda name: significant(heat[name]))).sum(axis=0)
    )
    if outward @ gravity[:2] > 0.99 * np.linalg.norm(outward) * np.linalg.norm(gravity):
        for cosine, sine in zip(np.cos(_TILTS), np.sin(_TILTS), strict=True):
            problem.solve_under((cosine * x - sine * y, sine * x + cosine * y, 0.0))


def _flow(problem: FlowProblem) -> None:
    system = _picard_system(problem)
    try:
        problem.set_strength(0.0)
        _step(system)
        problem.set_strength(1.0)
        for number in range(_MOST_STEPS):
            before = problem.u.values.copy()
            _step(system)
            sizes = np.array([np.abs(x).max(initial=0) for x in (problem.u.values - before, problem.u.values)])
            problem.comm.Allreduce(MPI.IN_PLACE, sizes, MPI.MAX)
            if sizes[1]:
                problem.note_step(f"Picard step {number + 1} changed the velocity by {100 * sizes[0] / sizes[1]:.2g} %")
            if sizes[0] <= _NEAR * sizes[1]:
                break
    finally:
        system.destroy()


def _picard_system(problem: FlowProblem) -> BlockSystem:
    """The residual is the true one, so the matrix can do with fewer quadrature points."""
    recipe, flow = replace(problem.recipe, picard=True), ("u", "p")
    if problem.domain.mesh.topology.cell_name() == "tetrahedron":
        recipe = replace(recipe, quadrature_degree=2)
    lagging = Kernels(recipe, problem.domain, problem.symbols)
    own = lagging.bind(weak_forms.jacobian, "u", "u", spaces=[problem.u.space] * 2)
    blocks = [[own if row == column == "u" else problem.jacobian_block(row, column) for column in flow] for row in flow]
    return BlockSystem([problem.u, problem.p], blocks, lambda matrix: problem.linear_solver(flow, matrix), Hooks())


def _step(system: System) -> None:
    system.linearise()
    step = system.correction()
    if not np.isfinite(system.comm.allreduce(step.sum())):
        raise ConvergenceError("the first guess is not finite")
    system.state = system.state + step
