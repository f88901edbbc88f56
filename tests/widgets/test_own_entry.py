"""A control changes its own entry, and keeps the figure that was typed. Anything else is said."""

import io
import random
import re

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from labtools.base.paths import get_path
from labtools.base.schema import plain
from labtools.documents.report import xlsx_report
from labtools.tables.table import Table
from tests.helpers import WORKBENCHES, with_code, with_text
from tests.widgets.test_every_control import settings_of
from tests.widgets.test_jobs import DRAWING, MACHINE, PAIRS, RUN, on_example

WAY_KEYS = "standard|expanded|k|probability|half_width|resolution|between|readings|column"
# The controls whose names are not the keys that they stand for.
STANDS_FOR = {
    r"(.*)\.way": rf"\1\.({WAY_KEYS})",
    r"((?:.*\.)?components)\.(add|\d+\.remove)": r"\1",
    r"(inputs\.\w+)\.remove": r"\1",
    r"column\.\d+": "columns|unused_columns",
    r"readings|Add a (column|source)|Clear the table": "readings|exclude|columns",
    r"included\.\d+|participant\.(value|u)": "readings",
    r"reference": "reference_participant",
    r"design": "reference_value",
    r"(output\.\d+)\.solves": r"\1\.(formula|equation|start)",
    r"monte_carlo\.on": "monte_carlo",
    r"decision\.named": r"decision\.guard_band",
    r"point\.own": "point",
    r"repeatability\.standard": "repeatability",
    r"(inputs\.\w+)\.value_column": r"\1\.value",
    r"(Add a|Remove this) calibration": "reference",
    r"curve|formula": "formula|parameters|inputs",
    r"deviation\..*": "offset",
    r"(output\.\d+)\.formula": r"\1\.(name|formula)",
    r"Add an? .*|Remove (it|the last)": "measure|predict|characteristic|output",
    r"(range|.*\.deviations)\.\d": r"\1",
}
FILE_SYNTAX = re.compile(
    r"study file|= [\[{]|= (true|false)|\b[a-z0-9]+_(ohm|min|max|mm|um|nm|k)\b"
)


def entries(node, at=""):
    if isinstance(node, dict | list | tuple):
        named = node.items() if isinstance(node, dict) else enumerate(node)
        return {p: v for k, item in named for p, v in entries(item, f"{at}{k}.").items()}
    return {at[:-1]: node if isinstance(node, Table) else plain(node)}


def is_own(key, path):
    key = key.removesuffix(".twin")
    own = (
        m.expand(keys.replace("\\.", "[.]"))
        for c, keys in STANDS_FOR.items()
        if (m := re.fullmatch(c, key))
    )
    return any(re.match(rf"({each})(\.|$)", path) for each in (re.escape(key), *own))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_an_action_changes_only_its_own_keys_or_says_what_else(hand, notebook, seed):
    user, rng = hand(notebook), random.Random(seed)
    page = user.page
    user.do("example", rng.choice([name for name in page.examples if name not in ("set", "batch")]))
    for _ in range(40):
        page.handle({"action": "tab", "value": rng.randrange(len(page.tabs) - 1)})
        specs = {c.key: c.describe(page) for c in page.every_control()}
        key = rng.choice([k for k, s in specs.items() if s["type"] not in ("hint", "upload")])
        if key.startswith(("coverage.rule", "monte_carlo.trials", "search")):
            continue  # which only cost time
        before = entries(page.draft)
        frame = user.edit(key, rng.choice(settings_of(specs[key])))
        after = entries(page.draft)
        changed = [p for p, was in before.items() if was not in ("", after.get(p))]
        others = [
            p
            for p in changed
            if not is_own(key, p) and not re.match("view|title|(un)?confirmed", p)
        ]
        assert not others or frame["notice"], (key, others)

        said = [
            frame["refusal"],
            (frame["fault"] or {}).get("text", ""),
            *frame["headline"]["warnings"],
        ]
        assert not FILE_SYNTAX.search(re.sub(r'"[^"]*"', "", " ".join(said))), said
        if frame["fault"] and rng.random() < 0.8:
            user.do("undo")


def own_model(hand, formula="x", **typed):
    user = on_example(hand, "model", "empty")
    user.edit("output.0.formula", formula)
    for key, entry in typed.items():
        user.edit(f"inputs.x.{key}", entry)
    return user


def verdicts(user):
    assert not user.frame["fault"]
    return [result.decision for result in user.page.evaluation.results]


@pytest.mark.parametrize("seed", range(8))
def test_a_change_of_unit_changes_no_verdict(hand, seed):
    rng = random.Random(seed)
    user = own_model(hand, value=str(rng.uniform(30, 70)), unit="µm", standard="3")
    user.edit("output.0.upper", "50")
    pressure = on_example(hand, "pressure")
    pressure.load(RUN)
    pressure.edit("mpe", str(rng.uniform(0.002, 0.02)))
    right = verdicts(user), verdicts(pressure)
    for _ in range(5):
        user.edit(
            rng.choice(["inputs.x.unit", "output.0.unit"]), rng.choice(["µm", "mm", "nm", "in"])
        )
        for asked in user.assumed("unit has changed"):  # the figures beside the unit stay as typed
            user.do("answer", [asked["text"], asked["answers"][1]])
        pressure.edit("unit", rng.choice(["bar", "kPa", "psi", "MPa"]))
        assert (verdicts(user), verdicts(pressure)) == right


def test_limits_do_not_follow_an_input_that_is_restated(hand):
    user = own_model(hand, value="80", unit="µm", standard="2")
    user.edit("output.0.upper", "50")
    for key, entry in {"value": "0.08", "unit": "mm", "standard": "0.002"}.items():
        user.edit(f"inputs.x.{key}", entry)
    assert (user.result.value, user.result.unit, verdicts(user)) == (approx(80), "µm", ["fail"])
    assert "Converted" in user.edit("output.0.unit", "mm")["notice"]
    assert (user.page.draft["output"][0]["upper"], verdicts(user)) == (0.05, ["fail"])


@pytest.mark.parametrize(
    ("way", "u"),
    [
        ("expanded", 0.001),
        ("half_width", 0.002 / 3**0.5),
        ("resolution", 0.002 / 12**0.5),
        ("between", 0.002 / 3**0.5),
        ("data sheet", 0.002 / 3**0.5),
    ],
)
def test_how_given_says_what_the_typed_figure_is(hand, way, u):
    user = own_model(hand, value="5", standard="0.002", way=way)
    assert (user.result.value, user.result.u) == approx((5, u))


@pytest.mark.parametrize(
    ("typed", "a"),
    [("0.05 % + 3 digits", 0.008), ("±0,02", 0.02), ("0.1 % of range", 0.02), ("9.9 to 10.1", 0.1)],
)
def test_text_that_states_limits_is_taken_as_limits(hand, typed, a):
    user = own_model(hand, value="10", standard=typed)
    assert "is taken as limits" in user.frame["notice"]
    for key, entry in {"digit": "0.001", "range": "20"}.items() if user.frame["fault"] else ():
        user.edit(f"inputs.x.{key}", entry)
    assert (user.result.value, user.result.u) == approx((10, a / 3**0.5))
    user.edit("inputs.x.way", "standard")
    assert user.result.u == approx(a)


def test_a_pasted_data_sheet_is_taken_as_limits_too(hand):
    user = own_model(hand)
    user.paste("inputs", "x\t10\tV\t0.05 % + 0.003 V")
    assert user.result.u == approx(0.008 / 3**0.5)


@pytest.mark.parametrize("is_opened", [False, True])
def test_another_kind_keeps_the_name_the_points_and_the_measured_value(hand, is_opened):
    user = on_example(hand, "cmm", "coaxiality")
    user.edit("characteristic.0.measured_mm", "0.09")
    if is_opened:
        user.do("download", "toml")
        user.do("open", *user.page.download)
    before = user.page.draft["characteristic"][0]
    user.edit("characteristic.0.kind", "concentricity")
    after = user.page.draft["characteristic"][0]
    assert all(after[key] == before[key] for key in ("name", "tolerance_um", "measured_mm"))
    assert all(before["points"].get(p, at) == at for p, at in after["points"].items())
    assert verdicts(user)[0] == "fail"


def test_a_kind_that_cannot_take_the_measured_value_says_so_and_gives_no_verdict(hand):
    user = on_example(hand, "cmm", "coaxiality")
    user.edit("characteristic.0.measured_mm", "0.09")
    assert "Measured value" in user.edit("characteristic.0.kind", "distance")["notice"]
    assert verdicts(user)[0] is None


def test_a_sensors_slider_leaves_the_readings_as_they_are(hand):
    user = on_example(hand, "heat-meter")
    user.load(PAIRS)
    table, measured = user.page.draft["readings"], user.result.value
    user.edit("deviation.inlet.1", "130")
    assert user.page.draft["readings"] is table
    assert "add 100 mK to the inlet sensor" in with_code(user.page.evaluation, "what-if")[0]
    hotter = PAIRS.replace(
        str(table.rows[1][1]), str(100 * (1 + 3.9083e-3 * 70.13 - 5.775e-7 * 70.13**2))
    )
    assert user.result.value == approx(with_text("heat-meter", hotter).evaluate().result.value)
    user.edit("deviation.inlet.1", "30")
    assert "offset" not in user.page.draft and user.result.value == measured


def test_emptying_one_of_two_numbers_leaves_the_other(hand):
    user = on_example(hand, "pressure", "transmitter")
    assert user.edit("range.0", "")["fault"]["id"] == "range.0"
    assert user.page.draft["range"] == ["", 40]
    assert not user.edit("range.1", "")["fault"] and "range" not in user.page.draft

    user = on_example(hand, "cmm")
    user.load(DRAWING)
    user.edit("machine.divisor", str(MACHINE["machine.divisor"]))
    user.edit("characteristic.0.deviations.0", "")
    assert get_path(user.page.draft, "characteristic.0.deviations") == ["", 10]


def test_a_message_names_the_control_and_its_unit(hand):
    user = own_model(hand)
    assert "150 % cannot be used" in user.edit("coverage.probability", "150")["fault"]["text"]
    assert "fraction" not in user.frame["fault"]["text"]
    user.do("undo")
    user.edit("output.0.upper", "1")
    assert user.edit("output.0.lower", "2")["fault"]["text"].startswith("Lower limit: ")
    user = on_example(hand, "curve")
    fault = user.load("x,y\n1,2\n2,OVLD\n3,6\n4,8")["fault"]["text"]
    assert fault.endswith("Correct it, or leave the row out.")


def test_a_sheets_figures_are_numbers_in_the_xlsx_and_its_labels_are_text():
    text = "Source,Standard uncertainty\n1.10,0.410\n1.2,0.30"
    content = xlsx_report(with_text("model", text, budget={}).evaluate())
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Readings")
    assert [row[1] for row in sheet.to_python()[1:]] == [0.41, 0.3]
    assert sheet.to_python()[1][0] == "1.10"
