"""Groups as each program saves them."""

import math

import meshio
import numpy as np
import pytest
import pyvista as pv
from drawings import read, saved, sizes, strip, written

from femflow.errors import InputError
from femflow.geometry.imported.facet_files import possible_facet_files

STRIP = {"inlet": 1, "outlet": 1, "wall": 8, "volume": 4}
BY_NUMBER = {"1": 1, "2": 1, "3": 8, "volume": 4}


@pytest.mark.parametrize("form", ["as given", "binary", "one tag"])
def test_one_elementary_tag_for_all_groups(tmp_path, data, form):
    path = written(tmp_path, (data / "meshes" / "nogeo.msh").read_text(), "a.msh")
    if form == "binary":
        meshio.write(path, meshio.read(path), "gmsh22", binary=True)
    elif form == "one tag":
        head, elements = path.read_text().split("$Elements")
        rows = (row.split() for row in elements.split("\n"))
        path.write_text(
            head + "$Elements" + "\n".join(" ".join([*r[:2], "1", r[3], *r[5:]] if r[5:] else r) for r in rows)
        )
    assert {name: len(facets) for name, facets in read(path).surfaces.items()} == {"inlet": 3, "outlet": 3, "wall": 20}


PARTITIONED = strip() + "Mesh 2; Mesh.PartitionCreateGhostCells = 1; PartitionMesh 3;"


@pytest.mark.parametrize("options", [{}, {"MshFileVersion": 2.2}, {"MshFileVersion": 2.2, "PartitionOldStyleMsh2": 0}])
def test_a_partitioned_mesh_is_read_whole(tmp_path, options):
    mesh = read(saved(tmp_path, PARTITIONED, generate=False, **options))
    assert sizes(mesh) == pytest.approx(STRIP)
    assert list(mesh.regions) == ["Fluid"]


def test_one_partition_alone_is_refused(tmp_path):
    saved(tmp_path, PARTITIONED, generate=False, PartitionSplitMeshFiles=1)
    with pytest.raises(InputError, match="only some of the mesh's partitions"):
        read(tmp_path / "saved_1.msh")


def test_a_script_ends_at_exit_and_an_option_file_is_named(tmp_path):
    written(tmp_path, "General.Axes = 1;\nMesh.ScalingFactor = 2;", "drawing.geo.opt")
    mesh = read(written(tmp_path, strip() + "Exit;\nMesh.ScalingFactor = 3;"))
    assert sizes(mesh) == pytest.approx(STRIP)
    assert "drawing.geo.opt is not read, though Gmsh would apply its Mesh.ScalingFactor" in mesh.remarks.warnings[0]


QUARTER_RING = """Point(1) = {1, 0, 0};
a[] = Extrude {1, 0, 0} {Point{1}; Layers{4};};
b[] = Extrude {0, 0, 1} {Line{a[1]}; Layers{4}; %s};
c[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} {Surface{b[1]}; Layers{4}; Recombine;};
Physical Surface("inlet") = {b[1]}; Physical Volume("fluid") = {c[1]};"""


@pytest.mark.parametrize("name", ["a.med", "a.vtk", "a.inp"])
def test_hexahedra_of_27_nodes(tmp_path, name):
    mesh = read(saved(tmp_path, QUARTER_RING % "Recombine;", name, ElementOrder=2, Binary=1))
    assert mesh.shapes == {"hexahedron": 64}
    found = sizes(mesh)
    assert [found.get("inlet") or found["1"], found["volume"]] == pytest.approx([1, 3 * math.pi / 4], rel=1e-4)


@pytest.mark.parametrize("incomplete", [0, 1])
def test_second_order_prisms_in_med(tmp_path, incomplete):
    mesh = read(saved(tmp_path, QUARTER_RING % "", "a.med", ElementOrder=2, SecondOrderIncomplete=incomplete))
    assert sizes(mesh) == pytest.approx({"inlet": 1, "volume": 3 * math.pi / 4}, rel=1e-4)


POINTS = [[0, 0], [4, 0], [4, 1], [0, 1], [2, 0.5]]
CELLS, FACETS = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]], [[3, 0], [1, 2], [0, 1], [2, 3]]


@pytest.mark.parametrize("name", ["a.vtk", "a.vtu"])
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("kind", ["int32", "int64", "uint8", "float64"])
def test_tags_as_vtk_saves_them(tmp_path, name, binary, kind):
    grid = pv.UnstructuredGrid({3: np.array(FACETS), 5: np.array(CELLS)}, np.pad(POINTS, ((0, 0), (0, 1))))
    grid.cell_data["quality"] = np.linspace(0.1, 0.9, 8)
    grid.cell_data["zone"] = np.array([1, 2, 3, 3, 9, 9, 9, 9], dtype=kind)
    grid.save(tmp_path / name, binary=binary)
    assert sizes(read(tmp_path / name)) == pytest.approx(BY_NUMBER)


def test_voxels_are_read_and_cells_that_meshio_would_drop_are_refused(tmp_path):
    grid = pv.ImageData(dimensions=(3, 2, 2)).cast_to_unstructured_grid()
    grid.save(tmp_path / "a.vtu")
    assert sizes(read(tmp_path / "a.vtu")) == pytest.approx({"volume": 2})
    cells = [3, 0, 1, 3, 4, 1, 2, 4, 5]
    pv.UnstructuredGrid(cells, [pv.CellType.TRIANGLE, pv.CellType.TRIANGLE_STRIP], grid.points).save(tmp_path / "a.vtu")
    with pytest.raises(InputError, match="TRIANGLE_STRIP"):
        read(tmp_path / "a.vtu")


def write(path, kind, cells, points=POINTS, **data):
    meshio.write(path, meshio.Mesh(points, {kind: cells}, cell_data={name: [tags] for name, tags in data.items()}))
    return path


def test_the_choice_among_several_tags_is_told(tmp_path):
    mesh = read(write(tmp_path / "a.xdmf", "triangle", CELLS, rank=[0, 0, 1, 1], zone=[5] * 4))
    assert 'from the cell data "rank", and not from zone' in mesh.remarks.warnings[0]
    mesh = read(write(tmp_path / "a.xdmf", "triangle", CELLS, rank=[0, 0, 1, 1], tags=[5] * 4))
    assert (list(mesh.regions), mesh.remarks.warnings) == (["5"], [])


def test_a_pair_of_xdmf_files(tmp_path):
    cells = write(tmp_path / "cells.xdmf", "triangle", CELLS, tag=[9] * 4)
    facets = write(tmp_path / "facets.xdmf", "line", FACETS, tag=[1, 2, 3, 3])
    other = write(tmp_path / "other.xdmf", "line", FACETS, 2 * np.array(POINTS), tag=[7] * 4)
    assert possible_facet_files(cells) == [facets, other]
    assert sizes(read(cells)) == pytest.approx(BY_NUMBER)
    with pytest.raises(InputError, match=r"facet_file = .*other\.xdmf.*not faces of the cells"):
        read(cells, facet_file=other)
    # As DOLFIN saves them: every facet, with 0 where none was marked, and here with other numbers for the nodes.
    write(other, "line", 4 - np.array([*FACETS, [0, 4]]), POINTS[::-1], tag=[1, 2, 0, 0, 0])
    with pytest.raises(InputError, match=r"facets\.xdmf and other\.xdmf fit it alike.*geometry\.facet_file"):
        read(cells)
    assert sizes(read(cells, facet_file=other)) == pytest.approx({"1": 1, "2": 1, "0": 8, "volume": 4})


def test_a_fluent_mesh_is_called_one(tmp_path):
    with pytest.raises(InputError, match="this Fluent file"):
        read(written(tmp_path, '(0 "GAMBIT to Fluent File")\n(2 2)\n', "a.msh"))
