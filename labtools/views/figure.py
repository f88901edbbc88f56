"""Figures as plotly's own JSON. Plotly's Python objects take longer to build than to draw.

A `FigureWidget` would also send megabytes for each figure, where we load plotly.js once a page.
Only a tab's first plot is redrawn with its frame; the others follow 50 ms later.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from labtools.base.numbers import Value
from labtools.base.paths import Data

# Okabe and Ito's palette, which stays distinct with the common kinds of colour blindness.
BLUE, ORANGE, GREEN = "#0072b2", "#e69f00", "#009e73"
RED, PURPLE, SKY, GREY = "#d55e00", "#cc79a7", "#56b4e9", "#8a8a8a"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY)
MAX_POINTS = 3000


def literal(text: str) -> str:
    """Text that plotly shows as it is, and takes neither for HTML nor for LaTeX."""
    return escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def numbers(values: Value) -> Any:
    """Nested lists with None for a gap, since JSON has no NaN."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    return array.tolist() if finite.all() else np.where(finite, array, np.array(None)).tolist()


def _scatter(x: Value, y: Value, name: str, style: Data) -> Data:
    x, y = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y))
    every = slice(None, None, -(-len(x) // MAX_POINTS) or 1)
    if every.step > 1:
        name = f"{name} (1 in {every.step} drawn)"
        style = {key: value for key, value in style.items() if key not in ("error_y", "text")}
    points = {"x": numbers(x[every]), "y": numbers(y[every])}
    return {"type": "scatter", **points, "name": literal(name), "showlegend": bool(name), **style}


def line(
    x: Value, y: Value, name: str = "", colour: str = BLUE, dash: str = "solid", **style: Any
) -> Data:
    pen = {"color": colour, "dash": dash, "width": style.pop("width", 2)}
    return _scatter(x, y, name, {"mode": "lines", "line": pen, **style})


def dots(
    x: Value, y: Value, name: str = "", colour: str = BLUE, symbol: str = "circle", **style: Any
) -> Data:
    marker = {"color": colour, "symbol": symbol, "size": style.pop("size", 7)}
    marker["line"] = {"color": colour, "width": 2 if symbol.endswith("open") else 0}
    return _scatter(x, y, name, {"mode": "markers", "marker": marker, **style})


def here(x: Value, y: Value, name: str = "Now") -> Data:
    """The point that the controls are set to."""
    return dots(x, y, name, RED, "diamond", size=11)


def moving(*traces: Data) -> list[Data]:
    """Mark traces that the page moves without drawing the plot again, if nothing else changed.

    So a plot that is to follow a slider quickly has fixed axes, and only such traces. A heat map
    can be one, if its scale stays. `pointer.js` uses plotly.js's inner state for this; where that
    is not as expected, it draws the whole figure.
    """
    return [trace | {"meta": "pointer"} for trace in traces]


def left_out(x: Value, y: Value) -> list[Data]:
    """Hollow marks for the rows that are left out, if any of them has numbers."""
    x, y = np.broadcast_arrays(x, y)
    drawn = np.isfinite(x) & np.isfinite(y)
    return (
        [dots(x[drawn], y[drawn], "Left out", GREY, "circle-open", size=9)] if drawn.any() else []
    )


def band(x: Value, half_width: Value, name: str, colour: str, dash: str = "dash") -> Data:
    """The two lines ±half_width, as one entry of the legend."""
    x, y = np.broadcast_arrays(x, half_width)
    return line([*x, np.nan, *x], [*y, np.nan, *-y], name, colour, dash)


def histogram(values: Value, name: str, edges: Value = 60, *, density: bool = True) -> Data:
    counts, edges = np.histogram(values, edges)
    heights = counts / (len(values) * np.diff(edges)) if density else counts
    steps = np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]])
    return line(*steps, name, SKY, width=1, fill="tozeroy")


def contours(x: Value, y: Value, z: Value, label: str) -> Data:
    return {
        "type": "contour",
        "x": numbers(x),
        "y": numbers(y),
        "z": numbers(z),
        "colorscale": "Viridis",
        "line": {"width": 0.5},
        "colorbar": {"title": {"text": literal(label), "side": "right"}, "thickness": 12},
        "hovertemplate": "%{x:.4g}, %{y:.4g}: %{z:.3g}<extra></extra>",
    }


@dataclass(frozen=True)
class Figure:
    title: str
    x_label: str
    y_label: str
    traces: Sequence[Data]
    note: str = ""
    height: int = 260
    layout: Data = field(default_factory=dict)
    comparable: bool = True  # whether a pinned result's traces may be drawn behind these

    def spec(self) -> Data:
        layout = {"height": self.height, **self.layout}
        for axis, label in (("x", self.x_label), ("y", self.y_label)):
            own: Data = {"title": {"text": literal(label)}}
            values = self.traces[0][axis] if self.traces else []
            if 1e3 < max((abs(v) for v in values if isinstance(v, float)), default=0) < 1e10:
                own |= {"exponentformat": "none", "automargin": True}  # 100005, not 1.00005×10⁵
            layout[f"{axis}axis"] = own | self.layout.get(f"{axis}axis", {})
        # Zoom and camera are kept for as long as the plot shows the same quantities.
        layout["uirevision"] = literal(f"{self.x_label} {self.y_label}")
        return {"data": list(self.traces), "layout": layout}
