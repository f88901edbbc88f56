"""Uncertainties all along a curve, by the law of propagation, and its table of corrections."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array
from labtools.gum import student
from labtools.gum.fitting import inverse
from labtools.gum.inputs import Input
from labtools.gum.settings import Settings
from labtools.workbooks.curve.calibration import Calibration

MAX_STEPS = 200


class Spread(NamedTuple):
    u: Array
    U: Array
    dof: Array


@dataclass(frozen=True)
class Along:
    """k is the study's if that is fixed, and else Student's t. Every x is on the fit's scale."""

    calibration: Calibration
    settings: Settings
    reference: Input | None = None

    @property
    def x(self) -> Array:
        return np.linspace(self.calibration.fit.low, self.calibration.fit.high, 61)

    @property
    def offset(self) -> float:
        """What the reference adds to an x."""
        return self.reference.value if self.reference else 0.0

    def k(self, dof: float | None = None) -> float:
        """By default that of the fit alone."""
        if self.settings.rule == "fixed":
            return self.settings.coverage.k
        dof = self.calibration.fit.dof_of_u if dof is None else dof
        return student.coverage_factor(
            self.settings.coverage.probability, student.truncated_dof(dof)
        )

    def predicted(self, x: Array) -> Spread:
        fit = self.calibration.fit
        return self._with_reference(fit.u(x), abs(fit.slope(x)))

    @np.errstate(all="ignore")
    def read_back(self, x: Array, repeats: int = 1) -> Spread:
        fit = self.calibration.fit
        u = np.hypot(fit.u(x), self.calibration.u_reading(x, repeats)) / abs(fit.slope(x))
        return self._with_reference(u, np.ones_like(x))

    @np.errstate(all="ignore")
    def _with_reference(self, own: Array, sensitivity: Array) -> Spread:
        if not (self.reference and self.reference.whole_u):
            return Spread(own, self.k() * own, np.full_like(own, self.calibration.fit.dof_of_u))
        u = np.hypot(own, sensitivity * self.reference.whole_u)
        parts = (self.reference, *self.reference.components)
        shares = (own / u) ** 4 / self.calibration.fit.dof_of_u
        dof = 1 / (shares + sum((sensitivity * part.u / u) ** 4 / part.dof for part in parts))
        return Spread(u, u * np.array([self.k(v) if v > 0 else math.nan for v in dof]), dof)

    def steps_of_x(self, step: float | None) -> Array:
        fit = self.calibration.fit
        return even_steps(fit.low + self.offset, fit.high + self.offset, step) - self.offset

    def steps_of_reading(self, step: float | None) -> tuple[Array, Array]:
        """The readings and their x, which is NaN where the curve gives more than one."""
        fit = self.calibration.fit
        with np.errstate(all="ignore"):
            curve = fit(self.x)
        readings = even_steps(float(np.nanmin(curve)), float(np.nanmax(curve)), step)
        roots = (inverse.roots_within(fit, reading) for reading in readings)
        return readings, np.array([found[0] if len(found) == 1 else math.nan for found in roots])


def even_steps(low: float, high: float, step: float | None) -> Array:
    """The multiples of a step within a range. Without one, or with too fine a one, about ten."""
    if not 1e-12 * abs(high) < high - low < math.inf:
        return np.array([low])
    if not step or (high - low) / step > MAX_STEPS:
        least = (high - low) / (MAX_STEPS if step else 16)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(size * decade for size in (1, 2, 5, 10) if size * decade >= least)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return np.array([float(f"{count * step:.14g}") for count in range(first, last + 1)])
