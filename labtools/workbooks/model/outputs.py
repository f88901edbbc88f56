"""A model's outputs: their keys, and the function that they make."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from labtools.base.errors import InputError
from labtools.base.keys import SECTION_UNIT, key
from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.formula.quantities import UnitQuantity, absolute_key
from labtools.formula.revolutions import Turn
from labtools.formula.tree import (
    Node,
    compute,
    names,
)
from labtools.gum.implicit import ImplicitOutput
from labtools.gum.problem import Measurand, Model, limit_key, limits_in_order

Quantities = Mapping[str, UnitQuantity]
_Text = Annotated[str, Field(min_length=1)]


def turn_key() -> Any:
    return key(
        "A turn is",
        "In this formula, for rpm, Hz and their like. Without it, the units decide.",
        None,
        options={None: "As the units say", "angle": "An angle of 2π", "count": "A count of 1"},
    )


class FormulaOutput(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)] = key("Output", "The result's name.")
    formula: _Text | None = key("Formula", "Of inputs and earlier outputs.", None)
    equation: _Text | None = key(
        "Equation", "In place of a formula: it is solved for the output.", None
    )
    start: Number | None = key(
        "Solution near", "The output is the equation's root nearest to this.", None, SECTION_UNIT
    )
    unit: str = key("Its unit", "Without it, that of an input of the same kind, or else SI.", "")
    hidden: StrictBool | None = key(
        "Only a step", "It gives no result, and may be complex. Later outputs can use it.", None
    )
    absolute: bool | None = absolute_key()
    turn: Turn | None = turn_key()
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _limits = model_validator(mode="after")(limits_in_order)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.formula is None and self.equation is None:
            raise InputError("this is missing. Enter it, or an equation to solve.", "formula")
        if self.formula and self.equation:
            raise InputError("the output has a formula too. Keep one of them.", "equation")
        if self.equation and self.start is None:
            problem = "an equation may have several solutions. Enter a value near the right one."
            raise InputError(problem, "start")
        if self.formula and self.start is not None:
            raise InputError("only an equation takes this. Remove it.", "start")
        if self.hidden and (self.lower is not None or self.upper is not None):
            problem = "a step has no result to compare with limits. Remove its limits first."
            raise InputError(problem, "hidden")
        return self


@dataclass(frozen=True)
class Formula:
    """An output whose formula has been read, and whose unit is settled."""

    measurand: Measurand
    node: Node
    factor: float  # of its unit
    computed: Node  # the formula with its turns as angles, and its numbers' units converted
    zero: float = 0  # of its scale, in kelvin
    is_hidden: bool = False
    has_complex_parts: bool = False
    solver: ImplicitOutput | None = None  # of an equation

    def in_si(self, values: Mapping[str, Value]) -> Value:
        return self.solver(values) if self.solver else compute(self.computed, values)


def names_behind(formulas: Sequence[Formula], outputs: Iterable[str]) -> set[str]:
    """These outputs, with the inputs and the earlier outputs that they depend on."""
    found = set(outputs)
    for formula in reversed(formulas):
        if formula.measurand.name in found:
            found.update(names(formula.node))
    return found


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
        y = si[formula.measurand.name] = formula.in_si(si)
        if not formula.is_hidden:
            y = y - formula.zero if formula.zero else y
            outputs.append(y if formula.factor == 1 else y / formula.factor)
    return outputs
