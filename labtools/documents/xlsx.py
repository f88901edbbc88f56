"""Tables as an xlsx file: numbers stay numbers, and text stays text."""

import functools
import io
import math
import re
from collections.abc import Sequence

from labtools.base import progress
from labtools.base.numbers import parse_number
from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    SpreadsheetFormula,
    Tabular,
    entry_text,
)
from labtools.tables.columns import ExpectedHeader
from labtools.tables.table import Cell, Table


def readings_for_xlsx(table: Table, expected: ExpectedHeader) -> Tabular:
    """A budget sheet keeps 0.410 as text, for its last zero. In a spreadsheet it is a number."""
    header = [table.heading(i) for i in range(len(table.header))]
    if not expected.has_named_rows:
        return Tabular("Readings", header, table.rows)
    names = [role for role in expected.roles if role.names_rows]
    is_name = [expected.keeps_as_text(h) or any(role.rank(h) for role in names) for h in header]

    def entry(cell: Cell, is_text: bool) -> Entry:
        number = parse_number(cell) if isinstance(cell, str) and not is_text else None
        return cell if number is None else FormattedNumber(number, str(cell))

    return Tabular("Readings", header, [list(map(entry, row, is_name)) for row in table.rows])


def _last_zeros(entry: Entry) -> int:
    """The decimals of an exact figure whose last zeros a spreadsheet would not show; or 0."""
    if not isinstance(entry, FormattedNumber) or parse_number(entry.text) != entry.number:
        return 0
    return len(found[1]) if (found := re.fullmatch(r"-?\d+\.(\d*0)", entry.text)) else 0


def as_xlsx(tables: Sequence[Tabular]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})

        @functools.cache
        def with_decimals(count: int) -> object:
            return book.add_format({"num_format": f"0.{'0' * count}"}) if count else None

        for table in tables:
            # Sheet names are short, and may not hold some signs.
            sheet = book.add_worksheet(re.sub(r"[^\w ,.-]", " ", table.title)[:31].strip())
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(table.header):
                longest = max((len(entry_text(row[column])) for row in table.rows[:50]), default=0)
                sheet.set_column(column, column, min(100, max(12, len(name), longest) + 2))
                sheet.write_string(0, column, name, bold)
            rows = [*table.rows, *table.footer]
            for number, row in enumerate(progress.steps("Writing the xlsx", rows), 1):
                for column, entry in enumerate(row):
                    value = entry.number if isinstance(entry, FormattedNumber) else entry
                    if isinstance(entry, SpreadsheetFormula):
                        sheet.write_formula(number, column, f"={entry.formula}", None, value)
                    elif isinstance(value, int | float) and math.isfinite(value):
                        sheet.write_number(number, column, value, with_decimals(_last_zeros(entry)))
                    elif (text := entry_text(entry)) not in ("", "—"):
                        sheet.write_string(number, column, text)  # never a formula or a link
            if table.note:
                sheet.write_string(len(rows) + 2, 0, table.note)
    return content.getvalue()
