"""An air gauge's documents: those of a curve."""

from labtools.base.phrases import amount, phrase
from labtools.documents.certificate.content import Certified
from labtools.workbooks.air_gauge.study import AirGaugeEvaluation
from labtools.workbooks.curve import certificate as curve


def certified(evaluation: AirGaugeEvaluation) -> Certified:
    calibration, gap, pressure = evaluation.calibration, evaluation.gap, evaluation.pressure
    asked = [(pressure, each.reading, gap, each.repeats) for each in evaluation.study.measure]
    share = amount(evaluation.line.nonlinearity_percent, "%", 2)
    return Certified(
        curve.METHOD,
        [curve.results(asked, evaluation.results), curve.the_curve(calibration, None)],
        [
            phrase(
                "The points depart from a straight line by up to {share} of the span.", share=share
            )
        ],
        curve.warnings(calibration, evaluation.study.reference),
        meaning=curve.calibrated_range(calibration),
    )
