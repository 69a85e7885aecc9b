"""The one driver: read a case, choose its method, climb the ladder of meshes, and put the result together."""

from __future__ import annotations

from contextlib import closing

from mpi4py import MPI

from femflow.case import Case, Passage
from femflow.errors import ConvergenceError
from femflow.physics.conditions import Conditions
from femflow.physics.passage import PassageFlow
from femflow.progress import log
from femflow.results.assemble import assemble
from femflow.results.record import Record
from femflow.solvers import choice, sensitivity
from femflow.solvers.coarser import refine_from_below
from femflow.solvers.method import MarchError, Method
from femflow.solvers.refinement import Solution
from femflow.solvers.sequence import MeshSequence


def solve(case: Case, comm: MPI.Intracomm | None = None, *, fields: bool = True) -> Record:
    """Collective on `comm`, by default all ranks. Every rank gets the same numbers."""
    comm = MPI.COMM_WORLD if comm is None else comm
    conditions = choice.read(case, comm)
    solution = _solution(conditions, comm, fields)
    last, keys = solution.levels[-1], case.report.sensitivities
    if missing := [key for key in keys if key not in solution.derivatives]:
        found = sensitivity.by_differences(
            _on_last_mesh(case, solution),
            missing,
            lambda c: _solution(choice.read(c, comm), comm).levels[-1].quantities,
        )
        solution.derivatives = {key: (found | solution.derivatives)[key] for key in keys}
    solver = {"method": solution.method, "unknowns": last.unknowns, "cells": last.cells, "ranks": comm.size}
    record = assemble(conditions, solution.levels, solution.errors, solver | solution.details, solution.derivatives)
    record.stability, record.history, record.series = solution.stability, solution.history, solution.series
    if fields and last.fields:
        record.fields = last.fields()
    return record


def _solution(conditions: Conditions, comm: MPI.Intracomm, fields: bool = False) -> Solution:
    """With `solver.method = "auto"`, a march that fails gives way to the whole passage."""
    name, reason = choice.cheapest(conditions)
    if reason:
        log.info(f"Method {name}: {reason}")
    try:
        solution = _by_method(name, conditions, comm, fields)
    except MarchError as error:
        if not reason:
            raise ConvergenceError(
                f'{error}, which a march cannot pass; write solver.method = "auto" or "full"'
            ) from None
        log.info(f"Method full: {error}")
        solution, reason = _by_method("full", conditions, comm, fields), str(error)
    if reason:
        solution.details["reason"] = reason
    if solution.method == "march" and (cause := choice.axial_diffusion(PassageFlow(conditions))):
        solution.levels[-1].warnings.append(
            f"A march leaves out diffusion along the passage, which matters here, as {cause}. "
            'solver.method = "full" keeps it.'
        )
    return solution


def _by_method(name: str, conditions: Conditions, comm: MPI.Intracomm, fields: bool) -> Solution:
    method = choice.method_named(name, conditions, comm)
    if conditions.case.time:
        from femflow.solvers.in_time import FiniteElementsInTime, follow_in_time

        return follow_in_time(FiniteElementsInTime(method.family), conditions, fields)
    with closing(MeshSequence(method, conditions)) as sequence:
        solution = _with_stability(method, sequence, refine_from_below(method, sequence))
        solution.details |= method.details(sequence.solved[-1].problem, bool(solution.errors))
        solution.derivatives = sensitivity.by_tangents(method, sequence.solved)
    return solution


def _with_stability(method: Method, sequence: MeshSequence, solution: Solution) -> Solution:
    """A forced flow along a passage is passed on as it is, without the time that the check takes to load."""
    last = sequence.solved[-1].problem
    asked = last.conditions.case.solver.stability
    if all(obstacles := [method.cannot_check(solved.problem) for solved in sequence.solved]):
        if (
            asked == "auto"
            and not last.conditions.case.physics.sst
            and (last.conditions.buoyant or not isinstance(method.family.case.geometry, Passage))
        ):
            solution.details["stability"] = f"not checked: {obstacles[-1]}"
        return solution
    if asked == "off":
        return solution
    from femflow.solvers.stable_flow import stable_flow

    return stable_flow(method, sequence, solution)


def _on_last_mesh(case: Case, solution: Solution) -> Case:
    """The case without refinement, at the level and by the method at which its solution ended."""
    changes = {"report.sensitivities": (), "solver.resolution": solution.details["resolution"]}
    changes |= {"solver.refine": False, "solver.checkpoint": None}
    return case.updated(changes | ({"solver.method": solution.method} if "reason" in solution.details else {}))
