"""The errors and their U along a range."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.presentation import with_unit
from labtools.gum.result import Result
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.calibration.study import CalibrationEvaluation

LEAST_RATIO = 4  # of the limit to U
MAX_PLOTS = 24
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")
_COLOURS = (draw.BLUE, draw.GREEN, draw.PURPLE, draw.SKY, draw.GREY)  # orange is for the limits
_MAX_SOURCES = 6
Sections = dict[str, list[int]]  # the positions of each section's points, from left to right


def has_low_ratio(result: Result) -> bool:
    return bool(result.details.get("tur", math.inf) < LEAST_RATIO * (1 - 1e-9))


def _places(evaluation: CalibrationEvaluation) -> Array:
    """Each point's reference; or else its indication, or its number."""
    figures = ((r.details["reference"], r.details["indication"]) for r in evaluation.results)
    return np.array(
        [next(x for x in (*own, i) if x is not None) for i, own in enumerate(figures, 1)]
    )


def ranges(evaluation: CalibrationEvaluation) -> list[Sections]:
    """The points that share a unit and a range are drawn together."""
    found: dict[tuple[str, str], Sections] = defaultdict(lambda: defaultdict(list))
    for i, point in enumerate(evaluation.points):
        found[point.unit, point.range_text][point.section].append(i)
    x = evaluation.derived(_places).tolist()
    return [
        {name: sorted(own, key=x.__getitem__) for name, own in sections.items()}
        for sections in found.values()
    ]


def _range_in_view(evaluation: CalibrationEvaluation) -> Sections:
    section, at = evaluation.point.section, evaluation.position
    return next(each for each in evaluation.derived(ranges) if at in each.get(section, ()))


def _axis(evaluation: CalibrationEvaluation, at: int) -> str:
    point = evaluation.points[at]
    if not evaluation.is_of_errors:
        return "Point"
    return with_unit("Reference" if point.references else "Indication", point.unit)


def _title(evaluation: CalibrationEvaluation, sections: Sections, what: str) -> str:
    point = evaluation.points[next(iter(sections.values()))[0]]
    of_range = point.range_text and f"{point.range_text} range"
    group = point.group if len(sections) == 1 else of_range
    return f"{group}: {what}" if group else what[0].upper() + what[1:]


def _limits(evaluation: CalibrationEvaluation, sections: Sections) -> list[Data]:
    """Sections that have the same limits share their lines."""
    x, traces, seen = evaluation.derived(_places), list[Data](), set()
    for own in sections.values():
        limits = [evaluation.results[i].details.get("mpe", math.nan) for i in own]
        if np.isfinite(limits).any() and (drawn := str([x[own].tolist(), limits])) not in seen:
            seen.add(drawn)
            band = draw.band(x[own], limits, "" if traces else "Limit", draw.ORANGE)
            marker = {"symbol": "line-ew-open", "size": 12, "color": draw.ORANGE}
            traces.append(
                band | {"mode": "lines+markers", "marker": marker} if len(own) < 30 else band
            )
    return traces


def errors_of(evaluation: CalibrationEvaluation, sections: Sections, *, marks_view: bool) -> Figure:
    """While a slider moves only the point in view does, so that is drawn apart, as the pointer."""
    results, at = evaluation.results, evaluation.position if marks_view else -1
    every, x = (
        [i for own in sections.values() for i in own],
        evaluation.derived(_places).astype(float),
    )
    step = 0.012 * np.ptp(x[every])  # sections stand side by side
    traces, pointer = _limits(evaluation, sections), []
    for number, (name, own) in enumerate(sections.items()):
        x[own] += step * (number - (len(sections) - 1) / 2)
        colour, symbol = _COLOURS[number % len(_COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]
        y, bars = np.array(
            [(results[i].value, results[i].U) if i != at else (np.nan,) * 2 for i in own]
        ).T
        pen = {"array": draw.numbers(bars), "thickness": 1.5, "width": 0, "color": colour}
        names = [draw.literal(results[i].name) for i in own]
        label = name if len(sections) > 1 else ""
        traces.append(draw.dots(x[own], y, label, colour, symbol, error_y=pen, text=names))
        if at in own:
            value, expanded = results[at].value, results[at].U
            pointer = [
                draw.line(
                    x[at], [value - expanded, value + expanded], "", colour, hoverinfo="skip"
                ),
                draw.dots(x[at], value, "", colour, symbol, hoverinfo="skip"),
                draw.dots(
                    x[at],
                    value,
                    "In view",
                    draw.GREY,
                    "diamond-open",
                    size=17,
                    text=names[own.index(at)],
                ),
            ]
    if low := [i for i in every if has_low_ratio(results[i])]:
        mark = functools.partial(draw.dots, colour=draw.RED, symbol="circle-open", size=13)
        y = np.array([results[i].value if i != at else np.nan for i in low])
        traces.append(mark(x[low], y, f"Limit under {LEAST_RATIO} × U", hoverinfo="skip"))
        pointer[:0] = [mark(x[at], results[at].value, hoverinfo="skip")] if at in low else []
    quantity = evaluation.study.name or ("Error" if evaluation.is_of_errors else "Result")
    return Figure(
        _title(
            evaluation, sections, "errors with U" if evaluation.is_of_errors else "results with U"
        ),
        _axis(evaluation, every[0]),
        with_unit(quantity, results[every[0]].unit),
        [*traces, *draw.moving(*pointer)],
    )


def errors(evaluation: CalibrationEvaluation) -> Figure:
    """Those of the range in view."""
    return errors_of(evaluation, _range_in_view(evaluation), marks_view=True)


def all_errors(evaluation: CalibrationEvaluation) -> list[Block]:
    every = evaluation.derived(ranges)
    found: list[Block] = [
        errors_of(evaluation, each, marks_view=False) for each in every[:MAX_PLOTS]
    ]
    if every[MAX_PLOTS:]:
        found.append(f"These are the first {MAX_PLOTS} of {len(every)} ranges.")
    return found


def _by_source(evaluation: CalibrationEvaluation, own: Sequence[int]) -> dict[str, Array]:
    """k·|c|·u of each source at these points, the largest first."""
    sizes: dict[str, Array] = defaultdict(lambda: np.zeros(len(own)))
    for column, result in enumerate(evaluation.results[i] for i in own):
        k = result.k if math.isfinite(result.k) else 2
        for row in (row for row in result.rows if 0 < abs(row.contribution) < math.inf):
            sizes[row.label][column] = math.hypot(sizes[row.label][column], k * row.contribution)
    largest = sorted(sizes, key=lambda label: -sizes[label].max())
    if not largest[_MAX_SOURCES:]:
        return dict(sizes)  # in the budget's order, so that each keeps its colour
    rest = np.linalg.norm([sizes[label] for label in largest[_MAX_SOURCES - 1 :]], axis=0)
    return {n: s for n, s in sizes.items() if n in largest[: _MAX_SOURCES - 1]} | {
        "All the others": rest
    }


def u_by_source(evaluation: CalibrationEvaluation) -> Figure:
    """For the section and the range in view."""
    section = evaluation.point.section
    own = _range_in_view(evaluation)[section]
    x, results = evaluation.derived(_places)[own], [evaluation.results[i] for i in own]
    style: Data = {"mode": "lines+markers" if len(own) < 30 else "lines", "marker": {"size": 5}}
    traces = [draw.line(x, [result.U for result in results], "U", draw.GREY, width=4, **style)]
    traces += [
        draw.line(x, sizes, label, colour, **style)
        for (label, sizes), colour in zip(
            _by_source(evaluation, own).items(), draw.PALETTE, strict=False
        )
    ]
    for name, dash, figures in (
        ("CMC", "dot", [result.cmc for result in results]),
        (
            f"Limit / {LEAST_RATIO}",
            "dash",
            [(r.measurand.upper or math.nan) / LEAST_RATIO for r in results],
        ),
    ):
        if np.isfinite(sizes := np.array(figures, float)).any():
            traces.append(draw.line(x, sizes, name, draw.GREY, dash, **({} if own[1:] else style)))
    return Figure(
        _title(evaluation, {section: own}, "U, and what each source alone would give"),
        _axis(evaluation, own[0]),
        with_unit("k·|c|·u", evaluation.result.unit),
        traces,
        note="The sources add up as squares, so the highest line decides U almost alone.",
        layout={"yaxis": {"rangemode": "tozero"}},
        height=320,
    )
