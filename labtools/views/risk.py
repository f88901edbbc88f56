"""Views of the risks of a wrong decision. No axis follows a slider, so only the traces move."""

import functools
import math

import numpy as np

from labtools.base.numbers import (
    Array,
    format_limits,
    format_number,
    format_percent,
    format_risk,
    format_value,
)
from labtools.base.paths import Data
from labtools.base.presentation import Entry, FormattedNumber, Tabular, digits, with_unit
from labtools.gum.conformity import inspection
from labtools.gum.result import Result
from labtools.gum.risk import Inspection
from labtools.gum.sampling import from_normal
from labtools.study.core import Evaluation
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure

ITEMS = 300  # that are drawn
_MIN_PERCENT = 1e-4  # on the plot


def _inspected(evaluation: Evaluation) -> Inspection | None:
    """The inspection of the result in view, if it has risks."""
    if not evaluation.results or not (conformity := evaluation.result.conformity):
        return None
    result = evaluation.result
    rule = evaluation.study.decision
    return inspection(result.measurand, result.u, rule) if conformity.acceptance else None


def tolerance_over_2u(result: Result) -> float | None:
    lower, upper = result.measurand.lower, result.measurand.upper
    if lower is None or upper is None or not result.U:
        return None
    return (upper - lower) / 2 / result.U


def _accepted(result: Result) -> str:
    assert result.conformity and result.conformity.acceptance
    (low, high), (unit, size) = result.conformity.acceptance, result.measurand.display_unit
    if low is not None and high is not None and low > high:
        return "nothing"
    ends = (
        None if x is None else format_value(x / size, result.U / size / 10) for x in (low, high)
    )
    return f"{format_limits(*ends)} {unit}".strip()


def in_words(evaluation: Evaluation) -> list[Block]:
    result = evaluation.result
    if not (conformity := result.conformity):
        return []
    ratio = tolerance_over_2u(result)
    opening = ""
    if ratio is not None:
        opening = f"The tolerance is {format_number(ratio)} times 2U, the result's width. "
    if not (inspected := _inspected(evaluation)):
        return [f"{opening}To see how often a decision is wrong, say how the items scatter."]
    risks = inspected.risks(conformity.guard_band)
    return [
        f"Consumer's risk {format_risk(risks.consumer)}, producer's risk "
        f"{format_risk(risks.producer)}, of all items. Accepted: {_accepted(result)}.",
        f"{opening}Of the items, {format_percent(risks.conforming)} are in tolerance, and "
        f"{format_percent(risks.accepted)} are accepted.",
    ]


@functools.cache
def _draws() -> Array:
    return np.random.default_rng(1).standard_normal((2, ITEMS))


def _span(inspected: Inspection, expanded: float) -> tuple[float, float]:
    """The range of the picture. A rounded range changes seldom while a slider moves."""
    lower, upper, items = inspected.lower, inspected.upper, inspected.items
    if math.isfinite(upper - lower):
        reach = max(0.5 * (upper - lower), 2 * expanded) or 1
        return lower - reach, upper + reach
    limit = upper if math.isfinite(upper) else lower
    needed = max(abs(limit - items.value) + 2 * items.u, 2 * expanded) or 1
    reach = 2.0 ** math.ceil(math.log2(needed))
    below, above = (reach, reach / 2) if limit == upper else (reach / 2, reach)
    return limit - below, limit + above


def _shaded(name: str, colour: str, *boxes: tuple[float, float, float, float]) -> Data:
    """Each box is left, right, bottom and top."""
    x = [x for a, b, _, _ in boxes for x in (a, b, b, a, a, math.nan)]
    y = [y for _, _, c, d in boxes for y in (c, c, d, d, c, math.nan)]
    style = {"fill": "toself", "fillcolor": colour, "hoveron": "fills", "hoverinfo": "name"}
    return draw.line(x, y, name, colour, width=0, showlegend=False, **style)


def regions(evaluation: Evaluation) -> list[Figure]:
    """True against measured value, with the four ways in which a decision can go."""
    if not (inspected := _inspected(evaluation)):
        return []
    result, items = evaluation.result, inspected.items
    assert result.conformity
    (unit, size), band = result.measurand.display_unit, result.conformity.guard_band
    ends = np.array(_span(inspected, result.U))
    band = min(band, inspected.widest)
    limits = [inspected.lower, inspected.upper, inspected.lower + band, inspected.upper - band]
    (first, last), (lower, upper, low, high) = ends / size, np.clip(limits, *ends) / size
    outside, rejected = ((first, lower), (upper, last)), ((first, low), (high, last))
    true = items.value + items.u * from_normal(items, _draws()[0])
    measured = true + inspected.u * _draws()[1]
    corners = [(*x, *y) for x in outside for y in rejected]
    traces = [
        _shaded("Good, accepted", "rgba(0,158,115,0.16)", (lower, upper, low, high)),
        _shaded("Bad, rejected", "rgba(128,128,128,0.14)", *corners),
        _shaded("Bad, accepted", "rgba(213,94,0,0.45)", *((*x, low, high) for x in outside)),
        _shaded("Good, rejected", "rgba(86,180,233,0.4)", *((lower, upper, *y) for y in rejected)),
        draw.dots(true / size, measured / size, "", "#555", size=3.5, hoverinfo="skip"),
    ]
    axis = {"range": [first, last], "zeroline": False, "showgrid": False}
    return [
        Figure(
            f"{ITEMS} simulated items",
            with_unit("True value", unit),
            with_unit("Measured value", unit),
            draw.moving(*traces),
            "Green: good and accepted. Grey: bad and rejected. Orange, at the side: bad but "
            "accepted. Blue, above or below: good but rejected.",
            height=260,
            layout={"xaxis": axis, "yaxis": axis},
            comparable=False,
        )
    ]


@functools.lru_cache(maxsize=4)
def _along_the_band(inspected: Inspection, widest: float) -> Array:
    return np.array([inspected.risks(band)[:2] for band in np.linspace(0, widest, 25)]).T


def against_the_band(evaluation: Evaluation) -> list[Figure]:
    result = evaluation.result if evaluation.results else None
    if not ((inspected := _inspected(evaluation)) and result and result.conformity and result.U):
        return []
    now = common.guard_band_factor(result, evaluation.study)
    widest = max(3.0, float(math.ceil(now)))
    curves = _along_the_band(inspected, widest * result.U)
    risks = result.conformity.consumer_risk, result.conformity.producer_risk

    def in_per_cent(shares: Array) -> Array:
        return np.maximum(100 * shares, _MIN_PERCENT / 100)

    names = (("Consumer's", draw.RED), ("Producer's", draw.BLUE))
    bands = np.linspace(0, widest, curves.shape[1])
    traces = [
        draw.line(bands, in_per_cent(curve), name, colour, dash)
        for curve, (name, colour), dash in zip(curves, names, ("solid", "dash"), strict=True)
    ]
    traces.append(draw.dots(now, in_per_cent(np.array(risks)), "", draw.ORANGE, "diamond", size=11))
    ticks = [100, 10, 1, 0.1, 0.01, 0.001, _MIN_PERCENT]
    axis = {"type": "log", "range": [math.log10(_MIN_PERCENT), 2.1], "tickvals": ticks}
    layout = {
        "xaxis": {"range": [-0.03 * widest, 1.03 * widest]},
        "yaxis": axis | {"ticktext": [f"{tick:g}" for tick in ticks]},
    }
    return [
        Figure(
            "Both risks against the guard band",
            "Guard band w, in U",
            "Share of all items (%)",
            draw.moving(*traces),
            "The consumer's is orange in the picture, and the producer's is blue.",
            height=260,
            layout=layout,
        )
    ]


def plots(evaluation: Evaluation) -> list[Figure]:
    return [*regions(evaluation), *against_the_band(evaluation)]


def _share(fraction: float | None) -> Entry:
    return FormattedNumber(100 * (fraction or 0), format_risk(fraction or 0).removesuffix(" %"))


def table(evaluation: Evaluation) -> list[Tabular]:
    """The risks of every result that has a process."""
    rows: list[list[Entry]] = [
        [
            result.name,
            tolerance_over_2u(result),
            digits(common.guard_band_factor(result, evaluation.study), 3),
            _accepted(result),
            _share(conformity.consumer_risk),
            _share(conformity.producer_risk),
        ]
        for result in evaluation.results
        if (conformity := result.conformity) and conformity.acceptance
    ]
    header = ["Result", "Tolerance over 2U", "w / U", "Accepted"]
    header += ["Consumer's risk (%)", "Producer's risk (%)"]
    note = (
        "Of all items, the consumer's risk is the share that is out of tolerance and accepted; the "
        "producer's, that in tolerance and rejected. Each is measured once, with a normal error."
    )
    return [Tabular("Risks", header, rows, note=note)] if rows else []
