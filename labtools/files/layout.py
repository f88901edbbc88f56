"""Finding the header and the data among a sheet's titles, rulers and empty columns."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from labtools.base import limits, units
from labtools.base.errors import InputError
from labtools.base.headings import is_label, split_unit
from labtools.base.numbers import parse_number
from labtools.base.table import Cell, Table
from labtools.base.tabular import with_unit
from labtools.files.cells import doubts, typed_column

Line = tuple[int, Sequence[Cell]]

HEAD = 200  # rows among which the header is sought
_FAULTY = re.compile(r"[-+−]?\d+([.,]\d+)?( |$)|#|(?i:n/?a|nan|err|ovld?|ol)$")
_RULER = re.compile(r"[-=_+|:*~─━═┼│\s]*")


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or parse_number(cell) is not None


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _is_decoration(cells: Sequence[Cell]) -> bool:
    """An empty row, a ruled line, or a comment that is no spreadsheet error such as #N/A."""
    first = cells[0] if cells else ""
    if not isinstance(first, str) or first[:1].isalnum():
        return False
    if first.lstrip()[:2].strip() == "#" and not any(map(_is_number, cells[1:2])) and first != "#":
        return True
    text = "".join(map(str, cells)).strip()
    return not text or (len(text) >= 3 and bool(_RULER.fullmatch(text)))


def has_data(lines: Sequence[Line]) -> bool:
    """Whether a sheet looks like a table of readings, and not like a page of notes."""
    return sum(sum(map(_is_number, cells)) >= 2 for _, cells in lines[:HEAD]) >= 1


def arrange(lines: Sequence[Line], source: str, separator: str = "") -> Table:
    if any(len(cells) > limits.COLUMNS for _, cells in lines):
        raise InputError(f"{source} has more than {limits.COLUMNS:,} columns. Remove some.")
    lines = [line for line in _uncommented_header(lines) if not _is_decoration(line[1])]
    header, start, notes = _find_header(lines[:HEAD], source)
    names = lines[start - 1][1] if any(header) else None
    body = [line for line in lines[start:] if line[1] != names]  # pages may repeat the header
    while len(body) > 1 and _is_closing_line(body[-1][1]):
        notes.append(f"{source}: row {body.pop()[0]} is taken as a closing remark, and left out.")
    limits.check_rows(len(body), source)
    width = max(len(header), max(len(cells) for _, cells in body))
    if width * len(body) > limits.CELLS:
        raise InputError(f"{source} has too many cells. Remove the columns that are not needed.")
    if separator in (",", " "):
        _check_widths(body, header, source, separator)

    padded = (
        cells if len(cells) == width else [*cells, *[""] * (width - len(cells))]
        for _, cells in body
    )
    named = zip([*header, *[""] * (width - len(header))], zip(*padded, strict=True), strict=True)
    kept = [(name, cells) for name, cells in named if name or any(map(_is_filled, cells))]
    written = [cells for _, cells in kept]
    table = Table(
        header=tuple(name for name, _ in kept),
        rows=tuple(zip(*(_typed(name, cells) for name, cells in kept), strict=True)),
        source=source,
        lines=[number for number, _ in body],
    )
    return replace(table, notes=(*notes[:5], *doubts(table, written, separator)))


def _typed(heading: str, cells: Sequence[Cell]) -> list[Cell]:
    if is_label(heading):
        return [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    return typed_column(cells)


def _is_closing_line(cells: Sequence[Cell]) -> bool:
    """Words in the first cell alone, such as "Operator: …"."""
    first = str(cells[0]).strip()
    return first[:1].isalpha() and " " in first and not any(map(_is_filled, cells[1:]))


def _uncommented_header(lines: Sequence[Line]) -> Sequence[Line]:
    """A header may be written as a comment, just above the numbers."""
    for i, ((number, cells), (_, below)) in enumerate(itertools.pairwise(lines[:HEAD])):
        if not _is_decoration(cells):
            break
        first = str(cells[0]).strip()
        names = [*filter(None, [first.lstrip("# ")]), *cells[1:]]
        if first.startswith("#") and len(names) == len(below) > 1 and any(map(_is_number, below)):
            return [(number, names), *lines[i + 1 :]]
    return lines


def _find_header(lines: Sequence[Line], source: str) -> tuple[list[str], int, list[str]]:
    """The columns' names, if there are any; where the data starts; and what is in doubt."""
    rows = [cells for _, cells in lines]
    numbers = [{i for i, cell in enumerate(row) if _is_number(cell)} for row in rows]
    if not any(numbers):
        raise InputError(
            f"{source} has no rows of numbers. Give a table with one reading in each cell, "
            "and the units in its header."
        )
    # The usual pattern of numbers is that of the data; of two equally usual, the fuller.
    patterns = Counter(frozenset(found) for found in numbers if found)
    usual = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern) ** 2)
    first_full = next(i for i, found in enumerate(numbers) if found >= usual)

    def is_header(i: int) -> bool:
        names = [str(cell).strip() for cell in rows[i] if _is_filled(cell)]
        over = [c for c in usual if c < len(rows[i]) and _is_filled(rows[i][c])]
        repeats_one_word = len(names) > 1 and len(set(names)) == 1  # such as a row of "OVLD"
        enough = len(over) >= min(len(usual), max(2, len(usual) - 1))
        is_faulty_data = all(_FAULTY.match(str(rows[i][c]).strip()) for c in over)
        return not numbers[i] & usual and enough and not (repeats_one_word or is_faulty_data)

    for i in reversed(range(first_full)):
        if is_header(i) and not (i and is_header(i - 1) and _is_unit_row(rows[i])):
            header = [" ".join(str(cell).split()) for cell in rows[i]]
            if i + 1 < first_full and _is_unit_row(rows[i + 1]):
                return _with_units(header, rows[i + 1]), i + 2, []
            has_rival = i and is_header(i - 1) and lines[i][0] == lines[i - 1][0] + 1
            doubt = f"{source}: row {lines[i][0]} is taken as the header, not the row above it."
            return header, i + 1, [doubt] if has_rival else []
    # Without a header, a row with some of its numbers is data with a fault, not a title.
    start = first_full
    while start and len(rows[start - 1]) == len(rows[first_full]):
        filled = all(_is_filled(rows[start - 1][c]) for c in usual)
        if not (numbers[start - 1] & usual or (filled and len(usual) > 1)):
            break
        start -= 1
    return [], start, []


def _bare(cell: Cell) -> str:
    return str(cell).strip().strip("()[]").strip()


def _is_unit_row(row: Sequence[Cell]) -> bool:
    cells = [str(cell).strip() for cell in row if _bare(cell).strip("-–")]
    return not any(map(_is_number, cells)) and all(
        cell[0] in "([" or (not split_unit(cell)[1] and units.is_unit(cell)) for cell in cells
    )


def _with_units(header: list[str], row: Sequence[Cell]) -> list[str]:
    given = [*(_bare(cell).strip("-–") for cell in row), *[""] * len(header)]
    return [
        name if split_unit(name)[1] == units.header_unit(unit) else with_unit(name, unit)
        for name, unit in zip(header, given, strict=False)
    ]


def _check_widths(body: Sequence[Line], header: list[str], source: str, separator: str) -> None:
    """With these separators, a row of another length has its cells in the wrong columns."""
    widths = Counter(len(cells) for _, cells in body)
    expected = len(header) or widths.most_common(1)[0][0]
    if widths.keys() == {expected}:
        return
    for number, cells in body:
        if separator == "," and any(map(_is_filled, cells[expected:])):
            mend = "If commas are decimal marks here, separate the cells by semicolons."
        elif separator == " " and len(cells) != expected:
            mend = "Spaces cannot show which is missing: separate the cells by tabs or semicolons."
        else:
            continue
        raise InputError(f"{source}, row {number} has {len(cells)} cells, not {expected}. {mend}")
