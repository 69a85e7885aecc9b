import math
import re
from pathlib import Path

import pytest

from femflow.case.fluid import Particles
from femflow.errors import InputError
from femflow.materials import conductivity_model, viscosity_model

PAGE = (Path(__file__).parents[2] / "docs" / "coolants.md").read_text(encoding="utf-8")
pytestmark = pytest.mark.usefixtures("own_register")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_a_registered_model_has_parameters_with_units_and_a_checked_range(nanofluid):
    @viscosity_model(valid={"volume_fraction": (0, 0.01)}, units={"layer": "m"})
    def swollen_spheres(mix, layer=0.0):
        return 1 + 2.5 * mix.volume_fraction * (1 + 2 * layer / mix.particle.diameter) ** 3

    coolant = nanofluid(viscosity_model={"name": "Swollen Spheres", "layer": "20 nm"})
    assert coolant.viscosity(300.0) == pytest.approx(1.4e-3)
    assert "swollen-spheres viscosity model" in coolant.check(300, 300)[0]
    stored = Particles(material="Cu", volume_fraction=0.01, viscosity_model=swollen_spheres).to_dict()
    assert stored["viscosity_model"] == "swollen-spheres"


def test_a_plain_function_is_passed_in_and_never_mistaken_for_a_built_in(nanofluid):
    def maxwell(mix):
        return 1 + 10 * mix.volume_fraction

    assert nanofluid(conductivity_model=maxwell).conductivity(300.0) == pytest.approx(0.72)
    stored = Particles(material="Cu", volume_fraction=0.01, conductivity_model=maxwell).to_dict()
    with pytest.raises(InputError, match="there is no conductivity model"):
        Particles(**stored)
    with pytest.raises(InputError, match="built in"):
        conductivity_model(maxwell)


@pytest.mark.parametrize(
    ("function", "words"),
    [(lambda mix: math.exp(mix.temperature / 300), "must take arrays"), (lambda mix: None, "no real number")],
)
def test_a_function_that_cannot_work_is_refused_before_any_solve(nanofluid, function, words):
    with pytest.raises(InputError, match=words):
        nanofluid(conductivity_model=function)


def test_a_misspelt_range_is_refused():
    with pytest.raises(InputError, match="'phi'"):
        conductivity_model(lambda mix: 1, name="own", valid={"phi": (0, 1)})


def test_the_manuals_own_model_runs_from_python_and_from_the_command_line(python, data, tmp_path):
    model, ending = blocks("python")
    assert len(model.splitlines()) <= 10
    script = tmp_path / "our_fit.py"
    script.write_text(model + ending, encoding="utf-8")
    done = python(script, "properties", data / "nanofluid.toml", "--set", "fluid.particles.conductivity_model=our-fit")
    assert done.returncode == 0, done.stderr
    assert float(done.stdout.split()[0]) == pytest.approx(0.6095 * 1.062, rel=1e-3)
    assert "our rig, 2024" in done.stdout


@pytest.mark.parametrize("example", blocks("toml"), ids=range(len(blocks("toml"))))
def test_the_manuals_examples_describe_coolants(tmp_path, example):
    from femflow.case.fluid_state import load_fluid_state

    (tmp_path / "measured.csv").write_text(blocks("csv")[0])
    (tmp_path / "fluid.toml").write_text(example, encoding="utf-8")
    assert 990 < load_fluid_state(tmp_path / "fluid.toml", {}).coolant.density(300.0) < 1100
