"""A calibration used both ways: the response at an x, and the x that gave a reading."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import PlainSerializer, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Value, format_number
from labtools.base.phrases import joined, named_at, phrase
from labtools.base.schema import Count, NonNegative, Number, Section
from labtools.gum import student
from labtools.gum.engine import propagate
from labtools.gum.fitting import inverse
from labtools.gum.fitting.fit import Fit
from labtools.gum.inputs import Input
from labtools.gum.problem import Measurand, Model, Problem, limit_key, limits_in_order
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.workbooks.curve import dates
from labtools.workbooks.curve.calibration import FittedCurve
from labtools.workbooks.curve.observations import Axis

# Fieller's g, above which the interval of a value read back is asymmetric by a third and more.
_POOR_SLOPE = 0.1
_MARGIN = 0.05  # of the range: an end point's own reading can come back just outside it


def _number_or_date(given: Any, as_number: ValidatorFunctionWrapHandler) -> Any:
    """A date is kept as its ISO text, which a page and a file can both hold."""
    if moment := dates.plain_date(str(given)[:100]):
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if dates.looks_like_a_date(str(given)[:100]):
        problem = f"{quoted(given)} is not a date, or its day and month could be swapped."
        raise InputError(f"{problem} {dates.HOW_TO_WRITE}.")
    return as_number(given)


class Predict(Section):
    """An x at which the curve's value is wanted."""

    x: Annotated[Number, WrapValidator(_number_or_date), PlainSerializer(lambda x: x)] = key(
        "Predict at x", "The value of the standard; or a date, if x has dates.", unit="{x}"
    )
    standard: NonNegative | None = key("u of that x", "Without it, x is exact.", None, "{x}")
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _in_order = model_validator(mode="after")(limits_in_order)

    def on(self, axis: Axis, path: str = "predict") -> float:
        """x as a number of the axis, which for a date is days."""
        if not (moment := dates.plain_date(str(self.x))):
            return self.x
        if not axis.calendar:
            problem = f"this is a date, but the column of x, {quoted(axis.name)}, has no dates."
            raise InputError(f"{problem} Enter a number, or choose another column.", f"{path}.x")
        return axis.calendar.days(moment)


class Reading(Section):
    """A reading that is to be read back through the curve."""

    reading: Number = key("Reading {symbol}", "The mean of the new readings.", unit="{y}")
    repeats: Count = key("Repeats M", "The number of readings in that mean.", 1)
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _in_order = model_validator(mode="after")(limits_in_order)


class Measure(Reading):
    """A reading that may have an uncertainty of its own."""

    standard: NonNegative | None = key(
        "Its own u", "The u of the mean. Without it, u follows from the fit's scatter.", None, "{y}"
    )


class Inversion(NamedTuple):
    """How one reading is read back, apart from the reference."""

    model: Model
    inputs: list[Input]
    is_within: bool  # the calibrated range
    warnings: list[Message]


def _predicted(fit: Fit, x: float, y: float, q: Mapping[str, Value]) -> list[Value]:
    """The model of a prediction at x, where the estimate of the input "curve" is y."""
    return [inverse.forwards(fit, q.get("x", x) - q.get("reference", 0)) - y + q["curve"]]


def _read_back(curve: inverse.InverseCurve, q: Mapping[str, Value]) -> list[Value]:
    return [curve(q["reading"] - q["curve"]) + q.get("reference", 0)]


@dataclass(frozen=True)
class CurveUse:
    """The coefficients are too closely correlated for a budget, so the curve is one row."""

    calibration: FittedCurve
    settings: Settings
    reference: Input | None  # shared, so that results are correlated through it

    data_set: ClassVar[str] = "curve"

    def predict(self, asked: Predict, path: str) -> Result:
        """The curve's value at an x. `path` is that of the entry, for refusals."""
        fit, observed = self.calibration.fit, self.calibration.observed
        x_axis, y_axis = observed.x_axis, observed.y_axis
        x = asked.on(x_axis, path)
        x0 = x - (self.reference.value if self.reference else 0)
        inputs = [curve := self._curve(x0, f"{path}.x")]
        if asked.standard:
            inputs.insert(0, Input("x", x, asked.standard, unit=x_axis.unit, label="x"))
        at = joined([x_axis.name, x_axis.at(x)], " = ")
        measurand = Measurand(named_at(y_axis.title, at), y_axis.unit, asked.lower, asked.upper)
        is_within = self._is_within(x0, was_seen=fit.low <= x <= fit.high)
        model = partial(_predicted, fit, x, curve.value)
        return self._result(model, inputs, measurand, [] if is_within else [_extrapolation(at)])

    def measure(self, asked: Reading, path: str, name: str) -> Result:
        """The x that gives a reading. `path` is that of the entry, for refusals."""
        observed = self.calibration.observed
        model, inputs, is_within, warnings = self._inverse(asked, f"{path}.reading")
        if not is_within:
            warnings.insert(0, _extrapolation(f"The reading {observed.y_axis.at(asked.reading)}"))
        if asked.repeats > 1:
            name = phrase("{name} (mean of {count})", name=name, count=asked.repeats)
        details = {}
        if calendar := observed.x_axis.calendar:
            estimates = {each.name: each.value for each in filter(None, [*inputs, self.reference])}
            days, step = float(model(estimates)[0]), float(np.ptp(observed.x)) / 100
            details["date"] = date = calendar.text(days, step)
            name = phrase("{name} is {date}", name=name, date=date) if date else name
            name = phrase("{name}; the time since {start}", name=name, start=calendar.text(0))
        measurand = Measurand(name, observed.x_axis.unit, asked.lower, asked.upper)
        return replace(self._result(model, inputs, measurand, warnings), details=details)

    def _inverse(self, asked: Reading, path: str) -> Inversion:
        fit, y = self.calibration.fit, self.calibration.observed.y
        x0 = self._root(asked.reading, path)
        curve = replace(self._curve(x0, path), value=asked.reading)
        return Inversion(
            partial(_read_back, inverse.InverseCurve(fit, x0)),
            [self._reading(asked, x0, path), curve],
            self._is_within(x0, was_seen=y.min() <= asked.reading <= y.max()),
            _uncertain_slope(fit, x0),
        )

    def _result(
        self, model: Model, inputs: list[Input], measurand: Measurand, warnings: list[Message]
    ) -> Result:
        inputs = [*inputs, *filter(None, [self.reference])]
        result = propagate(Problem(model, inputs, [measurand], one_of_many=True), self.settings)[0]
        return replace(result, warnings=(*result.warnings, *warnings))

    def _is_within(self, x: float, *, was_seen: bool) -> bool:
        """Whether x is in the calibrated range. `was_seen`: the entry lies among the points."""
        fit = self.calibration.fit
        margin = (fit.high - fit.low) * (_MARGIN if was_seen else 1e-9)
        return fit.low - margin <= x <= fit.high + margin

    def _fitted(self, name: str, label: str, value: float, u: float) -> Input:
        """An input in the unit of y, whose u comes from the fit."""
        fit, unit = self.calibration.fit, self.calibration.observed.y_axis.unit
        if fit.points.given:
            return Input(name, value, u, unit=unit, label=label)
        return Input(name, value, u, dof=fit.dof, unit=unit, label=label, data_set=self.data_set)

    def _curve(self, x: float, path: str) -> Input:
        with np.errstate(all="ignore"):
            value, u = float(self.calibration.fit(x)), float(self.calibration.fit.u(x)[0])
        if not abs(value) + u < 1e150:
            problem = f"the curve has no usable value at {format_number(x, 10)}."
            raise InputError(f"{problem} Enter one within the calibrated range.", path)
        return self._fitted("curve", "Fitted curve", value, u)

    def _reading(self, asked: Reading, x: float, path: str) -> Input:
        if isinstance(asked, Measure) and asked.standard is not None:
            unit = self.calibration.observed.y_axis.unit
            return Input("reading", asked.reading, asked.standard, unit=unit, label="Reading")
        if math.isnan(u := float(self.calibration.u_reading(x, asked.repeats)[0])):
            raise InputError(
                f"it gives x = {format_number(x)}, where the weight {self.calibration.weights} "
                "says nothing of the scatter. Give the reading's own standard uncertainty.",
                path,
            )
        return self._fitted("reading", "Reading", asked.reading, u)

    def _root(self, reading: float, path: str) -> float:
        fit, observed = self.calibration.fit, self.calibration.observed
        y, x_axis = observed.y_axis.at(reading), observed.x_axis
        ends = fit(np.linspace(fit.low, fit.high, 21))
        if fit.low < fit.high and np.ptp(ends) <= 1e-12 * abs(observed.y).max():
            problem = f"the curve does not change with {x_axis.name}, so nothing can be read back."
            raise InputError(f"{problem} Check the columns.", path)
        roots = inverse.roots_within(fit, reading)
        if len(roots) > 1:
            first, second = (x_axis.at(float(f"{x:.5g}")) for x in roots[:2])
            raise InputError(
                f"more than one {x_axis.name} gives {y}: both {first} and {second} do, since the "
                "curve turns. Leave out the rows on one side of the turn, or choose another curve.",
                path,
            )
        root = roots[0] if roots else inverse.nearest_root_outside(fit, reading)
        if root is None:
            low, high = format_number(ends.min(), 6), format_number(ends.max(), 6)
            span = f"Over the calibrated range it runs from {low} to {high}: check the reading."
            raise InputError(f"the curve never reaches {y}. {span}", path)
        if not 1e-100 < abs(fit.slope(root)[0]) < math.inf:
            problem = f"the curve is flat or vertical at {y}, so no uncertainty can be given there."
            raise InputError(f"{problem} Check the reading, or choose another curve.", path)
        return root


def _uncertain_slope(fit: Fit, x: float) -> list[Message]:
    share = student.quantile(0.975, fit.dof_of_u) * fit.u_slope(x) / abs(fit.slope(x)[0])
    text = (
        f"The curve's slope at this reading is known only to ±{format_number(100 * share, 2)} %, "
        "so the true interval is asymmetric and may be wider than U. Calibrate at more points, or "
        "over a wider range."
    )
    return [Message("uncertain-slope", text)] if share**2 > _POOR_SLOPE else []


def _extrapolation(what: str) -> Message:
    return Message(
        "extrapolation",
        f"{what} is outside the calibrated range. The result is an extrapolation, and its "
        "uncertainty does not cover that.",
    )
