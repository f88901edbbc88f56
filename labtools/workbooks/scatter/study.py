"""The scatter study: readings in groups, or a gauge study of one of four designs."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Value
from labtools.base.paths import Data
from labtools.base.phrases import phrase
from labtools.base.schema import Count, Index, NonNegative, Number, Positive
from labtools.gum.anova import CrossedAnova, NestedAnova, OneWayAnova
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, ReferenceValue
from labtools.gum.problem import Measurand, Problem, limit_key, limits_in_order
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.tables.columns import Role
from labtools.tables.headings import plain_name
from labtools.tables.matcher import Matcher
from labtools.tables.table import Table
from labtools.workbooks.scatter import columns, type_1, words
from labtools.workbooks.scatter.readings import (
    ScatterReadings,
    read,
    with_labels_filled,
)

MAX_DAYS, MAX_REPEATS = 20, 30  # of the simulated experiment
SOURCES = {"repeats": "Repeats", "operators": "Operators", "interaction": "Operator × part"}
_NO_SCATTER = Message(
    "no-scatter",
    "The readings do not scatter at all, so U is 0. The display is too coarse to show it: take its "
    "resolution into your own model.",
)
_EQUAL_REPEATS = Message(
    "identical-readings",
    "No repeat differs from another, so the repeatability is 0. The display is too coarse to show "
    "it: take its resolution into your own model.",
)

_Analysis = tuple[Problem, Data, list[Message]]  # with the evaluation's details and warnings


class ScatterView(ViewSettings):
    """The simulated experiment, in plain numbers."""

    true_between: Annotated[NonNegative, Field(le=100)] = key(
        "True scatter between days", "The standard deviation of a day's effect.", 1
    )
    true_within: Annotated[NonNegative, Field(le=100)] = key(
        "True scatter within a day", "The standard deviation of a repeat.", 1.5
    )
    days: Annotated[Count, Field(ge=2, le=MAX_DAYS)] = key("Days", "How many are simulated.", 5)
    repeats: Annotated[Count, Field(ge=2, le=MAX_REPEATS)] = key(
        "Repeats on each day", "How many are simulated.", 5
    )
    attempt: Annotated[Index, Field(le=10**9)] = key("Attempt", "The simulation's seed.", 0)


def _sum(x: Mapping[str, Value]) -> list[Value]:
    return [sum(x.values())]


class ScatterStudy(Study):
    """A table of readings in groups, or of parts that several operators have measured."""

    method: Literal["scatter"] = "scatter"
    tolerance: Positive | None = key(
        "Tolerance, its width", "6·s of one measurement is compared with it.", None, "{result}"
    )
    design: Literal["crossed", "nested"] | None = key(
        "Design",
        "Of a table with parts and operators. Without it, crossed.",
        None,
        options={
            "crossed": "Crossed: all operators measure the same parts",
            "nested": "Nested: each operator has parts of their own",
        },
    )
    reference_value: ReferenceValue | None = key(
        "The standard", "Its value makes this a type 1 study. A number will do.", None, "{result}"
    )
    pool_above: Annotated[NonNegative, Field(le=1)] = key(
        "Pool operator × part if p is over", "The interaction then counts as repeats.", 0.25
    )
    lower: Number | None = limit_key("Lower", "{result}")  # of the groups' mean
    upper: Number | None = limit_key("Upper", "{result}")
    view: ScatterView = Field(default_factory=ScatterView)

    roles: ClassVar[tuple[Role, ...]] = words.ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table of readings, and the tolerance",
        cleared=("tolerance", "lower", "upper"),
        required=("reference_value.value",),
    )

    _in_order = model_validator(mode="after")(limits_in_order)

    def records(self) -> list[Sequence[Hashable]]:
        """A saved copy of an example may have as numbers the labels that we read as text."""
        rows = self.readings.without_empty_rows().rows if self.readings else ()
        return [[tuple(map(str, row)) for row in rows]]

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        if data.get("reference_value") is not None:
            return "type 1"
        return "nested" if data.get("design") == "nested" else ""

    def filled_down(self, table: Table) -> Table:
        return with_labels_filled(table, self.find_columns(table))

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        columns.matching_steps(matcher)

    @property
    def has_parts(self) -> bool:
        """Whether its groups are parts, whose own differences are no error of the gauge."""
        return not {"part", "part column"}.isdisjoint(self.match_columns().columns)

    def evaluate(self) -> "ScatterEvaluation":
        table, is_nested = self.table(), self.design == "nested"
        readings = read(table, table.source, tuple(self.find_columns(table).items()), is_nested)
        if is_nested and readings.nested is None:
            raise InputError(
                "a nested study needs a column of parts and one of operators, and the table "
                "lacks one. Add it, or choose another design.",
                "design",
                Fix("It is not nested", {"design": None}),
            )
        if self.reference_value:
            return self._type_1(readings, self.reference_value)
        crossed = (
            None if readings.crossed is None else CrossedAnova(readings.crossed, self.pool_above)
        )
        nested = None if readings.nested is None else NestedAnova(readings.nested)
        if gauge := crossed or nested:
            problem, details, notes = self._gauge_study(readings, gauge)
        else:
            assert readings.one_way
            problem, details, notes = self._groups(readings, readings.one_way)
        results = propagate(problem, self)
        if details["repeatability"] <= 1e-14 * abs(readings.values).max(initial=0):
            notes.append(_EQUAL_REPEATS)
        return ScatterEvaluation(
            study=self,
            results=results,
            notes=[*readings.notes, *(notes if results[0].u else [_NO_SCATTER])],
            details=details,
            readings=readings,
            crossed=crossed,
            nested=nested,
        )

    def _type_1(self, readings: ScatterReadings, reference: ReferenceValue) -> "ScatterEvaluation":
        repeats = readings.one_way
        if not repeats or (self.has_parts and repeats.among.dof and repeats.within.dof):
            raise InputError(
                "a type 1 study has readings of one standard, but the table has several parts. "
                "Give one column of readings, or remove the reference value.",
                "reference_value",
                Fix("Remove the reference value", {"reference_value": None}),
            )
        problem = type_1.bias_problem(repeats, reference, readings.unit)
        (result,) = propagate(problem, self)
        notes = [*readings.notes, *type_1.messages(readings, repeats, problem.inputs[1])]
        return ScatterEvaluation(
            study=self,
            results=[result],
            notes=[*notes, *reference.warnings("the standard"), *self._unused_limits()],
            details=type_1.capability(repeats, result.estimate, self.tolerance),
            readings=readings,
            crossed=None,
        )

    def _unused_limits(self) -> list[Message]:
        if self.lower is None and self.upper is None:
            return []
        text = "A gauge study has no use for the limits of a mean. Give the tolerance's width."
        return [Message("unused-limits", text, Fix("Remove them", {"lower": None, "upper": None}))]

    def _against_the_tolerance(self, scatter: float) -> Data:
        return {"percent_of_tolerance": 600 * scatter / self.tolerance} if self.tolerance else {}

    def _groups(self, readings: ScatterReadings, groups: OneWayAnova) -> _Analysis:
        label = "Scatter of the groups' means" if groups.is_by_groups else "Scatter of all readings"
        mean = Input("mean", groups.mean, groups.u, dof=groups.dof, unit=readings.unit, label=label)
        name = (
            phrase("Mean {quantity}", quantity=readings.name) if readings.name else phrase("Mean")
        )
        measurand = Measurand(name, readings.unit, self.lower, self.upper)
        whole = math.hypot(groups.repeatability, groups.between)
        if math.isnan(whole):
            whole = groups.u_by_readings * math.sqrt(groups.size)
        details = {
            "f": groups.among.f(groups.within),
            "p": groups.among.p(groups.within),
            "repeatability": groups.repeatability,
            "between": groups.between,
            "one_reading": whole,
            "u_by_groups": groups.u_by_groups,
            "u_by_readings": groups.u_by_readings,
        }
        notes = []
        if not groups.among.dof:
            text = (
                "There is one group, so U has only the scatter within it. To see that between "
                "groups, add others, and a column that names each reading's group."
            )
            notes.append(Message("one-group", text))
        elif not groups.within.dof:
            text = (
                "Each group has one reading, so the scatter within groups cannot be told from that "
                "between them. U covers both together."
            )
            notes.append(Message("no-repeats", text))
        elif np.median(groups.counts) > 2 and len(lone := np.flatnonzero(groups.counts == 1)):
            names = join_names((quoted(readings.groups.names[i]) for i in lone.tolist()), 4)
            text = (
                f"Only one reading is labelled {names}, and it counts as much as a whole group. "
                "Check the label's spelling."
            )
            notes.append(Message("group-of-one", text))
        problem = Problem(_sum, [mean], [measurand])
        is_of_a_gauge = self.has_parts and bool(groups.within.dof)
        judged = groups.repeatability if is_of_a_gauge else whole
        notes += self._parts_or_groups() if is_of_a_gauge and self.tolerance else []
        return problem, details | self._against_the_tolerance(judged), notes

    def _parts_or_groups(self) -> list[Message]:
        """Samples may be parts for a gauge to measure, or groups whose differences matter."""
        table, column = self.table(), self.match_columns().columns.get("part")
        if (
            "part" in self.columns
            or column is None
            or plain_name(table.header[column]) not in ("sample", "item")
        ):
            return []
        heading = table.heading(column)
        text = f"{quoted(heading)} names parts, so only the repeats count against the tolerance."
        fix = Fix("It names groups", {"columns.group": heading})
        return [
            Message.assumption("parts-or-groups", text, fix, confirmation={"columns.part": heading})
        ]

    def _gauge_study(
        self, readings: ScatterReadings, gauge: CrossedAnova | NestedAnova
    ) -> _Analysis:
        variances, grr, dof, unit = gauge.variances, gauge.grr, gauge.dof, readings.unit
        inputs = [
            Input(name, 0, variances[name] ** 0.5, dof=dof, unit=unit, label=label, data_set="grr")
            for name, label in SOURCES.items()
            if name in variances
        ]
        part = math.sqrt(variances["parts"])
        details = {
            "repeatability": math.sqrt(variances["repeats"]),
            "reproducibility": math.sqrt(variances["operators"] + variances.get("interaction", 0)),
            "grr": grr,
            "part": part,
            "interaction_p": gauge.sources.interaction.p(gauge.sources.repeats),
            "categories": max(1, math.floor(1.41 * part / grr)) if grr else None,
            "percent_of_variation": 100 * grr / math.hypot(grr, part) if grr or part else math.nan,
        }
        notes = []
        if not gauge.sources.operators.dof:
            notes.append(
                Message(
                    "one-operator", "There is one operator, so the study shows no reproducibility."
                )
            )
        notes += self._unused_limits()
        measurand = Measurand(phrase("Error of one measurement"), unit)
        problem = Problem(_sum, inputs, [measurand])
        return problem, details | self._against_the_tolerance(grr), notes


@dataclass(frozen=True, kw_only=True, repr=False)
class ScatterEvaluation(Evaluation):
    study: ScatterStudy
    readings: ScatterReadings
    crossed: CrossedAnova | None
    nested: NestedAnova | None = None

    @property
    def gauge(self) -> CrossedAnova | NestedAnova | None:
        """The analysis of a study that has parts and operators."""
        return self.crossed or self.nested

    @property
    def is_type_1(self) -> bool:
        return self.study.reference_value is not None

    @property
    def can_be_pooled(self) -> bool:
        """Whether the interaction can be told from the repeats."""
        return bool(self.crossed and self.crossed.sources.repeats.dof)

    @property
    def is_of_a_gauge(self) -> bool:
        one_way = self.readings.one_way
        return not one_way or (self.study.has_parts and bool(one_way.within.dof))

    def unused_keys(self) -> list[str]:
        return super().unused_keys() + ([] if self.can_be_pooled else ["pool_above"])


STUDY = ScatterStudy
