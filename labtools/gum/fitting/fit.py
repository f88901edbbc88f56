"""A fitted curve: its coefficients, and its uncertainty at any x."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum.fitting.shapes import CurveFamily, LocalCurve, Polynomial
from labtools.gum.fitting.solver import Points, solve


class Fit:
    """A least-squares fit of a curve to points. Raises a FitError if there is no solution."""

    def __init__(self, shape: CurveFamily, points: Points) -> None:
        self.shape, self.points = shape, points
        self._a, self._root, self.adjusted_x, self.residuals, self.sigmas = solve(shape, points)
        self.dof = len(points.x) - len(shape.names)
        self.weighted = self.residuals / self.sigmas
        self.squares = float(self.weighted @ self.weighted)  # χ², with given uncertainties
        self.scatter = math.sqrt(self.squares / self.dof)  # s
        self.scale = 1.0 if points.given else self.scatter  # turns `sigmas` into uncertainties
        self.low, self.high = float(points.x.min()), float(points.x.max())

    @property
    def dof_of_u(self) -> float:
        return math.inf if self.points.given else self.dof

    @cached_property
    @np.errstate(all="ignore")
    def _stated(self) -> tuple[Array, Array, Array]:
        matrix = self.shape.stated()
        root = matrix @ self._root
        lengths = np.hypot.reduce(abs(root), axis=1)
        rows = root / lengths[:, None]
        correlation = np.maximum(np.minimum(rows @ rows.T, 1), -1)
        correlation.flat[:: len(rows) + 1] = 1
        return matrix @ self._a, self.scale * lengths, correlation

    @property
    def coefficients(self) -> Array:
        return self._stated[0]

    @property
    def u_coefficients(self) -> Array:
        return self._stated[1]

    @property
    def correlation(self) -> Array:
        return self._stated[2]

    @property
    def covariance(self) -> Array:
        return self.correlation * np.outer(self.u_coefficients, self.u_coefficients)

    def restated(self, shape: CurveFamily) -> "Fit":
        """The same fit in another form of its shape."""
        fit = Fit.__new__(Fit)
        vars(fit).update({k: v for k, v in vars(self).items() if k not in ("_stated", "centred")})
        fit.shape = shape
        return fit

    @cached_property
    def centred(self) -> tuple[float, "Fit"]:
        """A centre, and the curve over x less that centre, where small steps of x are not lost."""
        centre, shape = self.shape.centred()
        fit = self.restated(shape)
        fit.points = replace(self.points, x=self.points.x - centre)
        fit.adjusted_x = self.adjusted_x - centre
        fit.low, fit.high = self.low - centre, self.high - centre
        return centre, fit

    def __call__(self, x: Value) -> Value:
        return self.shape.value(x, self._a)

    def local(self, x: Value) -> LocalCurve:
        return self.shape.local(np.atleast_1d(np.asarray(x, dtype=float)), self._a)

    def slope(self, x: Value) -> Array:
        return self.local(x).slope

    def u(self, x: Value) -> Array:
        """The curve's u at x: √(gᵀVg), computed as a norm since the terms of gᵀVg cancel."""
        return self._u_along(self.local(x).gradient)

    def u_slope(self, x: float) -> float:
        step = 1e-4 * (self.high - self.low or abs(x))
        below, above = self.local([x - step, x + step]).gradient.T
        return float(self._u_along((above - below)[:, None] / (2 * step))[0])

    def _u_along(self, gradient: Array) -> Array:
        return np.asarray(self.scale * np.linalg.norm(self._root.T @ gradient, axis=0))

    @cached_property
    def leverage(self) -> Array:
        """The share that each point has in the curve's value at its own x."""
        spread = self._root.T @ (self.local(self.adjusted_x).gradient / self.sigmas)
        return np.asarray(np.sum(spread**2, axis=0))


def polynomial(degree: int, x: Array, y: Array) -> Fit:
    """The least-squares polynomial through points of equal weight."""
    return Fit(Polynomial(degree, x), Points(x, y, np.ones_like(y)))
