"""What the steps of the papers' lessons show."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from labtools.views import common
from labtools.widgets import Step, lessons
from labtools.workbooks.air_gauge import lesson as calibrations
from labtools.workbooks.gauge_block import lesson as drift
from tests.hand import Hand
from tests.helpers import linear


@pytest.mark.parametrize(("points", "rule"), [(4, "fixed"), (4, None), (16, "fixed"), (16, None)])
def test_simulated_intervals_hold_the_true_gap_as_often_as_students_t_says(points, rule):
    changes = {"view.plan_points": points, "coverage.rule": rule, "measure.0.repeats": 3}
    evaluation = linear("air-gauge", "set-1").replace(changes).evaluate()
    gaps, expanded = calibrations.simulated(evaluation, 40_000)
    holds = abs(gaps - evaluation.result.value) <= expanded
    expected = 1 - 2 * stats.t.cdf(-2, points - 2) if rule else 0.9545
    assert holds.mean() == approx(expected, abs=0.006)
    said, plot = calibrations.hundred_calibrations(evaluation)
    assert f"{100 * expected:.4g} %" in said
    assert int(said.split()[0]) == len(plot.traces[1]["x"]) == 100 - len(plot.traces[2]["x"])


def test_another_hundred_are_others():
    view = calibrations.hundred_calibrations
    step = Step(linear("air-gauge", "set-1"), lessons.another_hundred, view, warns=False)
    assert step.evaluation.warnings and not json.loads(step.frame)["headline"]["warnings"]
    hand = Hand(step)
    assert hand.do("look")["blocks"] != hand.edit("Another hundred")["blocks"]


def test_after_ten_minutes_the_blocks_are_as_far_apart_as_the_paper_says():
    def said(minutes):
        study = linear("gauge-block").replace({"view.minutes": minutes})
        return drift.drifting_apart(study.evaluate())[0]

    assert "0.030 K apart" in said(10) and "33 nm too short" in said(10)  # 10⁸·11·10⁻⁶·0.03
    assert "0.000 K apart" in said(3) and "still warming" in said(2)


def step_of(study, control):
    return Hand(Step(study, control, common.stated))


def test_the_datum_and_the_overhang():
    hand = step_of(linear("cmm", "coaxiality"), [lessons.datum, lessons.overhang])
    hand.edit(lessons.datum.key, "40")
    frame = hand.edit(lessons.overhang.key, "120,0")
    assert [control["value"] for control in frame["controls"]] == ["40", "120"]
    assert hand.result.u == approx(4 / 3 * math.hypot(1, 3), rel=1e-3)
    for wrong in ("0", "long", ""):
        assert "enter a number from 5 to 150" in hand.edit(lessons.datum.key, wrong)["refusal"]


def test_the_sagitta_keeps_the_radius():
    hand = step_of(linear("cmm", "radius"), lessons.sagitta)
    hand.edit(lessons.sagitta.key, "2")
    assert hand.result.value == approx(50_000)
    assert hand.result.u == approx(linear("cmm", "radius").evaluate().results[3].u)  # the slides'


def test_more_series_keep_the_error_and_shrink_the_papers_u():
    hand = step_of(linear("pressure", "hysteretic-gauge"), lessons.series)
    before = hand.result
    hand.edit(lessons.series.key, "60")
    assert hand.result.value == approx(before.value) and hand.result.U < before.U / 3


def test_equal_offsets_cancel_in_a_pair():
    hand = step_of(linear("heat-meter", "perfect"), lessons.offsets)
    ratios = []
    for slider in lessons.offsets:
        hand.edit(slider.key, "150")
        ratios.append(hand.page.evaluation.ratio)
    assert np.allclose(ratios, [150 / 105, 0], atol=0.002)
