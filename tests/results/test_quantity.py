"""Arithmetic on quantities keeps their errors and units honest."""

import copy
import dataclasses
import itertools
import json
import math
import pickle

import numpy as np
import pint
import pytest

import femflow as ff
from femflow import Quantity

HEAT, AREA = Quantity(200.0, 2.0, "W"), Quantity(0.5, 0.001, "m^2")
WALL, BULK = Quantity(330.0, 0.2, "K"), Quantity(310.0, 0.1, "K")
NUSSELT = Quantity(4.0, 0.02, "")


def exact(value, unit):
    return Quantity(value, 0, unit)


@pytest.mark.parametrize(
    ("calculate", "value", "error", "unit"),
    [
        (lambda: WALL - BULK, 20, 0.3, "K"),
        (lambda: (WALL + BULK) / 2, 320, 0.15, "K"),
        (lambda: 350 - WALL, 20, 0.2, "K"),
        (lambda: HEAT / AREA / (WALL - BULK), 20, 20 * (0.01 + 0.002 + 0.015), "W/(m^2*K)"),
        (lambda: -3 * HEAT, -600, 6, "W"),
        (lambda: abs(-HEAT), 200, 2, "W"),
        (lambda: 1 / AREA, 2, 0.004, "1/m^2"),
        (lambda: AREA**1.5, 0.5**1.5, 0.003 * 0.5**1.5, "m^3"),
        (lambda: (AREA ** (1 / 3)) ** 3, 0.5, 0.001, "m^2"),
        (lambda: 2**NUSSELT, 16, 16 * math.log(2) * 0.02, ""),
        (lambda: sum([HEAT, HEAT, exact(1, "kW")]), 1400, 4, "W"),
        (lambda: np.sqrt(AREA), 0.5**0.5, 0.001 * 0.5**0.5, "m"),
        (lambda: np.log(NUSSELT), math.log(4), 0.005, ""),
        (lambda: ff.log(NUSSELT), math.log(4), 0.005, ""),
        (lambda: np.log10(np.exp(NUSSELT)), 4 / math.log(10), 0.02 / math.log(10), ""),
        (lambda: np.mean([WALL, BULK]), 320, 0.15, "K"),
        (lambda: np.float32(2) * HEAT, 400, 4, "W"),
        (lambda: np.log(np.array([1, 2]) * NUSSELT)[1], math.log(8), 0.005, ""),
        (lambda: exact(3, "bar") * exact(2, "L/s"), 600, 0, "W"),
        (lambda: HEAT / exact(0.01, "kg/s") / exact(4, "kJ/(kg K)"), 5, 0.05, "K"),
        (lambda: exact(600, "W/(m^2*K)") * exact(10, "mm") / exact(0.6, "W/mK"), 10, 0, ""),
        (lambda: exact(1, "W/(m^2*K)") + exact(1, "W/(m^2 K)"), 2, 0, "W/(m^2*K)"),
        (lambda: exact(1, "Pa/(m/s)") * exact(2, "m/s"), 2, 0, "Pa"),
        (lambda: exact(1, "m") * exact(2, "s") / exact(1, "s"), 2, 0, "m"),
        (lambda: 2 * exact(1, "kg/(s*m)"), 2, 0, "kg/(s*m)"),
        (lambda: HEAT / pint.Quantity(100, "cm^2"), 2e4, 200, "W/m^2"),
        (lambda: WALL - pint.Quantity(25, "degC"), 31.85, 0.2, "K"),
        (lambda: WALL.to("degC") - BULK.to("degF"), 20, 0.3, "K"),
        (lambda: (exact(2, "widgets") + exact(1, "widgets")) / exact(6, "widgets"), 0.5, 0, ""),
        (lambda: HEAT.to("kW"), 0.2, 0.002, "kW"),
        (lambda: NUSSELT.to("%"), 400, 2, "%"),
        (lambda: WALL.to("degF"), 134.33, 0.36, "degF"),
        (lambda: (WALL - 5).to("°C"), 51.85, 0.2, "°C"),
        (lambda: (300 + (WALL - BULK)).to("C").to("K"), 320, 0.3, "K"),
        (lambda: (WALL - BULK).to("delta_degF"), 36, 0.54, "delta_degF"),
        (lambda: (HEAT / WALL).to("mW/K"), 2e5 / 330, 2e5 / 330 * (0.01 + 0.2 / 330), "mW/K"),
    ],
)
def test_the_value_the_error_and_the_unit(calculate, value, error, unit):
    found = calculate()
    assert (found.value, found.error, found.unit) == (pytest.approx(value), pytest.approx(error), unit)


def test_a_quantity_cancels_against_itself_and_against_no_other():
    odd = Quantity(0.7, 0.013, "W")
    assert (odd - odd, odd / odd, (odd * 3).to("kW").error > 0) == (exact(0, "W"), exact(1, ""), True)
    assert (HEAT * AREA / AREA).error == pytest.approx(HEAT.error)
    assert (odd * odd - odd**2).error == 0
    assert (odd - Quantity(0.7, 0.013, "W")).error == 0.026


@pytest.mark.parametrize(
    "calculate",
    [lambda q: q - q, lambda q: q / q, lambda q: 0 * q, lambda q: q + NUSSELT, np.log, abs, lambda q: q.to("%")],
)
def test_an_unknown_error_stays_unknown(calculate):
    assert calculate(Quantity(2.0, None, "")).error is None


@pytest.mark.parametrize(
    "function",
    [lambda x, y: x * y, lambda x, y: x**2 - y, lambda x, y: abs(x) + y, lambda x, y: np.exp(x) / (3 + y)],
)
@pytest.mark.parametrize("centre", [0.0, 0.2, -1.5])
def test_a_wide_bar_covers_what_the_slope_alone_would_miss(function, centre):
    found = function(Quantity(centre, 1.0, ""), Quantity(0.0, 0.5, ""))
    within = itertools.product(centre + np.linspace(-1, 1, 11), np.linspace(-0.5, 0.5, 11))
    assert max(abs(function(x, y) - found.value) for x, y in within) <= 1.1 * found.error


@pytest.mark.parametrize("calculate", [lambda q: 1 / q, lambda q: q**-2, np.log, np.sqrt])
def test_a_bar_that_reaches_a_singularity_gives_no_error(calculate):
    found = calculate(Quantity(1.0, 2.0, ""))
    assert (found.value, found.error) == (calculate(1.0), None)


def test_a_long_sum_keeps_every_error():
    assert sum(Quantity(1.0, 0.5, "W") for _ in range(500)) == Quantity(500, 250, "W")


@pytest.mark.parametrize(
    ("calculate", "words"),
    [
        (lambda: HEAT + AREA, r"cannot add W and m\^2"),
        (lambda: HEAT - NUSSELT, "cannot subtract W and a pure number"),
        (lambda: HEAT < WALL, "cannot compare W and K"),
        (lambda: HEAT.to("kW") + 1, "plain number and kW"),
        (lambda: WALL.to("degC") > 0, "plain number and degC"),
        (lambda: WALL.to("degC") + BULK.to("degC"), "two temperatures"),
        (lambda: WALL.to("degC") * 2, "only be added"),
        (lambda: (WALL - BULK).to("degC"), "difference of temperatures"),
        (lambda: abs(2 * (300 - WALL)).to("degF"), "difference of temperatures"),
        (lambda: (HEAT / exact(10, "W/K")).to("degC"), "difference of temperatures"),
        (lambda: np.log(HEAT), "must be a pure number"),
        (lambda: 2**HEAT, "must be a pure number"),
        (lambda: HEAT**NUSSELT, "exact exponent"),
        (lambda: HEAT.to("kPa"), 'cannot convert W to "kPa"'),
        (lambda: HEAT.to("W^9^9^9^9"), "cannot convert"),
        (lambda: HEAT * exact(1, "widgets"), '"widgets" is no known unit'),
    ],
)
def test_what_has_no_meaning_is_refused(calculate, words):
    with pytest.raises(ff.InputError, match=words):
        calculate()


def test_the_order_is_that_of_the_values():
    assert BULK < WALL <= 330 < exact(60, "degC").to("K") and exact(1, "kW") > HEAT >= HEAT
    assert max([BULK, WALL]) is WALL


@pytest.mark.parametrize(
    ("specification", "text"),
    [
        ("", "0.5 ± 0.001 m^2"),
        (".3f", "0.500 ± 0.001 m^2"),
        ("+.1f", "+0.5 ± 0.001 m^2"),
        (".1e", "5.0e-01 ± 1.0e-03 m^2"),
        ("19.3f", "  0.500 ± 0.001 m^2"),
        ("_<17", "0.5 ± 0.001 m^2__"),
    ],
)
def test_formats(specification, text):
    assert format(AREA, specification) == text


def test_it_is_still_a_plain_record_of_three_fields():
    twice, plain = 2 * HEAT, Quantity(400.0, 4.0, "W")
    assert twice == plain and hash(twice) == hash(plain) and repr(twice) == repr(plain)
    assert json.dumps(dataclasses.asdict(twice)) == json.dumps(vars(plain))
    assert vars(HEAT) == {"value": 200, "error": 2, "unit": "W"} and dataclasses.astuple(twice) == (400, 4, "W")
    assert HEAT != 200 and exact(0, "") and np.array([HEAT, twice], dtype=float).tolist() == [200, 400]
    assert (dataclasses.replace(twice, error=1.0) * 2).error == 2


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda pair: pickle.loads(pickle.dumps(pair))])
def test_quantities_that_are_copied_together_still_share_their_errors(copied):
    heat, twice = copied((HEAT, 2 * HEAT))
    assert (heat, twice - 2 * heat) == (HEAT, exact(0, "W"))


def test_a_pickle_of_the_first_release_loads():
    stored = b"ccopy_reg\n_reconstructor\n(cfemflow.results.record\nQuantity\nc__builtin__\nobject\nNtR"
    assert 2 * pickle.loads(stored + b"(dVvalue\nF1.0\nsVerror\nF0.5\nsVunit\nVW\nsb.") == Quantity(2, 1, "W")
