"""A laboratory's table of sources. Every sheet here is our own."""

import math
import re

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labtools import InputError
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx
from labtools.study import files as studies
from labtools.tables.reader import parse_table
from labtools.tables.table import Table
from tests.helpers import codes, linear, refused, study, with_code

HEADER = "Source;Value;Uncertainty;Unit;Distribution;Divisor;Sensitivity;dof\n"
SOURCES = """Reference;1,4;0,3;µm;normal;2;1;∞
Resolution;0;0,5;µm;rectangular;√3;1;∞
Temperature;0,3;0,2;K;rectangular;√3;-1,15;
Repeatability;0;0,21;µm;normal;1;1;9
"""
U = math.hypot(0.15, 0.5 / 3**0.5, 0.23 / 3**0.5, 0.21)  # 0.4093


def sheet(text, unit="µm", **keys):
    keys = {"method": "model", "budget": {"name": "L", "unit": unit}, **keys}
    content = text if isinstance(text, bytes) else text.encode()
    return study(
        **keys, readings=parse_table(content, "b.csv", expected=studies.expected_header(keys))
    )


def one(row, **keys):
    return sheet(HEADER + row, **keys).evaluate()


def test_a_sheet_with_its_total():
    evaluation = one(SOURCES + "Combined standard uncertainty;;0,409;;;;;\nExpanded (k=2);;0,82")
    result = evaluation.result
    assert (result.value, result.u, result.gum.dof) == approx((1.055, U, 9 * (U / 0.21) ** 4))
    assert evaluation.details | {"correlation": 0} == {
        "correlation": 0,
        "sheet_u": 0.409,
        "sheet_U": 0.82,
        "sheet_agrees": True,
        "sheet_checks": {"u": "agrees", "U": "agrees"},
        "passed_over": [5, 6],
    }
    assert not evaluation.warnings


WAYS_TO_KEEP_IT = {
    "titles, a unit row and a signature": "Budget 17\nDate;2026\n\n"
    "Source of uncertainty;Uncertainty;Distribution;Divisor\n;µm;;\nType B;;;\n"
    "Reference;0,3;N;2\nResolution;0,5;R;\nTemperature;0,23;Rect.;sqrt(3)\nType A;;;\n"
    "Repeatability;0,21;t;1\nCombined uncertainty;0,41\nCoverage factor k;2\nChecked by;QM",
    "standard uncertainties alone": "source,u\na,0.15\nb,0.288675\nc,0.132791\nd,0.21",
    "± as the value": "Symbol\tSource\tValue ±\tProbability distribution\tDivisor\tci\tui (µm)"
    "\tvi\n"
    "a\tReference\t0.3\tnormal\t2\t1\t0.150\t∞\nb\tResolution\t1\trectangular\t2√3\t1\t0.289\t∞\n"
    "c\tTemperature\t0.2\trectangular\t1.732\t1.15\t0.133\t∞\nd\tScatter\t0.21\tnormal\t1\t1\t0.210\t9\n"
    "uc\tCombined standard uncertainty\t\tnormal\t\t\t0.409\t130\n"
    "U\tExpanded uncertainty\t\tnormal (k=2)\t\t\t0.82\t130",
    "units in the cells, and the result by its name": "Quantity Xi;Estimate xi;"
    "Standard uncertainty u(xi);"
    "Distribution;Sensitivity coefficient ci;Contribution ui(y)\n"
    "ls;0,001 mm;150 nm;normal;;0,15 µm\nδl;0;0,288675 µm;rectangular;1;0,289 µm\n"
    "δt;0;115,47 mK;rectangular;−1,15 µm/K;−0,133 µm\nδr;0;0,21 µm;normal;1;0,21 µm\n"
    "lx;1 µm;;;;409 nm",
    "German": "Nr.;Einflussgröße;Unsicherheit;Einheit;Verteilung;Teiler\n1;Normal;300;nm;Gauß;k=2\n"
    "2;Auflösung;0,5;µm;Rechteck;WURZEL(3)\n3;Temperatur;0,23;µm;Rechteck;3^0,5\n"
    "4;Wiederholung;0,21;µm;Normal;1\n;Kombinierte Standardunsicherheit;0,409;µm",
    "k in the distribution": "Source|Uncertainty|Type\na|0.3|normal (k = 2)\nb|0.5|uniform\n"
    "c|0.23|B, rectangular\nd|0.21|Normal, 1σ",
}


@pytest.mark.parametrize("way", WAYS_TO_KEEP_IT)
def test_as_laboratories_keep_it(way):
    evaluation = sheet(WAYS_TO_KEEP_IT[way]).evaluate()
    assert (evaluation.result.u, evaluation.warnings) == (approx(U, rel=1e-4), [])
    assert evaluation.details["sheet_agrees"] in (True, None)


def test_in_a_workbook_of_several_sheets_with_an_unrounded_total():
    rows = [["a", 0.3, "normal", 2], ["b", 0.5, "rectangular", "√3"]]
    rows.append(["Combined u", math.hypot(0.15, 0.5 / 1.73), None, None])
    budget = Tabular("Budget", ["Source", "Uncertainty (µm)", "Distribution", "Divisor"], rows)
    content = as_xlsx([Tabular("Readings", ["x", "y"], [[1, 2], [3, 4]]), budget])
    evaluation = sheet(content, unit="").evaluate()
    assert (evaluation.result.u, evaluation.result.unit) == (approx(0.3253204), "µm")
    assert evaluation.details["sheet_agrees"]


def test_value_is_the_uncertainty_where_the_arithmetic_shows_it():
    kept = sheet(
        "Source,Value,Distribution,Divisor,Standard uncertainty\n"
        "a,0.2,normal,2,0.1\nb,0.5,rectangular,1.732,0.289"
    )
    (advice,) = (evaluation := kept.evaluate()).messages
    assert (evaluation.result.value, evaluation.result.u) == approx((0, 0.305513), abs=1e-5)
    agreed = kept.replace(evaluation.confirmation(advice)).evaluate()
    assert (agreed.result.u, agreed.warnings) == (evaluation.result.u, [])


@pytest.mark.parametrize(
    ("total", "warning"),
    [
        ("0,381", '0.381 in row .* 0.4093.* "Reference"'),
        ("0,781", "plain sum"),
        ("0,400", "0.400 in row"),
        ("0,4", None),
        ("0,410", None),
        ("409 nm", None),
    ],
)
def test_the_total_is_checked_to_its_last_digit(total, warning):
    kept = sheet(HEADER + SOURCES + f"Combined standard uncertainty;;{total}")
    for each in (kept, studies.loads(studies.study_bytes(kept), "saved.toml")):
        warnings = each.evaluate().warnings
        assert codes(each.evaluate()) == (["sheet-total-differs"] if warning else [])
        assert not warning or re.search(warning, warnings[0])


@pytest.mark.parametrize("label", ["mX", "Subtotal Type A", "Standardmessunsicherheit"])
def test_a_total_under_another_name_is_found_by_its_figure(label):
    (advice,) = sheet(f"Source,u\nz,0.7\na,0.03\nb,0.04\n{label},0.05\nc,0.05").evaluate().messages
    assert advice.code == "total-as-source" and "2 rows" in advice and advice.fix.rows == (4,)


def test_per_cents_as_a_spreadsheet_keeps_them(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "b.xlsx") as book:
        page = book.add_worksheet()
        page.write_row("B2", ["Source", "Relative standard uncertainty (%)"])
        page.write_column("B3", "abc")
        page.write("C3", 0.0003, book.add_format({"num_format": "0.000%"}))
        page.write("C4", 0.04, book.add_format({"num_format": '0.00" %"'}))
        page.write("C5", 0.0012, book.add_format({"num_format": 10}))
    result = sheet(path.read_bytes(), unit="").evaluate().result
    assert (result.u, result.unit) == (approx(0.13), "%")


def test_a_heading_in_per_cent_is_of_the_value():
    assert sheet("Source,Value,Unit,u (%)\na,200,µm,2").evaluate().result.u == approx(4)


def test_a_wrong_cell_in_the_sheets_own_contributions_is_named():
    text = "Source,u,ci,Contribution\na,0.11,2,0.22\nb,0.35,1,0.35\nc,0.21,3,0.21\nd,0.13,-1,0.13"
    (warning,) = with_code(sheet(text).evaluate(), "sheet-column-differs")
    assert '0.63 in row 4 ("c")' in warning


@pytest.mark.parametrize(
    ("row", "u", "warning"),
    [
        ("a;0;300;nm;normal;1;;", 0.3, None),
        ("a;0;300;nm;normal;1;1;", 300, "sensitivity-ignores-units"),
        ("a;0;2;K;normal;1;-1;", 2, "sensitivity-ignores-units"),
        ("a;0;2;digit;normal;1;0,5;", 1, None),
        ("a;200;0,5 %;µm;normal;1;;", 1, None),
        ("a;0;±6;µm;triangular;;;", 6**0.5, None),
        ("a;0;6;µm;triangular;;;", 6**0.5, "divisor-assumed"),
        ("a;0;6;µm;exponential;1;;", 6, None),
        ("a;0;6;µm;rectangular (k=1);;;", 6, None),
        ("a;0;2;µm;U-shaped;2*sqrt(2);;", 0.5**0.5, None),
        ("a;0;3;µm;rectangular;1,73;;", 3 / 1.73, None),
        ("a;0;3;µm;rectangular;2;;", 1.5, "unusual-divisor"),
        ("a;0;8;µm;normal;4;;", 2, "unusual-divisor"),
        ("a;0;3;µm;rectangular;v3;;8", 3**0.5, "infinity-saved-as-8"),
        ("Combined linearity;0;3;µm;rectangular;√3;;", 3**0.5, None),
        ("Expanded uncertainty of the master;0;6;µm;;2;;\nb;0;4;µm;;1;;", 5, None),
        ("a;0;3;µm;;1;;\nCombined drift and wear;0;4;µm;;1;;", 3, "source-as-total"),
        ("a;0;3;µm;;1;;\nCombined u;;3;;;;;\nb;0;0;µm;normal;1;;", 3, "source-as-total"),
        ("a;0;3;µm;;1;;\na;0;4;µm;;1;;", 5, None),
    ],
)
def test_a_row(row, u, warning):
    evaluation = one(row)
    assert evaluation.result.u == approx(u)
    assert codes(evaluation) == ([warning] if warning else [])


def test_a_column_of_numbers_that_is_not_understood_is_named():
    kept = sheet("Source,u,Faktor\na,0.11,2\nb,0.35,7")
    assert '"Faktor"' in with_code(kept.evaluate(), "unused-columns")[0]
    chosen = kept.replace(columns={"sensitivity": "Faktor"}).evaluate()
    assert (chosen.result.u, chosen.warnings) == (approx(math.hypot(0.22, 2.45)), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,uncertainty,distribution\na,0.3,normal", "row 2, .* needs a divisor"),
        ("source,U\na,0.3", "needs a divisor"),
        (HEADER + "a;0;2;K;normal;1;;", 'column "Sensitivity": K cannot be converted to µm'),
        (
            HEADER + "a;0;1;µm;normal;1;;\nDrift;;;;;;;",
            'row 3, column "Uncertainty": this source has no',
        ),
        (HEADER + "a;0;-1;µm;normal;1;;", "is not an uncertainty"),
        (HEADER + "a;0;#REF!;µm;normal;1;;", '"#REF!" is not an uncertainty'),
        (HEADER + "a;0;1 %;µm;normal;1;;", "a share of the value, which is 0"),
        (HEADER + "a;x;1;µm;normal;1;;", 'column "Value": "x" is not a number'),
        (HEADER + "a;0;1;µm;bell;;;", '"bell" is not a distribution'),
        (HEADER + "a;0;1;µm;normal;0;;", '"0" is not a divisor'),
        (HEADER + "a;0;1;µm;normal;1;;0", "not a number of degrees of freedom"),
        (HEADER + "a;0;1;µm;normal;1;;\n" * 201, "more than 200 sources"),
        ("Source,Size\na,1", "which column is the uncertainty"),
    ],
)
def test_refusals(text, message):
    with refused(message):
        sheet(text).evaluate()


def test_a_study_has_a_sheet_or_formulas():
    with refused("output: a budget sheet has no formulas"):
        linear("model").replace(budget={})
    with refused("output: this is missing"):
        study("model")


def test_correlated_sources_and_a_decision():
    kept = sheet("source,u\nbath 1,3\nbath 2,4", correlations=[["bath 1", "bath 2", 1]])
    result = kept.replace({"budget.upper": 15}).evaluate().result
    assert (result.u, result.conformity.decision) == (approx(7), "pass")


def test_the_mistake_is_a_sensitivity_that_the_total_misses():
    mistaken = linear("model", "sheet-with-a-slip")
    assert mistaken.evaluate().details["sheet_agrees"] is False
    found = mistaken.replace(readings=mistaken.readings.with_block(2, 6, [[-1]]))
    assert found.evaluate().details["sheet_agrees"] is True


CELLS = st.sampled_from(
    [
        "",
        "-",
        0,
        1,
        -2.5,
        1e99,
        1e-99,
        "√3",
        "∞",
        "µm",
        "K",
        "%",
        "5 %",
        "1e-999 V",
        "R",
        "Combined",
        "Expanded k=2",
        "Type A",
    ]
)


@given(st.lists(st.tuples(*[CELLS | st.text(max_size=4)] * 9), min_size=1, max_size=4))
def test_any_cells_end_in_a_result_or_a_refusal(rows):
    table = Table(
        (*HEADER.strip().split(";"), "Contribution"),
        (("a", 0, 1, "", "R", "", "", "", 0.58), *rows),
    ).with_above([row[:3] for row in rows])
    try:
        result = study("model", budget={}, readings=table).evaluate().result
    except InputError as error:
        assert "row" in str(error) or "overflow" in str(error) or "finite" in str(error)
    else:
        assert result.u >= 0.5


SHAPED = "Source;Distribution;{}\na;rectangular;3\nb;triangular;6"


@pytest.mark.parametrize(
    ("heading", "u"),
    [
        *((h, 45**0.5) for h in ("Uncertainty (k=1)", "Uncertainty (1σ)", "u", "ui", "u_i (µm)")),
        *((h, 3) for h in ("Half-width", "Limit", "Value ±", "Halbweite (µm)")),
    ],
)
def test_a_heading_says_what_the_figures_are(heading, u):
    found = sheet(SHAPED.format(heading), columns={"uncertainty": heading}).evaluate()
    assert (found.result.u, found.messages) == (approx(u), [])


@pytest.mark.parametrize(
    ("heading", "u", "others"),
    [("Uncertainty", 3, [45**0.5, 1.5]), ("Uncertainty (k=2)", 45**0.5 / 2, [45**0.5, 3, 1.5])],
)
def test_a_divisor_that_nothing_states_is_an_assumption(heading, u, others):
    found = (kept := sheet(SHAPED.format(heading))).evaluate()
    (assumption,) = found.messages
    assert (assumption.code, assumption.kind, found.warnings) == (
        "divisor-assumed",
        "assumption",
        [],
    )
    answers = [found.confirmation(), *(fix.changes for fix in assumption.fixes)]
    answered = [kept.replace(changes).evaluate() for changes in answers]
    assert [each.result.u for each in answered] == approx([u, *others])
    assert not any(each.messages for each in answered)


@pytest.mark.parametrize(("sign", "assumed"), [("±", []), ("+/-", []), ("", ["value-as-limit"])])
def test_limits_are_not_added_up_as_estimates(sign, assumed):
    found = sheet(
        "Source,Value,Distribution,Standard uncertainty\n"
        f"a,{sign}0.6,rectangular,0.346\nb,{sign}0.3,triangular,0.122"
    ).evaluate()
    assert (found.result.value, found.result.u) == approx((0, math.hypot(0.346, 0.122)))
    assert codes(found) == assumed


def test_limits_under_the_heading_value_are_the_uncertainties():
    found = sheet("Source,Value,Distribution\na,±3,rectangular\nb,±6,triangular").evaluate()
    assert (found.result.value, found.result.u) == approx((0, 3))
    assert codes(found) == ["columns-assumed"]
