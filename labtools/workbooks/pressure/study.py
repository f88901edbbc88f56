"""The pressure study: a run, the standard, and the instrument's small effects."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from labtools import pressure
from labtools.base import progress
from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value, format_number
from labtools.base.paths import Data, get_path
from labtools.base.phrases import amount, named_at, phrase
from labtools.base.schema import NonNegative, Number
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Rule
from labtools.study.core import Evaluation, Study
from labtools.study.job import JobKeys
from labtools.tables.columns import ExpectedHeader, Role
from labtools.tables.matcher import Matcher
from labtools.tables.table import Table
from labtools.workbooks.pressure import checks, dkd, layouts, run, signals
from labtools.workbooks.pressure.checks import Ends
from labtools.workbooks.pressure.equipment import Head, SignalOutput, Standard, Temperature
from labtools.workbooks.pressure.readings import RunReadings, directions
from labtools.workbooks.pressure.run import PressurePoint, Run
from labtools.workbooks.pressure.signals import SignalLine

Percent = Annotated[NonNegative, Field(le=100)]


PROCEDURES = {"paper": "The paper's: pooled readings", "dkd": "The scheme of DKD-R 6-1"}
_DKD_WIDTHS = ("repeatability", "reproducibility", "hysteresis")
_LABELS = {
    "reading": "Mean reading P̄",
    "reference": "Standard Pₛ",
    "resolution": "Resolution r",
    "zero": "Zero error f₀",
    "repeatability": "Repeatability b′",
    "reproducibility": "Reproducibility b",
    "hysteresis": "Hysteresis h",
    "temperature": "Temperature Δₜ",
    "meter": "Meter δS",
    "height": "Height of the head hₛ",
}


class PressureStudy(Study):
    """A run of readings against a standard. Each point gives the instrument's error there."""

    method: Literal["pressure"] = "pressure"
    unit: str = key("Unit of the results and the controls", "Every pressure is in this unit.")
    resolution: NonNegative = key("Resolution r", "The step of the display.", 0, "{unit}")
    reference: Standard = key("Standard", "Without it, the standard is taken as exact.", Standard)
    temperature: Temperature = key("Temperature", "Without it, it has no effect.", Temperature)
    zero_error: NonNegative | None = key(
        "Zero error f₀", "Without it, it comes from the readings at zero.", None, "{unit}"
    )
    procedure: Literal["paper", "dkd"] = key(
        "Procedure", "How the readings at a point give its budget.", "paper", options=PROCEDURES
    )
    mpe: NonNegative | None = key(
        "Permissible error ±", "Without it or a percentage, there is no decision.", None, "{unit}"
    )
    same_point_within: NonNegative | None = key(
        "One point, if within", "Replaces the rule for references that differ.", None, "{unit}"
    )
    zero_corrected: bool = key(
        "Take away each cycle's zero reading", "For dkd: false keeps the offset at zero.", True
    )
    range: tuple[Number, ...] | None = key(
        "Range", "The instrument's two ends. Without it, those of the references.", None, "{unit}"
    )
    output: SignalOutput | None = key("Output", "Without it, the readings are pressures.", None)
    mpe_percent_of_span: Percent | None = key(
        "Permissible error, of the span", "It is added to the permissible error.", None, "%"
    )
    mpe_percent_of_reading: Percent | None = key(
        "Permissible error, of the reading", "It is added to the permissible error.", None, "%"
    )
    analogue: bool | None = key("It has a pointer, read to ±r", "If true, u(Δc) is r/√3.", None)
    head: Head | None = key("Head", "Without it, both instruments are at one height.", None)

    roles: ClassVar[tuple[Role, ...]] = layouts.ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table of readings, the instrument's range and resolution, and its permissible error",
        cleared=("range", "zero_error", "mpe", "mpe_percent_of_span", "mpe_percent_of_reading"),
        asked_again=(
            *("resolution", "analogue", "zero_corrected", "temperature", "head.height_m"),
            *("output.unit", "output.low", "output.high"),
        ),
    )
    about_its_columns: ClassVar[tuple[str, ...]] = (*Study.about_its_columns, "unit")

    @field_validator("range")
    @classmethod
    def _is_not_empty(cls, ends: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if ends is not None and len(ends) != 2:
            raise InputError("give its two ends, as in [0, 10].")
        if ends and not ends[1] - ends[0] > 1e-100:
            raise InputError("it is empty. Enter the lower end, and then a higher one.")
        return ends

    @property
    def rule(self) -> Rule:
        return self.coverage.rule or ("fixed" if self.procedure == "dkd" else "kurtosis")

    @classmethod
    def expected(cls, data: Data) -> ExpectedHeader:
        usual = super().expected(data)
        signal = get_path(data, "output.unit") if isinstance(data.get("output"), dict) else ""
        return replace(usual, roles=layouts.expected_roles(usual.chosen, str(signal or "")[:40]))

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        return "signals" if data.get("output") else ""

    @property
    def signal_unit(self) -> str:
        return self.output.unit if self.output else ""

    def column_roles(self) -> tuple[Role, ...]:
        table = self.readings or Table((), ())
        saved = [key for key, _ in table.saved_roles.columns] if table.saved_roles else []
        return layouts.roles_of(table.header, (*self.columns, *saved), self.signal_unit)

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        layouts.matching_steps(matcher)

    def template(self) -> Table:
        table = super().template()
        if (columns := self.find_columns(table)).keys() != {"reference", "reading"}:
            return table
        found = directions(table.numbers(columns["reference"]), self.same_point_within)
        rows = tuple((*table.rows[row], "down" if falls else "up") for row, falls in found)
        return Table((*table.header, "direction"), rows)

    def filled_down(self, table: Table) -> Table:
        columns = self.find_columns(table.without_empty_rows())
        in_units = self.with_shared_unit(table, columns)[0]
        filled = run.with_corrections_filled(in_units, columns, self.unit, self.same_point_within)
        return super().filled_down(replace(table, rows=filled.rows))

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        table = self.with_shared_unit(table, columns)[0]
        return layouts.column_units(table, columns, self.unit, self.signal_unit)

    def with_shared_unit(
        self, table: Table, columns: Mapping[str, int]
    ) -> tuple[Table, list[Message]]:
        """The table with a unit in each heading of pressures, and what that assumes."""
        skipped = list(filter(layouts.is_reading, columns)) if self.output else []
        pressures = {role: i for role, i in columns.items() if role not in skipped}
        return layouts.with_shared_unit(table, pressures, self.unit)

    def evaluate(self) -> "PressureEvaluation":
        if not self.unit.strip():
            raise InputError("enter the unit of the pressures, such as bar or kPa.", "unit")
        table = self.table()
        columns = self.find_columns(table)
        signals.check_units(table, columns, self.output)
        notes = self.table_notes(table, columns)
        table, about_units = self.with_shared_unit(table, columns)
        ends, about_the_range = self._ends(table, columns)
        if self.output:
            read = {
                i: table.numbers(i, self.output.unit, gaps=True) for i in _reading_columns(columns)
            }
            nominal = SignalLine.nominal(self.output, ends)
            table = signals.as_pressures(table, read, nominal, self.unit)
        readings = run.read_run(table, columns, self.unit, self.same_point_within)
        if self.head:
            readings = readings.under(self.head.height_m * self.head.per_metre(self.unit))
        notes += [*about_units, *about_the_range, *readings.notes, *self._warnings(readings, ends)]
        zero = readings.zero
        results = [self._result(p, zero, ends) for p in progress.steps("Points", readings.points)]
        evaluation = PressureEvaluation(
            study=self, results=results, notes=notes, run=readings, ends=ends
        )
        if "best_fit" in (lines := evaluation.lines()):
            share = readings.span / (ends[1] - ends[0])
            notes += checks.slope_beside_nominal(lines["best_fit"], lines["nominal"], share)
        details = {name: asdict(line) for name, line in lines.items()}
        return replace(evaluation, notes=notes, details=details)

    def _warnings(self, readings: Run, ends: Ends) -> list[Message]:
        zero, points = readings.zero, readings.points
        offset = max((self.zero_correction(zero, n) for n in zero.errors), key=abs) if zero else 0
        mpe = self.permissible(max(abs(point.reference) for point in points), ends)
        found = checks.hidden_offset(offset, mpe, readings.span, self.unit)
        found += checks.density_in_grams(self.head)
        if not any(self.reference.u(point.reference) for point in points):
            text = "The standard has no uncertainty. Enter that of its certificate."
            found.append(Message("exact-reference", text))
        if not self._resolution(ends):
            found += checks.without_scatter(points, self.unit)
        if zero and zero.reference and (self.procedure == "dkd" or self.zero_error is None):
            text = f"The point at {format_number(zero.reference)} {self.unit} is taken as the zero."
            found.append(Message.assumption("zero-point-assumed", text, was_warning=True))
        return found

    def _ends(self, table: Table, columns: Mapping[str, int]) -> tuple[Ends, list[Message]]:
        """The ends of the range, as given or else from the references, and any warning."""
        references = (i for role, i in columns.items() if role.startswith("reference"))
        known = np.concatenate([table.drawable(i, self.unit) for i in set(references)])
        known = known[np.isfinite(known)]
        low, high = (
            (float(f"{end:.14g}") for end in (known.min(), known.max())) if len(known) else (0, 1)
        )
        if self.range:
            given = self.range[0], self.range[1]
            return given, checks.range_beside_run(given, (low, high), self.unit)
        is_one_point = high - low <= 2e-3 * max(abs(low), abs(high))
        if is_one_point and (self.output or self.mpe_percent_of_span):
            raise InputError("one point has no span. Enter the instrument's range.", "range")
        if not (self.output or self.mpe_percent_of_span):
            return (low, high), []
        return (low, high), [checks.range_from_run((low, high), self.unit, bool(self.output))]

    def permissible(self, reference: float, ends: Ends) -> float | None:
        """The MPE at a pressure."""
        terms = self.mpe, self.mpe_percent_of_span, self.mpe_percent_of_reading
        if terms[1:] == (None, None):
            return self.mpe
        sizes = 1, (ends[1] - ends[0]) / 100, abs(reference) / 100
        total = sum((term or 0) * size for term, size in zip(terms, sizes, strict=True))
        return float(f"{total:.14g}")

    def zero_correction(self, zero: PressurePoint | None, series: int) -> float:
        applies = self.procedure == "dkd" and self.zero_corrected
        return dkd.zero_correction(zero, series) if applies else 0.0

    def zero_width(self, zero: PressurePoint | None) -> float | None:
        """f₀: as given, or else from the readings at zero."""
        if self.zero_error is not None:
            return self.zero_error
        if self.procedure == "dkd":
            return dkd.zero_deviation(zero)
        return zero.hysteresis if zero else 0.0

    def _resolution(self, ends: Ends) -> float:
        """The resolution's full width, as a pressure. A pointer is read to ± one step."""
        step = self.resolution
        if self.output and self.output.resolution is not None:
            step = self.output.resolution / abs(SignalLine.nominal(self.output, ends).slope)
        return 2 * step if self.analogue else step

    def _reading_and_widths(
        self, point: PressurePoint, zero: PressurePoint | None
    ) -> tuple[Input, dict[str, float | None]]:
        """The mean reading by the study's procedure, and the DKD scheme's further widths."""
        errors, widths = list(point.errors.values()), {}
        mean, u, dof = errors[0], 0.0, math.inf
        if self.procedure == "dkd":
            values = dkd.characteristics(point, zero, self.zero_corrected)
            mean, widths = values.error, {name: getattr(values, name) for name in _DKD_WIDTHS}
        elif len(errors) > 1:
            (mean, u), dof = pressure.mean_reading(errors), len(errors) - 1
            if u <= 1e-14 * abs(point.applied):  # equal errors at unequal references leave noise
                u = 0.0
        return self._input("reading", point.applied + mean, u, dof=dof), widths

    def _input(self, name: str, value: float, u: float, unit: str = "", **others: Any) -> Input:
        return Input(name, value, u, unit=unit or self.unit, label=_LABELS[name], **others)

    def _result(self, point: PressurePoint, zero: PressurePoint | None, ends: Ends) -> Result:
        reading, widths = self._reading_and_widths(point, zero)
        widths = {"resolution": self._resolution(ends), "zero": self.zero_width(zero)} | widths
        u = {n: pressure.rectangular_uncertainty(w) for n, w in widths.items() if w is not None}
        u["temperature"] = pressure.temperature_uncertainty(
            self.temperature.coefficient, self.temperature.deviation_k
        )
        standard = point.reference + point.correction
        inputs = [reading, self._input("reference", standard, self.reference.u(point.reference))]
        inputs += [self._input(name, 0, u[name], distribution="rectangular") for name in u]

        sensitivities = {}  # of the inputs that are not pressures
        if self.output and self.output.meter:
            line = SignalLine.nominal(self.output, ends)
            u_meter = self.output.meter.u(line.signal(point.reference))
            inputs.append(self._input("meter", 0, u_meter, unit=self.output.unit))
            sensitivities["meter"] = 1 / line.slope
        if self.head and point is not zero:
            inputs.append(self._input("height", self.head.height_m, self.head.u_height_m, unit="m"))
            sensitivities["height"] = -self.head.per_metre(self.unit)

        mpe = self.permissible(point.reference, ends)
        name = named_at(phrase("Error"), amount(point.reference, self.unit, 8))
        measurand = Measurand(name, self.unit, mpe and -mpe, mpe, nominal=point.reference)
        problem = Problem(partial(_error, sensitivities), inputs, [measurand], one_of_many=True)
        result = propagate(problem, self)[0]
        warnings = list(result.warnings)
        if self.procedure == "paper" and len(point.errors) == 1:
            text = "One reading shows no scatter, so U lacks that part. Read again."
            warnings.append(Message("single-reading", text))
        details = {
            "reference": point.reference,
            "hysteresis": widths.get("hysteresis", point.hysteresis) or 0.0,
            "error_span": result.U + abs(result.value),
        }
        return replace(result, details=details, warnings=tuple(warnings))


def _error(sensitivities: Mapping[str, float], x: Mapping[str, Value]) -> list[Value]:
    as_pressures = {name: factor * x[name] for name, factor in sensitivities.items()}
    return [pressure.indication_error(**{**x, **as_pressures})]


def _reading_columns(columns: Mapping[str, int]) -> list[int]:
    return [column for role, column in columns.items() if layouts.is_reading(role)]


@dataclass(frozen=True, kw_only=True, repr=False)
class PressureEvaluation(Evaluation):
    study: PressureStudy
    run: Run
    ends: Ends = (0.0, 0.0)  # of the range

    def placeholders(self) -> dict[str, str]:
        return super().placeholders() | {"unit": self.study.unit, "signal": self.study.signal_unit}

    def unused_keys(self) -> list[str]:
        unused, output = super().unused_keys(), self.study.output
        if output and output.resolution is not None:
            unused.append("resolution")
        return unused if self.study.procedure == "dkd" else [*unused, "zero_corrected"]

    def signals(self) -> tuple[Array, Array]:
        """The pressure at the instrument, and the signal as read, for each reading of an output."""
        assert self.study.output
        read = [(p.applied, error) for p in self.run.points for error in p.errors.values()]
        pressures, errors = np.array(read).T
        return pressures, SignalLine.nominal(self.study.output, self.ends).signal(
            pressures + errors
        )

    def lines(self) -> dict[str, SignalLine]:
        """An output's lines: the nominal one, and with two points or more the best fit."""
        if not self.study.output:
            return {}
        lines = {"nominal": SignalLine.nominal(self.study.output, self.ends)}
        if len({point.applied for point in self.run.points}) > 1:
            lines["best_fit"] = SignalLine.fitted(*self.signals())
        return lines

    def left_out(self) -> tuple[Array, Array]:
        """The references and errors of the readings in the rows that are left out."""
        study, zero = self.study, self.run.zero
        if not (rows := study.left_out()).rows:
            return np.empty(0), np.empty(0)
        columns = study.find_columns(study.table())
        rows = study.with_shared_unit(rows, columns)[0]
        if study.output:
            given = {i: rows.drawable(i, study.output.unit) for i in _reading_columns(columns)}
            rows = signals.as_pressures(rows, given, self.lines()["nominal"], study.unit)
        read = RunReadings.drawable(rows, columns, study.unit)
        zeros = np.vectorize(lambda series: study.zero_correction(zero, series), [float])
        is_vented = abs(read.references) <= 5e-4 * (self.ends[1] - self.ends[0])
        head = np.where(is_vented, 0, max((point.head for point in self.run.points), key=abs))
        errors = read.values - read.references - np.nan_to_num(read.corrections) - head
        return read.references.ravel(), (errors - zeros(read.series)).ravel()


STUDY = PressureStudy
