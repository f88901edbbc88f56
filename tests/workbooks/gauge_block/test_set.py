"""A set of blocks. The limits are those of suppliers' tables of ISO 3650; the rest is by hand."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools.base import progress
from labtools.views.outline import remarks_on
from labtools.workbooks.gauge_block.grades import tolerances
from tests.helpers import codes, linear, refused, study, table, with_code

INPUTS = {
    "reference_nm": {"value": 5, "standard": 20},
    "difference_nm": {"standard": 16},
    "temperature_difference_k": {"standard": 0.02, "distribution": "rectangular"},
}
FIVE = "nominal,difference,corner 1,corner 2,corner 3,corner 4\n"


def blocks(text, **keys):
    return study("gauge-block", readings=table(text), **{"inputs": INPUTS} | keys).evaluate()


def test_rows_are_averaged_and_the_difference_keeps_its_pooled_u():
    found = blocks(
        "block,nominal (mm),reference (nm),u reference (nm),difference (µm)\n"
        "A,50,30,12,-0.02\nB,2,-7,10,0.004\nA,50,30,12,-0.01\n"
    )
    assert [(r.name, r.value) for r in found.results] == [("A", approx(15)), ("B", approx(-3))]
    assert found.results[0].u == approx(math.hypot(12, 16, 50e6 * 11.5e-6 * 0.02))
    assert found.results[0].details == {"nominal_mm": 50, "variation": None, "best_grade": "0"}
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("nominal,difference\n10,4\n20,9\n10,8", {"10 mm block": 11, "20 mm block": 14}),
        ("block,nominal,difference\nA,10,4\n,,8\nB,10,9\n,10,11", {"A": 11, "B": 15}),
        ("block,nominal,difference\nA,10,4\n,20,8", {"A": 9, "20 mm block": 13}),
        ("serial,nominal,difference\n7,10,4\n0815,10,8", {"Block 7": 9, "Block 0815": 13}),
        ("Nennmaß (in);Differenz (nm);Normal (nm)\n1;4;10\n1;8;", {"25.4 mm block": 16}),
    ],
)
def test_which_rows_are_one_block(text, expected):
    assert {r.name: r.value for r in blocks(text).results} == approx(expected)


@given(
    rows=st.lists(
        st.tuples(
            st.floats(0.5, 1000), st.integers(-900, 900), st.integers(1, 90), st.integers(-900, 900)
        ),
        min_size=1,
        max_size=4,
    ),
    way=st.sampled_from(["estimates", "limits"]),
    rule=st.sampled_from(["student", "kurtosis", "monte-carlo"]),
)
def test_a_block_in_a_set_has_the_result_that_it_has_alone(rows, way, rule):
    shared = linear("gauge-block", "automated").replace(
        {"inputs.temperature_difference_k.value": 0.004, "coverage.rule": rule},
        sensitivities=way,
        grade="1",
        monte_carlo={"trials": 2000},
    )
    rows = [(round(length, 4), *rest) for length, *rest in rows]
    header = ["block", "nominal", "reference", "u reference", "difference"]
    whole = {"header": header, "rows": [[f"B{i}", *row] for i, row in enumerate(rows)]}
    results = shared.replace(readings=whole).evaluate().results
    for result, (length, reference, u, difference) in zip(results, rows, strict=True):
        own = {"inputs.reference_nm": {"value": reference, "standard": u}}
        own["inputs.difference_nm.value"] = difference
        alone = shared.replace(own, nominal_mm=length).evaluate().result
        assert (result.value, result.u, result.U) == approx((alone.value, alone.u, alone.U))
        assert result.conformity == alone.conformity


@pytest.mark.parametrize(
    ("row", "variation", "best", "why"),
    [
        ("5,15,55,-15,25,35", 70, "0", ""),
        ("5,15,25,-15,25,35", 50, "K", ""),
        ("10,115,115,15,115,115", 100, "0", ""),  # on both limits
        ("20,-5,65,-55,5,-5", 120, "1", "varies by 120 nm, over 100 nm"),
        ("8,85,95,125,90,75", 50, "K", "corner 2 deviates by 130 nm, beyond ±120 nm"),
        ("8,495,495,495,495,495", 0, None, "the centre deviates by 500 nm"),
    ],
)
def test_five_points_against_grade_0(row, variation, best, why):
    evaluation = blocks(FIVE + row, grade="0", decision={"guard_band": 0})
    result = evaluation.result
    assert (result.details["variation"], result.details["best_grade"]) == (variation, best)
    assert result.details["meets_grade"] == (not why) and why in getattr(
        result.item_verdict, "reason", ""
    )
    assert result.decision == evaluation.to_frame().decision[0] == ("fail" if why else "pass")
    assert result.conformity.decision == ("fail" if "centre" in why else "pass")
    assert evaluation.details["replace"] == [result.name] * bool(why)


def test_the_set_has_a_grade_that_every_block_meets():
    evaluation = blocks(FIVE + "5,15,55,-15,25,35\n8,145,145,145,145,145")
    assert [r.details["best_grade"] for r in evaluation.results] == ["0", "K"]
    assert evaluation.details == {"best_grade": "1", "replace": []}


def test_corners_that_were_probed_once_stand_beside_the_mean_centre():
    result = blocks(FIVE + "5,10,30,30,30,30\n5,20,,,,").result
    assert result.details["variation"] == 15


def test_the_steps_end_at_their_lengths():
    assert [tolerances("0", mm) for mm in (0.5, 10, 10.001, 100, 125, 1000)] == [
        (120, 100), (120, 100), (140, 100), (300, 120), (400, 140), (2000, 400),
    ]  # fmt: skip
    assert study("gauge-block", nominal_mm=500, grade=2).limit_nm() == 4400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("block,nominal,difference\nA,5,1\nB,,2", 'row 3, column "nominal": B has no nominal'),
        ("nominal,difference\n5,1\n,2", "row 3.*the block has no nominal length"),
        ("nominal,difference\n5,1\n1001,2", "row 3.*up to 1000 mm"),
        ("nominal,difference\n0,1", "row 2.*over 0"),
        ("nominal,difference\n5,1\n6,", "row 3.*the cell is empty"),
        ("block,nominal,difference\nA,5,1\nA,6,2", "row 3.*A is 5 mm long in row 2"),
        ("nominal,difference,reference\n5,1,3\n6,2,", "row 3.*6 mm block has no reference"),
        ("nominal,difference,u reference\n5,1,-3", "row 2.*cannot be negative"),
        ("nominal,difference,u reference (K)\n5,1,3", 'column "u reference'),
        ("nominal,difference,corner 1,corner 2\n5,1,2,3", "no corner 3 and corner 4"),
        (FIVE + "5,1,2,,3,4", 'row 2, column "corner 2"'),
        ("nominal,difference,reference (mm)\n1,5,1.00002", "row 2.*as large as a whole length"),
        ("block,difference\nA,1", "which column is the nominal"),
        ("nominal,difference\n" + "".join(f"{i / 2},1\n" for i in range(1, 1002)), "1,000 blocks"),
    ],
    ids=lambda text: text[:50],
)
def test_refusals(text, message):
    with refused(message):
        blocks(text)


@pytest.mark.parametrize(
    ("heading", "u", "is_ambiguous"),
    [
        ("u ref (nm)", 24, False),
        ("u(reference) / nm", 24, False),
        ("U reference (k=2) (nm)", 12, False),
        ("U reference (nm)", 24, True),
    ],
)
def test_an_expanded_uncertainty_of_the_standard(heading, u, is_ambiguous):
    evaluation = blocks(f"nominal;difference (nm);{heading}\n5;10;24")
    assert evaluation.result.rows[0].u == u
    assert codes(evaluation) == (["k-not-stated"] if is_ambiguous else [])
    if is_ambiguous:
        with_fix = evaluation.study.replace(evaluation.messages[0].fix.changes).evaluate()
        assert (with_fix.result.rows[0].u, with_fix.warnings) == (12, [])


def test_differences_without_a_unit_are_asked_about():
    evaluation = blocks("nominal,difference\n5,40\n10,-110")
    assert codes(evaluation) == ["unit-not-stated"] and not evaluation.warnings


def test_differences_that_look_like_micrometres():
    evaluation = blocks("nominal,difference\n5,0.04\n10,-0.11")
    assert codes(evaluation) == ["unit-not-stated"] and evaluation.warnings
    with_fix = evaluation.study.replace(evaluation.messages[0].fix.changes).evaluate()
    assert [r.value for r in with_fix.results] == approx([45, -105])


def test_a_column_that_could_be_the_standard_is_not_passed_over():
    (warning,) = blocks("nominal,difference (nm),Etalon,Operator\n5,40,12,A").messages
    assert warning.code == "unused-columns" and "Etalon" in warning and "Operator" not in warning
    assert not blocks("Nr.,nominal,difference\n1,5,40\n2,6,30").warnings


def test_two_blocks_of_one_length_are_not_averaged_in_silence():
    evaluation = blocks("Marke,Operator,nominal,difference\nA88,X,2,215\nA89,Y,2,190")
    (warning,) = with_code(evaluation, "blocks-averaged")
    assert [r.value for r in evaluation.study.replace(warning.fix.changes).evaluate().results] == [
        220,
        195,
    ]


def test_a_corner_that_scatters_is_named():
    found = blocks(FIVE + "5,10,10,15,10,10\n5,10,10,260,10,10")
    assert "5 mm block (s = 173 nm)" in with_code(found, "rows-scatter")[0]


def test_rows_that_scatter_far_more_are_named():
    found = blocks("block,nominal,difference\nA,5,10\nA,5,30\nB,6,10\nB,6,160")
    assert "B (s = 106 nm)" in with_code(found, "rows-scatter")[0]


def test_sound_sets_are_seldom_warned_of():
    random = np.random.default_rng(1)
    warned = 0
    for _ in range(40):
        rows = "".join(f"{i // 3 + 1},{random.normal(0, 16):.0f}\n" for i in range(45))
        warned += bool(blocks("nominal,difference\n" + rows).warnings)
    assert warned <= 2


def test_the_example_names_its_worn_blocks():
    evaluation = linear("gauge-block", "set").evaluate()
    points = evaluation.study.readings.to_frame().groupby("block").mean()
    five = points.iloc[:, 3:].add(points["reference (nm)"], axis=0)
    steps = [points["nominal (mm)"] <= mm for mm in (10, 25, 50, 75, 100)]
    is_worn = five.abs().max(axis=1) > np.select(steps, [200, 300, 400, 500, 600])
    is_worn |= five.max(axis=1) - five.min(axis=1) > np.select(steps, [160, 160, 180, 180, 200])
    assert evaluation.details["replace"] == list(points.index[is_worn])
    assert f"{is_worn.sum()} of 122" in with_code(remarks_on(evaluation), "blocks-to-replace")[0]
    assert not evaluation.warnings


@pytest.mark.parametrize(("rule", "runs"), [("student", [1]), ("monte-carlo", [0, 1, 2])])
def test_a_page_runs_monte_carlo_for_the_block_in_view_or_where_it_is_stated(rule, runs):
    keys = {"coverage": {"rule": rule}, "monte_carlo": {"trials": 3000}, "view": {"result": 1}}
    whole = blocks("nominal,difference\n5,10\n6,20\n7,30", **keys)
    fractions = []
    with progress.watching(lambda _, fraction: fractions.append(fraction)):
        part = whole.study.evaluate_in_view()
    assert [i for i, r in enumerate(part.results) if r.monte_carlo] == runs
    assert all(r.monte_carlo for r in whole.results)
    assert [r.U for r in part.results] == [r.U for r in whole.results]
    assert fractions == sorted(fractions) and 2 / 3 <= fractions[-1] <= 1


def test_one_block_is_stated_as_it_was():
    result = labtools.example("gauge-block").replace(grade="0", monte_carlo=None).evaluate().result
    assert (result.name, result.details) == ("Deviation from nominal", {})
