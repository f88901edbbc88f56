"""Views of a transmitter's output: the line that fits it best, beside the nominal one."""

import numpy as np

from labtools.base.numbers import format_number
from labtools.base.presentation import Entry, Tabular, rounded
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.workbooks.pressure.study import PressureEvaluation


def characteristic(evaluation: PressureEvaluation) -> list[Figure]:
    """The signal less the nominal line, since the two lines themselves would look like one."""
    lines, study = evaluation.lines(), evaluation.study
    if "best_fit" not in lines:
        return []
    (pressures, signals), nominal = evaluation.signals(), lines["nominal"]
    ends = np.array([pressures.min(), pressures.max()])
    best_fit = lines["best_fit"].signal(ends) - nominal.signal(ends)
    traces = [
        draw.dots(pressures, signals - nominal.signal(pressures), "Readings", size=6),
        draw.line(ends, best_fit, "Best fit", draw.ORANGE),
        draw.line(ends, 0, "Nominal", draw.GREY, "dash"),
    ]
    labels = f"Pressure at the instrument ({study.unit})", f"Difference ({study.signal_unit})"
    return [Figure("The signal, less the nominal line", *labels, traces, height=230)]


def tables(evaluation: PressureEvaluation) -> list[Tabular]:
    lines, study = evaluation.lines(), evaluation.study
    if "best_fit" not in lines:
        return []
    nominal, fitted, unit = lines["nominal"], lines["best_fit"], study.signal_unit
    (pressures, signals), (low, high) = evaluation.signals(), evaluation.ends
    span = abs(nominal.slope) * (high - low)
    step = abs(nominal.slope) * min(result.U for result in evaluation.results) or 1e-5 * span

    def row(name: str, expected: float, found: float, per: float = 1) -> list[Entry]:
        change = rounded(100 * (found - expected) * per / span, 100 * step / span)
        return [name, rounded(expected, step / per), rounded(found, step / per), change]

    rows = [
        row(f"Slope ({unit} per {study.unit})", nominal.slope, fitted.slope, high - low),
        row(f"Offset: the signal at 0 {study.unit} ({unit})", nominal.offset, fitted.offset),
    ]
    for end in filter(None, (low, high)):
        name = f"Signal at {format_number(end, 9)} {study.unit} ({unit})"
        rows.append(row(name, nominal.signal(end), fitted.signal(end)))
    worst = [float(abs(signals - line.signal(pressures)).max()) for line in (nominal, fitted)]
    rows.append(
        [f"Furthest reading from the line ({unit})", *(rounded(w, step) for w in worst), None]
    )
    note = (
        "The fit is by least squares through every reading, before any zero correction. It shows "
        "what an adjustment would gain; the results and decisions are by the nominal line."
    )
    header = ["Figure", "Nominal", "Best fit", "Difference (% of span)"]
    return [Tabular("The output's line", header, rows, note=note)]
