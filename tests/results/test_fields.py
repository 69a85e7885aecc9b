"""What femflow writes has, in PyVista, the volume that the solver used."""

from mpi4py import MPI

import basix.ufl
import dolfinx
import numpy as np
import pytest
import pyvista as pv
import ufl

import femflow as ff
from femflow.geometry.imported.export import write_gmsh
from femflow.geometry.imported.source import corners_of
from femflow.results.fields import Grid, gather_grid
from femflow.solvers.exported_mesh import built_in_domain
from femflow.view.subdivision import subdivide


def sizes(mesh):
    """Of the cells, as VTK integrates them. A mirrored or tangled cell's volume is negative or too small."""
    found = mesh.compute_cell_sizes()
    return found["Volume"] if found["Volume"].any() else found["Area"]


def solvers_volume(mesh):
    points, weights = basix.make_quadrature(mesh.basix_cell(), 6)
    element = basix.ufl.element("P", mesh.basix_cell(), mesh.geometry.cmaps[0].degree, basix.LagrangeVariant.equispaced)
    slopes = element.tabulate(1, points)[1:].transpose(1, 0, 2)
    nodes = mesh.geometry.x[mesh.geometry.dofmaps[0], : mesh.topology.dim]
    return np.abs(np.linalg.det(slopes @ nodes[:, None]) @ weights).sum()


def saved_grid(mesh, degree, path):
    height = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("P", degree)))
    height.interpolate(lambda x: x[1])
    gather_grid({"height": height}).write(path)
    return pv.read(path)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("shape", ["triangle", "quadrilateral", "tetrahedron", "hexahedron"])
def test_every_cell_mirrored_or_not(tmp_path, shape, degree):
    corners = corners_of(shape)
    count, dim = corners.shape
    points = np.vstack([corners * [2, 3, 5][:dim], corners * [-2, 3, 5][:dim] - 1])
    element = ufl.Mesh(basix.ufl.element("P", shape, 1, shape=(dim,)))
    mesh = dolfinx.mesh.create_mesh(MPI.COMM_SELF, np.arange(2 * count).reshape(2, -1), element, points)
    each = [solvers_volume(mesh) / 2] * 2
    found = saved_grid(mesh, degree, tmp_path / "fields.vtu")
    assert sizes(found) == pytest.approx(each)
    assert found["height"] == pytest.approx(found.points[:, 1])
    drawn = subdivide(Grid.read(tmp_path / "fields.vtu"), (3,) * dim)
    assert np.abs(sizes(drawn)).sum() == pytest.approx(sum(each))


def test_hexahedra_of_the_last_release_are_drawn_whole_and_saved_mended(tmp_path, data):
    grid = Grid.read(data / "format-1" / "hexahedra" / "fields.vtu")
    box = np.ptp(grid.points, axis=0).prod()
    assert np.abs(sizes(subdivide(grid, (4, 4, 4)))).sum() == pytest.approx(box, rel=1e-9, abs=0)
    grid.write(tmp_path / "fields.vtu")
    assert pv.read(tmp_path / "fields.vtu").volume == pytest.approx(box, rel=1e-9, abs=0)


TURBULENT = {"physics.turbulence": "rng-k-epsilon", "inlet.reynolds": 30_000}


@pytest.mark.parametrize(
    ("kind", "changes", "tolerance"),
    [
        ("tube", {}, 1e-9),
        ("plates", {}, 1e-9),
        ("cavity", {}, 1e-9),
        ("channel", {}, 1e-9),
        ("channel", TURBULENT, 1e-9),
        ("jacket", {"geometry.cylinders": 1, "solver.resolution": 1}, 1e-9),
        # VTK joins the nodes of a curved cell by straight lines.
        ("coil", {"report.stations": [], "geometry.turns": 0.5}, 0.03),
        ("coil", {"report.stations": [], "geometry.turns": 0.5, "geometry.hand": "left"}, 0.03),
    ],
)
def test_built_in_meshes_as_fields_and_as_exports(tmp_path, data, kind, changes, tolerance):
    templates = data.parent.parent / "femflow" / "cli" / "templates"
    domain = built_in_domain(ff.load(templates / f"{kind}.toml", {"solver.resolution": 2} | changes))
    write_gmsh(domain, tmp_path / "mesh.msh")
    exported = pv.read(tmp_path / "mesh.msh")
    cells = exported.extract_cells(np.arange(exported.n_cells - domain.cell_count, exported.n_cells))
    for found in (cells, saved_grid(domain.mesh, 1, tmp_path / "fields.vtu")):
        assert sizes(found).min() > 0
        assert sizes(found).sum() == pytest.approx(solvers_volume(domain.mesh), rel=tolerance, abs=0)
