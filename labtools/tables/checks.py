"""The warnings about a table that hold for every method."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from labtools.base import units
from labtools.base.errors import join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data
from labtools.tables.columns import choice_for
from labtools.tables.headings import is_label
from labtools.tables.table import Guess, Table
from labtools.tables.total_rows import SUMMARY_WORD
from labtools.tables.uncertainty_headings import (
    is_in_capitals,
    parse_uncertainty_heading,
    uncertainty_columns,
)

Columns = Mapping[str, int]
ReadIn = Mapping[str, tuple[str, str]]  # each role's own unit, and the unit that it is wanted in


def _unused(table: Table, columns: Columns) -> list[int]:
    return [i for i in range(len(table.header)) if i not in columns.values()]


def with_headings(table: Table, chosen: Mapping[str, str], new: Mapping[int, str]) -> Data:
    """The changes to a study that rename some columns. A column that is chosen stays so."""
    renamed = replace(table, header=tuple(new.get(i, h) for i, h in enumerate(table.header)))
    names = {choice_for(table, i): choice_for(renamed, i) for i in new}
    choices = {f"columns.{key}": names[to] for key, to in chosen.items() if to in names}
    return {"readings": renamed, **choices}


def k_not_stated(table: Table, chosen: Mapping[str, str], column: int) -> list[Message]:
    """A capital U may be an expanded uncertainty, or just a heading in capitals."""
    heading = table.header[column]
    if parse_uncertainty_heading(heading).k is not None:
        return []
    text = f"The column {quoted(heading)} states no k, and is taken as standard uncertainties."
    fix = Fix("It has k = 2", with_headings(table, chosen, {column: f"{heading} k=2"}))
    was_warning = not is_in_capitals(heading)
    return [Message.assumption("k-not-stated", text, fix, was_warning=was_warning)]


def unit_not_stated(
    table: Table,
    chosen: Mapping[str, str],
    bare: Sequence[int],
    unit: str,
    other: str,
    *,
    was_warning: bool = False,
) -> list[Message]:
    """For columns without a unit, which people write in `other` as often as in `unit`."""
    if not bare or any(units.are_alike(stated, unit) for stated in table.mentioned):
        return []  # a title has the unit, or else `units_stated_elsewhere` asks
    names = join_names((quoted(table.heading(i)) for i in bare), 4)
    text = f"The numbers under {names} have no unit, and are taken as {unit}."
    changes = with_headings(table, chosen, {i: f"{table.heading(i)} ({other})" for i in bare})
    fix = Fix(f"Read them in {other}", changes)
    return [Message.assumption("unit-not-stated", text, fix, was_warning=was_warning)]


def ambiguous_units(read_in: ReadIn) -> list[Message]:
    pairs = (pair for pair in read_in.values() if all(pair))
    return list(dict.fromkeys(w for pair in pairs for w in units.conversion_warnings(*pair)))


def units_stated_elsewhere(table: Table, columns: Columns, read_in: ReadIn) -> list[Message]:
    """A title, a setting or a column of units may be meant for columns that have no unit."""
    bare = {columns[role]: wanted for role, (own, wanted) in read_in.items() if wanted and not own}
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
                f"The table mentions {unit}, but not in the heading of "
                f"{join_names((quoted(table.heading(i)) for i in alike), 4)}, so those numbers are "
                f"taken as {bare[alike[0]]}. Write the right unit in the headings."
            )
            header = tuple(f"{h} ({unit})" if i in alike else h for i, h in enumerate(table.header))
            fix = Fix(f"Read them in {unit}", {"readings": replace(table, header=header)})
            return [
                Message.assumption(
                    "unit-not-in-heading",
                    text,
                    fix if any(table.header) else None,
                    was_warning=True,
                )
            ]
    return []


def unused_uncertainties(
    table: Table, columns: Columns, other_than: Collection[str] = ()
) -> list[Message]:
    """`other_than` are headings that mean something else to the method."""
    unused = (i for i in _unused(table, columns) if table.header[i] not in other_than)
    uncertain = uncertainty_columns(table.header, [key.casefold() for key in columns])
    names = [quoted(table.heading(i)) for i in unused if i in uncertain]
    text = (
        f"Not used: the uncertainties in the column {join_names(names)}. Every row has the same "
        "weight, and U does not include them."
    )
    return [Message.assumption("unused-uncertainties", text, was_warning=True)] if names else []


def several_instruments(table: Table, columns: Columns) -> list[Message]:
    """A column of serial numbers that the method does not use, with several rows for each."""
    if any(is_label(table.header[i]) for i in columns.values()):
        return []
    for column in (i for i in _unused(table, columns) if is_label(table.header[i])):
        counts = Counter(filter(None, map(str, table.cells(column))))
        if len(counts) > 1 and min(counts.values()) > 3:
            text = (
                f"The column {quoted(table.heading(column))} names "
                f"{join_names(map(quoted, counts), 4)}, but all rows are taken as one "
                "instrument's. Leave out the rows of the other instruments."
            )
            return [Message.assumption("several-instruments", text, was_warning=True)]
    return []


def labelled_like_totals(table: Table) -> list[Message]:
    """Rows that the reader has kept, since they look like data. A frequent label is a name."""
    if not (table.rows and isinstance(table.rows[0][0], str)):
        return []
    counts = Counter(labels := table.cells(0))
    found = []
    for label in (label for label in counts if SUMMARY_WORD.fullmatch(str(label))):
        if counts[label] == 1 or 2 * counts[label] <= max(counts.values()):
            rows = tuple(table.position(i) + 1 for i, own in enumerate(labels) if own == label)
            text = f"What is labelled {quoted(label)} counts as readings, and not as a total."
            fix = Fix("It is a total", rows=rows)
            found.append(Message.assumption("total-as-reading", text, fix, was_warning=True))
    return found


def how_it_was_read(table: Table) -> list[Message]:
    """The reader's notes. A saved study keeps only the texts, so they share their codes."""
    return [
        Message.assumption("table-reading", note, control=note.option, was_warning=True)
        if isinstance(note, Guess)
        else Message("table-remark", note)
        for note in table.notes
    ]


def left_out(rows: Table) -> list[Message]:
    if not rows.rows:
        return []
    plural, count = "s" if len(rows.rows) > 1 else "", range(len(rows.rows))
    numbers, lines = [rows.position(i) + 1 for i in count], [rows.line(i) for i in count]
    in_file = f" (row{plural} {join_names(lines)} of {rows.source})" if lines != numbers else ""
    text = f"Left out of the result: data row{plural} {join_names(numbers)}{in_file}."
    return [Message("rows-left-out", text)]
