"""Results and studies as pandas tables, and as HTML for Jupyter."""

import dataclasses
import json
import math
import re

import numpy as np
import passages
import pytest

import femflow as ff
from femflow.studies.verdict import Trial, Verdict

MARKUP = "<img src=x>"
PLATES = ff.Case(
    title=MARKUP,
    geometry=ff.Plates(gap=0.01, length=0.1),
    fluid=passages.FLUID,
    inlet=ff.Inlet(reynolds=50, temperature=300, profile="developed"),
    wall=ff.Wall(heat_flux=1000),
    report=ff.Report(stations=[0.05, 0.1], sensitivities=["inlet.reynolds"]),
)
SWEPT = PLATES.updated({"solver.resolution": 1, "sweep": {"factors": {"geometry.gap": [0.01, MARKUP, "20 mm"]}}})


@pytest.fixture(scope="module")
def result():
    return ff.solve(PLATES)


def rows_of(shown):
    """The texts in the cells of each row."""
    page = shown._repr_html_()
    assert "<img" not in page
    return [re.findall(r"<t[dh] [^>]*>(.*?)</t[dh]>", row) for row in re.findall("<tr>(.*?)</tr>", page)]


def test_each_table_of_a_result_keeps_its_errors_and_units(result):
    assert ff.Quantity(*result.to_pandas().loc["heat_flow"]) == result.heat_flow
    derivative = result.to_pandas("sensitivities").loc["inlet.reynolds", "pressure_drop"]
    assert ff.Quantity(*derivative) == result.sensitivities["inlet.reynolds"]["pressure_drop"]
    for table, row, name, expected in [
        ("stations", 1, "wall_temperature", result.stations[1].wall_temperature),
        ("boundaries", list(result.boundaries).index("wall"), "force_x", result.boundaries["wall"]["force_x"]),
    ]:
        frame = result.to_pandas(table)
        assert ff.Quantity(frame[name][row], frame[f"{name}_error"][row], frame.attrs["units"][name]) == expected
    profile = result.to_pandas("profile")
    np.testing.assert_array_equal(profile["nusselt"], result.profile["nusselt"])
    assert [profile.attrs["units"][name] for name in ("position", "wall_temperature_error")] == ["m", "K"]
    assert result.to_pandas("history").empty
    with pytest.raises(ff.InputError, match=r"no table 'station'.*stations"):
        result.to_pandas("station")


def test_an_unknown_error_is_not_zero(data):
    old = ff.load_result(data / "format-1" / "tube")
    assert old.to_pandas()["error"].isna().all() and old.to_pandas("sensitivities").empty
    assert "±" not in old._repr_html_() and "No error was estimated" in old._repr_html_()


def test_a_result_shows_its_numbers_and_its_warnings(result):
    warned = dataclasses.replace(result, warnings=[f"{MARKUP} is doubtful"], boundaries={MARKUP: result.quantities})
    assert ["heat_flow [W/m]", "200.0000 ± 2e-07"] in rows_of(warned) and ["", "0.05 m", "0.1 m"] in rows_of(warned)
    assert "Warning:</b> &lt;img src=x&gt; is doubtful" in warned._repr_html_()
    assert warned.to_pandas().attrs["warnings"] == warned.warnings
    assert "<img" not in ff.Quantity(1, 0, MARKUP)._repr_html_()


def test_a_failed_point_of_a_sweep_has_no_numbers(tmp_path):
    runs = ff.sweep(SWEPT, tmp_path)
    frame, rows = runs.to_pandas(), rows_of(runs)
    assert list(frame.columns) == runs.columns and list(frame["status"]) == ["ok", "failed", "ok"]
    assert list(frame["heat_flow"]) == pytest.approx([200, math.nan, 200], nan_ok=True)
    assert frame["heat_flow_error"].dtype == float and frame["heat_flow_error"].isna().all()
    assert rows[0][:3] == ["geometry.gap [m]", "status", "nusselt_overall"]
    assert rows[2] == ["&lt;img src=x&gt;", "failed", "", "", ""] and "Warning:" in runs._repr_html_()
    units = frame.attrs["units"]
    assert [units[name] for name in ("geometry.gap", "heat_flow_error", "stations.0.position")] == ["m", "W/m", "m"]
    assert ff.fit(frame.assign(gap=[0.01, 0, 0.02]), "pressure_drop", model="a / gap^3").r_squared == pytest.approx(1)


def test_saved_points_keep_their_units_and_those_without_get_the_usual(tmp_path):
    case = SWEPT.updated({"report.sensitivities": ["wall.heat_flux"]})
    units = ff.sweep(case, tmp_path).to_pandas().attrs["units"]
    resumed = ff.sweep(case, tmp_path)
    assert resumed.resumed == 2 and resumed.to_pandas().attrs["units"] == units
    assert units["sensitivities.wall.heat_flux.outlet_temperature"] == "K/(W/m^2)"
    for path in (tmp_path / "points").iterdir():
        entries = [json.loads(line) for line in path.read_text().splitlines()]
        path.write_text("".join(json.dumps({k: v for k, v in e.items() if k != "units"}) + "\n" for e in entries))
    assert ff.sweep(case, tmp_path).to_pandas().attrs["units"]["mass_flow"] == "kg/(s*m)"


@pytest.mark.parametrize("model", [{"model": "a + b * x"}, {"surface": ["x"]}])
def test_a_fit(model):
    fit = ff.fit({"x": [1, 2, 3, 4, 5], MARKUP: [2.1, 3.9, 6.2, 7.8, 10.1]}, MARKUP, **model)
    name, first = next(iter(fit.parameters.items()))
    assert list(fit.to_pandas().loc[name]) == [first.value, first.error, *first.interval, first.p_value]
    assert "±" in next(row for row in rows_of(fit) if row[0] == name)[1]


def test_a_comparison():
    def trial(name, gain):
        ratios = {"heat_transfer_coefficient": ff.Quantity(gain, 0.01, "")}
        return Trial(name, "brinkman", 1.1, 1.2, {"reynolds": ratios, "flow_rate": ratios}, [])

    verdict = Verdict({}, trial(MARKUP, 1.1), [trial("xue", 0.9)], [], {})
    assert list(verdict.to_pandas()["heat_transfer_coefficient"]) == [1.1, 1.1, 0.9, 0.9]
    shown = [row[1] for row in rows_of(verdict)]
    assert shown == ["equal reynolds", "1.100 ± 0.010", "better", "0.900 to 1.100", "depends on the models"]


def test_reduced_readings(data):
    reduction = ff.reduce(data / "rig.toml", data / "readings.csv")
    first, runs, stations = reduction.runs[0], reduction.to_pandas(), reduction.to_pandas("stations")
    assert (runs["run"][0], runs["reynolds_error"][0]) == (first.name, first.quantities["reynolds"].error)
    assert stations["nusselt"][0] == first.stations[0].nusselt.value and stations.attrs["units"]["position"] == "m"
    assert rows_of(reduction)[0][1] == f"run {first.name}"


def test_neither_pandas_nor_pint_is_loaded_before_it_is_needed(python, data):
    script = (
        "import sys, femflow as ff; ff.load_result(sys.argv[1])._repr_html_(); ff.sweep;"
        "print({'pandas', 'pint', 'uncertainties', 'matplotlib'} & set(sys.modules))"
    )
    assert python("-c", script, data / "format-1" / "tube").stdout == "set()\n"
