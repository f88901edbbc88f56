"""The calibration line p = p₀ + K·s, with the paper's figures of merit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum.fitting.fit import Fit, polynomial
from labtools.gum.fitting.residuals import LackOfFit, Residuals, ScatterTrend

__all__ = ["LackOfFit", "Line", "ScatterTrend"]


@dataclass(frozen=True, eq=False)
class Line:
    """A least-squares line (equations 6 to 11)."""

    gaps: Array
    pressures: Array

    @cached_property
    def fit(self) -> Fit:
        return polynomial(1, self.gaps, self.pressures)

    @cached_property
    def tests(self) -> Residuals:
        return Residuals(self.fit)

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

    @property
    def slope(self) -> float:
        return float(self.fit.coefficients[1])

    @property
    def intercept(self) -> float:
        return float(self.fit.coefficients[0])

    @property
    def residuals(self) -> Array:
        return self.fit.residuals

    @property
    def residual_sd(self) -> float:
        return self.fit.scatter

    @property
    def u_slope(self) -> float:
        return float(self.fit.u_coefficients[1])

    @property
    def u_intercept(self) -> float:
        return float(self.fit.u_coefficients[0])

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
    def levels(self) -> tuple[Array, Array]:
        """The distinct gaps in order, and the mean pressure at each."""
        gaps, level, counts = np.unique(self.gaps, return_inverse=True, return_counts=True)
        return gaps, np.bincount(level, self.pressures) / counts

    @property
    def suspects(self) -> list[int]:
        return self.tests.suspects

    @property
    def rounding(self) -> float:
        return self.tests.rounding

    @property
    def lack_of_fit(self) -> LackOfFit | None:
        return self.tests.lack_of_fit

    @property
    def scatter_trend(self) -> ScatterTrend | None:
        return self.tests.scatter_trend
