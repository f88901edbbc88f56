"""An air gauge's documents: those of a curve."""

from labtools.base.numbers import format_number
from labtools.documents.certificate.content import Certified
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation
from labtools.workbooks.curve import certificate as curve


def certified(evaluation: AirGaugeEvaluation) -> Certified:
    calibration, gap, pressure = evaluation.calibration, evaluation.gap, evaluation.pressure
    asked = [(pressure, each.reading, gap, each.repeats) for each in evaluation.study.measure]
    nonlinearity = format_number(evaluation.line.nonlinearity_percent, 2)
    return Certified(
        curve.method(calibration),
        [curve.results(asked, evaluation.results), curve.the_curve(calibration, None)],
        [f"The points depart from a straight line by up to {nonlinearity} % of the span."],
        curve.warnings(calibration, evaluation.study.reference),
    )
