import numpy as np
import pytest

from femflow.case.fluid import Fluid
from femflow.errors import InputError
from femflow.materials.coolprop import cached_liquid


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FEMFLOW_CACHE_DIR", str(tmp_path))
    cached_liquid.cache_clear()
    return tmp_path


@pytest.mark.parametrize(
    ("base", "name", "pressure", "span"),
    [
        ("ethylene-glycol 30 %", "INCOMP::MEG-30%", 2e5, (260, 373)),
        ("50% EG in water", "INCOMP::MEG-50%", 2e5, (240, 373)),
        ("Water/Propylene Glycol 42,5 wt%", "INCOMP::MPG[0.425]", 2e5, (255, 373)),
        ("incomp::meg-20%", "INCOMP::MEG-20%", 2e5, (270, 373)),
        ("T66", "INCOMP::T66", 1e6, (280, 650)),
        ("ETHANOL", "Ethanol", 101325, (200, 351)),
        ("r134a", "R134a", 2e6, (200, 340)),
        ("water", "Water", 25e6, (275, 600)),
    ],
)
def test_a_fit_follows_coolprop_and_stays_positive_beyond(base, name, pressure, span):
    from CoolProp.CoolProp import PropsSI

    coolant, T = Fluid(base=base).coolant(pressure), np.linspace(*span, 23)
    expected = [PropsSI(output, "T", T, "P", pressure, name) for output in "DCLV"]
    np.testing.assert_allclose(coolant.properties(T), expected, rtol=1e-3)
    assert coolant.check(*span) == []
    assert np.all(np.diff(coolant.viscosity(np.linspace(span[1], coolant.limits[1]))) < 0)


def test_a_kept_fit_spares_the_import_and_a_damaged_one_is_made_again(python, cache):
    first = Fluid(base="EG 30%").coolant()
    assert first.liquid.freezing_temperature == pytest.approx(258.6, abs=0.3)
    script = "import sys; from femflow.case.fluid import Fluid\n"
    script += "print(Fluid(base='ethylene glycol 30 %').coolant().viscosity(300.0), 'CoolProp' in sys.modules)"
    assert python("-c", script).stdout.split() == [repr(first.viscosity(300.0)), "False"]
    (kept,) = cache.glob("liquids/*.json")
    kept.write_text('{"name": "cut sho')
    cached_liquid.cache_clear()
    assert Fluid(base="EG 30%").coolant() == first


def test_another_version_of_coolprop_does_not_share_a_fit(cache, monkeypatch):
    Fluid(base="EG 30%").coolant()
    cached_liquid.cache_clear()
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.1")
    Fluid(base="EG 30%").coolant()
    assert len(list(cache.glob("liquids/*.json"))) == 2


def test_cmc_is_a_power_law_in_water_unless_the_case_says_otherwise():
    coolant = Fluid(base="cmc 0.3%").coolant()
    assert coolant.apparent_viscosity(300.0, 100.0) == pytest.approx(0.03136 * 100**-0.19)
    assert coolant.conductivity(300.0) == Fluid(base="water").coolant().conductivity(300.0)
    assert "0.01496" in Fluid(base="CMC 0.2 %").coolant().check(300, 310)[0]
    own = Fluid(base="CMC 0.2 %", rheology={"index": 0.85, "consistency": 0.015}).coolant()
    assert (own.viscosity(300.0), own.check(300, 310)) == (0.015, [])


@pytest.mark.parametrize(
    ("base", "pressure", "words"),
    [
        ("watr", 1e5, '(?i)did you mean "water"'),
        ("", 1e5, "choose from: water"),
        ("REFPROP::Unobtainium", 1e5, "no built-in fluid"),
        ("water/ethylene glycol", 1e5, '"ethylene-glycol 30 %"'),
        ("PG 80 %", 1e5, "up to 60 %"),
        ("CMC 0.5 %", 1e5, r"fluid\.rheology"),
        ("INCOMP::MCA", 1e5, "add its concentration"),
        ("INCOMP::ZLC-20%", 1e5, "composition"),
        ("liquid CO2", 1e5, "triple point"),
        ("Neon", 1e5, "as a table"),
        ("water", 1.4, '"1.4 bar"'),
    ],
)
def test_a_base_that_cannot_be_had_is_refused(base, pressure, words):
    with pytest.raises(InputError, match=words) as refusal:
        Fluid(base=base).coolant(pressure)
    assert str(refusal.value).startswith("fluid.base = ")
