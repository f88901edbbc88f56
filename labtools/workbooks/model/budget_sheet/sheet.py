"""From a budget sheet to its problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Value
from labtools.base.paths import Data
from labtools.base.schema import Name, Number, Section
from labtools.gum.problem import Measurand, Problem, limits_in_order
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import audit, columns
from labtools.workbooks.model.budget_sheet.rows import Rows
from labtools.workbooks.model.budget_sheet.sources import Reading, Source, likeliest_unit

MAX_SOURCES = 200
MAX_ROWS = 400  # with headings and totals


class Budget(Section):
    name: Annotated[Name, Field(min_length=1, max_length=200)] = "Result"
    unit: Annotated[str, Field(max_length=100)] = ""
    lower: Number | None = None
    upper: Number | None = None

    _limits = model_validator(mode="after")(limits_in_order)


def as_budget_sheet(draft: Data) -> Data:
    """A model's keys, with a bare `budget` in place of its formulas or its old sheet."""
    gone = (
        "output",
        "inputs",
        "correlations",
        "simultaneous",
        "second_order",
        "columns",
        "exclude",
    )
    return {k: v for k, v in draft.items() if k not in gone} | {
        "budget": Budget().model_dump(exclude_none=True)
    }


@dataclass(frozen=True)
class BudgetSheet:
    rows: Rows
    sources: Sequence[Source]
    measurand: Measurand
    doubts: Sequence[str]  # about how its rows were read

    def problem(self, correlations: Mapping[tuple[str, str], float]) -> Problem:
        def model(x: Mapping[str, Value]) -> list[Value]:
            return [sum(source.sensitivity * x[source.input.name] for source in self.sources)]

        return Problem(model, [s.input for s in self.sources], [self.measurand], correlations)

    def total(self, u: float) -> audit.Check | None:
        """The sheet's own combined u, beside this one."""
        return audit.total(self.rows, "combined", u, self.measurand.unit)

    def notes(self, u: float) -> list[str]:
        found = audit.findings(self.rows, self.sources, u, self.measurand.unit, self.total(u))
        return list(dict.fromkeys([*found, *self.rows.notes, *self.doubts]))


def find_rows(table: Table, chosen: Mapping[str, str]) -> Rows:
    if len(table.rows) > MAX_ROWS:
        raise _too_long(table)
    found = columns.find_columns(table, chosen)
    if not chosen.keys() & {"uncertainty", "value"} and (rows := _value_as_amount(table, found)):
        return rows
    return Rows(table, found)


def _value_as_amount(table: Table, found: Mapping[str, int]) -> Rows | None:
    """Many sheets head the ± figure "Value", and what the divisor leaves of it "uncertainty"."""
    heading = table.header[found["uncertainty"]]
    if not ({"value", "divisor"} <= found.keys() and columns.is_standard(heading)):
        return None
    other = {part: at for part, at in found.items() if part != "value"}
    rows = Rows(table, other | {"uncertainty": found["value"]})
    unit = likeliest_unit(rows)
    try:
        sources = [s for s in Reading(rows, unit).sources if s.divisor != 1 and s.uncertainty]
    except InputError:
        return None
    if not audit.follows_from(rows, found["uncertainty"], sources):
        return None
    amounts, results = table.heading(found["value"]), table.heading(found["uncertainty"])
    text = (
        f"The column {quoted(amounts)} is taken as the uncertainty, since {quoted(results)} has "
        "what the divisors leave of it."
    )
    rows.notes.append(Message("TODO", text, Fix("That is right", {"columns.uncertainty": amounts})))
    return rows


def _too_long(table: Table) -> InputError:
    problem = f"{table.source} has more than {MAX_SOURCES} sources. Combine some of them."
    return InputError(problem, "readings")


def read_sheet(table: Table, chosen: Mapping[str, str], budget: Budget) -> BudgetSheet:
    rows = find_rows(table, chosen)
    if len(sources := rows.of_kind("source")) > MAX_SOURCES:
        raise _too_long(table)
    if not sources:
        raise InputError(f"{table.source} has no sources. Add a row for each.", "readings")
    unit = budget.unit.strip() or likeliest_unit(rows)
    reading = Reading(rows, unit)
    measurand = Measurand(budget.name, unit, budget.lower, budget.upper)
    return BudgetSheet(rows, reading.sources, measurand, reading.notes)
