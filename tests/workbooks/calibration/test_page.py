"""The page's own controls: a record, a certificate as a standard, and a formula."""

import pytest
from pytest import approx

from labtools.workbooks.calibration.record_files import read_record, record_text
from labtools.workbooks.calibration.standard import StandardRecord
from tests.widgets.test_jobs import clear_the_marks, on_example
from tests.workbooks.calibration import test_standards as standards

BATHS = "reference (°C),indication (°C)\n50,50.1\n75,75.2"
OPEN, RECORD = "Open a record or a certificate…", "reference.record"


@pytest.fixture
def user(hand):
    user = on_example(hand, "calibration")
    user.load(BATHS)
    clear_the_marks(user)
    user.edit("resolution", "0,01")
    user.tab("Standard")
    return user


def errors(user):
    assert not user.frame["fault"]
    return [result.value for result in user.page.evaluation.results]


def test_a_record_is_entered_and_saved(user):
    assert user.edit("Enter a new record")["fault"]["id"] == f"{RECORD}.name"
    assert "incomplete" in user.edit("Save the record")["refusal"]
    user.edit(f"{RECORD}.name", "T-17")
    user.edit(f"{RECORD}.calibration.0.date", "1.3.2025")
    user.paste(
        f"{RECORD}.calibration.0.points",
        "t (K)\tCorrection (mK)\tU\n273,15\t10\t±0,02\n373,15\t50\t0,04",
    )
    assert errors(user) == approx([0.07, 0.16])
    user.answer("taken as linear", "Choose…")
    user.edit(f"{RECORD}.interpolation", "0")
    assert not user.frame["assumptions"]

    user.edit("Add a calibration")
    assert (
        "row 1 is empty" in user.edit(f"{RECORD}.calibration.1.date", "2026-03-01")["fault"]["text"]
    )
    user.paste(f"{RECORD}.calibration.1.points", "0\t0,02\n0\t0,02", column=1)
    assert errors(user) == approx([0.1, 0.2])
    assert user.frame["blocks"][1]["title"] == "Drift over the years"
    user.edit("Save the record")
    saved = read_record(user.page.download[1], "saved.toml")
    assert [row[:2] for each in saved.calibration for row in each.points] == [
        (0, 0.01),
        (100, 0.05),
        (0, 0),
        (100, 0),
    ]


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("Indication\tError\tU", '"Error" where the correction'),
        ("Value\tCorrection\tu", '"u" where U'),
        ("Value\tCorrection\tU\tDrift", '"Drift" where k'),
        ("Value (V)\tCorrection\tU", '"V", which is not like'),
    ],
)
def test_a_pasted_header_that_says_something_else_is_refused(user, header, named):
    user.edit("Enter a new record")
    rows = f"{header}\n0\t0,01\t0,02\n100\t0,05\t0,04"
    assert named in user.paste(f"{RECORD}.calibration.0.points", rows)["refusal"]


def test_errors_become_corrections(user):
    user.edit("Enter a new record")
    user.edit(f"{RECORD}.name", "T-17")
    user.edit(f"{RECORD}.calibration.0.date", "1.3.2025")
    user.paste(f"{RECORD}.calibration.0.points", "0\t0,01\t0,02\n100\t0,05\t0,04")
    user.edit("Change the corrections' signs")
    assert errors(user) == approx([0.13, 0.24])


@pytest.mark.parametrize(("answer", "is_added"), [("yes", True), ("no", False)])
def test_another_name_is_asked_about_before_it_joins_a_record(user, answer, is_added):
    own = standards.record()
    last = own["calibration"][-1] | {"number": "X", "date": "2030-01-01", "due": None}
    other = own | {"name": "W-3", "calibration": [last]}
    for button, keys in ((OPEN, own), ("Add a certificate…", other)):
        user.edit(button, "a.toml", record_text(StandardRecord.parse(keys)).encode())
    assert len(user.page.draft["reference"]["record"]["calibration"]) == len(own["calibration"])
    user.edit("reference.same", answer)
    record = user.page.draft["reference"]["record"]
    assert record["name"] == (own["name"] if is_added else "W-3")
    assert len(record["calibration"]) == 1 + is_added * len(own["calibration"])


def test_a_certificate_is_not_added_again_under_another_date(user):
    own = standards.record()
    last = own["calibration"][-1] | {"number": "C-1", "due": None}
    for button, date in ((OPEN, "2025-01-11"), ("Add a certificate…", "2025-01-10")):
        keys = own | {"calibration": [last | {"date": date}]}
        frame = user.edit(button, "a.toml", record_text(StandardRecord.parse(keys)).encode())
    assert "certificate C-1 already, dated 2025-01-11" in frame["refusal"]


def test_the_jobs_date_chooses_the_calibration(user):
    user.edit(OPEN, "T-17.toml", record_text(StandardRecord.parse(standards.record())).encode())
    user.page.evaluate(complete=True)
    assert errors(user)[0] == approx(0.06)
    user.edit("certificate.date", "2024-01-01")
    assert errors(user)[0] == approx(0.05)


def test_a_record_is_drawn_even_if_it_does_not_fit_the_table(hand):
    user = on_example(hand, "calibration")
    user.tab("Standard")
    frame = user.edit(OPEN, "probe.xml", standards.document(standards.PROBE))
    assert frame["fault"] and frame["blocks"][0]["title"] == "Corrections with U"
    assert "No signature" in frame["notice"]


def test_the_page_asks_for_the_table_and_the_kind(user):
    applied = standards.quantity("referenceValue", standards.real("0 100", r"\degreecelsius"))
    content = standards.document(standards.PROBE + standards.result("R", applied, standards.ERRORS))
    before = user.page.draft
    user.edit(OPEN, "probe.xml", content)
    user.edit("reference.table", "2")
    assert user.page.draft is before
    user.edit("reference.kind", "instrument")
    assert errors(user)[0] == approx(0.105, abs=1e-4)
    later = standards.document(standards.PROBE).replace(b"2025-06", b"2026-05")
    user.edit(OPEN, "next.xml", later.replace(b"N 5", b"N 6"))
    assert len(user.page.study.reference.record.calibration) == 2
    assert "DTD" in user.edit(OPEN, "bomb.xml", standards.BOMB.encode())["refusal"]


def test_a_calibration_is_kept_and_then_added_to(user):
    user.edit("reference.way", "expanded")
    user.edit("reference.expanded", "20 mK")
    user.tab("Keep as a standard")
    assert "needs the date" in user.edit("keep.add", "1")["refusal"]
    user.edit("view.keep_name", "T-18")
    user.edit("certificate.date", "2025-01-01")
    user.edit("keep.add", "1")
    first = user.page.download[1]
    assert read_record(first, "a").calibration[0].points == (
        (50.1, -0.1, 0.021),
        (75.2, -0.2, 0.021),
    )
    user.edit("certificate.date", "2026-01-01")
    for key in ("keep.add", "Add it to a record's file…"):
        user.edit(key, "2", first)
        assert [c.date.year for c in read_record(user.page.download[1], "a").calibration] == [
            2025,
            2026,
        ]


def test_the_standard_stays_for_the_next_job(user):
    user.edit(OPEN, "T-17.toml", record_text(StandardRecord.parse(standards.record())).encode())
    user.edit("mpe", "±0,3")
    user.do("new job")
    user.load("reference (K),indication (K)\n323.15,323.15")
    assert errors(user) == approx([-0.04]) and not {"mpe", "resolution"} & user.page.draft.keys()


def test_a_typed_formula_takes_its_inputs_from_the_columns_of_their_names(hand):
    user = on_example(hand, "calibration")
    user.load("U (V),I (mA)\n10,5\n12,4")
    clear_the_marks(user)
    user.edit("formula", "R = U/I")
    user.edit("unit", "kΩ")
    user.edit("inputs.I.way", "standard")
    user.edit("inputs.I.standard", "1 %")
    assert (errors(user), user.result.u) == (approx([2, 3]), approx(0.02))
    assert user.result.name == "R in row 1" and not user.frame["assumptions"]


def test_a_source_keeps_its_section_when_it_is_given_in_another_way(hand):
    user = on_example(hand, "calibration", "multimeter")
    user.edit("components.0.way", "standard")
    assert user.page.draft["components"][0] == {
        "name": "Test leads",
        "standard": "0.1 Ω",
        "section": "Resistance",
    }
