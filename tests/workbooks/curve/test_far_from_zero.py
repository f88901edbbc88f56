"""A fit's tests, its printed equation and reading back, far from zero and near round numbers."""

import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from labtools.base.numbers import format_for_display
from labtools.workbooks.curve.views.tables import coefficients, the_equation
from tests.documents.certificates import Digital, Printed, issue
from tests.helpers import codes, study


def fitted(x, y, method="curve", **keys):
    rows = np.column_stack([x, y]).tolist()
    return study(method, readings={"header": ["x", "y"], "rows": rows}, **keys)


def f_against_a_cubic(x, y):
    line, cubic = (np.sum((y - np.polynomial.Polynomial.fit(x, y, n)(x)) ** 2) for n in (1, 3))
    return (line - cubic) / 2 / (cubic / (len(x) - 4))


def residual_tests(evaluation):
    residuals = evaluation.calibration.residuals
    lack, trend = residuals.lack_of_fit, residuals.scatter_trend
    figures = lack.f if lack else -1, trend.probability if trend else -1
    return [*figures, int(residuals.is_misfit), *residuals.suspects]


CONSTANTS = st.sampled_from([1, 100, 1000, -1000, 1e5]) | st.floats(-1e4, 1e4)


@pytest.mark.parametrize("method", ["curve", "air-gauge"])
@given(
    seed=st.integers(0, 10**6),
    constant=CONSTANTS,
    places=st.integers(2, 5),
    bend=st.sampled_from([0, 1e-4, 1e-2]),
    repeats=st.integers(1, 3),
)
def test_adding_a_constant_to_y_changes_no_test(method, seed, constant, places, bend, repeats):
    rng, x = np.random.default_rng(seed), np.repeat(np.arange(12.0), repeats)
    y = np.round(0.0137 * x + bend * (x - 5) ** 2 + rng.normal(0, 1e-3, len(x)), places)
    plain, moved = (residual_tests(fitted(x, z, method).evaluate()) for z in (y, y + constant))
    assert moved == approx(plain, rel=1e-3, abs=1e-6)


@given(seed=st.integers(0, 10**6), constant=CONSTANTS)
def test_nor_does_it_change_the_f_of_groups(seed, constant):
    y = np.round(np.random.default_rng(seed).normal(0, 0.01, (4, 3)), 4)
    rows = [[day, float(z + constant)] for day, own in zip("ABCD", y, strict=True) for z in own]
    found = study("scatter", readings={"header": ["day", "y"], "rows": rows}).evaluate()
    assert found.details["f"] == approx(stats.f_oneway(*y).statistic, rel=1e-5)


@pytest.mark.parametrize("centre", [0, 100, 1000, 10_000])
def test_a_parabola_near_a_round_number_does_not_fit_a_line(centre):
    x = np.arange(15.0, 31)
    y = np.round(centre + 0.002 - 5e-4 * (x - 25) ** 2 + 6e-5 * np.sin(7 * x * x), 5)
    found = fitted(x, y).evaluate()
    assert found.calibration.residuals.lack_of_fit.f == approx(f_against_a_cubic(x, y), rel=1e-3)
    assert codes(found)[0] == "lack-of-fit"


@pytest.mark.parametrize("step", [1, 10, 100])
@pytest.mark.parametrize("bend", [0.002, 0.05])
def test_round_nominal_values_are_no_coarse_display(step, bend):
    n = np.arange(11.0)
    x, y = np.round(2 * n + bend * n**2 + 0.002 * np.sin(5 * n * n), 3), step * n
    found = fitted(x, y).evaluate()
    assert found.calibration.residuals.lack_of_fit.f == approx(f_against_a_cubic(x, y), rel=0.5)
    assert codes(found)[0] == "lack-of-fit"


def test_nor_do_they_hide_a_scatter_that_grows():
    y = np.repeat(np.arange(10.0, 110, 10), 8)
    x = y * (1 + np.random.default_rng(2).normal(0, 1e-6, len(y)) * y)
    assert codes(fitted(x, y).evaluate())[0] == "uneven-scatter"


def test_a_displays_steps_are_no_pattern():
    """Straight lines, rounded to a step that dwarfs their noise."""
    rng, warned, plain = np.random.default_rng(3), 0, 0
    for _ in range(300):
        x = np.arange(float(rng.integers(5, 25)))
        y = np.round(rng.uniform(0, 1) + (1 + rng.uniform(-1.5, 1.5) / len(x)) * x)
        warned += fitted(x, y).evaluate().calibration.residuals.is_misfit
        if np.ptp(y - x) and len(x) > 5:
            plain += stats.f.sf(f_against_a_cubic(x, y), 2, len(x) - 4) < 0.01
    assert warned < plain / 4


def narrow(start, noise=2e-4):
    t = np.linspace(0, 100, 21)
    y = 1 + 0.02 * t + 3e-5 * t**2 + 2e-7 * t**3 + np.random.default_rng(1).normal(0, noise, 21)
    return start + t, t, np.round(y, 9)


def as_typed(equation, x):
    """As a spreadsheet computes it."""
    return eval(equation.partition("=")[2].replace("^", "**"), {"x": x})


@pytest.mark.parametrize("start", [0, 1e3, 1e5, 1e7, -1e7, 1e12])
@pytest.mark.parametrize("method", ["curve", "air-gauge"])
def test_a_certified_cubic_is_the_curve_when_evaluated_as_printed(start, method):
    x, t, y = narrow(start)
    made = issue(fitted(x, y, method, degree=3))
    (listing,) = (each for each in made.certified.listings if each.equation)
    error = as_typed(listing.equation[0], x) - np.polynomial.Polynomial.fit(t, y, 3)(t)
    assert np.all(abs(error) <= 0.1 * made.evaluation.calibration.fit.u(x))
    on_paper = Printed(made).pieces
    for number in re.findall(r"\d[\d.]*(?:e-?\d+)?", listing.equation[0]):
        assert format_for_display(number) in on_paper

    origin = re.search(r"\(x ([-+] \S+)\)", listing.equation[0])
    shift = Fraction(origin[1].replace(" ", "")) if origin else 0
    table = [
        Fraction(row[f"a{j}"]["value"]) for j, row in enumerate(Digital(made).rows("The curve"))
    ]
    from_table = sum(a * (Fraction(x[3]) + shift) ** j for j, a in enumerate(table))
    assert float(from_table) == approx(as_typed(listing.equation[0], x[3]), abs=1e-6)
    assert ("powers of" in listing.note) == bool(origin) == (abs(start) > 1e5)


def test_the_json_keeps_the_studys_own_origin_and_the_page_says_which_it_prints():
    x, _, y = narrow(1e7)
    found = fitted(x, y, degree=3).evaluate()
    assert found.details["coefficients"][0]["value"] < -1e13
    assert "powers of (x - 10000050)" in coefficients(found).note


def test_a_curve_through_zero_keeps_its_factor():
    x, t, y = narrow(1e7)
    found = fitted(x, y, degree=4, through_zero=True).evaluate()
    assert the_equation(found).startswith("y = x*(")
    expected = x * np.polynomial.Polynomial.fit(t, y / x, 3, w=x)(t)
    assert as_typed(the_equation(found), x) == approx(expected, abs=1e-5)


def test_a_formula_that_needs_more_digits_than_there_are_says_so():
    x, t, _ = narrow(1e9)
    y = (t + 1 / 3) / 30 + np.random.default_rng(1).normal(0, 2e-8, 21)
    made = issue(fitted(x, y, formula="b*(x - a)", parameters={"a": 1e9 + 0.1, "b": 0.03}))
    error = as_typed(
        the_equation(made.evaluation).partition(" (this")[0], x
    ) - made.evaluation.calibration.fit(x)
    assert abs(error).max() > 0.1 * made.evaluation.calibration.fit.u(x).min()
    assert "does not reproduce" in coefficients(made.evaluation).note
    assert "does not reproduce" in Printed(made).text
    assert "equation-needs-digits" in codes(made.warnings())


@pytest.mark.parametrize("start", [1e7, 1e12, -1e12])
@pytest.mark.parametrize("method", ["curve", "air-gauge"])
@pytest.mark.parametrize("reading", [1.7, 2, 3.3, 3.6])
def test_reading_back_is_the_same_far_from_zero(start, method, reading):
    x, t, y = narrow(start, noise=2e-3)
    keys = {"degree": 2, "measure": [{"reading": reading}], "monte_carlo": {"trials": 20_000}}
    far, near = (fitted(z, y, method, **keys).evaluate() for z in (x, t))
    root = max((np.polynomial.Polynomial.fit(t, y, 2) - reading).roots())
    assert far.result.value - start == approx(root, abs=2e-4)
    assert (far.result.u, far.result.monte_carlo.u) == approx(
        (near.result.u, near.result.monte_carlo.u), rel=1e-3
    )
    assert far.warnings == near.warnings


def test_a_formula_is_read_back_far_from_zero_too():
    x, t, y = narrow(1e12)
    keys = {"formula": "a + b*(x - 1e12)", "parameters": {"a": 1, "b": 0.02}}
    found = fitted(x, y, measure=[{"reading": 2}], **keys).evaluate()
    slope, intercept = np.polyfit(t, y, 1)
    assert found.result.value - 1e12 == approx((2 - intercept) / slope, abs=1e-3)


def test_a_certificate_keeps_every_digit_of_such_an_x():
    x, _, y = narrow(1e12)
    made = issue(fitted(x, y, degree=3, predict=[{"x": 1e12 + 47}], view={"table_step": 5}))
    results, _, along = Printed(made).tables
    assert (results[0]["Given value"], along[1]["x"]) == ("1000000000047", "1000000000005")
    assert "1000000000047" in made.evaluation.result.name


def test_a_certificate_tells_the_ends_of_a_narrow_range_apart():
    _, t, y = narrow(0)
    x = np.round(1000.00000001 + 1e-9 * t, 9)
    assert "from 1000.00000001 to 1000.00000011." in issue(fitted(x, y)).method
