"""The PTB's own validator reads our XML: its schema, and its Schematron rules."""

import os

import pytest

from labtools.documents.certificate import dcc
from tests.documents.certificates import STATED, certifiable, issue
from tests.helpers import EXAMPLES, linear

EVERY_ENTRY = STATED | {
    "language": ["uk", "en"],
    "customer": "The customer\nA street",
    "received": "2026-04-10",
    "issued": "2026-04-14",
    "due": "2027-04-12",
    "replaces": "2026-0399",
    "place": "customer",
    **dict.fromkeys(("procedure", "accreditation", "remarks", "serial", "manufacturer"), "Text"),
    "approved_by": "The head",
}


@pytest.fixture(scope="module")
def faults():
    if not os.environ.get("CI"):
        pytest.importorskip("dcclib", reason="dcclib 0.3 needs a Python before 3.14")
    from dcclib.validation import SchematronValidator, XsdValidator

    schema, rules = XsdValidator.from_auto_detection(), SchematronValidator.for_dcc()

    def faults(content):
        """dcclib calls a file valid in spite of a report that is an error, so those count here."""
        checked = rules.validate_str(content.decode())
        reports = (each for each in checked.successful_reports if each.role != "information")
        found = [each.text for each in (*checked.failed_assertions, *reports)]
        return found + [error.message for error in schema.validate_str(content.decode()).errors]

    return faults


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_every_example_passes(faults, method, name):
    for entries in ({}, EVERY_ENTRY):
        content = dcc.xml(issue(certifiable(method, name), **entries))
        assert not faults(content) and b"noQuantity" not in content


def test_a_table_without_figures_passes(faults):
    part = linear("cmm", "drawing")
    unmeasured = [
        c.model_dump(include={"kind", "points"}) | {"nominal_points": True}
        for c in part.characteristic
    ]
    content = dcc.xml(issue(part.replace(characteristic=unmeasured)))
    assert not faults(content) and b"not measured" in content


@pytest.mark.parametrize(
    ("right", "wrong"),
    [(b">v0.", b">0."), (b"influenceConditions", b"conditions"), (b"dcc:issueDate", b"dcc:date")],
)
def test_the_validator_finds_a_fault(faults, right, wrong):
    assert faults(dcc.xml(issue(linear("gauge-block"), **EVERY_ENTRY)).replace(right, wrong))
