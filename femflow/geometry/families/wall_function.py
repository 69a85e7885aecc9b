"""The meshes of a turbulent passage. The cells on the wall keep their height, and all others are refined."""

from __future__ import annotations

import math
from dataclasses import replace

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.case import Case, Channel, Coil, Plates, Tube
from femflow.geometry import section
from femflow.geometry.centre_line import CentreLine
from femflow.geometry.domain import Domain, MeshArrays, distribute
from femflow.geometry.dual import Nodes, dual
from femflow.geometry.extrusion import extrude
from femflow.geometry.families.family import MeshFamily, divisions
from femflow.geometry.families.straight import straight_domain
from femflow.geometry.grading import Grading, significant
from femflow.geometry.graph import Graph
from femflow.geometry.heated_channel import grid_lines, heated_channel_mesh
from femflow.geometry.scales import Scales

#: The y⁺ at which the wall nodes are aimed, and the greatest height of their cells over the passage's half-width.
_Y_PLUS, _THICKEST = 40.0, 0.2
#: Blocks in one turn of a coil, and diameters in a block far from the inlet.
_BLOCKS_IN_TURN, _BLOCK_LENGTH, _MOST_BLOCKS = 12, 20, 40


class WallFunctionFamily(MeshFamily):
    """What the families below share: the height of the cells on the wall."""

    def __init__(self, case: Case, comm: MPI.Intracomm, scales: Scales) -> None:
        super().__init__(case, comm)
        shape = case.passage
        if isinstance(shape, Channel):
            self.half_width = min(shape.width, shape.height) / 2
        else:
            self.half_width = shape.diameter / 2 if isinstance(shape, Coil) else shape.half_width
        friction = 0.184 * scales.reynolds**-0.2  # it only sizes the cell
        height = 2 * math.e * _Y_PLUS * scales.diameter / (scales.reynolds * math.sqrt(friction / 8))
        self.wall_cell = min(height, _THICKEST * self.half_width)

    def entity_counts(self, level: int) -> list[float]:
        """There are about as many vertices as cells."""
        return [self.cell_count(level)]


class HeaterMeshes(WallFunctionFamily):
    """A channel with a heater patch in its floor."""

    def _channel(self) -> Channel:
        assert isinstance(self.case.geometry, Channel)
        return self.case.geometry

    def domain(self, level: int) -> Domain:
        return distribute(self.comm, lambda: heated_channel_mesh(self._channel(), self.wall_cell, divisions(level)))

    def cell_count(self, level: int) -> int:
        blocks = math.prod(len(lines) - 1 for lines in grid_lines(self._channel(), self.wall_cell, 1))
        return blocks * divisions(level) ** 3


class TurbulentPassageMeshes(WallFunctionFamily):
    """Planes of nodes follow each other along the flow. Plates are 2D, and so is a tube that is `symmetric`."""

    def __init__(self, case: Case, comm: MPI.Intracomm, scales: Scales, symmetric: bool) -> None:
        super().__init__(case, comm, scales)
        self.shape = shape = case.passage
        self.revolved = isinstance(shape, Tube) and symmetric
        self.dim = 2 if isinstance(shape, Plates) or self.revolved else 3
        self._both_plates = isinstance(shape, Plates) and not symmetric
        diameter = shape.hydraulic_diameter
        foci = tuple((at, max(width, diameter)) for at, width in scales.jumps())
        even = min(max(shape.length / diameter / _BLOCK_LENGTH, 3), _MOST_BLOCKS)
        if isinstance(shape, Coil):
            even = max(even, _BLOCKS_IN_TURN * shape.turns)
            foci += ((shape.length, 2 * diameter),)  # the outlet's even pressure disturbs the turning flow
        self.along = Grading(shape.length, diameter / 2, 1.0, 1.0, even, foci)
        #: By the distance from the first line off the wall.
        self._core = Grading(self.half_width - self.wall_cell, 2 * self.wall_cell, 1.0, 1.0, 1.0)

    def fineness(self, level: int) -> int:
        return divisions(level + 1) if self.dim == 2 else level + 1

    def cell_count(self, level: int) -> int:
        parts = self.fineness(level)
        if self.dim == 2:
            across = self._core.blocks * parts * (1 + self._both_plates)
        else:
            across = section.cell_count(self.shape, self._spacing(min(parts, 100)))
        return across * self.along.blocks * parts

    def domain(self, level: int) -> Domain:
        parts, half, thickness = self.fineness(level), self.half_width, getattr(self.shape, "wall_thickness", None)
        x = self.along.lines(parts)
        if self.dim == 3:
            return distribute(self.comm, lambda: self._swept(x, parts))
        y = np.append(half - self.wall_cell - self._core.lines(parts)[::-1], half)
        rows = 2 * parts if thickness else 0
        y = np.append(y, half + np.linspace(0, thickness or 0, rows + 1)[1:])
        if self._both_plates:
            y = np.concatenate([-y[:0:-1], y])
        return straight_domain(self.comm, x, y, (rows * self._both_plates, rows), self.revolved)

    def planes(self, graph: Graph, positions: Array) -> Nodes:
        """The plane of each node."""
        if self.dim == 2:
            return np.searchsorted((positions[1:] + positions[:-1]) / 2, graph.points[0])
        return graph.region.labels // (graph.comm.allreduce(graph.owned) // len(positions))

    def _spacing(self, parts: int) -> section.Spacing:
        depth = self.half_width * (1.0 if isinstance(self.shape, Channel) else 0.4)  # a circle's rings end at its core
        layers = 1 + round(significant(parts * math.log1p(depth / self.wall_cell / 2)))
        return section.Spacing(2 * parts, layers, first_cell=self.wall_cell)

    def _swept(self, positions: Array, parts: int) -> MeshArrays:
        """The section is scaled so that its polygon has the passage's own area."""
        flat = section.section_mesh(self.shape, self._spacing(parts), degree=1)
        area = dual(flat.points, np.ones(len(flat.points)), flat.cells).volume.sum()
        straight = extrude(replace(flat, points=flat.points * math.sqrt(self.shape.flow_area / area)), positions)
        return replace(straight, points=CentreLine.of(self.shape).bend(straight.points))
