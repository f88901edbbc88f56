"""From a budget sheet to its problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Value
from labtools.base.paths import Data
from labtools.base.schema import Name, Number, Section
from labtools.gum.problem import Measurand, Problem, limit_key, limits_in_order
from labtools.tables.columns import ColumnChoices
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import audit, columns
from labtools.workbooks.model.budget_sheet.rows import SheetRows
from labtools.workbooks.model.budget_sheet.sources import SheetSource, SourceReader, likeliest_unit

MAX_SOURCES = 200
MAX_ROWS = 400  # with headings and totals


class Budget(Section):
    name: Annotated[Name, Field(min_length=1, max_length=200)] = key(
        "Result", "The result's name.", "Result"
    )
    unit: Annotated[str, Field(max_length=100)] = key("Its unit", "Without it, the sheet's.", "")
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _limits = model_validator(mode="after")(limits_in_order)


def as_budget_sheet(draft: Data) -> Data:
    """A model's keys, with a bare `budget` in place of its formulas or its old sheet."""
    gone = ("output", "inputs", "correlations", "simultaneous", "second_order")
    kept = {
        k: v
        for k, v in draft.items()
        if k not in (*gone, "columns", "unused_columns", "exclude", "confirmed")
    }
    return kept | {"budget": Budget().model_dump(exclude_none=True)}


@dataclass(frozen=True)
class BudgetSheet:
    rows: SheetRows
    sources: Sequence[SheetSource]
    measurand: Measurand
    warnings: Sequence[Message]  # about how its rows were read

    def problem(self, correlations: Mapping[tuple[str, str], float]) -> Problem:
        inputs = [source.input for source in self.sources]
        return Problem(self._sum, inputs, [self.measurand], correlations)

    def _sum(self, x: Mapping[str, Value]) -> list[Value]:
        return [sum(source.sensitivity * x[source.input.name] for source in self.sources)]

    def total(self, u: float) -> audit.CellCheck | None:
        """The sheet's own combined u, beside this one."""
        return audit.total(self.rows, "combined", u, self.measurand.unit)

    def notes(self, u: float) -> list[Message]:
        found = audit.findings(self.rows, self.sources, u, self.measurand.unit, self.total(u))
        return list(dict.fromkeys([*found, *self.rows.notes, *self.warnings]))


def find_rows(table: Table, choices: ColumnChoices) -> SheetRows:
    if len(table.rows) > MAX_ROWS:
        raise _too_long(table)
    found = columns.find_columns(table, choices)
    if not dict(choices.columns).keys() & {"uncertainty", "value"} and (
        rows := _value_as_amount(table, found)
    ):
        return rows
    return SheetRows(table, found)


def _value_as_amount(table: Table, found: Mapping[str, int]) -> SheetRows | None:
    """Many sheets head the ± figure "Value", and what the divisor leaves of it "uncertainty"."""
    heading = table.header[found["uncertainty"]]
    if not ({"value", "divisor"} <= found.keys() and columns.is_standard(heading)):
        return None
    other = {role: at for role, at in found.items() if role != "value"}
    rows = SheetRows(table, other | {"uncertainty": found["value"]})
    unit = likeliest_unit(rows)
    try:
        sources = [s for s in SourceReader(rows, unit).sources if s.divisor != 1 and s.uncertainty]
    except InputError:
        return None
    if not audit.follows_from(rows, found["uncertainty"], sources):
        return None
    amounts, results = table.heading(found["value"]), table.heading(found["uncertainty"])
    text = (
        f"The column {quoted(amounts)} is taken as the uncertainty, since {quoted(results)} has "
        "what the divisors leave of it."
    )
    fix = Fix("That is right", {"columns.uncertainty": amounts})
    rows.notes.append(Message("value-as-uncertainty", text, fix))
    return rows


def _too_long(table: Table) -> InputError:
    problem = f"{table.source} has more than {MAX_SOURCES} sources. Combine some of them."
    return InputError(problem, "readings")


def read_sheet(table: Table, choices: ColumnChoices, budget: Budget) -> BudgetSheet:
    rows = find_rows(table, choices)
    if len(sources := rows.of_kind("source")) > MAX_SOURCES:
        raise _too_long(table)
    if not sources:
        raise InputError(f"{table.source} has no sources. Add a row for each.", "readings")
    unit = budget.unit.strip() or likeliest_unit(rows)
    reader = SourceReader(rows, unit)
    measurand = Measurand(budget.name, unit, budget.lower, budget.upper)
    return BudgetSheet(rows, reader.sources, measurand, reader.notes)
