"""The report of a sweep."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from femflow.errors import InputError
from femflow.results.comparisons import compare
from femflow.results.measures import unit_of
from femflow.results.record import Comparison, Quantity
from femflow.view.report.content import Cell, Chapter, Chart, Report, Shown, Table
from femflow.view.report.inputs import inputs_chapter, model_sources, saved_sources, sources_chapter
from femflow.view.report.sweep_charts import Row, against_factors, parity
from femflow.view.saved_case import SavedCase
from femflow.view.units import labelled, spoken, typeset

SWEEP, FORMAT = "sweep.json", 1
_RESPONSES = ("nusselt_overall", "heat_transfer_coefficient", "pressure_drop", "max_wall_temperature")
_TELLING = ("nusselt", "friction", "heat_flow", "max_")
_LINES = "Lines join rows that differ in one factor only, and bars are the estimated errors."
#: Correlations are evaluated on at most this many rows, evenly spread.
_MOST_COMPARED = 300


def read_sweep(folder: Path) -> dict[str, Any]:
    """The content of sweep.json."""
    path = folder / SWEEP
    try:
        content = json.loads(path.read_bytes())
        newer = content["format"] > FORMAT
        whole = newer or (
            all(isinstance(content[key], dict) for key in ("factors", "case"))
            and "kind" in content["case"]["geometry"]
            and isinstance(content["warnings"], list)
            and min(row.keys() >= {"status", "message", *content["factors"]} for row in content["runs"])
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        whole = False
    if not whole:
        raise InputError(
            f"{path} is cut off, damaged or no femflow sweep; delete it and run the sweep again, which resumes"
        )
    if newer:
        raise InputError(f"{path} has format {content['format']}, and this femflow reads {FORMAT}; upgrade femflow")
    return content


def sweep_report(sweep: Mapping[str, Any]) -> Report:
    saved, rows = SavedCase(sweep["case"]), sweep["runs"]
    factors = {key: f"{key}, {typeset(unit)}" if unit else key for key, unit in sweep["factors"].items()}
    solved = [row for row in rows if row["status"] == "ok"]
    kind = sweep["case"]["geometry"]["kind"]
    own = saved.own_quantities
    responses = {name: labelled(name, _unit(name, kind, saved)) for name in _responses(solved, factors, own)}
    compared, models = _compared(saved, solved, list(factors))
    charts = [
        Chart(
            name.replace("_", "-"),
            f"The {spoken(name)}. {_LINES}",
            against_factors(solved, factors, name, label),
        )
        for name, label in responses.items()
    ]
    caption = "Each point against the correlations whose range covers it. The band is ± 10 %."
    chapters = [
        Chapter("Results", charts),
        Chapter("Correlations", [Chart("correlations", caption, parity(compared))] if compared else []),
        Chapter("Runs", list(_tables(rows, factors, responses))),
        inputs_chapter(saved, factors),
        sources_chapter(models, (other for _, other in compared)),
    ]
    summary = f"Geometry {kind}: a sweep of {len(rows)} rows, of which {len(rows) - len(solved) or 'none'} failed."
    return Report(sweep["case"].get("title") or "femflow sweep", summary, chapters, sweep["warnings"])


def _unit(column: str, kind: str, saved: SavedCase) -> str:
    """A column's unit. An imported mesh may be planar or not, and the table does not say which."""
    name = column.rpartition(".")[2]
    name = "mass_flow" if name in (f"{scalar}_flow" for scalar in saved.scalars) else name
    plane, whole = (unit_of(name, planar) for planar in (True, False))
    if whole_unit := saved.integrals.get(name):
        plane, whole = f"{whole_unit} per m", whole_unit
    return "SI" if kind == "mesh" and plane != whole else plane if kind in ("plates", "cavity") else whole


def _responses(solved: list[Row], factors: Mapping[str, str], own: list[str]) -> list[str]:
    """The results to chart: four that vary, the usual ones of a passage first, and the user's `own`."""
    names = [name for name in (solved[0] if solved else ()) if f"{name}_error" in solved[0] and name not in factors]
    names = [name for name in names if any(row[name] is not None for row in solved)]
    varying = [name for name in names if _varies([row[name] for row in solved if row[name] is not None])] or names
    usual = [name for name in _RESPONSES if name in varying]
    others = [name for name in varying if name not in usual and "." not in name] or varying
    first = list(dict.fromkeys(usual + sorted(others, key=lambda name: not name.startswith(_TELLING))))[:4]
    return first + [name for name in own if name in names and name not in first]


def _varies(values: list[float]) -> bool:
    return max(values) - min(values) > 1e-9 * max(map(abs, values))


def _compared(
    saved: SavedCase, solved: list[Row], factors: list[str]
) -> tuple[list[tuple[float, Comparison]], list[tuple[str, str]]]:
    """Each result with a correlation of it, and the sources of every model that the sweep went through."""
    if saved.case is None:
        return [], saved_sources(saved)
    models: dict[tuple[str, str], None] = {}
    pairs, base = [], saved.case.updated({"sweep": None})
    # A stored case states even the default profile, which an inlet at a given pressure refuses.
    idle: dict[str, Any] = {"inlet.profile": None} if "inlet.pressure" in factors else {}
    for row in solved[:: 1 + (len(solved) - 1) // _MOST_COMPARED or 1]:
        try:
            case = base.updated(idle | {key: _factor(row[key]) for key in factors})
        except InputError:  # a model that only its author's script knows
            continue
        numbers = {name: value for name, value in row.items() if isinstance(value, float)}
        pairs += [(numbers[other.quantity], other) for other in compare(case, numbers)[0]]
        models |= dict.fromkeys(model_sources(case))
    return pairs, list(models) or saved_sources(saved)


def _factor(value: Any) -> Any:
    """A table or a list stands in its cell as JSON."""
    try:
        return json.loads(value) if isinstance(value, str) and value.startswith(("{", "[")) else value
    except ValueError:
        return value


def _tables(rows: list[Row], factors: Mapping[str, str], responses: Mapping[str, str]) -> Iterator[Table]:
    def levels(row: Row) -> list[Cell]:
        return [Shown(row[key]) if type(row[key]) in (int, float) else str(row[key]) for key in factors]

    def results(row: Row) -> list[Cell]:
        return [None if row[name] is None else Quantity(row[name], row[f"{name}_error"], "") for name in responses]

    caption = "± is the estimated discretisation error. runs.csv has every quantity."
    headings = ["row", *factors.values()]
    cells = [[str(number), *levels(row), *results(row), row["status"]] for number, row in enumerate(rows, 1)]
    yield Table("runs", caption, [*headings, *responses.values(), "status"], cells)
    failed = [
        [str(number), *levels(row), row["message"]] for number, row in enumerate(rows, 1) if row["status"] != "ok"
    ]
    if failed:
        yield Table("failures", "The rows that failed.", [*headings, "reason"], failed)
