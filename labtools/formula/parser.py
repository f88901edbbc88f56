"""From text to a formula, by recursive descent.

Python's own parser would take `lambda` for a keyword, change Greek names, and accept far more
than arithmetic.
"""

import functools
import math
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import FROM_SUPERSCRIPT
from labtools.base.units import is_sure_unit
from labtools.formula.tree import (
    COMPLEX_FUNCTIONS,
    CONSTANTS,
    FUNCTIONS,
    Call,
    Constant,
    Equation,
    Measured,
    Node,
    Power,
    Product,
    Sum,
    Symbol,
)

MAX_LENGTH = 2000
MAX_DEPTH = 50

NAME = r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹](?:[^\W⁰¹²³⁴⁵⁶⁷⁸⁹]|[\u0300-\u036f])*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME})"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})|(?P<sign>\*\*|\S)"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", ";": ","}
_OTHER_NAMES = {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"}
_POWER = r"(?:(?:\^|\*\*)(?:[-−]?[0-9]{1,2}(?![0-9.])|\([-−]?[0-9]{1,2}\))|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})"
_UNIT_NAME = rf"a\.u\.|°?{NAME}|[°%‰′″℃℉]"
_UNIT = rf"(?:{_UNIT_NAME}){_POWER}?"
_DIVISOR = rf"(?:{_UNIT}|\({_UNIT}(?:[*·⋅ ]{_UNIT}){{0,5}}\))"
_FIRST_UNIT = re.compile(rf"(?P<power>{_POWER})?(?P<unit>\s*/\s*{_DIVISOR}|\s*{_UNIT})")
_NEXT_UNIT = re.compile(rf"(?P<unit>/{_DIVISOR}|[·⋅]{_UNIT})")


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def normalized_name(name: str) -> str:
    """A name as it looks. Keyboards have two code points each for µ, Ω and Å."""
    return unicodedata.normalize("NFC", name).replace("μ", "µ")


def respelt(text: str, known: Collection[str]) -> str:
    """The text with each name that looks like a known one spelt as that one is."""
    if text.isascii():
        return text
    spelling = {normalized_name(name): name for name in known}

    def respell(token: re.Match[str]) -> str:
        name = token[0]
        return name if name in known else spelling.setdefault(normalized_name(name), name)

    return _TOKEN.sub(respell, text[: MAX_LENGTH + 1])


@functools.lru_cache(maxsize=256)
def parse(text: str, known: frozenset[str] | None = None, *, is_equation: bool = False) -> Node:
    """With the `known` names, a number may have a unit. None of those names is taken for one."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the formula is longer than {MAX_LENGTH:,} characters. Split it in outputs."
        )
    if is_equation and text.count("=") != 1:
        raise InputError("an equation has one equals sign, as in R = R0*(1 + A*t). Correct it.")
    parser = _Parser(text, known)
    node = parser.sum(0)
    if is_equation and parser.takes("="):
        node = Equation.of(node, parser.sum(0))
    if parser.next.kind != "end":
        raise parser.unexpected()
    return node


class _Parser:
    def __init__(self, text: str, known: frozenset[str] | None) -> None:
        self.text, self.known = text, known
        self.tokens = [_Token("end", "", len(text))] + [
            _Token(match.lastgroup or "", _SPELLINGS.get(match[0], match[0]), match.start())
            for match in reversed(list(_TOKEN.finditer(text)))
        ]

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def takes(self, *signs: str) -> str:
        is_wanted = self.next.kind == "sign" and self.next.text in signs
        return self.tokens.pop().text if is_wanted else ""

    def fault(self, problem: str, token: _Token) -> InputError:
        at = token.position
        marked = f"{self.text[max(0, at - 25) : at]}▸{self.text[at : at + 25]}"
        return InputError(f"at character {at + 1} of the formula, {quoted(marked)}: {problem}")

    def unexpected(self) -> InputError:
        token = self.next
        if token.kind == "end":
            problem = "the formula ends too early. Complete it, and close its brackets."
        elif token.kind in ("name", "number") or token.text == "(":
            problem = "an operator is missing. Write * to multiply."
            if token.text in (self.known or ()) and is_sure_unit(token.text):
                problem += f" {token.text} is a quantity here; for the unit, write its name out."
            elif self.known is not None and token.kind == "name" and is_sure_unit(token.text):
                problem += " A unit follows a number and a space."
        elif token.text == ",":
            problem = "a comma only separates arguments. Write decimals with a point."
        elif token.text == "=":
            problem = "give only what follows the equals sign."
        else:
            problem = f"{quoted(token.text)} cannot be used here. Use numbers, names and + - * / ^."
        return self.fault(problem, token)

    def sum(self, depth: int) -> Node:
        terms = [(1, self.product(depth))]
        while sign := self.takes("+", "-"):
            terms.append((1 if sign == "+" else -1, self.product(depth)))
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0][1]

    def product(self, depth: int) -> Node:
        factors = [(1, self.signed(depth))]
        while sign := self.takes("*", "/"):
            is_chained = sign == "/" and self.next.kind == "number" and self.tokens[-2].text == "/"
            # x/2/s is not x over 2/s.
            factor = self.signed(depth, with_unit=not is_chained)
            factors.append((1 if sign == "*" else -1, factor))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def signed(self, depth: int, *, with_unit: bool = True) -> Node:
        if depth > MAX_DEPTH:
            problem = (
                f"the formula is nested more than {MAX_DEPTH} levels deep. Split it in outputs."
            )
            raise self.fault(problem, self.next)
        if sign := self.takes("+", "-"):
            operand = self.signed(depth + 1, with_unit=with_unit)
            if sign == "-" and isinstance(operand, Measured):  # −5 °C is one temperature
                return Measured.of(-operand.number, operand.unit)
            return operand if sign == "+" else Sum(((-1, operand),))
        if self.next.kind == "number" and with_unit and (number := self.measured()):
            return number
        base = self.atom(depth)
        if self.next.kind == "raised":
            return Power(base, Constant(float(self.tokens.pop().text.translate(FROM_SUPERSCRIPT))))
        return Power(base, self.signed(depth + 1, with_unit=False)) if self.takes("^") else base

    def measured(self) -> Measured | None:
        """The next number, if a unit follows it: 20 °C, 10^-6/K or 8.314 J/(mol·K)."""
        token, unit = self.next, ""
        first = part = _FIRST_UNIT.match(self.text, end := token.position + len(token.text))
        while part and self.is_unit(part) and not ("/" in unit and part[0][0] != "/"):
            unit, end = unit + part["unit"], part.end()
            part = _NEXT_UNIT.match(self.text, end)
        if not (first and unit) or re.fullmatch("[A-Za-z]", unit):  # the 2g of v^2/2g is no mass
            return None
        power = int((first["power"] or "1").strip("^*()").translate(FROM_SUPERSCRIPT))
        try:
            number = float(token.text) ** power
        except ArithmeticError:
            number = math.inf
        if number > MAGNITUDE:
            raise self.fault("this number overflows. Enter one below 1e100.", token)
        while self.next.position < end:
            self.tokens.pop()
        return Measured.of(number, re.sub(r"^/\s*", "1/", unit.strip().replace("−", "-")))

    def is_unit(self, part: re.Match[str]) -> bool:
        if self.known is None or self.text[part.end() :].lstrip().startswith("("):
            return False
        words, taken = re.findall(_UNIT_NAME, part["unit"]), self.known | CONSTANTS.keys()
        return all(word not in taken and is_sure_unit(word) for word in words)

    def atom(self, depth: int) -> Node:
        token = self.next
        if self.takes("("):
            return self.closed(self.sum(depth + 1))
        if token.kind not in ("number", "name"):
            raise self.unexpected()
        self.tokens.pop()
        if token.kind == "number":
            if float(token.text) > MAGNITUDE:
                raise self.fault("this number overflows. Enter one below 1e100.", token)
            return Constant(float(token.text))
        return self.call(token, depth) if self.takes("(") else Symbol(token.text)

    def call(self, name: _Token, depth: int) -> Node:
        functions = [*FUNCTIONS, *(f for f in COMPLEX_FUNCTIONS if f not in (self.known or ()))]
        if (function := _OTHER_NAMES.get(name.text, name.text)) not in functions:
            hint = suggestion(name.text, functions)
            if name.text in COMPLEX_FUNCTIONS:
                hint = "To use the function, give the quantity of that name another name."
            if name.text == "LOG":
                hint = "A spreadsheet's LOG is log10 here."
            raise self.fault(
                f"{quoted(name.text)} is not a function; to multiply, write *. {hint}", name
            )
        arguments = [self.sum(depth + 1)]
        while self.takes(","):
            arguments.append(self.sum(depth + 1))
        node = self.closed(Call(function, tuple(arguments)))
        if name.text in ("min", "max"):
            if len(arguments) < 2:
                raise self.fault(f"{name.text} needs two arguments or more.", name)
        elif len(arguments) != (count := 2 if function in ("atan2", "complex", "polar") else 1):
            wanted = "two arguments" if count == 2 else "one argument; write decimals with a point"
            raise self.fault(f"{name.text} takes {wanted}.", name)
        return node

    def closed(self, node: Node) -> Node:
        if not self.takes(")"):
            raise self.unexpected()
        return node
