import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femflow.errors import InputError
from femflow.files.formula import Formula


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2**-1 + 12/x/2 - 1 - 1", 0.5),
        ("inlet.reynolds * `a b` * lambda", 70),
        ("Log10(1e3) * sqrt(abs(-4)) * cos(pi)", -6),
    ],
)
def test_precedence_and_names(text, value):
    assert Formula(text)({"x": 3, "inlet.reynolds": 5, "a b": 2, "lambda": 7}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    ["__import__('os').getcwd()", "x.real()", "[x]", "x if x else 1", "x; x", "2 x", "(x", "", "x +", "'a'", "(" * 99],
)
def test_what_is_not_arithmetic_is_refused(text):
    with pytest.raises(InputError, match="formula"):
        Formula(text)


def test_derivatives_match_central_differences():
    formula = Formula("exp(a*x)/b + log(a)*log10(b) - sqrt(a+x)^b + tanh(a)*sin(b)*cos(a*b) + abs(-a)")
    values = {"a": 0.7, "b": 1.3, "x": np.array([0.2, 2.0])}
    slopes = formula.linearised(values, ["a", "b"])[1]
    for name in "ab":
        above, below = (formula({**values, name: values[name] + step}) for step in (1e-6, -1e-6))
        assert slopes[name] == pytest.approx((above - below) / 2e-6, rel=1e-7)


def test_a_zero_fraction_has_finite_derivatives():
    _, slopes = Formula("(c*x)^b").linearised({"c": 2, "b": 0.5, "x": np.zeros(1)}, ["b", "c"])
    assert (slopes["b"], slopes["c"]) == (0, 0)


PIECES = st.sampled_from([*"()+-*/^`. xe٣²9", "**", "exp(", "1e999", "pi", "__"])


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.text(max_size=20) | st.lists(PIECES, max_size=12).map("".join))
def test_any_text_is_a_formula_or_an_input_error(text):
    with contextlib.suppress(InputError):
        formula = Formula(text)
        assert np.asarray(formula(dict.fromkeys(formula.names, 2.0))).dtype == float


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "2.5", "0.5"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join)
        | inner.map("({})".format)
        | inner.map("-{}".format)
    ),
    max_leaves=6,
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(EXPRESSIONS)
def test_arithmetic_agrees_with_python(text):
    with np.errstate(all="ignore"):
        numbers = {name: np.float64(value) for name, value in {"x": 1.5, "p": 2.5, "q": 0.5}.items()}
        expected = eval(text.replace("2.5", "p").replace("0.5", "q"), numbers)
    if np.isfinite(expected):
        assert Formula(text)({"x": 1.5}) == pytest.approx(expected)
