import math

from pytest import approx

from labtools.gum import planning
from labtools.propagation.study import function_study
from tests.helpers import linear, model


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


def test_one_of_several_outputs_that_rest_on_an_earlier_result():
    a = linear("gauge-block", "manual").evaluate().result  # the paper's u of 44.2 nm
    inputs, options = {"a": a, "b": {"value": 1, "standard": 1}}, {"coverage": {"rule": "fixed"}}
    study = function_study(lambda a, b: {"s": a + 9 * b, "d": a - b}, inputs, options)
    difference = study.evaluate().results[1]
    assert planning.with_uncertainty(difference, study, "b", 30) == approx(
        2 * math.hypot(44.2, 30), rel=1e-3
    )
