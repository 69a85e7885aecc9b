"""What must be known of a geometry to read a case on it: which way is up, and where its boundaries lie."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from femflow.arrays import Array
from femflow.case.passages import Annulus, Channel, Passage, Plates, waves_of
from femflow.geometry.axis import Axis
from femflow.geometry.centre_line import CentreLine

#: The faces between the fluid and the solids that the case does not name.
INTERFACE = "fluid-solid interface"


class Outline(Protocol):
    #: 2 for a geometry that is drawn in the x–y plane.
    dim: int
    #: Whether that drawing is turned about the x axis.
    revolved: bool
    #: Of a user's mesh with `geometry.axis`.
    axis: Axis | None

    @property
    def up(self) -> tuple[float, ...] | None:
        """The direction against which a gravity of one number acts, if there is one."""

    def points_on(self, boundary: str) -> Array:
        """Points [point, 3] that are spread over a boundary, the same on every rank."""


class PassageOutline:
    """The outline of a tube, plates, an annulus, a channel or a coil."""

    revolved = False
    axis: Axis | None = None

    def __init__(self, shape: Passage) -> None:
        self.shape, self.line = shape, CentreLine.of(shape)
        self.dim = 2 if isinstance(shape, Plates) else 3

    @property
    def up(self) -> tuple[float, ...]:
        return (0.0, 0.0, 1.0) if self.line.radius else (1.0, 0.0, 0.0)

    def points_on(self, boundary: str) -> Array:
        shape = self.shape
        if boundary not in ("inlet", "outlet"):
            return self.rings(np.linspace(0, shape.length, 101), boundary).reshape(-1, 3)
        shares = (np.arange(20) + 0.5) / 20
        core = shape.inner_diameter / shape.outer_diameter if isinstance(shape, Annulus) else 0.0
        if self.dim == 3:  # so that each ring stands for the same area
            shares = np.sqrt(core**2 + (1 - core**2) * shares)
        distances = np.full(len(shares), shape.length * (boundary == "outlet"))
        return self.rings(distances, boundary, shares).reshape(-1, 3)

    def rings(self, distances: Array, boundary: str, shares: Array | float = 1.0) -> Array:
        """Points [distance, point, 3] around a wall or, on an opening, around these shares of the way to the wall."""
        wall, scales = self._wall(boundary), shares * np.ones_like(distances)
        if waves := waves_of(self.shape):
            scales *= 1 + waves[0] * np.sin(2 * np.pi * distances / waves[1]) / abs(wall[0, 0])
        across = wall * scales[:, None, None]
        along = np.broadcast_to(distances[:, None, None], (*across.shape[:2], 1))
        return self.line.bend(np.concatenate([along, across], axis=2))

    def _wall(self, name: str) -> Array:
        """The points (y, z) of one section's wall. On a solid wall they are on its outer face."""
        shape, thickness = self.shape, getattr(self.shape, "wall_thickness", None) or 0.0
        if isinstance(shape, Plates):
            sides = {"lower": [-1.0], "upper": [1.0]}.get(name, [1.0, -1.0])
            return (shape.gap / 2 + thickness) * np.outer(sides, [1.0, 0.0])
        angles = 2 * np.pi * np.arange(13) / 13  # a prime number, which no simple pattern around the wall shares
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        if isinstance(shape, Channel):
            return circle / np.abs(circle).max(axis=1, keepdims=True) * [shape.height / 2, shape.width / 2]
        if isinstance(shape, Annulus):
            return (shape.inner_diameter if name == "inner" else shape.outer_diameter) / 2 * circle
        return (shape.diameter / 2 + thickness) * circle
