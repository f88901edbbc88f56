"""Sensitivities as formulas, for people to read. The numbers come from `labtools.gum.jet`."""

from collections.abc import Iterable

from labtools.formula.parser import parse
from labtools.formula.tree import (
    Call,
    Constant,
    Equation,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
    names,
    replaced,
)

ZERO, ONE = Constant(0), Constant(1)
_DERIVATIVES = {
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
    """A product with its numbers in front, and the whole powers of each factor gathered."""
    pending, sign = list(factors), 1
    powers: dict[Node, int] = {}
    numbers = {1: 1.0, -1: 1.0}  # above and below the line
    while pending:
        count, factor = pending.pop(0)
        match factor:
            case Sum(((inner_sign, inner),)):
                sign *= inner_sign ** abs(count)
                pending.insert(0, (count, inner))
            case Product(parts):
                pending[:0] = [(count * side, part) for side, part in parts]
            case Power(base, Constant(power)) if power % 1 == 0 and 0 < abs(power * count) < 20:
                pending.insert(0, (count * int(power), base))
            case Constant(0) if count > 0:
                return ZERO
            case Constant(value) if value % 1 == 0 and 0 < value < 1000:
                numbers[1 if count > 0 else -1] *= value ** abs(count)
            case _:
                powers[factor] = powers.get(factor, 0) + count
    flat: list[tuple[int, Node]] = [(side, Constant(n)) for side, n in numbers.items() if n != 1]
    for base, count in powers.items():
        if count:
            whole = base if abs(count) == 1 else Power(base, Constant(abs(count)))
            flat.append((1 if count > 0 else -1, whole))
    flat.sort(key=lambda part: not isinstance(part[1], Constant))
    single = len(flat) == 1 and flat[0][0] > 0
    product = flat[0][1] if single else Product(tuple(flat)) if flat else ONE
    return product if sign > 0 else Sum(((-1, product),))


def derivative(node: Node, name: str) -> Node:
    """The partial derivative, with every other name held constant."""
    if name not in names(node):
        return ZERO
    match node:
        case Sum(terms):
            return add((sign, derivative(term, name)) for sign, term in terms)
        case Product(factors):
            terms_found = []
            for i, (side, factor) in enumerate(factors):
                if (inner := derivative(factor, name)) != ZERO:
                    own = [(1, inner)] + ([(-1, Power(factor, Constant(2)))] if side < 0 else [])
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
            numerator = add(
                (sign, multiply([(1, a), (1, derivative(b, name))]))
                for sign, a, b in ((1, x, y), (-1, y, x))
            )
            return multiply([(1, numerator), (-1, add((1, Power(a, Constant(2))) for a in (x, y)))])
        case Call(function, (argument,)):
            outer = replaced(parse(_DERIVATIVES[function]), {Symbol("x"): argument})
            return multiply([(1, outer), (1, derivative(argument, name))])
        case Call():
            raise NoFormulaError
    return ONE


def output_derivative(node: Node, output: str, name: str) -> Node:
    """Of an output with this formula. For an equation f = 0, it is −(∂f/∂name)/(∂f/∂output)."""
    if not isinstance(node, Equation):
        return derivative(node, name)
    by_name, by_output = (derivative(node, each) for each in (name, output))
    return multiply([(1, add([(-1, by_name)])), (-1, by_output)])
