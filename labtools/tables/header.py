"""The header above a run of data: on one line or several, with units, or of numbered channels."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from labtools.base import units
from labtools.base.numbers import NUMBER, parse_number
from labtools.base.presentation import with_unit
from labtools.tables.columns import ExpectedHeader
from labtools.tables.headings import split_unit
from labtools.tables.runs import WORD, RowShape
from labtools.tables.table import Cell, Guess

MAX_LINES = 4
# "Ca. 5.02 mg", "≈5.02" or "about 5.02", but not a heading such as "Block 5.00 mm".
_QUALIFIED = re.compile(
    rf"(?:[^\W\d]+\.|[^\w\s(\[]+) ?(?P<abbreviated>{NUMBER})\D*|[a-z]+ (?P<worded>{NUMBER})"
)


@dataclass(frozen=True)
class Header:
    names: Sequence[str] = ()
    rows: Sequence[int] = ()  # as the file counts them
    notes: Sequence[str] = ()


def texts(cells: Sequence[Cell]) -> list[str]:
    return [" ".join(str(cell).split()) for cell in cells]


def has_headings(row: RowShape, data: RowShape) -> bool:
    """Whether a row could be a line of the header: over the numbers it has words, and no number."""
    over = row.filled & data.numbers
    is_data = over & row.numbers or row.dates & (data.numbers | data.dates)
    is_faulty_data = 2 * len(over & row.faults) > len(over)
    return bool(over & row.words) and not (is_data or is_faulty_data)


def is_full(row: RowShape, data: RowShape) -> bool:
    """Whether a row has headings, and names all the columns of numbers, or all but one of many."""
    count = len(data.numbers)
    return has_headings(row, data) and len(row.filled & data.numbers) >= min(
        count, max(2, count - 1)
    )


def numbers_channels(
    cells: Sequence[Cell], below: Sequence[Sequence[Cell]], data: RowShape
) -> bool:
    """Whether a row such as 1, 2, 3, BATH is a header. 5, OVLD is a reading that failed."""
    row = RowShape.of(cells)
    columns = sorted(row.numbers)
    own = [parse_number(str(cells[i])) or 0 for i in columns]
    is_rising = all(a < b for a, b in itertools.pairwise(own))
    if row.faults or not row.filled >= data.numbers or not own or not is_rising:
        return False
    if not all(isinstance(number, int) and number >= 0 for number in own):
        return False
    if row.words & (data.numbers | data.dates):
        return len(own) > 1 or (own == [1] and not row.is_labelled)
    # Without such a word, only 1, 2, 3 over nothing but fractions is plain enough.
    under = (parse_number(str(cell)) for cells in below for cell in cells[columns[0] :])
    is_counted = len(own) > 2 and own[-1] - own[0] == len(own) - 1 and own[0] > 0
    return is_counted and len(below) > 1 and not any(isinstance(number, int) for number in under)


def is_faulty_reading(
    cells: Sequence[Cell], below: Sequence[Sequence[Cell]], data: RowShape, is_under_words: bool
) -> bool:
    """Whether a row such as "Mon, ca. 1.16" belongs with the rows below, though it has no number.

    It has a label that they repeat; or, under other words, a number that could be one of theirs.
    """

    def column(i: int) -> list[str]:
        return [str(row[i]).strip() for row in below if i < len(row)]

    def has_a_reading(i: int) -> bool:
        found = _QUALIFIED.fullmatch(str(cells[i]).strip()[:200])
        readings = [number for text in column(i) if (number := parse_number(text)) is not None]
        number = parse_number(found["abbreviated"] or found["worded"]) if found else None
        if number is None or not readings or (isinstance(number, int) and number <= data.width):
            return False  # "trial 1" numbers its column
        low, high = min(readings), max(readings)
        return abs(number - (low + high) / 2) <= 1.5 * (high - low) + 0.01 * abs(number)

    row = RowShape.of(cells)
    if not (over := row.words & data.numbers):
        return False
    labels = data.words - data.numbers
    if (own := row.words & labels) and all(str(cells[i]).strip() in column(i) for i in own):
        return True
    return is_under_words and bool(own or not labels) and all(map(has_a_reading, over))


def split_headings(line: str, data_line: str, width: int) -> list[str] | None:
    """Headings with spaces in them, over columns that are set apart by spaces."""
    words = list(WORD.finditer(line[:2000]))
    for cells in (
        [word[1] or word[0] for word in words],
        re.split(r"\s{2,}|\t", line.strip()),
        re.findall(r"\S+(?: \d{1,2}(?!\S))?(?: ?\([^)]*\)| ?\[[^]]*\])?", line),  # as in "up 1"
    ):
        if len(cells) == width:
            return cells
    places = [word.span() for word in WORD.finditer(data_line.expandtabs()[:2000])]
    if len(places) != width or "  " not in data_line.expandtabs():
        return None
    columns: list[list[str]] = [[] for _ in places]
    phrases = _phrases(line.expandtabs()[:2000], width)
    ends_right = {right for _, right in places} <= {phrase.end() for phrase in phrases}
    starts_left = {left for left, _ in places} <= {phrase.start() for phrase in phrases}
    for phrase in phrases:
        start, end = phrase.span()
        apart = [
            math.inf
            if (ends_right and end > right) or (starts_left and start < left)
            else max(left - end, start - right)
            for left, right in places
        ]
        columns[apart.index(min(apart))].append(phrase[0])
    return [" ".join(column) for column in columns]


def _phrases(line: str, width: int) -> list[re.Match[str]]:
    """What two spaces set apart; single words, where the headings come closer than that."""
    phrases = list(re.finditer(r"\S+(?: \S+)*", line))
    is_title = len(phrases) == 1 and line[:1].strip() and len(line.split()) < width
    return phrases if is_title or len(phrases) >= width else list(WORD.finditer(line))


def _bare(cell: str) -> str:
    return cell.strip("()[] ").strip("-–") if cell[:1] in "([" else cell.strip("-–")


def is_unit_row(row: Sequence[str], data: RowShape) -> bool:
    """All are units; or, in a logger's file, most of those over the numbers."""
    cells = {i: cell for i, cell in enumerate(row) if _bare(cell)}
    over = [cell for i, cell in cells.items() if i in data.numbers]
    if over and sum(map(units.is_reviewed, over)) > max(1, len(over) / 2):
        return True
    return bool(cells) and all(
        cell[0] in "(["
        or units.is_reviewed(cell)
        or (not split_unit(cell)[1] and _is_rare_unit(cell))
        for cell in cells.values()
    )


def _is_rare_unit(cell: str) -> bool:
    """Nearly any short word is a unit to Pint, which is also slow to load."""
    return (len(cell) <= 4 or not cell.replace(" ", "").isalpha()) and units.is_unit(cell)


def _names(lines: Sequence[Sequence[str]], data: RowShape) -> list[str]:
    """One heading for each column, from the header's lines."""
    lines, given = list(lines), [""]
    if len(lines) > 1:
        at = next((i for i in reversed(range(len(lines))) if is_unit_row(lines[i], data)), None)
        if at is not None:
            given = [_bare(cell) for cell in lines.pop(at)]
            # Under its units a logger says how it sampled, often with one word for all.
            lines[at:] = [line for line in lines[at:] if not (at and _is_one_word(line))]
    columns = itertools.zip_longest(*lines, fillvalue="")
    names = ["\n".join(filter(None, column)) for column in columns]
    return [
        name if split_unit(name)[1] == units.header_unit(unit) else with_unit(name, unit)
        for name, unit in zip(names, [*given, *[""] * len(names)], strict=False)
    ]


def _is_one_word(line: Sequence[str]) -> bool:
    filled = list(filter(None, line))
    return len(filled) > 1 and len(set(filled)) == 1


def _spread(line: Sequence[str], width: int) -> list[str]:
    """A cell that was merged over several columns is written only in the first."""
    cells = [*line, *[""] * (width - len(line))]
    return list(itertools.accumulate(cells, lambda left, cell: cell or left, initial=""))[1:]


def _has_unit(cell: str) -> bool:
    """As in "Indication (psi)" or "Pressure in kPa"."""
    return units.is_usual(split_unit(cell)[1] or cell.partition(" in ")[2])


def _is_merged(line: Sequence[str], below: Sequence[str], data: RowShape) -> bool:
    """Whether a line heads groups of columns, whose own headings lack a name or a unit."""
    filled, named = [i for i, cell in enumerate(line) if cell], list(filter(None, below))
    if filled[-1] >= len(below) or (len(filled) == len(below) and len(set(named)) == len(named)):
        return False
    has_own_names = all(split_unit(below[i])[0] for i in data.numbers if i < len(below))
    is_needed = len(set(named)) < len(named) or not has_own_names
    return (len(filled) > 1 and is_needed) or (filled != [0] and any(map(_has_unit, line)))


def header_from(
    stack: Sequence[tuple[int, list[str]]], data: RowShape, expected: ExpectedHeader
) -> Header:
    """The header at the foot of some lines of words. A line above it may be a title."""
    lines: list[list[str]] = []
    for _, line in reversed(stack[-MAX_LINES:]):
        shape = RowShape.of(line)
        names = _names(lines, data)
        has_names = any(
            is_full(RowShape.of(each), data) and not (is_unit_row(each, data) or _is_one_word(each))
            for each in lines
        )
        is_setting = shape.faults or shape.numbers or any(c.endswith((":", "=")) for c in line)
        if has_names and not is_setting and _is_merged(line, names, data):
            line = _spread(line, len(names))
        elif has_names:
            is_wider = max(shape.filled) >= max(len(names), data.width)
            if is_setting or is_wider or not is_full(shape, data):
                break
            is_known = expected(names) >= max(2, expected(_names([line, *lines], data)))
            if is_known and not (is_unit_row(line, data) or any(map(_has_unit, line))):
                break
        lines.insert(0, line)
    while (
        lines
        and not is_full(RowShape.of(lines[0]), data)
        and not any(RowShape.of(lines[0]).numbers)
    ):
        if len(lines) > 1 and len(RowShape.of(lines[0]).filled) > 1:
            break
        lines.pop(0)
    rows = [number for number, _ in stack[len(stack) - len(lines) :]]
    if not lines or (
        len(lines) == 1 and _is_one_word(lines[0]) and not is_unit_row(lines[0], data)
    ):
        return Header()
    return chosen_header(list(zip(rows, lines, strict=True)), data)


def chosen_header(stack: Sequence[tuple[int, list[str]]], data: RowShape) -> Header:
    """The header of just these lines."""
    rows, lines = zip(*stack, strict=True)
    notes = []
    if len(lines) == 1 and _is_one_word(lines[0]) and is_unit_row(lines[0], data):
        return Header([f"({_bare(cell)})" if cell else "" for cell in lines[0]], rows)
    over = [cell for i, cell in enumerate(lines[-1]) if i in data.numbers and _bare(cell)]
    has_units = any(is_unit_row(line, data) for line in lines[1:])
    # In the only column of numbers, a word may as well be a reading that failed.
    is_alone = len(over) == len(data.numbers) == 1 and not split_unit(over[0])[1]
    if (
        len(lines) > 1
        and not has_units
        and (is_alone or _is_one_word(over) or RowShape.of(over).faults)
    ):
        note = f"row {rows[-1]} has no numbers, and is taken as a line of the header."
        notes.append(Guess(note, "readings"))
    return Header(_names(lines, data), rows, notes)
