"""A pressure run's documents."""

import math
from dataclasses import replace

from labtools.base.phrases import joined, phrase
from labtools.documents.certificate.content import (
    RESULTS,
    CertificateCell,
    Certified,
    Listing,
    Stated,
    beside,
    subject,
)
from labtools.documents.certificate.dcc_reader import ERROR, MEASURED, REFERENCE
from labtools.gum.result import Result
from labtools.workbooks.pressure.run import PressurePoint
from labtools.workbooks.pressure.study import PressureEvaluation
from labtools.workbooks.pressure.views import about_the_head, about_the_line, by_direction


def certified(evaluation: PressureEvaluation) -> Certified:
    study, points, unit = evaluation.study, evaluation.run.points, evaluation.study.unit
    is_corrected = any(point.applied != point.reference for point in points)
    line = evaluation.lines().get("nominal")
    up, down = phrase("Reading, rising"), phrase("Reading, falling")
    if line:
        up, down = phrase("Signal, rising"), phrase("Signal, falling")

    def reading(pressure: float, result: Result) -> CertificateCell:
        if math.isnan(pressure):
            return None
        if line:
            signal = beside(result, line.signal(pressure), MEASURED)
            return replace(signal, unit=study.signal_unit, beside=abs(line.slope) * result.U)
        return beside(result, pressure, MEASURED)

    def row(point: PressurePoint, result: Result) -> dict[str, CertificateCell]:
        rising, falling = by_direction(evaluation, point)
        hysteresis = beside(result, result.details["hysteresis"])
        applied = subject(point.applied, unit, result.U, role=REFERENCE)
        return {
            phrase("Nominal pressure"): subject(point.reference, unit, result.U)
            if is_corrected
            else None,
            phrase("Applied pressure"): replace(applied, may_be_typed=not point.head),
            up: reading(point.applied + rising, result),
            down: reading(point.applied + falling, result),
            phrase("Hysteresis"): None if math.isnan(rising + falling) else hysteresis,
            phrase("Error"): Stated.of(result, role=ERROR),
        }

    series = max(len(point.errors) for point in points)
    method = phrase(
        "The item was compared with a pressure standard in {count} series.", count=series
    )
    rows = list(map(row, points, evaluation.results))
    remarks = list(filter(None, [about_the_line(evaluation), about_the_head(evaluation)]))
    return Certified(method, [Listing(RESULTS, rows, _note(evaluation))], remarks)


def _note(evaluation: PressureEvaluation) -> str:
    study, run = evaluation.study, evaluation.run
    sentences = [
        phrase("The figure for each direction is its mean, referred to the applied pressure."),
        phrase("The error is what the item indicates minus the applied pressure."),
    ]
    if study.procedure == "paper":
        sentences.append(phrase("The error is averaged over all readings."))
    elif any(not math.isnan(point.mean(falling=True)) for point in run.points):
        sentences.append(
            phrase(
                "The error is the mean of the directions. The hysteresis is the mean over "
                "whole cycles."
            )
        )
    if study.procedure == "dkd" and study.zero_corrected and run.zero:
        sentences.append(
            phrase(
                "Each cycle's zero reading was taken away, so the item is to be zeroed before use."
            )
        )
    return joined(sentences)
