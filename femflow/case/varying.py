"""A value that varies from place to place: a formula or, in Python, a function of (x, y, z, t)."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from femflow.arrays import Array
from femflow.case.functions import label, name_of
from femflow.case.table import Fault, Table
from femflow.errors import InputError
from femflow.files.formula import Formula

_COORDINATES = ("x", "y", "z", "t")

#: It takes the arrays x, y, z and t, and gives a value in SI units at each point.
type Varying = Callable[..., Any]


class FormulaValue(Table):
    """`{ formula = "..." }`: arithmetic on x, y, z and t, in SI units."""

    formula: str = Field(description="The formula.")

    @model_validator(mode="after")
    def _arithmetic(self) -> Self:
        try:
            unknown = [name for name in self.parsed.names if name not in _COORDINATES]
        except InputError as error:
            problem = str(error).partition(". Write it like")[0]
            raise Fault("formula", f"{problem}; write it like 300 + 10*sin(2*pi*x/0.1)") from None
        if unknown:
            remedy = "a formula knows x, y, z, t and pi, and its numbers are in SI units"
            raise Fault("formula", f"there is no variable {unknown[0]}; {remedy}", self.formula)
        return self

    @cached_property
    def parsed(self) -> Formula:
        return Formula(self.formula)

    def __call__(self, *coordinates: Array) -> Any:
        return self.parsed(dict(zip(_COORDINATES, coordinates, strict=True)))


def or_varying(read_plain: Callable[[object], Any]) -> PlainValidator:
    """Accept a formula or a function, and pass anything else to `read_plain`."""
    return PlainValidator(lambda given: read_varying(given, read_plain))


def read_varying(given: object, read_plain: Callable[[object], Any]) -> Any:
    if isinstance(given, Mapping) and "formula" in given:
        return FormulaValue.from_dict(given)
    if isinstance(given, Mapping) and "function" in given:
        raise InputError(f"{given['function']} stands for a Python function, which no file holds; set it in a script")
    return given if callable(given) else read_plain(given)


def values_at(value: Varying, points: Array, key: str, time: float = 0.0, vector: bool = False) -> Array:
    """The values at points [point, 3], as [point] or, for a `vector`, as [point, component]. `key` is for messages."""
    what = f'the formula "{value.formula}"' if isinstance(value, FormulaValue) else f"the function {name_of(value)}"
    count = len(points)
    try:
        with np.errstate(all="ignore"):
            given = value(*points.T.copy(), np.full(count, time))
        parts = [np.broadcast_to(np.asarray(part, dtype=float), count) for part in (given if vector else [given])]
    except Exception as error:  # it is the user's own code
        wanted = "two or three components" if vector else "one number"
        raise InputError(
            f"{key}: {what} failed ({error!r}); it must take the NumPy arrays x, y, z and t, "
            f"and give {wanted} for each point"
        ) from error
    values = np.column_stack(parts)
    if not (finite := np.isfinite(values).all(axis=1)).all():
        place = ", ".join(f"{coordinate:.4g}" for coordinate in points[finite.argmin()])
        raise InputError(f"{key}: {what} has no finite value at ({place}) m; x, y and z are in metres")
    return values if vector else values[:, 0]


def as_json(value: Any) -> Any:
    """A function's name carries a digest, so that a sweep solves again once it is edited."""
    if isinstance(value, Table):
        return value.to_dict()
    if isinstance(value, tuple):
        return [as_json(part) for part in value]
    return {"function": label(value, _samples(value))} if callable(value) else value


def _samples(function: Varying) -> bytes:
    """A function's values from micrometres to metres. They show a change in a file or an object that it reads."""
    points = np.random.default_rng(0).random((3, 400)) * np.geomspace(1e-6, 10, 400)
    with contextlib.suppress(Exception), np.errstate(all="ignore"):  # it need hold only inside its own geometry
        return np.hstack([np.ravel(part) for part in function(*points, np.zeros(400))]).astype(np.float32).tobytes()
    return b""


WRITER = PlainSerializer(as_json, when_used="json")
