"""What an exercise is, and how a student number decides its figures."""

import hashlib
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from labtools.base.numbers import NUMBER, format_number, parse_number
from labtools.base.units import header_unit
from labtools.gum.roots import bisect
from labtools.study.core import Study
from labtools.study.examples import example


class Dice:
    """Random figures that are the same for a student on any machine and in any Python.

    Parameters
    ----------
    seed : str
        Decides every figure.
    """

    def __init__(self, seed: str) -> None:
        self._state = seed.encode("utf-8", "replace")

    def between(self, low: float, high: float, step: float = 1) -> float:
        """Draw the next figure.

        Parameters
        ----------
        low, high, step : float
            It is `low` plus a whole number of steps, and at most `high`.
        """
        self._state = hashlib.sha256(self._state).digest()
        steps = int.from_bytes(self._state[:8]) % (round((high - low) / step) + 1)
        return round(low + steps * step, 9)


class Start(NamedTuple):
    """What "Set up" opens: an example of the workbook, a tab, and a folded group of controls."""

    example: str
    tab: str = "Result"
    group: str = ""


@dataclass(frozen=True, kw_only=True)
class Task:
    """One student's version of an exercise.

    Parameters
    ----------
    title, question, unit : str
        What is asked, and the unit of the answer.
    answer, tolerance : float
        The answer as labtools computes it, and the fraction by which a student's may differ.
    steps, by_hand : str, float
        The worked solution up to its last equals sign, and what those steps give.
    mistake, hint : float, str
        What the usual mistake gives, and advice after a wrong answer.
    start, given : Start, str
        What “Set up” opens; and what the lesson has said, for a question that must stand alone.
    """

    title: str
    question: str
    unit: str
    answer: float
    steps: str
    by_hand: float
    mistake: float
    hint: str
    tolerance: float = 0.02
    start: Start | None = None
    given: str = ""

    @property
    def margin(self) -> float:
        return self.tolerance * abs(self.answer)

    @property
    def margin_of_mistake(self) -> float:
        return max(self.margin, self.tolerance * abs(self.mistake))

    @property
    def solution(self) -> str:
        digits = 3 if self.tolerance >= 0.01 else 5
        return f"{self.steps} {format_number(self.by_hand, digits)} {self.unit}".strip() + "."

    def check(self, entered: str) -> tuple[bool, str]:
        """Whether the answer is right, and what to tell the student."""
        match = re.fullmatch(rf"\s*({NUMBER})\s*([^\d\s]*)\s*", entered)
        if not match or (number := parse_number(match[1])) is None:
            return False, "Enter a number, such as 1.25 or 1,25."
        has_other_prefix = any(
            abs(number * by - self.answer) <= 3 * self.margin for by in (1e-3, 1e3)
        )
        unit, wanted = (header_unit(text).replace("L", "l") for text in (match[2], self.unit))
        if self.unit and (has_other_prefix or unit not in ("", wanted)):
            return False, f"Give the answer in {self.unit}."
        # A page shows many figures to two digits, which is enough unless the mistake has them too.
        short, wrong = (parse_number(format_number(x, 2)) for x in (self.answer, self.mistake))
        is_rounded = self.tolerance >= 0.01 and number == short != wrong
        if is_rounded or abs(number - self.answer) <= self.margin:
            return True, "✓ Right."
        if abs(number - self.mistake) <= self.margin_of_mistake:
            return False, f"✗ That is the usual mistake. {self.hint}"
        if abs(number - self.answer) <= 3 * self.margin:
            return False, "✗ Close. Use every figure of the question, and keep more digits."
        return False, f"✗ Not yet. Have you used every figure of the question? {self.hint}"


Exercise = Callable[[Dice], Task]


def pose(exercise: Exercise, student: str) -> Task:
    """Case and spaces in a student number do not count."""
    return exercise(Dice(f"{exercise.__name__} {''.join(student.split()).casefold()}"))


def linear_example(method: str, name: str) -> Study:
    """An example without its Monte Carlo run, which no answer needs."""
    return example(method, name).replace(monte_carlo=None)


def solve(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where a monotonic function reaches the target, to a millionth of the range."""
    rising = function(high) > function(low)
    ends = bisect(lambda x: (function(float(x)) < target) == rising, low, high, 20)
    return float(sum(ends) / 2)


def tolerance_of_rounding(
    expanded: Callable[[float], float], target: float, answer: float
) -> float:
    """A tolerance that accepts every answer at which the result line shows the target as its U.

    That line has two digits of U, and `expanded` gives U for an answer.
    """
    half_digit = 10 ** math.floor(math.log10(target)) / 20
    slope = (expanded(1.01 * answer) - expanded(answer)) / 0.01  # of U, for a relative change
    return max(0.02, math.ceil(115 * half_digit / abs(slope)) / 100)  # 15 % more for curvature
