"""How errors pass through a function of one or two numbers.

An error here is a bound, and the errors of one solve come from one mesh, so they are not independent. The shares of
different sources are therefore added in full, Σ |∂f/∂xᵢ| eᵢ, and not in quadrature. The shares of one source keep their
signs, so that they can cancel.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

#: What a function's curvature adds across the error bar is left out below this part of the error.
_SLIGHT = 0.1
_ROUND_OFF = 1e-14
#: More sources are merged into one, which can only widen a later error. It keeps a long sum quick.
_MOST_SOURCES = 200

#: Each source of error, which is told from others by its identity, and how far it moves the number.
type Shares = tuple[tuple[object, float], ...]


class Number(NamedTuple):
    """A value with the shares of its error, which are None where the error is unknown."""

    value: float
    shares: Shares | None = ()

    @property
    def error(self) -> float | None:
        return None if self.shares is None else math.fsum(abs(share) for _, share in self.shares)

    @property
    def may_be_zero(self) -> bool:
        return abs(self.value) <= (self.error or 0)

    def rescaled(self, factor: float, offset: float = 0.0) -> Number:
        shares = None if self.shares is None else tuple((source, factor * share) for source, share in self.shares)
        return Number(self.value * factor + offset, shares)


def propagate(function: Callable[..., Any], *operands: Number, slopes: Sequence[float] | None = None) -> Number:
    """The function's value and error. Without `slopes`, it must take the numbers of the `uncertainties` package."""
    value = function(*(operand.value for operand in operands))
    if isinstance(value, complex):
        raise ValueError("a negative number has no real fractional power")
    if any(operand.shares is None for operand in operands):
        return Number(value, None)
    sources: dict[int, tuple[object, list[float]]] = {}
    for place, operand in enumerate(operands):
        for source, share in operand.shares or ():
            sources.setdefault(id(source), (source, [0.0] * len(operands)))[1][place] += share
    if not sources:
        return Number(value)
    try:
        slopes = slopes or _slopes(function, operands)
        shares = [(source, _net(slopes, moves)) for source, moves in sources.values()]
        linear = math.fsum(abs(share) for _, share in shares)
        ends = _at_the_ends(function, operands, [moves for _, moves in sources.values()], slopes)
    except (ValueError, ArithmeticError):  # the error bar reaches beyond where the function has a value
        return Number(value, None)
    if any(isinstance(end, complex) or not math.isfinite(end + linear) for end in ends):
        return Number(value, None)
    curvature = max(abs(end - value) for end in ends) - linear
    size = abs(value) + sum(abs(slope * operand.value) for slope, operand in zip(slopes, operands, strict=True))
    if curvature > _SLIGHT * linear + _ROUND_OFF * size:
        shares.append((object(), curvature))
    found = Number(value, tuple((source, share) for source, share in shares if share))
    return Number(value, ((object(), found.error or 0.0),)) if len(shares) > _MOST_SOURCES else found


def _slopes(function: Callable[..., Any], operands: Sequence[Number]) -> list[float]:
    from uncertainties import ufloat

    probes = [ufloat(operand.value, 1) if operand.shares else operand.value for operand in operands]
    derivatives = function(*probes).derivatives
    return [derivatives[probe] if operand.shares else 0.0 for probe, operand in zip(probes, operands, strict=True)]


def _net(slopes: Sequence[float], moves: Sequence[float]) -> float:
    """One source's share, through all the operands. What is left of a cancellation is round-off."""
    terms = [slope * move for slope, move in zip(slopes, moves, strict=True)]
    return 0.0 if abs(sum(terms)) < _ROUND_OFF * sum(map(abs, terms)) else sum(terms)


def _at_the_ends(
    function: Callable[..., Any],
    operands: Sequence[Number],
    sources: Sequence[Sequence[float]],
    slopes: Sequence[float],
) -> list[Any]:
    """The function's two values with every source at the end of its bar, all pushing the same way."""
    steps = [0.0] * len(operands)
    for moves in sources:
        sign = math.copysign(1, _net(slopes, moves) or moves[0] or moves[-1])
        steps = [step + sign * move for step, move in zip(steps, moves, strict=True)]
    return [function(*(x.value + way * step for x, step in zip(operands, steps, strict=True))) for way in (1, -1)]
