"""Read .vtk and .vtu files with VTK's own readers."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from femflow.errors import InputError
from femflow.files.text import read_text
from femflow.geometry.imported.source import LIMIT_MB, Source
from femflow.geometry.imported.tagged_cells import TaggedCells, tagged_source

#: VTK's types for each of meshio's: the straight, the quadratic and the Lagrange ones. Up to the second order they
#: number their nodes alike.
_TYPES = {
    "vertex": (1, 2),
    "line": (3, 21, 68),
    "triangle": (5, 22, 69),
    "quad": (8, 9, 23, 28, 70),
    "tetra": (10, 24, 71),
    "hexahedron": (11, 12, 25, 29, 72),
    "wedge": (13, 26, 32, 73),
    "pyramid": (14, 27),
}
#: A pixel and a voxel count their corners along the axes.
_ORDERS = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}
_BINARY = re.compile(rb"^BINARY\s*$|encoding=.raw", re.MULTILINE | re.IGNORECASE)


def read_vtk(path: Path, content: bytes) -> Source | None:
    """The mesh of a VTK file, or None if VTK finds any fault in the file."""
    import pyvista as pv
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    if not _BINARY.search(content):
        content = read_text(path, LIMIT_MB).lstrip().encode()
    reader: Any
    if path.suffix.lower() == ".vtk":
        reader = vtkDataSetReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllFieldsOn()
    else:
        reader = vtkXMLUnstructuredGridReader()
    with tempfile.TemporaryDirectory(prefix="femflow") as folder:
        (copy := Path(folder) / path.name).write_bytes(content)
        reader.SetFileName(str(copy))
        with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as faults:
            reader.Update()
    if faults.events or reader.GetOutput() is None or not reader.GetOutput().GetNumberOfCells():
        return None
    grid = pv.wrap(reader.GetOutput()).cast_to_unstructured_grid()
    return tagged_source(np.array(grid.points), _blocks(grid))


def _blocks(grid: Any) -> list[TaggedCells]:
    import pyvista as pv
    from vtkmodules.util.numpy_support import vtk_to_numpy

    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    kinds = {number: kind for kind, numbers in _TYPES.items() for number in numbers}
    blocks, sizes = [], np.diff(offsets)
    for number, size in np.unique(np.column_stack([grid.celltypes, sizes]), axis=0).tolist():
        if number not in kinds:
            name = next((kind.name for kind in pv.CellType if kind == number), number)
            raise InputError(f"VTK's cells of the type {name} cannot be read; mesh without polygons and polyhedra")
        rows = np.flatnonzero((grid.celltypes == number) & (sizes == size))
        nodes = grid.cell_connectivity[offsets[rows, None] + np.array(_ORDERS.get(number, range(size)))]
        data = {name: np.array(values)[rows] for name, values in grid.cell_data.items()}
        blocks.append(TaggedCells(f"{kinds[number]}{size}" if size > 8 else kinds[number], nodes, data))
    return blocks
