"""The slides' models, as functions of difference vectors. Nothing here is a derivative."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labtools.base.numbers import Value

Vector = tuple[Value, ...]


def dot(a: Vector, b: Vector) -> Value:
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def length(a: Vector) -> Value:
    return np.sqrt(dot(a, a))


def unit(a: Vector) -> Vector:
    scale = 1 / length(a)
    return tuple(x * scale for x in a)


@dataclass(frozen=True)
class Model:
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
    number: str = "–"  # in the slides
    spanning: str = ""  # triples of points that must not be collinear
    undefined: str = ""  # what is wrong if `formula` gives no direction

    @property
    def points(self) -> list[str]:
        return sorted(set(self.vectors) - {" ", "P"})

    @property
    def datum(self) -> list[str]:
        return [name for name in self.points if name in "ABC"]

    def offset(self, vectors: list[Vector]) -> Vector:
        """The components whose root sum of squares is l; for an angle, its sine."""
        first, *others = vectors
        if self.shape == "plane":
            return (dot(first, unit(self.formula(*others))),)
        if self.shape == "line":
            return cross(first, unit(self.formula(*others)))
        return (
            cross(*self.formula(*vectors)) if self.shape == "angle" else (self.formula(*vectors),)
        )

    def measure(self, vectors: list[Vector]) -> Value:
        """l itself; an angle is in radians."""
        offset = self.offset(vectors)
        if self.shape == "angle":
            return np.arctan2(length(offset), dot(*self.formula(*vectors)))
        return abs(offset[0]) if len(offset) == 1 else length(offset)


def _along(ab: Vector) -> Vector:
    return ab


def _square_to_datum(ab: Vector, ac: Vector, line: Vector) -> Vector:
    return cross(cross(ab, ac), line)


def _tertiary(ab: Vector, ac: Vector, de: Vector) -> Vector:
    return cross(cross(ab, ac), _square_to_datum(ab, ac, de))


def _in_common_plane(ab: Vector, ak: Vector) -> Vector:
    return cross(cross(ab, ak), ab)


def _circumradius(ab: Vector, ac: Vector, bc: Vector) -> Value:
    return length(ab) * length(ac) * length(bc) / (2 * length(cross(ab, ac)))


def _from_chord(chord: Vector, sagitta: Vector) -> Value:
    return chord[0] ** 2 / (8 * sagitta[0]) + sagitta[0] / 2


def _normals(ab: Vector, ac: Vector, kl: Vector, km: Vector) -> tuple[Vector, Vector]:
    return unit(cross(ab, ac)), unit(cross(kl, km))


_UPRIGHT = "the line {} is perpendicular to the plane ABC"

DISTANCE = Model("AB", "size", length, "|AB|")
PLANE = Model("PS AB AC", "plane", cross, "PS·[AB × AC]", "1", "ABC")
PARALLEL_PLANE = Model("KS AB AC", "plane", cross, "KS·[AB × AC]", "2", "ABC")
NORMAL_PLANE = Model("KS AB", "plane", _along, "KS·[AB]", "3")
COMMON_PLANE = Model("KS AB AK", "plane", _in_common_plane, "KS·[(AB × AK) × AB]", "4", "ABK")
PLANE_ALONG_AXIS = Model(
    "KS KL AB", "plane", cross, "KS·[KL × AB]", "5", "", "the lines KL and AB are parallel"
)
SQUARE_PLANE = Model(
    "KS AB AC KL",
    "plane",
    _square_to_datum,
    "KS·[(AB × AC) × KL]",
    "6",
    "ABC",
    _UPRIGHT.format("KL"),
)
LINE = Model("PS AB", "line", _along, "|PS × [AB]|", "7")
PARALLEL_LINE = Model("KS AB", "line", _along, "|KS × [AB]|", "8")
NORMAL_LINE = Model("KS AB AC", "line", cross, "|KS × [AB × AC]|", "9", "ABC")
SECONDARY = Model(
    "DS AB AC DE",
    "plane",
    _square_to_datum,
    "DS·[(AB × AC) × DE]",
    "10",
    "ABC",
    _UPRIGHT.format("DE"),
)
TERTIARY = Model(
    "FS AB AC DE",
    "plane",
    _tertiary,
    "FS·[n × (n × DE)], n = AB × AC",
    "11",
    "ABC",
    _UPRIGHT.format("DE"),
)
CIRCLE = Model("AB AC BC", "size", _circumradius, "|AB|·|AC|·|BC| / (2|AB × AC|)", "18", "ABC")
CHORD = Model("AB AS", "chord", _from_chord, "c²/(8s) + s/2", spanning="ABS")
ANGLE = Model("AB AC KL KM", "angle", _normals, "∠(AB × AC, KL × KM)", spanning="ABC KLM")
