import json

import pytest

from femflow.cli import main


@pytest.fixture
def properties(capsys, data):
    def run(name, *arguments):
        assert main(["properties", str(data / name), *arguments, "--json"]) == 0
        document = json.loads(capsys.readouterr().out)
        return {name: entry["value"] for name, entry in document["quantities"].items()}, document

    return run


def test_the_properties_are_at_the_inlet_by_default(properties):
    values, document = properties("nanofluid.toml")
    assert values["prandtl"] == pytest.approx(1.240464e-3 * 3829.65 / 0.655553, rel=1e-5)
    assert document["quantities"]["volume_fraction"] == {"value": 0.025, "error": None, "unit": ""}
    assert document["models"]["viscosity"]["einstein"] == {"ratio": pytest.approx(1.0625), "within_range": False}
    assert document["warnings"] == []


def test_another_temperature_is_used_and_checked_even_where_the_case_holds_the_inlets(properties):
    values, document = properties("nanofluid.toml", "--temperature", "60 degC", "--set", "physics.properties=inlet")
    assert values["density"] == pytest.approx(0.975 * (765.33 + 1.8142 * 333.15 - 0.0035 * 333.15**2) + 99.25)
    assert "corcione" in document["warnings"][0]


def test_a_mass_fraction_is_reported_with_its_volume_fraction(properties):
    values, _ = properties("nanofluid.toml", "--set", "fluid.particles.mass_fraction=0.2 %")
    assert (values["mass_fraction"], values["volume_fraction"]) == pytest.approx((0.002, 5.0206e-4), rel=1e-4)


def test_a_power_law_is_shown_at_the_inlets_shear_rate_or_a_given_one(properties):
    values, _ = properties("power-law.toml")
    assert (values["shear_rate"], values["prandtl"]) == pytest.approx((400, 10), rel=1e-5)
    assert properties("power-law.toml", "--shear-rate", "1")[0]["viscosity"] == 0.031217


def test_a_rigs_fluid_is_read_too(properties):
    assert properties("rig.toml")[0]["density"] == 996


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--temperature", "25"], '"25 degC"'),
        (["--temperature", "warm"], "--temperature warm"),
        (["--plot", "figure.docx"], ".png"),
        (["--plot", "figure.png", "--against", "fraction"], "no particles"),
    ],
)
def test_bad_options_exit_2(capsys, data, arguments, words):
    assert main(["properties", str(data / "microtube.toml"), *arguments]) == 2
    assert words in capsys.readouterr().err


def test_the_table_and_the_plot(capsys, data, tmp_path):
    assert main(["properties", str(data / "nanofluid.toml"), "--plot", str(tmp_path / "new" / "figure.png")]) == 0
    assert "1069.48" in capsys.readouterr().out
    assert (tmp_path / "new" / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_a_formula_gives_its_mean_over_the_inlet(properties):
    values, _ = properties("nanofluid.toml", "--set", 'inlet.temperature={formula="320 + x"}')
    assert values["temperature"] == pytest.approx(320)


def test_a_second_coolant_is_named_and_can_be_shown(properties, data, capsys):
    case, oil = "conditions/double-pipe/case.toml", ("--set", "boundary.hot_in.fluid.base=ethylene-glycol 30 %")
    assert "--inlet hot_in" in properties(case, *oil)[1]["warnings"][0]
    values, document = properties(case, *oil, "--inlet", "HOT_IN")
    assert (values["temperature"], "glycol" in document["fluid"]["description"]) == (pytest.approx(333.15), True)
    assert main(["properties", str(data / case), *oil, "--inlet", "cold_in"]) == 2
    assert main(["properties", str(data / case), "--set", 'boundary.hot_in.temperature={formula="330"}']) == 2
    assert "add, say, --temperature" in capsys.readouterr().err
