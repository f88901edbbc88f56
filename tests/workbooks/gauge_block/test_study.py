"""Ačko and Šostar's tables and EA-4/02 S4; further digits are from a separate calculation."""

import pytest
from pytest import approx

import labtools
from tests.helpers import linear, refused, study


def test_the_papers_two_budgets():
    manual, automated = (
        linear("gauge-block", n).evaluate().result for n in ("manual", "automated")
    )
    assert (manual.u, automated.u) == approx((44.23313, 31.1225), abs=0.001)
    assert manual.budget.contribution["alpha_difference_per_k"] == approx(-17.4)


def test_at_the_estimates_second_order_agrees_with_monte_carlo():
    result = labtools.example("gauge-block", "manual-at-estimates").evaluate().result
    assert (result.gum.u, result.u) == approx((34.08533, 34.409), abs=0.001)
    assert result.monte_carlo.u == approx(34.409, abs=0.12)


def test_ea_4_02_s4():
    result = linear("gauge-block", "ea-4-02").evaluate().result
    assert (result.value, result.gum.u, result.u) == approx((-74, 32.18, 34.27), abs=0.01)
    assert result.text == "Deviation from nominal = (−74 ± 69) nm, k = 2"


def test_one_rectangle_stated_by_monte_carlo():
    coverage = {"rule": "monte-carlo", "probability": 0.95}
    block = study(
        "gauge-block", nominal_mm=10, coverage=coverage, inputs={"drift_nm": {"half_width": 100}}
    )
    result = block.evaluate().result
    assert (result.U / 100, result.k) == approx((0.95, 0.95 * 3**0.5), rel=0.003)
    assert "interval [−95, 95] nm" in result.text


def test_a_warmer_block_is_corrected_by_its_expansion():
    block = study(
        "gauge-block", nominal_mm=100, inputs={"temperature_difference_k": {"value": 0.03}}
    )
    assert block.evaluate().result.value == approx(-1e8 * 11.5e-6 * 0.03)


def test_the_formula_for_all_lengths():
    fixed = 20**2 + 15.9**2 + 5**2
    a, b = linear("gauge-block", "manual").length_formula()
    assert (a, 100 * b) == approx((2 * fixed**0.5, 2 * (44.23313**2 - fixed) ** 0.5), rel=1e-5)


def test_a_grade_is_a_pair_of_limits():
    block = linear("gauge-block", "manual").replace({"inputs.reference_nm.value": 250}, grade=0)
    conformity = block.evaluate().result.conformity
    assert conformity.decision == "conditional pass"
    assert conformity.probability == approx(0.8709, abs=0.001)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inputs.dirft_nm": {"standard": 7}}, 'dirft_nm.*Did you mean "drift_nm"'),
        ({"inputs.reference_nm.standard": -20}, "reference_nm.standard"),
        ({"nominal_mm": 0}, "nominal_mm"),
        ({"nominal_mm": 1250, "grade": "K"}, "up to 1000 mm"),
    ],
)
def test_refusals(change, message):
    with refused(message):
        linear("gauge-block").replace(change).evaluate()
