"""Bend thin cells along with the curved wall that they lie on.

Gmsh curves only the faces on the geometry. In a boundary layer such a face bulges through the cells behind it.
"""

from __future__ import annotations

import itertools

import numpy as np

from femflow.arrays import Array
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import Cells, nodes_of, nodes_on_sides
from femflow.geometry.imported.file_mesh import FileMesh
from femflow.geometry.imported.source import Rows

#: Each step of the conjugate gradients takes the bulge through half a layer of cells or more.
_STEPS = 200
#: The round-off of a flat face: in its normals, and in its nodes as a share of the whole mesh.
_FLAT = 1e-9


def bent_with_walls(mesh: FileMesh) -> Cells:
    """Second-order cells with the same vertices and the same boundaries, whose inner nodes follow the walls' bulge.

    Springs join the nodes of each cell, with a stiffness of 1/length⁴. So a bulge passes through a stack of thin cells
    almost unchanged, and fades where the cells are as thick as they are long.
    """
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import cg

    cells = mesh.cells
    numbers, first = cells.numbered(2)
    straight = cells.straightened().at(nodes_of(cells.shape, 2))
    offsets = (cells.positions - straight).reshape(-1, cells.dim)[first]
    one, other = np.array(list(itertools.combinations(range(numbers.shape[1]), 2))).T
    lengths = np.maximum(np.linalg.norm(straight[:, one] - straight[:, other], axis=2) / mesh.size, 1e-12)
    ends = numbers[:, one].ravel(), numbers[:, other].ravel()
    springs = coo_array((lengths.ravel() ** -4, ends), shape=(len(first), len(first)))
    stiffness = laplacian(springs + springs.T).tocsr()
    pinned, normals = _constraints(mesh, numbers, offsets)
    held = np.union1d(numbers[:, : cells.corners.shape[1]], pinned)
    free = np.setdiff1d(np.arange(len(first)), held)
    matrix, loads = stiffness[free][:, free], -stiffness[free][:, held] @ offsets[held]
    jacobi = diags_array(1 / matrix.diagonal())
    for axis in range(cells.dim):
        offsets[free, axis] = cg(matrix, loads[:, axis], rtol=1e-30, maxiter=_STEPS, M=jacobi)[0]
    offsets[free] -= normals[free] * (offsets[free] * normals[free]).sum(axis=1, keepdims=True)
    return Cells(cells.shape, 2, cells.corners, straight + offsets[numbers])


def _constraints(mesh: FileMesh, numbers: Rows, offsets: Array) -> tuple[Rows, Array]:
    """The nodes that may not move, and each node's normal, which is zero inside the mesh.

    The surfaces are the boundary, the named faces and those between regions. A node may slide within a flat one, as it
    must where a boundary layer ends on an inlet.
    """
    between = [np.isin(mesh.neighbours, rows).sum(axis=1) == 1 for rows in mesh.regions.values()]
    named = [np.isin(np.arange(len(mesh.outer)), own) for own in mesh.surfaces.values()]
    members = np.column_stack([mesh.outer, *between, *named])
    facets = np.flatnonzero(members.any(axis=1))
    on_side = nodes_on_sides(mesh.cells.shape, 2)[mesh.side[facets, 0]]
    nodes = numbers[mesh.neighbours[facets, 0]][on_side].reshape(len(facets), -1)
    own, groups = quality.normals(mesh, facets), np.unique(members[facets], axis=0, return_inverse=True)[1].ravel()
    curved = np.abs(np.einsum("fnx,fx->fn", offsets[nodes], own)).max(axis=1) > _FLAT * mesh.size
    # Each node takes one of its facets' normals and groups. It is on an edge if another of them disagrees.
    normals, group = np.zeros_like(offsets), np.zeros(len(offsets), dtype=np.int64)
    normals[nodes], group[nodes] = own[:, None], groups[:, None]
    turned = np.abs(np.einsum("fnx,fx->fn", normals[nodes], own)) < 1 - _FLAT
    return nodes[curved[:, None] | turned | (group[nodes] != groups[:, None])], normals
