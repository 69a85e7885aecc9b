"""The domain of a case whose geometry is a mesh."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

from mpi4py import MPI

import numpy as np

from femflow.case import Case
from femflow.case.geometry import Mesh
from femflow.errors import InputError
from femflow.geometry.alignment import plane_normal
from femflow.geometry.domain import Domain, Indices, MeshArrays, distribute
from femflow.geometry.frames import Axisymmetric, Frame
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import halved, nodes_on_sides
from femflow.geometry.imported.doubts import doubts
from femflow.geometry.imported.file_mesh import ROUND_OFF, FileMesh
from femflow.geometry.imported.naming import Names, assign
from femflow.geometry.imported.reading import about, is_script, read_mesh
from femflow.geometry.imported.source import Rows, entities_of
from femflow.progress import log

#: More than any limit on the unknowns allows.
_MOST_REFINEMENTS = 30


@dataclass
class ImportedDomain(Domain):
    """Besides those that the case names, the boundaries may have `naming.AXIS` and `naming.INTERFACE`."""

    #: The direction of the flow through the first inlet, if that is flat.
    heading: tuple[float, ...] | None = None
    #: This rank's own cells of each body of fluid without an outlet, where nothing sets the pressure's level.
    enclosures: list[Indices] = field(default_factory=list)
    #: Whether refining has brought the mesh closer to a script's geometry, so that errors cover the shape.
    follows_script: bool = False

    def outer_facets(self, name: str) -> Indices:
        """An interface is seen from the fluid."""
        if name not in self.interfaces:
            return super().outer_facets(name)
        topology, fluid = self.mesh.topology, self.fluid_cells
        per_cell = len(entities_of(topology.cell_name())[-2])
        facets = topology.connectivity(topology.dim, topology.dim - 1).array.reshape(-1, per_cell)
        rows, sides = np.nonzero(np.isin(facets[fluid], self.boundaries[name]))
        return np.column_stack([fluid[rows], sides]).astype(np.int32).ravel()


@dataclass
class _Notes:
    interfaces: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    heading: tuple[float, ...] | None = None
    enclosures: list[Rows] = field(default_factory=list)
    follows_script: bool = False


def load_domain(case: Case, comm: MPI.Intracomm, refinements: int = 0) -> ImportedDomain:
    """The case's mesh, with boundaries and solids named as the case spells them.

    Each refinement halves every edge. Each below zero asks a script for edges √2 times as long. Collective.
    """
    geometry, notes = case.geometry, _Notes()
    assert isinstance(geometry, Mesh)

    def generate() -> MeshArrays:
        with about(Path(geometry.file), f'geometry.file = "{geometry.file}"'):
            return _arrays(case, geometry, min(refinements, _MOST_REFINEMENTS), notes)

    domain = distribute(comm, generate, Axisymmetric if geometry.axisymmetric else Frame)
    shared = vars(comm.bcast(notes))
    original = np.asarray(domain.mesh.topology.original_cell_index)[domain.owned_cells]
    shared["enclosures"] = [domain.owned_cells[np.isin(original, cells)] for cells in shared["enclosures"]]
    return ImportedDomain(**vars(domain) | shared)


def read_case_mesh(case: Case, geometry: Mesh, refinements: int = 0) -> FileMesh:
    curved = not case.physics.k_epsilon
    path, most_cells = Path(geometry.file), case.solver.max_unknowns
    return read_mesh(path, most_cells, refinements, curved, geometry.facet_file, geometry.parameters)


def fit(mesh: FileMesh, case: Case, geometry: Mesh) -> tuple[FileMesh, Names]:
    """Check the mesh against its case, and then do as `naming.assign`."""
    if geometry.axisymmetric:
        _require_half_plane(mesh)
    elif kind := mesh.remarks.axisymmetric_type:
        raise InputError(
            f"its elements of type {kind} are axisymmetric, and the case is planar; add geometry.axisymmetric = true"
        )
    quality.require_untangled(mesh)
    return assign(mesh, case, geometry)


def _arrays(case: Case, geometry: Mesh, refinements: int, notes: _Notes) -> MeshArrays:
    path, mesh = Path(geometry.file), read_case_mesh(case, geometry, refinements)
    box = " × ".join(f"[{low:.6g}, {high:.6g}]" for low, high in np.round(mesh.box.T / mesh.size, 9) * mesh.size + 0)
    if not refinements:
        log.info(f"{path.name}: {len(mesh.cells):,} cells, bounding box {box} {geometry.unit}")
        for note in mesh.remarks.notes:
            log.info("%s", note)
    mesh, names = fit(mesh, case, geometry)
    halvings = refinements - mesh.refinements
    notes.interfaces, notes.warnings = names.interfaces, doubts(mesh, names, case, geometry, halvings > 0)
    notes.heading = _heading(mesh, names, case)
    notes.follows_script = is_script(path) and (not halvings or mesh.cells.degree == 2)
    # A turbulent case's cells are curved only so that halving them follows the script's geometry.
    straight = bool(case.physics.k_epsilon and is_script(path) and halvings)
    arrays, notes.enclosures = _refined(mesh, names, halvings, straight)
    return replace(arrays, points=geometry.scale * arrays.points)


def _require_half_plane(mesh: FileMesh) -> None:
    if mesh.cells.dim == 3:
        raise InputError("it is a 3D mesh, and geometry.axisymmetric is for a 2D section; remove that key")
    radius, noise = mesh.cells.positions[:, :, 1], ROUND_OFF * mesh.size
    if radius.min() < -noise:
        raise InputError(
            f"it reaches y = {radius.min():g}, but with geometry.axisymmetric y is the radius; "
            "draw one half, above the x axis"
        )
    radius[radius < min(noise, 1e-3 * quality.edge_lengths(mesh.cells).min())] = 0


def _heading(mesh: FileMesh, names: Names, case: Case) -> tuple[float, ...] | None:
    inlet = next((name for name, condition in case.conditions().items() if condition.type == "inlet"), None)
    if inlet is None:
        return None
    facets = np.flatnonzero(names.facet_marks == names.boundaries.index(inlet))
    normals = -quality.normals(mesh, facets)
    if np.ptp(normals, axis=0).max() < 1e-3:
        return tuple(normals.mean(axis=0).tolist())
    normal = plane_normal(mesh.vertices(facets).reshape(-1, mesh.cells.dim))  # small facets feel the rounding
    return None if normal is None else tuple((normal * np.sign(normal @ normals.sum(axis=0))).tolist())


def _refined(mesh: FileMesh, names: Names, halvings: int, straight: bool) -> tuple[MeshArrays, list[Rows]]:
    """The mesh in the file's unit, and the cells of each of its enclosures."""
    cells, origins, side_marks = mesh.cells, np.arange(len(mesh.cells)), names.facet_marks[mesh.facets]
    side_marks[(names.cell_marks[:, None] >= 0) & ~mesh.outer[mesh.facets]] = -1  # an interface counts once
    for _ in range(halvings):
        cells, parents, sides = halved(cells)
        origins, side_marks = origins[parents], np.where(sides < 0, -1, side_marks[parents[:, None], sides])
    if straight and not len(quality.tangled(FileMesh(cells.straightened(), {}))):
        cells = cells.straightened()
    elif straight:
        return _refined(replace(mesh, cells=mesh.cells.straightened()), names, halvings, straight=False)
    numbers, first = cells.numbered(cells.degree)
    on_side = np.array([np.flatnonzero(side) for side in nodes_on_sides(cells.shape, cells.degree)])
    boundaries = {}
    for mark, name in enumerate(names.boundaries + names.interfaces):
        rows, sides = np.nonzero(side_marks == mark)
        boundaries[name] = numbers[rows[:, None], on_side[sides]]
    solids = {name: np.flatnonzero(names.cell_marks[origins] == mark) for mark, name in enumerate(names.solids)}
    enclosures = [np.flatnonzero(names.enclosures[origins] == mark) for mark in range(names.enclosures.max() + 1)]
    points = cells.positions.reshape(-1, cells.dim)[first]
    regions = {name: np.flatnonzero(np.isin(origins, rows)) for name, rows in names.regions.items()}
    return MeshArrays(points, cells.shape, cells.degree, numbers, boundaries, solids, regions), enclosures
