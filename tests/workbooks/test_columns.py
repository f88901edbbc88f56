"""Columns that were once misread in silence, and plain headings that were once refused."""

import datetime

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools.study.files import dumps, loads
from tests.helpers import EXAMPLES, codes, linear, pt100, refused, with_code, with_text

LOADS, READINGS = [1, 2, 3, 4, 5], [30.0, 60.17, 90.18, 120.33, 150.35]
SLOPE = np.polyfit(LOADS, READINGS, 1)[0]
WRONG_WAY = "Anzeige (mV);Gewicht (kg)\n" + "\n".join(map("{};{}".format, READINGS, LOADS))


def evaluate(method, header, *columns, **keys):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return with_text(method, "\n".join([header.replace(";", ","), *rows]), **keys).evaluate()


def slope(evaluation):
    return evaluation.details["coefficients"][1]["value"]


def answered(evaluation, label):
    (fix,) = (fix for each in evaluation.messages for fix in each.fixes if fix.label == label)
    return evaluation.study.replace(fix.changes).evaluate()


def reopened(study):
    return loads(dumps(study).encode(), "saved.toml")


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_no_example_has_an_assumption(method, name):
    study = linear(method, name)
    assert not study.evaluate().assumptions
    assert "unconfirmed" not in dumps(study)


def test_columns_that_are_taken_by_position_are_named_and_can_be_swapped():
    guess = with_text("curve", WRONG_WAY).evaluate()
    assert guess.to_json()["assumptions"] == ['x is "Anzeige (mV)" and y is "Gewicht (kg)".']
    swapped = answered(guess, "Swap")
    assert (slope(swapped), swapped.assumptions) == (approx(SLOPE), [])


def test_confirming_writes_the_choice_and_changes_no_figure():
    guess = with_text("curve", WRONG_WAY).evaluate()
    confirmed = guess.study.replace(guess.confirmation())
    assert confirmed.columns == {"x": "Anzeige (mV)", "y": "Gewicht (kg)"}
    assert (confirmed.evaluate().details, confirmed.evaluate().assumptions) == (guess.details, [])


def test_a_saved_study_has_every_role_and_still_asks_about_the_guessed_ones():
    study = with_text("curve", WRONG_WAY)
    assert "roles = { x = 1, y = 2 }\nunconfirmed = [1, 2]" in dumps(study)
    assert codes(reopened(study).evaluate()) == ["columns-assumed"]


def test_the_saved_roles_go_before_any_guess_but_not_before_a_choice():
    text = dumps(with_text("curve", WRONG_WAY)).replace("x = 1, y = 2", "x = 2, y = 1")
    study = loads(text.encode(), "saved.toml")
    assert slope(study.evaluate()) == approx(SLOPE)
    chosen = study.replace(columns={"x": "Anzeige"})
    assert slope(chosen.evaluate()) == approx(np.polyfit(READINGS, LOADS, 1)[0])


@pytest.mark.parametrize(
    "line", ["roles = { x = 1, y = 3 }", "roles = [1]", "roles = { x = true }"]
)
def test_saved_roles_that_name_no_column_are_refused(line):
    text = dumps(with_text("curve", WRONG_WAY)).replace("roles = { x = 1, y = 2 }", line)
    with refused("roles: it has numbers of columns, from 1 to 2"):
        loads(text.encode(), "saved.toml")


def test_standards_that_are_written_as_text_are_not_passed_over():
    runs = [0.002, 0.046, 0.109, 0.212], [0.007, 0.047, 0.107, 0.214]
    with refused('column "Standard": "blank" is not a number'):
        evaluate("curve", "Standard;Run 1;Run 2", ["blank", "2 ppm", "5 ppm", "10 ppm"], *runs)


def test_a_voltage_is_not_taken_for_an_uncertainty():
    others = [11.9, 11.8, 11.7, 11.6, 11.5]
    with refused("which column is x"):
        evaluate("curve", "t (s);U_C (V);I (mA)", [0.5, 1, 1.5, 2, 2.5], READINGS, others)
    header, chosen = "I (mA);U (V);U_supply (V)", {"x": "I", "y": "U"}
    found = evaluate("curve", header, LOADS, READINGS, others, columns=chosen)
    assert (slope(found), found.messages) == (approx(SLOPE), [])


def test_a_capital_u_without_k_is_asked_about_in_a_header_of_capitals():
    found = evaluate("curve", "X;Y;U(Y)", LOADS, READINGS, [0.08] * 5)
    assert '"U(Y)"' in with_code(found, "k-not-stated")[0]
    assert answered(found, "It has k = 2").calibration.fit.points.u_y == approx(0.04)


def test_a_column_of_means_is_known_by_arithmetic():
    readings = np.round(np.random.default_rng(3).normal(5, 0.03, (3, 6)), 3)
    found = evaluate("scatter", "A;B;C;Promedio", *readings, np.round(readings.mean(axis=0), 4))
    assert found.details["repeatability"] == approx(readings.var(axis=1, ddof=1).mean() ** 0.5)
    assert '"Promedio" (the mean of other columns)' in found.assumptions[0]


def test_the_parts_own_differences_do_not_count_against_the_gauge():
    readings = np.round(np.random.default_rng(4).normal(12 + np.arange(8) / 40, 0.002, (3, 8)), 4)
    header = "Part;Trial 1;Trial 2;Trial 3"
    found = evaluate("scatter", header, range(1, 9), *readings, tolerance=0.3)
    within = readings.var(axis=0, ddof=1).mean() ** 0.5
    assert (found.details["percent_of_tolerance"], found.messages) == (approx(2000 * within), [])


PARTS, OPERATORS, TRIALS = [1, 2, 3] * 4, ["A"] * 6 + ["B"] * 6, [1, 1, 1, 2, 2, 2] * 2
BORES = np.round(np.random.default_rng(5).normal(8 + np.array(PARTS) / 10, 0.01), 3)


def test_a_counter_is_no_second_reading():
    clean = evaluate("scatter", "part;operator;value", PARTS, OPERATORS, BORES)
    found = evaluate("scatter", "part;operator;Coupon;Bore", PARTS, OPERATORS, range(1, 13), BORES)
    assert found.details == clean.details and '"Coupon"' in found.assumptions[0]


def test_two_characteristics_are_not_pooled_in_silence():
    header = "part;operator;trial;bore1;bore2"
    found = evaluate("scatter", header, PARTS, OPERATORS, TRIALS, BORES, BORES[::-1] + 0.1)
    clean = evaluate("scatter", "part;operator;value", PARTS, OPERATORS, BORES)
    assert answered(found, 'Only "bore1"').details == clean.details


def test_parts_under_an_unknown_heading_are_asked_about():
    found = evaluate("scatter", "housing;operator;value", PARTS, OPERATORS, BORES)
    clean = evaluate("scatter", "part;operator;value", PARTS, OPERATORS, BORES)
    assert answered(found, '"housing" is the part').details == clean.details


def test_the_labels_of_a_go_and_no_go_study_are_not_averaged():
    with refused('"OK" is not a number'):
        evaluate("scatter", "Housing;Operator;Measurement", PARTS, OPERATORS, ["OK", "NOK"] * 6)


def test_pressure_up_and_down():
    found = evaluate("pressure", "Pressure;Up;Down", [0, 10], [0, 10.1], [0, 10.3], unit="bar")
    assert (found.results[-1].value, found.assumptions) == (approx(0.2), [])


def test_a_gauge_blocks_deviation():
    found = evaluate("gauge-block", "Nominal (mm);Deviation (µm)", [10, 25], [0.12, -0.05])
    assert [result.value for result in found.results] == approx([120, -50])
    found = evaluate("gauge-block", "Size;T;Deviation", [10, 25], [20.1, 20.2], [120, -50])
    assert [result.value for result in found.results] == approx([120, -50])


@pytest.mark.parametrize("cooling", [False, True])
def test_the_hot_and_the_cold_sensor(cooling):
    baths = np.array([10, 70, 130])
    warm, cold = pt100(baths + 0.05), pt100(baths)
    found = evaluate("heat-meter", "bath;R cold;R hot", baths, cold, warm, cooling=cooling)
    inlet, outlet = (cold, warm) if cooling else (warm, cold)
    clean = evaluate("heat-meter", "bath;inlet;outlet", baths, inlet, outlet, cooling=cooling)
    assert (found.details, found.assumptions) == (clean.details, [])


def test_an_air_gauges_repeats():
    gaps, first, second = [70, 90, 110], [134.1, 125.2, 116.0], [134.3, 125.0, 116.3]
    found = evaluate("air-gauge", "gap;pressure 1;pressure 2", gaps, first, second)
    assert found.details["slope"] == approx(np.polyfit(gaps * 2, first + second, 1)[0])
    assert not found.assumptions


def test_series_under_unknown_words_are_taken_in_their_order():
    found = evaluate("pressure", "reference;hin;zurück", [0, 10], [0, 10.1], [0, 10.3], unit="bar")
    assert found.results[-1].value == approx(0.2)
    assert '"zurück"' in with_code(found, "columns-assumed")[0]


def test_a_drawings_columns_can_be_chosen():
    table = {"Nr": ["d", "d"], "kind": ["distance"] * 2, "point": ["A", "B"]}
    table |= {"U": [0, 0], "V": [0, 40], "W": [0, 30], "Ist": [50.002, ""]}
    machine = linear("cmm", "coaxiality").to_data()["machine"]
    chosen = {"name": "Nr", "z": "U", "y": "V", "x": "W"}
    study = labtools.new_study("cmm", machine=machine, drawing=table, drawing_columns=chosen)
    assert study.characteristic[0].points["B"] == (30, 40, 0)
    assert not study.evaluate().assumptions


def test_a_capital_u_that_is_chosen_from_the_list_is_asked_about_and_not_refused():
    found = answered(evaluate("curve", "x;y;U", LOADS, READINGS, [0.08] * 5), '"U" is u(y)')
    assert codes(found) == ["k-not-stated"]
    assert answered(found, "It has k = 2").calibration.fit.points.u_y == approx(0.04)


@pytest.mark.parametrize("form", ["%d %b %Y", "%d-%b-%y", '"%B %d, %Y"', "%d.%m.%Y"])
def test_dates_with_the_names_of_months(form):
    days = [0, 400, 790, 1200]
    dates = [(datetime.date(2021, 3, 5) + datetime.timedelta(n)).strftime(form) for n in days]
    found = evaluate("curve", "Date;Dev", dates, drift := [1.1, 2.3, 2.9, 4.2])
    assert slope(found) == approx(np.polyfit(days, drift, 1)[0])
