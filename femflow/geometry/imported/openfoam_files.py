"""Read an OpenFOAM polyMesh. VTK's reader lacks the patches' types, which say what is 2D and what is periodic."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from femflow.errors import InputError
from femflow.files.openfoam_folders import PARTS, mesh_folder, other_meshes, part_of
from femflow.geometry.imported.face_cells import cells_from
from femflow.geometry.imported.openfoam_lists import FoamFile
from femflow.geometry.imported.openfoam_slices import Slice, slice_between_planes, slice_of_wedge
from femflow.geometry.imported.parsing import Damaged, read_as, require_count
from femflow.geometry.imported.source import BoundaryType, Remarks, Rows, Source

_ROLES = {"wall": "wall", "mappedWall": "wall", "symmetry": "symmetry", "symmetryPlane": "symmetry"}
_NOT_CONFORMAL = "non-conformal and periodic patches cannot be used; mesh the parts as one, so that they share faces"
#: By how a patch's type starts. The first that fits counts.
_REFUSED = {
    "processor": "this is one piece of a decomposed mesh; join the pieces with reconstructParMesh -constant",
    **dict.fromkeys(["cyclicAMI", "cyclicACMI", "cyclicPeriodicAMI", "nonConformal", "ggi"], _NOT_CONFORMAL),
    "cyclic": "periodic boundaries cannot be used; make it a patch or a symmetryPlane",
    "overset": "overset meshes cannot be used; mesh the whole domain as one",
}


def read_openfoam(path: Path) -> Source:
    folder, remarks = mesh_folder(path), Remarks(format="OpenFOAM", unit="m")
    if others := other_meshes(path):
        remarks.warnings.append(
            f"constant/polyMesh is read, and not {', '.join(map(str, others))}; to use another, name its folder"
        )
    if unread := sorted(file.name for file in folder.iterdir() if file.name.removesuffix(".gz") not in PARTS):
        remarks.notes.append(f"Left out of the polyMesh: {', '.join(unread)}")
    with read_as("OpenFOAM mesh"):
        return _source(folder, remarks)


def _opened(folder: Path, name: str) -> FoamFile:
    if not (path := part_of(folder, name)):
        raise Damaged(f"it lacks the file {name}")
    return FoamFile(path)


def _source(folder: Path, remarks: Remarks) -> Source:
    entries = _opened(folder, "boundary").named_dictionaries()
    points, faces = _opened(folder, "points").points(), _opened(folder, "faces").faces()
    owner, neighbour = (_opened(folder, name).labels() for name in ("owner", "neighbour"))
    neighbour = neighbour[neighbour != -1]  # early versions list the boundary's faces too
    require_count(len(owner), len(faces), "faces, each with an entry in the file owner")
    patches = _patches(entries, len(neighbour), len(faces), remarks)
    regions = _zones(folder, "cell", int(max(owner.max(), neighbour.max(initial=0))) + 1)
    zones = {name: rows for name, rows in _zones(folder, "face", len(faces)).items() if name not in patches}
    inner = {name: rows[rows < len(neighbour)] for name, rows in zones.items()}
    remarks.types |= dict.fromkeys(inner, BoundaryType("faceZone", "interior"))
    sides = np.concatenate([np.arange(len(owner)), np.arange(len(neighbour))])
    cells = cells_from(points, faces, sides, np.concatenate([owner, neighbour]), regions)
    empty, wedges = ([rows for name, rows in patches.items() if entries[name]["type"] == t] for t in ("empty", "wedge"))
    if not (empty or wedges):
        return Source(points, cells + faces.blocks(patches | inner), remarks=remarks)
    # The patches on the two sides of the one layer of cells go, and so does a wedge's empty patch on its axis.
    kept = {name: rows for name, rows in patches.items() if entries[name]["type"] not in ("empty", "wedge")}
    layer: Slice = slice_of_wedge(points, faces, wedges) if wedges else slice_between_planes(points, faces, empty)
    remarks.axisymmetric_type = "wedge" if wedges else None
    remarks.notes.append(f"{layer.description}, without {', '.join(name for name in patches if name not in kept)}")
    count = sum(len(block.nodes) for block in cells)
    return Source(layer.points, layer.blocks(faces, owner, count, regions, kept | inner), remarks=remarks)


def _patches(entries: dict[str, dict[str, Any]], start: int, end: int, remarks: Remarks) -> dict[str, Rows]:
    """The faces of each patch that has any. The patches follow each other, after the inner faces."""
    patches = {}
    for name, entry in entries.items():
        if not {"type", "nFaces", "startFace"} <= entry.keys():
            raise Damaged(f"the patch {name} lacks its type, nFaces or startFace")
        kind, count = str(entry["type"]), int(entry["nFaces"])
        if not count:
            remarks.notes.append(f"The patch {name} has no faces")
            continue
        if remedy := next((remedy for word, remedy in _REFUSED.items() if kind.startswith(word)), None):
            raise InputError(f"its patch {name} is of the type {kind}: {remedy}")
        if int(entry["startFace"]) != start or not 0 < count <= end - start:
            raise Damaged(f"nFaces and startFace of the patch {name} do not fit its {end:,} faces")
        patches[name], start = np.arange(start, start + count), start + count
        remarks.types[name] = BoundaryType(kind, _ROLES.get(kind))
    if start != end:
        raise Damaged(f"{end - start:,} faces have no neighbour and are in no patch")
    return patches


def _zones(folder: Path, thing: str, count: int) -> dict[str, Rows]:
    if not part_of(folder, f"{thing}Zones"):
        return {}
    entries = _opened(folder, f"{thing}Zones").named_dictionaries()
    zones = {name: np.asarray(entry[f"{thing}Labels"], dtype=np.int64) for name, entry in entries.items()}
    for name, rows in zones.items():
        if ((rows < 0) | (rows >= count)).any():
            raise Damaged(f"the {thing}Zone {name} names a {thing} that the mesh does not have")
    return zones
