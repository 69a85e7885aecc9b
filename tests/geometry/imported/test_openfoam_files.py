import math
import os
import shutil
import subprocess

import numpy as np
import pytest
from drawings import INLET, OUTLET, WALL, case_on, read, sizes
from mesh_writers import duct, openfoam

import femflow as ff
from femflow.errors import InputError
from femflow.files.mesh_dependencies import dependencies
from femflow.studies.fingerprint import fingerprint

CONDITIONS = {"cold_in": INLET, "warm_out": OUTLET, "casing": WALL}


def layer(cuts=("whole",), across=2):
    """One cell thick in z, with the patches `low` and `high` on its two sides."""
    mesh = duct((4, across, 1), cuts)
    mesh.points = mesh.points.copy()
    sides = {"casing": [], "low": [], "high": []}
    for face in mesh.boundaries["casing"]:
        z = mesh.points[list(face[0]), 2]
        sides["casing" if np.ptp(z) else "high" if z[0] else "low"].append(face)
    mesh.boundaries |= sides
    return mesh


def sides(kind):
    return dict.fromkeys(("low", "high"), kind)


@pytest.mark.parametrize(("axes", "box"), [([0, 1, 2], [4, 1]), ([0, 2, 1], [4, 1]), ([2, 1, 0], [1, 4])])
def test_a_layer_between_empty_patches_is_2d(tmp_path, axes, box):
    drawn = layer()
    drawn.points = (drawn.points * [1, 1, 0.1])[:, axes]
    mesh = read(openfoam(tmp_path, drawn, types=sides("empty")))
    assert (mesh.shapes, mesh.box[1].tolist()) == ({"quadrilateral": 8}, box)
    assert sizes(mesh) == pytest.approx({"cold_in": 1, "warm_out": 1, "casing": 8, "volume": 4})
    assert len(mesh.regions["rear"]) == 4


def test_a_wedge_is_an_axisymmetric_section(tmp_path):
    drawn = layer()
    x, radius, angle = (drawn.points * [1, 1, 0.1] + [0, 0.5, -0.05]).T
    drawn.points = np.column_stack([radius * np.cos(angle) + 7, x, radius * np.sin(angle)])
    mesh = read(path := openfoam(tmp_path, drawn, types=sides("wedge")))
    assert mesh.box == pytest.approx(np.array([[0, 0.5], [4, 1.5]]))
    with pytest.raises(InputError, match=r"add geometry\.axisymmetric = true"):
        ff.solve(case_on(path, CONDITIONS))


@pytest.mark.parametrize(
    ("types", "message"),
    [
        (sides("cyclic"), "patch low is of the type cyclic: periodic"),
        (sides("cyclicAMI"), "non-conformal"),
        (sides("processor"), "reconstructParMesh"),
        (sides("wedge"), "parallel"),
        ({"low": "empty"}, "not the two sides of one layer"),
        (sides("empty") | {"casing": "empty"}, "not the two sides of one layer"),
    ],
)
def test_patches_that_cannot_be_used(tmp_path, types, message):
    with pytest.raises(InputError, match=message):
        read(openfoam(tmp_path, layer(), types=types))


def test_every_way_to_name_the_mesh_has_the_same_files(tmp_path):
    case = openfoam(tmp_path, duct())
    (case / "open.foam").touch()
    folder = case / "constant" / "polyMesh"
    for path in (case, folder, case / "open.foam"):
        assert read(path).shapes == {"hexahedron": 16}
        assert set(dependencies(path).files) == set(folder.iterdir())
    before = fingerprint(case_on(case, CONDITIONS))
    (folder / "boundary").write_text((folder / "boundary").read_text().replace("casing", "shell"))
    assert fingerprint(case_on(case, CONDITIONS)) != before


def test_other_meshes_of_a_case_are_named(tmp_path):
    folder = openfoam(tmp_path, duct()) / "constant" / "polyMesh"
    shutil.copytree(folder, tmp_path / "constant" / "water" / "polyMesh")
    assert "and not constant/water/polyMesh" in read(tmp_path).remarks.warnings[0]
    shutil.rmtree(folder)
    with pytest.raises(InputError, match=r"each of its regions \(water\)"):
        read(tmp_path)
    assert not read(tmp_path / "constant" / "water").remarks.warnings


def test_a_header_that_is_not_closed(tmp_path):
    zones = openfoam(tmp_path, duct()) / "constant" / "polyMesh" / "cellZones"
    zones.write_text(zones.read_text().replace("}", "", 1))
    with pytest.raises(InputError, match="the file cellZones"):
        read(tmp_path)


def block_mesh(folder, form, vertices, block, patches, *tools):
    if not shutil.which("blockMesh"):
        pytest.skip("OpenFOAM is not installed")
    control = f"deltaT 1; writeInterval 1; writeFormat {form}; writePrecision 12;"
    boundary = " ".join(f"{name} {{ type {kind}; faces ({faces}); }}" for name, (kind, faces) in patches.items())
    blocks = f"scale 0.001; vertices ({vertices}); blocks (hex {block} simpleGrading (1 1 1)); boundary ({boundary});"
    (folder / "system").mkdir()
    for name, text in (("controlDict", control), ("blockMeshDict", blocks)):
        header = f"FoamFile {{ version 2.0; format ascii; class dictionary; object {name}; }}\n"
        (folder / "system" / name).write_text(header + text)
    for tool in ("blockMesh", *tools):
        environment = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ
        subprocess.run([tool, "-case", folder], env=environment, check=True, capture_output=True)
    return folder


def pressure_drop(path, **geometry):
    return ff.solve(case_on(path, CONDITIONS, geometry={"unit": "m"} | geometry)).pressure_drop.value


BOX = "(0 0 0) (4 0 0) (4 1 0) (0 1 0) (0 0 1) (4 0 1) (4 1 1) (0 1 1)"
ENDS = {"cold_in": ("patch", "(0 4 7 3)"), "warm_out": ("patch", "(1 2 6 5)")}


@pytest.mark.parametrize("form", ["ascii", "binary"])
def test_plates_from_blockmesh(tmp_path, form):
    patches = ENDS | {"casing": ("wall", "(0 1 5 4) (3 7 6 2)")}
    block_mesh(tmp_path, form, BOX, "(0 1 2 3 4 5 6 7) water (12 3 1)", patches)
    assert len(read(tmp_path).regions["water"]) == 36
    assert pressure_drop(tmp_path) == pytest.approx(12 * 0.003 * 0.01 * 4e-3 / 1e-6, rel=1e-6)


def test_a_tube_from_blockmesh(tmp_path):
    y, z = 0.5 * math.cos(0.04), 0.5 * math.sin(0.04)
    vertices = f"(0 0 0) (4 0 0) (4 {y} {-z}) (0 {y} {-z}) (4 {y} {z}) (0 {y} {z})"
    patches = {"cold_in": ("patch", "(0 0 5 3)"), "warm_out": ("patch", "(1 2 4 1)"), "casing": ("wall", "(3 5 4 2)")}
    patches |= {"low": ("wedge", "(0 3 2 1)"), "high": ("wedge", "(0 1 4 5)"), "axis": ("empty", "(0 1 1 0)")}
    block_mesh(tmp_path, "ascii", vertices, "(0 1 2 3 0 1 4 5) (4 3 1)", patches)
    assert pressure_drop(tmp_path, axisymmetric=True) == pytest.approx(32 * 0.003 * 0.01 * 4e-3 / 1e-6, rel=1e-6)


def test_a_duct_from_blockmesh_and_its_export_to_fluent(tmp_path):
    patches = ENDS | {"casing": ("wall", "(0 1 5 4) (3 7 6 2) (0 3 2 1) (4 5 6 7)")}
    block_mesh(tmp_path, "binary", BOX, "(0 1 2 3 4 5 6 7) (2 3 3)", patches, "foamMeshToFluent")
    (exported,) = tmp_path.glob("fluentInterface/*.msh")
    assert [pressure_drop(tmp_path), pressure_drop(exported)] == pytest.approx([3.4145] * 2, rel=0.02)
