"""The way from a reading to x, or back, so close up that both intervals can be seen.

It is plain SVG, since a second plot would slow the slider.
"""

from html import escape
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array, format_value
from labtools.base.presentation import Markup
from labtools.views.blocks import Panel
from labtools.views.figure import RED, SKY
from labtools.workbooks.curve.observed import Axis
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.use import Measure

_LEFT, _RIGHT, _TOP, _BOTTOM = 34, 390, 14, 300


class InView(NamedTuple):
    """The result in view as a point on the fit's scale, with the half-widths of its intervals."""

    x: float
    y: float
    across: float
    upright: float


def in_view(evaluation: CurveEvaluation) -> InView:
    result, asked, along = evaluation.result, evaluation.asked, evaluation.along
    assert asked is not None
    if not isinstance(asked, Measure):
        across = along.k(np.inf) * (asked.standard or 0)
        return InView(asked.x - along.offset, result.value, across, result.U)
    reading = result.problem.inputs[0]
    upright = along.k(reading.dof) * reading.u
    return InView(result.value - along.offset, asked.reading, result.U, upright)


def _label(axis: Axis, value: float, half_width: float) -> str:
    if not half_width:
        return escape(f"{axis.title[:20]} = {axis.at(value)}")
    both = f"{format_value(value, half_width)} ± {format_value(half_width, half_width)}"
    return escape(f"{axis.title[:20]} = ({both}) {axis.unit}")


def _path(x: Array, y: Array) -> str:
    return "M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True))


@np.errstate(all="ignore")
def close_up(evaluation: CurveEvaluation) -> Panel:
    fit, observed = evaluation.calibration.fit, evaluation.calibration.observed
    at, k, width = in_view(evaluation), evaluation.along.k(), fit.high - fit.low or 1.0
    span = 2.5 * max(at.across, at.upright / abs(fit.slope(at.x)[0]))
    span = span if 1e-12 * abs(at.x) < span < width else max(width / 4, 1.2 * at.across)
    offsets = span * np.linspace(-1, 1, 21)
    rises, band = fit(at.x + offsets) - at.y, k * fit.u(at.x + offsets)
    offsets, rises, band = (each[np.isfinite(rises + band)] for each in (offsets, rises, band))
    height = 1.05 * np.max(abs(rises) + band, initial=at.upright) or 1.0

    per_x, per_y = (_RIGHT - _LEFT) / 2 / span, (_BOTTOM - _TOP) / 2 / height
    x, y = (_LEFT + _RIGHT) / 2, (_TOP + _BOTTOM) / 2
    xs, ys, across, upright = (
        x + per_x * offsets,
        y - per_y * rises,
        per_x * at.across,
        per_y * at.upright,
    )
    outline = _path(
        np.append(xs, xs[::-1]), np.append(ys - per_y * band, (ys + per_y * band)[::-1])
    )
    of_x = _label(observed.x_axis, at.x + evaluation.along.offset, at.across)
    of_y = _label(observed.y_axis, at.y, at.upright)
    drawing = f"""<svg viewBox="0 0 400 330" role="img" aria-label="The curve joins two intervals"
style="width:100%;max-height:350px" fill="none" font-size="13" text-anchor="middle">
<path d="{outline}Z" fill="{SKY}" opacity="0.3"/>
<path d="{_path(xs, ys)}" stroke="{SKY}" stroke-width="2"/>
<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" stroke="currentColor" opacity="0.5"/>
<path d="M{_LEFT} {y}H{x}V{_BOTTOM}" stroke="{RED}" stroke-width="1.5" stroke-dasharray="3 3"/>
<path d="M{_LEFT} {y - upright:.1f}v{2 * upright:.1f}M{x - across:.1f} {_BOTTOM}h{2 * across:.1f}"
stroke="{RED}" stroke-width="5"/><path d="M{x} {y - 7}l7 7l-7 7l-7 -7z" fill="{RED}"/>
<text x="{x}" y="{_BOTTOM + 22}" fill="currentColor">{of_x}</text>
<text transform="translate({_LEFT - 14} {y}) rotate(-90)" fill="currentColor">{of_y}</text></svg>
<p class="lt-note">The band is U of the curve alone.</p>"""
    is_reading = isinstance(evaluation.asked, Measure)
    title = "from the reading back to x" if is_reading else "from x to the curve's value"
    return Panel(f"Close up: {title}", Markup(drawing))
