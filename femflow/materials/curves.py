"""One property as a function of temperature."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femflow.materials.elementary import Scalar, exp, log, polynomial

type Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A property as a function of temperature.

    `name` is how messages call it. It holds over `valid`, and can still be evaluated over `limits`.
    """

    name: str
    valid: Span | None = None
    limits: Span | None = None
    #: A warning for whoever uses it.
    doubt: str | None = None

    def __call__(self, T: Scalar) -> Scalar:
        raise NotImplementedError


@dataclass(frozen=True)
class Constant(Curve):
    value: float

    def __call__(self, T: Scalar) -> Scalar:
        return self.value


@dataclass(frozen=True)
class Polynomial(Curve):
    """A polynomial in rising powers of the temperature in kelvin."""

    coefficients: tuple[float, ...]

    def __call__(self, T: Scalar) -> Scalar:
        return polynomial(T, self.coefficients)


@dataclass(frozen=True)
class Formula(Curve):
    """A published correlation."""

    function: Callable[[Scalar], Scalar]

    def __call__(self, T: Scalar) -> Scalar:
        return self.function(T)


@dataclass(frozen=True)
class Stretch:
    """Maps `span` onto [−1, 1] through ln((T − a)/(b − T)), with (a, b) the `poles`.

    A liquid's properties steepen towards its glass transition and its critical point. With a pole near
    each, they become nearly straight lines, which a short polynomial fits.
    """

    span: Span
    poles: Span

    def _logit(self, T: Scalar) -> Scalar:
        return log((T - self.poles[0]) / (self.poles[1] - T))

    def __call__(self, T: Scalar) -> Scalar:
        low, high = map(self._logit, self.span)
        return self._logit(T) * (2 / (high - low)) - (high + low) / (high - low)

    def nodes(self, count: int) -> NDArray[np.float64]:
        """The temperatures at the Chebyshev points of the stretched variable."""
        low, high = map(self._logit, self.span)
        ratio = np.exp(low + (high - low) * (np.polynomial.chebyshev.chebpts1(count) + 1) / 2)
        return (self.poles[0] + ratio * self.poles[1]) / (1 + ratio)


@dataclass(frozen=True)
class Fit(Curve):
    """The exponential of a polynomial in the stretched temperature: smooth, and always positive."""

    stretch: Stretch
    coefficients: tuple[float, ...]

    def __call__(self, T: Scalar) -> Scalar:
        return exp(polynomial(self.stretch(T), self.coefficients))
