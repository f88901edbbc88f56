"""Tables as an xlsx file: numbers stay numbers, and text stays text."""

import io
import math
import re
from collections.abc import Sequence

from labtools.base import progress
from labtools.base.presentation import FormattedNumber, SpreadsheetFormula, Tabular, entry_text


def as_xlsx(tables: Sequence[Tabular]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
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
                        sheet.write_number(number, column, value)
                    elif (text := entry_text(entry)) not in ("", "—"):
                        sheet.write_string(number, column, text)  # never a formula or a link
            if table.note:
                sheet.write_string(len(rows) + 2, 0, table.note)
    return content.getvalue()
