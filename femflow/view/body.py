"""A solved domain made whole for drawing: mirrored where half was solved, and with a coil unwound."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyvista as pv

from femflow.arrays import AnyArray
from femflow.case import Coil
from femflow.case.passages import PASSAGE_KINDS
from femflow.errors import InputError
from femflow.geometry.helical import CentreLine
from femflow.results.fields import Grid
from femflow.results.record import Record
from femflow.results.unwinding import unwound
from femflow.view.saved_case import SavedCase
from femflow.view.subdivision import Element, finest, subdivide
from femflow.view.wall_faces import at_rest, wall_faces
from femflow.view.wall_fields import ON_WALL, WALL_FIELDS, wall_fields

#: The most pieces that a whole body, and the cells around one cut, are divided into.
_PIECES = 120_000
#: Anything longer than this many widths is stretched across, to this shape.
_SLENDER, _DRAWN = 8.0, 4.0


class Body:
    """A coil's points are (s, y, z) of its centre line here, and its vectors lie along T, N and B."""

    def __init__(self, record: Record, grid: Grid | None, name: str = "", solid: AnyArray | None = None) -> None:
        if grid is None or not grid.values.keys() >= {"temperature", "velocity"}:
            raise InputError(f"{name or 'the result'} has no fields.vtu with a flow to draw; run the case again")
        self.record, self.name, self.shape = record, name, record.case["geometry"]
        #: The time of these fields in seconds, and None in a steady result.
        self.time: float | None = record.case.get("time", {}).get("end")
        self._solid = solid
        self.kind, self.dim = self.shape["kind"], Element.of(grid).dim
        self.revolved = self.dim == 2 and (self.kind in ("tube", "annulus") or bool(self.shape.get("axisymmetric")))
        self.line = CentreLine.of(Coil.from_dict(self.shape)) if self.kind == "coil" else CentreLine()
        self.grid = unwound(grid, self.line) if self.kind == "coil" else grid
        for axis in (1, 2)[: self.dim - 1] if self.passage or self.revolved else ():
            self.grid = _mirrored(self.grid, axis)
        self.low, self.high = self.grid.points.min(axis=0), self.grid.points.max(axis=0)
        self.size = self.high - self.low
        #: The axis along which a section moves.
        self.along = int(self.size.argmax()) if self.dim == 3 and self.kind == "mesh" else 0
        if walls := self._wall_fields():
            walls["wall_temperature"] = self.grid.values["temperature"]
            if "void_fraction" in self.grid.values:
                walls["wall_void_fraction"] = self.grid.values["void_fraction"]
            self.grid = replace(self.grid, values=self.grid.values | walls)

    def frame(self, number: int) -> Body:
        """This body at one of its run's saved times. It keeps its solids, which a fluid at rest would be taken for."""
        assert self.record.series is not None
        body = Body(self.record, self.record.series.grid(number), self.name, self.solid)
        body.time = self.record.series.times[number]
        return body

    @property
    def moment(self) -> str:
        """The time in words, or nothing in a steady result."""
        return "" if self.time is None else f"t = {self.time:.6g} s"

    def _wall_fields(self) -> dict[str, AnyArray]:
        """The fields on the walls. A turbulent run has saved its own."""
        if "y_plus" in self.grid.values:
            return {ON_WALL: (self.grid.values["y_plus"] > 0).astype(float)}
        saved = SavedCase(self.record.case, self.record.fluid)
        if Element.of(self.grid).degree == 1 or saved.outline is None or saved.coolant is None:
            return {}
        faces = wall_faces(self.grid, ~self.solid, saved.outline)
        found = wall_fields(self.grid, faces, saved.coolant)
        if self.dim == 3 and any(wall.velocity for wall in saved.outline.conditions().values()):
            found.pop("wall_shear", None)  # on a wall that turns, it is not μ ∂u/∂n
        return found

    @property
    def passage(self) -> bool:
        return self.kind in PASSAGE_KINDS

    @property
    def has_lid(self) -> bool:
        """Whether this is a cavity with a wall that moves."""
        return self.kind == "cavity" and any("velocity" in side for side in self.record.case["boundary"].values())

    @property
    def developed(self) -> bool:
        """Whether one section stands for all."""
        return self.record.solver.get("method") == "developed"

    @property
    def fields(self) -> list[str]:
        """Temperature comes first. Those of the walls come after the others, and the entropy's last."""
        names = set(self.grid.values) - {"position", ON_WALL}
        entropy = {name for name in names if name.startswith(("entropy_generation_", "bejan"))}
        return sorted(names, key=lambda name: (name != "temperature", name in entropy, name in WALL_FIELDS, name))

    @property
    def stretch(self) -> float:
        """A round factor on the distances across a slender body, or 1."""
        ratio = self.size[self.along] / (self.size[1] if self.passage else np.delete(self.size, self.along).max())
        if self.kind == "coil" or ratio <= _SLENDER:
            return 1.0
        decade = 10 ** math.floor(math.log10(ratio / _DRAWN))
        return decade * max(step for step in (1, 1.5, 2, 3, 4, 5, 6, 8) if step * decade <= 1.001 * ratio / _DRAWN)

    @property
    def stations(self) -> list[float]:
        """The run's own, or else a few along the body."""
        own = sorted({station.position for station in self.record.stations})
        shares = (0.1, 0.5, 1.0) if self.passage else (0.25, 0.5, 0.75)
        return own or [self.low[self.along] + share * self.size[self.along] for share in shares]

    @cached_property
    def solid(self) -> AnyArray:
        """Which cells conduct only. The file does not say, but nothing moves in them."""
        if self._solid is not None:
            return self._solid
        if not (self.shape.get("wall_thickness") or self.record.case.get("solid")):
            return np.zeros(len(self.grid.cells), dtype=bool)
        return at_rest(self.grid)[self.grid.cells].all(axis=1)

    @cached_property
    def volumes(self) -> AnyArray:
        """The volumes of the cells, taken as straight."""
        bare = subdivide(Grid(self.grid.points, self.grid.cell_type, self.grid.cells, {}), (1,) * self.dim)
        return np.abs(bare.compute_cell_sizes(length=False)["Area" if self.dim == 2 else "Volume"])

    @cached_property
    def mesh(self) -> pv.UnstructuredGrid:
        """The whole body in straight cells."""
        counts = finest(self.grid, len(self.grid.cells), _PIECES if self.dim == 3 else _PIECES // 3)
        if self.kind == "coil":  # the cells are long, and need more pieces along the line to look round
            element = Element.of(self.grid)
            ends = self.grid.points[self.grid.cells[:, [1, 3, 4]], 0] - self.grid.points[self.grid.cells[:, :1], 0]
            axes = set(np.abs(ends).argmax(axis=1).tolist())
            if len(axes) == 1:
                pieces = math.ceil(np.abs(ends).max() * self.line.winding / math.radians(6))
                counts = tuple(max(pieces, element.degree) if axis in axes else element.degree for axis in range(3))
        return self._divided(counts, np.arange(len(self.grid.cells)))

    def cut(self, axis: int, position: float) -> pv.PolyData:
        """The triangles of a plane through a 3D body, or the segments of a line through a 2D one."""
        # Off the faces of the cells, where a cut would meet two cells or none.
        margin = 1e-7 * self.size[axis]
        position = float(np.clip(position + margin, self.low[axis] + margin, self.high[axis] - margin))
        spans = self.grid.points[:, axis][self.grid.cells]
        low, high = spans.min(axis=1), spans.max(axis=1)
        bulge = 0 if self.passage and axis == 0 else 0.1 * (high - low)
        crossed = np.flatnonzero((low - bulge <= position) & (position <= high + bulge))
        if not len(crossed):
            return pv.PolyData()
        near = self._divided(finest(self.grid, len(crossed), _PIECES // 2), crossed)
        return sliced(near, axis, position)

    def _divided(self, counts: tuple[int, ...], cells: AnyArray) -> pv.UnstructuredGrid:
        mesh = subdivide(self.grid, counts, cells)
        mesh.cell_data.set_array(np.repeat(self.solid[cells], mesh.n_cells // len(cells)).astype(np.uint8), "solid")
        return mesh


def sliced(mesh: pv.DataSet, axis: int, position: float) -> pv.PolyData:
    """The slice of a mesh where one coordinate has this value."""
    normal = np.eye(3)[axis]
    return mesh.slice(normal=normal, origin=position * normal, generate_triangles=True)


def _mirrored(grid: Grid, axis: int) -> Grid:
    """The grid with its image in the plane where `axis` is 0, if all of it lies on one side."""
    heights = grid.points[:, axis]
    slack = 1e-9 * np.ptp(heights)
    if heights.min() < -slack and heights.max() > slack:
        return grid
    flip = np.where(np.arange(3) == axis, -1.0, 1.0)
    image = np.arange(len(heights)) + len(heights) * (np.abs(heights) > slack)

    def doubled(values: AnyArray) -> AnyArray:
        return np.concatenate([values, values * flip if values.ndim > 1 else values])

    values = {name: doubled(values) for name, values in grid.values.items()}
    return Grid(doubled(grid.points), grid.cell_type, np.concatenate([grid.cells, image[grid.cells]]), values)
