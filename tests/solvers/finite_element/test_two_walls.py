"""The annulus, and plates whose walls differ."""

import json
import math

import numpy as np
import pytest

import femflow as ff

FLUID = {"density": 1000.0, "viscosity": 1e-3, "conductivity": 0.6, "heat_capacity": 4200.0}
INLET = {"reynolds": 50, "temperature": 300.0, "profile": "developed"}
ANNULUS = ff.Case(
    geometry=ff.Annulus(inner_diameter=0.01, outer_diameter=0.02, length=3),
    fluid=FLUID,
    inlet=INLET,
    report={"stations": [2.5]},
)
PLATES = ANNULUS.updated({"geometry": {"kind": "plates", "gap": 0.005, "length": 3}})


def wall(**keys):
    return {"type": "wall", **keys}


def developed(ratio, inner, outer):
    """By quadrature across an annulus of outer radius 1 with these fluxes: f Re, and each wall's (T − T_bulk) k/D."""
    r = np.geomspace(ratio, 1, 40_001)

    def integral(values):
        return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(r)))

    u = 1 - r**2 - (1 - ratio**2) * np.log(r) / math.log(ratio)
    flow, diameter = integral(u * r), 2 * (1 - ratio)
    T = integral(((inner * ratio + outer) * flow / flow[-1] - inner * ratio) / r)
    excess = (T - integral(T * u * r)[-1] / flow[-1]) / diameter
    return 4 * diameter**2 * (1 - ratio**2) / flow[-1], excess[0], excess[-1]


@pytest.mark.parametrize(("ratio", "inner", "outer"), [(0.5, 200, 0), (0.5, 0, 200), (0.02, 300, 300)])
def test_a_long_annulus_has_the_developed_values(ratio, inner, outer, agrees):
    fluxes = {"boundary.inner": wall(heat_flux=inner), "boundary.outer": wall(heat_flux=outer)}
    result = ff.solve(ANNULUS.updated({"geometry.inner_diameter": 0.02 * ratio, "inlet.reynolds": 20, **fluxes}))
    friction, *excess = developed(ratio, inner, outer)
    station, label = result.stations[0], "An annulus: developed f Re and each wall's Nu"
    agrees(label, 20 * result.friction_factor.value, friction, 1e-3)
    for name, flux, difference in zip(("inner", "outer"), (inner, outer), excess, strict=True):
        if flux:
            nusselt = station.quantities[f"{name}_nusselt"]
            agrees(label, nusselt.value, flux / difference, 1e-3)
            assert abs(nusselt.value - flux / difference) <= nusselt.error
        else:
            assert f"{name}_nusselt" not in station.quantities
    areas = np.array([ratio * bool(inner), bool(outer)])
    assert station.nusselt.value == pytest.approx(areas @ [inner, outer] / (areas @ excess), rel=1e-3)
    # The shear is that of both walls, and balances the pressure.
    assert 4 * station.wall_shear.value / (0.02 * (1 - ratio)) == pytest.approx(station.pressure.value / 0.5, rel=1e-4)


def test_wall_is_both_walls_of_an_annulus_and_a_power_spreads_evenly():
    result = ff.solve(ANNULUS.updated({"wall.power": 30.0}))
    flux = 30 / (math.pi * 0.03 * 3)
    assert result.heat_flow.value == pytest.approx(30)
    assert [result.stations[0].inner_heat_flux.value, result.stations[0].outer_heat_flux.value] == pytest.approx(
        [flux] * 2
    )


def test_plates_with_one_heated_wall(agrees):
    label = "Plates with one adiabatic wall: developed Nu"
    agrees(
        label,
        ff.solve(PLATES.updated({"boundary.lower": wall(heat_flux=200)})).stations[0].nusselt.value,
        70 / 13,
        1e-4,
    )
    held = ff.solve(PLATES.updated({"boundary.Upper": wall(temperature=310), "report.stations": [0.6]}))
    agrees(label, held.stations[0].nusselt.value, 4.8607, 1e-4)  # Shah and London 1978
    assert held.boundaries["upper"]["nusselt"].value == pytest.approx(held.nusselt_overall.value)


@pytest.mark.parametrize("solid", [{}, {"geometry.wall_thickness": 0.001, "geometry.wall_conductivity": 3.0}])
def test_two_alike_plates_are_the_plain_ones(solid):
    dye = {"name": "dye", "diffusivity": 1e-7}
    short = PLATES.updated({"geometry.length": 0.1, "report.stations": [0.05], "solver.resolution": 2, **solid})
    one = ff.solve(short.updated({"wall.temperature": 310, "physics.scalars": [dye | {"walls": {"wall": 1.0}}]}))
    sides = dict.fromkeys(("boundary.lower", "boundary.upper"), wall(temperature=310))
    two = ff.solve(short.updated(sides | {"physics.scalars": [dye | {"walls": {"lower": 1.0, "upper": 1.0}}]}))
    for own, other in ((one.quantities, two.quantities), (one.stations[0].quantities, two.stations[0].quantities)):
        assert {n: other[n].value for n in own} == pytest.approx({n: q.value for n, q in own.items()}, rel=1e-6)


def test_a_scalar_behind_a_solid_wall_is_held_on_that_wall_alone():
    dye = {"name": "dye", "diffusivity": 1e-6, "walls": {"lower": 1.0, "upper": 0.0}}
    solid = {"geometry.wall_thickness": 0.001, "geometry.wall_conductivity": 3.0, "solver.resolution": 2}
    result = ff.solve(PLATES.updated(solid | {"boundary.lower": wall(), "physics.scalars": [dye]}))
    assert result.stations[0].bulk_dye.value == pytest.approx(0.5, abs=1e-4)


def test_a_hot_and_a_cold_plate_have_their_own_nusselt_numbers_and_no_mean():
    sides = {"boundary.lower": wall(temperature=310), "boundary.upper": wall(temperature=290)}
    result = ff.solve(PLATES.updated(sides))
    station = result.stations[0]
    assert [station.lower_nusselt.value, station.upper_nusselt.value] == pytest.approx([4, 4], rel=1e-4)
    assert "nusselt_overall" not in result.quantities
    assert not result.warnings


def test_one_plate_may_move():
    """Couette's flow needs no pressure."""
    result = ff.solve(PLATES.updated({"boundary.upper": wall(velocity=[0.01, 0]), "inlet.velocity": 0.005}))
    station = result.stations[0]
    assert [station.lower_wall_shear.value, station.upper_wall_shear.value] == pytest.approx([2e-3, -2e-3], rel=1e-5)
    assert abs(result.pressure_drop.value) < 1e-6


def test_each_wall_follows_its_own_table():
    def step(at):
        return wall(heat_flux={"position": [0, at, at + 0.001, 3], "value": [0, 0, 200, 200]})

    result = ff.solve(ANNULUS.updated({"boundary.inner": step(1), "boundary.outer": step(2), "solver.tolerance": 0.01}))
    assert result.heat_flow.value == pytest.approx(200 * math.pi * (0.01 * 1.9995 + 0.02 * 0.9995), rel=1e-6)


@pytest.mark.parametrize(
    ("case", "changes", "words"),
    [
        (ANNULUS, {"geometry.inner_diameter": 0.02}, "inner_diameter.*no gap"),
        (ANNULUS, {"wall.heat_flux": 1, "boundary.inner": wall()}, r"boundary.inner.*\[wall\] already"),
        (PLATES, {"wall.heat_flux": 1, "boundary.lower": wall()}, "wall.*both plates"),
        (ANNULUS, {"wall.heat_flux": 1, "physics.gravity": [0, -9.81], "fluid.expansion": 2e-4}, "annulus.*gravity"),
        (ANNULUS, {"solver.method": "march"}, "annulus.*march"),
        (PLATES, {"boundary.lower": wall(), "physics.turbulence": "rng-k-epsilon"}, "boundary.lower.*turbulence"),
    ],
)
def test_what_cannot_be_is_refused_by_name(case, changes, words):
    with pytest.raises(ff.InputError, match=words):
        ff.solve(case.updated(changes))


def test_two_ranks_give_the_same_numbers_and_the_result_opens_again(femflow, tmp_path):
    (tmp_path / "case.toml").write_text(femflow("new", "annulus").stdout)
    for ranks in (1, 2):
        run = femflow("run", "case.toml", "--set", "solver.resolution=2", "--out", ranks, ranks=ranks, cwd=tmp_path)
        assert run.returncode == 0, run.stderr
    one, two = (json.loads((tmp_path / name / "result.json").read_text())["stations"][1] for name in "12")
    for name, entry in one["quantities"].items():
        assert two["quantities"][name]["value"] == pytest.approx(entry["value"], rel=1e-7)
    assert "inner_nusselt" in ff.load_result(tmp_path / "2").profile


def test_an_annulus_is_sampled_around_its_axis():
    result, r = ff.solve(ANNULUS), np.array([0.005, 0.006, 0.009])
    shape = 1e-4 - r**2 - 0.75e-4 * np.log(r / 0.01) / math.log(0.5)
    mean = (1.25e-4 + 0.75e-4 / math.log(0.5)) / 2
    found = result.sample("velocity", np.column_stack([1 + 0 * r, 0.6 * r, -0.8 * r]))
    assert found[:, 0] == pytest.approx(0.005 * shape / mean, rel=1e-4, abs=1e-12)
