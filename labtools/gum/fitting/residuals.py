"""Tests on a fit's residuals: for outliers, for lack of fit, and for wrong weights."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legval

from labtools.base.numbers import Array
from labtools.gum import special, student
from labtools.gum.fitting.fit import Fit
from labtools.gum.fitting.shapes import Polynomial

LEVEL = 0.01  # of each test, so that about one correct fit in fifty gets a warning
PURE_ERROR = "pure error"
_TIE = 1 + 1e-6  # rounded figures often meet a bound exactly, and noise must not decide then
_CURVES = {2: "a parabola", 3: "a cubic"}


@dataclass(frozen=True)
class LackOfFit:
    """An F test against the repeats' pure error or, without repeats, a curve with more terms."""

    against: str
    scatter: float  # the standard deviation that is left
    f: float
    probability: float  # of so large an F, were the curve the right one


@dataclass(frozen=True)
class ScatterTrend:
    """Breusch and Pagan's test in Koenker's form, which one outlier does not set off."""

    grows: bool  # with x
    probability: float  # of so steep a trend, were the weights right


class Residuals:
    def __init__(self, fit: Fit) -> None:
        self.fit = fit

    @cached_property
    def suspects(self) -> list[int]:
        """Points whose externally studentised residual fails a Bonferroni test at 5 %."""
        fit = self.fit
        if fit.dof < 2 or not fit.squares:
            return []
        freedom = 1 - fit.leverage
        own = fit.weighted**2 / np.where(freedom > 1e-9, freedom, np.inf)
        variance_without = np.maximum((fit.squares - own) / (fit.dof - 1), 0)
        probability = 1 - 0.025 / len(own)
        is_far = own > student.quantile(probability, fit.dof - 1) ** 2 * variance_without
        if fit.points.given:  # a point within its own uncertainty is no suspect
            is_far &= own > student.quantile(probability, math.inf) ** 2
        return [int(i) for i in np.flatnonzero(is_far)]

    @cached_property
    def chi_squared_limit(self) -> float:
        """The 95 % quantile of χ²."""
        return 2 * float(special.gamma_quantile(0.95, self.fit.dof / 2))

    @cached_property
    def _step(self) -> float:
        """The display's step, as far as y shows it. Round nominal values look like a large step."""
        return _common_step(self.fit.points.y)

    @cached_property
    def _noise(self) -> float:
        """The size of floating-point errors in a residual."""
        return 100 * math.ulp(float(abs(self.fit.points.y).max()))

    @cached_property
    def rounding(self) -> float:
        """The variance that the last digit of y leaves in a weighted residual."""
        return self._variance_of(self._step)

    def _variance_of(self, step: float) -> float:
        return step**2 / 12 * float(np.mean(self.fit.sigmas**-2))

    def _rounding_within(self, span: float) -> float:
        """The rounding variance, where a curve with more terms leaves residuals of this span.

        Rounding to a step leaves residuals that span nearly that step, so a larger step is no
        display's. Only where none are left may rounding have put the points on that curve.
        """
        return self._variance_of(min(self._step, 1.25 * span) if span > self._noise else self._step)

    @cached_property
    def _levels(self) -> tuple[Array, Array, Array, Array]:
        """The distinct x, the mean residual and mean weight at each, and the pure errors."""
        fit, weights = self.fit, self.fit.sigmas**-2
        x, level, counts = np.unique(fit.points.x, return_inverse=True, return_counts=True)
        totals = np.bincount(level, weights)
        means = np.bincount(level, weights * fit.residuals) / totals
        return x, means, totals / counts, (fit.residuals - means[level]) / fit.sigmas

    @cached_property
    def lack_of_fit(self) -> LackOfFit | None:
        fit, (x, means, weights, pure) = self.fit, self._levels
        spare, repeats = len(x) - len(fit.shape.names), len(pure) - len(x)
        if spare < 1 or not fit.squares:
            return None
        # Repeats that agree to the last digit show the display's step, and not the scatter.
        if repeats and pure @ pure > _TIE * repeats * self.rounding:
            against, extra, dof = PURE_ERROR, spare, repeats
            whole, left, rounding = fit.squares, float(pure @ pure), 0.0
        elif spare >= 2:
            extra = 2 if spare >= 4 else 1
            against, dof = self._extended_curve(extra), spare - extra
            before, after = (self._refitted(terms, x, means, weights**0.5) for terms in (0, extra))
            whole, left = float(before @ before), float(after @ after)
            span = np.ptp(after / weights**0.5) + np.ptp(pure * fit.sigmas)
            rounding = self._rounding_within(float(span))
        else:
            return None
        # A display's steps make a pattern of their own, which is no lack of fit.
        f = max(0.0, whole - left) / extra / max(left / dof, rounding)
        return LackOfFit(against, math.sqrt(left / dof), f, special.f_sf(f, extra, dof))

    @property
    def is_misfit(self) -> bool:
        if self.fit.points.given:
            return self.fit.squares > self.chi_squared_limit
        return bool(self.lack_of_fit and self.lack_of_fit.probability < LEVEL)

    @cached_property
    def scatter_trend(self) -> ScatterTrend | None:
        fit, residuals = self.fit, self.fit.weighted
        if self.lack_of_fit and self.lack_of_fit.probability < LEVEL:  # a misfit is no scatter
            extra = min(2, len(self._levels[0]) - len(fit.shape.names))
            residuals = self._refitted(extra, fit.points.x, fit.residuals, 1 / fit.sigmas)
        span = float(np.ptp(residuals * fit.sigmas))
        are_steps = span > _TIE * self._step / 2 and residuals.var() <= _TIE * 2 * self.rounding
        if are_steps or span <= self._noise or fit.low == fit.high:
            return None
        squares = (residuals / fit.scatter) ** 2
        squares -= squares.mean()
        if not (size := float(squares @ squares)) > 1e-20:
            return None
        offsets = fit.points.x - fit.points.x.mean()
        r = float(offsets @ squares / np.linalg.norm(offsets)) / math.sqrt(size)
        return ScatterTrend(r > 0, math.erfc(abs(r) * math.sqrt(len(squares) / 2)))

    def _extended_curve(self, extra: int) -> str:
        shape = self.fit.shape
        if isinstance(shape, Polynomial) and not shape.through_zero:
            return _CURVES.get(shape.degree + extra, f"degree {shape.degree + extra}")
        return "one more term" if extra == 1 else "two more terms"

    def _refitted(self, extra: int, x: Array, residuals: Array, factors: Array) -> Array:
        """The weighted residuals, once the curve has the lowest `extra` powers that it lacks."""
        basis = np.linalg.qr((self.fit.local(x).gradient * factors).T)[0]
        wanted, t = len(self.fit.shape.names) + extra, 2 * (x - x.min()) / np.ptp(x) - 1
        for degree in range(wanted):  # one at a time, since there may be half a million points
            if basis.shape[1] >= wanted:
                break
            power = factors * legval(t, [0] * degree + [1])
            new = _orthogonal_to(basis, _orthogonal_to(basis, power))  # twice, for rounding
            size = np.linalg.norm(new)
            if size > 1e-9 * np.linalg.norm(power):
                basis = np.column_stack([basis, new / size])
        return _orthogonal_to(basis, residuals * factors)


def _orthogonal_to(basis: Array, vector: Array) -> Array:
    return np.asarray(vector - basis @ (vector @ basis))


def _common_step(values: Array) -> float:
    """The largest power of ten of which all differences between the values are multiples."""
    differences, noise = values - values[0], 4 * math.ulp(float(abs(values).max()))

    def are_multiples(some: Array, step: float) -> bool:
        return bool(np.all(abs(some - step * np.rint(some / step)) <= noise))

    place = math.floor(math.log10(abs(differences).max() + noise))
    while (step := 10.0**place) > max(100 * noise, 1e-150):
        if are_multiples(differences[:100], step) and are_multiples(differences, step):
            return step
        place -= 1
    return max(noise, 1e-150)
