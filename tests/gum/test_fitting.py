"""The fit against SciPy, ODRPACK and closed forms."""

import numpy as np
import odrpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from labtools.gum.fitting import inverse, solver
from labtools.gum.fitting.fit import Fit, polynomial
from labtools.gum.fitting.residuals import Residuals
from labtools.gum.fitting.shapes import FormulaCurve, Polynomial
from labtools.gum.fitting.solver import (
    ConvergenceError,
    Points,
    RankDeficientError,
    UndefinedCurveError,
)

seeds = st.integers(0, 2**32)
# Each with its true parameters, for x from 1 to 10.
CURVES = {
    "decay": (lambda x, a, b, c: a * np.exp(-b * x) + c, [5, 0.4, 1]),
    "power": (lambda x, a, b: a * x**b, [2, 0.7]),
    "saturation": (lambda x, a, b: a * x / (b + x), [8, 3]),
    "logistic": (lambda x, a, b, c, d: d + (a - d) / (1 + (x / c) ** b), [0.5, 3, 4, 9]),
    "wave": (lambda x, a, b: a * np.sin(b * x) + np.sqrt(x) * np.log(a), [3, 0.25]),
}


def shape_of(function, start):
    named = {f"p{i}": a for i, a in enumerate(start)}
    return FormulaCurve(lambda values: function(values["x"], *map(values.get, named)), named)


def agree(fit, coefficients, covariance, within=1e-3):
    """To a fraction of their own uncertainties."""
    u = np.sqrt(covariance.diagonal())
    assert (fit.coefficients - coefficients) / u == approx(0, abs=within)
    assert (fit.covariance - covariance) / np.outer(u, u) == approx(0, abs=within)


@given(seeds, st.integers(1, 5), st.booleans())
def test_a_polynomial_agrees_with_numpy(seed, degree, is_given):
    rng = np.random.default_rng(seed)
    x, u = np.linspace(-2, 5, 15), rng.uniform(0.1, 1, 15)
    y = np.polyval(rng.normal(size=degree + 1), x) + rng.normal(0, u)
    a, covariance = np.polyfit(x, y, degree, w=1 / u, cov="unscaled" if is_given else True)
    fit = Fit(Polynomial(degree, x), Points(x, y, u, given=is_given))
    agree(fit, a[::-1], covariance[::-1, ::-1], 1e-8)
    g = 3.3 ** np.arange(degree, -1, -1)
    assert (fit(3.3), fit.u(3.3)[0]) == approx((a @ g, np.sqrt(g @ covariance @ g)))


@given(seeds, st.sampled_from(list(CURVES)), st.booleans())
def test_a_formula_agrees_with_scipy(seed, name, is_given):
    (function, true), rng = CURVES[name], np.random.default_rng(seed)
    x, u = np.linspace(1, 10, 20), rng.uniform(0.01, 0.04, 20)
    y = function(x, *true) + rng.normal(0, u)
    start = true * rng.uniform(0.7, 1.3, len(true))
    tight = {"xtol": 1e-13, "ftol": 1e-13}
    theirs = optimize.curve_fit(function, x, y, true, u, absolute_sigma=is_given, **tight)
    agree(Fit(shape_of(function, start), Points(x, y, u, given=is_given)), *theirs)


@given(seeds, st.sampled_from([1, 2, 3, *CURVES]))
def test_uncertain_x_agrees_with_odrpack(seed, kind):
    rng, x = np.random.default_rng(seed), np.linspace(1, 10, 20)
    if kind in CURVES:
        function, true = CURVES[kind]
    else:
        function, true = lambda x, *a: np.polyval(a[::-1], x), [1, 2, 0.3, -0.01][: kind + 1]
    u_x, u_y = rng.uniform(0.01, 0.1, 20), rng.uniform(0.01, 0.05, 20)
    y, x = function(x, *true) + rng.normal(0, u_y), x + rng.normal(0, u_x)
    theirs = odrpack.odr_fit(
        lambda x, a: function(x, *a),
        x,
        y,
        np.array(true, dtype=float),
        weight_x=u_x**-2,
        weight_y=u_y**-2,
        diff_scheme="central",
        sstol=1e-14,
        partol=1e-12,
        maxit=200,
    )
    shape = shape_of(function, true) if kind in CURVES else Polynomial(kind, x)
    fit = Fit(shape, Points(x, y, u_y, u_x, given=True))
    agree(fit, theirs.beta, theirs.cov_beta)
    assert fit.squares == approx(theirs.sum_square, rel=1e-7)


def test_equal_uncertainties_in_x_and_y_give_the_principal_axis():
    x, y = np.array([[0.0, 1, 2, 3, 4, 5], [0.3, 2.9, 3.1, 7.4, 7.2, 11]])
    fit = Fit(Polynomial(1, x), Points(x, y, np.ones(6), np.ones(6), given=True))
    (least, _), axes = np.linalg.eigh(5 * np.cov(x, y))
    assert (fit.coefficients[1], fit.squares) == approx((axes[1, 1] / axes[0, 1], least))


def test_degree_ten_far_from_zero_keeps_its_digits():
    """Normal equations in x itself would leave none."""
    x = 1000 + np.arange(41.0)
    wiggle = 1e-3 * (-1.0) ** np.arange(41)
    y = np.sin((x - 1000) / 9) + wiggle
    theirs = np.polynomial.Chebyshev.fit(x, y, 10)
    assert polynomial(10, x, y)(x) == approx(theirs(x), abs=1e-12)


@pytest.mark.parametrize("start", [[1, 1, 1], [100, 0.01, -50], [0.1, 3, 0]])
def test_a_poor_start_still_finds_the_minimum(start):
    function, true = CURVES["decay"]
    x = np.linspace(1, 10, 20)
    fit = Fit(shape_of(function, start), Points(x, function(x, *true), np.ones(20)))
    assert fit.coefficients == approx(true)
    assert fit.scatter == 0


def test_what_has_no_fit_says_why():
    x = np.linspace(0, 9, 10)
    points = Points(x, 2 * x + np.cos(x), np.ones(10))
    with pytest.raises(RankDeficientError) as twins:
        Fit(shape_of(lambda x, c, a, b: c + a * b * x, [0, 1, 1]), points)
    assert twins.value.names == ["p1", "p2"]
    with pytest.raises(UndefinedCurveError) as undefined:
        Fit(shape_of(lambda x, a: a / (x - 3), [1]), points)
    assert undefined.value.point == 3


def test_the_search_ends_within_its_steps(monkeypatch):
    monkeypatch.setattr(solver, "MAX_WORK", 0)
    x, calls = np.linspace(1, 9, 10), []

    def never_there(x, a):  # its least squares lie at an infinite a
        calls.append(a)
        return x * a**-0.001

    with pytest.raises(ConvergenceError):
        Fit(shape_of(never_there, [1]), Points(x, 0 * x, np.ones(10)))
    assert len(calls) <= solver.MIN_STEPS + 1


def test_the_roots_of_a_parabola():
    x = np.linspace(0, 10, 11)
    fit = polynomial(2, x, (x - 3) ** 2)
    assert inverse.roots_within(fit, 4) == approx([1, 5])
    assert inverse.roots_within(fit, 25) == approx([8])
    assert inverse.roots_within(fit, 64) == []
    assert inverse.nearest_root_outside(fit, 64) == approx(11)
    assert inverse.nearest_root_outside(fit, -1) is None
    assert inverse.InverseCurve(fit, 8.0)(np.array([-9.0, 11, -99])) == approx([7, 9, 3], rel=0.05)


def test_a_pole_is_no_root():
    x = np.array([1.0, 2, 3, 5, 6, 7])
    fit = Fit(shape_of(lambda x, a: a / (x - 4.0001), [1]), Points(x, 2 / (x - 4), np.ones(6)))
    assert inverse.roots_within(fit, 0.1) == []


def test_lack_of_fit_against_weighted_replicates_is_the_textbook_f_test():
    x = np.repeat([1.0, 2, 4, 6, 9], 3)
    y = x + 0.03 * x**2 + np.random.default_rng(1).normal(0, 0.03 * x)
    test = Residuals(Fit(Polynomial(1, x), Points(x, y, x))).lack_of_fit
    whole = np.polyfit(x, y, 1, w=1 / x, full=True)[1][0]
    pure = np.sum(((y - np.repeat(y.reshape(5, 3).mean(axis=1), 3)) / x) ** 2)
    f = (whole - pure) / 3 / (pure / 10)
    assert (test.f, test.probability) == approx((f, stats.f.sf(f, 3, 10)))


def test_the_search_outside_the_range_ends_at_a_pole():
    function, true = CURVES["saturation"]
    x = np.linspace(1, 10, 10)
    fit = Fit(shape_of(function, true), Points(x, function(x, *true), np.ones(10)))
    assert inverse.nearest_root_outside(fit, 7) == approx(21)
    assert inverse.nearest_root_outside(fit, 9) is None  # and not −27
