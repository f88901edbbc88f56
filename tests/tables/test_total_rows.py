"""Totals are known by arithmetic in any language, and a known word alone drops no reading."""

import pytest

from labtools.tables.reader import parse_table
from labtools.tables.source import TableOptions
from labtools.tables.table import Guess
from tests.helpers import codes, table, with_text

# The means are 83 and 128.4925, the sums 332 and 513.97, and the ranges 18 and 7.82.
NAMED = "n;gap;pressure\nA;74;132.32\nB;80;129.9\nC;86;127.25\nD;92;124.5\n"
BARE = "gap;pressure\n74;132.32\n80;129.9\n86;127.25\n92;124.5\n"


@pytest.mark.parametrize(
    ("readings", "totals"),
    [
        (NAMED, "Keskiarvo;83;128.49"),
        (NAMED, "Yhteensä;332;513.97"),
        (NAMED, "平均;83;128.4925\n範囲;18;7.82"),
        (NAMED, "Min;74;124.5\nMax;92;132.32\nMedian;83;128.575"),
        (NAMED, "Limit;0.5;0.5"),
        (BARE, "83;128.49"),
        (BARE, "332;513.97"),
        (BARE, "83;128.49\n18;7.82"),
        ("day;mass\nMon;5.01\nTue;5.04\nWed;5.02\n", "Átlag;5.023"),
    ],
)
def test_totals_are_left_out_and_named(readings, totals):
    found = table(readings + totals)
    assert found.rows == table(readings).rows
    assert [type(note) for note in found.notes] == [Guess]
    kept = parse_table(
        (readings + totals).encode(), "run.csv", None, TableOptions(keep_totals=True)
    )
    assert (len(kept.rows), kept.notes) == ((readings + totals).count("\n"), ())


def test_each_group_may_have_its_total():
    found = table(
        "lot;mass\nA;5.01\nA;5.04\nA;5.02\nKeskiarvo;5.023\nB;6.0\nB;6.3\nB;6.1\nKeskiarvo;6.133"
    )
    assert found.cells(1) == [5.01, 5.04, 5.02, 6.0, 6.3, 6.1]


def test_the_total_of_a_long_table():
    rows = "".join(f"P{i};{i};{2 * i}\n" for i in range(5000))
    assert len(table(f"n;x;y\n{rows}Keskiarvo;2499.5;4999").rows) == 5000


@pytest.mark.parametrize(
    "text",
    [
        "nominal;shown\n1;1.01\n2;2.01\n2;2.02\n5;5.01\n10;10.05",  # a set of weights
        "x;y\n0;0.1\n50;50.2\n100;100.3\n50;50.2\n50;50.2",  # it ends on its middle point
        "day;mass\nMon;5.01\nTue;5.05\nWed;5.03\nThu;5.03",
        "level;y\nlow;10.0\n;10.1\n;9.9\nhigh;30.0\n;30.2\n;29.9",
        "who;value\nAnna;5.1\nAnna;5.3\nSuma;5.2\nSuma;5.2",
        "who;part;value\nAnna;1;5.1\nSuma;1;5.2\nAnna;2;7.1\nSuma;2;7.3",
    ],
)
def test_readings_that_resemble_totals_are_kept(text):
    found = table(text)
    assert (len(found.rows), found.notes) == (text.count("\n"), ())


def test_a_known_word_over_data_is_a_reading_and_an_assumption():
    found = with_text("air-gauge", NAMED + "Total;98;121.8").evaluate()
    assert (len(found.line.gaps), codes(found.messages_of("assumption"))) == (
        5,
        ["total-as-reading"],
    )
