"""What the reader starts from: a file's rows as they came, and what the user says about them."""

import codecs
import contextlib
import io
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import field_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.schema import Count, Index, Section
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
    sheets: Sequence[str] = ()  # the others too, if it is one of a workbook's
    encoding: str = ""  # none in a spreadsheet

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


_NAMED = {"tab": "\t", "space": " ", "\\t": "\t"}
_NO_FILE_ENCODINGS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7")


class TableOptions(Section):
    """The `[table]` section of a study. What is None is left to the reader."""

    header_row: Index | None = key("Header row", "The file's line, from 1; 0 for none.", None)
    last_row: Count | None = key("Last row", "The file's last line with data.", None)
    separator: str | None = key("Separator", 'One character, or "tab" or "space".', None)
    decimal: Literal[".", ","] | None = key("Decimal mark", "A point or a comma.", None)
    transpose: bool = key("Points run along the rows", "Rows are then read as columns.", False)
    keep_totals: bool = key("Use rows that look like totals", "They are then readings.", False)
    skip_hidden: bool = key("Leave out hidden rows", "Those that a spreadsheet hides.", False)
    encoding: str | None = key("Encoding", 'Of a text file, such as "utf-8" or "cp852".', None)

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, given: str | None) -> str | None:
        if given is None:
            return None
        with contextlib.suppress(LookupError, ValueError):
            if (name := codecs.lookup(given[:40]).name) not in _NO_FILE_ENCODINGS:
                b"text".decode(name, "replace")  # which refuses a codec such as "zip"
                return name
        raise InputError(
            f'{quoted(given)} is not an encoding. Write one such as "utf-8" or "cp1250".'
        )

    @field_validator("separator")
    @classmethod
    def _is_one_sign(cls, given: str | None) -> str | None:
        sign = given and _NAMED.get(given.casefold(), given)
        if sign is not None and (len(sign) != 1 or sign.isalnum() or sign in '"\r\n\0.-+'):
            raise InputError(f'{quoted(given)} cannot separate cells. Write ";", "," or "tab".')
        return sign
