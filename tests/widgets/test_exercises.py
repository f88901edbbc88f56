import json

from labtools import course
from labtools.widgets import Workbench
from tests.helpers import linear


def told(bench, **message):
    sent = []
    bench.send = lambda reply, *_: sent.append(reply)
    bench.receive({"view": "a", "number": 1, "student": "17", **message}, b"")
    bench.wait()
    return [reply for reply in sent if reply["event"] != "progress"], json.loads(bench.frame)


def test_an_exercise_is_posed_set_up_and_checked_and_undo_brings_the_study_back():
    bench, task = (
        Workbench("gauge-block"),
        course.pose(course.all_exercises("gauge-block")[4], "17"),
    )
    bench.study = own = linear("gauge-block", "automated").replace(nominal_mm=12)
    (posed,), frame = told(bench, action="pose", task=4)
    assert [each["question"] for each in posed["tasks"]] == [task.question]
    assert frame["exercises"][4] == "gauge_block.thermometer" and bench.study == own

    _, frame = told(bench, action="set up", task=4)
    assert (frame["example"], frame["tabs"][frame["tab"]]) == ("manual-at-estimates", "Planning")
    assert "Undo" in frame["notice"]
    for entered, is_right in ((task.by_hand, True), (task.mistake, False)):
        (checked,), _ = told(bench, action="check", task=4, entered=entered)
        assert checked["right"] is is_right
    told(bench, action="undo")
    assert bench.study == own


def test_only_a_workbooks_own_workbench_has_exercises_unasked():
    assert not json.loads(Workbench("cmm", exercises=()).frame)["exercises"]
    assert not json.loads(Workbench(linear("cmm")).frame)["exercises"]
    assert len(json.loads(Workbench(linear("cmm"), exercises="cmm").frame)["exercises"]) == 4
