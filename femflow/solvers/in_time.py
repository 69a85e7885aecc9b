"""A case with [time]: the same run on finer and finer meshes, and once with longer steps, so the errors cover both."""

from __future__ import annotations

import hashlib
import json
import tempfile
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.case import Case
from femflow.errors import ConvergenceError
from femflow.geometry.families.family import MeshFamily
from femflow.parallel import from_root, on_root
from femflow.physics.conditions import Conditions
from femflow.physics.own_functions import signatures
from femflow.progress import log
from femflow.results.convergence import error_of
from femflow.results.estimate import worst
from femflow.results.measures import Key, Measures, column_name
from femflow.results.series import FieldSeries
from femflow.solvers.finite_element.method import FiniteElements
from femflow.solvers.finite_element.time_run import RunPlan, TimeRun
from femflow.solvers.refinement import Solution, refine
from femflow.solvers.reuse import Solved
from femflow.solvers.sequence import MeshSequence

#: A step's error over its change, as a share of the tolerance.
_STEP_SHARE = 0.5
#: The differences are of third order. A lower one is assumed, as the steps of two runs are not in exact proportion.
_CAUTIOUS_ORDER = 2.0


class FiniteElementsInTime(FiniteElements):
    """Its problem on each mesh is a whole run."""

    def __init__(self, family: MeshFamily) -> None:
        super().__init__(family)
        case, comm = family.case, family.comm
        assert case.time is not None
        #: Rank 0's folder for the runs' files. It goes with the last reference to it.
        self.scratch = on_root(comm, lambda: tempfile.TemporaryDirectory(prefix="femflow-"))
        folder = Path(comm.bcast(self.scratch.name if self.scratch else None))
        if kept := case.solver.checkpoint:
            folder = kept.with_name(f"{kept.name}.steps")
        self.plan = RunPlan(case.time, folder, _name_of(case, family), _STEP_SHARE * case.tolerance)

    def problem(self, level: int, conditions: Conditions) -> Any:
        return TimeRun(super().problem(level, conditions), self.plan, level)

    def details(self, last: Any, estimated: bool) -> dict[str, Any]:
        covers = {"error_covers": f"the time step, and the mesh on {self.family.shape_solved}"} if estimated else {}
        return super().details(last.flow, estimated) | {"steps": last.steps} | covers


def follow_in_time(method: FiniteElementsInTime, conditions: Conditions, frames: bool) -> Solution:
    """`frames` says whether the series of fields is wanted. Collective."""
    case = conditions.case
    for may_repeat in (True, False):
        with closing(MeshSequence(method, conditions)) as sequence:
            solution = refine(method, sequence.solve)
            runs = list(sequence.solved)
            longer, factor = _with_other_steps(method, sequence, runs[-2].level) if solution.errors else (None, 0.0)
        if longer is None:
            break
        last, usual = solution.levels[-1], dict(solution.levels[-2].items())
        other = dict(longer[1].items())
        steps = {key: factor * abs(usual.get(key, value) - other.get(key, 0.0)) for key, value in last.items()}
        name, relative = worst(case, last, steps)
        for key in solution.errors:
            solution.errors[key] += steps[key] * bool(solution.errors[key]) + last.drift.get(key, 0.0)
        if relative <= case.tolerance:
            break
        if method.plan.time.step or not may_repeat or relative > 100 * case.tolerance:
            remedy = (
                "shorten time.step, or remove it"
                if method.plan.time.step
                else "the flow may be chaotic; report its means"
            )
            last.warnings.append(
                f"solver.tolerance = {case.tolerance:g} is not met: the time step leaves an error of "
                f"{relative:.1e} in {name}; {remedy}"
            )
            break
        log.info(f"The time step leaves an error of {relative:.1e} in {name}, so all is run again with shorter steps")
        method.plan = replace(method.plan, accuracy=method.plan.accuracy * case.tolerance / relative / 3)
    run: TimeRun = runs[-1].problem
    solution.details |= method.details(run, bool(solution.errors))
    solution.history = from_root(run.flow.comm, lambda: _history(method, runs, longer[0] if longer else None, factor))
    if frames:
        solution.series = _series(method, run)
    _check_steady_end(run, solution)
    return solution


def _with_other_steps(
    method: FiniteElementsInTime, sequence: MeshSequence, level: int
) -> tuple[tuple[TimeRun, Measures], float]:
    """The run on a level with steps twice as long or, if that fails, half; and the error over the difference."""
    plan = method.plan
    try:
        for stretch in (2.0, 0.5):
            method.plan = replace(plan, stretch=stretch)
            log.info(f"Mesh {level} again, with steps {'twice' if stretch > 1 else 'half'} as long")
            try:
                measures = sequence.solve(level)
                break
            except ConvergenceError:
                if stretch < 1:
                    raise
    finally:
        method.plan = plan
    return (sequence.solved[-1].problem, measures), 1.25 / abs(stretch**_CAUTIOUS_ORDER - 1)


def _history(
    method: FiniteElementsInTime, runs: Sequence[Solved], longer: TimeRun | None, factor: float
) -> dict[str, Array]:
    """The last run's columns. Their errors come from the other runs, read at the same times."""
    from scipy.interpolate import PchipInterpolator, make_interp_spline

    times, columns = runs[-1].problem.history.table()

    def at_those_times(run: TimeRun) -> dict[Key, Array]:
        own, table = run.history.table()
        found = {key: np.full(len(times), np.nan) for key in columns}
        for key in found.keys() & table.keys():
            if np.count_nonzero(known := np.isfinite(table[key])) > 3:
                curve = make_interp_spline if known.all() else PchipInterpolator
                found[key] = np.where(times >= own[known][0], curve(own[known], table[key][known])(times), np.nan)
        return found

    table = {"time": times}
    coarser = [at_those_times(run.problem) for run in runs[:-1]] if longer else []
    stretched = at_those_times(longer) if longer else {}
    fineness = [method.family.fineness(run.level) for run in runs]
    for key, column in columns.items():
        table[column_name(key)] = column
        if longer:
            mesh = error_of([*(level[key] for level in coarser), column], fineness, method.orders)
            table[f"{column_name(key)}_error"] = mesh + factor * np.abs(stretched[key] - coarser[-1][key])
    return table


def _series(method: FiniteElementsInTime, run: TimeRun) -> FieldSeries:
    comm, times = run.flow.comm, method.plan.time.saved_times
    series = FieldSeries.beside(
        Path(comm.bcast(method.scratch.name if method.scratch else None)), times, method.scratch
    )
    for number, path in enumerate(series.paths):
        grid = run.frame(number).grid()
        on_root(comm, lambda grid=grid, path=path: grid.write(path))  # type: ignore[misc]
    return series


def _check_steady_end(run: TimeRun, solution: Solution) -> None:
    """Long steps can hold a flow in a steady state that it would leave."""
    flow, last = run.flow, solution.levels[-1]
    asked = flow.conditions.case.solver.stability
    if asked == "off" or not last.ends_steady or not (flow.numerics.direct or asked == "on"):
        solution.details["stability"] = "not checked: " + (
            "the flow changes in time" if not last.ends_steady else "the run has shown it"
        )
        return
    from femflow.solvers.finite_element.stability import leading_mode, reverses
    from femflow.solvers.stable_flow import stability_of, unstable_warning

    flow.move_to(flow.time, 0.0, {})
    if (asked == "on" or flow.conditions.buoyant or reverses(flow)) and (mode := leading_mode(flow)):
        solution.stability = stability_of(mode)
        last.warnings += [unstable_warning(mode)] if mode.growth_rate > 0 else []
    flow.destroy()


def _name_of(case: Case, family: MeshFamily) -> str:
    """A digest of all that decides a run, so that a checkpoint is never taken for another case's."""
    content = case.to_dict()
    content["title"] = content["solver"]["checkpoint"] = None
    places = [
        np.sort(family.points_on(name), axis=0).astype(np.float32).tolist()
        for name in case.conditions()
        if case.geometry.kind == "mesh"
    ]
    return hashlib.sha256(json.dumps([content, signatures(case), places], sort_keys=True).encode()).hexdigest()[:16]
