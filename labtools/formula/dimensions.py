"""A formula's dimension, checked once so that it can then be computed on plain numbers."""

import math
from collections.abc import Mapping

from labtools.base.errors import InputError
from labtools.base.units import Unit, si_unit
from labtools.formula.tree import (
    CONSTANTS,
    KEEPING_THE_UNIT,
    Call,
    Constant,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
    children,
    compute,
    names,
)
from labtools.formula.typeset import as_text


def described(unit: Unit) -> str:
    return f"is in {si_unit(unit.dimension)}" if unit.dimension else "has no unit"


def dimension_of(node: Node, units: Mapping[str, Unit], exact: Mapping[str, float]) -> Unit:
    """`exact` has the values that may serve as the exponent of a quantity with a unit."""
    parts = [dimension_of(child, units, exact) for child in children(node)]
    match node:
        case Symbol(name) if name in units:
            return Unit(dimension=units[name].dimension)
        case Sum():
            return _common(node, parts)
        case Call(function) if function in KEEPING_THE_UNIT:
            return _common(node, parts)
        case Product(factors):
            unit = Unit()
            for (sign, _), part in zip(factors, parts, strict=True):
                unit = unit.times(part, sign)
            return unit
        case Power(_, exponent):
            _need_number(exponent, parts[1], "an exponent")
            if not parts[0].dimension:
                return Unit()
            known = all(n in exact or (n in CONSTANTS and n not in units) for n in names(exponent))
            if not (known and math.isfinite(power := float(compute(exponent, exact)))):
                raise InputError(
                    f"{as_text(node)} raises a quantity with a unit to a power that is not an "
                    "exact number. Divide the quantity by a reference value first."
                )
            return Unit().times(parts[0], power)
        case Call("sqrt"):
            return Unit().times(parts[0], 0.5)
        case Call("polar", (_, angle)):
            _need_number(angle, parts[1], "the angle of polar")
            return parts[0]
        case Call("atan2" | "arg"):
            _common(node, parts)
        case Call(function, (argument,)):
            _need_number(argument, parts[0], f"the argument of {function}")
    return Unit()


def _common(node: Node, parts: list[Unit]) -> Unit:
    """The dimension that a node's parts must share. A literal zero fits any."""
    given = [pair for pair in zip(children(node), parts, strict=True) if pair[0] != Constant(0)]
    for child, unit in given[1:]:
        if unit.dimension != given[0][1].dimension:
            raise InputError(
                f"the units disagree: {as_text(given[0][0])} {described(given[0][1])}, but "
                f"{as_text(child)} {described(unit)}. Correct a unit, or give a number its own, "
                "as in 20 °C."
            )
    return given[0][1] if given else Unit()


def _need_number(node: Node, unit: Unit, role: str) -> None:
    if unit.dimension:
        raise InputError(
            f"{role} can have no unit, but {as_text(node)} {described(unit)}. "
            "Divide it by a reference value, or correct the unit."
        )
