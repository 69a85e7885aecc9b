"""What users get wrong about fluids, followed through a whole solve."""

import math

import pytest

import femflow as ff
from femflow.errors import InputError

P = "fluid.particles."
WATER = {"fluid": {"base": "water"}}


@pytest.fixture
def solve(data):
    def run(name, changes):
        return ff.solve(ff.load(data / f"{name}.toml", {"solver.resolution": 1, "report.stations": [], **changes}))

    return run


def values(result):
    return {name: quantity.value for name, quantity in result.quantities.items()}


def test_a_range_left_only_at_the_wall_gives_one_warning(solve):
    result = solve("nanofluid", {"inlet.temperature": 312})
    assert result.outlet_temperature.value < 324 < result.max_wall_temperature.value
    (warning,) = (text for text in result.warnings if "corcione" in text)
    assert "temperature" in warning and "294 to 324 K" in warning


def test_a_viscosity_that_cooling_takes_through_zero_is_refused_by_name(solve):
    with pytest.raises(InputError, match="khanafer-vafai"):
        solve("nanofluid", {"wall.heat_flux": -45e3})


def test_zero_fraction_solves_as_the_base_fluid_and_the_fit_warns(solve):
    zero = solve("nanofluid", {P + "volume_fraction": 0})
    found, base = values(zero), values(solve("nanofluid", {"fluid.particles": None}))
    # The outlet is nearly at the wall's mean temperature, so the log-mean magnifies the solver's last digits.
    assert found.pop("nusselt_log_mean") == pytest.approx(base.pop("nusselt_log_mean"), rel=1e-7)
    assert found == pytest.approx(base, rel=1e-9)
    assert sum("does not reduce" in text for text in zero.warnings) == 1


def test_index_one_is_newtonian_and_a_thinning_liquid_has_no_nan(solve):
    one = solve("power-law", {"fluid.rheology.index": 1})
    newtonian = solve("power-law", {"fluid.rheology": None, "fluid.viscosity": 0.031217})
    assert values(one) == pytest.approx(values(newtonian), rel=1e-7)
    assert all(map(math.isfinite, values(solve("power-law", {"fluid.rheology.index": 0.5})).values()))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"inlet.reynolds": 2600}, "above the critical 2300"),
        ({**WATER, "inlet.temperature": "92 degC"}, "above the saturation temperature"),
        ({"wall.heat_flux": 200}, "Brinkman number"),
    ],
)
def test_a_model_that_stops_applying_warns(solve, changes, words):
    assert sum(words in text for text in solve("microtube", changes).warnings) == 1


def test_a_run_lies_close_to_shahs_correlations(solve):
    result = solve("microtube", {"solver.resolution": None})
    shah = [found for found in result.correlations if found.name.startswith("Shah,")]
    assert {found.quantity for found in shah} == {"friction_factor", "nusselt_mean"}
    for found in shah:
        assert result.quantities[found.quantity].value == pytest.approx(found.value, rel=0.03)
