"""The characteristics of a drawing: each is a model, and a way to turn its l into a result."""

import math
from dataclasses import dataclass
from typing import Literal

from labtools.workbooks.cmm import models as m


@dataclass(frozen=True)
class Kind:
    group: Literal["Size", "Form", "Orientation", "Location", "Run-out"]
    name: str
    model: m.Model
    points: str  # what its points are, in a sentence
    use: Literal["l", "double", "position", "two radii"] = "l"

    @property
    def factor(self) -> float:
        return {"l": 1, "double": 2, "position": 2, "two radii": math.sqrt(2)}[self.use]

    @property
    def written(self) -> str:
        uses = {
            "l": "|l|",
            "double": "2·l",
            "position": "2·||l| − nominal|",
            "two radii": "l₁ − l₂",
        }
        return f"{uses[self.use]}, with l = {self.model.written}"


_AXIS = "A and B fix the datum axis; "
_PLANE = "A, B and C span the datum plane; "
_SYSTEM = "A, B and C span the primary datum, D and E lie on the secondary; "
_CIRCLE = "A, B and C lie on the circle."

# fmt: off
KINDS = {
    "distance": Kind("Size", "Distance", m.DISTANCE, "A and B are the two ends."),
    "distance-axes": Kind("Size", "Distance of axes", m.LINE,
        "A and B fix one axis; S lies on the other."),
    "diameter-two-point": Kind("Size", "Two-point diameter", m.DISTANCE,
        "A and B lie opposite each other on the circle."),
    "diameter": Kind("Size", "Diameter", m.CIRCLE, _CIRCLE, "double"),
    "radius": Kind("Size", "Radius", m.CIRCLE, _CIRCLE),
    "radius-chord": Kind("Size", "Radius from a chord", m.CHORD,
        "A and B end the chord; S is the top of the arc."),
    "angle-planes": Kind("Size", "Angle between planes", m.ANGLE,
        "A, B and C span one plane; K, L and M the other. Their order sets each normal's sense."),
    "flatness": Kind("Form", "Flatness", m.PLANE,
        "A, B and C lie at the rim of the face; S is its highest or lowest point."),
    "straightness-axis": Kind("Form", "Straightness of an axis", m.LINE,
        "A and B end the axis; S is where it bends most."),
    "straightness-line": Kind("Form", "Straightness of a line", m.LINE,
        "A and B end a line on the surface; S is where it bends most."),
    "parallelism-planes": Kind("Orientation", "Parallelism of planes", m.PARALLEL_PLANE,
        _PLANE + "K and S are the lowest and highest points of the other."),
    "parallelism-axis-plane": Kind("Orientation", "Parallelism, axis to plane", m.PARALLEL_PLANE,
        _PLANE + "K and S end the axis."),
    "parallelism-plane-axis": Kind("Orientation", "Parallelism, plane to axis", m.PLANE_ALONG_AXIS,
        _AXIS + "K and L lie across one end of the plane, S at its other end."),
    "parallelism-axes-common-plane": Kind("Orientation", "Parallelism of axes, in their plane",
        m.COMMON_PLANE, _AXIS + "K and S end the other axis."),
    "parallelism-axes-normal-plane": Kind("Orientation", "Parallelism of axes, across their plane",
        m.PLANE, _AXIS + "C and S end the other axis."),
    "parallelism-axes-cylindrical": Kind("Orientation", "Parallelism of axes, cylindrical zone",
        m.PARALLEL_LINE, _AXIS + "K and S end the other axis."),
    "perpendicularity-planes": Kind("Orientation", "Perpendicularity of planes", m.SQUARE_PLANE,
        _PLANE + "K and L lie along the foot of the other, S at its top."),
    "perpendicularity-plane-axis": Kind("Orientation", "Perpendicularity, plane to axis",
        m.NORMAL_PLANE, _AXIS + "K and S are the lowest and highest points of the face."),
    "perpendicularity-axis-plane": Kind("Orientation", "Perpendicularity, axis to plane",
        m.NORMAL_LINE, _PLANE + "K and S end the axis."),
    "perpendicularity-axes": Kind("Orientation", "Perpendicularity of axes", m.NORMAL_PLANE,
        _AXIS + "K and S end the other axis."),
    "coaxiality": Kind("Location", "Coaxiality", m.LINE,
        _AXIS + "S is the far end of the toleranced axis.", "double"),
    "coaxiality-common-datum": Kind("Location", "Coaxiality, common datum", m.LINE,
        "A and B are the centres of the two journals; S lies on the axis between them.", "double"),
    "concentricity": Kind("Location", "Concentricity", m.LINE,
        _AXIS + "S is the centre of the toleranced circle, in B's section.", "double"),
    "position-point-plane": Kind("Location", "Position, point to plane", m.PLANE,
        _PLANE + "S is the point.", "position"),
    "position-axis-plane": Kind("Location", "Position, axis to plane", m.PLANE,
        _PLANE + "S is the worst point of the axis.", "position"),
    "position-plane-plane": Kind("Location", "Position, plane to plane", m.PLANE,
        _PLANE + "S is the worst point of the other.", "position"),
    "position-axis-axis": Kind("Location", "Position, axis to axis", m.LINE,
        _AXIS + "S is the worst point of the other axis.", "position"),
    "position-point-secondary": Kind("Location", "Position, point to secondary datum", m.SECONDARY,
        _SYSTEM + "S is the point.", "position"),
    "position-line-secondary": Kind("Location", "Position, line to secondary datum", m.SECONDARY,
        _SYSTEM + "S is the worst point of the line.", "position"),
    "position-plane-secondary": Kind("Location", "Position, plane to secondary datum", m.SECONDARY,
        _SYSTEM + "S is the worst point of the plane.", "position"),
    "position-point-tertiary": Kind("Location", "Position, point to tertiary datum", m.TERTIARY,
        _SYSTEM + "F lies on the tertiary, and S is the point.", "position"),
    "radial-runout": Kind("Run-out", "Radial run-out", m.LINE,
        _AXIS + "S lies on the surface. One point gives U, but no value.", "two radii"),
    "axial-runout": Kind("Run-out", "Axial run-out", m.NORMAL_PLANE,
        _AXIS + "K and S are the lowest and highest points of the face."),
}
# fmt: on
