"""A table of readings, as the user gave it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from labtools.base import limits, units
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix
from labtools.base.numbers import Array, parse_number
from labtools.base.paths import Data
from labtools.tables.headings import is_label, one_line, split_unit

if TYPE_CHECKING:
    import pandas as pd

Cell = int | float | str  # an empty cell is ""
Row = tuple[Cell, ...]

# What a meter that speaks SCPI writes in place of a reading.
_CODES = {9.9e37: "an overload", 9.91e37: "not a number"}
_SAVED_WITH_IT = ("roles", "unconfirmed", "above")
_LISTS_OF_TEXT = {
    "header": "columns' names",
    "notes": "notes",
    "remarks": "remarks",
    "mentioned": "units",
}
MOST_ABOVE = 30  # lines, and cells in each


def typed_cell(text: str) -> Cell:
    """A number where the text is one. A serial number such as 007 keeps its zeros."""
    text = text.strip()
    if text.isdigit() and (len(text) > 15 or (len(text) > 1 and text[0] == "0")):
        return text
    number = parse_number(text)
    return text if number is None else number


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or parse_number(cell) is not None


class Guess(str):
    """The reader's note on a choice that can change a number, and so becomes an assumption.

    `option` is the key that overrules it, such as "table.decimal". `alternatives` has the keys of
    `[table]` for each other way to read the file, by the words on its button.
    """

    option: str
    alternatives: Mapping[str, Data]

    def __new__(cls, text: str, option: str = "", alternatives: Mapping[str, Data] = {}) -> Self:
        guess = super().__new__(cls, text)
        guess.option, guess.alternatives = option, alternatives
        return guess


class SavedRoles(NamedTuple):
    """The roles that a table's columns had when its study was saved."""

    header: tuple[str, ...]  # they hold only as long as the table has this one
    columns: tuple[tuple[str, int], ...]  # each after its role's key
    unconfirmed: tuple[int, ...]  # the columns whose roles were guessed

    @classmethod
    def from_data(cls, data: Data, header: tuple[str, ...]) -> Self | None:
        roles, unconfirmed = data.get("roles", {}), data.get("unconfirmed", [])
        for key, is_right, numbers in (
            ("roles", isinstance(roles, dict), roles),
            ("unconfirmed", isinstance(unconfirmed, list), unconfirmed),
        ):
            listed = numbers.values() if isinstance(numbers, dict) else numbers
            if not is_right or not all(type(n) is int and 0 < n <= len(header) for n in listed):
                problem = f"it has numbers of columns, from 1 to {len(header)}."
                raise InputError(f"{problem} Correct it, or remove the line.", key)
        columns = tuple((key, number - 1) for key, number in roles.items())
        return cls(header, columns, tuple(n - 1 for n in unconfirmed)) if roles else None

    def to_data(self) -> Data:
        roles = {key: column + 1 for key, column in self.columns}
        return {"roles": roles, "unconfirmed": [i + 1 for i in self.unconfirmed] or None}


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of equal length under a header, whose names are empty where the file had none."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    source: str = field(default="the table", compare=False)
    lines: Sequence[int] = field(default=(), compare=False)  # each row's number in its file
    notes: tuple[str, ...] = field(default=(), compare=False)  # the reader's guesses and remarks
    mentioned: tuple[str, ...] = field(default=(), compare=False)  # units that its titles state
    positions: Sequence[int] = field(default=(), compare=False)  # in the table it was taken from
    file: Path | None = field(default=None, compare=False)  # that it was read from
    saved_roles: SavedRoles | None = field(default=None, compare=False)
    above: tuple[Row, ...] = ()  # the lines over a budget sheet's header, which may have totals
    encoding: str = field(default="", compare=False)  # of the text file that it was read from

    def __repr__(self) -> str:
        return f"Table({self.header}, {len(self.rows)} rows)"

    def __hash__(self) -> int:
        return hash((self.header, len(self.rows), self.rows[:3]))

    @classmethod
    def from_data(cls, data: Data) -> Self:
        """From the `[readings]` section of a study."""
        header, rows = data.get("header", []), data.get("rows", "")
        for key in data.keys() - {"rows", *_LISTS_OF_TEXT, *_SAVED_WITH_IT}:
            raise InputError('this key is not known. Use "header" and "rows".', key)
        for key, what in _LISTS_OF_TEXT.items():
            texts = data.get(key, [])
            if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
                raise InputError(f"write the {what} as a list, each in quotes.", key)
        for key, given in (("rows", rows), ("above", data.get("above", []))):
            if not isinstance(given, list) or not all(isinstance(row, list) for row in given):
                raise InputError("write a list of rows, such as [[1, 2], [3, 4]].", key)
        limits.check_rows(len(rows), "the table")
        header = header or [""] * (len(rows[0]) if rows else 0)
        for number, row in enumerate(rows, 1):
            if len(row) != len(header):
                raise InputError(
                    f'row {number} has {len(row)} cells, not {len(header)}. Write "" for no entry.'
                )
        cells = tuple(tuple(map(stored_cell, row)) for row in rows)
        guesses, remarks, mentioned = (
            tuple(text[:1000] for text in data.get(key, [])[:20])
            for key in ("notes", "remarks", "mentioned")
        )
        notes = (*map(Guess, guesses), *remarks)
        roles = SavedRoles.from_data(data, tuple(header))
        table = cls(tuple(header), cells, notes=notes, mentioned=mentioned, saved_roles=roles)
        return table.with_above(data.get("above", []))

    def with_above(self, lines: Sequence[Sequence[Any]]) -> Self:
        """A copy that keeps the nearest of these lines over its header."""
        kept = (tuple(map(stored_cell, cells[:MOST_ABOVE])) for cells in lines[-MOST_ABOVE:])
        return replace(self, above=tuple(kept))

    def to_frame(self) -> "pd.DataFrame":
        """Every row, with numbers as numbers and an empty cell as NaN."""
        import pandas as pd

        def column(i: int) -> list[Cell]:
            is_text = is_label(self.header[i])
            cells = (
                c if is_text or not isinstance(c, str) else typed_cell(c) for c in self.cells(i)
            )
            return [np.nan if cell == "" else cell for cell in cells]

        frame = pd.DataFrame({i: column(i) for i in range(len(self.header))})
        if any(self.header):
            frame.columns = pd.Index(map(self.heading, range(len(self.header))))
        return frame

    def heading(self, column: int) -> str:
        return one_line(self.header[column]) or f"column {column + 1}"

    def line(self, row: int) -> int:
        """The number by which the user knows a row."""
        return self.lines[row] if self.lines else row + 1

    def position(self, row: int) -> int:
        """Where a row stands in the study's whole table, from 0."""
        return self.positions[row] if self.positions else row

    def how_to_exclude(self, row: int) -> str:
        """Messages count the file's rows, and `exclude` counts the data's."""
        number = self.position(row) + 1
        return f"data row {number}; in a study file, exclude = [{number}]"

    def place(self, row: int, column: int) -> str:
        name = quoted(self.header[column]) if self.header[column] else column + 1
        return f"{self.source}, row {self.line(row)}, column {name}"

    def column_place(self, column: int) -> str:
        return f"{self.source}, column {quoted(self.heading(column))}"

    def encoding_advice(self, *texts: Cell) -> str:
        """Ends a message about texts, or else about headings, whose letters may be misread."""
        is_plain = "".join(map(str, texts or self.header)).isascii()
        if is_plain or self.encoding[:3] in ("", "utf"):
            return ""
        return (
            f" The file was read as {self.encoding}. If its letters are wrong, choose another "
            "encoding (in a study file: encoding, under [table])."
        )

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.rows]

    @cached_property
    def columns_with_gaps(self) -> frozenset[int]:
        """The columns that have an empty cell."""
        rows = (row for row in self.rows if "" in row)
        return frozenset(i for row in rows for i, cell in enumerate(row) if cell == "")

    def unit(self, column: int, like: str = "") -> str:
        """A column's own unit. One in a bare word counts only if it is of the kind of `like`."""
        return split_unit(self.header[column], like)[1]

    def numbers(self, column: int, unit: str = "", *, gaps: bool = False) -> Array:
        """A column's numbers, in `unit` if it has another. With `gaps`, an empty cell is NaN."""
        cells = self.cells(column)
        if str in set(map(type, cells)):
            cells = [self._number(row, column, gaps) for row in range(len(cells))]
        values = np.array(cells, dtype=float)
        for code in _CODES:
            for row in np.flatnonzero(_is_code(values, code)).tolist():
                raise self.refusal(row, column, self.fault(row, column))
        return self._converted(values, column, unit)

    def drawable(self, column: int, unit: str = "") -> Array:
        """A column's numbers for a plot, with NaN for each cell that is not a reading."""
        cells = [parse_number(c) if isinstance(c, str) else c for c in self.cells(column)]
        values = np.array(cells, dtype=float)
        for code in _CODES:
            values[_is_code(values, code)] = np.nan
        return self._converted(values, column, unit)

    def _converted(self, values: Array, column: int, unit: str) -> Array:
        try:
            return units.convert(values, self.unit(column, unit) or unit, unit) if unit else values
        except InputError as error:
            raise self.column_refusal(column, error) from None

    def column_refusal(self, column: int, problem: object) -> InputError:
        advice = self.encoding_advice(self.header[column])
        return InputError(f"{self.column_place(column)}: {problem}{advice}")

    def _number(self, row: int, column: int, gaps: bool) -> float:
        cell = self.rows[row][column]
        number = parse_number(cell) if isinstance(cell, str) else cell
        if number is not None:
            return number
        if cell == "" and gaps:
            return np.nan
        advice = "Correct it, empty the cell" if gaps else "Correct it"
        raise self.refusal(row, column, self.fault(row, column), advice)

    def fault(self, row: int, column: int) -> str:
        """Why a cell is no reading. It is empty if the cell is one."""
        cell = self.rows[row][column]
        if (number := parse_number(cell) if isinstance(cell, str) else cell) is None:
            return f"{quoted(cell)} is not a number" if cell else "the cell is empty"
        for code, meaning in _CODES.items():
            if _is_code(np.array(number), code):
                return f"{number:.3G} is a meter's code for {meaning}".replace("+", "")
        return ""

    def refusal(self, row: int, column: int, fault: str, fix: str = "Correct it") -> InputError:
        """For one cell, whose row can be left out instead."""
        return InputError(
            f"{self.place(row, column)}: {fault}. {fix}, or leave the row out "
            f"({self.how_to_exclude(row)}).{self.encoding_advice(self.rows[row][column], fault)}",
            fix=Fix("Leave the row out", rows=(self.position(row) + 1,)),
        )

    def take(self, rows: Sequence[int]) -> Self:
        """Some of the rows, each still known by its number."""
        return replace(
            self,
            rows=tuple(self.rows[i] for i in rows),
            lines=[self.line(i) for i in rows],
            positions=[self.position(i) for i in rows],
        )

    def without_empty_rows(self) -> Self:
        empty = ("",) * len(self.header)
        if empty not in self.rows:
            return self
        return self.take([i for i, row in enumerate(self.rows) if row != empty])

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


def _is_code(values: Array, code: float) -> Any:
    return abs(abs(values) - code) < 1e-4 * code  # some loggers keep it in single precision


def stored_cell(cell: Any) -> Cell:
    """Anything but a finite number stays text, and is refused if a number is needed there."""
    is_numeric = isinstance(cell, int | float) and not isinstance(cell, bool)
    return cell if is_numeric and abs(cell) <= limits.MAGNITUDE else str(cell)
