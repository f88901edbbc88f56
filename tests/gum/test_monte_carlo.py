"""Monte Carlo, against the distributions that SciPy has in closed form."""

import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from labtools import propagate
from labtools.base import progress
from tests.helpers import codes, refused, with_code


def simulate(function, inputs, probability=0.95, **run):
    run = {"trials": 100_000} | run
    return propagate(function, inputs, coverage={"probability": probability}, monte_carlo=run)


def shapes(mean, a):
    sigma = math.sqrt(math.log1p((a / mean) ** 2))
    return [
        ({"standard": a}, stats.norm(mean, a)),
        ({"standard": a, "dof": 9}, stats.t(9, mean, a)),
        ({"half_width": a}, stats.uniform(mean - a, 2 * a)),
        ({"half_width": a, "distribution": "triangular"}, stats.triang(0.5, mean - a, 2 * a)),
        ({"half_width": a, "distribution": "arcsine"}, stats.arcsine(mean - a, 2 * a)),
        (
            {"half_width": a, "distribution": "trapezoidal", "beta": 0.4},
            stats.trapezoid(0.3, 0.7, mean - a, 2 * a),
        ),
        (
            {"standard": a, "distribution": "lognormal"},
            stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2)),
        ),
    ]


@given(
    shape=st.integers(0, 6),
    mean=st.floats(1, 1e6),
    relative=st.floats(1e-8, 0.4),
    probability=st.floats(0.5, 0.99),
    seed=st.integers(0, 1000),
    copula=st.booleans(),
)
def test_each_shape_has_its_moments_and_quantiles(shape, mean, relative, probability, seed, copula):
    given, exact = shapes(mean, mean * relative)[shape]
    run = propagate(
        lambda x, other: x,
        {"x": {"value": mean, **given}, "other": {"standard": 1}},
        correlations=[("x", "other", 0.5 * copula)],
        coverage={"probability": probability},
        monte_carlo={"trials": 40_000, "seed": seed},
    ).monte_carlo
    u = exact.std() if shape < 6 else mean * relative  # SciPy's loses a narrow lognormal
    assert run.mean == approx(mean, abs=0.025 * u)
    assert run.u == approx(u, rel=0.035)
    tail = (1 - probability) / 2
    assert exact.cdf(run.symmetric) == approx([tail, 1 - tail], abs=5 * math.sqrt(tail / 40_000))


def test_the_curvilinear_trapezoid_is_a_rectangle_of_uncertain_width():
    given = {"half_width": 1, "distribution": "curvilinear", "inexactness": 0.5}
    result = simulate(lambda x: x, {"x": given})
    end = result.monte_carlo.symmetric[1]
    assert integrate.quad(lambda a: min(1, end / a), 0.5, 1.5)[0] == approx(0.95, abs=0.004)
    assert result.u == approx(math.sqrt(13 / 36))  # JCGM 101, 6.4.3.3
    assert result.rows[0].kurtosis == approx(stats.kurtosis(result.monte_carlo.sample), abs=0.02)


def test_both_intervals_are_those_of_all_the_draws_sorted():
    # JCGM 101, 7.7. So few trials are kept whole, though only their tails are used.
    run = simulate(lambda x: np.exp(x), {"x": {"standard": 0.5}}).monte_carlo
    y, inside = np.sort(run.sample), 95_000
    best = np.argmin(y[inside:] - y[:-inside])
    assert run.symmetric == (y[2499], y[2499 + inside])
    assert run.shortest == (y[best], y[best + inside])
    assert (run.mean, run.u) == approx((y.mean(), y.std(ddof=1)), rel=1e-12)


def test_the_digits_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    def run(threads, seed):
        monkeypatch.setenv("LABTOOLS_THREADS", str(threads))
        inputs = {"a": {"value": 2, "half_width": 1}, "b": {"readings": [1, 2, 4, 3, 2]}}
        return simulate(lambda a, b: a * b, inputs, trials=300_001, seed=seed).monte_carlo

    assert run(1, 5) == run(2, 5) == run(7, 5)
    assert run(2, 5).u != run(2, 6).u


def test_only_the_tails_are_kept_in_memory():
    tracemalloc.start()
    simulate(lambda x: x, {"x": {"standard": 1}}, trials=10**7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.6 * 8 * 10**7


@pytest.mark.parametrize(("shape", "agrees"), [("normal", True), ("rectangular", False)])
def test_the_linear_interval_is_validated(shape, agrees):
    result = simulate(lambda x: x, {"x": {"standard": 2, "distribution": shape}}, trials=10**6)
    assert result.monte_carlo.gum_validated is agrees


def test_invalid_draws_are_counted_and_reported():
    result = simulate(lambda x: np.sqrt(x), {"x": {"value": 0.1, "standard": 0.1}})
    assert result.monte_carlo.invalid / 100_000 == approx(stats.norm.cdf(-1), abs=0.005)
    assert with_code(result, "trials-not-finite")


def test_three_readings_give_an_interval_but_no_variance():
    result = simulate(lambda x: x, {"x": {"readings": [-1, 0, 1]}})
    assert math.isnan(result.monte_carlo.u)
    assert result.monte_carlo.symmetric[1] == approx(stats.t.ppf(0.975, 2) / 3**0.5, rel=0.04)
    assert codes(result)[0] == "no-variance"


def test_readings_taken_together_share_one_t_distribution():
    a, b = np.array([1, 3, 2, 5, 4, 6.0]), np.array([0.5, 3, 1, 5.5, 3, 5])
    result = propagate(
        lambda a, b: a - b,
        {"a": {"readings": list(a)}, "b": {"readings": list(b)}},
        simultaneous=[["a", "b"]],
        monte_carlo={"trials": 400_000},
    )
    exact = stats.t(5, np.mean(a - b), stats.sem(a - b))
    assert (result.u, result.gum.dof) == approx((stats.sem(a - b), 5))
    assert result.monte_carlo.symmetric == approx(exact.interval(0.9545), abs=0.01)


def test_an_adaptive_run_stops_once_it_is_within_tolerance():
    run = simulate(lambda x: x, {"x": {"standard": 2}}, trials=10**7, adaptive=True).monte_carlo
    assert run.stable
    assert run.history[-1][0] == run.trials < 10**6
    assert run.symmetric == approx((-3.92, 3.92), abs=0.1)


def test_an_adaptive_run_that_reaches_its_cap_says_so():
    result = simulate(lambda x: x, {"x": {"standard": 9}}, trials=20_000, adaptive=True)
    assert codes(result)[0] == "monte-carlo-unstable"


def test_a_watcher_can_stop_a_run():
    def watch(task, fraction):
        if fraction:
            raise TimeoutError(task)

    with progress.watching(watch), pytest.raises(TimeoutError, match="Monte Carlo"):
        simulate(lambda x: x, {"x": {"standard": 1}}, trials=10**8)


def test_the_number_of_trials_is_limited(monkeypatch):
    with refused("at most 100,000,000"):
        simulate(lambda x: x, {"x": 1}, trials=10**8 + 1)
    monkeypatch.setenv("LABTOOLS_SERVED", "1")
    with refused("at most 10,000,000"):
        simulate(lambda x: x, {"x": 1}, trials=10**7 + 1)
