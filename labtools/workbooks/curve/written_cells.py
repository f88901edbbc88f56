"""Cells of x and y that hold more than a number: a date, "12.3 ± 0.4" or "10 kg"."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix, Message
from labtools.base.numbers import AMBIGUOUS_NUMBER, NUMBER, Array, parse_number
from labtools.base.presentation import with_unit
from labtools.tables.headings import split_unit
from labtools.tables.table import Cell, Table
from labtools.workbooks.curve import dates
from labtools.workbooks.curve.columns import replicates
from labtools.workbooks.curve.observations import Observations, check_size, observe

PlusMinus = Literal["standard", "expanded", "limits", "unused"]
PLUS_MINUS: dict[PlusMinus, str] = {
    "standard": "A standard uncertainty",
    "expanded": "U with k = 2",
    "limits": "Rectangular limits",
    "unused": "Not to be used",
}
_DIVISORS = {"standard": 1, "expanded": 2, "limits": math.sqrt(3)}
_TIME = re.compile(r"\d\d?:\d\d[:.\d]*(?: ?[AP]M)?")
_WRITTEN = re.compile(
    rf"(?P<bracket>\()?(?P<value>{NUMBER})(?:\s*(?:±|\+/?[-−])\s*(?P<spread>{NUMBER}))?"
    r"(?(bracket)\)(?P<power>[eE][-+]?[0-9]{1,2})?)\s*(?P<unit>.*)"
)


class _Amount(NamedTuple):
    value: float
    spread: float = math.nan  # the figure after ±
    unit: str = ""
    numbers: tuple[str, ...] = ()  # as they were written


def _amount(cell: Cell) -> _Amount | None:
    """None for a cell that is none of 12.3, 10 kg, 12.3 ± 0.4 mV and (1.23+/-0.04)e+03."""
    if (number := parse_number(cell) if isinstance(cell, str) else cell) is not None:
        return _Amount(number)
    if len(text := str(cell).strip()) > 100 or not (found := _WRITTEN.fullmatch(text)):
        return None
    numbers, unit = tuple(filter(None, found.group("value", "spread"))), found["unit"]
    figures = [parse_number(each + (found["power"] or "")) for each in numbers]
    may_be_relative = found["spread"] and not found["bracket"] and unit in ("%", "‰", "ppm")
    if (
        None in figures
        or may_be_relative
        or (unit and (unit[0].isdigit() or not units.is_reviewed(unit)))
    ):
        return None
    value, spread, *_ = (*(each for each in figures if each is not None), math.nan)
    return _Amount(value, spread, unit, numbers)


class WrittenCells:
    """Turns such cells into numbers. Any other text is refused, unless its row is left out."""

    def __init__(
        self, table: Table, columns: Mapping[str, int], order: dates.DateOrder | None
    ) -> None:
        check_size(table, columns)
        self.table, self.columns, self.header = table, columns, list(table.header)
        self.xs, self.ys = (list(each) for each in zip(*replicates(columns), strict=True))
        self.readers: dict[int, Callable[[Cell], _Amount | None]] = {}
        self.calendar: dates.Calendar | None = None
        self.notes: list[Message] = []
        if dates.has_dates(table, self.xs[0]):
            self._add_dates(list(dict.fromkeys(self.xs)), order)
        for column in dict.fromkeys(self.xs + self.ys):
            if column not in self.readers and str in set(map(type, table.cells(column))):
                self._add_amounts(column)

    def _add_dates(self, columns: list[int], chosen: dates.DateOrder | None) -> None:
        order, self.notes = dates.find_order(self.table, columns, chosen)
        moments, parse = [], cache(partial(dates.parse_date, order=order))
        for column in columns:
            for row, cell in enumerate(self.table.cells(column)):
                if moment := parse(cell):
                    moments.append(moment)
                elif cell != "":
                    fault = (
                        f"{quoted(cell)} is not a date of the form {dates.ORDERS[order].lower()}"
                    )
                    raise self.table.refusal(row, column, fault, dates.HOW_TO_WRITE)
        for i, cell in enumerate(self.table.rows[0]):
            if _TIME.fullmatch(str(cell)) and not any(each.hour for each in moments):
                text = (
                    f"The times in the column {quoted(self.table.heading(i))} are not used, so x "
                    "is whole days. To use them, write each after its date, in one cell."
                )
                self.notes.append(Message.assumption("times-not-used", text))
        self.calendar = calendar = dates.Calendar(min(moments, key=dates.Calendar(moments[0]).days))

        def read(cell: Cell) -> _Amount | None:
            moment = parse(cell)
            return _Amount(calendar.days(moment)) if moment else None

        self.readers |= dict.fromkeys(columns, read)

    def _add_amounts(self, column: int) -> None:
        table, parse = self.table, cache(_amount)
        if dates.has_dates(table, column):
            swap = Fix(
                "Take the dates as x", {"columns": {"x": str(column + 1), "y": str(self.xs[0] + 1)}}
            )
            raise InputError(
                f"{table.column_place(column)} has dates, which only x can be.", fix=swap
            )
        amounts = {row: found for row, found in enumerate(map(parse, table.cells(column))) if found}
        if not any(each.numbers for each in amounts.values()):
            return
        for row, cell in enumerate(table.cells(column)):
            if cell != "" and row not in amounts:
                raise table.refusal(row, column, table.fault(row, column))
        stated = list(dict.fromkeys(each.unit for each in amounts.values() if each.unit))
        unit = table.unit(column) or next(iter(stated), "")
        if not table.unit(column):
            self.header[column] = with_unit(table.header[column], unit)
        for row, each in amounts.items():
            cell = table.rows[row][column]
            if not _conversion(each.unit, unit):
                raise table.refusal(row, column, f"{quoted(cell)} cannot be converted to {unit}")
            if each.value and not (each.unit or table.unit(column)) and stated[1:]:
                raise table.refusal(row, column, f"{quoted(cell)} needs its unit")
        self.readers[column] = cache(lambda cell: _in_unit(parse(cell), unit))
        self.notes += _decimal_marks(
            table, column, [n for each in amounts.values() for n in each.numbers]
        )

    def plain(self, table: Table) -> Table:
        """Some rows of the study's table, with those cells as numbers."""
        if not (self.readers and table.rows):
            return table
        columns = [table.cells(i) for i in range(len(table.header))]
        for i, read in self.readers.items():
            columns[i] = [found.value if (found := read(cell)) else cell for cell in columns[i]]
        return replace(table, header=tuple(self.header), rows=tuple(zip(*columns, strict=True)))

    def observations(self, meaning: PlusMinus | None) -> Observations:
        """The points. `meaning` is that of the figures after ±."""
        observed = observe(self.plain(self.table), self.columns)
        if self.calendar:
            axis = replace(observed.x_axis, unit="d", calendar=self.calendar)
            observed = replace(observed, x_axis=axis)
        if meaning == "unused":
            return observed
        roles = ("x", self.xs, observed.x_axis.unit), ("y", self.ys, observed.y_axis.unit)
        spreads = {
            role: self._spreads(role, own, unit) for role, own, unit in roles if self.readers
        }
        divisor = _DIVISORS[meaning or "standard"]
        found = {role: each / divisor for role, each in spreads.items() if each is not None}
        return replace(observed, in_cells=found)

    def _spreads(self, role: str, columns: Sequence[int], unit: str) -> Array | None:
        """The figure after ± for each point, if the cells of x or of y have them."""
        table = self.table
        spreads = np.full((len(table.rows), len(columns)), np.nan)
        for run, i in enumerate(columns):
            if i in self.readers and not (self.calendar and role == "x"):
                size = (_conversion(split_unit(self.header[i])[1], unit) or (1, 0))[0]
                read = map(self.readers[i], table.cells(i))
                spreads[:, run] = [each.spread * size if each else np.nan for each in read]
        if np.isnan(spreads).all():
            return None
        if (other := self.columns.get(f"u_{role}")) is not None:
            raise InputError(
                f"{table.column_place(other)} has uncertainties of {role}, and so have the cells "
                "with ±. Use one of them.",
                fix=Fix("Use the column", {"plus_minus": "unused"}),
            )
        is_point = np.array([[row[i] != "" for i in self.ys] for row in table.rows])
        is_usable = spreads >= (0 if role == "x" else 1e-100)
        for row, run in np.argwhere(is_point & ~is_usable)[:1].tolist():
            fault = f"{quoted(table.rows[row][columns[run]])} has no uncertainty above 0"
            raise table.refusal(
                row, columns[run], fault, "Write one after ±, as in the other cells"
            )
        return np.asarray(spreads[is_point])


@lru_cache(maxsize=64)
def _conversion(given: str, wanted: str) -> tuple[float, float] | None:
    """The factor and the offset from one unit to another, if they are of one kind."""
    if not (given and wanted):
        return 1, 0
    if not units.are_alike(given, wanted):
        return None
    zero, one = units.convert(np.array([0.0, 1.0]), given, wanted).tolist()
    return float(f"{one - zero:.12g}"), zero


def _in_unit(amount: _Amount | None, unit: str) -> _Amount | None:
    if not (amount and (conversion := _conversion(amount.unit, unit))):
        return None
    factor, offset = conversion
    return _Amount(amount.value * factor + offset, amount.spread * factor)


def _decimal_marks(table: Table, column: int, numbers: Sequence[str]) -> list[Message]:
    """The assumption about "1,250 kg", unless another cell shows that its mark is decimal."""
    doubtful = next(filter(None, map(AMBIGUOUS_NUMBER.fullmatch, numbers)), None)
    if not doubtful or any(doubtful[1] in n and not AMBIGUOUS_NUMBER.fullmatch(n) for n in numbers):
        return []
    if doubtful[1] == "." and not any(n.isdigit() and len(n) == 3 for n in numbers):
        return []
    text = (
        f"In the column {quoted(table.heading(column))}, {quoted(doubtful[0])} has a decimal mark. "
        "If that separates thousands, remove it."
    )
    return [Message.assumption("ambiguous-number", text)]


def plus_minus_assumption() -> Message:
    """For a study that uses the figures after ±, and does not say what they are."""
    others = (Fix(PLUS_MINUS[each], {"plus_minus": each}) for each in list(PLUS_MINUS)[1:])
    text = "The figure after ± in a cell is taken as a standard uncertainty."
    return Message.assumption("plus-minus", text, *others, confirmation={"plus_minus": "standard"})
