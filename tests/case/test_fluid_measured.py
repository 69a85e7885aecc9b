import numpy as np
import pytest

from femflow.case.fluid import Fluid
from femflow.errors import InputError

CLEAN = "temperature [degC],density,viscosity [mPa s]\n20,1000,4\n40,990,2\n60,980,1\n"


@pytest.fixture
def measured(tmp_path):
    def read(content, quantity="viscosity"):
        path = tmp_path / "measured.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Fluid(base="water", **{quantity: {"table": str(path)}})

    return read


def test_straight_and_exponential_data_are_followed_exactly_inside_and_out(measured):
    t = np.array([10.0, 20, 33, 60, 70])
    assert measured(CLEAN, "density").coolant().density(t + 273.15) == pytest.approx(1010 - t / 2)
    coolant = measured(CLEAN).coolant()
    assert coolant.viscosity(t + 273.15) == pytest.approx(8e-3 * 2 ** (-t / 20))
    assert coolant.check(295, 330) == []
    (warning,) = coolant.check(295, 340)
    assert "fluid.viscosity" in warning and "293.15 to 333.15 K" in warning


@pytest.mark.parametrize("T", [280.0, 293.15, 300.0, 313.15, 333.15, 350.0])
def test_the_curve_is_the_same_in_ufl_and_has_no_kink(measured, T):
    import ufl

    viscosity = measured(CLEAN.replace("990,2", "990,1.8")).coolant().viscosity
    assert viscosity(ufl.variable(ufl.as_ufl(T)))(()) == pytest.approx(viscosity(T), rel=1e-12)
    assert viscosity(T + 1e-4) - viscosity(T) == pytest.approx(viscosity(T) - viscosity(T - 1e-4), rel=1e-3)


@pytest.mark.parametrize(
    "content",
    [
        "Our coolant\r\n\r\nT (°C);Dynamic viscosity (cP)\r\n60;1,0\r\n20;4,0\r\n40;2,0\r\n".encode("utf-16"),
        "293.15,0.004\n313.15,0.002\n333.15,0.001\n",
        "mu [Pa s],T [K],cp\n0.004,293.15,\n,300,4000\n0.0019,313.15,\n0.0021,313.15,\n0.001,333.15,\n",
    ],
)
def test_a_table_as_people_save_it_gives_the_clean_result(measured, content):
    assert measured(content).coolant().viscosity(305.0) == pytest.approx(measured(CLEAN).coolant().viscosity(305.0))


def test_the_stored_fluid_holds_the_table_itself(measured, tmp_path):
    fluid = measured(CLEAN)
    (tmp_path / "measured.csv").unlink()
    assert Fluid.from_dict(fluid.to_dict()).coolant().viscosity(313.15) == pytest.approx(2e-3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace(" [degC]", ""), r"line 2.*\[degC\]"),
        (CLEAN.replace("990,2", "990,-2"), "line 3.*greater than zero"),
        (CLEAN.replace("40,", ","), "line 3.*no temperature"),
        (CLEAN.replace("mPa s", "cSt"), "cSt"),
        ("temperature,density\n300,1000\n310,990\n", "no column 'viscosity'"),
        ("temperature,viscosity\n300,0.001\n", "fewer than two temperatures"),
    ],
)
def test_an_unclear_table_is_refused_with_its_cause(measured, content, words):
    with pytest.raises(InputError, match=rf"fluid\.viscosity: .*{words}"):
        measured(content)


@pytest.mark.parametrize(
    ("name", "quantity", "celsius", "expected"),
    [
        ("visc_iupac.csv", "viscosity", 40, 0.0021),
        ("visc_nospace.csv", "viscosity", 40, 0.0021),
        ("visc_snake.csv", "viscosity", 40, 0.0021),
        ("cp_iupac.csv", "heat_capacity", 40, 3600),
        ("nist.tsv", "heat_capacity", 40, 4179.4),
        ("nist.tsv", "conductivity", 40, 0.62849),
        ("nist.tsv", "viscosity", 40, 652.73e-6),
        ("nist_to_100C.tsv", "density", 90, 965.3),
    ],
)
def test_tables_from_papers_and_from_nist(measured, data, name, quantity, celsius, expected):
    coolant = measured((data / "tables" / name).read_bytes(), quantity).coolant()
    assert getattr(coolant, quantity)(273.15 + celsius) == pytest.approx(expected, rel=2e-4)


def test_skipped_vapour_and_scattered_repeats_are_named(measured, data, caplog):
    measured((data / "tables" / "nist_to_100C.tsv").read_bytes(), "density")
    measured(CLEAN + "60,980,1.3\n")
    assert "vapor from line 7 on" in caplog.text and "lines 4 and 5" in caplog.text


def test_the_log_names_the_rows_without_a_value(measured, caplog):
    with caplog.at_level("INFO", logger="femflow"):
        measured(CLEAN + "80,970,n/a\n")
    assert "no viscosity in line 5" in caplog.text


def test_nists_saturation_table_gives_the_liquid(measured):
    table = "Temperature (K)\tDensity (v, kg/m3)\tDensity (l, kg/m3)\n300\t0.03\t996\n320\t0.07\t989\n"
    assert measured(table, "density").density.value == (996, 989)


@pytest.mark.parametrize(
    ("header", "quantity", "words"),
    [
        ("T (°C),viscosity_cP", "conductivity", "no column 'conductivity'.*'viscosity_cP'"),
        ("T (°C),cP", "heat_capacity", "cP"),
        ("T (°C),Pr", "viscosity", "'Pr'"),
        ("T (°C),kinematic viscosity", "viscosity", "kinematic viscosity"),
        ("T (°C),mu_nf/cSt", "viscosity", "mu_nf/cSt"),
        ("T (°C),relative viscosity", "viscosity", "relative viscosity"),
        ("T (°C),η×10³ (Pa s)", "viscosity", "factor"),
        ("T (°C),ln(mu/Pa s)", "viscosity", "not the quantity itself"),
        ("T (°C),mu_m_Pa_s", "viscosity", "mu_m_Pa_s"),
        ("T (°C),cp", "heat_capacity", "no fluid's value"),
        ("T_f,viscosity", "viscosity", "T_f"),
    ],
)
def test_a_column_that_is_not_the_property_in_a_known_unit_is_refused(measured, header, quantity, words):
    with pytest.raises(InputError, match=words):
        measured(f"{header}\n20,3.7\n40,2.1\n60,1.4\n", quantity)


def test_two_phases_without_their_names_are_refused(measured):
    with pytest.raises(InputError, match=r"line 4.*one phase"):
        measured("T [degC],density\n60,983\n90,965\n110,0.58\n", "density")


@pytest.mark.parametrize(
    ("content", "quantity", "words"),
    [
        ("T [C],phi [%],mu [cP]\n20,1,3.7\n40,1,2.1\n21,2,4.8\n41,2,3.2\n", "viscosity", "differ in 'phi [%]'"),
        ("Fluid,T [C],mu [cP]\nwater,20,1\nwater,40,0.65\noil,50,30\n", "viscosity", "differ in 'Fluid'"),
        ("T [C],mu [cP],mu_nf [cP]\n20,1,1.2\n40,0.65,0.8\n", "viscosity", "'mu_nf [cP]' is not"),
        ("T [C],viscosity\n20,3.7\n40,2.1\n", "viscosity", "viscosity [mPa s]"),
        ("T [C],density\n20,1.05\n40,1.04\n", "density", "density [g/cm^3]"),
        ("T [C],density\n20,1.204\n40,1.127\n", "density", ""),
        ("T [C],viscosity [Pa s]\n20,1.4\n40,0.28\n", "viscosity", ""),
        ("T [C],shear rate [1/s],mu [cP],SD [cP]\n20,100,3.7,0.1\n40,99.9,2.1,0.2\n", "viscosity", ""),
    ],
)
def test_a_table_that_may_be_of_several_curves_or_in_another_unit_warns(measured, caplog, content, quantity, words):
    measured(content, quantity)
    warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert [words in warning for warning in warnings] == [True] * bool(words)
