"""The 2D mesh that OpenFOAM means by one layer of cells, between `empty` patches or as a wedge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.face_cells import Faces
from femflow.geometry.imported.parsing import in_space, members
from femflow.geometry.imported.source import Block, Rows
from femflow.geometry.imported.vtk_cells import vtk_block

#: OpenFOAM often writes six digits. Offsets below this share of a length are taken for its rounding.
_ROUNDING = 1e-4


@dataclass
class Slice:
    """The faces on one side of the layer are the 2D cells."""

    #: Every point's place in the plane.
    points: Array
    front: Rows
    description: str

    def blocks(
        self, faces: Faces, owner: Rows, count: int, regions: dict[str, Rows], boundaries: dict[str, Rows]
    ) -> list[Block]:
        """The `count` cells, and the edges in which the boundaries meet them."""
        if not len(self.front) == len(np.unique(owner[self.front])) == count:
            raise _not_a_layer()
        blocks = []
        for size, kind in ((3, "triangle"), (4, "quad")):
            if len(rows := self.front[faces.sizes[self.front] == size]):
                blocks.append(vtk_block(kind, faces.vertices[rows, :size], members(owner[rows], regions)))
        in_front = np.zeros(len(self.points), dtype=bool)
        in_front[faces.vertices[self.front]] = True
        for name, rows in boundaries.items():
            ends = in_front[faces.vertices[rows]] & (np.arange(4) < faces.sizes[rows, None])
            if (ends.sum(axis=1) != 2).any():
                raise _not_a_layer()
            if len(edges := faces.vertices[rows][ends].reshape(-1, 2)):
                blocks.append(vtk_block("line", edges, {name: np.arange(len(edges))}))
        return blocks


def slice_between_planes(points: Array, faces: Faces, patches: list[Rows]) -> Slice:
    empty = np.concatenate(patches)
    corners = points[faces.vertices[empty]]
    across = int(np.ptp(corners, axis=1).max(axis=0).argmin())
    depth = (corners[:, :, across] - corners[:, :, across].min()) / np.ptp(corners[:, :, across])
    front, back = (np.abs(depth - side).max(axis=1) < 100 * _ROUNDING for side in (0, 1))
    if not (front | back).all() or front.sum() != back.sum():
        raise _not_a_layer()
    first, second = plane = [axis for axis in range(3) if axis != across]
    turned = f": its {'xyz'[first]} is x here and its {'xyz'[second]} is y" if across != 2 else ""
    return Slice(in_space(points[:, plane]), empty[front], f"It is read as a 2D mesh{turned}")


def slice_of_wedge(points: Array, faces: Faces, patches: list[Rows]) -> Slice:
    """The axis is where the planes of the two wedge patches meet, and y is the distance from it."""
    if len(patches) != 2:
        raise InputError(f"it has {len(patches)} patches of the type wedge; give a wedge one for each of its two sides")
    nodes = [np.unique(faces.vertices[rows]) for rows in patches]
    centres = np.array([points[own].mean(axis=0) for own in nodes])
    normals = np.array([_normal(points[own] - centre) for own, centre in zip(nodes, centres, strict=True)])
    axis = np.cross(*normals)
    if not np.linalg.norm(axis) > _ROUNDING:
        raise InputError("its two wedge patches are parallel, so there is no axis; for a 2D mesh make them empty")
    axis /= np.linalg.norm(axis) * np.sign(axis[along := int(np.abs(axis).argmax())])
    aligned = np.abs(axis - np.round(axis)).max() < 10 * _ROUNDING
    axis, on_axis = np.round(axis) if aligned else axis, np.intersect1d(nodes[0], nodes[1])
    origin = np.linalg.solve([*normals, axis], [*(normals * centres).sum(axis=1), 0])
    offsets = points - (points[on_axis[0]] if len(on_axis) else origin)
    radii = np.linalg.norm(np.cross(offsets, axis), axis=1)
    radii[on_axis] = 0
    which = f"its {'xyz'[along]} axis" if aligned else "its axis"
    description = f"The wedge is read as an axisymmetric section, with x along {which} and y the radius"
    return Slice(in_space(np.column_stack([points @ axis, radii])), patches[0], description)


def _normal(offsets: Array) -> Array:
    """Of the plane through the origin that fits these points best."""
    return np.linalg.svd(offsets / np.abs(offsets).max(), full_matrices=False)[2][-1]


def _not_a_layer() -> InputError:
    return InputError(
        "its empty or wedge patches are not the two sides of one layer of cells; put the empty ones in two planes "
        "at right angles to x, y or z, or give those that are real boundaries another type. "
        "blockMesh makes faces in no patch empty, as defaultFaces"
    )
