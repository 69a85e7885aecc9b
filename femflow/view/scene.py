"""Putting a body's parts in their place in a PyVista scene."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista as pv

from femflow.arrays import AnyArray
from femflow.view.body import Body
from femflow.view.parts import Parts
from femflow.view.scales import Scale, fills_solids, magnitude
from femflow.view.slices import SOLID
from femflow.view.wall_fields import ON_WALL

GLASS = "#9aa0a8"
VOID = "void_fraction"
#: The void's surfaces stand at these shares of its largest value.
_VOID_LEVELS = (0.25, 0.75)


class Scene:
    """A body in the plotter's active renderer: wound up again if it is a coil, and stretched across."""

    def __init__(self, plotter: pv.Plotter, body: Body, stretch: float) -> None:
        self.plotter, self.body = plotter, body
        self.factors = np.where(np.arange(3) == body.along, 1.0, stretch)

    def placed(self, points: AnyArray) -> AnyArray:
        return self.body.line.bend(np.asarray(points, dtype=float)) * self.factors

    def add(self, name: str, part: pv.PolyData, scale: Scale | None = None, **style: Any) -> None:
        """Show a part under this name, in place of what had it. With a scale it is coloured by that field."""
        self.remove(name)
        if not part.n_cells:
            return
        mesh = pv.PolyData()
        mesh.CopyStructure(part)
        mesh.SetPoints(pv.vtk_points(self.placed(part.points)))
        if scale:
            values = magnitude(part.point_data[scale.field]).copy()
            if scale.on_wall:
                values[part.point_data[ON_WALL] < 0.999] = np.nan
            elif not fills_solids(scale.field) and "solid" in part.cell_data and part.cell_data["solid"].any():
                values[~_wetted(part)] = np.nan
            mesh.point_data[scale.field] = values
            style |= {"cmap": scale.colours, "clim": (scale.low, scale.high), "nan_color": SOLID}
        if not mesh.n_lines and style.get("lighting", True):
            style = {"smooth_shading": True, "split_sharp_edges": True, "ambient": 0.55, "diffuse": 0.5} | style
        self.plotter.add_mesh(mesh, name=name, show_scalar_bar=False, reset_camera=False, render=False, **style)

    def add_wall_map(self, parts: Parts, scale: Scale) -> None:
        """An imported body is seen from within, since its outer walls would hide those inside."""
        within = self.body.dim == 3 and not self.body.passage
        self.add("wall map", parts.wall, scale, line_width=7, culling="front" if within else False)

    def add_void(self, parts: Parts, shown: bool = True) -> str:
        """Show or remove the iso-surfaces of vapour, if there is any. Returns their levels, in words."""
        peak = shown and np.max(self.body.grid.values.get(VOID, 0.0))
        for index, share in enumerate(_VOID_LEVELS):
            surface = parts.level(VOID, share * peak) if peak > 0 else pv.PolyData()
            self.add(f"void {index}", surface, color="#1f5fbf", opacity=share, line_width=3)
        return f"void fraction {' and '.join(f'{share * peak:.2g}' for share in _VOID_LEVELS)}" if peak > 0 else ""

    def remove(self, name: str) -> None:
        self.plotter.renderer.remove_actor(name, reset_camera=False, render=False)

    def look(self, flat: bool = False) -> None:
        """Point the camera: from the front and from above, or straight at a flat body."""
        renderer = self.plotter.renderer
        renderer.enable_parallel_projection()
        if flat:
            renderer.view_vector((0, 0, 1), (0, 1, 0), render=False)
        elif self.body.kind == "coil":  # the first part of the first turn is in front
            renderer.view_vector((0.35, self.body.line.hand, 0.72), (0, 0, 1), render=False)
        elif self.body.passage or self.body.revolved:
            renderer.view_vector((0.55, 0.35, 1), (0, 1, 0), render=False)
        else:
            renderer.view_vector((0.55, -1, 0.75), (0, 0, 1), render=False)

    def view_axes(self) -> AnyArray:
        """The screen's right, its up and the way to the viewer, as rows."""
        return pv.array_from_vtkmatrix(self.plotter.renderer.camera.GetViewTransformMatrix())[:3, :3]

    def fit(self, points: AnyArray, share: float, width_share: float = 1.0) -> None:
        """Let these placed points fill a share of the view, or of that much of its width from the left."""
        renderer, camera = self.plotter.renderer, self.plotter.renderer.camera
        axes = self.view_axes()
        seen = points @ axes.T
        centre, (width, height, _) = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes, np.ptp(seen, axis=0)
        left, bottom, right, top = renderer.viewport * np.tile(self.plotter.window_size, 2)
        shape = (right - left) / (top - bottom)
        camera.parallel_scale = max(height, width / (shape * width_share)) / (2 * share)
        centre += (1 - width_share) * shape * camera.parallel_scale * axes[0]
        camera.focal_point, camera.position = centre, centre + 3 * np.ptp(seen, axis=0).max() * axes[2]
        renderer.camera_set = True
        renderer.ResetCameraClippingRange()


def _wetted(part: pv.PolyData) -> AnyArray:
    """Which points belong to a cell of the fluid."""
    cells = pv.PolyData()
    cells.CopyStructure(part)
    cells.cell_data["fluid"] = 1.0 - part.cell_data["solid"]
    return np.asarray(cells.cell_data_to_point_data()["fluid"]) > 0
