"""The one reader for uploaded, pasted and named tables.

It works in steps that a page can show: a `RawTable` has the rows as they came, a `Layout` says
which are the header and the data, and only then do cells become numbers.
"""

import contextlib
import gc
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from labtools.base import disk, limits
from labtools.base.errors import InputError, join_names, plural, quoted, suggestion
from labtools.tables import text
from labtools.tables.cells import (
    decimal_mark_notes,
    typed_column,
    with_decimal_mark,
    with_labels_apart,
    with_last_zeros,
)
from labtools.tables.columns import ANY_HEADER, ExpectedHeader
from labtools.tables.headings import plain_name, stated_units
from labtools.tables.layout import Layout, find_layout, has_data
from labtools.tables.named_rows import best_header
from labtools.tables.runs import is_decoration, is_filled
from labtools.tables.source import RawRow, RawTable, RowError, TableOptions
from labtools.tables.spreadsheet import is_spreadsheet, read_sheets
from labtools.tables.table import Cell, Guess, Table, is_number


class SheetNeededError(InputError):
    """A workbook has several sheets that could be the table."""

    def __init__(self, name: str, sheets: list[str]) -> None:
        super().__init__(
            f"{name} has tables on several sheets: {join_names(map(quoted, sheets))}. Choose one "
            '(with --sheet, or in a study file with sheet = "…").'
        )
        self.sheets = sheets


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Rows hold no cycles, yet looking for some would take half the time of reading many."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_table(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    *,
    header_row: int | None = None,
    last_row: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool = False,
    keep_totals: bool = False,
    skip_hidden: bool = False,
) -> Table:
    """Read a table from a CSV, other delimited text, xlsx, xls or ods file.

    Parameters
    ----------
    path : str or path
        The file. Its content decides the format, whatever its name says.
    sheet : str, optional
        The sheet's name, if several sheets have tables.
    header_row, last_row : int, optional
        The file's line with the header (0 for none), and its last line with data, from 1.
    separator, decimal : str, optional
        The character between cells, and the decimal mark. Without them the reader finds them.
    encoding : str, optional
        A text file's encoding, such as ``"cp852"``. Without it, chardet chooses among Unicode,
        Windows 1250 to 1254 and DOS 866.
    transpose : bool, optional
        Whether the points run along the rows. `header_row` and `last_row` then count columns.
    keep_totals, skip_hidden : bool, optional
        Whether to use rows that look like totals, and whether to leave out hidden rows.

    Returns
    -------
    Table
        Give it to a study as `readings`, or call its ``to_frame()``.
    """
    rows = {"header_row": header_row, "last_row": last_row}
    signs = {"separator": separator, "decimal": decimal, "encoding": encoding}
    switches = {"transpose": transpose, "keep_totals": keep_totals, "skip_hidden": skip_hidden}
    options = TableOptions.parse(rows | signs | switches)
    return table_in_file(disk.as_path(path), sheet, options, ANY_HEADER)


def table_in_file(
    path: Path, sheet: str | None, options: TableOptions, expected: ExpectedHeader
) -> Table:
    table = parse_table(disk.read_bytes(path), path.name, sheet, options, expected)
    return replace(table, file=path.resolve())


@without_garbage_collection()
def parse_table(
    content: bytes,
    name: str,
    sheet: str | None = None,
    options: TableOptions | None = None,
    expected: ExpectedHeader = ANY_HEADER,
) -> Table:
    """The content decides the format, whatever the name says."""
    options = options or TableOptions()
    source = open_source(content, name, sheet, options, expected=expected)
    return laid_out(source, find_layout(source, options, expected), options.decimal, expected)


def open_source(
    content: bytes,
    name: str,
    sheet: str | None,
    options: TableOptions,
    corrected: Mapping[int, str] = {},
    expected: ExpectedHeader = ANY_HEADER,
) -> RawTable:
    """`corrected` has rows to take in place of the file's own, written as `RawTable.written` is."""
    limits.check_file_size(len(content), name)
    if is_spreadsheet(content):
        source = _sheet(content, name, sheet, expected)
        if options.skip_hidden:
            source = replace(
                source, lines=[row for row in source.lines if row[0] not in source.hidden]
            )
    else:
        encoding = options.encoding or text.encoding_of(content, name)
        decoded = text.decode(content, name, encoding)
        about = ({}, None) if options.transpose else (corrected, expected)
        source = replace(text.cut(decoded, name, options.separator, *about), encoding=encoding)
    if any(len(cells) > limits.COLUMNS for _, cells in source.lines):
        raise InputError(f"{source.name} has more than {limits.COLUMNS:,} columns. Remove some.")
    source = _transposed(source) if options.transpose else source
    if corrected and not source.text:
        lines = dict(source.lines) | {n: row.split("\t") for n, row in corrected.items()}
        source = replace(source, lines=sorted(lines.items()))
    return source


def _transposed(source: RawTable) -> RawTable:
    """Its columns as rows, without the titles and settings around them."""
    lines = [line for line in source.lines if not is_decoration(line[1])]
    if source.separator == " ":  # a heading may have several words
        starts = [next((i for i, c in enumerate(cells) if is_number(c)), 0) for _, cells in lines]
        lines = [
            (number, [" ".join(map(str, cells[:at])), *cells[at:]])
            for (number, cells), at in zip(lines, starts, strict=True)
        ]
    widest = max((sum(map(is_filled, cells)) for _, cells in lines), default=0)
    kept = [
        (number, cells)
        for number, cells in lines
        if sum(map(is_number, cells)) > 1 or sum(map(is_filled, cells)) > max(1, widest / 2)
    ]
    widths = [len(cells) for _, cells in kept]
    if len(kept) > limits.COLUMNS or len(kept) * max(widths, default=0) > limits.CELLS:
        raise InputError(f"{source.name} has too many rows to be transposed. Remove some.")
    if source.separator == " " and len(set(widths)) > 1:
        raise InputError(
            f"The rows of {source.name} differ in length, and spaces cannot show which cell is "
            "missing. Separate the cells by tabs or semicolons."
        )
    notes = (*source.notes, *_hidden_rows(source, [number for number, _ in kept]))
    columns = itertools.zip_longest(*(cells for _, cells in kept), fillvalue="")
    rows = [(n, list(cells)) for n, cells in enumerate(columns, 1) if any(map(is_filled, cells))]
    name = f"{source.name} (transposed)"
    return replace(source, name=name, lines=rows, text="", hidden=(), notes=notes)


def _sheet(content: bytes, name: str, title: str | None, expected: ExpectedHeader) -> RawTable:
    sheets = read_sheets(content, name, with_percentages=expected.takes_percentages)
    notes: list[str] = []
    if title is None:
        tables = [title for title, sheet in sheets.items() if has_data(sheet.rows)]
        if expected.has_named_rows:
            tables = [
                t for t in sheets if best_header(sheets[t].rows, expected)[0][0] > 1
            ] or tables
        if shown := [title for title in tables if not sheets[title].is_hidden]:
            tables = [t for t in shown if _has_chosen_columns(sheets[t].rows, expected)] or shown
        elif tables:
            note = f"{name}: the only table is on a hidden sheet, {quoted(tables[0])}."
            notes.append(Guess(note, "sheet"))
        if len(tables) > 1:
            raise SheetNeededError(name, tables)
        title = next(iter(tables or sheets), "")
    if title not in sheets:
        raise InputError(f"{name} has no sheet {quoted(title)}. {suggestion(title, sheets)}")
    rows, _, hidden = sheets[title]
    if hidden is None:
        notes.append(
            f"{name}: in this kind of file, errors such as #N/A look like empty cells, and hidden "
            "rows like the others. Save it as xlsx to have them checked."
        )
    filled = [each for each, sheet in sheets.items() if sheet.rows]
    return RawTable(
        sheet_source(name, title), rows, hidden=hidden or (), notes=tuple(notes), sheets=filled
    )


def _has_chosen_columns(lines: Sequence[RawRow], expected: ExpectedHeader) -> bool:
    chosen = replace(expected, roles=[r for r in expected.roles if r.name in expected.chosen])
    return bool(chosen.roles) and best_header(lines, chosen)[0][0] == len(chosen.roles)


def _hidden_rows(source: RawTable, used: Sequence[int]) -> list[Guess]:
    if not (hidden := source.hidden and [number for number in used if number in source.hidden]):
        return []
    note = (
        f"{source.name} has {len(hidden):,} hidden {plural('row', len(hidden))} "
        f"({join_names(hidden, 6)}). What is hidden is used like the rest."
    )
    return [Guess(note, "table.skip_hidden", {"Leave them out": {"skip_hidden": True}})]


def sheet_source(name: str, sheet: str) -> str:
    return f"{name}, sheet {quoted(sheet)}"


def _has_short_dates(heading: str, cells: Sequence[Cell]) -> bool:
    """As numbers, 5.1 in January and 5.10 in October would be one day."""
    is_dates = plain_name(heading) in ("day", "date", "datum", "tag", "data", "dzień", "jour")
    written = set(map(str, cells)) if is_dates else set()
    return any(text.endswith(".10") and text[:-1] in written for text in written)


def laid_out(
    source: RawTable, layout: Layout, decimal: str | None, expected: ExpectedHeader
) -> Table:
    header, body = layout.header.names, layout.body
    limits.check_rows(len(body), source.name)
    widths = Counter(len(cells) for _, cells in body)
    width = max(len(header), *widths)
    if width * len(body) > limits.CELLS:
        raise InputError(
            f"{source.name} has too many cells. Remove the columns that are not needed."
        )
    _check_widths(source, layout, widths)

    columns = ([row[i] if i < len(row) else "" for _, row in body] for i in range(width))
    named = itertools.zip_longest(header, columns, fillvalue="")
    kept = [(name, cells) for name, cells in named if name or any(map(is_filled, cells))]
    table = Table(tuple(name for name, _ in kept), (), source.name, [number for number, _ in body])
    written = [cells for _, cells in kept]

    def typed(column: int) -> list[Cell]:
        heading, cells = table.header[column], written[column]
        if expected.keeps_as_text(heading) or _has_short_dates(heading, cells):
            return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        return typed_column(with_decimal_mark(cells, decimal, table, column) if decimal else cells)

    table = replace(table, rows=tuple(zip(*map(typed, range(len(kept))), strict=True)))
    top = min(layout.header.rows, default=body[0][0])
    titles = [cells for number, cells in source.lines[:100] if number < top]
    stated = (unit for cells in titles for unit in stated_units(" ".join(map(str, cells[:20]))))
    table = replace(table, mentioned=tuple(dict.fromkeys(stated)))
    notes = [*source.notes, *layout.notes, *_hidden_rows(source, table.lines)]
    notes += () if decimal else decimal_mark_notes(table, written, source.separator)
    if layout.has_named_rows:
        exact = map(with_last_zeros, map(table.cells, range(len(kept))), written)
        table = replace(table, rows=tuple(zip(*exact, strict=True)))
        table = table.with_above([cells for cells in titles if re.search(r"\d", str(cells))])
    else:
        table = with_labels_apart(table, written, expected, decimal)
    return replace(table, notes=tuple(notes), encoding=source.encoding)


def _check_widths(source: RawTable, layout: Layout, widths: Counter[int]) -> None:
    """With commas and spaces, a row of another length has its cells in the wrong columns."""
    separator, expected = source.separator, len(layout.header.names) or widths.most_common(1)[0][0]
    if separator not in (",", " ") or widths.keys() == {expected}:
        return
    for number, cells in layout.body:
        if separator == "," and any(map(is_filled, cells[expected:])):
            fix = "If commas are decimal marks here, separate the cells by semicolons."
        elif separator == " " and len(cells) != expected:
            fix = "Spaces cannot show which is missing: separate the cells by tabs or semicolons."
        else:
            continue
        problem = f"{source.name}, row {number} has {len(cells)} cells, not {expected}. {fix}"
        raise RowError(problem, number)
