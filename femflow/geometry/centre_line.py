"""A passage's centre line, and the coordinates that follow it.

A point is X = C(s) + y N(s) + z B(s), with Frenet's tangent T, normal N and binormal B. A vector has its
components along T, N and B, in that order. A straight passage is the helix without curvature and torsion.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femflow.arrays import Array
from femflow.case import Coil, Passage


@dataclass(frozen=True)
class CentreLine:
    """A helix that climbs the z axis from (radius, 0, 0), with N towards the axis.

    Without a radius it is the x axis, and (s, y, z) are the global coordinates.
    """

    radius: float = 0.0
    #: The rise in one radian.
    lead: float = 0.0
    #: 1 for a right-handed helix and −1 for a left-handed one.
    hand: int = 1

    @classmethod
    def of(cls, shape: Passage) -> CentreLine:
        if not isinstance(shape, Coil):
            return cls()
        return cls(shape.coil_diameter / 2, shape.pitch / (2 * math.pi), 1 if shape.hand == "right" else -1)

    @property
    def winding(self) -> float:
        """Radians in one metre of the line."""
        return 1 / math.hypot(self.radius, self.lead) if self.radius else 0.0

    @property
    def curvature(self) -> float:
        return self.radius * self.winding**2

    @property
    def torsion(self) -> float:
        return self.hand * self.lead * self.winding**2

    @property
    def harmonics(self) -> Array:
        """The three matrices whose sum, weighted by 1, cos θ and sin θ, has the rows T, N and B."""
        if not self.radius:
            return np.array([np.eye(3), np.zeros((3, 3)), np.zeros((3, 3))])
        level, climb, hand = self.radius * self.winding, self.lead * self.winding, self.hand
        steady = [[0, 0, climb], [0, 0, 0], [0, 0, hand * level]]
        cosine = [[0, hand * level, 0], [-1, 0, 0], [0, -climb, 0]]
        sine = [[-level, 0, 0], [0, -hand, 0], [hand * climb, 0, 0]]
        return np.array([steady, cosine, sine])

    def axes(self, position: ArrayLike) -> Array:
        """The rows T, N and B at each distance along the line."""
        angle = self.winding * np.asarray(position, dtype=float)
        return np.tensordot(np.stack([np.ones_like(angle), np.cos(angle), np.sin(angle)], -1), self.harmonics, 1)

    def rotate(self, vectors: Array, position: ArrayLike) -> Array:
        """The global components of vectors that are given along T, N and B."""
        return (vectors[..., None, :] @ self.axes(position))[..., 0, :]

    def bend(self, points: Array) -> Array:
        """The global coordinates of points (s, y, z)."""
        if not self.radius:
            return points.copy()
        position = points[..., 0]
        placed = self.rotate((points - [0, self.radius, 0]) * [0, 1, 1], position)
        placed[..., 2] += self.lead * self.winding * position
        return placed
