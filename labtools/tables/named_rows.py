"""Where a table of named things is, such as a budget's sources.

Its rows have too many words to be found as a run of numbers. So it is known by its header, and
everything under that is left to the method, which knows a total from a source.
"""

from collections.abc import Sequence

from labtools.base.errors import InputError
from labtools.tables import header as headers
from labtools.tables.columns import ExpectedHeader
from labtools.tables.header import texts
from labtools.tables.runs import RowShape, is_decoration
from labtools.tables.source import RawRow, RawTable, TableOptions

SEARCHED = 100  # rows among which the header is sought


def best_header(lines: Sequence[RawRow], expected: ExpectedHeader) -> tuple[tuple[int, int], int]:
    """The best row for a header: how many roles it names and its width; and its position."""
    shapes = [(RowShape.of(cells), texts(cells[:100])) for _, cells in lines[:SEARCHED]]
    scores = [
        ((expected(names), len(shape.words)), -at)
        for at, (shape, names) in enumerate(shapes)
        if len(shape.words) > 1 and not shape.numbers
    ]
    score, at = max(scores, default=((0, 0), 0))
    return score, -at


def find_named_rows(
    source: RawTable, options: TableOptions, expected: ExpectedHeader
) -> tuple[headers.Header, list[RawRow]]:
    lines = [
        line
        for line in source.lines
        if (options.header_row or 0) <= line[0] <= (options.last_row or line[0])
        and not is_decoration(line[1])
    ]
    (_, width), top = best_header(lines, expected)
    if options.header_row == 0 or not (width or options.header_row):
        return headers.Header(), _not_empty(lines, source)
    top = 0 if options.header_row else top
    stack = [(number, texts(cells)) for number, cells in lines[top : top + 1]]
    for number, cells in lines[top + 1 : top + headers.MAX_LINES]:
        if not _continues_header([*stack, (number, texts(cells))], expected):
            break
        stack.append((number, texts(cells)))
    body = _not_empty(lines[top + len(stack) :], source)
    return _joined(stack), [line for line in body if texts(line[1]) != stack[0][1]]


def _not_empty(lines: list[RawRow], source: RawTable) -> list[RawRow]:
    if not lines:
        raise InputError(f"{source.name} has no rows under its header. Add some.")
    return lines


def _joined(stack: Sequence[tuple[int, list[str]]]) -> headers.Header:
    every = frozenset(range(max(len(cells) for _, cells in stack)))
    header = headers.chosen_header(stack, RowShape.of([])._replace(numbers=every, width=len(every)))
    return headers.Header(header.names, header.rows)


def _continues_header(stack: Sequence[tuple[int, list[str]]], expected: ExpectedHeader) -> bool:
    """Whether the last line has symbols or units, and is no row whose numbers are missing."""
    first, last = RowShape.of(stack[0][1]), RowShape.of(stack[-1][1])
    if last.numbers or last.faults or not last.filled:
        return False
    has_no_name = not any(stack[-1][1][: min(first.filled) + 2][min(first.filled) :][:1])
    is_symbols = len(last.filled) > 2 and all(len(cell) <= 6 for cell in stack[-1][1])
    return has_no_name or is_symbols or expected(_joined(stack).names) > expected(stack[0][1])
