"""Write a domain as a Gmsh mesh."""

from __future__ import annotations

from pathlib import Path

from mpi4py import MPI  # noqa: F401

import basix
import dolfinx
import numpy as np

from femflow.geometry.domain import Domain, Indices
from femflow.geometry.imported.source import Rows
from femflow.geometry.imported.vtk_cells import VTK_CELLS, vtk_nodes
from femflow.geometry.orientation import right_handed

#: The outer faces that no condition names: the ends of a solid wall.
_REST = "ends"


def write_gmsh(domain: Domain, path: Path) -> None:
    """Write a Gmsh file in format 2.2 and in metres, which every program reads. The domain is on one rank."""
    import meshio

    mesh, dim = domain.mesh, domain.mesh.topology.dim
    named = np.concatenate(list(domain.boundaries.values()))
    rest = np.setdiff1d(dolfinx.mesh.exterior_facet_indices(mesh.topology), named)
    groups = [(dim - 1, name, facets) for name, facets in (domain.boundaries | {_REST: rest}).items() if len(facets)]
    groups += [(dim, name, cells) for name, cells in ({"fluid": domain.fluid_cells} | domain.solids).items()]
    blocks = [_elements(mesh, own, entities) for own, _, entities in groups]
    tags = [np.full(len(nodes), number + 1) for number, (_, nodes) in enumerate(blocks)]
    # meshio keeps one group of a name, and a solid wall has a boundary of its own name.
    names = {
        f"solid_{name}" if own == dim and name in domain.boundaries else name: np.array([number + 1, own])
        for number, (own, name, _) in enumerate(groups)
    }
    data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    content = meshio.Mesh(mesh.geometry.x, blocks, cell_data=data, field_data=names)
    meshio.write(path, content, file_format="gmsh22", binary=False)


def _elements(mesh: dolfinx.mesh.Mesh, dim: int, entities: Indices) -> tuple[str, Rows]:
    """meshio's name for them, and their nodes in its order."""
    mesh.topology.create_connectivity(dim, mesh.topology.dim)
    mesh.topology.create_entity_permutations()
    nodes = dolfinx.mesh.entities_to_geometry(mesh, dim, entities.astype(np.int32), dim < mesh.topology.dim)
    shape = basix.cell.subentity_types(mesh.basix_cell())[dim][0]
    kind = next(kind for kind, (name, *_) in VTK_CELLS.items() if name == shape.name)
    degree = mesh.geometry.cmaps[0].degree
    own = basix.create_element(basix.ElementFamily.P, shape, degree, basix.LagrangeVariant.equispaced).points
    if dim == 3:
        nodes = right_handed(mesh.geometry.x, nodes, np.asarray(own))
    order = np.abs(vtk_nodes(kind)[1][: len(own), None] - own).sum(axis=2).argmin(axis=1)
    return kind if degree == 1 else f"{kind}{len(own)}", nodes[:, order]
