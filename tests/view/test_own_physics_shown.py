"""A user's own physics and the newer conditions in the outputs. A solved tube is given them, to save the solves."""

from dataclasses import replace

import numpy as np
import pytest

import femflow as ff
from femflow.cli.summary import print_summary
from femflow.view.body import Body
from femflow.view.report.content import Chart, Table
from femflow.view.report.run import run_report
from femflow.view.saved_case import SavedCase
from femflow.view.scales import Scale, find_field
from femflow.view.wall_fields import ON_WALL


@ff.source("momentum")
def drag(s, resistance=1e4):
    return -resistance * s.velocity


@ff.integral(unit="kg")
def mass_held(s):
    return s.density


def restated(folder, changes):
    """The saved run, as if its case had had these keys."""
    result = ff.load_result(folder)
    result.case = ff.Case.from_dict(result.case).updated(changes).to_dict()
    return result


def test_stored_functions_leave_the_coolant_and_the_units_but_no_case_to_solve(tube):
    own = {"physics.sources": [drag], "physics.parameters.resistance": 5.0, "report.integrals": [mass_held]}
    result = restated(tube, own | {"wall.heat_flux": lambda x, y, z, t: 3e4})
    saved = SavedCase(result.case, result.fluid)
    assert (saved.case, saved.integrals) == (None, {"mass_held": "kg"})
    assert "heat_flux" in Body(result, result.fields.grid()).fields
    result.fields = None
    tables = {table.name: table.rows for table in run_report(result).parts(Table)}
    assert ("geometry.diameter", "0.0005", "m") in tables["inputs"]
    assert "only its script" in dict(tables["sources"])["physics.sources: drag"]


def test_a_scalar_is_drawn_under_its_own_name_without_a_unit(tube):
    result = restated(tube, {"physics.scalars": [ff.Scalar(name="CO2_k", diffusivity=1e-9)]})
    grid = result.fields.grid()
    body = Body(result, replace(grid, values=grid.values | {"CO2_k": grid.points[:, 0]}))
    assert Scale.of(find_field("co2 k", [body]), [body]).label == "CO2 k"
    result.fields = None
    result.profile |= dict.fromkeys(("bulk_CO2_k", "wall_CO2_k"), result.profile["position"])
    assert "profile-CO2_k" in [chart.name for chart in run_report(result).parts(Chart)]


def test_a_wall_that_slips_is_found(tube):
    still, slipping = ff.load_result(tube), restated(tube, {"wall.slip_length": 1e-5})
    grid = still.fields.grid()
    moved = replace(grid, values=grid.values | {"velocity": grid.values["velocity"] + [0.1, 0, 0]})
    found, expected = Body(slipping, moved).grid.values, Body(still, grid).grid.values
    assert np.array_equal(found[ON_WALL], expected[ON_WALL])
    assert found["wall_shear"] == pytest.approx(expected["wall_shear"], rel=1e-6)


def test_the_summary_and_the_report_state_the_definitions_and_a_second_coolant(tube, capsys):
    result = ff.load_result(tube)
    result.fields, result.fluid["inlets"] = None, {"hot_in": {"description": "an oil"}}
    print_summary(result)
    printed, report = capsys.readouterr().out, run_report(result)
    listed = next(table.rows for table in report.parts(Table) if table.name == "definitions")
    assert {name: words for _, name, words in listed} == result.definitions
    assert result.definitions["nusselt_overall"] in printed
    assert "Fluid from hot_in: an oil" in printed
    assert "Fluid from hot_in: an oil" in report.summary
