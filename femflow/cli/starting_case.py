"""The case that `femflow mesh` prints for a mesh, so that a user has one to start from."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from femflow.arrays import Mask
from femflow.case import Solver
from femflow.case.conversion import conversion
from femflow.geometry.imported.file_mesh import ROUND_OFF, FileMesh
from femflow.geometry.imported.naming import on_axis
from femflow.geometry.imported.source import BoundaryType, Rows

#: What a name suggests. The first that fits counts, so `inlet_wall` is a wall.
_NAMES = {
    "wall": r"wall|baffle",
    "inlet": r"inlet|inflow|intake|entrance|entry|supply|(?<![a-z])in(?![a-z])",
    "outlet": r"outlet|outflow|exit|exhaust|(?<![a-z])out(?![a-z])",
    "axis": r"axis",
    "symmetry": r"symm|(?<![a-z])sym|cent(re|er).?line",
}
_OPENINGS = ("inlet", "outlet")
#: Low enough for a steady flow on a coarse mesh.
_REYNOLDS, _KINEMATIC_VISCOSITY = 20, 1e-6
#: A mesh whose numbers are larger than this is more likely to be in millimetres than in metres.
_LARGEST_IN_METRES = 10


@dataclass
class _Boundary:
    name: str
    facets: Rows
    size: float
    #: None until something suggests one.
    role: str | None
    reason: str


def starting_case(mesh: FileMesh, path: Path, found: dict[str, Any], given: Mapping[str, float]) -> str:
    """A slow flow of water through the mesh, in TOML. Its comments say what is a guess.

    `found` is the mesh's survey, and `given` has the parameters that were set for it.
    """
    unit = mesh.remarks.unit or ("mm" if mesh.size > _LARGEST_IN_METRES else "m")
    solids = _solids(mesh)
    solid = np.zeros(len(mesh.cells), dtype=bool)
    for name in solids:
        solid[mesh.regions[name]] = True
    sizes = {group["name"]: group["size"] for group in found["groups"] if group["kind"] != "region"}
    boundaries, omitted = _boundaries(mesh, sizes, solid)
    revolved = bool(mesh.remarks.axisymmetric_type) or any(one.role == "axis" for one in boundaries)
    _complete_the_flow(mesh, boundaries, solid)
    bare = mesh.outer & ~on_axis(mesh) if revolved else mesh.outer.copy()
    for facets in mesh.surfaces.values():
        bare[facets] = False
    lines = ["[geometry]", 'kind = "mesh"', f"file = {_quoted(str(path))}"]
    lines += [f'unit = "{unit}"  # {"as the file says" if mesh.remarks.unit else "a guess: the file gives no unit"}']
    if revolved:
        lines += [f"axisymmetric = true{'' if mesh.remarks.axisymmetric_type else '  # as it has an axis at y = 0'}"]
    if bare.any():
        lines += ['unnamed_boundary = "wall"  # a guess, for the facets in no group']
    if found["parameters"]:
        lines += ["", "[geometry.parameters]"]
        lines += [
            f"{'' if name in given else '# '}{name} = {value:.12g}" for name, value in found["parameters"].items()
        ]
    lines += ["", "[fluid]", 'base = "water"']
    lines += _tables(mesh, boundaries, conversion(unit, "m")[0], revolved)
    lines += ["", *omitted] if omitted else []
    for name, reason in solids.items():
        lines += ["", f"[solid.{_key(name)}]  # {reason}", "conductivity = 200"]
    if found["unknowns"] > Solver().max_unknowns:
        lines += ["", "[solver]", f"max_unknowns = {2 * found['unknowns']}"]
    return "\n".join(lines) + "\n"


def _solids(mesh: FileMesh) -> dict[str, str]:
    """The regions that seem to be solid, each with the reason. They overlap nowhere, and leave some fluid.

    A region with an opening is fluid whatever the file says, as a mesher may call every body solid.
    """
    found, taken = {}, np.zeros(len(mesh.cells), dtype=bool)
    openings = [own for name, own in mesh.surfaces.items() if mesh.remarks.types.get(name, ("", ""))[1] in _OPENINGS]
    for name, cells in mesh.regions.items():
        if any(np.isin(mesh.neighbours[facets], cells).any() for facets in openings):
            continue
        typed = name in mesh.remarks.solids
        if (typed or "solid" in name.casefold()) and not taken[cells].any() and len(cells) < np.count_nonzero(~taken):
            found[name], taken[cells] = "solid in the file" if typed else "guessed from its name", True
    return found


def _boundaries(mesh: FileMesh, sizes: dict[str, float], solid: Mask) -> tuple[list[_Boundary], list[str]]:
    """The groups that get a table, and a comment on each of the others. Of two that overlap, the smaller gets it."""
    chosen, omitted, taken = {}, [], np.zeros(len(mesh.outer), dtype=bool)
    axis = on_axis(mesh) & (mesh.cells.dim == 2) & (mesh.box[0, 1] >= -ROUND_OFF * mesh.size)
    for name, facets in sorted(mesh.surfaces.items(), key=lambda group: len(group[1])):
        role, reason = _role(name, mesh.remarks.types.get(name))
        outer, solids = mesh.outer[facets], solid[mesh.neighbours[facets]]
        if taken[facets].any() or name in mesh.adrift:
            omitted.append(f"# {_key(name)} has no table: it overlaps another boundary, or is not on the cells")
        elif not outer.any() and (role != "wall" or solids.all()):
            omitted.append(f"# {_key(name)} is inside the mesh, and needs no table")
        else:
            if role == "axis" and not axis[facets].all():
                role = "symmetry"
            if not outer.all() or (role in _OPENINGS and solids.any()):
                role, reason = "wall", reason if role == "wall" else "as it is inside the mesh or on a solid"
            chosen[name], taken[facets] = _Boundary(name, facets, sizes[name], role, reason), True
    return [chosen[name] for name in mesh.surfaces if name in chosen], omitted


def _role(name: str, stated: BoundaryType | None) -> tuple[str | None, str]:
    if stated and stated.role:
        return stated.role, f"{stated.word} in the file"
    role = next((role for role, pattern in _NAMES.items() if re.search(pattern, name.casefold())), None)
    return role, "guessed from its name" if role else "a guess: nothing says what it is"


def _complete_the_flow(mesh: FileMesh, boundaries: list[_Boundary], solid: Mask) -> None:
    """Give an inlet an outlet and an outlet an inlet, if a boundary is free for it. What is still open is a wall."""
    roles = {one.role for one in boundaries}
    if len(missing := {"inlet", "outlet"} - roles) == 1:
        free = [one for one in boundaries if one.role is None and not solid[mesh.neighbours[one.facets]].any()]
        if free:
            min(free, key=lambda one: one.size).role = missing.pop()
        for one in boundaries if "outlet" in missing else ():
            if one.role == "inlet":
                one.role, one.reason = "wall", "an inlet needs an outlet, and nothing suggests one"
    for one in boundaries:
        one.role = one.role or "wall"


def _tables(mesh: FileMesh, boundaries: list[_Boundary], scale: float, revolved: bool) -> list[str]:
    widths = [one.size ** (1 / (mesh.cells.dim - 1)) * (1 + revolved) for one in boundaries if one.role == "inlet"]
    lines, heated = [], 0
    for one in boundaries:
        lines += ["", f"[boundary.{_key(one.name)}]"]
        lines += [f'type = "{"symmetry" if one.role == "axis" else one.role}"  # {one.reason}']
        if one.role == "inlet":
            velocity = _REYNOLDS * _KINEMATIC_VISCOSITY / (max(*widths, ROUND_OFF * mesh.size) * scale)
            lines += [f'velocity = "{velocity:.1g} m/s"', 'temperature = "20 degC"']
        elif one.role == "wall" and mesh.outer[one.facets].all():
            # Without a flow, heat passes from the first wall to the others.
            lines += [f'temperature = "{30 if widths or not heated else 20} degC"']
            heated += 1
    return lines


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    letters = (json.dumps(c, ensure_ascii=False)[1:-1] if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
    return f'"{"".join(letters)}"'
