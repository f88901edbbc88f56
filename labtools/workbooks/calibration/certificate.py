"""A calibration's part of a certificate: a table for each section and range."""

from collections import defaultdict
from dataclasses import replace

from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    beside,
)
from labtools.documents.certificate.dcc_reader import ERROR, MEASURED, REFERENCE
from labtools.gum.result import Result
from labtools.workbooks.calibration.formula import is_usual
from labtools.workbooks.calibration.points import CalibrationPoint
from labtools.workbooks.calibration.study import CalibrationEvaluation


def as_read(result: Result, name: str) -> CertifiedValue | None:
    if (figure := result.details[name]) is None:
        return None
    found = beside(result, figure, REFERENCE if name == "reference" else MEASURED)
    return replace(found, is_absolute=True)


def _row(
    evaluation: CalibrationEvaluation, point: CalibrationPoint, result: Result
) -> dict[str, CertificateCell]:
    study = evaluation.study
    if not evaluation.is_of_errors:
        stated = Stated.of(result, is_absolute=study.absolute)
        return {
            "Point": point.label or point.where.removeprefix("in "),
            study.name or "Result": stated,
        }
    is_an_error = point.indications and point.references and not study.name
    return {
        "Point": point.label or None,
        "Reference": as_read(result, "reference"),
        "Indication": as_read(result, "indication"),
        study.name or "Error": Stated.of(
            result, is_absolute=False, role=ERROR if is_an_error else ""
        ),
    }


def standards(evaluation: CalibrationEvaluation) -> list[str]:
    """The standard, with each of its certificates that was used."""
    reference = evaluation.study.reference
    if not reference.record:
        return [reference.name] if reference.name.strip() else []
    found = []
    for used in filter(None, (result.details.get("standard") for result in evaluation.results)):
        what = f"certificate {used['number']}" if used["number"] else "calibration"
        by = f" by {used['laboratory']}" if used["laboratory"] else ""
        due = f", due {used['due']}" if used["due"] else ""
        found.append(f"{reference.record.name}: {what} of {used['date']}{by}{due}")
    return list(dict.fromkeys(found))


def _method(evaluation: CalibrationEvaluation) -> str:
    if not evaluation.is_of_errors:
        return "Each result was calculated from its measured inputs by the laboratory's model."
    count = len(evaluation.points)
    text = f"The item was compared with a standard at {count} {'points' if count > 1 else 'point'}."
    if is_usual(evaluation.study.formula):
        return f"{text} The error is the item's indication less the reference value."
    return f"{text} The result was calculated from the readings by the laboratory's model."


def _note(points: list[CalibrationPoint]) -> str:
    counts = sorted({point.count for point in points if point.indications})
    if counts in ([], [1]):
        return ""
    span = " to ".join(map(str, dict.fromkeys((counts[0], counts[-1]))))
    return f"Each indication is the mean of {span} readings."


def certified(evaluation: CalibrationEvaluation) -> Certified:
    groups = defaultdict(list)
    for point, result in zip(evaluation.points, evaluation.results, strict=True):
        groups[point.group].append((point, result))
    listings = [
        Listing(
            title or "Results",
            [_row(evaluation, *pair) for pair in own],
            _note([p for p, _ in own]),
        )
        for title, own in groups.items()
    ]
    left_out = len(evaluation.study.left_out().without_empty_rows().rows)
    remarks = [f"Rows of readings that were left out: {left_out}."] if left_out else []
    return Certified(_method(evaluation), listings, remarks, standards=standards(evaluation))
