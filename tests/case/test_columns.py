"""A column of the particles, or of anything else, is not taken for the fluid's."""

import pytest

from femflow.case.columns import find
from femflow.case.fluid_measured import read_measurements
from femflow.case.units import Unit
from femflow.errors import InputError
from femflow.files.table import read_table
from femflow.studies.scoring.headings import find_columns

UNITS = {"conductivity": "W/(m K)", "density": "kg/m^3", "heat_capacity": "J/(kg K)", "expansion": "1/K"}
OF_SOLIDS = {
    "conductivity": "k_p|k_p [W/mK]|K_P (W/mK)|kp [W/mK]|k_s [W/mK]|k_np [W/mK]|k_p_W_mK|$k_{p}$ [W/mK]|k(p)"
    "|k (particle) [W/mK]|particle conductivity [W/mK]|Thermal conductivity of the nanoparticles|k_wall [W/mK]",
    "density": "rho_p [kg/m3]|ρp|density (solid)|Particle density",
    "heat_capacity": "cp_p|cp_s [J/kgK]|c_p,p [J/kgK]",
    "expansion": "beta_p [1/K]",
}


@pytest.fixture
def written(tmp_path):
    def write(*headings):
        rows = [[f'"{heading}"' for heading in headings]]
        rows += [[str(first + place) for place in range(len(headings))] for first in (60, 70)]
        (tmp_path / "table.csv").write_text("".join(";".join(row) + "\n" for row in rows), "utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(
    ("quantity", "heading"), [(quantity, one) for quantity, text in OF_SOLIDS.items() for one in text.split("|")]
)
def test_a_solids_property_is_not_the_fluids(written, quantity, heading):
    path = written("T [degC]", heading)
    assert find(read_table(path), quantity) is None
    with pytest.raises(InputError, match=f"has no column '{quantity}'"):
        read_measurements(path, quantity, Unit(UNITS[quantity]))


@pytest.mark.parametrize("heading", ["k_nf [W/mK]", "k_f [W/mK]", "k_l [W/mK]", "k_W_mK", "k (water) [W/mK]"])
def test_the_fluids_column_is_read_beside_the_particles(written, caplog, heading):
    path = written("T [degC]", "k_p [W/mK]", heading)
    assert read_measurements(path, "conductivity", Unit("W/(m K)"))[1] == [62, 72]
    assert [record for record in caplog.records if record.levelname == "WARNING"] == []


@pytest.mark.parametrize(
    ("quantity", "heading", "found"),
    [
        ("conductivity", "k_w [W/mK]", False),
        ("density", "rho_v [kg/m3]", False),
        ("viscosity", "mu_w [cP]", False),
        ("pressure", "p_g [kPa]", False),
        ("power", "P_p [W]", False),
        ("heat_capacity", "c_p [J/kgK]", True),
        ("density", "rho_g_cm3", True),
        ("viscosity", "mu_P", True),
        ("pressure", "p_s [kPa]", True),
        ("power", "P_h [W]", True),
    ],
)
def test_a_subscript_is_not_read_as_a_unit(written, quantity, heading, found):
    assert (find(read_table(written("run", heading)), quantity) is not None) == found


@pytest.mark.parametrize("other", ["k_p", "k_P", "k (particle)", "k_w", "d_h"])
def test_scoring_passes_over_such_a_column(written, other):
    found = find_columns(read_table(written("phi [%]", other, "k_nf [W/mK]")))
    assert [column.title for column in found.values()] == ["k_nf [W/mK]", "phi [%]"]
