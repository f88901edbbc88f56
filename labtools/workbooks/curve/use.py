"""A calibration used both ways: the response at an x, and the x that gave a reading."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from pydantic import model_validator

from labtools.base.errors import InputError
from labtools.base.messages import Message
from labtools.base.numbers import Value, format_number
from labtools.base.schema import Count, NonNegative, Number, Section
from labtools.gum import student
from labtools.gum.engine import propagate
from labtools.gum.fitting import inverse
from labtools.gum.inputs import Input
from labtools.gum.problem import Measurand, Problem, limits_in_order
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.workbooks.curve.calibration import Calibration

# Fieller's g, above which the interval of a value read back is lopsided by a third and more.
_POOR_SLOPE = 0.1
_MARGIN = 0.05  # of the range: an end point's own reading can come back just outside it


class Predict(Section):
    x: Number
    standard: NonNegative | None = None
    lower: Number | None = None
    upper: Number | None = None

    _in_order = model_validator(mode="after")(limits_in_order)


class Measure(Section):
    reading: Number
    repeats: Count = 1
    standard: NonNegative | None = None  # of the reading as given, whatever the repeats
    lower: Number | None = None
    upper: Number | None = None

    _in_order = model_validator(mode="after")(limits_in_order)


@dataclass(frozen=True)
class Use:
    """The coefficients are too closely correlated for a budget, so the curve is one row."""

    calibration: Calibration
    settings: Settings
    reference: Input | None  # shared, so that results are correlated through it

    data_set: ClassVar[str] = "curve"

    def predict(self, asked: Predict, key: str) -> Result:
        fit, observed = self.calibration.fit, self.calibration.observed
        x_axis, y_axis = observed.x_axis, observed.y_axis
        x0 = asked.x - (self.reference.value if self.reference else 0)
        curve = self._curve(x0, f"{key}.x")

        def model(q: Mapping[str, Value]) -> list[Value]:
            x = q.get("x", asked.x) - q.get("reference", 0)
            return [inverse.forwards(fit, x) - curve.value + q["curve"]]

        inputs = [curve, *filter(None, [self.reference])]
        if asked.standard:
            inputs.insert(0, Input("x", asked.x, asked.standard, unit=x_axis.unit, label="x"))
        name = f"{y_axis.title} at {x_axis.name} = {x_axis.at(asked.x)}"
        measurand = Measurand(name, y_axis.unit, asked.lower, asked.upper)
        result = propagate(Problem(model, inputs, [measurand], one_of_many=True), self.settings)[0]
        is_within = self._is_within(x0, was_seen=fit.low <= asked.x <= fit.high)
        warnings = [] if is_within else [extrapolation(f"{x_axis.name} = {x_axis.at(asked.x)}")]
        return replace(result, warnings=(*result.warnings, *warnings))

    def measure(self, asked: Measure, key: str, name: str = "") -> Result:
        fit, observed = self.calibration.fit, self.calibration.observed
        x_axis, y_axis = observed.x_axis, observed.y_axis
        x0 = self._root(asked.reading, f"{key}.reading")
        backwards = inverse.InverseCurve(fit, x0)

        def model(q: Mapping[str, Value]) -> list[Value]:
            return [backwards(q["reading"] - q["curve"]) + q.get("reference", 0)]

        curve = replace(self._curve(x0, f"{key}.reading"), value=asked.reading)
        inputs = [self._reading(asked, x0, key), curve, *filter(None, [self.reference])]
        reading = y_axis.at(asked.reading)
        name = name or f"{x_axis.title} at {y_axis.name} = {reading}"
        name += f" (mean of {asked.repeats})" if asked.repeats > 1 else ""
        measurand = Measurand(name, x_axis.unit, asked.lower, asked.upper)
        result = propagate(Problem(model, inputs, [measurand], one_of_many=True), self.settings)[0]

        warnings = list(result.warnings)
        if not self._is_within(x0, was_seen=observed.y.min() <= asked.reading <= observed.y.max()):
            warnings.append(extrapolation(f"The reading {reading}"))
        share = student.quantile(0.975, fit.dof_of_u) * fit.u_slope(x0) / abs(fit.slope(x0)[0])
        if share**2 > _POOR_SLOPE:
            warnings.append(
                f"The curve's slope at this reading is known only to ±{format_number(100 * share, 2)} %, "
                "so the true interval is lopsided and may be wider than U. Calibrate at more "
                "points, or over a wider range."
            )
        return replace(result, warnings=tuple(warnings))

    def _is_within(self, x: float, *, was_seen: bool) -> bool:
        """Of the calibrated range. `was_seen` says that what was asked lies among the points."""
        fit = self.calibration.fit
        margin = (fit.high - fit.low) * (_MARGIN if was_seen else 1e-9)
        return fit.low - margin <= x <= fit.high + margin

    def _from_the_scatter(self, name: str, label: str, value: float, u: float) -> Input:
        fit, unit = self.calibration.fit, self.calibration.observed.y_axis.unit
        if fit.points.given:
            return Input(name, value, u, unit=unit, label=label)
        return Input(name, value, u, dof=fit.dof, unit=unit, label=label, data_set=self.data_set)

    def _curve(self, x: float, key: str) -> Input:
        with np.errstate(all="ignore"):
            value, u = float(self.calibration.fit(x)), float(self.calibration.fit.u(x)[0])
        if not abs(value) + u < 1e150:
            problem = f"the curve has no usable value at {format_number(x, 10)}."
            raise InputError(f"{problem} Enter one within the calibrated range.", key)
        return self._from_the_scatter("curve", "Fitted curve", value, u)

    def _reading(self, asked: Measure, x: float, key: str) -> Input:
        if asked.standard is not None:
            unit = self.calibration.observed.y_axis.unit
            return Input("reading", asked.reading, asked.standard, unit=unit, label="Reading")
        if math.isnan(u := float(self.calibration.u_reading(x, asked.repeats)[0])):
            raise InputError(
                f"it gives x = {format_number(x)}, where the weight {self.calibration.weights} says "
                "nothing of the scatter. Give the reading's own standard uncertainty.",
                f"{key}.reading",
            )
        return self._from_the_scatter("reading", "Reading", asked.reading, u)

    def _root(self, reading: float, key: str) -> float:
        fit, observed = self.calibration.fit, self.calibration.observed
        y, x_axis = observed.y_axis.at(reading), observed.x_axis
        ends = fit(np.linspace(fit.low, fit.high, 21))
        if fit.low < fit.high and np.ptp(ends) <= 1e-12 * abs(observed.y).max():
            problem = f"the curve does not change with {x_axis.name}, so nothing can be read back."
            raise InputError(f"{problem} Check the columns.", key)
        roots = inverse.roots_within(fit, reading)
        if len(roots) > 1:
            first, second = (
                f"{format_number(root, 5)} {x_axis.unit}".strip() for root in roots[:2]
            )
            raise InputError(
                f"more than one {x_axis.name} gives {y}: both {first} and {second} do, since the "
                "curve turns. Leave out the rows on one side of the turn, or choose another curve.",
                key,
            )
        root = roots[0] if roots else inverse.nearest_root_outside(fit, reading)
        if root is None:
            raise InputError(
                f"the curve never reaches {y}. Over the calibrated range it runs from "
                f"{format_number(ends.min(), 6)} to {format_number(ends.max(), 6)}: check the reading.",
                key,
            )
        if not 1e-100 < abs(fit.slope(root)[0]) < math.inf:
            problem = f"the curve is flat or upright at {y}, so no uncertainty can be given there."
            raise InputError(f"{problem} Check the reading, or choose another curve.", key)
        return root


def extrapolation(what: str) -> Message:
    return Message(
        "extrapolation",
        f"{what} is outside the calibrated range. The result is an extrapolation, and its "
        "uncertainty does not cover that.",
    )
