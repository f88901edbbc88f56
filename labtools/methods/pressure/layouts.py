"""The columns of a wide or a long table of pressure readings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from labtools.base import units
from labtools.base.columns import Role, chosen_columns, find_columns, named_columns, unsettled
from labtools.base.errors import InputError, listing, quoted
from labtools.base.headings import is_uncertainty, plain_name
from labtools.base.table import Table
from labtools.methods.pressure.series import WAYS, assigned_columns, own_columns, series_of, tidied

REFERENCE = Role(
    "reference", ("ref", "standard", "nominal", "applied", "reference pressure"), unit="Pa"
)
CORRECTION = Role(
    "correction", ("corr", "reference correction", "ref correction"), required=False, unit="Pa"
)
DIRECTION = Role("direction", ("dir",))
READING = Role("reading", ("indication", "indicated", "display"), unit="Pa")

ROLES = (REFERENCE, CORRECTION, DIRECTION, READING)


def run_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The parts of a long table; of a wide one, with its series as "M1", "M2" and so on.

    A series with a reference of its own has the part "reference M2", and so for a correction.
    """
    tidy = tidied(table)
    picked = chosen_columns(table, ROLES, chosen)
    own = {role: own_columns(tidy, role, picked.values()) for role in (REFERENCE, CORRECTION)}
    own[REFERENCE] = {i: q for i, q in own[REFERENCE].items() if i not in own[CORRECTION]}
    taken = {*picked.values(), *own[REFERENCE], *own[CORRECTION]}
    has_d = "d" in map(plain_name, table.header)  # then "u" is up, and no uncertainty
    series = [
        (number, i)
        for i, heading in enumerate(tidy.header)
        if i not in taken
        and (has_d or not is_uncertainty(heading))
        and (number := series_of(heading, READING)) is not None
    ]
    # The columns of single series are hidden, so that "ref (up)" does not pass for "ref".
    hidden = {*own[REFERENCE], *own[CORRECTION], *(i for _, i in series)} if series else set()
    named = named_columns(table, ROLES, chosen, hidden)
    if not any(table.header):
        others = [i for i in range(len(table.header)) if i not in named.values()]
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
            names = listing(quoted(table.heading(i)) for n, i in series if n == number)
            raise InputError(f"{table.source}: {names} are the same series. Number them apart.")
    parts = {}
    for role, columns in own.items():
        assigned = assigned_columns(table, role, columns, named.get(role.name), dict(series))
        if len(assigned) < len(series) and (role.required or role.name in named):
            if role.name not in named:
                raise unsettled(table, role)
            parts[role.name] = named[role.name]
        parts |= {f"{role.name} M{number + 1}": i for number, i in assigned.items()}
    return parts | {f"M{number + 1}": i for number, i in series}


def source_of(columns: Mapping[str, int], role: str, series: str) -> int | None:
    """The column that has a series' reference or correction."""
    return columns.get(f"{role} {series}", columns.get(role))


def is_falling(table: Table, row: int, column: int) -> bool:
    word = str(table.rows[row][column]).strip().casefold()
    if word not in WAYS:
        raise table.refusal(row, column, f"{quoted(word)} is no direction", 'Write "up" or "down"')
    return bool(WAYS[word])


def column_units(table: Table, columns: Mapping[str, int], unit: str) -> dict[str, tuple[str, str]]:
    tidy = tidied(table)
    return {part: (tidy.unit(i, unit), unit) for part, i in columns.items() if part != "direction"}


def with_shared_unit(
    table: Table, columns: Mapping[str, int], unit: str, notes: list[str]
) -> Table:
    """A unit that the header gives once is that of the columns without one."""
    own = {part: given for part, (given, _) in column_units(table, columns, unit).items()}
    table = tidied(table)
    if len(set(map(units.zero_of, own.values())) - {""}) > 1:
        raise InputError(f"{table.source} has absolute and gauge pressures. Convert one kind.")
    # A correction often has a smaller unit, which says nothing about the other columns.
    given = {name for part, name in own.items() if name and not part.startswith("correction")}
    if all(own.values()) or given <= {unit}:
        return table
    if len({units.without_zero(name) for name in given}) > 1:
        raise InputError(f"{table.source}: the columns' units differ. Give every column its own.")
    shared = max(given, key=len)
    if units.without_zero(shared) != units.without_zero(unit):
        notes.append(f"The columns without a unit are taken to be in {shared}, like the others.")
    header = (n if table.unit(i, unit) else f"{n} ({shared})" for i, n in enumerate(table.header))
    return replace(table, header=tuple(header))
