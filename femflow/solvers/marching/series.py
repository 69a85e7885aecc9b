"""A solution as a row of cross-sections. A passage's results in 3D are read off it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from femflow.arrays import Array
from femflow.geometry.lattice import Sampler
from femflow.solvers.algebra.polynomials import lagrange
from femflow.solvers.marching.section import Section


@dataclass
class Carried:
    """The heat or a scalar along a passage. Each array has a row for each position."""

    #: The unknown, at the section's nodes.
    values: Array
    #: The enthalpy's or the scalar's mean, weighted by the mass flux.
    bulk: Array
    #: Into the fluid: the perimeter's mean, which is NaN at an inlet where it is infinite.
    wall_flux: Array
    #: What enters through each boundary; and what the sources make, and in a run in time what storage gives back.
    flows: dict[str, float]
    released: list[float]


@dataclass
class SectionSeries:
    """Each array has a row for each position. Flows and forces are those of the section's mesh."""

    section: Section
    position: Array
    #: A quadrature rule along the passage, in metres.
    weights: Array
    #: At the section's nodes. The velocity is along T, N and B, and the pressure is about the section's mean.
    velocity: Array
    pressure: Array
    mass_flow: Array
    #: By their unknowns: T, and then the scalars.
    carried: dict[str, Carried]
    #: Without the hydrostatic head, from any level; and the part of the inlet's pressure that bears that head.
    mean_pressure: Array
    head: float
    #: The perimeter's mean. It is NaN at an inlet where it is infinite.
    wall_shear: Array
    #: The fluid's, in global coordinates.
    wall_force: Array
    unknowns: int
    cells: int
    #: Between the sections the values follow polynomials of this degree in this coordinate...
    degree: int = 1
    coordinate: Callable[[Array], Array] = np.asarray
    #: ...which do not reach across these positions.
    corners: Array = field(default_factory=lambda: np.empty(0))
    #: Developed flow has one heat transfer coefficient, however small the temperature difference has become.
    coefficient: float | None = None
    developed: bool = False
    #: In a run in time, what the fluid's expansion pushes out.
    released_mass: float = 0.0
    #: Up to this distance the boundary layer is thinner than the cells, and values on the wall mean nothing.
    unresolved: float = 0.0
    warnings: list[str] = field(default_factory=list)
    #: Each of the model's integrals, with that of its magnitude.
    integrals: dict[str, Array] = field(default_factory=dict)
    #: Where the cells of a solution in 3D end.
    cell_ends: Array | None = None

    def at(self, positions: Array) -> Sampler:
        """Interpolates any of the arrays. The inlet's row, which may be singular, serves the first interval only."""
        nodes, points = self.coordinate(self.position).tolist(), self.coordinate(positions).tolist()
        cuts = np.unique([1, *np.searchsorted(self.position, self.corners), len(nodes) - 1])
        rows = np.empty((len(points), self.degree + 1), dtype=np.intp)
        weights = np.zeros(rows.shape)
        for i, (position, point) in enumerate(zip(positions, points, strict=True)):
            after = min(int(np.searchsorted(self.position, position)), len(nodes) - 1)
            if self.position[after] <= position or after == 0:
                first = last = after
            elif after == 1:
                first, last = 0, 1
            else:
                low, high = cuts[cuts < after][-1], cuts[cuts >= after][0]
                first = max(low, min(after - (self.degree + 1) // 2, high - self.degree))
                last = min(first + self.degree, high)
            rows[i] = np.minimum(first + np.arange(self.degree + 1), last)
            weights[i, : last + 1 - first] = lagrange(nodes[first : last + 1], point)
        return Sampler(rows, weights)

    def resampler(self, positions: Array, across: Callable[[Array], Array]) -> Callable[[Array], Array]:
        """Gives any of the fields on other planes, at the points where `across` samples a section."""
        along = self.at(positions)
        return lambda values: across(along(values).swapaxes(0, 1)).swapaxes(0, 1)
