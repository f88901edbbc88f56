"""A scatter study's plots. Each is empty for a design that it does not fit."""

from collections.abc import Sequence

import numpy as np

from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.presentation import with_unit
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.workbooks.scatter.study import ScatterEvaluation
from labtools.workbooks.scatter.type_1 import SHARE

MAX_NAMES, MAX_OPERATORS = 30, 12  # that are drawn
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def _named(names: Sequence[str]) -> Data:
    if len(names) > MAX_NAMES:
        return {}
    texts = [draw.literal(name[:20]) for name in names]
    return {
        "xaxis": {"tickvals": list(range(1, len(names) + 1)), "ticktext": texts, "automargin": True}
    }


def _label(evaluation: ScatterEvaluation) -> str:
    return with_unit(evaluation.readings.name or "Reading", evaluation.readings.unit)


def by_group(evaluation: ScatterEvaluation) -> list[Figure]:
    readings = evaluation.readings
    if evaluation.is_type_1 or not (groups := readings.one_way):
        return []
    places, means = np.arange(1, len(groups.counts) + 1), groups.means
    if len(readings.values):
        traces = [
            draw.dots(readings.groups.codes + 1, readings.values, "Readings", draw.SKY, size=6),
            draw.dots(places, means, "Means", draw.BLUE, "diamond", size=9),
        ]
    else:
        deviations = np.sqrt(groups.squares / np.maximum(1, groups.counts - 1))
        bars = {"array": draw.numbers(deviations), "color": draw.SKY, "thickness": 1.5}
        traces = [draw.dots(places, means, "Means ± s", draw.BLUE, "diamond", size=9, error_y=bars)]
    result, ends = evaluation.result, [0.5, len(places) + 0.5]
    edges = np.repeat(result.value + result.U * np.array([-1, np.nan, 1]), 2)
    traces.append(draw.line(ends * 3, edges, "Result ± U", draw.ORANGE, "dash"))
    layout, called = _named(readings.groups.names), "Part" if evaluation.is_of_a_gauge else "Group"
    return [
        Figure(
            f"The readings by {called.lower()}", called, _label(evaluation), traces, layout=layout
        )
    ]


def by_operator(evaluation: ScatterEvaluation) -> list[Figure]:
    """The operators' readings, and the same less each part's mean, which shows how they differ."""
    readings = evaluation.readings
    if readings.crossed is None or not readings.operators:
        return []
    cube, names = readings.crossed, readings.operators.names[:MAX_OPERATORS]
    places, layout = np.arange(1, len(cube) + 1), _named(readings.groups.names)

    def lines(values: Array, with_readings: bool) -> list[Data]:
        traces = []
        for i, name in enumerate(names):
            colour, symbol = draw.PALETTE[i % len(draw.PALETTE)], _SYMBOLS[i % len(_SYMBOLS)]
            marker = {"symbol": symbol, "size": 7, "color": colour}
            own = values[:, i]
            style: Data = {"mode": "lines+markers", "marker": marker}
            traces.append(draw.line(places, own.mean(axis=1), name, colour, **style))
            if with_readings:
                x = np.repeat(places, own.shape[1])
                traces.append(draw.dots(x, own.ravel(), "", colour, size=4, opacity=0.6))
        return traces

    more = f" The first {MAX_OPERATORS} operators are drawn." if cube.shape[1] > len(names) else ""
    return [
        Figure(
            "Each operator across the parts",
            "Part",
            _label(evaluation),
            lines(cube, with_readings=False),
            note=more.strip(),
            layout=layout,
        ),
        Figure(
            "The same, minus each part's mean",
            "Part",
            with_unit("Difference", readings.unit),
            lines(cube - cube.mean(axis=(1, 2), keepdims=True), with_readings=True),
            note="Separate lines: the operators differ. Lines that cross: they differ by part.",
            layout=layout,
        ),
    ]


def about_each_part(evaluation: ScatterEvaluation) -> list[Figure]:
    """Parts without operators: what is left of the readings is the gauge's own scatter."""
    readings, parts = evaluation.readings, evaluation.readings.one_way
    if evaluation.is_type_1 or not (parts and evaluation.is_of_a_gauge and len(readings.values)):
        return []
    codes, ends = readings.groups.codes, [0.5, len(parts.counts) + 0.5]
    traces = [
        draw.dots(codes + 1, readings.values - parts.means[codes], "Readings", size=6),
        draw.band(ends, 3 * parts.repeatability, "±3s", draw.ORANGE),
    ]
    label, layout = with_unit("Difference", readings.unit), _named(readings.groups.names)
    return [Figure("The same, minus each part's mean", "Part", label, traces, layout=layout)]


def within_operators(evaluation: ScatterEvaluation) -> list[Figure]:
    """A nested study: each operator's parts stand side by side."""
    cube, operators = evaluation.readings.nested, evaluation.readings.operators
    if cube is None or not operators:
        return []
    (n, _, r), traces = cube.shape, []
    names = operators.names[:MAX_OPERATORS]
    for i, name in enumerate(names):
        colour, symbol = draw.PALETTE[i % len(draw.PALETTE)], _SYMBOLS[i % len(_SYMBOLS)]
        places, own = i + 1 + np.linspace(-0.35, 0.35, n), cube[:, i]
        traces.append(draw.dots(np.repeat(places, r), own.ravel(), name, colour, symbol, size=6))
        traces.append(draw.line(places[[0, -1]], own.mean(), "", colour))
    note = "Each column of dots is one part. A line is the operator's mean."
    note += f" The first {len(names)} operators are drawn." if cube.shape[1] > len(names) else ""
    label = _label(evaluation)
    return [
        Figure("Each operator's own parts", "Operator", label, traces, note, layout=_named(names))
    ]


def run_chart(evaluation: ScatterEvaluation) -> list[Figure]:
    """A type 1 study: the readings in their order, about the standard's value."""
    study, values, details = evaluation.study, evaluation.readings.values, evaluation.details
    if not study.reference_value:
        return []
    ends, gap = [0.5, max(2, len(values)) + 0.5], [np.nan]
    low, high = details["bias"] + 3 * details["repeatability"] * np.array([-1, 1])
    errors = values - study.reference_value.estimate
    traces = [
        draw.line(np.arange(len(values)) + 1, errors, "Readings", width=1, mode="lines+markers"),
        draw.line(ends, details["bias"], "Bias", draw.GREEN),
        draw.line(ends + gap + ends, [low, low, *gap, high, high], "Bias ± 3s", draw.GREEN, "dot"),
    ]
    if study.tolerance:
        name = f"±{100 * SHARE:g} % of the tolerance"
        traces.append(draw.band(ends, SHARE * study.tolerance, name, draw.RED))
    label = with_unit("Reading minus reference", evaluation.readings.unit)
    return [Figure("The readings of the standard", "Reading number", label, traces)]


def of_the_readings(evaluation: ScatterEvaluation) -> list[Figure]:
    """The plots that fit the study's design."""
    views = (by_group, about_each_part, by_operator, within_operators, run_chart)
    return [figure for view in views for figure in view(evaluation)]
