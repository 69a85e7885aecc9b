"""Herschel–Bulkley fluids."""

import numpy as np
import pytest

import femflow as ff

METHODS = ["full", *(pytest.param(method, marks=pytest.mark.slow) for method in ("march", "developed"))]


@pytest.fixture
def tube(data):
    return ff.load(data / "yield-stress.toml")


def wall_shear(yield_stress, index):
    """In the tube of diameter 1 at a mean velocity of 1, with K = 1: U = R ∫ γ̇ s² ds."""
    s, stresses = np.linspace(0, 1, 20_001), yield_stress + np.geomspace(0.5, 200, 400)
    speeds = np.trapezoid(np.maximum(np.outer(stresses, s) - yield_stress, 0) ** (1 / index) * s**2, s) / 2
    return yield_stress + np.exp(np.interp(0, np.log(speeds), np.log(stresses - yield_stress)))


@pytest.mark.parametrize("method", METHODS)
def test_a_bingham_fluid_in_a_tube(tube, method, agrees):
    result = ff.solve(tube.updated({"solver.method": method}))
    station = result.stations[0]
    agrees(
        "A Bingham fluid in a tube: wall shear and Nu",
        [station.wall_shear.value, station.nusselt.value],
        [20.972, 5.0727],
        2e-3,
    )
    assert result.bingham.value == pytest.approx(10)


@pytest.mark.parametrize(("yield_stress", "index"), [(1, 1), (100, 0.5), (30, 1.4), (0.2, 0.4)])
def test_the_error_bar_covers_the_creep_and_the_plug_shows(tube, yield_stress, index):
    changes = {"fluid.rheology.yield_stress": yield_stress, "fluid.rheology.index": index, "wall.heat_flux": 0}
    result, right = ff.solve(tube.updated(changes)), wall_shear(yield_stress, index)
    found = result.stations[0].wall_shear
    assert abs(found.value - right) < found.error + 2e-6 * right  # the second part is the quadrature's
    field = result.fields.unyielded
    x, radius, _ = field.function_space.tabulate_dof_coordinates().T
    plug, inner = yield_stress / right / 2, (x > 10) & (x < 50)
    assert field.x.array[inner & (radius < 0.8 * plug)].min() > 0.9
    assert field.x.array[inner & (radius > 1.05 * plug + 0.01)].max() < 0.1


def test_no_yield_stress_is_the_power_law(tube):
    law = {"consistency": 1, "index": 0.7}
    plain = ff.solve(tube.updated({"fluid.rheology": law})).pressure_drop
    for stress in (0, 1e-9):
        found = ff.solve(
            tube.updated({"fluid.rheology.yield_stress": stress, "fluid.rheology.index": 0.7})
        ).pressure_drop
        assert found.value == pytest.approx(plain.value, abs=plain.error + found.error)


@pytest.mark.slow
def test_a_cavity_stays_at_rest_above_the_critical_yield_stress(data):
    """Buoyancy can put a stress of no more than a few per cent of ρgβΔT L on the fluid."""
    law = {"model": "herschel-bulkley", "consistency": 6.2, "index": 1}
    case = ff.load(data / "magnetic-cavity.toml", {"physics.magnetic_field": None})
    found = [
        ff.solve(case.updated({"fluid.rheology": law | {"yield_stress": 6.2e5 * share}})) for share in (0.01, 0.04)
    ]
    assert found[0].heat_flow.value > 1.5
    assert found[1].heat_flow.value == pytest.approx(1, abs=1e-4)


def test_a_lids_speed_defines_the_bingham_number():
    law = {"model": "herschel-bulkley", "consistency": 2.0, "index": 1, "yield_stress": 0.3}
    case = ff.Case(
        geometry=ff.Cavity(width=0.1, height=0.1),
        fluid=ff.Fluid(density=1000, conductivity=0.6, heat_capacity=4000, rheology=law),
        boundary={"top": {"type": "wall", "velocity": [0.05, 0]}},
        solver={"resolution": 1},
    )
    assert ff.solve(case).bingham.value == pytest.approx(0.3 * 0.1 / (2.0 * 0.05))


@pytest.mark.slow
def test_a_run_in_time_ends_at_the_steady_flow(tube):
    case = tube.updated({"solver.resolution": 2, "wall.heat_flux": 0, "inlet.profile": "uniform"})
    run = ff.solve(case.updated({"time.end": 5, "solver.tolerance": 0.02}))
    assert run.pressure_drop.value == pytest.approx(ff.solve(case).pressure_drop.value, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fluid.rheology.yield_stress": -1}, "fluid.rheology.yield_stress"),
        ({"fluid.rheology.yield_stress": None}, "fluid.rheology.yield_stress"),
        ({"fluid.rheology.model": "power-law"}, "fluid.rheology.yield_stress"),
        ({"physics.turbulence": "rng-k-epsilon"}, "fluid.rheology.yield_stress.*turbulence"),
    ],
)
def test_refusals(tube, changes, words):
    with pytest.raises(ff.InputError, match=words):
        ff.solve(tube.updated(changes))
