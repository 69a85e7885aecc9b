"""Walls without thickness. The mesh is slit along each, so that its two faces are boundaries like any other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femflow.arrays import Mask
from femflow.errors import InputError
from femflow.geometry.imported.cells import SIMPLICES, Cells, nodes_of
from femflow.geometry.imported.file_mesh import FileMesh, components
from femflow.geometry.imported.source import Rows, corners_of, entities_of


def slit(mesh: FileMesh, walls: Mask) -> FileMesh:
    """The mesh in which the cells on the two sides of these inner facets share no node, except along a free edge."""
    if len(edges := _closed_edges(mesh, walls)) and mesh.cells.shape in SIMPLICES.values():
        mesh, walls = _bisected(mesh, walls, edges)
    opened = replace(mesh, cells=replace(mesh.cells, corners=_separate_vertices(mesh, walls)))
    if not (parted := opened.outer[opened.facets[mesh.neighbours, mesh.side]]).all(axis=1)[walls].all():
        where = mesh.near((walls & ~parted.all(axis=1)).argmax())
        raise InputError(f"the thin wall near {where} is one cell wide; mesh it with at least two cells across")
    both_faces = opened.facets[mesh.neighbours, mesh.side]
    opened.surfaces = {name: np.unique(both_faces[facets]) for name, facets in mesh.surfaces.items()}
    return opened


def _separate_vertices(mesh: FileMesh, walls: Mask) -> Rows:
    """Each cell's vertices. Two cells keep one in common if a way round it joins them without crossing a wall."""
    cells, joined = mesh.cells, np.flatnonzero(~mesh.outer & ~walls)
    # A slot is one vertex of one cell. Sorting by the vertices' numbers pairs the slots on the two sides of a facet.
    slots = mesh.neighbours[joined, :, None] * cells.corners.shape[1] + cells.sides[mesh.side[joined]]
    slots = np.take_along_axis(slots, np.argsort(cells.corners.ravel()[slots], axis=2), axis=2)
    return components(slots[:, 0].ravel(), slots[:, 1].ravel(), cells.corners.size).reshape(cells.corners.shape)


def _closed_edges(mesh: FileMesh, walls: Mask) -> Rows:
    """The edges that cross a wall from rim to rim. Slitting parts neither of their ends, so they would stay shut."""
    cells, facets = mesh.cells, np.flatnonzero(walls)
    pairs = np.unique(np.column_stack([cells.corners.ravel(), _separate_vertices(mesh, walls).ravel()]), axis=0)
    single = np.bincount(pairs[:, 0]) == 1
    vertices = cells.corners[mesh.neighbours[facets, :1], cells.sides[mesh.side[facets, 0]]]
    shape = {2: "interval", 3: "triangle", 4: "quadrilateral"}[vertices.shape[1]]
    edges, counts = np.unique(np.sort(vertices[:, entities_of(shape)[1]].reshape(-1, 2)), axis=0, return_counts=True)
    return edges[single[edges].all(axis=1) & (counts >= cells.dim - 1)]


def _bisected(mesh: FileMesh, walls: Mask, edges: Rows) -> tuple[FileMesh, Mask]:
    """Simplices with a new vertex in the middle of each of these edges, and the walls among their facets."""
    cells, reference = mesh.cells, corners_of(mesh.cells.shape)
    parents, origins = np.arange(len(cells)), mesh.facets.copy()
    for middle, edge in enumerate(edges, int(cells.corners.max()) + 1):
        around = np.flatnonzero(np.isin(cells.corners, edge).sum(axis=1) == 2)
        rows = np.concatenate([np.arange(len(cells)), around])
        halves = Cells(cells.shape, cells.degree, cells.corners[rows], cells.positions[rows])
        parents, origins = parents[rows], origins[rows]
        for twin, row in enumerate(around.tolist(), len(cells)):
            cell, ends = cells.subset([row]), np.flatnonzero(np.isin(cells.corners[row], edge))
            for half, moved, kept in ((row, *ends), (twin, *ends[::-1])):
                corners = reference.copy()
                corners[moved] = reference[ends].mean(axis=0)
                halves.positions[half] = cell.at(nodes_of(cells.shape, cells.degree, corners))[0]
                halves.corners[half, moved] = middle
                origins[half, kept] = -1  # the side opposite that vertex is the new one between the halves
        cells = halves
    regions = {name: np.flatnonzero(np.isin(parents, rows)) for name, rows in mesh.regions.items()}
    finer = replace(mesh, cells=cells, regions=regions)
    finer.surfaces = {name: np.unique(finer.facets[np.isin(origins, own)]) for name, own in mesh.surfaces.items()}
    marked = np.zeros(len(finer.outer), dtype=bool)
    marked[finer.facets[np.isin(origins, np.flatnonzero(walls))]] = True
    return finer, marked
