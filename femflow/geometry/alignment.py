"""Which boundaries are flat, and which lie at right angles to the coordinate axes."""

from __future__ import annotations

import dolfinx
import numpy as np

from femflow.arrays import Array, Indices
from femflow.geometry.domain import Domain

#: A facet whose depth along an axis is below this share of its size lies at right angles to that axis.
_FLAT = 1e-7
#: A whole face is flat within this share of its size. That leaves room for coordinates of six digits.
_NEARLY_FLAT = 5e-3


def facets_by_normal(domain: Domain, boundary: str) -> list[Indices] | None:
    """For each axis, the facets of a boundary that face along it; None if any facet faces otherwise. Collective."""
    mesh, facets = domain.mesh, domain.boundaries[boundary]
    dim = mesh.topology.dim
    if dim < mesh.geometry.dim:  # an inlet's face, on which the flow has no component towards the rim
        return []
    depths = np.zeros((0, dim))
    if len(facets):
        depths = np.ptp(mesh.geometry.x[dolfinx.mesh.entities_to_geometry(mesh, dim - 1, facets), :dim], axis=1)
    slanting = depths.min(axis=1) > _FLAT * depths.max(axis=1)
    if domain.comm.allreduce(int(slanting.sum())):
        return None
    return [facets[depths.argmin(axis=1) == axis] for axis in range(dim)]


def plane_normal(points: Array) -> Array | None:
    """Either unit normal of the plane, or in 2D the line, that points [point, axis] lie in; None if there is none."""
    centred = points - points.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return normal if np.ptp(centred @ normal) < _NEARLY_FLAT * np.linalg.norm(np.ptp(points, axis=0)) else None
