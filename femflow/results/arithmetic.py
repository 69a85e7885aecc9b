"""The rules of arithmetic on numbers that have errors and units. Every outcome is in SI units."""

from __future__ import annotations

import operator
from typing import NamedTuple

from femflow.errors import InputError
from femflow.results.propagation import Number, propagate
from femflow.results.unit_algebra import alike, named, product, scale_of


class Operand(NamedTuple):
    """A number in its unit. A plain number has the unit None: in a sum it is in SI, and in a product it is pure."""

    number: Number
    unit: str | None = None
    #: Whether it is known to be a difference of temperatures, which has no reading in degrees Celsius.
    difference: bool = False

    @property
    def si_unit(self) -> str:
        return scale_of(self.unit or "").si

    @property
    def in_si(self) -> Number:
        _, factor, offset = scale_of(self.unit or "")
        return self.number.rescaled(factor, offset)

    @property
    def has_offset(self) -> bool:
        return bool(scale_of(self.unit or "").offset)


def add(a: Operand, b: Operand) -> Operand:
    unit = common_unit(a, b, "add")
    if a.has_offset and b.has_offset:
        raise InputError(f'cannot add two temperatures in {a.unit}; give a difference in K, or use .to("K") for a mean')
    difference = all(x.difference or not x.number.value for x in (a, b))
    return Operand(propagate(operator.add, a.in_si, b.in_si, slopes=(1, 1)), unit, difference)


def subtract(a: Operand, b: Operand) -> Operand:
    """T − 300 K is taken for a difference and T − 5 K for a temperature, as K alone does not tell them apart."""
    unit = common_unit(a, b, "subtract")
    number = propagate(operator.sub, a.in_si, b.in_si, slopes=(1, -1))
    lowered = b.difference or abs(number.value) > abs(b.in_si.value)
    return Operand(number, unit, alike(unit, "K") and (a.difference or b.has_offset or not lowered))


def multiply(a: Operand, b: Operand) -> Operand:
    number = propagate(operator.mul, _factor(a), _factor(b))
    return _outcome(number, product(a.si_unit, b.si_unit, 1), a, b)


def divide(a: Operand, b: Operand) -> Operand:
    number = propagate(operator.truediv, _factor(a), _factor(b))
    bounded = Number(number.value, None) if b.in_si.may_be_zero else number
    return _outcome(bounded, product(a.si_unit, b.si_unit, -1), a, b)


def power(base: Operand, exponent: Operand) -> Operand:
    order = _pure(exponent, "an exponent")
    if base.si_unit and order.error != 0:
        raise InputError(f"a power of {base.unit} needs an exact exponent, or its unit is unknown; use its .value")
    number = propagate(operator.pow, _factor(base), order)
    bounded = Number(number.value, None) if order.value < 0 and base.in_si.may_be_zero else number
    return _outcome(bounded, product("", base.si_unit, order.value), base)


def absolute(a: Operand) -> Operand:
    number = _factor(a)
    slope = 0 if number.may_be_zero else 1 if number.value > 0 else -1
    return Operand(propagate(abs, number, slopes=(slope,)), a.si_unit, a.difference)


def elementary(name: str, a: Operand) -> Operand:
    """The function of this name in `math`, of a pure number."""
    from uncertainties import umath

    return Operand(propagate(getattr(umath, name), _pure(a, f"the argument of {name}")), "")


def convert(a: Operand, unit: str) -> Operand:
    """The one outcome that is not in SI units."""
    if not isinstance(unit, str):
        raise InputError(f'a unit is a text, such as "kPa", not {unit!r}')
    si, factor, offset = scale_of(unit)
    if not alike(a.si_unit, si):
        raise InputError(
            f'cannot convert {named(a.unit or "")} to "{unit}", which is unknown or a unit of another quantity; '
            'write it as in "kPa", "degC", "kW/(m^2 K)" or "%"'
        )
    if offset and a.difference:
        raise InputError(f'this is a difference of temperatures, and {unit} is a scale; keep K, or use "delta_degF"')
    number = a.in_si.rescaled(1, -offset)
    return Operand(Number(number.value / factor, number.rescaled(1 / factor).shares), unit, a.difference)


def common_unit(a: Operand, b: Operand, verb: str) -> str:
    """The SI unit in which two operands are added or compared."""
    for plain, other in ((a, b), (b, a)):
        if plain.unit is None:
            if other.has_offset or (plain.number.value and scale_of(other.unit or "").factor != 1):
                raise InputError(
                    f"cannot {verb} a plain number and {other.unit}, as a plain number is in SI units; "
                    f'write femflow.Quantity({plain.number.value:g}, 0, "{other.unit}"), or convert afterwards'
                )
            return other.si_unit
    if not alike(a.si_unit, b.si_unit):
        raise InputError(
            f"cannot {verb} {named(a.unit or '')} and {named(b.unit or '')}, which measure different things; "
            'give each number its unit, as in femflow.Quantity(0.01, 0, "m"), or calculate with .value'
        )
    return a.si_unit


def _factor(a: Operand) -> Number:
    if a.has_offset:
        raise InputError(f'a temperature in {a.unit} can only be added, subtracted or compared; use .to("K") first')
    return a.in_si


def _pure(a: Operand, role: str) -> Number:
    if a.si_unit:
        raise InputError(f'{role} must be a pure number; divide it by a femflow.Quantity in "{a.unit}" first')
    return a.in_si


def _outcome(number: Number, unit: str, *operands: Operand) -> Operand:
    """A product in kelvin, such as q/h, is a difference unless a temperature went into it."""
    from_temperature = any(x.si_unit == "K" and not x.difference for x in operands)
    return Operand(number, unit, unit == "K" and not from_temperature)
