"""pint's quantities as the values of keys."""

import json
import tomllib

import pint
import pytest

import femflow as ff
from femflow.case.overrides import changed, unit_in
from femflow.case.reference import TABLES
from femflow.case.rig import Rig
from femflow.case.units import parse
from femflow.errors import InputError
from femflow.studies.designs import design_points


@pytest.fixture(scope="module")
def Q():
    registry = pint.UnitRegistry()
    registry.define("span = 0.25 m")
    return registry.Quantity


def test_a_quantity_of_the_default_registry():
    assert ff.Fluid(base="water", density=pint.Quantity(998, "kg/m^3")).density == 998


def test_every_unit_of_a_key_takes_a_quantity(Q):
    fields = [field for table in TABLES.values() for field in table.model_fields.values()]
    units = {unit_in([*field.metadata, field.annotation]) for field in fields} - {"", "Pa s^n"}
    assert len(units) > 12
    for unit in units:
        assert parse(Q(2.5, unit).to_base_units(), unit) == 2.5


@pytest.mark.parametrize(
    ("key", "quantity", "text"),
    [
        ("geometry.length", (2, "span"), "0.5 m"),
        ("inlet.temperature", (86, "degF"), "30 degC"),
        ("inlet.volume_flow", (20, "mL/min"), "20 mL/min"),
        ("fluid.viscosity", (0.75, "cP"), "0.75 cP"),
        ("fluid.heat_capacity", (4.1, "kJ/(kg K)"), 4100),
        ("wall.heat_flux", (3, "W/cm^2"), 3e4),
        ("physics.gravity", (981, "cm/s^2"), 9.81),
        ("solver.tolerance", (0.1, "percent"), 1e-3),
        ("report.stations", ([50, 100], "mm"), [0.05, 0.1]),
    ],
)
def test_a_quantity_gives_the_same_case_as_its_text(Q, data, key, quantity, text):
    case = ff.load(data / "microtube.toml")
    assert case.updated({key: Q(*quantity)}) == case.updated({key: text})


def test_tables_take_arrays(Q):
    flux = ff.Wall(heat_flux={"position": Q([0, 300], "mm"), "value": Q([1, 2], "kW/m^2")}).heat_flux
    assert (flux.position, flux.value) == ((0, 0.3), (1000, 2000))
    fluid = ff.Fluid(base="water", viscosity={"temperature": Q([20, 40], "degC"), "value": Q([2, 1], "cP")})
    assert (fluid.viscosity.temperature, fluid.viscosity.value) == ((293.15, 313.15), (2e-3, 1e-3))


def test_a_consistency_has_the_second_to_the_power_of_its_index(Q):
    assert ff.Rheology(model="power-law", index=0.6, consistency=Q(31, "mPa s^0.6")).consistency == 0.031


def test_an_uncertainty_is_a_difference_or_a_share(Q, data):
    stated = {"rig.uncertainty": {"temperature": Q(0.1, "degC"), "mass_flow": Q(2, "percent")}}
    found = Rig.from_dict(changed(tomllib.loads((data / "rig.toml").read_text()), stated)).rig.uncertainty
    assert (found.temperature, found.mass_flow) == ((0.1, False), (0.02, True))


def test_a_sweeps_factors_keep_their_units(Q):
    factors = {"a": Q([1, 2], "span"), "b": {"start": Q(1, "mm"), "stop": Q(2, "mm"), "count": 2}}
    sweep = ff.Sweep(design="list", factors=factors)
    for form in (sweep, ff.Sweep.from_dict(json.loads(json.dumps(sweep.to_dict())))):
        points = design_points(form, lambda _, value: parse(value, "m"))
        assert [[parse(value, "m") for value in point] for point in points] == [[0.25, 0.001], [0.5, 0.002]]


@pytest.mark.parametrize(("quantity", "cause"), [((3, "kg"), "cannot be turned into m"), (([1, 2], "m"), "array")])
def test_a_wrong_quantity_is_refused(Q, quantity, cause):
    with pytest.raises(InputError, match=rf"geometry\.diameter.*{cause}"):
        ff.Tube(diameter=Q(*quantity), length=1)
