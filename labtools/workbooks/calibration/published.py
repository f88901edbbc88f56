"""Examples S9 and S10 of EA-4/02. We have their figures from others' quotations of the guide."""

from typing import Any

from labtools.gum.result import Result
from labtools.published.comparison import Comparison, Row
from labtools.workbooks.calibration.study import CalibrationStudy

_BY_SHAPE = "The guide takes k from the shape of the distribution, and we take it from Monte Carlo."


def _results(applied: float, shown: float, **keys: Any) -> tuple[Result, Result]:
    """By the law of propagation, and by Monte Carlo for 95 %."""
    table = {"header": ["reference", "indication"], "rows": [[applied, shown]]}
    study = CalibrationStudy.parse({"readings": table, **keys})
    drawn = study.replace(coverage={"rule": "monte-carlo", "probability": 0.95})
    return study.evaluate().result, drawn.evaluate().result


def comparisons() -> list[Comparison]:
    meter, meter_drawn = _results(
        100,
        100.1,
        unit="V",
        resolution=0.1,
        reference={"expanded": "20 ppm", "k": 2, "drift": "0.01 % + 1 mV"},
    )
    calliper, calliper_drawn = _results(
        150,
        150.1,
        unit="mm",
        resolution=0.05,
        reference={"half_width": "0.8 µm"},
        formula="indication - reference + reference*alpha*dt",
        inputs={"alpha": {"value": 11.5e-6, "unit": "1/K"}, "dt": {"half_width": 2, "unit": "K"}},
        components=[{"name": "Mechanical effects", "half_width": "50 µm"}],
    )
    only_resolution = "The guide's k is that of the resolution's rectangle alone."
    s9 = [
        Row("Error (V)", "0.10", meter.value),
        Row("u (V)", "0.030", meter.u),
        Row("U (V)", "0.05", meter_drawn.U, _BY_SHAPE),
        Row("k", "1.65", meter_drawn.k, only_resolution, "1.71", 0.01),
    ]
    s10 = [
        Row("Error (mm)", "0.10", calliper.value),
        Row("u (µm)", "32", 1000 * calliper.u, "Some quotations have 33, from rounded terms."),
        Row("U (mm)", "0.06", calliper_drawn.U, _BY_SHAPE),
        Row("k", "1.83", calliper_drawn.k, within=0.01),
    ]
    return [
        Comparison("Multimeter at 100 V: EA-4/02, S9", s9, "As quoted"),
        Comparison("Calliper at 150 mm: EA-4/02, S10", s10, "As quoted"),
    ]
