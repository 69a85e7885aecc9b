"""What the last release stored still opens. Only the public interface is used here."""

import csv
import json
import shutil

import numpy as np
import pytest

import femflow as ff
from femflow.cli import main
from femflow.view.report.content import Chart
from femflow.view.report.folder import report_of


@pytest.fixture
def stored(data, tmp_path):
    return shutil.copytree(data / "format-1", tmp_path / "stored")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def within(stored, today):
    """Whether every entry of a stored document is still there. More may have been added."""
    if isinstance(stored, dict):
        return all(key in today and within(value, today[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(today) and all(map(within, stored, today))
    return stored == today


@pytest.mark.parametrize("name", ["tube", "benard", "hexahedra"])
def test_a_result_opens_whole_and_can_be_saved_again(stored, name, monkeypatch):
    monkeypatch.chdir(stored)
    content = json.loads((stored / name / "result.json").read_text())
    del content["format"]
    ff.load_result(name).save("copy")
    for result in map(ff.load_result, (name, "copy")):
        assert within(content, result.to_dict())
        assert ff.Case.from_dict(result.case).geometry.kind == content["case"]["geometry"]["kind"]
        assert {"temperature", "velocity", "pressure"} <= result.fields.grid().values.keys()


def test_a_profile_opens_whole(stored):
    profile, table = ff.load_result(stored / "tube").profile, rows(stored / "tube" / "profile.csv")
    for name in table[0]:
        np.testing.assert_array_equal(profile[name], [float(row[name] or "nan") for row in table])


def test_fields_in_two_dimensions_open(stored):
    grid = ff.load_result(stored / "benard").fields.grid()
    height, temperature = grid.points[:, 1], grid.values["temperature"]
    assert len(grid.cells) == 72
    assert temperature[height < 1e-9] == pytest.approx(301) and temperature[height > 0.01 - 1e-9] == pytest.approx(300)


def test_fields_on_hexahedra_open(stored):
    grid = ff.load_result(stored / "hexahedra").fields.grid()
    assert grid.cells.shape == (16, 27)
    assert np.prod(np.ptp(grid.points[grid.cells], axis=1), axis=1).sum() == pytest.approx(4e-9, rel=1e-9, abs=0)
    on_wall = (grid.points[:, 1] < 1e-9) & (grid.points[:, 0] > 1e-9)
    assert grid.values["temperature"][on_wall] == pytest.approx(313.15)


def test_a_finished_sweep_is_reported_and_fitted(stored):
    assert main(["report", str(stored / "sweep"), "--export", "csv"]) == 0
    assert len(rows(stored / "sweep" / "report" / "runs.csv")) == 4
    fit = ff.fit(stored / "sweep" / "runs.csv", "nusselt_overall", model="a * inlet.reynolds^b")
    before = json.loads((stored / "fit" / "fit.json").read_text())["parameters"]["b"]["value"]
    assert fit.parameters["b"].value == pytest.approx(before, rel=1e-6)


def test_an_interrupted_sweep_is_resumed(stored):
    runs = ff.sweep(ff.load(stored / "sweep.toml"), stored / "sweep-interrupted")
    assert (runs.resumed, runs.solved) == (2, 2)
    before = [float(row["nusselt_overall"]) for row in rows(stored / "sweep" / "runs.csv")]
    assert runs["nusselt_overall"] == pytest.approx(before, rel=0.02)
    table = rows(stored / "sweep-interrupted" / "runs.csv")
    assert [bool(row["nusselt_log_mean"]) for row in table] == [False, False, True, True]  # that release had none
    assert report_of(stored / "sweep-interrupted").parts(Chart)


def test_reduced_readings_are_fitted(stored):
    fit = ff.fit(stored / "reduce" / "runs.csv", "friction_factor_laminar", model="a / reynolds")
    assert fit.parameters["a"].value == pytest.approx(64)


@pytest.mark.parametrize(("name", "sense"), [("anticlockwise", 1), ("clockwise", -1)])
def test_a_laminar_checkpoint_decides_which_way_the_roll_turns(stored, name, sense):
    """The case has both solutions, so only the stored state can tell them apart."""
    result = ff.solve(ff.load(stored / "benard.toml").updated({"solver.checkpoint": stored / f"{name}.npz"}))
    grid = result.fields.grid()
    spin = np.cross(grid.points - [0.005, 0.005, 0], grid.values["velocity"])[:, 2].mean()
    assert spin == pytest.approx(sense * 4.91e-7, rel=0.02)
    assert result.boundaries["bottom"]["heat_flow"].value == pytest.approx(1.3026, rel=0.01)


def test_a_turbulent_checkpoint_saves_the_iterations(stored):
    case = ff.load(stored / "turbulent.toml")
    cold, resumed = ff.solve(case), ff.solve(case.updated({"solver.checkpoint": stored / "turbulent.npz"}))
    assert resumed.solver["iterations"] < cold.solver["iterations"] / 2
    assert resumed.pressure_drop.value == pytest.approx(cold.pressure_drop.value, rel=1e-3)
