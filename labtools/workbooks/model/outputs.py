"""A model's outputs: their formulas read, their units settled, and the function that they make."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.base.units import (
    Unit,
    degree_scale,
    parse_unit,
    si_unit,
    unit_or_label,
    zero_in_kelvin,
)
from labtools.formula import dimensions
from labtools.formula.ambiguities import Ambiguities, WrittenOutput, bare_angles, possible_inputs
from labtools.formula.parser import normalized_name, parse, respelt
from labtools.formula.quantities import UnitQuantity, absolute_key
from labtools.formula.revolutions import Turn, with_turns
from labtools.formula.temperatures import TemperatureChecks
from labtools.formula.tree import CONSTANTS, Constant, Node, compute, measured, names, replaced
from labtools.gum.problem import Measurand, Model, limit_key, limits_in_order

Quantities = Mapping[str, UnitQuantity]


def turn_key() -> Any:
    return key(
        "A turn is",
        "In this formula, for rpm, Hz and their like. Without it, the units decide.",
        None,
        options={None: "As the units say", "angle": "An angle of 2π", "count": "A count of 1"},
    )


class FormulaOutput(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)] = key("Output", "The result's name.")
    formula: Annotated[str, Field(min_length=1)] = key("Formula", "Of inputs and earlier outputs.")
    unit: str = key("Its unit", "Without it, that of an input of the same kind, or else SI.", "")
    absolute: bool | None = absolute_key()
    turn: Turn | None = turn_key()
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _limits = model_validator(mode="after")(limits_in_order)


@dataclass(frozen=True)
class Formula:
    """An output whose formula has been read, and whose unit is settled."""

    measurand: Measurand
    node: Node
    factor: float  # of its unit
    computed: Node  # the formula with its turns as angles, and its numbers' units converted
    zero: float = 0  # of its scale, in kelvin


def as_model(formulas: Sequence[Formula], quantities: Quantities) -> Model:
    """A model that computes in SI, and takes and gives each quantity in its own unit."""
    scales = {name: (q.parsed_unit().factor, q.zero) for name, q in quantities.items()}
    return partial(_outputs, formulas, scales)


def _outputs(
    formulas: Sequence[Formula], scales: Mapping[str, tuple[float, float]], x: Mapping[str, Value]
) -> list[Value]:
    si = {name: x[name] if f == 1 else x[name] * f for name, (f, _) in scales.items()}
    si |= {name: si[name] + zero for name, (_, zero) in scales.items() if zero}
    outputs = []
    for formula in formulas:
        y = si[formula.measurand.name] = compute(formula.computed, si)
        y = y - formula.zero if formula.zero else y
        outputs.append(y if formula.factor == 1 else y / formula.factor)
    return outputs


def read_formulas(
    outputs: Sequence[FormulaOutput], quantities: Quantities, *, check_units: bool = True
) -> tuple[list[Formula], list[Message]]:
    """The formulas, and the messages about them and their inputs."""
    reader = _FormulaReader(quantities, {output.name for output in outputs}, check_units)
    formulas = [reader.read(output, f"output.{i}") for i, output in enumerate(outputs)]
    notes = [*_input_warnings(quantities, formulas), *reader.notes, *reader.ambiguities.notes]
    for name, count in Counter(map(normalized_name, reader.units)).items():
        if count > 1:
            text = f"Two names look like {name}, and are taken as two quantities. Rename one."
            notes.append(Message("names-look-alike", text))
    marked = [n for n, q in quantities.items() if q.absolute] + [
        o.name for o in outputs if o.absolute
    ]
    if marked and not check_units:
        text = f"Units are labels, so “absolute” does not shift {join_names(marked, 4)}."
        notes.append(Message("absolute-with-labels", text))
    return formulas, notes


class _FormulaReader:
    """Reads the outputs in order, since each may use the earlier ones."""

    def __init__(self, quantities: Quantities, outputs: set[str], check_units: bool) -> None:
        self.check_units, self.names = check_units, frozenset(quantities.keys() | outputs)
        self.units = {name: quantity.parsed_unit() for name, quantity in quantities.items()}
        self.written = {name: quantity.unit for name, quantity in quantities.items()}
        given = [quantity.as_input(name) for name, quantity in quantities.items()]
        in_si = {
            q.name: q.value * self.units[q.name].factor + quantities[q.name].zero for q in given
        }
        self.exact = {q.name: np.float64(in_si[q.name]) for q in given if not q.whole_u}
        absolute = [name for name, q in quantities.items() if q.absolute and check_units]
        self.temperatures = TemperatureChecks(self.units, in_si, absolute)
        self.ambiguities = Ambiguities(self.units)
        self.notes: list[Message] = []
        # As a label, ° converts nothing, so such an angle is asked about whatever its size.
        self.possible_angles = {
            q.name: math.inf if unit_or_label(q.unit).names == {"degree"} else q.value
            for q in given
            if not self.units[q.name].names and q.unit.strip() != "rad"
        }

    def _unit(self, text: str) -> Unit:
        return parse_unit(text) if self.check_units else Unit()

    def _with_numbers(self, output: WrittenOutput) -> WrittenOutput:
        """Takes in the formula's numbers with units, after shifting those that are temperatures."""
        self.notes += possible_inputs(output)
        if self.check_units and measured(output.node):
            node, notes = self.temperatures.shifted_numbers(output)
            output, self.notes = output._replace(node=node), self.notes + notes
        for number in measured(output.node):
            self.units[number.name] = unit = self._unit(number.unit)
            self.written[number.name] = number.unit
            self.exact[number.name] = np.float64(number.number * unit.factor)
            self.temperatures.add_number(number, unit)
            self.notes += unit.warnings
        return output

    def _parsed(self, formula: str) -> Node:
        node = parse(respelt(formula, self.units), self.names)
        numbers = {number.name for number in measured(node)}
        for name in names(node):
            if name not in self.units and name not in CONSTANTS and name not in numbers:
                problem = f"{quoted(name)} is neither an input nor an earlier output."
                known = (each for each in self.units if each in self.names)
                raise InputError(f"{problem} {suggestion(name, known)}")
        return node

    def read(self, output: FormulaOutput, path: str) -> Formula:
        at_fault, name, units = "name", output.name, self.units
        try:
            if name in units:
                raise InputError(f"{quoted(name)} is already a name. Choose another.")
            at_fault = "formula"
            typed = self._parsed(output.formula)
            written = self._with_numbers(WrittenOutput(name, path, typed))
            node = written.node
            found = dimensions.dimension_of(node, units, self.exact)
            at_fault = "unit"
            text = output.unit.strip() or self._natural_unit(node, found, bool(output.absolute))
            units[name] = unit = self._unit(text)
            if unit.dimension != found.dimension:
                raise InputError(
                    f"the formula's result {dimensions.described(found)}, which cannot be "
                    f"converted to {text}. Correct this unit, or an input's."
                )
            is_absolute = bool(output.absolute) and self.check_units
            zero = zero_in_kelvin(unit) if is_absolute else 0
            self.notes += self.temperatures.check(written, unit, is_absolute)
            self.ambiguities.check(written)
        except InputError as error:
            # A unit that was misread is the likeliest cause of a unit that does not fit.
            causes = dict.fromkeys(text for each in units.values() for text in each.warnings)
            problem = " ".join([error.problem, *(causes if "unit" in error.problem else ())])
            raise InputError(problem, f"{path}.{error.key or at_fault}", error.fix) from None
        computed, about_turns = with_turns(name, path, node, units, output.turn)
        self.notes += [*unit.warnings, *about_turns]
        self.notes += bare_angles(written, self.possible_angles, self.check_units)
        self.ambiguities.check_factors(written, computed)
        if numbers := measured(node):
            computed = replaced(computed, {n: Constant(self.exact[n.name]) for n in numbers})
        measurand = Measurand(name, text, output.lower, output.upper)
        return Formula(measurand, typed, unit.factor, computed, zero)

    def _natural_unit(self, node: Node, found: Unit, is_absolute: bool) -> str:
        """The unit of an output that has none: that of an input of the same kind, or else SI."""
        used = sorted(
            (n for n in names(node) if n in self.written), key=lambda n: n not in self.names
        )
        alike = [self.written[n] for n in used if self.units[n].dimension == found.dimension]
        text = alike[0] if alike and found.dimension else si_unit(found.dimension)
        is_shifted = not is_absolute and self.temperatures.is_from_absolute_zero(node)
        return "K" if is_shifted and degree_scale(parse_unit(text)) else text


def _input_warnings(quantities: Quantities, formulas: Sequence[Formula]) -> list[Message]:
    """Many formulas have the display's step as an input of its own, whose value is zero."""
    steps = [name for name, q in quantities.items() if q.resolution and not q.estimate]
    used = [set(names(formula.node)) for formula in formulas] if steps else []

    def its_steps(name: str) -> list[str]:
        dimension = quantities[name].parsed_unit().dimension
        alike = (step for step in steps if quantities[step].parsed_unit().dimension == dimension)
        return [step for step in alike if any({name, step} <= each for each in used)]

    return [
        warning
        for name, quantity in quantities.items()
        for warning in quantity.warnings(name, its_steps(name) if quantity.readings else ())
    ]
