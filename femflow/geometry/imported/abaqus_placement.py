"""Where an Abaqus file puts its nodes: local systems, polar coordinates and the positions of instances.

The definitions are those of *SYSTEM, *NODE and *INSTANCE in the Abaqus Keywords Guide.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from femflow.arrays import Array


@dataclass
class Placement:
    """A rigid motion. The rows of `axes` are the local axes."""

    origin: Array = field(default_factory=lambda: np.zeros(3))
    axes: Array = field(default_factory=lambda: np.eye(3))

    def __call__(self, points: Array) -> Array:
        return self.origin + points @ self.axes


def local_system(rows: list[list[float]]) -> Placement:
    """The axes of *SYSTEM: its origin, a point on its x axis, and on a second line a point in its x–y plane."""
    if not rows:
        return Placement()
    origin, on_axis = _padded(rows[0], 6).reshape(2, 3)
    if len(rows[0]) <= 3:
        return Placement(origin)
    if len(rows) == 1:
        x, z = _unit((on_axis - origin) * [1, 1, 0]), np.array([0.0, 0.0, 1.0])
    else:
        x = _unit(on_axis - origin)
        z = _unit(np.cross(x, _padded(rows[1], 3) - origin))
    return Placement(origin, np.array([x, np.cross(z, x), z]))


def instance_position(rows: list[list[float]]) -> Placement:
    """The placement of *INSTANCE: a translation, and then a rotation by degrees about the line through two points."""
    from scipy.spatial.transform import Rotation

    if len(rows) > 2 or (len(rows) == 2 and len(rows[1]) != 7):
        raise ValueError("a translation has three numbers, and a rotation seven on the next line")
    shift = _padded(rows[0] if rows else [], 3)
    if len(rows) < 2 or not rows[1][6]:
        return Placement(shift)
    start, end = np.reshape(rows[1][:6], (2, 3))
    axes = Rotation.from_rotvec(_unit(end - start) * rows[1][6], degrees=True).as_matrix().T
    axes = np.where(np.abs(axes - np.round(axes)) < 1e-15, np.round(axes), axes)  # a right angle is exact
    return Placement(start + (shift - start) @ axes, axes)


def cartesian(points: Array, system: str) -> Array:
    """Cartesian coordinates from *NODE's SYSTEM: R is (x, y, z), and C is (r, θ, z) with θ in degrees."""
    if system == "R":
        return points
    if system != "C":
        raise ValueError(f"SYSTEM={system} is not supported; give rectangular or cylindrical coordinates")
    radius, angle, height = points[:, 0], np.radians(points[:, 1]), points[:, 2]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


def _padded(row: list[float], count: int) -> Array:
    if len(row) > count:
        raise ValueError(f"a line has {len(row)} numbers in place of {count}")
    return np.pad(np.array(row, dtype=float), (0, count - len(row)))


def _unit(vector: Array) -> Array:
    if not vector.any():
        raise ValueError("its points give no direction")
    return vector / np.linalg.norm(vector)
