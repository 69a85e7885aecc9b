import numpy as np
import pytest

from femflow.case.conversion import FACTORS, conversion, through_pint
from femflow.case.units import parse
from femflow.errors import InputError

TABULATED = [(given, unit) for unit in FACTORS for given in FACTORS[unit] if unit not in ("", "Pa s^n")]


@pytest.mark.parametrize(("given", "unit"), [*TABULATED, ("degC", "K"), ("°C", "K")])
def test_the_tabulated_units_agree_with_pint(given, unit):
    assert conversion(given, unit) == pytest.approx(through_pint(given, unit), rel=1e-12)


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("300 mm", "m", 0.3),
        ("300mm", "m", 0.3),
        ("1e-3", "m", 0.001),
        ("40 µm", "m", 4e-5),
        ("0,5 mm", "m", 0.0005),
        ("0,125 m", "m", 0.125),
        ("۰٫۵\xa0mm", "m", 0.0005),
        ("\u200f۲ ٪", "", 0.02),
        ("2 ft", "m", 0.6096),
        ("30 ℃", "K", 303.15),
        ("30 ºC", "K", 303.15),
        ("30 deg C", "K", 303.15),
        ("86 °F", "K", 303.15),
        ("−5 degC", "K", 268.15),
        ("29,959.6 W/m²", "W/m^2", 29959.6),
        ("3 kW m-2", "W/m^2", 3000),
        ("0.6 W/mK", "W/(m K)", 0.6),
        ("0.6 W/m-K", "W/(m K)", 0.6),
        ("4.2 kJ/kg.K", "J/(kg K)", 4200),
        ("4.2 kJ/(kg °C)", "J/(kg K)", 4200),
        ("2e-4 1/degC", "1/K", 2e-4),
        ("1.2 L/min", "m^3/s", 2e-5),
        ("1 cmH2O", "Pa", 98.0665),
        (np.float32(0.5), "m", 0.5),
        (np.int64(2), "m", 2),
    ],
)
def test_a_quantity_as_people_type_it(value, unit, expected):
    assert parse(value, unit) == pytest.approx(expected, rel=1e-14)
    assert type(parse(value, unit)) is float


def test_a_decimal_size_is_the_same_float_in_any_unit():
    assert [parse(f"{n} mm", "m") for n in range(1, 1000)] == [n / 1000 for n in range(1, 1000)]


def test_a_temperature_difference_has_no_offset():
    assert parse("0.1 degC", "K", difference=True) == 0.1
    assert parse("0.9 degF", "K", difference=True) == pytest.approx(0.5)


def test_a_pint_quantity_is_accepted():
    import pint

    assert parse(pint.Quantity(30, "degC"), "K") == 303.15


@pytest.mark.parametrize(
    ("value", "unit", "cause"),
    [
        (True, "m", "not a number"),
        ([1], "m", "not a number"),
        (float("nan"), "m", "finite"),
        ("1e999 mm", "m", "finite"),
        (10**400, "m", "finite"),
        ("mm", "m", "does not start with a number"),
        ("1,200 W", "W", "1.200 or 1200"),
        ("1.2.3 m", "m", "not a number"),
        ("3 kg", "m", "not a unit of this quantity"),
        ("1/2 in", "m", "not a unit"),
        ("1 000 W", "W", "not a unit"),
        ("1 m**9**9**9", "m", "not a unit"),
        ("0.2 wt%", "", "pure number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_a_quantity_is_refused(value, unit, cause):
    with pytest.raises(InputError, match=cause):
        parse(value, unit)


def test_the_example_cases_load_without_a_heavy_library(python, data):
    script = (
        "import sys; from femflow.case import load; [load(path) for path in sys.argv[1:]]; "
        "print({'pint', 'dolfinx', 'mpi4py', 'scipy', 'CoolProp', 'ufl'} & set(sys.modules))"
    )
    names = ("microtube", "nanofluid", "plates", "coil", "power-law", "sweep")
    assert python("-c", script, *(data / f"{name}.toml" for name in names)).stdout == "set()\n"


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("4.18 J/g*K", "J/(kg K)", 4180),
        ("4.18 kJ/kg C", "J/(kg K)", 4180),
        ("1 Btu/lb °F", "J/(kg K)", 4186.8),
        ("600 mW/mK", "W/(m K)", 0.6),
        ("652 uPa*s", "Pa s", 652e-6),
        ("2 cps", "Pa s", 2e-3),
        ("2 mpa.s", "Pa s", 2e-3),
        ("3 gm/cc", "kg/m^3", 3000),
        ("3 KW m⁻²", "W/m^2", 3000),
        ("3 kilowatts per square metre", "W/m^2", 3000),
        ("6 L/Min", "m^3/s", 1e-4),
        ("6 LPM", "m^3/s", 1e-4),
        ("3.6 t/h", "kg/s", 1),
        ("3.6 tonne/h", "kg/s", 1),
        ("1 mm WC", "Pa", 9.80665),
        ("1 inH2O", "Pa", 249.08891),
        ("2 Mpa", "Pa", 2e6),
        ("30 Deg. C", "K", 303.15),
        ("2 ms-1", "m/s", 2),
        ("1 yard", "m", 0.9144),
    ],
)
def test_a_unit_as_engineers_spell_it(value, unit, expected):
    assert parse(value, unit) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "unit", "hint"),
    [
        ("3.97 gr/cm3", "kg/m^3", "write g for grams"),
        ("6 gr/s", "kg/s", "write g for grams"),
        ("60 ML/min", "m^3/s", "write mL"),
        ("60 Ml/min", "m^3/s", "write mL"),
        ("2 ton/h", "kg/s", "write tonne"),
        ("2 mt/h", "kg/s", "write tonne"),
        ("5 Mm", "m", "write mm"),
        ("2 MPa s", "Pa s", "write mPa s"),
        ("2 MPa.s", "Pa s", "write mPa s"),
        ("2 mpa", "Pa", "MPa or mPa"),
        ("2 barg", "Pa", "gauge"),
        ("2 Nm3/h", "m^3/s", "standard conditions"),
        ("2 MBtu/h", "W", "a thousand Btu or a million"),
        ("2 W/m^2 deg", "W/m^2", "not a unit"),
        ("2 W/mm", "W/m^2", "not a unit"),
        ("2 am", "m", "not a unit"),
    ],
)
def test_a_unit_that_pint_reads_otherwise_than_it_is_meant_is_refused(value, unit, hint):
    with pytest.raises(InputError, match=hint):
        parse(value, unit)
