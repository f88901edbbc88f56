"""Numbers as people type them, and as they are rounded for people to read."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtools.base.limits import MAGNITUDE

Array = NDArray[np.float64]
Value = Any  # what a model computes with: a number, an array of draws, or a Jet

NUMBER = r"[+\-−–]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+\-−]?[0-9]+)?"
_PLAIN = re.compile(NUMBER)
_GROUPED = re.compile(
    r"[+\-−–]?[1-9][0-9]{0,2}(?P<group>[ \u00a0\u202f\u2009'’.,])[0-9]{3}"
    r"(?:(?P=group)[0-9]{3})*(?:(?!(?P=group))[.,][0-9]+)?"
)
AMBIGUOUS_NUMBER = re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,234 is 1.234 or 1234
_TO_ASCII = str.maketrans("−–,", "--.")
_SUPERSCRIPT = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)


def parse_number(text: str) -> int | float | None:
    """The number in `text`, or None. A lone comma is a decimal mark: "1,234" is never 1234."""
    text = text.strip()
    if len(text) > 100:
        return None
    if not _PLAIN.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            return None
        text = text.replace(grouped["group"], "")
    text = text.translate(_TO_ASCII)
    if len(text) < 16 and text.lstrip("+-").isdigit():
        return int(text)
    number = float(text)
    return number if abs(number) <= MAGNITUDE else None


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPT)


def _decimal(number: float) -> Decimal:
    """`number` without the noise of binary arithmetic, so that 0.145 is a tie."""
    short = float(f"{number:.15g}")
    return Decimal(repr(short if abs(short - number) <= 2 * math.ulp(number) else float(number)))


def _at_place(number: float, place: int) -> Decimal:
    """Round to a multiple of 10**place: in decimal, ties away from zero, never to −0."""
    rounded = _decimal(number).quantize(Decimal(1).scaleb(place), context=_WIDE)
    return rounded if rounded else rounded.copy_abs()


def last_place(number: float, digits: int = 2) -> int:
    """The power of ten of the last of `digits` significant digits, after rounding carries."""
    place = _decimal(number).adjusted() - digits + 1
    return _at_place(number, place).adjusted() - digits + 1


class Rounding(NamedTuple):
    """How an uncertainty is rounded. A value is rounded to the nearest, and ends where it ends."""

    digits: int = 2
    least: float = 0.95  # rounded, it is at least this share of itself. 1 rounds up

    def of(self, uncertainty: float) -> float:
        """The uncertainty as it is stated."""
        if not 0 < uncertainty < math.inf:
            return uncertainty
        place = _decimal(uncertainty).adjusted() - self.digits + 1
        nearest = _at_place(uncertainty, place)
        is_too_small = float(nearest) < self.least * uncertainty * (1 - 1e-9)
        return float(nearest + Decimal(1).scaleb(place) if is_too_small else nearest)

    def place(self, uncertainty: float) -> int:
        """The power of ten of its last digit."""
        return last_place(self.of(uncertainty), self.digits)


USUAL = Rounding()


def round_result(value: float, uncertainty: float, rounding: Rounding = USUAL) -> tuple[str, str]:
    """An uncertainty, usually to two significant digits, and its value to the same place."""
    if uncertainty == 0:
        return f"{_decimal(value + 0.0).normalize():f}", "0"
    place = rounding.place(uncertainty)
    return f"{_at_place(value, place):f}", f"{_at_place(rounding.of(uncertainty), place):f}"


def format_value(value: float, uncertainty: float, rounding: Rounding = USUAL) -> str:
    """A value for display, ending where its uncertainty ends."""
    return round_result(value, uncertainty, rounding)[0].replace("-", "−")


def format_together(
    uncertainty: float, *values: float, rounding: Rounding = USUAL
) -> tuple[list[str], str]:
    """Values that end where an uncertainty ends, and the power of ten that they share, if any."""
    largest = max(map(abs, values))
    if 1e-6 <= largest <= 1e9 or not 0 < largest < math.inf:
        return [format_value(value, uncertainty, rounding) for value in values], ""
    place = rounding.place(uncertainty) if uncertainty else None
    numbers = [_decimal(x).normalize() if place is None else _at_place(x, place) for x in values]
    power = max(numbers, key=abs).adjusted()
    texts = [f"{number.scaleb(-power, _WIDE):f}".replace("-", "−") for number in numbers]
    return texts, f" × 10{superscript(power)}"


def format_with_uncertainty(
    value: float, expanded: float, unit: str, rounding: Rounding = USUAL
) -> str:
    """Such as (5.670372 ± 0.000041) × 10⁻⁸ W."""
    texts, power = format_together(expanded, value, rounding.of(expanded), rounding=rounding)
    both, after = " ± ".join(texts), f"{power} {unit}".rstrip()
    return f"({both}){after}" if after else both


def format_limits(lower: str | None, upper: str | None) -> str:
    """Two limits in words, either of which may be missing."""
    if lower and upper:
        return f"{lower} to {upper}"
    return f"at least {lower}" if lower else f"at most {upper}"


def format_number(number: float, digits: int = 3) -> str:
    """A number for display, to `digits` significant digits."""
    if math.isnan(number):
        return "—"
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    if number == 0:
        return "0"
    rounded = _at_place(number, last_place(number, digits))
    power = rounded.adjusted()
    if -4 <= power < max(6, digits):
        # Digits before the decimal mark are all shown, as zeros there would pass for digits.
        text = f"{(rounded if power < digits else _at_place(number, 0)).normalize():f}"
    else:
        text = f"{rounded.scaleb(-power).normalize():f}×10{superscript(power)}"
    return text.replace("-", "−")


def significant(number: float, digits: int) -> str:
    """To so many digits without closing zeros, and as a program reads it."""
    if number == 0:
        return "0"
    rounded = _at_place(number, last_place(number, digits)).normalize()
    return f"{rounded:f}" if -7 < rounded.adjusted() < 15 else f"{rounded:e}"


def format_for_display(text: str) -> str:
    """A program's number, for people: −1.2×10⁻⁹ for -1.2e-9."""
    mantissa, _, power = text.partition("e")
    raised = f"×10{superscript(int(power))}" if power else ""
    return mantissa.replace("-", "−") + raised


def is_typed(number: float) -> bool:
    """Whether it has so few digits that somebody will have entered it."""
    return format_number(number, 9) == format_number(number, 15)


def format_in_full(number: float) -> str:
    """A number with all the digits that it was entered with."""
    return str(number) if isinstance(number, int) else f"{number:.15g}"


def format_risk(fraction: float) -> str:
    """A small share keeps its digits."""
    return (
        f"{format_number(100 * fraction, 3)} %"
        if fraction >= 1e-13 or not fraction
        else "< 10⁻¹¹ %"
    )


def format_percent(fraction: float) -> str:
    """A probability for display, which is never rounded to certainty."""
    if fraction > 0.9995:
        return "> 99.9 %"
    return "< 0.1 %" if fraction < 0.0005 else f"{_at_place(100 * fraction, -1):f} %"
