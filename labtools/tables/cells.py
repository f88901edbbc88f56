"""From cells of text to numbers, without ever guessing between 1.234 and 1234 in silence."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from labtools.base.errors import quoted
from labtools.base.numbers import AMBIGUOUS_NUMBER, parse_number
from labtools.tables.columns import ExpectedHeader
from labtools.tables.source import RowError
from labtools.tables.table import Cell, Guess, Table, typed_cell

_SIMPLE = re.compile(r"(?:-?(?:0|[1-9][0-9]{0,13})(?:\.[0-9]{1,30})?\n)*+")


def typed_column(cells: Sequence[Cell]) -> list[Cell]:
    """Most columns hold only plain numbers, and are read several times faster as a whole."""
    if set(map(type, cells)) == {str}:
        text = "\n".join(cells).replace(",", ".") + "\n"  # type: ignore[arg-type]
        if _SIMPLE.fullmatch(text) and len(plain := text.split()) == len(cells):
            return [float(cell) if "." in cell else int(cell) for cell in plain]
    known = {text: typed_cell(text) for text in {cell for cell in cells if isinstance(cell, str)}}
    return [known[cell] if isinstance(cell, str) else cell for cell in cells]


def with_last_zeros(cells: Sequence[Cell], written: Sequence[Cell]) -> list[Cell]:
    """0.410 stays text, for a sheet whose figures are checked to their last digit."""
    kept = list(cells)
    for i, (cell, text) in enumerate(zip(cells, written, strict=True)):
        decimals = re.search(r"[.,]([0-9]{0,14}0)\s*$", text) if isinstance(text, str) else None
        if decimals and isinstance(cell, float):
            kept[i] = f"{cell:.{len(decimals[1])}f}"
    return kept


def with_labels_apart(
    table: Table,
    written: Sequence[Sequence[Cell]],
    expected: ExpectedHeader,
    mark: str | None = None,
) -> Table:
    """Where a column may hold labels, and has both 1.1 and 1.10, those two stay text.

    As readings they are still equal. `written` has each column as the file had it.
    """
    for column in (i for i, name in enumerate(table.header) if expected.may_hold_labels(name)):
        texts = with_decimal_mark(written[column], mark, table, column) if mark else written[column]
        spellings = {text.strip() for text in set(texts) if isinstance(text, str)}
        counts = Counter(map(typed_cell, spellings))
        if len(counts) < len(spellings):
            rows = (
                (*row[:column], text.strip(), *row[column + 1 :])
                if isinstance(text, str) and counts[row[column]] > 1
                else row
                for row, text in zip(table.rows, texts, strict=True)
            )
            table = replace(table, rows=tuple(rows))
    return table


def with_decimal_mark(cells: Sequence[Cell], mark: str, table: Table, column: int) -> list[Cell]:
    """The cells without thousands separators, where the user has said which mark is decimal."""
    other = ".,".replace(mark, "")
    grouped = re.compile(rf"[+\-−–]?[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    cells = list(cells)
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and other in cell and parse_number(cell) is not None:
            if not grouped.fullmatch(cell.strip()):
                raise RowError(
                    f"{table.place(row, column)}: {quoted(cell)} is not a number with "
                    f"{quoted(mark)} as the decimal mark. Correct it, or choose the other mark.",
                    table.line(row),
                )
            cells[row] = cell.replace(other, "")
    return cells


def decimal_mark_notes(
    table: Table, written: Sequence[Sequence[Cell]], separator: str
) -> tuple[str, ...]:
    """Refuse a mark that may separate thousands, or say how it was read.

    `written` has each of the table's columns as the file had it.
    """
    notes: list[str] = []
    has_comma, has_point = (
        any(isinstance(cell, str) and mark in cell for column in written for cell in column)
        for mark in ",."
    )
    if not has_comma and separator == ",":
        return ()
    sure: set[str] = set()  # marks that some cell shows to be decimal
    ambiguous: dict[tuple[int, str], int] = {}  # the first ambiguous row of each column and mark
    for column, cells in enumerate(written):
        for row, (cell, number) in enumerate(zip(cells, table.cells(column), strict=True)):
            if isinstance(cell, str) and isinstance(number, float):
                if match := AMBIGUOUS_NUMBER.fullmatch(cell.strip()):
                    ambiguous.setdefault((column, match[1]), row)
                elif (at := max(cell.rfind("."), cell.rfind(","))) >= 0:
                    if not (has_comma and has_point):
                        return ()  # the only mark is a decimal one
                    sure.add(cell[at])
    marks = sure | {mark for _, mark in ambiguous}
    for (column, mark), row in ambiguous.items():
        numbers = [abs(n) for n in table.cells(column) if not isinstance(n, str)]
        whole = max((n for n in numbers if isinstance(n, int)), default=0)
        cell = str(written[column][row]).strip()
        largest = max(n for n in numbers if isinstance(n, float))
        # In 600; 800; 1.000 the last is no small number, but in 1.005; 2; 100 the first is.
        is_among_small = cell[-1] != "0" and any(0 < n <= 25 for n in numbers if isinstance(n, int))
        is_too_small = whole >= 100 and 10 * largest < whole and not is_among_small
        if mark in sure and not (is_too_small and has_comma and marks != {","}):
            continue
        readings = f"{cell.replace(mark, '.')} or {cell.replace(mark, '')}"
        if is_too_small or (len(marks) > 1 and (mark == "," or "," in sure)):
            raise RowError(
                f"{table.place(row, column)}: {quoted(cell)} could mean {readings}. Use one "
                "decimal mark throughout, and no thousands separator; or choose the decimal mark "
                "(in a study file: decimal, under [table]).",
                table.line(row),
            )
        # Between semicolons the comma is the decimal mark, and elsewhere mostly the point.
        is_ambiguous = separator != ";" if mark == "," else separator == ";" or whole >= 10
        if is_ambiguous and not notes:
            text = (
                f"{table.source}: the {'comma' if mark == ',' else 'point'} is read as a decimal "
                f"mark, so {quoted(cell)} is {cell.replace(',', '.')}. If it separates thousands, "
                "choose the other mark (in a study file: decimal, under [table])."
            )
            other = {"It separates thousands": {"decimal": ".,".replace(mark, "")}}
            notes.append(Guess(text, "table.decimal", other))
    return tuple(notes)
