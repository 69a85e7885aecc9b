from mpi4py import MPI

import numpy as np
import pytest
import ufl
from dolfinx import fem

from femflow.case import Channel, Coil, Plates, Tube
from femflow.geometry.domain import distribute
from femflow.geometry.extrusion import passage_mesh
from femflow.geometry.section import Spacing, cell_count, section_mesh
from femflow.solvers.algebra import jit

TUBE, CHANNEL = Tube(diameter=0.02, length=0.1), Channel(width=0.05, height=0.01, length=0.1)
COIL = {"diameter": 0.02, "coil_diameter": 0.1, "pitch": 0.03, "turns": 1.3}


def size(domain, boundary=None):
    if boundary is None:
        measure = ufl.dx(domain.mesh, degree=6)
    else:
        measure = ufl.ds(1, domain=domain.mesh, subdomain_data=[(1, domain.outer_facets(boundary))], degree=6)
    return fem.assemble_scalar(jit.form(1 * measure))


def test_a_circles_area_converges_at_fourth_order():
    domains = [distribute(MPI.COMM_SELF, lambda n=n: section_mesh(TUBE, Spacing(n, 2))) for n in (2, 4)]
    coarse, fine = (1 - size(domain) / TUBE.flow_area for domain in domains)
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("shape", [TUBE, CHANNEL, Plates(gap=0.01, length=1)])
@pytest.mark.parametrize("spacing", [Spacing(2, 3), Spacing(5, 4, 20.0)])
def test_cells_are_counted_without_building_them(shape, spacing):
    assert len(section_mesh(shape, spacing).cells) == cell_count(shape, spacing)


def test_the_first_cell_has_the_height_asked_for():
    spacing = Spacing(4, 8, first_cell=2e-5)
    radii = np.unique(np.linalg.norm(section_mesh(TUBE, spacing, degree=1).points, axis=1).round(7))
    assert radii[-1] - radii[-2] == pytest.approx(2e-5, rel=0.02)
    points = section_mesh(CHANNEL, spacing, degree=1).points
    for axis in (0, 1):
        assert np.diff(np.unique(points[:, axis].round(8)))[0] == pytest.approx(2e-5, rel=0.25)


@pytest.mark.parametrize("shape", [Coil(**COIL), Coil(**COIL, hand="left"), CHANNEL])
def test_a_passage_has_its_volume_and_its_boundaries(shape):
    arrays = passage_mesh(shape, Spacing(4, 2), shape.length * np.linspace(0, 1, 25) ** 1.2)
    edges = arrays.points[arrays.cells[:, [1, 2, 4]]] - arrays.points[arrays.cells[:, :1]]
    assert (np.linalg.det(edges) > 0).all()
    domain = distribute(MPI.COMM_SELF, lambda: arrays)
    expected = [shape.flow_area * shape.length, shape.flow_area, shape.flow_area, shape.perimeter * shape.length]
    assert [size(domain, name) for name in (None, "inlet", "outlet", "wall")] == pytest.approx(expected, rel=2e-4)
