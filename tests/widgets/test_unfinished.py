"""A study with a fault is saved, opened again as it was typed, and refused by the command."""

import re

import pytest

from labtools.study import files as studies
from labtools.widgets.opener import workbook_of
from tests.helpers import ROOT, WORKBENCHES, command, linear
from tests.widgets.test_every_control import settings_of


def as_shown(frame):
    return [frame[part] for part in ("controls", "above", "below", "fault")]


@pytest.mark.slow
@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_whatever_is_typed_is_saved_and_opened(hand, notebook):
    first, second, unfinished = hand(notebook), hand(notebook), 0
    for control in list(first.page.every_control()):
        for value in settings_of(control.describe(first.page))[:4]:
            typed = first.do("edit", value, id=control.key)
            if typed["fault"] and first.page.fault.key:
                first.do("download", "toml")
                opened = second.do("open", *first.page.download)
                assert not opened["refusal"]
                assert second.page.fault.key == first.page.fault.key
                assert second.page.fault.problem == first.page.fault.problem
                unfinished += 1
            first.do("reset")
    assert unfinished > 3


def test_the_command_refuses_it_with_its_fault(hand, tmp_path):
    first, second = hand("05_gauge_block"), hand("05_gauge_block")
    typed = first.edit("nominal_mm", "5o")
    assert "unfinished" in first.do("download", "toml")["notice"]
    assert as_shown(second.do("open", *first.page.download)) == as_shown(typed)
    assert second.edit("nominal_mm", "50")["fault"] is None
    (path := tmp_path / "block.toml").write_bytes(first.page.download[1])
    run = command("run", path)
    assert (run.returncode, 'nominal_mm: "5o" is not a number' in run.stderr) == (2, True)


@pytest.mark.parametrize("notebook", WORKBENCHES)
@pytest.mark.parametrize("wrong", ["7", '"x"', "[]", "{}", "nan", "2025-05-06"])
def test_any_entry_in_a_file_is_shown_or_refused(hand, notebook, wrong):
    bench = hand(notebook)
    text = studies.dumps(linear(bench.page.method))
    for entry in list(re.finditer(r"(?m)^(?!rows)\w+ = (.*)$", text))[:25]:
        content = text[: entry.start(1)] + wrong + text[entry.end(1) :]
        before = bench.page.draft
        frame = bench.do("open", "a.toml", content.encode())
        assert bool(frame["refusal"]) <= (bench.page.draft is before)


def test_a_misspelt_key_is_still_refused(hand):
    content = b'format = 1\nmethod = "gauge-block"\nnominal_mm = 5\ngrad = "0"'
    assert 'Did you mean "grade"' in hand("05_gauge_block").do("open", "a.toml", content)["refusal"]


@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_each_method_is_found_in_its_workbook(hand, notebook):
    assert workbook_of(hand(notebook).page.method, ROOT / "notebooks") == f"{notebook}.ipynb"


def test_an_unfinished_study_of_format_1_opens_whole(hand):
    gauge = hand("02_air_gauge")
    content = (ROOT / "tests/files/saved/unfinished-1/air-gauge.toml").read_bytes()
    assert '"12o" is not a number' in gauge.do("open", "a.toml", content)["fault"]["text"]
    assert gauge.page.draft["readings"].rows == ((0, 100), (1, "OVLD"), (2, 120.5), (3, 130))
    assert gauge.edit("measure.0.reading", "120")["fault"] is None  # so row 2 is still left out
