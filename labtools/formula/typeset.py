"""A formula written out again: as plain text, and as MathML, which browsers set by themselves."""

import re
from html import escape

from labtools.base.numbers import format_for_display, format_in_full, superscript
from labtools.formula.tree import (
    Call,
    Constant,
    Equation,
    Measured,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
    children,
)

_SPELT = (
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu pi rho sigma tau phi psi omega "
    "Delta Omega"
)
_GREEK = dict(zip(_SPELT.split(), "αβγδεηθκλμνπρστφψωΔΩ", strict=True))
_RAISED = re.compile(r"(?:\^|\*\*)(?:(-?\d+)|\((-?\d+)\))")


def _binds_less(part: Node, within: Node) -> bool:
    """Whether `part` needs brackets inside `within`."""
    if isinstance(within, Power):
        return isinstance(part, Sum | Product | Power | Measured) or (
            isinstance(part, Constant) and part.value < 0
        )
    return isinstance(part, Sum) or (isinstance(part, Measured) and part.number < 0)


def plain(node: Node) -> str:
    """Text that parses to the same formula."""

    def inner(part: Node, divisor: bool = False) -> str:
        bracketed = _binds_less(part, node) or (divisor and isinstance(part, Product | Measured))
        return f"({plain(part)})" if bracketed else plain(part)

    match node:
        case Constant(value):
            return f"{value:.15g}"
        case Symbol(name):
            return name
        case Equation():
            return " = ".join(map(plain, children(node)))
        case Sum(terms):
            text = "".join((" + " if sign > 0 else " - ") + inner(term) for sign, term in terms)
            return text[3:] if terms[0][0] > 0 else "-" + text[3:]
        case Product(factors):
            text = "".join(("*" if sign > 0 else "/") + inner(f, sign < 0) for sign, f in factors)
            return text[1:] if factors[0][0] > 0 else "1" + text
        case Power(base, exponent):
            return f"{inner(base)}^{inner(exponent)}"
        case Call(function, arguments):
            return f"{function}({', '.join(map(plain, arguments))})"


def as_text(node: Node) -> str:
    """Short enough for a message."""
    text = plain(node)
    return text if len(text) <= 50 else text[:50] + "…"


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _fenced(content: str, left: str = "(", right: str = ")") -> str:
    return _row(f"<mo>{left}</mo>", content, f"<mo>{right}</mo>")


def symbol(name: str) -> str:
    head, _, index = name.partition("_")
    if not (head and index):
        return f"<mi>{escape(_GREEK.get(name, name))}</mi>"
    return f"<msub>{symbol(head)}<mi>{escape(index)}</mi></msub>"


def _measured(node: Measured) -> str:
    """A unit is upright, which tells it from a quantity."""
    number = format_in_full(node.number)
    unit = _RAISED.sub(
        lambda power: superscript(int(power[1] or power[2])), node.name[len(number) :]
    )
    unit = unit.replace("*", "·").replace(" ", "\u00a0")
    return _row(f"<mn>{format_for_display(number)}</mn><mtext>{escape(unit)}</mtext>")


def mathml(node: Node) -> str:
    def inner(part: Node) -> str:
        return _fenced(mathml(part)) if _binds_less(part, node) else mathml(part)

    def chain(parts: list[Node], alone: bool) -> str:
        if alone and len(parts) == 1:
            return mathml(parts[0])
        return _row("<mo>⋅</mo>".join(map(inner, parts)) or "<mn>1</mn>")

    match node:
        case Constant(value):
            return f"<mn>{format_for_display(format_in_full(value))}</mn>"
        case Measured():
            return _measured(node)
        case Symbol(name):
            return symbol(name)
        case Equation():
            return _row("<mo>=</mo>".join(map(mathml, children(node))))
        case Sum(terms):
            text = "".join(
                f"<mo>{'+' if sign > 0 else '−'}</mo>{inner(term)}" for sign, term in terms
            )
            return _row(text.removeprefix("<mo>+</mo>"))
        case Product(factors):
            above, below = ([f for sign, f in factors if sign == side] for side in (1, -1))
            if not below:
                return chain(above, alone=False)
            return f"<mfrac>{chain(above, alone=True)}{chain(below, alone=True)}</mfrac>"
        case Power(base, exponent):
            return f"<msup>{inner(base)}{mathml(exponent)}</msup>"
        case Call("sqrt", (argument,)):
            return f"<msqrt>{mathml(argument)}</msqrt>"
        case Call("abs", (argument,)):
            return _fenced(mathml(argument), "|", "|")
        case Call(function, arguments):
            return _row(f"<mi>{function}</mi>", _fenced("<mo>,</mo>".join(map(mathml, arguments))))


def equation(name: str, node: Node) -> str:
    """The formula that gives `name`, or the equation that is solved for it."""
    if isinstance(node, Equation):
        unknown = f"<mtext>,\u00a0solved for\u00a0</mtext>{symbol(name)}"
        return f'<math displaystyle="true">{mathml(node)}{unknown}</math>'
    return f'<math displaystyle="true">{symbol(name)}<mo>=</mo>{mathml(node)}</math>'


def breakable_equation(name: str, node: Node) -> str:
    """Each term of a sum is set by itself, since a browser breaks no line inside MathML."""
    (sign, first), *others = node.terms if isinstance(node, Sum) else [(1, node)]
    terms = (
        f'<math displaystyle="true"><mo form="infix">{"+" if sign > 0 else "−"}</mo>'
        f"{mathml(Sum(((1, term),)))}</math>"
        for sign, term in others
    )
    return "<wbr>".join([equation(name, first if sign > 0 else Sum(((sign, first),))), *terms])
