"""Read Gmsh's meshes, and mesh its scripts."""

from __future__ import annotations

import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from femflow.arrays import Array
from femflow.errors import InputError
from femflow.files.text import read_bytes
from femflow.geometry.imported import gmsh_process
from femflow.geometry.imported.gmsh_copies import Copies
from femflow.geometry.imported.gmsh_parameters import ScriptParameters
from femflow.geometry.imported.source import Block, Remarks, Source

_SHAPES = {"line": "interval"} | {
    name: name for name in ("triangle", "quadrilateral", "tetrahedron", "hexahedron", "prism", "pyramid")
}


class TooLarge(Exception):
    """The script's mesh would have more cells than are allowed."""


def read_gmsh(
    path: Path, order: int, refinements: int, most_cells: int, parameters: Mapping[str, float] | None = None
) -> Source:
    """Read a Gmsh mesh, or mesh a script. `order` is for a script that sets none, and only a script is refined here."""
    with tempfile.TemporaryDirectory(prefix="femflow") as folder:
        copies, answer = Copies(Path(folder)), Path(folder) / "answer"
        copy = copies.of_given(path)
        script = ScriptParameters(copy, copies) if copy.suffix == ".geo" else None
        if script and parameters:
            script.write(parameters)
        arguments = [gmsh_process.__file__, copy, answer, order, refinements, most_cells]
        command = [sys.executable, "-P", *map(str, arguments)]
        status = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True).returncode
        if status == gmsh_process.TOO_LARGE:
            raise TooLarge
        if not answer.exists():
            raise InputError(f"Gmsh stopped on this file with status {status}; open it in Gmsh and save it again")
        content = pickle.loads(answer.read_bytes())
    if "library" in content:
        raise InputError(
            f"Gmsh cannot load a system library ({content['library']}). On Debian or Ubuntu run: "
            "apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
        )
    if "partial" in content:
        raise InputError("it holds only some of the mesh's partitions; save it with Mesh.PartitionSplitMeshFiles = 0")
    if "error" in content:
        raise InputError(f"Gmsh says: {copies.in_users_terms(content['error'])}; open the file in Gmsh and mend it")
    source = _source(content)
    source.remarks.warnings += _unread_options(path)
    if script:
        source.remarks.parameters = script.values(parameters or {}, content["numbers"])
    return source


def _unread_options(path: Path) -> list[str]:
    """Gmsh's window saves a script's options as NAME.geo.opt, and applies them when it opens the script."""
    options = path.with_name(f"{path.name}.opt")
    if not path.suffix.lower().startswith(".geo") or not options.is_file():
        return []
    if not (names := re.findall(rb"^\s*(Mesh\.\w+)\s*=", read_bytes(options), re.MULTILINE)):
        return []
    return [
        f"{options.name} is not read, though Gmsh would apply its {b', '.join(names[:5]).decode()}; "
        f"move what matters into {path.name}, and remove that file"
    ]


def _source(content: dict[str, Any]) -> Source:
    order = np.argsort(content["tags"])
    tags, blocks = content["tags"][order], []
    for found in content["blocks"]:
        if found["shape"] not in _SHAPES:
            raise InputError(f"{found['shape']} elements cannot be read; mesh with Gmsh's ordinary ones")
        shape, nodes = _SHAPES[found["shape"]], np.searchsorted(tags, found["nodes"])
        groups = dict.fromkeys(found["names"], np.arange(len(nodes)))
        blocks.append(Block(shape, _on_unit_cell(shape, found["reference"]), nodes, groups))
    if not (factor := content["scaling_factor"]):
        raise InputError("Mesh.ScalingFactor = 0 leaves nothing of the mesh; remove it")
    return Source(factor * content["points"][order], blocks, remarks=Remarks(scaling_factor=factor))


def _on_unit_cell(shape: str, reference: Array) -> Array:
    """Gmsh's reference cells reach from −1 to 1 along the sides that are not a simplex's."""
    if shape == "pyramid":
        return np.column_stack([(reference[:, :2] + 1 - reference[:, 2:]) / 2, reference[:, 2]])
    return np.where(reference.min(axis=0) < -0.5, (reference + 1) / 2, reference)
