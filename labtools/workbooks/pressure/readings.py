"""The numbers of a pressure table: each reading, with its reference, correction and series."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value, format_number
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


def directions(references: Array, within: float | None) -> list[tuple[int, bool]]:
    """Each row, with whether the references fall there. A lone row at a turn counts twice."""
    steps, span = np.diff(references), np.ptp(references)
    # As in `run._same_points`: a reference that is measured is never quite the same twice.
    noise = np.clip(0.01 * abs(references[1:]), 5e-4 * span, 0.01 * span)
    noise = np.minimum(noise, 0.1 * abs(steps).max(initial=0))
    moves = np.flatnonzero(abs(steps) > (noise if within is None else within * (1 + 1e-9)))
    falls = (steps[moves] < 0).tolist() or [False]
    found: list[tuple[int, bool]] = []
    for rows, before, after in zip(
        np.split(np.arange(len(references)), moves + 1),
        falls[:1] + falls,
        falls + falls[-1:],
        strict=False,
    ):
        half = len(rows) // 2
        ending = rows[:half] if half or before == after else rows
        found += [(int(row), before) for row in ending] + [(int(row), after) for row in rows[half:]]
    return found


def with_directions(
    read: RunReadings, within: float | None, unit: str
) -> tuple[RunReadings, Message]:
    """The readings as those of a table with a direction column, and what was assumed."""
    references = read.references[:, 0]
    found = directions(references, within)
    rows, falling = np.array(found, dtype=int).T
    series, lengths = [], []
    for falls, members in itertools.groupby(found, key=lambda entry: entry[1]):
        at = references[[row for row, _ in members]]
        lengths.append(len(at))
        ends = f"from {format_number(at[0], 6)} to {format_number(at[-1], 6)} {unit}"
        series.append(f"{'falling' if falls else 'rising'} {ends} ({len(at)} rows)")
    note = (
        "The table has no direction column, so its rows count as in the order taken. That gives "
        f"{len(series)} series: {join_names(series, 6)}."
    )
    if len(rows) > len(references):
        note += " A single reading at a turn counts in both its series."
    if min(lengths) <= 2 < max(lengths):
        note += " If the run only went back to its start there, add a column headed “direction”."
    return replace(read.taken(rows), series=falling[:, None]), Message.assumption(
        "directions-assumed", note, was_warning=True
    )
