"""Warnings that a mesh may not mean what its case takes it for."""

from __future__ import annotations

import numpy as np

from femflow.case import Case
from femflow.case.conversion import conversion
from femflow.case.geometry import Mesh
from femflow.geometry.imported import quality
from femflow.geometry.imported.file_mesh import FileMesh
from femflow.geometry.imported.naming import Names


def doubts(mesh: FileMesh, names: Names, case: Case, geometry: Mesh, halved: bool) -> list[str]:
    """Warnings about a mesh and its case. `halved` says that femflow will refine this mesh without its geometry."""
    return [
        *_unnamed_solids(mesh, names),
        *mesh.remarks.warnings,
        *_scaled_twice(mesh, geometry),
        *_other_unit(mesh, geometry),
        *_thin_walls(names, case),
        *_open_faces(mesh, names),
        *_faceted(mesh, names, case, halved),
    ]


def _unnamed_solids(mesh: FileMesh, names: Names) -> list[str]:
    return [
        f"the region {name} is solved as fluid; if it is a solid, add [solid.{name}] with its conductivity"
        for name, cells in mesh.regions.items()
        if ("solid" in name.casefold() or name in mesh.remarks.solids)
        and len(cells) < len(mesh.cells)
        and names.cell_marks[cells].max() < 0
    ]


def _scaled_twice(mesh: FileMesh, geometry: Mesh) -> list[str]:
    factor = mesh.remarks.scaling_factor
    if factor == 1 or geometry.scale == 1:
        return []
    return [
        f'the script\'s Mesh.ScalingFactor = {factor:g} is applied before geometry.unit = "{geometry.unit}", so the '
        f'mesh is {mesh.size * geometry.scale:.4g} m long; if that factor already gives metres, write unit = "m"'
    ]


def _other_unit(mesh: FileMesh, geometry: Mesh) -> list[str]:
    unit = mesh.remarks.unit
    if unit is None or np.isclose(conversion(unit, "m")[0], geometry.scale, atol=0):
        return []
    return [
        f'the file is in {unit}, but geometry.unit = "{geometry.unit}" is used, so the mesh is '
        f"{mesh.size * geometry.scale:.4g} m long"
    ]


def _thin_walls(names: Names, case: Case) -> list[str]:
    return [
        f"{case.keyed_conditions[name][0]} has fluid on both sides, and is a thin wall: no flow and no heat cross it, "
        "and its condition acts on each of its two faces. For a plate that conducts, draw a solid with its thickness"
        for name in names.thin_walls
    ]


def _open_faces(mesh: FileMesh, names: Names) -> list[str]:
    in_fluid = ~mesh.outer & (names.cell_marks[mesh.neighbours] < 0).all(axis=1)
    open_by_type = {name for name, kind in mesh.remarks.types.items() if kind.role == "interior"}
    return [
        f"{name} lies inside the fluid and has no condition, so the flow passes through it; if it is a baffle, "
        f'add [boundary.{name}] with type = "wall"'
        for name, facets in mesh.surfaces.items()
        if in_fluid[facets].any() and name not in open_by_type
    ]


def _faceted(mesh: FileMesh, names: Names, case: Case, halved: bool) -> list[str]:
    fluid = names.cell_marks[mesh.neighbours] < 0
    angle = quality.facet_angle(mesh, np.flatnonzero(mesh.outer | (fluid[:, 0] != fluid[:, 1])))
    # A polygon whose sides turn by θ has the share θ²/6 less area than its circle. Poiseuille's drop goes as 1/area².
    lack = angle**2 / 6
    if 2 * lack <= (0 if halved else case.tolerance):
        return []
    remedy = "give a second-order mesh, or a .geo file without Mesh.ElementOrder = 1"
    return [
        f"the {'errors' if halved else 'results'} are for the mesh's own shape, whose flat facets meet at about "
        f"{np.degrees(angle):.2g}°. If they stand for a curved wall, a round section lacks {100 * lack:.2g} % of its "
        f"area and its pressure drop is off by twice that{', which refinement cannot see' if halved else ''}; "
        f"{'put more cells round the wall' if case.physics.k_epsilon else remedy}"
    ]
