"""Signals, classes, pointers, heads and runs without directions. Every figure is by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labtools.views.outline import remarks_on
from tests.helpers import codes, linear, refused, study, table, with_code

LOOP = {"unit": "mA", "low": 4, "high": 20}
CURRENTS = "reference (bar),up (mA),down (mA)\n0,4.002,4.004\n5,12.01,12.014\n10,20.016,20.016"


def evaluate(text, **keys):
    usual = {"unit": "bar", "reference": {"constant": 0.002}, "procedure": "dkd"}
    return study("pressure", readings=table(text), **usual | keys).evaluate()


def figures(evaluation):
    return [x for result in evaluation.results for x in (result.value, result.U)]


@given(
    output=st.sampled_from([("mA", 4, 20), ("V", 0.5, 4.5), ("mV/V", 0, 2), ("mA", 20, 4)]),
    ends=st.sampled_from([(0, 10), (-1, 3), (800, 1200)]),
    procedure=st.sampled_from(["paper", "dkd"]),
    seed=st.integers(0, 1000),
)
def test_a_transmitter_has_the_result_of_its_readings_converted_by_hand(
    output, ends, procedure, seed
):
    (unit, low, high), references = output, np.linspace(*ends, 5)
    per_bar = (high - low) / (ends[1] - ends[0])
    noise = np.random.default_rng(seed).normal(0, 0.004, (5, 6))
    signals = (np.linspace(low, high, 5)[:, None] + noise).round(4)

    def run(readings, heading, **keys):
        header = ["reference (bar)", *(f"M{n} ({heading})" for n in range(1, 7))]
        rows = np.column_stack([references, readings]).tolist()
        keys |= {"unit": "bar", "procedure": procedure, "reference": {"constant": 0.002}}
        return study("pressure", readings={"header": header, "rows": rows}, **keys).evaluate()

    electrical = {"unit": unit, "low": low, "high": high, "resolution": 1e-4}
    by_hand = run(ends[0] + (signals - low) / per_bar, "bar", resolution=1e-4 / abs(per_bar))
    assert figures(run(signals, unit, output=electrical, range=ends)) == approx(
        figures(by_hand), abs=1e-9
    )


def test_the_meter_is_taken_at_the_nominal_signal():
    meter = {"constant": 0.001, "relative": 2e-4, "k": 2}
    evaluation = evaluate(CURRENTS, output=LOOP | {"meter": meter})
    parts = [result.budget.contribution["meter"] for result in evaluation.results]
    assert parts == approx([(0.001 + 2e-4 * mA) / 2 / 1.6 for mA in (4, 12, 20)])
    assert "4 mA at 0 bar, 20 mA at 10 bar" in with_code(remarks_on(evaluation), "nominal-line")[0]
    assert not evaluation.warnings


def test_the_best_fit_stands_beside_the_nominal_line():
    found = evaluate(CURRENTS, output=LOOP).to_json()["details"]
    slope, offset = np.polyfit(
        [0, 0, 5, 5, 10, 10], [4.002, 4.004, 12.01, 12.014, 20.016, 20.016], 1
    )
    assert found["nominal"] == {"slope": 1.6, "offset": 4}
    assert found["best_fit"] == approx({"slope": slope, "offset": offset})


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Druck (bar),Strom auf (mA),Strom ab (mA)", {}),
        ("Druck_bar,auf_mA,ab_mA", {}),
        ("Referenz,steigend,abwärts", {}),
        ("reference,output up,output down", {}),
        ("p,hin,zurück", {"reference": "p", "M1": "hin", "M2": "zurück"}),
        ("reference,down,up", {"M1": "down", "M2": "3"}),
        ("reference,up,retour", {"M2": "retour"}),
    ],
)
def test_a_signal_under_other_headings(header, columns):
    text = header + CURRENTS[CURRENTS.index("\n") :]
    found = evaluate(text, output=LOOP, columns=columns)
    assert [r.value for r in found.results] == approx([0.001 / 1.6, 0.01 / 1.6, 0.014 / 1.6])
    assert found.results[1].details["hysteresis"] == approx(0.0025) and not found.warnings


def test_a_signal_in_another_size_of_its_unit():
    found = evaluate("reference (mbar),up (A)\n0,0.004\n1000,0.02008", output=LOOP)
    assert found.results[1].value == approx(0.005)


def test_a_signal_without_an_output_offers_one():
    with refused("mA is a signal, not a pressure") as refusal:
        evaluate(CURRENTS)
    assert refusal.value.fix.changes == {"output": LOOP}


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (CURRENTS, {"output": LOOP | {"unit": "V"}}, r'"up \(mA\)": its unit is mA, but.* is V'),
        (CURRENTS.replace("mA", "bar"), {"output": LOOP}, "its unit is bar"),
        (CURRENTS.replace("mA", "MA"), {"output": LOOP}, "its unit is MA"),
        (CURRENTS.replace("mA", "%"), {"output": LOOP | {"unit": "mV/V"}}, "its unit is %"),
        (CURRENTS.replace("12.01,", "OVLD,"), {"output": LOOP}, r'row 3, column "up \(mA\)"'),
        (CURRENTS, {"output": LOOP, "range": [5, 5]}, "range: it is empty"),
        (CURRENTS, {"output": LOOP, "range": [10, 0]}, "range: it is empty"),
        (CURRENTS, {"output": LOOP, "range": []}, "range: give its two ends"),
        (CURRENTS, {"output": LOOP | {"high": 4}}, "output.high"),
        (CURRENTS, {"output": LOOP | {"unit": "kPa"}}, "output.unit"),
        (CURRENTS, {"output": LOOP, "columns": {"M1": "hin"}}, 'columns.M1.*no column "hin"'),
        ("reference,M1\n5,5.1", {"mpe_percent_of_span": 1}, "range: one point has no span"),
        ("reference,M1\n5,12", {"output": LOOP}, "range: one point has no span"),
        ("reference,M1\n5,5", {"unit": "units", "head": {"height_m": 1, "density": 1}}, "head: "),
    ],
)
def test_refusals(text, keys, message):
    with refused(message):
        evaluate(text, **keys)


@pytest.mark.parametrize(
    ("text", "keys", "code", "figure"),
    [
        (CURRENTS, {"range": [0, 16]}, "slope-not-nominal", "160 %"),
        (CURRENTS, {"range": [0, 10000]}, "range-differs-from-run", "0 to 10 bar"),
        (CURRENTS.replace("\n10,", "\n10.003,"), {}, "range-from-references", "0 to 10.003 bar"),
        (CURRENTS.replace("\n10,", "\n9.9,"), {}, "range-from-references", "0 to 9.9 bar"),
        (CURRENTS, {"head": {"height_m": 1, "density": 0.86}}, "implausible-density", "0.86"),
    ],
)
def test_an_entry_that_does_not_go_with_the_run(text, keys, code, figure):
    assert figure in with_code(evaluate(text, output=LOOP, **keys), code)[0]


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ({"mpe_percent_of_span": 0.5}, [0.02] * 3),
        ({"mpe_percent_of_span": 0.5, "range": [-1, 9]}, [0.05] * 3),
        ({"mpe": 0.01, "mpe_percent_of_reading": 1}, [0.02, 0.01, 0.04]),
        ({"mpe": 0.01, "mpe_percent_of_reading": 1, "mpe_percent_of_span": 1}, [0.06, 0.05, 0.08]),
    ],
)
def test_classes(keys, limits):
    results = evaluate("reference,M1\n-1,-1\n0,0\n3,3", **keys).results
    assert [(-r.measurand.lower, r.measurand.upper) for r in results] == [(x, x) for x in limits]


def test_a_gauge_that_is_set_to_its_marks():
    text = "reading,reference up,reference down\n0,0,0\n5,4.98,4.94\n10,9.95,9.95"
    results = evaluate(text).results
    assert [r.value for r in results] == approx([0, 0.04, 0.05])
    assert results[1].details["hysteresis"] == approx(0.04)


def test_a_pointer_is_read_to_a_step_either_way():
    result = evaluate("reference,M1\n5,5", resolution=0.1, analogue=True).result
    assert result.budget.u["resolution"] == approx(0.1 / math.sqrt(3))


@pytest.mark.parametrize("procedure", ["paper", "dkd"])
def test_a_head_is_added_except_at_the_vented_zero(procedure):
    head = {"height_m": -0.5, "density": 1000, "u_height_m": 0.02}
    text = "reference,M1,M2\n0,0,0\n100,100,100\n200,200,200"
    evaluation = evaluate(text, unit="kPa", head=head, procedure=procedure, exclude=[3])
    zero, loaded = evaluation.results
    assert (zero.value, loaded.value) == approx((0, 4.903325))
    assert loaded.budget.contribution["height"] == approx(-0.196133)
    assert "height" not in zero.budget.index
    assert "vented" in with_code(remarks_on(evaluation), "head-added")[0]
    assert evaluation.left_out()[1] == approx([4.903325] * 2)


@pytest.mark.parametrize(
    ("references", "directions"),
    [
        ("0 5 10 10 5 0", "u u u d d d"),
        ("0 5 10 5 0", "u u ud d d"),
        ("0 5 5 10 10 10 5 0", "u u u u d d d d"),
        ("0 10 10 0 0 10 10 0", "u u d d u u d d"),
        ("0 10 0 10", "u ud du u"),
        ("0 5.001 9.999 10.002 4.998 0.001", "u u u d d d"),
        ("0 -0.5 -1 -1 -0.5 0", "d d d u u u"),
        ("5 5 5", "u u u"),
    ],
)
@pytest.mark.parametrize("procedure", ["paper", "dkd"])
def test_directions_come_from_where_the_references_turn(references, directions, procedure):
    rows = [(p, round(float(p) + 0.001 * i * i, 4)) for i, p in enumerate(references.split())]
    bare = "reference,reading\n" + "".join(f"{p},{x}\n" for p, x in rows)
    told = "reference,direction,reading\n" + "".join(
        f"{p},{way},{x}\n"
        for (p, x), ways in zip(rows, directions.split(), strict=True)
        for way in ways
    )
    found, expected = (evaluate(text, procedure=procedure) for text in (bare, told))
    assert [p.errors for p in found.run.points] == [p.errors for p in expected.run.points]
    assert figures(found) == figures(expected)
    assert codes(found)[0] == "directions-assumed"


def test_the_warning_gives_the_series_found():
    (warning,) = linear("pressure", "dial-gauge").replace(confirmed=None).evaluate().warnings
    assert "rising from 0 to 250 bar (6 rows) and falling from 250 to 0 bar (6 rows)" in warning


def test_the_runs_own_range_is_offered_only_where_it_corrects_the_slope():
    def fix(text):
        return with_code(evaluate(text, output=LOOP, range=[0, 16]), "slope-not-nominal")[0].fix

    assert fix(CURRENTS).changes == {"range": None}
    assert fix("reference (bar),up (mA),down (mA)\n0,4,4\n5,10,10\n10,16,16") is None
