"""A drawing in space. The browser projects it as SVG, so it needs no graphics card, and prints."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.base.paths import Data
from labtools.views import figure as draw
from labtools.views.figure import Figure


def unit(vector: Value) -> Array:
    return np.asarray(vector / (np.linalg.norm(vector) or np.float64(1)))


def across(axis: Array) -> Array:
    """Two unit vectors, perpendicular to an axis and each other; along x, y or z if possible."""
    nearest = np.eye(3)[np.argmin(abs(axis).round(3))]
    first = unit(nearest - (nearest @ axis) * axis)
    return np.array([first, np.cross(axis, first)])


def ring(centre: Array, axis: Array, radius: float) -> Array:
    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) @ across(axis)
    return np.asarray(centre + radius * circle)


@dataclass(frozen=True)
class Polyline:
    """`style` is "solid", "axis" for a chain line, or "face" for a polygon that is tinted."""

    points: Value
    colour: str
    name: str = ""
    width: float = 1.5
    style: str = "solid"


@dataclass(frozen=True)
class Solid:
    """A convex outline, drawn out along a vector. Of a hole, the inside is seen."""

    outline: Array
    along: Array
    colour: str = draw.GREY
    name: str = ""
    is_hole: bool = False


def cylinder(start: Array, end: Array, radius: float) -> Solid:
    return Solid(ring(start, unit(end - start), radius), end - start)


@dataclass(frozen=True)
class ScenePoint:
    """It is `drawn` elsewhere than `at` where its deviation is magnified."""

    name: str
    at: Array
    drawn: Array
    ways: Array  # the one or two directions in which it can be dragged
    is_chosen: bool


@dataclass(frozen=True)
class Scene:
    """Lengths are in mm. A point that is dragged goes, in whole `step`s, to the control `moves`."""

    title: str
    solids: Sequence[Solid]
    lines: Sequence[Polyline]
    points: Sequence[ScenePoint]
    step: float
    note: str = ""
    moves: str = ""
    height: int = 330

    def shapes(self) -> Data:
        places = 2 - int(np.log10(self.step))

        def plain(shape: Solid | Polyline, *keys: str) -> Data:
            return vars(shape) | {k: np.round(getattr(shape, k), places).tolist() for k in keys}

        return {
            "solids": [plain(solid, "outline", "along") for solid in self.solids],
            "lines": [plain(line, "points") for line in self.lines],
            "points": [
                vars(p) | {key: getattr(p, key).tolist() for key in ("at", "drawn", "ways")}
                for p in self.points
            ],
            "step": self.step,
            "moves": self.moves,
            "height": self.height,
        }

    @property
    def traces(self) -> list[Data]:
        """Its wire frame, for plotly."""

        def trace(points: Value, name: str, **style: object) -> Data:
            xyz = dict(zip("xyz", draw.numbers(np.transpose(points)), strict=True))
            return {"type": "scatter3d", **xyz, "name": name, "showlegend": bool(name), **style}

        ends = [
            Polyline(
                solid.outline + end * solid.along,
                solid.colour,
                solid.name if end else "",
                style="face",
            )
            for solid in self.solids
            for end in (0, 1)
        ]
        lines = [
            trace(
                [*line.points, line.points[0]] if line.style == "face" else line.points,
                line.name,
                mode="lines",
                line={"color": line.colour, "width": line.width},
            )
            for line in [*ends, *self.lines]
        ]
        names, places = [p.name for p in self.points], [p.drawn for p in self.points]
        return [*lines, trace(places, "", mode="markers+text", text=names, marker={"size": 4})]

    def spec(self) -> Data:
        axes = {f"{axis}axis": {"title": {"text": f"{axis} (mm)"}} for axis in "xyz"}
        layout = {"scene": axes | {"aspectmode": "data"}}
        return Figure(self.title, "", "", self.traces, height=self.height, layout=layout).spec()
