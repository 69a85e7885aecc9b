"""Both models against correlations, a direct simulation and a measurement."""

from pathlib import Path

import numpy as np
import pytest

import femflow as ff
from femflow.correlations.coil import schmidt_turbulent_friction, schmidt_turbulent_nusselt
from femflow.correlations.turbulent import gnielinski, petukhov

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("model", ["rng-k-epsilon", "realizable-k-epsilon"])]
STEP = Path(__file__).parents[3] / "meshes" / "backward_step.geo"


@pytest.fixture
def within(agrees, model):
    name = "RNG" if model.startswith("rng") else "Realizable"
    return lambda label, *values: agrees(f"{name}, {label}", *values)


@pytest.mark.parametrize("prandtl", [0.7, 7])
@pytest.mark.parametrize("reynolds", [1e4, 3e4, 1e5, 5e5])
def test_axisymmetric_pipe(within, duct, model, reynolds, prandtl):
    result = ff.solve(duct(reynolds, prandtl, model, changes={"report.stations": [110]}))
    within("axisymmetric pipe: f", result.friction_factor.value, petukhov(reynolds), 0.07)
    within("axisymmetric pipe: Nu", result.stations[0].nusselt.value, gnielinski(reynolds, prandtl), 0.12)


@pytest.mark.parametrize("prandtl", [0.7, 7])
@pytest.mark.parametrize("reynolds", [1e4, 5e5])
def test_pipe_of_tetrahedra(within, duct, tetrahedral_pipe, model, reynolds, prandtl):
    """Friction over the whole pipe, and heat transfer from 32 to 39 diameters, past the thermal entrance."""
    case = duct(reynolds, prandtl, model, tetrahedral_pipe(7, 40), diameter=1)
    result = ff.solve(case)
    grid = result.fields.grid()
    x = grid.points[:, 0]
    wall = (grid.values["y_plus"] > 1) & (x > 32) & (x < 39)
    bulk = 300 + (result.outlet_temperature.value - 300) * x[wall] / 40
    nusselt = 100 / np.mean(grid.values["temperature"][wall] - bulk) / case.coolant.conductivity(300)
    within("pipe of tetrahedra: f", result.pressure_drop.value / 40 / (5 * 9 / 2), petukhov(reynolds), 0.07)
    within("pipe of tetrahedra: Nu", nusselt, gnielinski(reynolds, prandtl), 0.12)


@pytest.mark.parametrize("name", ["channel_mkm_395.csv", "channel_mkm_590.csv"])
def test_logarithmic_region_of_a_channel(within, duct, shared, model, name):
    """At the simulation's flow rate, every node from y⁺ = 30 to the middle."""
    y, y_plus, u_plus = np.loadtxt(shared(f"reference/{name}"), delimiter=",", skiprows=3, usecols=(0, 1, 2)).T
    reynolds = 4 * y_plus[-1] * np.trapezoid(u_plus, y)
    result = ff.solve(duct(reynolds, 1, model, {"kind": "plates", "gap": 1, "length": 100}))
    friction_velocity, grid = 3 * np.sqrt(result.friction_factor.value / 8), result.fields.grid()
    height = (0.5 - grid.points[:, 1]) * friction_velocity * reynolds / 6
    chosen = np.isclose(grid.points[:, 0], 100) & (height >= 30)
    ratio = grid.values["velocity"][chosen, 0] / friction_velocity / np.interp(height[chosen], y_plus, u_plus)
    assert chosen.sum() > 5
    within("channel: u⁺", ratio, 1, 0.07)


def test_reattachment_behind_a_step(within, model):
    """Driver and Seegmiller (1985) measured 6.26 step heights at Re = 36,000, on the velocity outside the layers."""
    walls = {name: {"type": "wall"} for name in ("floor", "walls")}
    content = {
        "geometry": {"kind": "mesh", "file": str(STEP), "unit": "mm"},
        "fluid": {"density": 1, "viscosity": 44.2 * 0.0127 / 36000, "conductivity": 0.026, "heat_capacity": 1005},
        "inlet": {"velocity": 42.15, "temperature": 300},
        "boundary": {"outlet": {"type": "outlet"}, **walls},
        "physics": {"turbulence": model},
    }
    grid = ff.solve(ff.Case.from_dict(content)).fields.grid()
    (x, y, _), u = grid.points.T / 0.0127, grid.values["velocity"][:, 0]
    assert u[np.hypot(x + 4, y - 5).argmin()] == pytest.approx(44.2, rel=0.01)
    floor = np.flatnonzero(y < 1e-6)
    floor = floor[np.argsort(x[floor])]
    last = np.flatnonzero(u[floor] < 0)[-1]
    ends = floor[last : last + 2]
    within("backward step: reattachment", np.interp(0, u[ends], x[ends]), 6.26, 0.15)


def test_coil(within, duct, model):
    """Schmidt's correlations scatter by about 15 % about their own data."""
    coil = {"kind": "coil", "diameter": 2, "coil_diameter": 30, "pitch": 4, "turns": 1.5}
    result = ff.solve(duct(5e4, 3, model, coil, {"solver.resolution": 2}))
    within("coil: f", result.friction_factor.value, schmidt_turbulent_friction(5e4, 1 / 15), 0.15)
    within("coil: Nu", result.nusselt_overall.value, schmidt_turbulent_nusselt(5e4, 3, 1 / 15), 0.15)
