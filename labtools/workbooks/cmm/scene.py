"""The scene of a characteristic: a part, its points, datum, tolerance zone and vectors."""

import math
from dataclasses import replace

import numpy as np

from labtools.base.numbers import Array, format_number
from labtools.views import figure as draw
from labtools.views.scene import Polyline, Scene, ScenePoint, Solid, across, cylinder, ring, unit
from labtools.workbooks.cmm.part_shapes import NamedPoints, arc, centre_of, normal_of, part_around
from labtools.workbooks.cmm.study import CmmEvaluation

_ZONE = "Tolerance zone"


def _round_down(number: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(number))
    return max(step * decade for step in (0.5, 1, 2, 5) if step * decade <= number)


def _axis(evaluation: CmmEvaluation) -> Array:
    """The normal of the plane, or the direction of the line, that S is measured from."""
    _, *others = evaluation.geometry.vectors(evaluation.geometry.inputs)
    return unit(evaluation.kind.model.formula(*others))


def _datum(evaluation: CmmEvaluation, points: NamedPoints, size: float) -> list[Polyline]:
    model, a, b = evaluation.kind.model, points["A"], points["B"]
    if model.shape == "chord":
        return [Polyline(arc(points, "ABS"), draw.GREEN, "Arc")]
    if model.shape == "size":
        if "C" not in points:
            return []
        centre = centre_of(points, "ABC")
        if (radius := float(np.linalg.norm(a - centre))) > 3 * size:
            return [Polyline(arc(points, "ABC"), draw.GREEN, "Circle")]
        circle = ring(centre, normal_of(points, "ABC"), radius)
        return [Polyline([*circle, circle[0]], draw.GREEN, "Circle")]
    if "C" not in points or "parallelism-axes" in evaluation.characteristic.kind:
        axis = unit(b - a)
        extent = [(point - a) @ axis for point in points.values()]
        ends = a + np.outer([min(extent) - size / 8, max(extent) + size / 8], axis)
        return [Polyline(ends, draw.GREEN, "Datum axis", 2, "axis")]
    faces = [
        Polyline([points[name] for name in triple], draw.GREEN, "Datum plane", style="face")
        for triple in model.spanning.split()
    ]
    if "E" in points:
        faces.append(Polyline([points["D"], points["E"]], draw.GREEN, "Secondary datum", 2, "axis"))
    return faces


def _zone(
    evaluation: CmmEvaluation, points: NamedPoints, size: float
) -> tuple[Array, list[Solid], list[Polyline], float]:
    """Where S is drawn, the zone around it, its deviation, and how much these are magnified."""
    geometry, kind, characteristic = evaluation.geometry, evaluation.kind, evaluation.characteristic
    axis, flat = _axis(evaluation), kind.model.shape == "plane"
    outward = axis * geometry.direction[0] if flat else unit(np.cross(axis, geometry.direction))
    distance = float(geometry.measure(geometry.inputs))
    has_size = kind.group == "Size" or kind.use in ("position", "two radii")
    ideal = (characteristic.nominal or distance) if has_size else 0
    deviation, width = distance - ideal, characteristic.tolerance or 0
    own = deviation  # of the points, which the machine's measured value replaces in the picture
    if (measured := characteristic.measured) is not None and kind.use != "two radii":
        deviation = measured / kind.factor - (ideal if kind.group == "Size" else 0)
    # Form and orientation zones start at the lowest point; the others are centred on the ideal.
    low = characteristic.deviations[0] if characteristic.deviations else -width / 2
    if kind.group in ("Form", "Orientation") or (kind.group == "Run-out" and flat):
        low = 0
    largest = max(abs(deviation), width) / 1000
    room = size / (10 if flat else 5)
    scale = _round_down(room / largest) if 1e-6 < largest < size / 20 else 1
    foot, per_um = points["S"] - outward * own / 1000, outward * scale / 1000
    drawn = foot + deviation * per_um

    solids = []
    if width and kind.use == "two radii":  # between two cylinders about the datum axis
        centre, half = foot - outward * ideal / 1000, axis * size / 14
        radii = [(ideal + at * scale) / 1000 for at in (low, low + width)]
        solids = [cylinder(centre - half, centre + half, radius) for radius in radii]
    elif width and (flat or has_size):
        square = size / 6 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) @ across(outward)
        solids = [Solid(foot + low * per_um + square, width * per_um)]
    elif width:
        centre, half = foot + (low + width / 2) * per_um, axis * size / 8
        solids = [cylinder(centre - half, centre + half, width * scale / 2000)]
    solids = [replace(solid, colour=draw.ORANGE, name=_ZONE) for solid in solids]
    lines = [Polyline([foot, drawn], draw.RED, "Deviation", 3)] if abs(deviation) > 1e-3 else []
    return drawn, solids, lines, scale


def _directions(evaluation: CmmEvaluation, points: NamedPoints, name: str) -> Array:
    """The directions in which a point can be dragged: along its feature.

    A mouse is a thousand times too coarse to set a deviation. A move along the feature changes
    the budget and leaves the deviation as it is. Only a size may grow.
    """
    kind, along = evaluation.kind, unit(points["B"] - points["A"])
    if kind.model.spanning == "ABK":  # two axes in one plane
        return np.array([along])
    for triple in kind.model.spanning.split():
        if name in triple:
            return across(normal_of(points, triple))
    if name in "AB":
        return np.array([along])
    if name in "DE":
        return across(unit(np.cross(normal_of(points, "ABC"), points["E"] - points["D"])))
    axis = _axis(evaluation)
    if kind.model.shape == "plane":
        return across(axis)
    if kind.group == "Size" or kind.use == "two radii":
        return np.array([axis, unit(np.cross(axis, evaluation.geometry.direction))])
    return np.array([axis])


def _vectors(evaluation: CmmEvaluation, drawn: NamedPoints) -> list[Polyline]:
    lines, rows = [], evaluation.result.rows
    for i, name in enumerate(evaluation.geometry.vector_names):
        own = [row.share for row in rows if row.name.startswith(f"{name.lower()}_")]
        share = sum(own) if own else rows[i].share
        label = f"{name}: {100 * share:.0f} %"
        lines.append(Polyline([drawn[name[0]], drawn[name[1]]], draw.BLUE, label, 1.2 + 7 * share))
    return lines


def scene(evaluation: CmmEvaluation) -> Scene:
    model = evaluation.kind.model
    points = {name: evaluation.geometry.points_mm[name].astype(float) for name in model.points}
    size = float(np.ptp(list(points.values()), axis=0).max())
    drawn, note = dict(points), "A vector is as thick as its share of u². The part is a sketch."
    solids = part_around(evaluation.characteristic.kind, points, size)
    lines = _datum(evaluation, points, size)
    if model.shape in ("plane", "line"):
        drawn["S"], zone, deviation, scale = _zone(evaluation, points, size)
        solids, lines = [*solids, *zone], [*lines, *deviation]
        if scale > 1 and (zone or deviation):
            times = format_number(scale, 9)
            note = f"The deviation and the zone are magnified {times} times. {note}"
    marks = []
    for name, at in points.items():
        directions = _directions(evaluation, points, name)
        marks.append(ScenePoint(name, at, drawn[name], directions, name == evaluation.point))
    return Scene(
        evaluation.kind.name,
        solids,
        [*lines, *_vectors(evaluation, drawn)],
        marks,
        step=_round_down(size / 100),
        note=note,
        moves=f"characteristic.{evaluation.position}.points",
    )
