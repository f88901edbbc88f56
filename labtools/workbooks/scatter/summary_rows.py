"""The rows of means and ranges that a form has among its readings."""

import functools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.tables.summaries import summary_of
from labtools.tables.table import Table
from labtools.workbooks.scatter.words import is_derived_row

_LABEL_COLUMNS = 3
_MOST_LABELS = 200  # of more, only the known words are tried
_MOST_REPEATS = 10


class SummaryRows(NamedTuple):
    others: Table
    labels: frozenset[str]  # of the rows that are passed over
    assumptions: Sequence[Message]


def _are_summaries(table: Table, column: int, rows: Sequence[int], aside: set[int]) -> bool:
    """Whether these rows have a summary of as many rows above each, or of all.

    The last column is not compared, since a form has the mean of its ranges there.
    """
    rows, label = rows[:20], str(table.rows[rows[0]][column])
    above = [[i for i in range(max(0, row - 100), row) if i not in aside] for row in rows]
    cells = [
        (own, at, float(table.rows[row][at]))
        for row, own in zip(rows, above, strict=True)
        for at in range(column + 1, min(len(table.header), 30))
        if not isinstance(table.rows[row][at], str)
    ]
    last = max((at for _, at, _ in cells), default=0)
    cells = [cell for cell in cells if cell[1] != last or len(cells) <= 2 * len(rows)]
    for count in (*range(2, _MOST_REPEATS + 1), 100):
        written = ([table.rows[i][at] for i in own[-count:]] for own, at, _ in cells)
        others = [[x for x in own if not isinstance(x, str)] for own in written]
        if summary_of([x for *_, x in cells], others, is_labelled=is_derived_row(label)):
            return True
    return False


@functools.lru_cache(maxsize=4)
def _found(table: Table) -> tuple[frozenset[str], set[int], list[tuple[str, list[int]]]]:
    """The labels and the rows to skip, and the known words that arithmetic does not confirm."""
    places: dict[tuple[str, int], list[int]] = defaultdict(list)
    for column in range(min(_LABEL_COLUMNS, len(table.header))):
        cells = table.cells(column)
        texts = {cell for cell in set(cells) if isinstance(cell, str) and cell[:1].isalpha()}
        texts = set(filter(is_derived_row, texts)) if len(texts) > _MOST_LABELS else texts
        for row in (row for row, cell in enumerate(cells) if cell in texts) if texts else ():
            places[str(cells[row]), column].append(row)
    labels, aside, doubtful = set[str](), set[int](), []
    for (label, column), rows in sorted(places.items(), key=lambda place: place[1]):
        if _are_summaries(table, column, rows, aside | set(rows)):
            labels.add(label)
            aside.update(rows)
        elif is_derived_row(label):
            doubtful.append((label, rows))
    return frozenset(labels), aside, doubtful


def summary_rows(table: Table) -> SummaryRows:
    """A known word is not enough: an operator may be called Suma."""
    labels, aside, doubtful = _found(table)
    assumptions = []
    for label, rows in doubtful:
        text = (
            f"The rows labelled {quoted(label)} count as readings, since they are not the mean, "
            "sum or range of those above them."
        )
        fix = Fix("Leave them out", rows=tuple(table.position(row) + 1 for row in rows))
        assumptions.append(Message.assumption("summary-as-readings", text, fix))
    kept = [row for row in range(len(table.rows)) if row not in aside] if aside else []
    return SummaryRows(table.take(kept) if kept else table, labels, assumptions)
