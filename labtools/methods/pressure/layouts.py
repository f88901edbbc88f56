"""The columns of a wide or a long table of pressure readings."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from labtools.base.columns import Role, find_columns, named_columns, plain_name
from labtools.base.errors import InputError, listing, quoted
from labtools.base.table import Table

REFERENCE = Role("reference", ("ref", "standard", "nominal", "applied", "reference pressure"))
CORRECTION = Role("correction", ("corr", "reference correction", "ref correction"), required=False)
DIRECTION = Role("direction", ("dir",))
READING = Role("reading", ("indication", "indicated", "display"))

ROLES = (REFERENCE, CORRECTION, DIRECTION, READING)
_RISING = {"up", "u", "rising", "rise", "increasing", "inc", "ascending", "auf", "↑", "+"}
_FALLING = {"down", "d", "falling", "fall", "decreasing", "dec", "descending", "ab", "↓", "-", "−"}
_SERIES = re.compile(r"([a-z]+) ?([0-9]{0,4})(?: (?:up|down))?")


def _series(heading: str) -> int | None:
    """The series that a heading such as "up 2" or "M3" announces."""
    if not (match := _SERIES.fullmatch(plain_name(heading))):
        return None
    word, number = match[1], max(1, int(match[2] or 1))
    if word in ("m", "series") and match[2]:
        return number - 1
    return 2 * number - 2 + (word in _FALLING) if word in _RISING | _FALLING else None


def run_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The parts of a long table; of a wide one, with its series as "M1", "M2" and so on."""
    named = named_columns(table, ROLES, chosen)
    others = [i for i in range(len(table.header)) if i not in named.values()]
    series = [(n, i) for i in others if (n := _series(table.header[i])) is not None]
    if not any(table.header):
        has_words = len(table.header) in (3, 4) and isinstance(table.rows[0][1], str)
        if has_words and table.rows[0][1]:
            return find_columns(table, (REFERENCE, DIRECTION, READING, CORRECTION), chosen)
        if not named.keys() & {"direction", "reading"}:
            named = {
                "reference": named["reference"] if "reference" in named else others.pop(0),
                **named,
            }
            series = list(enumerate(others))
    if not series or named.keys() >= {"direction", "reading"}:
        if not named.keys() & {"direction", "reading"}:
            raise InputError(
                f'{table.source} has no series of readings. Head them "up 1", "down 1", … or '
                '"M1", "M2", …; or choose the direction and the reading of a long table.',
                "columns.direction",
            )
        return find_columns(table, (REFERENCE, DIRECTION, READING, CORRECTION), chosen)
    for number, count in Counter(number for number, _ in series).items():
        if count > 1:
            names = listing(quoted(table.header[i]) for n, i in series if n == number)
            raise InputError(f"{table.source}: {names} are the same series. Number them apart.")
    if "reference" not in named:
        named = find_columns(table, (REFERENCE, CORRECTION), chosen)
    wide = {role: i for role, i in named.items() if role in ("reference", "correction")}
    return wide | {f"M{number + 1}": i for number, i in series}


def is_falling(table: Table, row: int, column: int) -> bool:
    word = str(table.rows[row][column]).strip().casefold()
    if word not in _RISING | _FALLING:
        raise InputError(
            f'{table.place(row, column)}: {quoted(word)} is no direction. Write "up" or "down".'
        )
    return word in _FALLING


def with_shared_unit(
    table: Table, columns: Mapping[str, int], unit: str, notes: list[str]
) -> Table:
    """A unit that the header gives once is that of the columns without one."""
    headings = " ".join(table.header[i] for i in columns.values()).casefold()
    if re.search(r"\b(bar|psi)a\b", headings) and re.search(r"\b(bar|psi)g\b", headings):
        raise InputError(f"{table.source} has absolute and gauge pressures. Convert one kind.")
    # A correction often has a smaller unit, which says nothing about the other columns.
    given = {table.unit(i) for role, i in columns.items() if role != "correction"} - {""}
    if all(map(table.unit, columns.values())) or given <= {unit}:
        return table
    if len(given) > 1:
        raise InputError(f"{table.source}: the columns' units differ. Give every column its own.")
    (shared,) = given
    notes.append(f"The columns without a unit are taken to be in {shared}, like the others.")
    header = (n if table.unit(i) else f"{n} ({shared})" for i, n in enumerate(table.header))
    return replace(table, header=tuple(header))
