"""The law of propagation and the kurtosis method, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from labtools import propagate
from tests.helpers import codes, refused

DRAWS = {"trials": 200_000}


def identity(x):
    return x


@pytest.mark.parametrize(
    ("given", "u", "kurtosis"),
    [
        ({"standard": 2}, 2, 0),
        ({"expanded": 3, "k": 2}, 1.5, 0),
        ({"half_width": 3}, 3 / 3**0.5, -1.2),
        ({"resolution": 6}, 3 / 3**0.5, -1.2),
        ({"half_width": 3, "distribution": "triangular"}, 3 / 6**0.5, -0.6),
        ({"half_width": 3, "distribution": "arcsine"}, 3 / 2**0.5, -1.5),
        (
            {"half_width": 1, "distribution": "trapezoidal", "beta": 0.5},
            (5 / 24) ** 0.5,
            stats.trapezoid(0.25, 0.75).stats("k"),
        ),
        ({"readings": [1, 2, 3, 4, 5, 6, 7]}, (28 / 6 / 7) ** 0.5, 3),
    ],
)
def test_each_way_to_give_an_uncertainty(given, u, kurtosis):
    (row,) = propagate(identity, {"x": given}).rows
    assert (row.u, row.kurtosis) == approx((u, kurtosis))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"standard": 1, "half_width": 1}, "Keep one"),
        ({"expanded": 1}, "needs k"),
        ({"standard": -1}, "x.standard"),
        ({"value": math.nan}, "finite"),
        ({"standard": math.inf}, "not an uncertainty"),
        ({"readings": [1]}, "two readings"),
        ({"half_width": 1, "distribution": "normal"}, "no limits"),
        ({"standard": 1, "distribution": "lognormal"}, "positive"),
        ({"stanard": 1}, 'Did you mean "standard"'),
    ],
)
def test_a_faulty_input_is_refused(given, message):
    with refused(message):
        propagate(identity, {"x": given})


@pytest.mark.parametrize(
    "given", [{"value": 0, "standard": 1e-3}, {"value": 0.7}, {"value": 0.7, "standard": 7e-9}]
)
def test_sensitivities_are_exact_for_zero_exact_and_very_precise_inputs(given):
    (row,) = propagate(lambda x: 1e8 + np.exp(3 * x), {"x": given}).rows
    assert row.sensitivity == approx(3 * math.exp(3 * given["value"]), rel=1e-12)


@pytest.mark.parametrize(
    ("function", "slope"),
    [
        (lambda x: abs(x) ** 3, -12),
        (lambda x: np.where(x < 0, x**2, x), -4),
        (lambda x: np.maximum(x, -5) * np.sign(x), -1),
        (lambda x: np.clip(x, -1, 1) + x, 1),
    ],
)
def test_sensitivities_pass_through_abs_and_where(function, slope):
    result = propagate(function, {"x": {"value": -2, "standard": 0.01}})
    assert result.rows[0].sensitivity == approx(slope, rel=1e-12)
    assert not result.warnings


def test_second_order_gives_the_exact_variance_of_a_product():
    inputs = {"a": {"value": 1, "standard": 1}, "b": {"value": 2, "standard": 2}}
    stated = propagate(lambda a, b: a * b, inputs, second_order=True)
    assert (stated.gum.u, stated.u) == approx((8**0.5, 12**0.5))
    assert sum(row.share for row in stated.rows) == approx(1)
    assert codes(propagate(lambda a, b: a * b, inputs))[0] == "second-order-left-out"


def test_second_order_has_the_third_derivatives():
    # JCGM 100, 5.1.2, note. For a·b²: f_ab = 2b, f_bb = 2a, and f_abb = 2 meets f_a = b².
    a, b, ua, ub = 3, 2, 0.3, 0.1
    first = (b * b * ua) ** 2 + (2 * a * b * ub) ** 2
    added = (4 * b * b + 2 * b * b) * (ua * ub) ** 2 + 2 * a * a * ub**4
    inputs = {"a": {"value": a, "standard": ua}, "b": {"value": b, "standard": ub}}
    assert propagate(lambda a, b: a * b**2, inputs).gum.u_second_order == approx(
        math.sqrt(first + added), rel=1e-12
    )


@pytest.mark.parametrize(("dof", "whole"), [(16.75, 16), (8.9999999, 9)])
def test_degrees_of_freedom_are_rounded_down_for_k(dof, whole):
    result = propagate(identity, {"x": {"standard": 1, "dof": dof}}, coverage={"probability": 0.99})
    assert result.k == approx(stats.t.ppf(0.995, whole))


@pytest.mark.parametrize("r", [-1, -0.3, 0.8, 1])
def test_correlation_in_a_difference(r):
    inputs = {"a": {"standard": 3}, "b": {"standard": 2}}
    result = propagate(lambda a, b: a - b, inputs, correlations=[("a", "b", r)], monte_carlo=DRAWS)
    assert result.u == approx(math.sqrt(13 - 12 * r))
    assert result.monte_carlo.u == approx(result.u, rel=0.01)
    assert result.rows[0].share == approx((9 - 6 * r) / (13 - 12 * r))


def test_correlations_that_cannot_hold_together_are_refused():
    pairs = [("a", "b", 0.9), ("a", "c", 0.9), ("b", "c", -0.9)]
    with refused("correlation"):
        propagate(lambda a, b, c: a, {n: {"standard": 1} for n in "abc"}, correlations=pairs)


def test_without_a_derivative_monte_carlo_is_stated():
    result = propagate(lambda a, b: np.hypot(a, b), {n: {"standard": 1} for n in "ab"})
    assert result.gum is None
    assert codes(result)[0] == "no-derivative"
    assert (result.value, result.u) == approx((stats.rayleigh.mean(), stats.rayleigh.std()), 0.005)


@pytest.mark.parametrize(("power", "u"), [(2, 2**0.5), (4, 96**0.5)])
def test_without_a_slope_monte_carlo_is_stated(power, u):
    result = propagate(lambda x: x**power, {"x": {"standard": 1}})
    assert result.rule == "monte-carlo"
    assert result.u == approx(u, rel=0.02)


def test_a_product_of_three_zeros_is_warned_of():
    inputs = {name: {"standard": 1} for name in "abc"} | {"d": {"standard": 0.01}}
    assert codes(propagate(lambda a, b, c, d: a * b * c + d, inputs))[0] == "nonlinear-model"


def test_a_k_that_is_too_large_for_a_second_order_u_is_warned_of():
    inputs = {"a": {"standard": 3}, "b": {"standard": 3}, "c": {"readings": [1, 2, 3]}}
    result = propagate(lambda a, b, c: a * b + c, inputs, second_order=True)
    assert codes(result)[0] == "k-too-large"


def test_a_subtraction_does_not_turn_a_tie():
    result = propagate(lambda a, b: a - b, {"a": {"value": 130.2, "standard": 10}, "b": 127.7})
    assert result.text.startswith("y = 3 ± 20")


def test_an_exact_result_keeps_its_digits():
    assert propagate(identity, {"x": 299792458.125}).text == "y = 299792458.125, exact"


@pytest.mark.parametrize("count", [6, 10, 30])
@pytest.mark.parametrize("probability", [0.95, 0.9545])
def test_the_kurtosis_method_is_students_for_readings_alone(count, probability):
    given = {"x": {"standard": 1, "dof": count - 1}}
    result = propagate(identity, given, coverage={"rule": "kurtosis", "probability": probability})
    assert result.u == approx(math.sqrt((count - 1) / (count - 3)))
    assert result.k * result.u == approx(stats.t.ppf((1 + probability) / 2, count - 1))


@pytest.mark.parametrize("narrow", [0, 0.2, 0.5, 1])
def test_the_kurtosis_method_is_near_the_convolution_of_two_rectangles(narrow):
    inputs = {"a": {"half_width": 1}, "b": {"half_width": narrow}}
    coverage = {"rule": "kurtosis", "probability": 0.95}
    ramp, width = narrow / (1 + narrow), 2 * (1 + narrow)
    exact = stats.trapezoid(ramp, 1 - ramp, -width / 2, width).ppf(0.975)
    assert approx(exact, rel=0.026) == propagate(lambda a, b: a + b, inputs, coverage=coverage).U


@pytest.mark.parametrize(("dof", "probability"), [(4, 0.95), (9, 0.99)])
def test_the_kurtosis_method_falls_back_with_a_warning(dof, probability):
    coverage = {"rule": "kurtosis", "probability": probability}
    result = propagate(identity, {"x": {"standard": 1, "dof": dof}}, coverage=coverage)
    assert result.kurtosis is None
    assert result.k == approx(stats.t.ppf((1 + probability) / 2, dof))
    assert codes(result)[0] == "kurtosis-unavailable"
