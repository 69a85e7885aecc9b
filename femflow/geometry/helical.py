"""The frame that follows a passage's centre line. See `centre_line.py` for its axes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import ufl

from femflow.geometry.centre_line import CentreLine
from femflow.geometry.frames import Expr, Frame


class Helical(Frame):
    """The coordinates (s, y, z). A mesh of one section has only (y, z), and on it nothing varies with s."""

    def __init__(self, mesh: ufl.Mesh, constants: Mapping[str, Expr]) -> None:
        super().__init__(mesh, constants)
        self.curvature, self.torsion = constants["curvature"], constants["torsion"]
        point = ufl.SpatialCoordinate(mesh)
        self._y, self._z = len(point) - 2, len(point) - 1
        self.y, self.z = point[self._y], point[self._z]
        self._distance = point[0] if self._y else constants["distance"]

    @staticmethod
    def constants_of(line: CentreLine) -> dict[str, Any]:
        """The numbers that place this frame.

        A single section has its `distance` from the inlet, and the `stretch` that gives its mesh the true perimeter.
        """
        numbers = {name: getattr(line, name) for name in ("curvature", "torsion", "winding", "radius", "harmonics")}
        return numbers | {
            "advance": (0, 0, line.lead * line.winding) if line.radius else (1, 0, 0),
            "distance": 0.0,
            "stretch": 1.0,
        }

    @property
    def weight(self) -> Expr:
        """The metric weight, which holds for volumes and for the wall.

        A section is flat, and its area has no weight.
        """
        return 1 - self.curvature * self.y

    @property
    def area_weight(self) -> Expr:
        """The wall's is the volume's, and the inlet and the outlet are flat."""
        return (
            self.weight + self.normal[0] ** 2 * (1 - self.weight)
            if self._y
            else self.weight * self.constants["stretch"]
        )

    @property
    def normal(self) -> Expr:
        normal = ufl.FacetNormal(self.mesh)
        return normal if self._y else ufl.as_vector([0, *normal])

    @property
    def axes(self) -> Expr:
        angle = self.constants["winding"] * self._distance
        return ufl.dot(ufl.as_vector([1, ufl.cos(angle), ufl.sin(angle)]), self.constants["harmonics"])

    @property
    def position(self) -> Expr:
        across = ufl.as_vector([0, self.y - self.constants["radius"], self.z])
        return self.to_global(across) + self._distance * self.constants["advance"]

    def to_local(self, vector: Expr) -> Expr:
        return self.axes * vector

    def to_global(self, vector: Expr) -> Expr:
        return self.axes.T * vector

    def _derivatives(self, field: Expr, turning: Expr = 0) -> list[Expr]:
        """The derivatives along T, N and B. Torsion turns the lines of constant y and z away from T."""
        by_y, by_z = field.dx(self._y), field.dx(self._z)
        by_s = field.dx(0) if self._y else 0
        return [(by_s + self.torsion * (self.z * by_y - self.y * by_z) + turning) / self.weight, by_y, by_z]

    def gradient(self, scalar: Expr) -> Expr:
        return ufl.as_vector(self._derivatives(scalar))

    def velocity_gradient(self, u: Expr) -> Expr:
        """The axes turn as T′ = κN, N′ = −κT + τB and B′ = −τN."""
        turning = (-self.curvature * u[1], self.curvature * u[0] - self.torsion * u[2], self.torsion * u[1])
        return ufl.as_matrix([self._derivatives(u[i], turning[i]) for i in range(3)])

    def around(self, scalar: Expr) -> Expr:
        """On the wall, the derivative along the section's perimeter."""
        return self.normal[1] * scalar.dx(self._z) - self.normal[2] * scalar.dx(self._y)
