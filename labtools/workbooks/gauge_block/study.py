"""The gauge-block study: one block, or the blocks of a table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from labtools.base.errors import InputError
from labtools.base.numbers import format_number
from labtools.base.schema import Number, Positive
from labtools.gum import planning
from labtools.gum.conformity import ItemVerdict
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Decision, Settings
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.several import Focus, each_result
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.gauge_block import checks
from labtools.workbooks.gauge_block.blocks import (
    ROLES,
    Block,
    block_names,
    read_blocks,
    unit_of,
    with_blocks_filled,
)
from labtools.workbooks.gauge_block.grades import LONGEST_MM, Face, best_grade, tolerances
from labtools.workbooks.gauge_block.model import LABELS, Inputs, deviation

_ALONE = "Deviation from nominal"


class GaugeBlockView(ViewSettings):
    minutes: Annotated[Number, Field(ge=0, le=12)] = 3  # when the lesson's blocks are compared


class GaugeBlockStudy(Study):
    method: Literal["gauge-block"] = "gauge-block"
    nominal_mm: Positive | None = None  # a table has its own lengths
    sensitivities: Literal["estimates", "limits"] = "estimates"
    grade: Literal["K", "0", "1", "2"] | None = None
    inputs: Inputs = Field(default_factory=Inputs)
    view: GaugeBlockView = Field(default_factory=GaugeBlockView)

    roles: ClassVar[tuple[Role, ...]] = ROLES

    @field_validator("grade", mode="before")
    @classmethod
    def _as_text(cls, grade: object) -> str | None:
        return None if grade is None else str(grade).upper()

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.nominal_mm is None and self.readings is None:
            raise InputError("this is missing. Enter it, or give a table of blocks.", "nominal_mm")
        return self

    def _lone_block(self) -> Block:
        if self.nominal_mm is None:
            raise InputError("a set has a length for each block. Name the block.", "nominal_mm")
        return Block(_ALONE, self.nominal_mm)

    def limit_nm(self, block: Block | None = None) -> float | None:
        """The limit deviation of the block's grade."""
        nominal_mm = (block or self._lone_block()).nominal_mm
        if self.grade is None:
            return None
        if nominal_mm > LONGEST_MM:
            raise InputError(f"grades go up to {LONGEST_MM} mm only. Remove the grade.", "grade")
        return tolerances(self.grade, nominal_mm)[0]

    def _input(self, name: str) -> Input:
        label, unit = LABELS[name]
        quantity: Input = getattr(self.inputs, name).as_input(name, unit, label)
        return quantity

    def _slopes_at(self) -> dict[str, float]:
        limits = {name: given.limit for name, given in self.inputs if given.limit is not None}
        return limits if self.sensitivities == "limits" else {}

    def problem(self, block: Block | None = None) -> Problem:
        """That of the study's one block, or of a block of its table."""
        block = block or self._lone_block()
        inputs = {name: self._input(name) for name in LABELS}
        for name, key, own in (
            ("difference_nm", "value", block.difference_nm),
            ("reference_nm", "value", block.reference_nm),
            ("reference_nm", "u", block.u_reference_nm),
        ):
            if own is not None:
                given = inputs[name]
                inputs[name] = replace(given, u=own) if key == "u" else replace(given, value=own)
        limit = self.limit_nm(block)
        return Problem(
            model=lambda x: [deviation(SimpleNamespace(**x), block.nominal_mm * 1e6)],
            inputs=list(inputs.values()),
            measurands=[Measurand(block.name, "nm", limit and -limit, limit)],
            second_order=self.sensitivities == "estimates",
            sensitivities_at=self._slopes_at(),
            one_of_many=self.readings is not None,
        )

    def filled_down(self, table: Table) -> Table:
        return with_blocks_filled(table, self.find_columns(table), set(self.exclude or ()))

    def evaluate(self) -> "GaugeBlockEvaluation":
        return self._evaluation(None)

    def evaluate_in_view(self, earlier: Evaluation | None = None) -> "GaugeBlockEvaluation":
        return self._evaluation(Focus(earlier))

    def _evaluation(self, focus: Focus | None) -> "GaugeBlockEvaluation":
        if self.readings is None:
            results = propagate(self.problem(), self)
            blocks = [self._lone_block()]
            return GaugeBlockEvaluation(
                study=self, results=results, notes=self._notes(blocks), blocks=blocks
            )
        table = self.table()
        columns = self.find_columns(table)
        blocks = read_blocks(table, columns)
        results, omits = each_result(
            self,
            "Blocks",
            [block.name for block in blocks],
            lambda position, settings: self._graded(blocks[position], settings),
            focus,
        )
        faces = [face(*pair, self.decision) for pair in zip(blocks, results, strict=True)]
        worst = self.grade or "2"
        return GaugeBlockEvaluation(
            study=self,
            results=results,
            notes=[
                *self._notes(blocks),
                *self.table_notes(table, columns),
                *checks.doubtful_headings(self.readings, columns),
                *checks.from_left_out_rows(self.readings, table, columns, blocks),
                *checks.overlooked_columns(table, columns, blocks),
                *checks.scattered(blocks, self._input("difference_nm").whole_u),
            ],
            details={
                "best_grade": best_grade(faces),
                "replace": [b.name for b, f in zip(blocks, faces, strict=True) if f.fault(worst)],
            },
            omits=omits,
            blocks=blocks,
        )

    def _graded(self, block: Block, settings: Settings) -> Result:
        result = propagate(self.problem(block), settings)[0]
        points = face(block, result, settings.decision)
        details = {
            "nominal_mm": block.nominal_mm,
            "variation": points.variation_nm,
            "best_grade": best_grade([points]),
        }
        if self.grade is None:
            return replace(result, details=details)
        fault = points.fault(self.grade)
        # If only the centre fails, the decision rule decides.
        verdict = ItemVerdict("fail", fault) if points.fault_off_centre(self.grade) else None
        return replace(result, details=details | {"meets_grade": not fault}, item_verdict=verdict)

    def _notes(self, blocks: Sequence[Block]) -> list[str]:
        estimates = {name: given.estimate for name, given in self.inputs}
        notes = [
            f"{LABELS[name][0]} is estimated as {format_number(estimates[name])}, beyond its limit of "
            f"{format_number(limit)}, so the sensitivities at the limits are too small. Raise the limit."
            for name, limit in self._slopes_at().items()
            if abs(estimates[name]) > abs(limit)
        ]
        notes += [doubt for name, given in self.inputs for doubt in given.warnings(LABELS[name][0])]
        if estimates["alpha_per_k"] == 0:
            notes.append("The mean expansion coefficient is 0. For steel, enter 11.5e-6.")
        return notes + checks.exact_references(blocks, self._input("reference_nm"))

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        found = super().column_units(table, columns)
        if "u reference" in columns:
            found["u reference"] = unit_of(table, columns, "u reference"), "nm"
        return found

    def expanded_at(self, nominal_mm: float) -> float:
        """U of a block of another length, with the same inputs."""
        other = self.model_copy(update={"nominal_mm": nominal_mm, "grade": None})
        return planning.expanded(other.problem(), self)

    def length_formula(self) -> tuple[float, float]:
        """a in nm and b in nm/mm of U = Q[a, b·L], through U at no length and at 100 mm."""
        a, longest = self.expanded_at(0), self.expanded_at(100)
        return a, math.sqrt(max(0, longest**2 - a**2)) / 100


def face(block: Block, result: Result, rule: Decision | None = None) -> Face:
    """The corrections that lead to the centre's deviation hold for the corners too."""
    centre, band = result.value, 0.0
    if rule and rule.binary:
        band = result.conformity.guard_band if result.conformity else rule.guard_band * result.U
    return Face(block.nominal_mm, centre, [centre + beyond for beyond in block.corners_nm], band)


@dataclass(frozen=True, kw_only=True, repr=False)
class GaugeBlockEvaluation(Evaluation):
    study: GaugeBlockStudy
    blocks: Sequence[Block] = ()

    @property
    def is_set(self) -> bool:
        return self.study.readings is not None

    def left_out_blocks(self) -> list[str]:
        """The names of the blocks that have no row left."""
        study = self.study
        if not (rows := study.left_out().without_empty_rows()).rows:
            return []
        known = {block.name for block in self.blocks}
        names = block_names(rows, study.find_columns(study.table()))
        return [name for name in dict.fromkeys(names) if name and name not in known]

    @property
    def block(self) -> Block:
        """The one in view."""
        return self.blocks[self.position]


STUDY = GaugeBlockStudy
