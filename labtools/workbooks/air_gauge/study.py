"""The air-gauge study: a calibration table, and the readings to be turned into gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.numbers import Array, Value
from labtools.base.schema import Count, Number, Section
from labtools.gum.engine import propagate
from labtools.gum.fitting.shapes import Polynomial
from labtools.gum.fitting.solver import FitError
from labtools.gum.inputs import Input, Quantity
from labtools.gum.problem import Measurand, Problem, limits_in_order
from labtools.gum.result import Result
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.several import each_result
from labtools.tables.columns import Role, find_columns
from labtools.tables.headings import split_unit
from labtools.tables.table import Table
from labtools.workbooks.air_gauge import checks
from labtools.workbooks.air_gauge.line import Line
from labtools.workbooks.curve import use
from labtools.workbooks.curve.calibration import Calibration, calibrate
from labtools.workbooks.curve.checks import suspect_points
from labtools.workbooks.curve.observed import Axis
from labtools.workbooks.curve.study import Degree, fit_details

Size = Annotated[Number, Field(ge=0.001, le=100_000)]


class Measure(Section):
    reading: Number
    repeats: Count = 1
    lower: Number | None = None
    upper: Number | None = None

    _in_order = model_validator(mode="after")(limits_in_order)


class AirGaugeView(ViewSettings):
    plan_points: Annotated[Count, Field(ge=3, le=1000)] = 10
    measuring_mm: Size = 1.208
    inlet_mm: Size = 0.83
    supply_kpa: Size = 150
    nonlinearity_percent: Annotated[Number, Field(ge=0.05, le=10)] = 1.5
    simulation: Count = 1  # the seed of the lesson's hundred calibrations


def _fitted(line: Line, name: str, label: str, value: float, u: float, unit: str) -> Input:
    return Input(name, value, u, dof=line.dof, unit=unit, label=label, data_set="line")


class AirGaugeStudy(Study):
    method: Literal["air-gauge"] = "air-gauge"
    degree: Degree | None = None  # a straight line, unless it is given
    measure: Annotated[tuple[Measure, ...], Field(max_length=limits.RESULTS)] = ()
    reference: Quantity | None = None
    view: AirGaugeView = Field(default_factory=AirGaugeView)

    roles: ClassVar[tuple[Role, ...]] = (
        Role(
            "gap",
            ("s", "slot", "distance", "displacement", "szczelina", "spalt", "зазор", "x"),
            unit="m",
            converted=False,
        ),
        Role(
            "pressure",
            ("p", "pk", "back pressure", "reading", "ciśnienie", "druck", "давление", "y"),
            unit="Pa",
            converted=False,
        ),
    )

    def find_columns(self, table: Table) -> dict[str, int]:
        return find_columns(table, self.roles, self.columns, in_order=True)

    def evaluate(self) -> "AirGaugeEvaluation":
        table = self.table()
        columns = self.find_columns(table)
        line = Line(*(table.numbers(columns[role.name]) for role in self.roles))
        _check(line, table.source)
        gap, pressure = (
            Axis(name or role.name, unit)
            for role in self.roles
            for name, unit in [split_unit(table.header[columns[role.name]], role.unit)]
        )
        figures = ("slope", "u_slope", "intercept", "u_intercept", "residual_sd")
        details = {name: getattr(line, name) for name in (*figures, "nonlinearity_percent")}
        calibration = checks.as_calibration(line, table, gap, pressure)
        if self.degree and self.degree > 1:
            shape = Polynomial(self.degree, line.gaps)
            calibration = calibrate(calibration.observed, shape, "equal")
            details["curve"] = fit_details(calibration)
        notes = [*self.table_notes(table, columns), *suspect_points(calibration)]
        notes += self.reference.warnings("the reference") if self.reference else []
        assumptions = checks.assumptions(line, calibration)
        if not self.measure:  # or else each result has them
            notes += assumptions
        as_gap, as_pressure = table.unit(columns["gap"], "Pa"), table.unit(columns["pressure"], "m")
        if as_gap.endswith(("Pa", "bar", "psi")) and as_pressure in ("µm", "mm"):
            notes.append(
                f"{gap.name} is taken as the gap. If it is the pressure, choose the columns."
            )
        if not calibration.fit.scatter:
            on = "the curve" if line.residual_sd else "a line"
            notes.append(f"The points lie exactly on {on}, so their scatter gives no uncertainty.")
        results = self._results(line, calibration)
        return AirGaugeEvaluation(
            study=self,
            results=[replace(r, warnings=(*r.warnings, *assumptions)) for r in results],
            notes=notes,
            details=details | {"suspects": [table.position(i) + 1 for i in line.suspects]},
            line=line,
            calibration=calibration,
            gap=gap,
            pressure=pressure,
            left_out=[self.left_out().drawable(columns[role.name]) for role in self.roles],
        )

    def _results(self, line: Line, calibration: Calibration) -> list[Result]:
        gap, pressure = calibration.observed.x_axis, calibration.observed.y_axis
        reference = None
        if self.reference:
            reference = self.reference.as_input("reference", gap.unit, "Reference")
        names = [_name(gap, pressure, each) for each in self.measure]
        if calibration.degree != 1:
            curve = use.Use(calibration, self, reference)

            def on_curve(i: int, _: object) -> Result:
                return curve.measure(use.Measure(**dict(self.measure[i])), f"measure.{i}", names[i])

            return each_result(self, "Readings", names, on_curve, None)[0]
        # A line's height and slope are uncorrelated, so its budget can show them as the paper does.
        mean, u_mean = float(line.pressures.mean()), line.residual_sd / len(line.gaps) ** 0.5
        shared = [
            _fitted(line, "mean", "Height of the line p̄", mean, u_mean, pressure.unit),
            _fitted(line, "slope", "Slope K", line.slope, line.u_slope, slope_unit(gap, pressure)),
            *filter(None, [reference]),
        ]

        def on_line(i: int, _: object) -> Result:
            return self._read_back(line, shared, gap, pressure, self.measure[i])

        return each_result(self, "Readings", names, on_line, None)[0]

    def _read_back(
        self, line: Line, shared: list[Input], gap: Axis, pressure: Axis, measure: Measure
    ) -> Result:
        mean_gap, sigma = float(line.gaps.mean()), line.residual_sd

        def model(x: Mapping[str, Value]) -> list[Value]:
            return [mean_gap + (x["reading"] - x["mean"]) / x["slope"] + x.get("reference", 0)]

        unit, u = pressure.unit, sigma / measure.repeats**0.5
        inputs = [_fitted(line, "reading", "Reading p", measure.reading, u, unit), *shared]
        name = _name(gap, pressure, measure)
        name += f" (mean of {measure.repeats})" if measure.repeats > 1 else ""
        measurand = Measurand(name, gap.unit, measure.lower, measure.upper)
        result = propagate(Problem(model, inputs, [measurand], one_of_many=True), self)[0]

        warnings = list(result.warnings)
        on_line = line.intercept + line.slope * line.gaps
        calibrated = np.concatenate([on_line, line.pressures])
        if not calibrated.min() <= measure.reading <= calibrated.max():
            warnings.append(use.extrapolation(f"The reading {pressure.at(measure.reading)}"))
        return replace(result, warnings=tuple(warnings))


def _name(gap: Axis, pressure: Axis, measure: Measure) -> str:
    return f"{gap.title} at {pressure.at(measure.reading)}"


def slope_unit(gap: Axis, pressure: Axis) -> str:
    if not gap.unit:
        return ""
    return f"{pressure.unit or 1}/" + (f"({gap.unit})" if "/" in gap.unit else gap.unit)


def _check(line: Line, source: str) -> None:
    if len(line.gaps) < 3:
        raise InputError(
            f"{source} has too few points ({len(line.gaps)}). A line and its scatter need at "
            "least 3: add more."
        )
    if not np.ptp(line.gaps) > 1e-100:
        raise InputError(f"{source}: every point has the same gap. Calibrate at different gaps.")
    try:
        rise = abs(line.slope) * float(np.ptp(line.gaps))
    except FitError:
        rise = 0
    if not rise > 1e-12 * abs(line.pressures).max():
        raise InputError(
            f"{source}: the pressure does not change with the gap (the slope is zero), so no gap "
            "can be read back. Check the columns."
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class AirGaugeEvaluation(Evaluation):
    study: AirGaugeStudy
    line: Line
    calibration: Calibration  # of the study's degree
    gap: Axis
    pressure: Axis
    left_out: Sequence[Array]  # the gaps and pressures of the rows that are left out


STUDY = AirGaugeStudy
