import pytest

import labtools
from labtools.documents.certificate.issue import EXAMPLE
from labtools.study import files as studies
from labtools.widgets import Box, explore
from tests.documents.certificates import ENTRIES
from tests.hand import Hand
from tests.helpers import WORKBENCHES

PRINT, XML = "Download to print", "Download the XML"


def filled(page):
    page.tab("Certificate")
    for key, value in ENTRIES.items():
        page.edit(f"certificate.{key}", str(value))
    return page


@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_every_workbook_gives_both_forms_and_saves_the_entries(hand, notebook):
    page = hand(notebook)
    assert "Certificate" not in page.do("tab", 0)["tabs"]
    page.edit("monte_carlo.on", False)
    assert "Laboratorium Długości" in filled(page).frame["blocks"][0]["paper"]
    for button, ending in ((PRINT, "html"), (XML, "xml")):
        assert not page.edit(button)["refusal"]
        name, content = page.page.download
        assert name == f"certificate-2026-0412.{ending}" and EXAMPLE.encode() in content
    page.do("download", "toml")
    saved = studies.loads(page.page.download[1], "saved.toml")
    assert saved.certificate.model_dump(exclude_none=True) == ENTRIES


def test_a_python_function_has_a_certificate_too():
    page = filled(Hand(explore(lambda x: 2 * x, {"x": {"value": 1, "standard": 0.1}})))
    page.edit(XML)
    assert b"<si:valueExpandedMU>0.40<" in page.page.download[1]


def test_missing_entries_are_named_as_the_form_names_them(hand):
    page = hand("05_gauge_block")
    assert "<mark>Item?</mark>" in page.tab("Certificate")["blocks"][0]["paper"]
    page.edit("certificate.laboratory", "A laboratory")
    refusal = page.edit(PRINT)["refusal"]
    assert "“Certificate number”, “Date of calibration” and “Item”" in refusal
    assert not page.page.download


@pytest.mark.parametrize(("key", "text"), [("nominal_mm", "abc"), ("certificate.date", "April")])
def test_a_stale_result_gives_no_certificate(hand, key, text):
    page = filled(hand("05_gauge_block"))
    assert page.edit(key, text)["fault"]["id"] == key
    assert "An outdated result cannot be certified" in page.edit(PRINT)["refusal"]
    assert not page.page.download
    page.do("download", "toml")
    assert b"Laboratorium" in page.page.download[1]


def test_ones_own_figures_lose_the_examples_mark_by_a_button(hand):
    page = filled(hand("05_gauge_block"))
    assert EXAMPLE in page.edit("nominal_mm", "12,5")["blocks"][0]["paper"]
    assert EXAMPLE not in page.edit("The data is my own")["blocks"][0]["paper"]


def test_standards_are_typed_one_to_a_line(hand):
    page = filled(hand("05_gauge_block"))
    page.edit("certificate.standards", "Set 4, certificate 12\n\nThermometer 7\n")
    assert page.page.study.certificate.standards == ("Set 4, certificate 12", "Thermometer 7")


def test_an_entry_does_not_run_monte_carlo_again(hand):
    page = hand("05_gauge_block")
    page.tab("Certificate")
    page.page.evaluate(complete=True)
    run = page.result.monte_carlo
    assert page.edit("certificate.item", "A block")["state"] == "settled"
    assert run and page.result.monte_carlo is run
    assert page.page.evaluation.study.certificate.item == "A block"
    assert page.edit("nominal_mm", "20")["state"] == "provisional"


@pytest.mark.parametrize("notebook", WORKBENCHES)
def test_a_report_has_each_number_in_the_unit_that_the_page_has(hand, notebook):
    page, compared = hand(notebook), 0
    for example in labtools.examples(page.page.method):
        page.do("example", example)
        for box in (control for control in page.page.every_control() if isinstance(control, Box)):
            if (key := page.page.key(box.key)).unit and box.unit:
                assert (box.key, key.unit, key.scale) == (box.key, box.unit, box.scale)
                compared += 1
    assert compared
