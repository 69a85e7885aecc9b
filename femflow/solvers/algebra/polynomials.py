"""The polynomials through successive sections, and the integral of a wall's table."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.case import AxialTable


def lagrange(nodes: list[float], point: float, derivative: bool = False) -> Array:
    """Weights on the values at `nodes` that give their polynomial, or its first derivative, at a point."""
    weights = []
    for i, node in enumerate(nodes):
        value, slope = 1.0, 0.0
        for other in [*nodes[:i], *nodes[i + 1 :]]:
            value, slope = value * (point - other) / (node - other), (slope * (point - other) + value) / (node - other)
        weights.append(slope if derivative else value)
    return np.array(weights)


def accumulated(value: float | AxialTable, position: float) -> float:
    """The integral of a constant or a table from the inlet."""
    if not isinstance(value, AxialTable):
        return value * position
    points = np.append([point for point in value.position if point < position], position)
    return float(np.trapezoid(np.interp(points, value.position, value.value), points))
