"""A gauge study's readings by part, operator and repeat. Each design must be balanced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix
from labtools.base.numbers import Array
from labtools.gum.anova import Codes


@dataclass(frozen=True, eq=False)
class Labels:
    names: Sequence[str]
    codes: Codes  # of each reading


class _Cells:
    """The pairs of a part and an operator, numbered part by part."""

    def __init__(self, source: str, parts: Labels, operators: Labels) -> None:
        self.source, self.parts, self.operators = source, parts, operators
        self.width = len(operators.names)
        # A browser's codes have 32 bits.
        self.of_readings = parts.codes.astype(np.int64) * self.width + operators.codes
        self.present, self.counts = np.unique(self.of_readings, return_counts=True)

    def called(self, cell: int) -> str:
        part, operator = divmod(cell, self.width)
        return (
            f"part {quoted(self.parts.names[part])} by operator "
            f"{quoted(self.operators.names[operator])}"
        )

    def repeats(self) -> int:
        return _usual(
            self.counts,
            lambda i, count, usual: (
                f"{self.source} has {count} of the usual {usual} readings of "
                f"{self.called(int(self.present[i]))}. Make them equal in number, or leave out "
                "that part's rows."
            ),
        )


def _usual(counts: Codes, problem: Callable[[int, int, int], str]) -> int:
    """The count that all have. `problem` gets the first one that differs, and both counts."""
    usual = int(np.bincount(counts).argmax())
    for i in np.flatnonzero(counts != usual).tolist():
        raise InputError(problem(i, counts[i], usual))
    return usual


def crossed(source: str, values: Array, parts: Labels, operators: Labels) -> Array:
    """Every operator has measured every part."""
    n, o, cells = len(parts.names), len(operators.names), _Cells(source, parts, operators)
    if n < 2:
        raise InputError(
            f"{source} has one part, but a gauge study needs several. Add some; or, to compare the "
            "operators on this one, remove the column of parts."
        )
    if o > 1 and len(cells.present) == len(np.unique(parts.codes)):
        raise InputError(
            f"In {source} each part has only one operator. If that was the plan, the study is "
            'nested (in a study file: design = "nested"). If not, add the missing readings.',
            fix=Fix("The study is nested", {"design": "nested"}),
        )
    if missing := n * o - len(cells.present):
        first = np.setdiff1d(np.arange(min(n * o, len(cells.present) + 3)), cells.present)[:3]
        more = [f"{missing - len(first):,} more"] if missing > len(first) else []
        names = join_names([*map(cells.called, first.tolist()), *more])
        raise InputError(
            f"{source} has no reading of {names}. Every operator measures every part: add the "
            "readings, or leave out that part's rows."
        )
    if (r := cells.repeats()) == o == 1:
        raise InputError(
            f"{source} has one operator and one reading of each part, which shows no "
            "repeatability. Measure each at least twice."
        )
    return values[np.argsort(cells.of_readings, kind="stable")].reshape(n, o, r)


def nested(source: str, values: Array, parts: Labels, operators: Labels) -> Array:
    """Each operator has parts of their own, even if they are numbered alike."""
    o, cells = len(operators.names), _Cells(source, parts, operators)
    n = _usual(
        np.bincount(cells.present % o, minlength=o),
        lambda i, count, usual: (
            f"{source} has {count} of the usual {usual} parts for operator "
            f"{quoted(operators.names[i])}. Give every operator equally many, or leave some out."
        ),
    )
    r = cells.repeats()
    if n < 2 or r < 2:
        what = "part for each operator" if n < 2 else "reading of each part"
        raise InputError(f"{source} has one {what}, but a nested study needs two. Add readings.")
    return values[np.lexsort((parts.codes, operators.codes))].reshape(o, n, r).swapaxes(0, 1)
