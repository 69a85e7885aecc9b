"""What every least-squares fit reports: parameters with their errors, goodness of fit, analysis of variance."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from femflow.files.csv_out import csv_text
from femflow.results.data_frames import data_frame
from femflow.results.quantity import Quantity
from femflow.studies.observations import Observations
from femflow.studies.output import save_files
from femflow.view import notebook

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
CONFIDENCE = 0.95
_ROUND_OFF = 1e-24  # of the total sum of squares


@dataclass(frozen=True)
class Parameter:
    """A fitted value, its standard error, the p-value of its being zero, and its 95 % interval."""

    value: float
    error: float | None = None
    p_value: float | None = None
    interval: tuple[float, float] | None = None

    def __float__(self) -> float:
        return self.value


@dataclass(frozen=True)
class Source:
    """One row of an analysis of variance."""

    degrees_of_freedom: int
    sum_of_squares: float
    mean_square: float | None = None
    f_value: float | None = None
    p_value: float | None = None


def parameter(value: float, error: float, freedom: int) -> Parameter:
    """A parameter with Student's test and interval, where the data leave any freedom to judge it."""
    from scipy.special import stdtr, stdtrit

    value, error = float(value), float(error)
    if freedom < 1 or not np.isfinite(error):
        return Parameter(value)
    reach = float(stdtrit(freedom, (1 + CONFIDENCE) / 2)) * error
    p_value = float(2 * stdtr(freedom, -abs(value) / error)) if error else None
    return Parameter(value, error, p_value, (value - reach, value + reach))


def source(freedom: int, squares: float, against: Source | None = None) -> Source:
    """A row of the analysis, with its F test against another row if that one has any scatter."""
    from scipy.special import fdtrc

    squares = max(float(squares), 0.0)
    if freedom < 1:
        return Source(0, squares)
    if against is None or not against.mean_square:
        return Source(freedom, squares, squares / freedom)
    ratio = squares / freedom / against.mean_square
    p_value = float(fdtrc(freedom, against.degrees_of_freedom, ratio))
    return Source(freedom, squares, squares / freedom, ratio, p_value)


def residual_sources(data: Observations, fitted: NDArray[np.float64], rank: int) -> dict[str, Source]:
    """The residual, its parts where settings are repeated, and the total."""
    y = data.response
    total, squares = np.sum((y - y.mean()) ** 2), np.sum((y - fitted) ** 2)
    sources = {"residual": source(len(y) - rank, squares)}
    settings, group = np.unique(np.column_stack(list(data.variables.values())), axis=0, return_inverse=True)
    if rank < len(settings) < len(y):
        scatter = np.sum((y - (np.bincount(group, y) / np.bincount(group))[group]) ** 2)
        pure = source(len(y) - len(settings), scatter if scatter > _ROUND_OFF * total else 0.0)
        sources |= {"lack_of_fit": source(len(settings) - rank, squares - scatter, pure), "pure_error": pure}
    return sources | {"total": Source(len(y) - 1, float(total))}


@dataclass(frozen=True)
class Fit(ABC):
    """A fitted model of one column of a table."""

    response: str
    parameters: dict[str, Parameter]
    anova: dict[str, Source]
    warnings: list[str]
    data: Observations = field(repr=False)

    @abstractmethod
    def predict(self, values: Mapping[str, Any]) -> Any:
        """The model's value for these values of its variables, numbers or arrays."""

    @property
    def fitted(self) -> NDArray[np.float64]:
        return self.predict(self.data.variables)

    @property
    def r_squared(self) -> float:
        return 1 - self.anova["residual"].sum_of_squares / self.anova["total"].sum_of_squares

    @property
    def adjusted_r_squared(self) -> float | None:
        variance, total = self.anova["residual"].mean_square, self.anova["total"]
        return None if variance is None else 1 - variance * total.degrees_of_freedom / total.sum_of_squares

    @property
    def max_deviation(self) -> float:
        """The largest |fitted − observed| / |observed|, over the rows whose response is not zero."""
        observed = self.data.response
        rows = np.abs(observed) > 1e-15 * np.abs(observed).max()
        return float(np.abs(self.fitted[rows] / observed[rows] - 1).max())

    def to_dict(self) -> dict[str, Any]:
        """The content of fit.json."""
        return {
            "format": FORMAT,
            "response": self.response,
            "rows": len(self.data.response),
            "parameters": {name: asdict(value) for name, value in self.parameters.items()},
            "r_squared": self.r_squared,
            "adjusted_r_squared": self.adjusted_r_squared,
            "max_deviation": self.max_deviation,
            "anova": {name: asdict(row) for name, row in self.anova.items()},
            "warnings": self.warnings,
        }

    def to_pandas(self) -> DataFrame:
        """A row for each parameter: its value, its standard error, the ends of its 95 % interval, and its p-value."""
        rows = [(p.value, p.error, *(p.interval or (None, None)), p.p_value) for p in self.parameters.values()]
        columns = ["value", "error", "low", "high", "p_value"]
        frame = data_frame(rows, {}, self.warnings, columns=columns, index=list(self.parameters), dtype=float)
        return frame.rename_axis("parameter")

    def _repr_html_(self) -> str:
        content = self.to_dict()
        parameters: list[list[notebook.Cell]] = [
            [name, Quantity(p.value, p.error, ""), *(p.interval or (None, None)), p.p_value]
            for name, p in self.parameters.items()
        ]
        factors = [[letter, *factor.values()] for letter, factor in content.get("factors", {}).items()]
        sources = [[name.replace("_", " "), *row.values()] for name, row in content["anova"].items()]
        quality = (
            f"{content['rows']} rows, R² {self.r_squared:.5f}, largest deviation {100 * self.max_deviation:.3g} %."
        )
        analysis = notebook.table(["", "freedom", "sum of squares", "mean square", "F", "p"], sources)
        parts = [
            notebook.table(["", "factor", "at −1", "at +1"], factors),
            notebook.table(["", "value ± standard error", "95 % from", "to", "p"], parameters),
            notebook.note(quality),
            notebook.folded("Analysis of variance", analysis),
        ]
        title = f"{self.response} = {content.get('model', 'a quadratic in coded units')}"
        return notebook.page(title, self.warnings, parts)

    def save(self, folder: str | Path) -> None:
        """Write fit.json, residuals.csv and the plots."""
        observed, fitted = self.data.response, self.fitted
        names = [*self.data.variables, self.response, "fitted", "residual"]
        rows = zip(*self.data.variables.values(), observed, fitted, observed - fitted, strict=True)
        files = {"fit.json": json.dumps(self.to_dict(), indent=1), "residuals.csv": csv_text(names, rows)}
        save_files(folder, files | self._plots(), ("contours.png", "sensitivity.png"), self.data.source)

    def _plots(self) -> dict[str, Callable[[], Any]]:
        from femflow.view import fits

        observed, fitted = self.data.response, self.fitted
        return {
            "parity.png": lambda: fits.parity(observed, fitted, self.response, self.max_deviation),
            "residuals.png": lambda: fits.residuals(observed, fitted, self.response),
        }
