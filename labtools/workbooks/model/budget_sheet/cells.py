"""The cells of a budget sheet, as people write them."""

import math
import re
from typing import NamedTuple

from labtools.base.errors import InputError, quoted
from labtools.base.numbers import NUMBER, parse_number
from labtools.base.units import is_unit
from labtools.tables.table import Cell

_DISTRIBUTIONS = {
    # A sheet's "t" is a mean of readings, which is our normal input with degrees of freedom.
    "normal": r"(?i:n$|norm|gau[sß]|student|t-|норм)|t$",
    "rectangular": r"(?i:r$|rec[th]|rett|unif|gleich|prostok|r[oó]wnom|rovnom|равном|прямоуг)",
    "triangular": r"(?i:tri|dreieck|tr[oó]j|треуг)|T$",
    "arcsine": r"(?i:u$|u[- ]?(?:shape|f[oö]|dist)|ar[ck](?:us)?[- ]?sin|арксин)",
}
_ROOT = re.compile(
    rf"(?:(?P<times>{NUMBER})[*×·x]?)?(?i:√|v|sqrt|root|wurzel|racine|pierwiastek)"
    rf"\(?(?P<under>{NUMBER})\)?"
)
_POWER = re.compile(rf"(?P<under>{NUMBER})\^\(?(?:0?[.,]5|1/2)\)?")
_INFINITE = re.compile(r"(?i:∞|oo|inf(?:\.|init[ey])?|unendlich)")
_PLUS_MINUS = re.compile(r"^(?:±|\+ ?/? ?[-−–]) ?")
_WITH_UNIT = re.compile(r"([+\-−–]?[0-9][0-9 \u00a0\u202f'.,]*(?:[eE][+\-−]?[0-9]+)?)\s*(\D.*)")


class CellNumber(NamedTuple):
    number: float
    unit: str = ""
    last_digit: float = 0

    @property
    def tolerance(self) -> float:
        """How far it may be from a total, and still be recognised as that total."""
        return max(0.51 * self.last_digit, 0.005 * abs(self.number))

    @property
    def is_round(self) -> bool:
        """Whether it has one digit besides zeros, and so agrees with much by chance."""
        return float(f"{self.number:.0e}") == self.number


def text_of(cell: Cell) -> str:
    """A dash stands for an empty cell."""
    text = " ".join(str(cell)[:1000].split())
    return "" if text in ("-", "–", "—") else text


def is_limit(text: str) -> bool:
    return bool(_PLUS_MINUS.match(text))


def amount(cell: Cell) -> CellNumber | None:
    """A number, which may bring its unit, as in "22,5 mg"."""
    text, unit = _PLUS_MINUS.sub("", text_of(cell)), ""
    if (number := parse_number(text)) is None:
        match = _WITH_UNIT.fullmatch(text[:200])
        if not match or (number := parse_number(match[1])) is None:
            return None
        text, unit = match[1].strip(), match[2]
        if not is_unit(unit):
            return None
    digits, _, power = text.lower().replace("−", "-").partition("e")
    decimals = re.search(r"[.,]([0-9]*)$", digits)
    place = int(power or 0) - (len(decimals[1]) if decimals else 0)
    return CellNumber(number, unit, 10.0 ** max(-300, min(100, place)))


def named_distribution(text: str) -> str | None:
    words = re.sub(r"(?i)^(?:type? ?)?[AB]\b\W+", "", text)  # as in "B, rectangular"
    first = re.split(r"[ ,(]", words)[0]
    for name, pattern in _DISTRIBUTIONS.items():
        if re.match(pattern, words) or re.match(pattern, first):
            return name
    return None


def distribution(text: str) -> str:
    if not (name := named_distribution(text) if text else "normal"):
        problem = f"{quoted(text)} is not a distribution of a sheet"
        raise InputError(f"{problem}: write normal, rectangular, triangular or U-shaped")
    return name


def divisor(text: str) -> float:
    """Windows saves √ as v where its code page has no such sign."""
    bare = re.sub(r"(?i)^k?=", "", text[:100].replace(" ", ""))
    number = parse_number(bare)
    if match := _POWER.fullmatch(bare) or _ROOT.fullmatch(bare):
        times, under = match.groupdict().get("times") or "1", match["under"]
        number = (parse_number(times) or 0) * math.sqrt(max(0, parse_number(under) or 0))
    if number is None or not number > 1e-100:
        raise InputError(f"{quoted(text)} is not a divisor such as 2, 1.732, √3 or 2*sqrt(3)")
    return float(number)


def degrees_of_freedom(text: str) -> float:
    if not text or _INFINITE.fullmatch(text):
        return math.inf
    if (number := parse_number(text.lstrip(">≥ "))) is None or number < 1:
        raise InputError(f"{quoted(text)} is not a number of degrees of freedom, from 1 up or ∞")
    return float(number)
