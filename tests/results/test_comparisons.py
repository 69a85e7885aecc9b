import math

import pytest

from femflow.case import load
from femflow.results.comparisons import boiling_warnings, compare, conditions

FLOW = {"mass_flow": 915 * 0.75e-3 * math.pi * 0.5e-3 / 4, "friction_factor": 0.0722, "outlet_temperature": 315.67}
HEATED = {**FLOW, "heat_flow": 14.118, "nusselt_mean": 5.01, "nusselt_overall": 4.73, "heat_transfer_coefficient": 5864}


def values(case, quantities):
    return {(found.name, found.quantity): found.value for found in compare(case, quantities)[0]}


def test_the_microtube_is_set_beside_shah_and_the_thesis(data):
    case = load(data / "microtube.toml")
    found = values(case, HEATED)
    assert found["developed flow", "friction_factor"] == pytest.approx(64 / 915)
    assert found["Shah, with the entrance", "friction_factor"] == pytest.approx(0.0722, rel=0.005)
    assert found["Shah, thermal entrance", "nusselt_mean"] == pytest.approx(5.01, rel=0.02)
    assert found["Shakourianpour", "nusselt_mean"] == pytest.approx(5.01, rel=0.08)
    assert compare(case, HEATED)[1] == []


def test_without_heating_there_is_only_friction(data):
    case, quantities = load(data / "microtube.toml", {"wall": None}), {**FLOW, "heat_flow": 1e-17}
    assert {quantity for _, quantity in values(case, quantities)} == {"friction_factor"}
    assert compare(case, quantities)[1] == []


def test_a_power_law_gets_the_generalised_groups(data):
    state = conditions(load(data / "power-law.toml"), {"mass_flow": 500 * math.pi * 0.01**2 / 4})
    assert (state.reynolds, state.prandtl, state.index) == pytest.approx((500, 10, 0.81), rel=1e-5)


def test_nusselt_numbers_follow_the_cases_conductivity_basis(data):
    case = load(data / "sweep.toml")
    quantities = {"mass_flow": 0.3, "nusselt_overall": 1.0}
    (on_base,) = values(case, quantities).values()
    (on_mixture,) = values(case.updated({"report.conductivity_basis": "mixture"}), quantities).values()
    assert on_base / on_mixture == pytest.approx(case.coolant.conductivity(293.15) / 0.597)


def test_friction_heat_is_weighed_against_the_walls(data):
    pumping_power = 41000 * FLOW["mass_flow"] / 995
    (warning,) = compare(load(data / "microtube.toml"), {**HEATED, "heat_flow": -4 * pumping_power})[1]
    assert "friction releases 25 %" in warning


def test_any_geometry_warns_of_a_wall_above_saturation(data):
    changes = {
        "geometry": {"kind": "cavity", "width": 0.1, "height": 0.1},
        "fluid": {"base": "water"},
        "inlet": None,
        "wall": None,
        "boundary.left": {"type": "wall", "temperature": 380},
    }
    case = load(data / "plates.toml", changes)
    (comparisons, _), (warning,) = compare(case, {}), boiling_warnings(case, {"max_wall_temperature": 380})
    assert comparisons == [] and "saturation temperature of 373.12 K" in warning
    assert boiling_warnings(case.updated({"physics.pressure": "2 bar"}), {"max_wall_temperature": 380}) == []
