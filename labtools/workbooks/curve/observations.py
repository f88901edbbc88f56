"""A table's points, with their uncertainties in the units of x and y."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Array, format_number
from labtools.tables.headings import plain_name, split_unit
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading
from labtools.workbooks.curve.columns import X, replicates, spare_numbers, spare_uncertainties, stem

MAX_POINTS = 200_000
_RELATIVE = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6}


@dataclass(frozen=True)
class Axis:
    """A column's name and unit, as its header gives them."""

    name: str
    unit: str

    def at(self, value: float, span: float = 0) -> str:
        """A value with its unit. It has all its digits where ten are too few for a narrow range."""
        is_far_from_zero = abs(value) >= 1e7 or 0 < span < 1e-6 * abs(value)
        digits = 15 if is_far_from_zero and float(f"{value:.10g}") != value else 10
        return f"{format_number(value, digits)} {self.unit}".strip()

    @property
    def title(self) -> str:
        """The name at the start of a line. A symbol keeps its case."""
        is_word = len(self.name.partition(" ")[0]) > 2 and self.name.islower()
        return self.name[0].upper() + self.name[1:] if is_word else self.name

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True, eq=False)
class Observations:
    """The points of a table. Each replicate is a point."""

    table: Table
    columns: Mapping[str, int]
    x_axis: Axis
    y_axis: Axis
    x: Array
    y: Array
    rows: NDArray[np.intp]  # of the table, for each point

    def uncertainties(self, role: str) -> Array | None:
        """The standard uncertainty of each point's "x" or "y", if the table has them."""
        column = self.columns.get(f"u_{role}")
        if column is None:
            return None
        table, axis = self.table, self.x_axis if role == "x" else self.y_axis
        names = [plain_name(table.header[self.columns[role]]), plain_name(axis.name)]
        stated = parse_uncertainty_heading(table.header[column], names)
        place = table.column_place(column)
        if stated.k is None:
            raise InputError(
                f"{place}: this reads as an expanded uncertainty, but has no k. Head it "
                f'"U({role}), k = 2", or "u({role})" if it holds standard uncertainties.'
            )
        given = table.numbers(column)
        for row in np.flatnonzero(given < 0 if role == "x" else given < 1e-100)[:1]:
            fault = f"{format_number(given[row])} cannot be an uncertainty of {role}"
            raise table.refusal(int(row), column, fault, "Enter a number above 0")
        u = given[self.rows] / stated.k
        if stated.unit in ("", axis.unit):
            return u
        if _RELATIVE.get(stated.unit, 0) > _RELATIVE.get(axis.unit, 0):  # % of a y in ppm too
            u = u * _RELATIVE[stated.unit] * abs(self.x if role == "x" else self.y)
            for row in self.rows[(u < 1e-100) & (role == "y")][:1]:
                fault = f"{stated.unit} of a y of 0 is no uncertainty"
                raise table.refusal(int(row), column, fault, "Give the column in the unit of y")
            return u
        if not (axis.unit and units.are_alike(stated.unit, axis.unit)):
            raise InputError(
                f"{place}: it is in {stated.unit}, and {axis.name} "
                f"{f'is in {axis.unit}' if axis.unit else 'has no unit'}. Correct a heading."
            )
        return u * units.parse_unit(stated.unit).size_in(units.parse_unit(axis.unit))


def observe(table: Table, columns: Mapping[str, int]) -> Observations:
    """The points in these columns. A replicate that is missing is skipped."""
    xs, ys = zip(*replicates(columns), strict=True)
    if len(ys) * len(table.rows) > MAX_POINTS:
        raise InputError(f"{table.source} has more than {MAX_POINTS:,} points. Thin them out.")
    x_axis, y_axis = _axis(table, xs, "x"), _axis(table, ys, "y")
    x, y = _numbers(table, xs, x_axis), _numbers(table, ys, y_axis)
    is_there = ~np.isnan(y)
    for row, run in np.argwhere(is_there & np.isnan(x))[:1].tolist():
        raise table.refusal(row, xs[run], "the cell is empty", "Fill it in")
    rows = np.nonzero(is_there)[0]
    return Observations(table, columns, x_axis, y_axis, x[is_there], y[is_there], rows)


def _numbers(table: Table, columns: Sequence[int], axis: Axis) -> Array:
    gaps = len(columns) > 1
    read = {i: table.numbers(i, _to_convert(table, i, axis), gaps=gaps) for i in set(columns)}
    return np.column_stack([read[i] for i in columns])


def left_out(table: Table, observed: Observations) -> list[Array]:
    """The x and y of the rows that are left out."""
    both = zip(*replicates(observed.columns), strict=True)
    return [
        np.concatenate([table.drawable(i, _to_convert(table, i, axis)) for i in columns])
        for columns, axis in zip(both, (observed.x_axis, observed.y_axis), strict=True)
    ]


def _to_convert(table: Table, column: int, axis: Axis) -> str:
    return "" if table.unit(column) in ("", axis.unit) else axis.unit


def _axis(table: Table, columns: Sequence[int], default: str) -> Axis:
    name = split_unit(table.header[columns[0]])[0]
    if len(set(columns)) > 1 and stem(name):
        name = re.sub(r"[\W_]*(?:\d+|[^\W\d_]+)\W*$", "", name)
    return Axis(name or default, next(filter(None, map(table.unit, columns)), ""))


def column_warnings(table: Table, columns: Mapping[str, int], is_chosen: bool) -> list[Message]:
    """Warnings of columns that may have been meant for another role."""
    notes = []
    if spare := spare_uncertainties(table, columns):
        names = join_names((quoted(table.heading(i)) for i in spare), 4)
        fix = Fix("Take it as u of y", {"columns.u_y": str(spare[0] + 1)})
        text = f"Not used: the uncertainties in the column {names}, so U does not include them."
        advice = ' Head it "u(x)" or "u(y)" if they are standard ones, or as "U(y), k = 2".'
        is_only = "u_y" not in columns and not spare[1:]
        can_serve = is_only and _can_be_u_of_y(table, spare[0], columns)
        notes.append(Message("unused-uncertainties", text + advice, fix if can_serve else None))
    x, y = table.header[columns["x"]], table.header[columns["y"]]
    if is_chosen:
        return notes
    alike = [i for i in spare_numbers(table, columns) if _could_repeat(table, i, columns)]
    if alike:
        count = len(replicates(columns))
        changes = {f"columns.y {count + n + 1}": str(i + 1) for n, i in enumerate(alike[:10])}
        names = join_names((quoted(table.heading(i)) for i in alike), 4)
        text = f"Not used: the column {names}, though it follows y as a replicate would."
        notes.append(Message("unused-replicates", text, Fix("Take as replicates of y", changes)))
    if X.rank(y) and not X.rank(x) and plain_name(y) != "y":
        swapped = {"columns.x": str(columns["y"] + 1), "columns.y": str(columns["x"] + 1)}
        text = (
            f"{quoted(x)} is taken as the standard's value x, since it comes first, and "
            f"{quoted(y)} as the response y. If it is the other way round, choose the columns."
        )
        notes.append(Message("columns-may-be-swapped", text, Fix("Swap x and y", swapped)))
    return notes


def _can_be_u_of_y(table: Table, column: int, columns: Mapping[str, int]) -> bool:
    try:
        observe(table, {**columns, "u_y": column}).uncertainties("y")
    except InputError:
        return False
    return True


def _could_repeat(table: Table, column: int, columns: Mapping[str, int]) -> bool:
    """Whether a column follows y closely, as a replicate does and an ambient reading does not."""
    other, y = table.drawable(column), table.drawable(columns["y"])
    both = np.isfinite(other + y)
    if table.unit(column) not in ("", table.unit(columns["y"])) or both.sum() < 2:
        return False
    return bool(0 < np.median(abs(other - y)[both]) < 0.05 * np.ptp(y[both]))
