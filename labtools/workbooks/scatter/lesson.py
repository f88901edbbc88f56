"""A simulated experiment, whose true scatter is known. Its axes stay still under the sliders."""

import math

import numpy as np

from labtools.base.numbers import Array, Value, format_number
from labtools.gum.anova import OneWayAnova
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.scatter.study import MAX_DAYS, MAX_REPEATS, ScatterEvaluation, ScatterView

LARGEST = 3  # true scatter that the axes hold without growing


def simulated(view: ScatterView) -> Array:
    """Readings by day and repeat. More of either leaves the earlier readings as they were."""
    draws = np.random.default_rng(view.attempt).standard_normal((MAX_DAYS, 1 + MAX_REPEATS))
    days, repeats = draws[: view.days, :1], draws[: view.days, 1 : 1 + view.repeats]
    return view.true_between * days + view.true_within * repeats


def true_u(view: ScatterView, repeats: Array | int) -> Array:
    return np.asarray(np.sqrt((view.true_between**2 + view.true_within**2 / repeats) / view.days))


def _ticks(places: Value, heights: Array, half: float) -> tuple[Array, Array]:
    """Short strokes as one line, which can move as a whole however many there are."""
    x = places.reshape(-1, 1) + np.array([-half, half, np.nan])
    return x.ravel(), np.repeat(heights.ravel(), 3)


def experiment(evaluation: ScatterEvaluation) -> list[Block]:
    view = evaluation.study.view
    values = simulated(view)
    codes = np.repeat(np.arange(view.days), view.repeats)
    found = OneWayAnova.of_readings(values.ravel(), codes)
    scale = max(1, math.ceil(max(view.true_between, view.true_within) / LARGEST))
    readings = Figure(
        "Simulated readings, whose true value is 0",
        "Day",
        "Reading",
        draw.moving(
            draw.line(*_ticks(codes + 1, values, 0.2), "Readings", draw.SKY, width=1.5),
            draw.line(
                *_ticks(np.arange(view.days) + 1, found.means, 0.4), "Means", draw.RED, width=3
            ),
        ),
        layout={
            "xaxis": {"range": [0.3, MAX_DAYS + 0.7]},
            "yaxis": {"range": [-8 * scale, 8 * scale]},
        },
        comparable=False,
    )
    counts = np.arange(1.0, MAX_REPEATS + 1)
    naive = math.hypot(view.true_between, view.true_within) / np.sqrt(view.days * counts)
    floor = view.true_between / math.sqrt(view.days)
    gain = Figure(
        "The effect of more repeats",
        "Repeats on each day",
        "u of the mean",
        draw.moving(
            draw.line(counts, true_u(view, counts), "True"),
            draw.line(counts, naive, "By s/√N", draw.ORANGE, "dash"),
            draw.line(counts[[0, -1]], floor, "The days alone", draw.GREY, "dot"),
            draw.here(view.repeats, true_u(view, view.repeats)),
        ),
        layout={"xaxis": {"range": [0, MAX_REPEATS + 1]}, "yaxis": {"range": [0, 1.6 * scale]}},
    )
    numbers = [float(true_u(view, view.repeats)), floor, found.between, found.repeatability]
    numbers += [found.u_by_groups, found.u_by_readings]
    text = (
        "The mean's true u is {}, and no number of repeats takes it below {}. This experiment "
        "finds {} between days and {} within. Its days' means give u = {}, and s/√N gives {}."
    )
    return [text.format(*(format_number(x, 2) for x in numbers)), readings, gain]
