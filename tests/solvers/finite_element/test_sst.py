"""k-ω SST in the built-in passages, and its wall law on a user's mesh."""

import json
import math
from pathlib import Path

import drawings
import numpy as np
import pytest
import sst_pipe
from scipy.optimize import brentq
from sst_cases import DIAMETER, tube

import femflow as ff
from femflow.correlations.turbulent import petukhov

MESHES = Path(__file__).parents[3] / "meshes"

WARM_OUTSIDE = {"heat_transfer_coefficient": 300.0, "ambient_temperature": 310.0}


def gnielinski(reynolds, prandtl):
    share = petukhov(reynolds) / 8
    return share * (reynolds - 1000) * prandtl / (1 + 12.7 * math.sqrt(share) * (prandtl ** (2 / 3) - 1))


@pytest.mark.parametrize(
    ("reynolds", "prandtl"),
    [
        pytest.param(reynolds, prandtl, marks=[pytest.mark.slow] * ((reynolds, prandtl) != (1e5, 7)))
        for reynolds in (3e4, 1e5, 1e6)
        for prandtl in (0.7, 7, 50)
    ],
)
def test_a_tube_meets_petukhov_and_gnielinski(reynolds, prandtl, agrees):
    result = ff.solve(tube(reynolds, prandtl))
    friction, nusselt = result.friction_factor, result.stations[0].nusselt
    agrees("SST, tube from Re 3 × 10⁴ to 10⁶: f", friction.value, petukhov(reynolds), 0.05)
    agrees("SST, the same tubes: Nu", nusselt.value, gnielinski(reynolds, prandtl), 0.1)
    assert max(friction.error / friction.value, nusselt.error / nusselt.value) < 0.01
    assert result.balance["energy"] < 1e-8 and result.solver["method"] == "full"
    assert all("Brinkman" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("friction_reynolds", "prandtl"),
    [(322, 7), *(pytest.param(*pair, marks=pytest.mark.slow) for pair in ((322, 0.7), (2400, 50), (19000, 7)))],
)
def test_a_tube_is_within_its_bars_of_an_independent_solution_of_the_model(friction_reynolds, prandtl, agrees):
    reynolds, friction, (nusselt,) = sst_pipe.developed(friction_reynolds, [prandtl])
    result = ff.solve(tube(reynolds, prandtl))
    for found, expected in ((result.friction_factor, friction), (result.stations[0].nusselt, nusselt)):
        agrees("SST, tubes from Re 10⁴ to 10⁶: f and Nu", found.value, expected, 0.01)
        assert abs(found.value - expected) <= found.error


@pytest.mark.slow
@pytest.mark.parametrize("prandtl", [0.7, 7, 50])
def test_the_models_friction_is_too_high_at_a_reynolds_number_of_ten_thousand(prandtl, agrees):
    result = ff.solve(tube(1e4, prandtl))
    agrees("SST, tube at Re 10⁴: f", result.friction_factor.value, petukhov(1e4), 0.06)
    agrees("SST, tube at Re 10⁴: Nu", result.stations[0].nusselt.value, gnielinski(1e4, prandtl), 0.1)


@pytest.mark.parametrize(
    ("index", "reynolds"),
    [(0.6, 2e4), *(pytest.param(*pair, marks=pytest.mark.slow) for pair in ((0.8, 2e4), (0.6, 1e5), (0.4, 3e4)))],
)
def test_a_power_law_fluid_meets_dodge_and_metzner(index, reynolds, agrees):
    consistency = (
        1000
        * 2 ** (2 - index)
        * DIAMETER**index
        / (reynolds * ((3 * index + 1) / (4 * index)) ** index * 8 ** (index - 1))
    )
    fanning = brentq(
        lambda f: f**-0.5 - 4 / index**0.75 * math.log10(reynolds * f ** (1 - index / 2)) + 0.4 / index**1.2, 1e-4, 0.1
    )
    fluid = {
        "inlet.velocity": 2.0,
        "fluid.viscosity": None,
        "fluid.rheology": {"index": index, "consistency": consistency},
    }
    result = ff.solve(tube(1e4, changes=fluid | {"wall": None}))
    agrees("SST, power-law fluids: f", result.friction_factor.value, 4 * fanning, 0.15)


@pytest.mark.slow
def test_the_error_bars_cover_a_much_finer_mesh(record):
    held = []
    uniform, hot = (
        {"inlet.profile": "uniform", "inlet.reynolds": 4e4},
        {"wall.temperature": 310.0, "inlet.reynolds": 7e5},
    )
    for changes in ({}, uniform, hot):
        case = tube(1.3e5, 1.8, changes | {"geometry.length": 0.6, "report.stations": [0.1, 0.5]})
        usual, fine = ff.solve(case), ff.solve(case.updated({"solver.resolution": 5}))
        for own, other in zip((usual, *usual.stations), (fine, *fine.stations), strict=True):
            held += [
                abs(q.value - other.quantities[n].value) <= q.error
                for n, q in own.quantities.items()
                if q.error > 1e-8 * abs(q.value)
            ]
    record("SST, numbers of three tubes within their bars", f"{sum(held)} of {len(held)}")
    assert np.mean(held) >= 0.9


@ff.source("energy")
def warming(s, power=2e5):
    return power


@ff.integral(unit="Pa*s*m^3")
def own_viscosity(s):
    return s.viscosity


@ff.integral(unit="Pa*s*m^3")
def eddies(s):
    return s.eddy_viscosity


def test_a_solid_wall_and_a_users_own_physics_take_part():
    """With the eddies' help, a dye that diffuses as heat does has the heat's transfer coefficient."""
    dye = {"name": "dye", "diffusivity": 0.6 / 4.2e6, "walls": {"wall": 1.0}}
    changes = {"geometry.wall_thickness": 1e-3, "geometry.wall_conductivity": 1e5, "wall.temperature": 310.0}
    changes |= {"physics.scalars": [dye], "physics.sources": [warming], "report.integrals": [own_viscosity, eddies]}
    case, volume = tube(3e4, changes=changes | {"solver.resolution": 2}), 25 * math.pi * DIAMETER**3
    result = ff.solve(case.updated({"physics.parameters.power": 0.0}))
    assert result.stations[0].sherwood_dye.value == pytest.approx(result.stations[0].nusselt.value, rel=1e-3)
    assert result.own_viscosity.value == pytest.approx(1e-3 * volume) and result.eddies.value > 30e-3 * volume
    warmed = ff.solve(case)
    gained = warmed.mass_flow.value * 4200 * (warmed.outlet_temperature.value - 300)
    assert gained == pytest.approx(warmed.heat_flow.value + 2e5 * volume)


@pytest.mark.slow
def test_buoyancy_that_aids_the_flow_raises_the_shear_on_a_heated_wall():
    fluid = {"base": "water", "particles": {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 4e-8}}
    case = tube(1.2e4, changes={"fluid": fluid, "wall.heat_flux": 5e4, "solver.resolution": 2})
    down, none, up = (ff.solve(case.updated({"physics.gravity": g})) for g in (-9.81, None, 9.81))
    assert down.stations[0].wall_shear.value < none.stations[0].wall_shear.value < up.stations[0].wall_shear.value


@pytest.mark.slow
def test_an_oil_on_a_much_hotter_wall_is_warned_of(record):
    oil = tube(2e4, changes={"geometry.diameter": 0.05, "geometry.length": 3.0, "fluid": {"base": "INCOMP::T66"}})
    heated, cooled = (
        ff.solve(oil.updated({"inlet.temperature": a, "wall.temperature": b}))
        for a, b in ((313.15, 413.15), (393.15, 313.15))
    )
    gaps = heated.nusselt_overall.value / 870 - 1, cooled.nusselt_overall.value / 173 - 1
    record("SST, heated and cooled oil: Nu", "; ".join(f"{100 * gap:+.0f} %" for gap in gaps).replace("-", "−"))
    assert abs(gaps[1]) < 0.1 and any("as viscous in the bulk" in text for text in heated.warnings)


def test_a_low_reynolds_number_is_warned_of():
    assert "Below 10,000" in ff.solve(tube(5e3, changes={"solver.resolution": 1})).warnings[0]


def half_channel(folder, first, count, wall):
    """Between plates 2 m apart, at a Reynolds number of 200,000. The cells grow from the height `first`."""
    growth = brentq(lambda q: first * (q**count - 1) / (q - 1) - 1, 1.0001, 5)
    script = f"""
Point(1) = {{0, 0, 0}}; Point(2) = {{300, 0, 0}}; Point(3) = {{300, 1, 0}}; Point(4) = {{0, 1, 0}};
Line(1) = {{1, 2}}; Line(2) = {{2, 3}}; Line(3) = {{4, 3}}; Line(4) = {{1, 4}};
Curve Loop(1) = {{1, 2, -3, -4}}; Plane Surface(1) = {{1}};
Transfinite Curve{{1, 3}} = 13 Using Progression 1.3;
Transfinite Curve{{2, 4}} = {count + 1} Using Progression {growth};
Transfinite Surface{{1}}; Recombine Surface{{1}};
Physical Curve("inlet") = {{4}}; Physical Curve("outlet") = {{2}}; Physical Curve("wall") = {{1}};
Physical Curve("middle") = {{3}}; Physical Surface("fluid") = {{1}};
"""
    geometry = {"kind": "mesh", "file": str(drawings.written(folder, script)), "unit": "m", "axis": "x"}
    changes = {"geometry": geometry, "wall": wall, "report.stations": [250.0]}
    return tube(2e5, changes=changes | {"boundary": {"outlet": drawings.OUTLET, "middle": {"type": "symmetry"}}})


def resolved(case):
    return ff.solve(case.updated({"geometry": {"kind": "plates", "gap": 2.0, "length": 300.0}, "boundary": {}}))


@pytest.mark.parametrize(
    ("y_plus", "count", "wall"),
    [
        (1, 25, {"heat_flux": 1e3}),
        (100, 8, {"heat_flux": 1e3}),
        pytest.param(4, 20, {"temperature": 310.0}, marks=pytest.mark.slow),
        pytest.param(10, 16, {"heat_flux": 1e3}, marks=pytest.mark.slow),
        pytest.param(20, 14, {"temperature": 310.0}, marks=pytest.mark.slow),
        pytest.param(50, 10, WARM_OUTSIDE, marks=pytest.mark.slow),
        pytest.param(500, 4, {"temperature": 310.0}, marks=pytest.mark.slow),
    ],
)
def test_the_wall_law_gives_nearly_the_resolved_walls_values(y_plus, count, wall, tmp_path, agrees):
    case = half_channel(tmp_path, y_plus / 2300, count, wall)
    found, reference = ff.solve(case), resolved(case)
    label, within = (
        ("SST's wall law, y⁺ up to 4: τ and Nu", 0.03) if y_plus < 5 else ("The same, y⁺ from 10 to 500", 0.15)
    )
    for name in ("wall_shear", "nusselt"):
        agrees(label, found.stations[0].quantities[name].value, reference.stations[0].quantities[name].value, within)
    assert any("do not resolve" in text for text in found.warnings) == (y_plus > 5)
    rises = [result.max_wall_temperature.value - 300 for result in (found, reference)]
    assert rises[0] == pytest.approx(rises[1], rel=within) and found.balance["energy"] < 1e-8


def test_a_fluid_that_the_wall_law_does_not_know_is_warned_of_on_a_coarse_mesh(tmp_path):
    result = ff.solve(half_channel(tmp_path, 4 / 2300, 20, {}).updated({"physics.viscous_heating": True}))
    assert any("wall law does not hold" in text for text in result.warnings)


def test_two_ranks_give_the_same_numbers(femflow, tmp_path):
    """On a plate's leading edge, with the wall law."""
    coarse = [f"--set=geometry.parameters.{pair}" for pair in ("along=9", "across=12", "first=1e-3")]
    found = []
    for ranks in (1, 2):
        run = femflow("run", MESHES / "flat_plate.toml", *coarse, "--out", tmp_path / str(ranks), ranks=ranks)
        assert run.returncode == 0, run.stderr
        stations = json.loads((tmp_path / str(ranks) / "result.json").read_text())["stations"]
        found.append([station["quantities"]["wall_shear"]["value"] for station in stations])
    assert found[1] == pytest.approx(found[0], rel=2e-4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wall.slip_length": 1e-5}, "slip_length.*k-omega-sst"),
        ({"time.end": 1.0}, "time.*k-omega-sst"),
        ({"solver.method": "march"}, "solver.method"),
        ({"physics.boiling": "rpi"}, "physics.boiling.*rng-k-epsilon"),
        ({"inlet.viscosity_ratio": 5.0}, "viscosity_ratio.*developed"),
        ({"inlet.profile": "uniform", "inlet.turbulence_intensity": 0.05, "physics": {}}, "turbulence_intensity"),
        ({"geometry": {"kind": "channel", "width": 0.02, "height": 0.02, "length": 2}}, "k-omega-sst.*3D.*mesh"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, words):
    with pytest.raises(ff.InputError, match=words):
        ff.solve(tube(1e5, changes=changes))
