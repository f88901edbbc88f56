"""A cell that is merged over several rows is saved in the first of them only."""

import functools
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

from labtools.tables.table import Cell, Row, Table


def filled_down(
    table: Table,
    columns: Iterable[int],
    groups: Sequence[Hashable] = (),
    is_entry: Callable[[Cell], bool] | None = None,
) -> Table:
    """The table in which each empty cell of these columns has the last entry above it.

    With `groups`, one for each row, an entry goes only to later rows of its own group. A cell that
    fails `is_entry` stays where it is, and goes to no other row. An empty row stays empty.
    """
    with_gaps = tuple(column for column in columns if column in table.columns_with_gaps)
    if not with_gaps:
        return table
    return replace(table, rows=_filled_rows(table, with_gaps, tuple(groups), is_entry))


@functools.lru_cache(maxsize=4)  # so that a slider does not fill a long table again
def _filled_rows(
    table: Table,
    columns: tuple[int, ...],
    groups: tuple[Hashable, ...],
    is_entry: Callable[[Cell], bool] | None,
) -> tuple[Row, ...]:
    rows, empty_row = list(table.rows), ("",) * len(table.header)
    for column in columns:
        last: dict[Hashable, Cell] = {}
        for i, row in enumerate(rows):
            group, cell = groups[i] if groups else None, row[column]
            if cell != "":
                if is_entry is None or is_entry(cell):
                    last[group] = cell
            elif group in last and row != empty_row:
                rows[i] = (*row[:column], last[group], *row[column + 1 :])
    return tuple(rows)
