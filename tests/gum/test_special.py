"""The special functions that a browser gets, held to SciPy's within 10⁻¹⁰."""

import math

import numpy as np
import pytest
import scipy.special
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from labtools.gum import plain_special, special


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


SCORES = st.floats(-8, 8)
PROBABILITIES = st.floats(-8, 6).map(scipy.special.ndtr)


def agree(name, *arguments, floor=1e-300):
    ours, theirs = (getattr(each, name)(*arguments) for each in (plain_special, scipy.special))
    assert np.shape(ours) == np.shape(theirs)
    np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=floor)


@given(st.floats(-37, 37), PROBABILITIES)
def test_normal(z, p):
    agree("ndtr", z)
    agree("ndtri", p, floor=1e-15)


@given(decades(-0.5, 12), decades(-4, 3), PROBABILITIES)
def test_student(dof, t, p):
    agree("stdtr", dof, np.array([-t, t]))
    agree("stdtrit", dof, p, floor=1e-10)


@given(decades(-0.4, 5.5), decades(-0.4, 5.5), SCORES)
def test_beta_and_f(a, b, z):
    f = math.exp(z * math.sqrt(1 / a + 1 / b))
    x, rest = a * f / (a * f + b), b / (a * f + b)
    agree("betainc", a, b, x)
    # SciPy 1.13's own fdtrc is off by up to 10⁻⁷ here, so its beta function stands for it.
    tail = scipy.special.betaincc(a, b, x) if x < rest else scipy.special.betainc(b, a, rest)
    np.testing.assert_allclose(plain_special.fdtrc(2 * a, 2 * b, f), tail, rtol=1e-10, atol=1e-300)


@given(decades(-2, 5), SCORES, PROBABILITIES)
def test_gamma(shape, z, p):
    agree("gammaincc", shape, shape * math.exp(z * min(1, shape**-0.5)))
    agree("gammaincinv", shape, p)


@pytest.mark.parametrize("name", ["stdtrit", "gammaincinv"])
@pytest.mark.parametrize("parameter", [0.5, 1, 4, 300])
def test_a_block_of_draws_gets_its_quantiles_as_exactly(name, parameter):
    agree(name, parameter, np.random.default_rng(1).random((2, 5000)), floor=1e-10)


def test_the_ends():
    for name in ("ndtr", "ndtri"):
        agree(name, np.array([0, 1, 2, -math.inf, math.inf, math.nan]))
    agree("stdtr", 3, np.array([0, -math.inf, math.inf, math.nan, 1e300]))
    agree("stdtrit", math.inf, 0.975)
    agree("gammaincc", 3, np.array([0, math.inf, 1e300]))
    agree("gammaincinv", 3, np.array([0, 1]))
    for x in (0, 1):
        agree("betainc", 2, 3, x)
    for f in (0, math.inf, 1e300):
        agree("fdtrc", 2, 7, f)


@given(decades(-3, 6), st.floats(1e-9, 1 - 1e-9))
def test_poisson_counts(mean, p):
    count = special.poisson_quantile(p, mean)
    before, at = scipy.stats.poisson.cdf([count - 1, count], mean)
    assert before <= p * (1 + 1e-9) and p <= at * (1 + 1e-9)
