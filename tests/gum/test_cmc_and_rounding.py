"""What a laboratory may state: never less than its CMC, to its digits, and rounded up."""

import math
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from labtools.base.numbers import Rounding, round_result
from labtools.documents.live_budget import with_formulas
from labtools.views.outline import outline_of, remarks_on
from tests.documents.certificates import Digital, Printed, issue
from tests.helpers import EXAMPLES, codes, linear, model, refused, study, with_text


def length(u, value=12.34, output=(), **coverage):
    inputs = {"x": {"value": value, "unit": "µm", "standard": u}}
    return model("x", inputs, "µm", **dict(output), coverage={"rule": "fixed"} | coverage)


@pytest.mark.parametrize(
    ("u", "coverage", "stated"),
    [
        (0.408, {}, "(12.34 ± 0.82)"),
        (0.4055, {"round_up": True}, "(12.34 ± 0.82)"),
        (0.405, {"round_up": True}, "(12.34 ± 0.81)"),
        (0.408, {"digits": 1}, "(12.3 ± 0.8)"),
        (0.408, {"digits": 1, "round_up": True}, "(12.3 ± 0.9)"),
        (0.07, {"digits": 1}, "(12.3 ± 0.2)"),  # 0.1 would lose over 5 % of 0.14
        (0.455, {"digits": 1, "round_up": True}, "(12 ± 1)"),
        (0.4955, {"round_up": True}, "(12.3 ± 1.0)"),
        (0.1, {"cmc": 0.813}, "(12.34 ± 0.82)"),
        (0.407, {"cmc": 0.812}, "(12.34 ± 0.82)"),  # U = 0.814 is larger, but 0.81 is not
        (0.407, {"cmc": 0.5}, "(12.34 ± 0.81)"),
    ],
)
def test_the_sentence_the_json_and_both_certificates_round_alike(u, coverage, stated):
    found = length(u, **coverage)
    value, expanded = stated.strip("()").split(" ± ")
    assert stated in found.result.text
    assert found.result.to_json()["rounded"] == {"value": value, "U": expanded}
    assert approx(max(2 * u, coverage.get("cmc", 0))) == found.result.U
    made = issue(found.study)
    (line,), (row,) = Printed(made).tables[0], Digital(made).rows()
    assert (line["Value (µm)"], line["U (µm)"]) == (value, expanded)
    assert (row["y"]["value"], row["y"]["valueExpandedMU"]) == (value, expanded)


@given(st.floats(1e-9, 1e9), st.sampled_from([1, 2]), st.sampled_from([0.95, 0.99, 1]))
def test_a_rounded_u_has_its_digits_and_is_the_least_that_is_allowed(expanded, digits, least):
    stated = Decimal(round_result(0, expanded, Rounding(digits, least))[1])
    assert len(stated.normalize().as_tuple().digits) <= digits
    assert (
        least * expanded * (1 - 1e-8)
        <= stated
        < expanded + 10.0 ** (stated.adjusted() - digits + 1)
    )


def test_the_decision_uses_the_cmc_and_the_budget_stays():
    plain, found = (length(0.1, output={"upper": 13}, **more) for more in ({}, {"cmc": "1000 nm"}))
    result = found.result
    assert (plain.result.decision, result.decision) == ("pass", "conditional pass")
    assert (result.u, result.U, result.gum.u) == approx((0.5, 1, 0.1))
    assert result.conformity.probability == approx(stats.norm.cdf(13, 12.34, 0.5))
    assert result.details == {"cmc_applied": True} and not plain.result.details
    footer = with_formulas(result.budget_table(), result).footer
    assert [row[-2].number for row in footer] == approx([0.1, 0.2, 1])
    assert not hasattr(footer[-1][-2], "formula")
    assert codes(remarks_on(found)) == ["cmc-applied"]
    assert "(CMC)" in Printed(issue(found.study)).text


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Q[300 nm, 4 %]", 0.5),
        ("Q[0,3; 4 %]", 0.5),
        ("Q(0.3,0.4)", 0.5),
        ("±Q[0.1 + 2 %, 0.4 µm]", 0.5),
        ("0.3 + 4 %", 0.7),
    ],
)
def test_a_root_sum_of_squares_in_any_text(text, right):
    assert approx(right) == length(0.01, -10, cmc=text).result.U
    assert length(text, -10).result.u == approx(right)


@pytest.mark.parametrize(
    ("coverage", "message"),
    [
        ({"k": 3}, "coverage.k: a CMC is for .* 95 %"),
        ({"rule": "student", "probability": 0.99}, "coverage.probability: a CMC"),
        ({"cmc": "3 kg"}, "coverage.cmc: .*cannot be converted to the result's unit"),
        ({"cmc": "2 digits"}, "coverage.cmc: .*no range or digit"),
        ({"cmc": "Q[20,50]"}, "only one part"),
        ({"cmc": -1}, "coverage.cmc"),
        ({"digits": 3}, "coverage.digits"),
    ],
)
def test_refusals(coverage, message):
    with refused(message):
        length(0.1, **{"cmc": 1} | coverage)


@pytest.mark.parametrize("u", [0.1, 0])
def test_a_monte_carlo_interval_becomes_the_value_and_the_cmc(u):
    result = length(u, 12, {"upper": 13}, rule="monte-carlo", cmc=1).result
    assert "[11.0, 13.0]" in result.text
    assert (result.U, result.u, result.conformity.probability) == approx((1, 0.5, 0.977), rel=0.01)


def test_a_share_is_of_a_blocks_length_and_of_a_pressure():
    keys = {"coverage": {"rule": "fixed", "cmc": "Q[50 nm, 0.5 ppm]"}}
    block = study("gauge-block", nominal_mm=60, inputs={"reference_nm": {"standard": 15}}, **keys)
    assert approx(math.hypot(50, 30)) == block.evaluate().result.U
    run = "reference,up,down\n0,0,0\n5,5.001,5.001\n10,10.001,10.001"
    found = with_text(
        "pressure", run, unit="bar", coverage={"rule": "fixed", "cmc": "1 % + 2 mbar"}
    )
    assert [result.U for result in found.evaluate().results] == approx([0.002, 0.052, 0.102])


def test_a_cmc_reaches_every_pair_of_a_batch():
    batch = linear("heat-meter", "batch")
    before = [pair["decision"] for pair in batch.evaluate().details["pairs"]]
    # The MPE is at most 0.74 K, so with this guard band nothing can pass.
    after = [
        p["decision"] for p in batch.replace({"coverage.cmc": "1 K"}).evaluate().details["pairs"]
    ]
    assert "pass" in before and "pass" not in after


def test_a_curves_table_of_corrections_has_the_cmc():
    table = "x (kg),y (kg)\n0,0.01\n10,10.02\n20,19.99\n30,30.01\n40,40.03"
    made = issue(with_text("curve", table, coverage={"cmc": "813 g", "digits": 1}))
    assert {row["U (kg)"] for row in Printed(made).tables[-1]} == {"0.9"}


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_every_method_states_its_cmc_in_its_tables_and_on_its_certificate(method, name):
    plain = linear(method, name)
    if plain.rule == "monte-carlo" or name in ("set", "batch", "every-kind"):
        plain = linear(method)
    results = plain.evaluate().results
    if len({result.unit for result in results}) != 1:
        plain = linear(method)
        results = plain.evaluate().results
    decade = math.ceil(math.log10(max(result.U for result in results) or 1))
    keys = {"cmc": 3.1 * 10**decade, "digits": 1, "probability": 0.95, "k": 2}
    found = plain.replace({f"coverage.{key}": item for key, item in keys.items()}).evaluate()
    right = f"{Decimal(4).scaleb(decade):f}"
    assert {result.to_json()["rounded"]["U"] for result in found.results} == {right}
    assert outline_of(found.study).budget(found).footer[-1][-2].text == right
    stated = [each for each in issue(found.study).certified.stated if each.is_the_cmc]
    assert stated and {each.expanded_text() for each in stated} == {right}
