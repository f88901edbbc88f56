"""A formula as a tree of arithmetic, and its value. Nothing here can run code."""

import functools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Value
from labtools.gum import complex_value


@dataclass(frozen=True)
class Constant:
    value: float


@dataclass(frozen=True)
class Symbol:
    name: str


@dataclass(frozen=True)
class Measured(Symbol):
    """A number with a unit. It is checked as an exact input is, and its name is its text."""

    number: float
    unit: str  # that of 0.004/K is 1/K

    @classmethod
    def of(cls, number: float, unit: str) -> "Measured":
        after = unit[1:] if unit.startswith("1/") else unit if unit in "°′″" else f" {unit}"
        return cls(f"{number:.15g}{after}", number, unit)

    @property
    def possible_input(self) -> str:
        """The T of 1/T, which may be an input that is not yet given. In 0.004/K there is none."""
        name = re.match(r"1/\(?([^\W⁻²³]+)", self.unit)
        return name[1] if name and not (name[1] in "KК" and self.number % 1) else ""


@dataclass(frozen=True)
class Sum:
    """Flat, so that a long sum is not a deep one."""

    terms: tuple[tuple[int, "Node"], ...]  # each with its sign


@dataclass(frozen=True)
class Equation(Sum):
    """Its left side less its right side, which is zero at a solution."""

    @classmethod
    def of(cls, left: "Node", right: "Node") -> "Equation":
        return cls(((1, left), (-1, right)))


@dataclass(frozen=True)
class Product:
    factors: tuple[tuple[int, "Node"], ...]  # each with +1 to multiply or −1 to divide


@dataclass(frozen=True)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


Node = Constant | Symbol | Sum | Product | Power | Call

CONSTANTS = {"pi": math.pi, "π": math.pi}  # unless the user defines these names
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "sqrt": complex_value.sqrt,
    "exp": complex_value.exp,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": complex_value.absolute,
    "min": lambda *values: functools.reduce(np.minimum, values),
    "max": lambda *values: functools.reduce(np.maximum, values),
}
# An input that has one of these names hides the function.
COMPLEX_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "complex": complex_value.ComplexValue,
    "polar": complex_value.polar,
    "re": complex_value.real,
    "im": complex_value.imag,
    "arg": complex_value.angle,
    "conj": complex_value.conjugate,
}
_EVERY_FUNCTION = FUNCTIONS | COMPLEX_FUNCTIONS
# The functions whose value has the unit of their arguments.
KEEPING_THE_UNIT = ("abs", "min", "max", "complex", "re", "im", "conj")


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts):
            return tuple(part for _, part in parts)
        case Power(base, exponent):
            return base, exponent
        case Call(_, arguments):
            return arguments
    return ()


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending.extend(reversed(children(current)))


def names(node: Node) -> list[str]:
    """The formula's names, in the order in which they first appear."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Symbol)))


def measured(node: Node) -> list[Measured]:
    return list(dict.fromkeys(part for part in walk(node) if isinstance(part, Measured)))


def replaced(node: Node, new: Mapping[Node, Node]) -> Node:
    """The formula with other parts in place of some."""
    if node in new:
        return new[node]
    match node:
        case Sum(parts) | Product(parts):
            return type(node)(tuple((sign, replaced(part, new)) for sign, part in parts))
        case Power(base, exponent):
            return Power(replaced(base, new), replaced(exponent, new))
        case Call(function, arguments):
            return Call(function, tuple(replaced(argument, new) for argument in arguments))
    return node


def compute(node: Node, values: Mapping[str, Value]) -> Value:
    match node:
        case Constant(number):
            return np.float64(number)
        case Symbol(name):
            return values[name] if name in values else np.float64(CONSTANTS[name])
        case Sum(((sign, first), *terms)):
            total = compute(first, values) if sign > 0 else -compute(first, values)
            for sign, term in terms:
                total = total + compute(term, values) if sign > 0 else total - compute(term, values)
            return total
        case Product(((sign, first), *factors)):
            total = compute(first, values) if sign > 0 else 1 / compute(first, values)
            for sign, part in factors:
                total = total * compute(part, values) if sign > 0 else total / compute(part, values)
            return total
        case Power(base, exponent):
            return compute(base, values) ** compute(exponent, values)
        case Call(function, arguments):
            return _EVERY_FUNCTION[function](*(compute(argument, values) for argument in arguments))
    raise AssertionError(node)
