"""What every method reports in the same way about its boundaries: the balances, and fluid that turns back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from femflow.physics.boundaries import OutletCondition
from femflow.results.measures import Measures

FORCES = ("force_x", "force_y", "force_z")


def add_balance(measures: Measures, name: str, flows: Sequence[float]) -> None:
    """The net inflow over the throughput."""
    net, throughput = measures.net_flows[name] = float(sum(flows)), float(sum(map(abs, flows)) / 2)
    measures.balance[name] = abs(net) / throughput if throughput else 0.0


def add_balances(
    measures: Measures, boundaries: Mapping[str, Mapping[str, float]], heat: Sequence[float], mass: float = 0.0
) -> None:
    """From the outer boundaries, and from the `heat` and the `mass` that sources and storage release within them."""
    add_balance(measures, "mass", [mass, *(values["mass_flow"] for values in boundaries.values())])
    add_balance(measures, "energy", [*heat, *(values["heat_flow"] for values in boundaries.values())])


def backflow_warning(name: str, outlet: OutletCondition, returning: float, leaving: float, notable: float) -> list[str]:
    """Where more than a `notable` share of an outlet's flow comes back in, and the case has not said how warm."""
    if returning <= notable * leaving or outlet.stated:
        return []
    return [
        f"{100 * returning / max(leaving, returning):.2g} % of the flow turns back in through {name}; "
        f"move the outlet further downstream, or set {outlet.key}.temperature for the fluid that returns"
    ]
