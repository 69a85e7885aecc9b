"""What a solve found: every number with its error, in the shape of result.json."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from femflow.results.quantity import Quantity

if TYPE_CHECKING:
    from femflow.results.fields import Fields
    from femflow.results.series import FieldSeries

FORMAT = 1


def _look_up(owner: object, name: str) -> Quantity:
    quantities = vars(owner).get("quantities", {})
    if name not in quantities:
        raise AttributeError(f"there is no quantity {name!r} here; there are: {', '.join(quantities)}")
    return quantities[name]


@dataclass(frozen=True)
class Station:
    """The local quantities at one distance along the flow. Each is also an attribute."""

    position: float
    quantities: dict[str, Quantity]

    def __getattr__(self, name: str) -> Quantity:
        return _look_up(self, name)


@dataclass(frozen=True)
class Comparison:
    """A published correlation's value for one of the result's quantities."""

    name: str
    quantity: str
    value: float
    source: str


@dataclass
class Record:
    """A converged solve. Each of `quantities` is also an attribute."""

    quantities: dict[str, Quantity]
    stations: list[Station]
    boundaries: dict[str, dict[str, Quantity]]
    balance: dict[str, float]
    warnings: list[str]
    case: dict[str, Any]
    solver: dict[str, Any]
    versions: dict[str, str]
    #: One entry a mesh, coarsest first: `cells`, `unknowns` and the plain values of `quantities`.
    refinement: list[dict[str, Any]] = field(default_factory=list)
    correlations: list[Comparison] = field(default_factory=list)
    #: sensitivities[case key][quantity] is the derivative of the quantity by the key, in SI units.
    sensitivities: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    #: The columns of profile.csv: `position`, each station quantity and its `_error`. NaN marks a gap.
    profile: dict[str, NDArray[np.float64]] = field(default_factory=dict, repr=False)
    fields: Fields | None = field(default=None, repr=False)
    #: The fluid as it was understood: a `description`, and its properties at the inlet. Early results have none.
    fluid: dict[str, Any] = field(default_factory=dict)
    #: For each overall Nusselt number, the temperature difference that it is on. Early results have none.
    definitions: dict[str, str] = field(default_factory=dict)
    #: `stable`, `growth_rate` in 1/s and `frequency` in Hz of the leading disturbance. None where nothing was checked.
    stability: dict[str, Any] | None = None
    #: Of a run in time: the columns of history.csv, and the fields at the saved times.
    history: dict[str, NDArray[np.float64]] = field(default_factory=dict, repr=False)
    series: FieldSeries | None = field(default=None, repr=False)

    def __getattr__(self, name: str) -> Quantity:
        return _look_up(self, name)

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": FORMAT,
            "converged": True,
            "quantities": _plain(self.quantities),
            "stations": [{"position": s.position, "quantities": _plain(s.quantities)} for s in self.stations],
            "boundaries": {name: _plain(values) for name, values in self.boundaries.items()},
            "balance": self.balance,
            "warnings": self.warnings,
            "stability": self.stability,
            "correlations": [asdict(comparison) for comparison in self.correlations],
            "sensitivities": {key: _plain(values) for key, values in self.sensitivities.items()},
            "refinement": self.refinement,
            **({"fluid": self.fluid} if self.fluid else {}),
            **({"definitions": self.definitions} if self.definitions else {}),
            "case": self.case,
            "solver": self.solver,
            "versions": self.versions,
        }


def _plain(quantities: dict[str, Quantity]) -> dict[str, dict[str, Any]]:
    return {name: asdict(quantity) for name, quantity in quantities.items()}
