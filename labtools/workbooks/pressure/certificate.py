"""A pressure run's documents."""

import math
from dataclasses import replace

from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    Listing,
    Stated,
    beside,
    subject,
)
from labtools.documents.certificate.dcc_reader import ERROR
from labtools.gum.result import Result
from labtools.workbooks.pressure.run import PressurePoint
from labtools.workbooks.pressure.study import PressureEvaluation
from labtools.workbooks.pressure.views import by_direction, conditions


def certified(evaluation: PressureEvaluation) -> Certified:
    study, points, unit = evaluation.study, evaluation.run.points, evaluation.study.unit
    is_corrected = any(point.applied != point.reference for point in points)
    line = evaluation.lines().get("nominal")
    read = "Signal" if line else "Reading"

    def reading(pressure: float, result: Result) -> CertificateCell:
        if math.isnan(pressure):
            return None
        if line:
            signal = beside(result, line.signal(pressure))
            return replace(signal, unit=study.signal_unit, beside=abs(line.slope) * result.U)
        return beside(result, pressure)

    def row(point: PressurePoint, result: Result) -> dict[str, CertificateCell]:
        rising, falling = by_direction(evaluation, point)
        hysteresis = beside(result, result.details["hysteresis"])
        applied = subject(point.applied, unit, result.U)
        return {
            "Nominal pressure": subject(point.reference, unit, result.U) if is_corrected else None,
            "Applied pressure": replace(applied, may_be_typed=not point.head),
            f"{read}, rising": reading(point.applied + rising, result),
            f"{read}, falling": reading(point.applied + falling, result),
            "Hysteresis": None if math.isnan(rising + falling) else hysteresis,
            "Error": Stated.of(result, role=ERROR),
        }

    series = max(len(point.errors) for point in points)
    count = f"{len(points)} points" if len(points) > 1 else "1 point"
    method = f"The item was compared with a pressure standard at {count}, in {series} series."
    note = (
        f"Each {read.lower()} is the mean of its direction, referred to the applied pressure. The "
        "error is what the item indicates less the applied pressure"
    )
    if study.procedure == "paper":
        note += ", as the mean of all readings."
    elif any(not math.isnan(point.mean(falling=True)) for point in points):
        note += ", as the mean of the directions. The hysteresis is the mean over whole cycles."
    else:
        note += "."
    if study.procedure == "dkd" and study.zero_corrected and evaluation.run.zero:
        note += " Each cycle's zero reading was taken away, so the item is to be zeroed before use."
    rows = list(map(row, points, evaluation.results))
    return Certified(method, [Listing("Results", rows, note)], conditions(evaluation))
