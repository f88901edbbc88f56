"""Runs of rows that agree in their columns. The longest is mostly the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labtools.base.numbers import NUMBER
from labtools.base.units import is_reviewed
from labtools.tables.table import Cell, is_number

WIDEST = 256  # columns that are looked at
# What stands in a table for a reading that failed, or a reading with something stuck to it.
_FAULT = re.compile(
    r"[-+−<>~]?[.,]?\d|#|[-–—*?]+$|(?i:[-+]?(?:n[/.]?a\.?|nan|inf(?:inity)?|null|none|err(?:or)?|"
    r"err\W*\d+|ovld?|ovr|ovf|o\.?l\.?|(?:over|under) ?(?:load|range|flow)?))$"
)
# In a table aligned by spaces, a quoted name, or a word with the unit after it.
WORD = re.compile(r'"([^"]*)"|(\S+)( ?\([^)]*\)| ?\[[^]]*\]| / \S+)?')
_DATE_OR_TIME = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d")
_PLUS_MINUS = re.compile(rf"\s*{NUMBER}\s*(?:±|\+/?-)\s*{NUMBER}\s*")
_RULER = re.compile(r"[-=_+|:*~─━═┼│\s]*")


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def without_unit(cell: str) -> str:
    """The 10 of "10 kg". Any other cell stays as it is."""
    figure, _, unit = cell.strip().rpartition(" ")
    return figure if figure[-1:].isdigit() and is_reviewed(unit) and not unit.isdigit() else cell


def is_decoration(cells: Sequence[Cell]) -> bool:
    """An empty row, a ruled line, or a comment that is no spreadsheet error such as #N/A."""
    first = cells[0] if cells else ""
    if not isinstance(first, str) or first[:1].isalnum():
        return False
    is_numbering = first == "#" or (re.fullmatch(r"# \d+", first) and any(map(is_number, cells)))
    if (
        first.lstrip()[:2].strip() == "#"
        and not any(map(is_number, cells[1:2]))
        and not is_numbering
    ):
        return True
    text = "".join(map(str, cells)).strip()
    return not text or (len(text) >= 3 and bool(_RULER.fullmatch(text)))


class RowShape(NamedTuple):
    """The columns in which a row, or a run of rows, has each kind of cell."""

    numbers: frozenset[int]
    dates: frozenset[int]  # dates and times
    faults: frozenset[int]
    words: frozenset[int]
    width: int

    @classmethod
    def of(cls, cells: Sequence[Cell]) -> "RowShape":
        kinds: list[list[int]] = [[], [], [], []]
        for column, cell in enumerate(cells[:WIDEST]):
            if is_number(cell) or _PLUS_MINUS.fullmatch(str(cell)[:100]):
                kinds[0].append(column)
            elif text := str(cell).strip():
                kinds[1 if _DATE_OR_TIME.match(text) else 2 if _FAULT.match(text) else 3].append(
                    column
                )
        numbers, dates, faults, words = map(frozenset, kinds)
        return cls(numbers, dates, faults, words, len(cells))

    @property
    def filled(self) -> frozenset[int]:
        return self.numbers | self.dates | self.faults | self.words

    @property
    def is_labelled(self) -> bool:
        """Whether it begins with a word, as a setting or a sentence does."""
        return min(self.filled, default=-1) in self.words

    def agrees(self, other: "RowShape") -> bool:
        """Both have numbers in one column, and neither has a word where the other has none."""
        return bool(self.numbers & other.numbers) and not (
            self.words & (other.numbers | other.dates)
            or other.words & (self.numbers | self.dates)
            or self.dates & other.numbers
            or other.dates & self.numbers
        )

    def is_like(self, run: "RowShape") -> bool:
        """Whether a row could as well stand in that run."""
        is_labelled_alike = self.is_labelled == run.is_labelled
        return self.agrees(run) and self.numbers >= run.numbers and is_labelled_alike

    def joined(self, other: "RowShape") -> "RowShape":
        return self._replace(
            numbers=self.numbers | other.numbers,
            dates=self.dates | other.dates,
            words=self.words | other.words,
        )


@dataclass
class RowBlock:
    start: int
    stop: int
    shape: RowShape

    def __len__(self) -> int:
        return self.stop - self.start


def find_row_blocks(shapes: Sequence[RowShape], equally_wide: bool) -> list[RowBlock]:
    """With some separators, a row of another width has its cells in other columns."""
    runs: list[RowBlock] = []
    for i, shape in enumerate(shapes):
        last = runs[-1] if runs and runs[-1].stop == i else None
        if (
            last
            and last.shape.agrees(shape)
            and (shape.width == last.shape.width or not equally_wide)
        ):
            last.stop, last.shape = i + 1, last.shape.joined(shape)
        elif shape.numbers:
            runs.append(RowBlock(i, i + 1, shape))
    return runs


def table_score(run: RowBlock, shapes: Sequence[RowShape]) -> int:
    """2 for what looks like a table, 1 for settings with several numbers each, and else 0."""
    if len(run.shape.numbers) < 2:
        return 0
    above = shapes[run.start - 1] if run.start else None
    is_headed = above and not above.numbers and above.filled >= run.shape.numbers
    is_mostly_words = len(run.shape.words) > len(run.shape.numbers)
    if run.shape.is_labelled or is_mostly_words:
        return 2 if above and is_headed and above.width == run.shape.width and len(run) > 2 else 1
    return 2 if is_headed or len(run) > 1 else 1
