import pytest
from pytest import approx

import labtools
from labtools.documents.report import html_report, xlsx_report
from tests.documents.test_reports import Read, sheets
from tests.helpers import with_code
from tests.widgets.test_every_control import try_all

SWITCH, BAND = "decision.process", "decision.guard_band.twin"


@pytest.fixture
def resistors(hand):
    page = hand("07_own_model")
    page.do("example", "resistors")
    page.tab("Decision")
    return page


def sentence(frame):
    return frame["blocks"][0]["html"]


def test_both_risks_and_the_ratio_are_shown(resistors):
    assert "risk 0.988 %" in sentence(resistors.frame) and "risk 6.9 %" in sentence(resistors.frame)
    assert "2.5 times 2U" in resistors.frame["blocks"][1]["html"]


def test_a_target_gives_the_band_and_the_slider_takes_it_back(resistors):
    frame = resistors.edit("decision.consumer_risk", "0,9878292")
    assert next(c["value"] for c in frame["above"] if c["id"] == BAND) == "0.25"
    resistors.edit("decision.named", "0.83")
    assert resistors.result.conformity.guard_band == approx(0.83 * 0.08)
    resistors.edit("decision.consumer_risk", "1")
    shown = resistors.edit(BAND, "2.6")["headline"]["warnings"]
    assert shown[:1] == with_code(resistors.page.evaluation, "guard-band-too-wide")
    assert "Accepted: nothing" in sentence(resistors.frame)


@pytest.mark.parametrize(("key", "value"), [(BAND, "0.5"), (f"{SWITCH}.standard", "0.1")])
def test_a_slider_moves_only_traces(resistors, key, value):
    before, after = resistors.frame["blocks"][2:], resistors.edit(key, value)["blocks"][2:]
    for old, new in zip(before, after, strict=True):
        assert old["figure"]["layout"] == new["figure"]["layout"]
        pairs = zip(old["figure"]["data"], new["figure"]["data"], strict=True)
        assert {b.get("meta") for a, b in pairs if a != b} <= {"pointer"}
    assert before != after


@pytest.mark.parametrize(
    ("notebook", "key", "limit"),
    [
        ("02_air_gauge", "measure.0.upper", "125"),
        ("03_cmm", "characteristic.0.tolerance_um", "50"),
        ("04_pressure", "mpe", "0.02"),
        ("05_gauge_block", "grade", "1"),
        ("06_heat_meter", "decision.guard_band", "0"),
        ("08_curve", "measure.0.lower", "32.4"),
        ("09_scatter", "upper", "1000.1"),
    ],
)
def test_every_workbook_with_limits_has_risks(hand, notebook, key, limit):
    page = hand(notebook)
    page.edit(key, limit)
    page.tab("Decision")
    warnings = page.frame["headline"]["warnings"]
    assert "Consumer&#x27;s risk" in sentence(page.edit(SWITCH, True))
    assert page.result.conformity.consumer_risk > 0
    assert page.frame["headline"]["warnings"] == warnings
    assert page.edit(SWITCH, False)["fault"] is None and not page.result.conformity.acceptance


def test_every_control_of_a_process(resistors):
    seen = {control.key for control in resistors.page.every_control()}
    assert try_all(resistors, {key for key in seen if not key.startswith("decision")}) > 30


def test_on_a_drawing_the_process_is_that_of_the_characteristic_in_view(hand):
    page = hand("03_cmm")
    page.do("example", "housing")
    page.tab("Decision")
    page.edit(SWITCH, True)
    page.edit(f"{SWITCH}.value", "100,02")
    assert page.page.study.decision.process.value == 100_020
    assert [bool(r.conformity.acceptance) for r in page.page.evaluation.results] == [1, 0, 0, 0, 0]


def test_reports_state_the_rule_and_the_risks():
    evaluation = labtools.example("model", "ball-bearings").evaluate()
    text = Read(html_report(evaluation)).text
    for part in ("at most 0.1 % of all items", "binary", "at most 1.672 µm", "mean: 1 µm"):
        assert part in text
    assert sheets(xlsx_report(evaluation))["Risks"][1][-2:] == approx([0.1, 7.549388])
