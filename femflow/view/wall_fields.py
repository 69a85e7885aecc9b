"""The heat flux and the shear stress on the walls of a laminar flow, from the gradients of its saved fields.

They are for pictures. The reported numbers come from the equations' residuals, which converge faster.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femflow.arrays import AnyArray
from femflow.materials.coolant import Coolant
from femflow.results.fields import Grid
from femflow.view.subdivision import Element

#: Boiling splits the heat flux into these.
PARTITION = ("convective_heat_flux", "quenching_heat_flux", "evaporative_heat_flux")
WALL_FIELDS = (
    "wall_temperature",
    "heat_flux",
    "wall_shear",
    "y_plus",
    "wall_superheat",
    "wall_void_fraction",
    *PARTITION,
)
#: A grid's array that is 1 at the points of a wall, and 0 elsewhere.
ON_WALL = "on_wall"
#: A face is a wall where more than this share of its nodes is at rest. Those in a uniform inlet need not be.
_AT_REST = 0.6


def at_rest(grid: Grid) -> AnyArray:
    """Which points do not move, but for rounding."""
    speed = np.linalg.norm(grid.values["velocity"], axis=1)
    return speed <= 1e-11 * speed.max()


def wall_fields(grid: Grid, fluid: AnyArray, coolant: Coolant) -> dict[str, AnyArray]:
    """`fluid` marks the cells to use. The flux is positive into the fluid."""
    element, cells, count = Element.of(grid), grid.cells[fluid], len(grid.points)
    still = at_rest(grid)
    if still.all():
        return {}
    rise = np.round(grid.values["temperature"] - grid.values["temperature"][0], 10)  # or rounding would be a flux
    visits, warming, shearing = np.zeros((3, count))
    for nodes, inward in _faces(element):
        walled = cells[still[cells[:, nodes]].mean(axis=1) > _AT_REST]
        slopes = element.slopes(element.nodes[nodes])
        inverse = np.linalg.pinv(np.einsum("qnr,cnx->cqxr", slopes, grid.points[walled]))
        normal = inward @ inverse
        normal /= np.linalg.norm(normal, axis=2, keepdims=True)
        across = np.einsum("qnr,cqrx,cqx->cqn", slopes, inverse, normal, optimize=True)
        np.add.at(visits, walled[:, nodes], 1)
        np.add.at(warming, walled[:, nodes], -(across @ rise[walled][..., None])[..., 0])
        np.add.at(shearing, walled[:, nodes], np.linalg.norm(across @ grid.values["velocity"][walled], axis=2))
    wall = visits > 0
    if not wall.any():
        return {}
    temperature, rate = np.clip(grid.values["temperature"][wall], *coolant.limits), shearing[wall] / visits[wall]
    flux, shear = np.zeros((2, count))
    flux[wall] = coolant.conductivity(temperature) * warming[wall] / visits[wall]
    shear[wall] = coolant.apparent_viscosity(temperature, np.maximum(rate, 1e-12)) * rate
    return {"heat_flux": flux, "wall_shear": shear, ON_WALL: wall.astype(float)}


def _faces(element: Element) -> Iterator[tuple[AnyArray, AnyArray]]:
    """Each face's nodes, and the gradient in the reference cell of a coordinate that grows inwards from it."""
    axes = np.eye(element.dim)
    far = [-axes.sum(axis=0)] if element.simplex else -axes
    for level, directions in ((0, axes), (-1, far)):
        for inward in directions:
            yield np.flatnonzero(np.isclose(element.nodes @ inward, level)), inward
