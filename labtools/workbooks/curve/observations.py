"""A table's points, with their uncertainties in the units of x and y."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from labtools.base import units
from labtools.base.errors import InputError
from labtools.base.numbers import Array, format_number
from labtools.base.phrases import amount, joined, phrase
from labtools.tables.headings import plain_name, split_unit, stem
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading
from labtools.workbooks.curve.columns import replicates
from labtools.workbooks.curve.dates import Calendar

MAX_POINTS = 200_000
_RELATIVE = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6}


@dataclass(frozen=True)
class Axis:
    """A column's name and unit, as its header gives them."""

    name: str
    unit: str
    calendar: Calendar | None = None  # if the column has dates; its values are then days
    own_title: str = ""  # a phrase, where the name is one of ours

    def at(self, value: float, span: float = 0) -> str:
        """A value with its unit. It has all its digits where ten are too few for a narrow range."""
        if self.calendar and (date := self.calendar.text(value)):
            return date
        is_far_from_zero = abs(value) >= 1e7 or 0 < span < 1e-6 * abs(value)
        digits = 15 if is_far_from_zero and float(f"{value:.10g}") != value else 10
        return amount(value, self.unit, digits)

    @property
    def title(self) -> str:
        """The name at the start of a line. A symbol keeps its case."""
        is_word = len(self.name.partition(" ")[0]) > 2 and self.name.islower()
        return self.own_title or (self.name[0].upper() + self.name[1:] if is_word else self.name)

    @property
    def label(self) -> str:
        if self.calendar:
            return phrase("{quantity} (days since {start})", quantity=self.title, start=self.at(0))
        return joined([self.title, self.unit and f"({self.unit})"])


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
    in_cells: Mapping[str, Array] = field(default_factory=dict)  # u of "x" or "y", from "12 ± 1"

    def has_uncertainties(self, role: str) -> bool:
        return f"u_{role}" in self.columns or role in self.in_cells

    def uncertainties(self, role: str) -> Array | None:
        """The standard uncertainty of each point's "x" or "y", if the table has them."""
        column = self.columns.get(f"u_{role}")
        if column is None:
            return self.in_cells.get(role)
        table, axis = self.table, self.x_axis if role == "x" else self.y_axis
        names = [plain_name(table.header[self.columns[role]]), plain_name(axis.name)]
        stated = parse_uncertainty_heading(table.header[column], names)
        place = table.column_place(column)
        given = table.numbers(column)
        for row in np.flatnonzero(given < 0 if role == "x" else given < 1e-100)[:1]:
            fault = f"{format_number(given[row])} cannot be an uncertainty of {role}"
            raise table.refusal(int(row), column, fault, "Enter a number above 0")
        u = given[self.rows] / (stated.k or 1)
        if stated.unit in ("", axis.unit):
            return u
        if _RELATIVE.get(stated.unit, 0) > _RELATIVE.get(axis.unit, 0):  # % of a y in ppm too
            u = u * _RELATIVE[stated.unit] * abs(self.x if role == "x" else self.y)
            for row in self.rows[(u < 1e-100) & (role == "y")][:1]:
                fault = f"{stated.unit} of a y of 0 is not an uncertainty"
                raise table.refusal(int(row), column, fault, "Give the column in the unit of y")
            return u
        if not (axis.unit and units.are_alike(stated.unit, axis.unit)):
            raise InputError(
                f"{place}: it is in {stated.unit}, and {axis.name} "
                f"{f'is in {axis.unit}' if axis.unit else 'has no unit'}. Correct a heading."
            )
        return u * units.parse_unit(stated.unit).size_in(units.parse_unit(axis.unit))


def check_size(table: Table, columns: Mapping[str, int], most: int = MAX_POINTS) -> None:
    if len(replicates(columns)) * len(table.rows) > most:
        raise InputError(f"{table.source} has more than {most:,} points. Use fewer points.")


def observe(table: Table, columns: Mapping[str, int], most: int = MAX_POINTS) -> Observations:
    """The points in these columns. A replicate that is missing is skipped."""
    xs, ys = zip(*replicates(columns), strict=True)
    check_size(table, columns, most)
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
    if len(set(columns)) > 1 and stem(name) is not None:
        name = re.sub(r"[\W_]*(?:\d+|[^\W\d_]+)\W*$", "", name)
    return Axis(name or default, next(filter(None, map(table.unit, columns)), ""))
