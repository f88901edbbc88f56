"""From a table's rows to calibration points, each with its readings in its own unit."""

import functools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.messages import Fix
from labtools.base.numbers import Array, format_number, parse_number
from labtools.base.phrases import Phrase, amount, joined, named_at, phrase
from labtools.gum.accuracy import InstrumentRange, read_accuracy
from labtools.tables.columns import columns_of
from labtools.tables.headings import bare_unit
from labtools.tables.table import Table
from labtools.workbooks.calibration.columns import (
    BY_SECTION,
    INDICATION,
    OVERRIDES,
    REFERENCE,
    SECTION,
    section_in,
)

MAX_POINTS = 2000
RANGE_NAME = phrase("{range} range", range="")


def mean(values: Sequence[float]) -> float:
    """Equal values give exactly that value."""
    return values[0] + math.fsum(value - values[0] for value in values) / len(values)


@dataclass(frozen=True)
class CalibrationPoint:
    section: str
    range_text: str  # such as "6 V"
    range: float | None
    unit: str
    label: str  # its cell in the column of points
    rows: list[int] = field(default_factory=list)
    references: list[float] = field(default_factory=list)  # one for each reading
    indications: list[float] = field(default_factory=list)
    cells: dict[str, int] = field(default_factory=dict)  # the row that has each override
    title: Phrase = field(default=named_at("", ""))  # its result's name, still without the quantity
    row: int | None = None  # counted from 1, if another point has the same title

    @functools.cached_property
    def group(self) -> str:
        """Such as "DC voltage, 6 V range"."""
        of_range = self.range_text and RANGE_NAME.with_parts(range=self.range_text)
        return joined([self.section, of_range], ", ")

    @functools.cached_property
    def where(self) -> str:
        """Such as "at 5 V"."""
        return self._titled("").strip()

    def _titled(self, quantity: str) -> str:
        name = self.title.with_parts(quantity=quantity)
        return phrase("{name}, row {number}", name=name, number=self.row) if self.row else name

    @property
    def count(self) -> int:
        return len(self.indications or self.references) or 1

    @property
    def reference(self) -> float | None:
        """The mean reference, before its correction."""
        return mean(self.references) if self.references else None

    @property
    def indication(self) -> float | None:
        return mean(self.indications) if self.indications else None

    @property
    def place(self) -> str:
        """Such as "at 5 V (DC voltage, 6 V range)"."""
        return self.where + (f" ({self.group})" if self.group else "")

    def name(self, quantity: str) -> str:
        """`quantity` is in lower case, unless the user has named it."""
        return joined([self.group, self._titled(quantity)], ": ")

    def leaving_out(self, table: Table) -> Fix:
        return Fix("Leave the point out", rows=tuple(table.position(i) + 1 for i in self.rows))


def measured_columns(columns: Mapping[str, int]) -> list[int]:
    return [i for role in (REFERENCE, INDICATION, BY_SECTION) for i in columns_of(role, columns)]


def heading_units(table: Table, columns: Mapping[str, int], unit: str) -> dict[int, str]:
    """The unit in each heading of references and indications, the reference's first."""
    own = measured_columns(columns)
    found = (table.unit(i) or bare_unit(table.header[i]) for i in own)
    like = unit or next(filter(None, found), "")
    return {i: table.unit(i, like) for i in own}


def _unit_cells(table: Table, columns: Mapping[str, int]) -> list[str]:
    if "unit" not in columns:
        return [""] * len(table.rows)
    cells = table.cells(columns["unit"])
    spelt = {cell: str(cell).strip()[:100] for cell in set(cells)}
    return [spelt[cell] for cell in cells]


def job_unit(table: Table, columns: Mapping[str, int], given: str) -> str:
    """The study's unit; or else the headings', or the only one in the column of units."""
    in_cells = set(_unit_cells(table, columns)) - {""}
    headed = next(filter(None, heading_units(table, columns, given).values()), "")
    return given or headed or (in_cells.pop() if len(in_cells) == 1 else "")


def read_points(
    table: Table, columns: Mapping[str, int], unit: str, of_inputs: Sequence[int]
) -> Sequence[CalibrationPoint]:
    """`of_inputs` are the columns of the formula's inputs. A slider does not read them again."""
    return _points(table, tuple(table.positions), tuple(columns.items()), unit, tuple(of_inputs))


@functools.lru_cache(maxsize=4)
def _points(
    table: Table,
    _: object,
    columns: tuple[tuple[str, int], ...],
    unit: str,
    of_inputs: tuple[int, ...],
) -> Sequence[CalibrationPoint]:
    return _PointReader(table, dict(columns), unit).points(of_inputs)


class _PointReader:
    def __init__(self, table: Table, columns: Mapping[str, int], unit: str) -> None:
        self.table, self.columns, self.unit = table, columns, unit
        self.own_units = _unit_cells(table, columns)
        self.numbers = {
            column: self._numbers(column, headed)
            for column, headed in heading_units(table, columns, unit).items()
        }
        self.references = columns_of(REFERENCE, columns)

    def _numbers(self, column: int, headed: str) -> Array:
        """A row's own unit goes before its column's."""
        numbers, has_none = self.table.numbers(column, gaps=True), np.equal(self.own_units, "")
        if headed and has_none.any():
            try:
                numbers = np.where(has_none, units.convert(numbers, headed, self.unit), numbers)
            except InputError as error:
                raise self.table.column_refusal(column, error) from None
        return numbers

    def _readings(self) -> list[tuple[str, int | None, int | None]]:
        """For each column of readings: the section of its heading, its reference, and itself."""
        header = self.table.header
        references: list[int | None] = [*self.references] or [None]
        found = [("", i) for i in columns_of(INDICATION, self.columns)]
        found += [(section_in(header[i]), i) for i in columns_of(BY_SECTION, self.columns)]
        if not found:
            return [("", references[0], None)]
        paired = references if references[1:] else references * len(found)
        return [(name, own, i) for (name, i), own in zip(found, paired, strict=True)]

    def _text(self, column: int | None, row: int) -> str:
        cell = "" if column is None else self.table.rows[row][column]
        return " ".join(cell.split())[:200] if isinstance(cell, str) else format_number(cell, 12)

    def _range(self, row: int, unit: str) -> tuple[str, float | None]:
        """A range that is not a number, such as "0 to 150", still names its points."""
        if (
            "range" not in self.columns
            or (cell := self.table.rows[row][self.columns["range"]]) == ""
        ):
            return "", None
        headed = self.table.unit(self.columns["range"]) or unit
        try:
            size = read_accuracy(cell, InstrumentRange(unit, plain_unit=headed)).fixed
        except InputError:
            size = 0
        return (
            (amount(size, unit), size)
            if size > 0
            else (self._text(self.columns["range"], row), None)
        )

    def points(self, of_inputs: Sequence[int]) -> list[CalibrationPoint]:
        table, readings = self.table, self._readings()
        with_data = list(self.numbers) or list(of_inputs) or range(len(table.header))
        of_sections = columns_of(SECTION, self.columns)
        found: dict[object, CalibrationPoint] = {}
        for row, cells in enumerate(table.rows):
            if all(cells[i] == "" for i in with_data):
                continue  # it only heads a section
            unit, label = (
                self.own_units[row] or self.unit,
                self._text(self.columns.get("point"), row),
            )
            parts = [self._text(column, row) for column in of_sections]
            range_text, size = self._range(row, unit)
            at: object = tuple(self.numbers[i][row] for i in self.references) or row
            for headed, reference, indication in readings:
                section = ", ".join(filter(None, [*parts, headed]))
                identity = section.casefold(), range_text, unit, (self.numbers and label) or at
                new = CalibrationPoint(section, range_text, size, unit, label)
                point = found.setdefault(identity, new)
                self._add(point, row, reference, indication)
            if len(found) > MAX_POINTS:
                raise InputError(
                    f"{table.source} has more than {MAX_POINTS:,} points. If rows are repeats of "
                    "one point, name it in a column “point”. Otherwise split the table."
                )
        return self._with_places(self._with_readings(list(found.values())))

    def _add(
        self, point: CalibrationPoint, row: int, reference: int | None, indication: int | None
    ) -> None:
        if row not in point.rows[-1:]:
            point.rows.append(row)
            self._add_overrides(point, row)
        if indication is not None:
            if math.isnan(self.numbers[indication][row]):
                return
            point.indications.append(float(self.numbers[indication][row]))
        if reference is not None:
            if math.isnan(self.numbers[reference][row]):
                raise self.table.refusal(row, reference, "the cell is empty", "Enter the reference")
            point.references.append(float(self.numbers[reference][row]))

    def _add_overrides(self, point: CalibrationPoint, row: int) -> None:
        rows = self.table.rows
        for name in (role.name for role in OVERRIDES if role.name in self.columns):
            if (cell := rows[row][column := self.columns[name]]) == "":
                continue
            if cell != (first := rows[point.cells.setdefault(name, row)][column]):
                fault = f"an earlier row of this point has {quoted(first)}, not {quoted(cell)}"
                raise self.table.refusal(row, column, fault, "Make them the same")

    def _with_readings(self, points: Sequence[CalibrationPoint]) -> list[CalibrationPoint]:
        """Where sections stand side by side, one of them may lack a point."""
        if not points:
            raise InputError("there are no readings. Enter some.", "readings")
        readings = [i for i in self.numbers if i not in self.references]
        kept = [point for point in points if point.indications or not readings]
        read = {row for point in kept for row in point.rows}
        for point in (point for point in points if read.isdisjoint(point.rows)):
            row = point.rows[0]
            at = amount(self.numbers[self.references[0]][row], point.unit)
            raise InputError(
                f"{self.table.source}, row {self.table.line(row)}: the point at {at} has no "
                f"reading. Enter one, or leave it out ({self.table.how_to_exclude(row)}).",
                fix=point.leaving_out(self.table),
            )
        return kept

    def _with_places(self, points: Sequence[CalibrationPoint]) -> list[CalibrationPoint]:
        """Each point gets words that no other of its section and range has."""
        are_nominal = _are_nominal(points)
        placed = [replace(point, title=self._title(point, are_nominal)) for point in points]
        counts = Counter(point.place for point in placed)
        return [
            replace(p, row=self.table.position(p.rows[0]) + 1) if counts[p.place] > 1 else p
            for p in placed
        ]

    def _title(self, point: CalibrationPoint, are_nominal: bool) -> Phrase:
        number = parse_number(point.label)
        if number is not None and are_nominal:
            return named_at("", amount(number, point.unit))
        if number is not None:
            return phrase("{quantity} at point {number}", quantity="", number=point.label)
        if point.label or point.references:
            return named_at("", point.label or amount(mean(point.references), point.unit))
        row = self.table.position(point.rows[0]) + 1
        return phrase("{quantity} in row {number}", quantity="", number=row)


def _are_nominal(points: Sequence[CalibrationPoint]) -> bool:
    """Whether the points' labels are values near their references, and do not just count."""
    pairs = list(_labels_and_references(points))
    largest = max((abs(reference) for _, reference in pairs), default=0)
    return bool(pairs) and all(abs(a - b) <= 0.05 * largest for a, b in pairs)


def _labels_and_references(points: Sequence[CalibrationPoint]) -> Iterator[tuple[float, float]]:
    for point in (point for point in points if point.references):
        if (number := parse_number(point.label)) is not None:
            yield number, mean(point.references)
