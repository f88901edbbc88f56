"""The comparison: a reference value for each point, and each participant's Eₙ."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from labtools.base import progress
from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, Value, format_number
from labtools.base.paths import Data
from labtools.base.phrases import named_at, phrase
from labtools.base.schema import Index, Name
from labtools.gum.consensus import Consensus, Consistency, Included
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, ReferenceValue
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.tables.columns import Role
from labtools.tables.matcher import Matcher
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table
from labtools.workbooks.comparison import columns, reported
from labtools.workbooks.comparison.reference_rows import reference_rows
from labtools.workbooks.comparison.reported import LONGEST_NAME, Reported, simplified

SIGNIFICANCE = 0.05  # of the test of consistency
MAX_BUDGET_ROWS = 20
REFERENCE_VALUE = phrase("Reference value")
Estimator = Literal["weighted-mean", "mean", "random-effects"]
ESTIMATORS = {
    "weighted-mean": "The weighted mean",
    "mean": "The plain mean",
    "random-effects": "The weighted mean, with random effects",
}


@dataclass(frozen=True, eq=False)
class ComparedPoint:
    results: Reported  # without a participant who gives the reference value
    consensus: Consensus
    consistency: Consistency

    @cached_property
    def differences(self) -> Array:
        return self.results.values - self.consensus.value

    @cached_property
    def expanded(self) -> Array:
        """U of each difference, for k = 2."""
        return 2 * self.consensus.u_differences

    @cached_property
    def en(self) -> Array:
        return self.differences / self.expanded

    @cached_property
    def satisfactory(self) -> Included:
        """An |Eₙ| of exactly 1 passes, whatever binary rounding does to the difference."""
        noise = 4 * np.spacing(abs(self.results.values) + self.expanded)
        return np.asarray(abs(self.differences) <= self.expanded + noise)

    def details(self) -> Data:
        figures = (
            self.differences,
            self.expanded,
            self.en,
            self.satisfactory,
            self.results.included,
        )
        rows = zip(self.results.names, *(each.tolist() for each in figures), strict=True)
        keys = ("name", "difference", "U", "en", "satisfactory", "included")
        test = {name: x for name, x in self.consistency._asdict().items() if name != "dof"}
        return test | {"participants": [dict(zip(keys, row, strict=True)) for row in rows]}


def _linear(
    value: float, inputs: Mapping[str, tuple[float, float]], x: Mapping[str, Value]
) -> list[Value]:
    """`inputs` has each one's estimate and weight."""
    return [value + sum(w * (x[name] - estimate) for name, (estimate, w) in inputs.items())]


def _weighted_inputs(results: Reported, u: Array, weights: Array) -> Iterator[tuple[Input, float]]:
    """The included results with their weights. Of many, those of least weight share a row."""
    rows = np.flatnonzero(results.included)
    order = np.argsort(-weights, kind="stable")
    own, rest = np.split(order, [MAX_BUDGET_ROWS - (len(order) > MAX_BUDGET_ROWS)])
    for i in sorted(own.tolist()):
        name, value, size = (
            results.names[rows[i]],
            float(results.values[rows[i]]),
            float(u[rows[i]]),
        )
        yield Input(name, value, size, unit=results.unit), float(weights[i])
    if share := float(weights[rest].sum()):
        mean = float(weights[rest] @ results.values[rows[rest]]) / share
        size = math.hypot(*(weights[rest] * u[rows[rest]])) / share
        name = f"The weighted mean of the other {len(rest):,}"
        yield Input(name, mean, size, unit=results.unit), share


class ComparisonView(ViewSettings):
    participant: Index = key("Participant", "Whose result the sliders move, from 0.", 0)


class ComparisonStudy(Study):
    """A table with each participant's result and uncertainty, at one point or at several."""

    method: Literal["comparison"] = "comparison"
    reference: Estimator | ReferenceValue = key(
        "Reference value",
        'How it is found: "weighted-mean", "mean" or "random-effects". Or an input quantity.',
        "weighted-mean",
        "{result}",
        options=ESTIMATORS,
    )
    reference_participant: Annotated[Name, Field(min_length=1, max_length=LONGEST_NAME)] | None = (
        key(
            "Reference laboratory",
            "The participant whose result is each point's reference value.",
            None,
        )
    )
    view: ComparisonView = Field(default_factory=ComparisonView)

    roles: ClassVar[tuple[Role, ...]] = columns.ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the participants' results", cleared=("reference", "reference_participant")
    )

    @field_validator("reference", mode="before")
    @classmethod
    def _named_or_given(cls, given: Any) -> Any:
        """Pydantic would report a quantity's fault as a name that it does not know."""
        if not isinstance(given, str):
            return given if isinstance(given, ReferenceValue) else ReferenceValue.parse(given)
        if given not in ESTIMATORS:
            raise InputError(f"{quoted(given)} is not known. {suggestion(given, ESTIMATORS)}")
        return given

    @model_validator(mode="after")
    def _has_one_reference(self) -> Self:
        if self.reference_participant and self.reference != "weighted-mean":
            problem = "the reference value is given in two ways. Remove this, or reference."
            raise InputError(problem, "reference_participant")
        return self

    @property
    def estimator(self) -> Estimator | None:
        """None if the reference value is given."""
        if self.reference_participant or isinstance(self.reference, ReferenceValue):
            return None
        return self.reference

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        columns.matching_steps(matcher)

    def filled_down(self, table: Table) -> Table:
        """A point may be merged over its participants, or a participant over its points."""
        found = self.find_columns(table)
        merged = ("point", "participant", "unit") if "point" in found else ("unit",)
        return filled_down(table, [found[role] for role in merged if role in found])

    def evaluate(self) -> "ComparisonEvaluation":
        table = self.table()
        found = self.find_columns(table)
        factors, notes = columns.coverage_factors(
            self.readings or table, table, found, self.columns
        )
        every, about_cells = reported.read(table, found, factors)
        points, results = [], []
        for each in progress.steps("Comparing", every):
            point, inputs = self._compared(each)
            points.append(point)
            results.append(self._result(point, inputs, one_of_many=bool(every[1:])))
        notes += [*about_cells, *self.table_notes(table, found), *self._about_a_given_value(points)]
        notes += columns.unused_marks(table, found)
        notes += reference_rows(every) if self.estimator else []
        return ComparisonEvaluation(
            study=self, results=results, notes=notes, points=points, columns=found
        )

    @np.errstate(all="ignore")
    def _compared(self, results: Reported) -> tuple[ComparedPoint, list[tuple[Input, float]]]:
        """The point, and the inputs of its reference value, each with its weight."""
        given = None
        if self.reference_participant:
            given, results = _apart(results, self.reference_participant)
        elif isinstance(self.reference, ReferenceValue):
            given = self.reference.as_input("reference", results.unit, "As given")
        x, u, included, unit = results.values, results.u, results.included, results.unit
        if (count := int(included.sum())) < (1 if given else 2):
            where = f" at {quoted(results.point)}" if results.point else ""
            needs = "A comparison needs one" if given else "A computed reference value needs two"
            raise InputError(
                f"{'Only one' if count else 'No'} result is included{where}. {needs}: include or "
                f"add a participant{'' if given else ', or give the reference value'}."
            )
        consistency = Consistency.of(x[included], u[included])
        if given:
            consensus, inputs = Consensus.given(given.value, given.whole_u, u), [(given, 1.0)]
        elif self.reference == "mean":
            consensus, name = Consensus.mean(x, u, included), f"Mean of {count:,} results"
            inputs = [(Input(name, consensus.value, consensus.u, dof=count - 1, unit=unit), 1.0)]
        else:
            u = (
                np.hypot(u, consistency.dark_uncertainty)
                if self.reference == "random-effects"
                else u
            )
            consensus = Consensus.weighted_mean(x, u, included)
            inputs = list(_weighted_inputs(results, u, consensus.weights))
        point = ComparedPoint(results, consensus, consistency)
        if not np.isfinite(point.en).all() or math.isinf(consistency.chi_squared):
            raise InputError("The uncertainties are too small beside the others. Check them.")
        return point, inputs

    def _result(
        self, point: ComparedPoint, inputs: Sequence[tuple[Input, float]], *, one_of_many: bool
    ) -> Result:
        place, unit = point.results.point, point.results.unit
        measurand = Measurand(named_at(REFERENCE_VALUE, place) if place else REFERENCE_VALUE, unit)
        model = partial(_linear, point.consensus.value, {q.name: (q.value, w) for q, w in inputs})
        problem = Problem(model, [q for q, _ in inputs], [measurand], one_of_many=one_of_many)
        (result,) = propagate(problem, self)
        warnings = (*result.warnings, *self._warnings(point))
        return replace(result, details=point.details(), warnings=warnings)

    def _warnings(self, point: ComparedPoint) -> Iterator[Message]:
        if self.estimator == "weighted-mean" and point.consistency.p < SIGNIFICANCE:
            yield Message(
                "inconsistent-results",
                "The results are not consistent, so the weighted mean and its U cannot be trusted. "
                "Look for the cause, or allow for scatter that nobody reported.",
                Fix("Use random effects", {"reference": "random-effects"}),
            )
        if not point.consensus.u:
            text = "The included results are all the same, so their mean has no uncertainty."
            if not self.estimator:
                text = "The reference value is taken as exact. Enter its uncertainty."
            yield Message("exact-reference", text)

    def _about_a_given_value(self, points: Sequence[ComparedPoint]) -> list[Message]:
        if not isinstance(self.reference, ReferenceValue):
            return []
        notes = self.reference.warnings("the reference value")
        if points[1:]:
            text = (
                f"All {len(points)} points have the same reference value, "
                f"{format_number(self.reference.estimate, 9)}. For one each, add the reference "
                "laboratory's results to the table, and choose that participant."
            )
            notes.append(Message.assumption("one-reference-for-all", text, control="reference"))
        return notes


def _apart(results: Reported, participant: str) -> tuple[Input, Reported]:
    """That participant's result, and those of the others."""
    is_other = np.array([simplified(name) != simplified(participant) for name in results.names])
    if is_other.all():
        where = f" at {quoted(results.point)}" if results.point else ""
        hint = suggestion(participant, results.names)
        raise InputError(
            f"{quoted(participant)} has no result{where}. {hint}", "reference_participant"
        )
    at, others = int(is_other.argmin()), np.flatnonzero(is_other).tolist()
    name, value, u = results.names[at], float(results.values[at]), float(results.u[at])
    return Input(name, value, u, unit=results.unit), replace(
        results,
        names=[results.names[i] for i in others],
        values=results.values[others],
        u=results.u[others],
        included=results.included[others],
        rows=[results.rows[i] for i in others],
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class ComparisonEvaluation(Evaluation):
    study: ComparisonStudy
    points: Sequence[ComparedPoint]  # one for each result
    columns: Mapping[str, int]

    @property
    def point(self) -> ComparedPoint:
        return self.points[self.position]

    def unused_keys(self) -> list[str]:
        return super().unused_keys() + (["reference"] if self.study.reference_participant else [])


STUDY = ComparisonStudy
