"""Formulas that are legal, but that people often write with another meaning in mind."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from labtools.base.messages import Fix, Message
from labtools.base.numbers import format_number
from labtools.base.paths import Data
from labtools.base.units import Unit, si_unit
from labtools.formula.tree import (
    Call,
    Constant,
    Equation,
    Measured,
    Node,
    Product,
    Sum,
    Symbol,
    children,
    compute,
    measured,
    names,
    replaced,
    walk,
)
from labtools.formula.typeset import as_text, plain
from labtools.formula.zero_weight import zero_weight
from labtools.gum.complex_value import as_number

_SCALED = {
    "degree": ("°", "an angle in ° is converted to radians"),
    "percent": ("%", "12 % is taken as 0.12"),
}
_GIVING_AN_ANGLE = ("asin", "acos", "atan", "atan2", "arg")
_RADIANS_PER_DEGREE = ((1, Symbol("pi")), (-1, Constant(180)))


class WrittenOutput(NamedTuple):
    """An output's name, its place in the study, and its formula as it was written."""

    name: str
    path: str
    node: Node

    @property
    def text_key(self) -> str:
        return f"{self.path}.{'equation' if isinstance(self.node, Equation) else 'formula'}"

    def rewritten(self, new: Mapping[Node, Node]) -> Data:
        """The change to the study that replaces parts of the formula."""
        return {self.text_key: plain(replaced(self.node, new))}


def unit_statement(name: str) -> str:
    return f"{name} after a number and a slash is a unit."


def possible_inputs(output: WrittenOutput) -> Iterator[Message]:
    """1/T is per tesla only since the study has no input T."""
    for number in measured(output.node):
        if name := number.possible_input:
            text = f"In {number.name}, {name} is taken as a unit, since no input has that name."
            fix = Fix(f"Make {name} an input", {f"inputs.{name}": {"value": 1}})
            yield Message.assumption("unit-or-input", text, fix, statement=unit_statement(name))


def _calls_with_an_angle(node: Node) -> list[Call]:
    calls = (part for part in walk(node) if isinstance(part, Call))
    return [call for call in calls if call.function in ("sin", "cos", "tan", "polar")]


def bare_angles(
    output: WrittenOutput, plain_inputs: Mapping[str, float], check_units: bool
) -> Iterator[Message]:
    """`plain_inputs` has the values of those that may be angles, but have no unit that counts."""
    angles = [call.arguments[-1] for call in _calls_with_an_angle(output.node)]
    fixes: dict[str, Data] = {}
    for angle in angles:
        if isinstance(angle, Constant) and angle.value > 7:  # 6.3 may be 2π
            fixes[plain(angle)] = _in_degrees(output, angle)
        for name in (name for name in _summed_names(angle) if name in plain_inputs):
            zeros = dict.fromkeys(names(angle), np.float64(0))
            scale = compute(angle, zeros | {name: np.float64(1)}) - compute(angle, zeros)
            if abs(plain_inputs[name]) > math.tau and abs(scale) > 0.02:  # 1/57.3 converts it
                with_unit = {
                    f"{output.path}.unit" if name == output.name else f"inputs.{name}.unit": "°"
                }
                fixes[name] = with_unit if check_units else _in_degrees(output, Symbol(name))
    for name, changes in fixes.items():
        text = f"In {output.name}, the angle {name} is taken in radians."
        yield Message.assumption("angle-without-unit", text, Fix("It is in degrees", changes))


def _in_degrees(output: WrittenOutput, angle: Node) -> Data:
    converted = {angle: Product(((1, angle), *_RADIANS_PER_DEGREE))}
    new: dict[Node, Node] = {
        call: Call(call.function, (*call.arguments[:-1], replaced(call.arguments[-1], converted)))
        for call in _calls_with_an_angle(output.node)
    }
    return output.rewritten(new)


class Ambiguities:
    """Collects assumptions and warnings, output by output. `units` grows with the outputs."""

    def __init__(self, units: Mapping[str, Unit]) -> None:
        self.units = units
        self.notes: list[Message] = []

    def check(self, output: WrittenOutput) -> None:
        name, path, node = output
        self.notes += self._pressures(name, node, self.units[name])
        self.notes += self._standard_flows(name, node)
        for unit, how in self._rescaled([] if self.units[name].names else [node]):
            text = f"{name} has no unit, and {how}. To keep the inputs' unit, give it to {name}."
            fix = Fix(f"Give {name} in {unit}", {f"{path}.unit": unit})
            self.notes.append(
                Message.assumption("output-without-unit", text, fix, was_warning=True)
            )
        if any(isinstance(part, Call) and part.function == "log" for part in walk(node)):
            text = f"In {name}, log is the natural logarithm. Write ln, or log10 for base 10."
            fix = Fix("Use base 10", {output.text_key: re.sub(r"\blog\(", "log10(", plain(node))})
            self.notes.append(Message.assumption("natural-logarithm", text, fix, was_warning=True))
        for part in walk(node):
            if isinstance(part, Sum | Product):
                self.notes += self._bare_numbers(output, part)

    def _bare_numbers(self, output: WrittenOutput, part: Sum | Product) -> Iterator[Message]:
        """Such as 90 - angle, 100 - share or angle*pi/180."""
        numbers = [child for child in children(part) if isinstance(child, Constant)]
        is_sum = isinstance(part, Sum)
        if not any(number.value > 7 if is_sum else number.value == 180 for number in numbers):
            return
        for unit, how in self._rescaled(children(part)):
            text = (
                f"In {as_text(part)}, {how}, but a bare number is not. Give the number that unit, "
                "or take out the conversion."
            )
            new: dict[Node, Node] = {
                n: Measured.of(n.value, unit) for n in numbers if is_sum or n.value == 180
            }
            signed = part.terms if isinstance(part, Sum) else part.factors
            own = type(part)(tuple((sign, new.get(child, child)) for sign, child in signed))
            fix = Fix(f"The number is in {unit}", output.rewritten({part: own}))
            yield Message.assumption("number-without-unit", text, fix, was_warning=True)

    def check_factors(self, output: WrittenOutput, computed: Node) -> None:
        """A textbook's formula has a 100, 60 or 180/π to convert units that we convert too."""
        name, path, node = output
        factors = list(_factors(node))
        numbers = [i for i, (_, f) in enumerate(factors) if not self.units.keys() & names(f)][:6]
        if not numbers:
            return
        typed = {
            n: np.float64(1.3 + 0.37 * i) for i, n in enumerate(names(node)) if n in self.units
        }
        in_si = {n: x * self.units[n].factor for n, x in typed.items()}
        conversion = as_number(
            compute(computed, in_si) / self.units[name].factor / compute(node, typed)
        )
        others = [f for i, (_, f) in enumerate(factors) if i not in numbers]
        if all(isinstance(f, Call) and f.function in _GIVING_AN_ANGLE for f in others):
            conversion = 1 / self.units[name].factor  # whatever the units of its arguments
        if math.isclose(conversion, 1, rel_tol=0.01):
            return
        for count in (1, 2, 3):
            for chosen in itertools.combinations(numbers, count):
                factor = Product(tuple(factors[i] for i in chosen))
                if math.isclose(as_number(compute(factor, {})), conversion, rel_tol=0.002):
                    text = (
                        f"In {name}, the factor {format_number(conversion, 4)} is kept. If "
                        "it is to convert the units, it counts twice: they are converted already."
                    )
                    rest = tuple(each for i, each in enumerate(factors) if i not in chosen)
                    fix = Fix(
                        "Take the factor out",
                        {f"{path}.formula": plain(Product(rest)) if rest else "1"},
                    )
                    self.notes.append(
                        Message.assumption("converted-twice", text, fix, was_warning=True)
                    )
                    return

    def _rescaled(self, nodes: Sequence[Node]) -> list[tuple[str, str]]:
        """The degrees and per cents that these nodes add up, and how they are read."""
        summed = (name for node in nodes for name in _summed_names(node) if name in self.units)
        units = {unit for name in summed for unit in self.units[name].names}
        return [reading for unit, reading in _SCALED.items() if unit in units]

    def _standard_flows(self, name: str, node: Node) -> Iterator[Message]:
        """A flow in sccm is one of volume only at standard conditions."""
        used = [self.units[n] for n in (name, *names(node)) if n in self.units]
        volumes = [unit for unit in used if dict(unit.dimension).get("[length]") == 3]
        kinds = {any(n.endswith("m3_per_minute") for n in unit.names) for unit in volumes}
        if len(kinds) > 1 and not any(si_unit(unit.dimension) == "Pa" for unit in used):
            yield Message.assumption(
                "standard-flow",
                f"In {name}, 1 slm or 1000 sccm is taken as 1 L/min, so every volume is at the "
                "flow's standard conditions. If not, correct for pressure and temperature.",
            )

    def _pressures(self, name: str, node: Node, unit: Unit) -> Iterator[Message]:
        """Gauge and absolute pressures are never shifted: only a sum converts them."""
        used = {n: self.units[n] for n in names(node) if n in self.units}
        for factors in (list(_factors(part)) for part in walk(node) if isinstance(part, Product)):
            direct = [used[f.name] for _, f in factors if isinstance(f, Symbol) and f.name in used]
            has_temperature = any(each.dimension == (("[temperature]", 1),) for each in direct)
            if has_temperature and any(each.zero == "gauge" for each in direct):
                yield Message(
                    "gauge-pressure-in-gas-law",
                    f"In {name}, a gauge pressure is not shifted by the air's. A gas law needs "
                    "the absolute pressure.",
                )
        if len({each.zero for each in (unit, *used.values())} - {""}) < 2:
            return
        absolute = {n: 1.0 for n, each in used.items() if each.zero == "absolute"}
        scaled: list[Node] = []
        weight = zero_weight(node, absolute, scaled)
        has_air = any(not u.zero and u.dimension == unit.dimension for u in used.values())
        if scaled or not (unit.zero and (has_air or weight == (unit.zero == "absolute"))):
            yield Message(
                "gauge-and-absolute-pressure",
                f"{name} mixes gauge and absolute pressures, and neither is shifted by the air's "
                "pressure. Add or subtract that as an absolute input, or use one kind.",
            )


def _factors(node: Node, sign: int = 1) -> Iterator[tuple[int, Node]]:
    """The factors of a product, through any brackets."""
    if isinstance(node, Product):
        for own, factor in node.factors:
            yield from _factors(factor, sign * own)
    else:
        yield sign, node


def _summed_names(node: Node) -> list[str]:
    """The names that the node only adds, compares or scales, and so shares its unit with."""
    match node:
        case Symbol(name):
            return [name]
        case Sum() | Call("abs" | "min" | "max"):
            return [name for child in children(node) for name in _summed_names(child)]
        case Product(factors):
            others = [(sign, part) for sign, part in factors if not isinstance(part, Constant)]
            if len(others) == 1 and others[0][0] > 0:
                return _summed_names(others[0][1])
    return []
