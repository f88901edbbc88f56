"""The slides' models: which vectors each takes, and which of the paper's functions it calls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from labtools import cmm
from labtools.base.numbers import Value
from labtools.cmm import Vector, cross, unit


@dataclass(frozen=True)
class LengthModel:
    """How a length l follows from vectors between points.

    A "plane" model is the distance of its first vector's end from a plane through its start, and
    `formula` gives that plane's normal from the other vectors. A "line" model is the same for a
    line, with its direction. For the others `formula` takes every vector.
    P stands for the datum point nearest to S.
    """

    vectors: str
    shape: Literal["plane", "line", "size", "chord", "angle"]
    formula: Callable[..., Value]
    written: str
    spanning: str = ""  # triples of points that must not be collinear

    @property
    def points(self) -> list[str]:
        return sorted(set(self.vectors) - {" ", "P"})

    @property
    def datum(self) -> list[str]:
        return [name for name in self.points if name in "ABC"]

    def offset(self, vectors: list[Vector]) -> Vector:
        """The components whose root sum of squares is l; for an angle, its sine."""
        if self.shape == "plane":
            return (cmm.distance_from_plane(vectors[0], self.formula(*vectors[1:])),)
        if self.shape == "line":
            return cmm.offset_from_line(vectors[0], self.formula(*vectors[1:]))
        found = self.formula(*vectors)
        return cross(*found) if self.shape == "angle" else (found,)

    def measure(self, vectors: list[Vector]) -> Value:
        """The length l itself, or an angle in radians."""
        if self.shape == "angle":
            return cmm.angle_between_planes(*self.formula(*vectors))
        if self.shape == "line":
            return cmm.distance_from_line(vectors[0], self.formula(*vectors[1:]))
        return abs(self.offset(vectors)[0])


def _along(ab: Vector) -> Vector:
    return ab


def _from_chord(chord: Vector, sagitta: Vector) -> Value:
    return cmm.radius_from_chord(chord[0], sagitta[0])


def _normals(ab: Vector, ac: Vector, kl: Vector, km: Vector) -> tuple[Vector, Vector]:
    return unit(cross(ab, ac)), unit(cross(kl, km))


DISTANCE = LengthModel("AB", "size", cmm.length, "|AB|")
PLANE = LengthModel("PS AB AC", "plane", cross, "PS·[AB × AC]", "ABC")
PARALLEL_PLANE = LengthModel("KS AB AC", "plane", cross, "KS·[AB × AC]", "ABC")
NORMAL_PLANE = LengthModel("KS AB", "plane", _along, "KS·[AB]")
COMMON_PLANE = LengthModel(
    "KS AB AK", "plane", cmm.common_plane_normal, "KS·[(AB × AK) × AB]", "ABK"
)
PLANE_ALONG_AXIS = LengthModel("KS KL AB", "plane", cross, "KS·[KL × AB]")
SQUARE_PLANE = LengthModel(
    "KS AB AC KL", "plane", cmm.secondary_normal, "KS·[(AB × AC) × KL]", "ABC"
)
LINE = LengthModel("PS AB", "line", _along, "|PS × [AB]|")
PARALLEL_LINE = LengthModel("KS AB", "line", _along, "|KS × [AB]|")
NORMAL_LINE = LengthModel("KS AB AC", "line", cross, "|KS × [AB × AC]|", "ABC")
SECONDARY = LengthModel("DS AB AC DE", "plane", cmm.secondary_normal, "DS·[(AB × AC) × DE]", "ABC")
TERTIARY = LengthModel(
    "FS AB AC DE", "plane", cmm.tertiary_normal, "FS·[n × (n × DE)], n = AB × AC", "ABC"
)
CIRCLE = LengthModel("AB AC BC", "size", cmm.circle_radius, "|AB|·|AC|·|BC| / (2|AB × AC|)", "ABC")
CHORD = LengthModel("AB AS", "chord", _from_chord, "c²/(8s) + s/2", "ABS")
ANGLE = LengthModel("AB AC KL KM", "angle", _normals, "∠(AB × AC, KL × KM)", "ABC KLM")
