"""Assumptions on a page, and the menus that give each column its role."""

import zipfile

import numpy as np
import pytest
from pytest import approx

import labtools
from labtools.documents.terminal import print_evaluation
from tests.helpers import EXAMPLES, WORKBENCHES
from tests.workbooks import test_disguised_tables as tables
from tests.workbooks.test_columns import SLOPE, WRONG_WAY, slope

LOAD = "Load a table…"


def notebook_of(method):
    return next(name for name in WORKBENCHES if method.replace("-", "_") in name)


def open_the_table(hand):
    hand.tab(next(t.title for t in hand.page.tabs if t.title in ("Readings", "Machine", "Table")))
    return hand


@pytest.fixture
def curve(hand):
    curve = open_the_table(hand("08_curve"))
    curve.edit(LOAD, "scale.csv", WRONG_WAY.encode())
    return curve


def test_an_assumption_stays_until_it_is_answered_and_undo_brings_it_back(curve):
    (listed,) = curve.tab("Result")["assumptions"]
    assert listed["answers"] == ["Yes", "Swap", "Choose…"]
    assert not curve.do("answer", [listed["text"], "Swap"])["assumptions"]
    assert slope(curve.page.evaluation) == approx(SLOPE, rel=0.01)
    assert curve.do("undo")["assumptions"] == [listed]


def test_choose_opens_the_tab_with_the_menus(curve):
    (listed,) = curve.tab("Result")["assumptions"]
    frame = curve.do("answer", [listed["text"], "Choose…"])
    assert frame["tabs"][frame["tab"]] == "Readings" and frame["assumptions"]


def test_one_button_confirms_all(curve):
    text = "F;V;u\n1;2.1;0.1\n2;3.9;0.1\n3;6.1;0.1\n4;8.0;0.1"
    assert len(curve.edit(LOAD, "a.csv", text.encode())["assumptions"]) == 2
    assert not curve.do("answer", ["", "Yes"])["assumptions"]


def test_an_answer_does_not_hold_for_the_next_table(curve):
    curve.do("answer", ["", "Yes"])
    assert curve.edit(LOAD, "next.csv", WRONG_WAY.encode())["assumptions"]


def test_there_is_no_certificate_until_the_list_is_empty(curve):
    curve.edit("Add a reading")
    assert curve.tab("Certificate")["blocks"][0]["code"] == "view-refused"
    assert "paper" in curve.do("answer", ["", "Yes"])["blocks"][0]


def test_the_terminal_and_the_reports_list_it(curve, tmp_path, capsys):
    evaluation = curve.page.evaluation
    print_evaluation(evaluation)
    assert f"Assumed: {evaluation.assumptions[0]}" in capsys.readouterr().out
    for name in ("a.html", "a.xlsx"):
        labtools.report(evaluation, tmp_path / name)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as xlsx:
        assert any(b"x is" in xlsx.read(name) for name in xlsx.namelist())
    assert '<ul class="lt-assumptions"><li>x is' in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_no_template_has_an_assumption(hand, method, name):
    user = open_the_table(hand(notebook_of(method)))
    user.do("example", name)
    user.edit("Download a template")
    user.page.is_example = False  # so that the example's entries count as the user's own
    frame = user.edit(LOAD, *user.page.download)
    assert not (frame["refusal"] or frame["fault"])
    assert frame["assumptions"] == user.assumed("same job")


@pytest.mark.parametrize("make", tables.TABLES)
def test_the_menus_give_any_column_any_role(hand, make):
    method, keys, columns = make(np.random.default_rng(1))
    clean = tables.with_text(method, tables.as_csv(columns), **keys)
    columns = [c._replace(heading=word) for c, word in zip(columns, tables.WORDS, strict=False)]
    columns = [tables.Column("", "Lfd", list(range(1, len(columns[0].cells) + 1))), *columns[::-1]]

    user = hand(notebook_of(method))
    user.page.adopt(clean.evaluate())
    open_the_table(user).edit(LOAD, "run.csv", tables.as_csv(columns).encode())
    for number, column in reversed(list(enumerate(columns, 1))):
        role, _, further = column.role.partition(" ")
        user.edit(f"column.{number}", f"{role} +" if further else role or "not used")
    if method == "comparison":  # whose new heading no longer says that it has u, and not U
        user.answer("states no k")
    assert not user.frame["fault"] and user.frame["assumptions"] == user.assumed("same job")
    assert tables.figures(user.page.evaluation) == approx(tables.figures(clean.evaluate()))
