"""From points to the model's inputs, and to the direction in which a deviation is measured.

Everything here takes whole arrays of points, so that a map of u costs about as much as one u.
Lengths are in µm.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labtools import cmm
from labtools.base.errors import InputError, join_names
from labtools.base.keys import key
from labtools.base.numbers import Array, Value
from labtools.base.schema import NonNegative, Positive, Section
from labtools.cmm import Vector, cross, dot, length, unit
from labtools.gum.derivatives import complex_step
from labtools.workbooks.cmm.models import LengthModel

SAME_UM = 1e-3  # lengths this close are equal
ARCSECONDS = 180 * 3600 / math.pi


class Machine(Section):
    """The machine's maximum permissible error (MPE), and the divisor λ that makes it a u."""

    mpe_constant_um: Positive = key("MPE, constant term", "A in MPE = A + B·L.", unit="µm")
    mpe_um_per_m: NonNegative = key("MPE, per length", "B in MPE = A + B·L.", 0, "µm/m")
    divisor: Positive | None = key(
        "Divisor λ = MPE/u", "It is needed unless the table has a length test.", None
    )

    def mpe(self, length_um: Value) -> Value:
        return cmm.maximum_permissible_error(length_um, self.mpe_constant_um, self.mpe_um_per_m)


@dataclass(frozen=True, eq=False)
class Geometry:
    model: LengthModel
    points_mm: Mapping[str, Array]  # x, y and z run along the first axis
    machine: Machine
    divisor: float

    def u_difference(self, length_um: Value) -> Value:
        return self.machine.mpe(length_um) / self.divisor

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
        """The vectors' names. For a single set of points, P is replaced by its letter."""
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
        """The length l in µm, or the angle in arcseconds."""
        found = self.model.measure(self.vectors(x))
        return found * ARCSECONDS if self.model.shape == "angle" else found

    @cached_property
    def is_perfect(self) -> Value:
        """Whether there is no deviation, so that its direction is undefined."""
        lever = length(self.vectors(self.inputs)[2]) if self.model.shape == "angle" else 1
        return length(self.offset(self.inputs)) * lever < SAME_UM

    @cached_property
    def direction(self) -> Vector:
        """The offset's direction; without an offset, the direction with the largest u."""
        offset = self.offset(self.inputs)
        if len(offset) == 1:
            return (np.where(self.is_perfect | (offset[0] > 0), 1.0, -1.0),)
        if not np.any(self.is_perfect):
            return unit(offset)
        terms = np.array(self._contributions(lambda x: np.array(self.offset(x))))
        covariance = np.nan_to_num(np.einsum("ia...,ib...->...ab", terms, terms))
        worst = np.moveaxis(np.linalg.eigh(covariance)[1][..., -1], -1, 0)
        return unit(tuple(np.where(self.is_perfect, worst, offset)))

    def signed(self, x: Mapping[str, Value]) -> Value:
        """A smooth function that has the derivatives of l, but does not fold at zero."""
        along = dot(self.offset(x), self.direction)
        if self.model.shape != "angle":
            return along
        # The sine of the angle by which the planes have turned from where they are.
        sine = length(self.offset(self.inputs))
        cosine, turned = (dot(*self.model.formula(*self.vectors(at))) for at in (self.inputs, x))
        return (along * cosine - turned * sine) * ARCSECONDS

    def _contributions(self, function: Callable[[Mapping[str, Value]], Value]) -> list[Array]:
        sensitivities = complex_step(function, self.inputs)
        return [sensitivities[name] * self.u_difference(x) for name, x in self.inputs.items()]

    def u(self) -> Array:
        """The model's standard uncertainty at every set of points; NaN where they fix nothing."""
        with np.errstate(all="ignore"):
            variance = sum(term**2 for term in self._contributions(self.signed))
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
        if model.shape == "plane" and ("KL" in model.vectors or "DE" in model.vectors):
            *datum, line = self.vectors(self.inputs)[1:]
            if len(datum) == 2:
                axis = cross(*datum)
                cause = f"the line {model.vectors[-2:]} is perpendicular to the plane ABC"
            else:
                axis, cause = datum[0], "the lines KL and AB are parallel"
            problem = f"{cause}, so they fix no plane. Move one of the points."
            faults.append((length(cross(unit(axis), line)) < SAME_UM, problem))
        return faults
