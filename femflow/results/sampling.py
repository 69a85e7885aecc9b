"""A result's fields at any points, in the case's own coordinates, whatever part of the geometry was solved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from femflow.arrays import Array, Mask
from femflow.case import Coil
from femflow.case.table import suggestion
from femflow.errors import InputError
from femflow.geometry.centre_line import CentreLine
from femflow.results.fields import BOUNDED, Grid
from femflow.results.point_location import Locator
from femflow.results.unwinding import positions, straightened, unwound

_SHAPES = {"triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3}
#: Shapes that in 2D are a section through their axis.
_ROUND = ("tube", "annulus")
#: The fields that a solid has too. Its velocity is zero.
_IN_SOLIDS = ("temperature", "velocity", "mode_temperature", "mode_velocity", "entropy_generation_heat")
#: A turbulent run holds these on its walls only.
_ON_WALLS = ("y_plus", "wall_shear", "wall_superheat", "heat_flux")


class FieldSampler:
    """Evaluates the polynomials of a grid's cells. `case` is as result.json holds it."""

    def __init__(self, grid: Grid, case: Mapping[str, Any]) -> None:
        geometry = case["geometry"]
        self._shape = next(shape for shape in _SHAPES if shape[:4] in grid.cell_type.lower())
        self._dim = _SHAPES[self._shape]
        self._revolved = self._dim == 2 and (geometry["kind"] in _ROUND or bool(geometry.get("axisymmetric")))
        self._line = CentreLine.of(Coil.from_dict(geometry)) if geometry["kind"] == "coil" else None
        self._grid = unwound(grid, self._line) if self._line else grid
        heights = grid.points[:, 1]
        self._upper_half = geometry["kind"] == "plates" and heights.min() > -1e-9 * heights.max()
        self._has_solids = bool(geometry.get("wall_thickness") or case.get("solid"))
        self._locators: dict[bool, Locator] = {}

    def sample(self, field: str, points: Array, strict: bool) -> Array:
        """The values at points [point, 2 or 3]. One that is outside is NaN, or if `strict` an InputError."""
        nodal = self._nodal(field)
        if points.shape[1] < self._dim:
            raise InputError("this result is in 3D, so a point needs three coordinates; write (x, y, z)")
        fluid_only = self._has_solids and field not in _IN_SOLIDS
        locator = self._locator(fluid_only)
        given = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
        values = np.full((len(points), *nodal.shape[1:]), np.nan)
        missing: Mask = np.ones(len(points), dtype=bool)
        for places, axes in self._images(given):
            wanted = np.flatnonzero(missing & np.isfinite(places).all(axis=1))
            for found in locator.locate(places[wanted, : self._dim]):
                rows = wanted[found.rows]
                own = np.einsum("pn,pn...->p...", found.weights, nodal[found.nodes])
                values[rows] = np.einsum("pi,pij->pj", own, axes[rows]) if nodal.ndim > 1 else own
                missing[rows] = False
        if strict and missing.any():
            raise InputError(_outside(field, points, missing, "the fluid" if fluid_only else "the geometry"))
        return values.clip(nodal.min(), nodal.max()) if field in BOUNDED else values

    def _nodal(self, field: str) -> Array:
        values = self._grid.values
        on_walls = [name for name in values if "y_plus" in values and name.endswith(_ON_WALLS)]
        if field in on_walls:
            raise InputError(
                f"{field} exists only on the walls, and cannot be sampled; use the stations or the profile"
            )
        if field not in values:
            known = [name for name in values if name not in on_walls]
            raise InputError(f"there is no field {field!r} to sample; {suggestion(str(field), known)}")
        return values[field]

    def _locator(self, fluid_only: bool) -> Locator:
        """In all the cells, or in those of the fluid."""
        if fluid_only not in self._locators:
            cells = self._grid.cells[~self._solid()] if fluid_only else self._grid.cells
            self._locators[fluid_only] = Locator(self._grid.points[:, : self._dim], cells, self._shape)
        return self._locators[fluid_only]

    def _solid(self) -> Mask:
        """The grid does not say which cells are solid, but nothing moves in them."""
        speed = np.linalg.norm(self._grid.values["velocity"], axis=1)
        solid = (speed <= 1e-11 * speed.max())[self._grid.cells].all(axis=1)
        if solid.all():
            raise InputError(
                "this field exists only in the fluid, which is at rest here and so cannot be told from the solids; "
                "sample the temperature, or evaluate the function in result.fields"
            )
        return solid

    def _images(self, points: Array) -> Iterator[tuple[Array, Array]]:
        """Where the points may be in the grid, and the rows [point, 3, 3] of the grid's axes there."""
        if self._line:
            for turn in (None, 0, -1, 1):  # the ends of a single turn may be nearer to each other than its width
                with np.errstate(all="ignore"):  # a point on the coil's axis is in no one section
                    position = positions(points, self._line, turn)
                    places = straightened(points, position, self._line)
                    places[~np.isclose(self._line.bend(places), points, atol=1e-9 * self._line.radius).all(1)] = np.nan
                    axes = self._line.axes(position)
                yield places, axes
            return
        axes = np.tile(np.eye(3), (len(points), 1, 1))
        if self._revolved:
            angle = np.arctan2(points[:, 2], points[:, 1])
            axes[:, 1, 1], axes[:, 1, 2] = np.cos(angle), np.sin(angle)
            axes[:, 2, 1], axes[:, 2, 2] = -np.sin(angle), np.cos(angle)
        if self._upper_half:
            axes[points[:, 1] < 0, 1, 1] = -1
        yield np.einsum("pij,pj->pi", axes, points), axes


def _outside(field: str, points: Array, missing: Mask, region: str) -> str:
    first = ", ".join(f"{coordinate:.6g}" for coordinate in points[missing][0])
    others = f", and so are {missing.sum() - 1} more of the {len(points)} points" if missing.sum() > 1 else ""
    return (
        f"cannot sample {field}: the point ({first}) is outside {region}{others}. "
        'Coordinates are in metres; with outside="nan" such a point gives NaN'
    )
