"""Tagged facets that are saved apart from their cells, as FEniCS users do with a pair of XDMF files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from femflow.errors import InputError
from femflow.geometry.imported.file_mesh import ROUND_OFF, FileMesh, surfaces_of
from femflow.geometry.imported.meshio_files import FORMATS, read_meshio
from femflow.geometry.imported.source import Source
from femflow.geometry.imported.xdmf_grids import tagged_dimensions
from femflow.progress import log


def possible_facet_files(path: Path) -> list[Path]:
    """The files that are tried for the facets of an XDMF file that has none: those beside it with tagged facets."""
    if FORMATS.get(path.suffix.lower()) != "xdmf" or len(own := tagged_dimensions(path)) != 1:
        return []
    beside = (other for other in sorted(path.parent.iterdir()) if FORMATS.get(other.suffix.lower()) == "xdmf")
    return [other for other in beside if tagged_dimensions(other).get(max(own) - 1)]


def add_facets(mesh: FileMesh, cells: Source, path: Path, named: Path | None) -> None:
    """Give the mesh in `path` the groups of the `named` file or, if it has none, of the one beside it that fits."""
    if named:
        if named.suffix.lower() not in FORMATS or path.suffix.lower() not in FORMATS:
            raise InputError(f"geometry.facet_file is for a pair of files among {', '.join(FORMATS)}; remove that key")
        try:
            facets = _on_points(read_meshio(named), cells, mesh)
        except InputError as error:
            raise InputError(f'geometry.facet_file = "{named}": {str(error).removeprefix(f"{named}: ")}') from None
        fitting = {named: facets}
    else:
        fitting = {}
        for other in [] if mesh.surfaces else possible_facet_files(path):
            try:
                fitting[other] = _on_points(read_meshio(other), cells, mesh)
            except InputError as error:
                log.debug(f"{other.name} is passed over: {error}")
    if len(fitting) > 1:
        raise InputError(
            f"it has no facets, and those of {' and '.join(other.name for other in fitting)} fit it alike; "
            "name one of them as geometry.facet_file"
        )
    for other, facets in fitting.items():
        log.info(f"The boundaries of {path.name} are read from {other.name}")
        mesh.surfaces = surfaces_of(mesh, facets)[0]
        mesh.remarks.warnings += facets.remarks.warnings


def _on_points(facets: Source, cells: Source, mesh: FileMesh) -> Source:
    """The facets, with the cells' numbers for their nodes. Their own file may number them in another way."""
    from scipy.spatial import KDTree

    facets.blocks = [block for block in facets.blocks if block.dim == mesh.cells.dim - 1 and block.groups]
    if not facets.blocks:
        raise InputError("it has no facets with tags; save them with whole numbers as their cell data")
    if not np.isfinite(facets.points).all() or any(block.nodes.max() >= len(facets.points) for block in facets.blocks):
        raise InputError("its nodes are damaged; export it again")
    if not np.array_equal(facets.points, cells.points):
        used = np.unique(mesh.cells.corners)
        gaps, nearest = KDTree(cells.points[used]).query(facets.points)
        numbers = np.where(gaps <= 10 * ROUND_OFF * np.abs(mesh.box).max(), used[nearest], len(cells.points))
        for block in facets.blocks:
            block.nodes = numbers[block.nodes]
    if surfaces_of(mesh, facets)[1]:
        raise InputError("its facets are not faces of the cells; save both files from the same mesh")
    return facets
