import json

import pytest

import femflow as ff
from femflow.case import load
from femflow.errors import InputError
from femflow.studies.compare import compare


def measured(data, conductivity, viscosity, changes=None):
    """Particles as dense as the water and of its heat capacity, in developed flow: every ratio is known."""
    particles = {"volume_fraction": 0.01, "density": 995, "heat_capacity": 4183, "conductivity": 1}
    particles["conductivity_model"] = {"name": "measured", "ratio": conductivity}
    particles["viscosity_model"] = {"name": "measured", "ratio": viscosity}
    return load(
        data / "microtube.toml", {"fluid.particles": particles, "inlet.profile": "developed", **(changes or {})}
    )


@pytest.mark.parametrize("basis", ["inlet", "base-fluid"])
def test_each_basis_holds_what_it_says(data, basis):
    verdict = compare(measured(data, 1.2, 1.44, {"inlet.reynolds_basis": basis}), other_models=False)
    flows = {"reynolds": 1.44, "flow_rate": 1, "pumping_power": 1 / 1.2}
    for held, flow in flows.items():
        ratios = verdict.own.ratios[held]
        assert ratios["mass_flow"].value == pytest.approx(flow, rel=1e-3)
        assert ratios["pumping_power"].value == pytest.approx(1.44 * flow**2, rel=1e-3)
    assert 0.8 < verdict.own.ratios["flow_rate"]["wall_temperature_rise"].value < 0.95


def test_the_error_of_the_pumping_power_reaches_the_matched_flow(data):
    ratios = compare(measured(data, 1.2, 1.44, {"inlet.profile": "uniform"}), other_models=False).own.ratios
    flow, power = (ratios["pumping_power"][name] for name in ("mass_flow", "pumping_power"))
    assert flow.error / flow.value == pytest.approx(power.error / 2, rel=0.2)


def test_at_equal_peclet_number_the_gain_is_the_conductivitys(data):
    gain = compare(measured(data, 1.2, 1.2), other_models=False).own.gain("reynolds")
    assert abs(gain.value - 1.2) < gain.error < 0.003


def test_thickening_alone_wins_only_at_equal_reynolds_number(data):
    summary = compare(measured(data, 1, 1.5), other_models=False).summary
    assert [found["verdict"] for found in summary.values()] == ["better", "no clear difference", "worse"]


def test_a_plain_fluid_and_an_unheated_wall_are_refused(data):
    with pytest.raises(InputError, match="no particles"):
        compare(load(data / "microtube.toml"))
    with pytest.raises(InputError, match="no heat moves"):
        compare(measured(data, 1, 1, {"wall.heat_flux": 0}))


def test_the_command_spans_the_models_on_two_ranks(femflow, data, tmp_path):
    arguments = ["compare", data / "nanofluid.toml", "--set", "solver.resolution=1", "--out", tmp_path]
    found = json.loads(femflow(*arguments, "--json", ranks=2).stdout)
    pairs = [(trial["conductivity_model"], trial["viscosity_model"]) for trial in found["others"]]
    assert {("maxwell", "khanafer-vafai"), ("corcione", "brinkman")} <= set(pairs)
    assert len(set(pairs)) == len(pairs)
    span = found["summary"]["pumping_power"]
    own = found["own"]["ratios"]["pumping_power"]["heat_transfer_coefficient"]["value"]
    assert span["lowest"]["value"] < own < span["highest"]["value"]
    assert f"{own:.4f}" in femflow(*arguments, "--own-models").stdout


def test_a_pressure_inlet_and_a_formula_are_the_same_for_both_fluids(data):
    changes = {"inlet.pressure": 2e4, "inlet.temperature": {"formula": "310 + 0*y"}, "solver.resolution": 1}
    verdict = compare(measured(data, 1.2, 1.44, changes), other_models=False)
    assert verdict.own.ratios["flow_rate"]["pressure_drop"].value == pytest.approx(1.44, rel=1e-4)
    rise = verdict.base["max_wall_temperature"].value - 310
    hottest = ff.solve(measured(data, 1.2, 1.44, changes | {"inlet.pressure": 1.44 * 2e4})).max_wall_temperature.value
    assert verdict.own.ratios["flow_rate"]["wall_temperature_rise"].value == pytest.approx(
        (hottest - 310) / rise, rel=1e-3
    )


def test_a_formula_for_the_velocity_is_refused(data):
    with pytest.raises(InputError, match="velocity: compare sets the flow rate"):
        compare(measured(data, 1.2, 1.44, {"inlet.profile": None, "inlet.velocity": {"formula": "1 - 1000*y"}}))
