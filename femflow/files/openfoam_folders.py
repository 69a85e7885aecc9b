"""Where the files of an OpenFOAM mesh are."""

from __future__ import annotations

from pathlib import Path

from femflow.errors import InputError

#: The files of a polyMesh that are read. Each may be gzipped.
PARTS = ("points", "faces", "owner", "neighbour", "boundary", "cellZones", "faceZones")


def is_openfoam(path: Path) -> bool:
    """A folder, or the empty file by which ParaView opens the case round it."""
    return path.suffix.lower() in (".foam", ".openfoam") or path.is_dir()


def part_of(folder: Path, name: str) -> Path | None:
    return next((path for path in (folder / name, folder / f"{name}.gz") if path.is_file()), None)


def mesh_folder(path: Path) -> Path:
    """The polyMesh that a path means: itself, or that of the case or the region that it names."""
    if not path.exists():
        raise InputError("there is no such file; check the name and the folder")
    start = path if path.is_dir() else path.parent
    for folder in (start, start / "polyMesh", start / "constant" / "polyMesh"):
        if any(part_of(folder, name) for name in PARTS[:4]):
            return folder
    if regions := sorted(mesh.parent.name for mesh in start.glob("constant/*/polyMesh")):
        raise InputError(
            f"this OpenFOAM case has a mesh for each of its regions ({', '.join(regions)}), and they are not joined; "
            f"give the mesh with cellZones from before splitMeshRegions, or one region, as constant/{regions[0]}"
        )
    if any(start.glob("processor*/constant/polyMesh")):
        raise InputError("this OpenFOAM case is decomposed; join its mesh with reconstructParMesh -constant")
    raise InputError(
        "this folder has no OpenFOAM mesh, which is in constant/polyMesh; run blockMesh or another mesher in it, "
        "or name a mesh file"
    )


def other_meshes(path: Path) -> list[Path]:
    """The meshes of a case's regions and times, where the path names a whole case."""
    start = path if path.is_dir() else path.parent
    found = [*start.glob("constant/*/polyMesh"), *start.glob("[0-9]*/polyMesh")]
    return sorted(mesh.relative_to(start) for mesh in found)
