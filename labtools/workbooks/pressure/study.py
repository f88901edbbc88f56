"""The pressure study: a run, the standard, and the instrument's small effects."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from labtools.base import progress
from labtools.base.errors import InputError
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, Value, format_number
from labtools.base.paths import Data, get_path
from labtools.base.schema import NonNegative, Number
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, type_a
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Rule
from labtools.study.core import Evaluation, Study
from labtools.tables.columns import ExpectedHeader, Role, unused_columns
from labtools.tables.table import Table
from labtools.workbooks.pressure import checks, dkd, layouts, run, signals
from labtools.workbooks.pressure.checks import Ends
from labtools.workbooks.pressure.equipment import Head, Output, Standard, Temperature
from labtools.workbooks.pressure.readings import Readings
from labtools.workbooks.pressure.run import Point, Run
from labtools.workbooks.pressure.signals import Line

Percent = Annotated[NonNegative, Field(le=100)]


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
    range: tuple[Number, ...] | None = None
    output: Output | None = None
    mpe_percent_of_span: Percent | None = None
    mpe_percent_of_reading: Percent | None = None
    analogue: bool | None = None
    head: Head | None = None

    roles: ClassVar[tuple[Role, ...]] = layouts.ROLES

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
        return replace(usual, roles=layouts.roles_of(usual.chosen, str(signal or "")[:40]))

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        return "signals" if data.get("output") else ""

    @property
    def signal_unit(self) -> str:
        return self.output.unit if self.output else ""

    def find_columns(self, table: Table) -> dict[str, int]:
        return layouts.run_columns(table, self.columns, self.signal_unit)

    def filled_down(self, table: Table) -> Table:
        columns = self.find_columns(table.without_empty_rows())
        in_units = self.with_shared_unit(table, columns, [])
        filled = run.with_corrections_filled(in_units, columns, self.unit, self.same_point_within)
        return super().filled_down(replace(table, rows=filled.rows))

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        table = self.with_shared_unit(table, columns, [])
        return layouts.column_units(table, columns, self.unit, self.signal_unit)

    def with_shared_unit(self, table: Table, columns: Mapping[str, int], notes: list[str]) -> Table:
        pressures = {
            p: i for p, i in columns.items() if not (self.output and layouts.is_reading(p))
        }
        return layouts.with_shared_unit(table, pressures, self.unit, notes)

    def evaluate(self) -> "PressureEvaluation":
        if not self.unit.strip():
            raise InputError("enter the unit of the pressures, such as bar or kPa.", "unit")
        table = self.table()
        columns = self.find_columns(table)
        signals.check_units(table, columns, self.output)
        notes = [*self.table_notes(table, columns), *unused_columns(table, columns)]
        table = self.with_shared_unit(table, columns, notes)
        ends = self._ends(table, columns, notes)
        if self.output:
            read = {i: table.numbers(i, self.output.unit, gaps=True) for i in _read_in(columns)}
            table = signals.as_pressures(table, read, Line.nominal(self.output, ends), self.unit)
        readings = run.read_run(table, columns, self.unit, self.same_point_within)
        if self.head:
            readings = readings.under(self.head.height_m * self.head.per_metre(self.unit))
        zero = readings.zero
        notes += [*readings.notes, *self._hidden_offset(readings, ends)]
        notes += checks.density_in_grams(self.head)
        if not any(self.reference.u(point.reference) for point in readings.points):
            notes.append("The standard has no uncertainty. Enter that of its certificate.")
        if not self._resolution(ends):
            notes += checks.without_scatter(readings.points, self.unit)
        if zero and zero.reference and (self.procedure == "dkd" or self.zero_error is None):
            notes.append(
                f"The point at {format_number(zero.reference)} {self.unit} is taken as the zero."
            )
        results = [self._result(p, zero, ends) for p in progress.steps("Points", readings.points)]
        evaluation = PressureEvaluation(
            study=self, results=results, notes=notes, run=readings, ends=ends
        )
        if not (lines := evaluation.lines()):
            return evaluation
        if "best_fit" in lines:
            share = float(np.ptp([p.reference for p in readings.points])) / (ends[1] - ends[0])
            slope = checks.slope_beside_nominal(lines["best_fit"], lines["nominal"], share)
            notes = [*notes, *slope]
        details = {name: asdict(line) for name, line in lines.items()}
        return replace(evaluation, notes=notes, details=details)

    def _ends(self, table: Table, columns: Mapping[str, int], notes: list[str]) -> Ends:
        """Of the range: as given, or else the references'."""
        references = (i for part, i in columns.items() if part.startswith("reference"))
        known = np.concatenate([table.drawable(i, self.unit) for i in set(references)])
        known = known[np.isfinite(known)]
        low, high = (
            (float(f"{end:.14g}") for end in (known.min(), known.max())) if len(known) else (0, 1)
        )
        if self.range:
            notes += checks.range_beside_run((self.range[0], self.range[1]), (low, high), self.unit)
            return self.range[0], self.range[1]
        is_one_point = high - low <= 2e-3 * max(abs(low), abs(high))
        if is_one_point and (self.output or self.mpe_percent_of_span):
            raise InputError("one point has no span. Enter the instrument's range.", "range")
        notes += checks.range_from_run((low, high), self.unit) if self.output else []
        return low, high

    def permissible(self, reference: float, ends: Ends) -> float | None:
        """The MPE at a pressure."""
        parts = self.mpe, self.mpe_percent_of_span, self.mpe_percent_of_reading
        if parts[1:] == (None, None):
            return self.mpe
        sizes = 1, (ends[1] - ends[0]) / 100, abs(reference) / 100
        total = sum((part or 0) * size for part, size in zip(parts, sizes, strict=True))
        return float(f"{total:.14g}")

    def zero_correction(self, zero: Point | None, series: int) -> float:
        applies = self.procedure == "dkd" and self.zero_corrected
        return dkd.zero_correction(zero, series) if applies else 0.0

    def _hidden_offset(self, readings: Run, ends: Ends) -> list[str]:
        """A gauge that is read as it stands keeps the offset that the correction takes away."""
        zero, points = readings.zero, readings.points
        taken = max((self.zero_correction(zero, n) for n in zero.errors), key=abs) if zero else 0
        span = points[-1].reference - points[0].reference
        mpe = self.permissible(max(abs(point.reference) for point in points), ends)
        for limit, name in ((mpe, "the MPE"), (0.01 * span or None, "1 % of the span")):
            if limit is not None and abs(taken) > limit * (1 + 1e-9):
                text = (
                    f"The zero correction took away {format_number(taken)} {self.unit}, more than {name}. "
                    "The results hold only for an instrument that is zeroed before use. If it is "
                    "not, keep the offset (zero_corrected = false)."
                )
                return [Message("TODO", text, Fix("Keep the offset", {"zero_corrected": False}))]
        return []

    def zero_width(self, zero: Point | None) -> float | None:
        """f₀: as given, or else from the readings at zero."""
        if self.zero_error is not None:
            return self.zero_error
        if self.procedure == "dkd":
            return dkd.zero_deviation(zero)
        return zero.hysteresis if zero else 0.0

    def _resolution(self, ends: Ends) -> float:
        """Its full width, as a pressure. A pointer can be misread by a step to either side."""
        step = self.resolution
        if self.output and self.output.resolution is not None:
            step = self.output.resolution / abs(Line.nominal(self.output, ends).slope)
        return 2 * step if self.analogue else step

    def _foreign_inputs(self, point: Point, is_zero: bool, ends: Ends) -> list[tuple[Input, float]]:
        """Those that are no pressures, each with the error that one of its units makes."""
        found = []
        if self.output and self.output.meter:
            line = Line.nominal(self.output, ends)
            u = self.output.meter.u(line.signal(point.reference))
            found.append(
                (Input("meter", 0, u, unit=self.output.unit, label="Meter δS"), 1 / line.slope)
            )
        if (head := self.head) and not is_zero:
            height = Input(
                "height", head.height_m, head.u_height_m, unit="m", label="Height of the head hₛ"
            )
            found.append((height, -head.per_metre(self.unit)))
        return found

    def _result(self, point: Point, zero: Point | None, ends: Ends) -> Result:
        applied, warnings = point.applied, []
        widths = {
            "resolution": ("Resolution r", self._resolution(ends)),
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
                point.reference + point.correction,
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
        foreign = self._foreign_inputs(point, point is zero, ends)
        inputs += [quantity for quantity, _ in foreign]

        def model(x: Mapping[str, Value]) -> list[Value]:
            return error({**x, **{q.name: factor * x[q.name] for q, factor in foreign}})

        mpe = self.permissible(point.reference, ends)
        name = f"Error at {format_number(point.reference, 8)} {unit}"
        measurand = Measurand(name, unit, None if mpe is None else -mpe, mpe)
        result = propagate(Problem(model, inputs, [measurand], one_of_many=True), self)[0]
        span = result.U + abs(result.value)
        return replace(
            result,
            details={"reference": point.reference, "hysteresis": hysteresis, "error_span": span},
            warnings=(*result.warnings, *warnings),
        )


def _read_in(columns: Mapping[str, int]) -> list[int]:
    return [column for part, column in columns.items() if layouts.is_reading(part)]


@dataclass(frozen=True, kw_only=True, repr=False)
class PressureEvaluation(Evaluation):
    study: PressureStudy
    run: Run
    ends: Ends = (0.0, 0.0)  # of the range

    def signals(self) -> tuple[Array, Array]:
        """Of each reading of an output: the pressure at the instrument, and the signal as read."""
        assert self.study.output
        read = [(p.applied, error) for p in self.run.points for error in p.errors.values()]
        pressures, errors = np.array(read).T
        return pressures, Line.nominal(self.study.output, self.ends).signal(pressures + errors)

    def lines(self) -> dict[str, Line]:
        """Those of an output: the nominal one, and from two points on the best fit."""
        if not self.study.output:
            return {}
        lines = {"nominal": Line.nominal(self.study.output, self.ends)}
        if len({point.applied for point in self.run.points}) > 1:
            lines["best_fit"] = Line.fitted(*self.signals())
        return lines

    def left_out(self) -> tuple[Array, Array]:
        """The references and errors of the readings in the rows that are left out."""
        study, zero = self.study, self.run.zero
        if not (rows := study.left_out()).rows:
            return np.empty(0), np.empty(0)
        columns = study.find_columns(study.table())
        rows = study.with_shared_unit(rows, columns, [])
        if study.output:
            given = {i: rows.drawable(i, study.output.unit) for i in _read_in(columns)}
            rows = signals.as_pressures(rows, given, self.lines()["nominal"], study.unit)
        read = Readings.drawable(rows, columns, study.unit)
        zeros = np.vectorize(lambda series: study.zero_correction(zero, series), [float])
        is_vented = abs(read.references) <= 5e-4 * (self.ends[1] - self.ends[0])
        head = max((point.head for point in self.run.points), key=abs) * ~is_vented
        errors = read.values - read.references - np.nan_to_num(read.corrections) - head
        return read.references.ravel(), (errors - zeros(read.series)).ravel()


STUDY = PressureStudy
