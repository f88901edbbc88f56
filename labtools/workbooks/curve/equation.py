"""The fitted curve as a formula that can be typed elsewhere."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Array, format_in_full, significant
from labtools.base.phrases import figures, phrase
from labtools.gum.fitting.fit import Fit
from labtools.gum.fitting.shapes import Polynomial

FLOAT_DIGITS = 15  # that a spreadsheet keeps
_EXACT_DIGITS = 12  # of a curve that has no uncertainty


@dataclass(frozen=True)
class PrintedEquation:
    """A curve with its coefficients rounded for people."""

    fit: Fit  # whose coefficients are those that are printed
    digits: Sequence[int]
    is_faithful: bool  # whether, evaluated as printed, it is the curve to a tenth of its u

    @property
    def numbers(self) -> list[str]:
        return list(map(significant, self.fit.coefficients.tolist(), self.digits))

    @property
    def note(self) -> str:
        """What the reader has to know about the coefficients. It is empty for most curves."""
        if not self.is_faithful:
            return phrase(
                "With the {count} digits that a spreadsheet keeps, the equation does not "
                "reproduce the curve to a tenth of its u. Do not compute values from it.",
                count=FLOAT_DIGITS,
            )
        shape = self.fit.shape
        if isinstance(shape, Polynomial) and shape.about != shape.origin:
            return phrase(
                "The coefficients are for the powers of {used}, since those of {other} would "
                "need more digits than a spreadsheet keeps.",
                used=figures(_x_less(shape.about)),
                other=figures(_x_less(shape.origin)),
            )
        return ""


@functools.lru_cache(maxsize=1)  # several views of one fit ask for it
def printed(fit: Fit) -> PrintedEquation:
    """The curve about the study's origin if that works, and else about a round x in the range."""
    own = _rounded(fit)
    if own.is_faithful or not isinstance(shape := fit.shape, Polynomial):
        return own
    return _rounded(fit.restated(shape.stated_about(_round_middle(fit.low, fit.high))))


def _rounded(fit: Fit) -> PrintedEquation:
    """The curve with the fewest digits that reproduce it along the range."""
    x, needed = np.linspace(fit.low, fit.high, 201), digits_needed(fit)
    with np.errstate(all="ignore"):
        curve = fit(x)
        noise = 1e-14 if fit.scale else 10.0 ** (1 - _EXACT_DIGITS)
        allowed = 0.1 * fit.u(x) + noise * np.nanmax(abs(curve))
    for more in range(3):
        digits = [min(count + more, FLOAT_DIGITS) for count in needed]
        rounded = np.array(PrintedEquation(fit, digits, False).numbers, dtype=float)
        if not np.any(abs(_evaluated(fit, rounded, x) - curve) > allowed):
            return PrintedEquation(fit, digits, True)
    return PrintedEquation(fit, digits, False)


@np.errstate(all="ignore")
def _evaluated(fit: Fit, coefficients: Array, x: Array) -> Array:
    """The curve at x, summed term by term as the equation is written."""
    if isinstance(fit.shape, Polynomial):
        return np.asarray(sum(coefficients[:, None] * stated_gradient(fit, x)))
    return np.asarray(fit.shape.value(x, coefficients))


def _round_middle(low: float, high: float) -> float:
    """A number with few digits, near the middle of a range."""
    middle = (low + high) / 2
    return round(middle, -math.floor(math.log10((high - low) / 2))) if low < high else middle


def stated_gradient(fit: Fit, x: Array) -> Array:
    """∂f/∂a for the coefficients as they are stated."""
    if isinstance(shape := fit.shape, Polynomial):
        powers = np.array([(x - shape.about) ** j for j in range(len(shape.names))])
        return powers * (x - shape.origin) if shape.through_zero else powers
    return fit.local(x).gradient


@np.errstate(all="ignore")
def digits_needed(fit: Fit) -> list[int]:
    """Digits for each coefficient, so that their rounding moves the curve by less than u/10.

    Correlated coefficients need more digits than their own uncertainties suggest.
    """
    x = np.linspace(fit.low, fit.high, 201)
    effects = np.nan_to_num(abs(stated_gradient(fit, x)) / fit.u(x), posinf=np.inf).max(axis=1)
    allowed = 0.1 / len(effects) / effects
    return [
        max(2, math.floor(math.log10(abs(a))) - math.floor(math.log10(2 * error)) + 1)
        if a and 0 < error < math.inf
        else _EXACT_DIGITS
        for a, error in zip(fit.coefficients, allowed, strict=True)
    ]


def in_names(fit: Fit, formula: str | None) -> str:
    if isinstance(shape := fit.shape, Polynomial):
        return _polynomial(shape, shape.names)
    return formula or ""


def in_numbers(fit: Fit, formula: str | None) -> str:
    equation = printed(fit)
    figures = zip(equation.numbers, equation.digits, strict=True)
    numbers = [f"{float(number):.{count}g}" for number, count in figures]
    if isinstance(shape := equation.fit.shape, Polynomial):
        return _polynomial(shape, numbers)
    known = {
        name: f"({number})" if number.startswith("-") else number
        for name, number in zip(shape.names, numbers, strict=True)
    }
    return re.sub(r"(?<![\w.])[^\W\d]\w*", lambda name: known.get(name[0], name[0]), formula or "")


def _x_less(origin: float) -> str:
    return f"(x {'+' if origin < 0 else '-'} {format_in_full(abs(origin))})" if origin else "x"


def _polynomial(shape: Polynomial, coefficients: Sequence[str]) -> str:
    x, has_factor = _x_less(shape.about), shape.through_zero and shape.about != shape.origin
    first = int(shape.through_zero and not has_factor)
    terms = (
        a + (f"*{x}" if j else "") + (f"^{j}" if j > 1 else "")
        for j, a in enumerate(coefficients, first)
    )
    total = " + ".join(terms).replace("+ -", "- ")
    return f"{_x_less(shape.origin)}*({total})" if has_factor else total
