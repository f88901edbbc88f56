"""The validation record, and a laboratory's reference cases."""

import datetime
import platform

import pytest

import labtools
from labtools import published
from labtools.published import reference_cases
from labtools.published.record import ValidationRecord
from labtools.published.reference_cases import case_content, checked_case
from labtools.study import drafts, files
from tests.documents.certificates import certifiable
from tests.helpers import EXAMPLES, ROOT, command, linear, refused

# u = √(0.3² + 0.4²)
SUM = """format = 1
method = "model"
output = [{ name = "<b>y</b>", formula = "a + b", upper = 20 }]
inputs = { a = { value = 1, standard = 0.3 }, b = { value = 2.25, standard = 0.4 } }
[expected]
"""
BY_HAND = SUM + 'results.0.value = "3,25"\nresults.0.u = "0.500"\n'


def checked(text):
    return checked_case("sum.toml", text.encode())


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_a_kept_case_holds_and_opens_as_its_study(method, name):
    evaluation = certifiable(method, name).evaluate()
    case = checked_case("case.toml", content := case_content(evaluation))
    assert case.holds and len(case.figures) >= 4 * len(evaluation.results)
    saved = files.study_bytes(evaluation.study)
    assert drafts.loads(content, "case.toml") == drafts.loads(saved, "case.toml")


@pytest.mark.parametrize(
    ("old", "new", "moved"),
    [
        ("standard = 0.4", "standard = 0.4001", ["u", "U"]),
        ("value = 2.25", "value = 2.2501", ["value"]),
        ("upper = 20", "upper = 1", ["decision"]),
    ],
)
def test_a_kept_case_notices_a_change_in_the_fourth_digit(old, new, moved):
    kept = case_content(files.loads(BY_HAND.encode(), "sum.toml").evaluate()).decode()
    assert old in kept
    case = checked(kept.replace(old, new))
    assert [each.name.partition(": ")[2] for each in case.figures if not each.holds] == moved


@pytest.mark.parametrize(
    ("line", "holds"),
    [
        ('results.0.value = "3.3"', True),
        ('results.0.value = "3.26"', False),
        ('results.0.value = "3.26"\nwithin = 1', True),
        ('"results.0.U" = "1.00"', True),
        ('results.1.value = "3.25"', False),
        ('results.0.valeu = "null"', False),
        ('results.0.gum.dof = "null"', True),
        ('results.0.u = "null"', False),
    ],
)
def test_the_last_digit_sets_the_tolerance(line, holds):
    assert checked(SUM + line).holds is holds


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (SUM, "no expected figures"),
        (SUM + "results.0.value = 3.25", "in quotes"),
        (SUM + 'results.0.value = "3 mm"', "not a number"),
        (SUM + 'results.0.value = "Infinity"', "not a number"),
        (BY_HAND + 'within = "all"', "number above 0"),
        (BY_HAND.replace("a + b", "a + c"), '"c"'),
        ("[", "not valid TOML"),
    ],
)
def test_a_case_that_cannot_be_checked_fails_the_record(text, fault):
    record = ValidationRecord([checked(text)], comparisons=())
    assert not record.passes and fault in record.markdown() and "FAIL" in record.verdict


@pytest.mark.parametrize(
    ("example", "change", "moved"),
    [
        (("scatter", "gauge-study"), lambda _: {"tolerance": 1}, "details.percent_of_tolerance"),
        (
            ("gauge-block", "set"),
            lambda s: {"readings": s.readings.with_block(0, len(s.readings.header) - 1, [[900]])},
            "B001: decision",
        ),
    ],
)
def test_a_verdict_that_changes_beside_the_same_result_is_noticed(example, change, moved):
    study = linear(*example)
    expected = case_content(study.evaluate()).decode().partition("\n[expected]")
    case = checked(files.dumps(study.replace(change(study))) + "".join(expected[1:]))
    assert moved in [each.name for each in case.figures if not each.holds]


def test_a_case_that_was_kept_earlier_still_holds():
    assert checked((ROOT / "tests/files/saved/reference-case.toml").read_text("utf-8")).holds


def test_a_published_figure_that_moves_fails_the_record():
    rows = [published.Row("u", "44.2", 44.2), published.Row("U", "88", 89)]
    record = ValidationRecord(comparisons=[published.Comparison("A paper", rows)])
    assert not record.passes and b"FAIL: of 2 figures, 1 has moved." in record.html()


def test_the_command_writes_a_record_to_file(tmp_path):
    (tmp_path / "sum.toml").write_text(BY_HAND)
    (tmp_path / "standard.toml").write_text('name = "T-17"\n[[calibration]]')
    (tmp_path / "kept.toml").write_bytes(case_content(linear("gauge-block").evaluate()))
    days = [datetime.date.today()]
    run = command("validate", tmp_path, "--report", tmp_path / "record.html")
    page = (tmp_path / "record.html").read_text("utf-8")
    assert run.returncode == 0 and run.stdout.startswith("PASS")
    assert any(str(day) in page for day in (*days, datetime.date.today()))
    for text in (labtools.__version__, platform.python_version(), "Approved by", "kept.toml"):
        assert text in page
    assert "&lt;b&gt;y" in page and "<b>y" not in page and "<script" not in page
    assert labtools.load(tmp_path / "sum.toml").evaluate().result.value == 3.25

    (tmp_path / "sum.toml").write_text(BY_HAND.replace("0.500", "0.502"))
    run = command("validate", tmp_path)
    assert run.returncode == 1 and "FAIL" in run.stdout and "0.502 | 0.5 |" in run.stdout


def test_a_folder_is_refused(tmp_path, monkeypatch):
    with refused("has no study files"):
        reference_cases.checked_folder(tmp_path)
    with refused("is not a folder"):
        reference_cases.checked_folder(tmp_path / "none")
    monkeypatch.setattr(reference_cases, "MAX_CASES", 0)
    (tmp_path / "sum.toml").write_text(BY_HAND)
    with refused("in parts"):
        reference_cases.checked_folder(tmp_path)
