"""A limit or an uncertainty at one point, from the study's key or from the point's own cell."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from labtools.base import units
from labtools.base.errors import InputError, quoted
from labtools.base.keys import place_name
from labtools.base.messages import Message
from labtools.base.numbers import parse_number
from labtools.gum.accuracy import InstrumentRange, KeyNeededError, read_accuracy
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading
from labtools.workbooks.calibration.keys import CalibrationKeys
from labtools.workbooks.calibration.points import CalibrationPoint


class PointAmounts:
    """Amounts in the point's unit. A share is of `base`."""

    def __init__(
        self,
        study: CalibrationKeys,
        table: Table,
        columns: Mapping[str, int],
        point: CalibrationPoint,
        units: tuple[str, str],
        base: float,
    ) -> None:
        """`units` are the point's, and that of the study's plain numbers."""
        self.study, self.table, self.columns, self.point = study, table, columns, point
        (self.unit, self.plain_unit), self.base = units, base
        self.messages: list[Message] = []
        self.range, self.resolution = point.range, None
        if not point.range_text and study.range is not None:
            self.range = self.of_key(study.range, "range")
        self.resolution = self.of_point("resolution", study.resolution, "resolution")

    def of_point(self, role: str, given: Any, path: str) -> float | None:
        """The point's own cell, or else the study's entry at this path."""
        if role in self.point.cells:
            return self.of_cell(role)
        return None if given is None else self.of_key(given, path)

    def of_key(self, given: Any, path: str, plain_unit: str | None = None, **scale: Any) -> float:
        """`scale` has the entry's own `range` and `digit`, if any."""
        plain = self.plain_unit if plain_unit is None else plain_unit
        sizes = {
            name: self.of_key(size, f"{path.rpartition('.')[0]}.{name}")
            for name, size in scale.items()
            if size
        }
        try:
            return self._read(given, plain, path, {path: given}, **sizes)
        except KeyNeededError as error:
            if error.key == "unit":
                problem = f"{error.problem} The points have several units, so write it after it."
                raise InputError(problem, path) from None
            name = "resolution" if error.key == "digit" else "range"
            raise InputError(self._lacks(given, name), name) from None
        except InputError as error:
            if not self.unit and "converted" in error.problem:
                problem = f"the table has none, but {quoted(given)} has one. Enter the table's."
                raise InputError(problem, "unit") from None
            raise InputError(f"{self.point.place}, {error.problem}", path) from None

    def of_cell(self, role: str) -> float:
        table, row, column = self.table, self.point.cells[role], self.columns[role]
        cell, headed = table.rows[row][column], table.unit(column).strip("± ")
        if role == "u_reference":
            headed = parse_uncertainty_heading(table.header[column], ["reference", "ref"]).unit
        plain = headed if headed and units.are_alike(headed, self.unit) else self.unit
        if parse_number(text := str(cell).lstrip("± ")) is not None:
            cell = f"{text.replace(',', '.')} {headed}".strip()  # as under "MPE (%)"
        try:
            return self._read(cell, plain, f"the column {quoted(table.heading(column))}", {})
        except KeyNeededError as error:
            fault = self._lacks(cell, "resolution" if error.key == "digit" else "range")
        except InputError as error:
            fault = f"{self.point.place}, {error.problem}"
        raise InputError(f"{table.place(row, column)}: {fault}", fix=self.point.leaving_out(table))

    def _lacks(self, given: Any, name: str) -> str:
        return (
            f"{quoted(given)} needs the {name}, and the point {self.point.place} has none. Enter "
            f"it as a number, for all points or in a column “{name}”."
        )

    def _read(
        self,
        given: Any,
        plain_unit: str,
        subject: str,
        texts: Mapping[str, str],
        range: float | None = None,
        digit: float | None = None,
    ) -> float:
        scale = range or self.range or None, digit or self.resolution or None
        accuracy = read_accuracy(given, InstrumentRange(self.unit, *scale, plain_unit, "point"))
        if accuracy.warnings:
            if texts:
                keys, blank = self.study.to_data(), defaultdict[str, str](str)
                subject = f"“{place_name(type(self.study), keys, subject, blank)}”"
            self.messages += accuracy.messages(subject, {k: str(v) for k, v in texts.items()})
        return float(f"{accuracy.at(self.base):.14g}")
