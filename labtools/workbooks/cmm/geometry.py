"""From points to the model's inputs, and to the direction in which a deviation is measured.

Everything here takes whole arrays of points, so that a map of u costs about as much as one u.
Lengths are in µm.
"""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.numbers import Array, Value
from labtools.gum.derivatives import complex_step
from labtools.workbooks.cmm.models import Model, Vector, cross, dot, length, unit

SAME_UM = 1e-3  # lengths this close are equal
ARCSECONDS = 180 * 3600 / math.pi


@dataclass(frozen=True)
class Accuracy:
    """The machine's maximum permissible error, and the divisor λ that makes it a u."""

    constant_um: float
    um_per_m: float
    divisor: float = 1

    def u(self, length_um: Value) -> Value:
        return (self.constant_um + self.um_per_m * abs(length_um) / 1e6) / self.divisor


@dataclass(frozen=True, eq=False)
class Geometry:
    model: Model
    points_mm: Mapping[str, Array]  # x, y and z run along the first axis
    accuracy: Accuracy

    def between(self, start: str, end: str) -> Vector:
        if start == "P":
            choices = [self.between(name, end) for name in self.model.datum]
            return tuple(np.choose(self.nearest, axis) for axis in zip(*choices, strict=True))
        return tuple((self.points_mm[end] - self.points_mm[start]) * 1000)

    @cached_property
    def nearest(self) -> Value:
        """Which datum point is nearest to S; the earlier letter on a tie."""
        distances = np.array([length(self.between(name, "S")) for name in self.model.datum])
        return np.argmax(distances <= distances.min(axis=0) + SAME_UM, axis=0)

    @cached_property
    def vector_names(self) -> list[str]:
        """With P spelt out, where there is one set of points."""
        names = self.model.vectors
        if "P" in names and np.ndim(self.nearest) == 0:
            names = names.replace("P", self.model.datum[self.nearest])
        return names.split()

    @cached_property
    def inputs(self) -> dict[str, Value]:
        """The coordinate differences, named as the slides do: ab_1 is x of B less x of A."""
        vectors = [self.between(*name) for name in self.model.vectors.split()]
        if self.model.shape == "chord":
            chord, to_top = vectors
            return {"chord": length(chord), "sagitta": length(cross(to_top, unit(chord)))}
        return {
            f"{name.lower()}_{axis}": component
            for name, vector in zip(self.vector_names, vectors, strict=True)
            for axis, component in enumerate(vector, 1)
        }

    def vectors(self, x: Mapping[str, Value]) -> list[Vector]:
        values = [x[name] for name in self.inputs]
        size = 1 if self.model.shape == "chord" else 3
        return [tuple(values[i : i + size]) for i in range(0, len(values), size)]

    def offset(self, x: Mapping[str, Value]) -> Vector:
        return self.model.offset(self.vectors(x))

    def measure(self, x: Mapping[str, Value]) -> Value:
        """l in µm, or the angle in arcseconds."""
        return self.model.measure(self.vectors(x)) * self.scale

    @property
    def scale(self) -> float:
        return ARCSECONDS if self.model.shape == "angle" else 1

    @cached_property
    def is_perfect(self) -> Value:
        """Whether there is no deviation, so that its direction is undefined."""
        lever = length(self.vectors(self.inputs)[2]) if self.model.shape == "angle" else 1
        return length(self.offset(self.inputs)) * lever < SAME_UM

    @cached_property
    def direction(self) -> Vector:
        """That of the offset; without an offset, the one with the largest u."""
        offset = self.offset(self.inputs)
        if len(offset) == 1:
            return (np.where(self.is_perfect | (offset[0] > 0), 1.0, -1.0),)
        if not np.any(self.is_perfect):
            return unit(offset)
        slopes = complex_step(lambda x: np.array(self.offset(x)), self.inputs)
        parts = np.array([slopes[name] * self.accuracy.u(x) for name, x in self.inputs.items()])
        covariance = np.nan_to_num(np.einsum("ia...,ib...->...ab", parts, parts))
        worst = np.moveaxis(np.linalg.eigh(covariance)[1][..., -1], -1, 0)
        return unit(tuple(np.where(self.is_perfect, worst, offset)))

    def signed(self, x: Mapping[str, Value]) -> Value:
        """A smooth function that has the slopes of l, but does not fold at zero."""
        along = dot(self.offset(x), self.direction)
        if self.model.shape != "angle":
            return along
        # The sine of the angle by which the planes have turned from where they are.
        sine = length(self.offset(self.inputs))
        cosine, turned = (dot(*self.model.formula(*self.vectors(at))) for at in (self.inputs, x))
        return (along * cosine - turned * sine) * ARCSECONDS

    def u(self) -> Array:
        """The model's standard uncertainty at every set of points; NaN where they fix nothing."""
        with np.errstate(all="ignore"):
            slopes = complex_step(self.signed, self.inputs)
            variance = sum((slopes[n] * self.accuracy.u(x)) ** 2 for n, x in self.inputs.items())
            faulty = np.any([flags for flags, _ in self._faults()], axis=0)
            return np.where(faulty, np.nan, np.sqrt(variance))

    def check(self) -> None:
        with np.errstate(all="ignore"):
            for faulty, problem in self._faults():
                if faulty:
                    raise InputError(problem)

    def _faults(self) -> list[tuple[Value, str]]:
        model, faults = self.model, []
        # S may lie on a datum point, and a secondary datum may start where the primary does.
        pairs = [name for name in model.vectors.split() if "S" not in name or name == "KS"]
        for triple in model.spanning.split():
            pairs += map("".join, itertools.combinations(triple, 2))
        for pair in pairs:
            problem = f"{join_names(pair)} are coincident (the same point). Move one of them."
            faults.append((length(self.between(*pair)) < SAME_UM, problem))
        for a, b, c in map(tuple, model.spanning.split()):
            ab, ac = self.between(a, b), self.between(a, c)
            height = length(cross(ab, ac)) / np.maximum(length(ab), length(ac))
            problem = f"{a}, {b} and {c} are collinear (in one line). Move one off that line."
            faults.append((height < SAME_UM, problem))
        if model.undefined:
            *datum, line = self.vectors(self.inputs)[1:]
            axis = unit(cross(*datum) if len(datum) == 2 else datum[0])
            problem = f"{model.undefined}, so they fix no plane. Move one of the points."
            faults.append((length(cross(axis, line)) < SAME_UM, problem))
        return faults
