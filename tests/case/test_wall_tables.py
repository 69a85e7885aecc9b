"""A wall's heat flux from files as people and programs write them."""

import logging
import math
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from femflow.case import load
from femflow.errors import InputError

CLEAN = ((0, 0.15, 0.3), (1e4, 3e4, 2e4))
ROWS = "0,10\n150,30\n300,20\n"
SI_ROWS = "0,10000\n0.15,30000\n0.3,20000\n"


@pytest.fixture(scope="module")
def flux(data, tmp_path_factory):
    """The flux table of the 300 mm microtube, from a file or from its text."""
    case, saved = load(data / "microtube.toml"), tmp_path_factory.mktemp("flux") / "flux.csv"

    def read(source):
        if isinstance(source, str):
            saved.write_text(source, encoding="utf-8")
        table = case.updated({"wall.heat_flux": {"table": saved if isinstance(source, str) else source}}).wall.heat_flux
        return table.position, table.value

    return read


@pytest.mark.parametrize(
    "name",
    [
        "after.csv",
        "comsol.csv",
        "iupac.csv",
        "nospace2.csv",
        "nospace3.csv",
        "origin3.csv",
        "snake.csv",
        "two_sup.csv",
        "comsol_si.txt",
        "fluent.xy",
        "wpd_neg.csv",
    ],
)
def test_a_saved_table_gives_the_heat_of_the_clean_one(flux, data, name):
    position, value = flux(data / "tables" / f"flux_{name}")
    assert (position, value) == CLEAN
    assert np.trapezoid(value, position) * math.pi * 0.0005 == pytest.approx(10.603, abs=5e-4)


def test_inches_in_a_row_of_units(flux, data):
    assert flux(data / "tables" / "flux_two_inch.csv") == ((0, 0.1524, 0.3048), CLEAN[1])


@pytest.mark.parametrize("heading", ["Tw", "T_w", "Twall", "T_wall [K]", "Tw/K"])
def test_a_walls_temperature_under_its_usual_symbols(data, tmp_path, heading):
    (tmp_path / "wall.csv").write_text(f"x,{heading}\n0,310\n0.3,320\n")
    case = load(data / "microtube.toml").updated({"wall": {"temperature": {"table": tmp_path / "wall.csv"}}})
    assert case.wall.temperature.value == (310, 320)


def test_a_table_that_runs_far_past_the_tube_is_a_slip(flux, data):
    with pytest.raises(InputError, match=r"^wall\.heat_flux: .*1000 times the length.*x \[mm\]"):
        flux(data / "tables" / "flux_wpd_mm.csv")
    assert flux("0,1\n0.1,2\n100,2\n")[0] == (0, 0.1, 100)


@pytest.mark.parametrize(
    "text",
    [
        "nodenumber, x-coordinate, y-coordinate, heat-flux\n1, 0.3, 2e-4, 2e4\n2, 0, 2e-4, 1e4\n3, 0.15, 2e-4, 3e4\n",
        '(labels "Position" "Heat Flux")\n((xy/key/label "wall")\n0.15 3e4\n0.299 2e4\n0.001 1e4\n0.15 3e4\n)\n',
        f"[Name]\nSeries 1\n\n[Data]\nX [ mm ], Wall Heat Flux [ kW m^-2 ]\n{ROWS}",
        f'"Direction [1,0,0] (mm)","Boundary Heat Flux (kW/m^2)"\n{ROWS}',
        f'TITLE = "wall"\nVARIABLES = "x [mm]"\n"q [kW/m2]"\nZONE T="wall", I=3\n{ROWS}',
        f"% Length unit:  mm\n% x      Heat flux (kW/m^2) @ t=0\n{ROWS.replace(',', '   ')}",
        f"# x (mm) q (kW/m2)\n{ROWS.replace(',', ' ')}",
        f"# x mm q kW/m2\n{ROWS.replace(',', chr(9))}",
        f"# x,q\n# mm,kW/m2\n{ROWS}",
        f"x [mm],q [kW/m2]\nmeasured,run 4\n{ROWS}",
        f"Gain,2\nOffset,0\nx [mm],q [kW/m2]\n{ROWS}Mean,20\nSource: our rig\n",
        f"Tube of D = 0.5 mm in water\nx,q\n{SI_ROWS}",
        "x [mm],q [kW/m2]\n0,10 ± 1\n150,30 ± 1\n300,20 ± 1\n",
        "x [mm],q [W/m2]\n0,10⁴\n150,3×10⁴\n300,2x10^4\n",
        f"x - mm,q [kW/mÂ²]\n{ROWS}",
        f"Scale factor: 1\nx,q\n{SI_ROWS}",
        "q_kW_m2,x_cm\n20,30\n30,15\n10,0\n",
        "x,q\n0 mm,10 kW/m²\n150 mm,30 kW/m²\n300 mm,20 kW/m²\n",
    ],
)
def test_other_layouts_give_the_clean_table(flux, text):
    assert flux(text) == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Heat flux in kW/m2\nx [mm],q\n{ROWS}", 'column "q".*line 1 speaks of kW/m2'),
        (f"x [mm],q\n{ROWS}# q: kW/m2\n", 'column "q".*line 5 speaks of kW/m2'),
        (f"x [mm],q [kW/m2]\ncm,kW/m2\n{ROWS}", "mm and cm"),
        (f"x,Temperature\n{SI_ROWS}", 'column "Temperature".*something else'),
        (f"x,Tw\n{SI_ROWS}", 'column "Tw".*something else'),
        (f"x,q'\n{SI_ROWS}", "heat per length"),
        ("x_D,q\n0,1\n1,2\n", 'column "x_D".*pure number'),
        (f"Units: CGS\nx,q\n{SI_ROWS}", "line 1 speaks of"),
        ("x [mm],0,300\nq [kW/m2],10,20\n", "Transpose it"),
        ("x [mm],q [kW/m2]\n0,10 # 1\n150,30 # 2\n300,20 # 3\n", "10 # 1"),
        ("x,q\n-0.1,1\n0.3,2\n", "measure its positions from the inlet"),
        ('(labels "x" "q")\n0 1\n0.3 2\n0.3 5\n'.replace("\n", '\n((xy/key/label "w")\n', 1), "two different values"),
    ],
)
def test_what_is_unclear_is_refused(flux, text, cause):
    with pytest.raises(InputError, match=cause):
        flux(text)


def test_the_log_says_what_was_skipped_and_what_was_understood(flux, caplog):
    with caplog.at_level(logging.INFO, logger="femflow"):
        flux("Rig 2\nx_mm,q\n0,10\n150,30\n300,20\nMean,20\n")
    for words in ("skipped line 1 ('Rig 2')", "'x_mm' as position in mm", "W/m^2 (no unit stated)", "line 6 (Mean)"):
        assert words in caplog.text


# A spelling, and how many SI units it is. Those of the second list may be refused.
LENGTHS = {"m": 1, "mm": 1e-3, "cm": 1e-2, "µm": 1e-6, "millimetres": 1e-3, "inch": 0.0254, "ft": 0.3048}
ODD_LENGTHS = {"MM": 1e-3, "Mm": 1e-3, "in": 0.0254, "мм": 1e-3, "Millimeter": 1e-3, "mils": 2.54e-5, "10^-3 m": 1e-3}
ODD_LENGTHS |= {"میلی‌متر": 1e-3, "毫米": 1e-3, "Zoll": 0.0254, "m x 1000": 1e-3, "thou": 2.54e-5, "mms": 1e-3}
FLUXES = dict.fromkeys(["kW/m2", "kW/m^2", "kW/m²", "kW m-2", "kW m⁻²", "kW·m^-2", "kW/m**2", "kW per m2"], 1e3)
FLUXES |= {"W/m2": 1, "W/cm2": 1e4, "MW/m^2": 1e6, "W/mm²": 1e6, "kW_m2": 1e3, "KW/M2": 1e3, "kW/(m^2)": 1e3}
ODD_FLUXES = dict.fromkeys(
    ["kWm2", "kw/sq m", "кВт/м2", "kW/qm", "k W/m2", "k_w_m2", "kW", "10³ W/m²", "kilowatt"], 1e3
)
ODD_FLUXES |= dict.fromkeys(["x10^3 W/m2", "W/m2 x 1e3", "1000 W/m2", "kW.m.2", "kW/m$^2$", "kJ/s/m2", "kWpm2"], 1e3)
ODD_FLUXES |= {"mw/m2": 1e6, "Btu/h ft2": 3.154591, "kcal/m2h": 4184 / 3600, "%": 100, "-": 7, "W/m2/1000": 1e3}
FORMS = ["{} [{}]", "{}[{}]", "{} ({})", "{}({})", "{} / {}", "{}/({})", "{}, {}", "{} in {}", "{} {}", "{}_{}"]
FORMS += ["{} [{}] measured", "{} ({}) at the wall", "{}\n{}", "{}\n({})", "{}\n[{}]"]
ODD_FORMS = ["{}/{}", "{}{}", "{}-{}", "{}.{}", "{} {{{}}}", "{} <{}>", "{1} {0}", "[{1}] {0}", "{} (in {})", "{}: {}"]
ODD_FORMS += ["{} (measured, {})", "{}_{}_run2", "{} ({}", "{}_in_{}", "{}（{}）"]
POSITIONS, VALUES = ["x", "z", "Position", "Axial distance", "s"], ["q", "Heat flux", "q''", "q_wall", "WallHeatFlux"]


def headings(names, units, forms):
    return st.tuples(st.sampled_from(names), st.sampled_from(list(units.items())), st.sampled_from(forms))


def written(position, value, separator):
    """The table's text, and the first line of each heading."""
    parts = [form.format(name, unit).partition("\n")[::2] for name, (unit, _), form in (position, value)]
    rows = [row for row in zip(*parts, strict=True) if any(row)]
    rows += [(repr(x / position[1][1]), repr(q / value[1][1])) for x, q in zip(*CLEAN, strict=True)]
    return "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows), [part[0] for part in parts]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(headings(POSITIONS, LENGTHS, FORMS), headings(VALUES, FLUXES, FORMS), st.sampled_from(",;\t"))
def test_every_usual_spelling_gives_the_clean_table(flux, position, value, separator):
    assert np.array(flux(written(position, value, separator)[0])) == pytest.approx(np.array(CLEAN))


@settings(derandomize=True, max_examples=400, deadline=None)
@given(
    st.tuples(headings(POSITIONS, LENGTHS | ODD_LENGTHS, FORMS + ODD_FORMS), headings(VALUES, FLUXES, FORMS))
    | st.tuples(headings(POSITIONS, LENGTHS, FORMS), headings(VALUES, FLUXES | ODD_FLUXES, FORMS + ODD_FORMS)),
    st.sampled_from(",;\t"),
)
def test_any_spelling_gives_the_clean_table_or_a_refusal_that_names_the_heading(flux, columns, separator):
    text, titles = written(*columns, separator)
    # Joined like this the pieces say something else: a dash that is punctuation, and the survey foot.
    assume(not any(re.search(r"^- |_-_|^sft$", title) for title in titles))
    try:
        assert np.array(flux(text)) == pytest.approx(np.array(CLEAN), rel=1e-6)
    except InputError as error:
        assert any(re.search(f"[\"']{re.escape(title)}", str(error)) for title in titles), error
