"""The heat flux and the shear stress on the walls of a laminar flow, from the gradients of its saved fields.

They are for pictures. The reported numbers come from the equations' residuals, which converge faster.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from femflow.arrays import AnyArray
from femflow.materials.coolant import Coolant
from femflow.results.fields import Grid
from femflow.view.subdivision import Element
from femflow.view.wall_faces import WallFaces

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


def wall_fields(grid: Grid, faces: Iterable[WallFaces], coolant: Coolant) -> dict[str, AnyArray]:
    """The heat flux into the fluid and the shear stress, at the points of these faces."""
    element, count = Element.of(grid), len(grid.points)
    rise = np.round(grid.values["temperature"] - grid.values["temperature"][0], 10)  # or rounding would be a flux
    visits, warming, shearing = np.zeros((3, count))
    for walled, nodes, inward in faces:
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
