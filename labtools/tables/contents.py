"""What the cells of a column show: numbers, a counter, or a summary of other columns."""

import itertools
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from labtools.base import units
from labtools.base.numbers import NUMBER, parse_number
from labtools.tables.summaries import summary_of
from labtools.tables.table import Cell, Table

_FIRST_ROWS, _SPREAD_ROWS = 150, 100
_MOST_SUMMARISED = 30  # columns among which a summary is sought
_WITH_MORE = re.compile(rf"([-+−]?{NUMBER})\s*(?:(?:±|\+/?-).+|(.+))")
_DATE = re.compile(r"\d{1,4}([-./ ])\w{1,9}\1\d{1,4}")


def sample(table: Table, left_out: Collection[int] = ()) -> Table:
    """The rows by which the columns are known: the first, and others down to the last.

    `left_out` counts the rows from 1. A merged cell that begins in such a row is not lost.
    """
    count = len(table.rows)
    spread = range(_FIRST_ROWS, count, max(1, count // _SPREAD_ROWS))
    rows = dict.fromkeys([*range(min(count, _FIRST_ROWS)), *spread, *range(count)[-1:]])
    kept = {i: table.rows[i] for i in rows}
    for i in (i for i in rows if i + 1 in left_out and len(kept) > 1):
        above = kept.pop(i)
        if i + 1 in kept:
            kept[i + 1] = tuple(
                b if b != "" else a for a, b in zip(above, kept[i + 1], strict=True)
            )
    return replace(table.take([*kept]), rows=tuple(kept.values())).without_empty_rows()


def _number(cell: Cell) -> float | None:
    """Text such as "10 kg" or "12.3 ± 0.4" counts, so that its column is not passed over."""
    if not isinstance(cell, str):
        return cell
    if (number := parse_number(cell)) is None and (found := _WITH_MORE.fullmatch(cell[:100])):
        return parse_number(found[1]) if not found[2] or units.is_reviewed(found[2]) else None
    return number


def numbers_in(table: Table, column: int) -> list[float]:
    """A column's numbers; none if its cells are mostly words."""
    cells = [cell for cell in table.cells(column) if cell != ""]
    numbers = [number for number in map(_number, cells) if number is not None]
    return numbers if 2 * len(numbers) > len(cells) else []


def has_figures(table: Table, column: int) -> bool:
    """Whether any cell is a number or a date."""
    return any(_number(c) is not None or _DATE.match(str(c)) for c in table.cells(column))


def tells_rows_apart(table: Table, column: int) -> bool:
    """Whether it could have labels. A remark here and there cannot, nor can one word for all."""
    cells = table.cells(column)
    return cells[:1] != [""] and len(set(cells) - {""}) > 1


def counts(numbers: Sequence[float]) -> bool:
    """Whether the numbers count: 1, 2, 3 or 1, 1, 2, 2; 101, 102, 103; or 3, 1, 4, 2."""
    seen = list(dict.fromkeys(numbers))
    steps = np.diff(sorted(seen))
    if any(number % 1 for number in seen) or 2 * np.sum(steps == 1) <= len(steps):
        return False
    if min(seen) not in (0, 1):
        return len(seen) > 2 and list(numbers) == sorted(numbers)
    return seen == sorted(seen) or len(seen) == len(numbers)


def follows(table: Table, column: int, other: int) -> bool:
    """Whether a column follows another closely, as a repeat does."""
    own, others = table.drawable(column), table.drawable(other)
    both = np.isfinite(own + others)
    if table.unit(column) not in ("", table.unit(other)) or both.sum() < 2:
        return False
    return bool(0 < np.median(abs(own - others)[both]) < 0.05 * np.ptp(others[both]))


def summaries_among(table: Table, columns: Sequence[int]) -> dict[int, str]:
    """The columns that are the mean, sum or range of others, each with the name of that summary.

    Up to two of the others may have no part in it, as x and a counter have none in the mean of y.
    The last column is tried first, since the middle one of three may be the mean of the others.
    """
    rows = [row for row in table.rows if not any(isinstance(row[i], str) for i in columns)][:30]
    cells = {i: [float(row[i]) for row in rows] for i in columns}
    found: dict[int, str] = {}
    for column in reversed(columns if len(columns) <= _MOST_SUMMARISED else []):
        others = [i for i in columns if i != column and i not in found]
        sizes = range(len(others), max(1, len(others) - (3 if len(others) < 12 else 2)), -1)
        for some in itertools.chain(*(itertools.combinations(others, size) for size in sizes)):
            if name := summary_of(cells[column], list(zip(*(cells[i] for i in some), strict=True))):
                found[column] = name
                break
    return found
