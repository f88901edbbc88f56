import pytest
from pytest import approx
from scipy import stats

from labtools import propagate


def conformity(given, guard_band=1, rule="fixed", **limits):
    options = {"coverage": {"rule": rule}, "decision": {"guard_band": guard_band}}
    return propagate(lambda x: x, {"x": given}, **options, **limits).conformity


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("value", "outcome"),
    [
        (-0.2, "pass"),
        (-0.19, "conditional pass"),
        (0, "conditional pass"),
        (0.01, "conditional fail"),
        (0.2, "conditional fail"),
        (0.21, "fail"),
    ],
)
def test_four_outcomes_about_a_limit_of_zero(side, value, outcome):
    limit = {"upper" if side > 0 else "lower": 0}
    assert conformity({"value": side * value, "standard": 0.1}, **limit).decision == outcome


@pytest.mark.parametrize(("value", "outcome"), [(10, "pass"), (10.01, "fail")])
def test_simple_acceptance_has_two_outcomes(value, outcome):
    assert conformity({"value": value, "standard": 1}, 0, upper=10).decision == outcome


def test_a_very_precise_value_gets_no_allowance():
    assert conformity({"value": 1e7 + 8e-6, "standard": 5e-7}, upper=1e7 + 1e-6).decision == "fail"


def test_the_probabilities_of_jcgm_106():
    diode = conformity({"value": -5.47, "standard": 0.05}, upper=-5.40)  # 7.3.3
    oil = conformity({"value": 13.6, "standard": 1.8}, lower=12.5, upper=16.3)  # 7.4
    assert (diode.probability, oil.probability) == approx((0.92, 0.66), abs=0.005)


@pytest.mark.parametrize(
    ("given", "rule", "exact"),
    [
        ({"standard": 1, "dof": 3}, "student", stats.t.cdf(0.8, 3)),
        ({"standard": 1, "dof": 7}, "kurtosis", stats.t.cdf(0.8, 7)),
        ({"half_width": 1}, "kurtosis", 0.9),
        ({"half_width": 1}, "monte-carlo", 0.9),
    ],
)
def test_the_probability_is_from_the_distribution_behind_the_result(given, rule, exact):
    assert conformity(given, rule=rule, upper=0.8).probability == approx(exact, abs=0.001)
