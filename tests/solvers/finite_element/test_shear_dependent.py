"""Power-law and Carreau liquids in the tube."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import femflow as ff


def at_stations(result, name):
    return [station.quantities[name].value for station in result.stations]


@pytest.fixture
def liquid(data):
    return ff.load(data / "power-law.toml")


def with_index(case, index, **changes):
    """At the same Reynolds number."""
    law = {"model": "power-law", "index": index, "consistency": 0.01 * 400.0 ** (1 - index)}
    return case.updated({"fluid.rheology": law, **changes})


def test_power_law_example(agrees, liquid):
    result = ff.solve(liquid)
    found = [*at_stations(result, "nusselt")[1:], result.stations[0].pressure.value]
    agrees("`power-law.toml`: Nu and pressure", found, [10.613, 6.2742, 5.4241, 1632.8], 1e-3)
    assert all(math.isfinite(q.value) for values in result.boundaries.values() for q in values.values())


@pytest.mark.parametrize("n", [0.3, 0.5, 0.81, 1.5])
def test_developed_closed_forms(agrees, liquid, n):
    result = ff.solve(with_index(liquid, n, **{"geometry.length": 30, "report.stations": [25]}))
    friction = 8 * result.stations[0].wall_shear.value / (1000 * 0.5**2)
    exact = [64 * ((3 * n + 1) / (4 * n)) ** n, 8 * (5 * n + 1) * (3 * n + 1) / (31 * n**2 + 12 * n + 1)]
    found = [friction * result.reynolds.value, result.stations[0].nusselt.value]
    agrees("Developed power-law flow: f and Nu", found, exact, 1e-4)


def test_the_regularisation_does_not_show(liquid, monkeypatch):
    case = with_index(liquid, 0.3, **{"solver.resolution": 2})
    usual = ff.solve(case)
    monkeypatch.setattr("femflow.physics.terms.rheology.REGULARISATION", 1e-6)
    for name in ("nusselt", "pressure"):
        assert at_stations(ff.solve(case), name) == pytest.approx(at_stations(usual, name), rel=2e-5)


def test_index_one_is_newtonian_and_its_neighbour_is_close(liquid):
    newtonian = ff.solve(liquid.updated({"fluid.rheology": None, "fluid.viscosity": 0.01})).stations[0]
    for index, within in [(1, 1e-8), (1 - 1e-6, 1e-5)]:
        station = ff.solve(with_index(liquid, index)).stations[0]
        assert station.pressure.value == pytest.approx(newtonian.pressure.value, rel=within)


@pytest.mark.parametrize("index", [0.3, 1.8])
def test_converges_with_particles_and_temperature_dependence(liquid, index):
    consistency = 0.01 * 400.0 ** (1 - index)
    fluid = {
        "base": "water",
        "particles": {"material": "Al2O3", "volume_fraction": 0.02, "diameter": "40 nm"},
        "rheology": {
            "model": "power-law",
            "index": index,
            "consistency": {"polynomial": [4 * consistency, -0.01 * consistency]},
        },
    }
    result = ff.solve(liquid.updated({"fluid": fluid}))
    assert result.nusselt_overall.error < 1e-3 * result.nusselt_overall.value
    assert max(result.balance.values()) < 1e-6


def test_carreau_against_the_rabinowitsch_integral(liquid):
    law = {"model": "carreau", "index": 0.5, "time_constant": 0.01}
    case = liquid.updated({"fluid.rheology": law, "fluid.viscosity": 0.02, "inlet.profile": "developed"})

    def mean_velocity(wall_rate):
        rate = np.linspace(0, wall_rate, 100_001)
        stress = rate * (1 + (0.01 * rate) ** 2) ** -0.25
        return 0.005 * np.trapezoid(rate * stress**2, stress) / stress[-1] ** 3

    rate = brentq(lambda rate: mean_velocity(rate) - 0.5, 100, 2000)
    stress = 0.02 * rate * (1 + (0.01 * rate) ** 2) ** -0.25
    assert ff.solve(case).pressure_drop.value == pytest.approx(400 * stress, rel=1e-4)
