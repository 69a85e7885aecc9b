"""The surfaces and lines of a body that a 3D scene is made of, in the body's own coordinates."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pyvista as pv

from femflow.view.body import Body, sliced
from femflow.view.slices import Slice

_SEEDS = 24
_AROUND = 60


def _surface(mesh: pv.DataSet) -> pv.PolyData:
    return mesh.extract_surface(algorithm=None)


class Parts:
    """The surfaces and lines of a 3D scene, each made when it is first shown.

    A 2D body has them flat, or revolved about the x axis.
    """

    def __init__(self, body: Body, revolved: bool = False) -> None:
        self.body, self.revolved = body, revolved and body.revolved
        self.flat = body.dim == 2 and not self.revolved

    @cached_property
    def fluid(self) -> pv.UnstructuredGrid:
        mesh = self.body.mesh
        return mesh.extract_cells(mesh.cell_data["solid"] == 0) if self.body.solid.any() else mesh

    @cached_property
    def middle(self) -> pv.PolyData:
        """The plane along the body. In a coil it is the ribbon from the inner wall to the outer."""
        body = self.body
        if body.dim == 2:
            return _surface(body.mesh)
        axis = 2 if body.along != 2 else 1
        return sliced(body.mesh, axis, body.low[axis] + 0.5000001 * body.size[axis])

    @cached_property
    def skin(self) -> pv.PolyData:
        """The outer surface, solids included."""
        return self._boundary(self.body.mesh)

    @cached_property
    def wall(self) -> pv.PolyData:
        """The wetted surface."""
        return self._boundary(self.fluid) if self.body.solid.any() else self.skin

    @cached_property
    def lower_skin(self) -> pv.PolyData:
        """The half of a coil's skin below its ribbon."""
        return self.skin.clip(normal=(0, 0, self.body.line.hand), origin=(0, 0, 0))

    def _boundary(self, mesh: pv.DataSet) -> pv.PolyData:
        if self.body.dim == 3:
            # The pieces of a cell wind either way, and shading and sharp edges need them to agree.
            return _surface(mesh).compute_normals(point_normals=False, auto_orient_normals=True)
        return self._revolved(self.rim(_surface(mesh)))

    @staticmethod
    def rim(surface: pv.PolyData) -> pv.PolyData:
        """The lines around a surface."""
        if not surface.n_cells:
            return surface
        return surface.extract_feature_edges(feature_edges=False, manifold_edges=False, non_manifold_edges=False)

    def _revolved(self, lines: pv.PolyData) -> pv.PolyData:
        """Lines of the section, turned about the axis."""
        if not self.revolved or not lines.n_cells:
            return lines
        upper = lines.clip(normal=(0, -1, 0), origin=(0, 0, 0))
        surface = upper.extrude_rotate(resolution=_AROUND, capping=False, rotation_axis=(1, 0, 0))
        return surface.triangulate().clean(polys_to_lines=False, lines_to_points=False)

    def section(self, position: float) -> pv.PolyData:
        return self._revolved(self.body.cut(self.body.along, position))

    def level(self, field: str, value: float) -> pv.PolyData:
        """An iso-surface."""
        return self._revolved(self.fluid.contour([value], scalars=field))

    def streamlines(self, position: float) -> pv.PolyData:
        """The streamlines; in 3D, those that pass through the section at this position."""
        return self._contours if self.body.dim == 2 else self._traced(position)

    @cached_property
    def _contours(self) -> pv.PolyData:
        cut = Slice.lengthwise(self.body)
        psi = cut.stream()
        levels = cut.stream_levels(psi)
        surface = cut.surface.copy(deep=False)
        surface.point_data.set_array(psi, "stream")
        fluid = surface.extract_cells(surface.cell_data["solid"] == 0)
        return fluid.contour(levels, scalars="stream") if len(levels) else pv.PolyData()

    @cached_property
    def _traceable(self) -> pv.UnstructuredGrid:
        """The fluid squeezed into a cube, where a step of the integration suits every direction."""
        mesh, line = self.fluid.copy(deep=False), self.body.line
        (_, y, z), (forward, inward, upward) = mesh.points.T, mesh.point_data["velocity"].T
        advance = forward / (1 - line.curvature * y)
        rates = np.column_stack([advance, inward + line.torsion * z * advance, upward - line.torsion * y * advance])
        mesh.SetPoints(pv.vtk_points(mesh.points / self.body.size))
        mesh.point_data.set_array(rates / self.body.size, "rates")
        return mesh

    def _traced(self, position: float) -> pv.PolyData:
        section = self.section(position)
        if not section.n_cells:
            return section
        speeds = np.linalg.norm(section.point_data_to_cell_data()["velocity"], axis=1)
        flows = speeds * section.compute_cell_sizes(length=False, volume=False)["Area"] * (section["solid"] == 0)
        if not flows.any():
            return pv.PolyData()
        chosen = np.searchsorted(flows.cumsum(), flows.sum() * (np.arange(_SEEDS) + 0.5) / _SEEDS)
        seeds = pv.PolyData(section.cell_centers().points[chosen] / self.body.size)
        lines = self._traceable.streamlines_from_source(
            seeds,
            "rates",
            integrator_type=4,
            initial_step_length=0.15,
            max_steps=3000,
            max_length=200.0,
            compute_vorticity=False,
            interpolator_type="cell",
        )
        if lines.n_points:
            lines.points = lines.points * self.body.size
        return lines
