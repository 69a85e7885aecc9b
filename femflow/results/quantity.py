"""A number with its error and its unit."""

from __future__ import annotations

import html
import numbers
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from femflow.case.units import is_quantity
from femflow.results import arithmetic
from femflow.results.arithmetic import Operand
from femflow.results.propagation import Number

#: A format's fill and alignment, its sign, its width, and the rest.
_FORMAT = re.compile(r"(.?[<>^])?([-+ ]?z?#?)(\d*)(.*)", re.DOTALL)

type Operator[T] = Callable[[Quantity, Quantity | float], T]


def _calculating(rule: Callable[[Operand, Operand], Operand], reflected: bool = False) -> Operator[Quantity]:
    def method(self: Quantity, other: Quantity | float) -> Quantity:
        if (second := _as_operand(other)) is None:
            return NotImplemented
        return _derived(rule(second, self._operand) if reflected else rule(self._operand, second))

    return method


def _comparing(order: Callable[[float, float], bool]) -> Operator[bool]:
    def method(self: Quantity, other: Quantity | float) -> bool:
        if (second := _as_operand(other)) is None:
            return NotImplemented
        arithmetic.common_unit(self._operand, second, "compare")
        return order(self._operand.in_si.value, second.in_si.value)

    return method


@dataclass(frozen=True)
class Quantity:
    """A value in its unit, which is SI in every result. `error` is absolute, and None where none was estimated.

    Arithmetic carries the error and the unit along. `<` and `>` compare the values alone.
    """

    value: float
    error: float | None
    unit: str

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        error = "" if self.error is None else f" ± {self.error:.2g}"
        return f"{self.value:.6g}{error} {self.unit}".rstrip()

    def __format__(self, specification: str) -> str:
        """The digits hold for the value and the error, and the width for the whole. No error is rounded to 0."""
        parts = _FORMAT.fullmatch(specification)
        assert parts is not None
        alignment, sign, width, digits = parts.groups("")
        text = str(self)
        if sign or digits:
            error = "" if self.error is None else format(float(self.error), digits)
            if self.error and not re.search("[1-9]", error):
                error = f"{100 * self.error:.1g}%" if digits.endswith("%") else f"{self.error:.1g}"
            text = f"{float(self.value):{sign}{digits}}{error and f' ± {error}'} {self.unit}".rstrip()
        return format(text, (alignment or ">") + width.lstrip("0"))

    def _repr_html_(self) -> str:
        return f"<span>{html.escape(str(self))}</span>"

    def to(self, unit: str) -> Quantity:
        """The same quantity in another unit, such as "kPa", "degC" or "%"."""
        return _derived(arithmetic.convert(self._operand, unit))

    __add__, __radd__ = _calculating(arithmetic.add), _calculating(arithmetic.add, reflected=True)
    __sub__, __rsub__ = _calculating(arithmetic.subtract), _calculating(arithmetic.subtract, reflected=True)
    __mul__, __rmul__ = _calculating(arithmetic.multiply), _calculating(arithmetic.multiply, reflected=True)
    __truediv__, __rtruediv__ = _calculating(arithmetic.divide), _calculating(arithmetic.divide, reflected=True)
    __pow__, __rpow__ = _calculating(arithmetic.power), _calculating(arithmetic.power, reflected=True)
    __lt__, __le__ = _comparing(operator.lt), _comparing(operator.le)
    __gt__, __ge__ = _comparing(operator.gt), _comparing(operator.ge)

    def __pos__(self) -> Quantity:
        return self

    def __neg__(self) -> Quantity:
        return self * -1

    def __abs__(self) -> Quantity:
        return _derived(arithmetic.absolute(self._operand))

    # NumPy's functions of these names call these methods, also on each entry of an array.
    def sqrt(self) -> Quantity:
        return self**0.5

    def exp(self) -> Quantity:
        return _derived(arithmetic.elementary("exp", self._operand))

    def log(self) -> Quantity:
        return _derived(arithmetic.elementary("log", self._operand))

    def log10(self) -> Quantity:
        return _derived(arithmetic.elementary("log10", self._operand))

    @property
    def _operand(self) -> Operand:
        """A quantity that was not calculated from others is itself the one source of its error."""
        if "_calculated" in vars(self):
            return vars(self)["_calculated"]
        shares = None if self.error is None else ((self, float(self.error)),) if self.error else ()
        return Operand(Number(float(self.value), shares), self.unit)


def _derived(operand: Operand) -> Quantity:
    """It remembers the sources of its error beside its fields, so that equality, `repr` and JSON do not see them."""
    quantity = Quantity(operand.number.value + 0.0, operand.number.error, operand.unit or "")
    vars(quantity)["_calculated"] = operand
    return quantity


def _as_operand(other: Any) -> Operand | None:
    """A plain number and a pint quantity are exact. Anything else is None."""
    if isinstance(other, Quantity):
        return other._operand
    if is_quantity(other) and isinstance(other.magnitude, numbers.Real):
        si = other.to_base_units()
        unit = f"{si.units:~C}".replace("**", "^")
        return Operand(Number(float(si.magnitude)), unit)
    return Operand(Number(float(other))) if isinstance(other, numbers.Real) else None
