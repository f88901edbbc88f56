"""The warnings about a table that hold for every method."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from labtools.base import units
from labtools.base.errors import join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.tables.headings import is_label, is_uncertainty
from labtools.tables.table import Table

Columns = Mapping[str, int]
ReadIn = Mapping[str, tuple[str, str]]  # each part's own unit, and the one that it is wanted in


def _unused(table: Table, columns: Columns) -> list[int]:
    return [i for i in range(len(table.header)) if i not in columns.values()]


def doubtful_units(read_in: ReadIn) -> list[str]:
    pairs = (pair for pair in read_in.values() if all(pair))
    return list(dict.fromkeys(doubt for pair in pairs for doubt in units.conversion_doubts(*pair)))


def units_stated_elsewhere(table: Table, columns: Columns, read_in: ReadIn) -> list[str]:
    """A title, a setting or a column of units may be meant for columns that have no unit."""
    bare = {columns[part]: wanted for part, (own, wanted) in read_in.items() if wanted and not own}
    in_cells = (str(row[i]) for i in _unused(table, columns)[:100] for row in table.rows[:3])
    stated = [
        *table.mentioned,
        *(units.header_unit(c) for c in in_cells if len(c) > 1 and units.is_usual(c)),
    ]
    in_use = {
        units.without_zero(units.header_unit(unit)) for pair in read_in.values() for unit in pair
    }
    for unit in (unit for unit in stated if units.without_zero(unit) not in in_use):
        if alike := [i for i, wanted in bare.items() if units.are_alike(unit, wanted)]:
            text = (
                f"The table speaks of {unit}, but not in the heading of "
                f"{join_names((quoted(table.heading(i)) for i in alike), 4)}, so those numbers are "
                f"taken as {bare[alike[0]]}. Write the right unit in the headings."
            )
            header = tuple(f"{h} ({unit})" if i in alike else h for i, h in enumerate(table.header))
            fix = Fix(f"Read them in {unit}", {"readings": replace(table, header=header)})
            return [Message("TODO", text, fix if any(table.header) else None)]
    return []


def unused_uncertainties(table: Table, columns: Columns) -> list[str]:
    names = [
        quoted(table.heading(i)) for i in _unused(table, columns) if is_uncertainty(table.header[i])
    ]
    return (
        [
            f"Not used: the uncertainties in the column {join_names(names)}. Every row has the same "
            "weight, and U does not include them."
        ]
        if names
        else []
    )


def several_instruments(table: Table, columns: Columns) -> list[str]:
    """A column of serial numbers that the method does not use, with several rows for each."""
    if any(is_label(table.header[i]) for i in columns.values()):
        return []
    for column in (i for i in _unused(table, columns) if is_label(table.header[i])):
        counts = Counter(filter(None, map(str, table.cells(column))))
        if len(counts) > 1 and min(counts.values()) > 3:
            return [
                f"The column {quoted(table.heading(column))} names "
                f"{join_names(map(quoted, counts), 4)}, but all rows are taken as one instrument's. "
                "Leave out those of the others."
            ]
    return []


def left_out(rows: Table) -> list[str]:
    if not rows.rows:
        return []
    plural, count = "s" if len(rows.rows) > 1 else "", range(len(rows.rows))
    numbers, lines = [rows.position(i) + 1 for i in count], [rows.line(i) for i in count]
    in_file = f" (row{plural} {join_names(lines)} of {rows.source})" if lines != numbers else ""
    return [f"Left out of the result: data row{plural} {join_names(numbers)}{in_file}."]
