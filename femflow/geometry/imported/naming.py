"""Give each cell its material and each facet its condition, by the names in the case."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from femflow.arrays import Mask
from femflow.case import Boundary, Case
from femflow.case.conditions import THERMAL_KEYS
from femflow.case.geometry import Mesh
from femflow.case.table import suggestion
from femflow.errors import InputError
from femflow.geometry.imported.contact import JOIN, back_to_back, pieces, require_contact
from femflow.geometry.imported.file_mesh import ROUND_OFF, FileMesh
from femflow.geometry.imported.source import Rows
from femflow.geometry.imported.thin_walls import slit
from femflow.geometry.outline import INTERFACE

#: The part of the axis that the case does not name.
AXIS = "(axis)"
#: The faces between the fluid and the solids that the case does not name.


@dataclass
class Names:
    """Each mark is a place in the list beside it, or −1."""

    solids: list[str]
    cell_marks: Rows
    #: The outer boundaries, and then the faces between the fluid and a solid.
    boundaries: list[str]
    interfaces: list[str]
    facet_marks: Rows
    #: The boundaries along which the mesh has been slit.
    thin_walls: list[str]
    #: For each cell of a body of fluid without an outlet, that body's number from 0; and −1 for the other cells.
    enclosures: Rows
    #: The cells of each of `porous.regions`.
    regions: dict[str, Rows]


def assign(mesh: FileMesh, case: Case, geometry: Mesh) -> tuple[FileMesh, Names]:
    """The mesh as the case means it, slit along its thin walls; and the marks of its cells and facets."""
    revolved = geometry.axisymmetric
    if geometry.unnamed_boundary:
        mesh = _with_unnamed(mesh, case, geometry.unnamed_boundary, revolved)
    if not mesh.surfaces:
        found = f"only the regions {_listed(mesh.regions)}" if mesh.regions else "no physical groups"
        kind = "Curve" if mesh.cells.dim == 2 else "Surface"
        raise InputError(
            f'it has {found}, so no boundary has a name; name each, as in Physical {kind}("inlet"), '
            "or give the XDMF file with their tags as geometry.facet_file"
        )
    if thin := _thin_walls(mesh, case):
        mesh = slit(mesh, np.logical_or.reduce(list(thin.values())))
    cell_marks = _solids(mesh, case)
    solid = cell_marks[mesh.neighbours] >= 0
    require_contact(mesh, list(case.solid), cell_marks)
    conditions = case.keyed_conditions
    facets = {name: _facets(mesh, name, *keyed, solid) for name, keyed in conditions.items()}
    boundaries = [name for name in facets if mesh.outer[facets[name]].any()]
    interfaces = [name for name in facets if name not in boundaries]
    marks = np.full(len(mesh.outer), -1)
    for number, name in enumerate(names := boundaries + interfaces):
        if (earlier := marks[facets[name]].max()) >= 0:
            raise InputError(
                f"{conditions[names[earlier]][0]} and {conditions[name][0]} share facets; keep one condition for each"
            )
        marks[facets[name]] = number
    if revolved and len(axis := _axis(mesh, marks, [conditions[name] for name in names])):
        marks[marks >= len(boundaries)] += 1
        marks[axis] = len(boundaries)
        boundaries.append(AXIS)
    if (wet := (solid.sum(axis=1) == 1) & (marks < 0)).any():
        marks[wet] = len(boundaries + interfaces)
        interfaces.append(INTERFACE)
    _require_conditions(mesh, marks)
    enclosures = _enclosures(mesh, case, cell_marks, facets, list(thin))
    regions = _porous_regions(mesh, case, cell_marks)
    return mesh, Names(list(case.solid), cell_marks, boundaries, interfaces, marks, list(thin), enclosures, regions)


def _with_unnamed(mesh: FileMesh, case: Case, name: str, revolved: bool) -> FileMesh:
    """The mesh with the outer facets that are in no group added to this one. The axis needs no name."""
    bare = mesh.outer & ~on_axis(mesh) if revolved else mesh.outer.copy()
    for facets in mesh.surfaces.values():
        bare[facets] = False
    if not bare.any():
        return mesh
    if len(seams := back_to_back(mesh, np.flatnonzero(bare))):
        raise InputError(
            f"two of its regions touch near {mesh.near(seams[0])} without shared faces, and "
            f'geometry.unnamed_boundary = "{name}" would put a boundary between them; {JOIN}. '
            "If a wall is meant there, give it a name"
        )
    name = next(iter(_alike(name, case.conditions())), name)
    group = _look_up(name, "geometry.unnamed_boundary", mesh.surfaces, "") if _alike(name, mesh.surfaces) else name
    bare[mesh.surfaces.get(group, [])] = True
    named = copy.copy(mesh)
    named.surfaces = mesh.surfaces | {group: np.flatnonzero(bare)}
    return named


def _thin_walls(mesh: FileMesh, case: Case) -> dict[str, Mask]:
    """The facets of each wall that have fluid on both sides."""
    in_fluid, found = ~mesh.outer & (_solids(mesh, case)[mesh.neighbours] < 0).all(axis=1), {}
    for name, (key, condition) in case.keyed_conditions.items():
        inside = np.zeros_like(in_fluid)
        inside[mesh.surfaces[_look_up(name, key, mesh.surfaces, "boundary")]] = True
        if not (inside := inside & in_fluid).any():
            continue
        if condition.type != "wall":
            raise InputError(
                f"{key} has fluid on both sides near {mesh.near(inside.argmax())}, where only a thin wall can be; "
                'write type = "wall", end the mesh there, or add a [solid.NAME] for the region behind it '
                f"(the regions are: {_listed(mesh.regions)})"
            )
        if case.physics.k_epsilon:  # the nearest wall node, which wall functions use, could be on either face
            raise InputError(
                f"{key} has fluid on both sides near {mesh.near(inside.argmax())}, and thin walls are not modelled in "
                "turbulent flow; draw the wall with its thickness, as a hole in the fluid or as a [solid.NAME]"
            )
        found[name] = inside
    return found


def _listed(names: Mapping[str, Rows] | list[str]) -> str:
    return ", ".join(names) or "none"


def _alike(name: str, groups: Collection[str]) -> list[str]:
    """An exact match wins over those in another letter case."""
    return [name] if name in groups else [group for group in groups if group.casefold() == name.strip().casefold()]


def _look_up(name: str, key: str, groups: Mapping[str, Rows], kind: str) -> str:
    """The name as the mesh spells it."""
    alike = _alike(name, groups)
    if len(alike) > 1:
        raise InputError(f"{key} could be any of its groups {_listed(alike)}; spell it as one of them")
    if not alike:
        hint = suggestion(name, list(groups)) if groups else "name one in the mesher"
        raise InputError(f"it has no {kind} for {key}; {hint} (it has: {_listed(groups)})")
    return alike[0]


def _solids(mesh: FileMesh, case: Case) -> Rows:
    marks = np.full(len(mesh.cells), -1)
    for number, name in enumerate(case.solid):
        cells = mesh.regions[_look_up(name, f"solid.{name}", mesh.regions, "region")]
        if (earlier := marks[cells].max()) >= 0:
            raise InputError(f"solid.{list(case.solid)[earlier]} and solid.{name} share cells; keep one of the two")
        marks[cells] = number
    if marks.min() >= 0:
        raise InputError("every cell is in a solid, so there is no fluid; remove the fluid's [solid.NAME]")
    return marks


def _porous_regions(mesh: FileMesh, case: Case, cell_marks: Rows) -> dict[str, Rows]:
    regions = {}
    for name in (case.porous and case.porous.regions) or ():
        regions[name] = mesh.regions[_look_up(name, "porous.regions", mesh.regions, "region")]
        if (solid := cell_marks[regions[name]].max()) >= 0:
            raise InputError(f"porous.regions: {name} shares cells with solid.{list(case.solid)[solid]}; keep one")
    return regions


def _facets(mesh: FileMesh, name: str, key: str, condition: Boundary, solid: Mask) -> Rows:
    """A group's outer facets or, if it has none, those between the fluid and a solid."""
    group = _look_up(name, key, mesh.surfaces, "boundary")
    facets = mesh.surfaces[group]
    outer, sides = mesh.outer[facets], solid[facets].sum(axis=1)
    if group in mesh.adrift or not len(facets):
        raise InputError(
            f"the elements of {key} are not all faces of cells; put every region that it bounds in a physical group"
        )
    if condition.type in ("inlet", "outlet") and sides.any():
        raise InputError(f"{key} lies on a solid near {mesh.near(facets[sides > 0][0])}; name that part apart")
    if not outer.all() and (condition.type != "wall" or any(getattr(condition, k) is not None for k in THERMAL_KEYS)):
        raise InputError(
            f"{key} lies inside the mesh near {mesh.near(facets[~outer][0])}, where the heat flow is solved for; "
            'leave only type = "wall" in this table, or heat the solid with heat_source'
        )
    if not outer.any() and not (sides == 1).any():
        raise InputError(f"{key} lies between solids and needs no condition; remove this table")
    return facets[outer] if outer.any() else facets[sides == 1]


def on_axis(mesh: FileMesh) -> Mask:
    """The outer facets on the line y = 0."""
    heights = np.abs(mesh.vertices(np.arange(len(mesh.outer)))[:, :, 1])
    return mesh.outer & (heights.max(axis=1) <= ROUND_OFF * mesh.size)


def _axis(mesh: FileMesh, marks: Rows, conditions: list[tuple[str, Boundary]]) -> Rows:
    """The facets on the axis that have no condition."""
    axis = np.flatnonzero(on_axis(mesh))
    for key, condition in (conditions[mark] for mark in np.unique(marks[axis]) if mark >= 0):
        if condition.type != "symmetry":
            raise InputError(
                f'{key} lies on the axis, which is the line y = 0; write type = "symmetry" for the axis, '
                "and draw the mesh with x along it"
            )
    return axis[marks[axis] < 0]


def _require_conditions(mesh: FileMesh, marks: Rows) -> None:
    bare = mesh.outer & (marks < 0)
    if missing := [name for name, facets in mesh.surfaces.items() if bare[facets].any()]:
        raise InputError(
            f"no condition is given for {_listed(missing)}; add a table such as [boundary.{missing[0]}] with "
            f'type = "wall" (its boundaries are: {_listed(mesh.surfaces)})'
        )
    if bare.any():
        raise InputError(
            f"{bare.sum():,} facets of its boundary are in no group, the first near {mesh.near(bare.argmax())}; put "
            'them in one, write geometry.unnamed_boundary = "wall" if all are walls, or join regions that should '
            f"touch there (its boundaries are: {_listed(mesh.surfaces)}; its regions: {_listed(mesh.regions)})"
        )


def _enclosures(mesh: FileMesh, case: Case, marks: Rows, facets: dict[str, Rows], thin_walls: list[str]) -> Rows:
    """Number the bodies of fluid without an outlet. A laminar one needs none if it has no inlet and heat reaches it."""
    fluid, conditions = marks < 0, case.keyed_conditions
    bodies, joined = pieces(mesh, fluid[mesh.neighbours].all(axis=1)), pieces(mesh, ~mesh.outer)

    def beside(kind: str) -> Mask:
        own = [facets[name] for name, (_, condition) in conditions.items() if condition.type == kind]
        return np.isin(bodies, bodies[mesh.neighbours[np.concatenate([[], *own]).astype(int), 0]])

    drained = beside("outlet")
    main = joined[drained] if drained.any() else joined[fluid][:1]
    needs_outlet = beside("inlet") | ~np.isin(joined, main) | bool(case.physics.k_epsilon and drained.any())
    if (cut_off := fluid & ~drained & needs_outlet).any():
        cell = cut_off.argmax()
        walls = [name for name in thin_walls if (bodies[mesh.neighbours[facets[name], 0]] == bodies[cell]).any()]
        cause = f"{conditions[walls[0]][0]} has fluid on both sides, so it is a thin wall, and " if walls else ""
        raise InputError(
            f"{cause}the fluid near {mesh.near(mesh.facets[cell, 0])} is cut off from the rest and has no "
            f"outlet; join it to the rest, or give it a [solid.NAME] (the regions are: {_listed(mesh.regions)})"
        )
    closed, numbers = fluid & ~drained, np.full(len(marks), -1)
    numbers[closed] = np.unique(bodies[closed], return_inverse=True)[1]
    return numbers
