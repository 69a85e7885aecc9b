import csv
import math

import numpy as np
import pytest
from passages import CHANNEL, FLUID, H1, TUBE, solve, values

import femflow as ff

#: f Re/64, and Nu at a fixed temperature and for H1, from an independent finite-element solution (±0.05 %).
COIL = {100: (1.15405, 7.281, 7.698), 200: (1.35674, 8.619, 9.484), 500: (1.77394, 12.131, 13.645)}
COIL[1000] = (2.2984, 16.609, 18.676)


def friction_ratio(result):
    return result.friction_factor.value * result.reynolds.value / 64


def rows(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


def within_error(quantity, exact, slack=0.0):
    return abs(quantity.value - exact) <= quantity.error + slack * abs(exact)


@pytest.mark.parametrize("reynolds", [100, *(pytest.param(re, marks=pytest.mark.slow) for re in (200, 500, 1000))])
def test_the_coil_has_its_reference_values(agrees, reynolds):
    hot, heated = solve("developed", reynolds), solve("developed", reynolds, wall=H1)
    found = [friction_ratio(hot), hot.nusselt_overall.value, heated.nusselt_overall.value]
    agrees("`coil.toml`, developed: f and Nu", found, COIL[reynolds], 1e-3)
    assert within_error(hot.nusselt_overall, COIL[reynolds][1], 5e-4)
    assert hot.dean.value == pytest.approx(reynolds * math.sqrt(0.1))
    assert hot.critical_reynolds.value == pytest.approx(2300 * (1 + 8.6 * 0.1**0.45))
    assert hot.m_number.value == pytest.approx(reynolds**0.64 / (0.26 * 0.1**0.18))


@pytest.mark.slow
def test_a_power_law_in_the_coil_has_its_reference_values(agrees):
    fluid = FLUID | {"rheology": {"index": 0.81, "consistency": 1e-3 * 10**0.19}}  # Péclet number 2500
    hot, heated = solve("developed", fluid=fluid), solve("developed", fluid=fluid, wall=H1)
    found = [friction_ratio(hot), hot.nusselt_overall.value, heated.nusselt_overall.value]
    agrees("The same with an index of 0.81", found, [1.6657, 12.09, 13.70], 1e-3)


@pytest.mark.slow
def test_a_loose_coil_has_the_friction_of_collins_and_dennis(agrees, record, shared):
    """They set the pressure gradient, as D = 4√2 De f_ratio, and found the flow rate."""

    def ratio_at(dean):
        shape = {"geometry__coil_diameter": 20.0, "geometry__pitch": 0, "geometry__turns": 1}
        return friction_ratio(solve("developed", dean / math.sqrt(1e-3), wall={}, **shape))

    at_their_flow = []
    for row in rows(shared("reference/collins_dennis1975.csv")):
        product, theirs = float(row["D"]) / math.sqrt(32), float(row["f_ratio"])
        deans = product / theirs * np.array([1, 1.02])
        ratios = np.array([ratio_at(dean) for dean in deans])
        agrees("A loose coil: f at equal pressure gradient", np.interp(product, deans * ratios, ratios), theirs, 0.01)
        at_their_flow.append(100 * (ratios[0] / theirs - 1))
    ends = f"{min(at_their_flow):+.2f} to {max(at_their_flow):+.2f} %"
    record("The same at equal flow rate", ends.replace("-", "−"))


def duct(aspect):
    shape = CHANNEL | {"width": 0.01 / aspect, "length": 100.0}
    hot, heated = (solve("developed", 100, geometry=shape, wall=wall) for wall in ({"temperature": 330}, H1))
    return [16 * friction_ratio(hot), hot.nusselt_overall.value, heated.nusselt_overall.value]


def test_a_duct_has_its_nusselt_number_even_where_the_coolant_has_reached_the_wall_temperature():
    assert duct(0.5) == pytest.approx([15.54806, 3.392291, 4.123305], rel=1e-4)  # Shah and London; sine series


@pytest.mark.slow
def test_the_table_of_ducts_is_met(agrees, shared):
    table = rows(shared("reference/rect_duct.csv"))
    exact = np.array(
        [[float(row[name]) for name in ("fRe_published", "Nu_T_computed", "Nu_H1_computed")] for row in table]
    )
    agrees("Rectangular ducts: f and Nu", [duct(float(row["aspect"])) for row in table], exact, 1e-3)


@pytest.mark.parametrize(
    ("shape", "wall", "friction", "nusselt"),
    [
        (TUBE, {"temperature": 280}, 64, 3.656793),
        (TUBE, {"power": 50.0}, 64, 48 / 11),
        (TUBE, {"heat_transfer_coefficient": 160, "ambient_temperature": 330}, 64, 4.0),  # exact where h a/k = 2
        ({"kind": "plates", "gap": 0.01, "length": 1.0}, {"temperature": 330}, 96, 7.540701),
        ({"kind": "plates", "gap": 0.01, "length": 1.0}, {"heat_flux": -100.0}, 96, 140 / 17),
    ],
)
def test_straight_passages_have_their_exact_values(shape, wall, friction, nusselt):
    result = solve("developed", geometry=shape, wall=wall, report__stations=[0.5])
    assert within_error(result.friction_factor, friction / 500, 1e-8)
    assert within_error(result.nusselt_overall, nusselt, 1e-6)
    assert result.stations[0].nusselt.value == pytest.approx(nusselt, rel=1e-3)
    assert result.stations[0].wall_shear.value == pytest.approx(friction / 500 * 1000 * 0.025**2 / 8, rel=1e-3)
    assert result.balance["energy"] < 1e-9


def test_a_rising_heated_flow_has_the_bessel_solution():
    from scipy.special import jv

    rayleigh, flux = 100.0, 100.0  # g β (dT/dx) a⁴/(ν α)
    gradient = 4 * flux / (0.02 * 1000 * 0.025 * 4000)
    gravity = rayleigh * 1e-6 * 2e-7 / (2e-4 * gradient * 0.01**4)
    result = solve("developed", geometry=TUBE, wall={"heat_flux": flux}, physics__gravity=gravity)
    # ∇⁴w = −Ra w, with w = 0 and T = T_wall on the wall (Morton 1960).
    r, k = np.linspace(0, 1, 4001), rayleigh**0.25 * np.exp(0.25j * np.pi)
    mode = jv(0, k * r) / jv(0, k)
    w = mode.imag / np.trapezoid(2 * r * mode.imag, r)
    slope = np.concatenate([[0], np.cumsum(np.diff(r) * (r * w)[1:] + np.diff(r) * (r * w)[:-1]) / r[1:]])
    assert result.nusselt_overall.value == pytest.approx(2 / np.trapezoid(r * slope**2, r), rel=1e-3)
    shear = -1e-3 * 0.025 / 0.01 * np.gradient(w, r, edge_order=2)[-1]
    assert result.pressure_drop.value == pytest.approx(4 * shear / 0.02, rel=1e-3)  # friction alone, with no head


def test_the_hand_changes_no_number():
    names = ["friction_factor", "nusselt_overall", "richardson"]
    changes = {"wall": {"heat_flux": 300.0}, "physics__gravity": 9.81, "solver__resolution": 2}
    right, left = (solve("developed", 100, geometry__hand=hand, **changes) for hand in ("right", "left"))
    assert values(left, *names) == pytest.approx(values(right, *names), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"wall": {"heat_flux": {"position": [0, 3], "value": [1, 2]}}}, "table"),
        ({"physics__gravity": [9.81, 0, 0]}, "axis"),
        ({"physics__viscous_heating": True}, "friction"),
        ({"physics__gravity": [0, -9.81]}, "three components"),
        ({"geometry": TUBE | {"wall_thickness": 1e-3, "wall_conductivity": 10}}, "solid wall"),
    ],
)
def test_a_case_without_a_developed_state_is_refused(changes, cause):
    with pytest.raises(ff.InputError, match=cause):
        solve("developed", **changes)
