import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from labtools.formula import parser
from labtools.formula import tree as formula
from labtools.tables.table import Table
from labtools.workbooks.curve import carrying, equation
from labtools.workbooks.curve.formulas import STANDARD_FORMULAS, kind_of
from labtools.workbooks.curve.views import tables
from labtools.workbooks.curve.views.correction_table import corrections, corrections_of
from tests.helpers import codes, linear, refused, study, with_code

X = np.repeat(np.linspace(2, 20, 7), 2)
NOISE = np.random.default_rng(7).normal(size=len(X))
BENT = 1 + 2 * X + 0.05 * X**2 + 0.05 * NOISE


def curve(x=X, y=BENT, more=None, header=("x", "y"), **keys):
    more = more or {}
    columns = np.broadcast_arrays(x, y, *more.values())
    rows = tuple(map(tuple, np.column_stack(columns).tolist()))
    return study("curve", readings=Table((*header, *more), rows), **keys).evaluate()


def by_hand(y, sigmas, reading, is_given=False):
    """A parabola's root, the curve's u and its slope there, and s."""
    a, covariance = np.polyfit(X, y, 2, w=1 / sigmas, cov="unscaled" if is_given else True)
    x = max(np.roots(a - [0, 0, reading]))
    g, s = x ** np.array([2, 1, 0]), np.sqrt(np.sum(((y - np.polyval(a, X)) / sigmas) ** 2) / 11)
    return x, np.sqrt(g @ covariance @ g), 2 * a[0] * x + a[1], s


@pytest.mark.parametrize(("weights", "power"), [("equal", 0), ("1/x", 0.5), ("1/x^2", 1)])
def test_a_reading_has_the_scatter_that_the_weights_give_at_its_x(weights, power):
    x, u_curve, slope, s = by_hand(BENT, X**power, 30)
    found = curve(degree=2, weights=weights, measure=[{"reading": 30, "repeats": 4}])
    expected = x, np.hypot(u_curve, s * x**power / 2) / slope, 11, s
    result = found.result
    assert (result.value, result.u, result.gum.dof, found.details["residual_sd"]) == approx(
        expected
    )
    assert found.details["chi_squared"] is None


def test_given_uncertainties_are_interpolated_and_a_readings_own_is_not_divided():
    u = 0.02 + 0.004 * X
    x, u_curve, slope, s = by_hand(BENT, u, 30, is_given=True)
    asked = [{"reading": 30, "repeats": 4}, {"reading": 30, "repeats": 4, "standard": 0.3}]
    found = curve(more={"u(y)": u}, degree=2, measure=asked)
    expected = [np.hypot(u_curve, own) / slope for own in ((0.02 + 0.004 * x) / 2, 0.3)]
    assert [result.u for result in found.results] == approx(expected)
    assert found.results[0].gum.dof == np.inf
    assert (found.details["residual_sd"], found.details["chi_squared"]) == (None, approx(11 * s**2))


def test_the_reference_moves_x_both_ways_and_does_not_average_out():
    x, u_curve, slope, s = by_hand(BENT, np.ones(14), 30)
    keys = {"predict": [{"x": x + 0.5, "standard": 0.02}], "measure": [{"reading": 30}]}
    predicted, read = curve(degree=2, reference={"value": 0.5, "standard": 0.1}, **keys).results
    assert (read.value, read.u) == approx((x + 0.5, np.hypot(np.hypot(u_curve, s) / slope, 0.1)))
    assert (predicted.value, predicted.u) == approx(
        (30, np.hypot(u_curve, slope * np.hypot(0.1, 0.02)))
    )


def test_through_zero_at_an_origin_has_the_closed_form():
    (a1,) = curve(through_zero=True, origin=-1).details["coefficients"]
    slope = (X + 1) @ BENT / np.sum((X + 1) ** 2)
    u = np.sqrt(np.sum((BENT - slope * (X + 1)) ** 2) / 13 / np.sum((X + 1) ** 2))
    assert a1 == {"name": "a1", "value": approx(slope), "u": approx(u)}


@given(st.floats(-1e5, 1e5), st.integers(-9, 9), st.sampled_from([1, -1]), st.integers(1, 6))
def test_shifting_or_rescaling_x_changes_no_prediction(shift, power, sign, degree):
    def predicted(shift, scale):
        more = {"u(x)": 0.01 * abs(scale), "u(y)": 0.05} if degree % 2 else {}
        asked = [{"x": (7.7 + shift) * scale, "standard": 0.01 * abs(scale)}]
        result = curve((X + shift) * scale, more=more, degree=degree, predict=asked).result
        return result.value, result.u

    assert predicted(shift, sign * 10.0**power) == approx(predicted(0, 1), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weights", "sigma", "u_x"),
    [
        ("equal", lambda x: 0.1 + 0 * x, 0),
        ("1/x", lambda x: 0.04 * x**0.5, 0),
        ("1/x^2", lambda x: 0.02 * x, 0),
        ("given", lambda x: 0.05 + 0.01 * x, 0),
        ("given", lambda x: 0.05 + 0.01 * x, 0.1),
    ],
)
def test_simulated_intervals_hold_the_true_x_and_sound_data_is_seldom_warned_of(
    weights, sigma, u_x
):
    rng, held, warned, runs = np.random.default_rng(11), 0, 0, 1000
    for _ in range(runs):
        true = rng.uniform(3, 19)
        y, reading = (1 + 2 * x + 0.05 * x**2 + rng.normal(0, sigma(x)) for x in (X, true))
        more = {"u(y)": sigma(X)} | ({"u(x)": u_x} if u_x else {}) if weights == "given" else {}
        keys = {"measure": [{"reading": reading}], "coverage": {"probability": 0.95}}
        x = X + rng.normal(0, u_x, len(X))
        result = curve(x, y, more, degree=2, weights=weights, **keys).result
        held, warned = held + (abs(result.value - true) <= result.U), warned + bool(result.warnings)
    assert held / runs == approx(0.95, abs=0.021)  # three standard deviations
    assert warned / runs < (0.071 if weights == "given" else 0.035)


def test_monte_carlo_goes_through_the_curve_and_gives_students_interval():
    result = curve(degree=2, measure=[{"reading": 30}], monte_carlo={"trials": 200_000}).result
    x, u_curve, slope, s = by_hand(BENT, np.ones(14), 30)
    half = stats.t.ppf(0.97725, 11) * np.hypot(u_curve, s) / slope
    assert result.monte_carlo.symmetric == approx((x - half, x + half), abs=0.02 * half)


def test_a_misfit_offers_the_degree_or_the_weights_that_correct_it():
    (bent,) = curve().messages
    assert bent.code == "lack-of-fit" and bent.fix.changes == {"degree": 2}
    (optimistic,) = curve(more={"u(y)": 0.005}, degree=2).messages
    assert optimistic.code == "lack-of-fit"
    assert f"stay below {stats.chi2.ppf(0.95, 11):.3g}" in optimistic
    unweighted = linear("curve", "concentration").replace(weights=None).evaluate()
    (funnel,) = with_code(unweighted, "uneven-scatter")
    assert funnel.fix.changes == {"weights": "1/x^2"}


def test_a_suspect_is_named_and_stays_in_the_fit():
    wild = BENT + 2 * (np.arange(14) == 5)
    found = curve(y=wild, degree=2)
    assert found.details["suspects"] == [6] and with_code(found, "suspect-points")[0].fix.rows == (
        6,
    )
    assert found.details["residual_sd"] == approx(by_hand(wild, np.ones(14), 30)[3])


def test_outside_the_range_is_warned_of_but_an_end_points_own_reading_is_not():
    keys = {
        "predict": [{"x": 21}],
        "measure": [{"reading": y} for y in (70, *BENT[[0, 1, -2, -1]])],
    }
    results = curve(degree=2, **keys).results
    assert ["extrapolation" in codes(r) for r in results] == [1, 1, 0, 0, 0, 0]
    assert results[1].value == approx(by_hand(BENT, np.ones(14), 70)[0])


def test_a_poorly_known_slope_is_warned_of():
    assert "uncertain-slope" in codes(curve(y=0.1 * X + NOISE, measure=[{"reading": 1}]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"x": X[:3], "y": BENT[:3], "degree": 2}, r"too few points \(3\).*at least 4"),
        ({"degree": 7}, r"too few different values of x \(7\) for 8"),
        ({"degree": 11}, "degree: .*10 or less"),
        ({"x": X - 2, "weights": "1/x"}, "row 1.*needs an x above 0"),
        ({"weights": "given"}, r'no column "u\(y\)"'),
        ({"more": {"u(x)": 0.1}}, "but not those of y"),
        ({"more": {"u(y)": 0}}, "row 1.*cannot be an uncertainty"),
        ({"more": {"U(y)": 0.1}}, "expanded uncertainty, but has no k"),
        ({"y": (X - 9) ** 2, "degree": 2, "measure": [{"reading": 4}]}, "both 7 and 11"),
        (
            {"degree": 2, "measure": [{"reading": -99}]},
            "measure 1, reading: .*never reaches -?−?99",
        ),
        ({"y": 5, "measure": [{"reading": 5}]}, "does not change with x"),
        ({"weights": "1/x", "measure": [{"reading": -9}]}, "says nothing of the scatter"),
        ({"predict": [{"x": 3, "lower": 2, "upper": 1}]}, "predict 1, lower"),
        ({"formula": "a*x", "degree": 2}, "takes the place of degree"),
        ({"parameters": {"a": 1}}, "no formula for them"),
        ({"formula": "a*x + b", "parameters": {"a": 1}}, '"b" in the formula: no starting value'),
        ({"formula": "a*x", "parameters": {"a": 1, "b": 1}}, "parameters.b: .*does not use it"),
        ({"formula": "a*t", "parameters": {"a": 1}}, "it has no x"),
        ({"formula": "a*(x", "parameters": {"a": 1}}, "^formula: "),
        ({"formula": "a*ln(x - 3)", "parameters": {"a": 1}}, r"at x = 2 \(.*row 1\)"),
        ({"formula": "a*x + b*x", "parameters": {"a": 1, "b": 1}}, "cannot tell a and b apart"),
        ({"formula": "x", "parameters": dict.fromkeys("abcdefghijklm", 1)}, "more than 12"),
        ({"y": 0, "formula": "x/a^0.001", "parameters": {"a": 1}}, "did not converge"),
    ],
)
def test_refusals(keys, message):
    with refused(message):
        curve(**keys)


def thermistor(t):
    def miss(log, kelvin):
        return 1.13e-3 + 2.34e-4 * log + 8.8e-8 * log**3 - 1 / kelvin

    return np.exp([optimize.brentq(miss, 0, 20, (each + 273.15,), xtol=1e-14) for each in t])


T = np.linspace(-40, 120, 9)
PLATINUM = {"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}
WARM = 100 * (1 + 3.9083e-3 * T - 5.775e-7 * T**2)
THERMISTOR = {"A": 1.13e-3, "B": 2.34e-4, "C": 8.8e-8}


@pytest.mark.parametrize(
    ("kind", "x", "y", "true"),
    [
        ("callendar-van-dusen", T[2:], WARM[2:], PLATINUM),
        (
            "callendar-van-dusen",
            T,
            WARM - 4.183e-10 * (T - 100) * T**3 * (T < 0),
            PLATINUM | {"C": -4.183e-12},
        ),
        ("steinhart-hart", T, thermistor(T), THERMISTOR),
        ("steinhart-hart", thermistor(T), T, THERMISTOR),
        ("exponential", T, -3 * np.exp(-0.02 * T), {"a": -3, "b": -0.02}),
        ("exponential", T + 5040, 3 * np.exp(0.1 * (T + 40)), {"a": 3, "b": 0.1}),
        ("exponential-offset", T, 7 - 3 * np.exp(-0.02 * T), {"a": -3, "b": -0.02, "c": 7}),
        ("power", T[2:], 4 * T[2:] ** 0.5, {"a": 4, "b": 0.5}),
        ("power", T[3:], 4e5 * T[3:] ** -1.7, {"a": 4e5, "b": -1.7}),
    ],
)
def test_a_standard_formula_starts_from_the_data_and_finds_the_true_parameters(kind, x, y, true):
    text, start = STANDARD_FORMULAS[kind].start(curve(x, y).calibration.observed)
    found = curve(x, y, formula=text, parameters=start).details["coefficients"]
    assert {each["name"]: each["value"] for each in found} == approx(true, rel=1e-6, abs=0)
    assert kind_of(text) == kind


def test_a_standard_formula_refuses_points_that_cannot_be_its_own():
    observed = curve(T, WARM, header=("T (°F)", "R (Ω)")).calibration.observed
    for kind, message in (("callendar-van-dusen", "°C"), ("steinhart-hart", "°C"), ("power", "0")):
        with refused(message):
            STANDARD_FORMULAS[kind].start(observed)


@pytest.mark.parametrize(
    "make",
    [
        lambda: curve(X + 300, degree=4),
        lambda: curve(degree=3, through_zero=True, origin=-2.5),
        lambda: linear("curve", "pt100").evaluate(),
    ],
)
def test_the_printed_equation_reproduces_the_curve_to_a_tenth_of_its_u(make):
    found = make()
    fit, x = found.calibration.fit, found.band.x
    typed = formula.compute(parser.parse(equation.in_numbers(fit, found.study.formula)), {"x": x})
    assert 1e-4 < max(abs(typed - fit(x)) / fit.u(x)) <= 0.1


@pytest.mark.parametrize(
    ("by", "asked", "key"), [("x", "predict", "x"), ("reading", "measure", "reading")]
)
def test_each_row_of_corrections_is_what_a_result_there_would_be(by, asked, key):
    keys = {"degree": 2, "weights": "1/x", "reference": {"value": 0.3, "standard": 0.01, "dof": 5}}
    rows = corrections(curve(view={"table_by": by, "table_step": 5}, **keys)).rows
    steps = [row[0].number for row in rows]
    assert steps == list(range(*((5, 21, 5) if by == "x" else (10, 61, 5))))
    results = curve(**keys, **{asked: [{key: step} for step in steps]}).results
    for row, result in zip(rows, results, strict=True):
        assert [cell.number for cell in row[1:]] == approx([result.value, result.u, result.U])


def test_an_indication_gets_its_correction_and_a_step_too_fine_is_widened():
    found = curve(y=1.01 * X + 0.002 * NOISE, header=("reference (bar)", "reading (bar)"))
    table = corrections(found)
    assert table.header[2] == "Correction to the reading (bar)"
    assert [cell.number for cell in table.rows[4][:3]] == approx([10, 10.1, -0.1], abs=0.002)
    fine = corrections(found.study.replace({"view.table_step": 1e-9}).evaluate())
    assert len(fine.rows) <= 201 and "widened" in fine.note


@pytest.mark.parametrize("name", ["load-cell", "gum-h3", "pt100", "concentration"])
def test_the_own_model_gets_a_result_or_the_coefficients_without_loss(name):
    example = linear("curve", name).replace(reference={"value": 0.01, "standard": 0.002})
    found = example.evaluate()
    carried = carrying.result_as_input(found).evaluate()
    ours, theirs = ((r.value, r.u, r.U, r.unit) for r in (found.result, carried.result))
    assert theirs == approx(ours) and not carried.warnings

    found = example.replace(predict=[{"x": 25, "standard": 0.001}]).evaluate()
    carried = carrying.coefficients_as_inputs(found).evaluate()
    ours, theirs = ((r.value, r.u, r.U) for r in (found.result, carried.result))
    assert theirs == approx(ours) and not carried.warnings


def test_coefficients_that_would_lose_their_uncertainty_are_not_carried():
    with refused("Set the origin"):
        carrying.coefficients_as_inputs(curve(X + 1000, degree=4))


@pytest.mark.parametrize(("name", "line", "cubic"), [("set-1", 0.17, 0.06), ("set-2", 0.52, 0.12)])
def test_the_air_gauge_reads_back_through_a_cubic_and_keeps_its_lines_details(name, line, cubic):
    example = linear("air-gauge", name)
    found = example.replace(degree=3, measure=[{"reading": 110, "upper": 200}]).evaluate()
    scatters = found.details["residual_sd"], found.details["curve"]["residual_sd"]
    assert scatters == approx((line, cubic), abs=0.005)
    gaps, pressures = np.array(example.readings.rows).T
    assert np.polyval(np.polyfit(gaps, pressures, 3), found.result.value) == approx(110)
    assert found.result.conformity.decision == "pass"
    (misfit,) = with_code(example.evaluate(), "lack-of-fit")
    assert not with_code(example.replace(misfit.fix.changes).evaluate(), "lack-of-fit")


def test_the_table_of_corrections_has_the_references_components():
    reference = {"standard": 0.3, "components": [{"standard": 0.4, "dof": 4}]}
    evaluation = curve(y=X + 1e-6 * NOISE, reference=reference)
    for step in corrections_of(evaluation).rows:
        assert (step.u, step.dof) == approx((0.5, 4 * (0.5 / 0.4) ** 4), rel=1e-5)


def test_per_cent_beside_a_y_in_ppm_is_a_share_of_y():
    def u(unit):
        keys = {"header": ("x", f"y ({unit})"), "predict": [{"x": 4}]}
        return curve(y=1 + X, more={"u(y) (%)": 1}, **keys).result.u

    covariance = np.polyfit(X, 1 + X, 1, w=100 / (1 + X), cov="unscaled")[1]
    assert [u("ppm"), u("mg/l")] == approx([np.sqrt([4, 1] @ covariance @ [4, 1])] * 2)


@pytest.mark.parametrize(
    ("offset", "x", "is_outside"), [(3, 2.5, True), (3, 22, False), (0.01, 2, False)]
)
def test_an_extrapolation_is_judged_where_the_reference_puts_x(offset, x, is_outside):
    reference = {"value": offset, "standard": 0.01}
    found = curve(degree=2, reference=reference, predict=[{"x": x}])
    assert ("extrapolation" in codes(found)) == is_outside


def test_a_tab_and_the_warnings_agree_on_whether_a_curve_fits():
    y = np.array([10.0, 20.3, 30.3, 40.6, 50.5, 60.5, 70.2, 80.1])  # p = 0.016 for a cubic's terms
    evaluation = curve(np.arange(1, 9), y)
    assert "No lack of fit shows" in tables.goodness(evaluation).note
    assert tables.degrees(evaluation).rows[0][-1] == "yes" and not evaluation.warnings
