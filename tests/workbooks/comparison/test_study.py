import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import labtools
from labtools.gum.consensus import Consensus
from labtools.views.outline import remarks_on
from labtools.workbooks.comparison import views
from tests.helpers import codes, refused, with_code, with_text

X, U = np.array([44.0, 59, 50, 47, 46, 187]), np.array([18.0, 19, 22, 13, 17, 16])
TWO = "participant,value (nm),u (nm)\nA,10,3\nB,20,4"  # 13.6 nm with u = 2.4 nm, and Eₙ = ∓1


def compared(x=X, u=U, included=None, **keys):
    table = {"participant": [f"L{i}" for i in range(len(x))], "value": x, "u": u}
    table |= {} if included is None else {"included": included}
    return labtools.new_study("comparison", readings=table, **keys).evaluate()


def each(found, name="en", at=0):
    return [participant[name] for participant in found.results[at].details["participants"]]


def read(text, **keys):
    return with_text("comparison", text, **keys).evaluate()


@given(st.lists(st.tuples(st.floats(-9, 9), st.floats(0.2, 5)), min_size=2, max_size=30))
def test_the_weighted_mean_and_random_effects_agree_with_statsmodels(results):
    from statsmodels.stats.meta_analysis import combine_effects

    x, u = np.array(results).T
    with np.errstate(all="ignore"):
        theirs = combine_effects(x, u**2, method_re="dl")
    fixed, random = (
        compared(x, u, reference=r).result for r in ("weighted-mean", "random-effects")
    )
    right = theirs.mean_effect_fe, theirs.sd_eff_w_fe
    assert (fixed.value, fixed.u) == approx(right, abs=1e-9)
    if theirs.tau2 > 0:  # statsmodels does not stop at 0
        right = theirs.mean_effect_re, theirs.sd_eff_w_re
    assert (random.value, random.u) == approx(right, abs=1e-9)
    test = [fixed.details[name] for name in ("chi_squared", "p", "birge_ratio", "dark_uncertainty")]
    dof, tau = len(x) - 1, math.sqrt(max(0, theirs.tau2))
    expected = [theirs.q, stats.chi2.sf(theirs.q, dof), math.sqrt(abs(theirs.q) / dof), tau]
    assert test == approx(expected, abs=1e-5)


@pytest.mark.parametrize("reference", ["weighted-mean", "mean", "random-effects"])
def test_a_difference_has_the_uncertainty_of_its_linear_model(reference):
    included = np.array([1, 1, 0, 1, 1, 1])
    found = compared(included=included, reference=reference)
    tau = found.result.details["dark_uncertainty"] * (reference == "random-effects")
    variances = U**2 + tau**2
    weights = included / (1 if reference == "mean" else variances)
    sensitivities = np.eye(6) - weights / weights.sum()
    expanded = 2 * np.sqrt(sensitivities**2 @ variances)
    assert each(found, "difference") == approx(sensitivities @ X)
    assert each(found, "U") == approx(expanded)
    assert each(found, "satisfactory") == (abs(sensitivities @ X) <= expanded).tolist()


@pytest.mark.parametrize("estimator", [Consensus.weighted_mean, Consensus.mean])
def test_in_consistent_comparisons_4_6_per_cent_of_the_participants_fail(estimator):
    rng, included, failed = np.random.default_rng(1), np.arange(8) > 0, []
    for _ in range(5000):
        x = rng.normal(7, u := rng.uniform(0.3, 3, 8))
        found = estimator(x, u, included)
        failed.append(abs(x - found.value) > 2 * found.u_differences)
    assert np.mean(failed) == approx(0.0455, abs=0.003)
    assert np.mean(failed, axis=0)[0] == approx(0.0455, abs=0.009)  # who is not included


def test_the_mean_has_the_scatter_of_the_results():
    result = compared(reference="mean").result
    assert (result.value, result.u, result.gum.dof) == approx((X.mean(), stats.sem(X), 5))


def test_inconsistent_results_are_warned_of_and_nobody_is_dropped():
    found = compared()
    assert found.result.value == approx(74.0484059) and codes(found) == ["inconsistent-results"]
    assert "L3 and L5 (2 of 6)" in remarks_on(found)[0] and "not consistent" in remarks_on(found)[1]
    assert not compared(included=[*["yes"] * 5, "no"]).messages
    assert "no longer tests" in remarks_on(compared(reference="random-effects"))[1]


def test_a_given_value_needs_one_participant():
    found = compared([10], [3], reference={"value": 5, "expanded": 8, "k": 2})
    assert (found.result.value, found.result.u, each(found)) == (5, 4, [0.5])
    assert found.to_json()["results"][0]["details"]["chi_squared"] is None
    assert "independent" in remarks_on(found)[1] and "stable" in remarks_on(found)[1]
    assert codes(compared(reference=5)) == ["exact-reference"]


def test_a_reference_laboratory_gives_each_point_its_value():
    text = "point,lab,value,u\n1 g,Pilot,1,3\n1 g,A,6,4\n2 g,A,0,12\n2 G,PILOT,13,5"
    found = read(text, reference_participant="pilot")
    assert [(r.value, r.u) for r in found.results] == [(1, 3), (13, 5)]
    assert each(found) + each(found, at=1) == [0.5, -0.5] and not found.messages
    assert with_code(read(text, reference={"value": 1, "standard": 1}), "one-reference-for-all")


def test_an_en_of_exactly_1_is_satisfactory_and_one_just_above_shows_its_digits():
    standard = {"value": 100.1, "standard": 0.04}
    found = compared([100.2, 100.2002], [0.03, 0.03], reference=standard)
    assert each(found, "satisfactory") == [True, False]
    assert [row[6].text for row in views.participants(found).rows] == ["1.00", "1.0020"]


def test_one_participant_may_have_nearly_all_the_weight():
    found = compared([1e7, 1e7 + 2], [1e-9, 1])
    assert each(found)[1] == approx(1) and each(found, "U")[0] == approx(2e-18, abs=0)


def test_the_budget_of_many_participants_is_short_and_adds_up():
    u = np.linspace(1, 3, 2000)
    result = compared(np.sin(u * 999), u).result
    assert len(result.rows) == 20 and result.u == approx(np.sum(u**-2) ** -0.5)
    assert result.value == approx(np.average(np.sin(u * 999), weights=u**-2))


@pytest.mark.parametrize(
    "text",
    [
        TWO,
        "Results 2026\n\nLab;Result [nm];U [nm] (k=2)\nA;10,0;6,0\n\nB;20,0;8,0",
        "participant,value (nm),U (µm),k\nA,10,0.009,3\nB,20,0.008,2",
        "participant,value (nm),Uncertainty (nm),k\nA,10,9,3\nB,20,8,2",
        "participant,value (nm),Standard uncertainty (nm)\nA,10,3\nB,20,4",
        "participant,value,u,unit\nA,10,3,nm\nB,20,4,nm",
        "participant,value (nm),u (nm),Included\n1,10,3,TRUE\n2,20,4,1\n3,90,1,No",
    ],
)
def test_a_table_as_people_write_it(text):
    found = read(text)
    assert (found.result.value, found.result.u, found.result.unit) == (
        approx(13.6),
        approx(2.4),
        "nm",
    )
    assert each(found)[:2] == approx([-1, 1]) and set(codes(found)) <= {"inconsistent-results"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("participant,value,uncertainty\nA,10,3\nB,20,4", "k-not-stated"),
        ("participant,value,u,k\nA,10,3,2\nB,20,4,2", "k-not-used"),
        ("participant,value,u,U\nA,10,3,6\nB,20,4,8", "columns-assumed"),
        ("participant,value (nm),u (%)\nA,10,30\nB,20,20", "relative-uncertainty"),
        ("participant,value,u (nm)\nA,10,3\nB,20,4", "values-without-unit"),
        ("participant,value,u,included\nA,10,3,yes\nB,20,4,", "empty-is-included"),
    ],
)
def test_a_guess_is_shown(text, code):
    found = read(text)
    assert found.result.u == approx(2.4) and with_code(found, code)[0].kind == "assumption"


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (TWO + "\nC,5,0", {}, 'row 4, column "u .nm.": the uncertainty must be above zero'),
        (TWO + "\nC,5,", {}, "row 4, .* the uncertainty is missing"),
        (TWO + "\na,5,1", {}, '"a" is named twice'),
        (TWO + "\n,5,1", {}, "the participant is missing"),
        (TWO.replace("u (", "U ("), {}, "needs its k"),
        (TWO.replace("u (nm)", "u (kg)"), {}, "cannot be converted"),
        ("participant,value\nA,1\nB,2", {}, "which column is the uncertainty"),
        ("participant,value,U,k\nA,1,1,2\nB,2,1,", {}, 'row 3, column "k"'),
        ("participant,value,U k=2,k\nA,1,1,2\nB,2,1,3", {}, "states another k"),
        ("participant,value,u,unit\nA,1,1,mm\nB,2,1,µm", {}, "need one unit"),
        ("participant,value,u,included\nA,1,1,yes\nB,2,1,maybe", {}, "neither yes nor no"),
        ("participant,value,u,included\nA,1,1,yes\nB,2,1,no", {}, "needs two"),
        (TWO, {"reference": "median"}, 'reference: "median" is not known'),
        (TWO, {"reference": {"value": 1, "expanded": 1}}, "reference.k: an expanded"),
        (TWO, {"reference": {"standard": 1}}, "reference value is missing"),
        (TWO, {"reference_participant": "Z"}, '"Z" has no result'),
        (TWO, {"reference_participant": "A", "reference": "mean"}, "in two ways"),
    ],
)
def test_refusals(text, keys, message):
    with refused(message):
        read(text, **keys)


def test_the_limits():
    with refused("over 2,000 participants"):
        compared(np.ones(2001), np.ones(2001))
    with refused("more than 200 points"):
        read("point,participant,value,u\n" + "".join(f"P{i},A,1,1\n" for i in range(201)))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((h, (6e-3, 8e-3)) for h in ("U (k=2) µm", "U in µm (k=2)", "U (µm, k = 2, 95 %)")),
        *((h, (3e-3, 4e-3)) for h in ("u µm", "u(x) (µm)")),
        *((h, (30, 20)) for h in ("u %", "u(rel) %", "u in %")),
        ("U% (k=2)", (60, 40)),
        ("U (95 %, k=2)", (6, 8)),
        ("u (ppm)", (3e5, 2e5)),
    ],
)
def test_the_uncertainties_unit_is_found_wherever_it_stands(heading, cells):
    found = read(f"lab;value (nm);{heading}\nA;10;{cells[0]}\nB;20;{cells[1]}")
    assert (found.result.u, found.result.unit) == (approx(2.4), "nm")


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("relative standard uncertainty", "need their unit"),
        ("Urel (k=2)", "need their unit"),
        ("u95", "needs its k"),
    ],
)
def test_a_heading_that_leaves_the_size_open_is_refused(heading, message):
    with refused(message):
        read(f"lab;value (nm);{heading}\nA;10;0.3\nB;20;0.2")


def test_a_column_of_marks_is_not_passed_over_in_silence():
    assert with_code(read("lab;value;u;outlier\nA;1;1;\nB;2;1;\nC;9;1;x"), "unused-marks")


def test_a_deviation_is_compared_and_not_its_nominal_value():
    assert read("lab;nominal;deviation;u\nA;50;10;3\nB;50;20;4").result.value == approx(13.6)
