"""The own-model study."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from labtools.base import readings_checks
from labtools.base.columns import Expected, Role
from labtools.base.errors import Advice, InputError, Mend, listing, quoted
from labtools.base.headings import one_line, other_names
from labtools.base.paths import Data
from labtools.base.readings import Table
from labtools.base.schema import Number
from labtools.gum.engine import propagate
from labtools.gum.inputs import Quantity
from labtools.gum.problem import Problem
from labtools.gum.result import Result
from labtools.gum.tally import correlation_of
from labtools.methods.model import readings
from labtools.methods.model.budget_sheet.columns import ROLES
from labtools.methods.model.budget_sheet.sheet import (
    Budget,
    BudgetSheet,
    as_budget_sheet,
    find_rows,
    read_sheet,
)
from labtools.methods.model.formula import names
from labtools.methods.model.outputs import Formula, Output, as_model, read_formulas
from labtools.methods.model.parser import NAME
from labtools.methods.model.quantities import UnitQuantity, correlate
from labtools.methods.study import Evaluation, Study

MOST_INPUTS, MOST_OUTPUTS = 200, 50
Coefficient = Annotated[Number, Field(ge=-1, le=1)]


class ModelStudy(Study):
    """It has formulas and their inputs, or else a `budget` whose sources are its table."""

    method: Literal["model"] = "model"
    output: tuple[Output, ...] = ()
    budget: Budget | None = None
    inputs: dict[str, UnitQuantity] = Field(default_factory=dict)
    correlations: tuple[tuple[str, str, Coefficient], ...] = ()
    simultaneous: tuple[tuple[str, ...], ...] = ()
    second_order: bool = False

    roles: ClassVar[tuple[Role, ...]] = ROLES

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        for key, most in (("inputs", MOST_INPUTS), ("output", MOST_OUTPUTS)):
            given = data.get(key) if isinstance(data, dict) else None
            if isinstance(given, dict | list | tuple) and len(given) > most:
                what = key.removesuffix("s")
                raise InputError(f"there are more than {most} {what}s. Split the model.", key)
        return data

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.budget and (self.output or self.inputs):
            problem = "a budget sheet has no formulas or inputs. Remove them, or the [budget]."
            raise InputError(problem, "output" if self.output else "inputs")
        if not (self.budget or self.output):
            problem = "this is missing. Give a formula, or a [budget] for a table of sources."
            raise InputError(problem, "output")
        for name in self.inputs:
            if not re.fullmatch(NAME, name):
                problem = "is no name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "inputs")
        if (
            sum(1 + len(quantity.components or ()) for quantity in self.inputs.values())
            > MOST_INPUTS
        ):
            problem = f"with their components they make more than {MOST_INPUTS} rows of budget."
            raise InputError(f"{problem} Combine some, or split the model.", "inputs")
        return self

    @classmethod
    def expected(cls, data: Data) -> Expected:
        if data.get("budget") is not None:
            return super().expected(data)
        inputs = data.get("inputs")
        given = inputs.items() if isinstance(inputs, dict) else ()
        chosen = {name: q["column"] for name, q in given if isinstance(q, dict) and "column" in q}
        return Expected([Role(name) for name in chosen], chosen)

    @classmethod
    def uses_of_a_table(cls, draft: Data, is_example: bool) -> list[Data]:
        if "budget" not in draft:
            return [as_budget_sheet(draft), draft]
        return [as_budget_sheet(draft) if is_example else draft]

    def filled_down(self, table: Table) -> Table:
        return table if self.budget else super().filled_down(table)  # each source is its own row

    def find_columns(self, table: Table) -> dict[str, int]:
        if self.budget:
            return dict(find_rows(table, self.columns).columns)
        return readings.columns_of(self.inputs, table)

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        found = {} if self.budget else columns
        return {name: readings.units_of(self.inputs[name], table, at) for name, at in found.items()}

    def quantities(self) -> tuple[Mapping[str, UnitQuantity], list[str]]:
        """The inputs with the readings of their columns, and the warnings about the table."""
        takers = [name for name, quantity in self.inputs.items() if quantity.column is not None]
        if not takers:
            return self.inputs, self._about_an_unused_table()
        if not (self.readings and self.readings.rows):
            problem = "there is no table to take the readings from. Load one."
            raise InputError(problem, f"inputs.{takers[0]}.column")
        table = self.table()
        quantities, notes = readings.with_columns(self.inputs, table, self.simultaneous)
        columns = self.find_columns(table)
        units = self.column_units(table, columns)
        notes += readings_checks.units_stated_elsewhere(self.readings, columns, units)
        voltage = {"(U)": table.header.index("U")} if "U" in table.header else {}  # no uncertainty
        notes += readings_checks.unused_uncertainties(table, columns | voltage)
        return quantities, notes + readings_checks.several_instruments(table, columns)

    def _about_an_unused_table(self) -> list[str]:
        if not (self.readings and self.readings.rows):
            return []
        header, text = self.readings.header[:100], "The table is not used."
        if all(any(map(role.rank, header)) for role in ROLES if role.required):
            return [f"{text} For a budget sheet, give a [budget] in place of the formulas."]
        changes: Data = {}
        for name, quantity in self.inputs.items():
            if own := [h for h in header if name.casefold() in other_names(h, None)]:
                kept = quantity.model_dump(
                    include={"unit", "absolute", "components"}, exclude_none=True
                )
                changes[f"inputs.{name}"] = kept | {"column": one_line(own[0])}
        takers = listing((path.partition(".")[2] for path in changes), 4)
        mend = Mend(f"Take the readings of {takers} from it", changes) if changes else None
        return [Advice(f"{text} Give an input its readings from a column.", mend)]

    def evaluate(self) -> "ModelEvaluation":
        if self.budget:
            return self._from_sheet(read_sheet(self.table(), self.columns, self.budget))
        quantities, notes = self.quantities()
        with np.errstate(all="ignore"):
            formulas, doubts = read_formulas(self.output, quantities)
        notes += doubts
        used = {name for formula in formulas for name in names(formula.node)}
        if idle := [name for name in quantities if name not in used]:
            notes.append(f"No formula uses {listing(idle)}.")
        coefficients, sets = correlate(quantities, self.correlations, self.simultaneous)
        in_use = {name: quantity for name, quantity in quantities.items() if name in used}
        problem = Problem(
            as_model(formulas, in_use),
            [replace(q.as_input(name), data_set=sets.get(name, "")) for name, q in in_use.items()],
            [formula.measurand for formula in formulas],
            {pair: r for pair, r in coefficients.items() if used.issuperset(pair)},
            self.second_order,
            offsets={name: q.zero / q.parsed_unit().factor for name, q in in_use.items()},
        )
        results = propagate(problem, self)
        return ModelEvaluation(
            study=self,
            results=results,
            notes=list(dict.fromkeys(notes)),
            details=correlation_details(results),
            formulas=formulas,
        )

    def _from_sheet(self, sheet: BudgetSheet) -> "ModelEvaluation":
        sources = dict.fromkeys((source.input.name for source in sheet.sources), Quantity())
        coefficients, _ = correlate(sources, self.correlations, self.simultaneous)
        (result,) = propagate(sheet.problem(coefficients), self)
        assert result.gum is not None
        total, table = sheet.total(result.gum.u), sheet.rows.table
        passed_over = [row for row, kind in enumerate(sheet.rows.kinds) if kind != "source"]
        details = {
            **correlation_details([result]),
            "sheet_u": total and total.theirs.number,
            "sheet_agrees": total and total.agrees,
            "passed_over": [table.position(row) + 1 for row in passed_over],
        }
        notes = sheet.notes(result.gum.u)
        return ModelEvaluation(
            study=self, results=[result], notes=notes, details=details, formulas=(), sheet=sheet
        )


def correlated_by_trials(results: Sequence[Result]) -> list[bool]:
    """For each output, whether its stated correlations are Monte Carlo's.

    Trials without a variance have none, so the first-order figure stays if there is one.
    """
    is_stated = any(result.rule == "monte-carlo" for result in results)
    has_figure = (r.monte_carlo and math.isfinite(r.monte_carlo.u) for r in results)
    is_flat = (not (r.gum and r.gum.u) for r in results)
    return [is_stated and bool(has or flat) for has, flat in zip(has_figure, is_flat, strict=True)]


@np.errstate(all="ignore")
def output_correlation(results: Sequence[Result]) -> list[list[float]]:
    """That of the stated method."""
    problem = results[0].problem
    parts = np.zeros((len(results), len(problem.inputs)))
    index = {quantity.name: i for i, quantity in enumerate(problem.inputs)}
    for line, result in zip(parts, results, strict=True):
        rows = [r for r in result.rows if r.name in index and math.isfinite(r.contribution)]
        scale = result.u if result.u > 0 else max((abs(r.contribution) for r in rows), default=0)
        for row in rows:
            line[index[row.name]] = row.contribution / (scale or np.inf)
    covariance = parts @ problem.correlation @ parts.T
    matrix = correlation_of(covariance)
    if any(by_trials := correlated_by_trials(results)):
        drawn = [result.monte_carlo.correlation for result in results if result.monte_carlo]
        matrix = np.where(np.outer(by_trials, by_trials), drawn, matrix)
    stated: list[list[float]] = matrix.tolist()
    return stated


def correlation_details(results: Sequence[Result]) -> Data:
    details: Data = {"correlation": output_correlation(results)}
    if runs := [result.monte_carlo for result in results if result.monte_carlo]:
        has_variance = np.isfinite([run.u for run in runs])
        exists = np.outer(has_variance, has_variance) | np.eye(len(runs), dtype=bool)
        matrix = np.where(exists, [run.correlation for run in runs], np.nan)
        details["monte_carlo_correlation"] = matrix.tolist()
    return details


@dataclass(frozen=True, kw_only=True, repr=False)
class ModelEvaluation(Evaluation):
    study: ModelStudy
    formulas: Sequence[Formula]
    sheet: BudgetSheet | None = None
