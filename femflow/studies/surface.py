"""A quadratic response surface in coded units: each factor runs from −1 at its lowest to +1 at its highest."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from string import ascii_uppercase
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.files.table import DataTable
from femflow.studies.observations import Observations, observe
from femflow.studies.regression import Fit, parameter, residual_sources, source

#: The indices of the factors that a term multiplies: () is the intercept, (0, 0) is A².
type Term = tuple[int, ...]

_MOST_FACTORS = 10


@dataclass(frozen=True)
class Surface(Fit):
    """A fitted response surface."""

    #: The lowest and the highest value of each factor, in the order of their letters.
    factors: dict[str, tuple[float, float]]
    terms: list[Term]
    #: The terms that were dropped, each with its p-value at that moment.
    eliminated: dict[str, float]

    def predict(self, values: Mapping[str, Any]) -> Any:
        if missing := [name for name in self.factors if name not in values]:
            raise InputError(f"the surface needs a value of {', '.join(missing)}")
        return self._at(_coded(self.factors, values))

    @property
    def derivatives(self) -> dict[str, dict[str, float]]:
        """By each letter, the derivative in coded units: its constant part and its slope on each letter."""
        gradient, hessian = self._gradient_and_hessian()
        letters = ascii_uppercase[: len(self.factors)]
        return {
            letter: {"intercept": float(constant)} | dict(zip(letters, row.tolist(), strict=True))
            for letter, constant, row in zip(letters, gradient, hessian, strict=True)
        }

    @property
    def optimum(self) -> dict[str, dict[str, Any]]:
        """The `maximum` and the `minimum` within the factors' ranges, each with its place."""
        points = np.array(list(_stationary_points(*self._gradient_and_hessian())))
        values = self._at(points)
        low, high = np.array(list(self.factors.values())).T
        places = (low * (1 - points) + high * (1 + points)) / 2
        return {
            kind: {
                "value": float(values[index]),
                "factors": dict(zip(self.factors, places[index].tolist(), strict=True)),
                "interior": bool(np.all(np.abs(points[index]) < 1)),
            }
            for kind, index in (("maximum", values.argmax()), ("minimum", values.argmin()))
        }

    def to_dict(self) -> dict[str, Any]:
        factors = zip(ascii_uppercase, self.factors.items(), strict=False)
        return super().to_dict() | {
            "factors": {x: {"name": name, "low": low, "high": high} for x, (name, (low, high)) in factors},
            "eliminated": self.eliminated,
            "derivatives": self.derivatives,
            "optimum": self.optimum,
        }

    def _at(self, coded: Array) -> Array:
        return _matrix(coded, self.terms) @ [p.value for p in self.parameters.values()]

    def _gradient_and_hessian(self) -> tuple[Array, Array]:
        gradient, half = np.zeros(len(self.factors)), np.zeros((len(self.factors),) * 2)
        for term, coefficient in zip(self.terms[1:], list(self.parameters.values())[1:], strict=True):
            (gradient if len(term) == 1 else half)[term] = coefficient.value
        return gradient, half + half.T

    def _plots(self) -> dict[str, Callable[[], Any]]:
        from femflow.view import fits

        return super()._plots() | {
            "contours.png": lambda: fits.contours(self.predict, self.factors, self.response),
            "sensitivity.png": lambda: fits.sensitivity(
                *self._gradient_and_hessian(), list(self.factors), self.response
            ),
        }


def fit_surface(table: DataTable, response: str, names: Sequence[str], eliminate: float | None) -> Surface:
    """Fit the full quadratic. With `eliminate`, drop terms of a larger p-value, the weakest first."""
    if not 0 < len(set(names)) == len(names) <= _MOST_FACTORS:
        raise InputError(f"a surface takes 1 to {_MOST_FACTORS} different factors, not {', '.join(names)}")
    if eliminate is not None and not 0 < eliminate < 1:
        raise InputError(f"eliminate = {eliminate}: this is a p-value between 0 and 1, such as 0.05")
    data = observe(table, response, names)
    factors = {name: (float(values.min()), float(values.max())) for name, values in data.variables.items()}
    if constant := [name for name, (low, high) in factors.items() if low == high]:
        raise InputError(f"{table.path}: {constant[0]!r} does not vary, so it cannot be a factor")
    terms, notes = _estimable(_coded(factors, data.variables))
    eliminated: dict[str, float] = {}
    while True:
        surface = _least_squares(response, data, factors, terms, eliminated, notes)
        # A linear term stays while a square or a product contains it, or the fit would depend on the coding.
        free = [t for t in terms[1:] if len(t) == 2 or not any(t[0] in u for u in terms if len(u) == 2)]
        p_value, weakest = max(((surface.parameters[_name(t)].p_value or 0, t) for t in free), default=(0, ()))
        if eliminate is None or p_value <= eliminate:
            return surface
        eliminated[_name(weakest)] = p_value
        terms = [term for term in terms if term != weakest]


def _name(term: Term) -> str:
    letters = "".join(ascii_uppercase[index] for index in term)
    return f"{letters[0]}^2" if len(set(term)) < len(term) else letters or "intercept"


def _coded(factors: dict[str, tuple[float, float]], values: Mapping[str, Any]) -> Array:
    coded = [(2 * np.asarray(values[name]) - low - high) / (high - low) for name, (low, high) in factors.items()]
    return np.stack(np.broadcast_arrays(*coded), axis=-1)


def _matrix(coded: Array, terms: list[Term]) -> Array:
    return np.stack([coded[..., list(term)].prod(axis=-1) for term in terms], axis=-1)


def _estimable(coded: Array) -> tuple[list[Term], list[str]]:
    """The terms that these runs can tell from the terms before them."""
    indices = range(coded.shape[1])
    full: list[Term] = [(), *((i,) for i in indices), *((i, i) for i in indices), *combinations(indices, 2)]
    terms: list[Term] = []
    for term in full:
        if np.linalg.matrix_rank(_matrix(coded, [*terms, term]), rtol=1e-9) > len(terms):
            terms.append(term)
    lost = ", ".join(_name(term) for term in full if term not in terms)
    note = f"these runs cannot tell {lost} from the other terms, which take up the effect; add runs or levels"
    return terms, [note] if lost else []


def _least_squares(
    response: str,
    data: Observations,
    factors: dict[str, tuple[float, float]],
    terms: list[Term],
    eliminated: dict[str, float],
    notes: list[str],
) -> Surface:
    from statsmodels.regression.linear_model import OLS

    model = OLS(data.response, _matrix(_coded(factors, data.variables), terms)).fit()
    rest = residual_sources(data, model.fittedvalues, len(terms))
    residual = rest["residual"]
    anova = {"model": source(len(terms) - 1, rest["total"].sum_of_squares - model.ssr, residual)}
    parameters = {}
    for term, value, variance in zip(terms, model.params, np.diag(model.normalized_cov_params), strict=True):
        error = np.sqrt(variance * (residual.mean_square or 0))
        parameters[_name(term)] = parameter(value, error, residual.degrees_of_freedom)
        if term:  # the adjusted sum of squares: what the residual would gain without this term alone
            anova[_name(term)] = source(1, value**2 / variance, residual)
    warnings = [*data.warnings, *notes]
    return Surface(response, parameters, anova | rest, warnings, data, factors, terms, eliminated)


def _stationary_points(gradient: Array, hessian: Array) -> Iterator[Array]:
    """The stationary points on every corner, edge and face of the cube and inside it. The extremes are among them."""
    for pattern in product((-1.0, 1.0, 0.0), repeat=len(gradient)):
        point = np.array(pattern)
        free = point == 0
        try:
            point[free] = np.linalg.solve(hessian[np.ix_(free, free)], -(gradient + hessian @ point)[free])
        except np.linalg.LinAlgError:
            continue  # flat in some direction, so that a lower face is as good
        if np.all(np.abs(point) <= 1):
            yield point
