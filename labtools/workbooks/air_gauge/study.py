"""The air-gauge study: a calibration table, and the readings to be turned into gaps."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from labtools import air_gauge
from labtools.air_gauge import CalibrationLine
from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value
from labtools.base.phrases import named_at, phrase
from labtools.base.presentation import with_unit
from labtools.base.schema import Count, Number
from labtools.gum.fitting.shapes import Polynomial
from labtools.gum.fitting.solver import FitError
from labtools.gum.inputs import Input, Quantity
from labtools.gum.result import Result
from labtools.study.core import Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.study.several import each_result
from labtools.tables.columns import Role
from labtools.tables.headings import split_unit
from labtools.tables.table import Table
from labtools.workbooks.curve import checks
from labtools.workbooks.curve.calibration import FittedCurve, calibrate
from labtools.workbooks.curve.columns import MAX_REPLICATES
from labtools.workbooks.curve.observations import Axis, Observations, left_out, observe
from labtools.workbooks.curve.study import (
    DEGREE_KEY,
    Degree,
    FitEvaluation,
    fit_details,
    reference_input,
)
from labtools.workbooks.curve.use import CurveUse, Inversion, Reading

Size = Annotated[Number, Field(ge=0.001, le=100_000)]
_DETAILS = ("slope", "u_slope", "intercept", "u_intercept", "residual_sd", "nonlinearity_percent")

_TITLES = {"gap": phrase("Gap"), "pressure": phrase("Pressure")}  # of the usual headings


class AirGaugeView(ViewSettings):
    plan_points: Annotated[Count, Field(ge=3, le=1000)] = key(
        "Calibration points N", "The number of points in the two plans that are compared.", 10
    )
    measuring_mm: Size = key("Measuring nozzle", "Its diameter, in the designer.", 1.208, "mm")
    inlet_mm: Size = key("Inlet nozzle", "Its diameter, in the designer.", 0.83, "mm")
    supply_kpa: Size = key("Supply pressure", "The designer's supply pressure.", 150, "kPa")
    nonlinearity_percent: Annotated[Number, Field(ge=0.05, le=10)] = key(
        "Nonlinearity allowed", "It limits the designer's linear range.", 1.5, "%"
    )
    simulation: Count = key("Simulation", "The seed of the lesson's hundred calibrations.", 1)
    passes: Annotated[Count, Field(ge=1, le=10)] = key(
        "Passes, up and down", "How often the lesson's plan goes through its points.", 2
    )
    broken: Literal["mean", "variance", "normal", "independent", "standards"] | None = key(
        "Assumption to break", "The one that the lesson's hundred calibrations do not meet.", None
    )
    violation: Annotated[Number, Field(ge=0, le=10)] = key(
        "By how much", "The size of that violation, in units of σ.", 3, "σ"
    )


class AirGaugeStudy(Study):
    """A table of gaps and pressures, and the readings that are read back through its line."""

    method: Literal["air-gauge"] = "air-gauge"
    degree: Degree | None = DEGREE_KEY
    measure: Annotated[tuple[Reading, ...], Field(max_length=limits.RESULTS)] = key(
        "Reading", "Each entry gives the gap that belongs to one reading.", (), "{x}"
    )
    reference: Quantity | None = key(
        "Reference gaps", "An error that all calibration gaps share, if any.", None, "{x}"
    )
    view: AirGaugeView = Field(default_factory=AirGaugeView)

    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table of gaps and pressures, and a reading with its limits",
        cleared=("measure", "measure.*.lower", "measure.*.upper", "degree", "reference.value"),
    )
    roles: ClassVar[tuple[Role, ...]] = (
        Role(
            "gap",
            ("s", "slot", "distance", "displacement", "szczelina", "spalt", "зазор", "x"),
            unit="m",
            converted=False,
            most=MAX_REPLICATES,
            several="the gap of each",
            pairs_with="pressure",
        ),
        Role(
            "pressure",
            ("p", "pk", "back pressure", "reading", "ciśnienie", "druck", "давление", "y"),
            unit="Pa",
            converted=False,
            most=MAX_REPLICATES,
        ),
    )

    def _observed(self, table: Table, columns: Mapping[str, int]) -> Observations:
        """The points, of which each repeat is one. A heading may have its unit in a bare word."""
        as_curve, header = {}, list(table.header)
        for role, axis in zip(self.roles, "xy", strict=True):
            for key_, column in columns.items():
                if key_.startswith(role.name):
                    as_curve[key_.replace(role.name, axis)] = column
                    name, unit = split_unit(header[column], role.unit)
                    header[column] = with_unit(name or role.name, unit) if header[column] else ""
        found = observe(replace(table, header=tuple(header)), as_curve, limits.ROWS)
        x, y = (
            axis if header[columns[role.name]] else replace(axis, name=role.name)
            for role, axis in zip(self.roles, (found.x_axis, found.y_axis), strict=True)
        )
        x, y = (replace(axis, own_title=_TITLES.get(axis.name, "")) for axis in (x, y))
        return replace(found, x_axis=x, y_axis=y)

    def evaluate(self) -> "AirGaugeEvaluation":
        table = self.table()
        columns = self.find_columns(table)
        observed = self._observed(table, columns)
        gaps, pressures, gap, pressure = observed.x, observed.y, observed.x_axis, observed.y_axis
        line = _checked_line(gaps, pressures, table.source)
        details = {name: getattr(line, name) for name in _DETAILS}
        calibration = straight = FittedCurve(observed, "equal", line.fit)
        if self.degree and self.degree > 1:
            calibration = calibrate(observed, Polynomial(self.degree, gaps), "equal")
            details["curve"] = fit_details(calibration)

        about_the_fit = _fit_warnings(calibration)
        notes = [
            *self.table_notes(table, columns),
            *checks.suspect_points(calibration),
            *(self.reference.warnings("the reference") if self.reference else []),
            *([] if self.measure else about_the_fit),  # or else each result has them
            *checks.no_scatter(calibration, "the curve" if line.residual_sd else "a line"),
        ]
        reference = reference_input(self.reference, gap)
        use = (_LineUse if calibration is straight else CurveUse)(calibration, self, reference)
        names = [named_at(gap.title, pressure.at(each.reading)) for each in self.measure]

        def read_back(i: int, _: object) -> Result:
            result = use.measure(self.measure[i], f"measure.{i}", names[i])
            return replace(result, warnings=(*result.warnings, *about_the_fit))

        return AirGaugeEvaluation(
            study=self,
            results=each_result(self, "Readings", names, read_back, None)[0],
            notes=notes,
            details=details | {"suspects": straight.suspect_rows},
            line=line,
            calibration=calibration,
            gap=gap,
            pressure=pressure,
            left_out=left_out(replace(self.left_out(), header=observed.table.header), observed),
        )


def _gap(mean_gap: float, x: Mapping[str, Value]) -> list[Value]:
    gap = air_gauge.gap_from_pressure(x["reading"], x["slope"], x["mean"], mean_gap)
    return [gap + x.get("reference", 0)]


class _LineUse(CurveUse):
    """A line's height and slope are uncorrelated, so its budget shows them as the paper does."""

    data_set: ClassVar[str] = "line"

    @cached_property
    def _line_inputs(self) -> list[Input]:
        """They are made once, so that the results are correlated through them."""
        fit, observed = self.calibration.fit, self.calibration.observed
        mean, u_mean = float(observed.y.mean()), fit.scatter / len(observed.y) ** 0.5
        height = self._fitted("mean", "Height of the line p̄", mean, u_mean)
        slope = self._fitted(
            "slope", "Slope K", fit.coefficients.item(1), fit.u_coefficients.item(1)
        )
        return [height, replace(slope, unit=slope_unit(observed.x_axis, observed.y_axis))]

    def _inverse(self, asked: Reading, path: str) -> Inversion:
        fit, observed = self.calibration.fit, self.calibration.observed
        u = fit.scatter / asked.repeats**0.5
        inputs = [self._fitted("reading", "Reading p", asked.reading, u), *self._line_inputs]
        calibrated = np.append(air_gauge.characteristic(observed.x, *fit.coefficients), observed.y)
        is_within = calibrated.min() <= asked.reading <= calibrated.max()
        return Inversion(partial(_gap, float(observed.x.mean())), inputs, is_within, [])


def slope_unit(gap: Axis, pressure: Axis) -> str:
    if not gap.unit:
        return ""
    return f"{pressure.unit or 1}/" + (f"({gap.unit})" if "/" in gap.unit else gap.unit)


def _checked_line(gaps: Array, pressures: Array, source: str) -> CalibrationLine:
    if len(gaps) < 3:
        need = "A line and its scatter need at least 3: add more."
        raise InputError(f"{source} has too few points ({len(gaps)}). {need}")
    if not np.ptp(gaps) > 1e-100:
        raise InputError(f"{source}: every point has the same gap. Calibrate at different gaps.")
    with contextlib.suppress(FitError):
        line = air_gauge.fit_line(gaps, pressures)
        if abs(line.slope) * float(np.ptp(gaps)) > 1e-12 * abs(pressures).max():
            return line
    raise InputError(
        f"{source}: the pressure does not change with the gap (the slope is zero), so no gap "
        "can be read back. Check the columns."
    )


def _fit_warnings(calibration: FittedCurve) -> list[Message]:
    """The warnings that hold for every gap. Unlike a curve, an air gauge has no weights."""
    shape = "line" if calibration.degree == 1 else "polynomial"
    found = checks.lack_of_fit(
        calibration, f"The characteristic is curved, so the {shape} does not fit"
    )
    if checks.has_wrong_weights(calibration):
        finding = "The scatter grows towards one end, but every point has the same weight"
        found.append(checks.uneven_scatter(calibration, finding, "Calibrate a narrower range."))
    return found


@dataclass(frozen=True, kw_only=True, repr=False)
class AirGaugeEvaluation(FitEvaluation):
    """Its `calibration` has the study's degree, and its `line` is always straight."""

    study: AirGaugeStudy
    line: CalibrationLine
    gap: Axis
    pressure: Axis

    def placeholders(self) -> dict[str, str]:
        return super().placeholders() | {"symbol": "p"}


STUDY = AirGaugeStudy
