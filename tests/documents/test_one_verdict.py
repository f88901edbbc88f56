"""An item has one verdict, by the chosen rule, on its page and in every document."""

import io

import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from labtools.base.presentation import entry_text
from labtools.documents.report import html_report, xlsx_report
from labtools.documents.xlsx import as_xlsx
from labtools.study import files as studies
from labtools.views import common
from labtools.views.outline import outline_of
from labtools.widgets.headline import headline
from labtools.workbooks.heat_meter import batch_views as heat_meter
from labtools.workbooks.heat_meter.calibration import TABLE_1, Bench
from tests.documents.certificates import Digital, Printed, issue
from tests.helpers import codes, linear, model, pt100, refused, study, with_code, with_text

P, CP, CF, F = "pass", "conditional pass", "conditional fail", "fail"
MARKS = {"✓": P, "(✓)": CP, "(✗)": CF, "✗": F}
# Each rule, with its verdicts on four items: well within a limit, within it by half of U, beyond
# it by half of U, and far beyond it.
RULES = {
    "guarded": ({}, [P, CP, CF, F]),
    "binary": ({"binary": True}, [P, F, F, F]),
    "simple": ({"guard_band": 0}, [P, P, F, F]),
    "narrow": ({"guard_band": 0.25, "binary": True}, [P, P, F, F]),
}
MARGINS = np.array([3, 0.5, -0.5, -3])  # to the limit, in U
each_rule = pytest.mark.parametrize(("rule", "expected"), RULES.values(), ids=RULES)


def own_model():
    limits = (10 + 2 * margin for margin in MARGINS)
    output = [{"name": f"y{i}", "formula": "x", "upper": top} for i, top in enumerate(limits)]
    return study("model", output=output, inputs={"x": {"value": 10, "standard": 1}})


def gauge_blocks():
    rows = "".join(f"B{i},10,{200 - 30 * margin}\n" for i, margin in enumerate(MARGINS))
    inputs = {"difference_nm": {"standard": 9}, "reference_nm": {"standard": 12}}
    return with_text("gauge-block", f"block,nominal,difference\n{rows}", grade="1", inputs=inputs)


def drawing():
    rows = "".join(
        f"L{i},distance,A,0,0,0,100,-0.01,0.01,{100.01 - 0.002 * margin}\n,,B,100,0,0,,,,\n"
        for i, margin in enumerate(MARGINS)
    )
    return with_drawing(f"name,kind,point,x,y,z,nominal,lower,upper,measured\n{rows}")


def with_drawing(text):
    part = linear("cmm", "coaxiality").replace(machine={"mpe_constant_um": 2, "divisor": 2})
    return part.replace(drawing=with_text("air-gauge", text).readings, title="")


def pressure():
    rows = "".join(
        f"{p},{p + 0.1 - 0.02 * m}\n" for p, m in zip((2, 4, 6, 8), MARGINS, strict=True)
    )
    keys = {"unit": "bar", "mpe": 0.1, "reference": {"constant": 0.02}, "zero_error": 0}
    return with_text("pressure", f"reference,M1\n{rows}", **keys)


def line(method):
    """Its scatter is small beside the reference's U of 0.2."""
    rows = "x,y\n" + "".join(f"{x},{2 * x + 1e-4 * (-1) ** x}\n" for x in range(8))
    measure = [{"reading": 2 + i, "upper": 1 + i / 2 + 0.2 * m} for i, m in enumerate(MARGINS)]
    return with_text(method, rows, measure=measure, reference={"standard": 0.1})


STUDIES = {
    "model": own_model,
    "gauge-block": gauge_blocks,
    "cmm": drawing,
    "pressure": pressure,
    "curve": lambda: line("curve"),
    "air-gauge": lambda: line("air-gauge"),
}


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for name, rows in found.items()
    }


def marked(texts):
    return [MARKS[text.split()[0]] for text in texts if text]


def column(table, heading):
    return [entry_text(row[list(table.header).index(heading)]) for row in table.rows]


def in_xml(made):
    words = (q["decision"] for row in Digital(made).rows() for q in row.values() if q["decision"])
    return [word.replace("P", " p").replace("F", " f") for word in words]


def shown(evaluation):
    """The headline's outcome, and all its sentences."""
    lines = headline(evaluation, None, is_settled=True)
    return lines["outcome"], [lines["verdict"], *lines["remarks"]]


@each_rule
@pytest.mark.parametrize("method", STUDIES)
def test_each_result_has_one_verdict(method, rule, expected):
    made = issue(STUDIES[method]().replace(decision=rule))
    evaluation, results = made.evaluation, made.evaluation.to_json()["results"]
    book = sheets(xlsx_report(evaluation))
    places = {
        "JSON": [result["decision"] for result in results],
        "conformity": [result["conformity"]["decision"] for result in results],
        "frame": evaluation.to_frame()["decision"].tolist(),
        "results": marked(column(common.results_table(evaluation), "Decision")),
        "xlsx": marked(row["Decision"] for row in book["Results"]),
        "summary": marked(row["Text"] for row in book["Summary"] if row["Item"] == "Decision"),
        "paper": [row["Decision"] for row in Printed(made).tables[0]],
        "XML": in_xml(made),
    }
    for table in outline_of(evaluation.study).tables(evaluation):
        if "Decision" in table.header:
            places[table.title] = marked(column(table, "Decision"))
    assert places == dict.fromkeys(places, expected)
    for one, verdict in zip(evaluation.each_in_view(), expected, strict=True):
        outcome, sentences = shown(one)
        assert outcome == F
        assert any(f" {verdict.capitalize()}: " in text for text in sentences)


@each_rule
def test_a_sets_lists_follow_the_rule(rule, expected):
    made = issue(gauge_blocks().replace(decision=rule))
    evaluation, is_good = made.evaluation, [verdict.endswith(P) for verdict in expected]
    names = [f"B{i}" for i, good in enumerate(is_good) if not good]
    assert evaluation.details["replace"] == names
    assert [row["Block"] for row in sheets(xlsx_report(evaluation))["Blocks to replace"]] == names
    assert [result.details["meets_grade"] for result in evaluation.results] == is_good
    grades = [row["Best grade"] for row in Printed(made).tables[0]]
    assert [grade in "01" for grade in grades] == is_good


def test_a_corner_fails_a_block_whose_centre_passes():
    header = "nominal,difference,corner 1,corner 2,corner 3,corner 4\n"
    inputs = {"reference_nm": {"standard": 10}}
    made = issue(with_text("gauge-block", header + "10,100,90,210,95,99", grade="1", inputs=inputs))
    (result,) = made.evaluation.to_json()["results"]
    assert (result["decision"], result["conformity"]["decision"]) == (F, P)
    assert (in_xml(made), shown(made.evaluation)[0]) == ([F], F)


def test_an_exact_reference_is_warned_of_and_a_block_that_is_left_out_is_named():
    exact = gauge_blocks().replace({"inputs.reference_nm": None}, exclude=[2, 3, 4]).evaluate()
    assert "exact-reference" in codes(exact)
    assert "no verdict: B1, B2 and B3" in headline(exact, None, True)["caveat"]
    assert not gauge_blocks().evaluate().warnings
    rows = "block,nominal,u reference,difference\nA,10,9,100\nB,10,0,100"
    assert " of B " in with_code(with_text("gauge-block", rows).evaluate(), "exact-reference")[0]


def pair_rows(name, inlet_mk=0.0, baths=(20, 70, 120)):
    offsets = np.broadcast_to(inlet_mk, len(baths)) / 1000
    return "".join(
        f"{name},{t},{pt100(t + d)},{pt100(t)}\n" for t, d in zip(baths, offsets, strict=True)
    )


def batch(rows, **keys):
    return with_text("heat-meter", f"pair,bath,inlet,outlet\n{rows}", **keys)


# An offset that grows with t is worst at 150/147 °C. The MPE is 105 mK there, and U is 14.7 mK.
OFFSETS = np.outer(105 - 14.7 * MARGINS, [20, 70, 120]) / 150
PAIRS = "".join(pair_rows(f"P{i}", offsets) for i, offsets in enumerate(OFFSETS))


@each_rule
@pytest.mark.parametrize("coverage", ["student", "fixed", "kurtosis", "monte-carlo"])
def test_each_pair_has_one_verdict(coverage, rule, expected):
    keys = {"decision": rule, "coverage": {"rule": coverage}, "monte_carlo": {"trials": 20_000}}
    for i, verdict in enumerate(expected):
        made = issue(batch(PAIRS, pair=f"P{i}", **keys))
        evaluation, output = made.evaluation, made.evaluation.to_json()
        download = sheets(as_xlsx([heat_meter.verdicts(evaluation)]))["Verdicts"][:4]
        places = {
            "JSON": [pair["decision"] for pair in output["details"]["pairs"]],
            "page": marked(column(heat_meter.batch_page(evaluation), "Verdict"))[::-1],
            "download": marked(row["Verdict"] for row in download),
            "xlsx": marked(row["Verdict"] for row in sheets(xlsx_report(evaluation))["Pairs"]),
        }
        assert places == dict.fromkeys(places, expected)
        assert [p["conforms"] for p in output["details"]["pairs"]] == [
            v.endswith(P) for v in expected
        ]
        (result,), (results, _, field) = output["results"], Printed(made).tables
        whole = Digital(made).find("dcc:list/dcc:measurementMetaData//dcc:conformity")
        own = {
            result["decision"],
            result["conformity"]["decision"],
            results[0]["Decision"],
            *in_xml(made),
        }
        assert own | {whole.replace("P", " p").replace("F", " f")} == {verdict}
        assert field[0]["Verdict"].startswith("conforms") == verdict.endswith(P)
        outcome, sentences = shown(evaluation)
        assert outcome == F
        assert marked(text for text in sentences if f"Pair P{i} " in text) == [verdict]
        assert any(f"Yield: {sum(v.endswith(P) for v in expected)} of 4" in s for s in sentences)


def test_a_pair_has_its_verdict_at_a_point_of_the_users_own_too():
    made = issue(batch(PAIRS, pair="P3", point={"inlet": 90, "outlet": 40}))
    assert made.evaluation.result.conformity.decision == P
    assert (made.evaluation.result.decision, in_xml(made)) == (F, [F])


def test_the_guard_band_holds_away_from_the_worst_ratio():
    """Worst at 23/20 °C, where U is 5.9 mK. At 150/147 °C the error is less, but U is 14.7 mK."""
    rows = pair_rows("A", [97, 96.2, 95.4])
    found = batch(rows, field={"t_min": 20}, decision={"binary": True}).evaluate()
    assert found.point == approx((23, 20))
    assert found.result.value + found.result.U < 105
    assert (found.result.decision, found.details["pairs"][0]["conforms"]) == (F, False)
    assert "150/147 °C" in common.verdict(found.result, found.study)


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("baths", [(20, 70, 120), (5, 20, 40, 95, 140)])
def test_the_batchs_u_is_the_engines(baths, together):
    rows = pair_rows("A", 30, baths) + pair_rows("B", np.linspace(-400, 900, 4), (0, 30, 99, 150))
    for pair, point in enumerate([(150, 147), (60, 10)]):
        keys = {"pair": "AB"[pair], "point": dict(zip(("inlet", "outlet"), point, strict=True))}
        found = batch(rows, calibrated_together=together, **keys).evaluate()
        points = (np.full((1, 2), float(t)) for t in point)
        u = Bench(TABLE_1, together).u_mk(found.batch, np.arange(2), *points)
        assert u[0, pair] == approx(found.result.u, rel=1e-3)


def test_a_risk_to_meet_settles_every_pairs_guard_band():
    rule = {"binary": True, "process": {"value": 0, "standard": 60}, "consumer_risk": 1e-6}
    pairs = batch(PAIRS, decision=rule).evaluate().details["pairs"]
    alone = [batch(PAIRS, decision=rule, pair=f"P{i}").evaluate().result for i in range(4)]
    accepted = [abs(r.value) <= r.conformity.acceptance[1] for r in alone]
    assert [pair["conforms"] for pair in pairs] == accepted == [True, False, False, False]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (pair_rows("B", 16_000), "the inlet sensor has R₀ = 106.24 Ω"),
        (pair_rows("B").replace(f"70,{pt100(70)}", "70,OL"), 'row 6, under "inlet", "OL" is not a'),
        (pair_rows("B").replace(f"70,{pt100(70)}", "70,"), "the cell is empty"),
        (pair_rows("B").replace(f"70,{pt100(70)}", "70,9.9E37"), "a meter's code for an overload"),
        (pair_rows("B").replace("B,70", "B,7000"), "the curve is valid from 0 to 850 °C"),
        (pair_rows("B", baths=(20, 70)), "it has 2 baths"),
        (pair_rows("B", baths=(20, 70, 70.4, 70.8, 120)), "the bath drifts from 70 to 70.8 °C"),
    ],
)
def test_a_pair_that_cannot_be_evaluated_fails_alone(rows, reason):
    first, last = pair_rows("A", 20), pair_rows("C", -30)
    found, sound = batch(first + rows + last).evaluate(), batch(first + last).evaluate()
    a, b, c = found.details["pairs"]
    assert [a, c] == sound.details["pairs"] and found.results == sound.results
    assert (b["conforms"], b["decision"], b["ratio"]) == (False, F, None) and reason in b["reason"]
    assert (
        reason in found.warnings[0] and reason in column(heat_meter.batch_page(found), "Verdict")[0]
    )
    outcome, (sentence, *_) = shown(found)
    assert outcome == F and "pair B. Yield: 2 of 3" in sentence
    assert html_report(found) and len(sheets(xlsx_report(found))["Pairs"]) == 3
    with refused("has no error to state"):
        found.study.replace(pair="B").evaluate()


def test_only_if_every_pair_is_far_off_is_the_type_refused():
    with refused("reads like a Pt100"):
        batch(PAIRS, r0_ohm=1000).evaluate()


def test_a_pair_that_is_not_measured_or_left_out_has_no_verdict():
    rows = pair_rows("A") + "B,20,,\nB,70,,\nB,120,,\n" + pair_rows("C", 500)
    found = batch(rows, exclude=[7, 8, 9]).evaluate()
    assert [(p["conforms"], p["decision"]) for p in found.details["pairs"]] == [
        (True, P),
        (None, None),
    ]
    assumed = headline(found, None, True)["caveat"]
    assert "Not measured, and so with no verdict and not in the yield: pair B." in assumed
    assert "Left out, and so with no verdict and not in the yield: pair C." in assumed


PART = """name,kind,point,x,y,z,nominal,tolerance,lower,upper,measured
Bore,coaxiality,A,100,100,100,,0.05,,,
,,B,130,100,100,,,,,
,,S,186,100,100,,,,,
Length,distance,A,0,0,0,300,,-0.01,0.02,300.004
,,B,300,0,0,,,,,
"""


def test_what_was_not_measured_has_no_verdict_also_after_save_and_open():
    saved = studies.loads(studies.study_bytes(with_drawing(PART)), "part.toml")
    made = issue(saved)
    evaluation = made.evaluation
    assert [result.decision for result in evaluation.results] == [None, P]
    (table,) = outline_of(saved).tables(evaluation)
    assert column(table, "Decision") == ["not measured", "✓ pass"]
    lines = headline(evaluation, None, True)
    assert not lines["outcome"] and "Not measured, and so with no verdict: Bore" in lines["caveat"]
    bore, length = Printed(made).tables[0]
    assert (bore["Note"], bore["Value (mm)"], bore["Decision"]) == ("not measured", "", "")
    assert (length["Value (mm)"], length["Decision"], in_xml(made)) == ("300.0040", P, [P])


def test_a_drawing_with_no_measured_values_has_no_verdict_but_typed_points_keep_theirs():
    part = with_drawing(PART.replace("300.004", ""))
    assert [result.decision for result in part.evaluate().results] == [None, None]
    assert "Not measured: 2 of 2" in Digital(issue(part)).text
    typed = part.replace({f"characteristic.{i}.nominal_points": None for i in (0, 1)})
    assert [result.decision for result in typed.evaluate().results] == [P, P]


def test_documents_say_that_decisions_use_unrounded_figures():
    rule = {"guard_band": 0}
    made = issue(
        model("x", {"x": {"value": 0.1004, "standard": 0.01}}, upper=0.1, decision=rule).study
    )
    (row,) = Printed(made).tables[0]
    assert (row["Value"], row["Limits"], row["Decision"]) == ("0.100", "≤ 0.1", F)
    summary = " ".join(row["Text"] for row in sheets(xlsx_report(made.evaluation))["Summary"])
    for text in (
        Printed(made).text,
        Digital(made).text,
        html_report(made.evaluation).decode(),
        summary,
    ):
        assert "Decisions use the unrounded figures." in text
