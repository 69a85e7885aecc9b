import numpy as np
import pytest
from drawings import DUCT, OUTLET, WALL, case_on, load, read, sizes, strip, written

import femflow as ff
from femflow.errors import InputError
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import Cells, halved
from femflow.geometry.imported.file_mesh import FileMesh
from femflow.geometry.imported.thin_walls import slit


def baffled(start="1, 0.5", end="3, 0.5", more=""):
    line = f"Point(11) = {{{start}, 0}}; Point(12) = {{{end}, 0}}; Line(11) = {{11, 12}}; Curve{{11}} In Surface{{1}};"
    return strip(more=line + more) + 'Physical Curve("plate") = {11};'


def test_a_plate_in_a_channel_is_a_wall_on_both_faces(tmp_path):
    """Each half of the channel has four times the gradient of the whole, which is 12 μ U/H² = 360 Pa/m."""
    path = written(tmp_path, baffled())
    result = ff.solve(case_on(path, DUCT | {"plate": WALL | {"heat_flux": 100}}))
    developed = 360 * (0.002 + 4 * 0.002)
    assert developed < result.quantities["pressure_drop"].value < 1.3 * developed
    assert result.boundaries["plate"]["area"].value == pytest.approx(0.004)
    assert result.quantities["heat_flow"].value == pytest.approx(0.4)
    assert any("thin wall" in warning for warning in result.warnings)


def test_a_named_face_without_a_table_is_not_passed_through_in_silence(tmp_path):
    (warning,) = load(written(tmp_path, baffled())).warnings
    assert "flow passes through" in warning


def test_only_a_wall_can_lie_in_the_fluid(tmp_path):
    with pytest.raises(InputError, match=r"boundary\.plate has fluid on both sides.*only a thin wall"):
        load(written(tmp_path, baffled()), DUCT | {"plate": OUTLET})


def test_turbulent_flow_needs_a_walls_thickness(tmp_path):
    with pytest.raises(InputError, match="thin walls are not modelled in turbulent flow; draw the wall"):
        load(written(tmp_path, baffled()), DUCT | {"plate": WALL}, physics={"turbulence": "rng-k-epsilon"})


def opened(mesh):
    return slit(mesh, np.isin(np.arange(len(mesh.outer)), mesh.surfaces["plate"]))


PLATE_IN_A_BOX = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 1}; Rectangle(11) = {0.5, 0.25, 0.5, 1, 0.5}; Surface{11} In Volume{1};
Physical Surface("plate") = {11}; Physical Volume("fluid") = {1}; Transfinite Surface{11};
Transfinite Curve{Boundary{Surface{11};}} = 3;"""


@pytest.mark.parametrize("script", [baffled(more="Transfinite Curve{11} = 2;", end="1.3, 0.5"), PLATE_IN_A_BOX])
def test_a_coarse_plate_is_opened_up_to_its_rim(tmp_path, script):
    mesh = read(written(tmp_path, script))
    found, before = opened(mesh), sizes(mesh)
    assert sizes(found) == pytest.approx(before | {"plate": 2 * before["plate"]})
    assert found.outer[found.surfaces["plate"]].all()
    assert not len(quality.tangled(found))
    assert quality.volumes(found.cells)[found.regions[next(iter(found.regions))]].sum() == pytest.approx(
        before["volume"]
    )
    # Halving would join the faces again wherever they shared an edge.
    finer = FileMesh(halved(found.cells)[0], {})
    assert finer.outer.sum() == 2 ** (found.cells.dim - 1) * found.outer.sum()


def test_a_plate_of_one_quadrilaterals_side_is_refused():
    points = np.array([[x, y] for y in range(3) for x in range(4)], dtype=float)
    corners = np.array([[n, n + 1, n + 4, n + 5] for n in (0, 1, 2, 4, 5, 6)])
    mesh = FileMesh(Cells("quadrilateral", 1, corners, points[corners]), {})
    mesh.surfaces["plate"] = np.intersect1d(mesh.facets[1], mesh.facets[4])
    with pytest.raises(InputError, match=r"near \(1\.5, 1\) is one cell wide"):
        opened(mesh)
