"""A saved case's inputs, and the sources of its models."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from femflow.case import Boundary, Case, unit_of
from femflow.errors import InputError
from femflow.results.record import Comparison
from femflow.view.report.content import Chapter, Table
from femflow.view.saved_case import SavedCase
from femflow.view.units import typeset

_CLOSURES = {
    "k-omega-sst": "Menter, Kuntz and Langtry 2003",
    "rng-k-epsilon": "Yakhot, Orszag, Thangam, Gatski and Speziale 1992, with OpenFOAM's constants",
    "realizable-k-epsilon": "Shih, Liou, Shabbir, Yang and Zhu 1995, with OpenFOAM's constants",
    "rpi": "Kurul and Podowski's partition, through Baniamerian and Mehdipour; bubbles in the bulk by Anglart et al., "
    "Ishii and Zuber, Ranz and Marshall, Burns et al. and Sato, through OpenFOAM",
}


def inputs_chapter(saved: SavedCase, varied: Iterable[str] = ()) -> Chapter:
    """The table of inputs, without the keys that a sweep varies."""
    left_out = ("format", "title", *varied)
    rows = [
        (key, _plain(value), "" if isinstance(value, str) else _unit(saved.outline, key))
        for key, value in _leaves(saved.content)
        if not any(key == other or key.startswith(f"{other}.") for other in left_out)
    ]
    caption = "The case in SI units, with its defaults filled in."
    return Chapter("Inputs", [Table("inputs", caption, ["key", "value", "unit"], rows)])


def _unit(case: Case | None, key: str) -> str:
    try:
        return typeset(unit_of(case, key)) if case else ""
    except InputError:
        return ""


def saved_sources(saved: SavedCase) -> list[tuple[str, str]]:
    found = model_sources(saved.outline) if saved.outline else []
    kept = [(title, source) for title, source in found if title not in saved.stand_ins]
    kept += [
        (f"{key}: {name}", "your own function; only its script can solve this again") for key, name in saved.functions
    ]
    return kept + [(title, "your own function") for title in saved.own_models]


def model_sources(case: Case) -> list[tuple[str, str]]:
    chosen = filter(None, [case.physics.turbulence, case.physics.boiling])
    inlets = [inlet for inlet in case.conditions().values() if inlet.fluid]
    others = [source for inlet in inlets for source in _sources_of(case, inlet)]
    return case.coolant.sources() + others + [(f"{name} model", _CLOSURES[name]) for name in chosen]


def _sources_of(case: Case, inlet: Boundary) -> list[tuple[str, str]]:
    """The sources of the coolant that an inlet brings."""
    assert inlet.fluid
    entering = inlet.temperature if isinstance(inlet.temperature, float) else case.reference_temperature
    return case.coolant_of(inlet.fluid, entering).sources()


def sources_chapter(models: Iterable[tuple[str, str]], correlations: Iterable[Comparison]) -> Chapter:
    rows = list(dict.fromkeys([*models, *((f"correlation: {c.name}", c.source) for c in correlations)]))
    caption = (
        "What the properties, the models and the correlations rest on. “Through” names where a formula was read, "
        "and “unconfirmed” a constant that is in no source that was read."
    )
    return Chapter("Sources", [Table("sources", caption, ["what", "source"], rows)] if rows else [])


def _leaves(node: Any, above: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, list) and node and all(isinstance(item, Mapping) for item in node):
        node = dict(enumerate(node))
    if isinstance(node, Mapping):
        for name, value in node.items():
            yield from _leaves(value, f"{above}.{name}" if above else name)
    elif node != []:
        yield above, node


def _plain(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_plain(item)}]" if isinstance(item, list) else _plain(item) for item in value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
