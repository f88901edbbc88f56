"""What each source of a budget sheet says: its u, and its sensitivity in the result's unit."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.units import parse_unit
from labtools.formula.accuracy import InstrumentRange, read_accuracy
from labtools.gum.distributions import SHAPES
from labtools.gum.inputs import Input
from labtools.gum.ways import stated_factor
from labtools.workbooks.model.budget_sheet import cells
from labtools.workbooks.model.budget_sheet.columns import SHARES, is_standard, unit_in
from labtools.workbooks.model.budget_sheet.rows import SheetRows

Read = TypeVar("Read")


@dataclass(frozen=True)
class SheetSource:
    row: int
    input: Input
    uncertainty: float  # before the divisor
    divisor: float
    sensitivity: float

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
    """The sources of a sheet whose result has this unit, and the warnings about them."""

    def __init__(self, rows: SheetRows, unit: str) -> None:
        self.rows, self.unit = rows, unit
        self.notes: list[Message] = []
        self.sources: list[SheetSource] = []
        for row in rows.of_kind("source"):
            label = rows.label(row)[:200] or f"Row {rows.table.line(row)}"
            taken = {source.input.name for source in self.sources}
            names = (label if n == 1 else f"{label} ({n})" for n in range(1, len(taken) + 2))
            self.sources.append(self._source(row, next(n for n in names if n not in taken)))
        self.notes += self._divisor_warnings()

    def _source(self, row: int, name: str) -> SheetSource:
        def read(role: str, reader: Callable[[str], Read]) -> Read:
            try:
                return reader(self.rows.text(row, role))
            except InputError as error:
                column = self.rows.columns.get(role, self.rows.columns["source"])
                fault, _, fix = error.problem.rstrip(".").partition(". ")
                raise self.rows.table.refusal(row, column, fault, fix or "Correct it") from None

        named = _named_units(self.rows, row)
        is_results = not named or (self.unit in named and not self.rows.text(row, "unit"))
        unit = self.unit if is_results else named[0]
        value = read("value", lambda text: self._number(row, "value", text or "0", unit))
        size = read("uncertainty", lambda text: self._size(row, text, unit, value))
        shape = read("distribution", cells.distribution)
        divisor = read("divisor", lambda text: self._divisor(row, text, shape))
        sensitivity = read("sensitivity", lambda text: self._sensitivity(row, text, unit))
        dof = read("dof", cells.degrees_of_freedom)
        quantity = Input(name, value, size / divisor, shape, dof, unit=unit)
        return SheetSource(row, quantity, size, divisor, sensitivity)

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
        if accuracy.relative and not value:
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
        heading = self.rows.heading("uncertainty")
        if text:
            return cells.divisor(text)
        if is_standard(heading):
            return 1.0
        if width := SHAPES[shape].half_width:
            return width(0)
        if k := stated_factor(f"{self.rows.text(row, 'distribution')} {heading}"):
            return k
        raise InputError(
            "a normal source needs a divisor, which is 1 for a standard uncertainty and k for an "
            'expanded one. Enter it in a column "divisor"'
        )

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

    def _divisor_warnings(self) -> Iterator[Message]:
        standard = is_standard(self.rows.heading("uncertainty"))
        for source in self.sources:
            if why := _why_unusual(source.divisor, source.input.distribution, standard):
                place, divisor = self.rows.place(source.row), format_number(source.divisor, 4)
                text = f"In {place}, the divisor {divisor} is used, {why}. Check it."
                yield Message("unusual-divisor", text)
        written = (self.rows.text(source.row, "divisor") for source in self.sources)
        has_lost_signs = any(re.match(r"\d*v\d", text) for text in written)
        if has_lost_signs and any(source.input.dof == 8 for source in self.sources):
            yield Message(
                "infinity-saved-as-8",
                "The sheet was saved with v for √, so an 8 among its degrees of freedom may have "
                "been ∞. Check them, or load the spreadsheet itself.",
            )


def _why_unusual(divisor: float, shape: str, is_standard_u: bool) -> str:
    if is_standard_u:
        return "" if divisor == 1 else "although the column already has standard uncertainties"
    if not (width := SHAPES[shape].half_width):
        return "" if 1 <= divisor <= 3.3 else "but a normal source mostly has 1, or a k up to 3.3"
    if any(abs(divisor / (n * width(0)) - 1) <= 0.005 for n in (1, 2)):
        return ""
    half, whole = (format_number(n * width(0), 4) for n in (1, 2))
    return f"but {shape} has {half} for a half-width, and {whole} for a whole width"
