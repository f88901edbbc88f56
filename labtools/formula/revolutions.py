"""Where a turn is a count, and where it is an angle of 2π.

As a rate it is a count: 60 rpm is 1 Hz. It becomes an angle where it meets one, in a sine, a sum
or an output's unit, unless the formula has already put π beside it. Only the name pi settles
that. A number near π gives the first choice, as it has in every release, and the user is asked.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from labtools.base.messages import Fix, Message
from labtools.base.units import Unit
from labtools.formula.tree import (
    CONSTANTS,
    KEEPING_THE_UNIT,
    Call,
    Constant,
    Equation,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
    children,
    compute,
    names,
)
from labtools.formula.typeset import plain

_AS_COUNT = "60 rpm is taken as 1/s. For an angular velocity, multiply by 2*pi."
_AS_ANGLE = "a turn is taken as an angle of 2π. To count turns, leave their unit empty."
_AS_RADIAN = "1 Hz is taken as 1 rad/s. For ω = 2πf, write 2*pi in the formula."
_AS_CONVERTED = (
    "a turn meets an angle, and is multiplied by 2π, as if the formula had no such factor."
)
_AS_WRITTEN = "a turn is not multiplied by 2π, as if the formula's own number were that factor."
_BUTTONS = {"angle": "Convert turns by 2π", "count": "Add no factor 2π"}
_RATES = ((), (("[time]", -1),), (("[time]", 1),))


Turn = Literal["angle", "count"]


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
        node = self.node if self.has_own_pi else _times(self.node, full_turns)
        return _Traced(node, 0, self.angles + self.turns)


def _times(node: Node, factor: Node) -> Node:
    """An equation's turns are those of its left side over its right."""
    if isinstance(node, Equation):
        left, right = children(node)
        return Equation.of(_times(left, factor), right)
    return Product(((1, node), (1, factor)))


def _with_terms_apart(equation: Equation) -> Equation:
    """a − b = 0 as a = b, so that a turn in a is not also in b."""
    sides = [side for side in children(equation) if side != Constant(0)]
    if len(sides) != 1 or not isinstance(whole := sides[0], Sum) or not whole.terms[1:]:
        return equation
    return Equation.of(Sum(whole.terms[:1]), Sum(tuple((-sign, t) for sign, t in whole.terms[1:])))


def with_turns(
    name: str, path: str, node: Node, units: Mapping[str, Unit], chosen: Turn | None
) -> tuple[Node, list[Message]]:
    """An output's formula with 2π where it belongs, and the assumption if that is in doubt."""
    used = {each: units[each] for each in (name, *names(node)) if each in units}
    if chosen == "count" or not any(unit.turns or _hertz(unit) for unit in used.values()):
        return node, []
    node = _with_terms_apart(node) if isinstance(node, Equation) else node
    cycles = {each: replace(unit, turns=unit.turns + _hertz(unit)) for each, unit in used.items()}
    as_angle = _left_over(node, cycles, name, trusts_numbers=False).as_angle().node
    if chosen:
        return as_angle, []
    taken, warned = _first_choice(node, used, name, trusts_numbers=True)
    by_name, doubt = _first_choice(node, used, name, trusts_numbers=False)
    names_pi = any(each not in units for each in names(node))
    if not warned and (names_pi or (by_name == node and not doubt)):
        return taken, []
    how = warned or (_AS_WRITTEN if taken == node else _AS_CONVERTED)
    others = (
        Fix(_BUTTONS[turn], {f"{path}.turn": turn})
        for turn, reading in (("angle", as_angle), ("count", node))
        if reading != taken
    )
    statement = f"{how} In {name} = {plain(node)}"
    return taken, [
        Message.assumption(
            "turn-or-angle",
            f"In {name}, {how}",
            *others,
            statement=statement,
            was_warning=bool(warned),
        )
    ]


def _hertz(unit: Unit) -> float:
    return sum(power for name, power in unit.parts if name.endswith("hertz"))


def _is_rate(units: Mapping[str, Unit]) -> bool:
    return any("[time]" in dict(unit.dimension) for unit in units.values())


def _left_over(node: Node, units: Mapping[str, Unit], name: str, trusts_numbers: bool) -> _Traced:
    """The formula, with the turns and angles that its output's unit does not have."""
    whole = _traced(node, units, _is_rate(units), trusts_numbers)
    output = Unit() if isinstance(node, Equation) else units[name]
    return whole._replace(turns=whole.turns - output.turns, angles=whole.angles - output.angles)


def _first_choice(
    node: Node, units: Mapping[str, Unit], name: str, trusts_numbers: bool
) -> tuple[Node, str]:
    """The formula to compute, and how a turn is taken if no angle decides that."""
    left, is_rate = _left_over(node, units, name, trusts_numbers), _is_rate(units)
    only_rates = all(unit.dimension in _RATES for unit in units.values())
    if not left.turns:
        is_bare = any(map(_hertz, units.values())) and only_rates and left.angles and not left.pis
        return left.node, _AS_RADIAN if is_bare else ""
    if left.angles:
        return left.as_angle().node, ""
    if left.has_own_pi or (is_rate and only_rates and units[name].dimension):
        return left.node, ""
    return (left.node, _AS_COUNT) if is_rate else (left.as_angle().node, _AS_ANGLE)


def _traced(node: Node, units: Mapping[str, Unit], is_rate: bool, trusts_numbers: bool) -> _Traced:
    def trace(child: Node) -> _Traced:
        return _traced(child, units, is_rate, trusts_numbers)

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
            is_near = any(abs(number / n - math.pi) < 0.002 for n in (1, 2))
            return _Traced(node, pis=trusts_numbers and is_near)
        case Equation():
            left, right = alike([trace(side) for side in children(node)])
            ratio = (a - b for a, b in zip(left[1:], right[1:], strict=True))
            return _Traced(Equation.of(left.node, right.node), *ratio)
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
        case Call("polar", (size, angle)):
            part = trace(size)
            return part._replace(node=Call("polar", (part.node, trace(angle).as_angle().node)))
        case Call(function, arguments):
            parts = alike([trace(argument) for argument in arguments])
            call = replace(node, arguments=tuple(part.node for part in parts))
            if function in KEEPING_THE_UNIT:
                return joined(call, parts)
            return _Traced(call, angles=function in ("asin", "acos", "atan", "atan2", "arg"))
    raise AssertionError(node)


def _raised(node: Node, base: _Traced, power: float) -> _Traced:
    return _Traced(node, base.turns * power, base.angles * power, base.pis * power)
