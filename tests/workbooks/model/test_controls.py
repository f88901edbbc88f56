"""The table of inputs, and a budget sheet on the page."""

import json
import math

import pytest
from pytest import approx

from labtools.widgets import Workbench
from tests.hand import Hand
from tests.helpers import ROOT
from tests.widgets.test_every_control import try_all

SHEET = "Source;Uncertainty;Unit;Distribution;Divisor\nMaster;0,6;mg;normal;2\nDrift;0,4;mg;R;√3\n"


@pytest.fixture
def own(hand):
    return hand("07_own_model")


def paste(own, block, row="", column=0):
    return own.edit("inputs", {"row": f"group:inputs.{row}", "column": column}, block.encode())


def cell(own, row, column, text):
    return own.edit("readings", {"action": "cell", "row": row, "column": column, "text": text})


@pytest.mark.slow
@pytest.mark.parametrize("example", ["calliper-sheet", "multimeter", "air-density"])
def test_every_control_of_the_other_examples(own, example):
    own.do("example", example)
    seen = set()
    assert try_all(own, seen, depth=3) >= len(seen)
    own.tab("Table")
    assert try_all(own, seen, depth=3)


def test_each_input_and_component_has_a_row_with_its_share(own):
    (table,) = (spec for spec in own.do("example", "weight")["controls"] if spec["type"] == "rows")
    shares = [row["cells"][-1]["html"].rpartition("<span>")[2] for row in table["rows"]]
    variances = [22.5**2, 15**2 / 3, 14.2**2, 100 / 3, 100 / 3]
    assert shares == [f"{100 * v / sum(variances):.0f} %</span>" for v in variances]


@pytest.mark.parametrize(
    ("way", "divisor"),
    [("standard", 1), ("probability", 2), ("between", 3**0.5), ("resolution", 12**0.5)],
)
def test_another_way_keeps_the_figure_and_the_components(own, way, divisor):
    own.do("example", "weight")
    own.edit("inputs.standard.way", way)
    u = ((45 / divisor) ** 2 + 15**2 / 3 + 14.2**2 + 200 / 3) ** 0.5 / 1000
    assert (own.result.value, own.result.u) == approx((10000.025, u), rel=1e-3)


def test_a_component_is_added_changed_and_removed(own):
    before = own.result.u
    own.edit("inputs.m.components.add")
    own.edit("inputs.m.components.0.half_width", "0,1 % + 2 digits")
    assert own.frame["fault"]["id"] == "inputs.m.components.0.digit"
    own.edit("inputs.m.components.0.digit", "0,01")
    extra = own.result.value * (0.001 + 0.02 / 98.61) / 3**0.5
    assert own.result.u == approx(math.hypot(before, extra))
    own.edit("inputs.m.components.0.remove")
    assert own.result.u == before


def test_a_slider_keeps_to_the_unit_of_a_text(own):
    own.do("example", "gum-h1")
    own.edit("inputs.ls.expanded.twin", "0.15")
    assert own.page.draft["inputs"]["ls"]["expanded"] == "0.15 µm"


def test_the_button_marks_a_temperature_as_absolute(own):
    own.do("example", "air-density")
    right = own.result.value
    (assumption,) = own.edit("inputs.T.absolute", False)["assumptions"]
    assert assumption["answers"] == ["Yes", "Mark T as absolute"]
    own.page.draft = own.page.with_fix(own.page.evaluation.messages[0].fix)
    assert not own.tab("Result")["assumptions"]
    assert own.result.value == right


def test_a_number_with_a_unit_gets_no_row_but_one_over_a_name_does(own):
    own.edit("output.0.formula", "z*(1 + 0.004/K*(t9 - 20 °C)) + 1/T")
    assert {"z", "t9", "T"} <= own.page.draft["inputs"].keys()
    assert not {"K", "C"} & own.page.draft["inputs"].keys()


def test_the_tick_makes_units_labels(own):
    own.do("example", "gum-h1")
    assert own.edit("output.0.unit", "widgets")["fault"]
    assert not own.edit("check_units", False)["fault"]
    own.edit("check_units", True)
    assert own.page.fault and "check_units" not in own.page.draft


@pytest.mark.parametrize(
    ("amount", "way", "u"), [("0,2", "95 %", 0.2 / 3**0.5), ("1 %", "limits", 0.025 / 3**0.5)]
)
def test_a_row_that_is_pasted_without_an_amount_keeps_the_one_it_had(own, amount, way, u):
    own.do("example", "empty")
    own.edit("output.0.formula", "a")
    paste(own, f"a\t2,5\tV\t{amount}\t{way}\r\n")
    paste(own, "a\t2,5\tV\t\tlimits\r\n")
    assert own.result.u == approx(u)


def test_rows_are_pasted_by_their_names(own):
    own.do("example", "empty")
    own.edit("output.0.formula", "a*b + c")
    paste(
        own,
        "a\t2,5\tV\t0,2\tk = 2\t\t9\r\nb\t4\tA\t1 %\tlimits\ttriangular\r\nc\t1\tW\t\texact\r\n",
    )
    assert own.page.draft["inputs"] == {
        "a": {"value": 2.5, "unit": "V", "expanded": 0.2, "k": 2, "dof": 9},
        "b": {"value": 4, "unit": "A", "half_width": "1 %", "distribution": "triangular"},
        "c": {"value": 1, "unit": "W"},
    }
    assert own.result.u == approx(math.hypot(0.4, 0.1 / 6**0.5))


def test_a_block_with_a_header_or_without_names(own):
    paste(own, "Unit\tName\tStandard uncertainty\nmm\th\t0.5\n")
    assert own.page.draft["inputs"]["h"] == {"value": 40, "unit": "mm", "standard": 0.5}
    frame = paste(own, "0.08\n0.01\n", "m", column=3)
    assert [
        own.page.draft["inputs"]["m"]["expanded"],
        own.page.draft["inputs"]["d"]["standard"],
    ] == [0.08, 0.01]
    assert own.page.draft["inputs"]["d"]["value"] == approx(20.001667)
    assert "taken as “Certificate's U, k and Standard u”" in frame["notice"]


@pytest.mark.parametrize(
    ("block", "column", "message"),
    [
        ("m\t1\tg\t1\troughly\n", 0, 'row 1: "roughly" does not say how'),
        ("2 x\t1\n", 0, '"2 x" is not a name'),
        ("1\n2\n3\n4\n", 1, "more rows than there are inputs"),
        ("Source\tUncertainty\tDivisor\nm\t1\t2\n", 0, "use a budget sheet"),
        ("x\t1\n" * 202, 0, "at most 200 rows"),
    ],
)
def test_a_block_that_cannot_be_used_changes_nothing(own, block, column, message):
    before = own.page.draft
    assert message in paste(own, block, "m", column)["refusal"]
    assert own.page.draft is before


def test_readings_come_from_a_loaded_table(own):
    own.tab("Table")
    own.edit("Load a table…", "log.csv", b"n;h (cm)\n1;4,1\n2;3,9\n3;4,3\n")
    own.edit("inputs.h.way", "column")
    (h,) = (row for row in own.result.rows if row.name == "h")
    assert (h.value, h.u) == approx((41, 2 / 3**0.5))


def test_a_loaded_sheet_takes_the_place_of_the_formula(own):
    own.tab("Table")
    before = own.page.draft
    own.edit("Load a table…", "budget.csv", SHEET.encode())
    assert (own.result.u, own.result.unit) == (approx(math.hypot(0.3, 0.4 / 3**0.5)), "mg")
    own.do("undo")
    assert own.page.draft is before


def test_a_sheet_with_only_a_value_is_asked_about_and_corrected_by_a_button(own):
    own.tab("Table")
    sheet = b"Source;Value;Distribution;Divisor\nMaster;0,6;normal;2\nDrift;0,4;normal;1"
    frame = own.edit("Load a table…", "b.csv", sheet)
    assert 'If "Value" has each source\'s ± figure' in frame["fault"]["text"]
    assert own.tab("Result")["fault"]["text"].startswith("b.csv has no column")
    assert [*frame["mends"].values()] == ["Take “Value” as the uncertainty"]
    own.do("mend", frame["fault"]["message"])
    assert (own.result.value, own.result.u) == approx((0, 0.5))
    assert not own.page.evaluation.warnings


def test_a_pasted_sheet_does_not_keep_the_examples_limits(own):
    own.do("example", "calliper-sheet")
    own.paste("readings", SHEET)
    assert (own.result.name, own.result.unit, own.result.conformity) == ("Result", "mg", None)


def test_a_source_is_added_above_the_total_which_is_then_written_anew(own):
    own.do("example", "calliper-sheet")
    before = own.result.u
    own.edit("Add a source")
    for column, text in ((0, "Wear"), (2, "6"), (4, "rectangular")):
        frame = cell(own, 5, column, text)
    assert own.result.u == approx(math.hypot(before, 6 / 3**0.5))
    assert frame["above"][-1]["passedOver"] == [False] * 6 + [True]
    (warning,) = frame["mends"]
    assert 'without "Wear"' in warning
    assert "7.97, agrees" in own.do("mend", warning)["headline"]["caveat"]
    assert "is 7.900 in" in cell(own, 6, 2, "7,900")["headline"]["warnings"][0]
    own.edit("readings", {"action": "delete", "row": 5})
    assert own.result.u == before


def test_from_a_formula_to_a_sheet_and_back(own):
    own.edit("Use a budget sheet instead")
    cell(own, 0, 2, "0,5")
    assert own.result.u == 0.5
    own.edit("Download a template")
    own.edit("Load a table…", *own.page.download)
    assert own.result.u == approx(7.1833, abs=1e-4)
    own.edit("Use a formula instead")
    assert own.result.text == "y = 1, exact"


def test_a_released_notebook_shows_every_example():
    path = ROOT / "tests/notebooks/released-1/07_own_model.ipynb"
    names = {}
    for entry in json.loads(path.read_text("utf-8"))["cells"][1:3]:
        exec("".join(entry["source"]), names)
    released = Hand(Workbench("model", names["controls"], names["tabs"]))
    for example in released.page.examples:
        assert not released.do("example", example)["fault"]
        assert all(released.do("tab", tab)["blocks"] for tab in (2, 1, 0))
