"""A job starts clean: nothing of an example, or of the last job, stays in its result unmarked."""

import math

import pytest
from pytest import approx

import labtools
from labtools.documents.certificate.issue import Issue
from labtools.study.files import draft_text, dumps, loads
from labtools.widgets.controls import describe_all
from tests.helpers import METHODS, codes, linear, pt100, with_code, with_text
from tests.widgets.test_assumptions import notebook_of

BLOCKS = "nominal (mm),difference (nm)\n10,110\n20,-130"
LOOP = "reference (bar),up (mA),down (mA)\n0,4,4\n5,12.008,12.008\n10,20.032,20.032"
RUN = "reference (bar),up (bar),down (bar)\n0,0,0.002\n5,5.004,5.009\n10,10.011,10.014"
DRAWING = "name,kind,point,x,y,z,nominal,lower,upper,measured\n"
DRAWING += "L,distance,A,0,0,0,300,-0.01,0.01,300.004\n,,B,300,0,0,,,,"
PAIRS = "bath,inlet,outlet\n" + "\n".join(
    f"{t},{pt100(t + 0.03)},{pt100(t)}" for t in (10, 70, 130)
)
DAYS = "day,value\nMon,1.1\nMon,1.3\nTue,2.1\nTue,2.5"


def line(x="x (kPa)", y="y (mV)"):
    return f"{x},{y}\n0,0.1\n10,20.2\n20,39.8\n30,60.1\n40,79.9"


# For each workbook: a table, and what is then typed. A key without a value is a button.
MACHINE = {"machine.mpe_constant_um": 2, "machine.mpe_um_per_m": 3, "machine.divisor": 2}
JOBS = {
    "air-gauge": (line("gap (µm)", "pressure (kPa)"), {"Add a reading": None}),
    "cmm": (DRAWING, MACHINE),
    "pressure": (RUN, {"unit": "bar", "resolution": 0.001, "reference.constant": 0.002}),
    "gauge-block": (BLOCKS, {"grade": "0"}),
    "heat-meter": (PAIRS, {}),
    "model": ("Source,Standard uncertainty,Unit\nA,3,µm\nB,4,µm", {"budget.upper": 12}),
    "curve": (line(), {"Add an x": None}),
    "scatter": (DAYS, {"tolerance": 10}),
    "calibration": (line("reference (mm)", "indication (mm)"), {"resolution": 0.1, "mpe": 50}),
    "comparison": ("participant,value,u\nX,1.1,0.1\nY,1.3,0.2", {}),
}


def on_example(hand, method, name=None):
    user = hand(notebook_of(method))
    user.do("example", name or next(iter(user.page.examples)))
    return user


def clear_the_marks(user):
    while marked := [a for a in user.assumed("From the") if "Clear" in a["answers"]]:
        user.do("answer", [marked[0]["text"], "Clear"])


def figures(evaluation):
    return [(r.value, r.u, r.U, r.decision) for r in evaluation.results], evaluation.details


def test_every_workbook_has_a_job_here():
    assert set(JOBS) == set(METHODS)


@pytest.mark.parametrize("method", JOBS)
def test_a_job_is_the_same_whichever_example_it_started_from(hand, method):
    table, typed = JOBS[method]
    found = {}
    for name in labtools.examples(method):
        user = on_example(hand, method, name)
        user.load(table)
        clear_the_marks(user)
        for key, entry in typed.items():
            user.edit(key, None if entry is None else str(entry))
        assert not user.frame["fault"], name
        user.do("answer", ["", "Yes"])
        assert not user.frame["assumptions"]
        found[name] = user.page.evaluation
    # The study that has only the table and what was typed.
    draft = user.page.draft
    keys = {k: draft[k] for k in ("measure", "predict", "characteristic", "readings") if k in draft}
    keys |= {"budget": {}} if method == "model" else {}
    for key, entry in typed.items():
        section, _, last = key.rpartition(".")
        if entry is not None:
            (keys.setdefault(section, {}) if section else keys)[last] = entry
    right = figures(labtools.new_study(method, **keys).evaluate())
    assert right[0] and [name for name, each in found.items() if figures(each) != right] == []


def test_an_examples_correction_is_not_added_to_my_blocks(hand):
    user = on_example(hand, "gauge-block", "ea-4-02")
    frame = user.load(BLOCKS)
    assert [result.value for result in user.page.evaluation.results] == approx([110, -130])
    assert "Reference block lₑ, Value" in frame["notice"]
    assert "U = 30 nm" in user.assumed("for Reference block")[0]["text"]


def test_a_reference_without_an_uncertainty_is_warned_of(hand):
    user = on_example(hand, "gauge-block", "set")
    user.load(BLOCKS)
    assert with_code(user.page.evaluation, "exact-reference")


def test_an_examples_permissible_error_is_not_added_to_my_class(hand):
    user = on_example(hand, "pressure")
    user.load(LOOP)
    user.do("mend", user.frame["fault"]["message"])
    user.edit("mpe_percent_of_span", "0.1")
    last = user.page.evaluation.results[-1]
    assert (last.value, last.measurand.upper, last.decision) == (approx(0.02), 0.01, "fail")


def test_an_examples_length_test_does_not_set_my_machines_divisor(hand):
    user = on_example(hand, "cmm", "housing")
    assert user.load(DRAWING)["fault"]["id"] == "machine.divisor"
    assert not user.frame["hasResult"]
    for key, entry in MACHINE.items():
        user.edit(key, str(entry))
    assert user.result.u == approx((2 + 3 * 0.3) / 2)


def certified_curve(hand):
    user = on_example(hand, "curve")
    user.load(line())
    user.edit("reference.way", "standard")
    user.edit("reference.standard", "0.05")
    user.edit("Add a reading")
    user.tab("Result")
    user.do("tab", -1)
    for key, entry in {"number": "7/26", "serial": "S1", "laboratory": "Lab"}.items():
        user.edit(f"certificate.{key}", entry)
    user.do("tab", 0)
    return user


def test_another_table_in_my_own_job_is_asked_about(hand):
    user = certified_curve(hand)
    assert not user.frame["assumptions"]
    user.load(line("x (N)"))
    assert user.assumed("same job")[0]["answers"] == ["Correct this job's table", "New job"]
    assert "0.05 N" in user.assumed("entered in kPa")[0]["text"]

    user.answer("same job", "New job")
    assert user.page.draft["certificate"] == {"laboratory": "Lab"}
    assert not user.page.evaluation.results and user.assumed("entered in kPa")
    user.do("undo")
    user.answer("same job", "Correct this job's table")
    assert user.page.draft["certificate"]["number"] == "7/26" and user.page.evaluation.results


def test_a_figure_can_follow_the_new_tables_unit(hand):
    user = certified_curve(hand)
    user.load(line("x (Pa)"))
    user.answer("entered in kPa", "Convert from kPa")
    assert user.page.draft["reference"]["standard"] == 50 and not user.assumed("kPa")


def test_reading_the_same_file_in_another_way_asks_nothing(hand):
    user = certified_curve(hand)
    user.tab("Readings")
    assert not user.edit("table.last_row", "5")["assumptions"]


@pytest.mark.parametrize("method", JOBS)
def test_new_job_keeps_the_laboratorys_entries_and_says_what_is_missing(hand, method):
    table, typed = JOBS[method]
    user = on_example(hand, method)
    user.load(table)
    for key, entry in {**typed, "coverage.probability": 99}.items():
        user.edit(key, None if entry is None else str(entry))
    user.do("answer", ["", "Yes"])
    before = user.page.draft

    frame = user.do("new job")
    assert "Still to be entered" in frame["notice"]
    assert user.page.draft["coverage"]["probability"] == 0.99
    assert not any(r.conformity for r in user.page.evaluation.results) or not frame["hasResult"]
    for tab in range(len(user.page.tabs)):
        user.do("tab", tab)
    assert not user.load(table, "next.csv")["fault"] and not user.assumed("same job")
    assert not user.assumed("From the example")
    user.do("undo")
    user.do("undo")
    assert user.page.draft is before


def test_what_is_the_items_but_cannot_be_cleared_is_asked_about_again(hand):
    user = on_example(hand, "pressure")
    user.load(RUN)
    user.do("answer", ["", "Yes"])
    user.do("new job")
    assert user.assumed("From the last job: Resolution r")
    assert not user.assumed("Standard")


def test_what_i_entered_before_loading_my_table_stays_unmarked(hand):
    user = on_example(hand, "pressure")
    user.edit("mpe", "0.03")
    user.edit("resolution", "0.005")
    user.load(RUN)
    assert (user.page.draft["mpe"], user.assumed("Resolution")) == (0.03, [])


def test_a_mark_stands_at_its_control_until_that_is_edited(hand):
    def marks():
        specs = describe_all(user.page.controls, user.page)
        return {c["id"]: c["mark"] for group in specs for c in group["children"] if c["mark"]}

    user = on_example(hand, "pressure")
    user.load(RUN)
    assert marks()["resolution"] == marks()["reference.relative"] == "from the example"
    user.edit("reference.constant", "0.003")
    assert "reference.constant" not in marks() and "reference.relative" in marks()
    user.edit("unit", "kPa")  # which converts the figures, and confirms none
    assert "0.1 kPa" in user.assumed("Resolution r")[0]["text"]


def test_the_marks_are_saved_and_stop_a_certificate(hand):
    user = on_example(hand, "pressure")
    user.load(RUN)
    assert user.do("tab", -1)["blocks"][0]["code"] == "view-refused"
    saved = loads(dumps(user.page.study).encode(), "job.toml")
    assert saved.evaluate().assumptions == user.page.evaluation.assumptions
    assert "Resolution" not in str(saved.replace(resolution=0.01).evaluate().assumptions)


def test_my_own_formula_over_an_example_marks_the_inputs_that_it_takes_over(hand):
    user = on_example(hand, "model", "density")
    user.edit("output.0.formula", "2*m")
    assert user.assumed("From the example, for m")
    user = on_example(hand, "model", "empty")
    assert not user.edit("output.0.formula", "P = V^2/R")["assumptions"]


def test_a_carried_result_keeps_its_warnings_and_its_example_mark(hand):
    user = on_example(hand, "curve", "load-cell")
    user.edit("measure.0.reading", "2.4")
    user.edit("The result in view")
    carried = loads(user.page.sent_study[2], "carried.toml").evaluate()
    assert "extrapolation" in with_code(carried, "carried-warning")[0]
    assert Issue.of(carried).as_example.code == "example-carried"

    own = with_text("curve", line(), measure=[{"reading": 30}])
    user.page.adopt(own.evaluate())
    user.edit("The result in view")
    carried = loads(user.page.sent_study[2], "carried.toml").evaluate()
    assert not (codes(carried) or Issue.of(carried).is_example)


def test_another_example_keeps_the_certificates_laboratory(hand):
    user = certified_curve(hand)
    user.do("example", "gum-h3")
    assert user.page.draft["certificate"] == {"laboratory": "Lab"}


def test_redo(hand):
    user = on_example(hand, "scatter")
    user.load(DAYS)
    loaded = user.page.draft
    assert user.do("undo")["canRedo"] and user.frame["example"] == "days"
    assert not user.do("redo")["canRedo"] and user.page.draft is loaded
    user.do("undo")
    assert not user.edit("tolerance", "1")["canRedo"]


def test_a_frame_has_the_risks():
    process = {"value": 0, "standard": 1}
    inputs, output = (
        {"x": {"value": 0, "standard": 1e-4}},
        {"name": "y", "formula": "x", "upper": 1},
    )
    decision = {"process": process, "guard_band": 0}
    study = labtools.new_study("model", output=[output], inputs=inputs, decision=decision)
    frame = study.evaluate().to_frame()
    # For a small u, each risk is the process's density at the limit, times u/√(2π).
    risk = math.exp(-0.5) * 1e-4 / (2 * math.pi)
    assert [*frame.loc[0, ["consumer_risk", "producer_risk"]]] == approx([risk] * 2, rel=1e-3)
    assert "consumer_risk" not in linear("model").evaluate().to_frame()


@pytest.mark.parametrize("title", [None, ""])
def test_a_draft_that_an_earlier_release_kept_is_restored(hand, title):
    """Such a record names its example, and no version. Own data had taken the title away."""
    kept = linear("pressure", "transmitter").replace(
        mpe=0.07, **{} if title is None else {"title": ""}
    )
    user = hand("04_pressure")
    frame = user.do("restore", {"example": "transmitter"}, dumps(kept).encode())
    assert (frame["notice"], user.page.draft["mpe"]) == ("Your work is back.", 0.07)
    assert frame["example"] == ("transmitter" if title is None else "")


def after_new_job(hand, method, table):
    user = on_example(hand, method)
    user.load(table)
    clear_the_marks(user)
    user.edit("reference.way", "standard")
    user.edit("reference.standard", "0.5")
    user.do("answer", ["", "Yes"])
    assert not user.do("new job")["assumptions"]
    return user


@pytest.mark.parametrize("is_reloaded", [False, True])
@pytest.mark.parametrize(
    ("method", "x", "y"), [("curve", "x", "y (mV)"), ("air-gauge", "gap", "pressure (kPa)")]
)
def test_the_standards_uncertainty_does_not_take_the_next_jobs_unit(
    hand, method, x, y, is_reloaded
):
    user = after_new_job(hand, method, line(f"{x} (µm)", y))
    if is_reloaded:
        kept = draft_text(user.page.draft).encode()
        user = on_example(hand, method)
        assert not user.do("restore", {"example": ""}, kept)["assumptions"]
    assert not user.load(line(f"{x} (µm)", y))["assumptions"]
    assert not user.page.draft.get("unconfirmed")
    user.do("undo")
    user.load(line(f"{x} (mm)", y))
    user.answer("entered in µm", "Convert from µm")
    assert user.page.draft["reference"]["standard"] == 0.0005


def test_a_figure_that_is_typed_before_the_table_keeps_the_unit_that_was_shown(hand):
    user = after_new_job(hand, "curve", line())
    user.edit("reference.standard", "0.7")
    user.load(line("x (Pa)"))
    user.answer("entered in kPa", "Convert from kPa")
    assert user.page.draft["reference"]["standard"] == 700


def test_a_pressure_standard_stays_the_same_quantity_in_the_next_job(hand):
    user = on_example(hand, "pressure")
    user.load(RUN)
    user.edit("reference.constant", "0.003")
    user.do("answer", ["", "Yes"])
    user.do("new job")
    user.load(RUN.replace("bar", "kPa"))
    study = user.page.study
    assert study.reference.constant == approx({"bar": 0.003, "kPa": 0.3}[study.unit])


def test_new_job_names_what_it_has_cleared(hand):
    user = certified_curve(hand)
    assert "Cleared: “Certificate” and “Reading”" in user.do("new job")["notice"]


def test_clearing_the_table_asks_about_the_job_only_when_the_next_one_comes(hand):
    user = certified_curve(hand)
    user.tab("Readings")
    frame = user.edit("Clear the table")
    assert not (frame["assumptions"] or frame["notice"])
    user.load(line())
    assert user.assumed("same job")


def test_one_edited_source_does_not_confirm_the_others(hand):
    user = on_example(hand, "heat-meter")
    user.load(PAIRS)
    user.tab("Sources")
    user.edit("source", {"action": "cell", "row": 0, "column": 2, "text": "7"})
    assert user.page.draft["source"][0]["standard"][0] == 7
    assert user.assumed("From the example: Source")


def test_typing_the_same_figure_confirms_it_and_its_unit_may_follow(hand):
    user = on_example(hand, "pressure")
    user.load(RUN)
    resolution = user.page.draft["resolution"]
    user.edit("resolution", f"{resolution} bar")
    assert user.page.draft["resolution"] == resolution and not user.assumed("Resolution r")
    assert not user.edit("mpe_percent_of_span", "0,25 %")["fault"]
    assert user.page.draft["mpe_percent_of_span"] == 0.25
    assert user.edit("resolution", "1 mbar")["fault"]["id"] == "resolution"


def test_a_sheets_agreeing_total_does_not_hide_the_items_verdict(hand):
    user = on_example(hand, "model")
    user.load(JOBS["model"][0] + "\nCombined standard uncertainty,5,µm")
    for limit, outcome in (("20", "pass"), ("-20", "fail")):
        shown = user.edit("budget.upper", limit)["headline"]
        assert shown["outcome"] == outcome and "agrees" not in shown["verdict"]
        assert "agrees with ours" in shown["caveat"]


def test_another_table_for_a_file_that_names_its_item_is_an_assumption(tmp_path):
    study, table = with_text("curve", line()), tmp_path / "next.csv"
    table.write_text(line())
    for certificate, expected in (({"laboratory": "Lab"}, []), ({"serial": "S1"}, ["same-job"])):
        (tmp_path / "job.toml").write_text(dumps(study.replace(certificate=certificate)), "utf-8")
        found = labtools.load(tmp_path / "job.toml", readings=table).evaluate()
        assert [each.code for each in found.messages_of("assumption")] == expected


def test_bare_numbers_in_the_next_job_get_my_headings_and_not_the_examples(hand):
    user = after_new_job(hand, "curve", line())
    user.tab("Readings")
    user.edit("readings", {"action": "paste", "row": 0, "column": 0}, b"0\t0\n1\t2.1\n2\t3.9")
    assert user.page.draft["readings"].header == ("x (kPa)", "y (mV)")
