"""Functions that cannot be differentiated exactly: smooth ones pass, and rough ones are found."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import interpolate, optimize, special

from labtools import propagate
from tests.helpers import codes


def normal(value, u):
    return {"value": value, "standard": u}


def test_a_smooth_function_gets_its_slope_and_no_warning():
    result = propagate(lambda x: special.erf(x), {"x": normal(0.5, 0.01)})
    assert result.rows[0].sensitivity == approx(2 / math.sqrt(math.pi) * math.exp(-0.25), rel=1e-8)
    assert not result.warnings


MODELS = [
    lambda m, a, b: m.sqrt(a * a + b * b),
    lambda m, a, b: a * m.cos(b / 100),
    lambda m, a, b: m.log(a) / b,
    lambda m, a, b: 1e9 + m.exp(a / 100) - b,
    lambda m, a, b: m.sqrt(a * a) - 3 * b,
]


@given(st.sampled_from(MODELS), st.floats(1, 100), st.floats(1, 100), st.floats(-9, -1.3))
def test_math_gives_what_numpy_does(model, a, b, exponent):
    inputs = {"a": normal(a, a * 10**exponent), "b": {"value": b, "half_width": b / 1000}}
    scalar, exact = (propagate(lambda a, b, m=m: model(m, a, b), inputs) for m in (math, np))
    assert scalar.u == approx(exact.u, rel=0.01)
    assert scalar.gum.u_second_order == approx(exact.gum.u_second_order, rel=0.01)
    assert len(scalar.warnings) == len(exact.warnings)


def test_a_cosine_error_is_seen_through_math():
    inputs = {"length": normal(100, 0.001), "angle": normal(0, 0.02)}

    def projected(length, angle):
        return length * math.cos(angle)

    assert "from 0.001 to 0.0283" in propagate(projected, inputs).warnings[0]
    stated = propagate(projected, inputs, second_order=True)
    assert stated.u == approx(math.hypot(0.001, 100 * 0.02**2 / 2**0.5), rel=1e-4)


def test_the_third_derivatives_are_those_of_the_guides_note():
    # JCGM 100, 5.1.2. For a·b²: f_ab = 2b, f_bb = 2a, and f_abb = 2 meets f_a = b².
    a, b, ua, ub = 3, 2, 0.3, 0.1
    inputs = {"a": normal(a, ua), "b": normal(b, ub)}
    first = (b**2 * ua) ** 2 + (2 * a * b * ub) ** 2
    second = (2 * b * ua * ub) ** 2 + (2 * a * ub**2) ** 2 / 2 + 2 * b**2 * (ua * ub) ** 2
    result = propagate(lambda a, b: a * math.pow(b, 2), inputs)
    assert result.gum.u_second_order**2 == approx(first + second, rel=1e-8)


def fall(x):
    speed = 0
    while x > 0:
        speed += 9.81 * 0.001
        x -= speed * 0.001
    return speed


def root_by_halving(x):
    low, high = 0, 10
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (low, middle) if middle * middle > x else (middle, high)
    return low


def root_by_search(x):
    return optimize.minimize(lambda t: (t[0] ** 2 - x) ** 2, [1.0], method="Nelder-Mead").x[0]


@pytest.mark.parametrize(
    ("function", "value", "u", "slope"),
    [
        (fall, 2, 0.05, 9.81 / math.sqrt(2 * 9.81 * 2)),
        (lambda x: round(x * x, 2), 2.13, 0.05, 4.26),
        (lambda x: round(x * x, 2), 2, 0.05, 4),
        (lambda x: -np.floor(100 * x), 2.003, 0.1, -100),
        (root_by_search, 2.13, 0.005, 0.5 / 2.13**0.5),
    ],
)
def test_steps_and_noise_get_the_mean_slope_and_a_warning(function, value, u, slope):
    result = propagate(lambda x, y: function(x) + y, {"x": normal(value, u), "y": normal(0, 1e-4)})
    assert result.rows[0].sensitivity == approx(slope, rel=0.03)
    assert codes(result) == ["model-not-smooth"] and " x:" in result.warnings[0]


@pytest.mark.parametrize(
    "root", [root_by_halving, lambda x: optimize.brentq(lambda t: t * t - x, 0, 9)]
)
def test_a_search_that_converges_is_smooth(root):
    result = propagate(root, {"x": normal(4, 0.1)})
    assert (result.u, result.warnings) == (approx(0.025), ())


def test_an_if_is_exact_unless_it_is_close_to_switching():
    def stepped(x):
        return max(x * x, 0) if x < 2.05 else x + 10

    far, near = (propagate(stepped, {"x": normal(x, 0.1)}) for x in (1, 1.9))
    assert (far.rows[0].sensitivity, far.warnings) == (2, ())
    assert codes(near)[0] == "model-has-corner"
    folded = propagate(lambda x: x if x > 0 else -x, {"x": normal(0.01, 1)})
    assert folded.u == approx(math.sqrt(1 - 2 / math.pi), rel=0.03) and folded.warnings


def test_a_function_that_ends_near_the_estimate_says_what_was_not_checked():
    table = interpolate.interp1d([0, 1], [0, 2])
    result = propagate(lambda x: table(x), {"x": normal(0.9, 0.05)})
    assert result.u == approx(0.1) and codes(result)[0] == "numerical-sensitivities"
    assert not propagate(lambda x: table(x), {"x": {"value": 0.9, "half_width": 0.09}}).warnings
