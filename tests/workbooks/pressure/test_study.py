"""Simulated runs. The paper has no figures, so these are from a separate calculation."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import codes, refused, study, table, with_code

WIDE = """reference,up 1,down 1,up 2,down 2,up 3,down 3,up 4,down 4,up 5,down 5
0,0.01,0.02,0.01,0.01,0.02,0.02,0.01,0.02,0.01,0.02
600,600.07,600.09,600.06,600.11,600.06,600.1,600.05,600.09,600.06,600.1
1000,1000.09,1000.1,1000.09,1000.1,1000.1,1000.09,1000.1,1000.1,1000.08,1000.1
"""
SETTINGS = {
    "unit": "kPa",
    "resolution": 0.01,
    "reference": {"constant": 0.004, "relative": 5e-5},
    "temperature": {"coefficient": 0.005, "deviation_k": 2},
}


def evaluate(text, **keys):
    return study("pressure", readings=table(text), **(SETTINGS | keys)).evaluate()


def long_layout(shift=0.0):
    """The same run, with the falling series `shift` higher in reference and in reading."""
    lines = ["reference,direction,reading"]
    for reference, *readings in table(WIDE).rows:
        for i, reading in enumerate(readings):
            off = shift if i % 2 and reference else 0
            lines.append(f"{reference + off},{('up', 'down')[i % 2]},{reading + off:.6f}")
    return "\n".join(lines)


@pytest.mark.parametrize("text", [WIDE, long_layout()])
def test_the_papers_procedure(text):
    found = [(r.value, r.gum.u, r.u, r.kurtosis.excess, r.k, r.U) for r in evaluate(text).results]
    expected = [
        (0.015, 0.0071725, 0.0072276, -0.517499, 1.931619, 0.013961),
        (0.079, 0.0194708, 0.0198014, 0.017362, 2.001429, 0.0396311),
        (0.095, 0.0279046, 0.0279302, -0.002264, 1.999774, 0.055854),
    ]
    assert np.array(found) == approx(np.array(expected), abs=2e-6)


def test_a_certificates_correction_and_floor():
    text = "reference,correction,M1,M2,M3,M4,M5,M6\n10,0.004,10.02,10.04,10.01,10.05,10.02,10.03"
    standard = {"relative": 1e-4, "minimum": 0.006}
    result = evaluate(text, reference=standard, temperature={}, zero_error=0.02).result
    found = result.value, result.U, result.details["hysteresis"]
    assert found == approx((0.024333333, 0.02159075, 0.023333333), abs=1e-7)


def test_the_dkd_scheme_for_sequence_b():
    text = "reference,M1,M2,M3\n0,0.03,0,0.01\n25,25.01,25.03,25.01\n200,200.02,200.04,200.04"
    standard = {"constant": 0.002, "relative": 5e-5}
    _, low, high = evaluate(text, reference=standard, temperature={}, procedure="dkd").results
    assert (low.value, low.U, low.details["error_span"]) == approx((-0.005, 0.02470956, 0.02970956))
    assert (high.value, high.U, high.details["hysteresis"]) == approx((0.01, 0.03382307, 0.02))


@pytest.mark.parametrize(
    ("series", "widths"),
    [
        (2, {"hysteresis": 0.04}),
        (4, {"hysteresis": 0.045, "repeatability": 0.02}),
        (6, {"hysteresis": 0.04, "repeatability": 0.02, "reproducibility": 0.06}),
    ],
)
def test_the_dkd_scheme_for_sequences_c_and_a(series, widths):
    rows = [[0] * 7, [10, 10.0, 10.04, 10.01, 10.06, 10.06, 10.09]]
    lines = [["reference", *(f"M{n}" for n in range(1, 7))], *rows]
    text = "\n".join(",".join(map(str, line[: series + 1])) for line in lines)
    budget = evaluate(text, procedure="dkd").results[1].budget
    others = ["reading", "reference", "resolution", "zero", "temperature"]
    assert (budget.u.drop(others) * 12**0.5).to_dict() == approx(widths)


def test_references_that_differ_between_the_directions_are_one_point():
    evaluation = evaluate(long_layout(0.4))
    assert [r.value for r in evaluation.results] == approx([0.015, 0.079, 0.095])
    assert codes(evaluation) == ["references-merged"]


def test_identical_readings_below_zero_without_a_zero_point():
    text = "reference,up 1,down 1\n-80,-80,-80\n-20,-20,-20"
    result = evaluate(text, reference={}, temperature={}).result
    assert (result.value, result.u, result.kurtosis.excess) == approx((0, 0.01 / 12**0.5, -1.2))


def test_a_missing_reading_is_reported():
    evaluation = evaluate(WIDE.replace("600.11", ""))
    assert evaluation.results[1].value == approx((0.79 - 0.11) / 9)
    assert "600 kPa" in with_code(evaluation, "missing-reading")[0]


def test_too_few_readings_fall_back_with_a_warning():
    evaluation = evaluate("reference,up 1,down 1,up 2,down 2\n10,10.01,10.03,10.02,10.04")
    assert (evaluation.result.rule, evaluation.result.kurtosis) == ("student", None)
    assert "kurtosis-unavailable" in codes(evaluation)


def test_a_correction_in_a_unit_of_its_own_that_is_written_once_for_a_point():
    text = "reference,direction,reading,correction (Pa)\n1,up,1.002,10\n1,down,1.004,\n2,up,2,"
    evaluation = evaluate(text)
    assert [result.value for result in evaluation.results] == approx([-0.007, 0])
    assert "at 2 kPa" in with_code(evaluation, "missing-correction")[0]


@pytest.mark.parametrize("references", [(0, 0.1, 1, 10, 1000), (1000, 1001, 1002)])
def test_points_that_lie_close_together_stay_apart(references):
    text = "\n".join(["reference,M1 (up),M2 (down)", *(f"{p},{p},{p}" for p in references)])
    assert tuple(r.details["reference"] for r in evaluate(text).results) == references


def test_the_headers_unit_is_converted():
    results = evaluate(WIDE.replace("reference", "reference (mbar)")).results
    assert (results[1].details["reference"], results[1].value) == approx((60, 0.0079))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reference,direction,reading\n1,up,1\n2,sideways,2", 'row 3.*"sideways" is no direction'),
        ("reference (mm),M1 (mm)\n1,1\n2,2", "mm cannot be converted to kPa"),
        ("reference,M1,up 1\n1,1,1\n2,2,2", "same series"),
    ],
)
def test_refusals(text, message):
    with refused(message):
        evaluate(text)


@pytest.mark.parametrize(
    ("text", "keys", "code"),
    [
        (WIDE, {"reference": {}}, "exact-reference"),
        (WIDE.replace("\n0,", "\n0.01,"), {}, "zero-point-assumed"),
        (WIDE.replace("600.11", "60.011"), {}, "implausible-reading"),
        (WIDE.replace("reference", "reference (mbar)"), {}, "unit-from-other-columns"),
        ("reference,M1\n5,5.01", {}, "single-reading"),
    ],
)
def test_warnings(text, keys, code):
    assert code in codes(evaluate(text, **keys))
    assert code not in codes(evaluate(WIDE))
