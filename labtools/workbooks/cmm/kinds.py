"""The characteristics of a drawing: each is a model, and a way to turn its l into a result."""

import math
from dataclasses import dataclass
from typing import Literal

from labtools.base.phrases import phrase
from labtools.workbooks.cmm import models as m

# For each way to use l: the factor on its u, and the result as a formula.
_USES = {
    "l": (1, "|l|"),
    "double": (2, "2·l"),
    "position": (2, "2·||l| − nominal|"),
    "two radii": (math.sqrt(2), "l₁ − l₂"),
}


@dataclass(frozen=True)
class CharacteristicKind:
    group: Literal["Size", "Form", "Orientation", "Location", "Run-out"]
    name: str
    model: m.LengthModel
    points: str  # what its points are, in a sentence
    use: Literal["l", "double", "position", "two radii"] = "l"

    @property
    def factor(self) -> float:
        return _USES[self.use][0]

    @property
    def written(self) -> str:
        return f"{_USES[self.use][1]}, with l = {self.model.written}"

    @property
    def is_angle(self) -> bool:
        return self.model.shape == "angle"

    @property
    def drawing_unit(self) -> tuple[str, int]:
        """The unit that a drawing has, and its size in the result's unit: arcseconds or µm."""
        return ("°", 3600) if self.is_angle else ("mm", 1000)

    @property
    def measured_key(self) -> str:
        return "measured_deg" if self.is_angle else "measured_mm"

    @property
    def limit_keys(self) -> tuple[str, ...]:
        """The keys by which a drawing limits this kind."""
        if self.group == "Size":
            return ("nominal_deg" if self.is_angle else "nominal_mm", "deviations")
        return ("nominal_mm", "tolerance_um") if self.use == "position" else ("tolerance_um",)


_Kind = CharacteristicKind
_AXIS = "A and B fix the datum axis; "
_PLANE = "A, B and C span the datum plane; "
_SYSTEM = "A, B and C span the primary datum, D and E lie on the secondary; "
_CIRCLE = "A, B and C lie on the circle."

# fmt: off
KINDS = {
    "distance": _Kind("Size", phrase("Distance"), m.DISTANCE, "A and B are the two ends."),
    "distance-axes": _Kind("Size", phrase("Distance of axes"), m.LINE,
        "A and B fix one axis; S lies on the other."),
    "diameter-two-point": _Kind("Size", phrase("Two-point diameter"), m.DISTANCE,
        "A and B lie opposite each other on the circle."),
    "diameter": _Kind("Size", phrase("Diameter"), m.CIRCLE, _CIRCLE, "double"),
    "radius": _Kind("Size", phrase("Radius"), m.CIRCLE, _CIRCLE),
    "radius-chord": _Kind("Size", phrase("Radius from a chord"), m.CHORD,
        "A and B end the chord; S is the top of the arc."),
    "angle-planes": _Kind("Size", phrase("Angle between planes"), m.ANGLE,
        "A, B and C span one plane; K, L and M the other. Their order sets each normal's sense."),
    "flatness": _Kind("Form", phrase("Flatness"), m.PLANE,
        "A, B and C lie at the edge of the face; S is its highest or lowest point."),
    "straightness-axis": _Kind("Form", phrase("Straightness of an axis"), m.LINE,
        "A and B end the axis; S is where it bends most."),
    "straightness-line": _Kind("Form", phrase("Straightness of a line"), m.LINE,
        "A and B end a line on the surface; S is where it bends most."),
    "parallelism-planes": _Kind("Orientation", phrase("Parallelism of planes"), m.PARALLEL_PLANE,
        _PLANE + "K and S are the lowest and highest points of the other."),
    "parallelism-axis-plane": _Kind("Orientation",
        phrase("Parallelism, axis to plane"), m.PARALLEL_PLANE,
        _PLANE + "K and S end the axis."),
    "parallelism-plane-axis": _Kind("Orientation",
        phrase("Parallelism, plane to axis"), m.PLANE_ALONG_AXIS,
        _AXIS + "K and L lie across one end of the plane, S at its other end."),
    "parallelism-axes-common-plane": _Kind("Orientation",
        phrase("Parallelism of axes, in their plane"),
        m.COMMON_PLANE, _AXIS + "K and S end the other axis."),
    "parallelism-axes-normal-plane": _Kind("Orientation",
        phrase("Parallelism of axes, across their plane"),
        m.PLANE, _AXIS + "C and S end the other axis."),
    "parallelism-axes-cylindrical": _Kind("Orientation",
        phrase("Parallelism of axes, cylindrical zone"),
        m.PARALLEL_LINE, _AXIS + "K and S end the other axis."),
    "perpendicularity-planes": _Kind("Orientation",
        phrase("Perpendicularity of planes"), m.SQUARE_PLANE,
        _PLANE + "K and L lie along the foot of the other, S at its top."),
    "perpendicularity-plane-axis": _Kind("Orientation", phrase("Perpendicularity, plane to axis"),
        m.NORMAL_PLANE, _AXIS + "K and S are the lowest and highest points of the face."),
    "perpendicularity-axis-plane": _Kind("Orientation", phrase("Perpendicularity, axis to plane"),
        m.NORMAL_LINE, _PLANE + "K and S end the axis."),
    "perpendicularity-axes": _Kind("Orientation",
        phrase("Perpendicularity of axes"), m.NORMAL_PLANE,
        _AXIS + "K and S end the other axis."),
    "coaxiality": _Kind("Location", phrase("Coaxiality"), m.LINE,
        _AXIS + "S is the far end of the toleranced axis.", "double"),
    "coaxiality-common-datum": _Kind("Location", phrase("Coaxiality, common datum"), m.LINE,
        "A and B are the centres of the two journals; S lies on the axis between them.", "double"),
    "concentricity": _Kind("Location", phrase("Concentricity"), m.LINE,
        _AXIS + "S is the centre of the toleranced circle, in B's section.", "double"),
    "position-point-plane": _Kind("Location", phrase("Position, point to plane"), m.PLANE,
        _PLANE + "S is the point.", "position"),
    "position-axis-plane": _Kind("Location", phrase("Position, axis to plane"), m.PLANE,
        _PLANE + "S is the worst point of the axis.", "position"),
    "position-plane-plane": _Kind("Location", phrase("Position, plane to plane"), m.PLANE,
        _PLANE + "S is the worst point of the other.", "position"),
    "position-axis-axis": _Kind("Location", phrase("Position, axis to axis"), m.LINE,
        _AXIS + "S is the worst point of the other axis.", "position"),
    "position-point-secondary": _Kind("Location",
        phrase("Position, point to secondary datum"), m.SECONDARY,
        _SYSTEM + "S is the point.", "position"),
    "position-line-secondary": _Kind("Location",
        phrase("Position, line to secondary datum"), m.SECONDARY,
        _SYSTEM + "S is the worst point of the line.", "position"),
    "position-plane-secondary": _Kind("Location",
        phrase("Position, plane to secondary datum"), m.SECONDARY,
        _SYSTEM + "S is the worst point of the plane.", "position"),
    "position-point-tertiary": _Kind("Location",
        phrase("Position, point to tertiary datum"), m.TERTIARY,
        _SYSTEM + "F lies on the tertiary, and S is the point.", "position"),
    "radial-runout": _Kind("Run-out", phrase("Radial run-out"), m.LINE,
        _AXIS + "S lies on the surface. One point gives U, but no value.", "two radii"),
    "axial-runout": _Kind("Run-out", phrase("Axial run-out"), m.NORMAL_PLANE,
        _AXIS + "K and S are the lowest and highest points of the face."),
}
# fmt: on
