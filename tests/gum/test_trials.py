"""What Monte Carlo keeps of its trials, their correlation, and where digits run out."""

import gc
import tracemalloc

import numpy as np
import pytest
from pytest import approx

from labtools.gum import monte_carlo
from tests.helpers import codes, linear, model, study

STATED = {"coverage": {"rule": "monte-carlo"}}


def outputs(formulas, inputs, **keys):
    output = [{"name": f"y{i}", "formula": formula} for i, formula in enumerate(formulas)]
    return study("model", output=output, inputs=inputs, **keys).evaluate()


NEAR_ZERO = {name: {"value": 1e-6, "standard": 1} for name in "ab"}


@pytest.mark.parametrize("r", [0.51, -0.9])
def test_the_stated_correlation_is_that_of_the_stated_method(r):
    """The squares of two centred normal quantities have the correlation r²."""
    keys = {"correlations": [["a", "b", r]], "monte_carlo": {}}
    first_order = outputs(["a^2", "b^2"], NEAR_ZERO, **keys).details
    drawn = outputs(["a^2", "b^2"], NEAR_ZERO, **keys, **STATED).details
    assert first_order["correlation"][0][1] == approx(r)
    assert drawn["correlation"][0][1] == approx(r * r, abs=0.005)
    assert drawn["correlation"] == drawn["monte_carlo_correlation"]
    assert first_order["monte_carlo_correlation"] == drawn["correlation"]


def test_an_output_without_a_variance_leaves_the_others_theirs():
    inputs = NEAR_ZERO | {"c": {"readings": [1, 2, 3]}}
    found = outputs(["a^2", "b^2", "c"], inputs, correlations=[["a", "b", 0.51]], **STATED)
    assert found.details["correlation"][0] == approx([1, 0.2601, 0], abs=0.005)


def test_it_is_of_all_the_trials_in_which_every_output_exists():
    inputs = {"a": {"value": 2, "standard": 1}, "b": {"value": 1e6, "standard": 1}}
    found = outputs(["sqrt(a)", "a*a + b"], inputs, monte_carlo={"trials": 100_000}, **STATED)
    draws = np.array([result.monte_carlo.sample for result in found.results])
    expected = np.corrcoef(draws[:, np.isfinite(draws[0])])
    assert np.array(found.details["correlation"]) == approx(expected, abs=1e-12)


def test_trials_without_a_variance_have_no_correlation():
    inputs = {"a": {"readings": [1, 2, 4]}, "b": {"value": 0, "standard": (7 / 9) ** 0.5}}
    details = outputs(["a", "a + b"], inputs, **STATED).to_json()["details"]
    assert details["monte_carlo_correlation"] == [[1, None], [None, 1]]
    assert details["correlation"][0][1] == approx(0.5**0.5)


@pytest.mark.parametrize(
    ("formula", "inputs"),
    [
        ("f", {"f": {"value": 1e7, "standard": 1e-10}}),
        ("f - 1e7", {"f": {"value": 1e7, "standard": 1e-10}}),
        ("1e7 + d", {"d": {"value": 0, "standard": 1e-10}}),
        ("(1e7 + d) - 1e7", {"d": {"value": 0, "standard": 1e-10}}),
    ],
)
def test_an_uncertainty_below_the_last_digit_is_not_called_exact(formula, inputs):
    found = model(formula, inputs, monte_carlo={"trials": 10_000}, **STATED)
    assert codes(found) == ["below-precision"] and found.result.rule == "student"
    assert found.result.u == approx(1e-10, rel=1e-6, abs=0) and "exact" not in found.result.text


def test_one_that_the_digits_carry_or_that_cancels_gets_no_warning():
    run = {"monte_carlo": {"trials": 10_000}, **STATED}
    assert not model("f", {"f": {"value": 1e7, "standard": 1e-6}}, **run).warnings
    same = {name: {"value": 5, "standard": 1} for name in "ab"}
    assert not model("a - b", same, correlations=[["a", "b", 1]], **run).warnings


@pytest.mark.parametrize("adaptive", [False, True])
def test_outputs_in_several_passes_have_the_same_digits(monkeypatch, adaptive):
    formulas = [f"a^2 + {n}*b" for n in range(1, 6)]
    keys = {"monte_carlo": {"trials": 150_000, "adaptive": adaptive}, **STATED}
    at_once = outputs(formulas, NEAR_ZERO, **keys)
    monkeypatch.setattr(monte_carlo, "MAX_TAIL_BYTES", 400_000)
    monkeypatch.setattr(monte_carlo, "MAX_SAMPLES", 1)
    in_passes = outputs(formulas, NEAR_ZERO, **keys)
    assert in_passes.to_json() == at_once.to_json()
    samples = ([r.monte_carlo.sample for r in found.results] for found in (at_once, in_passes))
    assert np.array_equal(*samples)


def test_draws_that_are_made_again_are_those_of_the_run():
    own = linear("air-gauge").replace(monte_carlo={"trials": 100_000})
    run = own.evaluate().result.monte_carlo
    assert (run.sample.mean(), run.sample.std(ddof=1)) == approx((run.mean, run.u), rel=1e-9)


@pytest.mark.parametrize(
    ("method", "example"),
    [("air-gauge", None), ("curve", None), ("pressure", None), ("cmm", "drawing")],
)
def test_an_evaluation_holds_no_draws_for_each_result(method, example):
    own = linear(method, example).replace(monte_carlo={"trials": 131_072})
    own.evaluate()  # which imports, and fills the caches
    tracemalloc.start()
    found = own.evaluate()
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 0.1 * 8 * 131_072 * len(found.results)
