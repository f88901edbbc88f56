"""The shapes that an input can have, each scaled to mean 0 and standard deviation 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from labtools.base.numbers import Array
from labtools.gum import special

Distribution = Literal[
    "normal",
    "rectangular",
    "triangular",
    "arcsine",
    "trapezoidal",
    "curvilinear",
    "lognormal",
    "gamma",
    "t",
    "exponential",
    "poisson",
]
POSITIVE = ("lognormal", "gamma", "exponential", "poisson")
U_FROM_MEAN: dict[str, Callable[[float], float]] = {
    "exponential": abs,  # a mean is positive
    "poisson": math.sqrt,
}
_OTHER_NAMES = {"uniform": "rectangular", "gaussian": "normal", "u-shaped": "arcsine"}
_NEARLY_NORMAL = 1e-4  # a spread below which a gamma or a Poisson distribution is taken as that


def standard_name(given: Any) -> Any:
    """A distribution may be named in any letter case, and as other programs name it."""
    if not isinstance(given, str):
        return given
    name = given.strip().casefold()
    return _OTHER_NAMES.get(name, name if name in SHAPES else given)


AnyDistribution = Annotated[Distribution, BeforeValidator(standard_name)]


@dataclass(frozen=True)
class DistributionShape:
    """Each function takes the shape's parameter last; most shapes ignore it.

    That is beta for a trapezoid, inexactness over half-width for a curvilinear trapezoid, the
    degrees of freedom for t, and standard deviation over mean for the positive ones.
    """

    kurtosis: Callable[[float], float]
    transform: Callable[[Array, float], Array]  # of a normal draw, or a uniform one if bounded
    half_width: Callable[[float], float] | None = None  # in standard deviations, if bounded
    draw: Callable[[np.random.Generator, int, float], Array] | None = None  # if that is quicker
    inverse: Callable[[Array, float], Array] | None = None  # of `transform`, for a process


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


def _trapezoid_cdf(x: Array, beta: float) -> Array:
    distance = np.minimum(1, abs(x) / _trapezoid_width(beta))
    on_slope = 0.5 - (1 - distance) ** 2 / (2 * (1 - beta**2) or 1)
    return 0.5 + np.copysign(np.where(distance > beta, on_slope, distance / (1 + beta)), x)


def _curvilinear_width(inexactness: float) -> float:
    return 1 / math.sqrt(1 / 3 + inexactness**2 / 9)


def _curvilinear_kurtosis(r: float) -> float:
    return (1 + 2 * r**2 + r**4 / 5) / 5 * _curvilinear_width(r) ** 4 - 3


def _curvilinear_table(r: float) -> tuple[Array, Array]:
    """A rectangle whose half-width is 1 ± r (JCGM 101, 6.4.3): x, and the share from 0 to x."""
    x = np.append(0, np.linspace(max(1 - r, 1e-9), 1 + r, 2048))
    return x, np.append(0, (x[1:] - (1 - r) + x[1:] * np.log((1 + r) / x[1:])) / (4 * r))


def _curvilinear_cdf(x: Array, r: float) -> Array:
    share: Array = np.interp(abs(x) / _curvilinear_width(r := max(r, 1e-6)), *_curvilinear_table(r))
    return 0.5 + np.copysign(np.minimum(share, 0.5), x)


def _curvilinear(p: Array, r: float) -> Array:
    x, from_centre = _curvilinear_table(r := max(r, 1e-6))
    distance: Array = np.interp(abs(p - 0.5), from_centre, x)
    return np.copysign(distance, p - 0.5) * _curvilinear_width(r)


def _lognormal_kurtosis(spread: float) -> float:
    w = 1 + min(spread, 1e30) ** 2
    return w**4 + 2 * w**3 + 3 * w**2 - 6


def _lognormal(z: Array, spread: float) -> Array:
    variance = math.log1p(spread * spread)
    return np.expm1(math.sqrt(variance) * z - variance / 2) / spread if spread else z


def _from_lognormal(x: Array, spread: float) -> Array:
    variance = math.log1p(spread * spread)
    logs = np.log1p(np.maximum(-1, x * spread))
    return np.asarray((logs + variance / 2) / math.sqrt(variance)) if variance else x


def clipped_cdf(z: Array) -> Array:
    """The probability below a normal draw, kept where a quantile is finite."""
    return np.asarray(np.clip(special.normal_cdf(z), 1e-16, 1 - 1e-16))


def _gamma(z: Array, spread: float) -> Array:
    if spread < _NEARLY_NORMAL:
        return z
    return np.asarray(special.gamma_quantile(clipped_cdf(z), spread**-2) * spread - 1 / spread)


def _from_gamma(x: Array, spread: float) -> Array:
    if spread < _NEARLY_NORMAL:
        return x
    above = special.gamma_sf(np.maximum(0, (x + 1 / spread) / spread), spread**-2)
    return np.asarray(-special.normal_quantile(above))


def _draw_gamma(rng: np.random.Generator, size: int, spread: float) -> Array:
    if spread < _NEARLY_NORMAL:
        return rng.standard_normal(size)
    return rng.standard_gamma(spread**-2, size) * spread - 1 / spread


def _poisson(z: Array, spread: float) -> Array:
    if spread < 10 * _NEARLY_NORMAL:  # over a million counts: only the skewness is left
        return z + spread * (z * z - 1) / 6
    return np.asarray(special.poisson_quantile(clipped_cdf(z), spread**-2) * spread - 1 / spread)


def _draw_poisson(rng: np.random.Generator, size: int, spread: float) -> Array:
    if spread < _NEARLY_NORMAL:
        return rng.standard_normal(size)
    return rng.poisson(spread**-2, size) * spread - 1 / spread


def student_from_normal(z: Array, dof: float) -> Array:
    """Student's t at the quantiles of these normal values."""
    return np.asarray(np.copysign(special.t_quantile(special.normal_cdf(-abs(z)), dof), z))


def normal_from_student(t: Array, dof: float) -> Array:
    return np.asarray(np.copysign(special.normal_quantile(special.t_cdf(-abs(t), dof)), t))


SHAPES: dict[str, DistributionShape] = {
    "normal": DistributionShape(lambda _: 0, lambda z, _: z, inverse=lambda x, _: x),
    "rectangular": DistributionShape(
        lambda _: -1.2,
        lambda p, _: (p - 0.5) * math.sqrt(12),
        lambda _: math.sqrt(3),
        inverse=lambda x, _: _trapezoid_cdf(x, 1),
    ),
    "triangular": DistributionShape(
        lambda _: -0.6,
        lambda p, _: _trapezoid(p, 0),
        lambda _: math.sqrt(6),
        inverse=lambda x, _: _trapezoid_cdf(x, 0),
    ),
    "arcsine": DistributionShape(
        lambda _: -1.5,
        lambda p, _: -math.sqrt(2) * np.cos(np.pi * p),
        lambda _: math.sqrt(2),
        inverse=lambda x, _: np.arccos(np.clip(-x / math.sqrt(2), -1, 1)) / np.pi,
    ),
    "trapezoidal": DistributionShape(
        _trapezoid_kurtosis, _trapezoid, _trapezoid_width, inverse=_trapezoid_cdf
    ),
    "curvilinear": DistributionShape(
        _curvilinear_kurtosis, _curvilinear, _curvilinear_width, inverse=_curvilinear_cdf
    ),
    "lognormal": DistributionShape(_lognormal_kurtosis, _lognormal, inverse=_from_lognormal),
    "gamma": DistributionShape(
        lambda spread: 6 * spread * spread, _gamma, draw=_draw_gamma, inverse=_from_gamma
    ),
    "t": DistributionShape(
        lambda dof: 6 / (dof - 4) if dof > 4 else math.inf,
        lambda z, dof: student_from_normal(z, dof) * math.sqrt(1 - 2 / dof),
        draw=lambda rng, size, dof: rng.standard_t(dof, size) * math.sqrt(1 - 2 / dof),
        inverse=lambda x, dof: normal_from_student(x / math.sqrt(1 - 2 / dof), dof),
    ),
    "exponential": DistributionShape(lambda _: 6, _gamma, draw=_draw_gamma, inverse=_from_gamma),
    "poisson": DistributionShape(lambda spread: spread * spread, _poisson, draw=_draw_poisson),
}
