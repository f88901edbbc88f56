"""The calibration line p = p₀ + K·s, and what its residuals say."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum import student


@dataclass(frozen=True)
class LackOfFit:
    """An F test of the line against the repeats' pure error or, without repeats, a cubic."""

    against: str
    scatter: float  # the standard deviation that is left
    f: float
    probability: float  # of so large an F, were the characteristic straight


@dataclass(frozen=True, eq=False)
class Line:
    """A least-squares line (equations 6 to 11)."""

    gaps: Array
    pressures: Array

    @property
    def dof(self) -> int:
        return len(self.gaps) - 2

    @cached_property
    def offsets(self) -> Array:
        return self.gaps - float(self.gaps.mean())

    @cached_property
    def spread(self) -> float:
        """Σ(sᵢ − s̄)²."""
        return float(self.offsets @ self.offsets)

    @cached_property
    def slope(self) -> float:
        return float(self.offsets @ (self.pressures - self.pressures.mean()) / self.spread)

    @cached_property
    def intercept(self) -> float:
        return float(self.pressures.mean() - self.slope * self.gaps.mean())

    @cached_property
    def residuals(self) -> Array:
        residuals: Array = self.pressures - self.pressures.mean() - self.slope * self.offsets
        is_noise = abs(residuals).max() <= 1e-13 * abs(self.pressures).max()
        return np.zeros_like(residuals) if is_noise else residuals

    @cached_property
    def residual_sd(self) -> float:
        return math.sqrt(self.residuals @ self.residuals / self.dof)

    @property
    def u_slope(self) -> float:
        return self.residual_sd / math.sqrt(self.spread)

    @property
    def u_intercept(self) -> float:
        return self.u_slope * math.sqrt(np.mean(self.gaps**2))

    @property
    def nonlinearity_percent(self) -> float:
        return float(100 * abs(self.residuals).max() / np.ptp(self.pressures))

    def u_gap(self, gap: Value, repeats: int, plan: Array | None = None) -> Value:
        """u of a gap read back from the mean of `repeats` readings (equation 19, mended).

        With a `plan`, as if the same gauge had been calibrated at those gaps instead.
        """
        plan = self.gaps if plan is None else plan
        lever = (gap - plan.mean()) ** 2 / np.sum((plan - plan.mean()) ** 2)
        return self.residual_sd / abs(self.slope) * np.sqrt(1 / repeats + 1 / len(plan) + lever)

    def plans(self, points: int) -> dict[str, Array]:
        """The two ways to place calibration points that the paper describes."""
        low, high = self.gaps.min(), self.gaps.max()
        ends = np.repeat([low, high], [points // 2, points - points // 2])
        return {"Even": np.linspace(low, high, points), "G-optimal": ends}

    @cached_property
    def suspects(self) -> list[int]:
        """Points whose externally studentised residual fails a Bonferroni test at 5 %."""
        count = len(self.gaps)
        if count < 4 or not self.residual_sd:
            return []
        freedom = 1 - 1 / count - self.offsets**2 / self.spread
        own = self.residuals**2 / np.where(freedom > 1e-9, freedom, np.inf)
        variance_without = (self.residuals @ self.residuals - own) / (count - 3)
        limit = student.quantile(1 - 0.025 / count, count - 3)
        return [int(i) for i in np.flatnonzero(own > limit**2 * np.maximum(variance_without, 0))]

    @cached_property
    def levels(self) -> tuple[Array, Array]:
        """The distinct gaps in order, and the mean pressure at each."""
        gaps, level, counts = np.unique(self.gaps, return_inverse=True, return_counts=True)
        return gaps, np.bincount(level, self.pressures) / counts

    @cached_property
    def lack_of_fit(self) -> LackOfFit | None:
        from scipy.special import fdtrc

        gaps, means = self.levels
        if 2 < len(gaps) < len(self.gaps):
            against, fitted, terms = "pure error", np.interp(self.gaps, gaps, means), len(gaps)
        elif len(gaps) >= 6:
            cubic = np.polynomial.Polynomial.fit(self.gaps, self.pressures, 3)
            against, fitted, terms = "a cubic", cubic(self.gaps), 4
        else:
            return None
        if not self.residual_sd:
            return None
        left, dof = float(np.sum((self.pressures - fitted) ** 2)), len(self.gaps) - terms
        explained = max(0.0, float(self.residuals @ self.residuals) - left) / (terms - 2)
        f = explained / (left / dof) if left else math.inf
        return LackOfFit(against, math.sqrt(left / dof), f, float(fdtrc(terms - 2, dof, f)))
