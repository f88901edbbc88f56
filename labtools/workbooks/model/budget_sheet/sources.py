"""What each source of a budget sheet says: its u, and its sensitivity in the result's unit."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.units import parse_unit
from labtools.gum.accuracy import InstrumentRange, read_accuracy
from labtools.gum.distributions import SHAPES
from labtools.gum.inputs import Input
from labtools.gum.ways import stated_factor
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.columns import (
    SHARES,
    is_half_width,
    is_standard,
    unit_in,
)
from labtools.workbooks.model.budget_sheet.rows import SheetRows

Read = TypeVar("Read")
Figures = Literal["standard", "half-width", "whole width"]
FIGURES: dict[Figures, str] = {
    "standard": "standard uncertainties",
    "half-width": "half-widths",
    "whole width": "whole widths",
}


@dataclass(frozen=True)
class SheetSource:
    row: int
    input: Input
    uncertainty: float  # before the divisor
    divisor: float
    sensitivity: float
    other_distribution: str = ""  # one that we do not have, and take as normal

    @property
    def contribution(self) -> float:
        return self.sensitivity * self.input.u


def _named_units(rows: SheetRows, row: int) -> list[str]:
    """The units that a row or its headings name, the plainest first. A share is no unit."""
    size, value = (cells.amount(rows.text(row, role)) for role in ("uncertainty", "value"))
    named = [
        rows.text(row, "unit"),
        size.unit if size and (size.unit not in SHARES or not (value and value.number)) else "",
        value.unit if value else "",
        *(unit_in(rows.heading(role)) for role in ("uncertainty", "value")),
    ]
    return [unit for unit in named if unit]


def likeliest_unit(rows: SheetRows) -> str:
    """The unit of the sheet's total, or else of most rows whose sensitivity is ±1."""
    for row in rows.of_kind("combined"):
        for column, found in rows.numbers(row).items():
            heading = "" if column in rows.columns.values() else rows.table.header[column]
            if unit := found.unit or rows.unit_after(row, column) or unit_in(heading):
                return unit
    sensitivities = {
        row: cells.amount(rows.text(row, "sensitivity") or 1) for row in rows.of_kind("source")
    }
    plain = [
        row
        for row, sensitivity in sensitivities.items()
        if sensitivity and abs(sensitivity.number) == 1
    ]
    counts = Counter(unit for row in plain for unit in _named_units(rows, row)[:1])
    return next((unit for unit, _ in counts.most_common()), "")


class SourceReader:
    """The sources of a sheet whose result has this unit, and the messages about them.

    It stops at the first row that it refuses, which may yet turn out to be a total.
    """

    def __init__(self, rows: SheetRows, unit: str, figures: Figures | None = None) -> None:
        self.rows, self.unit, self.figures = rows, unit, figures
        self.heading = rows.heading("uncertainty")
        self.is_standard = figures == "standard" or (not figures and is_standard(self.heading))
        self.refusal: InputError | None = None
        self._guessed: list[int] = []  # the rows whose divisors nothing states for certain
        self.notes: list[Message] = []
        self.sources: list[SheetSource] = []
        for row in rows.of_kind("source"):
            label = rows.label(row)[:200] or f"Row {rows.table.line(row)}"
            taken = {source.input.name for source in self.sources}
            names = (label if n == 1 else f"{label} ({n})" for n in range(1, len(taken) + 2))
            try:
                self.sources.append(self._source(row, next(n for n in names if n not in taken)))
            except InputError as error:
                self.refusal = error
                break
        self.notes += [*self._divisor_assumptions(), *self._divisor_warnings()]

    def _source(self, row: int, name: str) -> SheetSource:
        def read(role: str, reader: Callable[[str], Read]) -> Read:
            try:
                return reader(self.rows.text(row, role))
            except InputError as error:
                column = self.rows.columns.get(role, self.rows.columns["source"])
                fault, _, fix = error.problem.rstrip(".").partition(". ")
                refusal = self.rows.table.refusal(row, column, fault, fix or "Correct it")
                raise InputError(refusal.problem, fix=error.fix or refusal.fix) from None

        named = _named_units(self.rows, row)
        is_results = not named or (self.unit in named and not self.rows.text(row, "unit"))
        unit = self.unit if is_results else named[0]
        value = read("value", lambda text: self._value(row, text, unit))
        size = read("uncertainty", lambda text: self._size(row, text, unit, value))
        other = self._other_distribution(row)
        shape = "normal" if other else read("distribution", cells.distribution)
        divisor = read("divisor", lambda text: self._divisor(row, text, shape))
        sensitivity = read("sensitivity", lambda text: self._sensitivity(row, text, unit))
        dof = read("dof", cells.degrees_of_freedom)
        quantity = Input(name, value, size / divisor, shape, dof, unit=unit)
        return SheetSource(row, quantity, size, divisor, sensitivity, other)

    def _value(self, row: int, text: str, unit: str) -> float:
        """±0.6 is a limit, and no estimate."""
        return self._number(row, "value", text, unit) if text and not cells.is_limit(text) else 0.0

    def _other_distribution(self, row: int) -> str:
        """A row whose divisor is stated may name any distribution."""
        text = self.rows.text(row, "distribution")
        is_stated = self.rows.text(row, "divisor") or self.is_standard or stated_factor(text)
        return (
            text if is_stated and not (cells.named_distribution(text) or cells.amount(text)) else ""
        )

    def _number(self, row: int, role: str, text: str, unit: str) -> float:
        if not (found := cells.amount(text)):
            raise InputError(f"{quoted(text)} is not a number")
        given = found.unit or self.rows.text(row, "unit") or unit_in(self.rows.heading(role))
        return found.number * self._factor(given or unit, unit) if found.number else 0.0

    def _size(self, row: int, text: str, unit: str, value: float) -> float:
        if not text:
            raise InputError("this source has no uncertainty. Enter it, or 0 if it is exact")
        found, headed = cells.amount(text), unit_in(self.rows.heading("uncertainty"))
        if found and not found.unit and headed in SHARES and unit not in SHARES:
            found, text = found._replace(unit=headed), f"{text} {headed}"
        if found and found.number >= 0 and (found.unit not in SHARES or found.unit == unit):
            return self._number(row, "uncertainty", text, unit)
        accuracy = read_accuracy(text, InstrumentRange(unit))
        if accuracy.follows_value and not value:
            raise InputError(f"{quoted(text)} is a share of the value, which is 0. Enter that")
        self.notes += [w.reworded(f"In {self.rows.place(row)}: {w}") for w in accuracy.warnings]
        return accuracy.at(value)

    def _factor(self, given: str, wanted: str) -> float:
        """Units that are written alike need not be ones that we know."""
        if given == wanted:
            return 1.0
        old, new = parse_unit(given), parse_unit(wanted)
        if old.dimension != new.dimension or bool(old.angles) != bool(new.angles):
            raise InputError(f"{given} cannot be converted to {wanted or 'a plain number'}")
        self.notes += old.warnings + new.warnings
        return float(f"{old.size_in(new):.15g}")

    def _divisor(self, row: int, text: str, shape: str) -> float:
        if text:
            return cells.divisor(text)
        if self.is_standard:
            return 1.0
        own = stated_factor(self.rows.text(row, "distribution"))
        k, width = own or stated_factor(self.heading), SHAPES[shape].half_width
        if not width and k:
            return k
        if not width:
            raise InputError(
                "a normal source needs a divisor, which is 1 for a standard uncertainty and k for "
                'an expanded one. Enter it in a column "divisor"',
                fix=None if self.figures or "divisor" in self.rows.columns else _as("standard"),
            )
        if own:
            return width(0) if math.isclose(own, width(0), rel_tol=0.005) else own
        if self.figures:
            return width(0) * (2 if self.figures == "whole width" else 1)
        size = self.rows.text(row, "uncertainty")
        if is_half_width(self.heading) or cells.is_limit(size) or not cells.amount(size):
            return width(0)  # text such as "0.1 % + 2 digits" is a data sheet's limit
        self._guessed.append(row)
        return k or width(0)

    def _sensitivity(self, row: int, text: str, unit: str) -> float:
        found = cells.amount(text or 1)
        if not found:
            raise InputError(f"{quoted(text)} is not a number")
        if found.unit:
            whole, wanted = parse_unit(found.unit).times(parse_unit(unit)), parse_unit(self.unit)
            if whole.dimension != wanted.dimension:
                raise InputError(f"{found.unit} times {unit} does not give {self.unit}")
            return found.number * whole.size_in(wanted)
        if abs(found.number) != 1:
            return found.number
        try:
            sensitivity = found.number * self._factor(unit, self.unit)
        except InputError as error:
            if not text:
                problem = f"{error.problem.partition('. ')[0]}, so this source needs a sensitivity"
                raise InputError(f"{problem}. Enter it, in {self.unit or 1} per {unit}") from None
            sensitivity = math.nan
        if text and sensitivity != found.number:
            self._note_unconverted(row, unit, sensitivity)
        return found.number if text else sensitivity

    def _note_unconverted(self, row: int, unit: str, converted: float) -> None:
        text = (
            f"In {self.rows.place(row)}, the sensitivity takes 1 {unit} as 1 {self.unit}, "
            "although the units differ. Check it."
        )
        cell = self.rows.table.position(row), self.rows.columns["sensitivity"], converted
        fix = Fix(f"Make it {format_number(converted, 6)}", cells=(cell,))
        fixes = [fix] if math.isfinite(converted) else []
        self.notes.append(Message("sensitivity-ignores-units", text, *fixes))

    def _divisor_assumptions(self) -> Iterator[Message]:
        rows, column = self.rows, self.rows.table.heading(self.rows.columns["uncertainty"])
        if guessed := [s for s in self.sources if s.row in self._guessed and s.uncertainty]:
            k = stated_factor(self.heading)
            taken = (
                f"having k = {k:g}" if k else "half-widths, and divided as their distributions need"
            )
            names = join_names((quoted(source.input.name) for source in guessed), 4)
            statement = f"The figures in {quoted(column)} are taken as {taken}."
            yield Message.assumption(
                "divisor-assumed",
                f"The sheet has no divisor for {names}. {statement}",
                *(_as(figures) for figures in FIGURES if k or figures != "half-width"),
                confirmation={} if k else {"budget.figures": "half-width"},
                statement=statement,
                control="budget.figures",
            )
        if self.is_standard and any(source.divisor != 1 for source in self.sources):
            text = f"The figures in {quoted(column)} are divided by the sheet's divisors, although "
            text += "they are called standard uncertainties."
            fix = Fix("Do not divide them", rows.not_using([rows.columns["divisor"]]))
            yield Message.assumption("divided-twice", text, fix, was_warning=True)
        written = (rows.text(source.row, "divisor") for source in self.sources)
        eights = [rows.table.position(s.row) for s in self.sources if s.input.dof == 8]
        if eights and any(re.match(r"\d*v\d", text) for text in written):
            text = "An 8 among the degrees of freedom is taken as 8, although the sheet was saved "
            text += "with v for √, and so perhaps with 8 for ∞."
            fix = Fix("It is ∞", cells=tuple((at, rows.columns["dof"], "∞") for at in eights))
            yield Message.assumption("infinity-saved-as-8", text, fix, was_warning=True)

    def _divisor_warnings(self) -> Iterator[Message]:
        for source in () if self.is_standard else self.sources:
            is_unchecked = source.other_distribution or not self.rows.text(source.row, "divisor")
            if not is_unchecked and (
                why := _why_unusual(source.divisor, source.input.distribution)
            ):
                place, divisor = self.rows.place(source.row), format_number(source.divisor, 4)
                text = f"In {place}, the divisor {divisor} is used, {why}. Check it."
                yield Message("unusual-divisor", text)


def _as(figures: Figures) -> Fix:
    return Fix(f"They are {FIGURES[figures]}", {"budget.figures": figures})


def _why_unusual(divisor: float, shape: str) -> str:
    if not (width := SHAPES[shape].half_width):
        return "" if 1 <= divisor <= 3.3 else "but a normal source mostly has 1, or a k up to 3.3"
    if any(abs(divisor / (n * width(0)) - 1) <= 0.005 for n in (1, 2)):
        return ""
    half, whole = (format_number(n * width(0), 4) for n in (1, 2))
    return f"but {shape} has {half} for a half-width, and {whole} for a whole width"
