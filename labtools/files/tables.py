"""The one reader for uploaded, pasted and named tables."""

import os
from pathlib import Path

from labtools.base import limits
from labtools.base.errors import InputError, listing, quoted, suggestion
from labtools.base.table import Table
from labtools.files import disk, layout, text
from labtools.files.spreadsheet import is_spreadsheet, read_sheets


class SheetNeededError(InputError):
    """A workbook has several sheets that could be the table."""

    def __init__(self, name: str, sheets: list[str]) -> None:
        super().__init__(
            f"{name} has tables on several sheets: {listing(map(quoted, sheets))}. Choose one "
            '(with --sheet, or in a study file with sheet = "…").'
        )
        self.sheets = sheets


def read_table(path: str | os.PathLike[str], sheet: str | None = None) -> Table:
    """A table from a CSV, other delimited text, xlsx, xls or ods file."""
    return parse_table(disk.read_bytes(Path(path)), Path(path).name, sheet)


def parse_table(content: bytes, name: str, sheet: str | None = None) -> Table:
    """The content decides the format, whatever the name says."""
    limits.check_file_size(len(content), name)
    if not is_spreadsheet(content):
        lines, separator = text.split(text.decode(content, name), name)
        return layout.arrange(lines, name, separator)
    sheets = read_sheets(content, name)
    if sheet is None:
        tables = [title for title, rows in sheets.items() if layout.has_data(rows)]
        if len(tables) > 1:
            raise SheetNeededError(name, tables)
        sheet = next(iter(tables or sheets), "")
    if sheet not in sheets:
        raise InputError(f"{name} has no sheet {quoted(sheet)}. {suggestion(sheet, sheets)}")
    return layout.arrange(sheets[sheet], sheet_source(name, sheet))


def sheet_source(name: str, sheet: str) -> str:
    return f"{name}, sheet {quoted(sheet)}"
