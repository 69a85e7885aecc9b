"""Which parts of a mesh are joined, and which only touch."""

from __future__ import annotations

import numpy as np

from femflow.arrays import Mask
from femflow.errors import InputError
from femflow.geometry.imported import quality
from femflow.geometry.imported.file_mesh import ROUND_OFF, FileMesh, components
from femflow.geometry.imported.source import Rows

JOIN = (
    "in Gmsh join them with BooleanFragments or Coherence before meshing, or build both on the same curves and surfaces"
)
_UNSHARED = f"so no heat could pass between them. They were meshed apart: {JOIN}"
#: How many of the nearest facets are tried for one that lies on a facet.
_CANDIDATES = 12


def pieces(mesh: FileMesh, facets: Mask) -> Rows:
    """A number for each cell, alike in those that these facets join."""
    first, second = mesh.neighbours[facets].T
    return components(first, second, len(mesh.cells))


def require_contact(mesh: FileMesh, solids: list[str], marks: Rows) -> None:
    """Refuse a solid that shares no faces with the rest. `marks` has each cell's place in `solids`, or −1."""
    if not solids:
        return
    bodies = pieces(mesh, ~mesh.outer)
    if (apart := ~np.isin(bodies, bodies[marks < 0])).any():
        raise InputError(f"solid.{solids[marks[apart][0]]} and the fluid share no faces, {_UNSHARED}")
    outer = np.flatnonzero(mesh.outer)
    centres = np.round(mesh.vertices(outer).mean(axis=1) / (ROUND_OFF * mesh.size)).astype(np.int64)
    order = np.lexsort(centres.T)
    owners = marks[mesh.neighbours[outer[order], 0]]
    twins = np.flatnonzero(~np.diff(centres[order], axis=0).any(axis=1) & (np.diff(owners) != 0))
    if len(twins):
        name, where = solids[owners[twins[0] : twins[0] + 2].max()], mesh.near(outer[order[twins[0]]])
        raise InputError(f"solid.{name} touches its neighbour near {where} without shared faces, {_UNSHARED}")


def back_to_back(mesh: FileMesh, facets: Rows) -> Rows:
    """The outer facets that lie on another, as where two regions were meshed apart."""
    from scipy.spatial import KDTree

    outer = np.flatnonzero(mesh.outer)
    vertices, normals = mesh.vertices(outer), quality.normals(mesh, outer)
    centres, own = vertices.mean(axis=1), np.searchsorted(outer, facets)
    radii = np.linalg.norm(vertices - centres[:, None], axis=2).max(axis=1)
    distances, near = KDTree(centres).query(centres[own], range(1, min(_CANDIDATES, len(outer)) + 1))
    facing = np.einsum("fx,fnx->fn", normals[own], normals[near]) < -0.95
    gaps = np.einsum("fx,fnx->fn", normals[own], centres[near] - centres[own, None])
    # Flat facets on one curved face cut into each other. A facet across the fluid is at least a cell behind.
    cells = mesh.cells.positions[mesh.neighbours[facets, 0]].mean(axis=1)
    depths = np.einsum("fx,fx->f", normals[own], centres[own] - cells)
    touching = (gaps < 10 * ROUND_OFF * mesh.size) & (gaps > -depths[:, None] / 2) & (distances < radii[near])
    return facets[(facing & touching).any(axis=1)]
