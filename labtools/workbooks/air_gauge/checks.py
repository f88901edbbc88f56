"""Whether the calibration points are what a line or a polynomial with one σ assumes."""

import numpy as np

from labtools.base.numbers import format_number
from labtools.gum.fitting.residuals import LEVEL
from labtools.tables.table import Table
from labtools.workbooks.air_gauge.line import Line
from labtools.workbooks.curve import checks
from labtools.workbooks.curve.calibration import Calibration
from labtools.workbooks.curve.observed import Axis, Observed

__all__ = ["LEVEL", "as_calibration", "assumptions", "suspect_points"]
_GAP, _PRESSURE = Axis("gap", ""), Axis("pressure", "")


def as_calibration(
    line: Line, table: Table, gap: Axis = _GAP, pressure: Axis = _PRESSURE
) -> Calibration:
    rows = np.arange(len(line.gaps))
    observed = Observed(table, {}, gap, pressure, line.gaps, line.pressures, rows)
    return Calibration(observed, "equal", line.fit)


def suspect_points(line: Line, table: Table) -> list[str]:
    return checks.suspect_points(as_calibration(line, table))


def assumptions(line: Line, calibration: Calibration | None = None) -> list[str]:
    """What holds for every gap that is read back from the line, or else from the calibration."""
    tests = calibration.residuals if calibration else line.tests
    is_straight = not calibration or calibration.degree == 1
    warnings = []
    if (test := tests.lack_of_fit) and test.probability < LEVEL:
        text = (
            f"The characteristic curves, so the {'line' if is_straight else 'polynomial'} does not "
            f"fit (p-value {format_number(test.probability, 2)}). Repeats do not average that away, so "
            "U may be optimistic."
        )
        warnings.append(checks.with_a_degree(calibration, text) if calibration else text)
    if (trend := tests.scatter_trend) and trend.probability < LEVEL:
        small, large = ("small", "large") if trend.grows else ("large", "small")
        warnings.append(
            f"The scatter grows towards one end of the line (p-value "
            f"{format_number(trend.probability, 2)}), but every point has the same weight. So U is too "
            f"large at {small} values, and too small at {large} ones. Calibrate a narrower range."
        )
    return warnings
