"""A standard's record: its corrections, its dates and its drift; and a certificate as one."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools.documents.certificate import dcc, dsi
from labtools.views.outline import remarks_on
from labtools.workbooks.calibration.from_dcc import record_from_dcc
from labtools.workbooks.calibration.keeping import record_of
from labtools.workbooks.calibration.record_files import merged, read_record, record_text
from labtools.workbooks.calibration.standard import StandardRecord
from tests.documents.certificates import ENTRIES, Digital, Printed, issue
from tests.helpers import codes, linear, refused, study, with_text
from tests.workbooks.calibration.test_study import METER


def calibration(year, *corrections, at=(0, 50, 100), **keys):
    points = [[x, c, 0.01 + x / 5000] for x, c in zip(at, corrections, strict=True)]
    dates = {"date": f"{year}-03-01", "due": f"{year + 2}-03-01"}
    return {"number": f"{year}-7", **dates, "k": 2, "points": points, **keys}


HISTORY = [
    calibration(2021, 0, 0.01, 0.02),
    calibration(2023, 0.01, 0.05, 0.03),
    calibration(2025, 0.02, 0.04, 0.08),
]


def record(calibrations=HISTORY, **keys):
    return {"name": "T-17", "unit": "°C", "interpolation": 0, "calibration": calibrations} | keys


def job(at, standard=None, date="2026-01-01", unit="°C", row=(), **keys):
    row = {f"reference ({unit})": at, "indication": at, **dict(row)}
    table = {"header": list(row), "rows": [list(row.values())]}
    reference = {"record": standard or record()} | keys.pop("reference", {})
    keys |= {"readings": table, "resolution": 0.01, "certificate": {"date": date}}
    return study("calibration", reference=reference, **keys).evaluate()


def of_the_standard(found):
    """Its correction, its U for k = 2, and the half-width of its drift."""
    u = {row.name: row.u for row in found.result.rows}
    drift = u.get("reference.drift")
    return -found.result.value, 2 * u["reference"], drift and drift * math.sqrt(3)


@pytest.mark.parametrize(
    ("at", "date", "right"),
    [
        (50, "2026-01-01", (0.04, 0.02, 0.04)),
        (75, "2026-01-01", (0.06, 0.025, 0.025)),
        (75, "2025-03-01", (0.06, 0.025, 0.025)),
        (100, "2025-02-28", (0.03, 0.03, 0.01)),
        (101, "2026-01-01", (0.08, 0.03, 0.05)),
        (-1, "2026-01-01", (0.02, 0.01, 0.01)),
    ],
)
def test_the_correction_u_and_drift(at, date, right):
    found = job(at, date=date)
    assert of_the_standard(found) == approx(right) and not found.messages
    assert found.result.details["reference"] == approx(at + right[0])


def test_a_standards_temperatures_are_shifted_and_its_corrections_are_not():
    assert of_the_standard(job(167, unit="°F")) == approx((0.108, 0.045, 0.045))
    assert of_the_standard(job(348.15, unit="K")) == approx((0.06, 0.025, 0.025))


@pytest.mark.parametrize(
    ("standard", "beside", "drift"),
    [
        (record(drift="0.1 % + 5 mK"), {}, 0.055),
        (record(drift=1), {"drift": 0.002}, 0.002),
        (record([HISTORY[0], HISTORY[1] | {"adjusted": True}, HISTORY[2]]), {}, 0.01),
        (record([HISTORY[0], calibration(2023, 9, 9, at=(0, 20)), HISTORY[2]]), {}, 0.03),
        (
            record([HISTORY[0], calibration(2023, 9, 9, at=(0, 20), adjusted=True), HISTORY[2]]),
            {},
            None,
        ),
        (record(HISTORY[2:]), {}, None),
    ],
)
def test_where_the_drift_comes_from(standard, beside, drift):
    found = job(50, standard, reference=beside)
    assert of_the_standard(found)[2] == (drift and approx(drift))
    assert codes(found) == ([] if drift else ["unknown-drift"])


def test_linearity_is_an_assumption_until_the_record_settles_it():
    plain, known = record(interpolation=None), record(interpolation="6 mK")
    assert [codes(job(at, plain)) for at in (50, 60, 100.5)] == [[], ["linear-in-between"], []]
    assert job(60, known).result.u ** 2 - job(60).result.u ** 2 == approx(0.006**2 / 3)
    assert job(50, known).result.u == job(50).result.u


def test_the_due_date():
    said = [codes(job(50, date=date)) for date in ("2027-03-01", "2027-03-02", None)]
    assert said == [[], ["standard-overdue"], ["due-not-checked"]]


def test_a_calibration_for_a_section_or_a_range():
    own = [
        calibration(2025, 1, 1, 1, section="AC"),
        calibration(2025, 2, 2, 2, section="AC", range=100),
        calibration(2025, 3, 3, 3),
    ]
    standard = record(own, drift=0)
    rows = ({"section": "ac"}, {"section": "AC", "range": 100}, {"section": "DC", "range": 100})
    assert [-job(50, standard, row=row).result.value for row in rows] == approx([1, 2, 3])
    with refused('only for the section "AC" and the section "AC" in the 100 °C range'):
        job(50, record(own[:2]))


def test_a_points_own_uncertainty_keeps_the_records_correction():
    assert of_the_standard(job(50, row={"u(reference)": 0.5}))[:2] == approx((0.04, 1))


@pytest.mark.parametrize(
    ("at", "keys", "message"),
    [
        (101.01, {}, "at 101.01 °C.*calibrated from 0 to 100 °C"),
        (60, {"standard": record(interpolate=False)}, "at 60 °C.*only at 0, 50 and 100 °C"),
        (50, {"date": "2020-01-01"}, "certificate.date: .*before the standard's first"),
        (50, {"unit": "V"}, "at 50 V.*°C, which cannot be converted"),
        (50, {"reference": {"standard": 1}}, "reference.standard: .*record gives"),
        (50, {"reference": {"file": "a.toml"}}, "reference.file: .*cannot reach"),
        (
            50,
            {"standard": record([calibration(2025, 0, 0, at=(5, 5))])},
            "row 2 has the value 5 a second",
        ),
        (
            50,
            {"standard": record([HISTORY[0] | {"points": [[1, "", 1]]}])},
            "row 1 is empty under “Correction”",
        ),
        (50, {"standard": record([HISTORY[0] | {"points": [[1, 0, -1]]}])}, "U below 0"),
        (50, {"standard": record([HISTORY[0] | {"due": "2020-01-01"}])}, "due: this is before"),
        (50, {"standard": record(HISTORY * 34)}, "at most 100"),
        (
            50,
            {"standard": record([calibration(2025, *[0] * 1001, at=range(1001))])},
            "more than 1,000",
        ),
    ],
)
def test_refusals(at, keys, message):
    with refused(message):
        job(at, **keys)


def test_the_certificate_lists_the_standard():
    made = issue(job(50).study, standards=["A bath"])
    listed = "T-17: certificate 2025-7 of 2025-03-01, due 2027-03-01"
    assert f"{listed}\nA bath" in Printed(made).text and listed in Digital(made).text


def test_a_saved_job_does_not_change_with_the_records_file(tmp_path):
    (file := tmp_path / "T-17.toml").write_text(
        record_text(StandardRecord.parse(record())), "utf-8"
    )
    (tmp_path / "run.csv").write_text("reference (°C),indication\n50,50", "utf-8")
    source = (
        'format = 1\nmethod = "calibration"\nreadings = "run.csv"\nreference.file = "T-17.toml"'
    )
    (tmp_path / "job.toml").write_text(source)
    loaded = labtools.load(tmp_path / "job.toml")
    direct = labtools.new_study(
        "calibration", readings=tmp_path / "run.csv", reference={"file": file}
    )
    for each in (loaded, direct):
        with refused("is an input of this study"):
            labtools.save(each, file)
    labtools.save(loaded, tmp_path / "saved.toml")
    file.unlink()
    assert labtools.load(tmp_path / "saved.toml").evaluate().result.value == approx(-0.04)
    with refused("job.toml: reference.file: .*T-17.toml does not exist"):
        labtools.load(tmp_path / "job.toml")
    with refused("is a study, not a standard's record"):
        read_record(source.encode(), "job.toml")


# Certificates in the good-practice form, written for these tests.


def real(values, unit, uncertainty=""):
    if uncertainty:
        uncertainty = (
            f"<si:expandedUncXMLList><si:uncertaintyXMLList>{uncertainty}</si:uncertaintyXMLList>"
            "<si:coverageFactorXMLList>2</si:coverageFactorXMLList></si:expandedUncXMLList>"
        )
    return (
        f"<si:realListXMLList><si:valueXMLList>{values}</si:valueXMLList>"
        f"<si:unitXMLList>{unit}</si:unitXMLList>{uncertainty}</si:realListXMLList>"
    )


def quantity(role, *forms):
    inner = f"<si:hybrid>{''.join(forms)}</si:hybrid>" if forms[1:] else forms[0]
    other = f'<quantity refType="basic_{role}">{real("7", "")}</quantity>'
    inner += f"<measurementMetaData>{other}</measurementMetaData>"
    return f'<quantity refType="x_own basic_{role}">{inner}</quantity>'


def result(name, *quantities):
    data = f"<data><list>{''.join(quantities)}</list></data>"
    return f"<result><name><content>{name}</content></name>{data}</result>"


def document(*measurements, version="3.2.1"):
    results = "".join(
        f"<measurementResult><results>{m}</results></measurementResult>" for m in measurements
    )
    return f"""<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"
    schemaVersion="{version}"><administrativeData><coreData><uniqueIdentifier>N 5</uniqueIdentifier>
    <endPerformanceDate>2025-06-02</endPerformanceDate></coreData><items><item><name>
    <content lang="de">Fühler</content><content lang="en">Probe</content></name></item></items>
    <statements><statement refType="basic_recalibration"><date>2026-06-02</date></statement>
    </statements></administrativeData><measurementResults>{results}</measurementResults>
    </digitalCalibrationCertificate>""".encode()


SHOWN = quantity(
    "measuredValue", real("283.2 373.1", r"\kelvin"), real("10.05 99.96", r"\degreecelsius")
)
ERRORS = quantity("measurementError", real("50 -40", r"\milli\kelvin", "20"))
PROBE = result("Results", SHOWN, ERRORS)


def points(content, **choices):
    found = record_from_dcc(content, "a.xml", **choices)
    return found.unit, found.interpolate, [list(row) for row in found.calibration[0].points]


def test_an_instruments_error_is_negated_in_the_jobs_unit(tmp_path):
    assert points(document(PROBE), unit="°C") == (
        "°C",
        True,
        [[10.05, -0.05, 0.02], [99.96, 0.04, 0.02]],
    )
    assert points(document(PROBE))[2][1] == [373.1, 0.04, 0.02]
    (file := tmp_path / "probe.xml").write_bytes(document(PROBE).decode().encode("utf-16"))
    table = {"reference (°C)": [99.96], "indication": [100]}
    found = labtools.new_study("calibration", readings=table, reference={"file": file}).evaluate()
    about = {"number": "N 5", "laboratory": None, "date": "2025-06-02", "due": "2026-06-02"}
    assert (found.result.value, found.result.details["standard"]) == (approx(0), about)
    assert found.study.reference.record.name == "Probe"
    assert "signature-not-checked" in codes(remarks_on(found))


def test_a_material_measures_deviation_is_added_and_never_interpolated():
    nominal = quantity("nominalValue", real("10 100", r"\gram"))
    deviations = quantity("measurementError", real("0.2 -0.3", r"\milli\gram", "0.02 0.05"))
    right = ("g", False, [[10, 0.0002, 0.00002], [100, -0.0003, 0.00005]])
    assert points(document(result("Weights", nominal, deviations))) == right
    weights = (
        result("Nominal", quantity("nominalValue", real(x, r"\gram")))
        + result("Mass", quantity("measuredValue", real(mass, r"\gram", expanded)))
        for x, mass, expanded in (("10", "10.0002", "0.00002"), ("100", "99.9997", "0.00005"))
    )
    assert points(document(*weights)) == right


def test_a_kind_that_cannot_be_told_is_asked_for():
    content = document(result("R", quantity("referenceValue", real("10 100", r"\kelvin")), ERRORS))
    with refused("does not say whether.*kind"):
        points(content)
    assert points(content, kind="instrument")[1:] == (
        True,
        [[10.05, -0.05, 0.02], [99.96, 0.04, 0.02]],
    )
    assert points(content, kind="measure")[1:] == (False, [[10, 0.05, 0.02], [100, -0.04, 0.02]])


def test_one_of_several_tables():
    content = document(PROBE + result("As left", SHOWN, ERRORS.replace("50 -40", "1 2")))
    with refused('1 "Results" and 2 "As left"'):
        points(content)
    assert [points(content, table=table)[2][0][1] for table in ("1", "2", "as left")] == [
        -0.05,
        -0.001,
        -0.001,
    ]


BOMB = '<!DOCTYPE a [<!ENTITY b "bbbbbbbbbb"><!ENTITY c "&b;&b;&b;&b;&b;&b;&b;&b;">]><a>&c;</a>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BOMB.encode(), "DTD or entities"),
        (b"<!DOCTYPE a>" + document(PROBE), "DTD or entities"),
        (document(PROBE)[:-9], "not valid XML"),
        (b'<?xml version="1.0" encoding="none"?><a/>', "not valid XML"),
        (b"<a>" * 50_000 + b"</a>" * 50_000, "not a Digital Calibration Certificate"),
        (document(PROBE, version="2.4.0"), "3.1 to 3.3"),
        (document(result("R", SHOWN)), "no table"),
        (document(PROBE.replace("50 -40", "50 NaN")), '"NaN" in row 2'),
        (document(PROBE.replace("50 -40", "50 1 2")), "differ in their numbers"),
        (document(PROBE.replace(r"\milli\kelvin", r"\percent")), "cannot be converted"),
        (document(PROBE.replace(r"\milli\kelvin", r"\furlong")), "is not known"),
        (document(PROBE).replace(b"2025-06-02", b""), "date: .* is not a date"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_certificates_that_are_refused(content, message):
    with refused(f"a.xml.*{message}"):
        points(content)


@pytest.mark.parametrize(
    "unit", ["mm", "kΩ", "°C", "µg", "m/s²", "kg/m³", "N·m", "pF", "%", "", "1/K", "mL/min", "hPa"]
)
def test_a_unit_comes_back_from_the_xml(unit):
    assert dsi.written(dsi.read(dsi.written(unit).unit)).unit == dsi.written(unit).unit


@given(seed=st.integers(0, 10**6), unit=st.sampled_from(["mm", "°C", "mV", "psi", "°F", "in"]))
def test_a_calibration_that_is_written_as_xml_gives_its_own_corrections_back(seed, unit):
    rng = np.random.default_rng(seed)
    references = np.arange(40.0, 140, 20)
    readings = rng.normal(references + rng.normal(0, 0.3, 5), 0.02, (3, 5)).round(2)
    table = {f"reference ({unit})": references} | {
        f"indication {n}": own for n, own in enumerate(readings, 1)
    }
    first = labtools.new_study(
        "calibration", readings=table, resolution=0.01, reference={"standard": 0.01}
    )
    made, shown = issue(first), readings.mean(axis=0)
    for standard in (record_from_dcc(dcc.xml(made), "ours.xml", unit), record_of(made.evaluation)):
        again = {f"reference ({unit})": shown, "indication": references}
        second = labtools.new_study(
            "calibration", readings=again, reference={"record": standard}
        ).evaluate()
        for result, earlier, error in zip(
            second.results, made.evaluation.results, shown - references, strict=True
        ):
            # Both are rounded to the two digits of U.
            assert result.details["correction"] == approx(-error, abs=0.06 * earlier.U)
            assert result.u == approx(earlier.u, rel=0.06)
        assert (standard.name, standard.calibration[0].number) == (
            ENTRIES["item"],
            ENTRIES["number"],
        )


def test_our_certificate_of_gauge_blocks_is_a_material_measure():
    text = "nominal (mm),difference (nm)\n10,110\n20,-130"
    blocks = with_text("gauge-block", text, inputs={"reference_nm": {"standard": 10}})
    assert points(dcc.xml(issue(blocks))) == (
        "mm",
        False,
        [[10, 0.00011, 0.00002], [20, -0.00013, 0.00002]],
    )


def test_a_multimeter_is_kept_with_its_sections_and_ranges():
    made = issue(with_text("calibration", METER), due="2027-04-12")
    with refused("Choose the points to keep"):
        record_of(made.evaluation)
    kept = record_of(made.evaluation.study.replace({"view.keep_section": "all"}).evaluate())
    for standard in (kept, record_from_dcc(dcc.xml(made), "ours.xml", table="all")):
        text = "section,range,unit,reference,indication\n"
        text += "DC voltage,60,V,-5.01,-5\nResistance,6000,Ω,4726,4700"
        second = with_text("calibration", text, reference={"record": standard}).evaluate()
        assert [result.details["correction"] for result in second.results] == approx([0.01, -26])
        assert second.result.details["standard"]["due"] == "2027-04-12"


def test_a_record_from_an_example_says_so():
    example = linear("calibration", "thermometer").replace({"view.keep_name": "T"})
    assert record_of(example.evaluate()).name == "T (example)"


def test_a_calibration_is_added_to_a_record_once():
    old, new = (
        StandardRecord.parse(each) for each in (record(HISTORY[:2]), record(HISTORY[1:], unit="K"))
    )
    assert [(c.date.year, c.unit) for c in merged(old, old).calibration] == [
        (2021, None),
        (2023, None),
    ]
    assert [c.unit for c in merged(old, new).calibration] == [None, None, "K", "K"]
    assert read_record(record_text(old).encode(), "a.toml") == old
    assert re.search(r"\n    \[50, 0.01, 0.02\],\n", record_text(old))
    with refused("Choose another record"):
        merged(old, StandardRecord.parse(record(unit="V")))
