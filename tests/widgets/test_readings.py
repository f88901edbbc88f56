"""Seeing how a file was read, and mending it on the page."""

import io
import json

import pytest
import xlsxwriter
from pytest import approx

from tests.tables.test_tables import ROWS, lines

TWO = "a;b\n" + lines("{1};{0}\n") + "\nload (kN);output (V)\n" + lines("{};{}\n")


@pytest.fixture
def gauge(hand):
    gauge = hand("02_air_gauge")
    gauge.tab("Readings")
    return gauge


def load(hand, text):
    return hand.edit("Load a table…", "run.csv", text.encode())


def spec(hand, key):
    return next(c for c in hand.page.every_control() if c.key == key).describe(hand.page)


def leave(hand, row, out=True):
    return hand.edit("readings", {"action": "leave", "row": row, "out": out})


def hollow(frame):
    traces = (t for b in frame["blocks"] if "figure" in b for t in b["figure"]["data"])
    (marks,) = (trace for trace in traces if trace.get("name") == "Left out")
    assert marks["marker"]["symbol"] == "circle-open"
    return marks["x"], marks["y"]


def test_the_lines_are_shown_with_their_parts(gauge):
    load(
        gauge, "Run <b>17\n\ngap_µm\tnote\tpressure\n" + lines("{}\tok\t{}\n") + "Checked on Monday"
    )
    shown = spec(gauge, "The lines as they came")["lines"]
    assert [part for _, _, part in shown] == ["", "", "header", *["data"] * 4, ""]
    assert (shown[0][1], shown[3][1]) == ("Run <b>17", "74 ⇥ ok ⇥ 132.32")
    assert spec(gauge, "readings")["parts"] == ["gap, µm", "not used", "pressure, no unit given"]


def test_a_conversion_is_shown_over_its_column(hand):
    run = hand("04_pressure")
    run.tab("Readings")
    run.paste("readings", "reference_kPa\tup\n0\t0\n300\t301\n")
    assert spec(run, "readings")["parts"] == ["reference, kPa → bar", "M1, kPa → bar"]


def test_a_refused_file_is_mended_by_choosing_its_header(gauge):
    example = gauge.page.draft
    assert "several tables" in load(gauge, TWO)["refusal"]
    assert gauge.page.draft is example
    assert "whole number" in gauge.edit("table.header_row", "1,5")["refusal"]
    gauge.edit("The lines as they came", 7)
    assert gauge.page.draft["readings"].rows == tuple(ROWS)
    gauge.edit("table.last_row", "10")
    assert gauge.page.draft["readings"].rows == tuple(ROWS[:3])
    gauge.do("undo")
    assert (spec(gauge, "table.header_row")["value"], spec(gauge, "table.last_row")["value"]) == (
        "7",
        "",
    )


def test_the_separator_and_the_decimal_mark_can_be_chosen(gauge):
    assert "could mean" in load(gauge, "gap;pressure\n600;1\n800;2\n1.000;3,1")["refusal"]
    gauge.edit("table.decimal", ",")
    assert gauge.page.draft["readings"].rows[2] == (1000, 3.1)
    assert "no rows of numbers" in gauge.edit("table.separator", "|")["refusal"]
    assert not gauge.edit("table.separator", ";")["refusal"]


def test_choosing_the_mark_that_was_assumed_ends_the_warning(gauge):
    assert (
        "decimal mark"
        in load(gauge, "a\tb\n1\t1,234\n2\t2,345\n3\t3,458")["assumptions"][0]["text"]
    )
    assert "decimal mark" not in json.dumps(gauge.edit("table.decimal", ",")["assumptions"])


@pytest.mark.parametrize(("typed", "rows"), [("80,129.9", ROWS), ("", [ROWS[0], *ROWS[2:]])])
def test_a_row_that_breaks_the_columns_is_corrected_in_place(gauge, typed, rows):
    assert (
        "row 3 has 3 cells"
        in load(gauge, "gap,pressure\n" + lines("{},{}\n").replace("129.9", "129,9"))["refusal"]
    )
    assert spec(gauge, "table.row")["value"] == "80,129,9"
    gauge.edit("table.row", typed)
    assert gauge.page.draft["readings"].rows == tuple(rows)


def test_a_row_is_left_out_drawn_hollow_and_brought_back(gauge):
    slope = gauge.page.evaluation.details["slope"]
    assert hollow(leave(gauge, 1)) == ([80], [129.9])
    assert spec(gauge, "readings")["leftOut"][:3] == [False, True, False]
    leave(gauge, 1, out=False)
    assert "exclude" not in gauge.page.draft and gauge.page.evaluation.details["slope"] == slope


def test_a_tick_stays_with_its_row(gauge):
    leave(gauge, 1), leave(gauge, 3)
    assert hollow(gauge.edit("readings", {"action": "delete", "row": 1})) == ([92], [124.64])
    load(gauge, lines("{};{}\n"))
    assert "exclude" not in gauge.page.draft


def test_every_method_draws_what_is_left_out(hand):
    cmm, run, meter = map(hand, ("03_cmm", "04_pressure", "06_heat_meter"))
    cmm.do("example", "housing"), cmm.tab("Machine"), run.tab("Readings"), meter.tab("Readings")
    assert hollow(leave(cmm, 0)) == ([50], [1.4])
    references, errors = hollow(leave(run, 1))
    assert (references, errors[:2]) == ([4] * 10, approx([0.001, 0.005]))
    meter.paste("readings", "P001\t0\t100.0390830\t100", row=3)
    leave(meter, 3)
    assert hollow(meter.tab("Result")) == ([0, 0], approx([100, 0], abs=0.01))
    meter.edit("deviation.inlet.0", "0")
    assert 100 * meter.page.evaluation.batch.ratios[0, 0] == approx(107.7935)


def test_a_fault_and_a_warning_offer_their_mends(gauge):
    frame = gauge.paste("readings", lines("{}\t{}\n") + "98\t9.9E37\n")
    assert frame["mends"] == {frame["fault"]["message"]: "Leave the row out"}
    assert not gauge.do("mend", frame["fault"]["message"])["fault"]
    ((warning, label),) = gauge.do("example", "set-2-as-printed")["mends"].items()
    assert (label, hollow(gauge.do("mend", warning))) == ("Leave it out", ([46], [120.107]))


RUN = "gap (µm);pressure (kPa)\n" + lines("{};{}\n")
OTHER = "a;b\n1;2\n3;4\n"
# A file, the button of its assumption, the rows that this gives, and the control behind "Choose…".
GUESSES = [
    (
        "gap\tpressure\n1\t1,234\n2\t2,345\n3\t3,458",
        "It separates thousands",
        [(1, 1234), (2, 2345), (3, 3458)],
        "decimal",
    ),
    (
        "1;2;3\n1.5;2.5;3.5\n1.6;2.7;3.6\n1.8;2.8;3.9",
        "It is a reading",
        [(1, 2, 3), (1.5, 2.5, 3.5), (1.6, 2.7, 3.6), (1.8, 2.8, 3.9)],
        "header_row",
    ),
    (RUN + "83;128.49", "Use them", [*ROWS, (83, 128.49)], "keep_totals"),
    (RUN + "\nlate;120", "Read to row 7", [*ROWS, ("late", 120)], "last_row"),
    (RUN + RUN, "Only the first run", ROWS, "last_row"),
    (RUN + RUN, "Only the rest", ROWS, "last_row"),
    (f"{RUN}\n{OTHER}", "Use rows 7 to 9", [(1, 2), (3, 4)], "last_row"),
    (f"{OTHER}\n{RUN}", "Use rows 1 to 3", [(1, 2), (3, 4)], "header_row"),
]


def table_reading(gauge):
    """The page shows no assumption about a table whose columns it could not find."""
    if gauge.page.fault:
        gauge.page.draft = gauge.page.draft | {"columns": {"gap": "1", "pressure": "2"}}
    return next(each for each in gauge.tab("Result")["assumptions"] if "run.csv" in each["text"])


@pytest.mark.parametrize(("text", "answer", "rows", "option"), GUESSES)
def test_a_guess_of_the_reader_has_its_alternative_and_its_control(
    gauge, text, answer, rows, option
):
    load(gauge, text)
    guess = table_reading(gauge)
    assert answer in guess["answers"] and guess["control"] == f"table.{option}"
    gauge.do("answer", [guess["text"], "Choose…"])
    assert spec(gauge, guess["control"])
    gauge.do("answer", [guess["text"], answer])
    assert gauge.page.draft["readings"].rows == tuple(rows)
    assert not gauge.page.draft["readings"].notes


def test_hidden_rows_are_left_out_by_a_button(gauge):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("gap", "pressure"), (70, 99), *ROWS]):
            sheet.write_row(number, 0, row)
        sheet.set_row(1, options={"hidden": True})
    gauge.edit("Load a table…", "run.csv", content.getvalue())
    frame = gauge.do("answer", [table_reading(gauge)["text"], "Leave them out"])
    assert (gauge.page.draft["readings"].rows, frame["assumptions"]) == (tuple(ROWS), [])


def test_a_tick_turns_the_table(gauge):
    load(gauge, "gap;74;80;86;92\npressure;132,32;129,9;OL;124,5")
    gauge.edit("table.transpose", True)
    assert gauge.page.draft["readings"].rows == (*ROWS[:2], (86, "OL"), ROWS[3])
    assert spec(gauge, "The lines as they came")["lines"][0][1:] == ["gap ⇥ pressure", "header"]
