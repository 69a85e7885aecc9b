"""Read XDMF and VTK's formats, through meshio where it can."""

from __future__ import annotations

import contextlib
import io
from pathlib import Path

import numpy as np

from femflow.errors import InputError
from femflow.files.text import read_bytes
from femflow.geometry.imported.source import LIMIT_MB, Source
from femflow.geometry.imported.tagged_cells import TaggedCells, tagged_source
from femflow.geometry.imported.vtk_files import read_vtk
from femflow.geometry.imported.xdmf_grids import read_grids

FORMATS = {".xdmf": "xdmf", ".xmf": "xdmf", ".vtu": "vtu", ".vtk": "vtk"}


def read_meshio(path: Path) -> Source:
    """meshio and VTK each write files that the other cannot read, so VTK is given those that meshio fails on."""
    form = FORMATS[path.suffix.lower()]
    content = read_bytes(path, LIMIT_MB)
    try:
        return (read_grids(path) if form == "xdmf" else None) or _through_meshio(path, form)
    except Exception as error:  # meshio passes on whatever its parsers raise
        if form != "xdmf" and (source := read_vtk(path, content)):
            return source
        if isinstance(error, InputError):
            raise
        detail = f"{type(error).__name__}: {error}".rstrip(": ")
        raise InputError(f"meshio cannot read it as {form} ({detail}); export it again, or as .msh") from None


def _through_meshio(path: Path, form: str) -> Source:
    import meshio

    with contextlib.redirect_stderr(io.StringIO()) as complaints:
        mesh = getattr(meshio, form).read(str(path))
    if complaints.getvalue():  # as when it leaves out cells of a type that it does not know
        raise ValueError(" ".join(complaints.getvalue().split()))
    blocks = [
        TaggedCells(cells.type, cells.data, {name: data[number] for name, data in mesh.cell_data.items()})
        for number, cells in enumerate(mesh.cells)
    ]
    names = {tuple(np.ravel(value).tolist()): name for name, value in mesh.field_data.items()}
    return tagged_source(mesh.points, blocks, names)
