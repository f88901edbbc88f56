"""A table from a DataFrame or a dict of columns. pandas is not imported for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from labtools.base import limits
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import parse_number
from labtools.base.schema import plain
from labtools.tables.cells import decimal_mark_notes, typed_column, with_labels_apart
from labtools.tables.columns import ANY_HEADER, ExpectedHeader
from labtools.tables.table import Cell, Guess, Table, stored_cell


def is_frame(given: object) -> bool:
    return hasattr(given, "iloc") and hasattr(given, "columns")


def from_frame(frame: Any, expected: ExpectedHeader = ANY_HEADER) -> Table:
    """An index counts as a column if it has a name."""
    _check_size(len(frame), frame.shape[1], "the DataFrame")
    named = [
        (name, frame.index.get_level_values(i).to_series())
        for i, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    is_unnamed = list(frame.columns) == list(range(frame.shape[1]))
    named += [("" if is_unnamed else n, frame.iloc[:, i]) for i, n in enumerate(frame.columns)]
    columns = [
        [None if gap else cell for cell, gap in zip(plain(column), column.isna(), strict=True)]
        for _, column in named
    ]
    return _table([_heading(name) for name, _ in named], columns, "the DataFrame", expected)


def from_columns(given: Mapping[Any, Any], expected: ExpectedHeader = ANY_HEADER) -> Table:
    if len({tuple(column.index) for column in given.values() if hasattr(column, "iloc")}) > 1:
        raise InputError("the Series have different indexes. Join them in a DataFrame first.")
    columns = {}
    for name, column in given.items():
        if isinstance(column, str | Mapping) or not getattr(
            column, "ndim", hasattr(column, "__len__")
        ):
            raise InputError(
                f"the column {quoted(name)} is not a list. Give one cell for each row."
            )
        _check_size(len(column), len(given), "the table")
        columns[name] = list(plain(column))
    if len({len(cells) for cells in columns.values()}) > 1:
        counts = join_names(f"{quoted(name)} has {len(cells)}" for name, cells in columns.items())
        raise InputError(f"the columns must be equally long, but {counts}. Write None for a gap.")
    return _table(list(map(_heading, columns)), list(columns.values()), "the table", expected)


def _check_size(rows: int, columns: int, source: str) -> None:
    limits.check_rows(rows, source)
    if columns > limits.COLUMNS or rows * columns > limits.CELLS:
        raise InputError(f"{source} has too many cells. Remove the columns that are not needed.")


def _heading(name: object) -> str:
    """The levels of a header of several rows, without the names that pandas makes up."""
    levels = name if isinstance(name, tuple) else [name]
    return " ".join(text for text in map(str, levels) if not text.startswith("Unnamed: ")).strip()


def _cell(given: object) -> Cell:
    is_gap = given is None or (isinstance(given, float) and given != given)
    return "" if is_gap else stored_cell(given)


def _table(
    header: Sequence[str],
    columns: Sequence[Sequence[object]],
    source: str,
    expected: ExpectedHeader,
) -> Table:
    """Text that is a number is read as a file's is, with the same notes on its decimal marks."""
    written = [list(map(_cell, column)) for column in columns]
    typed = [
        c if expected.keeps_as_text(h) else typed_column(c)
        for h, c in zip(header, written, strict=True)
    ]
    table = Table(tuple(header), tuple(zip(*typed, strict=True)), source)
    notes = decimal_mark_notes(table, written, "\t")
    if header and all(parse_number(name) is not None for name in header):
        notes += (
            Guess(
                f"The columns of {source} are named by numbers ({join_names(header, 3)}). If those "
                "are its first readings, read the file again with header=None."
            ),
        )
    return replace(with_labels_apart(table, written, expected), notes=notes)
