import logging

from mpi4py import MPI  # noqa: F401

import dolfinx
import meshio
import numpy as np
import pytest
from drawings import DUCT, INLET, OUTLET, WALL, case_on, layered, load, pipe, saved, strip, written

from femflow.case import Case
from femflow.errors import InputError

LAYERS = {"inlet": INLET, "outlet": OUTLET, "floor": WALL, "top": WALL, "ends": WALL}
SOLID = {"solid": {"solid": {"conductivity": 5}}}


def test_names_are_the_cases_and_lengths_are_metres(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "femflow"):
        domain = load(written(tmp_path, strip()))
    assert {name: len(facets) for name, facets in domain.boundaries.items()} == {"inlet": 4, "outlet": 4, "wall": 32}
    assert domain.mesh.geometry.x.max(axis=0) == pytest.approx([0.004, 0.001, 0])
    assert "bounding box [0, 4] × [0, 1] mm" in caplog.text


def test_the_unit_is_required(tmp_path):
    content = case_on(written(tmp_path, strip())).to_dict()
    del content["geometry"]["unit"]
    with pytest.raises(InputError, match=r"geometry\.unit"):
        Case.from_dict(content)


@pytest.mark.parametrize("as_script", [False, True])
def test_refinement_keeps_solids_and_interfaces(tmp_path, as_script):
    path = written(tmp_path, layered()) if as_script else saved(tmp_path, layered())
    coarse, fine = (load(path, LAYERS, refinements=n, **SOLID) for n in (0, 1))
    assert fine.interfaces == ["fluid-solid interface"]
    assert len(fine.solid_cells) == 4 * len(coarse.solid_cells) > 0
    assert {name: len(f) for name, f in fine.boundaries.items()} == {
        n: 2 * len(f) for n, f in coarse.boundaries.items()
    }
    assert not fine.warnings


def test_refining_flat_facets_of_a_curved_wall_warns(tmp_path):
    assert "flat facets" in load(saved(tmp_path, pipe()), refinements=1).warnings[0]
    assert not load(saved(tmp_path, pipe(), ElementOrder=2), refinements=1).warnings


def test_flat_facets_warn_without_refinement_and_in_a_script(tmp_path):
    (warning,) = load(written(tmp_path, pipe(more="Mesh.ElementOrder = 1;"))).warnings
    assert "flat facets" in warning


def test_chamfers_and_rounded_coordinates_are_no_curves(tmp_path):
    corners = [(0, 0), (1, 0), (1.2, 0.2), (2, 0.2), (2.2, 0), (4, 0), (4, 1), (0, 1)]
    script = "".join(f"Point({n}) = {{{x}, {y}, 0, 0.2}};" for n, (x, y) in enumerate(corners, 1))
    script += "".join(f"Line({n}) = {{{n}, {n % 8 + 1}}};" for n in range(1, 9))
    script += """Curve Loop(1) = {1:8}; Plane Surface(1) = {1}; Rotate {{0, 0, 1}, {0, 0, 0}, 0.5} {Surface{1};}
    Physical Curve("inlet") = {8}; Physical Curve("outlet") = {6}; Physical Curve("wall") = {1:5, 7};
    Physical Surface("fluid") = {1};"""
    mesh = meshio.read(path := saved(tmp_path, script, MshFileVersion=2.2))
    mesh.points = np.round(mesh.points, 4)
    meshio.write(path, mesh, "gmsh22")
    assert not load(path).warnings


def test_a_scaling_factor_is_applied_as_when_gmsh_saves(tmp_path):
    script = strip(more="Mesh.ScalingFactor = 0.001;")
    for path in (saved(tmp_path, script), written(tmp_path, script)):
        domain = load(path, geometry={"unit": "m"})
        assert domain.mesh.geometry.x.max(axis=0) == pytest.approx([0.004, 0.001, 0])
        assert not domain.warnings
    assert "is 4e-06 m long" in load(path).warnings[0]


def test_an_exact_name_wins(tmp_path):
    path = written(tmp_path, strip(walls="1") + 'Physical Curve("wall") = {3};')
    tables = DUCT | {"Wall": WALL | {"heat_flux": 5}}
    domain = load(path, tables)
    middles = {n: dolfinx.mesh.compute_midpoints(domain.mesh, 1, domain.boundaries[n]) for n in ("Wall", "wall")}
    assert [middles["Wall"][:, 1].mean(), middles["wall"][:, 1].mean()] == pytest.approx([0, 0.001])
    changed = case_on(path, tables).updated({"boundary.Wall.heat_flux": 7})
    assert (changed.value("boundary.Wall.heat_flux"), changed.boundary["wall"].heat_flux) == (7, None)


@pytest.mark.parametrize(
    ("script", "tables", "name", "counts"),
    [
        (strip(walls=""), {"boundary": {"inlet": INLET, "outlet": OUTLET}}, "wall", {"wall": 32}),
        (strip(walls="3"), {}, "WALL", {"wall": 32}),
        (strip(walls="3"), {"boundary": DUCT | {"mirror": {"type": "symmetry"}}}, "mirror", {"mirror": 16, "wall": 16}),
        (strip(walls=""), {"axisymmetric": True}, "wall", {"wall": 16, "(axis)": 16}),
    ],
    ids=["no table", "a group", "another type", "the axis"],
)
def test_facets_in_no_group_join_the_unnamed_boundary(tmp_path, script, tables, name, counts):
    path = written(tmp_path, script.replace('Physical Curve("Wall") = {};', ""))
    domain = load(path, geometry={"unnamed_boundary": name}, **tables)
    assert {name: len(facets) for name, facets in domain.boundaries.items()} == counts | {"inlet": 4, "outlet": 4}


def test_an_unnamed_boundary_other_than_a_wall_needs_its_table():
    with pytest.raises(InputError, match=r'unnamed_boundary = "sides".*add \[boundary\.sides\]'):
        case_on("a.msh", geometry={"unnamed_boundary": "sides"})


def test_a_seam_does_not_become_an_unnamed_wall(tmp_path):
    upper = 'Rectangle(2) = {0.13, 1, 0, 3.5, 1}; Physical Surface("upper") = {2}; Physical Curve("vent") = {7};'
    path = written(tmp_path, strip(walls="1", more=upper))
    with pytest.raises(InputError, match=r"touch near \([\d.]+, 1\) without shared faces"):
        load(path, DUCT | {"vent": OUTLET}, geometry={"unnamed_boundary": "wall"})


def test_each_room_of_a_partitioned_enclosure_is_known(data):
    walls = {"hot": WALL | {"temperature": 301}, "cold": WALL | {"temperature": 300}, "ends": WALL}
    domain = load(data / "meshes" / "partitioned.geo", walls, solid={"partition": {"conductivity": 6}})
    rooms = [dolfinx.mesh.compute_midpoints(domain.mesh, 2, cells)[:, 0] for cells in domain.enclosures]
    assert sorted((room.max() < 0.004, room.min() > 0.006) for room in rooms) == [(False, True), (True, False)]
    assert sum(map(len, rooms)) == len(domain.fluid_cells)


def test_a_solid_without_its_table_warns(tmp_path):
    assert "Solid is solved as fluid" in load(written(tmp_path, layered()), LAYERS).warnings[0]


def test_the_axis_needs_no_name(tmp_path):
    domain = load(written(tmp_path, strip(walls="3")), axisymmetric=True)
    assert list(domain.boundaries) == [*DUCT, "(axis)"]


BARE = 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};'
POCKET = 'Rectangle(2) = {0, 2, 0, 1, 1}; Physical Surface("pocket") = {2};'
REFUSALS = [
    (BARE, {}, "no physical groups"),
    (BARE + 'Physical Surface("water") = {1};', {}, "only the regions water"),
    (strip(), {"boundary": {"inlet": INLET, "outlet": OUTLET}}, "no condition is given for Wall.*Inlet"),
    (strip(), {"boundary": DUCT | {"wal": WALL}}, r"boundary\.wal; did you mean Wall"),
    (strip(walls="3"), {}, r"16 facets of its boundary are in no group, the first near \([\d.]+, 0\)"),
    (strip(walls="1, 2, 3"), {}, r"boundary\.outlet and boundary\.wall share facets"),
    (strip(), {"solid": {"steel": {"conductivity": 5}}}, r"no region for solid\.steel"),
    (strip(), {"solid": {"fluid": {"conductivity": 5}}}, "there is no fluid"),
    (strip(walls="1, 3, 5:8", more=POCKET), {}, "cut off"),
    (strip(), {"axisymmetric": True}, r"boundary\.wall lies on the axis"),
    (strip(more="Translate {0, -0.5, 0} {Surface{1};}"), {"axisymmetric": True}, "y = -0.5"),
    (pipe(), {"axisymmetric": True}, "3D mesh"),
    (layered(joined=False), {"boundary": LAYERS | {"face": WALL}, **SOLID}, "share no faces.*BooleanFragments"),
    (layered(), {"boundary": LAYERS | {"face": WALL}}, "fluid on both sides"),
    (layered(), {"boundary": LAYERS | {"face": WALL | {"heat_flux": 5}}, **SOLID}, "inside the mesh"),
    (layered(), {"boundary": LAYERS | {"top": OUTLET}, **SOLID}, r"boundary\.top lies on a solid"),
]


@pytest.mark.parametrize(("script", "tables", "message"), REFUSALS, ids=[row[2][:30] for row in REFUSALS])
def test_refusals(tmp_path, script, tables, message):
    with pytest.raises(InputError, match=rf'^geometry\.file = ".*drawing\.geo": .*{message}'):
        load(written(tmp_path, script), **tables)


def test_mirrored_cells_are_read_and_folded_ones_refused(tmp_path):
    path = saved(tmp_path, strip(), MshFileVersion=2.2)
    mesh = meshio.read(path)
    triangles = mesh.cells[-1].data
    triangles[::2] = triangles[::2, ::-1]
    meshio.write(path, mesh, "gmsh22")
    assert load(path).cell_count == len(triangles)
    mesh.points[np.linalg.norm(mesh.points - [2, 0.5, 0], axis=1).argmin(), 0] += 1
    meshio.write(path, mesh, "gmsh22")
    with pytest.raises(InputError, match="inverted or flat, the first near"):
        load(path)
