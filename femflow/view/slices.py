"""A field over a flat piece of a body, drawn on matplotlib axes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyvista as pv
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.tri import Triangulation

from femflow.arrays import AnyArray
from femflow.view.body import Body, sliced
from femflow.view.scales import Ruler, Scale, fills_solids, magnitude
from femflow.view.stream import rim, stream_function
from femflow.view.wall_fields import ON_WALL, WALL_FIELDS

INK, SOLID = "#1f2328", "#d0d3d8"
#: Vortices that carry less than this share of the axial speed times the width are the mesh's noise.
_FAINTEST = 1e-4


@dataclass(frozen=True)
class Slice:
    """Triangles in a plane of a body. `plane` has the page's right and up as its rows."""

    body: Body
    surface: pv.PolyData
    plane: AnyArray

    @classmethod
    def lengthwise(cls, body: Body) -> Slice:
        """A 2D body, or the middle plane of a 3D one."""
        if body.dim == 2:
            return cls(body, body.mesh.extract_surface(algorithm=None).triangulate(), np.eye(3)[:2])
        return cls(body, body.cut(2, (body.low[2] + body.high[2]) / 2), np.eye(3)[:2])

    @classmethod
    def section(cls, body: Body, position: float) -> Slice:
        """A coil's has the outer wall on the right, and the way that the coil climbs at the top."""
        x, y, z = np.eye(3)
        plane = [-y, body.line.hand * z] if body.kind == "coil" else [z, y] if body.passage else None
        across = np.delete([x, y, z], body.along, axis=0) if plane is None else np.array(plane)
        return cls(body, body.cut(body.along, position), across)

    @property
    def points(self) -> AnyArray:
        return np.asarray(self.surface.points) @ self.plane.T

    def triangles(self, solids: bool = True) -> AnyArray:
        if not self.surface.n_cells:
            return np.empty((0, 3), dtype=int)
        return self.surface.regular_faces[slice(None) if solids else self.surface.cell_data["solid"] == 0]

    def walls(self) -> AnyArray:
        """The pairs of points along the wetted walls."""
        sides = rim(self.triangles(solids=False))
        return sides[(self.surface.point_data[ON_WALL][sides] > 0.999).all(axis=1)] if len(sides) else sides

    def values(self, field: str) -> AnyArray:
        """A field's values at the points where the field has a meaning."""
        used = self.walls() if field in WALL_FIELDS else self.triangles(fills_solids(field))
        return magnitude(self.surface.point_data[field])[used.ravel()] if len(used) else np.empty(0)

    def stream(self) -> AnyArray:
        """The stream function of a 2D body's flow, or of the vortices in a section."""
        flux, squeeze = self.surface.point_data["velocity"] @ self.plane.T, np.ones(2)
        if self.body.revolved:
            flux *= np.abs(self.points[:, 1:])
        if self.body.kind == "coil":
            flux *= 1 - self.body.line.curvature * self.surface.points[:, 1:2]
        if self.body.dim == 2:
            squeeze[1] = self.body.stretch
        return stream_function(self.points * squeeze, self.triangles(False), flux * squeeze, self.body.dim == 3)

    def stream_levels(self, psi: AnyArray) -> AnyArray:
        """The levels of the streamlines.

        None is at the value on a wall or on the axis, whose contour would be ragged.
        """
        used = psi[self.triangles(False)]
        if self.body.dim == 2:
            return _flow_levels(used, psi[rim(self.triangles(False))])
        peak, speed = np.abs(used).max(), self.values("velocity").max()
        if peak <= _FAINTEST * speed * np.ptp(self.points, axis=0).max():
            return np.empty(0)
        return peak * np.arange(-0.9, 1, 0.2)


def _flow_levels(inside: AnyArray, walls: AnyArray) -> AnyArray:
    """The streamlines' levels: evenly spaced, with two more in an eddy that is too weak to get one."""
    low, high, span = inside.min(), inside.max(), np.ptp(inside)
    levels = [low + span * np.arange(0.5, 12) / 12] if span else [np.empty(0)]
    for wall, core in ((walls.min(), low), (walls.max(), high)):
        if 1e-3 * span < abs(core - wall) < span / 12:
            levels.append(wall + (core - wall) * np.array([0.2, 0.7]))
    return np.unique(np.concatenate(levels))


def draw_field(axis: Axes, cut: Slice, scale: Scale, rulers: tuple[Ruler, Ruler]) -> None:
    """Filled contours, with the outlines of the body and of its solids."""
    points = cut.points * [ruler.per_metre for ruler in rulers]
    whole, fluid = cut.triangles(), cut.triangles(solids=False)
    coloured = whole if fills_solids(scale.field) else fluid[:0] if scale.on_wall else fluid
    (x, y), values = points.T, magnitude(cut.surface.point_data[scale.field]) if len(whole) else np.empty(0)
    if len(coloured) < len(whole):
        axis.tricontourf(Triangulation(x, y, whole), np.zeros(len(points)), [-1, 1], colors=SOLID)
    if len(coloured):
        draw_bands(axis, Triangulation(x, y, coloured), values, scale)
    if scale.on_wall and len(walls := cut.walls()):
        lines = LineCollection([*points[walls]], linewidths=5, capstyle="round", clip_on=False, zorder=4)
        lines.set(array=values[walls].mean(axis=1), cmap=scale.colours, clim=(scale.low, scale.high), in_layout=False)
        axis.add_collection(lines)
    for triangles in (whole, fluid) if len(fluid) < len(whole) else (whole,):
        outline = LineCollection([*points[rim(triangles)]], colors=INK, linewidths=0.7, capstyle="round", clip_on=False)
        axis.add_collection(outline).set_in_layout(False)


def draw_bands(axis: Axes, triangles: Triangulation, values: AnyArray, scale: Scale) -> None:
    margin = (scale.high - scale.low) * 1e-6  # a value on the outermost level would be left blank
    inside = np.clip(values, scale.low + margin, scale.high - margin)
    bands = axis.tricontourf(triangles, inside, scale.levels, cmap=scale.colours)
    bands.set(edgecolor="face", linewidth=0.2)  # or a PDF shows seams


def draw_streamlines(axis: Axes, cut: Slice, scale: Scale, rulers: tuple[Ruler, Ruler]) -> bool:
    """Whether there are any. In a section they are solid where they turn anticlockwise, and else dashed."""
    if not len(fluid := cut.triangles(solids=False)):
        return False
    psi = cut.stream()
    if not len(levels := cut.stream_levels(psi)):
        return False
    points = cut.points * [ruler.per_metre for ruler in rulers]
    ink = "white" if scale.dark else INK
    styles = "solid" if cut.body.dim == 2 else None
    axis.tricontour(
        Triangulation(points[:, 0], points[:, 1], fluid), psi, levels, colors=ink, linewidths=0.6, linestyles=styles
    )
    return True


def profile(body: Body, field: str, position: float) -> AnyArray:
    """The segments (across, value) of a line through a 2D body. The velocity is its component along x."""
    line = sliced(body.mesh, 0, np.clip(position, *(body.low[0] + body.size[0] * np.array([1e-9, 1 - 1e-9]))))
    if not line.n_cells:
        return np.empty((0, 2, 2))
    values = line.point_data[field]
    segments = line.lines.reshape(-1, 3)[slice(None) if fills_solids(field) else line.cell_data["solid"] == 0, 1:]
    return np.column_stack([line.points[:, 1], values[:, 0] if values.ndim > 1 else values])[segments]
