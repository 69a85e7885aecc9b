"""A researcher's own sources, integrals and scalars, as a case holds them."""

from __future__ import annotations

import inspect
import keyword
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from femflow.case.functions import label, name_of
from femflow.case.table import Fault, Table
from femflow.case.units import Unit, parse
from femflow.case.varying import WRITER, Varying, or_varying, read_varying
from femflow.errors import InputError

#: A number, or a vector of numbers.
type Parameter = float | tuple[float, ...]

#: What the state, the results and the pictures already call by these names.
_TAKEN = (
    "velocity pressure temperature position time density viscosity conductivity heat_capacity enthalpy normal "
    "gradient divergence shear_rate mass momentum energy heat volume functions grid u p T G H "
    "k epsilon eddy_viscosity secondary_velocity heat_flux wall_shear y_plus void_fraction on_wall solid unyielded "
    "omega ln_omega"
)


@dataclass(frozen=True)
class OwnFunction:
    """A function of the state `s`. Its other arguments are parameters, which `physics.parameters` can set."""

    function: Callable[..., Any]

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"{self.function!r} is not a function; put the decorator above a def")
        if not inspect.signature(self.function).parameters:
            raise InputError(f"{self.name} takes no argument; its first must be the state, as in def {self.name}(s)")

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    @property
    def name(self) -> str:
        return name_of(self.function)

    @property
    def parameters(self) -> dict[str, Parameter | None]:
        """The arguments whose default is a number or a vector, and with None those that have no default."""
        found: dict[str, Parameter | None] = {}
        for argument in list(inspect.signature(self.function).parameters.values())[1:]:
            parts = argument.default if isinstance(argument.default, tuple | list) else [argument.default]
            if argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
                continue
            if argument.default is argument.empty:
                found[argument.name] = None
            elif parts and all(isinstance(part, numbers.Real) and not isinstance(part, bool) for part in parts):
                found[argument.name] = _parameter(argument.default)
        return found


@dataclass(frozen=True)
class Source(OwnFunction):
    """What `@femflow.source` makes."""

    equation: str


@dataclass(frozen=True)
class Integral(OwnFunction):
    """What `@femflow.integral` makes."""

    unit: str = ""
    over: str | None = None


def source(equation: str) -> Callable[[Callable[..., Any]], Source]:
    """Make a function of the state a source of "momentum" (N/m³), of "energy" (W/m³) or of a scalar (per second)."""
    if not isinstance(equation, str):
        raise InputError('source takes the name of an equation, as in @femflow.source("momentum")')
    return lambda function: Source(function, equation)


def integral(function: Callable[..., Any] | None = None, /, *, unit: str = "", over: str | None = None) -> Any:
    """Make a function of the state a result: its integral over the fluid, or `over` a boundary, in `unit`."""
    if not isinstance(unit, str) or not isinstance(over, str | None) or isinstance(function, str):
        raise InputError('integral takes texts by name, as in @femflow.integral(unit="W", over="wall")')
    if function is not None:
        return Integral(function, unit, over)
    return lambda function: Integral(function, unit, over)


def _parameter(given: Any) -> Parameter:
    if isinstance(given, tuple | list):
        return tuple(parse(part, "") for part in given)
    return parse(given, "")


def read_parameters(given: object) -> dict[str, Parameter]:
    if not isinstance(given, Mapping):
        raise InputError("this must be a table of names and numbers")
    found = {}
    for name, value in given.items():
        try:
            found[str(name)] = _parameter(value)
        except InputError as error:
            raise Fault(str(name), f"{error}; a parameter is a plain number, in SI units", value) from None
    return found


def list_of(kind: type[OwnFunction], example: str) -> PlainValidator:
    """Accept functions that have been through the decorator `example`."""

    def read(given: object) -> tuple[OwnFunction, ...]:
        items = tuple(given) if isinstance(given, list | tuple) else (given,)
        for item in items:
            if not isinstance(item, kind):
                name = item.name if isinstance(item, OwnFunction) else name_of(item) if callable(item) else repr(item)
                raise InputError(f"{name} is no {kind.__name__.lower()}; in a script, put {example} above a function")
        return items

    return PlainValidator(read)


def _as_json(functions: tuple[OwnFunction, ...]) -> list[dict[str, Any]]:
    return [
        {key: value for key, value in vars(own).items() if value} | {"function": label(own.function)}
        for own in functions
    ]


FUNCTIONS_WRITER = PlainSerializer(_as_json, when_used="json")

_NUMBER = Unit("")
_Value = Annotated[float | Varying, or_varying(_NUMBER.parse), WRITER]


def _inlet_values(given: object) -> object:
    if isinstance(given, Mapping) and not {"formula", "function"} & set(given):
        return {str(name): read_varying(value, _NUMBER.parse) for name, value in given.items()}
    return read_varying(given, _NUMBER.parse)


def _inlet_json(given: Any) -> Any:
    write: Any = WRITER.func
    return {name: write(value) for name, value in given.items()} if isinstance(given, dict) else write(given)


class Scalar(Table):
    """A quantity that the flow carries and that diffuses, such as a dye: ∇·(ρuφ) = ∇·(ρD∇φ) + ρ × its sources."""

    place = "physics.scalars"

    name: str = Field(description="What sources, fields and results call it.")
    diffusivity: Annotated[float, Unit("m^2/s", positive=True)] = Field(description="Its diffusivity D.")
    inlet: Annotated[
        float | Varying | dict[str, float | Varying],
        PlainValidator(_inlet_values),
        PlainSerializer(_inlet_json, when_used="json"),
    ] = Field(default=0.0, description="Its value in the entering fluid, or a table of one value for each inlet.")
    initial: _Value | None = Field(
        default=None, description="Its value at t = 0 of a run in time; by default 0, or the steady flow's."
    )
    walls: dict[str, _Value] = Field(
        default={}, description="Its value on walls, by their names. A wall that is not named lets none through."
    )

    @field_validator("name")
    @classmethod
    def _a_free_word(cls, name: str) -> str:
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_") or not name.isascii():
            raise InputError('a source reads it as s.NAME, so write a word such as "dye"')
        if name in _TAKEN.split() or name.endswith(("temperature", "_error")):
            raise InputError('femflow uses this name itself; choose another, such as "dye"')
        return name
