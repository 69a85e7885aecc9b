"""Turn mirrored cells the right way out. The solvers do not mind them, but other programs count them as negative."""

from __future__ import annotations

from mpi4py import MPI  # noqa: F401

import basix
import dolfinx
import numpy as np
from numpy.typing import NDArray


def vtk_reference(shape: str, count: int) -> NDArray[np.float64]:
    """Where the nodes of the Lagrange cell with this many are on the unit cell, in VTK's order."""
    kind, spacing = basix.CellType[shape], basix.LagrangeVariant.equispaced
    elements = (basix.create_element(basix.ElementFamily.P, kind, degree, spacing) for degree in range(1, 9))
    nodes = next(np.asarray(element.points) for element in elements if element.dim == count)
    return nodes[np.argsort(dolfinx.cpp.io.perm_vtk(dolfinx.mesh.to_type(shape), count))]


def right_handed(
    points: NDArray[np.float64], cells: NDArray[np.int64], reference: NDArray[np.float64]
) -> NDArray[np.int64]:
    """The tetrahedra or hexahedra with positive volumes. `reference` has each node's place on the unit cell."""
    # The map from the unit cell that fits the nodes best among the linear ones.
    slopes = np.linalg.pinv(reference - reference.mean(axis=0))
    mirrored = np.linalg.det(slopes @ points[cells]) < 0
    image = np.abs(reference[:, None, [1, 0, 2]] - reference).sum(axis=2).argmin(axis=1)
    return np.where(mirrored[:, None], cells[:, image], cells)
