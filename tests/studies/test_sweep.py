import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from femflow import load_result
from femflow.case import Case, load
from femflow.errors import InputError
from femflow.solvers.run import solve
from femflow.studies.earlier_points import earlier_key
from femflow.studies.fingerprint import fingerprint
from femflow.studies.fit import fit
from femflow.studies.sweep import sweep

COARSE = {"solver.resolution": 1, "report.stations": [0.1]}
REYNOLDS = {"inlet.reynolds": [300, 600]}


@pytest.fixture
def tube(data):
    return lambda factors, changes={}, name="microtube": load(
        data / f"{name}.toml", {**COARSE, "sweep": {"factors": factors}, **changes}
    )


def arguments(data, out, count):
    factor = f"sweep.factors.inlet.reynolds={{start = 400, stop = 2000, count = {count}}}"
    return ["sweep", data / "nanofluid.toml", "--set", factor, "--set", "solver.resolution=1", "--out", out]


def assert_same_rows(rows, others):
    assert len(rows) == len(others)
    for row, other in zip(rows, others, strict=True):
        assert list(row) == list(other)
        for name, value in row.items():  # an error is a small difference of values, and has their round-off
            scale = row.get(name.removesuffix("_error"))
            assert other[name] == (pytest.approx(value, abs=1e-7 * abs(scale)) if isinstance(value, float) else value)


def test_the_plates_papers_design_gives_the_prototypes_values_and_surface(agrees, data):
    runs = sweep(load(data / "sweep.toml"))
    prototype = [6.256, 13.226, 5.105, 9.217, 6.934, 23.152, 5.871, 11.653, 6.064, 12.393, 14.701, 8.715, 8.3, 11.731]
    agrees("`sweep.toml`: Nu", runs["nusselt_inlet_referenced"], prototype + [10.191] * 6, 0.005)
    assert runs.solved == 15
    surface = fit(runs, "nusselt_inlet_referenced", surface=list(runs.factors))
    coefficients = [10.248, 3.941, -2.371, 1.724, -1.105, 1.374, -0.319, -1.662, 1.365, -0.925]
    assert [p.value for p in surface.parameters.values()] == pytest.approx(coefficients, abs=0.02)


def test_a_row_is_the_solve_of_its_case_and_models_are_factors(tube):
    factors = {
        "fluid.particles.conductivity_model": ["Maxwell", {"name": "patel", "c": 1}],
        "geometry.length": ["20 cm"],
    }
    case = tube(factors, name="nanofluid")
    first, second = sweep(case)
    assert [first[key] for key in factors] == ["maxwell", 0.2]
    alone = solve(case.updated({key: values[-1] for key, values in factors.items()}))
    assert second["nusselt_overall"] == pytest.approx(alone.nusselt_overall.value, rel=1e-7)
    assert second["stations.0.nusselt"] == pytest.approx(alone.stations[0].nusselt.value, rel=1e-7)
    assert first["heat_transfer_coefficient"] > 1.01 * second["heat_transfer_coefficient"]


def test_only_new_or_changed_points_are_solved(tube, tmp_path):
    assert sweep(tube(REYNOLDS), tmp_path).solved == 2
    grown = sweep(tube({"inlet.reynolds": [300, 450, 600]}, {"title": "renamed"}), tmp_path)
    assert (grown.solved, grown.resumed) == (1, 2)
    for change in ({"wall.heat_flux": 1e4}, {"solver.resolution": 2}, {"report.stations": [0.2]}):
        assert sweep(tube(REYNOLDS, change), tmp_path).resumed == 0


def test_a_changed_table_file_is_noticed(tube, tmp_path):
    found = []
    for top in (0.7, 0.9):
        (tmp_path / "k.csv").write_text(f"temperature [K],conductivity\n280,0.6\n380,{top}\n")
        found.append(sweep(tube(REYNOLDS, {"fluid.conductivity": {"table": str(tmp_path / "k.csv")}}), tmp_path))
    assert found[1].resumed == 0
    assert (found[1]["heat_transfer_coefficient"] > found[0]["heat_transfer_coefficient"]).all()


@pytest.mark.parametrize(
    "factor", ['"fluid.conductivity" = [{table = "k.csv"}]', '"fluid.conductivity.table" = ["k.csv"]']
)
def test_a_table_as_a_factor_lies_beside_the_case_and_is_shown_by_name(data, tmp_path, factor):
    (tmp_path / "k.csv").write_text("temperature [K],conductivity\n280,0.6\n380,0.7\n")
    (tmp_path / "case.toml").write_text(f"{(data / 'microtube.toml').read_text()}\n[sweep.factors]\n{factor}\n")
    (row,) = sweep(load(tmp_path / "case.toml", COARSE))
    assert list(row.values())[:2] == [str(tmp_path / "k.csv"), "ok"]


def test_a_changed_mesh_file_is_noticed(tmp_path):
    boundaries = {"in": {"type": "inlet", "velocity": 0.01, "temperature": 300}, "out": {"type": "outlet"}}
    geometry = {"kind": "mesh", "file": tmp_path / "a.msh", "unit": "mm"}
    keys = []
    for content in ("one mesh", "one mesh", "another mesh"):
        (tmp_path / "a.msh").write_text(content)
        keys.append(fingerprint(Case(geometry=geometry, fluid={"base": "water"}, boundary=boundaries)))
    assert keys[0] == keys[1] != keys[2]


def test_a_users_model_that_changes_under_one_name_is_noticed(tube, tmp_path):
    def model(slope):
        return {"fluid.particles.conductivity_model": lambda mix: 1 + slope * mix.volume_fraction}

    assert [sweep(tube(REYNOLDS, model(s), "nanofluid"), tmp_path).solved for s in (3, 3, 4)] == [2, 0, 2]


def test_half_a_line_is_solved_again_and_a_newer_format_is_refused(tube, tmp_path):
    sweep(tube(REYNOLDS), tmp_path)
    (saved,) = (tmp_path / "points").iterdir()
    saved.write_bytes(saved.read_bytes()[:-40])
    assert sweep(tube(REYNOLDS), tmp_path).solved == 1
    saved.write_text('{"format": 2}\n')
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        sweep(tube(REYNOLDS), tmp_path)


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ({"inlet.reynold": [1, 2]}, "did you mean reynolds"),
        ({"geometry.length": {"start": "1 K", "stop": "2 K", "count": 3}}, "geometry.length"),
    ],
)
def test_a_sweep_of_which_no_point_can_work_is_bad_input(tube, factors, message):
    with pytest.raises(InputError, match=message):
        sweep(tube(factors))


def test_failed_points_are_rows_and_the_status_is_3(femflow, data, tmp_path):
    factor = 'sweep.factors.wall.heat_flux=["10 kW/m^2", -1e9, "=1+1"]'  # good, refused by the solve, unreadable
    done = femflow("sweep", data / "microtube.toml", "--set", factor, "--out", tmp_path, "--json")
    assert done.returncode == 3
    rows = json.loads(done.stdout)["runs"]
    assert [(row["status"], row["nusselt_overall"] is None) for row in rows] == [("ok", 0), *[("failed", 1)] * 2]
    assert "wall.heat_flux" in rows[2]["message"]
    with (tmp_path / "runs.csv").open(encoding="utf-8") as file:
        assert [row["wall.heat_flux"] for row in csv.DictReader(file)] == ["10000.0", "-1000000000.0", "'=1+1"]


def test_a_killed_sweep_resumes_on_other_ranks_to_the_same_table(femflow, data, tmp_path):
    unbroken = json.loads(femflow(*arguments(data, tmp_path / "whole", 12), "--json").stdout)
    command = arguments(data, tmp_path / "cut", 12)
    with subprocess.Popen([sys.executable, "-m", "femflow", *map(str, command)], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob("cut/points/*")):
            time.sleep(0.002)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    resumed = json.loads(femflow(*command, "--json", ranks=2).stdout)
    assert resumed["resumed"] > 0 < resumed["solved"]
    assert_same_rows(unbroken["runs"], resumed["runs"])


def test_more_ranks_than_points(femflow, data, tmp_path):
    factor = "sweep.factors.inlet.reynolds=[500]"
    done = femflow("sweep", data / "microtube.toml", "--set", factor, "--out", tmp_path, ranks=3)
    assert (done.returncode, done.stdout.count(" ok")) == (0, 1)


@pytest.mark.slow
def test_memory_is_flat_over_3000_points(python, data, tmp_path):
    script = (
        "import resource, sys, femflow.cli; status = femflow.cli.main(); print(resource.getrusage(0).ru_maxrss, status)"
    )
    peaks = []
    for count in (2, 300, 3000):  # the first fills the cache of compiled forms
        peak, status = python("-c", script, *arguments(data, tmp_path / str(count), count)).stdout.split()[-2:]
        assert status == "0"
        peaks.append(int(peak))
    assert peaks[2] < 1.05 * peaks[1]


@pytest.fixture
def duct(tmp_path):
    """A plane channel whose length stands in an included file."""
    (tmp_path / "sizes.geo").write_text("L = 10;")
    (tmp_path / "duct.geo").write_text(
        'Include "sizes.geo";\nSetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, L, 1}; Mesh.MeshSizeMax = 0.5;'
        'Physical Surface("fluid") = {1}; Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2};'
        'Physical Curve("wall") = {1, 3};'
    )
    inlet = {"type": "inlet", "velocity": 0.01, "profile": "developed", "temperature": 300}
    return Case(
        geometry={"kind": "mesh", "file": tmp_path / "duct.geo", "unit": "mm"},
        fluid={"density": 1000, "viscosity": 0.001, "conductivity": 0.6, "heat_capacity": 4180},
        boundary={"inlet": inlet, "outlet": {"type": "outlet"}, "wall": {"type": "wall", "heat_flux": 1000}},
        sweep={"factors": {"boundary.inlet.velocity": [0.01, 0.02]}},
    )


def test_a_changed_include_is_noticed(duct, tmp_path):
    assert sweep(duct, tmp_path)["pressure_drop"] == pytest.approx([1.2, 2.4], rel=1e-3)
    assert sweep(duct, tmp_path).resumed == 2
    (tmp_path / "sizes.geo").write_text("L = 20;")
    assert sweep(duct, tmp_path)["pressure_drop"] == pytest.approx([2.4, 4.8], rel=1e-3)


def test_a_file_edited_during_the_sweep_saves_no_point(duct, tmp_path, data, monkeypatch):
    def solve_while_edited(case):
        (tmp_path / "sizes.geo").write_text("L = 20;")
        return load_result(data / "format-1" / "tube")

    monkeypatch.setattr("femflow.studies.sweep.solve_alone", solve_while_edited)
    assert ["changed during the sweep" in row["message"] for row in sweep(duct, tmp_path)] == [True, True]
    assert not list(tmp_path.glob("points/*"))


def test_no_point_is_reused_where_a_script_computes_a_name(duct, tmp_path, data, monkeypatch):
    (tmp_path / "sizes.geo").write_text('L() = ListFromFile(StrCat("/lengths/", "a.txt"));')
    monkeypatch.setattr("femflow.studies.sweep.solve_alone", lambda case: load_result(data / "format-1" / "tube"))
    assert [sweep(duct, tmp_path).solved for _ in range(2)] == [2, 2]


def test_a_closure_that_changes_in_part_of_its_range_is_noticed(data):
    def key(cap):
        closure = {"physics.site_density": lambda site: 1e4 * site.superheat.clip(max=cap) ** 2}
        return fingerprint(load(data / "boiling-tube.toml", closure))

    assert key(25) == key(25) != key(30)


def test_the_last_releases_points_are_used_only_where_they_are_known_to_be_right(data):
    case = load(data / "format-1" / "sweep.toml", {"sweep": None})
    (saved,) = (data / "format-1" / "sweep" / "points").iterdir()
    assert f'"{earlier_key(case)}"' in saved.read_text()
    solid = {"geometry.wall_thickness": 1e-4, "geometry.wall_conductivity": 400}
    for changes in (solid, {"solver.method": "march"}, {"fluid.rheology.index": 0.5, "fluid.rheology.consistency": 1}):
        assert earlier_key(case.updated(changes)) is None
