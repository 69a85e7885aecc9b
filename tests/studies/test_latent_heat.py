import numpy as np
import pytest

import femflow as ff

#: From the IAPWS steam tables: kPa, °C and kJ/kg.
STEAM = np.array(
    [
        (100, 99.606, 2257.4),
        (150, 111.349, 2226.0),
        (200, 120.210, 2201.5),
        (250, 127.411, 2181.1),
        (300, 133.522, 2163.5),
        (400, 143.608, 2133.4),
    ]
)
INSTRUMENTS = {"temperature_uncertainty": "0.1 degC", "pressure_uncertainty": "10 Pa"}


def reduced(tmp_path, rows, heading="pressure [kPa],temperature [degC]", **options):
    (tmp_path / "boiler.csv").write_text("\n".join([heading, *(f"{row[0]},{row[1]}" for row in rows)]))
    return ff.latent_heat(tmp_path / "boiler.csv", **INSTRUMENTS | options)


def test_the_steam_tables_give_their_own_latent_heat(tmp_path):
    found = reduced(tmp_path, STEAM)
    assert [row.latent_heat.value / 1e3 for row in found] == pytest.approx(STEAM[:, 2], rel=5e-4)
    assert max(abs(row.gain.value) for row in found) < 5e-4


def test_a_steeper_curve_is_a_gain(tmp_path):
    inverse = 1 / (STEAM[:, 1] + 273.15)
    steeper = 1 / (inverse[0] + (inverse - inverse[0]) / 1.3) - 273.15
    assert [row.gain.value for row in reduced(tmp_path, np.c_[STEAM[:, 0], steeper])] == pytest.approx([0.3] * 6, 0.01)


def test_the_uncertainty_is_the_scatter_of_repeated_experiments(tmp_path):
    random = np.random.default_rng(1)
    noisy = [STEAM[:, :2] + random.normal(0, [0.01, 0.1], (6, 2)) for _ in range(200)]
    repeats = [[row.latent_heat.value for row in reduced(tmp_path, rows)] for rows in noisy]
    assert [row.latent_heat.error for row in reduced(tmp_path, STEAM)] == pytest.approx(np.std(repeats, 0), rel=0.15)


def test_scatter_widens_the_uncertainty(tmp_path):
    rough = STEAM[:, :2] + np.outer([1, -1, 1, -1, 1, -1], [0, 1])
    assert reduced(tmp_path, rough)[2].latent_heat.error > 5 * reduced(tmp_path, STEAM)[2].latent_heat.error


@pytest.mark.parametrize(
    ("rows", "options", "part"),
    [
        (STEAM[:2], {}, "three or more"),
        (STEAM, {"heading": "pressure,temperature"}, "units stand in the headings"),
        (STEAM - [100, 0, 0], {}, "must be absolute"),
        (STEAM, {"heading": "pressure [m],temperature [degC]"}, r'column "pressure \[m]"'),
        (STEAM, {"pressure_uncertainty": -1}, "pressure_uncertainty = -1"),
    ],
)
def test_refusals(tmp_path, rows, options, part):
    with pytest.raises(ff.InputError, match=part):
        reduced(tmp_path, rows, **options)
