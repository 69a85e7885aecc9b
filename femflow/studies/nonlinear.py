"""A formula fitted by nonlinear least squares, from starting values that it finds by itself."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.errors import ConvergenceError, InputError
from femflow.files.formula import Formula
from femflow.files.table import DataTable
from femflow.studies.observations import Observations, full_name, observe
from femflow.studies.regression import Fit, parameter, residual_sources

_STARTS, _AGREEING, _SEARCH_ROWS, _MOST_PARAMETERS = 60, 4, 500, 50
_SINGULAR = 1e-9  # of the largest singular value, with the Jacobian's columns scaled to one


@dataclass(frozen=True)
class FormulaFit(Fit):
    """A formula and its fitted parameters."""

    formula: Formula

    def predict(self, values: Mapping[str, Any]) -> Any:
        if missing := [name for name in self.data.variables if name not in values]:
            raise InputError(f"the formula needs a value of {', '.join(missing)}")
        return self.formula({**values, **{name: p.value for name, p in self.parameters.items()}})

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"model": self.formula.text}


@dataclass(frozen=True)
class _Problem:
    formula: Formula
    names: list[str]
    variables: dict[str, Array]
    observed: Array

    def linearised(self, x: Array) -> tuple[Array, Array]:
        values = {**self.variables, **dict(zip(self.names, x, strict=True))}
        value, slopes = self.formula.linearised(values, self.names)
        columns = [np.broadcast_to(slopes[name], self.observed.shape) for name in self.names]
        return value, np.column_stack(columns)

    def cost(self, x: Array) -> float:
        value, jacobian = self.linearised(x)
        squares = float(np.sum((value - self.observed) ** 2))
        return squares if np.isfinite(squares) and np.isfinite(jacobian).all() else np.inf


def fit_formula(table: DataTable, response: str, text: str, start: Mapping[str, float]) -> FormulaFit:
    """Fit `text`, in which every name that is not a column is a parameter."""
    left, equals, right = text.partition("=")
    formula = Formula(right.strip() if equals and left.strip() == response else text)
    variables, names = _roles(table, formula, start)
    data = observe(table, response, variables)
    if len(data.response) < len(names):
        raise InputError(
            f"the formula has {len(names)} parameters ({', '.join(names)}), but the table has only "
            f"{len(data.response)} whole rows: add rows, or put numbers in place of some parameters"
        )
    problem = _Problem(formula, names, data.variables, data.response)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        best = _polished(problem, _search(problem, start))
        return _judged(problem, best, response, data)


def _roles(table: DataTable, formula: Formula, start: Mapping[str, float]) -> tuple[list[str], list[str]]:
    """The formula's variables and its parameters. A short name must match exactly, so `a` is not `A`."""
    columns = [column.name for column in table]
    # T is the column `T/K`. But d is a parameter beside the column d_nm, which a formula can name as it is.
    exact = {*columns, *(alias for c in table if not c.name.isidentifier() for alias in c.heading.aliases)}
    variables = [n for n in formula.names if n in exact or (len(n) > 2 and full_name(table, n) in table)]
    names = [name for name in formula.names if name not in variables]
    for name in names:
        misspelt = len(name) > 3 and get_close_matches(name, columns, cutoff=0.8)
        if name not in start and (misspelt or not name.isidentifier()):
            table[name]  # raises, with the nearest column's name
    if not variables or not names:
        lacking = "no parameter to fit" if variables else "none of the table's columns"
        raise InputError(
            f"the formula {formula.text[:200]!r} has {lacking}. Write it like a * x^b, "
            f"with x one of {', '.join(columns[:40])}"
        )
    if len(names) > _MOST_PARAMETERS:
        raise InputError(f"the formula has {len(names)} parameters, above the limit of {_MOST_PARAMETERS}")
    if unknown := [name for name in start if name not in names]:
        raise InputError(f"start: {unknown[0]!r} is not one of the parameters, which are {', '.join(names)}")
    return variables, names


def _starts(names: list[str], start: Mapping[str, float]) -> Iterator[Array]:
    """Plain guesses, then seeded ones over ever more decades. The user's values stand in all of them."""
    random = np.random.default_rng(0)
    for index in range(1 if len(start) == len(names) else _STARTS):
        decades = 1 + index / 12
        guess = 10 ** random.uniform(-decades, decades, len(names)) * random.choice([1, 1, -1], len(names))
        guess = np.full(len(names), (1, 0.1, -0.5)[index]) if index < 3 else guess
        yield np.array([start.get(name, value) for name, value in zip(names, guess, strict=True)], float)


def _search(whole: _Problem, start: Mapping[str, float]) -> Array:
    """The best of several descents. It stops once enough of them agree on one well-defined minimum."""
    rows = np.sort(np.random.default_rng(0).permutation(len(whole.observed))[:_SEARCH_ROWS])
    variables = {name: values[rows] for name, values in whole.variables.items()}
    problem = _Problem(whole.formula, whole.names, variables, whole.observed[rows])
    linear = [i for i in _linear(problem) if whole.names[i] not in start]
    floor = 1e-20 * np.sum(problem.observed**2)
    found: list[tuple[float, Array]] = []
    for guess in _starts(problem.names, start):
        x = _descend(problem, guess, linear)
        if np.isfinite(whole.cost(x)):
            found.append((max(problem.cost(x), floor), x))
            least = min(cost for cost, _ in found)
            if sum(cost <= least * (1 + 1e-6) and _is_determined(problem, y) for cost, y in found) >= _AGREEING:
                break
    if not found:
        raise InputError(
            f"the formula {whole.formula.text[:200]!r} has no finite value on some rows: look for a division "
            "by zero, or a logarithm or power of a negative number, or give starting values with --start"
        )
    return next(x for cost, x in found if cost <= least * (1 + 1e-6))


def _linear(problem: _Problem) -> list[int]:
    """Parameters in which the formula is jointly linear: moving them all leaves their slopes as they were."""
    x = np.linspace(0.011, 0.023, len(problem.names))
    slopes, chosen = problem.linearised(x)[1], list[int]()
    for index in range(len(x)):
        trial, moved = [*chosen, index], x.copy()
        moved[trial] *= 1.7
        if np.allclose(problem.linearised(moved)[1][:, trial], slopes[:, trial], rtol=1e-11, atol=0):
            chosen = trial
    return chosen


def _descend(problem: _Problem, guess: Array, linear: list[int]) -> Array:
    """Variable projection with Kaufman's Jacobian: the linear parameters need no starting values."""
    from scipy.optimize import least_squares

    others = [index for index in range(len(guess)) if index not in linear]

    def projected(z: Array) -> tuple[Array, Array, Array]:
        x = np.zeros_like(guess)
        x[others] = z
        offset, slopes = problem.linearised(x)
        scale = np.abs(slopes[:, linear]).max(axis=0, initial=1e-300)
        basis = slopes[:, linear] / scale
        if not np.isfinite(basis).all():
            return x, np.full(len(basis), np.inf), slopes[:, others]
        inverse = np.linalg.pinv(basis)
        x[linear] = inverse @ (problem.observed - offset) / scale
        value, slopes = problem.linearised(x)
        return x, value - problem.observed, slopes[:, others] - basis @ (inverse @ slopes[:, others])

    z = guess[others]
    try:
        if others:
            z = least_squares(
                lambda z: projected(z)[1], z, lambda z: projected(z)[2], x_scale="jac", gtol=None, max_nfev=60
            ).x
        return projected(z)[0]
    except ValueError:  # not finite at this guess
        return guess


def _polished(problem: _Problem, x: Array) -> Array:
    from scipy.optimize import least_squares

    scale = np.abs(problem.observed).max()
    try:
        solution = least_squares(
            lambda x: (problem.linearised(x)[0] - problem.observed) / scale,
            x,
            lambda x: problem.linearised(x)[1] / scale,
            x_scale="jac",
            ftol=1e-13,
            xtol=1e-13,
            gtol=1e-15,
            max_nfev=2000,
        )
        if solution.success and np.isfinite(problem.cost(solution.x)):
            return solution.x
    except ValueError:
        pass
    reached = ", ".join(f"{name} = {value:.4g}" for name, value in zip(problem.names, x, strict=True))
    raise ConvergenceError(
        f"the fit found no minimum; it was still moving at {reached}. The data may not determine every "
        "parameter: put a number in place of one, or give starting values with --start"
    )


def _variances(jacobian: Array) -> tuple[Array, int]:
    """The diagonal of (JᵀJ)⁻¹, infinite for a parameter that the data leave free, and the rank."""
    scale = np.linalg.norm(jacobian, axis=0)
    scale[(scale == 0) | ~np.isfinite(scale)] = 1
    _, singular, directions = np.linalg.svd(jacobian / scale, full_matrices=False)
    kept = singular > _SINGULAR * singular[0]
    variances = np.sum((directions[kept] / singular[kept, None]) ** 2, axis=0) / scale**2
    variances[np.linalg.norm(directions[~kept], axis=0) > 1e-5] = np.inf
    return variances, int(kept.sum())


def _is_determined(problem: _Problem, x: Array) -> bool:
    return _variances(problem.linearised(x)[1])[1] == len(x)


def _judged(problem: _Problem, x: Array, response: str, data: Observations) -> FormulaFit:
    fitted, jacobian = problem.linearised(x)
    variances, rank = _variances(jacobian)
    anova = residual_sources(data, fitted, rank)
    residual = anova["residual"]
    errors = np.sqrt(variances * (residual.mean_square or 0))
    parameters = {
        name: parameter(value, error, residual.degrees_of_freedom)
        for name, value, error in zip(problem.names, x, errors, strict=True)
    }
    notes = list(data.warnings)
    if free := [name for name, v in zip(problem.names, variances, strict=True) if not np.isfinite(v)]:
        notes.append(
            f"the data do not determine {', '.join(free)}: other values fit as well, so no error is given. "
            "Put a number in place of one, or check that each variable is spelt as its column is"
        )
    return FormulaFit(response, parameters, anova, notes, data, problem.formula)
