"""A table of readings, as the user gave it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from labtools.base import limits, units
from labtools.base.errors import InputError, quoted
from labtools.base.numbers import Array, parse_number
from labtools.base.paths import Data

Cell = int | float | str  # an empty cell is ""
Row = tuple[Cell, ...]

_UNIT = re.compile(r"(.*?)\s*(?:[(（](.*)[)）]|\[(.*)\]|\s/\s(.*))")


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in "gap (µm)", "gap [µm]", "gap / µm" or "gap/µm"."""
    if len(heading) < 200 and (match := _UNIT.fullmatch(heading.strip())):
        return match[1], units.header_unit(match[2] or match[3] or match[4] or "")
    name, _, unit = heading.strip().rpartition("/")
    if name and unit and units.is_usual(unit) and not units.is_usual(name):  # but not µm/m
        return name, units.header_unit(unit)
    return heading.strip(), ""


def typed_cell(text: str) -> Cell:
    """A number where the text is one. A serial number such as 007 keeps its zeros."""
    text = text.strip()
    if text.isdigit() and (len(text) > 15 or (len(text) > 1 and text[0] == "0")):
        return text
    number = parse_number(text)
    return text if number is None else number


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of equal length under a header, whose names are empty where the file had none."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    source: str = field(default="the table", compare=False)
    lines: Sequence[int] = field(default=(), compare=False)  # each row's number in its file
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the reader had to assume

    def __repr__(self) -> str:
        return f"Table({self.header}, {len(self.rows)} rows)"

    def __hash__(self) -> int:
        return hash((self.header, len(self.rows), self.rows[:3]))

    @classmethod
    def from_data(cls, data: Data) -> Self:
        """From the `[readings]` section of a study."""
        header, rows = data.get("header", []), data.get("rows")
        for key in data.keys() - {"header", "rows"}:
            raise InputError('this key is not known. Use "header" and "rows".', key)
        if not isinstance(header, list) or not all(isinstance(name, str) for name in header):
            raise InputError("write the columns' names as a list, each in quotes.", "header")
        if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
            raise InputError("write a list of rows, such as [[1, 2], [3, 4]].", "rows")
        limits.check_rows(len(rows), "the table")
        header = header or [""] * (len(rows[0]) if rows else 0)
        for number, row in enumerate(rows, 1):
            if len(row) != len(header):
                raise InputError(
                    f'row {number} has {len(row)} cells, not {len(header)}. Write "" for no entry.'
                )
        return cls(tuple(header), tuple(tuple(map(_stored_cell, row)) for row in rows))

    def heading(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def line(self, row: int) -> int:
        """The number by which the user knows a row."""
        return self.lines[row] if self.lines else row + 1

    def place(self, row: int, column: int) -> str:
        name = quoted(self.header[column]) if self.header[column] else column + 1
        return f"{self.source}, row {self.line(row)}, column {name}"

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.rows]

    def unit(self, column: int) -> str:
        return split_unit(self.header[column])[1]

    def numbers(self, column: int, unit: str = "", *, gaps: bool = False) -> Array:
        """A column's numbers, in `unit` if it has another. With `gaps`, an empty cell is NaN."""
        cells = self.cells(column)
        if str in set(map(type, cells)):
            cells = [self._number(row, column, gaps) for row in range(len(cells))]
        values = np.array(cells, dtype=float)
        try:
            return units.convert(values, self.unit(column) or unit, unit) if unit else values
        except InputError as error:
            place = f"{self.source}, column {quoted(self.heading(column))}"
            raise InputError(f"{place}: {error}") from None

    def _number(self, row: int, column: int, gaps: bool) -> float:
        cell = self.rows[row][column]
        number = parse_number(cell) if isinstance(cell, str) else cell
        if number is not None:
            return number
        if cell == "" and gaps:
            return np.nan
        fault = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
        mend = "empty the cell" if gaps else "delete the row"
        raise InputError(f"{self.place(row, column)}: {fault}. Correct it or {mend}.")

    def without_empty_rows(self) -> Self:
        kept = [i for i, row in enumerate(self.rows) if row.count("") < len(row)]
        if len(kept) == len(self.rows):
            return self
        rows, lines = tuple(self.rows[i] for i in kept), [self.line(i) for i in kept]
        return replace(self, rows=rows, lines=lines)

    def with_block(self, top: int, left: int, block: Sequence[Sequence[Cell]]) -> Self:
        """A copy with `block` written over it, grown downwards if need be."""
        width = len(self.header)
        limits.check_rows(top + len(block), "The table")
        if left + max(map(len, block)) > width:
            raise InputError(
                "The block is wider than the table from that cell on. Paste it further left."
            )
        rows = [*self.rows, *[("",) * width] * (top + len(block) - len(self.rows))]
        for index, cells in enumerate(block, top):
            rows[index] = (*rows[index][:left], *cells, *rows[index][left + len(cells) :])
        lines = self.lines if len(rows) == len(self.rows) else ()
        return replace(self, rows=tuple(rows), lines=lines)


def _stored_cell(cell: Any) -> Cell:
    """Anything but a finite number stays text, and is refused if a number is needed there."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) <= 1e100:
        return cell
    return str(cell)
