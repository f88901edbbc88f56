"""Type 1, nested and unrepeated gauge studies, against statsmodels and SciPy."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import labtools
from labtools.documents.certificate.issue import Issue
from labtools.views.outline import remarks_on
from labtools.workbooks.scatter import plots
from tests.helpers import codes, linear, refused, with_text

RING = 25 + np.random.default_rng(3).normal(0.0006, 0.0004, 30).round(4)


def readings(operators, parts, repeats, seed, *, nested=False):
    rng = np.random.default_rng(seed)
    own = rng.normal(0, 1, (operators if nested else 1, parts)) + rng.normal(0, 2, (operators, 1))
    rows = [
        ("ABCD"[o], f"P{p}", 50 + own[o, p] + rng.normal(0, 0.3))
        for o in range(operators)
        for p in range(parts)
        for _ in range(repeats)
    ]
    return pd.DataFrame(rows, columns=["operator", "part", "value"]).sample(frac=1, random_state=1)


def anova(table, terms):
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    found = anova_lm(ols(f"value ~ {terms}", table).fit())
    return found["mean_sq"].tolist(), found["df"].tolist()


def evaluated(table, **keys):
    return labtools.new_study("scatter", readings=table, **keys).evaluate()


def components(found):
    return [found.details[name] ** 2 for name in ("repeatability", "reproducibility", "part")]


@pytest.mark.parametrize("shape", [(3, 5, 2), (2, 4, 3), (4, 2, 2)])
@pytest.mark.parametrize("numbered_alike", [True, False])
def test_a_nested_study(shape, numbered_alike):
    table, (_, n, r) = readings(*shape, seed=2, nested=True), shape
    (operators, parts, repeats), dof = anova(table, "operator + operator:part")
    own = table if numbered_alike else table.assign(part=table.operator + table.part)
    found = evaluated(own, design="nested", tolerance=40)
    variances = [repeats, max(0, operators - parts) / (n * r), max(0, parts - repeats) / r]
    assert components(found) == approx(variances)
    terms, grr = np.array([operators / (n * r), -parts / (n * r), repeats]), sum(variances[:2])
    satterthwaite = max(1, grr**2 / np.sum(terms**2 / dof)) if variances[1] else dof[2]
    assert (found.result.u**2, found.result.gum.dof) == approx((grr, satterthwaite))
    assert found.details["percent_of_tolerance"] == approx(15 * math.sqrt(grr))
    assert not found.messages and "at random" in remarks_on(found)[-1]


def test_a_study_without_repeats():
    table = readings(3, 8, 1, seed=4)
    (operators, parts, rest), _ = anova(table, "operator + part")
    variances = [rest, (operators - rest) / 8, (parts - rest) / 3]
    found = evaluated(table)
    assert components(found) == approx(variances)
    assert found.result.u**2 == approx(sum(variances[:2]))
    assert not found.messages and "includes the interaction" in remarks_on(found)[-1]
    wide = table.pivot(index="part", columns="operator", values="value").reset_index()
    assert components(evaluated(wide)) == approx(variances)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.iloc[1:], "1 of the usual 2 readings of part"),
        (
            lambda t: t[(t.operator != "B") | (t.part != "P0")],
            '3 of the usual 4 parts for operator "B"',
        ),
        (lambda t: t.drop_duplicates(["operator", "part"]), "one reading of each part"),
        (lambda t: t[t.part == "P0"], "one part for each operator"),
        (lambda t: t.drop(columns="operator"), "needs a column of parts and one of operators"),
    ],
)
def test_a_nested_study_must_be_balanced(change, message):
    with refused(message):
        evaluated(change(readings(3, 4, 2, seed=1, nested=True)), design="nested")


def type_1(values=RING, **keys):
    standard = {"value": 25, "expanded": 0.0003, "k": 2}
    return evaluated({"value (mm)": values}, **{"reference_value": standard} | keys)


def test_a_type_1_study():
    found, s, bias = type_1(tolerance=0.02), RING.std(ddof=1), RING.mean() - 25
    right = {"repeatability": s, "bias": bias, "bias_p": stats.ttest_1samp(RING, 25).pvalue}
    right |= {"cg": 0.2 * 0.02 / (6 * s), "cgk": (0.1 * 0.02 - bias) / (3 * s)}
    assert found.details == approx(right, rel=1e-7, abs=0) and not found.messages
    assert (found.result.value, found.result.u) == approx((bias, math.hypot(s / 30**0.5, 0.00015)))
    assert type_1(50 - RING, tolerance=0.02).details["cgk"] == approx(right["cgk"])


@pytest.mark.parametrize(("tolerance", "outcome"), [(49.9, "pass"), (49.89, "fail"), (45, "fail")])
def test_a_gauge_is_capable_from_1_33_on_the_page_and_the_certificate(tolerance, outcome):
    found = type_1([25, 26, 27], tolerance=tolerance)  # s = 1 and a bias of 1
    verdict = remarks_on(found)[0]
    assert verdict.outcome == outcome and ("Cgk is 1.33." in verdict) == (outcome == "pass")
    assert verdict[2:] in " ".join(Issue.of(found).certified.remarks)


def test_what_a_type_1_study_lacks_is_said():
    assert codes(type_1(reference_value=25)) == ["exact-reference"]
    coarse = type_1([25.001] * 9, tolerance=0.02)
    assert codes(coarse) == ["no-capability"] and coarse.to_json()["details"]["cg"] is None
    assert "Enter the tolerance" in remarks_on(type_1())[-1]
    with refused("reference value is missing"):
        type_1(reference_value={"standard": 1})


def test_groups_count_as_repeats_of_the_standard_and_that_is_said():
    text, standard = "day,value\nMon,1\nMon,2\nMon,4\nTue,5", {"value": 1, "standard": 1}
    found = with_text("scatter", text, reference_value=standard).evaluate()
    assert (found.result.value, codes(found)) == (2, ["groups-as-repeats"])


@pytest.mark.parametrize(
    ("name", "plot"),
    [
        ("type-1", "The readings of the standard"),
        ("parts", "The same, minus each part's mean"),
        ("nested", "Each operator's own parts"),
        ("no-repeats", "Each operator across the parts"),
    ],
)
def test_each_design_has_its_plot_its_verdict_and_its_template(hand, name, plot):
    found = linear("scatter", name).evaluate()
    assert plot in [figure.title for figure in plots.of_the_readings(found)]
    user = hand("09_scatter")
    verdict = user.do("example", name)["headline"]["verdict"]
    assert verdict.partition(" ")[2] in " ".join(Issue.of(found).certified.remarks)
    user.tab("Readings")
    user.edit("Download a template")
    user.edit("Load a table…", *user.page.download)
    assert user.result.u == approx(found.result.u)


def test_the_design_is_chosen_on_the_page(hand):
    user = hand("09_scatter")
    user.load("value (mm)\n25\n26\n27")
    assert user.edit("design", "type 1")["fault"]["id"] == "reference_value.value"
    user.edit("reference_value.value", "25,5")
    user.edit("reference_value.expanded", "2")
    assert (user.result.value, user.result.u) == approx((0.5, math.sqrt(1 / 3 + 1)))
    user.edit("design", "")
    assert user.result.value == 26


@pytest.mark.parametrize("heading", ["Messwert\n", "Ring (mm)\n", "Ring\n", "Ring 7\nvalue\n", ""])
def test_one_column_with_decimal_commas(heading):
    text = heading + "10,0013\n10,0018\n9,9997\n10\n"
    found = with_text("scatter", text, reference_value=10).evaluate()
    assert found.result.value == approx(0.0007)


def test_two_columns_of_whole_numbers_under_a_title_stay_two():
    assert with_text("scatter", "Run 7\n1,13\n1,15\n2,16\n2,17").readings.rows[0] == (1, 13)


def test_numbers_that_are_no_readings_are_warned_of():
    assert "1.9 counts as a reading" in type_1([*RING, 1.9]).warnings[0]
    text = "Normal;Istwert\n10;10,001\n10;10,002\n10;10,004"
    assert "constant-as-readings" in codes(
        with_text("scatter", text, reference_value=10).evaluate()
    )
