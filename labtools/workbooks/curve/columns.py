"""Which columns hold x, the replicates of y, and their uncertainties."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.errors import InputError, quoted
from labtools.tables.columns import Role, chosen_columns, column_needed, named_columns
from labtools.tables.headings import is_label, plain_name
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import announces_uncertainty, parse_uncertainty_heading

MAX_REPLICATES = 50
_NUMBERED = re.compile(
    r"(.*?) ?(?:\d{1,2}|\b(?:up|down|rising|falling|(?:in|de)creasing|(?:a|de)scending"
    r"|(?:auf|ab)(?:wärts)?|steigend|fallend|rosnąco|malejąco))"
)
_COUNTER = re.compile(r"n[or]|index|number|lp|(?:\w+ )?(?:point|step|row)(?: n[or])?|.*punkt.*")
_MAYBE_COUNTER = re.compile(r"|i|n|level|std|sample|run")
# What a spreadsheet computes from the other columns.
_DERIVED = re.compile(
    r"(?:\w+ )?(?:mean|average|avg|mittel(?:wert)?|średnia|error|deviation|dev|correction"
    r"|abweichung|fehler|błąd|difference|diff|hysteresis|residual|rsd|cv|k)(?: \w+)?"
)


@dataclass(frozen=True)
class _CurveUncertaintyRole(Role):
    def rank(self, heading: str) -> int:
        return 4 * (
            announces_uncertainty(heading)
            and parse_uncertainty_heading(heading).of == self.name[-1]
        )


X = Role("x", ("reference", "standard", "nominal", "applied", "true value", "reference value"))
Y = Role("y", ("reading", "indication", "response", "output", "signal", "measured", "y 1", "y1"))
ROLES = (
    X,
    Y,
    _CurveUncertaintyRole("u_x", required=False),
    _CurveUncertaintyRole("u_y", required=False),
)
_FURTHER = {role: [f"{role} {n}" for n in range(2, MAX_REPLICATES + 1)] for role in ("x", "y")}


def replicates(columns: Mapping[str, int]) -> list[tuple[int, int]]:
    """Each column of y, after the column of its x."""
    ys = (role for role in columns if role.startswith("y"))
    return [(columns.get(f"x{role[1:]}", columns["x"]), columns[role]) for role in ys]


def stem(heading: str) -> str:
    """What the headings of replicates share: "run" in "Run 2 (mV)". Otherwise it is empty."""
    match = _NUMBERED.fullmatch(plain_name(heading))
    return match[1] or " " if match else ""


def find_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The roles are x, y, u_x and u_y. A replicate is "y 2", and "x 2" if it has its own x."""
    further = (Role(name) for names in _FURTHER.values() for name in names if name in chosen)
    found = chosen_columns(table, (*ROLES, *further), chosen)
    free = [i for i in range(len(table.header)) if i not in found.values()]
    found = _x_and_y(table, found, free) | found
    names = [plain_name(table.header[found["x"]]), plain_name(table.header[found["y"]])]
    names.append(stem(table.header[found["y"]]).strip())
    announced = {
        i: parse_uncertainty_heading(table.header[i], names).of
        for i in free
        if i not in found.values() and announces_uncertainty(table.header[i])
    }
    for role, own in ((ROLES[2], ("x", names[0])), (ROLES[3], ("y", *names[1:]))):
        matches = [i for i, of in announced.items() if of and of in own and i not in found.values()]
        if role.name not in found and len(matches) > 1:
            raise column_needed(table, role)
        if role.name not in found and matches:
            found[role.name] = matches[0]
    return found


def _x_and_y(table: Table, chosen: Mapping[str, int], free: list[int]) -> dict[str, int]:
    found = {role: [chosen[role]] for role in ("x", "y") if role in chosen}
    for role in {"x", "y"} - found.keys():
        if named := [i for i in free if plain_name(table.header[i]) == role]:
            found[role] = named
    free = [i for i in free if all(i not in group for group in found.values())]
    for could_be in _TESTS:
        if len(found) + len(left := [i for i in free if could_be(table, i)]) >= 2:
            free = left
    groups = _alike(table, free) if found or len(free) > 2 else [[i] for i in free]
    several = [group for group in groups if len(group) > 1]
    if "y" not in found and len(several) == 1:
        found["y"] = several[0]
    elif not found and len(several) == 2 and len(several[0]) == len(several[1]):
        is_swapped = stem(table.header[several[1][0]]) in ("x", *X.aliases)
        found["x"], found["y"] = several[::-1] if is_swapped else several
    rest = [group[0] for group in groups if len(group) == 1]
    if len(rest) + len(found) > 2:
        taken = [i for i in range(len(table.header)) if i not in rest or _counts_up(table, i)]
        named_so = named_columns(table, [r for r in (X, Y) if r.name not in found], {}, taken)
        found |= {role: [i] for role, i in named_so.items()}
        rest = [i for i in rest if i not in named_so.values()]
    missing = [role for role in (X, Y) if role.name not in found]
    if missing and len(rest) != len(missing):
        raise _ambiguous(table, missing[0] if rest else missing[-1])
    found |= {role.name: [i] for role, i in zip(missing, rest, strict=False)}
    xs, ys = found["x"], found["y"]
    if len(xs) == 1 and (own := stem(table.header[xs[0]])) and len(ys) > 1:
        siblings = [i for i in free if i not in ys and stem(table.header[i]) == own]
        xs = sorted({*xs, *siblings})
    if len(xs) not in (1, len(ys)):
        raise _ambiguous(table, X)
    if len(ys) > MAX_REPLICATES:
        raise InputError(
            f"{table.source} has more than {MAX_REPLICATES} columns like "
            f"{quoted(table.heading(ys[0]))}. Put the replicates below one another."
        )
    return {
        name: i
        for role, group in (("x", xs), ("y", ys))
        for name, i in zip([role, *_FURTHER[role]], group, strict=False)
    }


def _alike(table: Table, columns: Sequence[int]) -> list[list[int]]:
    groups: dict[object, list[int]] = {}
    for i in columns:
        groups.setdefault(stem(table.header[i]) or plain_name(table.header[i]) or i, []).append(i)
    return list(groups.values())


def _ambiguous(table: Table, role: Role) -> InputError:
    error = column_needed(table, role)
    advice = 'Head replicates alike, as "run 1" and "run 2".'
    if len(table.rows) < 4 < len(table.header):
        advice = "If the points run along the rows, transpose the table."
    return InputError(f"{error.problem} {advice}", error.key)


def _holds_numbers(table: Table, column: int) -> bool:
    return not is_label(table.header[column]) and any(
        not isinstance(row[column], str) for row in table.rows
    )


def _is_no_uncertainty(table: Table, column: int) -> bool:
    return not announces_uncertainty(table.header[column])


def _counts_up(table: Table, column: int) -> bool:
    """Whether it runs 1, 2, 3 without a unit, apart from repeats and rows that are left out."""
    cells = [cell for cell in table.cells(column)[:200] if not isinstance(cell, str)]
    steps = np.diff(np.unique(cells))
    is_whole = all(cell == int(cell) for cell in cells)
    return is_whole and not table.unit(column) and 2 * np.sum(steps == 1) > len(steps)


def _is_no_counter(table: Table, column: int) -> bool:
    name = plain_name(table.header[column])
    if _MAYBE_COUNTER.fullmatch(name) and any(table.header):
        return not (table.header[column].strip() == "#" or _counts_up(table, column))
    return bool(table.unit(column)) or not _COUNTER.fullmatch(name)


def _is_not_derived(table: Table, column: int) -> bool:
    return not _DERIVED.fullmatch(plain_name(table.header[column]))


# A column that fails one of these is skipped, as long as two others remain.
_TESTS = _holds_numbers, _is_no_uncertainty, _is_no_counter, _is_not_derived


def spare_uncertainties(table: Table, columns: Mapping[str, int]) -> list[int]:
    """Unused columns of uncertainties, but not the replicates' own standard deviation."""
    spare = [i for i in range(len(table.header)) if i not in columns.values()]
    if len(replicates(columns)) > 1:
        spare = [i for i in spare if not re.match(r"sd|st\w* ?dev", plain_name(table.header[i]))]
    return [i for i in spare if announces_uncertainty(table.header[i])]


def spare_numbers(table: Table, columns: Mapping[str, int]) -> list[int]:
    spare = (i for i in range(len(table.header)) if i not in columns.values())
    return [i for i in spare if all(test(table, i) for test in _TESTS)]
