"""Subcooled boiling converges unaided, on meshes that the stations do not choose."""

import pytest
from random_boiling import random_tube

import femflow as ff

THREE_BAR = {
    "geometry": {"kind": "tube", "diameter": 0.012, "length": 0.8},
    "fluid": {"base": "water"},
    "inlet": {"mass_flow": 0.1839, "temperature": 358, "profile": "developed"},
    "wall": {"heat_flux": 920000},
    "physics": {"pressure": 300000, "gravity": 9.81, "turbulence": "rng-k-epsilon", "boiling": "rpi"},
}


def converges(case):
    try:
        result = ff.solve(case)
    except ff.ConvergenceError as error:
        print(case.to_dict(), error)
        return False
    assert max(result.balance.values()) < 5e-3
    return True


def test_the_stations_do_not_choose_the_mesh():
    plain = ff.Case.from_dict(THREE_BAR)
    without, many = ff.solve(plain), ff.solve(plain.updated({"report.stations": [0.02 * n for n in range(1, 40)]}))
    assert many.solver["unknowns"] == without.solver["unknowns"]
    assert many.vapour_volume.value == pytest.approx(without.vapour_volume.value, rel=1e-12)
    assert without.max_void_fraction.value > 0.2
    assert not without.warnings


@pytest.mark.parametrize(
    ("seed", "number"),
    [(1, 4), (1, 18), (1, 25), (2, 43), (2, 75)],
    ids=["no gravity", "one bar", "buoyant", "faster than quenching", "held wall"],
)
def test_a_hard_tube_converges(seed, number):
    assert converges(random_tube(seed, number).updated({"solver.resolution": 1}))


@pytest.mark.slow
def test_fifty_random_tubes_converge(record):
    failed = [number for number in range(50) if not converges(random_tube(1, number))]
    record("Random subcooled boiling tubes that converge unaided", f"{50 - len(failed)}")
    assert not failed


@pytest.mark.slow
def test_fifty_further_tubes_converge_but_for_one_that_the_model_dries_out(record):
    """The method was not developed on these. Number 27 has 1.9 MW/m² at 2.5 bar, which is above Zuber's flux."""
    failed = [number for number in range(50) if not converges(random_tube(7, number))]
    record("Further boiling tubes, on which the method was not developed", f"{50 - len(failed)}")
    assert failed == [27]
    with pytest.raises(ff.ConvergenceError, match="the wall is drying out"):
        ff.solve(random_tube(7, 27))
