"""A Python function as the model."""

import collections
import copy
import math
import pickle
import traceback

import numpy as np
import pytest
import scipy.stats
from pytest import approx

from labtools import propagate
from labtools.base import progress
from tests.helpers import EXAMPLES, codes, linear, refused

X, Z = {"value": 3, "standard": 0.1}, {"value": 4, "standard": 0.2}
RUN = {"trials": 40_000, "seed": 1}


def same(x):
    return x


@pytest.mark.parametrize(
    ("distribution", "mean", "variance", "excess"),
    [
        (scipy.stats.beta(2, 5), 2 / 7, 10 / 392, -0.12),
        (scipy.stats.expon(scale=2), 2, 4, 6),
        (scipy.stats.norm(5, 2), 5, 4, 0),
        (scipy.stats.uniform(1, 6), 4, 3, -1.2),
        (scipy.stats.poisson(50), 50, 50, 0.02),
    ],
)
def test_a_frozen_distribution(distribution, mean, variance, excess):
    result = propagate(same, {"x": distribution}, monte_carlo=RUN)
    assert (result.value, result.u**2) == approx((mean, variance))
    assert result.kurtosis.excess == approx(excess)
    ends = distribution.ppf([0.02275, 0.97725])
    assert result.monte_carlo.symmetric == approx(ends, abs=0.15 * result.u)


def test_a_frozen_distribution_keeps_its_shape_when_correlated():
    inputs = {"x": scipy.stats.expon(), "z": Z}
    result = propagate(
        lambda x, z: x + 0 * z, inputs, correlations=[("x", "z", 0.5)], monte_carlo=RUN
    )
    assert result.monte_carlo.symmetric == approx(-np.log([0.97725, 0.02275]), rel=0.08)


def test_numpy_scalars_anywhere():
    result = propagate(
        lambda x, n, r: n * x + r,
        {
            "x": {"value": np.float32(0.1), "standard": np.float64(0.01), "dof": np.int64(9)},
            "n": np.uint8(200),
            "r": {"readings": np.array([1, 1, 1])},
        },
        upper=np.int32(30),
        second_order=np.False_,
        coverage={"rule": "fixed", "k": np.int64(2)},
        monte_carlo={"trials": np.int64(10_000), "seed": np.int64(3)},
    )
    assert (result.value, result.U, result.conformity.decision) == (21, approx(4), "pass")


def test_a_k_that_is_not_used_is_pointed_out():
    assert codes(propagate(same, {"x": X}, coverage={"k": 3})) == ["unused-k"]


def test_earlier_results_bring_what_they_share():
    y = propagate(lambda x, z: x * z, {"x": X, "z": Z})
    nothing = propagate(lambda a, b: a - b, {"a": y, "b": y}, monte_carlo=RUN)
    assert (nothing.u, nothing.monte_carlo.u) == (0, 0)

    x = propagate(same, {"x": X})
    square, cube = (propagate(lambda x, n=n: x**n, {"x": x}) for n in (2, 3))
    ratio = propagate(lambda cube, square: cube / square, {"cube": cube, "square": square})
    assert (ratio.value, ratio.u, ratio.warnings) == (approx(3), approx(0.1), ())


def test_a_chain_keeps_the_correlations_and_the_degrees_of_freedom():
    total = propagate(lambda x, z: x + z, {"x": X, "z": Z}, correlations=[("x", "z", -1)])
    assert propagate(lambda total: 2 * total, {"total": total}).u == approx(0.2)
    mean = propagate(same, {"x": {"readings": [1, 2, 3]}})
    twice = propagate(lambda a, b: a + b, {"a": mean, "b": mean})
    assert (twice.u, twice.gum.dof) == approx((2 / 3**0.5, 2))


def test_separate_calls_are_independent_and_look_alikes_are_pointed_out():
    a, b, c = (propagate(same, {"x": given}) for given in (X, X, Z))
    alike, unlike = (propagate(lambda a, b: a - b, {"a": a, "b": other}) for other in (b, c))
    assert (alike.u, unlike.u) == approx((0.02**0.5, 0.05**0.5))
    assert codes(alike) == ["input-given-twice"] and not unlike.warnings
    assert list(unlike.budget.index) == ["a.x", "b.x"]


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_any_workbooks_result_is_an_input(method, name):
    for result in linear(method, name).evaluate().results[:3]:
        doubled = propagate(lambda x: 2 * x, {"x": result})
        assert (doubled.estimate, doubled.gum.u) == approx((2 * result.estimate, 2 * result.gum.u))
        assert propagate(lambda a, b: a - b, {"a": result, "b": result}).u == 0


def test_two_gaps_read_from_one_line_share_it():
    study = linear("air-gauge").replace(measure=[{"reading": 100}, {"reading": 130}])
    gaps, pressures = np.array(study.readings.rows).T
    slope, intercept = np.polyfit(gaps, pressures, 1)
    sigma = np.std(pressures - intercept - slope * gaps, ddof=2)
    lever = (30 / slope) ** 2 / np.sum((gaps - gaps.mean()) ** 2)
    step = propagate(lambda a, b: a - b, dict(zip("ab", study.evaluate().results, strict=True)))
    assert (step.u, step.gum.dof) == approx((sigma / -slope * (2 + lever) ** 0.5, len(gaps) - 2))


def test_a_result_whose_function_has_changed_since_is_refused():
    factor = 2
    doubled = propagate(lambda x: factor * x, {"x": X})
    factor = 3
    with refused("inputs.x: its function no longer gives this result"):
        propagate(same, {"x": doubled})


def test_a_long_chain_costs_a_step_for_each_link():
    total = propagate(same, {"x": X})
    for _ in range(40):
        total = propagate(lambda a, b: (a + b) / 2, {"a": total, "b": total})
    assert total.u == approx(0.1)


def test_outputs_come_back_in_the_form_that_they_went():
    by_name = propagate(lambda x: {"a": x, "b": x * x}, {"x": X}, unit={"b": "m²"}, upper=[4, 8])
    assert {k: (r.name, r.unit, r.conformity.decision) for k, r in by_name.items()} == {
        "a": ("a", "", "pass"),
        "b": ("b", "m²", "conditional fail"),
    }
    assert propagate(lambda a, b: b / a, by_name).u == approx(0.1)

    first, second = propagate(lambda x: (x, -2 * x), {"x": X}, name=["one", "two"])
    assert [(r.name, r.u) for r in (first, second)] == [("one", 0.1), ("two", 0.2)]
    Polar = collections.namedtuple("Polar", "r angle")
    polar = propagate(lambda x, z: Polar(np.hypot(x, z), np.arctan2(z, x)), {"x": X, "z": Z})
    assert (polar.r.name, polar.r.u) == ("r", approx(math.hypot(0.06, 0.16)))


def branch(x, z):
    if x > z:
        return x
    return math.sqrt(x * x + z * z)


def in_place(x, z):
    x *= x
    return (x + z * z) ** 0.5


@pytest.mark.parametrize(
    "function",
    [
        lambda x, z: math.sqrt(x**2 + z**2),
        lambda x, z: float(max(x, z) ** 2 + min(x, z) ** 2) ** 0.5,
        lambda x, z: np.linalg.norm([x, z]),  # which takes arrays, and mixes their elements
        lambda x, z: np.sqrt(np.sum(np.array([x, z]) ** 2)),
        branch,
        in_place,
        lambda *sides: math.hypot(*sides),
        math.hypot,
        np.hypot,
    ],
)
def test_a_function_for_single_numbers_gives_what_one_for_arrays_does(function):
    inputs, run = {"x": X, "z": Z}, {"trials": 5000, "seed": 1}
    result = propagate(function, inputs, monte_carlo=run)
    assert (result.value, result.u) == approx((5, math.hypot(0.06, 0.16)), rel=1e-4)
    arrays = propagate(lambda x, z: np.sqrt(x**2 + z**2), inputs, monte_carlo=run)
    assert result.monte_carlo.symmetric == approx(arrays.monte_carlo.symmetric, rel=0.002)


def test_a_whole_number_stays_whole_where_the_function_needs_it():
    result = propagate(lambda x, n: sum(x**i for i in range(n)), {"x": X, "n": 3})
    assert (result.value, result.u) == approx((13, 0.7))
    assert propagate(lambda x, n: n * x, {"x": X, "n": 2}).rows[1].sensitivity == 3


def test_a_relative_uncertainty_without_a_value_is_pointed_out():
    assert codes(propagate(same, {"x": {"standard": "1 %"}})) == ["share-of-no-value"]


def test_a_copy_of_a_result_is_the_same_quantity():
    y = propagate(math.sqrt, {"x": X})
    assert propagate(lambda a, b: a - b, {"a": y, "b": copy.deepcopy(y)}).u == 0


def test_a_slow_function_that_needs_monte_carlo_gets_a_short_run():
    result = propagate(lambda x: math.pow(x, 2), {"x": {"value": 0, "standard": 1}})
    assert result.monte_carlo.trials < 30_000 and result.u == approx(2**0.5, rel=0.03)


def test_a_slow_function_reports_its_progress_and_can_be_stopped():
    fractions = []

    def watch(_, fraction):
        fractions.append(fraction)
        if fraction > 0.01:
            raise KeyboardInterrupt

    with progress.watching(watch), pytest.raises(KeyboardInterrupt):
        propagate(math.sqrt, {"x": X}, monte_carlo={"trials": 1_000_000})
    assert len(fractions) > 10 and max(fractions) < 0.02


def test_draws_outside_the_domain_count_as_they_do_with_numpy():
    inputs = {"x": {"value": 3, "standard": 1}}
    scalar, array = (propagate(f, inputs, monte_carlo=RUN) for f in (math.sqrt, np.sqrt))
    assert scalar.monte_carlo.u == approx(array.monte_carlo.u)
    assert array.warnings and set(array.warnings) <= set(scalar.warnings)


@pytest.mark.parametrize("error", [TypeError, ValueError, KeyError, AttributeError])
@pytest.mark.parametrize("limit", [0, 3.25], ids=["at once", "in a rare draw"])
def test_an_error_in_the_function_comes_with_its_own_traceback(error, limit):
    def faulty(x):
        if x > limit:
            raise error("mine")
        return x

    with pytest.raises(error, match="mine") as caught:
        propagate(faulty, {"x": X}, monte_carlo=RUN)
    assert traceback.extract_tb(caught.tb)[-1].name == "faulty"
    assert caught.value.__context__ is None
    assert caught.value.__notes__[0].startswith("The function was called with x = 3")


@pytest.mark.parametrize(
    ("function", "inputs", "options", "message"),
    [
        ("x + 1", {"x": X}, {}, "is not a function"),
        (same, [X], {}, "by their names"),
        (same, {1: X}, {}, "by their names"),
        (same, {"z": X}, {}, "cannot take z"),
        (same, {}, {}, "cannot take no inputs"),
        (same, {"x": (3, 0.1)}, {}, "inputs.x: a list could mean"),
        (same, {"x": "three"}, {}, "inputs.x"),
        (same, {"x": None}, {}, "inputs.x"),
        (same, {"x": object()}, {}, "inputs.x"),
        (same, {"x": np.nan}, {}, "inputs.x"),
        (same, {"x": {"value": 3, "std": 1}}, {}, "inputs.x.std: .* which kind"),
        (same, {"x": scipy.stats.beta}, {}, "has no parameters"),
        (same, {"x": scipy.stats.cauchy()}, {}, "no finite mean"),
        (same, {"x": scipy.stats.norm(0, -1)}, {}, "no finite mean"),
        (same, {"x": scipy.stats.norm([1, 2])}, {}, "several quantities"),
        (same, {"x": scipy.stats.multivariate_normal([1, 2])}, {}, "several quantities"),
        (same, {"x": linear("cmm").evaluate()}, {}, "whole evaluation"),
        (lambda x: None, {"x": X}, {}, "Return a real number"),
        (lambda x: 1j * x, {"x": X}, {}, "Return a real number"),
        (lambda x: {"a": "text"}, {"x": X}, {}, "Return a real number"),
        (lambda x: (), {"x": X}, {}, "1 to 50 outputs"),
        (lambda x: [x] * 51, {"x": X}, {}, "1 to 50 outputs"),
        (lambda x: (x, x), {"x": X}, {"unit": ["m"]}, "one for each of the 2"),
        (lambda x: {"area": x}, {"x": X}, {"unit": {"aera": "m"}}, 'Did you mean "area"'),
        (same, {"x": X}, {"montecarlo": True}, 'Did you mean "monte_carlo"'),
        (same, {"x": X}, {"monte_carlo": 1000}, "monte_carlo: .* trials"),
        (same, {"x": X}, {"coverage": 0.95}, "coverage"),
        (same, {"x": X}, {"lower": 2, "upper": 1}, "Swap them"),
        (same, {"x": X}, {"lower": "low"}, "lower"),
        (same, {"x": X}, {"unit": 5}, "unit"),
        (same, {"x": X}, {"correlations": np.eye(3)}, "correlations: give a list such as"),
        (same, {"x": X}, {"correlations": [("x", "w", 0.5)]}, "correlations"),
        (same, {"x": X}, {"simultaneous": "x"}, "simultaneous"),
    ],
)
def test_what_is_refused_is_an_input_error(function, inputs, options, message):
    with refused(message):
        propagate(function, inputs, **options)


@pytest.mark.parametrize(
    "given",
    [
        lambda: {"value": 3, "standard": "1 %", "components": [{"half_width": "2 %"}]},
        lambda: scipy.stats.beta(2, 5),
        lambda: linear("gauge-block", "manual").evaluate().result,
        lambda: linear("model", "density").evaluate().result,
    ],
)
def test_a_result_can_be_pickled_and_is_still_the_same_quantity(given):
    result = propagate(same, {"x": given()}, monte_carlo=RUN)
    copied = pickle.loads(pickle.dumps(result))
    assert copied.to_json() == result.to_json()
    assert propagate(np.subtract, {"a": result, "b": copied}).u == 0 < result.u
