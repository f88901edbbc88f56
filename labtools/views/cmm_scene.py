"""The 3D view of a characteristic: its points, datum, tolerance zone and difference vectors."""

import math

import numpy as np

from labtools.base.numbers import Array, Value, figure
from labtools.base.paths import Data
from labtools.methods.cmm import CmmEvaluation
from labtools.views import figure as draw
from labtools.views.figure import Figure

_TURN = np.linspace(0, 2 * np.pi, 37)[:, None]
_GAP = np.full((1, 3), np.nan)


def _unit(vector: Value) -> Array:
    return np.asarray(vector / (np.linalg.norm(vector) or np.float64(1)))


def _across(axis: Array) -> tuple[Array, Array]:
    """Two unit vectors square to an axis and to each other."""
    first = _unit(np.cross(axis, np.eye(3)[np.argmin(abs(axis))]))
    return first, _unit(np.cross(axis, first))


def _xyz(points: Value) -> Data:
    return dict(zip("xyz", draw.numbers(np.transpose(points)), strict=True))


def _path(points: Value, name: str, colour: str, width: float = 3) -> Data:
    pen = {"color": colour, "width": width}
    named = {"name": name, "showlegend": bool(name), "hoverinfo": "skip"}
    return {"type": "scatter3d", "mode": "lines", **_xyz(points), "line": pen, **named}


def _ring(centre: Array, axis: Array, radius: float) -> Array:
    first, second = _across(axis)
    return centre + radius * (np.cos(_TURN) * first + np.sin(_TURN) * second)


def _square(centre: Array, normal: Array, half: float) -> Array:
    first, second = _across(normal)
    corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]])
    return np.asarray(centre + half * (corners @ np.array([first, second])))


def _datum(evaluation: CmmEvaluation, points: dict[str, Array]) -> list[Data]:
    model = evaluation.kind.model
    a, b = points["A"], points["B"]
    if model.shape == "size" and "C" in points:
        ab, ac = b - a, points["C"] - a
        normal = np.cross(ab, ac)
        to_centre = np.cross(ab @ ab * ac - ac @ ac * ab, normal) / (2 * normal @ normal)
        ring = _ring(a + to_centre, _unit(normal), float(np.linalg.norm(to_centre)))
        return [_path(ring, "Circle", draw.GREEN)]
    if "C" not in points:
        beyond = 0 if model.shape in ("size", "chord") else 0.15 * (b - a)
        name = "Datum axis" if model.shape in ("plane", "line") else "A to B"
        return [_path([a - beyond, b + beyond], name, draw.GREEN, 5)]
    face = {"type": "mesh3d", "i": [0], "j": [1], "k": [2], "color": draw.GREEN, "opacity": 0.3}
    return [
        face | _xyz([points[name] for name in triple])
        | {"name": "Datum plane", "showlegend": triple == "ABC", "hoverinfo": "skip"}
        for triple in model.spanning.split()
    ]  # fmt: skip


def _zone(
    evaluation: CmmEvaluation, points: dict[str, Array], size: float
) -> tuple[list[Data], str]:
    """The tolerance zone around S, magnified; S is moved in `points` to match."""
    geometry, kind, characteristic = evaluation.geometry, evaluation.kind, evaluation.characteristic
    if kind.model.shape not in ("plane", "line"):
        return [], ""
    _, *others = geometry.vectors(geometry.inputs)
    axis = _unit(kind.model.formula(*others))
    flat = kind.model.shape == "plane"
    outward = axis * geometry.direction[0] if flat else _unit(np.cross(axis, geometry.direction))
    distance = float(geometry.measure(geometry.inputs))
    has_size = kind.group == "Size" or kind.use in ("position", "two radii")
    ideal = (characteristic.nominal or distance) if has_size else 0
    deviation, width = distance - ideal, characteristic.tolerance or 0
    # Form and orientation zones start at the lowest point; the others are centred on the ideal.
    low = characteristic.deviations[0] if characteristic.deviations else -width / 2
    if kind.group in ("Form", "Orientation") or (kind.group == "Run-out" and flat):
        low = 0
    largest = max(abs(deviation), width) / 1000
    scale = 1.0
    if 1e-6 < largest < size / 20:
        decade = 10 ** math.floor(math.log10(size / 5 / largest))
        scale = max(step * decade for step in (1, 2, 5) if step * decade * largest <= size / 5)
    foot = points["S"] - outward * deviation / 1000
    per_um = outward * scale / 1000
    points["S"] = foot + deviation * per_um

    traces = [_path([foot, points["S"]], "Deviation", draw.RED, 6)]
    if width:
        if flat or kind.group == "Size":
            faces = [_square(foot + at * per_um, outward, size / 6) for at in (low, low + width)]
        else:
            centre, radii = foot + (low + width / 2) * per_um, [width * scale / 2000]
            if has_size:  # the zone lies between two cylinders about the datum axis
                centre = foot - outward * ideal / 1000
                radii = [(ideal + at * scale) / 1000 for at in (low, low + width)]
            along = axis * size / 8 * np.array([[-1], [0], [1]])
            faces = [_ring(centre + shift, axis, radius) for radius in radii for shift in along]
        traces.append(
            _path(np.vstack([np.vstack([f, _GAP]) for f in faces]), "Tolerance zone", draw.ORANGE)
        )
    return traces, f"The deviation and the zone are magnified {figure(scale, 9)} times. " * (
        scale > 1
    )


def scene(evaluation: CmmEvaluation) -> Figure:
    geometry = evaluation.geometry
    points = {name: geometry.points_mm[name].astype(float) for name in geometry.model.points}
    size = float(np.ptp(list(points.values()), axis=0).max())
    zone, magnified = _zone(evaluation, points, size)
    traces = [*_datum(evaluation, points), *zone]
    for i, name in enumerate(geometry.vector_names):
        own = [
            row.share for row in evaluation.result.rows if row.name.startswith(f"{name.lower()}_")
        ]
        share = sum(own) if own else evaluation.result.rows[i].share
        ends = [points[name[0]], points[name[1]]]
        traces.append(
            _path(ends, f"{name}: {share:.0%}".replace("%", " %"), draw.BLUE, 1.5 + 10 * share)
        )
    colours = [draw.RED if name == evaluation.point else draw.GREY for name in points]
    labels = {"text": list(points), "textfont": {"size": 15}, "hoverinfo": "text"}
    marks = {"mode": "markers+text", "marker": {"size": 4, "color": colours}}
    traces.append(_path(list(points.values()), "", draw.GREY) | marks | labels)

    drawn = np.hstack([np.array([t["x"], t["y"], t["z"]], dtype=float) for t in traces])
    low, high = np.nanmin(drawn, axis=1), np.nanmax(drawn, axis=1)
    spans = np.maximum(high - low, 0.25 * (high - low).max()) + 0.1 * (high - low).max()
    axes = {
        f"{axis}axis": {
            "title": {"text": f"{axis} (mm)"},
            "range": [mid - span / 2, mid + span / 2],
            "nticks": 4,
        }
        for axis, mid, span in zip("xyz", ((low + high) / 2).tolist(), spans.tolist(), strict=True)
    }
    proportions = dict(zip("xyz", (1.45 * spans / np.linalg.norm(spans)).tolist(), strict=True))
    camera = {"eye": {"x": 0.75, "y": -1.7, "z": 0.75}}
    return Figure(
        f"{evaluation.kind.name}: drag to turn",
        "",
        "",
        traces,
        note=f"{magnified}A vector is as thick as its share of u².",
        layout={
            "scene": axes | {"aspectmode": "manual", "aspectratio": proportions, "camera": camera}
        },
        height=330,
        comparable=False,
    )
