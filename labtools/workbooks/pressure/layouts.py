"""The columns of a wide or a long table of pressure readings."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Message
from labtools.tables.columns import Role, column_needed
from labtools.tables.headings import plain_name, split_unit
from labtools.tables.matcher import Matcher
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
    hints=("pressure", "p", "druck", "ciśnienie"),
)
CORRECTION = Role(
    "correction",
    ("corr", "reference correction", "ref correction"),
    required=False,
    unit="Pa",
    if_missed="If it has the standard's corrections, every error lacks them.",
)
DIRECTION = Role("direction", ("dir",), holds=lambda cell: cell.casefold() in DIRECTIONS)
READING = Role("reading", ("indication", "indicated", "display", "anzeige"), unit="Pa")

ROLES = (REFERENCE, CORRECTION, DIRECTION, READING)

_SIGNAL_NAMES = ("signal", "output", "current", "voltage", "i", "ausgang", "strom", "spannung")
_SIGNAL_UNIT = re.compile(r"[mµμu]?(?:A|V|V/V)")
_SERIES_KEY = re.compile(r"(?:\w+ )?M([1-9][0-9]{0,3})")
_OF_DIRECTION = {"up": "the rising series", "down": "the falling series"}
MAX_OFFERED = 40  # series that a column can be given, besides those that are named


def is_reading(key: str) -> bool:
    return key == "reading" or key.startswith("M")


def signal_unit(heading: str) -> str:
    """The electrical unit that a heading has, if any."""
    found = (split_unit(heading, like)[1] for like in ("mA", "V"))
    return next(filter(_SIGNAL_UNIT.fullmatch, found), "")


def _reading(signal: str) -> Role:
    """`signal` is the unit of an electrical output."""
    return (
        replace(READING, aliases=READING.aliases + _SIGNAL_NAMES, unit=signal)
        if signal
        else READING
    )


def expected_roles(chosen: Mapping[str, object], signal: str) -> tuple[Role, ...]:
    """The roles by which the reader knows the table, with any series that is chosen."""
    series = (Role(key) for key in chosen if _SERIES_KEY.fullmatch(str(key)))
    return *ROLES[:3], _reading(signal), *series


@functools.lru_cache(maxsize=4)
def roles_of(header: tuple[str, ...], keys: tuple[str, ...], signal: str = "") -> tuple[Role, ...]:
    """The roles of a long table, and then those of a wide one, whose series are "M1", "M2", ….

    A series with a reference of its own has "reference M2", and so for a correction. `keys` are
    those that the user has chosen.
    """
    reading, header = _reading(signal), tidied(Table(header, ())).header
    named = {int(found[1]) - 1 for key in keys if (found := _SERIES_KEY.fullmatch(key))}
    named |= {number for heading in header if (number := series_of(heading, reading)) is not None}
    named |= {*series_named(own_columns(Table(header, ()), REFERENCE, ()).values())}
    missed = (
        {max(named) + 1: "If it is a series of readings, every error lacks it."} if named else {}
    )
    offered = range(len(header) if not any(header) else min(len(header), MAX_OFFERED))
    series = [
        Role(
            f"M{n + 1}",
            required=False,
            unit=reading.unit,
            words=f"M{n + 1} ({'falling' if n % 2 else 'rising'}, cycle {n // 2 + 1})",
            if_missed=missed.get(n, ""),
            shares_column=True,
        )
        for n in sorted({*named, *missed, *offered})
    ]
    own = (
        Role(
            f"{role.name} {name}",
            (),
            False,
            "Pa",
            words=f"the {role.name} of {words}",
            shares_column=True,
        )
        for role in (REFERENCE, CORRECTION)
        for name, words in (*_OF_DIRECTION.items(), *((each.name, each.name) for each in series))
    )
    return REFERENCE, CORRECTION, DIRECTION, reading, *series, *own


def matching_steps(matcher: Matcher) -> None:
    """A table is wide if it has series, and else long. Without a direction, the references tell."""
    table, reading = tidied(matcher.table), matcher.role("reading")
    matcher.table, free = table, matcher.free()
    own = {
        role: own_columns(table, role, {*range(len(table.header))} - {*free})
        for role in (REFERENCE, CORRECTION)
    }
    own[REFERENCE] = {i: q for i, q in own[REFERENCE].items() if i not in own[CORRECTION]}
    free = [i for i in free if i not in {*own[REFERENCE], *own[CORRECTION]}]
    series = _series_by_heading(matcher, free)
    if not series and len(numbers := series_named(own[REFERENCE].values())) > 1:
        # A gauge that is set to its marks has one column of readings for all series.
        matcher.by_heading((DIRECTION, reading), free)
        if not matcher.has(DIRECTION) and matcher.has(reading):
            series = dict.fromkeys(numbers, matcher.found.pop("reading"))
    # The columns of single series are set aside, so that "ref (up)" is not taken for "ref".
    others = [i for i in free if i not in series.values()] if series else None
    matcher.by_heading((*ROLES[:3], reading), others)
    matcher.by_cells([DIRECTION])
    is_long = (
        matcher.has(DIRECTION)
        and matcher.has(reading)
        and not any(map(_SERIES_KEY.fullmatch, matcher.chosen))
    )
    if series and not is_long:
        _wide(matcher, series, own)
    else:
        _without_series(matcher)


def _series_by_heading(matcher: Matcher, free: Sequence[int]) -> dict[int, int]:
    """The column of each series that is chosen or named, by its number from 0."""
    table, reading = matcher.table, matcher.role("reading")
    chosen = {int(key[1:]) - 1: i for key, i in matcher.chosen.items() if key.startswith("M")}
    has_d = "d" in map(plain_name, table.header)  # then "u" is up, and no uncertainty
    found: dict[int, int] = {}
    for column in (i for i in free if has_d or i not in matcher.uncertainties):
        number = series_of(table.header[column], reading)
        if (
            number is not None
            and number not in chosen
            and found.setdefault(number, column) != column
        ):
            names = join_names(quoted(table.heading(i)) for i in (found[number], column))
            raise InputError(f"{table.source}: {names} are the same series. Number them apart.")
    return found | chosen


def _wide(
    matcher: Matcher, series: Mapping[int, int], own: Mapping[Role, Mapping[int, str]]
) -> None:
    for name in ("direction", "reading"):
        matcher.found.pop(name, None)
    matcher.found |= {f"M{number + 1}": i for number, i in series.items()}
    for role, columns in own.items():
        shared = matcher.found.get(role.name)
        for number, column in assigned_columns(
            matcher.table, role, columns, shared, series
        ).items():
            is_guess = not series_named([columns.get(column, "")])
            matcher.take(matcher.role(f"{role.name} M{number + 1}"), [column], is_guess=is_guess)
        others = {key: i for key, i in matcher.found.items() if key != role.name}
        if all(source_of(others, role.name, f"M{number + 1}") is not None for number in series):
            matcher.found.pop(role.name, None)
        else:
            matcher.by_position([role])


def _without_series(matcher: Matcher) -> None:
    """Unknown columns of pressures are the series in their order, or else the one reading."""
    reading = matcher.role("reading")
    missing = [role for role in (REFERENCE, reading) if not matcher.has(role)]
    columns, is_bare = matcher.candidates(missing) if missing else [], not any(matcher.table.header)
    if is_bare and not matcher.has(DIRECTION):
        columns = matcher.free()
    if matcher.has(reading) or not (is_bare or len(columns) > len(missing)):
        matcher.by_position(missing)
    elif matcher.has(DIRECTION):
        for role, column in zip([*missing, CORRECTION], matcher.free(), strict=False):
            matcher.take(role, [column], is_guess=True)
        matcher.by_position(missing)
    else:
        series = [role for role in matcher.roles if role.name.startswith("M")]
        for role, column in zip([*missing[:-1], *series], columns, strict=False):
            matcher.take(role, [column], is_guess=True)
        if "M1" not in matcher.found:
            raise column_needed(matcher.table, series[0], 'Name the series "up 1", "down 1", ….')


def source_of(columns: Mapping[str, int], role: str, series: str) -> int | None:
    """The column that has a series' reference or correction."""
    direction = "down" if series[1:].isdigit() and int(series[1:]) % 2 == 0 else "up"
    keys = (f"{role} {series}", f"{role} {direction}", role)
    return next((columns[key] for key in keys if key in columns), None)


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
    notes = (
        [Message.assumption("unit-from-other-columns", text, was_warning=True)]
        if is_converted
        else []
    )
    bare = {columns[key] for key, name in own.items() if not name}
    header = (f"{name} ({shared})" if i in bare else name for i, name in enumerate(table.header))
    return replace(table, header=tuple(header)), notes
