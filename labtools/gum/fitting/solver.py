"""Least squares, by Levenberg and Marquardt's method.

With uncertain x, each point has an adjusted x on the curve. That enters only its own two residuals,
so it is eliminated analytically, and a step costs one QR factorisation of N rows by p + 1 columns.
Normal equations are never formed: they would square the condition number.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array
from labtools.gum.fitting.shapes import MAX_PARAMETERS, CurveFamily

MAX_STEPS = 1000
MAX_WORK = 5_000_000  # steps × points, but never fewer steps than MIN_STEPS
MIN_STEPS = 50
TOLERANCE = 1e-6  # the last step, in standard uncertainties of the coefficients
SINGULAR = 1e-12  # the least singular value against the greatest, with columns of equal length
_UPPER = np.tri(MAX_PARAMETERS + 1).T
_NOISE = 4 * float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Points:
    """What is fitted. Unless they are `given`, the `u_y` are known only up to a common factor."""

    x: Array
    y: Array
    u_y: Array
    u_x: Array | None = None
    given: bool = False

    @cached_property
    def variances(self) -> tuple[Array, Array]:
        """The variances of x and of y."""
        return 0 * self.x if self.u_x is None else self.u_x**2, self.u_y**2


class FitError(Exception):
    """Why there is no fit. The caller knows the table, and finds the words."""


class UndefinedCurveError(FitError):
    def __init__(self, point: int) -> None:
        self.point = point  # the first at which the starting curve has no value or no slope


class RankDeficientError(FitError):
    def __init__(self, names: list[str], at_start: bool) -> None:
        self.names = names
        self.at_start = at_start  # and not only where the search has ended


class ConvergenceError(FitError):
    def __init__(self, steps: int) -> None:
        self.steps = steps


class Solution(NamedTuple):
    coefficients: Array
    root: Array  # times its transpose, this is (JᵀWJ)⁻¹
    adjusted_x: Array
    residuals: Array  # in y; with uncertain x, from the tangent at the adjusted x
    sigmas: Array  # of the residuals, on the scale of u_y


class _Trial:
    """The problem made linear at some coefficients and adjusted x."""

    def __init__(self, shape: CurveFamily, points: Points, a: Array, adjusted_x: Array) -> None:
        self.a, self.adjusted_x, self.points = a, adjusted_x, points
        self.local = local = shape.local(adjusted_x, a)
        self.residuals, self.sigmas = points.y - local.value, points.u_y
        if points.u_x is not None:
            # A formula may be vertical at a point whose x is exact.
            self._slope = local.slope if shape.is_linear else np.where(points.u_x, local.slope, 0)
            self._x_residuals, of_x = points.x - adjusted_x, self._slope * points.variances[0]
            variances = points.variances[1] + self._slope * of_x
            self.residuals = self.residuals - self._slope * self._x_residuals
            self.sigmas, self._x_gain = np.sqrt(variances), of_x / variances

    @cached_property
    def system(self) -> Array:
        """The weighted Jacobian, transposed, over the weighted residuals."""
        return np.concatenate([self.local.gradient, self.residuals[None]]) / self.sigmas

    @cached_property
    def squares(self) -> float:
        points = self.points
        in_y = (points.y - self.local.value) / points.u_y
        if points.u_x is None:
            return float(in_y @ in_y)
        in_x = self._x_residuals[points.u_x > 0] / points.u_x[points.u_x > 0]
        return float(in_y @ in_y + in_x @ in_x)

    @property
    def is_defined(self) -> bool:
        return math.isfinite(self.squares + self.system.sum())

    def adjusted_x_after(self, step: Array, share: float = 1.0) -> Array:
        """The adjusted x follow the curve's step, and make a `share` of their remaining move."""
        if self.points.u_x is None:
            return self.adjusted_x
        ahead = self.points.x + self._x_gain * (self.residuals - step @ self.local.gradient)
        if share < 1:
            ahead -= (1 - share) * (self._x_residuals + self._x_gain * self.residuals)
        return np.asarray(ahead)

    @property
    def x_remaining(self) -> float:
        """How far the adjusted x have yet to move. The coefficients can be still meanwhile."""
        if self.points.u_x is None:
            return 0.0
        return _length(
            (self._x_residuals + self._x_gain * self.residuals) * self._slope / self.sigmas
        )

    @cached_property
    def noise(self) -> float:
        """The floating-point error in the norm of the weighted residuals."""
        sizes = abs(self.points.y) + abs(self.a) @ abs(self.local.gradient)
        if self.points.u_x is not None:
            sizes += abs(self._slope * self.adjusted_x)
        return _NOISE * _length(sizes / self.sigmas)

    @cached_property
    def scatter(self) -> float:
        return _length(self.system[-1]) / math.sqrt(len(self.adjusted_x) - len(self.a))


def _length(vector: Array) -> float:
    return math.sqrt(vector @ vector)


class _Factors:
    """The weighted Jacobian as U·diag(singular)·V·diag(lengths), with the residuals along U."""

    def __init__(self, trial: _Trial, at_least: Array | float = 0.0) -> None:
        count = len(trial.a)
        triangle = (
            np.linalg.qr(trial.system.T, mode="raw")[0].T[:count] * _UPPER[:count, : count + 1]
        )
        lengths = np.maximum(np.hypot.reduce(abs(triangle[:, :count]), axis=0), at_least)
        self.lengths = lengths + (lengths == 0)
        left, self.singular, self.right = np.linalg.svd(triangle[:, :count] / self.lengths)
        self.in_rank = self.singular > SINGULAR * self.singular[0]
        self.along = triangle[:, count] @ left * self.in_rank

    def has_converged(self, trial: _Trial) -> bool:
        """`trial` is the one that was factorised. Its long arrays are not kept here."""
        return _length(self.along) + trial.x_remaining <= TOLERANCE * trial.scatter + trial.noise

    @property
    def root(self) -> Array:
        return np.asarray(self.right.T / self.singular / self.lengths[:, None])

    def step(self, damping: float) -> Array:
        gains = self.singular / (self.singular**2 + damping + ~self.in_rank)
        return np.asarray((gains * self.along) @ self.right / self.lengths)

    def undetermined(self, shape: CurveFamily) -> list[str]:
        shares = np.linalg.norm(self.right[~self.in_rank], axis=0)
        return [name for name, share in zip(shape.names, shares, strict=True) if share > 0.01]


def solve(shape: CurveFamily, points: Points) -> Solution:
    """The least-squares solution. There have to be more points than coefficients."""
    with np.errstate(all="ignore"):
        # A polynomial starts at zero, where it has no slope by which u_x could count.
        at_first = replace(points, u_x=None) if shape.is_linear else points
        trial = _Trial(shape, at_first, shape.start, points.x)
        if not trial.is_defined:
            is_defined = np.isfinite(trial.system**2).all(axis=0)
            raise UndefinedCurveError(int(np.argmin(is_defined)))
        factors = first = _Factors(trial)
        if shape.is_linear:  # one step is the answer, or with uncertain x a good start
            trial = _Trial(shape, points, shape.start + first.step(0), points.x)
        if shape.is_linear and points.u_x is not None:
            trial, factors = _chord_method(shape, points, trial) or _levenberg_marquardt(
                shape, points, trial
            )
        elif not shape.is_linear:
            trial, factors = _levenberg_marquardt(shape, points, trial)
    if not factors.in_rank.all():
        raise RankDeficientError(factors.undetermined(shape), at_start=not first.in_rank.all())
    is_noise = _length(trial.system[-1]) <= 30 * trial.noise
    residuals = np.zeros_like(points.y) if is_noise else trial.residuals
    return Solution(trial.a, factors.root, trial.adjusted_x, residuals, trial.sigmas)


def _chord_method(
    shape: CurveFamily, points: Points, trial: _Trial
) -> tuple[_Trial, _Factors] | None:
    """From a good start the Jacobian hardly changes, so one factorisation serves every step.

    A second one checks the end. This gives up unless each step is at most half of the last.
    """
    if not math.isfinite(trial.system.sum()):
        raise ConvergenceError(0)
    root, enough, before = _Factors(trial).root, 0.9 * TOLERANCE * trial.scatter, math.inf
    for _ in range(MIN_STEPS):
        along = trial.local.gradient @ (trial.residuals / trial.sigmas**2) @ root
        if not (size := _length(along) + trial.x_remaining) < before / 2:
            return None
        if size <= enough:
            return (trial, factors) if (factors := _Factors(trial)).has_converged(trial) else None
        step, before = root @ along, size
        trial = _Trial(shape, points, trial.a + step, trial.adjusted_x_after(step))
    return None


def _levenberg_marquardt(
    shape: CurveFamily, points: Points, trial: _Trial
) -> tuple[_Trial, _Factors]:
    most = max(MIN_STEPS, min(MAX_STEPS, MAX_WORK // len(points.x)))
    damping = 0.0 if shape.is_linear else 1e-3
    factors = _Factors(trial)
    for _ in range(most):
        step = factors.step(damping)
        ahead = _Trial(
            shape, points, trial.a + step, trial.adjusted_x_after(step, 1 / (1 + damping))
        )
        # Near the minimum the sum no longer falls by as much as its own rounding.
        allowed = trial.squares + 2 * trial.noise * trial.squares**0.5
        if not (ahead.is_defined and ahead.squares <= allowed):
            damping = max(4 * damping, factors.singular[factors.in_rank].min(initial=1) ** 2)
            continue
        # A column that has once been long stays so, or its parameter would run away (Moré).
        trial, damping = ahead, damping / 5
        factors = _Factors(trial, factors.lengths)
        if factors.has_converged(trial):
            return trial, _Factors(trial)
    raise ConvergenceError(most)
