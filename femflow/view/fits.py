"""Plots of a fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import combinations, islice
from statistics import NormalDist
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from femflow.arrays import Array
from femflow.view.charts import panels, text

_MOST_PAIRS = 15


def parity(observed: Array, fitted: Array, response: str, deviation: float) -> Figure:
    """Fitted against observed, within the band of the largest deviation."""
    figure, (axis,) = panels(size=(4.8, 4.4))
    ends = np.array([observed.min(), observed.max()])
    axis.plot(ends, ends, color="0.2", linewidth=1)
    if deviation < 1 and ends.prod() > 0:
        band = ends * (1 - deviation), ends * (1 + deviation)
        axis.fill_between(ends, *band, color="0.5", alpha=0.18, linewidth=0, label=f"± {100 * deviation:.2g} %")
        axis.legend(frameon=False, loc="upper left")
    axis.plot(observed, fitted, "o", markersize=4, alpha=0.8)
    axis.set(xlabel=f"{text(response)}, observed", ylabel="fitted")
    return figure


def residuals(observed: Array, fitted: Array, response: str) -> Figure:
    """The residuals against the fit, against the order of the rows, and against a normal distribution."""
    figure, (by_fit, by_order, normal) = panels(3)
    residual, count = observed - fitted, len(observed)
    for axis, x, label in ((by_fit, fitted, f"{text(response)}, fitted"), (by_order, np.arange(1, count + 1), "row")):
        axis.axhline(0, color="0.2", linewidth=1)
        axis.plot(x, residual, "o", markersize=4)
        axis.set(xlabel=label, ylabel="observed − fitted")
    by_order.locator_params(axis="x", integer=True)
    quantiles = np.array([NormalDist().inv_cdf((rank + 0.625) / (count + 0.25)) for rank in range(count)])  # Blom
    normal.plot(quantiles, residual.mean() + residual.std(ddof=1) * quantiles, color="0.2", linewidth=1)
    normal.plot(quantiles, np.sort(residual), "o", markersize=4)
    normal.set(xlabel="normal quantile", ylabel="observed − fitted")
    return figure


def contours(
    predict: Callable[[Mapping[str, Any]], Array], factors: Mapping[str, tuple[float, float]], response: str
) -> Figure:
    """The surface over each pair of factors, on one scale, with the other factors at their centres."""
    centres = {name: (low + high) / 2 for name, (low, high) in factors.items()}
    lines = {name: np.linspace(low, high, 41) for name, (low, high) in factors.items()}
    pairs = list(islice(combinations(factors, 2), _MOST_PAIRS))
    figure, axes = panels(max(len(pairs), 1))
    if not pairs:
        ((name, line),) = lines.items()
        axes[0].plot(line, predict(lines))
        axes[0].set(xlabel=text(name), ylabel=text(response))
        return figure
    heights = np.array([predict({**centres, x: lines[x], y: lines[y][:, None]}) for x, y in pairs])
    levels = MaxNLocator(12).tick_values(heights.min(), heights.max())
    for axis, (x, y), height in zip(axes, pairs, heights, strict=True):
        filled = axis.contourf(lines[x], lines[y], height, levels)
        axis.set(xlabel=text(x), ylabel=text(y))
    figure.colorbar(filled, ax=axes, label=text(response))
    return figure


def sensitivity(gradient: Array, hessian: Array, names: list[str], response: str) -> Figure:
    """Every coded derivative, at the low, middle and high level of each factor in turn."""
    figure, axes = panels(len(names))
    levels, width = np.array([-1, 0, 1]), 0.8 / len(names)
    for axis in axes[1:]:
        axis.sharey(axes[0])
    for moved, axis in enumerate(axes):
        for by, letter in enumerate(ascii_uppercase[: len(names)]):
            slopes = gradient[by] + hessian[by, moved] * levels
            axis.bar(levels - 0.4 + (by + 0.5) * width, slopes, width, label=f"∂/∂{letter}")
        axis.axhline(0, color="0.2", linewidth=1)
        axis.set(xlabel=f"{ascii_uppercase[moved]}: {text(names[moved])}", xticks=levels)
    axes[0].set_ylabel(f"slope of {text(response)}")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure
