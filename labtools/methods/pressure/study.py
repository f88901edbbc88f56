"""The pressure study: a run, the standard, and the instrument's small effects."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from labtools.base import progress
from labtools.base.columns import Role
from labtools.base.errors import Advice, InputError, Mend
from labtools.base.numbers import Array, Value, figure
from labtools.base.schema import NonNegative, Number, Positive, Section
from labtools.base.table import Table
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, type_a
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Rule
from labtools.methods.pressure import dkd, layouts, run
from labtools.methods.pressure.readings import Readings
from labtools.methods.pressure.run import Point, Run
from labtools.methods.study import Evaluation, Study


class Standard(Section):
    """The expanded uncertainty of the pressure standard, as its certificate gives it."""

    constant: NonNegative = 0
    relative: NonNegative = 0
    minimum: NonNegative = 0
    k: Positive = 2

    def u(self, pressure: float) -> float:
        return max(self.constant + self.relative * abs(pressure), self.minimum) / self.k


class Temperature(Section):
    coefficient: Number = 0
    deviation_k: Number = 0


def error(x: Mapping[str, Value]) -> list[Value]:
    """The mean reading, less the corrected reference, plus corrections estimated as zero."""
    corrections = sum(value for name, value in x.items() if name not in ("reading", "reference"))
    return [x["reading"] - x["reference"] + corrections]


class PressureStudy(Study):
    method: Literal["pressure"] = "pressure"
    unit: str
    resolution: NonNegative = 0
    reference: Standard = Field(default_factory=Standard)
    temperature: Temperature = Field(default_factory=Temperature)
    zero_error: NonNegative | None = None
    procedure: Literal["paper", "dkd"] = "paper"
    mpe: NonNegative | None = None
    same_point_within: NonNegative | None = None
    zero_corrected: bool = True

    roles: ClassVar[tuple[Role, ...]] = layouts.ROLES

    @property
    def rule(self) -> Rule:
        return self.coverage.rule or ("fixed" if self.procedure == "dkd" else "kurtosis")

    def find_columns(self, table: Table) -> dict[str, int]:
        return layouts.run_columns(table, self.columns)

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        table = layouts.with_shared_unit(table, columns, self.unit, [])
        return layouts.column_units(table, columns, self.unit)

    def evaluate(self) -> "PressureEvaluation":
        if not self.unit.strip():
            raise InputError("enter the unit of the pressures, such as bar or kPa.", "unit")
        table = self.table()
        columns = self.find_columns(table)
        readings = run.read_run(table, columns, self.unit, self.same_point_within)
        zero, notes = readings.zero, [*self.table_notes(table, columns), *readings.notes]
        notes += self._hidden_offset(readings)
        if not any(self.reference.u(point.reference) for point in readings.points):
            notes.append("The standard has no uncertainty. Enter that of its certificate.")
        if zero and zero.reference and (self.procedure == "dkd" or self.zero_error is None):
            notes.append(f"The point at {figure(zero.reference)} {self.unit} is taken as the zero.")
        results = [self._result(point, zero) for point in progress.steps("Points", readings.points)]
        return PressureEvaluation(study=self, results=results, notes=notes, run=readings)

    def zero_correction(self, zero: Point | None, series: int) -> float:
        applies = self.procedure == "dkd" and self.zero_corrected
        return dkd.zero_correction(zero, series) if applies else 0.0

    def _hidden_offset(self, readings: Run) -> list[str]:
        """A gauge that is read as it stands keeps the offset that the correction takes away."""
        zero, points = readings.zero, readings.points
        taken = max((self.zero_correction(zero, n) for n in zero.errors), key=abs) if zero else 0
        span = points[-1].reference - points[0].reference
        for limit, name in ((self.mpe, "the MPE"), (0.01 * span or None, "1 % of the span")):
            if limit is not None and abs(taken) > limit * (1 + 1e-9):
                text = (
                    f"The zero correction took away {figure(taken)} {self.unit}, more than {name}. "
                    "The results hold only for an instrument that is zeroed before use. If it is "
                    "not, keep the offset (zero_corrected = false)."
                )
                return [Advice(text, Mend("Keep the offset", {"zero_corrected": False}))]
        return []

    def zero_width(self, zero: Point | None) -> float | None:
        """f₀: as given, or else from the readings at zero."""
        if self.zero_error is not None:
            return self.zero_error
        if self.procedure == "dkd":
            return dkd.zero_deviation(zero)
        return zero.hysteresis if zero else 0.0

    def _result(self, point: Point, zero: Point | None) -> Result:
        applied, warnings = point.reference + point.correction, []
        widths = {
            "resolution": ("Resolution r", self.resolution),
            "zero": ("Zero error f₀", self.zero_width(zero)),
        }
        if self.procedure == "dkd":
            values = dkd.characteristics(point, zero, self.zero_corrected)
            mean, u, dof, hysteresis = values.error, 0.0, math.inf, values.hysteresis or 0.0
            widths["repeatability"] = "Repeatability b′", values.repeatability
            widths["reproducibility"] = "Reproducibility b", values.reproducibility
            widths["hysteresis"] = "Hysteresis h", values.hysteresis
        else:
            errors, hysteresis = list(point.errors.values()), point.hysteresis
            mean, u, dof = errors[0], 0.0, math.inf
            if len(errors) > 1:
                (mean, u), dof = type_a(errors), len(errors) - 1
                u *= u > 1e-14 * abs(applied)  # equal errors at unequal references leave noise
            else:
                warnings.append("One reading shows no scatter, so U lacks that part. Read again.")
        drift = abs(self.temperature.coefficient * self.temperature.deviation_k)
        widths["temperature"] = "Temperature Δₜ", 2 * drift

        unit = self.unit
        inputs = [
            Input("reading", applied + mean, u, dof=dof, unit=unit, label="Mean reading P̄"),
            Input(
                "reference",
                applied,
                self.reference.u(point.reference),
                unit=unit,
                label="Standard Pₛ",
            ),
            *(
                Input(name, 0, width / math.sqrt(12), "rectangular", unit=unit, label=label)
                for name, (label, width) in widths.items()
                if width is not None
            ),
        ]
        lower = None if self.mpe is None else -self.mpe
        measurand = Measurand(
            f"Error at {figure(point.reference, 8)} {unit}", unit, lower, self.mpe
        )
        result = propagate(Problem(error, inputs, [measurand]), self)[0]
        span = result.U + abs(result.value)
        return replace(
            result,
            details={"reference": point.reference, "hysteresis": hysteresis, "error_span": span},
            warnings=(*result.warnings, *warnings),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class PressureEvaluation(Evaluation):
    study: PressureStudy
    run: Run

    def left_out(self) -> tuple[Array, Array]:
        """The references and errors of the readings in the rows that are left out."""
        study = self.study
        if not (rows := study.left_out()).rows:
            return np.empty(0), np.empty(0)
        read = Readings.drawable(rows, study.find_columns(study.table()), study.unit)
        zeros = np.vectorize(lambda series: study.zero_correction(self.run.zero, series), [float])
        errors = read.values - read.references - np.nan_to_num(read.corrections)
        return read.references.ravel(), (errors - zeros(read.series)).ravel()
