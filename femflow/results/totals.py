"""What every method reports in the same way about its boundaries: the balances, and fluid that turns back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from femflow.physics.boundaries import OutletCondition

FORCES = ("force_x", "force_y", "force_z")


def imbalance(flows: Iterable[float]) -> float:
    """The net inflow over the throughput."""
    flows = list(flows)
    throughput = sum(map(abs, flows)) / 2
    return abs(sum(flows)) / throughput if throughput else 0.0


def balances(boundaries: Mapping[str, Mapping[str, float]], released: float) -> dict[str, float]:
    """Of mass and of energy, from the outer boundaries and the heat that is `released` within them."""
    return {
        "mass": imbalance(values["mass_flow"] for values in boundaries.values()),
        "energy": imbalance([released, *(values["heat_flow"] for values in boundaries.values())]),
    }


def backflow_warning(name: str, outlet: OutletCondition, returning: float, leaving: float, notable: float) -> list[str]:
    """Where more than a `notable` share of an outlet's flow comes back in, and the case has not said how warm."""
    if returning <= notable * leaving or outlet.stated:
        return []
    return [
        f"{100 * returning / max(leaving, returning):.2g} % of the flow turns back in through {name}; "
        f"move the outlet further downstream, or set {outlet.key}.temperature for the fluid that returns"
    ]
