"""The meshes of a passage in the coordinates of its centre line: one cross-section, or the whole of it in 3D."""

from __future__ import annotations

import math
from dataclasses import replace

from mpi4py import MPI

import numpy as np

from femflow.arrays import Array
from femflow.case import Case
from femflow.geometry import section
from femflow.geometry.centre_line import CentreLine
from femflow.geometry.domain import Domain, MeshArrays, distribute
from femflow.geometry.extrusion import extrude, passage_mesh
from femflow.geometry.families.axial_steps import AxialSteps
from femflow.geometry.families.family import MeshFamily
from femflow.geometry.grading import subdivided
from femflow.geometry.helical import Helical
from femflow.geometry.scales import Scales
from femflow.geometry.section import Spacing

#: The cells around and the layers of a single section. Beyond these each level has a quarter more of both.
_FIRST_SIZES = [(2, 2), (2, 3), (3, 3), (4, 4), (5, 5), (6, 6)]
#: A march's steps in a unit of the axial coordinate, on the first level.
_STEPS = 5.7
#: In 3D, the cells in a unit of the axial coordinate, for each layer of the section.
_CELLS = 0.55


def in_frame(comm: MPI.Intracomm, line: CentreLine, arrays: MeshArrays) -> Domain:
    """The domain of a mesh that is drawn in the coordinates of this centre line."""
    return replace(distribute(comm, lambda: arrays, Helical), centre_line=line)


def wall_stretch(scales: Scales, developing: bool = True) -> float:
    """How many times the spacing of a section's cells grows from the wall inwards."""
    return min(max(scales.sharpness(developing) / 3, 3.5), 40.0)


class SectionMeshes(MeshFamily):
    """One cross-section, which each rank holds whole. With `developing`, also the steps of a march."""

    def __init__(self, case: Case, comm: MPI.Intracomm, scales: Scales, developing: bool) -> None:
        super().__init__(case, comm)
        self.steps, self.developing, self._scales = AxialSteps(scales), developing, scales
        self._round = hasattr(case.passage, "diameter")
        sharpness = scales.sharpness(developing)
        #: The coarsest level that resolves the wall's layers. One section alone is cheap.
        self.first_level = max(1 + 2 * (sharpness > 16) + (sharpness > 40), 1 if developing else 2)

    def _size(self, level: int) -> tuple[int, int]:
        level += level > 1 and not self._round
        count = round(8 * 2 ** ((level - 7) / 3))
        return _FIRST_SIZES[level - 1] if level <= len(_FIRST_SIZES) else (count, count)

    def fineness(self, level: int) -> float:
        around, layers = self._size(level)
        return math.sqrt(around * (around + 4 * layers) / 20) if self._round else layers / 2

    def spacing(self, level: int) -> Spacing:
        return Spacing(*self._size(level), wall_stretch(self._scales, self.developing) * self.fineness(level))

    def steps_per_unit(self, level: int) -> float:
        """The differences along the passage are of second order, and the section's error is of third."""
        return _STEPS * self.fineness(level) ** 1.5

    def cell_count(self, level: int) -> int:
        sections = sum(self.steps.counts(self.steps_per_unit(level))) if self.developing else 1
        return section.cell_count(self.case.passage, self.spacing(level)) * sections

    def domain(self, level: int) -> Domain:
        """For export: the section's grading and the steps as hexahedra, in the case's own coordinates."""
        shape, layers = self.case.passage, level + 1
        ends = np.unique(np.concatenate(self.steps.positions(layers / 2)))
        # A quadratic cell follows a twelfth of a turn to within 2e-4 of the coil's radius.
        ends = subdivided(ends, ends[-1] / max(2 * layers, 12 * getattr(shape, "turns", 0)))
        spacing = Spacing(layers, layers, wall_stretch(self._scales))
        return distribute(self.comm, lambda: passage_mesh(shape, spacing, ends))


class SweptMeshes(MeshFamily):
    """Hexahedra: the section, swept along the centre line."""

    def __init__(self, case: Case, comm: MPI.Intracomm, scales: Scales, buoyant: bool) -> None:
        super().__init__(case, comm)
        self.steps, self.scales = AxialSteps(scales), scales
        # Buoyancy keeps the section changing all the way, while a forced flow settles.
        self._swirl = 8 * scales.diameter / scales.stirring if buoyant and scales.stirring else math.inf
        #: The coarsest level that resolves the wall's layers.
        self.first_level = 1 + (scales.sharpness() > 5) + (scales.sharpness() > 10)

    def fineness(self, level: int) -> int:
        """The layers of the section."""
        return level + 1 if level < 6 else round(8 * 2 ** ((level - 6) / 3))

    def spacing(self, level: int) -> Spacing:
        layers = self.fineness(level)
        return Spacing(layers, layers, max(wall_stretch(self.scales) / 2, 3) * max(layers / 4, 1))

    def cell_ends(self, level: int) -> Array:
        """The distances from the inlet at which the cells end."""
        ends = np.unique(np.concatenate(self.steps.positions(_CELLS * self.fineness(level))))
        return subdivided(ends, min(ends[-1] / 2, max(self._swirl, ends[-1] / 8)) / self.fineness(level))

    def cell_count(self, level: int) -> int:
        too_many_to_list = level > 20
        along = self.steps.counts(_CELLS * self.fineness(level))
        slabs = sum(along) if too_many_to_list else len(self.cell_ends(level)) - 1
        return section.cell_count(self.case.passage, self.spacing(level)) * slabs

    def domain(self, level: int) -> Domain:
        arrays = extrude(section.section_mesh(self.case.passage, self.spacing(level)), self.cell_ends(level))
        return in_frame(self.comm, CentreLine.of(self.case.passage), arrays)
