"""A result as tables for the terminal."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from itertools import batched
from typing import TYPE_CHECKING

from femflow.case.passages import PASSAGE_KINDS
from femflow.cli.output import print_quantities, print_table, with_error
from femflow.cli.terminal import printable
from femflow.view.statements import statements

if TYPE_CHECKING:
    from femflow.results.record import Quantity, Record


def print_summary(result: Record) -> None:
    """Every part of the result that a reader wants at a glance."""
    print_quantities(result.case.get("title") or "Result", result.quantities)
    if result.definitions:
        print_table("The temperature difference in each Nusselt number", ["", ""], list(result.definitions.items()))
    _side_by_side("Stations", {f"{s.position:g} m": s.quantities for s in result.stations})
    if not _plain_passage(result):
        _side_by_side("Boundaries", result.boundaries)
    _correlations(result)
    for key, derivatives in result.sensitivities.items():
        print_quantities(f"Derivatives by {key}", derivatives)
    imbalances = ", ".join(f"{name} {value:.1e}" for name, value in result.balance.items())
    facts = [f"{name} {result.solver[name]}" for name in ("method", "unknowns", "ranks") if name in result.solver]
    if result.fluid:
        print(printable(f"Fluid: {result.fluid['description']}"))
        for inlet, fluid in result.fluid.get("inlets", {}).items():
            print(printable(f"Fluid from {inlet}: {fluid['description']}"))
    for sentence in statements(result):
        print(printable(sentence))
    print(f"Relative imbalance: {imbalances}")
    print(printable(f"Solver: {', '.join(facts)}"))
    estimated = any(quantity.error is not None for quantity in result.quantities.values())
    marched = ", plus what a march leaves out" * (result.solver.get("method") == "march")
    print(printable(f"± is the estimated discretisation error{marched}." if estimated else "No error was estimated."))


def _plain_passage(result: Record) -> bool:
    """Whether the quantities already say what passes each boundary. They do not say what a wall takes of a scalar."""
    passage = result.case["geometry"]["kind"] in PASSAGE_KINDS and "wall" in result.boundaries
    return passage and "heater" not in result.boundaries and not result.case.get("physics", {}).get("scalars")


def _side_by_side(title: str, places: Mapping[str, Mapping[str, Quantity]]) -> None:
    """One column a place, in as many tables as the terminal's width needs."""
    if not places:
        return
    units = {name: quantity.unit for place in places.values() for name, quantity in place.items()}
    labels = {name: f"{name} [{unit}]" if unit else name for name, unit in units.items()}
    cells = {
        heading: [with_error(place[name]) if name in place else "" for name in units]
        for heading, place in places.items()
    }
    widest = 2 + max(len(printable(text)) for heading in cells for text in (heading, *cells[heading]))
    room = shutil.get_terminal_size((120, 24)).columns - 2 - max(map(len, labels.values()), default=0)
    for index, headings in enumerate(batched(cells, max(room // widest, 1))):
        rows = zip(labels.values(), *(cells[heading] for heading in headings), strict=True)
        print_table("" if index else title, ["", *headings], rows, "l" + "r" * len(headings))


def _correlations(result: Record) -> None:
    rows = []
    for other in result.correlations:
        ours = result.quantities.get(other.quantity)
        difference = f"{100 * (ours.value / other.value - 1):+.1f} %" if ours and other.value else ""
        rows.append(
            (
                other.quantity,
                other.name + " (unconfirmed)" * ("unconfirmed:" in other.source),
                f"{other.value:.4g}",
                f"{ours.value:.4g}" if ours else "",
                difference,
            )
        )
    if rows:
        print_table("Correlations", ["", "", "correlation", "femflow", "difference"], rows, "llrrr")
