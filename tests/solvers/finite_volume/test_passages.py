"""Turbulent flow in the built-in passages."""

import math

import numpy as np
import pytest

import femflow as ff
from femflow.correlations.turbulent import gnielinski, petukhov
from femflow.errors import ConvergenceError, InputError
from femflow.solvers.finite_volume import iteration

COARSE = {"solver.resolution": 1}
LENGTH, AREA = 120, math.pi * 2 * 120


@pytest.mark.parametrize("model", ["rng-k-epsilon", "realizable-k-epsilon"])
def test_a_tube_meets_the_correlations_and_says_what_its_error_covers(duct, model):
    result = ff.solve(duct(model=model, changes={"report.stations": [100]}))
    assert result.friction_factor.value == pytest.approx(petukhov(5e4), rel=0.07)
    assert result.stations[0].nusselt.value == pytest.approx(gnielinski(5e4, 3), rel=0.12)
    assert result.stations[0].wall_shear.value == pytest.approx(result.friction_factor.value * 5 * 9 / 8, rel=0.005)
    assert result.outlet_temperature.value - 300 == pytest.approx(100 * AREA / (15 * math.pi * 700), rel=1e-5)
    assert result.boundaries["wall"]["area"].value == pytest.approx(AREA)
    assert max(result.balance.values()) < 1e-5
    assert 30 < result.y_plus.value < 50
    assert "wall cells" in result.solver["error_covers"]
    assert not result.warnings
    assert result.fields.k.x.array.min() > 0
    assert result.fields.grid().values["velocity"][:, 0].max() == pytest.approx(3.55, abs=0.1)


def test_the_error_covers_a_much_finer_mesh(duct):
    case = duct(changes={"inlet.profile": "uniform"})
    result, fine = ff.solve(case), ff.solve(case.updated({"solver.resolution": 6}))
    for name in ("friction_factor", "nusselt_overall"):
        found = result.quantities[name]
        assert abs(found.value - fine.quantities[name].value) < found.error < 0.01 * found.value


def test_forces_balance_in_a_developed_flow(duct):
    boundaries = ff.solve(duct(changes=COARSE)).boundaries
    assert boundaries["wall"]["force_x"].value == pytest.approx(-boundaries["inlet"]["force_x"].value, rel=0.003)


def test_a_thick_wall_adds_its_own_resistance(duct):
    """Where the flow is developed, the outer face is hotter than the wetted one by q r ln(r/R)/λ."""
    changes = {"geometry.wall_thickness": 0.5, "geometry.wall_conductivity": 7, "solver.resolution": 2}
    result = ff.solve(duct(changes=changes | {"report.stations": [60]}))
    station, grid = result.stations[0], result.fields.grid()
    outer = np.isclose(grid.points[:, 1], 1.5)
    order = np.argsort(grid.points[outer, 0])
    outside = np.interp(60, grid.points[outer, 0][order], grid.values["temperature"][outer][order])
    assert outside - station.wall_temperature.value == pytest.approx(100 * 1.5 * math.log(1.5) / 7, rel=0.002)
    assert station.heat_flux.value == pytest.approx(150, rel=0.002)
    assert result.balance["energy"] < 2e-4


@pytest.mark.parametrize(
    "wall", [{"wall.temperature": 280}, {"wall.heat_transfer_coefficient": 40, "wall.ambient_temperature": 350}]
)
def test_other_wall_conditions_give_nearly_the_same_coefficient(duct, wall):
    changes = COARSE | {"report.stations": [100]}
    result, under_flux = ff.solve(duct(changes=changes | wall)), ff.solve(duct(changes=changes))
    assert result.stations[0].nusselt.value == pytest.approx(under_flux.stations[0].nusselt.value, rel=0.02)
    assert result.balance["energy"] < 1e-5


def test_a_table_of_fluxes_gives_its_exact_heat(duct):
    table = {"position": [0, 50, 50.001, LENGTH], "value": [0, 0, 100, 100]}
    result = ff.solve(duct(changes=COARSE | {"wall.heat_flux": table}))
    assert result.heat_flow.value == pytest.approx(100 * 2 * math.pi * 69.9995, rel=1e-9)
    assert result.fields.temperature.x.array.min() > 300 - 1e-3


def test_without_heating_there_is_no_nusselt_number(duct):
    result = ff.solve(duct(changes=COARSE | {"wall.heat_flux": None}))
    assert "nusselt_overall" not in result.quantities
    assert result.outlet_temperature.value == 300


def test_friction_turns_the_pumping_power_into_heat(duct):
    result = ff.solve(duct(changes={"solver.resolution": 2, "wall.heat_flux": None, "physics.viscous_heating": True}))
    heat = (result.outlet_temperature.value - 300) * result.mass_flow.value * 700
    assert heat == pytest.approx(result.pumping_power.value, rel=0.05)


def test_buoyancy_impairs_heat_transfer_in_rising_flow_and_aids_it_in_falling_flow(duct):
    """The reverse of laminar flow: lift at the wall takes the shear that makes the eddies."""
    changes = COARSE | {"fluid.expansion": 0.003, "report.stations": [100]}
    level, rising, falling = (
        ff.solve(duct(changes=changes | {"physics.gravity": [g, 0]})).stations[0].nusselt.value for g in (0, -9, 9)
    )
    assert 1.01 * rising < level < 0.99 * falling


def test_plates_with_gravity_across_them_reduce_to_the_half_model(duct):
    changes = COARSE | {"fluid.expansion": 1e-9}
    case = duct(geometry={"kind": "plates", "gap": 1, "length": 80}, changes=changes)
    half, whole = ff.solve(case), ff.solve(case.updated({"physics.gravity": [0, -9.81]}))
    assert whole.solver["cells"] == 2 * half.solver["cells"]
    for name in ("friction_factor", "nusselt_overall", "heat_flow"):
        assert whole.quantities[name].value == pytest.approx(half.quantities[name].value, rel=0.003)


def test_water_on_the_bulk_mean_basis(duct):
    content = duct(diameter=0.01, changes=COARSE | {"wall.heat_flux": 5e5}).to_dict() | {"fluid": {"base": "water"}}
    case = ff.Case.from_dict(content).updated({"inlet.reynolds": 2e4, "inlet.reynolds_basis": "bulk-mean"})
    result = ff.solve(case)
    viscosity = case.coolant.viscosity((300 + result.outlet_temperature.value) / 2)
    assert 4 * result.mass_flow.value / (math.pi * 0.01 * viscosity) == pytest.approx(2e4, rel=1e-3)
    gained = result.mass_flow.value * case.coolant.enthalpy(result.outlet_temperature.value, 300)
    assert gained == pytest.approx(result.heat_flow.value, rel=1e-5)


def test_a_channel_with_an_isothermal_perimeter(duct):
    channel = {"kind": "channel", "width": 3, "height": 1.5, "length": 60}
    result = ff.solve(duct(geometry=channel, changes=COARSE | {"wall.perimeter": "isothermal"}))
    assert result.friction_factor.value == pytest.approx(petukhov(5e4), rel=0.1)
    assert result.heat_flow.value == pytest.approx(100 * 9 * 60)
    grid = result.fields.grid()
    rim = np.isclose(grid.points[:, 0], 60) & (grid.values["y_plus"] > 1)
    assert np.ptp(grid.values["temperature"][rim]) < 1e-6


def test_too_low_a_reynolds_number_warns_of_y_plus(duct):
    result = ff.solve(duct(reynolds=3000, changes=COARSE))
    assert result.y_plus.value < 5.5
    assert any(warning.startswith("y+ is below") for warning in result.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"solver.method": "march"}, "solver.method"),
        ({"fluid.rheology": {"model": "power-law", "index": 0.8, "consistency": 0.01}}, "Newtonian"),
        ({"solver.max_unknowns": 100}, "max_unknowns"),
        ({"solver.petsc": {"pc_type": "nonsense"}}, "solver.petsc"),
    ],
)
def test_what_cannot_be_solved_is_refused(duct, changes, words):
    with pytest.raises(InputError, match=words):
        ff.solve(duct(changes=changes))


def test_an_unconverged_iterate_is_never_returned(duct, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 5)
    with pytest.raises(ConvergenceError, match="did not settle"):
        ff.solve(duct(changes={"inlet.profile": "uniform"}))


def test_the_realizable_model_settles_at_a_low_reynolds_number(duct):
    case = duct(15000, 1, "realizable-k-epsilon", {"kind": "plates", "gap": 1, "length": 100}, {"solver.resolution": 4})
    assert ff.solve(case).solver["iterations"] < 150
