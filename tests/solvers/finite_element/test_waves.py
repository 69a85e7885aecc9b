"""Tubes and plates with a wavy wall."""

import math

import drawings
import numpy as np
import pytest

import femflow as ff

INLET = {"reynolds": 30, "temperature": 300.0, "profile": "developed"}
SIZES = {"tube": "diameter", "plates": "gap"}


def wavy(kind, amplitude, wavelength, waves=1, **tables):
    """The mean distance from the centre to the wall is 2 mm."""
    shape = {"kind": kind, SIZES[kind]: 0.004, "length": waves * wavelength}
    shape |= {"wave_amplitude": amplitude, "wavelength": wavelength}
    return ff.Case.from_dict({"geometry": shape, "fluid": drawings.FLUID, "inlet": INLET, **tables})


@pytest.mark.parametrize("kind", SIZES)
def test_long_waves_meet_lubrication_theory(kind, agrees):
    case = wavy(kind, 0.0008, 2.0, report={"stations": [0.5, 1.5]}).updated({"inlet.reynolds": 1})
    result, power = ff.solve(case), 4 if kind == "tube" else 3
    widths = 1 + 0.4 * np.sin(2 * np.pi * np.arange(200) / 200)
    label, straight = "Long waves: f Re and the wall's shear, against lubrication theory", 64 if kind == "tube" else 96
    agrees(label, result.friction_factor.value, straight * np.mean(widths**-power), 1e-3)
    shear = straight / 8 * 0.003 * result.mass_flow.value / (1200 * case.passage.flow_area)
    shear /= case.passage.hydraulic_diameter
    agrees(label, [s.wall_shear.value for s in result.stations], shear / np.array([1.4, 0.6]) ** (power - 1), 1e-3)


def script(kind):
    lower = "Line(1) = {1, 801};" if kind == "tube" else "Spline(1) = {1:801};"
    return f"""
For i In {{0:800}}
  y = 2 + 0.7 * Sin(2 * Pi * i / 400);
  Point(1 + i) = {{i / 50, {0 if kind == "tube" else "-y"}, 0}};
  Point(1001 + i) = {{i / 50, y, 0}};
EndFor
{lower} Spline(3) = {{1001:1801}}; Line(2) = {{801, 1801}}; Line(4) = {{1, 1001}};
Curve Loop(1) = {{1, 2, -3, -4}}; Plane Surface(1) = {{1}};
Physical Curve("inlet") = {{4}}; Physical Curve("outlet") = {{2}};
Physical Curve("wall") = {{{"3" if kind == "tube" else "1, 3"}}}; Physical Surface("fluid") = {{1}};
Mesh.MeshSizeMax = 0.4;
"""


@pytest.mark.parametrize(("kind", "wall"), [("plates", {"temperature": 310.0}), ("tube", {"heat_flux": 900.0})])
def test_the_same_shape_as_a_script_agrees_within_the_error_bars(kind, wall, tmp_path):
    tables = {"wall": wall, "report": {"stations": [0.003, 0.0065, 0.011]}, "solver": {"tolerance": 0.9}}
    built_in = ff.solve(wavy(kind, 0.0007, 0.008, 2, **tables))
    path, boundary = drawings.written(tmp_path, script(kind)), {"outlet": drawings.OUTLET}
    drawn = ff.solve(drawings.case_on(path, boundary, kind == "tube", {"axis": "x"}, inlet=INLET, **tables))
    pairs = [
        (built_in.quantities[n], drawn.quantities[n]) for n in ("friction_factor", "heat_flow", "nusselt_log_mean")
    ]
    for own, other in zip(built_in.stations, drawn.stations, strict=True):
        assert own.quantities.keys() == other.quantities.keys()
        pairs += [(own.quantities[name], other.quantities[name]) for name in own.quantities]
    for own, other in pairs:
        assert abs(own.value - other.value) <= own.error + other.error + 1e-6 * abs(own.value)
    assert max(own.error / own.value for own, _ in pairs[:3]) < 1e-3


def test_a_flux_enters_through_the_wavy_area_of_a_solid_wall():
    case = wavy("tube", 0.0007, 0.008, wall={"heat_flux": 900.0}, solver={"resolution": 3})
    result = ff.solve(case.updated({"geometry.wall_thickness": 0.001, "geometry.wall_conductivity": 5.0}))
    angle = 2 * np.pi * np.arange(400) / 400
    area = 0.008 * np.mean(2 * np.pi * (0.003 + 0.0007 * np.sin(angle)) * np.hypot(1, 0.175 * np.pi * np.cos(angle)))
    assert result.heat_flow.value == pytest.approx(900 * area, rel=1e-5)
    assert not result.correlations


def test_no_amplitude_is_the_straight_passage():
    case = wavy("plates", 0.0, 0.008, wall={"heat_flux": 900.0})
    assert ff.solve(case).friction_factor.value == pytest.approx(96 / 30)


def test_the_eddies_in_the_furrows_are_checked_for_stability():
    result = ff.solve(wavy("plates", 0.001, 0.008, solver={"resolution": 2}).updated({"inlet.reynolds": 100}))
    assert np.nanmin(result.profile["wall_shear"]) < 0
    assert result.stability["stable"] and math.isfinite(result.stability["growth_rate"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry.wavelength": None}, "wavelength.*needs both"),
        ({"geometry.wave_amplitude": 0.002}, "wave_amplitude.*close the passage"),
        ({"geometry.wavelength": 0.001}, "wave_amplitude.*too steep"),
        ({"solver.method": "march"}, "wave_amplitude.*march"),
        ({"wall.heat_flux": {"formula": "900 * y"}}, "wave_amplitude.*wall.heat_flux"),
    ],
)
def test_what_cannot_be_is_refused_by_name(changes, words):
    with pytest.raises(ff.InputError, match=words):
        ff.solve(wavy("tube", 0.0007, 0.008).updated(changes))


def test_a_sample_on_a_crest_is_the_walls_temperature():
    result = ff.solve(wavy("plates", 0.0007, 0.008, wall={"heat_flux": 900.0}, report={"stations": [0.002]}))
    found = result.sample("temperature", [[0.002, 0.0027], [0.002, -0.0027]])
    assert found == pytest.approx(result.stations[0].wall_temperature.value, abs=1e-4)
