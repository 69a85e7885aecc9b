import numpy as np
import pytest

import femflow as ff
from femflow.materials.gas import is_gas, mean_free_path, speed_of_sound


@pytest.mark.parametrize("pressure", [101325, 5e5])
def test_air_is_an_ideal_gas_with_sutherlands_viscosity_and_conductivity(pressure):
    air, T = ff.Fluid(base="air").coolant(pressure), np.array([280.0, 300, 400, 500])
    assert air.density(T) == pytest.approx(pressure / (287.05 * T), rel=3e-3)
    assert air.expansion(T) == pytest.approx(1 / T, rel=0.02)
    assert air.viscosity(T) == pytest.approx(1.716e-5 * (T / 273) ** 1.5 * 384 / (T + 111), rel=0.02)
    assert air.conductivity(T) == pytest.approx(0.0241 * (T / 273) ** 1.5 * 467 / (T + 194), rel=0.02)
    assert air.heat_capacity(300.0) == pytest.approx(1007, rel=0.01)
    assert air.check(200, 1500) == []


def test_the_standard_atmospheres_speed_of_sound_and_mean_free_path():
    air = ff.Fluid(base="air").coolant().properties(288.15)
    assert speed_of_sound(air, 288.15, 101325) == pytest.approx(340.29, rel=2e-3)
    assert mean_free_path(air, 101325) == pytest.approx(66.3e-9, rel=0.05)


@pytest.mark.parametrize(
    ("base", "pressure", "T", "name", "warning"),
    [
        ("carbon-dioxide", 1e5, 300, "CO2", None),
        ("steam", 1e5, 400, "Water", None),
        ("air", 1e7, 300, "Air", None),
        ("R134a vapour", 1e5, 300, "R134a", None),
        ("R134a", 1e5, 300, "R134a", "taken as a gas"),
        ("R134a", 1e6, 300, "R134a", None),
        ("N2", 1e5, 300, "N2", None),
        ("N2", 1e5, 70, "N2", "taken as a liquid"),
        ("liquid nitrogen", 1e5, 70, "N2", None),
    ],
)
def test_a_fluid_has_the_phase_of_its_state(base, pressure, T, name, warning):
    from CoolProp.CoolProp import PropsSI

    coolant = ff.Fluid(base=base).coolant(pressure, T)
    assert coolant.properties(T) == pytest.approx([PropsSI(x, "T", T, "P", pressure, name) for x in "DCLV"], rel=1e-3)
    assert [warning in text for text in coolant.check(T, T)] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"inlet.temperature": 70}, '"70 degC"'),
        ({"physics.pressure": 2}, '"2 bar"'),
        ({"fluid": {"base": "T66 gas"}}, "as a liquid only"),
        ({"fluid": {"base": "water"}, "inlet.temperature": 500}, '"water vapour"'),
    ],
)
def test_a_gas_that_cannot_be_is_refused(data, changes, words):
    with pytest.raises(ff.InputError, match=words):
        ff.load(data / "microtube.toml", {"fluid": {"base": "air"}, **changes})


@pytest.mark.parametrize(
    ("numbers", "T", "gas"),
    [
        ((1.225, 1006.43, 0.0242, 1.7894e-5), 300, True),
        ((0.1625, 5193, 0.152, 1.99e-5), 300, True),
        ((1, 1, 1e-4, 7.1e-5), 300, False),  # a dimensionless case
        ((71, 9700, 0.1, 1.3e-5), 20, False),  # liquid hydrogen
        ((998, 4182, 0.6, 1e-3), 300, False),
    ],
)
def test_a_gas_is_known_by_its_numbers(numbers, T, gas):
    given = dict(zip(["density", "heat_capacity", "conductivity", "viscosity"], numbers, strict=True))
    assert is_gas(ff.Fluid(**given).coolant().liquid, T) is gas


def test_particles_in_a_gas_warn(nanofluid):
    assert "are for liquids" in nanofluid("air").check(300, 310)[0]
