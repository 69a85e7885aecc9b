"""The report of one run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from femflow.case.passages import PASSAGE_KINDS
from femflow.results.record import Quantity, Record
from femflow.view.body import Body
from femflow.view.pictures import picture
from femflow.view.report.content import Cell, Chapter, Chart, Report, Shown, Table
from femflow.view.report.history_charts import against_time
from femflow.view.report.inputs import inputs_chapter, saved_sources, sources_chapter
from femflow.view.report.run_charts import against_correlations, along_the_passage
from femflow.view.saved_case import SavedCase
from femflow.view.statements import statements
from femflow.view.units import labelled, spoken, typeset

#: The quantities that a grid study usually shows.
_WATCHED = ("nusselt_overall", "friction_factor", "max_wall_temperature", "heat_flow", "pressure_drop")
_ERRORS = "± is the estimated discretisation error; a value without it has no estimate."


def run_report(record: Record) -> Report:
    saved = SavedCase(record.case, record.fluid)
    facts = [f"{name} {value}" for name, value in record.solver.items() if name in ("method", "unknowns", "ranks")]
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    chapters = [
        Chapter("Results", [*statements(record), *_results(record, saved)]),
        Chapter("History", list(against_time(record, saved.own_quantities))),
        Chapter("Along the passage", list(along_the_passage(record, saved))),
        Chapter("Correlations", _correlations(record)),
        Chapter("Fields", list(_fields(record, saved.scalars))),
        Chapter("Mesh refinement", list(_refinement(record))),
        inputs_chapter(saved),
        sources_chapter(saved_sources(saved), record.correlations),
    ]
    summary = f"Geometry {record.case['geometry']['kind']}, {', '.join(facts)}. Solved with {versions}."
    if fluid := record.fluid.get("description"):
        inlets = record.fluid.get("inlets", {})
        others = "".join(f"Fluid from {name}: {other['description']}. " for name, other in inlets.items())
        summary = f"Fluid: {fluid}. {others}{summary}"
    return Report(record.case.get("title") or "femflow run", summary, chapters, record.warnings)


def _results(record: Record, saved: SavedCase) -> Iterator[Table]:
    rows = [(spoken(name), name, value, typeset(value.unit)) for name, value in record.quantities.items()]
    yield Table(
        "results",
        f"The whole {'geometry' if 'time' in record.case else 'run'}. {_ERRORS}",
        ["quantity", "name", "value", "unit"],
        rows,
    )
    if record.definitions:
        differences = [(spoken(name), name, words) for name, words in record.definitions.items()]
        caption = "The temperature difference that each overall Nusselt number is on."
        yield Table("definitions", caption, ["quantity", "name", "temperature difference"], differences)
    if record.stations:
        places = [(Shown(station.position), station.quantities) for station in record.stations]
        yield _by_place("stations", "Local values, as means around the perimeter.", "position, m", places)
    plain = record.case["geometry"]["kind"] in PASSAGE_KINDS and record.profile and "wall" in record.boundaries
    if record.boundaries and (saved.scalars or not plain):
        caption = "Heat and mass flows are positive into the domain."
        yield _by_place("boundaries", caption, "boundary", list(record.boundaries.items()))
    if record.sensitivities:
        slopes = [
            (spoken(name), key, slope, typeset(slope.unit))
            for key, found in record.sensitivities.items()
            for name, slope in found.items()
        ]
        yield Table("sensitivities", "Derivatives by the inputs.", ["quantity", "by", "derivative", "unit"], slopes)


def _by_place(name: str, caption: str, heading: str, places: Sequence[tuple[Cell, Mapping[str, Quantity]]]) -> Table:
    """The longer side runs down the page."""
    units = {key: quantity.unit for _, found in places for key, quantity in found.items()}
    labels = [labelled(*item) for item in units.items()]
    if len(places) > 4:
        return Table(name, caption, [heading, *labels], [[place, *map(found.get, units)] for place, found in places])
    columns = [f"{place.value:g} m" if isinstance(place, Shown) else str(place) for place, _ in places]
    rows = [[label, *(found.get(key) for _, found in places)] for label, key in zip(labels, units, strict=True)]
    return Table(name, caption, ["quantity", *columns], rows)


def _change(new: float | None, old: float | None, form: str) -> Shown | None:
    return Shown(100 * (new / old - 1), form) if new is not None and old else None


def _correlations(record: Record) -> list[str | Table | Chart]:
    if not record.correlations:
        passage = record.case["geometry"]["kind"] in PASSAGE_KINDS
        return ["No correlation in the catalogue covers this case within its stated range."] * passage
    rows = [
        (spoken(c.quantity), c.name, Shown(c.value, ".4g"), ours, _change(ours.value, c.value, "+.1f"))
        for c in record.correlations
        for ours in [record.quantities[c.quantity]]
    ]
    caption = "The correlations whose range covers this case, with the properties at the mean bulk temperature."
    return [
        Table("correlations", caption, ["quantity", "correlation", "its value", "femflow", "difference, %"], rows),
        Chart("correlations", "The result beside the correlations.", against_correlations(record)),
    ]


def _fields(record: Record, scalars: Sequence[str]) -> Iterator[Chart]:
    if record.fields is None:
        return
    body = Body(record, record.fields.grid())
    lines = "Lines in the sections follow the vortices: solid anticlockwise, dashed clockwise."
    captions = {"temperature": "The temperature.", "velocity": "The speed.", "void_fraction": "The void fraction."}
    captions |= {
        "volume_fraction": "The particles' volume fraction.",
        "unyielded": "Where the fluid does not yield: 1.",
    }
    captions |= {name: f"The scalar {name}." for name in scalars}
    if body.kind == "coil":
        captions = {field: f"{caption} {lines}" for field, caption in captions.items()}
        captions["heat_flux"] = "The heat flux from the wall into the fluid."
    if body.dim == 3 and not body.passage:
        captions["wall_temperature"] = "The temperature of the wetted walls."
    captions["wall_void_fraction"] = "The void fraction beside the walls."
    captions["wall_superheat"] = "The wall's superheat where it boils."
    if record.stability and not record.stability["stable"]:
        captions["mode_temperature"] = "The temperature of the disturbance that grows, at one phase."
        captions["mode_velocity"] = "The speed of the disturbance that grows, at one phase."
    for field, caption in captions.items():
        if field in body.fields:
            yield Chart(
                "scalar-" * (field in scalars) + field.replace("_", "-"), caption, picture([body], field), raster=True
            )


def _refinement(record: Record) -> Iterator[str | Table]:
    levels = record.refinement
    ranked = [name for name in dict.fromkeys([*_WATCHED, *record.quantities]) if name in record.quantities]
    names = ([name for name in ranked if _moves(record, name)] or ranked)[:3]
    columns = ["mesh", "cells", "unknowns"]
    for name in names:
        columns += [labelled(name, record.quantities[name].unit), "change, %"]
    rows: list[list[Cell]] = []
    for number, (before, level) in enumerate(pairwise([{"quantities": {}}, *levels]), 1):
        rows.append([str(number), Shown(level["cells"], ",d"), Shown(level["unknowns"], ",d")])
        for name in names:
            value, old = level["quantities"].get(name), before["quantities"].get(name)
            rows[-1] += [None if value is None else Shown(value, "#.7g"), _change(value, old, "+.2g")]
    if rows:
        errors = [record.quantities[name].error for name in names]
        if any(error is not None for error in errors):
            cells = [cell for error in errors for cell in (None if error is None else Shown(error, ".2g"), None)]
            rows.append(["estimated error", None, None, *cells])
        caption = "Each mesh's result and its change from the mesh before. The last mesh's is reported."
        yield Table("refinement", caption, columns, rows)
    if record.balance:
        imbalances = ", ".join(f"{name} {value:.1e}" for name, value in record.balance.items())
        yield f"Relative imbalance on the last mesh: {imbalances}."


def _moves(record: Record, name: str) -> bool:
    first, last = (record.refinement[i]["quantities"].get(name, 0.0) if record.refinement else 0.0 for i in (0, -1))
    return abs(last - first) > 1e-12 * abs(last)
