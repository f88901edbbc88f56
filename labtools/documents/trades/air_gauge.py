"""An air gauge's documents: those of a curve."""

from labtools.base.numbers import figure
from labtools.documents.certificate.content import Certified
from labtools.documents.entries import Word, Words
from labtools.documents.trades import curve
from labtools.methods.air_gauge import AirGaugeEvaluation


def certified(evaluation: AirGaugeEvaluation) -> Certified:
    calibration, gap, pressure = evaluation.calibration, evaluation.gap, evaluation.pressure
    asked = [(pressure, each.reading, gap, each.repeats) for each in evaluation.study.measure]
    nonlinearity = figure(evaluation.line.nonlinearity_percent, 2)
    return Certified(
        curve.method(calibration),
        [curve.results(asked, evaluation.results), curve.the_curve(calibration, None)],
        [f"The points depart from a straight line by up to {nonlinearity} % of the span."],
        curve.cautions(calibration, evaluation.study.reference),
    )


def words(evaluation: AirGaugeEvaluation) -> Words:
    return {
        "degree": Word("Degree"),
        "reference": Word("Reference gaps", evaluation.gap.unit),
        "measure": Word("Reading", evaluation.gap.unit),
        "measure.*.reading": Word("Reading p", evaluation.pressure.unit),
        "measure.*.repeats": Word("Repeats M"),
    }
