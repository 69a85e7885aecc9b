import contextlib
import csv
import json
import math
import tomllib

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femflow.case.overrides import changed
from femflow.case.rig import load_rig
from femflow.correlations.laminar import shah_local
from femflow.errors import ConvergenceError, InputError
from femflow.studies.reduce import reduce

POSITIONS = [0.1, 0.3, 0.5, 0.7, 0.9]
WATER = {"fluid": {"base": "water"}}


@pytest.fixture
def rig(data):
    return lambda changes={}: changed(tomllib.loads((data / "rig.toml").read_text()), changes)


def reading(**changes):
    """The first run of readings.csv in SI units."""
    walls = {f"wall_{i}": 273.15 + t for i, t in enumerate([48.5, 60.9, 69.0, 75.7, 81.5], start=1)}
    row = {"mass_flow": 0.006, "voltage": 170, "current": 2.5, "inlet_temperature": 298.15}
    row |= {"outlet_temperature": 314.85, "pressure_drop": 93, **walls, **changes}
    return {name: value for name, value in row.items() if value is not None}


def test_the_example_gives_its_right_values(data):
    run = reduce(data / "rig.toml", data / "readings.csv").runs[0]
    right = {"heat_flux": 19325.96, "reynolds": 1226.2, "friction_factor": 0.05335, "heat_balance": 0.9855}
    assert {name: run.quantities[name].value for name in right} == pytest.approx(right, rel=1e-4)
    ends = run.stations[0], run.stations[-1]
    assert [s.bulk_temperature.value for s in ends] == pytest.approx([299.845, 313.401], abs=5e-4)
    assert [s.heat_transfer_coefficient.value for s in ends] == pytest.approx([886.29, 468.52], abs=5e-3)
    assert run.quantities["friction_factor_laminar"].value == pytest.approx(64 / 1226.2, rel=1e-4)


def test_every_saved_form_gives_the_same_result(data, tmp_path):
    text = (data / "readings.csv").read_text()
    continental = text.replace(",", ";").replace(".", ",")
    forms = [
        text.encode("utf-8-sig"),
        text.upper().encode(),
        text.replace("_", " ").replace("degC", "deg C").title().encode(),
        text.replace(",", "\t").encode("utf-16"),
        continental.replace("degC", "°C").replace("\n", "\r\n").encode("cp1252"),
        text.replace("slow", "آرام").encode("cp1256"),
        text.translate(str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")).encode(),
        ("Rig 2;;\n\n" + continental.replace("\n", "\n;;;\n")).encode(),
    ]
    for index, content in enumerate(forms):
        (tmp_path / f"{index}.csv").write_bytes(content)
    book = openpyxl.Workbook()
    for line, row in enumerate(csv.reader(text.splitlines())):
        book.active.append([row[0], *map(float if line else str, row[1:])])
    book.save(tmp_path / "book.xlsx")
    clean = reduce(data / "rig.toml", data / "readings.csv").runs
    for path in tmp_path.iterdir():
        runs = reduce(data / "rig.toml", path).runs
        assert [(r.quantities, r.stations) for r in runs] == [(r.quantities, r.stations) for r in clean], path.name


def test_uncertainties_are_the_root_sum_square_of_each_readings_effect(rig):
    def numbers(row):
        run = reduce(rig(WATER), [row], calibrate=False).runs[0]
        return [*run.quantities.values(), *run.stations[-1].quantities.values()]

    spreads = {"mass_flow": 6e-5, "voltage": 1, "current": 0.001, "pressure_drop": 2}
    effects = []
    for name, value in reading().items():
        step = spreads.get(name, 0.1) / 100
        above, below = (numbers(reading(**{name: value + sign * step})) for sign in (1, -1))
        effects.append([50 * (a.value - b.value) for a, b in zip(above, below, strict=True)])
    assert [q.error for q in numbers(reading())] == pytest.approx(np.linalg.norm(effects, axis=0), rel=1e-4)


def test_the_bore_enters_the_friction_factor_to_the_fifth_power(rig):
    reduction = reduce(rig({"rig.uncertainty": {"diameter": "1 %", "temperature": "0 degC"}}), [reading()])
    quantities = reduction.runs[0].quantities
    assert quantities["friction_factor"].error == pytest.approx(0.05 * quantities["friction_factor"].value)
    assert quantities["mass_flow"].error is None
    assert "gives nothing for current, mass_flow, pressure_drop, voltage" in reduction.warnings[0]


def test_other_instruments_give_the_same_run(rig):
    row = reading(mass_flow=None, voltage=None, current=None, volume_flow=0.006 / 996, power=425)
    first, second = (reduce(rig(), [r]).runs[0].quantities for r in (reading(), row))
    assert [q.value for q in second.values()] == pytest.approx([q.value for q in first.values()])


def test_the_heat_may_be_the_coolants_and_the_sensors_outside_a_wall(rig):
    changes = {"rig.heat": "coolant", "geometry.wall_thickness": "1 mm", "geometry.wall_conductivity": 15}
    run = reduce(rig(changes), [reading()]).runs[0]
    heat = 0.006 * 4180 * 16.7
    assert run.quantities["heat_flow"].value == pytest.approx(heat)
    assert run.stations[0].wall_temperature.value == pytest.approx(321.65 - heat * math.log(9 / 7) / (30 * math.pi))


def test_a_failed_sensor_a_cold_wall_and_a_heat_loss_are_named(rig):
    reduction = reduce(rig(), [reading(wall_2="", wall_5=300, outlet_temperature=310)])
    stations = reduction.runs[0].stations
    assert [(s.position, "nusselt" in s.quantities) for s in stations] == [(0.1, 1), (0.5, 1), (0.7, 1), (0.9, 0)]
    h = [s.heat_transfer_coefficient.value for s in stations[:3]]
    mean = reduction.runs[0].quantities["nusselt_mean"].value
    assert mean == pytest.approx(np.dot([0.3, 0.3, 0.4], h) * 0.007 / 0.61)
    for text, words in zip(reduction.warnings, ["wall_2", "wrong side", "69.9 %"], strict=True):
        assert words in text


def test_without_heating_there_is_friction_and_no_nusselt_number(rig):
    run = reduce(rig(), [reading(voltage=0)]).runs[0]
    assert "friction_factor" in run.quantities
    assert not any("nusselt" in name for name in (*run.quantities, *run.stations[0].quantities))


def test_calibration_finds_the_conductivity_that_made_the_readings(rig):
    def wall(x, k=0.8):
        nusselt = shah_local(math.pi * k * x / (4 * 0.006 * 4180))
        return 298.15 + 425 * x / (0.006 * 4180) + 425 / (math.pi * k * nusselt)

    row = reading(**{f"wall_{i}": wall(x) for i, x in enumerate(POSITIONS, start=1)})
    reduction = reduce(rig({"rig.uncertainty": {"temperature": 0.1, "conductivity": "5 %"}}), [row], calibrate=True)
    found = reduction.runs[0].quantities["effective_conductivity"]
    assert found.value == pytest.approx(0.8, rel=1e-8)
    assert found.error < 0.01  # the assumed conductivity drops out of it, but not out of the ratio
    ratio = reduction.calibration["conductivity_ratio"]
    assert (ratio.value, ratio.error) == pytest.approx((0.8 / 0.61, 0.05 * 0.8 / 0.61), rel=0.02)


def test_the_simulation_agrees_with_shah_and_poiseuille(rig):
    run = reduce(rig(), [reading()], simulate=True).runs[0]
    for station in run.stations:
        assert station.nusselt_simulated.value == pytest.approx(station.nusselt_shah.value, rel=0.012)
    assert run.quantities["nusselt_mean_simulated"].value == pytest.approx(
        run.quantities["nusselt_mean_shah"].value, 0.01
    )
    assert run.quantities["friction_factor_simulated"].value == pytest.approx(64 / 1226.2, rel=1e-3)


def test_calibration_by_simulation_finds_the_conductivity_of_a_simulated_rig(rig):
    truth = {"fluid": {"base": "water", "particles": {"material": "Cu", "volume_fraction": 1e-9}}}
    truth["fluid"]["particles"]["conductivity_model"] = {"name": "measured", "ratio": 1.3}
    stations = reduce(rig(truth), [reading()], simulate=True).runs[0].stations
    row = reading(**{f"wall_{i}": s.wall_temperature_simulated.value for i, s in enumerate(stations, start=1)})
    found = reduce(rig(WATER), [row], simulate=True, calibrate=True).calibration["conductivity_ratio"]
    assert found.value == pytest.approx(1.3, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "row", "message"),
    [
        ({}, {"inlet_temperature": 25}, r"inlet_temperature \[degC\]"),
        ({}, {"mass_flow": 0}, "column 'mass_flow'.*cannot be"),
        ({}, {"mass_flow": ""}, "Fill it in"),
        ({}, {"current": None}, "no column 'current'"),
        ({}, {"wall_6": 350}, "6 wall columns"),
        (WATER, {"mass_flow": 6e-6}, "check the units"),
        ({"rig.wall_sensors": [100]}, {}, "rig.wall_sensors.*within the heated length"),
        ({"rig.uncertainty.temperature": "1 %"}, {}, "rig.uncertainty.temperature.*0.1 K"),
        ({"rig.uncertainty.voltag": 1}, {}, "did you mean voltage"),
        ({"geometry": {"kind": "plates", "gap": 0.01, "length": 1}}, {}, "straight tube"),
    ],
)
def test_bad_input_is_refused(rig, changes, row, message):
    with pytest.raises(InputError, match=message):
        reduce(rig(changes), [reading(**row)])


def test_the_command_keeps_a_runs_name_as_text(femflow, data, tmp_path):
    (tmp_path / "r.csv").write_text((data / "readings.csv").read_text().replace("slow", "=1+1 [/b] $_$"))
    printed = json.loads(femflow("reduce", data / "rig.toml", "r.csv", "--json", cwd=tmp_path).stdout)
    assert printed["runs"][0]["stations"][0]["quantities"]["heat_transfer_coefficient"]["error"] > 0
    assert "\n'=1+1" in (tmp_path / "r.out" / "runs.csv").read_text()
    tables = femflow("reduce", data / "rig.toml", "r.csv", "--calibrate", "--simulate", cwd=tmp_path, ranks=2).stdout
    assert tables.count("Run =1+1 [/b]") == 1
    assert "simulated" in tables


ODD = st.sampled_from([0, -1, 1e-30, 1e-9, 1, 200, 298.15, 373, 1e4, 1e11, 1e300, ""])


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.dictionaries(st.sampled_from(list(reading())), ODD, max_size=3), st.booleans(), st.booleans())
def test_any_readings_give_strict_json_or_a_refusal(data, changes, water, calibrate):
    described = changed(tomllib.loads((data / "rig.toml").read_text()), WATER if water else {})
    with contextlib.suppress(InputError, ConvergenceError):
        reduction = reduce(described, [reading(**changes)], calibrate=calibrate)
        assert len(json.loads(json.dumps(reduction.to_dict(), allow_nan=False))["runs"]) == 1


def test_a_scalar_that_nothing_reads_is_refused(data):
    with pytest.raises(InputError, match="readings have no scalar"):
        load_rig(data / "rig.toml", {"physics.scalars": [{"name": "dye", "diffusivity": 1e-9}]})
