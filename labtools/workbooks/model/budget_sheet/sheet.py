"""From a budget sheet to its problem."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Value
from labtools.base.paths import Data
from labtools.base.phrases import phrase
from labtools.base.schema import Name, Number, Section
from labtools.gum.distributions import SHAPES
from labtools.gum.problem import Measurand, Problem, limit_key, limits_in_order
from labtools.study.core import Study
from labtools.tables.columns import ColumnChoices, choice_for
from labtools.tables.matches import CONTROL
from labtools.tables.table import Table
from labtools.workbooks.model.budget_sheet import audit, cells, columns
from labtools.workbooks.model.budget_sheet.last_rows import pass_over_totals, possible_subtotals
from labtools.workbooks.model.budget_sheet.rows import SheetRows
from labtools.workbooks.model.budget_sheet.sources import (
    FIGURES,
    Figures,
    SheetSource,
    SourceReader,
    likeliest_unit,
)
from labtools.workbooks.model.budget_sheet.totals import Totals, is_telling

MAX_SOURCES = 200
MAX_ROWS = 400  # with headings and totals

_RESULT = phrase("Result")  # the usual name, which a certificate translates


class Budget(Section):
    name: Annotated[Name, Field(min_length=1, max_length=200)] = key(
        "Result", "The result's name.", "Result"
    )
    unit: Annotated[str, Field(max_length=100)] = key("Its unit", "Without it, the sheet's.", "")
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")
    figures: Figures | None = key(
        "Figures without a divisor",
        "What the figures are in the rows that have no divisor. Without it, the heading says.",
        None,
        options={None: "as the heading says"} | FIGURES,
    )
    sources: Annotated[tuple[Name, ...], Field(max_length=MAX_SOURCES)] | None = key(
        "Rows that are sources",
        "The labels of rows that count although they look like totals.",
        None,
    )

    _limits = model_validator(mode="after")(limits_in_order)


def as_budget_sheet(draft: Data) -> Data:
    """A model's keys, with a bare `budget` in place of its formulas or its old sheet."""
    gone = ("output", "inputs", "correlations", "simultaneous", "second_order")
    kept = {k: v for k, v in draft.items() if k not in (*gone, *Study.about_its_table)}
    return kept | {"budget": Budget().model_dump(exclude_none=True)}


def for_another_sheet(draft: Data) -> Data:
    """A model's keys, without what the user has said about the rows of its present sheet."""
    budget = {k: v for k, v in draft["budget"].items() if k not in ("figures", "sources")}
    return draft | {"budget": budget}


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

    def totals(self, u: float) -> Totals:
        """The sheet's own u and U, beside this u."""
        return Totals(self.rows, self.sources, u, self.measurand.unit)

    def notes(self, totals: Totals, readings: Table) -> list[Message]:
        rows, sources = self.rows, self.sources
        derived = audit.derived_columns(rows, sources, totals.u, totals.unit)
        checks = [*itertools.chain(*derived.values()), *(total.check for total in totals.found)]
        fix = audit.correction(readings, rows, checks)
        doubts = {
            str(m.confirmation or m): m for m in (*rows.notes, *possible_subtotals(rows, sources))
        }
        found = [*totals.warnings(fix), *audit.differing_column(rows, derived, fix)]
        if totals.outcomes()["u"] != "agrees":
            found += audit.unused_columns(rows, derived, sources)
        return list(dict.fromkeys([*found, *doubts.values(), *self.warnings]))


def find_rows(table: Table, choices: ColumnChoices, budget: Budget) -> SheetRows:
    if len(table.rows) > MAX_ROWS:
        raise _too_long(table)
    found = columns.find_columns(table, choices)
    rows = SheetRows(table, found, choices, budget.sources or ())
    is_open = "value" in found and "value" not in dict(choices.columns)
    if is_open and columns.is_standard(rows.heading("uncertainty")):
        rows = _value_as_amount(rows, budget) or _value_as_limit(rows) or rows
    reader = _reader(rows, budget)
    pass_over_totals(rows, reader.sources, reader.unit)
    return rows


def _reader(rows: SheetRows, budget: Budget) -> SourceReader:
    return SourceReader(rows, budget.unit.strip() or likeliest_unit(rows), budget.figures)


def _with_columns(rows: SheetRows, **others: int) -> SheetRows:
    """The rows without the role "value", and with these roles."""
    found = {role: at for role, at in rows.columns.items() if role != "value"} | others
    return SheetRows(rows.table, found, rows.choices, rows.sure_sources)


def _value_as_amount(usual: SheetRows, budget: Budget) -> SheetRows | None:
    """Many sheets head the ± figure "Value", and what the divisor leaves of it "uncertainty"."""
    found, table = usual.columns, usual.table
    if "divisor" not in found or "uncertainty" in dict(usual.choices.columns):
        return None
    rows = _with_columns(usual, uncertainty=found["value"])
    reader = _reader(rows, budget.model_copy(update={"unit": ""}))
    sources = [s for s in reader.sources if s.divisor != 1 and s.uncertainty]
    if not audit.follows_from(rows, found["uncertainty"], sources):
        return None
    amounts, results = (choice_for(table, found[role]) for role in ("value", "uncertainty"))
    estimates = {"columns.value": amounts} | usual.not_using([found["divisor"]])
    rows.notes.append(
        Message.assumption(
            "value-as-uncertainty",
            f"The column {quoted(amounts)} is taken as the uncertainty, since {quoted(results)} "
            "has what the divisors leave of it.",
            Fix("It has the estimates", estimates),
            confirmation={"columns.uncertainty": amounts},
            control=CONTROL,
            was_warning=True,
        )
    )
    return rows


def _value_as_limit(usual: SheetRows) -> SheetRows | None:
    """Without a column of divisors, the distributions show that "Value" has half-widths."""
    agreeing = []
    for row in usual.of_kind("source"):
        shape = cells.named_distribution(usual.text(row, "distribution")) or "normal"
        text, width = usual.text(row, "value"), SHAPES[shape].half_width
        value, u = cells.amount(text), cells.amount(usual.text(row, "uncertainty"))
        if width and value and u and not cells.is_limit(text):
            check = audit.CellCheck(row, 0, u, value.number / width(0))
            agreeing.append(is_telling(check))
    if 2 * sum(agreeing) <= len(agreeing):
        return None
    rows, column = _with_columns(usual), usual.columns["value"]
    name = choice_for(usual.table, column)
    rows.choices = usual.choices._replace(unused=(*usual.choices.unused, name))
    rows.notes.append(
        Message.assumption(
            "value-as-limit",
            f"The column {quoted(name)} is taken as the limits that the standard uncertainties "
            "come from, so every estimate is 0.",
            Fix("It has the estimates", {"columns.value": name}),
            confirmation=usual.not_using([column]),
            control=CONTROL,
        )
    )
    return rows


def _too_long(table: Table) -> InputError:
    problem = f"{table.source} has more than {MAX_SOURCES} sources. Combine some of them."
    return InputError(problem, "readings")


def read_sheet(table: Table, choices: ColumnChoices, budget: Budget) -> BudgetSheet:
    rows = find_rows(table, choices, budget)
    if len(sources := rows.of_kind("source")) > MAX_SOURCES:
        raise _too_long(table)
    if not sources:
        raise InputError(f"{table.source} has no sources. Add a row for each.", "readings")
    if (reader := _reader(rows, budget)).refusal:
        raise reader.refusal
    name = _RESULT if budget.name == _RESULT else budget.name
    measurand = Measurand(name, reader.unit, budget.lower, budget.upper)
    return BudgetSheet(rows, reader.sources, measurand, reader.notes)
