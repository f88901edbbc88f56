"""The columns of a wide or a long table of pressure readings."""

import contextlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Message
from labtools.tables.columns import Role, chosen_columns, column_needed, find_columns, named_columns
from labtools.tables.headings import is_uncertainty, plain_name, split_unit
from labtools.tables.table import Table
from labtools.workbooks.pressure.series import (
    DIRECTIONS,
    assigned_columns,
    own_columns,
    series_named,
    series_of,
    tidied,
)

REFERENCE = Role(
    "reference",
    ("ref", "standard", "nominal", "applied", "reference pressure", "referenz"),
    unit="Pa",
)
CORRECTION = Role(
    "correction", ("corr", "reference correction", "ref correction"), required=False, unit="Pa"
)
DIRECTION = Role("direction", ("dir",))
READING = Role("reading", ("indication", "indicated", "display", "anzeige"), unit="Pa")

ROLES = (REFERENCE, CORRECTION, DIRECTION, READING)

_SIGNAL_NAMES = ("signal", "output", "current", "voltage", "i", "ausgang", "strom", "spannung")
_SIGNAL_UNIT = re.compile(r"[mµμu]?(?:A|V|V/V)")
_SERIES_ROLE = re.compile(r"M[1-9][0-9]{0,2}")


def is_reading(key: str) -> bool:
    return key == "reading" or key.startswith("M")


def signal_unit(heading: str) -> str:
    """The electrical unit that a heading has, if any."""
    found = (split_unit(heading, like)[1] for like in ("mA", "V"))
    return next(filter(_SIGNAL_UNIT.fullmatch, found), "")


def roles_of(chosen: Mapping[str, object], signal: str = "") -> tuple[Role, ...]:
    """The roles, with any series that is chosen. `signal` is the unit of an electrical output."""
    reading = replace(READING, aliases=READING.aliases + _SIGNAL_NAMES, unit=signal)
    series = (Role(key, required=False) for key in chosen if _SERIES_ROLE.fullmatch(str(key)))
    return REFERENCE, CORRECTION, DIRECTION, reading if signal else READING, *series


def run_columns(table: Table, chosen: Mapping[str, str], signal: str = "") -> dict[str, int]:
    """The column of each role. A wide table has its series as "M1", "M2" and so on.

    A series with a reference of its own has the role "reference M2", and so for a correction.
    """
    try:
        return _run_columns(table, chosen, signal)
    except InputError:
        # A transmitter's table is known as one even before the study has its output.
        if electrical := next(filter(None, map(signal_unit, tidied(table).header)), ""):
            with contextlib.suppress(InputError):
                return _run_columns(table, chosen, electrical)
        raise


def _run_columns(table: Table, chosen: Mapping[str, str], signal: str) -> dict[str, int]:
    tidy, roles = tidied(table), roles_of(chosen, signal)
    reading = roles[3]
    picked = chosen_columns(table, roles, chosen)
    chosen_series = {int(key[1:]) - 1: i for key, i in picked.items() if key.startswith("M")}
    own = {role: own_columns(tidy, role, picked.values()) for role in (REFERENCE, CORRECTION)}
    own[REFERENCE] = {i: q for i, q in own[REFERENCE].items() if i not in own[CORRECTION]}
    taken = {*picked.values(), *own[REFERENCE], *own[CORRECTION]}
    has_d = "d" in map(plain_name, table.header)  # then "u" is up, and no uncertainty
    series = [
        (number, i)
        for i, heading in enumerate(tidy.header)
        if i not in taken
        and (has_d or not is_uncertainty(heading))
        and (number := series_of(heading, reading)) is not None
        and number not in chosen_series
    ]
    series += chosen_series.items()
    if not series and len(numbers := series_named(own[REFERENCE].values())) > 1:
        # A gauge that is set to its marks has one column of readings for all series.
        choices = {name: chosen[name] for name in ("direction", "reading") if name in chosen}
        marks = named_columns(table, (DIRECTION, reading), choices, taken - {*picked.values()})
        series = [(n, marks["reading"]) for n in numbers if marks.keys() == {"reading"}]
    # The columns of single series are hidden, so that "ref (up)" is not taken for "ref".
    hidden = {*own[REFERENCE], *own[CORRECTION], *(i for _, i in series)} if series else set()
    others = {key: choice for key, choice in chosen.items() if not key.startswith("M")}
    named = named_columns(table, roles[:4], others, hidden)
    if not any(table.header) and not chosen_series:
        free = [i for i in range(len(table.header)) if i not in named.values()]
        has_words = len(table.header) in (3, 4) and isinstance(table.rows[0][1], str)
        if has_words and table.rows[0][1]:
            return find_columns(table, (REFERENCE, DIRECTION, reading, CORRECTION), chosen)
        if not named.keys() & {"direction", "reading"}:
            reference = named["reference"] if "reference" in named else free.pop(0)
            named = {"reference": reference, **named}
            series = list(enumerate(free))
    is_long = not series or (named.keys() >= {"direction", "reading"} and not chosen_series)
    named |= _by_unit(tidy, named, set() if is_long else hidden, signal if is_long else "")
    if is_long:
        return _long_columns(table, named, reading, others)
    for number, count in Counter(number for number, _ in series).items():
        if count > 1:
            names = join_names(quoted(table.heading(i)) for n, i in series if n == number)
            raise InputError(f"{table.source}: {names} are the same series. Number them apart.")
    found = {}
    for role, columns in own.items():
        assigned = assigned_columns(table, role, columns, named.get(role.name), dict(series))
        if len(assigned) < len(series) and (role.required or role.name in named):
            if role.name not in named:
                raise column_needed(table, role)
            found[role.name] = named[role.name]
        found |= {f"{role.name} M{number + 1}": i for number, i in assigned.items()}
    return found | {f"M{number + 1}": i for number, i in series}


def _by_unit(
    table: Table, named: Mapping[str, int], taken: set[int], signal: str
) -> dict[str, int]:
    """Beside a signal, the only pressure is the reference; and the only signal is the reading."""
    free = [i for i in range(len(table.header)) if i not in {*taken, *named.values()}]
    free = [i for i in free if not is_uncertainty(table.header[i])]
    electrical = [i for i in range(len(table.header)) if signal_unit(table.header[i])]
    pressures = [i for i in free if units.are_alike(table.unit(i, "Pa") or "1", "Pa")]
    candidates = {
        "reference": pressures if electrical else [],
        "reading": [i for i in free if i in electrical and signal],
    }
    return {
        key: found[0] for key, found in candidates.items() if len(found) == 1 and key not in named
    }


def _long_columns(
    table: Table, named: Mapping[str, int], reading: Role, chosen: Mapping[str, str]
) -> dict[str, int]:
    """Without a direction column, the references give the directions."""
    if not named.keys() & {"direction", "reading"}:
        raise InputError(
            f'{table.source} has no series of readings. Head them "up 1", "down 1", … or "M1", '
            '"M2", …; or choose the column of each series, or that of the reading (in a study '
            'file: columns = { M1 = "…", M2 = "…" }).',
            "columns.M1",
        )
    if any(table.header) and named.keys() >= {"reference", "reading"}:
        return dict(named)
    direction = [DIRECTION] if "direction" in named else []
    return find_columns(table, (REFERENCE, *direction, reading, CORRECTION), chosen)


def source_of(columns: Mapping[str, int], role: str, series: str) -> int | None:
    """The column that has a series' reference or correction."""
    return columns.get(f"{role} {series}", columns.get(role))


def is_falling(table: Table, row: int, column: int) -> bool:
    word = str(table.rows[row][column]).strip().casefold()
    if word not in DIRECTIONS:
        raise table.refusal(row, column, f"{quoted(word)} is no direction", 'Write "up" or "down"')
    return bool(DIRECTIONS[word])


def column_units(
    table: Table, columns: Mapping[str, int], unit: str, signal: str = ""
) -> dict[str, tuple[str, str]]:
    tidy = tidied(table)
    wanted = {key: (is_reading(key) and signal) or unit for key in columns if key != "direction"}
    return {key: (tidy.unit(columns[key], like), like) for key, like in wanted.items()}


def with_shared_unit(
    table: Table, columns: Mapping[str, int], unit: str
) -> tuple[Table, list[Message]]:
    """A unit that the header gives once is that of the columns without one."""
    own = {key: given for key, (given, _) in column_units(table, columns, unit).items()}
    table = tidied(table)
    if len(set(map(units.zero_of, own.values())) - {""}) > 1:
        raise InputError(f"{table.source} has absolute and gauge pressures. Convert one kind.")
    # A correction often has a smaller unit, which says nothing about the other columns.
    given = {name for key, name in own.items() if name and not key.startswith("correction")}
    if all(own.values()) or given <= {unit}:
        return table, []
    if len({units.without_zero(name) for name in given}) > 1:
        raise InputError(f"{table.source}: the columns' units differ. Give every column its own.")
    shared = max(given, key=len)
    text = f"The columns without a unit are taken to be in {shared}, like the others."
    is_converted = units.without_zero(shared) != units.without_zero(unit)
    notes = [Message("unit-from-other-columns", text)] if is_converted else []
    bare = {columns[key] for key, name in own.items() if not name}
    header = (f"{name} ({shared})" if i in bare else name for i, name in enumerate(table.header))
    return replace(table, header=tuple(header)), notes
