"""Views of a heat-meter evaluation."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from labtools.base.messages import Message
from labtools.base.numbers import Array, Value, format_number, format_percent
from labtools.base.paths import Data
from labtools.base.presentation import Entry, FormattedNumber, Tabular, digits, rounded
from labtools.heat_meter import A, B
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.heat_meter import grid
from labtools.workbooks.heat_meter.batch import SAME_BATH_K
from labtools.workbooks.heat_meter.batch_views import (
    SEARCH_NAMES,
    about_the_batch,
    all_pairs,
    batch_histogram,
    temperature_headings,
    verdict,
)
from labtools.workbooks.heat_meter.field import Corner, RatedField
from labtools.workbooks.heat_meter.search import fast_search
from labtools.workbooks.heat_meter.study import SEARCHES, HeatMeterEvaluation
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K

_DIFFERENCE = "Difference Δt (K)"
_SIGNED = [[0, draw.BLUE], [0.5, "#f4f4f4"], [1, draw.RED]]


def _marks(points: Value, name: str, colour: str, symbol: str, size: int = 9) -> Data:
    """(inlet, outlet) points, on the paper's axes: outlet and difference."""
    inlet, outlet = np.reshape(points, (-1, 2)).T
    return draw.dots(outlet, inlet - outlet, name, colour, symbol, size=size)


def _colder_axis(evaluation: HeatMeterEvaluation) -> str:
    return f"{evaluation.study.sides[1].capitalize()} t₂ (°C)"


def _over_field(
    title: str,
    evaluation: HeatMeterEvaluation,
    traces: list[Data],
    note: str = "",
    height: int = 260,
) -> Figure:
    field = evaluation.study.field
    inlet, outlet = np.array([*field.outline(), field.outline()[0]]).T
    edge = draw.line(outlet, inlet - outlet, "", draw.GREY, hoverinfo="skip")
    traces = [*traces[:1], edge, *traces[1:]]
    axes = _colder_axis(evaluation), _DIFFERENCE
    return Figure(title, *axes, traces, note, height, comparable=False)


def level_pieces(x: Array, y: Array, z: Array, level: float) -> Array:
    """Where `z`, with a row for each `y`, has this level: (piece, end, x or y).

    Each cell is cut into two triangles, in which a linear surface meets a level in one piece.
    A page can move such plain lines, whereas plotly draws its own contours anew.
    """
    points = np.dstack([*np.meshgrid(x, y), z - level])
    first, last = points[:-1, :-1], points[1:, 1:]
    halves = [np.stack([first, corner, last], 2) for corner in (points[1:, :-1], points[:-1, 1:])]
    triangles = np.reshape(halves, (-1, 3, 3))
    triangles = triangles[np.isfinite(triangles).all(axis=(1, 2))]
    following = np.roll(triangles, -1, axis=1)
    is_crossed = (triangles[..., 2] > 0) != (following[..., 2] > 0)  # two sides, or none
    start, end = triangles[is_crossed], following[is_crossed]
    share = start[:, 2:] / (start[:, 2:] - end[:, 2:])
    return np.reshape((start + share * (end - start))[:, :2], (-1, 2, 2))


class _Surface(NamedTuple):
    """A function of the two temperatures, on even rows, which a browser draws as one image."""

    field: RatedField
    outlets: Array
    differences: Array
    values: Array  # also beyond the field, so that a contour reaches its edge

    @classmethod
    def of(cls, field: RatedField, function: Callable[[Array, Array], Array]) -> "_Surface":
        outlets = np.linspace(field.t_min, field.t_max - field.dt_min, 36)
        widest = min(field.dt_max, field.t_max - field.t_min)
        differences = np.linspace(field.dt_min, widest, 56)  # the ratio changes fastest along these
        return cls(field, outlets, differences, function(outlets + differences[:, None], outlets))

    def colours(self, label: str) -> Data:
        inside = self.field.contains(self.outlets + self.differences[:, None], self.outlets)
        values = np.round(np.where(inside, self.values, np.nan), 4)
        trace = draw.contours(self.outlets.round(3), self.differences.round(3), values, label)
        del trace["line"]
        return trace | {"type": "heatmap", "hoverongaps": False, "zsmooth": "fast"}

    def contour(self, levels: Sequence[float], name: str) -> Data:
        pieces = [level_pieces(self.outlets, self.differences, self.values, z) for z in levels]
        outlet, difference = np.concatenate(pieces).transpose(2, 0, 1)
        inside = self.field.contains(outlet + difference, outlet).all(axis=1)
        gaps = np.full((inside.sum(), 1), np.nan)
        x, y = (np.hstack([ends[inside], gaps]).ravel().round(3) for ends in (outlet, difference))
        return draw.line(x, y, name, "black", width=1.5, hoverinfo="skip")


def _worst_point(evaluation: HeatMeterEvaluation) -> Corner:
    worst, i = evaluation.worst, evaluation.chosen
    return float(worst.inlet[i]), float(worst.outlet[i])


def ratio_map(evaluation: HeatMeterEvaluation) -> Figure:
    field, pair = evaluation.study.field, evaluation.pair
    surface = _Surface.of(field, lambda a, b: pair.error(a, b) / field.mpe(a, b))
    reach = max(1, math.ceil(2 * evaluation.ratio) / 2)  # in steps, so that the scale mostly stays
    scale = {"colorscale": _SIGNED, "zmin": -reach, "zmax": reach}
    traces = [surface.colours("Error / MPE") | scale]
    if evaluation.ratio > 1:
        traces.append(surface.contour((-1, 1), "MPE"))
    traces += [
        _marks(grid.candidates(pair, field), "Paper's points", draw.GREEN, "circle-open"),
        _marks(_worst_point(evaluation), "Worst", draw.PURPLE, "star", 15),
    ]
    title = "Error divided by the MPE, across the field"
    return _over_field(title, evaluation, draw.moving(*traces))


def sensors_table(evaluation: HeatMeterEvaluation) -> Tabular:
    rows: list[list[Entry]] = [
        [side, rounded(r0, 1e-3), rounded(a * 1e3, 1e-4), rounded(b * 1e7, 1e-2)]
        for side, (r0, a, b) in evaluation.constants().items()
    ]
    standard = digits(evaluation.study.r0_ohm, 9), digits(A * 1e3, 5), digits(B * 1e7, 4)
    header = ["Sensor", "R₀ (Ω)", "A (10⁻³/°C)", "B (10⁻⁷/°C²)"]
    title = f"The sensors of pair {evaluation.pair_name}"
    return Tabular(title, header, [*rows, ["IEC 60751", *standard]])


def deviations(evaluation: HeatMeterEvaluation) -> Figure:
    field, baths = evaluation.study.field, evaluation.calibration.baths
    t, traces = np.linspace(field.t_min, field.t_max, 40), []
    found = 1000 * np.array([sensor.deviation(baths) for sensor in evaluation.pair])
    for side, sensor, in_baths, colour in zip(
        evaluation.study.sides, evaluation.pair, found, (draw.RED, draw.BLUE), strict=True
    ):
        traces.append(draw.line(t, 1000 * sensor.deviation(t), side.capitalize(), colour))
        traces.append(draw.dots(baths, in_baths, colour=colour))
    left_baths, left_deviations = evaluation.left_out()
    # Or the rounding of the resistances would fill the plot, and pass for a trend.
    least = {"autorangeoptions": {"include": [float(found.mean()) + side for side in (-1, 1)]}}
    return Figure(
        "Each sensor against the standard curve",
        "Temperature (°C)",
        "Read too high by (mK)",
        [*draw.moving(*traces), *draw.left_out(left_baths, 1000 * left_deviations)],
        layout={"yaxis": least} if np.ptp(found) < 2 else {},
    )


def slices(evaluation: HeatMeterEvaluation) -> list[Figure]:
    """The paper's figures 1 and 2, through the point in view."""
    field, (inlet, outlet) = evaluation.study.field, evaluation.point
    outlets = np.linspace(field.t_min, field.t_max - (inlet - outlet), 120)
    differences = np.linspace(field.dt_min, min(field.dt_max, field.t_max - outlet), 120)

    def plot(title: str, label: str, x: Array, t1: Value, t2: Value, now: float) -> Figure:
        per_cent = np.where(field.contains(t1, t2), 100 / np.maximum(t1 - t2, 1e-9), np.nan)
        traces = [
            draw.line(x, evaluation.pair.error(t1, t2) * per_cent, "Error"),
            draw.band(x, field.mpe(t1, t2) * per_cent, "±MPE", draw.RED),
            draw.here(now, evaluation.result.estimate / 10 / (inlet - outlet)),
        ]
        return Figure(title, label, "Error of Δt (%)", traces, height=320)

    step, colder = inlet - outlet, _colder_axis(evaluation)
    at_step, at_outlet = format_number(step, 4), format_number(outlet, 4)
    inlets = outlet + differences
    return [
        plot(f"At Δt = {at_step} K", colder, outlets, outlets + step, outlets, outlet),
        plot(f"At t₂ = {at_outlet} °C", _DIFFERENCE, differences, inlets, outlet, step),
    ]


def searches(evaluation: HeatMeterEvaluation) -> list[Block]:
    """All three searches on the pair in view: what they find, where they look, and their times."""
    field, one = evaluation.study.field, evaluation.batch.pairs.take([evaluation.chosen])
    visited: list[Corner] = []
    fast_search(one, field, visited)
    near = np.column_stack(grid.paper_points(evaluation.pair, field))
    counts = {"fast": len(visited), "paper": len(near), "grid": grid.grid_points(field)}
    rows: list[list[Entry]] = []
    for key, search in SEARCHES.items():
        start = time.perf_counter()
        worst = search(one, field)
        elapsed = digits(1000 * (time.perf_counter() - start), 2)
        where = [rounded(float(t[0]), 1) for t in (worst.inlet, worst.outlet)]
        ratio = float(worst.ratio[0])
        found = rounded(ratio, 1e-5), "yes" if ratio <= 1 else "no"
        points = FormattedNumber(counts[key], f"{counts[key]:,}")
        rows.append([f"The {SEARCH_NAMES[key]}", *found, *where, points, elapsed])
    traces = [
        _marks(np.unique(np.round(near), axis=0), "The paper's", draw.GREEN, "square", 7),
        _marks(visited, "The exact search's", draw.ORANGE, "circle-open", 12),
    ]
    header = ["Search", "Worst ratio", "Within the MPE", *temperature_headings(evaluation)]
    note = (
        "Times are for this one pair, just now. The exact search needs little more for thousands."
    )
    title = "The points that each search looked at; the grid fills the outline"
    table = Tabular("Three searches", [*header, "Points", "Time (ms)"], rows, note=note)
    return [_over_field(title, evaluation, traces), table]


def u_map(evaluation: HeatMeterEvaluation) -> Figure:
    def u_mk(inlet: Array, outlet: Array) -> Array:
        points = (t.reshape(-1, 1) for t in np.broadcast_arrays(inlet, outlet))
        bench, pair = evaluation.calibration.bench, np.array([evaluation.chosen])
        return bench.u_mk(evaluation.batch, pair, *points).reshape(inlet.shape)

    traces = [
        _Surface.of(evaluation.study.field, u_mk).colours("u (mK)"),
        _marks(evaluation.point, "Now", draw.RED, "diamond", 11),
    ]
    return _over_field("u across the field", evaluation, traces)


def worst_ratio(evaluation: HeatMeterEvaluation) -> list[Block]:
    """The paper's future work: the worst point of the pair, draw by draw."""
    if not evaluation.result.monte_carlo:
        return [common.NO_RUN]
    worst = evaluation.drawn.worst
    count, conforming = len(worst.ratio), float(np.mean(evaluation.drawn.conforms))
    edges = np.linspace(worst.ratio.min() - 1e-6, worst.ratio.max() + 1e-6, 51)
    bars = draw.histogram(worst.ratio, "Draws", edges)
    limit = draw.line([1, 1], [0, max(bars["y"])], "Limit", draw.RED)
    cells, hits = np.unique(
        np.round(np.column_stack([worst.inlet, worst.outlet])), axis=0, return_counts=True
    )
    places = _marks(cells, "", draw.PURPLE, "circle")
    places["text"] = [format_percent(n / count) for n in hits]
    places["marker"] |= {"size": (4 + 24 * np.sqrt(hits / count)).tolist()}
    title = f"The pair conforms with a probability of {format_percent(conforming)}"
    note = f"From the first {count:,} Monte Carlo draws."
    if evaluation.drawn.distances.too_far.any():
        note += f" One with a sensor over {FAR_OFF_K} K off does not conform, whatever its ratio."
    return [
        Figure(title, "Worst ratio", "Probability density", [bars, limit], note, 300),
        _over_field(
            "Where the worst point falls",
            evaluation,
            [places],
            "A larger mark means more often.",
            300,
        ),
    ]


def _remarks(evaluation: HeatMeterEvaluation) -> list[Message]:
    study, remarks = evaluation.study, [verdict(evaluation), *about_the_batch(evaluation)]
    text = f"The worst error is by the {SEARCH_NAMES[study.search]}"
    if study.search != "grid":
        text += ", an aid: the paper says that verification requires the grid"
    remarks.append(Message.note("search-used", f"{text}."))
    if (most := np.diff(evaluation.batch.logged_starts).max()) > 1:
        text = f"Rows within {SAME_BATH_K} K are one bath, and are averaged: up to {most:,} here."
        remarks.append(Message.note("rows-averaged", text))
    if study.cooling:
        text = "A cooling meter: the warm sensor is the table's outlet, and the cold one its inlet."
        remarks.append(Message.note("cooling-meter", text))
    if study.point:
        text = "The stated error is at the chosen point. The verdict is for the whole field."
        remarks.append(Message.note("own-point", text))
    return remarks


def _model(evaluation: HeatMeterEvaluation) -> str:
    warmer, colder = evaluation.study.sides
    return (
        "Each sensor's resistances fix its R₀, A and B. The calculator assumes IEC 60751, and so "
        f"reads it too high by d(t). A pair conforms if |d({warmer}) − d({colder})| ≤ 0.005·Δt + "
        "0.03·Δt_min everywhere in the field (Goszczyński, after EN 1434-5), and neither sensor is "
        f"over {FAR_OFF_K} K from the standard curve (Czech decree 381/2006)."
    )


OUTLINE = Outline(
    title="Heat-meter sensor pair",
    model=_model,
    plots=[
        ratio_map,
        deviations,
        slices,
        lambda e: [batch_histogram(e)] if len(e.batch.all_names) > 1 else [],
    ],
    summary=[all_pairs, sensors_table],
    remarks=_remarks,
)
