"""What the steps of the papers' lessons show."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import labtools
from labtools.views import common
from labtools.widgets import Step, lessons
from labtools.workbooks.air_gauge import lesson as calibrations
from labtools.workbooks.gauge_block import lesson as drift
from labtools.workbooks.heat_meter import lesson as heat_meter
from labtools.workbooks.measurement import chain
from labtools.workbooks.measurement import lesson as first
from labtools.workbooks.pressure import lesson as pressure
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

    assert "0.030 K apart" in said(10) and "33 nm too small" in said(10)  # 10⁸·11·10⁻⁶·0.03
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


def coverage_when(broken, repeats=1, reading=93):
    changes = {"view.broken": broken, "measure.0.repeats": repeats, "measure.0.reading": reading}
    evaluation = linear("air-gauge", "set-1").replace(changes).evaluate()
    gaps, expanded = calibrations.simulated(evaluation, 40_000)
    return np.mean(abs(gaps - evaluation.result.value) <= expanded)


def test_a_shifted_zero_and_shared_errors_of_the_standards_lose_what_theory_says():
    k = stats.t.ppf((1 + 0.9545) / 2, 8)
    middle = 111.93  # kPa, where the slope has no effect, and u² = σ²·(1 + 1/10)
    shifted = stats.nct(8, 3 / math.sqrt(1.1))
    assert coverage_when("mean", 1, middle) == approx(shifted.cdf(k) - shifted.cdf(-k), abs=0.01)
    widened = 1 - 2 * stats.t.cdf(-k * math.sqrt(1.1 / (1.1 + 9)), 8)
    assert coverage_when("standards", 1, middle) == approx(widened, abs=0.01)


def test_a_curve_harms_a_mean_of_many_and_other_distributions_harm_least():
    assert coverage_when("independent", 30, 111.93) < 0.6 < coverage_when("variance") < 0.9
    assert 0.92 < coverage_when("normal") < 0.96


def test_the_plans_of_six_points_and_two_passes():
    evaluation = linear("air-gauge", "set-1").replace({"view.plan_points": 6}).evaluate()
    even, optimal = (max(t["y"]) for t in calibrations.planned(evaluation)[1].traces[::2])
    one_reading = stats.t.ppf((1 + 0.9545) / 2, 22) * 0.16974 / 0.46144
    assert optimal == approx(one_reading * math.sqrt(2 / 24), rel=1e-3)
    assert even == approx(one_reading * math.sqrt(1 / 24 + 2.5**2 / (4 * 17.5)), rel=1e-3)


def test_a_year_of_drift_gives_the_papers_u_and_automation_its_two_totals():
    hand = Hand(Step(linear("gauge-block"), drift.years, drift.certificates))
    hand.edit(drift.years.key, "1")
    assert "±12 nm, and u(d) = 6.9 nm" in drift.certificates(hand.page.evaluation)[0]
    assert [cell.text for cell in drift.gain_of_automation().rows[-1][1:]] == ["44.2", "31.1"]


def test_few_readings_have_the_t_distributions_own_deviation():
    hand = step_of(pressure.few_readings, pressure.count_and_scatter)
    for slider, value in zip(pressure.count_and_scatter, ("8", "6,5"), strict=True):
        hand.edit(slider.key, value)
    assert hand.result.u == approx(stats.t(7, scale=6.5 / math.sqrt(8)).std())


def test_the_papers_few_points_have_the_grids_worst_ratio():
    evaluation = linear("heat-meter", "one-pair").replace(search="grid").evaluate()
    rows = [[c.number for c in row] for row in heat_meter.in_resistances(evaluation)[2].rows]
    assert len(rows) <= 12 and max(row[3] for row in rows) == approx(evaluation.ratio, abs=1e-3)
    assert [row[2] for row in rows] == approx([row[3] for row in rows], abs=0.01)


def test_u_grows_along_a_chain_as_the_root_of_the_squares():
    evaluation = chain.chain_study({"A": 3, "B": 4, "C": 12}, "nm").evaluate()
    assert [result.U for result in evaluation.results] == approx([3, 5, 13])


def test_the_first_lessons_steps():
    assert "5.8 µm longer" in first.length_against_temperature(first.rod.evaluate())[0]
    assert approx(299_792_458 * 0.05e-9, rel=1e-4) == first.distance.evaluate().result.U
    assert "typical error is 7.21 mg" in first.target(first.balance.evaluate())[0]  # √(6² + 4²)
    for correction, verb in ((-6, "contains"), (0, "does not contain"), (6, "does not contain")):
        evaluation = first.weighing.replace({"inputs.correction.value": correction}).evaluate()
        assert f"interval {verb} the" in first.corrected_result(evaluation)[0]


def test_a_plot_is_found_by_its_released_title_too():
    figures = labtools.plots(linear("air-gauge").evaluate())
    assert figures["What the line leaves"] is figures["Residuals of the line"]
    assert "What the line leaves" in figures and "What degree 2 leaves" not in figures
    with pytest.raises(KeyError):
        figures["What degree 2 leaves"]
