"""Uncertainties all along a curve, by the law of propagation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Array
from labtools.gum import student
from labtools.gum.inputs import Input
from labtools.gum.settings import Settings
from labtools.workbooks.curve.calibration import FittedCurve


class Uncertainties(NamedTuple):
    u: Array
    U: Array
    dof: Array


@dataclass(frozen=True)
class UncertaintyBand:
    """k is the study's if that is fixed, and else Student's t. Every x is on the fit's scale."""

    calibration: FittedCurve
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
        """The coverage factor; by default for the fit's degrees of freedom."""
        if self.settings.rule == "fixed":
            return self.settings.coverage.k
        dof = self.calibration.fit.dof_of_u if dof is None else dof
        probability = self.settings.coverage.probability
        return student.coverage_factor(probability, student.truncated_dof(dof))

    def predicted(self, x: Array) -> Uncertainties:
        fit = self.calibration.fit
        return self._with_reference(fit.u(x), abs(fit.slope(x)))

    @np.errstate(all="ignore")
    def read_back(self, x: Array, repeats: int = 1) -> Uncertainties:
        fit = self.calibration.fit
        u = np.hypot(fit.u(x), self.calibration.u_reading(x, repeats)) / abs(fit.slope(x))
        return self._with_reference(u, np.ones_like(x))

    @np.errstate(all="ignore")
    def _with_reference(self, own: Array, sensitivity: Array) -> Uncertainties:
        if not (self.reference and self.reference.whole_u):
            return Uncertainties(
                own, self.k() * own, np.full_like(own, self.calibration.fit.dof_of_u)
            )
        u = np.hypot(own, sensitivity * self.reference.whole_u)
        components = (self.reference, *self.reference.components)
        shares = (own / u) ** 4 / self.calibration.fit.dof_of_u
        dof = 1 / (shares + sum((sensitivity * each.u / u) ** 4 / each.dof for each in components))
        return Uncertainties(u, u * np.array([self.k(v) if v > 0 else math.nan for v in dof]), dof)
