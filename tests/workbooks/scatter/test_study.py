import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from labtools.views.outline import remarks_on
from labtools.workbooks.scatter.controls import as_model
from labtools.workbooks.scatter.lesson import simulated, true_u
from labtools.workbooks.scatter.study import ScatterView
from tests.helpers import codes, linear, refused, study, table, with_code

SEEDS = st.integers(0, 2**32)


def scatter(readings, **keys):
    if isinstance(readings, str):
        return study("scatter", readings=table(readings), **keys).evaluate()
    return linear("scatter").replace(readings=readings, **{"tolerance": None} | keys).evaluate()


def by_groups(groups):
    names = [f"day {j}" for j, group in enumerate(groups) for _ in group]
    return scatter({"group": names, "value": np.concatenate(groups)})


def gauge_study(cube, **keys):
    parts, operators, _ = np.indices(cube.shape).reshape(3, -1)
    return scatter({"part": parts, "operator": operators, "value": cube.ravel()}, **keys)


@given(SEEDS, st.lists(st.integers(2, 8), min_size=2, max_size=8), st.floats(0, 3))
def test_groups_agree_with_scipy(seed, counts, between):
    rng = np.random.default_rng(seed)
    groups = [rng.normal(rng.normal(50, between), 1, count) for count in counts]
    evaluation, theirs = by_groups(groups), stats.f_oneway(*groups)
    assert (evaluation.details["f"], evaluation.details["p"]) == approx(tuple(theirs), rel=1e-7)
    means, every = [group.mean() for group in groups], np.concatenate(groups)
    u, dof = max((stats.sem(means), len(means) - 1), (stats.sem(every), len(every) - 1))
    result = evaluation.result
    assert (result.value, result.u, result.gum.dof) == approx((np.mean(means), u, dof))
    columns = {"mean": means, "s": [group.std(ddof=1) for group in groups], "n": counts}
    assert scatter(columns).details == approx(evaluation.details)


def left_by(cube, *effects):
    """The squares that a least-squares fit of these effects leaves."""
    codes = np.indices(cube.shape).reshape(3, -1)
    kinds = {"part": codes[0], "operator": codes[1], "cell": codes[0] * cube.shape[1] + codes[1]}
    design = np.hstack(
        [np.ones((cube.size, 1)), *(np.eye(kinds[e].max() + 1)[kinds[e]] for e in effects)]
    )
    fitted = design @ np.linalg.lstsq(design, cube.ravel())[0]
    return float(np.sum((cube.ravel() - fitted) ** 2))


@given(SEEDS, st.tuples(st.integers(2, 6), st.integers(2, 4), st.integers(2, 3)), st.floats(0, 1))
def test_a_gauge_study_agrees_with_nested_fits_and_scipys_f(seed, shape, pool_above):
    (n, o, r), rng = shape, np.random.default_rng(seed)
    cube = sum(rng.normal(0, 1, size) for size in ((n, 1, 1), (o, 1), (n, o, 1), shape))
    additive, cells = left_by(cube, "part", "operator"), left_by(cube, "cell")
    parts, operators = (left_by(cube, other) - additive for other in ("operator", "part"))
    dof_i, dof_e = (n - 1) * (o - 1), n * o * (r - 1)
    ms_i, ms_e = (additive - cells) / dof_i, cells / dof_e
    p = stats.f.sf(ms_i / ms_e, dof_i, dof_e)
    if p > pool_above:
        ms_i = ms_e = additive / (dof_i + dof_e)
    variance = max(0, operators / (o - 1) - ms_i) / (n * r) + max(0, ms_i - ms_e) / r
    part = max(0, parts / (n - 1) - ms_i) / (o * r)
    details = gauge_study(cube, pool_above=pool_above).details
    found = [details[key] ** 2 for key in ("repeatability", "reproducibility", "part")]
    assert [details["interaction_p"], *found] == approx([p, ms_e, variance, part], abs=1e-9)


# The mean squares are 18 for the operators, 8 for the interaction, and 2 for the repeats.
SMALL = np.array([[[-1, 1], [4, 6]], [[11, 13], [12, 14]]], float)


@pytest.mark.parametrize(
    ("pool_above", "variance", "terms"),
    [(0.25, 7.5, [(18 / 4, 1), (8 / 4, 1), (2 / 2, 4)]), (0, 6.9, [(18 / 4, 1), (2.4, 5)])],
)
def test_satterthwaites_degrees_of_freedom(pool_above, variance, terms):
    evaluation = gauge_study(SMALL, pool_above=pool_above, tolerance=100)
    result = evaluation.result
    assert (result.value, result.u**2) == (0, approx(variance))
    assert result.gum.dof == approx(variance**2 / sum(part**2 / dof for part, dof in terms))
    assert evaluation.details["percent_of_tolerance"] == approx(6 * variance**0.5)
    assert with_code(remarks_on(evaluation), "scatter-verdict")[0].outcome == "conditional pass"


def test_seven_constant_digits_do_no_harm():
    groups = [np.array(group) for group in ([0.3, 0.4, 0.5], [0.5, 0.6, 0.7])]
    details = by_groups([1e7 + group for group in groups]).details
    assert (details["f"], details["repeatability"]) == approx((6, 0.1), rel=1e-7)


def test_unequal_groups_have_their_n0():
    """MS_between = 48 and MS_within = 1.5, with n₀ = (6 − 20/6)/1."""
    details = by_groups([np.array([0.0, 2]), np.array([6.0, 6, 8, 8])]).details
    assert details["between"] ** 2 == approx((48 - 1.5) / (6 - 20 / 6))


LONG = "group,value\na,1.1\na,1.3\na,1.2\nb,2.1\nb,2.5\nb,2.3"
SAME_GROUPS = [
    "Tag;Messwert (mm)\nMo;1,1\n;1,3\n;1,2\nDi;2,1\n;2,5\n;2,3",
    "A,B\n1.1,2.1\n1.3,2.5\n1.2,2.3",
    "R,S\n1.1,2.1\n1.3,2.5\n1.2,2.3",
    "No.,day 1,day 2\n1,1.1,2.1\n2,1.3,2.5\n3,1.2,2.3",
    ",Mon,Tue\nReading 1,1.1,2.1\nReading 2,1.3,2.5\nReading 3,1.2,2.3",
    "A (mm),B (µm)\n1.1,2100\n1.3,2500\n1.2,2300",
    "day,x1,x2,x3,Mean,R\n1,1.1,1.3,1.2,1.2,0.2\n2,2.1,2.5,2.3,2.3,0.4",
    "Oven,trial 1,trial 2,trial 3\nold,1.1,1.3,1.2\nnew,2.1,2.5,2.3",
    "Oven,length\n1,1.1\n1,1.3\n1,1.2\n2,2.1\n2,2.5\n2,2.3",
    "operator,trial,length,unit\nA,1,1.1,mm\nA,2,1.3,mm\na,3,1.2,mm\nB,1,2.1,mm\nB,2,2.5,mm\nB,3,2.3,mm",
    "date,reading,remark\n1.4.2026,1.1,\n1.4.2026,1.3,\n1.4.2026,1.2,door\n"
    "2.4.2026,2.1,\n2.4.2026,2.5,\n2.4.2026,2.3,",
    "Datum;Wert\n5.1;1.1\n5.1;1.3\n5.1;1.2\n5.10;2.1\n5.10;2.5\n5.10;2.3",
    "Run,Day 1,Day 2\n1,1.1,2.1\n2,1.3,2.5\n3,1.2,2.3",
    "Reading,Mon,Tue\n1,1.1,2.1\n2,1.3,2.5\n3,1.2,2.3",
    "nominal,Mon,Tue\n2,1.1,2.1\n2,1.3,2.5\n2,1.2,2.3",
    "day,x1,x2,x3,Xbar,R,Stabw\n1,1.1,1.3,1.2,1.2,0.2,0.1\n2,2.1,2.5,2.3,2.3,0.4,0.2",
    "lab,mean (mm),SD (µm),n\nA,1.2,100,3\nB,2.3,200,3",
]


@pytest.mark.parametrize("text", SAME_GROUPS)
def test_groups_as_people_lay_them_out(text):
    evaluation = scatter(text)
    assert (evaluation.result.value, evaluation.result.u) == approx((1.75, 0.55))
    assert evaluation.details["repeatability"] == approx(math.sqrt(0.025))
    assert not evaluation.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Teil;Prüfer;Messung 1;Messung 2\n1;A;-1;1\n1;B;4;6\n2;A;11;13\n2;B;12;14",
        "part,A1,A2,B1,B2\n1,-1,1,4,6\n2,11,13,12,14",
        "part,A trial 1,A trial 2,B trial 1,B trial 2\n1,-1,1,4,6\n2,11,13,12,14",
        "part,trial,Left,Right\n1,1,-1,4\n1,2,1,6\n2,1,11,12\n2,2,13,14",
        "part,Ann,Max\n1,-1,4\n1,1,6\n2,11,12\n2,13,14",
        "part,AK,MW\n1,-1,4\n1,1,6\n2,11,12\n2,13,14",
        "part,Op1 T1,Op1 T2,Op2 T1,Op2 T2\n1,-1,1,4,6\n2,11,13,12,14",
        "part,Trial 1 A,Trial 2 A,Mean A,Trial 1 B,Trial 2 B,Mean B\n"
        "1,-1,1,0,4,6,5\n2,11,13,12,12,14,13",
        "operator,trial,part 1,part 2\nA,1,4.5,16.5\nA,2,6.5,18.5\nA,Average,5.5,17.5\n"
        "A,Range,2.0,2.0\nSD,1,9.5,17.5\nSD,2,11.5,19.5",
        "appraiser,trial,part 1,part 2\nA,1,-1,11\n,2,1,13\nB,1,4,12\n,2,6,14",
    ],
)
def test_a_gauge_study_as_people_lay_it_out(text):
    evaluation = scatter(text)
    assert evaluation.result.u**2 == approx(7.5) and not evaluation.warnings


def test_rows_that_may_be_the_groups_are_asked_about():
    evaluation = scatter("Oven,first,second,third\nold,1.1,1.3,1.2\nnew,2.1,2.5,2.3")
    (assumption,) = with_code(evaluation, "columns-assumed")
    assert evaluation.study.replace(assumption.fix.changes).evaluate().result.u == approx(0.55)


def test_a_mistyped_label_makes_no_group_in_silence():
    assert scatter(LONG.replace("a,1.3", "A.,1.3")).result.u == approx(0.55)
    (warning,) = scatter(f"{LONG}\nbb,2.2").messages
    assert warning.code == "group-of-one" and '"bb"' in warning


def test_a_column_that_may_matter_is_warned_of():
    text = "day,operator,value\n1,A,1.1\n1,B,1.3\n2,A,2.1\n2,B,2.2"
    (warning,) = scatter(text).messages
    assert warning.code == "unused-columns" and '"operator"' in warning


def test_a_column_that_is_no_group_does_not_pass_in_silence():
    known = scatter("T (°C),Mon,Tue\n20.1,10.0,10.5\n20.2,10.1,10.6")
    assert known.result.value == approx(10.3) and '"T (°C)"' in known.assumptions[-1]
    far = scatter("Druck,Mon,Tue\n1013,10.0,10.5\n1014,10.1,10.6")
    assert '"Druck"' in with_code(far, "column-far-from-others")[0]


@pytest.mark.parametrize(
    ("text", "u", "dof", "warning"),
    [
        ("value\n1\n2\n3", 3**-0.5, 2, "one-group"),
        ("group,value\na,1\nb,2\nc,3", 3**-0.5, 2, "no-repeats"),
        ("A,B\n0.1,0.1\n0.1,0.1\n0.1,0.1", 0, math.inf, "no-scatter"),
        ("part,A1,A2,B1,B2\n1,.1,.1,.1,.1\n2,.7,.7,.7,.7", 0, math.inf, "no-scatter"),
        ("part,operator,x1,x2\n1,A,0,2\n2,A,5,7", 2**0.5, 2, "one-operator"),
    ],
)
def test_little_data_gets_a_plain_answer(text, u, dof, warning):
    evaluation = scatter(text, tolerance=10)
    assert (evaluation.result.u, evaluation.result.gum.dof) == approx((u, dof))
    assert codes(evaluation.messages_of("warning")) == [warning]
    assert evaluation.to_json() and remarks_on(evaluation)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "part,A1,A2,B1,B2\n1,1,2,3,4\n7,5,6,,\n8,1,2,3,5",
            'no reading of part "7" by operator "B"',
        ),
        (
            "part,A1,A2,B1,B2\n1,1,2,3,4\n7,5,6,7,",
            '1 of the usual 2 readings of part "7" by operator',
        ),
        ("part,operator,value\n1,A,1\n2,A,3", "at least twice"),
        ("part,operator,value\n1,A,1\n1,B,2\n1,A,3\n1,B,5", "has one part"),
        ("group,value\na,1.5", "fewer than two"),
        ("group,value\na,1.5\na,OVLD\nb,2\nb,2.5", 'row 3, column "value"'),
        ("day,mean,s\n1,5,0.1\n2,6,0.2", "which column is n"),
        ("day,mean,s,n\n1,5,0.1,2.5\n2,6,0.2,3", "whole readings"),
        ("day,mean,s,n\n1,5,-0.1,2\n2,6,0.2,3", "from 0 up"),
        ("day,mean,s,n\n1,5,0.1,2\n1,6,0.2,3", "has a row already"),
        ("day,length,width\n1,5.1,20.1\n1,5.2,20.3\n2,5.4,20.2", "which column is the value"),
        ("A (mm),B (kg)\n1.1,2.1\n1.3,2.5", "cannot be converted"),
    ],
)
def test_refusals(text, message):
    with refused(message):
        scatter(text)


def test_a_gauge_studys_budget_says_whose_degrees_of_freedom_its_rows_have():
    note = linear("scatter", "gauge-study").evaluate().result.budget_table().note
    assert re.search("“Repeats”.* come from one set of data: ν is for them together", note)
    assert "set of data" not in linear("scatter").evaluate().result.budget_table().note


def test_the_result_goes_to_the_own_model_with_its_degrees_of_freedom():
    result = as_model(scatter(LONG.replace("value", "length (mm)"))).evaluate().result
    assert (result.value, result.u, result.gum.dof) == approx((1.75, 0.55, 1))
    assert result.unit == "mm"


def test_the_experiments_means_scatter_as_its_true_u_says():
    views = [ScatterView(days=3, repeats=4, attempt=attempt) for attempt in range(2000)]
    spread = np.std([simulated(view).mean() for view in views])
    assert spread == approx(float(true_u(views[0], 4)), rel=0.05)


def test_means_without_a_unit_do_not_take_that_of_s_in_silence():
    def evaluated(mean):
        return study(
            "scatter", readings=table(f"day,{mean},s (µV),n\n1,10,60,5\n2,10,60,5")
        ).evaluate()

    assert "µV" in with_code(evaluated("mean"), "means-without-unit")[0]
    assert not evaluated("mean (V)").warnings
    assert evaluated("mean (V)").details["repeatability"] == approx(60e-6)


def test_a_column_of_uncertainties_is_not_dropped_in_silence():
    text = "day,value,uncertainty\n1,5.1,0.5\n1,5.2,0.4\n2,5.4,0.6\n2,5.3,0.5"
    (warning,) = study("scatter", readings=table(text)).evaluate().messages
    assert warning.code == "unused-uncertainties" and '"uncertainty"' in warning
