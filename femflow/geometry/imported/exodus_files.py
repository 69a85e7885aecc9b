"""Read an Exodus II mesh, through SciPy's netCDF reader or HDF5. meshio's reader drops the side sets."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femflow.errors import InputError
from femflow.files.text import read_bytes
from femflow.geometry.imported.face_cells import polyhedra
from femflow.geometry.imported.hdf5_files import SIGNATURE, read_hdf5
from femflow.geometry.imported.parsing import Damaged, Labels, add_to, in_space, name_from, read_as
from femflow.geometry.imported.source import LIMIT_MB, Block, Remarks, Rows, Source
from femflow.geometry.imported.vtk_cells import vtk_block

#: By the first three letters of an element's type.
_KINDS = {"TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra", "PYR": "pyramid", "WED": "wedge"}
_KINDS |= {"HEX": "hexahedron", "BAR": "line", "BEA": "line", "TRU": "line", "EDG": "line"}
#: The numbers of nodes that are used. Any further ones, as in TRI7 or TETRA14, are in the middle of faces or cells.
_COUNTS = {"line": (2, 3), "triangle": (3, 6), "quad": (4, 8, 9), "tetra": (4, 10), "pyramid": (5, 13)}
_COUNTS |= {"wedge": (6, 15), "hexahedron": (8, 20, 27)}
#: The nodes in VTK's order, where Exodus has another: it lists the upright edges before those of the top.
_ORDERS = {
    "wedge": [*range(9), 12, 13, 14, 9, 10, 11],
    "hexahedron": [*range(12), *range(16, 20), *range(12, 16), 23, 24, 25, 26, 21, 22, 20],
}
#: The vertices of each side, in the order in which side sets count them.
_SIDES = {
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "013 123 032 021",
    "pyramid": "014 124 234 043 0321",
    "wedge": "0143 1254 0352 021 345",
    "hexahedron": "0154 1265 2376 0473 0321 4567",
}
_FACES = {2: "line", 3: "triangle", 4: "quad"}
_RESULTS = r"vals_.*"


@dataclass
class _Variable:
    data: np.ndarray
    element_type: str = ""


type _File = dict[str, _Variable]


def read_exodus(path: Path) -> Source:
    content = read_bytes(path, LIMIT_MB, unzip=True)
    with read_as("Exodus file"):
        file = _from_hdf5(content) if content.startswith(SIGNATURE) else _from_classic(content)
        if "coord" in file:
            points = file["coord"].data.T
        elif "coordx" in file:
            points = np.column_stack([file[name].data for name in ("coordx", "coordy", "coordz") if name in file])
        else:
            raise Damaged("it has no coordinates")
        source = Source(in_space(points), [], remarks=Remarks(format="Exodus"))
        _add_elements(source, file, points.shape[1])
        for number, name in _named(file, "ns", "nodeset"):
            if nodes := file.get(f"node_ns{number}"):
                add_to(source.node_groups, name, Labels(np.arange(1, len(points) + 1), "node").rows(nodes.data))
        if any(re.fullmatch(rf"{_RESULTS}|(ed|fa|es|fs|els)_prop1", name) for name in file):
            source.remarks.notes.append("Results, and blocks and sets of edges, faces or elements, are left out")
        return source


def _from_hdf5(content: bytes) -> _File:
    found = read_hdf5(content, _RESULTS)["members"]
    return {
        name: _Variable(np.asarray(item.get("data", [])), item.get("elem_type", "")) for name, item in found.items()
    }


def _from_classic(content: bytes) -> _File:
    from scipy.io import netcdf_file

    if content.startswith(b"CDF\x05"):
        raise InputError("it is in netCDF's CDF-5 format, which cannot be read; convert it with nccopy -k nc4")
    if not content.startswith(b"CDF"):
        raise Damaged("it does not start like a netCDF file")
    try:
        with netcdf_file(io.BytesIO(content)) as file:
            variables = file.variables.items()
            return {name: _Variable(v.data, name_from(getattr(v, "elem_type", b""))) for name, v in variables}
    except Exception as error:  # SciPy passes on whatever its parser meets
        raise Damaged("its netCDF header does not fit its data") from error


def _named(file: _File, prefix: str, word: str) -> list[tuple[int, str]]:
    """The place, from 1, and the name of each block or set. One without a name goes by its number, as `sideset_3`."""
    numbers = file[f"{prefix}_prop1"].data.tolist() if f"{prefix}_prop1" in file else []
    names = [name_from(row.tobytes()) for row in file[f"{prefix}_names"].data] if f"{prefix}_names" in file else []
    names += [""] * (len(numbers) - len(names))
    return [(place + 1, names[place] or f"{word}_{number}") for place, number in enumerate(numbers)]


def _add_elements(source: Source, file: _File, dim: int) -> None:
    """Elements are numbered through the blocks from 1, and a side set lists elements with one side of each."""
    sets = {
        place: (name, file[f"elem_ss{place}"].data.astype(np.int64), file[f"side_ss{place}"].data.astype(np.int64))
        for place, name in _named(file, "ss", "sideset")
        if f"elem_ss{place}" in file
    }
    if any(name.startswith(("ebepecnt", "facconn")) for name in file):
        raise polyhedra("it has NSIDED or NFACED elements")
    first = 1
    for place, name in _named(file, "eb", "block"):
        if not (variable := file.get(f"connect{place}")):
            source.remarks.notes.append(f"The block {name} is empty")
            continue
        form, nodes = variable.element_type.upper(), variable.data.astype(np.int64) - 1
        if form.startswith(("SPH", "CIR")):
            source.remarks.notes.append(f"The block {name} has only points, and is left out")
        elif form[:3] not in _KINDS:
            raise InputError(f"its block {name} has elements of the type {form!a}, which cannot be read; leave it out")
        else:
            kind = "triangle" if form[:3] == "SHE" and nodes.shape[1] in (3, 6) else _KINDS[form[:3]]
            count = max(count for count in _COUNTS[kind] if count <= nodes.shape[1])
            order = list(_ORDERS.get(kind, range(count)))[:count]
            source.blocks.append(vtk_block(kind, nodes[:, order], {name: np.arange(len(nodes))}))
            shell = "SHE" in form or (kind == "triangle" and dim == 3)
            for label, elements, sides in sets.values():
                own = (elements >= first) & (elements < first + len(nodes))
                source.blocks += _sides(kind, nodes[elements[own] - first], sides[own], label, shell)
        first += len(nodes)
    for name, elements, _ in sets.values():
        if ((elements < 1) | (elements >= first)).any():
            raise Damaged(f"the side set {name} names an element that the file does not have")


def _sides(kind: str, nodes: Rows, sides: Rows, name: str, shell: bool) -> list[Block]:
    """A shell counts its two faces before its edges."""
    table = [list(map(int, side)) for side in _SIDES.get(kind, "01 01").split()]
    if shell and sides.max(initial=0) > 2:
        table = [list(range(len(table)))] * 2 + table
    elif shell:
        table = [list(range(len(table)))] * 2
    if ((sides < 1) | (sides > len(table))).any():
        raise Damaged(f"the side set {name} names a side that a {kind} does not have")
    faces = (nodes[sides == number][:, side] for number, side in enumerate(table, 1))
    return [vtk_block(_FACES[own.shape[1]], own, {name: np.arange(len(own))}) for own in faces if len(own)]
