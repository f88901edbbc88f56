"""The families of curves y = f(x; a) that can be fitted."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum.fitting.dual import Dual

MAX_DEGREE, MAX_PARAMETERS = 10, 12
_BINOMIALS = np.array([[comb(k, j) for k in range(MAX_DEGREE + 1)] for j in range(MAX_DEGREE + 1)])


class LocalCurve(NamedTuple):
    """A curve's values and first derivatives at some x."""

    value: Array
    slope: Array  # ∂f/∂x
    gradient: Array  # ∂f/∂a, with a row for each coefficient


class CurveFamily(ABC):
    """A curve with free coefficients, their names and their starting values."""

    names: Sequence[str]
    start: Array
    is_linear = False  # in the coefficients

    @abstractmethod
    def value(self, x: Value, a: Array) -> Value: ...

    @abstractmethod
    def local(self, x: Array, a: Array) -> LocalCurve: ...

    def stated(self) -> Array:
        """The matrix that turns the fitted coefficients into those that `names` names."""
        return np.eye(len(self.names))

    def centred(self) -> tuple[float, "CurveFamily"]:
        """A centre, and the same curve over x less that centre. A formula keeps its own x."""
        return 0.0, self


class Polynomial(CurveFamily):
    """Σ aⱼ(x − origin)ʲ, fitted in powers of an x that runs from −1 to 1 over the points."""

    is_linear = True

    def __init__(
        self, degree: int, x: Array, through_zero: bool = False, origin: float = 0.0
    ) -> None:
        self.degree, self.through_zero, self.origin = degree, through_zero, origin
        self.names = [f"a{j}" for j in range(through_zero, degree + 1)]
        self.start = np.zeros(len(self.names))
        low, high = float(x.min()), float(x.max())
        self._middle, self._half = (low + high) / 2, (high - low) / 2 or 1.0
        self._by_x = np.arange(1, len(self.names)) / self._half
        self.about = origin  # the origin of the stated powers, apart from a factor x − origin

    def stated_about(self, about: float) -> "Polynomial":
        """The same curve, with its coefficients stated for the powers of x − about."""
        shape = copy.copy(self)
        shape.about = about
        return shape

    def centred(self) -> tuple[float, "Polynomial"]:
        shape = copy.copy(self)
        shape.origin, shape.about = self.origin - self._middle, self.about - self._middle
        shape._middle = 0.0
        return self._middle, shape

    def value(self, x: Value, a: Array) -> Value:
        t = (x - self._middle) * (1 / self._half)
        total = a[-1] + 0 * t
        for coefficient in a[-2::-1]:
            total = total * t + coefficient
        return total * (x - self.origin) if self.through_zero else total

    def local(self, x: Array, a: Array) -> LocalCurve:
        t = (x - self._middle) * (1 / self._half)
        powers = np.empty((len(a), len(x)))
        powers[0] = 1
        for j in range(1, len(a)):
            np.multiply(powers[j - 1], t, out=powers[j])
        value, slope = a @ powers, (a[1:] * self._by_x) @ powers[:-1]
        if not self.through_zero:
            return LocalCurve(value, slope, powers)
        factor = x - self.origin
        return LocalCurve(value * factor, value + slope * factor, powers * factor)

    def stated(self) -> Array:
        powers = np.arange(len(self.names))
        shifts = ((self.about - self._middle) / self._half) ** abs(powers - powers[:, None])
        return np.asarray(
            _BINOMIALS[: len(powers), : len(powers)] * shifts / self._half ** powers[:, None]
        )


class FormulaCurve(CurveFamily):
    """A NumPy function of a mapping of "x" and the parameters, with their starting values."""

    def __init__(
        self, function: Callable[[Mapping[str, Value]], Value], start: Mapping[str, float]
    ) -> None:
        self._function = function
        self.names = list(start)
        self.start = np.array(list(start.values()), dtype=float)

    def value(self, x: Value, a: Array) -> Value:
        with np.errstate(all="ignore"):
            return self._function(dict(zip(self.names, a, strict=True), x=x))

    def local(self, x: Array, a: Array) -> LocalCurve:
        parameters = {name: Dual(a[j], {j: 1.0}) for j, name in enumerate(self.names)}
        with np.errstate(all="ignore"):
            curve = self._function(parameters | {"x": Dual(x, {len(a): 1.0})})
        derivatives = np.zeros((len(a) + 1, len(x)))
        for variable, derivative in curve.derivatives.items():
            derivatives[variable] = derivative
        return LocalCurve(curve.value + np.zeros_like(x), derivatives[-1], derivatives[:-1])
