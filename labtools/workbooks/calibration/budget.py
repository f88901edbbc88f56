"""One point's budget: E = formula(indication, reference, inputs) + repeatability + components."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from labtools.base.errors import InputError, quoted
from labtools.base.messages import Message
from labtools.base.numbers import Value
from labtools.base.paths import Data
from labtools.base.phrases import amount, phrase
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, type_a
from labtools.gum.problem import Measurand, Model, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading
from labtools.workbooks.calibration import checks
from labtools.workbooks.calibration.amounts import PointAmounts
from labtools.workbooks.calibration.corrections import NotCoveredError, StandardAt, StandardOnDate
from labtools.workbooks.calibration.formula import RowFormula
from labtools.workbooks.calibration.keys import CalibrationKeys, Effect
from labtools.workbooks.calibration.points import CalibrationPoint

RECORD = "reference.record"
_ERROR, _RESULT = (phrase("Error"), phrase("error")), (phrase("Result"), phrase("result"))


def _total(formula: Model, added: Sequence[str], x: Mapping[str, Value]) -> list[Value]:
    return [sum((x[name] for name in added), formula(x)[0])]


def _within_limits(name: str, half_width: float, unit: str, label: str) -> Input:
    return Input(name, 0, half_width / math.sqrt(3), "rectangular", unit=unit, label=label)


class Budgets:
    """What the points of a job share."""

    def __init__(
        self,
        study: CalibrationKeys,
        table: Table,
        columns: Mapping[str, int],
        of_inputs: Mapping[str, int],
        points: Sequence[CalibrationPoint],
        unit: str,
    ) -> None:
        self.study, self.table, self.columns = study, table, columns
        self.formula = RowFormula(study, table, of_inputs)
        by_unit = defaultdict(list)
        for point in points:
            by_unit[point.unit].append(point)
        self.formulas = {own: self.formula.for_unit(alike) for own, alike in by_unit.items()}
        self.unit = unit or (self.formulas[""].unit if "" in by_unit else "")
        self.date = study.certificate.date if study.certificate else None
        record = study.reference.record if "reference" in self.formula.names else None
        self.standard = record and StandardOnDate(record, self.date)

    def name(self, point: CalibrationPoint) -> str:
        alone, after_group = _ERROR if self.formula.is_an_error else _RESULT
        return point.name(self.study.name or (after_group if point.group else alone))

    def result(self, point: CalibrationPoint, settings: Settings) -> Result:
        return _PointBudget(self, point).result(settings)


class _PointBudget:
    def __init__(self, job: Budgets, point: CalibrationPoint) -> None:
        self.job, self.study, self.point = job, job.study, point
        self.model, self.unit = job.formulas[point.unit]
        self.own_inputs = list(self._own_inputs())
        base = point.indication if point.reference is None else point.reference
        base = float(self._values(0)[0]) if base is None else base
        self.amounts = PointAmounts(
            job.study, job.table, job.columns, point, (self.unit, job.unit), base
        )
        self.warnings: list[Message] = []
        self.standard = self._standard_here()

    def _own_inputs(self) -> Iterator[Input]:
        for name, given in self.job.formula.inputs_at(self.point).items():
            try:
                yield given.as_input(name)
            except InputError as error:
                problem = f"{self.point.place}, {error.problem}"
                raise InputError(problem, f"inputs.{name}.{error.key}".rstrip(".")) from None

    @np.errstate(all="ignore")
    def _values(self, correction: float) -> Value:
        """The formula's value for each reading, with that reading's own reference."""
        x: Data = {quantity.name: np.float64(quantity.value) for quantity in self.own_inputs}
        x["indication"] = np.array(self.point.indications)
        x["reference"] = np.array(self.point.references) + correction
        values = np.atleast_1d(self.model(x)[0])
        if not np.isfinite(values).all():
            table, row = self.job.table, self.point.rows[0]
            raise InputError(
                f"{table.source}, row {table.line(row)}: the formula has no finite value "
                f"{self.point.place}. Look for a division by zero, or leave the point out.",
                fix=self.point.leaving_out(table),
            )
        return values

    def _standard_here(self) -> StandardAt | None:
        point, table, value = self.point, self.job.table, self.point.reference
        if not self.job.standard or value is None:
            return None
        try:
            return self.job.standard.at(value, self.unit, point.section, self.amounts.range)
        except NotCoveredError as error:
            raise InputError(
                f"{table.source}, row {table.line(point.rows[0])}: the point {point.place} has the "
                f"reference {amount(value, self.unit)}, but {error.problem}. Use another "
                "standard, or leave the point out.",
                fix=point.leaving_out(table),
            ) from None
        except InputError as error:
            raise InputError(f"{point.place}, {error.problem}", RECORD) from None

    def _effect(self, given: Effect, path: str, name: str, label: str) -> Input:
        def size(entry: float | str, key: str) -> float:
            return self.amounts.of_key(entry, f"{path}.{key}", range=given.range, digit=given.digit)

        self.warnings += given.warnings(label)
        try:
            return given.at_point(size, name, self.unit, label)
        except InputError as error:
            is_its_own = error.key in ("distribution", "inexactness")
            raise InputError(
                error.problem, f"{path}.{error.key}" if is_its_own else error.key
            ) from None

    def _reference(self, value: float) -> Input:
        amounts, unit, here = self.amounts, self.unit, self.standard
        found = Input("reference", unit=unit, label="Standard")
        if "u_reference" in self.point.cells:
            heading = self.job.table.header[self.job.columns["u_reference"]]
            k = parse_uncertainty_heading(heading).k or 1
            found = replace(found, u=amounts.of_cell("u_reference") / k)
        elif here:
            found = replace(found, u=here.u)
        elif self.study.reference.ways:
            found = self._effect(self.study.reference, "reference", "reference", found.label)
        parts = [
            replace(_within_limits(f"reference.{name}", size, unit, label), part_of="reference")
            for name, label, size in (
                ("drift", "Drift of the standard", self._drift()),
                ("interpolation", "Interpolation", self._interpolation()),
            )
            if size is not None
        ]
        if not found.u:
            self.warnings.append(checks.exact_standard())
        return replace(found, value=value, components=tuple(parts))

    def _drift(self) -> float | None:
        reference, here = self.study.reference, self.standard
        if reference.drift is not None:
            return self.amounts.of_key(reference.drift, "reference.drift")
        if not (here and (record := reference.record)):
            return None
        if record.drift is not None:
            return self.amounts.of_key(record.drift, f"{RECORD}.drift", record.unit)
        self.warnings += [checks.unknown_drift()] if here.drift is None else []
        return here.drift

    def _interpolation(self) -> float | None:
        record, here = self.study.reference.record, self.standard
        if not (record and here) or here.is_listed:
            return None
        if record.interpolation is not None:
            return self.amounts.of_key(record.interpolation, f"{RECORD}.interpolation", record.unit)
        self.warnings += [checks.linear_in_between(record)] if here.is_between else []
        return None

    def _repeatability(self, correction: float) -> Input | None:
        known, count, values = self.study.repeatability, self.point.count, self._values(correction)
        found = Input("repeatability", unit=self.unit, label="Repeatability")
        if known:
            u = self.amounts.of_key(known.standard, "repeatability.standard") / math.sqrt(count)
            return replace(found, u=u, dof=known.dof or math.inf)
        if count < 2:
            return None
        u, largest = type_a(values)[1], max(map(abs, self.point.references), default=0)
        # Equal errors at unequal references leave only the noise of binary arithmetic.
        return replace(found, u=u if u > 4 * math.ulp(largest) else 0.0, dof=count - 1)

    def _components(self) -> Iterator[Input]:
        labels = set()
        for i, given in enumerate(self.study.components or ()):
            if given.applies_to(self.point.section):
                if (label := given.name.strip() or f"Source {i + 1}") in labels:
                    problem = f"two sources are called {quoted(label)}. Rename one."
                    raise InputError(problem, f"components.{i}.name")
                labels.add(label)
                yield self._effect(given, f"components.{i}", f"components.{label}", label)

    def result(self, settings: Settings) -> Result:
        study, point, amounts, names = self.study, self.point, self.amounts, self.job.formula.names
        correction = self.standard.correction if self.standard else 0.0
        reference = None if point.reference is None else point.reference + correction
        repeatability = self._repeatability(correction)
        inputs = (
            [self._reference(reference)] if reference is not None and "reference" in names else []
        )
        if point.indication is not None:
            step = _within_limits(
                "indication", (amounts.resolution or 0) / 2, self.unit, "Indication, resolution"
            )
            inputs.insert(0, replace(step, value=point.indication))
            if not (step.u or study.repeatability or (repeatability and repeatability.u)):
                self.warnings.append(checks.exact_indication())
        added = [*filter(None, [repeatability]), *self._components()]
        mpe = amounts.of_point("mpe", study.mpe, "mpe")
        cmc = amounts.of_point("cmc", study.coverage.cmc, "coverage.cmc")
        measurand = Measurand(self.job.name(point), self.unit, mpe and -mpe, mpe, cmc=cmc)
        model = partial(_total, self.model, [each.name for each in added])
        problem = Problem(model, [*inputs, *self.own_inputs, *added], [measurand], one_of_many=True)
        (result,) = propagate(problem, settings)

        details: Data = {"section": point.section, "range": amounts.range, "reference": reference}
        details |= {"indication": point.indication, "n": point.count}
        if mpe is not None:
            details |= {"mpe": mpe, "tur": mpe / result.U if result.U else math.inf}
            self.warnings += [] if mpe else [checks.zero_limit()]
        if self.standard:
            used = self.standard.calibration
            dates = {"date": str(used.date), "due": used.due and str(used.due)}
            about = {"number": used.number, "laboratory": used.laboratory, **dates}
            details |= {"correction": correction, "standard": about}
            self.warnings += checks.due(used, self.job.date)
        warnings = dict.fromkeys([*result.warnings, *self.warnings, *amounts.messages])
        return replace(result, details=details, warnings=tuple(warnings))
