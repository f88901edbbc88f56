"""A calibration's part of a certificate: a table for each section and range."""

import datetime
from collections import defaultdict
from dataclasses import replace

from labtools.base.paths import Data
from labtools.base.phrases import joined, phrase
from labtools.documents.certificate.content import (
    CALCULATED,
    RESULTS,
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

_POINT = phrase("Point")
_COMPARED = phrase("The item was compared with a standard at each point.")
_OTHER_RESULT = "labtools_result"  # beside an indication, which is the measured value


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
        label = point.label or phrase("row {number}", number=point.title.parts["number"])
        return {_POINT: label, study.name or phrase("Result"): stated}
    is_an_error = point.indications and point.references and not study.name
    return {
        _POINT: point.label or None,
        phrase("Reference value"): as_read(result, "reference"),
        phrase("Indication"): as_read(result, "indication"),
        study.name or phrase("Error"): Stated.of(
            result, is_absolute=False, role=ERROR if is_an_error else _OTHER_RESULT
        ),
    }


def standards(evaluation: CalibrationEvaluation) -> list[str]:
    """The standard, with each of its certificates that was used."""
    reference = evaluation.study.reference
    if not reference.record:
        return [reference.name] if reference.name.strip() else []
    every = filter(None, (result.details.get("standard") for result in evaluation.results))
    found = (joined([reference.record.name, _its_calibration(used)], ": ") for used in every)
    return list(dict.fromkeys(found))


def _its_calibration(used: Data) -> str:
    date, due = (used[key] and datetime.date.fromisoformat(used[key]) for key in ("date", "due"))
    parts = [
        phrase("certificate {number} of {date}", number=used["number"], date=date)
        if used["number"]
        else phrase("calibration of {date}", date=date),
        used["laboratory"],
        phrase("due {date}", date=due) if due else "",
    ]
    return joined(parts, ", ")


def _note(points: list[CalibrationPoint]) -> str:
    counts = sorted({point.count for point in points if point.indications})
    if counts in ([], [1]):
        return ""
    span = "–".join(map(str, dict.fromkeys((counts[0], counts[-1]))))
    return phrase("Each indication is the mean of {count} readings.", count=span)


def certified(evaluation: CalibrationEvaluation) -> Certified:
    groups = defaultdict(list)
    for point, result in zip(evaluation.points, evaluation.results, strict=True):
        groups[point.group].append((point, result))
    listings = [
        Listing(
            title or RESULTS,
            [_row(evaluation, *pair) for pair in own],
            _note([p for p, _ in own]),
        )
        for title, own in groups.items()
    ]
    left_out = len(evaluation.study.left_out().without_empty_rows().rows)
    remarks = (
        [phrase("Rows of readings that were left out: {count}.", count=left_out)]
        if left_out
        else []
    )
    method, meaning = CALCULATED, ""
    if is_usual(evaluation.study.formula):
        method, meaning = (
            _COMPARED,
            phrase("The error is the item's indication minus the reference value."),
        )
    elif evaluation.is_of_errors:
        method = joined([_COMPARED, CALCULATED])
    return Certified(method, listings, remarks, standards=standards(evaluation), meaning=meaning)
