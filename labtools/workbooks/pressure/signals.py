"""A transmitter's signal: from its columns to pressures, and the line that fits it best."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from labtools.base import units
from labtools.base.errors import InputError
from labtools.base.messages import Fix
from labtools.base.numbers import Array, Value, format_number, last_place
from labtools.tables.headings import split_unit
from labtools.tables.table import Table
from labtools.workbooks.pressure.equipment import SignalOutput
from labtools.workbooks.pressure.layouts import is_reading, signal_unit
from labtools.workbooks.pressure.series import tidied


@dataclass(frozen=True)
class SignalLine:
    """signal = offset + slope · pressure."""

    slope: float
    offset: float

    @classmethod
    def nominal(cls, output: SignalOutput, ends: tuple[float, float]) -> "SignalLine":
        slope = (output.high - output.low) / (ends[1] - ends[0])
        return cls(slope, output.low - slope * ends[0])

    @classmethod
    def fitted(cls, pressures: Array, signals: Array) -> "SignalLine":
        """The least-squares line. Unlike a `Fit`, it needs only two readings."""
        spread = pressures - pressures.mean()
        slope = float(spread @ (signals - signals.mean()) / (spread @ spread))
        return cls(slope, float(signals.mean() - slope * pressures.mean()))

    def signal(self, pressure: Value) -> Value:
        return self.offset + self.slope * pressure

    def pressure(self, signal: Value) -> Value:
        return (signal - self.offset) / self.slope


def check_units(table: Table, columns: Mapping[str, int], output: SignalOutput | None) -> None:
    """The readings' headings must agree with the study on what kind of thing was read."""
    table = tidied(table)
    for column in (column for name, column in columns.items() if is_reading(name)):
        place = table.column_place(column)
        electrical = signal_unit(table.header[column])
        if output is None and electrical:
            raise InputError(
                f"{place}: {electrical} is a signal, not a pressure. Give the instrument's output "
                f'and range (in a study file: output = {{ unit = "{electrical}", low = …, '
                "high = … }, and range = […, …]).",
                fix=_likely_output(table.drawable(column), electrical),
            )
        own = electrical or table.unit(column, output.unit if output else "")
        own = own or table.unit(column, "Pa")
        if output and own and not _converts(own, output.unit):
            raise InputError(
                f"{place}: its unit is {own}, but the output's is {output.unit}. Correct one of "
                "them; for readings that are pressures, remove the output.",
                fix=Fix("They are pressures", {"output": None})
                if units.are_alike(own, "Pa")
                else _likely_output(table.drawable(column), own),
            )


def _converts(given: str, wanted: str) -> bool:
    """A per cent is as dimensionless as mV/V, but no signal of a bridge."""
    is_alike = units.are_alike(given, wanted) and ("/" in given) == ("/" in wanted)
    return is_alike and not units.conversion_warnings(given, wanted)  # such as MA, for mA


def _likely_output(signals: Array, unit: str) -> Fix | None:
    signals = signals[np.isfinite(signals)]
    if not len(signals) or not np.ptp(signals):
        return None
    place = -last_place(float(np.ptp(signals)))
    low, high = (round(float(end), place) + 0.0 for end in (signals.min(), signals.max()))
    if unit == "mA":
        low, high = 4 if low > 2 else 0, 20
    label = f"Read it as {format_number(low)} to {format_number(high)} {unit}"
    return Fix(label, {"output": {"unit": unit, "low": low, "high": high}})


def as_pressures(table: Table, signals: Mapping[int, Array], line: SignalLine, unit: str) -> Table:
    """The table with these columns' signals turned into pressures by the line."""
    header, cells = list(table.header), [table.cells(i) for i in range(len(table.header))]
    for column, values in signals.items():
        header[column] = f"{split_unit(table.heading(column))[0]} ({unit})"
        cells[column] = ["" if p != p else p for p in line.pressure(values).tolist()]
    return replace(table, header=tuple(header), rows=tuple(zip(*cells, strict=True)))
