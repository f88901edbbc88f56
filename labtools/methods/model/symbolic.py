"""Sensitivities as formulas, for people to read. The numbers come from `labtools.gum.jet`."""

from collections.abc import Iterable

from labtools.methods.model.formula import Call, Constant, Node, Power, Product, Sum, Symbol, names
from labtools.methods.model.parser import parse

ZERO, ONE = Constant(0), Constant(1)
_SLOPES = {
    "sqrt": "1/(2*sqrt(x))",
    "exp": "exp(x)",
    "ln": "1/x",
    "log": "1/x",
    "log10": "1/(x*ln(10))",
    "sin": "cos(x)",
    "cos": "-sin(x)",
    "tan": "1/cos(x)^2",
    "asin": "1/sqrt(1 - x^2)",
    "acos": "-1/sqrt(1 - x^2)",
    "atan": "1/(1 + x^2)",
    "sinh": "cosh(x)",
    "cosh": "sinh(x)",
    "tanh": "1/cosh(x)^2",
    "abs": "x/abs(x)",
}


class NoFormulaError(Exception):
    """The derivative depends on which argument of min or max wins."""


def add(terms: Iterable[tuple[int, Node]]) -> Node:
    flat: list[tuple[int, Node]] = []
    for sign, term in terms:
        if isinstance(term, Sum):
            flat += [(sign * inner_sign, inner) for inner_sign, inner in term.terms]
        elif term != ZERO:
            flat.append((sign, term))
    if len(flat) == 1 and flat[0][0] > 0:
        return flat[0][1]
    return Sum(tuple(flat)) if flat else ZERO


def multiply(factors: Iterable[tuple[int, Node]]) -> Node:
    pending, sign = list(factors), 1
    flat: list[tuple[int, Node]] = []
    while pending:
        side, factor = pending.pop(0)
        if isinstance(factor, Sum) and len(factor.terms) == 1:
            sign *= factor.terms[0][0]
            pending.insert(0, (side, factor.terms[0][1]))
        elif isinstance(factor, Product):
            pending[:0] = [(side * inner_side, inner) for inner_side, inner in factor.factors]
        elif factor == ZERO and side > 0:
            return ZERO
        elif (-side, factor) in flat:
            flat.remove((-side, factor))
        elif factor != ONE:
            flat.append((side, factor))
    flat.sort(key=lambda part: not isinstance(part[1], Constant))
    single = len(flat) == 1 and flat[0][0] > 0
    product = flat[0][1] if single else Product(tuple(flat)) if flat else ONE
    return product if sign > 0 else Sum(((-1, product),))


def _with_x(node: Node, x: Node) -> Node:
    match node:
        case Symbol():
            return x
        case Sum(parts) | Product(parts):
            return type(node)(tuple((sign, _with_x(part, x)) for sign, part in parts))
        case Power(base, exponent):
            return Power(_with_x(base, x), exponent)
        case Call(function, (argument,)):
            return Call(function, (_with_x(argument, x),))
    return node


def derivative(node: Node, name: str) -> Node:
    """The partial derivative, with every other name held still."""
    if name not in names(node):
        return ZERO
    match node:
        case Sum(terms):
            return add((sign, derivative(term, name)) for sign, term in terms)
        case Product(factors):
            terms_found = []
            for i, (side, factor) in enumerate(factors):
                if (slope := derivative(factor, name)) != ZERO:
                    own = [(1, slope)] + [(-1, Power(factor, Constant(2)))] * (side < 0)
                    terms_found.append((side, multiply([*factors[:i], *own, *factors[i + 1 :]])))
            return add(terms_found)
        case Power(base, exponent):
            less: Node = add([(1, exponent), (-1, ONE)])
            if isinstance(exponent, Constant):
                less = Constant(exponent.value - 1)
            lowered = ONE if less == ZERO else base if less == ONE else Power(base, less)
            by_base = multiply([(1, exponent), (1, lowered), (1, derivative(base, name))])
            logarithm = Call("ln", (base,))
            by_exponent = multiply([(1, node), (1, logarithm), (1, derivative(exponent, name))])
            return add([(1, by_base), (1, by_exponent)])
        case Call("atan2", (y, x)):
            turn = add(
                (sign, multiply([(1, a), (1, derivative(b, name))]))
                for sign, a, b in ((1, x, y), (-1, y, x))
            )
            return multiply([(1, turn), (-1, add((1, Power(a, Constant(2))) for a in (x, y)))])
        case Call(function, (argument,)):
            outer = _with_x(parse(_SLOPES[function]), argument)
            return multiply([(1, outer), (1, derivative(argument, name))])
        case Call():
            raise NoFormulaError
    return ONE
