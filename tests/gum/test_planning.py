from pytest import approx

from labtools.gum import planning
from tests.helpers import model


def planned(formula, **inputs):
    evaluation = model(formula, inputs, coverage={"rule": "fixed"})
    return evaluation.result, evaluation.study


def test_the_uncertainty_that_a_target_needs():
    sum_of_two = planned("a + b", a={"standard": 12}, b={"standard": 3})
    assert planning.needed_uncertainty(*sum_of_two, "a", 10) == approx((4, 6), rel=1e-3)
    assert planning.needed_uncertainty(*sum_of_two, "b", 10) == (None, approx(24))


def test_a_relative_uncertainty_follows_a_swept_value():
    product = planned("a*b", a={"value": 10, "standard": "1 %"}, b={"value": 2, "standard": 0})
    assert planning.with_value(*product, "a", 30) == approx(2 * 2 * 0.3)
    assert planning.with_uncertainty(*product, "b", 0.015) == approx(2 * 0.25)
