"""The curve over its residuals, the path from a reading to x, and U along the range."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtools.base.numbers import Array, Value, format_number
from labtools.base.paths import Data
from labtools.base.presentation import with_unit
from labtools.gum.fitting.fit import Fit
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.curve.calibration import FittedCurve
from labtools.workbooks.curve.observations import Axis
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.use import Measure
from labtools.workbooks.curve.views.close_up import close_up, in_view

MAX_BARS = 300
_BELOW = {"yaxis": "y2"}


def _bars(half_widths: Array) -> Data:
    return {"array": draw.numbers(half_widths), "color": draw.BLUE, "thickness": 1, "width": 0}


def _shaded(x: Array, middle: Value, half_width: Array, name: str, **style: Any) -> Data:
    outline = np.concatenate([middle + half_width, (middle - half_width)[::-1]])
    fill = {"fill": "toself", "fillcolor": "rgba(86,180,233,0.3)", "hoverinfo": "skip"}
    return draw.line(np.append(x, x[::-1]), outline, name, draw.SKY, width=0, **fill, **style)


def _with_dates(figure: Figure, axis: Axis) -> Figure:
    """The figure with dates in place of days, if its x has dates."""
    if not (calendar := axis.calendar):
        return figure
    traces = []
    for trace in figure.traces:
        own: Data = {"x": [None if x is None else calendar.text(x) or None for x in trace["x"]]}
        if bars := trace.get("error_x"):  # which plotly takes in milliseconds
            own["error_x"] = bars | {"array": [86_400_000 * days for days in bars["array"]]}
        traces.append(trace | own)
    layout = figure.layout | {"xaxis": figure.layout.get("xaxis", {}) | {"type": "date"}}
    return replace(figure, x_label=axis.title, traces=traces, layout=layout)


def _points(calibration: FittedCurve) -> list[Data]:
    """The points and their residuals. The bars are ±u, where that is given or weighted."""
    fit, points = calibration.fit, calibration.fit.points
    above: Data = {}
    below: Data = {}
    if calibration.weights != "equal" and len(points.x) <= MAX_BARS:
        above["error_y"] = _bars(fit.scale * points.u_y)
        below["error_y"] = _bars(fit.scale * fit.sigmas)
        if points.u_x is not None:
            above["error_x"] = _bars(points.u_x)
    traces = [
        draw.dots(points.x, points.y, "Points ± u" if above else "Points", size=6, **above),
        draw.dots(points.x, fit.residuals, size=6, showlegend=False, **below, **_BELOW),
    ]
    if at := calibration.residuals.suspects:
        for y, name, style in ((points.y, "Suspect", {}), (fit.residuals, "", _BELOW)):
            ring = draw.dots(points.x[at], y[at], name, draw.ORANGE, "circle-open", size=14)
            traces.append(ring | style)
    return traces


def _path_to_result(evaluation: CurveEvaluation, left: float, bottom: float) -> list[Data]:
    """From one axis to the curve and on to the other, with each interval on its axis."""
    x, y, x_width, y_width = in_view(evaluation)
    name = "Read back" if isinstance(evaluation.asked, Measure) else "Predicted"
    path = (
        [left, left, np.nan, left, x, x, np.nan, x - x_width, x + x_width],
        [y - y_width, y + y_width, np.nan, y, y, bottom, np.nan, bottom, bottom],
    )
    return draw.moving(
        draw.line(*path, "", draw.RED, width=1.5, hoverinfo="skip"),
        draw.here(x, y, name) | {"showlegend": False},
    )


@np.errstate(all="ignore")
def curve(evaluation: CurveEvaluation) -> Figure:
    calibration, band = evaluation.calibration, evaluation.band
    fit, observed, x = calibration.fit, calibration.observed, band.x
    y, u, k = fit(x), fit.u(x), band.k()
    out_x, out_y = evaluation.left_out
    traces = [
        draw.line(x, y, "", draw.SKY),
        _shaded(x, y, k * u, "Curve ± U"),
        _shaded(x, 0, k * u, "", **_BELOW),
        draw.band(x, k * np.hypot(u, calibration.u_reading(x)), "New reading", draw.GREY) | _BELOW,
        *_points(calibration),
        *draw.left_out(out_x, out_y),
        *(t | _BELOW | {"showlegend": False} for t in draw.left_out(out_x, out_y - fit(out_x))),
    ]
    if evaluation.results:
        at = in_view(evaluation)[0]
        if not fit.low <= at <= fit.high:
            beyond = np.linspace(np.clip(at, fit.low, fit.high), at, 21)
            traces.append(draw.line(beyond, fit(beyond), "", draw.SKY, "dash"))
        traces += _path_to_result(evaluation, fit.low, float(observed.y.min()))
    residual = draw.literal(with_unit("Residual", observed.y_axis.unit))
    layout = {
        "xaxis": {"anchor": "y2"},
        "yaxis": {"domain": [0.44, 1]},
        "yaxis2": {"domain": [0, 0.38], "title": {"text": residual}},
        "margin": {"l": 76, "r": 14, "t": 34, "b": 40},
    }
    labels = observed.x_axis.label, observed.y_axis.label
    figure = Figure("The curve and its residuals", *labels, traces, height=380, layout=layout)
    return _with_dates(figure, observed.x_axis)


def result_close_up(evaluation: CurveEvaluation) -> list[Block]:
    if not evaluation.results:
        return ["Add a reading to find its x, or an x to predict at, on the left."]
    return [close_up(evaluation), common.budget(evaluation)]


def along_the_range(evaluation: CurveEvaluation) -> Figure:
    band, asked, axis = evaluation.band, evaluation.asked, evaluation.calibration.observed.x_axis
    counts = sorted({1, asked.repeats if isinstance(asked, Measure) else 1})
    x = band.x
    traces = []
    for count, colour in zip(counts, draw.PALETTE, strict=False):
        name = "One reading" if count == 1 else f"Mean of {count}"
        traces.append(draw.line(x + band.offset, band.read_back(x, count).U, name, colour))
    with np.errstate(all="ignore"):
        alone = band.predicted(x).U / abs(evaluation.calibration.fit.slope(x))
    traces.append(draw.line(x + band.offset, alone, "The calibration alone", draw.GREY, "dash"))
    if isinstance(asked, Measure):
        traces.append(draw.here(evaluation.result.value, evaluation.result.U))
    figure = Figure(
        "U of a value read back, along the range",
        axis.label,
        with_unit("U", axis.unit),
        traces,
        note="No number of repeats takes U below that of the calibration alone.",
        layout={"yaxis": {"rangemode": "tozero"}},
    )
    return _with_dates(figure, axis)


def by_degree(evaluation: CurveEvaluation) -> Figure:
    calibration = evaluation.calibration
    is_given, degrees = calibration.weights == "given", calibration.degrees

    def size(fit: Fit) -> float:
        return (fit.squares if is_given else fit.scatter) or np.nan

    sizes = [size(each.fit) for each in degrees.values()]
    traces = [draw.line(list(degrees), sizes, "Polynomials", mode="lines+markers")]
    if is_given:
        limits = [each.chi_squared_limit for each in degrees.values()]
        traces.append(draw.line(list(degrees), limits, "95 % limit", draw.GREY, "dash"))
    own = size(calibration.fit)
    if calibration.degree:
        traces.append(draw.here(calibration.degree, own))
    else:
        traces.append(draw.line(list(degrees), own, f"The formula: {format_number(own)}", draw.RED))
    unit = calibration.observed.y_axis.unit if calibration.weights == "equal" else ""
    return Figure(
        "Residual scatter for each degree",
        "Degree",
        "χ²" if is_given else with_unit("s", unit),
        traces,
        note="Take the lowest degree at which it stops falling. More terms only follow the noise.",
        layout={"xaxis": {"dtick": 1}, "yaxis": {"type": "log", "automargin": True}},
    )
