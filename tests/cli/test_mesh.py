import json
import math

import pytest
from drawings import layered, written

import femflow as ff
from femflow.cli import main


def survey(capfd, *arguments):
    capfd.readouterr()
    assert main(["mesh", *map(str, arguments), "--json"]) == 0
    found = json.loads(capfd.readouterr().out)
    return found, {group["name"]: group["size"] for group in found["groups"]}


def test_it_lists_groups_sizes_and_quality(tmp_path, capfd):
    path = written(tmp_path, layered().replace('Physical Curve("top")', "top()"))
    found, sizes = survey(capfd, path)
    assert sizes == pytest.approx({"fluid": 4, "Solid": 2, "inlet": 1, "outlet": 1, "floor": 4, "face": 4, "ends": 1})
    assert found["bounding_box"] == [[0, 4], [0, 1.5]]
    assert 0.5 < found["quality"]["scaled_jacobian"]["min"] <= 1
    assert found["warnings"][0].startswith("16 facets of the boundary are in no group")
    assert main(["mesh", str(path)]) == 0
    assert "inner face" in capfd.readouterr().out


@pytest.mark.parametrize("kind", ["tube", "plates", "coil", "channel", "cavity"])
def test_every_built_in_geometry_is_exported(tmp_path, capfd, kind):
    main(["new", kind])
    path = written(tmp_path, capfd.readouterr().out, "case.toml")
    found, sizes = survey(capfd, path, "--out", tmp_path, "--set", "solver.resolution=2")
    shape = ff.load(path).geometry
    if kind == "cavity":
        volume = shape.width * shape.height
    else:
        volume = shape.length * (shape.flow_area if found["dimension"] == 3 else getattr(shape, "gap", 0) / 2)
    assert sizes["fluid"] == pytest.approx(volume or shape.length * shape.diameter / 2, rel=1e-3)
    assert set(shape.boundary_names) <= set(sizes)
    assert not found["warnings"]
    assert (tmp_path / "mesh.msh").exists()


def test_a_jacket_is_exported_with_its_heated_walls(tmp_path, capfd, data):
    changes = ["--set", "solver.resolution=1", "--set", "geometry.cylinders=2"]
    _, sizes = survey(capfd, data / "jacket.toml", "--out", tmp_path, *changes)
    assert [sizes["liner"], sizes["head"]] == pytest.approx([2 * math.pi * 0.092 * 0.065, 2 * math.pi * 0.039**2], 0.01)


def test_an_exported_thick_tube_solves_as_a_mesh(tmp_path, capfd, data):
    changes = ["geometry.wall_thickness=0.1 mm", "geometry.wall_conductivity=15"]
    _, sizes = survey(capfd, data / "microtube.toml", "--out", tmp_path / "a.msh", *(f"--set={c}" for c in changes))
    assert sizes["ends"] == pytest.approx(2e-4)
    tube = ff.load(data / "microtube.toml", dict(change.split("=") for change in changes))
    content = tube.to_dict() | {"solid": {"solid_wall": {"conductivity": 15}}, "report": {}}
    content["geometry"] = {"kind": "mesh", "file": str(tmp_path / "a.msh"), "unit": "m", "axisymmetric": True}
    content["boundary"] = {"outlet": {"type": "outlet"}, "ends": {"type": "wall"}}
    found, right = ff.solve(ff.Case.from_dict(content)), ff.solve(tube)
    for name in ("heat_flow", "nusselt_inlet_referenced", "pressure_drop"):
        assert found.quantities[name].value == pytest.approx(right.quantities[name].value, rel=5e-3)
    assert found.boundaries["inlet"]["area"].value == pytest.approx(math.pi * tube.geometry.diameter**2 / 4)


def test_bad_input_has_status_2(tmp_path, capfd):
    assert main(["mesh", str(tmp_path / "none.msh")]) == 2
    assert capfd.readouterr().err.count("none.msh") == 1


def test_the_axis_needs_no_name(data, capsys):
    assert main(["mesh", str(data / "conditions" / "double-pipe" / "case.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"] == []
