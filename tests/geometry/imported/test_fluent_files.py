import numpy as np
import pytest
from drawings import INLET, OUTLET, WALL, case_on, load, read
from mesh_writers import Drawn, duct, fluent

import femflow as ff
from femflow.errors import InputError


def zones_of(mesh, **more):
    return {"inside": ("interior", mesh.inner)} | {n: ("wall", f) for n, f in mesh.boundaries.items()} | more


def conjugate(path, kind):
    """Fluid below y = 1/2 and a solid above, with a wall between them as a mesher or the solver writes it."""
    whole = duct((4, 2))
    mesh = Drawn(whole.points, whole.cells[::2] + whole.cells[1::2], {"water": [0, 1, 2, 3], "lid": [4, 5, 6, 7]})
    if kind == "own nodes":
        mesh.points = np.vstack([mesh.points] * 2)
        mesh.cells[4:] = [tuple(k + len(whole.points) for k in cell) for cell in mesh.cells[4:]]
    zones = {name: ("wall", []) for name in ("joint", "joint-shadow", "top", "rest")}
    zones |= {"inside": ("interior", []), "in": ("velocity-inlet", []), "out": ("outflow", [])}
    for face, beside in mesh.faces:
        x, y = mesh.points[list(face)].mean(axis=0)
        if y == 0.5 and kind != "two-sided":
            for side in beside:
                zones["joint" if side[0] < 4 else "joint-shadow"][1].append((face, [side]))
            continue
        outer = "top" if y == 1 else {(0, 0.25): "in", (4, 0.25): "out"}.get((x, y), "rest")
        zones["joint" if y == 0.5 else "inside" if len(beside) == 2 else outer][1].append((face, beside))
    zones = {"other" if kind == "renamed" and "shadow" in name else name: z for name, z in zones.items() if z[1]}
    pairs = "(18 (1 4 a b)(1 5 2 6 3 7 4 8))" if kind == "renamed" else ""
    return fluent(path, mesh, zones=zones, types={"lid": "solid"}, more=pairs)


@pytest.mark.parametrize("kind", ["two-sided", "shared nodes", "own nodes", "renamed"])
def test_heat_crosses_a_wall_and_its_shadow(tmp_path, kind):
    path = conjugate(tmp_path / "lid.cas", kind)
    conditions = {"in": INLET, "out": OUTLET, "rest": WALL, "joint": WALL, "top": WALL | {"heat_flux": 1000}}
    result = ff.solve(case_on(path, conditions, solid={"lid": {"conductivity": 20}}))
    assert result.boundaries["joint"]["heat_flow"].value == pytest.approx(4, rel=1e-6)
    assert set(read(path).surfaces) == set(conditions)


def test_a_solid_zone_without_a_table_is_pointed_out(tmp_path):
    conditions = {"in": INLET, "out": OUTLET, "rest": WALL, "top": WALL}
    warnings = load(conjugate(tmp_path / "lid.msh", "two-sided"), conditions).warnings
    assert "the region lid is solved as fluid" in warnings[0] and "joint lies inside the fluid" in warnings[1]


def test_a_case_is_in_metres_and_its_settings_are_passed_over(tmp_path):
    settings = '(37 (\n(title "a ) \\" (")\n(sign #\\()\n(case-config ((rp-axi? . #t)))))\n(38 ((cx 1)))\n'
    remarks = read(path := fluent(tmp_path / "pipe.cas", duct((4, 2)), 8, more=settings)).remarks
    assert (remarks.unit, remarks.types["cold_in"]) == ("m", ("velocity-inlet", "inlet"))
    assert [note.split()[-1] for note in remarks.notes] == ["inside", "read", "38"]
    with pytest.raises(InputError, match=r"add geometry\.axisymmetric"):
        load(path)


@pytest.mark.parametrize(
    ("kind", "more", "message"),
    [
        ("periodic", "", "zone casing is of the type periodic"),
        ("interface", "", "zone casing .* non-conformal"),
        ("wall", "(58 (1 1 2 3)(4 1 2 3 4))", "hanging nodes"),
        ("wall", "(13 (20 f0 f0 3 5)(5 1 2 3 4 5 1 0))", "more than four vertices. General polyhedra"),
    ],
)
def test_what_cannot_be_used(tmp_path, kind, more, message):
    mesh = duct()
    zones = zones_of(mesh, casing=(kind, mesh.boundaries["casing"]))
    with pytest.raises(InputError, match=message):
        read(fluent(tmp_path / "duct.msh", mesh, zones=zones, more=more))


def test_a_cell_with_a_split_face_is_a_polyhedron_and_one_without_it_is_damaged(tmp_path):
    mesh = duct((2, 1, 1))
    (((a, b, c, d), beside),) = mesh.boundaries["cold_in"]
    halves = [((a, b, c), beside), ((a, c, d), beside)]
    with pytest.raises(InputError, match=r"one of 7 faces near \(1, 0\.5, 0\.5\)\. General polyhedra"):
        read(fluent(tmp_path / "duct.msh", mesh, zones=zones_of(mesh, cold_in=("wall", halves))))
    with pytest.raises(InputError, match=r"damaged .* do not close it"):
        read(fluent(tmp_path / "duct.msh", mesh, zones=zones_of(mesh, cold_in=("wall", halves[:1]))))


def test_zones_without_names_go_by_type_and_number(tmp_path):
    path = fluent(tmp_path / "duct.msh", duct())
    path.write_bytes(path.read_bytes().partition(b"(45")[0])
    mesh = read(path)
    assert list(mesh.surfaces) == ["wall-11", "wall-12", "wall-13"] and "no names" in mesh.remarks.warnings[0]


@pytest.mark.parametrize("name", ["duct.cas.h5", "duct.msh.h5", "duct.msh"])
def test_the_hdf5_form_is_refused_with_the_way_out(tmp_path, name):
    (tmp_path / name).write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(InputError, match="/file/cff-files no"):
        read(tmp_path / name)
