import io
import json
import math
import re
import zipfile
from html.parser import HTMLParser

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import labtools
from labtools.base.numbers import format_value
from labtools.base.presentation import Tabular
from labtools.documents.entries import inputs_table
from labtools.documents.report import html_report, xlsx_report
from labtools.documents.xlsx import as_xlsx
from labtools.study import files as studies
from tests.helpers import EXAMPLES, linear, model, refused

HOSTILE = "=1+1 <img src=x onerror=alert(1)> $x$ </script></pre>"


class Read(HTMLParser):
    """A report's elements, its visible text, and its figures."""

    def __init__(self, content):
        super().__init__()
        self.tags, self.text, self.figures = [], "", []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        tag, attributes = self.tags[-1] if self.tags else ("", {})
        if attributes.get("type") == "application/json" and data.strip():
            self.figures.append(json.loads(data))
        elif tag not in ("script", "style", "pre"):
            self.text += data


def flat(keys, path=""):
    """The paths of a study's keys, but for the names and units that head a row."""
    for key, item in keys.items():
        if isinstance(item, tuple) and item and isinstance(item[0], dict):
            item = dict(enumerate(item))
        if isinstance(item, dict):
            yield from flat(item, f"{path}{key}.")
        elif key not in ("name", "unit"):
            yield f"{path}{key}"


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_every_example_has_both_reports(method, name):
    study = labtools.example(method, name).replace(monte_carlo={"trials": 5000, "seed": 77})
    evaluation = study.evaluate()
    report = Read(content := html_report(evaluation))
    needed = [study.title, labtools.__version__, "seed 77", "Model", "Budget", "Inputs"]
    for text in [*needed, *evaluation.warnings]:
        assert text in report.text
    has_own_table = method in ("pressure", "cmm", "calibration", "comparison") or name == "set"
    before_the_inputs = report.text.partition("Model and inputs")[0]
    for result in evaluation.results:
        unit_size = result.measurand.display_unit[1]
        stated = result.U if not result.cmc else float(result.to_json()["rounded"]["U"])
        figures = [format_value(x / unit_size, stated / unit_size) for x in (result.value, stated)]
        assert all(text in before_the_inputs for text in (figures if has_own_table else ()))
        assert report.text.count(result.sentence) == (not has_own_table)
        assert result.name in report.text.partition("Budgets")[2]
    assert {a.get("src") or a.get("href") for _, a in report.tags} == {None, "data:,"}
    assert studies.loads(content, "report.html").replace(written_by=None) == study
    values = [row[1] for row in sheets(xlsx_report(evaluation))["Results"][1:]]
    assert values == approx([result.value for result in evaluation.results])


def test_the_xlsx_has_numbers_units_and_a_sheet_for_each_table():
    tables = sheets(xlsx_report(linear("air-gauge", "set-2").evaluate()))
    assert {"Summary", "Results", "Budget 1", "Inputs", "Readings"} < tables.keys()
    assert tables["Readings"][:2] == [["gap (µm)", "pressure (kPa)"], [40, 130.36]]
    header, reading, *_ = tables["Budget 1"]
    assert reading[header.index("Contribution (µm)")] == approx(-0.519210543 / 0.945121795)


def recalculated(content, changes):
    """The first budget's cells by their formulas, after some of its numbers have been changed."""
    tables = sheets(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(f"xl/worksheets/sheet{list(tables).index('Budget 1') + 1}.xml").decode()
    formulas = dict(re.findall(r'<c r="(\w+)"><f>(.*?)</f>', xml))

    def value(cell):
        if cell not in formulas:
            return changes.get(cell, tables["Budget 1"][int(cell[1:]) - 1][ord(cell[0]) - ord("A")])
        spelt = re.sub(r"([A-Z])(\d+):[A-Z](\d+)", r"span('\1', \2, \3)", formulas[cell])
        functions = {
            "SQRT": math.sqrt,
            "ABS": abs,
            "SUM": sum,
            "SUMSQ": lambda x: math.hypot(*x) ** 2,
        }
        functions["span"] = lambda column, a, b: [value(f"{column}{i}") for i in range(a, b + 1)]
        return eval(re.sub(r"\b[A-Z]\d+", r"value('\g<0>')", spelt), functions | {"value": value})

    return {cell: value(cell) for cell in formulas}, tables["Budget 1"]


@pytest.mark.parametrize(("method", "name"), [e for e in EXAMPLES if e[1] != "jcgm101-9-4"])
def test_the_xlsx_has_a_budgets_sums_as_formulas_with_their_values(method, name):
    evaluation = linear(method, name).replace({"view.result": 0}).evaluate()
    cells, stored = recalculated(xlsx_report(evaluation), {})
    for cell, value in cells.items():
        assert value == approx(stored[int(cell[1:]) - 1][ord(cell[0]) - ord("A")])
    assert approx(evaluation.result.u) in list(cells.values())
    assert approx(evaluation.result.U) in list(cells.values())


def test_the_formulas_follow_a_changed_u_and_a_changed_correlation():
    inputs = {"a": {"standard": 3}, "b": {"standard": 1}}
    keys = {"correlations": [["a", "b", 0.5]], "coverage": {"rule": "fixed", "k": 3}}
    cells, _ = recalculated(xlsx_report(model("a - 2*b", inputs, **keys)), {"C3": 2, "F6": -1})
    assert (cells["G4"], cells["G5"]) == approx((7, 21))


def test_monte_carlos_u_is_no_formula():
    by_draws = linear("model").replace(
        coverage={"rule": "monte-carlo"}, monte_carlo={"trials": 5000}
    )
    assert recalculated(xlsx_report(by_draws.evaluate()), {})[0].keys() == {"G2", "G3", "G4"}


def test_a_decision_is_reported_with_its_rule():
    report = Read(html_report(linear("gauge-block").replace(grade="K").evaluate()))
    assert "−600 to 600 nm✓ pass> 99.9" in report.text
    assert "The guard band is w = 1 × U" in report.text


def test_the_identity_comes_first_and_the_budgets_after_the_inputs():
    entries = {"number": "2026-0412", "item": HOSTILE}
    evaluation = linear("gauge-block").replace(certificate=entries).evaluate()
    report = Read(html_report(evaluation))
    parts = ["Certificate number2026-0412", HOSTILE, "Results", "As entered", "Budget: "]
    assert sorted(parts, key=report.text.index) == parts and "img" not in dict(report.tags)
    assert ["Item", HOSTILE] in sheets(xlsx_report(evaluation))["Summary"]


def test_inputs_are_in_the_pages_words_and_units():
    def rows(study):
        return dict(inputs_table(study.evaluate()).rows)

    alpha = {"value": 11.5e-6, "half_width": 1e-6, "components": [{"name": "a", "standard": 2e-7}]}
    block = rows(linear("gauge-block").replace({"inputs.alpha_per_k": alpha}))
    assert block["Mean expansion ᾱ"] == "Value: 11.5 × 10⁻⁶/K; Half-width a: 1 × 10⁻⁶/K"
    assert block["Mean expansion ᾱ, component a"] == "Standard uncertainty u: 0.2 × 10⁻⁶/K"
    assert block["Nominal length L"] == "100 mm"
    gauge = rows(linear("pressure", "transmitter").replace(reference={"relative": 0.0002}))
    assert "U, part of the pressure: 0.02 %" in gauge["Standard"]
    named = model("unit * name", {key: {"value": 2, "unit": "m"} for key in ("unit", "name")})
    assert [rows(named.study)[key] for key in ("unit", "name")] == ["Value: 2 m"] * 2


def test_users_text_stays_text():
    changes = {"title": HOSTILE, "characteristic.0.name": HOSTILE, "monte_carlo.trials": 5000}
    evaluation = labtools.example("cmm").replace(changes).evaluate()
    report = Read(content := html_report(evaluation))
    assert HOSTILE in report.text
    assert "img" not in dict(report.tags)
    plotted = json.dumps(report.figures)
    assert "&lt;img" in plotted and "<img" not in plotted and "$" not in plotted
    assert studies.loads(content, "report.html").title == HOSTILE
    book = xlsx_report(evaluation)
    assert ["Title", HOSTILE] in sheets(book)["Summary"]
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        written = b"".join(map(archive.read, archive.namelist())).decode()
    assert all(re.fullmatch(r"[A-Z]+[\dA-Z*:()]+", f) for f in re.findall("<f>(.*?)</f>", written))


def test_a_report_is_html_or_xlsx(tmp_path):
    with refused("End its name with .html or .xlsx"):
        labtools.report(linear("cmm").evaluate(), tmp_path / "report.pdf")


def test_a_report_without_monte_carlo_does_not_speak_of_the_controls():
    text = Read(html_report(linear("model", "gum-h2").evaluate())).text
    assert "Correlations of the outputs" in text and "the controls" not in text


def test_dashes_around_a_users_text_stay():
    content = as_xlsx([Tabular("T", ["a", "b", "c"], [["— spare —", math.nan, 1]])])
    assert sheets(content)["T"][1] == ["— spare —", "", 1]
