"""The gauge-block study: one block, or the blocks of a table."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from labtools import gauge_block as paper
from labtools.base.errors import InputError
from labtools.base.keys import SECTION_UNIT, key, key_at
from labtools.base.messages import Message
from labtools.base.numbers import Value, format_number
from labtools.base.phrases import phrase
from labtools.base.schema import Number, Positive, Section
from labtools.gum import planning
from labtools.gum.conformity import ItemVerdict
from labtools.gum.engine import propagate
from labtools.gum.inputs import Input, Quantity
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import Decision, Settings
from labtools.study.core import Evaluation, Study, ViewSettings
from labtools.study.job import JobKeys
from labtools.study.several import Focus, each_result
from labtools.tables.columns import Role
from labtools.tables.table import Table
from labtools.workbooks.gauge_block import checks
from labtools.workbooks.gauge_block.blocks import (
    ROLES,
    GaugeBlock,
    block_names,
    read_blocks,
    unit_of,
    with_blocks_filled,
)
from labtools.workbooks.gauge_block.grades import (
    GRADES,
    LONGEST_MM,
    ProbedPoints,
    best_grade,
    tolerances,
)


class LimitedQuantity(Quantity):
    limit: Number | None = key(
        "Limit for the sensitivities",
        'Where "limits" takes the sensitivities. Without it, at the estimate.',
        None,
        SECTION_UNIT,
    )


def _input_key(label: str, description: str, unit: str, default: Any = LimitedQuantity) -> Any:
    return key(label, description, default, unit, scale=1e-6 if unit == "10⁻⁶/K" else 1)


class GaugeBlockInputs(Section):
    reference_nm: LimitedQuantity = _input_key(
        "Reference block lₑ", "Its deviation from the nominal length.", "nm"
    )
    difference_nm: LimitedQuantity = _input_key(
        "Measured difference δl", "The block under test minus the reference.", "nm"
    )
    alpha_difference_per_k: LimitedQuantity = _input_key(
        "Expansion difference δα", "Between the blocks' expansion coefficients.", "10⁻⁶/K"
    )
    temperature_deviation_k: LimitedQuantity = _input_key(
        "Deviation from 20 °C Δt", "The blocks' mean temperature minus 20 °C.", "K"
    )
    alpha_per_k: LimitedQuantity = _input_key(
        "Mean expansion ᾱ",
        "The blocks' mean expansion coefficient. Without it, exactly 11.5e-6.",
        "10⁻⁶/K",
        LimitedQuantity(value=11.5e-6),
    )
    temperature_difference_k: LimitedQuantity = _input_key(
        "Temperature difference δt", "The block under test minus the reference.", "K"
    )
    off_centre_nm: LimitedQuantity = _input_key(
        "Off-centre probing δlᵥ", "The error from probing beside the centre.", "nm"
    )
    drift_nm: LimitedQuantity = _input_key(
        "Drift d", "The drift of the reference since its calibration.", "nm"
    )


LABELS = {name: key_at(GaugeBlockInputs, name).label for name in GaugeBlockInputs.model_fields}


def _model(nominal_nm: float, x: Mapping[str, Value]) -> list[Value]:
    alphas = x["alpha_per_k"], x["alpha_difference_per_k"]
    temperatures = x["temperature_deviation_k"], x["temperature_difference_k"]
    thermal = paper.thermal_error(nominal_nm, *alphas, *temperatures)
    errors = thermal, x["off_centre_nm"], x["drift_nm"]
    return [paper.calibrated_length(x["reference_nm"], x["difference_nm"], *errors)]


class GaugeBlockView(ViewSettings):
    minutes: Annotated[Number, Field(ge=0, le=12)] = key(
        "Measure after", "When the lesson's two blocks are compared.", 3, "min"
    )


class GaugeBlockStudy(Study):
    """One block with its nominal length, or a set of blocks in a table."""

    method: Literal["gauge-block"] = "gauge-block"
    nominal_mm: Positive | None = key(
        "Nominal length L", "It is needed unless a table gives the lengths.", None, "mm"
    )
    sensitivities: Literal["estimates", "limits"] = key(
        "Take the sensitivities",
        "At the estimates, u includes the second-order terms.",
        "estimates",
        options={"estimates": "At the estimates (GUM)", "limits": "At the limits (the paper)"},
    )
    grade: Literal["K", "0", "1", "2"] | None = key(
        "ISO 3650 grade",
        "It sets the limits. Without it, there is no decision.",
        None,
        options={None: "None", **{grade: grade for grade in GRADES}},
    )
    inputs: GaugeBlockInputs = key(
        "Inputs", "The input quantities. One that is left out is exactly 0.", GaugeBlockInputs
    )
    view: GaugeBlockView = Field(default_factory=GaugeBlockView)

    roles: ClassVar[tuple[Role, ...]] = ROLES
    job_keys: ClassVar[JobKeys] = JobKeys(
        "a table of blocks, or one block's length and measured difference; the reference block's "
        "deviation; and the grade",
        cleared=(
            *("nominal_mm", "grade"),
            *(f"inputs.{name}.value" for name in LABELS if name != "alpha_per_k"),
        ),
        asked_again=("inputs.alpha_per_k.value", "inputs.*.readings", "inputs.*.between"),
        presets=("inputs.alpha_per_k.value",),
    )

    @field_validator("grade", mode="before")
    @classmethod
    def _as_text(cls, grade: object) -> str | None:
        return None if grade is None else str(grade).upper()

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.nominal_mm is None and self.readings is None:
            raise InputError("this is missing. Enter it, or give a table of blocks.", "nominal_mm")
        return self

    def _single_block(self) -> GaugeBlock:
        if self.nominal_mm is None:
            raise InputError("a set has a length for each block. Name the block.", "nominal_mm")
        return GaugeBlock(phrase("Deviation from nominal"), self.nominal_mm)

    def limit_nm(self, block: GaugeBlock | None = None) -> float | None:
        """The limit deviation of the block's grade."""
        nominal_mm = (block or self._single_block()).nominal_mm
        if self.grade is None:
            return None
        if nominal_mm > LONGEST_MM:
            raise InputError(f"grades go up to {LONGEST_MM} mm only. Remove the grade.", "grade")
        return tolerances(self.grade, nominal_mm)[0]

    def _input(self, name: str) -> Input:
        given: Quantity = getattr(self.inputs, name)
        shown = key_at(GaugeBlockInputs, name)
        return given.as_input(name, (shown.unit or "").replace("10⁻⁶", "1"), shown.label)

    def _sensitivities_at(self) -> dict[str, float]:
        limits = {name: given.limit for name, given in self.inputs if given.limit is not None}
        return limits if self.sensitivities == "limits" else {}

    def problem(self, block: GaugeBlock | None = None) -> Problem:
        """The problem of the study's one block, or of a block of its table."""
        block = block or self._single_block()
        inputs = {name: self._input(name) for name in LABELS}
        for name, field, own in (
            ("difference_nm", "value", block.difference_nm),
            ("reference_nm", "value", block.reference_nm),
            ("reference_nm", "u", block.u_reference_nm),
        ):
            if own is not None:
                given = inputs[name]
                inputs[name] = replace(given, u=own) if field == "u" else replace(given, value=own)
        limit, nominal_nm = self.limit_nm(block), block.nominal_mm * 1e6
        return Problem(
            model=partial(_model, nominal_nm),
            inputs=list(inputs.values()),
            measurands=[Measurand(block.name, "nm", limit and -limit, limit, nominal=nominal_nm)],
            second_order=self.sensitivities == "estimates",
            sensitivities_at=self._sensitivities_at(),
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
            blocks = [self._single_block()]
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
        probed = [probed_points(*pair, self.decision) for pair in zip(blocks, results, strict=True)]
        worst = self.grade or "2"
        return GaugeBlockEvaluation(
            study=self,
            results=results,
            notes=[
                *self._notes(blocks),
                *self.table_notes(table, columns),
                *checks.units_not_stated(self.readings, self.columns, columns),
                *checks.from_left_out_rows(self.readings, table, columns, blocks),
                *checks.overlooked_columns(table, columns, blocks),
                *checks.excess_scatter(blocks, self._input("difference_nm").whole_u),
            ],
            details={
                "best_grade": best_grade(probed),
                "replace": [b.name for b, p in zip(blocks, probed, strict=True) if p.fault(worst)],
            },
            omits=omits,
            blocks=blocks,
        )

    def _graded(self, block: GaugeBlock, settings: Settings) -> Result:
        result = propagate(self.problem(block), settings)[0]
        points = probed_points(block, result, settings.decision)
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

    def _notes(self, blocks: Sequence[GaugeBlock]) -> list[Message]:
        estimates, notes = {name: given.estimate for name, given in self.inputs}, []
        for name, limit in self._sensitivities_at().items():
            if abs(estimates[name]) > abs(limit):
                text = (
                    f"{LABELS[name]} is estimated as {format_number(estimates[name])}, beyond its "
                    f"limit of {format_number(limit)}, so the sensitivities at the limits are too "
                    "small. Raise the limit."
                )
                notes.append(Message("estimate-beyond-limit", text))
        notes += [each for name, given in self.inputs for each in given.warnings(LABELS[name])]
        if estimates["alpha_per_k"] == 0:
            text = "The mean expansion coefficient is 0. For steel, enter 11.5e-6."
            notes.append(Message("no-expansion", text))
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


def probed_points(block: GaugeBlock, result: Result, rule: Decision) -> ProbedPoints:
    """The corrections that lead to the centre's deviation hold for the corners too."""
    centre, band = result.value, 0.0
    if rule.binary:
        band = result.conformity.guard_band if result.conformity else rule.guard_band * result.U
    return ProbedPoints(
        block.nominal_mm, centre, [centre + beyond for beyond in block.corners_nm], band
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class GaugeBlockEvaluation(Evaluation):
    study: GaugeBlockStudy
    blocks: Sequence[GaugeBlock] = ()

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
    def block(self) -> GaugeBlock:
        """The block in view."""
        return self.blocks[self.position]


STUDY = GaugeBlockStudy
