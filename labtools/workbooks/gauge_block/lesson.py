"""For the lesson: two blocks beside an operator, a reference that drifts, and automation.

The first is our sketch of Ačko and Šostar's figure 1. Their text gives the course of events, the
three minutes of waiting, and 0.03 K after about ten.
"""

import numpy as np

from labtools import gauge_block as paper
from labtools.base.numbers import Value, format_number
from labtools.base.paths import get_path, set_path
from labtools.base.presentation import Entry, Tabular, rounded
from labtools.study.examples import example
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.widgets.controls import derived_slider
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation

SETTLED_MINUTES = 3
_MINUTES = np.linspace(0, 12, 49)
# A simulated reference's certificates. After one year, their trend gives the paper's u(d) = 7 nm.
_YEARS, _CERTIFIED_NM = np.arange(-5, 1), np.array([60, 52, 33, 27, 9, 3])
_NM_PER_YEAR = float(np.polyfit(_YEARS, _CERTIFIED_NM, 1)[0])
_DRIFT = "inputs.drift_nm"


def _warming_k(minutes: Value) -> Value:
    """The rise of both blocks' temperature on the comparator's table. Its height is made up."""
    return 0.06 * (1 - np.exp(-minutes / 0.8))


def difference_k(minutes: Value) -> Value:
    """δt: the block under test cools, while the reference, nearer the operator, stays warm."""
    return -0.03 * (np.maximum(0, minutes - 4) / 6) ** 1.2


def drifting_apart(evaluation: GaugeBlockEvaluation) -> list[Block]:
    study, expanded = evaluation.study, evaluation.result.U
    now, warm = study.view.minutes, _warming_k(_MINUTES)
    alpha = study.inputs.alpha_per_k.estimate
    nm_per_k = paper.thermal_error(1e6 * evaluation.block.nominal_mm, alpha, 0, 0, difference=1)
    apart, error = float(difference_k(now)), nm_per_k * float(difference_k(now))
    said = (
        f"At {now:g} min the blocks are {abs(apart):.3f} K apart. If we ignore this, the "
        f"result is {abs(error):.0f} nm too small, while U = {format_number(expanded, 2)} nm."
    )
    if now < SETTLED_MINUTES:
        said = f"At {now:g} min both blocks are still warming, so the paper does not yet measure."
    axis = "Minutes on the comparator"
    temperatures = [
        draw.line(_MINUTES, warm, "Reference", draw.BLUE),
        draw.line(_MINUTES, warm + difference_k(_MINUTES), "Block under test", draw.ORANGE, "dash"),
        draw.here([now, now], _warming_k(now) + np.array([0, apart])),
    ]
    errors = [
        draw.line(_MINUTES, nm_per_k * difference_k(_MINUTES), "L·ᾱ·δt", draw.ORANGE),
        draw.line(_MINUTES[[0, -1]], -expanded, "−U", draw.GREY, "dash"),
        draw.here(now, error),
    ]
    note = "Not measured: only the 3 minutes, and the 0.03 K after 10, are from the paper's text."
    return [
        said,
        Figure("Our sketch of the paper's figure 1", axis, "Warming (K)", temperatures, note),
        Figure("The error in length that follows", axis, "Error (nm)", errors),
    ]


years = derived_slider(
    "Years since the last certificate",
    "",
    (0, 6, 0.25),
    lambda draft: get_path(draft, f"{_DRIFT}.half_width", 0) / abs(_NM_PER_YEAR),
    lambda draft, count: set_path(draft, _DRIFT, {"half_width": count * abs(_NM_PER_YEAR)}),
)


def certificates(evaluation: GaugeBlockEvaluation) -> list[Block]:
    inputs = {each.name: each for each in evaluation.result.problem.inputs}
    u = inputs["drift_nm"].u if "drift_nm" in inputs else 0
    limit, last, ahead = u * np.sqrt(3), _CERTIFIED_NM[-1], np.array([0, 6])
    now, bars = limit / abs(_NM_PER_YEAR), {"array": [2 * inputs["reference_nm"].u] * len(_YEARS)}
    traces = [
        draw.dots(_YEARS, _CERTIFIED_NM, "Certificates, ±U", error_y=bars),
        draw.line(ahead, last + _NM_PER_YEAR * ahead, "Trend", draw.GREY, "dash"),
        draw.line([now, now], [last - limit, last + limit], "Limits of d", draw.ORANGE, width=8),
        draw.dots(now, last, "Value in use", draw.RED, size=5),
    ]
    return [
        f"The reference loses {abs(_NM_PER_YEAR):.0f} nm a year. So d is within ±{limit:.0f} nm, "
        f"and u(d) = {u:.1f} nm.",
        Figure(
            "Simulated certificates of one reference block",
            "Years after the last certificate",
            "Deviation (nm)",
            traces,
            height=330,
            layout={"xaxis": {"range": [-5.5, 6.5]}, "yaxis": {"range": [-90, 110]}},
        ),
    ]


def gain_of_automation() -> Tabular:
    """The paper's two budgets, side by side."""
    manual, automated = (
        example("gauge-block", name).replace(monte_carlo=None).evaluate().result
        for name in ("manual", "automated")
    )
    sizes = [
        (before.label, abs(before.contribution), abs(after.contribution))
        for before, after in zip(manual.rows, automated.rows, strict=True)
    ]
    rows: list[list[Entry]] = [
        [name, rounded(before, 1), rounded(after, 1)]
        for name, before, after in (*sizes, ("Combined u", manual.u, automated.u))
    ]
    header = ["Input", "Manual (nm)", "Automated (nm)"]
    return Tabular("The contributions at 100 mm", header, rows, narrow=True)
