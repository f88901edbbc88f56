"""The path from a reading to x, or back, so close up that both intervals can be seen.

It is plain SVG, since a second plot would slow the slider.
"""

from html import escape
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array, format_number, format_with_uncertainty
from labtools.base.presentation import Markup
from labtools.views.blocks import Panel
from labtools.views.figure import RED, SKY
from labtools.workbooks.curve.observations import Axis
from labtools.workbooks.curve.study import CurveEvaluation
from labtools.workbooks.curve.use import Measure

_LEFT, _RIGHT, _TOP, _BOTTOM = 34, 390, 14, 300


class PointInView(NamedTuple):
    """The result in view as a point on the fit's scale, with the half-widths of its intervals."""

    x: float
    y: float
    x_width: float
    y_width: float


def in_view(evaluation: CurveEvaluation) -> PointInView:
    result, asked, band = evaluation.result, evaluation.asked, evaluation.band
    assert asked is not None
    if not isinstance(asked, Measure):
        x_width = band.k(np.inf) * (asked.standard or 0)
        return PointInView(
            asked.on(evaluation.calibration.observed.x_axis) - band.offset,
            result.value,
            x_width,
            result.U,
        )
    reading = result.problem.inputs[0]
    y_width = band.k(reading.dof) * reading.u
    return PointInView(result.value - band.offset, asked.reading, result.U, y_width)


def _label(axis: Axis, value: float, half_width: float) -> str:
    if not half_width:
        return escape(f"{axis.title[:20]} = {axis.at(value)}")
    if axis.calendar and (date := axis.calendar.text(value, half_width)):
        return escape(f"{axis.title[:20]} = {date} ± {format_number(half_width, 2)} d")
    return escape(f"{axis.title[:20]} = {format_with_uncertainty(value, half_width, axis.unit)}")


def _path(x: Array, y: Array) -> str:
    return "M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True))


@np.errstate(all="ignore")
def close_up(evaluation: CurveEvaluation) -> Panel:
    fit, observed = evaluation.calibration.fit, evaluation.calibration.observed
    at, k, width = in_view(evaluation), evaluation.band.k(), fit.high - fit.low or 1.0
    span = 2.5 * max(at.x_width, at.y_width / abs(fit.slope(at.x)[0]))
    span = span if 1e-12 * abs(at.x) < span < width else max(width / 4, 1.2 * at.x_width)
    offsets = span * np.linspace(-1, 1, 21)
    rises, u_band = fit(at.x + offsets) - at.y, k * fit.u(at.x + offsets)
    is_finite = np.isfinite(rises + u_band)
    offsets, rises, u_band = offsets[is_finite], rises[is_finite], u_band[is_finite]
    height = 1.05 * np.max(abs(rises) + u_band, initial=at.y_width) or 1.0

    per_x, per_y = (_RIGHT - _LEFT) / 2 / span, (_BOTTOM - _TOP) / 2 / height
    x, y = (_LEFT + _RIGHT) / 2, (_TOP + _BOTTOM) / 2
    xs, ys, thickness = x + per_x * offsets, y - per_y * rises, per_y * u_band
    x_width, y_width = per_x * at.x_width, per_y * at.y_width
    outline = _path(np.append(xs, xs[::-1]), np.append(ys - thickness, (ys + thickness)[::-1]))
    of_x = _label(observed.x_axis, at.x + evaluation.band.offset, at.x_width)
    of_y = _label(observed.y_axis, at.y, at.y_width)
    drawing = f"""<svg viewBox="0 0 400 330" role="img" aria-label="The curve joins two intervals"
style="width:100%;max-height:350px" fill="none" font-size="13" text-anchor="middle">
<path d="{outline}Z" fill="{SKY}" opacity="0.3"/>
<path d="{_path(xs, ys)}" stroke="{SKY}" stroke-width="2"/>
<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" stroke="currentColor" opacity="0.5"/>
<path d="M{_LEFT} {y}H{x}V{_BOTTOM}" stroke="{RED}" stroke-width="1.5" stroke-dasharray="3 3"/>
<path d="M{_LEFT} {y - y_width:.1f}v{2 * y_width:.1f}M{x - x_width:.1f} {_BOTTOM}h{2 * x_width:.1f}"
stroke="{RED}" stroke-width="5"/><path d="M{x} {y - 7}l7 7l-7 7l-7 -7z" fill="{RED}"/>
<text x="{x}" y="{_BOTTOM + 22}" fill="currentColor">{of_x}</text>
<text transform="translate({_LEFT - 14} {y}) rotate(-90)" fill="currentColor">{of_y}</text></svg>
<p class="lt-note">The band is U of the curve alone.</p>"""
    is_reading = isinstance(evaluation.asked, Measure)
    title = "from the reading back to x" if is_reading else "from x to the curve's value"
    return Panel(f"Close up: {title}", Markup(drawing))
