"""A pressure run's documents."""

import math
from dataclasses import replace

from labtools.documents.certificate.content import Amount, Cell, Certified, Listing, Stated, subject
from labtools.documents.entries import Word, Words
from labtools.gum.result import Result
from labtools.methods.pressure import PressureEvaluation
from labtools.methods.pressure.run import Point
from labtools.views.pressure import PROCEDURES, assumptions, by_direction


def certified(evaluation: PressureEvaluation) -> Certified:
    study, points, unit = evaluation.study, evaluation.run.points, evaluation.study.unit
    is_corrected = any(point.applied != point.reference for point in points)
    line = evaluation.lines().get("nominal")
    read = "Signal" if line else "Reading"

    def reading(pressure: float, expanded: float) -> Cell:
        if math.isnan(pressure):
            return None
        if line:
            return Amount(line.signal(pressure), study.signal_unit, abs(line.slope) * expanded)
        return Amount(pressure, unit, expanded)

    def row(point: Point, result: Result) -> dict[str, Cell]:
        rising, falling = by_direction(evaluation, point)
        hysteresis = Amount(result.details["hysteresis"], unit, result.U)
        applied = subject(point.applied, unit, result.U)
        return {
            "Nominal pressure": subject(point.reference, unit, result.U) if is_corrected else None,
            "Applied pressure": replace(applied, may_be_typed=not point.head),
            f"{read}, rising": reading(point.applied + rising, result.U),
            f"{read}, falling": reading(point.applied + falling, result.U),
            "Hysteresis": None if math.isnan(rising + falling) else hysteresis,
            "Error": Stated.of(result),
        }

    series = max(len(point.errors) for point in points)
    method = (
        f"The item was compared with a pressure standard at {len(points)} "
        f"point{'s' * (len(points) > 1)}, in {series} series."
    )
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
    return Certified(method, [Listing("Results", rows, note)], assumptions(evaluation))


def words(evaluation: PressureEvaluation) -> Words:
    unit, signal = evaluation.study.unit, evaluation.study.signal_unit
    output = evaluation.study.output
    has_own_resolution = output is not None and output.resolution is not None
    return {
        "unit": Word("Unit of the results and the controls"),
        "procedure": Word("Procedure", options=PROCEDURES),
        "resolution": Word("Resolution r", unit, is_used=not has_own_resolution),
        "analogue": Word("It has a pointer, read to ±r"),
        "zero_error": Word("Zero error f₀", unit),
        "zero_corrected": Word(
            "Take away each cycle's zero reading", is_used=evaluation.study.procedure == "dkd"
        ),
        "same_point_within": Word("One point, if within", unit),
        "range": Word("Range", unit),
        "mpe": Word("Permissible error ±", unit),
        "mpe_percent_of_span": Word("Permissible error, of the span", "%"),
        "mpe_percent_of_reading": Word("Permissible error, of the reading", "%"),
        "temperature": Word("Temperature"),
        "temperature.coefficient": Word("Temperature coefficient", f"{unit}/K"),
        "temperature.deviation_k": Word("Temperature within ±", "K"),
        "reference": Word("Standard"),
        "reference.constant": Word("U, constant part", unit),
        "reference.relative": Word("U, part of the pressure", "%", 0.01),
        "reference.minimum": Word("U, at least", unit),
        "output": Word("Output"),
        "output.low": Word("Signal at the lower end", signal),
        "output.high": Word("Signal at the upper end", signal),
        "output.resolution": Word("The meter's resolution", signal),
        "output.meter": Word("meter"),
        "output.meter.constant": Word("The meter's U, constant", signal),
        "output.meter.relative": Word("U, part of the signal", "%", 0.01),
        "output.meter.minimum": Word("The meter's U, at least", signal),
        "output.meter.k": Word("The meter's k"),
        "head": Word("Head"),
        "head.height_m": Word("Standard above by", "m"),
        "head.u_height_m": Word("u of that height", "m"),
        "head.density": Word("The fluid's density", "kg/m³"),
    }
