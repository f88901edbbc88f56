"""From text to a formula, by recursive descent.

Python's own parser would take `lambda` for a keyword, change Greek names, and accept far more
than arithmetic.
"""

import functools
import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import FROM_SUPERSCRIPT
from labtools.formula.tree import FUNCTIONS, Call, Constant, Node, Power, Product, Sum, Symbol

MAX_LENGTH = 2000
MAX_DEPTH = 50

NAME = r"[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹](?:[^\W⁰¹²³⁴⁵⁶⁷⁸⁹]|[\u0300-\u036f])*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME})"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3})|(?P<sign>\*\*|\S)"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", ";": ","}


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
def parse(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the formula is longer than {MAX_LENGTH:,} characters. Split it in outputs."
        )
    parser = _Parser(text)
    node = parser.sum(0)
    if parser.next.kind != "end":
        raise parser.unexpected()
    return node


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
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
        elif token.text == ",":
            problem = "a comma only separates arguments. Write decimals with a point."
        elif token.text == "=":
            problem = "give only what follows the equals sign."
        else:
            problem = f"{quoted(token.text)} cannot stand here. Use numbers, names and + - * / ^."
        return self.fault(problem, token)

    def sum(self, depth: int) -> Node:
        terms = [(1, self.product(depth))]
        while sign := self.takes("+", "-"):
            terms.append((1 if sign == "+" else -1, self.product(depth)))
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0][1]

    def product(self, depth: int) -> Node:
        factors = [(1, self.signed(depth))]
        while sign := self.takes("*", "/"):
            factors.append((1 if sign == "*" else -1, self.signed(depth)))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def signed(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            problem = (
                f"the formula is nested more than {MAX_DEPTH} levels deep. Split it in outputs."
            )
            raise self.fault(problem, self.next)
        if sign := self.takes("+", "-"):
            operand = self.signed(depth + 1)
            return operand if sign == "+" else Sum(((-1, operand),))
        base = self.atom(depth)
        if self.next.kind == "raised":
            return Power(base, Constant(float(self.tokens.pop().text.translate(FROM_SUPERSCRIPT))))
        return Power(base, self.signed(depth + 1)) if self.takes("^") else base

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
        if name.text not in FUNCTIONS:
            hint = suggestion(name.text, FUNCTIONS)
            if name.text == "LOG":
                hint = "A spreadsheet's LOG is log10 here."
            raise self.fault(
                f"{quoted(name.text)} is no function; to multiply, write *. {hint}", name
            )
        arguments = [self.sum(depth + 1)]
        while self.takes(","):
            arguments.append(self.sum(depth + 1))
        node = self.closed(Call(name.text, tuple(arguments)))
        if name.text in ("min", "max"):
            if len(arguments) < 2:
                raise self.fault(f"{name.text} needs two arguments or more.", name)
        elif len(arguments) != (count := 2 if name.text == "atan2" else 1):
            wanted = "two arguments" if count == 2 else "one argument; write decimals with a point"
            raise self.fault(f"{name.text} takes {wanted}.", name)
        return node

    def closed(self, node: Node) -> Node:
        if not self.takes(")"):
            raise self.unexpected()
        return node
