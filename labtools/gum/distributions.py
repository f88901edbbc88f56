"""The shapes that an input can have, each scaled to mean 0 and standard deviation 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labtools.base.numbers import Array

Distribution = Literal[
    "normal", "rectangular", "triangular", "arcsine", "trapezoidal", "curvilinear", "lognormal"
]


@dataclass(frozen=True)
class Shape:
    """Each function takes the shape's parameter last; most shapes ignore it.

    That is beta for a trapezoid, inexactness over half-width for a curvilinear trapezoid, and
    standard deviation over mean for a lognormal.
    """

    kurtosis: Callable[[float], float]
    transform: Callable[[Array, float], Array]  # of a normal draw, or a uniform one if bounded
    half_width: Callable[[float], float] | None = None  # in standard deviations, if bounded
    draw: Callable[[np.random.Generator, int], Array] | None = None  # if quicker than `transform`


def _trapezoid_width(beta: float) -> float:
    return math.sqrt(6 / (1 + beta**2))


def _trapezoid_kurtosis(beta: float) -> float:
    # A trapezoid is the sum of two rectangles, whose fourth cumulants add.
    wide, narrow = (1 + beta) ** 2, (1 - beta) ** 2
    return -1.2 * (wide**2 + narrow**2) / (wide + narrow) ** 2


def _trapezoid(p: Array, beta: float) -> Array:
    tail = np.minimum(p, 1 - p)
    on_slope = 1 - np.sqrt(2 * tail * (1 - beta**2))
    distance = np.where(on_slope > beta, on_slope, (0.5 - tail) * (1 + beta))
    return np.copysign(distance, p - 0.5) * _trapezoid_width(beta)


def _curvilinear_width(inexactness: float) -> float:
    return 1 / math.sqrt(1 / 3 + inexactness**2 / 9)


def _curvilinear_kurtosis(r: float) -> float:
    return (1 + 2 * r**2 + r**4 / 5) / 5 * _curvilinear_width(r) ** 4 - 3


def _curvilinear(p: Array, r: float) -> Array:
    """A rectangle whose half-width is 1 ± r (JCGM 101, 6.4.3), by inverting its distribution."""
    r = max(r, 1e-6)
    x = np.append(0, np.linspace(max(1 - r, 1e-9), 1 + r, 2048))
    from_centre = np.append(0, (x[1:] - (1 - r) + x[1:] * np.log((1 + r) / x[1:])) / (4 * r))
    distance: Array = np.interp(abs(p - 0.5), from_centre, x)
    return np.copysign(distance, p - 0.5) * _curvilinear_width(r)


def _lognormal_kurtosis(spread: float) -> float:
    w = 1 + min(spread, 1e30) ** 2
    return w**4 + 2 * w**3 + 3 * w**2 - 6


def _lognormal(z: Array, spread: float) -> Array:
    variance = math.log1p(spread * spread)
    return np.expm1(math.sqrt(variance) * z - variance / 2) / spread if spread else z


SHAPES: dict[str, Shape] = {
    "normal": Shape(lambda _: 0, lambda z, _: z),
    "rectangular": Shape(
        lambda _: -1.2, lambda p, _: (p - 0.5) * math.sqrt(12), lambda _: math.sqrt(3)
    ),
    "triangular": Shape(lambda _: -0.6, lambda p, _: _trapezoid(p, 0), lambda _: math.sqrt(6)),
    "arcsine": Shape(
        lambda _: -1.5, lambda p, _: -math.sqrt(2) * np.cos(np.pi * p), lambda _: math.sqrt(2)
    ),
    "trapezoidal": Shape(_trapezoid_kurtosis, _trapezoid, _trapezoid_width),
    "curvilinear": Shape(_curvilinear_kurtosis, _curvilinear, _curvilinear_width),
    "lognormal": Shape(_lognormal_kurtosis, _lognormal),
}
