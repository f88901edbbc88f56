"""A model's outputs: their formulas read, their units settled, and the function that they make."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.messages import Message
from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.base.units import Unit, degree_scale, parse_unit, si_unit, zero_in_kelvin
from labtools.formula import dimensions
from labtools.formula.ambiguities import Ambiguities
from labtools.formula.parser import letters, parse, respelt
from labtools.formula.quantities import UnitQuantity
from labtools.formula.revolutions import with_turns
from labtools.formula.temperatures import Temperatures
from labtools.formula.tree import CONSTANTS, Node, compute, names
from labtools.gum.problem import Measurand, Model, limits_in_order

Quantities = Mapping[str, UnitQuantity]


class Output(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    formula: Annotated[str, Field(min_length=1)]
    unit: str = ""
    absolute: bool | None = None
    lower: Number | None = None
    upper: Number | None = None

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
    """It computes in SI, and takes and gives each quantity in its own unit."""
    scales = {name: (q.parsed_unit().factor, q.zero) for name, q in quantities.items()}

    def model(x: Mapping[str, Value]) -> list[Value]:
        si = {name: x[name] if f == 1 else x[name] * f for name, (f, _) in scales.items()}
        si |= {name: si[name] + zero for name, (_, zero) in scales.items() if zero}
        outputs = []
        for formula in formulas:
            y = si[formula.measurand.name] = compute(formula.computed, si)
            y = y - formula.zero if formula.zero else y
            outputs.append(y if formula.factor == 1 else y / formula.factor)
        return outputs

    return model


def read_formulas(
    outputs: Sequence[Output], quantities: Quantities
) -> tuple[list[Formula], list[str]]:
    """The formulas, and the warnings about them and their inputs."""
    units = {name: quantity.parsed_unit() for name, quantity in quantities.items()}
    given = [quantity.as_input(name) for name, quantity in quantities.items()]
    in_si = {q.name: q.value * units[q.name].factor + quantities[q.name].zero for q in given}
    exact = {q.name: np.float64(in_si[q.name]) for q in given if not q.whole_u}
    absolute = [name for name, quantity in quantities.items() if quantity.absolute]
    habits = Ambiguities(units)
    temperatures = Temperatures(units, in_si, absolute)
    formulas = []
    notes: list[str] = []
    for i, output in enumerate(outputs):
        key, name = "name", output.name
        try:
            if name in units:
                raise InputError(f"{quoted(name)} is already a name. Choose another.")
            key = "formula"
            node = _parsed(output.formula, units)
            found = dimensions.dimension_of(node, units, exact)
            key = "unit"
            if not (text := output.unit.strip()):
                text = _natural_unit(node, found, quantities)
                is_shifted = not output.absolute and temperatures.holds_the_shift(node)
                text = "K" if is_shifted and degree_scale(parse_unit(text)) else text
            units[name] = unit = parse_unit(text)
            if unit.dimension != found.dimension:
                raise InputError(
                    f"the formula's result {dimensions.described(found)}, which cannot be "
                    f"converted to {text}. Correct this unit, or an input's."
                )
            zero = zero_in_kelvin(unit) if output.absolute else 0
            notes += temperatures.check(name, node, unit, f"output.{i}", bool(output.absolute))
            habits.check(name, node, unit)
        except InputError as error:
            # A unit that was misread is the likeliest cause of a unit that does not fit.
            doubts = dict.fromkeys(doubt for each in units.values() for doubt in each.doubts)
            problem = " ".join([error.problem, *(doubts if "unit" in error.problem else ())])
            raise InputError(problem, f"output.{i}.{error.key or key}", error.fix) from None
        measurand = Measurand(name, text, output.lower, output.upper)
        computed, reading = with_turns(node, units, unit)
        notes += [*unit.doubts, *([f"In {name}, {reading}"] if reading else [])]
        habits.check_factors(name, node, computed)
        formulas.append(Formula(measurand, node, unit.factor, computed, zero))
    looks = Counter(map(letters, units))
    notes += [
        f"Two names look like {name}, and are taken as two quantities. Rename one."
        for name in looks
        if looks[name] > 1
    ]
    return formulas, [*_input_doubts(quantities, formulas), *notes, *habits.notes]


def _input_doubts(quantities: Quantities, formulas: Sequence[Formula]) -> list[str]:
    """Many formulas have the display's step as an input of its own, whose value is zero."""
    steps = [name for name, q in quantities.items() if q.resolution and not q.estimate]

    def has_its_step(name: str) -> bool:
        dimension = quantities[name].parsed_unit().dimension
        alike = {step for step in steps if quantities[step].parsed_unit().dimension == dimension}
        return any(name in (used := names(f.node)) and alike & set(used) for f in formulas)

    return [
        doubt
        for name, quantity in quantities.items()
        for doubt in quantity.warnings(name)
        if not (Message.of(doubt).code == "identical-readings" and has_its_step(name))
    ]


def _parsed(formula: str, known: Mapping[str, Unit]) -> Node:
    node = parse(respelt(formula, known))
    for name in names(node):
        if name not in known and name not in CONSTANTS:
            problem = f"{quoted(name)} is neither an input nor an earlier output."
            raise InputError(f"{problem} {suggestion(name, known)}")
    return node


def _natural_unit(node: Node, found: Unit, quantities: Quantities) -> str:
    """For an output without a unit: that of its inputs of the same kind, or else SI."""
    used = [quantities[name] for name in names(node) if name in quantities]
    alike = [q.unit for q in used if q.parsed_unit().dimension == found.dimension]
    return alike[0] if alike and found.dimension else si_unit(found.dimension)
