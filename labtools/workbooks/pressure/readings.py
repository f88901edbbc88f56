"""The numbers of a pressure table: each reading, with its reference, correction and series."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, Value
from labtools.tables.table import Table
from labtools.workbooks.pressure.layouts import is_falling, is_reading, source_of


@dataclass(frozen=True, eq=False)
class RunReadings:
    """A table's cells in the study's unit. Each array has a column for each series."""

    values: Array
    references: Array
    corrections: Array
    series: NDArray[np.int_]  # in a long table, 0 for rising and 1 for falling

    @classmethod
    def _of(cls, columns: Mapping[str, int], numbers: Callable[[int], Array]) -> "RunReadings":
        roles = [name for name in columns if is_reading(name)]
        sources = [
            [source_of(columns, role, name) for name in roles]
            for role in ("reference", "correction")
        ]
        sources.insert(0, [columns[name] for name in roles])
        read = {i: numbers(i) for i in dict.fromkeys(itertools.chain(*sources)) if i is not None}
        nothing = np.zeros_like(read[columns[roles[0]]])
        values, references, corrections = (
            np.column_stack([nothing if i is None else read[i] for i in each]) for each in sources
        )
        series = [0 if name == "reading" else int(name[1:]) - 1 for name in roles]
        return cls(values, references, corrections, np.broadcast_to(series, values.shape))

    @classmethod
    def checked(cls, table: Table, columns: Mapping[str, int], unit: str) -> "RunReadings":
        """Only a reference that all series share may not be empty."""
        is_shared = sum(name.startswith("reference") for name in columns) == 1
        whole = columns.get("reference") if is_shared else None
        read = cls._of(columns, lambda i: table.numbers(i, unit, gaps=i != whole))
        for row, n in np.argwhere(np.isnan(read.references) & ~np.isnan(read.values)):
            column = source_of(columns, "reference", f"M{read.series[row, n] + 1}")
            raise table.refusal(int(row), column or 0, "the cell is empty")
        if "direction" not in columns:
            return read
        falling = [[is_falling(table, i, columns["direction"])] for i in range(len(table.rows))]
        return replace(read, series=np.array(falling, int))

    @classmethod
    def drawable(cls, table: Table, columns: Mapping[str, int], unit: str) -> "RunReadings":
        return cls._of(columns, lambda i: table.drawable(i, unit))

    def by_levels(self) -> tuple["RunReadings", Array]:
        """The readings, with the pressure at which each of their rows counts as taken.

        Series with references of their own stay in their rows if each row is plainly one point.
        """
        if np.all(self.references == self.references[:, :1]):
            return self, self.references[:, 0]
        known = ~np.isnan(self.references)
        own = np.ma.array(self.references, mask=~known)
        levels, spreads = own.mean(axis=1).compressed(), np.ma.ptp(own, axis=1)
        steps = np.diff(np.unique(levels))
        step = np.median(steps[steps > 0.1 * steps.max()]) if len(steps) else 0
        if spreads.max() <= 0.25 * step:
            return self.taken(known.any(axis=1)), levels
        rows, columns = np.nonzero(known)
        return self.taken((rows[:, None], columns[:, None])), self.references[known]

    def taken(self, at: Value) -> "RunReadings":
        return RunReadings(
            self.values[at], self.references[at], self.corrections[at], self.series[at]
        )
