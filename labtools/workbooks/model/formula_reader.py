"""Reads a model's outputs: their formulas are parsed and checked, and their units settled."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.messages import Message
from labtools.base.numbers import Value, format_number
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
from labtools.formula.complex_parts import HOW_TO_MAKE_REAL, is_complex
from labtools.formula.parser import normalized_name, parse, respelt
from labtools.formula.revolutions import with_turns
from labtools.formula.temperatures import TemperatureChecks
from labtools.formula.tree import (
    COMPLEX_FUNCTIONS,
    CONSTANTS,
    Call,
    Constant,
    Node,
    compute,
    measured,
    names,
    replaced,
    walk,
)
from labtools.gum.implicit import ImplicitOutput, NoRootError, nearest_root
from labtools.gum.problem import Measurand
from labtools.workbooks.model.outputs import Formula, FormulaOutput, Quantities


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


@contextmanager
def _at_fault(key: str) -> Iterator[None]:
    """A refusal that names no key is about this one."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key or key, error.fix) from None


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
        self.estimates: dict[str, Value] = {name: np.float64(x) for name, x in in_si.items()}
        self.complex_steps: set[str] = set()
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

    def _parsed(self, text: str, *, is_equation: bool = False) -> Node:
        node = parse(respelt(text, self.units), self.names, is_equation=is_equation)
        numbers = {number.name for number in measured(node)}
        for name in names(node):
            if name not in self.units and name not in CONSTANTS and name not in numbers:
                problem = f"{quoted(name)} is neither an input nor an earlier output."
                known = (each for each in self.units if each in self.names)
                hint = "Write R + jX as complex(R, X)." if name == "j" else suggestion(name, known)
                raise InputError(f"{problem} {hint}")
        return node

    def read(self, output: FormulaOutput, path: str) -> Formula:
        if output.name in self.units:
            problem = f"{quoted(output.name)} is already a name. Choose another."
            raise InputError(problem, f"{path}.name")
        try:
            formula = (self._equation if output.equation else self._formula)(output, path)
        except InputError as error:
            # A unit that was misread is the likeliest cause of a unit that does not fit.
            causes = dict.fromkeys(text for each in self.units.values() for text in each.warnings)
            problem = " ".join([error.problem, *(causes if "unit" in error.problem else ())])
            raise InputError(problem, f"{path}.{error.key}", error.fix) from None
        self.estimates[output.name] = formula.in_si(self.estimates)
        return formula

    def _formula(self, output: FormulaOutput, path: str) -> Formula:
        name, is_absolute = output.name, bool(output.absolute) and self.check_units
        with _at_fault("formula"):
            typed = self._parsed(output.formula or "")
            if is_complex(typed, self.complex_steps):
                if not output.hidden:
                    raise InputError(
                        f"its value is complex, but a result is real. {HOW_TO_MAKE_REAL}, or make "
                        "it a step for later outputs (in a study file: hidden = true)."
                    )
                self.complex_steps.add(name)
            written = self._with_numbers(WrittenOutput(name, path, typed))
            found = dimensions.dimension_of(written.node, self.units, self.exact)
        with _at_fault("unit"):
            text = output.unit.strip() or self._natural_unit(
                written.node, found, bool(output.absolute)
            )
            self.units[name] = unit = self._unit(text)
            if unit.dimension != found.dimension:
                raise InputError(
                    f"the formula's result {dimensions.described(found)}, which cannot be "
                    f"converted to {text}. Correct this unit, or an input's."
                )
            zero = zero_in_kelvin(unit) if is_absolute else 0
            self.notes += self.temperatures.check(written, unit, is_absolute)
            return self._settled(output, typed, written, text, zero)

    def _equation(self, output: FormulaOutput, path: str) -> Formula:
        """The unknown's unit cannot follow from the equation, so it is as given."""
        name, text = output.name, output.unit.strip()
        is_absolute = bool(output.absolute) and self.check_units
        with _at_fault("unit"):
            self.units[name] = unit = self._unit(text)
            zero = zero_in_kelvin(unit) if is_absolute else 0
        start = (output.start or 0) * unit.factor + zero
        if not (unit.names or text == "rad"):
            self.possible_angles[name] = math.inf if text == "°" else start
        with _at_fault("equation"):
            typed = self._parsed(output.equation or "", is_equation=True)
            if name not in names(typed):
                problem = f"it is to be solved for {quoted(name)}, but does not have that name."
                raise InputError(f"{problem} Give the output the name of the unknown.")
            if is_complex(typed, self.complex_steps):
                raise InputError(f"one of its sides is complex. {HOW_TO_MAKE_REAL}.")
            written = WrittenOutput(name, path, typed)
            self.temperatures.add_unknown(written, unit, start, is_absolute)
            written = self._with_numbers(written)
            try:
                dimensions.dimension_of(written.node, self.units, self.exact)
            except InputError as error:
                advice = "" if text else f" If {name} has a unit, enter it."
                raise InputError(error.problem + advice) from None
            formula = self._settled(output, typed, written, text, zero)
            used = {n: self.estimates[n] for n in names(formula.computed) if n in self.estimates}
            residual = partial(_residual, formula.computed, name)
            try:
                root = nearest_root(residual, used, start)
            except NoRootError as error:
                at = f"{name} = {format_number((error.at - zero) / unit.factor, 6)} {text}".strip()
                raise InputError(error.problem.replace("{at}", at)) from None
            self.notes += self.temperatures.check_equation(written, root.value)
        return replace(formula, solver=ImplicitOutput(residual, start, used, root))

    def _settled(
        self, output: FormulaOutput, typed: Node, written: WrittenOutput, text: str, zero: float
    ) -> Formula:
        """The checks and conversions that follow once the output's unit, `text`, is known."""
        (name, path, node), unit = written, self.units[written.name]
        self.ambiguities.check(written)
        computed, about_turns = with_turns(name, path, node, self.units, output.turn)
        self.notes += [*unit.warnings, *about_turns]
        self.notes += bare_angles(written, self.possible_angles, self.check_units)
        self.ambiguities.check_factors(written, computed)
        if numbers := measured(node):
            computed = replaced(computed, {n: Constant(self.exact[n.name]) for n in numbers})
        return Formula(
            Measurand(name, text, output.lower, output.upper),
            typed,
            unit.factor,
            computed,
            zero,
            is_hidden=bool(output.hidden),
            has_complex_parts=not self.complex_steps.isdisjoint(names(typed))
            or any(isinstance(p, Call) and p.function in COMPLEX_FUNCTIONS for p in walk(typed)),
        )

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


def _residual(equation: Node, unknown: str, y: Value, inputs: Mapping[str, Value]) -> Value:
    return compute(equation, {**inputs, unknown: y})
