"""VTK's cells, whose order of nodes XDMF, Abaqus and MED mostly share."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.geometry.imported.source import Block, Rows, corners_of

#: For each of VTK's cells: its shape, its vertices in the reference cell's numbers, and in its own numbers the
#: vertices that each further node lies between.
VTK_CELLS = {
    "line": ("interval", "01", "01"),
    "triangle": ("triangle", "012", "01 12 20"),
    "quad": ("quadrilateral", "0132", "01 12 23 30 0123"),
    "tetra": ("tetrahedron", "0123", "01 12 20 03 13 23"),
    "hexahedron": ("hexahedron", "01324576", "01 12 23 30 45 56 67 74 04 15 26 37 0374 1265 0154 3267 0123 4567 06"),
    "wedge": ("prism", "012345", "01 12 20 34 45 53 03 14 25 0143 1254 2035"),
    "pyramid": ("pyramid", "01324", "01 12 23 30 04 14 24 34 0123"),
}


def vtk_nodes(kind: str) -> tuple[str, Array]:
    """The shape, and where the nodes of its second-order cell are on the reference cell."""
    shape, vertices, between = VTK_CELLS[kind]
    corners = corners_of(shape)[list(map(int, vertices))]
    return shape, np.vstack([corners, *(corners[list(map(int, ends))].mean(axis=0) for ends in between.split())])


def vtk_block(name: str, nodes: Rows, groups: dict[str, Rows]) -> Block:
    """A block of cells in VTK's numbering.

    `name` is meshio's for the cells, such as "tetra10". Groups without rows are left out.
    """
    kind = name.rstrip("0123456789")
    if kind not in VTK_CELLS or nodes.shape[1] > len(vtk_nodes(kind)[1]):
        raise InputError(
            f"cells of the type {name} cannot be read; mesh with first- or second-order triangles, quadrilaterals, "
            "tetrahedra, hexahedra, prisms or pyramids"
        )
    shape, reference = vtk_nodes(kind)
    groups = {group: rows for group, rows in groups.items() if len(rows)}
    return Block(shape, reference[: nodes.shape[1]], np.asarray(nodes, dtype=np.int64), groups)
