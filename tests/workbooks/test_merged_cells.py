"""Leaving a row out equals deleting it from the table in which every cell is filled in."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from tests.helpers import METHODS, linear, pt100, refused, study, with_code, with_text

# Each gives a study's keys, a header, and groups of rows. The columns in `merged` are the same
# throughout a group, and may be written in its first row only.


def scatter(rng):
    groups = [[[day, rng.normal(i)] for _ in range(4)] for i, day in enumerate(["Mo", "Tu", "We"])]
    return {}, ["day", "mass (mg)"], groups, [0]


def scatter_under_another_heading(rng):
    _, _, groups, merged = scatter(rng)
    return {}, ["Schicht", "Masse (mg)"], groups, merged


def gauge_study(rng):
    groups = [
        [[operator, part, *rng.normal(part, 0.1, 2)] for part in range(1, 5)] for operator in "AB"
    ]
    return {}, ["operator", "part", "trial 1", "trial 2"], groups, [0]


def gauge_block(rng):
    blocks = zip("ABC", (10, 10, 25), rng.normal(0, 80, 3), rng.uniform(5, 20, 3), strict=True)
    groups = [[[*block, rng.normal(100, 60)] for _ in range(3)] for block in blocks]
    header = ["block", "nominal (mm)", "reference (nm)", "u reference (nm)", "difference (nm)"]
    return {"grade": "1", "inputs": {"difference_nm": {"standard": 15}}}, header, groups, range(4)


def heat_meter(rng):
    groups = [
        [[name, t, *pt100(t + rng.normal(0, 0.02, 2))] for t in (10, 50, 90, 130)] for name in "ABC"
    ]
    return {}, ["pair", "bath", "inlet", "outlet"], groups, [0]


def pressure(rng):
    groups = [
        [[p, correction, way, p + rng.normal(0, 0.01)] for way in ("up", "down") * 2]
        for p, correction in zip((0, 5, 10), rng.normal(0, 0.02, 3), strict=True)
    ]
    return {"unit": "bar"}, ["reference", "correction", "direction", "reading"], groups, [1]


def two_instruments(rng):
    return [[[name, x, 2 * x + rng.normal(0, 0.1)] for x in range(5)] for name in ("N7", "N8")]


def air_gauge(rng):
    return {"measure": [{"reading": 4}]}, ["serial", "gap", "pressure"], two_instruments(rng), [0]


def curve(rng):
    return {"predict": [{"x": 2}]}, ["serial", "x", "y"], two_instruments(rng), [0]


def own_model(rng):
    keys = {"output": [{"name": "z", "formula": "2*y"}], "inputs": {"y": {"column": "y"}}}
    return keys, ["serial", "x", "y"], two_instruments(rng), [0]


def budget_sheet(rng):
    rows = [[f"Effect {n}", rng.uniform(0.1, 1), "normal"] for n in "abcde"]
    return {"budget": {}}, ["Source", "Standard uncertainty", "Distribution"], [rows], []


def length_test(rng):
    keys = linear("cmm", "coaxiality").to_data()
    rows = [[length, rng.normal()] for length in range(100, 700, 100)]
    return {k: keys[k] for k in ("machine", "characteristic")}, ["length", "error"], [rows], []


def calibration(rng):
    groups = [
        [[name, size, "V", x, x + rng.normal(0, 0.01)] for x in (1, 1, 3, 5)]
        for name, size in (("DC", 6), ("AC", 60))
    ]
    keys = {"mpe": "1 % of range", "fill_down": {"unit": True, "range": True}}
    return keys, ["section", "range", "unit", "reference", "indication"], groups, [0, 1, 2]


def comparison(rng):
    groups = [[[point, name, rng.normal(), 1] for name in "ABCDEFG"] for point in ("1 g", "2 g")]
    return {}, ["point", "participant", "value", "u"], groups, [0]


TABLES = {
    comparison: "comparison",
    calibration: "calibration",
    scatter: "scatter",
    scatter_under_another_heading: "scatter",
    gauge_study: "scatter",
    gauge_block: "gauge-block",
    heat_meter: "heat-meter",
    pressure: "pressure",
    air_gauge: "air-gauge",
    curve: "curve",
    own_model: "model",
    budget_sheet: "model",
    length_test: "cmm",
}


def outcome(method, header, rows, **keys):
    """Without what counts rows, since deleting one renumbers the others."""
    found = study(method, readings={"header": header, "rows": rows}, **keys).evaluate()
    details = {k: v for k, v in found.to_json()["details"].items() if k != "suspects"}
    return found.to_json()["results"], details, [w for w in found.warnings if " row" not in w[:60]]


def test_every_method_has_a_table_here():
    assert set(TABLES.values()) == set(METHODS)


@pytest.mark.parametrize("make", TABLES)
@given(seed=st.integers(0, 10**6), data=st.data())
def test_leaving_rows_out_equals_deleting_them_from_the_filled_table(make, seed, data):
    keys, header, groups, merged = make(np.random.default_rng(seed))
    filled = [row for group in groups for row in group]
    sparse = [
        ["" if i and column in merged else cell for column, cell in enumerate(row)]
        for group in groups
        for i, row in enumerate(group)
    ]
    numbers = st.integers(1, len(filled))
    firsts = [1 + len(groups[0]) * i for i in range(len(groups))]
    out = {data.draw(st.sampled_from(firsts)), *data.draw(st.lists(numbers, max_size=2))}
    if make is gauge_study:  # which has to stay balanced
        out = {1, 5}
    kept = [row for number, row in enumerate(filled, 1) if number not in out]
    method = TABLES[make]
    assert outcome(method, header, sparse, exclude=sorted(out), **keys) == outcome(
        method, header, kept, **keys
    )


DAYS = "day,mass (mg)\nMon,1.16\n,1.06\n,0.91\nTue,1.94\n,1.95\n,1.89\nWed,3.11\n,3.04\n,3.05\n"


def test_a_day_keeps_its_name_when_its_first_row_is_left_out():
    found = with_text("scatter", DAYS, exclude=[4]).evaluate()
    assert found.result.value == approx((3.13 / 3 + 3.84 / 2 + 9.2 / 3) / 3)


def test_or_has_no_reading():
    found = with_text("scatter", DAYS.replace("1.16", "")).evaluate()
    assert found.result.value == approx((1.97 / 2 + 5.78 / 3 + 9.2 / 3) / 3)


def test_a_row_of_means_names_no_group_but_may_carry_a_name():
    rows = "day,what,mass\nMon,,1\n,,3\nMean,,2\n,,2\nTue,Mean,6\n,,5\n,,7\n"
    found = with_text("scatter", rows, columns={"group": "day", "value": "mass"}).evaluate()
    assert list(found.readings.groups.names) == ["Mon", "Tue"]
    assert found.result.value == approx(4)


BLOCKS = """block,nominal (mm),reference (nm),u reference (nm),difference (nm)
A,10,0,10,104
,10,,,104
B,10,{},10,900
,10,,,120
,10,,,127
"""


def test_a_failing_block_does_not_disappear_with_its_first_row():
    found = with_text("gauge-block", BLOCKS.format(150), grade="1", exclude=[3]).evaluate()
    assert [(r.name, r.value) for r in found.results] == [("A", 104), ("B", 150 + 123.5)]
    assert found.details["replace"] == ["B"]


def test_a_cell_that_is_no_number_is_not_filled_down():
    with refused('row 5, column "reference \\(nm\\)": B has no reference'):
        with_text("gauge-block", BLOCKS.format("OVLD"), exclude=[3]).evaluate()


def test_a_points_correction_may_stand_in_its_last_row():
    rows = "reference,direction,reading,correction\n5,up,5.1,\n5,down,5.3,\n5,up,9,0.05\n"
    found = with_text("pressure", rows, unit="bar", exclude=[3]).evaluate()
    assert found.result.value == approx(0.15)


LOTS = [("1.1", 1), ("1.1", 1.2), ("1.10", 2), ("1.10", 2.2), ("1.2", 6), ("1.2", 6.2)]


@pytest.mark.parametrize(
    ("heading", "columns"), [("lot", {}), ("Charge", {"group": "Charge"}), ("Los", {"group": 1})]
)
@pytest.mark.parametrize("route", ["file", "commas", "columns"])
def test_labels_that_look_like_one_number_stay_apart(heading, columns, route):
    text = f"{heading};mass (mg)\n" + "".join(f"{lot};{mass}\n" for lot, mass in LOTS)
    if route == "columns":
        readings = dict(zip([heading, "mass (mg)"], zip(*LOTS, strict=True), strict=True))
        own = labtools.new_study("scatter", readings=readings, columns=columns)
    else:
        text = text.replace(".", ",") if route == "commas" else text
        own = with_text("scatter", text, columns=columns)
    found = own.evaluate()
    assert [name.replace(",", ".") for name in found.readings.groups.names] == [
        "1.1",
        "1.10",
        "1.2",
    ]
    assert found.result.u == approx(np.std([1.1, 2.1, 6.1], ddof=1) / 3**0.5)


def test_readings_in_two_spellings_are_still_equal():
    found = with_text("scatter", "day,mass\nA,1.1\nA,1.10\nA,1.4\nB,2.0\nB,2\nB,2.3").evaluate()
    assert found.result.value == approx(1.65)


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ("day,mass (mg)\nMon,ca. 1000.04\nMon,1000.06\nTue,1000.01\nTue,1000.03", "ca. 1000.04"),
        ("day,mass (mg)\nMon,ca. 1000.04\n,1000.06\nTue,1000.01\n,1000.03", "ca. 1000.04"),
        ("day,mass (mg)\nMon,broken\nMon,1000.06\nTue,1000.01\nTue,1000.03", "broken"),
        ("day;mass\nMon;etwa 1,16\nMon;etwa 1,2\nMon;1,06\nTue;1,91\nTue;1,95", "etwa 1,16"),
        ("mass\nCa. 1000 mg\n1000.06\n1000.01\n1000.03", "Ca. 1000 mg"),
        ("mass (mg)\nca. 1000.04\n1000.06\n1000.01\n1000.03", "ca. 1000.04"),
    ],
)
def test_a_spoiled_first_reading_is_refused_by_its_row(rows, cell):
    with refused(f'row 2, column "mass.*": "{cell}" is not a number'):
        with_text("scatter", rows).evaluate()


def test_so_it_is_for_an_input_from_a_column():
    keys = {"output": [{"name": "y", "formula": "m"}], "inputs": {"m": {"column": 1}}}
    with refused('row 2, column "m": "about 5.02"'):
        with_text("model", "m\nabout 5.02\n5.01\n5.04\n5.03", **keys).evaluate()


def test_a_word_that_may_be_either_is_named():
    (warning,) = with_text(
        "scatter", "day,mass\nMon,lost\n,1.06\nTue,1.9\n,2", exclude=[1]
    ).readings.notes
    assert "row 2 has no numbers, and is taken as a line of the header" in warning


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Sensor,Sensor\ntrial 1,trial 2", "{0},{0}"),
        ("Repeatability test\nGauge block 10.000 mm", "{}"),
        ("Ring gauge,Lab 3\nday,diameter 10.00", "Mon,{}"),
        ("day,Length\n,nominal 10.00", "Mon,{}"),
    ],
)
def test_a_heading_with_a_number_is_no_reading(header, row):
    rows = "\n".join(map(row.format, ("10.02", "10.01", "9.99", "10.00")))
    assert with_text("scatter", f"{header}\n{rows}").evaluate().result.value == approx(10.005)


@pytest.mark.parametrize("label", ["A|{}", '"Mon; {}"'])
def test_a_label_may_hold_another_separator(label):
    rows = "\n".join(f"{label.format(n)},{x}" for n, x in ((1, 1.5), (1, 2.5), (2, 5), (2, 7)))
    assert with_text("scatter", f"batch,value\n{rows}").evaluate().result.value == approx(4)


def test_labels_that_are_equal_as_numbers_are_pointed_out():
    found = with_text("scatter", "group;value\n25;1,1\n25;1,2\n25,0;1,3\n25,0;1,5").evaluate()
    assert '"25" and "25,0"' in with_code(found, "labels-look-alike")[0]


@pytest.mark.parametrize("choice", ["Satz", 1])
def test_a_chosen_column_of_pairs_is_text_too(choice):
    rows = "".join(
        f"{n},{t},{pt100(t)},{pt100(t)}\n" for n in ("1.1", "1.10") for t in (9, 70, 140)
    )
    found = with_text("heat-meter", f"Satz,bath,inlet,outlet\n{rows}", columns={"pair": choice})
    assert [pair["name"] for pair in found.evaluate().details["pairs"]] == ["1.1", "1.10"]


def test_a_mistyped_figure_that_is_left_out_does_not_go_on_in_silence():
    rows = "block,nominal,difference,u reference\nA,10,20,10\nA,100,22,100\nA,,24,"
    found = with_text("gauge-block", rows, exclude=[2]).evaluate()
    assert found.result.details["nominal_mm"] == 10
    (warning,) = with_code(found, "filled-from-left-out-row")
    assert 'row 4, column "u reference"' in warning and " 100 " in warning
