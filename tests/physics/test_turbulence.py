"""The closures and the wall functions."""

import csv
import math

import numpy as np
import pytest

from femflow.physics.turbulence import MODELS, TurbulentState, wall_functions


def sheared(eta):
    """Simple shear at η = Sk/ε, with k = 2, ε = 5 and no viscosity."""
    gradient = np.zeros((3, 3, 1))
    gradient[0, 1] = eta * 5 / 2
    return TurbulentState(np.array([2.0]), np.array([5.0]), np.zeros(1), gradient, gradient[0, 1])


def test_the_constants_are_the_published_ones(shared):
    lines = [line for line in shared("reference/k_epsilon_constants.csv").read_text().splitlines() if line[0] != "#"]
    models = {"RNGkEpsilon": MODELS["rng-k-epsilon"], "realizableKE": MODELS["realizable-k-epsilon"]}
    names = {"Cmu": "equilibrium_c_mu", "sigmak": "sigma_k", "sigmaEps": "sigma_epsilon"}
    rows = [row for row in csv.DictReader(lines) if row["model"] in models and row["name"] != "C3"]
    assert len(rows) == 11
    for row in rows:
        assert getattr(models[row["model"]], names.get(row["name"], row["name"].lower())) == float(row["value"])


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_logarithmic_layer_solves_the_model_with_karmans_constant(model):
    """There η = C_μ^(−½), and the equation for ε reduces to κ² = σ_ε √C_μ (loss − gain) k/ε."""
    eddies = sheared(model.equilibrium_c_mu**-0.5)
    gain, loss = model.rates(eddies)
    assert model.c_mu(eddies) == pytest.approx(model.equilibrium_c_mu, rel=0.01)
    kappa = math.sqrt(model.sigma_epsilon * model.equilibrium_c_mu**0.5 * (loss - gain)[0] * 2 / 5)
    assert kappa == pytest.approx(wall_functions.KAPPA, rel=0.04)


def test_the_realizable_model_gives_no_negative_normal_stress():
    gradient = 30 * np.random.default_rng(0).normal(size=(3, 3, 200))
    gradient -= np.eye(3)[..., None] * np.trace(gradient) / 3
    strain, ones = (gradient + gradient.transpose(1, 0, 2)) / 2, np.ones(200)
    c_mu = MODELS["realizable-k-epsilon"].c_mu(TurbulentState(ones, ones, ones, gradient, ones))
    assert (2 / 3 - 2 * c_mu * np.linalg.eigvalsh(strain.T)[:, -1]).min() > 0


def test_the_wall_laws_stop_where_they_meet_the_sublayer():
    assert wall_functions.velocity_plus(np.array([0.0, 5.0, 11.06])) == pytest.approx(11.06, rel=1e-3)
    y_plus, prandtl = np.array([100.0]), np.array([wall_functions.TURBULENT_PRANDTL])
    assert wall_functions.temperature_plus(y_plus, prandtl) == pytest.approx(0.9 * 16.432, rel=1e-4)
    assert wall_functions.sublayer_resistance(16 * prandtl) == pytest.approx(9.24 * 7 * 1.25033, rel=1e-5)
