"""A file's rows as they came, before anything is taken for a header or for a number."""

import io
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from labtools.base.errors import InputError
from labtools.tables.table import Cell

RawRow = tuple[int, Sequence[Cell]]  # a row's number in the file, and its cells


class RowError(InputError):
    """One row of a file keeps it from being read."""

    def __init__(self, problem: str, row: int) -> None:
        super().__init__(problem)
        self.row = row


@dataclass(frozen=True, eq=False)
class RawTable:
    name: str
    lines: Sequence[RawRow]  # without the empty ones
    separator: str = ""  # none in a spreadsheet
    text: str = ""
    hidden: Collection[int] = ()  # rows that the spreadsheet does not show
    notes: tuple[str, ...] = ()

    def written(self, numbers: Collection[int]) -> dict[int, str]:
        """These rows as text. A spreadsheet's cells are set apart by tabs."""
        rows = (
            enumerate(io.StringIO(self.text), 1)
            if self.text
            else ((n, "\t".join(map(str, cells))) for n, cells in self.lines if n in numbers)
        )
        last = max(numbers, default=0)
        wanted = itertools.takewhile(lambda row: row[0] <= last, rows)
        return {number: text.rstrip("\n") for number, text in wanted if number in numbers}
