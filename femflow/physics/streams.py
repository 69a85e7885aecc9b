"""The streams of a case: each body of fluid, with its openings and its coolant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from femflow.errors import InputError
from femflow.geometry.regions import FluidRegions
from femflow.physics.conditions import Conditions


@dataclass(frozen=True)
class Stream:
    """One body of fluid. A closed one has no openings."""

    inlets: tuple[str, ...]
    outlets: tuple[str, ...]
    #: Its place in `Conditions.coolants`.
    coolant: int


def streams_of(conditions: Conditions, regions: FluidRegions) -> list[Stream]:
    """One for each region, in their order."""
    streams = []
    for region in range(regions.count):
        touching = regions.boundaries(region)
        inlets, outlets = (
            tuple(n for n in names if n in touching) for names in (conditions.inlets, conditions.outlets)
        )
        coolants = {conditions.inlets[name].coolant: conditions.inlets[name].key for name in inlets}
        if len(coolants) > 1:
            raise InputError(
                f"{' and '.join(coolants.values())} feed one body of fluid with different coolants, and femflow does "
                "not mix them; part the streams by a solid, or give both the same fluid"
            )
        streams.append(Stream(inlets, outlets, next(iter(coolants), 0)))
    return streams


def first_inlets(streams: Sequence[Stream]) -> dict[str, str]:
    """For each outlet, the first inlet of its stream."""
    return {outlet: stream.inlets[0] for stream in reversed(streams) if stream.inlets for outlet in stream.outlets}
