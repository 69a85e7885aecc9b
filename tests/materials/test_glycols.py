import numpy as np
import pytest

import femflow as ff


def test_pure_ethylene_glycol_agrees_with_other_compilations():
    """The VDI Heat Atlas's correlations and Zábranský's heat capacity, through the chemicals library."""
    expected = [
        [1122.54, 1108.76, 1072.49, 1033.26],
        [2301.3, 2404.5, 2656.4, 2899.9],
        [0.25046, 0.25420, 0.25898, 0.25714],
        [38.918e-3, 15.970e-3, 3.2995e-3, 1.2619e-3],
    ]
    coolant = ff.Fluid(base="ethylene glycol").coolant()
    found = coolant.properties(np.array([280.0, 300, 350, 400]))
    for values, reference, within in zip(found, expected, [5e-4, 6e-3, 1e-3, 0.03], strict=True):
        assert values == pytest.approx(reference, rel=within)
    assert coolant.saturation_temperature == pytest.approx(273.15 + 197.3, abs=0.5)


def test_pure_propylene_glycol_has_the_handbooks_values():
    coolant = ff.Fluid(base="PG 100 %").coolant()
    assert coolant.heat_capacity(298.15) == pytest.approx(190.8 / 0.076094, rel=0.01)
    assert coolant.density(293.15) == pytest.approx(1036, rel=1e-3)
    assert coolant.viscosity(298.15) == pytest.approx(0.042, rel=0.05)
    assert coolant.saturation_temperature == pytest.approx(273.15 + 187.6, abs=0.5)


def test_a_pure_glycol_is_what_its_model_was_fitted_to_and_works_in_a_form(nanofluid, at):
    coolant = nanofluid("pure EG", viscosity_model="maiga-glycol", conductivity_model="corcione")
    assert coolant.check(300, 310) == []
    assert at(coolant.conductivity, 305.0)[0] == pytest.approx(coolant.conductivity(305.0))


def test_a_pure_glycol_does_not_boil(data):
    with pytest.raises(ff.InputError, match="no saturation curve"):
        ff.load(
            data / "boiling-tube.toml", {"fluid": {"base": "EG"}, "physics.pressure": 1e5, "inlet.temperature": 450}
        )


@pytest.mark.parametrize(
    ("name", "by_mass"),
    [("EG 40 vol%", 0.4 * 1113.5 / (0.4 * 1113.5 + 0.6 * 998.2)), ("EG 10 mol%", 6.2068 / (6.2068 + 0.9 * 18.015))],
)
def test_other_bases_are_converted_to_mass(name, by_mass):
    same = ff.Fluid(base=f"EG {100 * by_mass:.3f} %").coolant()
    assert ff.Fluid(base=name).coolant().properties(300.0) == pytest.approx(same.properties(300.0), rel=5e-4)


def test_sixty_per_cent_by_volume_lies_just_past_sixty_by_mass():
    by_volume, by_mass = (ff.Fluid(base=f"EG/water 60:40 by {basis}").coolant() for basis in ("volume", "mass"))
    assert 1.03 < by_volume.viscosity(300.0) / by_mass.viscosity(300.0) < 1.12
