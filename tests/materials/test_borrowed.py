import math

import pytest

import femflow as ff

OIL = {"density": 960, "viscosity": 3e-3, "conductivity": 0.12, "heat_capacity": 1670}
CORCIONE = {"conductivity_model": "corcione", "viscosity_model": "corcione"}


def coolant(fluid, **models):
    particles = {"material": "Al2O3", "volume_fraction": 0.02, "diameter": 40e-9, **models}
    return ff.Fluid(**fluid, particles=particles).coolant()


def borrowed(fluid, **models):
    return [text for text in coolant(fluid, **models).check(300, 310) if "borrows" in text]


@pytest.mark.parametrize("fluid", [{"base": "INCOMP::DowQ"}, OIL])
def test_corciones_models_name_what_they_borrow(fluid):
    freezing, molecule = borrowed(fluid, **CORCIONE)
    assert "corcione conductivity model borrows water's freezing temperature, 273.15 K" in freezing
    assert "corcione viscosity model borrows water's molecule diameter, 0.385" in molecule


def test_a_solution_has_its_own_freezing_point_and_no_molecule():
    (warning,) = borrowed({"base": "EG 40 %"}, **CORCIONE)
    assert "molecule diameter" in warning


def test_nothing_is_borrowed_by_water_a_pure_fluid_or_a_model_without_constants():
    water = {"density": 997, "viscosity": 8.9e-4, "conductivity": 0.607, "heat_capacity": 4181}
    assert [borrowed(fluid, **CORCIONE) for fluid in (water, {"base": "CMC 0.1 %"}, {"base": "EG"})] == [[], [], []]
    assert borrowed(OIL) == []


def test_defaults_that_are_waters_warn_until_they_are_given():
    assert "molecule_diameter, 0.2 nm" in borrowed(OIL, conductivity_model="patel")[0]
    assert borrowed(OIL, conductivity_model={"name": "patel", "molecule_diameter": "0.8 nm"}) == []
    other, molecule, path = coolant(OIL, conductivity_model="chon").check(300, 310)
    assert "not water's" in other and "molecule diameter" in molecule and "mean_free_path, 0.17 nm" in path


def test_the_users_own_model_is_watched_too():
    (warning,) = borrowed(OIL, conductivity_model=lambda mix: mix.temperature / mix.freezing_temperature)
    assert "freezing temperature" in warning


def test_given_constants_are_used_and_end_the_warnings():
    fluid = {**OIL, "freezing_temperature": "-35 degC", "molar_mass": "190 g/mol"}
    own, taken = coolant(fluid, **CORCIONE), coolant(OIL, **CORCIONE)
    assert own.check(300, 310) == []
    gain = (own.conductivity(300.0) - 0.12) / (taken.conductivity(300.0) - 0.12)
    assert gain == pytest.approx((273.15 / 238.15) ** 10)
    molecule = (6 * 0.19 / (6.02214e23 * math.pi * 960)) ** (1 / 3)
    assert own.viscosity(300.0) == pytest.approx(3e-3 / (1 - 34.87 * (40e-9 / molecule) ** -0.3 * 0.02**1.03))


@pytest.mark.parametrize(("key", "value", "hint"), [("molar_mass", 190, "g/mol"), ("freezing_temperature", 12, "degC")])
def test_a_constant_without_its_unit_is_refused(key, value, hint):
    with pytest.raises(ff.InputError, match=f'fluid.{key}.*"{value} {hint}"'):
        ff.Fluid(**OIL, **{key: value})
