"""XDMF as DOLFINx writes it, which meshio cannot read: one grid for the mesh, and one for each set of tags."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from femflow.errors import InputError
from femflow.geometry.imported.source import Source
from femflow.geometry.imported.tagged_cells import TaggedCells, tagged_source

_KINDS = {"polyline": "line", "edge": "line", "quadrilateral": "quad", "tetrahedron": "tetra", "polyvertex": "vertex"}
_DIMENSIONS = {"line": 1, "triangle": 2, "quad": 2, "tetra": 3, "hexahedron": 3, "wedge": 3, "pyramid": 3}
_CELL_DATA = "Attribute[@Center='Cell']"


def read_grids(path: Path) -> Source | None:
    """The mesh of an XDMF file with several grids, or None if it has one grid."""
    grids = _grids(path)
    if len(grids) < 2:
        return None
    # A grid of tags refers to the mesh's points, and has no data for them itself.
    points, *others = (_values(part, path) for grid in grids for part in grid.iterfind("Geometry[DataItem]"))
    if not all(np.array_equal(points, other) for other in others):
        names = ", ".join(grid.get("Name", "?") for grid in grids)
        raise InputError(f"it holds several meshes, in the grids {names}; save one alone")
    blocks = []
    for grid in grids:
        (topology,) = grid.iterfind("Topology")
        data = {part.get("Name", ""): _values(part, path) for part in grid.iterfind(_CELL_DATA)}
        blocks.append(TaggedCells(_kind(grid), _values(topology, path).astype(np.int64), data))
    return tagged_source(points, blocks)


def tagged_dimensions(path: Path) -> dict[int, bool]:
    """The dimensions of a file's cells, each with whether they carry data. Empty if that cannot be told at a glance."""
    try:
        grids = _grids(path) if path.is_file() else []
    except (OSError, ElementTree.ParseError):
        return {}
    found: dict[int, bool] = {}
    for grid in grids:
        if dim := _DIMENSIONS.get(_kind(grid)):
            found[dim] = found.get(dim, False) or grid.find(_CELL_DATA) is not None
    return found


def _grids(path: Path) -> list[ElementTree.Element]:
    return ElementTree.parse(path).findall("Domain/Grid[Topology]")


def _kind(grid: ElementTree.Element) -> str:
    attributes = grid.findall("Topology")[0].attrib
    kind = attributes.get("TopologyType", attributes.get("Type", "")).lower().partition("_")[0]
    return _KINDS.get(kind, kind)


def _values(parent: ElementTree.Element, path: Path) -> NDArray[Any]:
    import h5py

    (item,) = parent.iterfind("DataItem")
    text, shape = (item.text or "").strip(), list(map(int, item.attrib["Dimensions"].split()))
    if item.get("Format") != "HDF":
        return np.array(text.split(), dtype=float).reshape(shape)
    name, _, inside = text.rpartition(":")
    with h5py.File(path.parent / name) as file:
        return np.array(file[inside]).reshape(shape)
