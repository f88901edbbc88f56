"""A sheet's own totals are found wherever they stand, and only what was checked gets a tick."""

import math
import random

import pytest
from pytest import approx

from labtools.study import files
from labtools.workbooks.model import views
from tests.helpers import codes
from tests.widgets.test_every_fix import fixed
from tests.workbooks.model.test_budget_sheet import sheet

BODY = "Source;Distribution;u\na;normal;0.12\nb;rectangular;0.29\nc;rectangular;0.08\n"
U = math.hypot(0.12, 0.29, 0.08)  # 0.3239; its square is 0.1049, and the plain sum is 0.49
YES, NO, ABSENT = "agrees", "differs", "not found"

# The lines above the header, those under the sources, and the outcomes for u and for U.
SHEETS = {
    "no totals": ("Budget 17;2026\n", "", ABSENT, ABSENT),
    "settings": ("Expanded uncertainty of the master;0.2\nU;10;V\nk;2\n", "", ABSENT, ABSENT),
    "u alone": ("", "Combined uncertainty;;0.324", YES, ABSENT),
    "k in a row": ("", "Combined u;;0.324\nCoverage factor;;3\nExpanded U;;0.97", YES, YES),
    "a wrong U": ("", "Combined u;;0.324\nk;;2\nExpanded uncertainty;;0.75", YES, NO),
    "k above": ("Coverage factor;3\n", "Combined u;;0.324\nExpanded U;;0.65", YES, NO),
    "k in a remark": ("", "Combined u;;0.324\nU;;0.75\nU is stated for k = 2", YES, NO),
    "no k": ("", "Combined u;;0.324\nExpanded uncertainty;;0.75", YES, ABSENT),
    "U alone": ("", "Combined expanded uncertainty (k=2);;0.65", ABSENT, YES),
    "a plain sum": ("", "Total;;0.49", NO, ABSENT),
    "a plain sum with a distribution": ("", "Total;normal;0.49", NO, ABSENT),
    "a wrong total": ("", "Total;;0.45", NO, ABSENT),
    "a right total": ("", "Total;;0.32", YES, ABSENT),
    "a sum beside u": ("", "Sum;;0.49\nCombined u;;0.324", YES, ABSENT),
    "a variance": ("", "Combined variance;;0.105", YES, ABSENT),
    "a variance before u": ("", "Combined variance;;0.1049\nCombined u;;0.324", YES, ABSENT),
    "a variance after a wrong u": ("", "Combined u;;0.300\nCombined variance;;0.1049", NO, ABSENT),
    "a wrong variance": ("", "Combined variance;;0.0985\nCombined u;;0.314", NO, ABSENT),
    "no root": ("", "Combined standard uncertainty;;0.105", NO, ABSENT),
    "on top": ("Combined u;0.324;µm\nExpanded, k = 2;648;nm\n\n", "", YES, YES),
    "wrong on top": ("Combined u;0.314\nExpanded, k = 2;0.63\n\n", "", NO, NO),
    "wrong on top only": ("Combined u;0.314\n", "Combined u;;0.324", NO, ABSENT),
    "in a sentence": ("uc = 0.300 µm\nU = 0.60 µm (k = 2)\n", "", NO, NO),
    "Finnish on top": ("Yhdistetty;0.314\nLaajennettu;0.628\n", "", NO, NO),
    "Spanish": ("", "Combinada;normal;0.324\nExpandida;normal;0.65", YES, YES),
    "Spanish with k": ("", "Combinada;normal;0.324\nFactor;;3\nExpandida;normal;0.97", YES, YES),
    "Spanish variance": ("", "Varianza;;0.1049\nCombinada;;0.324", YES, ABSENT),
    "Spanish sum": ("", "Suma;;0.49", NO, ABSENT),
    "Spanish, without a row": ("", "Combinada;normal;0.314\nExpandida;normal;0.628", NO, NO),
}


@pytest.mark.parametrize("case", SHEETS)
def test_each_total_is_found_checked_and_corrected(case):
    above, below, *outcomes = SHEETS[case]
    kept = files.loads(files.study_bytes(sheet(above + BODY + below)), "saved.toml")
    found, wrong = kept.evaluate(), outcomes.count(NO)
    assert (found.result.u, [*found.details["sheet_checks"].values()]) == (approx(U), outcomes)
    assert codes(found) == ["sheet-total-differs"] * wrong
    assert bool(codes(views.remarks(found))) == (YES in outcomes and not wrong)
    checks = [row[-1] for row in views.sheet_totals(found)[0].rows]
    assert ["✓" in check for check in checks] == [outcome == YES for outcome in outcomes]
    if wrong:
        corrected = fixed(kept.to_data(), found.messages[0].fix).evaluate()
        right = [YES if outcome == NO else outcome for outcome in outcomes]
        assert [*corrected.details["sheet_checks"].values()] == right
        assert (corrected.result.u, corrected.messages) == (approx(U), [])


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("a plain sum", "plain sum"),
        ("wrong on top", 'without "c"'),
        ("no root", "without the root"),
    ],
)
def test_the_likely_cause_is_named(case, cause):
    above, below, *_ = SHEETS[case]
    assert cause in sheet(above + BODY + below).evaluate().warnings[0]


def test_a_correct_variance_is_never_overwritten():
    kept = sheet(BODY + SHEETS["a variance after a wrong u"][1])
    assert kept.evaluate().messages[0].fix.cells == ((3, 2, "0.324"),)


@pytest.mark.parametrize(
    ("row", "is_total"),
    [
        ("Yhteensä;normal;0.32", True),
        ("Combined standard uncertainty;normal;0.45", True),
        ("Drift;normal;0.49", False),
        ("Laajennettu;normal;0.65", False),
    ],
)
def test_a_last_row_that_could_be_either_is_an_assumption(row, is_total):
    found = (kept := sheet(BODY + row)).evaluate()
    (assumption,) = found.messages_of("assumption")
    both = [U, math.hypot(U, float(row.rpartition(";")[2]))]
    answered = [
        kept.replace(found.confirmation()).evaluate(),
        fixed(kept.to_data(), assumption.fix).evaluate(),
    ]
    assert [each.result.u for each in answered] == approx(both if is_total else both[::-1])
    assert found.result.u == answered[0].result.u
    assert not any(each.assumptions for each in answered)


def test_sheets_without_totals_are_seldom_asked_about():
    rng, asked = random.Random(1), 0
    for _ in range(300):
        parts = [float(f"{10 ** rng.uniform(-2, 0):.2g}") for _ in range(rng.randint(3, 9))]
        rows = (f"s{i};{rng.choice(['normal', 'rectangular'])};{u}" for i, u in enumerate(parts))
        found = sheet("Source;Distribution;u\n" + "\n".join(rows)).evaluate()
        assert found.assumptions or found.result.u == approx(math.hypot(*parts))
        asked += bool(found.messages)
    assert asked <= 6


def test_the_names_may_stand_after_the_figures():
    assert sheet("u;Source\n0.3;a\n0.4;b\n0.5;Combined u").evaluate().details["sheet_agrees"]
