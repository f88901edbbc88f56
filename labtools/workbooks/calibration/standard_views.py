"""A standard's corrections along its range, and their drift over the years."""

import datetime
from collections.abc import Sequence

import numpy as np

from labtools.base.phrases import amount
from labtools.base.presentation import Entry, Tabular, digits, with_unit
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.workbooks.calibration.corrections import CalibrationInUnit, StandardOnDate
from labtools.workbooks.calibration.standard import StandardCalibration, StandardRecord

_MAX_LINES = len(draw.PALETTE)


def purpose(record: StandardRecord, calibration: StandardCalibration) -> str:
    """Such as "DC voltage, 6 V range"; nothing for one that holds for every point."""
    size = calibration.range and f"{amount(calibration.range, record.unit_of(calibration))} range"
    return ", ".join(part for part in (calibration.section, size) if part)


def _series(record: StandardRecord, chosen: StandardCalibration) -> list[CalibrationInUnit]:
    """The calibrations for the same points as this one, the oldest first."""
    alike = StandardOnDate(record, None).in_unit(record.unit_of(chosen))
    return [each for each in alike if each.is_for(chosen.section or "", chosen.range)]


def _corrections(record: StandardRecord, series: Sequence[CalibrationInUnit]) -> Figure:
    traces = []
    for each, colour in zip(reversed(series), draw.PALETTE, strict=False):
        x, corrections, _ = np.array(each.rows).T
        bars = [row[2] * each.size for row in each.calibration.by_value()]
        pen = {"array": bars, "thickness": 1, "width": 3, "color": colour}
        trace = draw.dots(x, corrections, str(each.calibration.date), colour, error_y=pen)
        line = {"mode": "lines+markers", "line": {"color": colour, "width": 1}}
        traces.append(trace | line if record.interpolate else trace)
    unit, more = series[0].unit, len(series) > _MAX_LINES
    return Figure(
        "Corrections with U",
        with_unit("Its indication or nominal value", unit),
        with_unit("Correction", unit),
        traces,
        note=f"The last {_MAX_LINES} of {len(series)} calibrations." if more else "",
    )


def _year(date: datetime.date) -> float:
    return round(date.year + (date.timetuple().tm_yday - 1) / 365.25, 3)


def _drift(series: Sequence[CalibrationInUnit]) -> Block:
    if len({each.calibration.date for each in series}) < 2:
        return "Its drift is drawn once the record has a second calibration."
    values, unit, traces = [row[0] for row in series[-1].rows], series[-1].unit, []
    chosen = np.unique(np.linspace(0, len(values) - 1, _MAX_LINES).round().astype(int))
    for value, colour in zip((values[i] for i in chosen), draw.PALETTE, strict=False):
        line = []
        for each in series:
            line += [(np.nan, np.nan)] if each.calibration.adjusted else []
            line += (
                [(_year(each.calibration.date), at.correction)] if (at := each.at(value)) else []
            )
        x, y = np.array(line).T
        name = f"At {amount(value, unit, 5)}"
        traces.append(draw.line(x, y, name, colour, mode="lines+markers"))
    years = _year(series[-1].calibration.date) - _year(series[0].calibration.date)
    is_adjusted = any(each.calibration.adjusted for each in series[1:])
    return Figure(
        "Drift over the years",
        "Year",
        with_unit("Correction", unit),
        traces,
        note="A gap is an adjustment, which is not drift." if is_adjusted else "",
        layout={"xaxis": {"tickformat": "d", "dtick": max(1, round(years / 6))}},
    )


def record_plots(record: StandardRecord, chosen: StandardCalibration) -> list[Block]:
    series = _series(record, chosen)
    return [_corrections(record, series), _drift(series)]


def record_table(record: StandardRecord) -> Tabular:
    rows: list[list[Entry]] = [
        [
            *(each.number, each.laboratory, str(each.date), str(each.due or "")),
            purpose(record, each),
            *(digits(figure, 9) for figure in row),
            record.unit_of(each),
            "yes" if each.adjusted else None,
        ]
        for each in record.calibration
        for row in each.by_value()
    ]
    header = ["Certificate", "Laboratory", "Date", "Due", "Only for", "Value", "Correction", "U"]
    note = f"{record.name}. It is {'' if record.interpolate else 'never '}interpolated."
    for name, limits in (("interpolation", record.interpolation), ("drift", record.drift)):
        if limits is not None:
            text = limits if isinstance(limits, str) else amount(limits, record.unit)
            note += f" Limits of {name}: {text}."
    return Tabular("The standard", [*header, "k", "Unit", "Adjusted"], rows, note=note)
