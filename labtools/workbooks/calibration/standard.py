"""A standard's record: its calibrations over the years, each with corrections and their U."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, StrictBool, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.limits import MAGNITUDE
from labtools.base.numbers import format_in_full
from labtools.base.schema import Name, Positive, Section
from labtools.gum.accuracy import NumberOrText
from labtools.study.certificate import CertificateNumber, Day, ShortText

MAX_CALIBRATIONS = 100
MAX_STANDARD_POINTS = 1000
POINT_HEADINGS = ("Value", "Correction", "U", "k")
UnitText = Annotated[str, Field(max_length=100)]


def _checked_row(number: int, row: object) -> tuple[float, ...]:
    if not isinstance(row, list | tuple) or len(row) not in (3, 4):
        raise InputError(f"row {number} needs three numbers: the value, the correction and U.")
    for heading, cell in zip(POINT_HEADINGS, row, strict=False):
        if type(cell) not in (int, float) or not abs(cell) <= MAGNITUDE:
            what = "is empty" if cell == "" else f"has {quoted(cell)}"
            raise InputError(f"row {number} {what} under “{heading}”. Enter a number.")
    if row[2] < 0 or min(row[3:], default=1) <= 0:
        raise InputError(f"row {number} has a U below 0, or a k that is not above 0. Correct it.")
    return tuple(row)


def _points(rows: Any) -> tuple[tuple[float, ...], ...]:
    if not isinstance(rows, list | tuple) or not rows:
        raise InputError("there are none. Enter a row for each: the value, the correction and U.")
    if len(rows) > MAX_STANDARD_POINTS:
        raise InputError(f"there are more than {MAX_STANDARD_POINTS:,}. Give fewer.")
    points: dict[float, tuple[float, ...]] = {}
    for number, row in enumerate(rows, 1):
        if (point := _checked_row(number, row))[0] in points:
            problem = f"row {number} has the value {format_in_full(point[0])} a second time."
            raise InputError(f"{problem} Keep one row, or give each section its own calibration.")
        points[point[0]] = point
    return tuple(points.values())


class StandardCalibration(Section):
    """One certificate of a standard, or the part of one that is for a section or a range."""

    number: CertificateNumber = key("Certificate number", "Our certificate cites it.", None)
    laboratory: ShortText = key("Laboratory", "The one that calibrated the standard.", None)
    date: Day = key("Date", "When the standard was calibrated.")
    due: Day | None = key("Due", "A job after this date gets a warning.", None)
    section: ShortText = key("Only for the section", "Without it, for every section.", None)
    range: Positive | None = key("Only for the range", "Without it, for every range.", None)
    unit: UnitText | None = key("Its own unit", "Without it, the record's.", None)
    adjusted: StrictBool | None = key(
        "Adjusted before this calibration", "The change up to it is then not drift.", None
    )
    read_from: ShortText = key("Read from", "The name of the digital certificate's file.", None)
    k: Positive = key("Coverage factor k", "Of each U, unless its row has a fourth number.")
    points: Annotated[Any, PlainValidator(_points)] = key(
        "Points", "Rows of its indication or nominal value, the correction to add, and U."
    )

    @model_validator(mode="after")
    def _is_due_later(self) -> Self:
        if self.due and self.due < self.date:
            raise InputError("this is before the date. Correct one of them.", "due")
        return self

    @property
    def called(self) -> str:
        return f"certificate {self.number}" if self.number else f"calibration of {self.date}"

    def by_value(self) -> Sequence[tuple[float, ...]]:
        """Each point's value, correction, U and k, in the order of the values."""
        return sorted((*row, self.k)[:4] for row in self.points)


class StandardRecord(Section):
    """One file for each standard, which many jobs use."""

    format: Literal[1] = key("Format", "The version of the file format.", 1)
    name: Annotated[Name, Field(min_length=1, max_length=200)] = key(
        "Name", "As a certificate is to list the standard, with its serial number."
    )
    unit: UnitText = key("Unit", "Of its values, corrections and U.", "")
    interpolate: StrictBool = key(
        "Interpolate between its points", "False for weights and gauge blocks.", True
    )
    interpolation: NumberOrText | None = key(
        "Limits of interpolation ±", "How far it may be from linear between its points.", None
    )
    drift: NumberOrText | None = key(
        "Limits of drift ±", "Without it, the largest change between its calibrations.", None
    )
    calibration: Annotated[
        tuple[StandardCalibration, ...], Field(min_length=1, max_length=MAX_CALIBRATIONS)
    ] = key("Calibration", "One for each of its certificates.")

    def unit_of(self, calibration: StandardCalibration) -> str:
        return (self.unit if calibration.unit is None else calibration.unit).strip()

    def latest(self) -> StandardCalibration:
        return max(self.calibration, key=lambda each: each.date)
