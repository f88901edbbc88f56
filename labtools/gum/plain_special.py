"""What we use of `scipy.special`, under its names, in NumPy alone.

The t, beta and gamma densities each become one peak with a concave logarithm, after a change of
variable. One quadrature then gives all their tails, and Newton's method their quantiles, at a cost
that does not grow with the degrees of freedom.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.polynomial import Chebyshev

from labtools.base.numbers import Array, Value

_PIECE = 4096  # values that are integrated at once
_DEGREE = 64  # of the polynomial that stands for the quantiles of many probabilities


@cache
def _rule(octaves: int) -> tuple[Array, Array]:
    """Nodes and weights for (0, ∞), by the trapezoid rule after a doubly exponential map.

    A peak that is `octaves` wider than 1 is very asymmetric, and gets more nodes.
    """
    step = 1 / (14 + 5 * octaves)
    steps = np.arange(-3.7, 5 + 1.5 * octaves, step)
    nodes = np.exp(steps - np.exp(-steps))
    return nodes, step * nodes * (1 + np.exp(-steps))


def _each(function: Callable[[float], float], x: Value) -> Array:
    return np.fromiter(map(function, np.ravel(x).tolist()), float).reshape(np.shape(x))


def ndtr(z: Value) -> Value:
    return _each(math.erfc, -np.asarray(z) / math.sqrt(2)) / 2


@np.errstate(all="ignore")
def ndtri(p: Value) -> Value:
    inside = (np.asarray(p) > 0) & (p < 1)
    z = _each(NormalDist().inv_cdf, np.where(inside, p, 0.5))
    return np.select([inside, p == 0, p == 1], [z, -np.inf, np.inf], np.nan)[()]


@dataclass(frozen=True)
class _Density:
    """A density of s with its peak at 0: its logarithm, 0 there, and the slope of that."""

    log: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    width: float  # of the peak

    def _beyond(self, s: Array, side: Array) -> Array:
        """The area from s outwards, over the density at s."""
        nodes, weights = _rule(max(0, math.ceil(math.log2(self.width))))
        scale = 1 / (abs(self.slope(s)) + 1 / min(1, self.width))
        further = s[:, None] + (side * scale)[:, None] * nodes
        return np.asarray(scale * (np.exp(self.log(further) - self.log(s)[:, None]) @ weights))

    @cached_property
    def _halves(self) -> Array:
        return self._beyond(np.zeros(2), np.array([-1.0, 1.0]))

    def cdf(self, s: Value, sign: int = 1) -> Value:
        """The probability below s; with a sign of −1, that above it."""
        found = []
        for part in np.array_split(np.ravel(s), np.size(s) // _PIECE + 1):
            side, density = np.where(part < 0, -1.0, 1.0), np.exp(self.log(part))
            tail = density * self._beyond(part, side) / self._halves.sum()
            tail[np.isinf(part) | (density == 0)] = 0
            found.append(np.where(side == sign, 1 - tail, tail))
        return np.concatenate(found).reshape(np.shape(s))[()]

    def _solve(self, z: Array) -> Array:
        """The s below which lies as much as below z in a normal distribution."""
        total = self._halves.sum()
        side = np.where(ndtr(z) < self._halves[0] / total, -1.0, 1.0)
        target = np.log(ndtr(-side * z) * total)
        s = side * np.minimum(abs(z) * self.width, 5)
        for _ in range(100):
            beyond = self._beyond(s, side)
            step = side * beyond * (self.log(s) + np.log(beyond) - target)
            reach = 1 + abs(s)  # or a step from a flat flank would overflow on a steep one
            s = s + np.clip(step, -reach, reach)
            if not np.any(abs(step) > 1e-8 * min(1, self.width)):
                break
        return s

    def _solve_many(self, z: Array) -> Array:
        """Monte Carlo asks for thousands at once. A polynomial serves, where it is exact enough."""
        if len(z) <= 4 * _DEGREE:
            return self._solve(z)
        low, high = z.min(), z.max()
        if low == high:
            return np.repeat(self._solve(z[:1]), len(z))
        curve = Chebyshev.interpolate(self._solve, _DEGREE, [low, high])
        if np.abs(curve.coef[-4:]).max() < 1e-12 * min(1, self.width):
            return np.asarray(curve(z))
        s = np.empty_like(z)
        for half in (is_low := z <= (low + high) / 2, ~is_low):
            s[half] = self._solve_many(z[half]) if half.sum() < len(z) else self._solve(z)
        return s

    def quantile(self, p: Value) -> Value:
        s = np.ravel(ndtri(p))
        inside = np.isfinite(s)
        s[inside] = self._solve_many(s[inside])
        return s.reshape(np.shape(p))[()]


@lru_cache(64)
def _student(dof: float) -> _Density:
    """For t = √ν·sinh(s)."""

    def log_cosh(s: Array) -> Array:
        return np.where(abs(s) < 20, np.log1p(2 * np.sinh(s / 2) ** 2), abs(s) - math.log(2))

    return _Density(lambda s: -dof * log_cosh(s), lambda s: -dof * np.tanh(s), dof**-0.5)


def _gamma(a: float) -> _Density:
    """For x = a·exp(s)."""
    return _Density(lambda s: a * (s - np.expm1(s)), lambda s: -a * np.expm1(s), a**-0.5)


def _beta_cdf_of_odds(odds: Value, a: float, b: float) -> Value:
    """The beta distribution, for x/(1 − x) = (a/b)·exp(s). The smaller of a and b leads."""
    sign, least, both = 1 if a <= b else -1, min(a, b), a + b

    def log(s: Array) -> Array:
        rise = np.where(s < 600, np.log1p(least / both * np.expm1(s)), s + math.log(least / both))
        return least * s - both * rise

    def slope(s: Array) -> Array:
        return least - both / (1 + (both / least - 1) * np.exp(-s))

    density = _Density(log, slope, math.sqrt(1 / a + 1 / b))
    return density.cdf(sign * np.log(odds * b / a), sign)


@np.errstate(all="ignore")
def stdtr(dof: float, t: Value) -> Value:
    return ndtr(t) if dof > 1e20 else _student(dof).cdf(np.arcsinh(t / math.sqrt(dof)))


@np.errstate(all="ignore")
def stdtrit(dof: float, p: Value) -> Value:
    return ndtri(p) if dof > 1e20 else math.sqrt(dof) * np.sinh(_student(dof).quantile(p))


@np.errstate(all="ignore")
def betainc(a: float, b: float, x: Value) -> Value:
    return _beta_cdf_of_odds(np.divide(x, 1 - x), a, b)


@np.errstate(all="ignore")
def fdtrc(dfn: float, dfd: float, f: float) -> Value:
    return _beta_cdf_of_odds(np.divide(dfd, dfn * f), dfd / 2, dfn / 2)


@np.errstate(all="ignore")
def gammaincc(a: float, x: Value) -> Value:
    return _gamma(a).cdf(np.log(np.divide(x, a)), -1)


@np.errstate(all="ignore")
def gammaincinv(a: float, p: Value) -> Value:
    return a * np.exp(_gamma(a).quantile(p))
