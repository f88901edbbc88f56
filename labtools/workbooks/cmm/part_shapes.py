"""A part that a characteristic's points could lie on. It is a suggestion, and enters no figure."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from labtools.base.numbers import Array
from labtools.views.scene import Solid, across, cylinder, unit

NamedPoints = Mapping[str, Array]


def normal_of(points: NamedPoints, triple: str) -> Array:
    a, b, c = (points[name] for name in triple)
    return unit(np.cross(b - a, c - a))


def centre_of(points: NamedPoints, triple: str) -> Array:
    """The centre of the circle through three points."""
    a, b, c = (points[name] for name in triple)
    ab, ac = b - a, c - a
    normal = np.cross(ab, ac)
    return np.asarray(a + np.cross(ab @ ab * ac - ac @ ac * ab, normal) / (2 * normal @ normal))


def _box(inside: Array, frame: Array, below: Array, above: Array) -> Solid:
    """The box about some points, along the rows of `frame`, with margins on either side."""
    low, high = (inside @ frame.T).min(axis=0) - below, (inside @ frame.T).max(axis=0) + above
    corners = np.where([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], high, low)
    return Solid(corners @ frame, (high[2] - low[2]) * frame[2])


@dataclass(frozen=True)
class _Pieces:
    """Each piece is made for the points that it is given by their letters."""

    points: NamedPoints
    size: float

    def _at(self, names: str) -> Array:
        return np.array([self.points[name] for name in names])

    def _axis(self, names: str = "AB") -> Array:
        return unit(self.points[names[1]] - self.points[names[0]])

    def _on_axis(self, name: str) -> Array:
        """The point's projection onto the axis AB."""
        start, axis = self.points["A"], self._axis()
        return np.asarray(start + (self.points[name] - start) @ axis * axis)

    def _radius(self, names: str) -> float:
        return max(float(np.linalg.norm(self.points[name] - self._on_axis(name))) for name in names)

    def _frame(self, triple: str) -> Array:
        """Three axes. The last points from the triple's plane towards the other points, or up."""
        normal = normal_of(self.points, triple)
        heights = (np.array(list(self.points.values())) - self.points[triple[0]]) @ normal
        side = heights.sum() if abs(heights).max() > self.size / 100 else normal[2]
        normal = -normal if side < 0 else normal
        if "E" not in self.points:
            return np.array([*across(normal), normal])
        second = unit(np.cross(normal, self._axis("DE")))
        return np.array([np.cross(second, normal), second, normal])

    def plate(self, names: str) -> list[Solid]:
        """A plate with its face on the first three points."""
        margin, frame = self.size / 14, self._frame(names[:3])
        return [_box(self._at(names), frame, np.full(3, margin), margin * np.array([1, 1, 0]))]

    def block(self, triple: str) -> list[Solid]:
        """A block on the triple that holds every point, with its sides on any further datums."""
        frame, inside = self._frame(triple), np.array(list(self.points.values()))
        margins = np.full((2, 3), self.size / 14) * [1, 1, 0]
        for name, row in (("D", 1), ("F", 0)):
            if name in self.points:
                is_low = (inside.mean(axis=0) - self.points[name]) @ frame[row] > 0
                margins[0 if is_low else 1, row] = 0
        return [_box(inside, frame, *margins)]

    def bar(self, names: str) -> list[Solid]:
        """A bar with its ends on the points."""
        margins = self.size / 6 * np.array([1, 1, 0])
        frame = np.array([*across(self._axis()), self._axis()])
        return [_box(self._at(names), frame, margins, margins)]

    def rail(self, names: str) -> list[Solid]:
        """A rail with the points on its top."""
        side, up = sorted(across(self._axis()), key=lambda direction: abs(direction[2]))
        frame = np.array([self._axis(), side, up * (np.sign(up[2]) or 1)])
        below, above = self.size / 14 * np.array([[1, 2, 3], [1, 2, 0]])
        return [_box(self._at(names), frame, below, above)]

    def shaft(self, names: str) -> list[Solid]:
        start, end = self._at(names)
        radius = np.clip(np.linalg.norm(end - start) / 5, self.size / 20, self.size / 9)
        return [cylinder(start, end, float(radius))]

    def stepped(self, names: str) -> list[Solid]:
        """A shaft on AB that goes on to the point: thinner, or with the point on its surface."""
        ends, foot, radius = self._at("AB"), self._on_axis(names), self._radius(names)
        is_on_axis = radius < self.size / 20
        datum = cylinder(ends[0], ends[1], self.size / 5 if is_on_axis else 0.6 * radius)
        if (foot - ends[0]) @ (foot - ends[1]) <= 0:
            half = self._axis() * self.size / 8
            collar = self.size / 4 if is_on_axis else radius
            return [datum, cylinder(foot - half, foot + half, collar)]
        start = ends[np.argmin(np.linalg.norm(ends - foot, axis=1))]
        if is_on_axis:
            return [datum, cylinder(start, foot, self.size / 7)]
        return [datum, cylinder(start, foot + unit(foot - start) * self.size / 8, radius)]

    def journals(self, names: str) -> list[Solid]:
        """A roll that runs in bearings at the two points."""
        a, b = self._at(names)
        half = (b - a) / 12
        ends = [cylinder(end - half, end + half, self.size / 11) for end in (a, b)]
        return [*ends, cylinder(a + half, b - half, self.size / 6)]

    def flange(self, names: str) -> list[Solid]:
        """A disc about AB, with the points on its face."""
        foot = self._on_axis(names[0])
        inward = self._axis() * (np.sign((self._at("AB").mean(axis=0) - foot) @ self._axis()) or 1)
        radius = max(1.25 * self._radius(names), self.size / 6)
        return [cylinder(foot, foot + inward * self.size / 14, radius)]

    def bores(self, names: str) -> list[Solid]:
        """A block with a bore on AB, and one beside it through the point."""
        shift, axis = self.points[names] - self._on_axis(names), self._axis()
        radius = max(self._radius(names) / 5, self.size / 20)
        side = unit(shift) if self._radius(names) > self.size / 1000 else across(axis)[0]
        margins = 1.7 * radius * np.array([1, 1, 0])
        frame = np.array([side, np.cross(axis, side), axis])
        block = _box(self._at(f"AB{names}"), frame, margins, margins)
        start = self.points["A"] + (block.outline[0] - self.points["A"]) @ axis * axis
        holes = [cylinder(at, at + block.along, radius) for at in (start, start + shift)]
        return [block, *(replace(hole, is_hole=True) for hole in holes)]

    def hole(self, names: str) -> list[Solid]:
        """A hole from the point down to the plane ABC."""
        top, normal = self.points[names], normal_of(self.points, "ABC")
        bottom = top - (top - self.points["A"]) @ normal * normal
        return [replace(cylinder(top, bottom, self.size / 22), is_hole=True)]

    def pin(self, names: str) -> list[Solid]:
        """A pin along the plane ABC, from the point inwards."""
        end, direction = self.points[names], across(normal_of(self.points, "ABC"))[1]
        direction = direction * (np.sign((self._at("ABC").mean(axis=0) - end) @ direction) or 1)
        return [cylinder(end, end + direction * self.size / 2, self.size / 12)]

    def bush(self, names: str) -> list[Solid]:
        """A bush with the points in its bore."""
        if len(names) == 2:
            centre = self._at(names).mean(axis=0)
            normal = max(across(self._axis()), key=lambda direction: abs(direction[2]))
        else:
            centre, normal = centre_of(self.points, names), normal_of(self.points, names)
        radius = float(np.linalg.norm(self.points["A"] - centre))
        if radius > 3 * self.size:  # the whole bush would leave its points in a corner
            return self.segment(names)
        ends = centre - normal * radius / 4, centre + normal * radius / 4
        return [cylinder(*ends, 1.3 * radius), replace(cylinder(*ends, radius), is_hole=True)]

    def segment(self, names: str) -> list[Solid]:
        """A segment of a disc, with the points on its arc."""
        normal = normal_of(self.points, names)
        depth = normal * self.size / 6
        return [Solid(arc(self.points, names) - depth / 2, depth)]


def arc(points: NamedPoints, triple: str) -> Array:
    """The shortest arc that holds three points; with an S, the one from B to A that holds it."""
    centre, normal = centre_of(points, triple), normal_of(points, triple)
    first = points[triple[0]] - centre
    frame = np.array([first, np.cross(normal, first)])
    x, y = frame @ (np.array([points[name] for name in triple]) - centre).T
    angles = np.array([0, *np.arctan2(y, x)[1:] % (2 * np.pi), 2 * np.pi])  # they rise
    gap = 0 if "S" in triple else int(np.argmax(np.diff(angles)))
    turn = np.linspace(angles[gap + 1], angles[gap] + 2 * np.pi, 33)
    return np.asarray(centre + np.column_stack([np.cos(turn), np.sin(turn)]) @ frame)


PARTS = {
    "distance": "bar AB",
    "distance-axes": "bores S",
    "diameter-two-point": "bush AB",
    "diameter": "bush ABC",
    "radius": "bush ABC",
    "radius-chord": "segment ABS",
    "angle-planes": "plate ABC, plate KLM",
    "flatness": "plate ABCS",
    "straightness-axis": "shaft AB",
    "straightness-line": "rail AB",
    "parallelism-planes": "block ABC",
    "parallelism-axis-plane": "plate ABC, shaft KS",
    "parallelism-plane-axis": "shaft AB, plate KLS",
    "parallelism-axes-common-plane": "shaft AB, shaft KS",
    "parallelism-axes-normal-plane": "shaft AB, shaft CS",
    "parallelism-axes-cylindrical": "shaft AB, shaft KS",
    "perpendicularity-planes": "plate ABC, plate KLS",
    "perpendicularity-plane-axis": "shaft AB, flange KS",
    "perpendicularity-axis-plane": "plate ABC, shaft KS",
    "perpendicularity-axes": "shaft AB, shaft KS",
    "coaxiality": "stepped S",
    "coaxiality-common-datum": "journals AB",
    "concentricity": "shaft AB, flange S",
    "position-point-plane": "block ABC",
    "position-axis-plane": "plate ABC, pin S",
    "position-plane-plane": "block ABC",
    "position-axis-axis": "bores S",
    "position-point-secondary": "block ABC, hole S",
    "position-line-secondary": "block ABC, hole S",
    "position-plane-secondary": "block ABC",
    "position-point-tertiary": "block ABC, hole S",
    "radial-runout": "stepped S",
    "axial-runout": "shaft AB, flange KS",
}


def part_around(kind: str, points: NamedPoints, size: float) -> list[Solid]:
    """The part's pieces, except those whose points are too close together."""
    pieces = _Pieces(points, size)
    named = (piece.split() for piece in PARTS[kind].split(", "))
    solids: list[Solid] = [s for name, letters in named for s in getattr(pieces, name)(letters)]
    return [solid for solid in solids if np.linalg.norm(solid.along) > size / 1e6]
