"""The meshes of a passage in 2D, which is a tube, an annulus or plates, fitted to the flow's own scales."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.case import Case
from femflow.case.passages import Annulus, Plates, Tube, waves_of
from femflow.geometry.domain import Domain, MeshArrays, distribute
from femflow.geometry.families.axial_steps import waves
from femflow.geometry.families.family import RectangleFamily, divisions
from femflow.geometry.frames import Axisymmetric, Frame
from femflow.geometry.grading import Grading, significant
from femflow.geometry.scales import Scales, friction_guess
from femflow.geometry.slab import slab
from femflow.geometry.waves import Waves

#: A longer table is taken as a smooth curve, and only its jumps get grid lines.
_MOST_TABLE_LINES = 40
#: More stations than this get no grid lines of their own, and are read between the others.
_MOST_STATION_LINES = 16
#: How much wider each block is than the one before, as a power of e, along the flow and across it.
_GROWTH_ALONG, _GROWTH_ACROSS, _GROWTH_TURBULENT = 1.3, 2.3, 1.2
#: In viscous lengths: the layer on a wall within which the lines of a turbulent flow are evenly spaced.
_WALL_LAYER = 0.2
#: About the Reynolds number, on the distance from a uniform inlet, at which the layer on the wall turns turbulent.
_LAMINAR_STRETCH = 2e4
#: The blocks in one wave of a wall, and the even ones across half of a wavy passage, whose eddies fill its furrows.
_BLOCKS_IN_A_WAVE, _BLOCKS_IN_A_FURROW = 3, 1.5


class StraightMeshes(RectangleFamily):
    """x runs along the flow. y runs from the axis or the mid-plane, or with `both_walls` from one to the other."""

    def __init__(self, case: Case, comm: MPI.Intracomm, scales: Scales, both_walls: bool) -> None:
        super().__init__(case, comm)
        shape = case.geometry
        assert isinstance(shape, Tube | Plates | Annulus)
        self.revolved, self.scales, self.half_width = not isinstance(shape, Plates), scales, shape.half_width
        self.both_walls = both_walls or isinstance(shape, Annulus)
        #: The y midway between the walls.
        self.centre = shape.inner_diameter / 2 + shape.half_width if isinstance(shape, Annulus) else 0.0
        #: The names of the walls at the least y and at the greatest.
        self.walls = (*(name for name in case.conditions() if name not in ("inlet", "outlet")), "wall")[:2]
        self.waves = Waves(*given, shape.half_width) if (given := waves_of(shape)) else None
        thickness = None if isinstance(shape, Annulus) else shape.wall_thickness
        self.along, self._across = _gradings(scales, self.half_width, thickness)
        if case.physics.sst:
            inlet = case.conditions()["inlet"]
            uniform = inlet.profile == "uniform" and inlet.pressure is None
            self.along, self._across = _turbulent_gradings(scales, self.along, self.half_width, uniform)
        if isinstance(shape, Annulus):  # around a thin core, the profiles go with the logarithm of the radius
            self._across = replace(self._across, first=min(self._across.first, shape.inner_diameter / 2))
        if self.waves:
            blocks = significant(_BLOCKS_IN_A_WAVE * shape.length / self.waves.wavelength)
            self.along = replace(self.along, even=max(self.along.even, blocks))
            self._across = replace(self._across, even=max(self._across.even, _BLOCKS_IN_A_FURROW))
        self._wall = Grading(thickness, self.half_width / 4, 1.0, _GROWTH_ACROSS, 0.5) if thickness else None

    @property
    def key(self) -> Hashable | None:
        if self.case.physics.sst:
            return None
        shape = self.revolved, self.both_walls, self.centre, self.walls, self.waves
        return shape, self.along, self._across, self._wall, self.case.report.stations

    def cell_count(self, level: int) -> int:
        rows = self._across.blocks + (self._wall.blocks if self._wall else 0)
        return self.along.blocks * rows * (1 + self.both_walls) * divisions(level) ** 2

    def solid_rows(self, level: int) -> tuple[int, int]:
        """The rows of solid cells below and above the fluid."""
        rows = self._wall.blocks * divisions(level) if self._wall else 0
        return rows * self.both_walls, rows

    def lines(self, level: int) -> tuple[Array, Array]:
        y = self.half_width - self._across.lines(divisions(level))[::-1]
        if self._wall:
            y = np.concatenate([y, self.half_width + self._wall.lines(divisions(level))[1:]])
        y = np.concatenate([-y[:0:-1], y]) if self.both_walls else y
        return self.along.lines(divisions(level)), self.centre + y

    def domain(self, level: int) -> Domain:
        x, y = self.lines(level)
        return straight_domain(self.comm, x, y, self.solid_rows(level), self.revolved, self.walls, self.waves)


def straight_domain(
    comm: MPI.Intracomm,
    x: Array,
    y: Array,
    solid_rows: tuple[int, int],
    revolved: bool,
    walls: tuple[str, ...] = ("wall", "wall"),
    waves: Waves | None = None,
) -> Domain:
    """A passage on these grid lines. Lines that start at y = 0 cover half of it."""
    both = bool(y[0] < -y[-1] / 2) or walls[0] != walls[1]
    names = {"left": "inlet", "right": "outlet", "top": walls[1], "bottom": walls[0] if both else "centre"}

    def generate() -> MeshArrays:
        if waves is None:
            return slab(x, y, names, solid_rows)
        return waves.curved(
            slab(np.arange(len(x), dtype=float), np.arange(len(y), dtype=float), names, solid_rows), x, y
        )

    return distribute(comm, generate, Axisymmetric if revolved else Frame, 1 if revolved or both else 2)


def _gradings(scales: Scales, half: float, thickness: float | None) -> tuple[Grading, Grading]:
    """Along the flow, and by the distance from the wall. They crowd as far as the thinnest layer that counts."""
    diameter, length, jumps, table = scales.diameter, scales.length, scales.jumps(), scales.wall_profile
    marks, even = list(scales.stations) if len(scales.stations) <= _MOST_STATION_LINES else [], 1.0
    if table and len(table.position) <= _MOST_TABLE_LINES:
        marks += table.position
    elif table:
        marks += [table.position[table.position.index(at) + side] for at, _ in jumps for side in (0, 1)]
        even = max(even, round(waves(table, 0, length) * length) - len(jumps))
    reynolds, peclet = _power_of_four(scales.reynolds), _power_of_four(scales.peclet)
    # A wall held at a temperature draws much of its error from the inlet corner, so that gets finer cells.
    share, depth = (2e-4, 3) if scales.held_wall else (1e-3, 4)
    first = min([share * min(length, diameter * max(reynolds, 4)), *filter(None, scales.stations)])
    first = max(first, 1e-9 * length)
    thinnest = min([first, *(width for _, width in jumps)])
    layer = depth * min(math.sqrt(thinnest * diameter / max(reynolds, peclet, 1)), half / 3) * scales.particle_layer
    layer = min(layer, 4 * scales.braking_layer)
    # Conduction along the flow makes a layer at the outlet too.
    upstream = diameter / peclet
    if thickness:
        upstream += math.sqrt(_power_of_four(scales.conductivity_ratio) * thickness * diameter) / 2
    foci = [*jumps, (length, upstream)] if 5e-4 < significant(upstream / length) < 1 else jumps
    along = Grading(length, first, 2.5, _GROWTH_ALONG, even, tuple(foci), tuple(marks))
    return along, Grading(half, layer, 2.0, _GROWTH_ACROSS, 3.0 if scales.yields else 0.5)


def _turbulent_gradings(scales: Scales, laminar: Grading, half: float, uniform: bool) -> tuple[Grading, Grading]:
    """Across, the lines are geometric down to a small part of a viscous length, as ω goes with 1/y²."""
    viscous_length = scales.diameter / (scales.reynolds * math.sqrt(friction_guess(scales.reynolds) / 8))
    first = _power_of_four(
        significant(_WALL_LAYER * viscous_length / half / max(scales.peclet / scales.reynolds, 1) ** (1 / 3))
    )
    entrance = scales.diameter * min(0.5, significant(_LAMINAR_STRETCH / scales.reynolds) if uniform else 0.5)
    along = replace(laminar, first=min([entrance, scales.length / 4, *filter(None, scales.stations)]), power=1.5)
    return along, Grading(half, first * half, 1.0, _GROWTH_TURBULENT, 1.0)


def _power_of_four(number: float) -> float:
    """The nearest one, so that the neighbours in a sweep share their meshes."""
    return 4.0 ** round(math.log(number, 4))
