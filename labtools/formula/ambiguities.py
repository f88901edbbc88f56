"""Formulas that are legal, but that people often write with another meaning in mind."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.base.units import Unit
from labtools.formula.tree import (
    Call,
    Constant,
    Node,
    Product,
    Sum,
    Symbol,
    children,
    compute,
    names,
    walk,
)
from labtools.formula.typeset import as_text
from labtools.formula.zero_weight import zero_weight

_SCALED = {"degree": "an angle in ° is converted to radians", "percent": "12 % is taken as 0.12"}


class Ambiguities:
    """Collects warnings, output by output."""

    def __init__(self, units: Mapping[str, Unit]) -> None:
        self.units = dict(units)
        self.notes: list[Message] = []

    def check(self, name: str, node: Node, unit: Unit) -> None:
        self.units[name] = unit
        self.notes += self._pressures(name, node, unit)
        for how in self._rescaled([] if unit.names else [node]):
            text = f"{name} has no unit, and {how}. To keep the inputs' unit, give it to {name}."
            self.notes.append(Message("output-without-unit", text))
        for part in walk(node):
            if isinstance(part, Call) and part.function == "log":
                text = "log is the natural logarithm. Write ln, or log10 for base 10."
                self.notes.append(Message("natural-logarithm", text))
            numbers = [child.value for child in children(part) if isinstance(child, Constant)]
            # Such as 90 - angle, 100 - share or angle*pi/180.
            converts = max(numbers, default=0) > 7 if isinstance(part, Sum) else 180 in numbers
            if converts and isinstance(part, Sum | Product):
                for how in self._rescaled(children(part)):
                    text = (
                        f"In {as_text(part)}, {how}, but a bare number is not. Make the number an "
                        "input with that unit, or take out the conversion."
                    )
                    self.notes.append(Message("number-without-unit", text))

    def check_factors(self, name: str, node: Node, computed: Node) -> None:
        """A textbook's formula has a 100, 60 or 180/π to convert units that we convert too."""
        factors = list(_factors(node))
        numbers = [(sign, f) for sign, f in factors if not self.units.keys() & names(f)][:6]
        if not numbers:
            return
        typed = {
            n: np.float64(1.3 + 0.37 * i) for i, n in enumerate(names(node)) if n in self.units
        }
        in_si = {n: x * self.units[n].factor for n, x in typed.items()}
        conversion = compute(computed, in_si) / self.units[name].factor / compute(node, typed)
        if math.isclose(conversion, 1, rel_tol=0.01):
            return
        for count in (1, 2, 3):
            for chosen in itertools.combinations(numbers, count):
                if math.isclose(compute(Product(chosen), {}), conversion, rel_tol=0.002):
                    text = (
                        f"In {name}, the factor {format_number(float(conversion), 4)} converts the "
                        "units, but they are converted already, so it counts twice. Take it out."
                    )
                    self.notes.append(Message("converted-twice", text))
                    return

    def _rescaled(self, nodes: Sequence[Node]) -> list[str]:
        """How the degrees and per cents that these nodes add up are read."""
        summed = (name for node in nodes for name in _summed_names(node) if name in self.units)
        units = {unit for name in summed for unit in self.units[name].names}
        return [reading for unit, reading in _SCALED.items() if unit in units]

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
