"""Dates as x, and cells with an uncertainty or a unit. NumPy gives the expected values."""

import datetime as dt
import io
import json

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pytest import approx

import labtools
from labtools.documents.certificate import dcc
from labtools.documents.certificate.issue import Issue
from labtools.study.files import dumps, loads
from labtools.tables.reader import parse_table
from labtools.workbooks.curve.views import plots
from labtools.workbooks.curve.views.correction_table import corrections
from tests.helpers import codes, refused, study, with_text

DATES = [dt.date(2020, 2, 3), dt.date(2021, 2, 11), dt.date(2022, 2, 9), dt.date(2023, 3, 12)]
DAYS, DRIFT = [0, 374, 737, 1133], [19.0, 26.0, 32.0, 38.5]
LINE = np.polyfit(DAYS, DRIFT, 1)
LATER, LATER_DAYS = dt.date(2022, 6, 1), 849
X, Y, U = [5, 10, 15, 20, 25], [97, 156, 221, 278, 336], np.array([5.0, 6, 7, 8, 9])


def curve(x, y=DRIFT, **keys):
    return labtools.new_study("curve", readings={"x": list(x), "y": list(y)}, **keys)


def dated(form="%Y-%m-%d", **keys):
    return curve([date.strftime(form) for date in DATES], **keys)


def slope(evaluation):
    found = evaluation.details["coefficients"][1]
    return found["value"], found["u"]


@pytest.mark.parametrize(
    "cells",
    [
        DATES,
        [str(date) for date in DATES],
        [f"{date.day}.{date.month}.{date.year}" for date in DATES],
        [f"{date:%Y/%m/%d} 0:00" for date in DATES],
        [dt.datetime.combine(date, dt.time()) for date in DATES],
        np.array(DATES, "datetime64[D]"),
        pd.to_datetime(DATES),
        pd.to_datetime(DATES).tz_localize("Europe/Kyiv"),
    ],
)
@pytest.mark.parametrize("at", [LATER, "1.6.2022", pd.Timestamp(LATER), LATER_DAYS])
def test_x_is_days_since_the_earliest_date(cells, at):
    frame = pd.DataFrame({"x": cells, "y": DRIFT})[::-1]
    found = labtools.new_study("curve", readings=frame, predict=[{"x": at}]).evaluate()
    assert found.result.value == approx(np.polyval(LINE, LATER_DAYS))
    assert (found.result.name, codes(found)) == ("y at x = 2022-06-01", [])
    assert found.details["days_since"] == "2020-02-03"


def test_a_spreadsheets_date_cells():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet, form = book.add_worksheet(), book.add_format({"num_format": "m/d/yy"})
        sheet.write_row(0, 0, ["x", "y"])
        sheet.write_column(1, 0, DATES, form)
        sheet.write_column(1, 1, DRIFT)
    found = study("curve", readings=parse_table(content.getvalue(), "drift.xlsx")).evaluate()
    assert (slope(found)[0], codes(found)) == (approx(LINE[0]), [])


@pytest.mark.parametrize("form", ["{0},{1}", "{1},{0}", "{0},{1},{1}"])
def test_dates_are_x_wherever_they_stand(form):
    header = form.format("date", "drift") if form.count(",") == 1 else "date,run 1,run 2"
    rows = (form.format(*row) for row in zip(DATES, DRIFT, strict=True))
    found = with_text("curve", "\n".join([header, *rows])).evaluate()
    assert slope(found)[0] == approx(LINE[0])


def test_times_of_day_count():
    cells = ["2024-03-01 6:00", "2024-03-01T12:00:00", "1.3.2024 6:00 PM", "2024-03-02"]
    found = curve(cells, [1, 2, 3, 4], predict=[{"x": "2024-03-01 15:00"}]).evaluate()
    assert (slope(found)[0], found.result.value) == approx((4, 2.5))
    assert found.result.name.endswith("2024-03-01 15:00")


def test_a_change_of_the_clocks_is_no_hour():
    cells = pd.date_range("2024-03-30 22:00", periods=4, freq="6h", tz="Europe/Berlin")
    assert slope(curve(cells, [1, 2, 3, 4]).evaluate())[0] == approx(4)


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%m-%d-%y"])
def test_an_order_in_doubt_is_an_assumption(form):
    found = dated(form).evaluate()
    (message,) = found.messages_of("assumption")
    assert message.code == "date-order"
    assert not found.study.replace(found.confirmation()).evaluate().assumptions
    right = found.study.replace(message.fix.changes).evaluate()
    assert (slope(right)[0], codes(right)) == (approx(LINE[0]), [])


def test_a_day_above_twelve_settles_the_order():
    for cells in (["1/2/2024", "1/12/2024", "1/22/2024"], ["2/1/2024", "12/1/2024", "22/1/2024"]):
        found = curve(cells, [1, 2, 3]).evaluate()
        assert (slope(found)[0], found.assumptions) == (approx(0.1), [])


@pytest.mark.parametrize("cell", ["2021-02-30", "soon", 44238, "0001-01-01", "2021-02-11 25:00"])
def test_a_cell_that_is_no_date_is_refused_and_can_be_left_out(cell):
    given = curve([*DATES, cell], [*DRIFT, 30])
    with refused("row 5.*not a date"):
        given.evaluate()
    assert slope(given.replace(exclude=[5]).evaluate())[0] == approx(LINE[0])


def test_a_date_that_cannot_be_predicted_at():
    with refused("predict 1, x: .*swapped"):
        dated(predict=[{"x": "1/6/2022"}])
    with refused("predict 1, x: .*no dates"):
        curve(DAYS, predict=[{"x": LATER}]).evaluate()


def test_a_reading_is_read_back_to_a_date():
    result = dated(measure=[{"reading": np.polyval(LINE, LATER_DAYS + 0.5)}]).evaluate().result
    assert (result.value, result.unit) == (approx(LATER_DAYS + 0.5), "d")
    assert result.details["date"] == "2022-06-01" and "2022-06-01" in result.text


def test_dates_are_saved_and_shown():
    identity = dict.fromkeys(dcc.REQUIRED, "DE") | {"date": LATER}
    given = dated(predict=[{"x": LATER}], measure=[{"reading": 45}], certificate=identity)
    found = loads(dumps(given.replace(exclude=[2])).encode(), "saved.toml").evaluate()
    assert found.study.predict == given.predict
    figure = plots.curve(found).spec()
    drawn = {trace["name"]: trace["x"] for trace in json.loads(json.dumps(figure))["data"]}
    assert figure["layout"]["xaxis"]["type"] == "date"
    assert (drawn["Points"][0], drawn["Left out"]) == ("2020-02-03", ["2021-02-11"])
    assert [row[0] for row in corrections(found).rows[:2]] == ["2020-02-03", "2020-05-13"]
    assert b"Given value: 2022-06-01" in dcc.xml(Issue.of(found))


def test_the_page_takes_a_date_and_moves_it_by_days(hand):
    user = hand("08_curve")
    user.tab("Readings")
    rows = "".join(f"{date}\t{y}\n" for date, y in zip(DATES, DRIFT, strict=True))
    user.paste("readings", f"x\ty\n{rows}")
    user.edit("Add an x")
    user.edit("predict.0.x", "1.6.2022")
    assert user.result.value == approx(np.polyval(LINE, LATER_DAYS))
    user.edit("predict.0.x.twin", "374")
    assert user.page.study.predict[0].x == "2021-02-11"
    assert user.edit("predict.0.x", "31.2.2022")["fault"]["id"] == "predict.0.x"
    user.edit("predict.0.x.twin", "1e90")
    for _ in ("far in the future", "read back"):
        for tab in user.page.tabs:
            user.tab(tab.title)
        user.edit("Add a reading")
    assert user.result.details["date"].startswith("2021")


def weighted(u):
    (b, _), covariance = np.polyfit(X, Y, 1, w=1 / u, cov="unscaled")
    return approx((b, covariance[0, 0] ** 0.5))


@pytest.mark.parametrize(
    "form", ["{} ± {}", "{}+/-{}", "{},0 +- {}", "({} ± {}) mV", "({}0+/-{}0)e-01"]
)
def test_a_cell_has_its_standard_uncertainty(form):
    found = curve(X, map(form.format, Y, U.astype(int))).evaluate()
    assert (slope(found), codes(found)) == (weighted(U), ["plus-minus"])
    confirmed = found.study.replace(found.confirmation())
    assert not loads(dumps(confirmed).encode(), "saved.toml").evaluate().messages
    expanded, limits, unused = (
        found.study.replace(f.changes).evaluate() for f in found.messages[0].fixes
    )
    assert (slope(expanded), slope(limits)) == (weighted(U / 2), weighted(U / 3**0.5))
    assert slope(unused)[0] == approx(np.polyfit(X, Y, 1)[0])


def test_cells_with_plus_minus_give_what_columns_give():
    columns = {"x": X, "u(x)": [0.2] * 5, "y": Y, "u(y)": U}
    found = curve([f"{x} ± 0.2" for x in X], map("{} ± {}".format, Y, U)).evaluate()
    assert slope(found) == approx(slope(labtools.new_study("curve", readings=columns).evaluate()))


def test_replicates_in_two_units_with_a_gap():
    first, second = [f"{y} ± {u}" for y, u in zip(Y, U, strict=True)], [None] * 5
    first[2], second[2] = None, "0.221 ± 0.007"
    readings = {"x": X, "y 1 (mV)": first, "y 2 (V)": second}
    assert slope(labtools.new_study("curve", readings=readings).evaluate()) == weighted(U)


@pytest.mark.parametrize("cell", [336, "336 ± 0", "336 ± -9", "336 ± 2 %", "336 ± 1e999", "336 ±"])
def test_a_cell_without_a_usable_uncertainty_is_refused(cell):
    with refused("row 5"):
        curve(X, [*map("{} ± {}".format, Y[:4], U), cell]).evaluate()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("x", [f"{x} kg" for x in X]),
        ("x", ["5kg", "10000 g", "15 кг", "20,0 kg", "0.025 t"]),
        ("x (kg)", [5, "10000 g", 15, 20, 25]),
    ],
)
def test_a_cell_may_have_a_unit(heading, cells):
    given = labtools.new_study(
        "curve", readings={heading: cells, "y": Y}, measure=[{"reading": 200}]
    )
    found, (b, a) = given.evaluate(), np.polyfit(X, Y, 1)
    assert (found.result.value, found.result.unit, codes(found)) == (
        approx((200 - a) / b),
        "kg",
        [],
    )


@pytest.mark.parametrize("last", ["25 m", "25 bags", 25, "25 1"])
def test_a_cell_whose_unit_does_not_fit_is_refused(last):
    with refused("row 5"):
        curve(["5 kg", "10 kg", "15000 g", "20 kg", last], Y).evaluate()


@pytest.mark.parametrize("mark", ",.")
def test_a_mark_that_may_separate_thousands_is_an_assumption(mark):
    found = curve(["250 g", "500 g", "750 g", f"1{mark}000 g"]).evaluate()
    assert [each.code for each in found.messages_of("assumption")] == ["ambiguous-number"]


@pytest.mark.parametrize("separator", [",", ";", "\t", ", "])
def test_a_file_may_have_no_plain_number(separator):
    dates = (DATES[0] + dt.timedelta(x) for x in X)
    rows = map(separator.join, zip(map(str, dates), map("{} ± {}".format, Y, U), strict=True))
    found = with_text("curve", "\n".join([f"x{separator}y", *rows])).evaluate()
    assert slope(found) == weighted(U)


@pytest.mark.parametrize(
    ("header", "row"), [("x\ty", "{} kg\t{}"), ("x;y", "{} kg;{},0"), ("x,y", "{},{} ± 2 mV")]
)
def test_a_file_is_not_cut_between_a_number_and_its_unit(header, row):
    found = with_text("curve", "\n".join([header, *map(row.format, X, Y)])).evaluate()
    assert slope(found)[0] == approx(np.polyfit(X, Y, 1)[0])
    assert not found.warnings


def test_times_in_a_column_of_their_own_are_named():
    readings = {"x": DATES, "time": ["8:30"] * 4, "y": DRIFT}
    assert codes(labtools.new_study("curve", readings=readings).evaluate()) == ["times-not-used"]
