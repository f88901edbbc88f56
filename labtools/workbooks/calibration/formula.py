"""The study's formula at a point. The own model reads it, so both take the same formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, Value
from labtools.base.paths import Data
from labtools.formula.parser import parse, respelt
from labtools.formula.quantities import UnitQuantity
from labtools.formula.tree import CONSTANTS, Node, measured, names
from labtools.gum.problem import Model
from labtools.tables.table import Table
from labtools.workbooks.calibration.keys import FROM_TABLE, USUAL_FORMULA, CalibrationKeys, RowInput
from labtools.workbooks.calibration.points import CalibrationPoint, mean
from labtools.workbooks.model.formula_reader import read_formulas
from labtools.workbooks.model.outputs import FormulaOutput, as_model

_OUTPUT = "output.0."  # where the own model has the keys that this study has at its top


def is_usual(formula: str) -> bool:
    return "".join(formula.split()) == "".join(USUAL_FORMULA.split())


def parsed(formula: str, inputs: Sequence[str]) -> Node:
    known = frozenset({*FROM_TABLE, *inputs})
    try:
        return parse(respelt(formula, known), known)
    except InputError as error:
        raise InputError(error.problem, "formula") from None


def names_in(formula: str, inputs: Sequence[str]) -> list[str]:
    return names(parsed(formula, inputs))


def _check_names(node: Node, known: Sequence[str]) -> None:
    with_numbers = {*known, *CONSTANTS, *(number.name for number in measured(node))}
    for name in (name for name in names(node) if name not in with_numbers):
        raise InputError(f"{quoted(name)} is no input. {suggestion(name, known)}", "formula")


def _difference(x: Mapping[str, Value]) -> list[Value]:
    return [x["indication"] - x["reference"]]


class PointFormula(NamedTuple):
    model: Model
    unit: str  # of its result


class RowFormula:
    """The formula for each unit that the points have. `columns` are its inputs', by their names."""

    def __init__(self, study: CalibrationKeys, table: Table, columns: Mapping[str, int]) -> None:
        self.study, self.table, self.columns = study, table, columns
        self.names = names_in(study.formula, list(study.inputs))
        self.notes: list[Message] = []
        _check_names(parsed(study.formula, list(study.inputs)), [*FROM_TABLE, *study.inputs])
        self.inputs = {name: q for name, q in study.inputs.items() if name in self.names}
        for name in (name for name, given in self.inputs.items() if given.is_blank):
            problem = f"{name} has no value. Enter one, or choose its column."
            raise InputError(problem, f"inputs.{name}.value")
        self._values = {name: self._column(name) for name in self.inputs if name in columns}
        unused = [n for n, q in study.inputs.items() if n not in self.names and not q.is_blank]
        if unused:
            text = f"The formula does not use {join_names(unused)}."
            self.notes.append(Message("unused-inputs", text))

    @property
    def is_an_error(self) -> bool:
        return not set(FROM_TABLE).isdisjoint(self.names)

    def _column(self, name: str) -> Array:
        """In the input's unit. An input without one takes the column's."""
        given, column = self.inputs[name], self.columns[name]
        own, numbers = self.table.unit(column, given.unit), self.table.numbers(column, gaps=True)
        if not (own and given.unit):
            self.inputs[name] = given.model_copy(update={"unit": given.unit or own})
            return numbers
        try:
            shifted, size = (
                units.convert(numbers, own, given.unit),
                units.difference_factor(own, given.unit),
            )
        except InputError as error:
            raise self.table.column_refusal(column, error) from None
        self.notes += units.conversion_warnings(own, given.unit)
        if (
            given.absolute is None
            and own != given.unit
            and not units.factor_between(own, given.unit)
        ):
            heading = quoted(self.table.heading(column))
            text = f"For {name}, the column {heading} is converted to {given.unit} as differences."
            path = f"inputs.{name}.absolute"
            fix = Fix("They are temperatures", {path: True})
            self.notes.append(
                Message.assumption("column-as-differences", text, fix, confirmation={path: False})
            )
        return shifted if given.absolute else numbers * size

    def inputs_at(self, point: CalibrationPoint) -> dict[str, RowInput]:
        found = dict(self.inputs)
        for name, column in self._values.items():
            if not (values := [x for x in column[point.rows].tolist() if not np.isnan(x)]):
                fault = f"the point {point.place} has no value for {name}"
                raise self.table.refusal(point.rows[0], self.columns[name], fault, "Enter it")
            found[name] = found[name].model_copy(update={"value": mean(values)})
        return found

    def for_unit(self, points: Sequence[CalibrationPoint]) -> PointFormula:
        """For points of one unit. Its checks are made at the largest of them."""
        study = self.study
        point = max(points, key=lambda each: abs(each.reference or each.indication or 0))
        if is_usual(study.formula):
            return PointFormula(_difference, point.unit)
        is_label = self.is_an_error and not units.unit_or_label(point.unit).names
        unit = "" if is_label else point.unit
        quantities: dict[str, UnitQuantity] = {
            name: UnitQuantity(value=getattr(point, name), standard=1, unit=unit)
            for name in FROM_TABLE
            if name in self.names
        }
        for name, given in self.inputs_at(point).items():  # one that varies is no exact exponent
            varies = given.value_column and not given.ways
            quantities[name] = given.model_copy(update={"standard": 1}) if varies else given
        wanted = unit or ("1" if self.is_an_error else "")
        output = FormulaOutput(
            name="the result",
            formula=study.formula,
            unit=wanted,
            absolute=study.absolute,
            turn=study.turn,
        )
        try:
            with np.errstate(all="ignore"):
                (formula,), notes = read_formulas([output], quantities)
        except InputError as error:
            raise self._refusal(error) from None
        self.notes += map(self._for_this_study, notes)
        result_unit = point.unit if self.is_an_error else formula.measurand.unit
        return PointFormula(as_model([formula], quantities), result_unit)

    def _refusal(self, error: InputError) -> InputError:
        key, problem = error.key.removeprefix(_OUTPUT), error.problem
        if key == "unit" and self.is_an_error:
            key, problem = (
                "formula",
                f"{problem.partition('. Correct')[0]}. An error has the point's unit.",
            )
        return InputError(problem, key or "formula", error.fix and self._own_fix(error.fix))

    def _own_changes(self, changes: Mapping[str, object]) -> Data | None:
        """None if one of them is of an entry that only an own model has."""
        found = {path.removeprefix(_OUTPUT): value for path, value in changes.items()}
        foreign = [f"inputs.{name}." for name in FROM_TABLE] + (
            ["unit."] if self.is_an_error else []
        )
        return None if any(f"{path}.".startswith(tuple(foreign)) for path in found) else found

    def _own_fix(self, fix: Fix) -> Fix | None:
        changes = self._own_changes(fix.changes)
        return None if changes is None else replace(fix, changes=changes)

    def _for_this_study(self, message: Message) -> Message:
        own = message.reworded(message)
        own.fixes = tuple(filter(None, map(self._own_fix, message.fixes)))
        own.confirmation = self._own_changes(message.confirmation) or {}
        own.control = message.control.removeprefix(_OUTPUT)
        return own
