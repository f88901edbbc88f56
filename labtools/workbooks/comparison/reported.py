"""From a comparison's table to the results that were reported at each point."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.limits import MAGNITUDE
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_in_full
from labtools.gum.consensus import Included
from labtools.tables.headings import bare_unit, one_line
from labtools.tables.table import Cell, Table
from labtools.workbooks.comparison.columns import unit_of_uncertainties

MAX_PARTICIPANTS, MAX_POINTS, LONGEST_NAME = 2000, 200, 100
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", ""), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0"), False)


@dataclass(frozen=True, eq=False)
class Reported:
    """The participants' results at one point, in the order of the table."""

    point: str  # its name; none if the table has no such column
    unit: str
    names: Sequence[str]
    values: Array
    u: Array
    included: Included
    rows: Sequence[int]  # in the study's whole table, from 0


def name_of(cell: Cell) -> str:
    return one_line(cell).strip() if isinstance(cell, str) else format_in_full(cell)


def simplified(name: str) -> str:
    """Letter case and spaces do not set two names apart."""
    return "".join(normalize("NFKC", name).casefold().split())


def is_included(cell: Cell) -> bool | None:
    """None if the cell says neither yes nor no."""
    return _ANSWERS.get(name_of(cell).casefold())


def _names(table: Table, column: int, what: str) -> list[str]:
    names = list(map(name_of, table.cells(column)))
    for row in (row for row, name in enumerate(names) if not 0 < len(name) <= LONGEST_NAME):
        if names[row]:
            raise table.refusal(row, column, f"a name has at most {LONGEST_NAME} characters")
        raise table.refusal(row, column, f"the {what} is missing", "Enter it")
    return names


def _included(table: Table, column: int | None) -> tuple[Included, list[Message]]:
    if column is None:
        return np.ones(len(table.rows), bool), []
    cells = table.cells(column)
    answers = {cell: is_included(cell) for cell in dict.fromkeys(cells)}
    for cell in (cell for cell, answer in answers.items() if answer is None):
        fault = f"{quoted(cell)} is neither yes nor no"
        raise table.refusal(cells.index(cell), column, fault, "Write one of them")
    notes = []
    if "" in answers and any(answer for cell, answer in answers.items() if cell != ""):
        text = f"An empty cell under {quoted(table.heading(column))} is taken as yes."
        notes.append(Message.assumption("empty-is-included", text))
    return np.array([answers[cell] for cell in cells]), notes


def _rows_by_point(table: Table, column: int | None) -> dict[str, list[int]]:
    if column is None:
        return {"": list(range(len(table.rows)))}
    names, first, rows = _names(table, column, "point"), dict[str, str](), defaultdict(list)
    spelling = {name: first.setdefault(simplified(name), name) for name in dict.fromkeys(names)}
    if len(first) > MAX_POINTS:
        raise InputError(f"{table.source} has more than {MAX_POINTS} points. Split it.")
    for row, name in enumerate(names):
        rows[spelling[name]].append(row)
    return rows


def _participants(table: Table, column: int) -> tuple[list[str], list[str]]:
    """Each row's name, as it is written and as it is compared."""
    names = _names(table, column, "participant")
    keys = {name: simplified(name) for name in dict.fromkeys(names)}
    if len(set(keys.values())) > MAX_PARTICIPANTS:
        raise InputError(f"{table.source} has over {MAX_PARTICIPANTS:,} participants. Split it.")
    return names, [keys[name] for name in names]


def _units(table: Table, columns: Mapping[str, int]) -> list[str]:
    """Each row's unit: that of its own cell, or else of the values' heading."""
    heading = table.unit(columns["value"]) or bare_unit(table.header[columns["value"]])
    if "unit" not in columns:
        return [heading] * len(table.rows)
    cells = table.cells(columns["unit"])
    known = {cell: units.header_unit(name_of(cell)) or heading for cell in dict.fromkeys(cells)}
    return [known[cell] for cell in cells]


def _is_a_share(unit: str) -> bool:
    """Such as %, ppm or µV/V."""
    return units.are_alike(unit, "%") and not units.unit_or_label(unit).angles


def _uncertainties(
    table: Table, column: int, own: str, values: Array, row_units: Sequence[str]
) -> tuple[Array, list[Message]]:
    """As they are given, but each in its row's unit. `own` is the unit of their column."""
    given, notes = table.numbers(column, gaps=True), []
    heading = quoted(table.heading(column))
    for unit in dict.fromkeys(row_units) if own else ():
        rows = np.array([each == unit for each in row_units])
        if own != unit and _is_a_share(own) and (own == "%" or not (unit and _is_a_share(unit))):
            given[rows] *= abs(values[rows]) * units.parse_unit(own).factor
            text = f"{heading} is taken as a share of each value, in {own}."
            notes.append(Message.assumption("relative-uncertainty", text))
        elif not unit:
            text = (
                f"The values have no unit, so they are taken to be in {own}, as {heading} is. "
                "Write their unit in the heading."
            )
            notes.append(Message.assumption("values-without-unit", text))
        else:
            try:
                given[rows] *= units.difference_factor(own, unit)
            except InputError as error:
                raise table.column_refusal(column, error) from None
            notes += units.conversion_warnings(own, unit)
    for row in np.flatnonzero(~(given >= 1 / MAGNITUDE)).tolist():
        fault = "is missing" if np.isnan(given[row]) else "must be above zero"
        raise table.refusal(row, column, f"the uncertainty {fault}", "Enter it")
    return given, list(dict.fromkeys(notes))


def read(
    table: Table, columns: Mapping[str, int], factors: Array
) -> tuple[list[Reported], list[Message]]:
    """`factors` has each row's coverage factor."""
    points = _rows_by_point(table, columns.get("point"))
    names, keys = _participants(table, columns["participant"])
    values, row_units = table.numbers(columns["value"]), _units(table, columns)
    unit_of_u = unit_of_uncertainties(table, columns["u"], row_units[0])
    given, notes = _uncertainties(table, columns["u"], unit_of_u, values, row_units)
    included, about_gaps = _included(table, columns.get("included"))
    u, found = given / factors, []
    for point, rows in points.items():
        first: dict[str, int] = {}
        for row in (row for row in rows if first.setdefault(keys[row], row) != row):
            where = f" at {quoted(point)}" if point else ""
            fault = f"{quoted(names[row])} is named twice{where}"
            fix = "Rename one" if point else 'Rename one, add a column "point"'
            raise table.refusal(row, columns["participant"], fault, fix)
        unit = row_units[rows[0]]
        for row in (row for row in rows if row_units[row] != unit):
            both = join_names(quoted(each) for each in (unit, row_units[row]))
            fault = f"results that are compared need one unit, but have {both}"
            raise table.refusal(row, columns["unit"], fault, "Convert this one")
        found.append(
            Reported(
                point,
                unit or ("" if unit_of_u and _is_a_share(unit_of_u) else unit_of_u),
                [names[row] for row in rows],
                values[rows],
                u[rows],
                included[rows],
                [table.position(row) for row in rows],
            )
        )
    return found, [*notes, *about_gaps]
