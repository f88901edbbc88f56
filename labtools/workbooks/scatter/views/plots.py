"""The readings by group, and the operators' lines across the parts."""

from collections.abc import Sequence

import numpy as np

from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.presentation import with_unit
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.workbooks.scatter.study import ScatterEvaluation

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
    if not (groups := readings.one_way):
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
    layout = _named(readings.groups.names)
    return [Figure("The readings by group", "Group", _label(evaluation), traces, layout=layout)]


def by_operator(evaluation: ScatterEvaluation) -> list[Figure]:
    """As they were read, and less each part's mean, where the operators stand apart."""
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
            traces.append(
                draw.line(
                    places, own.mean(axis=1), name, colour, mode="lines+markers", marker=marker
                )
            )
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
            "The same, less each part's mean",
            "Part",
            with_unit("Difference", readings.unit),
            lines(cube - cube.mean(axis=(1, 2), keepdims=True), with_readings=True),
            note="Lines apart: the operators differ. Lines that cross: they differ by part.",
            layout=layout,
        ),
    ]
