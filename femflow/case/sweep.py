"""The [sweep] table: which keys vary, over which values, in which design."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from femflow.case.table import Fault, Table, choice, resolve
from femflow.case.units import Integer, is_quantity
from femflow.errors import InputError

_DESIGNS = ("grid", "central-composite", "box-behnken", "latin-hypercube", "list")
_FEWEST_FACTORS = {"central-composite": 2, "box-behnken": 3}


class Range(Table):
    """Evenly spaced values of one factor."""

    start: float | str = Field(description="The first value.")
    stop: float | str = Field(description="The last value.")
    count: Integer = Field(ge=2, description="How many values.")
    spacing: Annotated[Literal["linear", "log"], choice("linear", "log")] = Field(
        "linear", description="Equal steps, or equal ratios."
    )

    @field_validator("start", "stop", mode="before")
    @classmethod
    def _with_its_unit(cls, value: Any) -> Any:
        return _quantity_text(value) if is_quantity(value) else value


class Sweep(Table):
    """A study over several cases."""

    place: ClassVar[str] = "sweep"

    design: Annotated[
        Literal["grid", "central-composite", "box-behnken", "latin-hypercube", "list"], choice(*_DESIGNS)
    ] = Field("grid", description="How the factors' values are combined.")
    factors: dict[str, Any] = Field(
        description="Dotted keys, each with a list of values or `{ start, stop, count, spacing }`. "
        "For the central composite, Box-Behnken and Latin hypercube designs, `[low, high]`."
    )
    centre_points: Integer | None = Field(
        None,
        ge=0,
        description="Runs at the centre of a central composite or Box-Behnken design; 1 if absent.",
    )
    points: Integer | None = Field(None, ge=2, description="The number of points of a Latin hypercube.")
    seed: Integer = Field(0, ge=0, description="The random seed of a Latin hypercube.")
    max_points: Integer = Field(100_000, ge=1, description="A larger sweep is refused.")

    @field_validator("factors")
    @classmethod
    def _read_factors(cls, factors: dict[str, Any]) -> dict[str, Any]:
        if not factors:
            raise InputError('there is no factor; add one such as "inlet.reynolds" = [200, 400]')
        return _flattened(factors, "")

    @field_serializer("factors")
    def _write_factors(self, factors: dict[str, Any]) -> dict[str, Any]:
        return {key: plain(values) for key, values in factors.items()}

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        design = self.design
        if self.centre_points is not None and design not in _FEWEST_FACTORS:
            raise Fault("centre_points", f"a {design} design has none; remove it", self.centre_points)
        if (self.points is None) == (design == "latin-hypercube"):
            if self.points is None:
                raise Fault("points", "a Latin hypercube needs its number of points; add points = 50")
            raise Fault("points", 'this is for design = "latin-hypercube" only; remove it', self.points)
        if len(self.factors) < (fewest := _FEWEST_FACTORS.get(design, 1)):
            raise Fault("design", f'this needs at least {fewest} factors; add one, or use "grid"', design)
        self._check_levels()
        if self.size > self.max_points:
            size = f"{self.size:,}" if self.size < 1e15 else "more than 1e15"
            raise Fault(
                "factors",
                f"these make {size} points, above the limit of {self.max_points:,}; "
                "use fewer values, or raise sweep.max_points",
            )
        return self

    def _check_levels(self) -> None:
        first = next(iter(self.factors))
        for key, values in self.factors.items():
            if self.design == "list" and _count(values) != _count(self.factors[first]):
                raise Fault(
                    f"factors.{key}",
                    f"this has {_count(values)} values and {first} has {_count(self.factors[first])}; "
                    "a list design needs one value of each factor for each point",
                )
            if self.design in _FEWEST_FACTORS and (isinstance(values, Range) or len(values) != 2):
                raise Fault(f"factors.{key}", f"a {self.design} design takes [low, high]", values)

    @property
    def centres(self) -> int:
        """The number of runs at the centre."""
        return 1 if self.centre_points is None else self.centre_points

    @property
    def size(self) -> int:
        """The number of rows of the sweep."""
        counts, k = [_count(values) for values in self.factors.values()], len(self.factors)
        return {
            "grid": math.prod(counts),
            "list": counts[0],
            "central-composite": 2**k + 2 * k + self.centres,
            "box-behnken": 2 * k * (k - 1) + self.centres,
            "latin-hypercube": self.points or 0,
        }[self.design]


def _count(values: Range | list[Any]) -> int:
    return values.count if isinstance(values, Range) else len(values)


def _flattened(factors: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """TOML makes nested tables of a dotted key that is not in quotes."""
    flat: dict[str, Any] = {}
    for name, values in factors.items():
        key = f"{prefix}{name}".strip()
        nested = isinstance(values, Mapping) and values and not values.keys() & Range.model_fields.keys()
        for found, read in (_flattened(values, f"{key}.") if nested else {key: _values(key, values)}).items():
            if found in flat:
                raise Fault(found, "this factor is given twice; keep one")
            flat[found] = read
    return flat


def _values(key: str, values: Any) -> Range | list[Any]:
    if key.split(".")[0] == "sweep":
        raise Fault(key, "a sweep cannot vary its own settings; remove this factor")
    if isinstance(values, Range):
        return values
    if isinstance(values, Mapping):
        try:
            return Range.from_dict(values)
        except Fault as fault:
            raise Fault(f"{key}.{fault.key}", fault.problem, fault.value) from None
    if isinstance(values, str) or not isinstance(values, Iterable) or not getattr(values, "ndim", 1):
        raise Fault(key, "a factor needs a list of values; put them in square brackets", values)
    if not (listed := list(values.tolist() if hasattr(values, "tolist") else values)):
        raise Fault(key, "the list is empty; give at least one value", listed)
    return [_anchored(key, value) for value in listed]


def _anchored(key: str, value: Any) -> Any:
    """A file's name is relative to the case file, whose folder is known only while it is being read."""
    if isinstance(value, Mapping):
        return {name: _anchored(f".{name}", item) for name, item in value.items()}
    return str(resolve(value)) if key.endswith((".file", ".table")) else value


def _quantity_text(value: Any) -> str:
    """A pint quantity as a case file would state it, in base units, which every registry knows."""
    base = value.to_base_units()
    return f"{float(base.magnitude):.15g} {base.units:~C}".strip()


def plain(value: Any) -> Any:
    """A factor's value as JSON can hold it. A function becomes its name."""
    if isinstance(value, Table):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_quantity(value):
        return plain(value.tolist()) if getattr(value.magnitude, "ndim", 0) else _quantity_text(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return value.item() if hasattr(value, "dtype") else getattr(value, "__name__", None) or str(value)
