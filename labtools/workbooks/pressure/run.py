"""A calibration run: the readings at each point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labtools.base import limits
from labtools.base.errors import InputError, join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table, is_number
from labtools.workbooks.pressure.readings import RunReadings, with_directions

# The warnings about single points. Each text has a place for the points.
_MERGED = Message(
    "references-merged",
    "Slightly different reference values are taken as one point at {}. Each reading is compared "
    "with its own reference.",
)
_MISSING = Message("missing-reading", "A reading is missing at {}; the others are used.")
_UNCORRECTED = Message("missing-correction", "There is no correction at {}, so 0 is taken.")
_FAR = Message(
    "implausible-reading",
    "At {}, a reading is over 20 % of the range off its reference. Check it and its unit.",
)


@dataclass(frozen=True)
class PressurePoint:
    """The errors (reading less corrected reference) at one pressure, by series.

    Series are counted from 0 here: the even ones rise, and 2k and 2k + 1 make a cycle.
    """

    reference: float
    correction: float
    errors: Mapping[int, float]
    head: float = 0.0  # added to the reference, besides its correction

    @property
    def applied(self) -> float:
        return self.reference + self.correction + self.head

    def mean(self, falling: bool) -> float:
        errors = [error for series, error in self.errors.items() if series % 2 == falling]
        return float(np.mean(errors)) if errors else np.nan

    @property
    def hysteresis(self) -> float:
        """|mean falling − mean rising|, or 0 where only one direction was read."""
        return float(np.nan_to_num(abs(self.mean(True) - self.mean(False))))


@dataclass(frozen=True)
class Run:
    points: list[PressurePoint]  # by rising pressure
    notes: list[Message]

    @property
    def span(self) -> float:
        return self.points[-1].reference - self.points[0].reference

    @property
    def zero(self) -> PressurePoint | None:
        nearest = min(self.points, key=lambda point: abs(point.reference))
        return nearest if abs(nearest.reference) <= 5e-4 * self.span else None

    def under(self, head: float) -> "Run":
        """The run with a column of fluid on the instrument, which is vented at the zero point."""
        zero, points = self.zero, []
        for point in self.points:
            errors = {series: error - head for series, error in point.errors.items()}
            points.append(point if point is zero else replace(point, head=head, errors=errors))
        return replace(self, points=points)


def read_run(table: Table, columns: Mapping[str, int], unit: str, within: float | None) -> Run:
    """The table's pressures are in `unit`, unless their headings have another."""
    is_long, notes = "reading" in columns, []
    read = RunReadings.checked(table, columns, unit)
    if np.isnan(read.values).all():
        raise InputError(f"{table.source} has no readings. Fill them in.")
    if is_long and "direction" not in columns:
        read, assumed = with_directions(read, within, unit)
        notes.append(assumed)
    count = read.values.shape[1]
    read, levels = read.by_levels()
    present, falling = ~np.isnan(read.values), read.series % 2 == 1
    directions = (present & ~falling).any(axis=1) + 2 * (present & falling).any(axis=1)

    points, far = [], 0.2 * abs(levels).max() or np.inf
    at: dict[Message, list[str]] = {_MERGED: [], _MISSING: [], _UNCORRECTED: [], _FAR: []}
    if len(groups := _same_points(levels, directions, within)) > limits.RESULTS:
        raise InputError(
            f"{table.source} has more than {limits.RESULTS:,} points. Split the run; or, if its "
            "references differ only slightly, say within how much they are one point."
        )
    for rows_at in groups:
        given = read.corrections[rows_at]
        if (blank := np.isnan(given)).any():  # a correction is often written once for a point
            given[blank] = 0 if blank.all() else given[~blank].mean()
        errors = read.values[rows_at] - (read.references[rows_at] + given)
        by_series = _by_series(read.series[rows_at], errors, is_long)
        reference = float(f"{levels[rows_at].mean():.14g}")
        found = {
            _MERGED: np.ptp(levels[rows_at]),
            _MISSING: not present[rows_at].all() if is_long else len(by_series) < count,
            _UNCORRECTED: blank.all(),
            _FAR: np.any(abs(errors) > far),
        }
        for warning in filter(found.get, found):
            at[warning].append(format_number(reference, 6))
        if by_series:
            points.append(PressurePoint(reference, float(given.mean()), by_series))
    if is_long:  # the ends of a run are often read only once a cycle
        most = max(len(point.errors) for point in points)
        short = (format_number(p.reference, 6) for p in points[1:-1] if len(p.errors) < most)
        at[_MISSING] = list(dict.fromkeys([*at[_MISSING], *short]))
    for warning in filter(at.get, at):
        notes.append(warning.reworded(warning.format(f"{join_names(at[warning])} {unit}")))
    return Run(points, notes)


def with_corrections_filled(
    table: Table, columns: Mapping[str, int], unit: str, within: float | None
) -> Table:
    """A correction that is written once for a point holds for all its rows, in any order."""
    column = columns.get("correction")
    if column is None or column not in table.columns_with_gaps or "reference" not in columns:
        return table
    references, corrections = table.drawable(columns["reference"], unit), table.drawable(column)
    known = np.flatnonzero(np.isfinite(references))
    points = -1 - np.arange(len(references))  # each row by itself, until it joins a point
    groups = _same_points(references[known], np.full(len(known), 3), within) if len(known) else []
    for rows in groups:
        given = corrections[known[rows]]
        if len(set(given[np.isfinite(given)])) == 1:  # of several, a point takes the mean
            points[known[rows]] = rows[0]
    for _ in ("down", "up"):
        table = filled_down(table, [column], points.tolist(), is_number)
        table, points = replace(table, rows=table.rows[::-1]), points[::-1]
    return table


def _by_series(series: NDArray[np.int_], errors: Array, counted: bool) -> dict[int, float]:
    """Where the table does not number them, the k-th rising and falling readings make cycle k."""
    read = [(int(n), float(e)) for n, e in zip(series.flat, errors.flat, strict=True)]
    numbers = [number for number, error in read if error == error]
    if counted or len(set(numbers)) < len(numbers):
        following = [0, 1]
        for i, (number, error) in enumerate(read):
            read[i] = following[number % 2], error
            following[number % 2] += 2
    return {number: error for number, error in sorted(read) if error == error}


def _same_points(
    references: Array, directions: NDArray[np.int_], within: float | None
) -> list[NDArray[np.intp]]:
    """The rows of each point. docs/methods.md gives the rule for references that differ."""
    levels, level_of = np.unique(references, return_inverse=True)
    steps, span = np.diff(levels), float(np.ptp(levels))
    read_in = np.zeros(len(levels), dtype=int)  # 1 if read rising, 2 if falling, 3 if both
    np.bitwise_or.at(read_in, level_of, directions)
    if within is not None:
        joined = steps <= within * (1 + 1e-9)
    elif span <= 2e-3 * abs(levels).max():  # one point, or a barometer's whole run
        joined = np.full(len(steps), set(read_in) >= {1, 2})
    else:
        # Near zero a share of the pressure is no measure, but two complete points stay two.
        least = np.where((read_in[:-1] == 3) & (read_in[1:] == 3), 0, 5e-4 * span)
        allowed = np.clip(0.01 * abs(levels[1:]), least, 0.01 * span)
        joined = steps <= np.minimum(allowed, 0.1 * steps.max(initial=0))
        # Neighbours read one only rising and the other only falling may be further apart.
        cluster = np.append(0, np.cumsum(~joined))
        clustered = np.zeros(cluster[-1] + 1, dtype=int)
        np.bitwise_or.at(clustered, cluster, read_in)
        opposite = clustered[cluster[:-1]] * clustered[cluster[1:]] == 2
        joined |= opposite & (steps <= min(0.02 * span, 0.25 * steps.max(initial=0)))
    point_of = np.append(0, np.cumsum(~joined))[level_of]
    order = np.argsort(point_of, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(point_of[order])) + 1)
