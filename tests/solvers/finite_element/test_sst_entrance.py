"""k-ω SST behind a uniform inlet, where the layer on the wall starts laminar."""

import pytest
from sst_cases import DIAMETER, tube

import femflow as ff
from femflow.correlations.turbulent import petukhov


def short(reynolds, prandtl, diameters, **solver):
    changes = {"inlet.profile": "uniform", "geometry.length": diameters * DIAMETER, "report.stations": []}
    return ff.solve(tube(reynolds, prandtl, changes | {"solver": solver}))


def warns(result):
    return any("may still be laminar" in warning for warning in result.warnings)


def test_a_uniform_inflow_develops_into_the_same_flow():
    developed, uniform = (
        ff.solve(tube(5e4, changes={"solver.resolution": 2, "inlet.profile": profile}))
        for profile in ("developed", "uniform")
    )
    for name in ("nusselt", "wall_shear", "pressure"):
        assert uniform.stations[0].quantities[name].value == pytest.approx(
            developed.stations[0].quantities[name].value, rel=3e-3
        )
    assert uniform.pressure_drop.value > 1.01 * developed.pressure_drop.value
    assert uniform.fields.k.x.array.min() >= 0 and uniform.fields.omega.x.array.min() > 0


@pytest.mark.slow
def test_the_front_of_turbulence_behind_a_uniform_inlet_settles_on_each_mesh():
    """It drifts slowly from where the coarser mesh had it."""
    changes = {"inlet.profile": "uniform", "geometry.length": 60 * DIAMETER, "report.stations": [40 * DIAMETER]}
    result = ff.solve(tube(1e5, changes=changes | {"wall": None}))
    station = result.stations[0]
    assert abs(8 * station.wall_shear.value / (1000 * 5**2) / petukhov(1e5) - 1) < 0.05
    assert station.wall_shear.error < 0.01 * station.wall_shear.value


def test_the_inlets_corner_sends_no_waves_down_the_wall():
    result = short(3e5, 6, 30, resolution=1)
    assert result.profile["wall_shear"][1:].min() > 0
    assert result.max_wall_temperature.value == pytest.approx(result.profile["wall_temperature"][-1], abs=1e-4)


def test_a_long_tube_is_hottest_at_its_outlet_without_a_warning():
    result = short(3e4, 1, 80, resolution=1)
    assert result.profile["wall_temperature"].argmax() == len(result.profile["position"]) - 1
    assert not warns(result)


def test_a_wall_that_is_hottest_while_laminar_warns_and_does_not_drive_refinement():
    result = short(2e4, 30, 20)
    assert warns(result)
    assert result.solver["resolution"] == 3
    assert result.max_wall_temperature.error > 0.05 * (result.max_wall_temperature.value - 300)


@pytest.mark.slow
@pytest.mark.parametrize(("reynolds", "prandtl", "diameters"), [(1.6e4, 4, 25), (4e4, 45, 50), (1.5e5, 12, 30)])
def test_the_bars_of_the_entrance_cover_a_much_finer_mesh(reynolds, prandtl, diameters):
    """These tubes had no part in the choice of the least errors."""
    usual, fine = short(reynolds, prandtl, diameters, tolerance=0.03), short(reynolds, prandtl, diameters, resolution=5)
    assert usual.solver["resolution"] == 3
    for name in ("max_wall_temperature", "pressure_drop", "nusselt_overall"):
        ours = usual.quantities[name]
        assert fine.quantities[name].value == pytest.approx(ours.value, abs=ours.error), name
