import math

from mpi4py import MPI

import numpy as np
import pytest

import femflow as ff
from femflow.case import Jacket
from femflow.geometry import jacket_blocks
from femflow.geometry.blocks import is_folded
from femflow.geometry.dual import dual, facet_shares
from femflow.geometry.families.family import family_of
from femflow.geometry.jacket import holes, outlet_width


def random_jacket(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    bore = between(0.02, 0.3)
    width, height = bore * between(0.08, 0.5), bore * between(0.3, 1.5)
    return Jacket(
        cylinders=seed % 6 + 1,
        bore=bore,
        passage_width=width,
        block_height=height,
        liner_thickness=bore * between(0.01, 0.2),
        gasket_thickness=width * between(0.05, 3),
        hole_diameter=width * between(0.2, 0.95),
        gallery_height=width * between(0.4, 3),
        port_diameter=min(height, bore) * between(0.15, 0.9),
    )


def area(mesh, name):
    facets = mesh.boundaries[name]
    shares = facet_shares(mesh.points, np.ones(len(mesh.points)), facets, np.full((len(facets), 3), 7.0))
    return np.linalg.norm(shares, axis=2).sum()


def wall_area(jacket):
    """Of all that is not heated. A face between two blocks that had not been joined would add to it."""
    outer, reach, count = jacket.outer_radius, jacket.spacing / 2, jacket.cylinders
    cusp, radius, port = math.acos(reach / outer), jacket.hole_diameter / 2, jacket.port_diameter
    overlap = 2 * outer**2 * (cusp - math.sin(2 * cusp) / 2)
    deck = count * math.pi * (outer**2 - jacket.liner_radius**2) - (count - 1) * overlap
    block = 2 * deck + jacket.block_height * outer * (2 * math.pi * count - 4 * cusp * (count - 1))
    roof = math.pi * outer**2 + 2 * outer * jacket.spacing * (count - 1)
    gallery = 2 * roof + jacket.gallery_height * 2 * (math.pi * outer + jacket.spacing * (count - 1))
    gasket = len(holes(jacket)) * 2 * math.pi * radius * (jacket.gasket_thickness - radius)
    duct = 2 * (outlet_width(jacket) + jacket.gallery_height) * 2 * port - outlet_width(jacket) * jacket.gallery_height
    return block + gallery + gasket + duct + 1.25 * math.pi * port**2 - count * math.pi * jacket.bore**2 / 4


@pytest.mark.parametrize("jacket", [Jacket(cylinders=2), *map(random_jacket, range(6))])
def test_the_hexahedra_fill_the_jacket(jacket):
    mesh, count = jacket_blocks.half_mesh(jacket, 2), jacket.cylinders
    expected = {
        "liner": (count * 2 * math.pi * jacket.liner_radius * jacket.block_height, 0.005),
        "head": (count * math.pi * jacket.bore**2 / 4, 0.015),
        "inlet": (math.pi * jacket.port_diameter**2 / 4, 1e-6),
        "outlet": (outlet_width(jacket) * jacket.gallery_height, 1e-6),
        "wall": (wall_area(jacket), 0.02),
    }
    for name, (whole, tolerance) in expected.items():
        assert 2 * area(mesh, name) == pytest.approx(whole, rel=tolerance), name
    assert len(mesh.cells) == 8 * jacket_blocks.block_count(jacket)
    assert dual(mesh.points, np.ones(len(mesh.points)), mesh.cells).conductance.min() > 0


@pytest.mark.parametrize("parts", [1, 2])
def test_the_holes_keep_their_area_on_the_coarsest_meshes(parts):
    jacket = Jacket(cylinders=2)
    mesh = jacket_blocks.whole_mesh(jacket, parts)
    above = mesh.points[mesh.cells, 2].mean(1) - jacket.block_height
    cells = mesh.cells[(above > 0) & (above < jacket.gasket_thickness)]
    volume = dual(mesh.points, np.ones(len(mesh.points)), cells).volume.sum()
    assert volume == pytest.approx(7 * math.pi * jacket.hole_diameter**2 / 4 * jacket.gasket_thickness, rel=0.002)
    assert set(mesh.boundaries) == set(jacket.boundary_names)


def test_a_node_pushed_past_its_neighbour_folds_a_block():
    block = np.stack(np.meshgrid(*[np.arange(3.0)] * 3, indexing="ij"), axis=-1)
    assert not is_folded(block)
    assert not is_folded(block[::-1])
    block[1, 1, 1, 0] = 4.0
    assert is_folded(block)


@pytest.mark.parametrize(
    ("changes", "cell", "warned"),
    [
        ({}, "hexahedron", False),
        ({"physics.turbulence": None, "physics.boiling": None}, "tetrahedron", False),
        ({"geometry.passage_width": 0.15, "geometry.gallery_height": 0.1}, "tetrahedron", True),
    ],
)
def test_tetrahedra_serve_finite_elements_and_odd_proportions(data, changes, cell, warned):
    case = ff.load(data / "jacket.toml", {"geometry.cylinders": 1}).updated(changes)
    domain = family_of(case, MPI.COMM_SELF).domain(1)
    assert domain.mesh.topology.cell_name() == cell
    assert any("too low" in warning for warning in domain.warnings) == warned
