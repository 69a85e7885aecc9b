"""Read a MED file, as Salome and Gmsh write it. meshio lacks its complete second-order cells."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from femflow.errors import InputError
from femflow.files.text import read_bytes
from femflow.geometry.imported.source import LIMIT_MB, Rows, Source
from femflow.geometry.imported.vtk_cells import vtk_block

_KINDS = {
    **dict.fromkeys(["SE2", "SE3"], "line"),
    **dict.fromkeys(["TR3", "TR6", "TR7"], "triangle"),
    **dict.fromkeys(["QU4", "QU8", "QU9"], "quad"),
    **dict.fromkeys(["TE4", "T10"], "tetra"),
    **dict.fromkeys(["HE8", "H20", "H27"], "hexahedron"),
    **dict.fromkeys(["PE6", "P15", "P18"], "wedge"),
    **dict.fromkeys(["PY5", "P13"], "pyramid"),
}
#: The nodes in VTK's order, where that is not MED's own or its mirror image.
_ORDERS = {"H27": [*range(20), 24, 22, 21, 23, 20, 25, 26], "TR7": [*range(6)]}
_POINTS = ("PO1", "MED_BALL", "MED_PARTICLE")
_NAME_LENGTH = 80


def read_med(path: Path) -> Source:
    import h5py

    read_bytes(path, LIMIT_MB)
    try:
        with h5py.File(path, "r") as file:
            return _source(file)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise InputError(f"femflow cannot read it as MED ({error}); export it again, or as .msh") from None


def _source(file: Any) -> Source:
    name = _only(file["ENS_MAA"], "meshes")
    mesh = file["ENS_MAA"][name]
    if mesh.attrs.get("REP", 0) in (1, 2):
        raise InputError("its coordinates are cylindrical or spherical; export it with Cartesian ones")
    step = mesh if "NOE" in mesh else mesh[_only(mesh, "time steps")]
    families = step["FAS"] if "FAS" in step else file.get(f"FAS/{name}", {})
    points = step["NOE/COO"][()].reshape(int(mesh.attrs["ESP"]), -1).T
    blocks = []
    for code, cells in step["MAI"].items():
        if code in _POINTS:
            continue
        if code not in _KINDS:
            raise InputError(f"MED's cells of the type {code} cannot be read; mesh without polygons and polyhedra")
        nodes = cells["NOD"][()].reshape(-1, int(cells["NOD"].attrs["NBR"])).T - 1
        groups = _groups(cells, families.get("ELEME", {}))
        blocks.append(vtk_block(_KINDS[code], nodes[:, _ORDERS.get(code, slice(None))], groups))
    points = np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1])))
    return Source(points, blocks, _groups(step["NOE"], families.get("NOEUD", {})))


def _only(members: Any, kind: str) -> str:
    if len(members) != 1:
        raise InputError(f"it holds {len(members)} {kind} ({', '.join(members)}); export one alone")
    return next(iter(members))


def _groups(entities: Any, families: Any) -> dict[str, Rows]:
    """Each node or cell is in one family, and each family in any number of groups."""
    if "FAM" not in entities:
        return {}
    numbers: dict[str, list[int]] = {}
    for family in families.values():
        letters = family["GRO/NOM"][()].tobytes() if "GRO" in family else b""
        for start in range(0, len(letters), _NAME_LENGTH):
            name = _text(letters[start : start + _NAME_LENGTH].partition(b"\0")[0]).strip()
            numbers.setdefault(name, []).append(family.attrs["NUM"])
    marks = entities["FAM"][()]
    return {name: np.flatnonzero(np.isin(marks, own)) for name, own in numbers.items()}


def _text(letters: bytes) -> str:
    try:
        return letters.decode()
    except UnicodeDecodeError:
        return letters.decode("latin-1")
