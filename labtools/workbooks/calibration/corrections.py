"""What a standard's record gives at one value: the correction, its uncertainty, and the drift."""

import bisect
import datetime
import itertools
import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import format_number
from labtools.workbooks.calibration.columns import is_part_of
from labtools.workbooks.calibration.standard import StandardCalibration, StandardRecord

BEYOND_AN_END = 0.02  # of the last interval


class NotCoveredError(InputError):
    """The standard is not calibrated at a value."""


class StandardAt(NamedTuple):
    correction: float
    u: float
    calibration: StandardCalibration
    is_listed: bool = True  # whether the value is one of the calibration's own
    is_between: bool = False  # whether it lies between two of them
    drift: float | None = None  # the largest change between calibrations, if there are any


class CalibrationInUnit:
    """One calibration in a job's unit. Its values are shifted to the job's scale of temperature."""

    def __init__(self, record: StandardRecord, calibration: StandardCalibration, unit: str) -> None:
        self.record, self.calibration, self.unit = record, calibration, unit
        self.size = units.difference_factor(record.unit_of(calibration), unit)

    @cached_property
    def rows(self) -> list[tuple[float, float, float]]:
        """Each value, with its correction and its standard uncertainty."""
        values, corrections, expanded, k = np.array(self.calibration.by_value(), float).T
        values = units.convert(values, self.record.unit_of(self.calibration), self.unit)
        columns = values, corrections * self.size, expanded / k * self.size
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def is_for(self, section: str, size_of_range: float | None) -> bool:
        own = self.calibration
        is_its_range = not own.range or math.isclose(own.range * self.size, size_of_range or 0)
        return is_its_range and (not own.section or is_part_of(own.section, section))

    def at(self, value: float) -> StandardAt | None:
        """None where it does not cover the value."""
        rows, calibration = self.rows, self.calibration
        after = bisect.bisect(rows, (value,))
        nearest = min(rows[max(0, after - 1) : after + 1], key=lambda row: abs(row[0] - value))
        if math.isclose(nearest[0], value, abs_tol=1e-12 * (rows[-1][0] - rows[0][0])):
            return StandardAt(*nearest[1:], calibration)
        if not (self.record.interpolate and rows[1:]):
            return None
        after = min(max(after, 1), len(rows) - 1)
        low, high = rows[after - 1 : after + 1]
        share = (value - low[0]) / (high[0] - low[0])
        if not -BEYOND_AN_END - 1e-12 <= share <= 1 + BEYOND_AN_END + 1e-12:
            return None
        within = min(max(share, 0), 1)
        correction, u = (a + within * (b - a) for a, b in zip(low[1:], high[1:], strict=True))
        return StandardAt(correction, u, calibration, False, within == share)

    def coverage(self) -> str:
        values = [format_number(row[0], 9) for row in self.rows]
        if self.record.interpolate and values[1:]:
            return f"from {values[0]} to {values[-1]} {self.unit}".strip()
        return f"only at {join_names(values, 20)} {self.unit}".strip()


class StandardOnDate:
    """A record as it stood on a job's date."""

    def __init__(self, record: StandardRecord, date: datetime.date | None) -> None:
        self.record, self._by_unit = record, dict[str, list[CalibrationInUnit]]()
        every = sorted(record.calibration, key=lambda each: each.date)
        self.calibrations = [each for each in every if not date or each.date <= date]
        if not self.calibrations:
            raise InputError(
                f"{date} is before the standard's first calibration, of {every[0].date}. Correct "
                "the date, or add the earlier certificate to its record.",
                "certificate.date",
            )

    def in_unit(self, unit: str) -> list[CalibrationInUnit]:
        """Its calibrations of this kind of quantity, the oldest first."""
        if unit not in self._by_unit:
            own = self.record.unit_of
            alike = (c for c in self.calibrations if units.are_alike(own(c), unit))
            self._by_unit[unit] = [CalibrationInUnit(self.record, c, unit) for c in alike]
        return self._by_unit[unit]

    def at(self, value: float, unit: str, section: str, size_of_range: float | None) -> StandardAt:
        if not (alike := self.in_unit(unit)):
            own = dict.fromkeys(self.record.unit_of(c) or "no unit" for c in self.calibrations)
            raise InputError(
                f"the standard's record has {join_names(own)}, which cannot be converted to "
                f"{unit or 'a plain number'}. Correct a unit, or choose another standard."
            )
        if not (own_kind := [each for each in alike if each.is_for(section, size_of_range)]):
            raise NotCoveredError(f"the standard is calibrated only for {_purposes(alike)}")
        date = own_kind[-1].calibration.date
        latest = [each for each in own_kind if each.calibration.date == date]
        if not (found := _covering(latest, value)):
            ranges = join_names(dict.fromkeys(each.coverage() for each in latest), 4)
            raise NotCoveredError(f"the standard is calibrated {ranges}")
        return found._replace(drift=_largest_change(own_kind, value))


def _purposes(calibrations: Sequence[CalibrationInUnit]) -> str:
    def purpose(each: CalibrationInUnit) -> str:
        section, size = each.calibration.section, each.calibration.range
        words = [f"the section {quoted(section)}"] if section else []
        words += [f"the {format_number(size * each.size, 9)} {each.unit} range"] if size else []
        return " in ".join(words)

    return join_names(dict.fromkeys(map(purpose, calibrations)), 6)


def _covering(of_one_day: Sequence[CalibrationInUnit], value: float) -> StandardAt | None:
    """One for a section or a range goes before one for all, and else the last in the record."""
    found = [at for each in reversed(of_one_day) if (at := each.at(value))]
    return max(
        found,
        key=lambda at: bool(at.calibration.section) + bool(at.calibration.range),
        default=None,
    )


def _largest_change(calibrations: Sequence[CalibrationInUnit], value: float) -> float | None:
    changes: list[float] = []
    before: StandardAt | None = None
    for _, group in itertools.groupby(calibrations, lambda each: each.calibration.date):
        of_one_day = list(group)
        if any(each.calibration.adjusted for each in of_one_day):
            before = None
        if now := _covering(of_one_day, value):
            changes += [abs(now.correction - before.correction)] if before else []
            before = now
    return max(changes, default=None)
