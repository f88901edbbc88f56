"""Two small simulated calibrations for the lesson's steps."""

from typing import Any

from labtools.base.presentation import Entry, Tabular, digits
from labtools.views import common
from labtools.workbooks.calibration.study import CalibrationEvaluation, CalibrationStudy


def _study(**keys: Any) -> CalibrationStudy:
    return CalibrationStudy(**keys)


def micrometer() -> CalibrationStudy:
    lengths = [5, 25, 50, 75, 100, 125, 150]
    return _study(
        readings={"reference (mm)": lengths, "indication (mm)": lengths},
        resolution=0.01,
        reference={"half_width": "0.3 µm + 4 ppm"},
        repeatability={"standard": "0.5 µm"},
        formula="indication - reference + reference*alpha*dt",
        inputs={"alpha": {"value": 11.5e-6, "unit": "1/K"}, "dt": {"half_width": 1.5, "unit": "K"}},
    )


def voltmeter() -> CalibrationStudy:
    return _study(
        readings={
            "reference (V)": [1, 2, 3, 4, 5],
            "indication (V)": [1.001, 2.001, 3.003, 4.003, 5.004],
        },
        resolution=0.001,
        mpe="0.1 % + 2 digits",
        reference={"expanded": 0.0002, "k": 2},
    )


def ratios(evaluation: CalibrationEvaluation) -> Tabular:
    rows: list[list[Entry]] = [
        [r.details["reference"], digits(r.details["tur"], 2), common.outcome(r)[0]]
        for r in evaluation.results
    ]
    return Tabular(
        "The ratio at each point", ["Reference (V)", "Limit / U", "Decision"], rows, narrow=True
    )
