"""A model's outputs: their formulas read, their units settled, and the function that they make."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.base.units import Unit, degree_scale, parse_unit, si_unit, zero_in_kelvin
from labtools.formula import dimensions
from labtools.formula.ambiguities import Ambiguities
from labtools.formula.parser import normalized_name, parse, respelt
from labtools.formula.quantities import UnitQuantity, absolute_key
from labtools.formula.revolutions import with_turns
from labtools.formula.temperatures import TemperatureChecks
from labtools.formula.tree import CONSTANTS, Node, compute, names
from labtools.gum.problem import Measurand, Model, limit_key, limits_in_order

Quantities = Mapping[str, UnitQuantity]


class FormulaOutput(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)] = key("Output", "The result's name.")
    formula: Annotated[str, Field(min_length=1)] = key("Formula", "Of inputs and earlier outputs.")
    unit: str = key("Its unit", "Without it, that of an input of the same kind, or else SI.", "")
    absolute: bool | None = absolute_key()
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _limits = model_validator(mode="after")(limits_in_order)


@dataclass(frozen=True)
class Formula:
    """An output whose formula has been read, and whose unit is settled."""

    measurand: Measurand
    node: Node
    factor: float  # of its unit
    computed: Node  # the formula with its turns as angles, where they are that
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
    outputs: Sequence[FormulaOutput], quantities: Quantities
) -> tuple[list[Formula], list[Message]]:
    """The formulas, and the warnings about them and their inputs."""
    units = {name: quantity.parsed_unit() for name, quantity in quantities.items()}
    given = [quantity.as_input(name) for name, quantity in quantities.items()]
    in_si = {q.name: q.value * units[q.name].factor + quantities[q.name].zero for q in given}
    exact = {q.name: np.float64(in_si[q.name]) for q in given if not q.whole_u}
    absolute = [name for name, quantity in quantities.items() if quantity.absolute]
    ambiguities = Ambiguities(units)
    temperatures = TemperatureChecks(units, in_si, absolute)
    formulas = []
    notes: list[Message] = []
    for i, output in enumerate(outputs):
        at_fault, name = "name", output.name
        try:
            if name in units:
                raise InputError(f"{quoted(name)} is already a name. Choose another.")
            at_fault = "formula"
            node = _parsed(output.formula, units)
            found = dimensions.dimension_of(node, units, exact)
            at_fault = "unit"
            if not (text := output.unit.strip()):
                text = _natural_unit(node, found, quantities)
                is_shifted = not output.absolute and temperatures.is_from_absolute_zero(node)
                text = "K" if is_shifted and degree_scale(parse_unit(text)) else text
            units[name] = unit = parse_unit(text)
            if unit.dimension != found.dimension:
                raise InputError(
                    f"the formula's result {dimensions.described(found)}, which cannot be "
                    f"converted to {text}. Correct this unit, or an input's."
                )
            zero = zero_in_kelvin(unit) if output.absolute else 0
            notes += temperatures.check(name, node, unit, f"output.{i}", bool(output.absolute))
            ambiguities.check(name, node, unit)
        except InputError as error:
            # A unit that was misread is the likeliest cause of a unit that does not fit.
            causes = dict.fromkeys(text for each in units.values() for text in each.warnings)
            problem = " ".join([error.problem, *(causes if "unit" in error.problem else ())])
            raise InputError(problem, f"output.{i}.{error.key or at_fault}", error.fix) from None
        measurand = Measurand(name, text, output.lower, output.upper)
        computed, how = with_turns(node, units, unit)
        notes += unit.warnings
        if how:
            notes.append(Message("turn-or-angle", f"In {name}, {how}"))
        ambiguities.check_factors(name, node, computed)
        formulas.append(Formula(measurand, node, unit.factor, computed, zero))
    for name, count in Counter(map(normalized_name, units)).items():
        if count > 1:
            text = f"Two names look like {name}, and are taken as two quantities. Rename one."
            notes.append(Message("names-look-alike", text))
    return formulas, [*_input_warnings(quantities, formulas), *notes, *ambiguities.notes]


def _input_warnings(quantities: Quantities, formulas: Sequence[Formula]) -> list[Message]:
    """Many formulas have the display's step as an input of its own, whose value is zero."""
    steps = [name for name, q in quantities.items() if q.resolution and not q.estimate]

    def has_its_step(name: str) -> bool:
        dimension = quantities[name].parsed_unit().dimension
        alike = {step for step in steps if quantities[step].parsed_unit().dimension == dimension}
        return any(name in (used := names(f.node)) and alike & set(used) for f in formulas)

    return [
        warning
        for name, quantity in quantities.items()
        for warning in quantity.warnings(name)
        if not (warning.code == "identical-readings" and has_its_step(name))
    ]


def _parsed(formula: str, known: Mapping[str, Unit]) -> Node:
    node = parse(respelt(formula, known))
    for name in names(node):
        if name not in known and name not in CONSTANTS:
            problem = f"{quoted(name)} is neither an input nor an earlier output."
            raise InputError(f"{problem} {suggestion(name, known)}")
    return node


def _natural_unit(node: Node, found: Unit, quantities: Quantities) -> str:
    """The unit of an output that has none: that of an input of the same kind, or else SI."""
    used = [quantities[name] for name in names(node) if name in quantities]
    alike = [q.unit for q in used if q.parsed_unit().dimension == found.dimension]
    return alike[0] if alike and found.dimension else si_unit(found.dimension)
