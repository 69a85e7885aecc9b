import json
import math

import numpy as np
import pytest

import femflow as ff
from femflow.files.table import read_table
from femflow.solvers.finite_volume import iteration


@pytest.fixture(scope="module")
def case(data):
    """Bartolomei's run B-5, on a coarse mesh."""
    return ff.load(data / "boiling-tube.toml", {"solver.resolution": 1})


@pytest.fixture(scope="module")
def tube(case):
    return ff.solve(case)


def test_the_void_is_bartolomeis(tube):
    """Bartolomei et al. 1982, ± 0.04, digitised from Zou, Zhao and Zhang 2018."""
    void = np.interp([-0.0842, -0.0258, 0.0226], tube.profile["equilibrium_quality"], tube.profile["void_fraction"])
    assert void == pytest.approx([0.0, 0.0589, 0.2978], abs=0.06)
    assert 0 <= tube.fields.void_fraction.x.array.min() < tube.fields.void_fraction.x.array.max() < 1


def test_the_quality_follows_the_heat_put_in(tube):
    """At 6.81 MPa, IAPWS-95 has h_f = 1257.6 and h_fg = 1517.4 kJ/kg, and 1075.2 kJ/kg at 521 K."""
    for station in tube.stations:
        enthalpy = 1075.2e3 + 0.44e6 * math.pi * 0.012 * station.position / 0.11287
        assert station.equilibrium_quality.value == pytest.approx((enthalpy - 1257.6e3) / 1517.4e3, abs=1e-3)
    assert tube.outlet_quality.value == pytest.approx(tube.stations[-1].equilibrium_quality.value, abs=1e-5)
    assert max(tube.balance.values()) < 5e-4


def test_the_bulk_stops_at_saturation(tube):
    assert tube.outlet_temperature.value == pytest.approx(tube.saturation_temperature.value, abs=1e-6)
    assert tube.profile["bulk_temperature"].max() < tube.saturation_temperature.value + 0.05


def test_the_three_parts_make_the_whole(tube):
    names = ["convective", "quenching", "evaporative"]
    assert sum(tube.quantities[f"{name}_heat_flow"].value for name in names) == pytest.approx(tube.heat_flow.value)
    assert sum(tube.profile[f"{name}_heat_flux"] for name in names) == pytest.approx(0.44e6)
    fields = sum(tube.fields.functions[f"{name}_heat_flux"].x.array for name in names)
    assert fields == pytest.approx(tube.fields.heat_flux.x.array)
    assert (tube.evaporative_heat_flow.unit, tube.boiling_area.unit, tube.vapour_volume.unit) == ("W", "m^2", "m^3")


@pytest.mark.parametrize("wall", [{"wall.heat_flux": 1e5}, {"wall.temperature": 550}, {"wall.heat_flux": -2e5}])
def test_below_saturation_boiling_changes_nothing(case, wall):
    on, off = (ff.solve(case.updated(wall | {"physics.boiling": model})) for model in ("rpi", None))
    assert on.max_void_fraction.value == on.boiling_area.value == 0
    for name, quantity in off.quantities.items():
        assert on.quantities[name].value == pytest.approx(quantity.value, rel=1e-9), name


def test_a_walls_temperatures_give_back_its_flux(case, tube):
    table = {"position": tube.profile["position"].tolist(), "value": tube.profile["wall_temperature"].tolist()}
    held = ff.solve(case.updated({"wall.temperature": table}))
    assert held.heat_flow.value == pytest.approx(tube.heat_flow.value, rel=0.01)
    assert max(held.balance.values()) < 5e-4


def test_a_conducting_wall_boils_as_a_given_flux_does(case, tube):
    solid = {"geometry.wall_thickness": 1e-3, "geometry.wall_conductivity": 20, "wall.heat_flux": 0.44e6 * 6 / 7}
    thick = ff.solve(case.updated(solid))
    assert thick.evaporative_heat_flow.value == pytest.approx(tube.evaporative_heat_flow.value, rel=0.01)
    assert thick.stations[-1].void_fraction.value == pytest.approx(tube.stations[-1].void_fraction.value, rel=0.01)
    assert max(thick.balance.values()) < 5e-4


def test_fewer_sites_make_a_hotter_wall(case, tube):
    sparse = ff.solve(case.updated({"physics.site_density": lambda site: (90 * site.superheat) ** 1.805}))
    assert sparse.max_wall_temperature.value > tube.max_wall_temperature.value + 3


def test_a_wall_near_dry_out_is_warned_of(case, tube):
    assert not tube.warnings
    warnings = " ".join(ff.solve(case.updated({"wall.heat_flux": 1.2e6})).warnings)
    assert "near dry-out" in warnings
    assert "the bulk boils" in warnings


def test_a_tube_that_boils_dry_gives_no_result(case, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_ITERATIONS", 300)
    with pytest.raises(ff.ConvergenceError, match=r"the bulk boils.*drying out"):
        ff.solve(case.updated({"wall.heat_flux": 5e6}))


def test_a_wall_may_be_hotter_than_the_liquid_could_be(case):
    """At 14.7 MPa water boils at 613.7 K, and its properties end 4 K above that."""
    changes = {"physics.pressure": 14.7e6, "inlet.temperature": 570, "geometry.length": 0.3, "report.stations": []}
    held, formula = (
        ff.solve(case.updated(changes | {"wall.temperature": wall})) for wall in (622, {"formula": "622 + 0*x"})
    )
    assert held.evaporative_heat_flow.value > 0
    assert formula.heat_flow.value == pytest.approx(held.heat_flow.value, rel=2e-4)  # the iteration's


@pytest.mark.parametrize("particles", [{}, {"fluid.particles": {"material": "Al2O3", "volume_fraction": 0.02}}])
def test_glycol_boils_at_its_own_temperature(case, particles):
    changes = {"physics.pressure": 2e5, "inlet.temperature": 368, "geometry.length": 0.4, "report.stations": []}
    water = ff.solve(case.updated(changes | particles))
    glycol = ff.solve(case.updated(changes | particles | {"fluid.base": "ethylene-glycol 50 %"}))
    assert glycol.saturation_temperature.value - 273.15 == pytest.approx(128.14, abs=0.05)
    assert glycol.boiling_area.value > 0
    assert glycol.max_wall_temperature.value > water.max_wall_temperature.value + 8
    assert max(glycol.balance.values()) < 5e-4
    assert any("property data of ethylene-glycol 50 %" in warning for warning in glycol.warnings)


def test_two_ranks_give_the_same_numbers(femflow, data, tube, tmp_path):
    run = femflow(
        "run", data / "boiling-tube.toml", "--set", "solver.resolution=1", "--json", "--out", tmp_path, ranks=2
    )
    found = json.loads(run.stdout)["quantities"]
    for name in ("max_void_fraction", "vapour_volume", "evaporative_heat_flow", "pressure_drop"):
        assert found[name]["value"] == pytest.approx(tube.quantities[name].value, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("run", ["B-5", "B-11", "B-12"])
def test_bartolomeis_runs(record, data, shared, run):
    table = read_table(shared("reference/bartolomei1982_void.csv"))
    rows = np.array(table["case"].cells) == run
    pressure, flux, heat, inlet, quality, void = (column.numbers()[rows] for column in list(table)[1:])
    changes = {"physics.pressure": 1e6 * pressure[0], "inlet.mass_flow": flux[0] * math.pi * 0.006**2}
    changes |= {"wall.heat_flux": 1e6 * heat[0], "inlet.temperature": inlet[0]}
    result = ff.solve(ff.load(data / "boiling-tube.toml", changes))
    ours = np.interp(quality, result.profile["equilibrium_quality"], result.profile["void_fraction"])
    record(f"Bartolomei's run {run}", f"{np.abs(ours - void).mean():.3f}")
    assert np.abs(ours - void).mean() <= 0.06
    assert max(result.balance.values()) < 5e-3


@pytest.mark.slow
def test_deboras_radial_profiles(record, data, shared):
    """R12 at 2.62 MPa."""
    changes = {"geometry.diameter": 0.0192, "geometry.length": 3.5, "fluid.base": "R12", "physics.pressure": 2.62e6}
    changes |= {"inlet.velocity": 1.75175, "inlet.temperature": 341.67, "wall.heat_flux": 73890}
    grid = ff.solve(ff.load(data / "boiling-tube.toml", changes)).fields.grid()
    outlet = np.flatnonzero(np.isclose(grid.points[:, 0], 3.5))
    outlet = outlet[np.argsort(grid.points[outlet, 1])]

    def beside(field, name):
        radius, measured = (column.numbers() for column in read_table(shared(f"reference/debora1_{name}.csv")))
        return radius, np.interp(radius, grid.points[outlet, 1] / 0.0096, grid.values[field][outlet]), measured

    radius, *voids = beside("void_fraction", "void")
    ours, theirs = (np.trapezoid(radius * void, radius) / np.trapezoid(radius, radius) for void in voids)
    record("DEBORA 1: void over the section", f"{ours:.2f}, against {theirs:.2f}")
    for place, index in (("on the axis", 0), ("beside the wall", -1)):
        record(f"DEBORA 1: void {place}", f"{voids[0][index]:.2f}, against {voids[1][index]:.2f}")
    warmer = np.subtract(*beside("liquid_temperature", "T_liquid")[1:])
    record("DEBORA 1: liquid temperature", f"{warmer.min():+.1f} to {warmer.max():+.1f} K".replace("-", "−"))
    assert ours == pytest.approx(theirs, abs=0.06)
    assert radius[voids[0].argmax()] > 0.9
    assert voids[0][-1] > 5 * voids[0][0]
    assert np.abs(warmer).max() < 1
