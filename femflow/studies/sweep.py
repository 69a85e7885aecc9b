"""Solve every point of a case's [sweep]."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from mpi4py import MPI

from femflow.case import Case, unit_of
from femflow.case.sweep import Sweep, plain
from femflow.case.table import Fault
from femflow.case.units import parse
from femflow.errors import ConvergenceError, InputError
from femflow.parallel import from_root, on_root
from femflow.progress import log
from femflow.studies.designs import design_points, neighbourly
from femflow.studies.earlier_points import earlier_key
from femflow.studies.farm import farm
from femflow.studies.fingerprint import covers_every_file, files_digest, fingerprint
from femflow.studies.outcome import Outcome, record_outcome
from femflow.studies.runs import Runs
from femflow.studies.solving import Progress, require_case, solve_alone, start_solver
from femflow.studies.store import Store


@dataclass(frozen=True)
class _Point:
    """A row before it is solved: its factors as the table shows them, and its fingerprint or its fault."""

    shown: tuple[Any, ...]
    key: str = ""
    fault: str = ""
    #: The keys under which a saved point stands for this one, the best last. There are none if its files are unknown.
    saved_as: tuple[str, ...] = ()
    #: The digest of its files when the sweep began.
    files: bytes = b""


class _Plan:
    """The rows of a case's sweep, and the case of each."""

    def __init__(self, case: Case, settings: Sweep) -> None:
        self._base = case.updated({"sweep": None, "solver.checkpoint": None})
        self.keys = list(settings.factors)
        self.rows = design_points(settings, self._number)
        # Checking a case takes a millisecond, so a small sweep keeps its cases and a large one makes them again.
        self.case = lru_cache(maxsize=256)(self._case)

    def _case(self, row: int) -> Case:
        return self._base.updated(dict(zip(self.keys, self.rows[row], strict=True)))

    def point(self, row: int) -> _Point:
        try:
            case = self.case(row)
            shown = tuple(_as_read(case, *factor) for factor in zip(self.keys, self.rows[row], strict=True))
            files, key = files_digest(case), fingerprint(case)
            saved_as = filter(None, [earlier_key(case), key]) if covers_every_file(case) else ()
            return _Point(shown, key, saved_as=tuple(saved_as), files=files)
        except InputError as error:
            return _Point(tuple(map(self._shown_unchecked, self.keys, self.rows[row])), fault=str(error))

    def _number(self, key: str, value: Any) -> float | None:
        """The SI number that a factor's value stands for, or None if it is a name."""
        try:
            return parse(value, _unit(self._base, key))
        except InputError:  # a name, a wrong unit, or a key whose unit only the changed case knows
            read = self._base.updated({key: value}).value(key)
            return read if isinstance(read, float) else None

    def _shown_unchecked(self, key: str, value: Any) -> Any:
        try:
            return parse(value, _unit(self._base, key))
        except InputError:
            return str(_shown(value))


def sweep(case: Case, out: str | Path | None = None, *, comm: MPI.Comm | None = None) -> Runs:
    """Solve every point of `case.sweep`, shared among the ranks of `comm`. Every rank gets the table.

    With `out`, each point is saved there as it finishes, saved points are not solved again, and runs.csv is
    written. A point that fails is a row whose status is "failed".
    """
    require_case(case)
    if case.sweep is None:
        raise Fault("sweep", 'the case has no sweep; add [sweep.factors] with, say, "inlet.reynolds" = [200, 400]')
    comm, plan = MPI.COMM_WORLD if comm is None else comm, _Plan(case, case.sweep)
    points = farm(comm, range(len(plan.rows)), plan.point)
    if all(point.fault for point in points):
        raise InputError(points[0].fault)
    store = None if out is None else Store(Path(out))
    if store:
        on_root(comm, store.require_room)
    wanted = {points[i].key: i for i in neighbourly([point.shown for point in points], plan.keys) if points[i].key}
    outcomes = from_root(comm, lambda: _saved(store, points)) if store else {}
    waiting = [(points[row], row) for key, row in wanted.items() if key not in outcomes]
    _announce(points, len(waiting), len(outcomes))
    outcomes |= _solve_all(comm, plan, waiting, store) if waiting else {}
    if all(outcome.refused for outcome in outcomes.values()):
        raise InputError(next(iter(outcomes.values())).fault)
    table = [(point.shown, outcomes.get(point.key) or Outcome(fault=point.fault)) for point in points]
    units = {key: _unit(plan.case(min(wanted.values())), key) for key in plan.keys}
    runs = Runs(units, case.to_dict(), len(waiting), len(wanted) - len(waiting), table)
    if out is not None:
        on_root(comm, lambda: runs.save(out))
    return runs


def _saved(store: Store, points: list[_Point]) -> dict[str, Outcome]:
    found = store.find({key for point in points for key in point.saved_as})
    outcomes = {point.key: found[key] for point in points for key in point.saved_as if key in found}
    if earlier := len(outcomes.keys() - found.keys()):
        log.info("%d saved points are from femflow 0.1.0; a quantity that it lacked is empty in their rows", earlier)
    if any(point.key and not point.saved_as for point in points):
        log.warning("No saved point is used: the Gmsh script computes a file's name. Write it in plain quotes.")
    elif not found and store.holds_points():
        log.info("No saved point fits: the case, one of its files or femflow has changed since")
    return outcomes


def _solve_all(
    comm: MPI.Comm, plan: _Plan, waiting: list[tuple[_Point, int]], store: Store | None
) -> dict[str, Outcome]:
    start_solver()
    progress = Progress(len(waiting), "points", comm.size)

    def work(task: tuple[_Point, int]) -> tuple[str, Outcome]:
        point, row = task
        outcome = _solve(plan, row, point.files)
        if store and not outcome.fault:  # a failure is tried again, since the machine may be its cause
            store.add(fingerprint(plan.case(row)), outcome)  # the case may have read its tables again
        progress.advance()
        return point.key, outcome

    return dict(farm(comm, waiting, work))


def _unit(case: Case, key: str) -> str:
    try:
        return unit_of(case, key)
    except InputError:
        return ""


def _as_read(case: Case, key: str, given: Any) -> Any:
    """A factor's value in SI units. A table of measurements keeps its file's name."""
    if isinstance(given, Mapping) and "table" in given:
        return str(given["table"])
    return given if key.endswith(".table") else _shown(case.value(key))


def _shown(value: Any) -> Any:
    value = plain(value)
    return json.dumps(value) if isinstance(value, dict | list) else value


def _announce(points: list[_Point], waiting: int, saved: int) -> None:
    log.info("%d rows: %d points to solve%s", len(points), waiting, f", {saved} already saved" if saved else "")
    if faults := [point.fault for point in points if point.fault]:
        log.warning("%d rows cannot be solved, and will be marked as failed; the first: %s", len(faults), faults[0])


def _solve(plan: _Plan, row: int, files: bytes) -> Outcome:
    """A point fails unless its files are as they were when the sweep began, before its solve and after it."""
    try:
        case = plan.case(row)
        record = solve_alone(case) if files_digest(case) == files else None
        if record is None or files_digest(case) != files:
            return Outcome(fault="a file of the mesh changed during the sweep; run it again")
    except (InputError, ConvergenceError) as error:
        return Outcome(fault=str(error), refused=isinstance(error, InputError))
    except ImportError:
        raise
    except Exception as error:  # one point's lack of memory, say, must not cost the others
        return Outcome(fault=f"{type(error).__name__}: {error}")
    return record_outcome(record)
