"""One table of viscosities under many spellings of its headings, given to the command."""

import contextlib
import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femflow.cli.program import main

KELVIN, PASCAL_SECONDS = (293.15, 313.15, 333.15), (3.7e-3, 2.1e-3, 1.4e-3)
# A spelling, and the factor and the offset that give SI.
TEMPERATURES = dict.fromkeys(["°C", "degC", "C", "ºC", "℃", "deg. C", "oC", "Celsius", "0C", "Â°C"], (1, 273.15))
TEMPERATURES |= {"K": (1, 0), "kelvin": (1, 0)} | dict.fromkeys(["°F", "F", "deg F"], (5 / 9, 459.67 * 5 / 9))
MILLI = ["mPa s", "mPa·s", "mPa.s", "mPas", "mPa-s", "mPa_s", "cP", "cp", "CP", "cps", "centipoise", "MPa s", "m Pa s"]
MILLI += ["mN s/m2", "g/(m s)", "10^-3 Pa s", "×10⁻³ Pa s", "мПа·с"]
VISCOSITIES = dict.fromkeys(MILLI, (1e-3, 0)) | dict.fromkeys(["Pa s", "kg/m-s", "N s m⁻²"], (1, 0))
VISCOSITIES |= {"µPa s": (1e-6, 0), "uPa*s": (1e-6, 0), "poise": (0.1, 0), "P": (0.1, 0), "cSt": (1.05e-3, 0)}
FORMS = ["{} [{}]", "{}({})", "{}/{}", "{} / ({})", "{}, {}", "{} in {}", "{} {}", "{}_{}", "{} - {}"]
FORMS += ["{} ({}) measured", "{}\n{}", "{}\n[{}]", "{} <{}>", "{}.{}"]


def columns(names, units):
    return st.tuples(st.sampled_from(names), st.sampled_from(list(units.items())), st.sampled_from(FORMS))


def cells(column, values):
    name, (unit, (factor, offset)), form = column
    return [*form.format(name, unit).partition("\n")[::2], *(f"{(value - offset) / factor:.8f}" for value in values)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spellings")
    (folder / "case.toml").write_text('[fluid]\nbase = "water"\nviscosity = { table = "measured.csv" }\n')
    return folder


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    columns(["T", "Temperature", "Temp", "temperature"], TEMPERATURES),
    columns(["μ", "eta", "Viscosity", "Dynamic viscosity", "mu_nf"], VISCOSITIES),
    st.sampled_from(",;\t"),
)
def test_each_gives_the_clean_viscosity_or_exit_2_with_the_heading(folder, temperature, viscosity, separator):
    rows = [row for row in zip(cells(temperature, KELVIN), cells(viscosity, PASCAL_SECONDS), strict=True) if any(row)]
    text = "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    (folder / "measured.csv").write_text(text, encoding="utf-8")
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        status = main(["properties", str(folder / "case.toml"), "--temperature", "40 degC", "--json"])
    if status == 0:
        assert json.loads(out.getvalue())["quantities"]["viscosity"]["value"] == pytest.approx(2.1e-3, rel=1e-5)
    else:
        assert status == 2
        assert any(quote + heading in err.getvalue() for heading in rows[0] for quote in "\"'"), err.getvalue()
