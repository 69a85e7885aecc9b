"""From a file's name to its mesh."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from femflow.case.geometry import SCRIPTS
from femflow.errors import InputError
from femflow.files.openfoam_folders import is_openfoam
from femflow.geometry.imported.abaqus_files import read_abaqus
from femflow.geometry.imported.cgns_files import read_cgns
from femflow.geometry.imported.curving import bent_with_walls
from femflow.geometry.imported.exodus_files import read_exodus
from femflow.geometry.imported.facet_files import add_facets
from femflow.geometry.imported.file_mesh import FileMesh, unify
from femflow.geometry.imported.fluent_files import cff_refusal, is_fluent_file, read_fluent
from femflow.geometry.imported.gmsh_files import TooLarge, read_gmsh
from femflow.geometry.imported.med_files import read_med
from femflow.geometry.imported.meshio_files import FORMATS, read_meshio
from femflow.geometry.imported.openfoam_files import read_openfoam
from femflow.geometry.imported.quality import tangled
from femflow.geometry.imported.source import Source
from femflow.geometry.imported.su2_files import read_su2
from femflow.geometry.imported.unv_files import read_unv

type _Reader = Callable[[Path], Source]

#: The readers that take gzipped files too.
_UNZIPPING: dict[str, _Reader] = {".cas": read_fluent, ".su2": read_su2, ".unv": read_unv, ".cgns": read_cgns}
_UNZIPPING |= dict.fromkeys([".e", ".exo", ".ex2", ".exii", ".g", ".gen"], read_exodus)
_READERS = _UNZIPPING | {".inp": read_abaqus, ".med": read_med} | dict.fromkeys(FORMATS, read_meshio)
_GMSH = (".msh", ".msh2", ".msh4", *SCRIPTS)


@contextmanager
def about(path: Path, subject: str) -> Iterator[None]:
    """Put the file's name in front of every complaint, once."""
    try:
        yield
    except InputError as error:
        problem = str(error).removeprefix(f"{path.resolve()}: ").removeprefix(f"{path}: ")
        raise InputError(f"{subject}: {problem}") from None


def is_script(path: Path) -> bool:
    return path.suffix.lower() in SCRIPTS


def read_mesh(
    path: Path,
    most_cells: int,
    refinements: int = 0,
    curved: bool = True,
    facet_file: Path | None = None,
    parameters: Mapping[str, float] | None = None,
) -> FileMesh:
    """A script is meshed with curved cells if `curved`, unless it says otherwise or they would tangle.

    The refinements count towards the limit, but only a script's are made here, where they follow its geometry.
    `FileMesh.refinements` says how many were. A negative number asks a script for larger cells.
    """
    reader = _reader_for(path)
    try:
        if is_script(path) and not facet_file:
            mesh = _meshed(path, most_cells, refinements, curved, parameters)
        else:
            source = reader(path) if reader else read_gmsh(path, 1, 0, most_cells)
            mesh = unify(source)
            add_facets(mesh, source, path, facet_file)
        if len(mesh.cells) * 2 ** (mesh.cells.dim * (refinements - mesh.refinements)) > most_cells:
            raise TooLarge
    except TooLarge:
        raise InputError(
            f"{'refined, it would have' if refinements else 'it has'} more than {most_cells:,} cells, and so more "
            "unknowns than solver.max_unknowns allows; raise that limit, or mesh more coarsely"
        ) from None
    return mesh


def _reader_for(path: Path) -> _Reader | None:
    """None for Gmsh's own files."""
    name = path.name.lower()
    suffix, zipped = Path(name.removesuffix(".gz")).suffix, name.endswith(".gz")
    if is_openfoam(path):
        return read_openfoam
    if name.endswith((".cas.h5", ".msh.h5")):
        raise cff_refusal()
    if suffix == ".msh" and is_fluent_file(path):
        return read_fluent
    if suffix not in (*_GMSH, *_READERS):
        if not path.exists() and not suffix:
            raise InputError("there is no such file or folder; check the name")
        raise InputError(
            f"this kind of file cannot be read; give one of {', '.join([*_GMSH, *_READERS])}, or an OpenFOAM folder"
        )
    if zipped and suffix not in _UNZIPPING:
        raise InputError(f"a gzipped {suffix} file of this kind cannot be read; unpack it with gunzip")
    return _READERS.get(suffix)


def _meshed(
    path: Path, most_cells: int, refinements: int, curved: bool, parameters: Mapping[str, float] | None
) -> FileMesh:
    """The script's mesh after as many of the refinements as Gmsh can make without tangling it.

    Gmsh moves each new vertex of a wall onto the geometry, through any thin cells that lie there. Halving the curved
    cells of a coarser mesh follows the geometry almost as well, and cannot tangle them.
    """
    for count in range(refinements, 0, -1):
        with suppress(InputError):  # a fault of the script's own shows below
            mesh = unify(read_gmsh(path, 1 + (curved or count < refinements), count, most_cells, parameters))
            if _untangle(mesh):
                mesh.refinements = count
                return mesh
    mesh = unify(read_gmsh(path, 1 + (curved or refinements > 0), min(refinements, 0), most_cells, parameters))
    mesh.refinements = min(refinements, 0)
    if not _untangle(mesh):
        mesh.cells = mesh.cells.straightened()
    return mesh


def _untangle(mesh: FileMesh) -> bool:
    """Bend thin cells with their walls where that is needed. Returns whether all cells are sound."""
    if not len(tangled(mesh)):
        return True
    if mesh.cells.degree == 1:
        return False
    mesh.cells = bent_with_walls(mesh)
    return not len(tangled(mesh))
