"""Elementary functions that take a number, an array or a UFL expression alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

#: A float, a numpy array or a UFL expression.
type Scalar = Any


def is_symbolic(x: Scalar) -> bool:
    """Whether x is a UFL expression, told without importing UFL."""
    return hasattr(x, "ufl_shape")


def _apply(x: Scalar, numeric: np.ufunc, symbolic: str) -> Scalar:
    if is_symbolic(x):
        import ufl

        return getattr(ufl, symbolic)(x)
    value = numeric(x)  # of a result's Quantity it is one too, with its error
    return float(value) if isinstance(value, np.generic) and not isinstance(x, np.ndarray) else value


def exp(x: Scalar) -> Scalar:
    """The exponential of a number, an array or a UFL expression."""
    return _apply(x, np.exp, "exp")


def log(x: Scalar) -> Scalar:
    """The natural logarithm of a number, an array or a UFL expression."""
    return _apply(x, np.log, "ln")


def sqrt(x: Scalar) -> Scalar:
    """The square root of a number, an array or a UFL expression."""
    return _apply(x, np.sqrt, "sqrt")


def polynomial(x: Scalar, coefficients: Sequence[Scalar]) -> Scalar:
    """Σ cᵢ xⁱ by Horner's rule."""
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value
