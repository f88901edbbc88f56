"""Which series a heading names. Series count from 0, and the even ones rise."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from labtools.base.errors import InputError, join_names, quoted
from labtools.tables.columns import Role
from labtools.tables.headings import other_names
from labtools.tables.table import Table

_RISING = {"up", "u", "rising", "rise", "increasing", "inc", "ascending", "auf", "↑", "+"}
_FALLING = {"down", "d", "falling", "fall", "decreasing", "dec", "descending", "ab", "↓", "-", "−"}
_RISING |= {"aufwärts", "steigend"}
_FALLING |= {"abwärts", "fallend"}
DIRECTIONS = {**dict.fromkeys(_RISING, 0), **dict.fromkeys(_FALLING, 1)}
_SERIES = re.compile(r"([a-zä]+) ?([0-9]{0,4})(?: (?:up|down))?")
_BRACKETED_DIRECTION = re.compile(
    r"\s*(?:[(\[]|/)\s*(up|down|rising|falling|↑|↓)\s*[)\]]?", re.IGNORECASE
)


def tidied(table: Table) -> Table:
    """The table with "M1 up" for "M1 (up)", whose brackets would be taken for a unit."""

    def word(match: re.Match[str]) -> str:
        return " down " if match[1].casefold() in _FALLING else " up "

    return replace(
        table, header=tuple(_BRACKETED_DIRECTION.sub(word, h).strip() for h in table.header)
    )


def _qualifiers(heading: str, role: Role) -> Iterator[str]:
    """What stands beside the role's name: "down" in "reference down" or "down reference"."""
    words = "|".join(sorted((role.name, *role.aliases), key=len, reverse=True))
    for name in other_names(heading, role.unit):
        if match := re.fullmatch(rf"(?:{words})(?: |(?=[0-9])|$)(.*)|(.*) (?:{words})", name):
            yield match[1] or match[2] or ""


def _numbered(name: str) -> int | None:
    name = re.sub(r"^(?:cycle|run|zyklus) ?([0-9]{1,4}) ([a-z]+)$", r"\2 \1", name)
    if not (match := _SERIES.fullmatch(name)):
        return None
    word, number = match[1], max(1, int(match[2] or 1))
    if word in ("m", "series") and match[2]:
        return number - 1
    return 2 * number - 2 + DIRECTIONS[word] if word in DIRECTIONS else None


def series_of(heading: str, reading: Role) -> int | None:
    """The series that a heading such as "up 2", "M3" or "reading down" announces."""
    names = [*other_names(heading, reading.unit), *_qualifiers(heading, reading)]
    return next((number for name in names if (number := _numbered(name)) is not None), None)


def series_named(qualifiers: Iterable[str]) -> list[int]:
    return sorted({number for q in qualifiers if (number := _numbered(q)) is not None})


def _is_for_series(qualifier: str) -> bool:
    return qualifier.isdecimal() or _numbered(qualifier) is not None


def own_columns(table: Table, role: Role, taken: Collection[int]) -> dict[int, str]:
    """The role's columns that are for some series only, each with its qualifier."""
    found = {
        i: max(qualifiers, key=len)
        for i, heading in enumerate(table.header)
        if i not in taken
        and (qualifiers := [q for q in _qualifiers(heading, role) if not q or _is_for_series(q)])
    }
    alike = Counter(table.header[i] for i in found)
    return {
        i: qualifier for i, qualifier in found.items() if qualifier or alike[table.header[i]] > 1
    }


def assigned_columns(
    table: Table, role: Role, own: Mapping[int, str], shared: int | None, series: Mapping[int, int]
) -> dict[int, int]:
    """Each series' own column. Where no word says which, their order or their numbers do."""
    assigned: dict[int, int] = {}

    def assign(column: int, numbers: Iterable[int]) -> None:
        for number in numbers:
            if assigned.setdefault(number, column) != column:
                names = join_names(quoted(table.heading(i)) for i in (assigned[number], column))
                raise InputError(f"{table.source}: {names} are for the same series. Remove one.")

    unnamed = [i for i, qualifier in own.items() if _numbered(qualifier) is None]
    for column in (i for i in own if i not in unnamed):
        number = _numbered(own[column]) or 0
        is_direction = own[column] in DIRECTIONS
        assign(column, (n for n in series if n == number or (is_direction and n % 2 == number)))
    if not unnamed:
        return assigned
    unnamed = sorted({*unnamed, *([] if shared is None else [shared])})
    cycles = sorted({number // 2 for number in series})
    if any(unnamed[0] < column < unnamed[-1] for column in series.values()):
        leads = unnamed[0] < min(series.values())  # or else each follows its series
        for number, column in series.items():
            beside = [i for i in unnamed if (i < column) == leads] or unnamed
            assign(min(beside, key=lambda i: abs(i - column)), [number])
    elif len(unnamed) in (1, len(series), len(cycles)):
        unnamed.sort(key=lambda i: int(own.get(i) or 0))
        for place, number in enumerate(sorted(series)):
            at = place if len(unnamed) == len(series) else cycles.index(number // 2)
            assign(unnamed[at % len(unnamed)], [number])
    else:
        names = join_names(quoted(table.heading(i)) for i in unnamed)
        raise InputError(
            f"{table.source} does not say which series each of {names} is for. Name them like "
            f'"{role.name} up 1" or "{role.name} M3".'
        )
    return assigned
