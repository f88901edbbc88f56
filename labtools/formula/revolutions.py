"""Where a turn is a count, and where it is an angle of 2π.

As a rate it is a count: 60 rpm is 1 Hz. It becomes an angle where it meets one, in a sine, a sum
or an output's unit, unless the formula has already put π beside it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from labtools.base.units import Unit
from labtools.formula.tree import (
    CONSTANTS,
    Call,
    Constant,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
    compute,
    names,
)

_AS_COUNT = "60 rpm is taken as 1/s. For an angular velocity, multiply by 2*pi."
_AS_ANGLE = "a turn is taken as an angle of 2π. To count turns, leave their unit empty."
_AS_RADIAN = "1 Hz is taken as 1 rad/s. For ω = 2πf, write 2*pi in the formula."
_RATES = ((), (("[time]", -1),), (("[time]", 1),))


class _Traced(NamedTuple):
    """A node, with the powers of turns, of other angles and of π that it holds."""

    node: Node
    turns: float = 0
    angles: float = 0
    pis: float = 0

    @property
    def has_own_pi(self) -> bool:
        return self.pis * self.turns > 0

    def as_angle(self) -> "_Traced":
        if not self.turns:
            return self
        full_turns = Power(Constant(math.tau), Constant(self.turns))
        node = self.node if self.has_own_pi else Product(((1, self.node), (1, full_turns)))
        return _Traced(node, 0, self.angles + self.turns)


def with_turns(node: Node, units: Mapping[str, Unit], output: Unit) -> tuple[Node, str]:
    """The formula with 2π where it belongs, and a warning where that is in doubt."""
    used = [output, *(units[name] for name in names(node) if name in units)]
    has_hertz = any(name.endswith("hertz") for unit in used for name in unit.names)
    if not (has_hertz or any(unit.turns for unit in used)):
        return node, ""
    is_rate = any("[time]" in dict(unit.dimension) for unit in used)
    whole = _traced(node, units, is_rate)
    left = whole._replace(turns=whole.turns - output.turns, angles=whole.angles - output.angles)
    only_rates = all(unit.dimension in _RATES for unit in used)
    if not left.turns:
        is_bare = has_hertz and only_rates and left.angles and not left.pis
        return left.node, _AS_RADIAN if is_bare else ""
    if left.angles:
        return left.as_angle().node, ""
    if left.has_own_pi or (is_rate and only_rates and output.dimension):
        return left.node, ""
    return (left.node, _AS_COUNT) if is_rate else (left.as_angle().node, _AS_ANGLE)


def _traced(node: Node, units: Mapping[str, Unit], is_rate: bool) -> _Traced:
    def trace(child: Node) -> _Traced:
        return _traced(child, units, is_rate)

    def alike(parts: list[_Traced]) -> list[_Traced]:
        """Parts that are added or compared."""
        differ = len({part.turns for part in parts}) > 1
        if differ and (not is_rate or any(part.angles for part in parts)):
            return [part.as_angle() for part in parts]
        return parts

    def joined(node: Node, parts: list[_Traced]) -> _Traced:
        return max(parts, key=lambda part: (abs(part.turns), abs(part.angles)))._replace(node=node)

    match node:
        case Symbol(name) if name in units:
            return _Traced(node, units[name].turns, units[name].angles)
        case Symbol():
            return _Traced(node, pis=1)
        case Constant(number):
            return _Traced(node, pis=any(abs(number / n - math.pi) < 0.002 for n in (1, 2)))
        case Sum(terms):
            parts = alike([trace(term) for _, term in terms])
            signed = zip((sign for sign, _ in terms), (part.node for part in parts), strict=True)
            return joined(Sum(tuple(signed)), parts)
        case Product(factors):
            traced = [(sign, trace(factor)) for sign, factor in factors]
            product = _Traced(
                Product(tuple((sign, part.node) for sign, part in traced)),
                sum(sign * part.turns for sign, part in traced),
                sum(sign * part.angles for sign, part in traced),
                sum(sign * part.pis for sign, part in traced),
            )
            return product.as_angle() if product.angles else product
        case Power(base, exponent):
            is_number = all(name in CONSTANTS and name not in units for name in names(exponent))
            part = trace(base)
            power = float(compute(exponent, {})) if is_number else 0
            return _raised(Power(part.node, trace(exponent).node), part, power)
        case Call("sqrt", (argument,)):
            part = trace(argument)
            return _raised(replace(node, arguments=(part.node,)), part, 0.5)
        case Call("sin" | "cos" | "tan", (argument,)):
            return _Traced(replace(node, arguments=(trace(argument).as_angle().node,)))
        case Call(function, arguments):
            parts = alike([trace(argument) for argument in arguments])
            call = replace(node, arguments=tuple(part.node for part in parts))
            if function in ("abs", "min", "max"):
                return joined(call, parts)
            return _Traced(call, angles=function in ("asin", "acos", "atan", "atan2"))
    raise AssertionError(node)


def _raised(node: Node, base: _Traced, power: float) -> _Traced:
    return _Traced(node, base.turns * power, base.angles * power, base.pis * power)
