"""The temperature differences that heat transfer coefficients are taken on, and their definitions in words."""

from __future__ import annotations

import math
from collections.abc import Iterable

from femflow.case import Case
from femflow.materials.coolant import Coolant

#: Below this share of the largest temperature difference, a difference is the solver's round-off.
NOISE = 1e-7
#: Where this share of the heat goes the other way, the net heat flow gives no overall Nusselt number.
_OPPOSED = 0.1

LOG_MEAN = "the log-mean of the mean wall temperature's differences to the inlet and the outlet"
MEAN_DIFFERENCE = "the mean difference between the wall and the bulk temperature"
MIDWAY = "the mean wall temperature less the mean of the inlet's and the outlet's"
TO_INLET = "the mean wall temperature less the inlet's"
LOCAL = "the local difference between the wall and the bulk temperature, with the coefficient averaged along the flow"
SIDES = "the difference between the mean temperatures of the hot side and the cold side"


def log_mean(first: float, last: float, span: float) -> float:
    """Of two differences, or NaN where they differ in sign or the last is round-off beside `span`."""
    if first * last <= 0 or abs(last) <= NOISE * span:
        return math.nan
    return first if first == last else (first - last) / math.log1p((first - last) / last)


def opposed(heats: Iterable[float]) -> bool:
    """Whether some of these heat flows go in, and others out."""
    flows = list(heats)
    gained, lost = (sum(max(sign * heat, 0.0) for heat in flows) for sign in (1, -1))
    return min(gained, lost) > _OPPOSED * max(gained, lost)


def basis_of(case: Case, coolant: Coolant) -> Coolant:
    """The fluid whose conductivity defines the Nusselt numbers."""
    return coolant.base if case.report.conductivity_basis == "base-fluid" else coolant


def definitions(overall: str) -> dict[str, str]:
    """The difference that each overall Nusselt number is on, given that of `nusselt_overall`."""
    return {
        "nusselt_overall": overall,
        "nusselt_mean": LOCAL,
        "nusselt_log_mean": LOG_MEAN,
        "nusselt_inlet_referenced": TO_INLET,
    }
