import math

import pytest
from drawings import INLET, OUTLET, WALL, load, pipe, read, saved, sizes
from mesh_writers import duct, unv

from femflow.errors import InputError

PIPE = {"inlet": math.pi / 4, "outlet": math.pi / 4, "wall": 2 * math.pi, "volume": math.pi / 2}
SWEPT = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.5};
Mesh.MeshSizeMax = 0.22; Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;
out[] = Extrude {0, 0, 2} {Surface{1}; Layers{2}; Recombine;};
Physical Surface("inlet") = {1}; Physical Surface("outlet") = {out[0]}; Physical Surface("wall") = {out[2]};
Physical Volume("fluid") = {out[1]};
"""


@pytest.mark.parametrize("script", [pipe(), SWEPT], ids=["tetrahedra", "hexahedra and prisms"])
def test_parabolic_elements_as_gmsh_writes_them(tmp_path, script):
    mesh = read(saved(tmp_path, script, "pipe.unv", ElementOrder=2, SecondOrderIncomplete=1))
    assert sizes(mesh) == pytest.approx(PIPE, rel=2e-3)


def test_a_unit_other_than_the_files_is_used_with_a_warning(tmp_path):
    conditions = {"cold_in": INLET, "warm_out": OUTLET, "casing": WALL}
    assert not load(unv(tmp_path / "duct.unv", duct((4, 2))), conditions).warnings
    assert not load(unv(tmp_path / "duct.unv", duct((4, 2)), per_metre=1), conditions).warnings  # as Salome always has
    (warning,) = load(unv(tmp_path / "duct.unv", duct((4, 2)), per_metre=100), conditions).warnings
    assert warning == 'the file is in cm, but geometry.unit = "mm" is used, so the mesh is 0.004 m long'


def test_other_datasets_are_named_and_local_coordinates_refused(tmp_path):
    text = (path := unv(tmp_path / "duct.unv", duct())).read_text()
    system = "    -1\n  2420\n1\npart\n1 0 0\nglobal\n1 0 0\n0 1 0\n0 0 1\n{} 0 0\n    -1\n"
    path.write_text(system.format(0) + text + "    -1\n  2414\nresults\n    -1\n")
    assert read(path).remarks.notes == ["Datasets that are left out: 2414"]
    path.write_text(system.format(5) + text)
    with pytest.raises(InputError, match="nodes in the coordinate system 1"):
        read(path)
