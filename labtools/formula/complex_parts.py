"""Which parts of a formula are complex, and whether they stand where they may."""

from collections.abc import Collection

import numpy as np

from labtools.base.errors import InputError
from labtools.formula.tree import Call, Node, Power, Symbol, children, compute, names
from labtools.formula.typeset import as_text

MAX_POWER = 1000
HOW_TO_MAKE_REAL = "Take re, im, abs or arg of it"


def is_complex(node: Node, steps: Collection[str] = ()) -> bool:
    """`steps` are the names of the earlier outputs that are complex."""
    parts = [child for child in children(node) if is_complex(child, steps)]
    match node:
        case Symbol(name):
            return name in steps
        case Power(_, exponent) if parts and (exponent in parts or not _is_whole(exponent)):
            raise InputError(
                f"in {as_text(node)}, a power with a complex value needs an exponent that is a "
                f"whole number, up to ±{MAX_POWER}. Use sqrt, exp or polar instead."
            )
        case Call("re" | "im" | "abs" | "arg"):
            return False
        case Call(function) if parts and function not in ("conj", "exp", "sqrt"):
            problem = f"{function} takes only real values, but {as_text(parts[0])} is complex."
            raise InputError(f"{problem} {HOW_TO_MAKE_REAL}.")
        case Call("complex" | "polar"):
            return True
    return bool(parts)


@np.errstate(all="ignore")
def _is_whole(exponent: Node) -> bool:
    if names(exponent):
        return False
    power = compute(exponent, {})
    return bool(abs(power) <= MAX_POWER and power % 1 == 0)
