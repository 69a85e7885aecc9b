"""A mesh whose groups are numbers in its cell data, as in XDMF and VTK's formats."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femflow.arrays import Array
from femflow.geometry.imported.source import Rows, Source
from femflow.geometry.imported.vtk_cells import vtk_block

#: In lower case, what meshers and converters call their tags.
_TAGS = ("gmsh:physical", "cellentityids", "name_to_read", "medit:ref", "cell_tags", "materialids", "tag", "tags")
#: Whole-number cell data that are not groups.
_NOT_TAGS = ("gmsh:geometrical", "gmsh:bounding_entities", "med:num", "vtkoriginalcellids", "vtkghosttype")
_POINTS = ("vertex", "poly_vertex")
#: DOLFIN and converters give this tag to every facet that has no other, inside the mesh too.
_UNMARKED = "0"


@dataclass
class TaggedCells:
    """Cells of one of meshio's types, with their data by name."""

    kind: str
    nodes: Rows
    data: dict[str, NDArray[Any]] = field(default_factory=dict)


def tagged_source(points: Array, blocks: list[TaggedCells], names: dict[tuple[int, ...], str] | None = None) -> Source:
    """A mesh whose groups come from its cells' tags.

    `names` has the name of each pair of a tag and a dimension. Any other tag is called by its number.
    """
    points = np.asarray(points, dtype=float).reshape(len(points), -1 if len(points) else 3)
    source = Source(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))), [], outer_only={_UNMARKED})
    for cells in blocks:
        if cells.kind in _POINTS or not len(cells.nodes):
            continue
        block = vtk_block(cells.kind, cells.nodes, {})
        if arrays := _tag_arrays(cells.data):
            tags = cells.data[arrays[0]].ravel().astype(np.int64)
            for tag in np.unique(tags).tolist():
                block.groups[(names or {}).get((tag, block.dim), str(tag))] = np.flatnonzero(tags == tag)
        if len(arrays) > 1 and arrays[0].lower() not in _TAGS:
            doubt = (
                f'its groups are taken from the cell data "{arrays[0]}", and not from {", ".join(arrays[1:])}; '
                'to choose other data, call them "tags"'
            )
            source.remarks.warnings += [doubt] * (doubt not in source.remarks.warnings)
        source.blocks.append(block)
    return source


def _tag_arrays(data: dict[str, NDArray[Any]]) -> list[str]:
    """The data that could be tags, the likeliest first. Some converters save them as floating-point numbers."""
    whole = [
        name
        for name, values in data.items()
        if name.lower() not in _NOT_TAGS
        and values.size == len(values)
        and (values.dtype.kind in "iu" or (values.dtype.kind == "f" and _whole_numbers(values)))
    ]
    return sorted(whole, key=lambda name: (name.lower() not in _TAGS, data[name].dtype.kind == "f"))


def _whole_numbers(values: NDArray[Any]) -> bool:
    return bool(((np.abs(values) < 2**31) & (values == np.round(values))).all())
