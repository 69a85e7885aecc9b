"""Which parts of a mesh are joined, and which only touch."""

from __future__ import annotations

import numpy as np

from femflow.errors import InputError
from femflow.geometry.imported import quality
from femflow.geometry.imported.source import Rows
from femflow.geometry.imported.whole import ROUND_OFF, Mask, Whole, components

JOIN = (
    "in Gmsh join them with BooleanFragments or Coherence before meshing, or build both on the same curves and surfaces"
)
_UNSHARED = f"so no heat could pass between them. They were meshed apart: {JOIN}"
#: How many of the nearest facets are tried for one that lies on a facet.
_CANDIDATES = 12


def pieces(whole: Whole, facets: Mask) -> Rows:
    """A number for each cell, alike in those that these facets join."""
    first, second = whole.neighbours[facets].T
    return components(first, second, len(whole.cells))


def require_contact(whole: Whole, solids: list[str], marks: Rows) -> None:
    """`marks` has each cell's place in `solids`, or −1."""
    if not solids:
        return
    bodies = pieces(whole, ~whole.outer)
    if (apart := ~np.isin(bodies, bodies[marks < 0])).any():
        raise InputError(f"solid.{solids[marks[apart][0]]} and the fluid share no faces, {_UNSHARED}")
    outer = np.flatnonzero(whole.outer)
    centres = np.round(whole.vertices(outer).mean(axis=1) / (ROUND_OFF * whole.size)).astype(np.int64)
    order = np.lexsort(centres.T)
    owners = marks[whole.neighbours[outer[order], 0]]
    twins = np.flatnonzero(~np.diff(centres[order], axis=0).any(axis=1) & (np.diff(owners) != 0))
    if len(twins):
        name, where = solids[owners[twins[0] : twins[0] + 2].max()], whole.near(outer[order[twins[0]]])
        raise InputError(f"solid.{name} touches its neighbour near {where} without shared faces, {_UNSHARED}")


def back_to_back(whole: Whole, facets: Rows) -> Rows:
    """Those of these outer facets that lie on another, as where two regions were meshed apart."""
    from scipy.spatial import KDTree

    outer = np.flatnonzero(whole.outer)
    vertices, normals = whole.vertices(outer), quality.normals(whole, outer)
    centres, own = vertices.mean(axis=1), np.searchsorted(outer, facets)
    radii = np.linalg.norm(vertices - centres[:, None], axis=2).max(axis=1)
    distances, near = KDTree(centres).query(centres[own], range(1, min(_CANDIDATES, len(outer)) + 1))
    facing = np.einsum("fx,fnx->fn", normals[own], normals[near]) < -0.95
    gaps = np.einsum("fx,fnx->fn", normals[own], centres[near] - centres[own, None])
    # Flat facets on one curved face cut into each other. A facet across the fluid is at least a cell behind.
    cells = whole.cells.positions[whole.neighbours[facets, 0]].mean(axis=1)
    depths = np.einsum("fx,fx->f", normals[own], centres[own] - cells)
    touching = (gaps < 10 * ROUND_OFF * whole.size) & (gaps > -depths[:, None] / 2) & (distances < radii[near])
    return facets[(facing & touching).any(axis=1)]
