from dataclasses import replace

import pytest

from labtools import gauge_block, published
from labtools.workbooks.cmm import published as cmm
from tests.helpers import METHODS, ROOT, command


@pytest.mark.parametrize("method", sorted({*METHODS} - {"comparison"}))  # which has none
def test_every_published_figure_holds(method):
    marks = {row[3] for table in published.against_the_paper(method) for row in table.rows}
    assert "✓" in marks
    assert marks <= {"✓", "≠"}


def test_the_slides_are_there_in_full():
    assert (len(cmm.comparisons()[0].rows), len(cmm.summary().rows)) == (23, 29)


def test_a_figure_that_moves_raises(monkeypatch):
    right = gauge_block.calibrated_length
    monkeypatch.setattr(gauge_block, "calibrated_length", lambda *given: 1.005 * right(*given))
    with pytest.raises(published.MovedError, match="Manual, u"):
        published.against_the_paper("gauge-block")


def test_the_last_printed_digit_sets_the_tolerance():
    row = published.Row("u", "44.2", 44.249)
    assert row.holds
    assert not replace(row, ours=44.251).holds


def test_the_validation_page_is_current():
    def without_draws(page):
        """Another release of NumPy may draw other numbers from the same seed."""
        return [line for line in page.splitlines() if "Tolerance" not in line]

    run = command("validate")
    assert run.returncode == 0
    pages = run.stdout, (ROOT / "docs/validation.md").read_text("utf-8")
    printed, kept = (without_draws(page[page.index("A figure agrees") :]) for page in pages)
    assert printed == kept
