import math

import meshio
import numpy as np
import pytest
from drawings import pipe, read, saved, sizes, strip, written

from femflow.errors import InputError
from femflow.geometry.imported import quality
from femflow.geometry.imported.cells import halved
from femflow.geometry.imported.file_mesh import FileMesh

STRIP = pytest.approx({"inlet": 1, "outlet": 1, "wall": 8, "volume": 4})
PIPE = {"inlet": math.pi / 4, "outlet": math.pi / 4, "wall": 2 * math.pi, "volume": math.pi / 2}


@pytest.mark.parametrize("version", [2.2, 4.1])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("order", [1, 2])
def test_every_gmsh_format(tmp_path, version, binary, order):
    mesh = read(saved(tmp_path, pipe(), MshFileVersion=version, Binary=binary, ElementOrder=order))
    assert mesh.cells.degree == order
    assert sizes(mesh) == pytest.approx(PIPE, rel=[0.08, 2e-3][order - 1])


def test_a_third_order_mesh_is_read_as_a_second_order_one(tmp_path):
    assert sizes(read(saved(tmp_path, pipe(), ElementOrder=3))) == pytest.approx(PIPE, rel=2e-3)


def test_saved_with_all_elements_and_unused_nodes(tmp_path):
    script = strip(more="Point(99) = {9, 9, 9};")
    assert sizes(read(saved(tmp_path, script, SaveAll=1))) == STRIP
    with_lost_names = read(saved(tmp_path, script, SaveAll=1, MshFileVersion=2.2))  # Gmsh writes no groups then
    assert not with_lost_names.surfaces


def test_an_element_in_two_groups_counts_once(tmp_path):
    mesh = read(saved(tmp_path, strip() + 'Physical Surface("all") = {1};', MshFileVersion=2.2))
    assert sizes(mesh) == STRIP
    assert len(mesh.regions["all"]) == len(mesh.regions["Fluid"]) == mesh.shapes["triangle"]


SWEPT = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.5};
Mesh.MeshSizeMax = 0.22;
%s
out[] = Extrude {0, 0, 2} {Surface{1}; Layers{2}; Recombine;};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {out[0]};
Physical Surface("wall") = {out[2]};
Physical Volume("fluid") = {out[1]};
"""
SOME_QUADRILATERALS = "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;"


@pytest.mark.parametrize("options", [{}, {"SecondOrderIncomplete": 1}], ids=str)
def test_prisms_and_hexahedra_are_cut_into_matching_tetrahedra(tmp_path, options):
    mesh = read(saved(tmp_path, SWEPT % SOME_QUADRILATERALS, **{"ElementOrder": 2} | options))
    assert set(mesh.shapes) == {"prism", "hexahedron"}
    assert sizes(mesh) == pytest.approx(PIPE, rel=2e-3)
    assert mesh.outer.sum() == sum(map(len, mesh.surfaces.values()))
    assert not len(quality.tangled(mesh))


@pytest.mark.parametrize("options", [{}, {"ElementOrder": 2}, {"ElementOrder": 2, "SecondOrderIncomplete": 1}], ids=str)
def test_pyramids(tmp_path, options):
    script = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 2, 3};
    Transfinite Surface{1}; Recombine Surface{1};
    Physical Surface("wall") = {1:6}; Physical Volume("fluid") = {1};"""
    mesh = read(saved(tmp_path, script, **options))
    assert "pyramid" in mesh.shapes
    assert mesh.cells.degree == 1
    assert sizes(mesh) == pytest.approx({"wall": 22, "volume": 6})
    assert mesh.outer.sum() == len(mesh.surfaces["wall"])


@pytest.mark.parametrize("script", [pipe(), SWEPT % "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 3;"])
def test_halving_keeps_the_curved_shape_and_the_cells_joined(tmp_path, script):
    mesh = read(written(tmp_path, script))
    cells, parents, sides = halved(mesh.cells)
    assert np.bincount(parents, quality.volumes(cells)) == pytest.approx(quality.volumes(mesh.cells), rel=1e-3)
    finer = FileMesh(cells, {})
    inherited = np.where(sides < 0, False, mesh.outer[mesh.facets[parents[:, None], sides]])
    assert np.array_equal(finer.outer[finer.facets], inherited)


def test_a_script_is_refined_towards_its_own_geometry(tmp_path):
    path = written(tmp_path, pipe(more="Mesh.ElementOrder = 1;"))
    coarse, fine = (math.pi / 2 - sizes(read(path, refinements=n))["volume"] for n in (0, 1))
    assert coarse / fine == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("name", ["saved.med", "saved.inp"])
@pytest.mark.parametrize("order", [1, 2])
def test_med_and_abaqus_as_gmsh_writes_them(tmp_path, name, order):
    found = sizes(read(saved(tmp_path, pipe(), name, ElementOrder=order)))
    assert {key: found[key] for key in PIPE} == pytest.approx(PIPE, rel=[0.08, 2e-3][order - 1])


def test_second_order_abaqus_in_2d(tmp_path):
    found = sizes(read(saved(tmp_path, strip(), "saved.inp", ElementOrder=2)))
    assert {name: found[name] for name in ("inlet", "outlet", "wall", "volume")} == STRIP


def test_abaqus_node_sets_and_surfaces_name_boundaries(tmp_path):
    text = """** two squares
*Node
1, 0, 0
2, 1, 0
3, 2, 0
4, 0, 1
5, 1, 1
6, 2, 1

*Element, type=CPS4
1, 1, 2, 5, 4
2, 2, 3, 6, 5
*Nset, nset=inlet
1, 4
*Nset, nset=floor, generate
1, 3, 1
*Elset, elset=_roof_S3, internal
1, 2
*Surface, type=ELEMENT, name=roof
_roof_S3, S3
"""
    assert sizes(read(written(tmp_path, text, "a.inp"))) == pytest.approx(
        {"inlet": 1, "floor": 2, "roof": 2, "volume": 2}
    )


def test_xdmf_groups_go_by_their_numbers(tmp_path):
    mesh = meshio.read(saved(tmp_path, strip(), MshFileVersion=2.2))
    meshio.Mesh(mesh.points[:, :2], mesh.cells, cell_data=mesh.cell_data).write(tmp_path / "a.xdmf")
    assert sizes(read(tmp_path / "a.xdmf")) == pytest.approx({"1": 1, "2": 1, "3": 8, "volume": 4})


def test_xdmf_as_dolfinx_writes_it(tmp_path):
    from mpi4py import MPI

    import dolfinx

    mesh = dolfinx.mesh.create_rectangle(MPI.COMM_SELF, [[0, 0], [3, 2]], [3, 3], dolfinx.mesh.CellType.quadrilateral)
    mesh.topology.create_connectivity(1, 2)
    with dolfinx.io.XDMFFile(MPI.COMM_SELF, tmp_path / "a.xdmf", "w") as file:
        file.write_mesh(mesh)
        left = dolfinx.mesh.locate_entities_boundary(mesh, 1, lambda x: x[0] < 1e-9)
        file.write_meshtags(dolfinx.mesh.meshtags(mesh, 1, left, 7), mesh.geometry)
    assert sizes(read(tmp_path / "a.xdmf")) == pytest.approx({"7": 2, "volume": 6})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_notepad(tmp_path, encoding):
    for path in (saved(tmp_path, strip()), written(tmp_path, "// Schäfer\n" + strip())):
        path.write_bytes(path.read_text().replace("\n", "\r\n").replace("Fluid", "Flüssig").encode(encoding))
        mesh = read(path)
        assert sizes(mesh) == STRIP
        assert list(mesh.regions) == ["Flüssig"]


def test_a_plane_off_z_0_is_read_and_a_tilted_one_refused(tmp_path):
    assert sizes(read(written(tmp_path, strip(more="Translate {0, 0, 5} {Surface{1};}")))) == STRIP
    with pytest.raises(InputError, match="not parallel to the x–y plane"):
        read(written(tmp_path, strip(more="Rotate {{1, 0, 0}, {0, 0, 0}, 1} {Surface{1};}")))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("a.msh", lambda text: text[: len(text) // 2], "cut short"),
        ("a.msh", lambda text: "", "not a Gmsh mesh"),
        ("a.msh", lambda text: text.replace("$Nodes\n", "$Nodes\nx "), "Gmsh s"),
        ("a.geo", lambda text: "Point(1) = {0, 0};;\n", r"a\.geo.*line 1"),
        ("a.geo", lambda text: "", "no 2D or 3D cells"),
        ("a.xdmf", str, "cannot read it"),
        ("a.med", str, "cannot read it"),
        ("a.step", str, "give one of"),
    ],
)
def test_damaged_files_are_refused(tmp_path, name, change, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, change(saved(tmp_path, strip()).read_text()), name))


@pytest.mark.parametrize("script", [strip(size=1e-4), pipe(size=1e-3), strip(size=0.009)])
def test_too_many_cells(tmp_path, script):
    with pytest.raises(InputError, match=r"more than 100,000 cells.*solver\.max_unknowns"):
        read(written(tmp_path, script))
