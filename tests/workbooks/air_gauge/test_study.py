"""Jakubowicz and Jermak's figures; further digits are from a separate calculation."""

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from labtools.air_gauge import gap_uncertainty
from labtools.workbooks.air_gauge.views import calibration_plans, characteristic, linear_range
from tests.helpers import codes, linear, refused, study, table, with_code

LINE = ("slope", "intercept", "u_slope", "u_intercept", "residual_sd")


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("set-1", (-0.461436765, 166.8376, 0.00153424344, 0.187441605, 0.169740307)),
        ("set-2", (-0.945121795, 168.231641, 0.00723642781, 0.549110899, 0.519210543)),
        ("set-2-as-printed", (-0.918898019, 165.900639, 0.0189889334, 1.44090849, 1.3624477)),
        ("eurachem-a5", (0.241, 0.0087, 0.0050076864, 0.00287669682, 0.0054856456)),
    ],
)
def test_the_lines(name, line):
    details = linear("air-gauge", name).evaluate().details
    assert [details[key] for key in LINE] == approx(line, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "reading", "repeats", "gap", "u"),
    [
        ("set-1", 132.69, 1, 74.0027727, 0.40762233),
        ("set-1", 132.69, 15, 74.0027727, 0.19965487),
        ("set-1", 60, 1, 231.5324833, 0.53270017),
        ("set-2", 130.36, 1, 40.0706462, 0.6249098),
        ("set-2", 130.36, 15, 40.0706462, 0.32990499),
        ("eurachem-a5", 0.0714, 2, 0.26016598, 0.017844611),
    ],
)
def test_a_gap_is_read_back(name, reading, repeats, gap, u):
    measure = [{"reading": reading, "repeats": repeats}]
    evaluation = linear("air-gauge", name).replace(measure=measure).evaluate()
    assert (evaluation.result.value, evaluation.result.u) == approx((gap, u), rel=1e-6)
    line = evaluation.line
    assert gap_uncertainty(gap, line.gaps, line.slope, line.residual_sd, repeats) == approx(u, 1e-6)
    assert ("extrapolation" in codes(evaluation)) == (reading == 60)


def test_the_reference_adds_to_u_and_to_its_degrees_of_freedom():
    changes = {"measure": [{"reading": 100, "repeats": 4}], "reference": {"expanded": 0.17, "k": 2}}
    result = linear("air-gauge", "set-2").replace(changes).evaluate().result
    assert (result.u, result.gum.dof) == approx((0.32842249, 11.487406), rel=1e-6)


@given(st.integers(0, 10**6), st.integers(3, 30), st.integers(1, 10))
def test_any_line_agrees_with_gtc(seed, count, repeats):
    rng = np.random.default_rng(seed)
    gaps = rng.uniform(0, 100, count) + rng.choice([0, 1e4])
    pressures = rng.uniform(0.5, 3) * gaps + rng.normal(5, 0.3, count)
    reading = float(pressures[0] + 1)
    rows = np.column_stack([gaps, pressures]).tolist()
    measure = [{"reading": reading, "repeats": repeats}]
    result = study("air-gauge", readings={"rows": rows}, measure=measure).evaluate().result
    theirs = GTC.type_a.line_fit(list(gaps), list(pressures)).x_from_y([reading] * repeats)
    assert (result.value, result.u, result.gum.dof) == approx((theirs.x, theirs.u, count - 2), 1e-6)


def test_a_misprint_is_named_and_kept():
    evaluation = linear("air-gauge", "set-2-as-printed").evaluate()
    assert evaluation.details["suspects"] == [2]
    assert "120.107" in with_code(evaluation, "suspect-points")[0]
    assert linear("air-gauge", "set-2").evaluate().details["suspects"] == []


def test_lack_of_fit_against_pure_error():
    evaluation = linear("air-gauge", "eurachem-a5").evaluate()
    test, groups = (
        evaluation.calibration.residuals.lack_of_fit,
        evaluation.line.pressures.reshape(5, 3),
    )
    pure = np.sum((groups - groups.mean(axis=1, keepdims=True)) ** 2)
    f = ((13 * 0.0054856456**2 - pure) / 3) / (pure / 10)
    assert (test.f, test.probability) == approx((f, stats.f.sf(f, 3, 10)), rel=1e-5)


def test_the_g_optimal_plan_has_two_over_n_at_the_ends():
    line = linear("air-gauge", "set-1").evaluate().line
    u = gap_uncertainty(
        line.gaps[0], calibration_plans(line, 10)["G-optimal"], line.slope, line.residual_sd
    )
    assert u == approx(0.169740307 / 0.461436765 * (1 + 2 / 10) ** 0.5)


@pytest.mark.parametrize("nozzles", [(1.208, 0.83, 150), (1.81, 0.72, 150)])
def test_the_linear_range_uses_up_the_nonlinearity_allowed(nozzles):
    assert linear_range(nozzles, 1.5).nonlinearity_percent == approx(1.5, abs=0.01)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("gap,pressure\n1,2\n2,4\n3,6", "exact-fit"),
        ("a (kPa),b (µm)\n1,2\n2,4.1\n3,6", "columns-assumed"),
    ],
)
def test_warnings_about_the_table(text, code):
    assert codes(study("air-gauge", readings=table(text)).evaluate()) == [code]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,2\n2,3", "at least 3"),
        ("1,2\n1,3\n1,4", "same gap"),
        ("1,2\n2,2\n3,2", "slope is zero"),
    ],
)
def test_refusals(rows, message):
    with refused(message):
        study("air-gauge", readings=table(f"gap,pressure\n{rows}")).evaluate()


def test_a_symbol_keeps_its_letter_case():
    readings = table("pH,mV\n4,177\n7,1\n10,-176\n12,-295")
    evaluation = study("air-gauge", readings=readings, measure=[{"reading": 50}]).evaluate()
    plot = characteristic(evaluation)
    assert (evaluation.result.name, plot.x_label, plot.y_label) == ("pH at 50", "pH", "mV")
