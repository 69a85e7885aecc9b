import json
from contextlib import closing
from pathlib import Path

from mpi4py import MPI

import numpy as np
import pytest
from matplotlib.axes import Axes

import femflow as ff
from femflow.results.estimate import estimate
from femflow.solvers import choice
from femflow.solvers.refinement import refine
from femflow.solvers.sequence import MeshSequence

CHANNEL = Path(__file__).parents[3] / "cases" / "jacket" / "channel.toml"
SMALL = {"geometry.cylinders": 1, "solver.resolution": 1, "solver.tolerance": 0.05, "inlet.mass_flow": 0.8}


@pytest.fixture(scope="module")
def channel():
    return ff.load(CHANNEL, {"solver.resolution": 1})


@pytest.fixture(scope="module")
def jacket(data):
    return ff.solve(ff.load(data / "jacket.toml", SMALL))


@pytest.mark.parametrize("celsius", [105, 118, 124, 145])
def test_the_boiling_curve_is_the_same_from_either_side(channel, celsius):
    """At 124 °C the bubbles have just covered the wall, and the curve has a kink."""
    held = ff.solve(channel.updated({"boundary.heater.temperature": f"{celsius} degC"}))
    heated = ff.solve(channel.updated({"boundary.heater.power": held.heat_flow.value}))
    assert heated.boundaries["heater"]["mean_temperature"].value - 273.15 == pytest.approx(celsius, abs=0.5)
    assert held.boiling_area.value == pytest.approx(6e-4 * (celsius > 111.35))
    assert max(*held.balance.values(), *heated.balance.values()) < 5e-4


def test_the_heater_agrees_with_the_wall_model_alone(channel):
    """By hand, for liquid at 95 °C, 888 kW/m² quench the wall. In the flow the liquid is a few kelvin warmer."""
    assert 0.85 < ff.solve(channel).quenching_heat_flow.value / (888e3 * 6e-4) < 1


def test_the_options_for_a_nanofluid_act_and_warn(channel):
    particles = {"fluid.particles": {"material": "TiO2", "volume_fraction": 0.01}}
    plain = channel.updated(particles | {"boundary.heater.temperature": "113 degC", "inlet.velocity": 0.39})
    asked = plain.updated({"physics.latent_heat": "baniamerian", "physics.wall_convection": "duangthongsuk"})
    plain, asked = ff.solve(plain), ff.solve(asked)
    assert asked.evaporative_heat_flow.value / plain.evaporative_heat_flow.value == pytest.approx(1.39, rel=0.03)
    (warning,) = (warning for warning in asked.warnings if "Duangthongsuk" in warning)
    ratio = asked.convective_heat_flow.value / plain.convective_heat_flow.value
    assert ratio > 1.05
    assert ratio == pytest.approx(float(warning.split()[-1]), abs=0.03)
    assert any("baniamerian" in warning for warning in asked.warnings)


def test_a_flux_near_the_critical_is_warned_of(channel):
    assert any("Zuber" in text for text in ff.solve(channel.updated({"boundary.heater.heat_flux": 1.15e6})).warnings)


def test_the_jacket_balances_mass_heat_and_vapour(jacket):
    assert max(jacket.balance.values()) < 5e-3
    flows = [jacket.quantities[f"hole_{number}_mass_flow"].value for number in range(1, 5)]
    assert sum(flows) == pytest.approx(0.8, rel=1e-6)
    assert flows[1] == pytest.approx(flows[2], rel=0.05)  # mirror images
    heat = 250e3 * np.pi * 0.092 * 0.065 + 700e3 * np.pi * 0.039**2
    assert jacket.heat_flow.value == pytest.approx(heat, rel=0.005)
    rise = heat / (0.8 * ff.Case.from_dict(jacket.case).coolant.heat_capacity(369.0))
    assert jacket.outlet_temperature.value - 368.15 == pytest.approx(rise, rel=0.01)


def test_the_head_is_hottest_and_boils_all_over(jacket):
    head = jacket.boundaries["head"]
    assert head["boiling_area"].value == pytest.approx(head["area"].value)
    assert jacket.max_wall_temperature.value == head["max_temperature"].value
    assert jacket.hottest_point_z.value == pytest.approx(0.073)
    assert 0 < jacket.boundaries["liner"]["max_void_fraction"].value < head["max_void_fraction"].value < 1
    assert jacket.boundaries["wall"]["heat_flow"].value == pytest.approx(0, abs=1e-6)


def test_too_fine_a_jacket_is_refused_at_once(data):
    with pytest.raises(ff.InputError, match="max_unknowns"):
        ff.solve(ff.load(data / "jacket.toml", {"solver.resolution": 10**9}))


@pytest.mark.slow
def test_one_cylinder_on_two_ranks_with_its_errors(femflow, data, jacket, tmp_path):
    changes = [f"--set={key}={value}" for key, value in (SMALL | {"solver.resolution": 2}).items()]
    result = json.loads(femflow("run", data / "jacket.toml", *changes, "--json", "--out", tmp_path, ranks=2).stdout)
    assert any("may be too small" in warning for warning in result["warnings"])
    coarse, fine = (level["quantities"] for level in result["refinement"])
    for name in ("pressure_drop", "boiling_area", "hole_1_mass_flow", "max_wall_temperature"):
        assert coarse[name] == pytest.approx(jacket.quantities[name].value, rel=0.005)
        assert result["quantities"][name]["error"] > abs(fine[name] - coarse[name]) > 0


def test_the_hottest_wall_and_the_holes_are_never_surer_than_their_scatter(data):
    """Without boiling and with little heat, so that it is quick."""
    changes = {"physics.boiling": None, "boundary.liner.heat_flux": 1e4, "boundary.head.heat_flux": 1e5}
    conditions = choice.read(ff.load(data / "jacket.toml", SMALL).updated(changes), MPI.COMM_SELF)
    method = choice.method_named("rans", conditions, MPI.COMM_SELF)
    with closing(MeshSequence(method, conditions)) as sequence:
        measures = sequence.solve(1)
    errors = estimate([measures] * 3, method.compared_levels(4), method.orders)
    assert method.compared_levels(4) == [1, 2, 4]
    assert errors[None, "max_wall_temperature"] > 0.05 * (measures.quantities["max_wall_temperature"] - 368.15)
    assert errors[None, "hole_2_mass_flow"] == pytest.approx(0.05 * measures.quantities["hole_2_mass_flow"])
    assert errors[None, "heat_flow"] < 1e-6 * measures.quantities["heat_flow"]


@pytest.mark.slow
@pytest.mark.parametrize(("coarse", "fine"), [(3, 4), (4, 6)])
def test_a_finer_mesh_falls_within_the_jackets_error_bars(data, coarse, fine):
    """The finer meshes have 2.4 and 3.4 times the cells, and start from the coarser."""
    changes = {"geometry.cylinders": 1, "inlet.mass_flow": 0.8, "solver.max_unknowns": 8_000_000}
    conditions = choice.read(ff.load(data / "jacket.toml", changes | {"solver.resolution": coarse}), MPI.COMM_SELF)
    method = choice.method_named("rans", conditions, MPI.COMM_SELF)
    with closing(MeshSequence(method, conditions)) as sequence:
        usual, finer = refine(method, sequence.solve), sequence.solve(fine).quantities
    holes = [f"hole_{number}_mass_flow" for number in range(1, 5)]
    vapour = "vapour_volume", "max_void_fraction", "boiling_area"
    for name in ("pressure_drop", "max_wall_temperature", "heat_transfer_coefficient", *vapour, *holes):
        assert finer[name] == pytest.approx(usual.levels[-1].quantities[name], abs=usual.errors[None, name]), name


def test_the_void_is_mapped_on_the_walls(jacket):
    drawn = jacket.plot("wall_void_fraction", window=False).findobj(Axes)
    (bar,) = (axis for axis in drawn if axis.get_ylabel() == "wall void fraction")
    assert bar.get_ylim()[1] == pytest.approx(jacket.max_void_fraction.value, rel=0.01)
