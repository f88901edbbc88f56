"""The keys of a calibration study."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.messages import Message
from labtools.base.schema import Index, Name, Number, Section
from labtools.formula.parser import NAME
from labtools.formula.quantities import TEXT_KEYS, UnitComponent, UnitQuantity, absolute_key
from labtools.formula.revolutions import Turn
from labtools.gum.accuracy import NumberOrText
from labtools.gum.inputs import MAX_COMPONENTS, Input
from labtools.gum.ways import KEYS_WITH_VALUE
from labtools.study.certificate import ShortText
from labtools.study.core import Study, ViewSettings
from labtools.workbooks.calibration.columns import is_part_of
from labtools.workbooks.calibration.standard import StandardRecord, UnitText
from labtools.workbooks.model.outputs import turn_key

USUAL_FORMULA = "indication - reference"
FROM_TABLE = ("indication", "reference")
MAX_ROW_INPUTS = 50
StandardKind = Literal["instrument", "measure"]
KINDS = {
    "instrument": "An instrument: its error is subtracted",
    "measure": "A material measure: its deviation is added",
}


class Effect(UnitComponent):
    """An uncertainty about zero, whose amounts depend on the point."""

    def at_point(
        self, amount: Callable[[Any, str], float], name: str, unit: str, label: str
    ) -> Input:
        """`amount` turns the entry of a key, a number or a text, into a number in the unit."""
        given = {each: getattr(self, each) for each in TEXT_KEYS}
        sizes: dict[str, Any] = {k: amount(v, k) for k, v in given.items() if v is not None}
        for listed in (each for each in ("between", "readings") if getattr(self, each)):
            size = amount(1.0, listed)
            sizes[listed] = tuple(size * number for number in getattr(self, listed))
        return replace(self.model_copy(update=sizes)._input(name, unit, label), value=0, u_at=None)

    def warnings(self, name: str) -> list[Message]:
        return self._coverage_warnings(name)


class PointComponent(Effect):
    """A further source of uncertainty, which is added to the result."""

    section: ShortText = key("Only in the section", "Without it, in every section.", None)

    def applies_to(self, section: str) -> bool:
        return not self.section or is_part_of(self.section, section)


class Reference(Effect):
    """The standard: an uncertainty, or else a record."""

    drift: NumberOrText | None = key(
        "Its drift ±", "Limits, in place of those from its record.", None, SECTION_UNIT
    )
    file: Any = key("File", "Its record, or its Digital Calibration Certificate.", None)
    table: Name | None = key("Table", 'Of that certificate: its name, its number, or "all".', None)
    kind: StandardKind | None = key(
        "Kind", "If that certificate does not say so.", None, options=KINDS
    )
    record: StandardRecord | None = key(
        "Record", "A saved study has it in place of the file.", None
    )

    def _check_shape(self) -> None:
        if self.file is not None:
            problem = f"this study names the file {quoted(self.file)}, which a page cannot reach."
            raise InputError(f"{problem} Open it in the tab “Standard”.", "file")
        for name in (name for name in ("table", "kind") if getattr(self, name)):
            raise InputError(
                "this is for a digital certificate. Name its file, or remove this.", name
            )
        if self.record and self.ways:
            problem = "the standard's record gives its uncertainty."
            raise InputError(f"{problem} Remove this, or make it a component.", self.ways[0])
        if self.value is not None or self.readings:
            problem = "the table gives the standard's values. Remove this."
            raise InputError(problem, "value" if self.readings is None else "readings")
        if self.ways:
            super()._check_shape()


class Repeatability(Section):
    standard: NumberOrText = key(
        "s of one reading", "From a longer series. It is divided by √n.", unit=SECTION_UNIT
    )
    dof: Annotated[Number, Field(ge=1)] | None = key(
        "Degrees of freedom ν", "Of that series. Without it, infinite.", None
    )


class RowInput(UnitQuantity):
    """An input of the formula. Its value may differ from point to point."""

    value_column: Annotated[Name, Field(min_length=1, max_length=200)] | None = key(
        "Its value's column",
        "The heading of a column. Each point takes the mean of its rows.",
        None,
    )

    def _check_shape(self) -> None:
        if self.column is not None:
            problem = "here a column gives each point its own value. Write value_column."
            raise InputError(problem, "column")
        if self.value_column is None:
            self.as_input("")
            return
        self.parsed_unit()
        for name in (n for n in ("value", *KEYS_WITH_VALUE) if getattr(self, n) is not None):
            raise InputError("the value comes from its column. Remove this.", name)

    @property
    def is_blank(self) -> bool:
        return not (self.ways or self.value is not None or self.value_column or self.components)


class FillDown(Section):
    """Whether an empty cell takes the entry above it."""

    unit: StrictBool | None = key("Unit", "Without it, true, as an assumption.", None)
    range: StrictBool | None = key("Range", "Without it, true, as an assumption.", None)
    resolution: StrictBool | None = key("Resolution", "Without it, false.", None)
    mpe: StrictBool | None = key("Limit", "Without it, false.", None)


class CalibrationView(ViewSettings):
    calibration: Index | None = key("Calibration in view", "Of the standard's record.", None)
    keep_name: ShortText = key("Its name as a standard", "Without it, item and serial.", None)
    keep_section: Annotated[Name, Field(max_length=500)] | None = key(
        "Points to keep", 'The section that is kept as a standard, or "all".', None
    )
    keep_kind: StandardKind = key(
        "It is",
        "A material measure is never interpolated.",
        "instrument",
        options={
            "instrument": "An instrument, to be interpolated",
            "measure": "Weights, gauge blocks or the like",
        },
    )
    keep_adjusted: StrictBool | None = key(
        "It was adjusted since its last calibration", "The change is then not drift.", None
    )


def _amount(label: str, description: str) -> Any:
    return key(label, description, None, "{unit}")


class CalibrationKeys(Study):
    method: Literal["calibration"] = "calibration"
    unit: UnitText | None = key(
        "Unit",
        "Of the points, and of plain numbers here. Without it, the reference column's.",
        None,
    )
    resolution: NumberOrText | None = _amount("Resolution", "The step of the instrument's display.")
    range: NumberOrText | None = _amount("Range", 'What "of range" refers to.')
    mpe: NumberOrText | None = _amount("Limit ±", 'The MPE, such as "0.05 % + 3 digits".')
    reference: Reference = key("Standard", "Its uncertainty, or its record.", Reference, "{unit}")
    repeatability: Repeatability | None = _amount(
        "Repeatability", "Without it, from the scatter of each point's readings."
    )
    components: Annotated[tuple[PointComponent, ...], Field(max_length=MAX_COMPONENTS)] | None = (
        _amount("Source", "Further sources of uncertainty, each with a mean of zero.")
    )
    formula: Annotated[str, Field(min_length=1)] = key(
        "Formula", "Of indication, reference and the inputs.", USUAL_FORMULA
    )
    inputs: Annotated[dict[str, RowInput], Field(max_length=MAX_ROW_INPUTS)] = key(
        "Inputs", "The formula's further quantities, by name.", dict
    )
    name: ShortText = key("The result's name", "For a formula that is not an error.", None)
    absolute: bool | None = absolute_key()
    turn: Turn | None = turn_key()
    fill_down: FillDown | None = key("Empty cells", "Whether they take the entry above.", None)
    view: CalibrationView = Field(default_factory=CalibrationView)

    @model_validator(mode="after")
    def _has_usable_names(self) -> Self:
        taken = (*FROM_TABLE, "repeatability")
        for name in self.inputs:
            if name in taken:
                problem = f"{join_names(taken)} come from the table. Rename {quoted(name)}."
                raise InputError(problem, "inputs")
            if not re.fullmatch(NAME, name):
                problem = "is not a name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "inputs")
        return self
