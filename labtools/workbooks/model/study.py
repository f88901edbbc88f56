"""The own-model study."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from labtools.base import limits
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import key
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data
from labtools.formula.parser import NAME
from labtools.formula.quantities import UnitQuantity, correlate, offering_labels
from labtools.formula.tree import Call, walk
from labtools.gum.correlation import correlation_details
from labtools.gum.engine import propagate
from labtools.gum.inputs import Quantity
from labtools.gum.problem import Problem
from labtools.gum.result import Result
from labtools.propagation.study import StudyWithInputs
from labtools.study.core import Evaluation
from labtools.study.job import JobKeys
from labtools.tables import checks
from labtools.tables.columns import ExpectedHeader, Role
from labtools.tables.headings import one_line, other_names
from labtools.tables.matcher import Matcher
from labtools.tables.table import Table
from labtools.workbooks.model import readings
from labtools.workbooks.model.budget_sheet.columns import ROLES, matching_steps
from labtools.workbooks.model.budget_sheet.sheet import (
    Budget,
    BudgetSheet,
    as_budget_sheet,
    find_rows,
    for_another_sheet,
    read_sheet,
)
from labtools.workbooks.model.formula_reader import read_formulas
from labtools.workbooks.model.outputs import Formula, FormulaOutput, as_model, names_behind

MAX_INPUTS = 200
_SHEET_JOB = JobKeys(
    "this job's figures in the sheet, and its limits",
    cleared=("budget.lower", "budget.upper"),
    asked_again=("readings",),
)
# Which inputs are the item's and which are constants cannot be known, so no value is cleared.
_FORMULA_JOB = JobKeys(
    "the values of the inputs, and the limits",
    cleared=("output.*.lower", "output.*.upper"),
    asked_again=("inputs.*.value", "inputs.*.readings", "inputs.*.between"),
)


class ModelStudy(StudyWithInputs):
    """Formulas and their inputs, or else a `budget` whose sources are its table."""

    method: Literal["model"] = "model"
    output: tuple[FormulaOutput, ...] = ()
    budget: Budget | None = key(
        "Result", "In place of outputs and inputs: the table is a budget sheet.", None, "{result}"
    )

    roles: ClassVar[tuple[Role, ...]] = ROLES
    about_its_columns: ClassVar[tuple[str, ...]] = (*StudyWithInputs.about_its_columns, "budget")

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        for name, most in (("inputs", MAX_INPUTS), ("output", limits.OUTPUTS)):
            given = data.get(name) if isinstance(data, dict) else None
            if isinstance(given, dict | list | tuple) and len(given) > most:
                what = name.removesuffix("s")
                raise InputError(f"there are more than {most} {what}s. Split the model.", name)
        return data

    @model_validator(mode="after")
    def _is_usable(self) -> Self:
        if self.budget and (self.output or self.inputs):
            problem = "a budget sheet has no formulas or inputs. Remove them, or the [budget]."
            raise InputError(problem, "output" if self.output else "inputs")
        if not (self.budget or self.output):
            problem = "this is missing. Give a formula, or a [budget] for a table of sources."
            raise InputError(problem, "output")
        if self.output and all(output.hidden for output in self.output):
            problem = "every output is only a step, so there is no result. Let one be a result."
            raise InputError(problem, f"output.{len(self.output) - 1}.hidden")
        for name in self.inputs:
            if not re.fullmatch(NAME, name):
                problem = "is not a name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "inputs")
        if sum(1 + len(each.components or ()) for each in self.inputs.values()) > MAX_INPUTS:
            problem = f"with their components they make more than {MAX_INPUTS} rows of budget."
            raise InputError(f"{problem} Combine some, or split the model.", "inputs")
        return self

    @classmethod
    def keys_of_job(cls, draft: Data) -> JobKeys:
        return _SHEET_JOB if "budget" in draft else _FORMULA_JOB

    @classmethod
    def without_measurements(cls, draft: Data) -> Data:
        return draft if "budget" in draft else super().without_measurements(draft)

    @classmethod
    def entered_work(cls, draft: Data) -> list[Any]:
        return [*super().entered_work(draft), draft.get("output"), draft.get("budget")]

    @classmethod
    def expected(cls, data: Data) -> ExpectedHeader:
        if data.get("budget") is not None:
            return super().expected(data)
        inputs = data.get("inputs")
        given = inputs.items() if isinstance(inputs, dict) else ()
        chosen = {name: q["column"] for name, q in given if isinstance(q, dict) and "column" in q}
        return ExpectedHeader([Role(name) for name in chosen], chosen)

    @classmethod
    def uses_of_a_table(cls, draft: Data, is_example: bool) -> list[Data]:
        if "budget" not in draft:
            return [as_budget_sheet(draft), draft]
        return [as_budget_sheet(draft) if is_example else for_another_sheet(draft)]

    def filled_down(self, table: Table) -> Table:
        return table if self.budget else super().filled_down(table)  # each source is its own row

    def column_roles(self) -> tuple[Role, ...]:
        return ROLES if self.budget else ()  # an input names its own column

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        matching_steps(matcher)

    def find_columns(self, table: Table) -> dict[str, int]:
        if self.budget:
            budget = Budget.parse(dict(self.budget))  # a page asks with its keys as typed
            return dict(find_rows(table, self.column_choices, budget).columns)
        return readings.columns_of(self.inputs, table)

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        found = {} if self.budget else columns
        return {name: readings.units_of(self.inputs[name], table, at) for name, at in found.items()}

    def quantities(self) -> tuple[Mapping[str, UnitQuantity], list[Message]]:
        """The inputs with the readings of their columns, and the warnings about the table."""
        users = [name for name, quantity in self.inputs.items() if quantity.column is not None]
        if not users:
            return self.inputs, self._about_an_unused_table()
        if not (self.readings and self.readings.rows):
            problem = "there is no table to take the readings from. Load one."
            raise InputError(problem, f"inputs.{users[0]}.column")
        table = self.table()
        quantities, notes = readings.with_columns(self.inputs, table, self.simultaneous)
        columns = self.find_columns(table)
        units = self.column_units(table, columns)
        notes += checks.units_stated_elsewhere(self.readings, columns, units)
        notes += checks.unused_uncertainties(table, columns, other_than=["U"])  # voltage
        notes += checks.labelled_like_totals(table)
        notes += readings.points_taken_as_repeats(table, columns)
        return quantities, notes + checks.several_instruments(table, columns)

    def _about_an_unused_table(self) -> list[Message]:
        if not (self.readings and self.readings.rows):
            return []
        header, text = self.readings.header[:100], "The table is not used."
        if all(any(map(role.rank, header)) for role in ROLES if role.required):
            text += " Use a budget sheet instead of the formulas (in a study file: [budget])."
            return [Message("unused-table", text)]
        changes: Data = {}
        for name, quantity in self.inputs.items():
            if own := [h for h in header if name.casefold() in other_names(h, None)]:
                kept = quantity.model_dump(
                    include={"unit", "absolute", "components", "description"}, exclude_none=True
                )
                changes[f"inputs.{name}"] = kept | {"column": one_line(own[0])}
        users = join_names((path.partition(".")[2] for path in changes), 4)
        fix = Fix(f"Take the readings of {users} from it", changes) if changes else None
        return [Message("unused-table", f"{text} Give an input its readings from a column.", fix)]

    def _read(self) -> tuple[Mapping[str, UnitQuantity], list[Formula], list[Message]]:
        quantities, notes = self.quantities()
        with np.errstate(all="ignore"):
            formulas, more = read_formulas(
                self.output, quantities, check_units=self.check_units is not False
            )
        return quantities, formulas, notes + more

    def _with_throughputs(self) -> "ModelEvaluation | None":
        """Vacuum work has slm for atm·L/min. Saved studies that only fit so still evaluate."""
        units = {f"inputs.{name}.unit": quantity.unit for name, quantity in self.inputs.items()}
        units |= {f"output.{i}.unit": output.unit for i, output in enumerate(self.output)}
        changes = {
            path: "standard_liter_per_minute" for path, u in units.items() if u in ("slm", "slpm")
        }
        text = "Here slm is taken as the throughput atm·L/min, since only that fits the formulas."
        with contextlib.suppress(InputError):
            if changes:
                found = self.replace(changes).evaluate()
                said = Message.assumption("slm-as-throughput", text, confirmation=changes)
                return replace(found, study=self, notes=[*found.notes, said])
        return None

    def evaluate(self) -> "ModelEvaluation":
        if self.budget:
            return self._from_sheet(read_sheet(self.table(), self.column_choices, self.budget))
        try:
            quantities, formulas, notes = self._read()
        except InputError as error:
            if error.fix or self.check_units is False:
                raise
            if earlier := self._with_throughputs():
                return earlier
            labels = {name: quantity.labelled() for name, quantity in self.inputs.items()}
            labelled = self.model_copy(update={"check_units": False, "inputs": labels})
            raise offering_labels(error, labelled._read) from None
        used = names_behind(formulas, [f.measurand.name for f in formulas if not f.is_hidden])
        steps = [formula.measurand.name for formula in formulas if formula.is_hidden]
        if unused := [name for name in (*quantities, *steps) if name not in used]:
            what = "No result depends on" if steps else "No formula uses"
            notes.append(Message("unused-inputs", f"{what} {join_names(unused)}."))
        coefficients, sets = correlate(quantities, self.correlations, self.simultaneous)
        in_use = {name: quantity for name, quantity in quantities.items() if name in used}
        problem = Problem(
            as_model([f for f in formulas if f.measurand.name in used], in_use),
            [replace(q.as_input(name), data_set=sets.get(name, "")) for name, q in in_use.items()],
            [formula.measurand for formula in formulas if not formula.is_hidden],
            {pair: r for pair, r in coefficients.items() if used.issuperset(pair)},
            self.second_order,
            offsets={name: q.zero / q.parsed_unit().factor for name, q in in_use.items()},
        )
        results = propagate(problem, self)
        results = [_with_causes(result, formulas) for result in results]
        return ModelEvaluation(
            study=self,
            results=results,
            notes=self.with_alternatives(notes),
            details=correlation_details(results),
            formulas=formulas,
        )

    def _from_sheet(self, sheet: BudgetSheet) -> "ModelEvaluation":
        sources = dict.fromkeys((source.input.name for source in sheet.sources), Quantity())
        coefficients, _ = correlate(sources, self.correlations, self.simultaneous)
        (result,) = propagate(sheet.problem(coefficients), self)
        assert result.gum is not None
        assert self.readings is not None
        totals, table = sheet.totals(result.gum.u), sheet.rows.table
        passed_over = [row for row, kind in enumerate(sheet.rows.kinds) if kind != "source"]
        details = {
            **correlation_details([result]),
            **totals.details(),
            "passed_over": [table.position(row) + 1 for row in passed_over],
        }
        notes = sheet.notes(totals, self.readings)
        return ModelEvaluation(
            study=self, results=[result], notes=notes, details=details, formulas=(), sheet=sheet
        )


def _with_causes(result: Result, formulas: Sequence[Formula]) -> Result:
    """The engine's warnings, with the likely cause where the formulas show one."""
    if not result.warnings:
        return result
    used = names_behind(formulas, [result.name])
    own = [formula for formula in formulas if formula.measurand.name in used]
    causes = {}
    if any(formula.solver for formula in own):
        causes["trials-not-finite"] = "This happens where the equation has no solution."
    if any(isinstance(p, Call) and p.function == "arg" for f in own for p in walk(f.node)):
        jump = "arg jumps from 180° to −180°. For a phase near there, write arg(-z) + pi."
        causes |= dict.fromkeys(("no-derivative", "model-has-corner"), jump)
    warnings = (
        w.reworded(f"{w} {causes[w.code]}") if w.code in causes else w for w in result.warnings
    )
    return replace(result, warnings=tuple(warnings))


@dataclass(frozen=True, kw_only=True, repr=False)
class ModelEvaluation(Evaluation):
    study: ModelStudy
    formulas: Sequence[Formula]
    sheet: BudgetSheet | None = None

    def unused_keys(self) -> list[str]:
        return [*super().unused_keys(), *(["check_units"] if self.sheet else [])]

    def entry_units(self) -> dict[str, str]:
        inputs = {f"inputs.{name}": given.unit for name, given in self.study.inputs.items()}
        return inputs | {f"output.{i}": f.measurand.unit for i, f in enumerate(self.formulas)}


STUDY = ModelStudy
