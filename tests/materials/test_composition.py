import pytest

from femflow.case.fluid import Fluid
from femflow.errors import InputError
from femflow.materials.composition import read_composition


@pytest.mark.parametrize(
    "name",
    [
        "water 60% EG 40%",
        "EG 40 %, water 60 %",
        "60% water + 40% ethylene glycol",
        "water (60%) EG (40%)",
        "water 60 wt% / MEG 40 wt%",
        "W/EG (60:40)",
        "40:60 EG/W",
        "60/40 water-EG",
        "EG:H₂O = 2:3 by weight",
        "water-EG 60-40",
        "3 parts DI water to 2 parts ethylene glycol",
        "water/EG 40%",
        "40% EG/water",
        "water-40% EG",
        "EG in water 40%",
        "EG + 60% water",
        "60% water in EG",
        "water (60%) EG",
        "aqueous ethylene glycol (EG), 40 % w/w",
        "EG ۴۰٪",
    ],
)
def test_every_spelling_is_forty_per_cent_of_glycol(name):
    found = read_composition(name)
    assert (found.solute, found.percent, found.basis or "mass") == ("ethylene-glycol", 40, "mass")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("water 60% EG", 'or the water\'s; write "ethylene-glycol 60 %" or "ethylene-glycol 40 %"'),
        ("EG/water 30%", "or the water's"),
        ("30% water-EG", "or the water's"),
        ("EG 60:40", "name both liquids"),
        ("water 60% EG 30%", "add up to 90"),
        ("1/3 EG in water", "add up to 4"),
        ("EG/water 0:0", "add up to 0"),
        ("EG 0.3", '"ethylene-glycol 30 %"'),
        ("EG 130 %", "between 0 and 100"),
        ("aqueous PG", "share is missing"),
        ("glycol 40 %", "which glycol"),
        ("EG 20% PG 20%", "no data"),
        ("EG 30 vol% by mass", "keep one"),
        ("diethylene glycol 30 %", '"diethylene" is not understood'),
        ("EG 30 % + Al2O3", '"al2o3" is not understood'),
        ("EG/water 70:30 by volume", "72.2. % glycol by mass"),
        ("CMC 0.1 vol%", "by mass"),
    ],
)
def test_a_name_without_one_reading_is_refused(name, words):
    with pytest.raises(InputError, match=words):
        Fluid(base=name).coolant()


@pytest.mark.parametrize("name", ["DI water", "water-liquid", "distilled water", "water 100 %", "EG 0 %"])
def test_names_of_water(name):
    assert Fluid(base=name).coolant() == Fluid(base="water").coolant()


def test_the_share_that_stands_first_is_not_taken_for_the_glycols():
    assert Fluid(base="water 60% EG 40%").coolant().viscosity(298.15) == pytest.approx(2.42e-3, rel=2e-3)


def test_only_a_ratio_without_its_basis_warns():
    (warning,) = Fluid(base="water/EG 60:40").coolant().check(300, 310)
    assert "40 % ethylene glycol and 60 % water by mass" in warning
    assert Fluid(base="water/EG 60:40 by mass").coolant().check(300, 310) == []
