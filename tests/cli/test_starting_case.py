import json
import tomllib

import pytest
from drawings import layered, strip, written
from mesh_writers import duct, fluent, su2

import femflow as ff
from femflow.cli import main


def printed(capfd, path, *options):
    assert main(["mesh", str(path), "--json", *options]) == 0
    text = json.loads(capfd.readouterr().out)["case"]
    types = {name: table["type"] for name, table in tomllib.loads(text).get("boundary", {}).items()}
    return text, types, ff.solve(ff.load(written(path.parent, text, "case.toml")))


def test_the_files_own_types_come_before_the_names(tmp_path, capfd):
    mesh = duct((4, 2))
    kinds = {"cold_in": "pressure-outlet", "warm_out": "mass-flow-inlet", "casing": "wall"}
    zones = {"inside": ("interior", mesh.inner)} | {name: (kinds[name], own) for name, own in mesh.boundaries.items()}
    text, types, result = printed(
        capfd, fluent(tmp_path / "duct.cas", mesh, zones=zones, types={"front": "solid"}, more="(37 ())")
    )
    assert types == {"cold_in": "outlet", "warm_out": "inlet", "casing": "wall"}
    assert 'unit = "m"  # as the file says' in text and "# mass-flow-inlet in the file" in text
    assert "[solid" not in text and result.heat_flow.value > 0  # a zone with an opening is no solid


def test_guesses_from_names_say_so(tmp_path, capfd):
    text, types, result = printed(capfd, su2(tmp_path / "duct.su2", duct((4, 2))))
    assert types == {"cold_in": "inlet", "warm_out": "outlet", "casing": "wall"}
    assert text.count("# guessed from its name") == text.count("# a guess") == 2 and result.pressure_drop.value > 0


def test_a_script_with_a_solid_an_inner_face_and_unnamed_facets(tmp_path, capfd):
    path = written(tmp_path, "h = 0.3; spare = 1;" + layered(size="h").replace('Physical Curve("top")', "top()"))
    text, types, result = printed(capfd, path, "--set", "geometry.parameters.h=0.5")
    assert set(types) == {"inlet", "outlet", "floor", "ends"}
    assert "\nh = 0.5\n# spare = 1\n" in text and "[solid.Solid]" in text and "wall" in result.boundaries


@pytest.mark.parametrize(
    ("script", "types"),
    [
        (strip(0.5).replace("Outlet", "end.1 = ü"), {"Inlet": "inlet", "end.1 = ü": "outlet", "Wall": "wall"}),
        (strip(0.5).replace("Outlet", "wall 2"), {"Inlet": "wall", "wall 2": "wall", "Wall": "wall"}),
        (strip(0.5).replace("Inlet", "a").replace("Outlet", "b"), {"a": "wall", "b": "wall", "Wall": "wall"}),
        (
            strip(0.5, walls="3") + 'Physical Curve("axis") = {1}; Physical Curve("all") = {1:4};',
            {"Inlet": "inlet", "Outlet": "outlet", "Wall": "wall", "axis": "symmetry"},
        ),
    ],
    ids=["no outlet by name", "no outlet", "no opening", "an axis, and groups that overlap"],
)
def test_it_runs_whatever_the_names(tmp_path, capfd, script, types):
    _, found, result = printed(capfd, written(tmp_path, script))
    assert found == types and abs(result.heat_flow.value) > 0
