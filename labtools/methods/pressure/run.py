"""A calibration run: from a wide or a long table to the readings at each point."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtools.base.columns import Role, find_columns, named_columns, plain_name
from labtools.base.errors import InputError, listing, quoted
from labtools.base.numbers import Array, figure
from labtools.base.table import Table

REFERENCE = Role("reference", ("ref", "standard", "nominal", "applied", "reference pressure"))
CORRECTION = Role("correction", ("corr",), required=False)
DIRECTION = Role("direction", ("dir",))
READING = Role("reading", ("indication", "indicated", "display"))

_RISING = {"up", "u", "rising", "rise", "increasing", "inc", "ascending", "↑", "+"}
_FALLING = {"down", "d", "falling", "fall", "decreasing", "dec", "descending", "↓", "-", "−"}
_SERIES = re.compile(r"([a-z]+) ?([0-9]{0,4})(?: (?:up|down))?")


@dataclass(frozen=True)
class Point:
    """The errors (reading less corrected reference) at one pressure, by series.

    Series are counted from 0 here: the even ones rise, and 2k and 2k + 1 make a cycle.
    """

    reference: float
    correction: float
    errors: Mapping[int, float]

    def mean(self, falling: bool) -> float:
        errors = [error for series, error in self.errors.items() if series % 2 == falling]
        return float(np.mean(errors)) if errors else np.nan

    @property
    def hysteresis(self) -> float:
        """0 where only one direction was read."""
        return float(np.nan_to_num(abs(self.mean(True) - self.mean(False))))


@dataclass(frozen=True)
class Run:
    points: list[Point]  # by rising pressure
    notes: list[str]

    @property
    def zero(self) -> Point | None:
        nearest = min(self.points, key=lambda point: abs(point.reference))
        span = self.points[-1].reference - self.points[0].reference
        return nearest if abs(nearest.reference) <= 5e-4 * span else None


def _series(heading: str) -> int | None:
    """The series that a heading such as "up 2" or "M3" announces."""
    if not (match := _SERIES.fullmatch(plain_name(heading))):
        return None
    word, number = match[1], max(1, int(match[2] or 1))
    if word in ("m", "series") and match[2]:
        return number - 1
    return 2 * number - 2 + (word in _FALLING) if word in _RISING | _FALLING else None


def run_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, int]:
    """The parts of a long table; of a wide one, with its series as "M1", "M2" and so on."""
    named = named_columns(table, (REFERENCE, CORRECTION, DIRECTION, READING), chosen)
    others = [i for i in range(len(table.header)) if i not in named.values()]
    series = [(n, i) for i in others if (n := _series(table.header[i])) is not None]
    if not any(table.header):
        has_words = len(table.header) in (3, 4) and isinstance(table.rows[0][1], str)
        if has_words and table.rows[0][1]:
            return find_columns(table, (REFERENCE, DIRECTION, READING, CORRECTION), chosen)
        if not named.keys() & {"direction", "reading"}:
            named = {
                "reference": named["reference"] if "reference" in named else others.pop(0),
                **named,
            }
            series = list(enumerate(others))
    if not series or named.keys() >= {"direction", "reading"}:
        if not named.keys() & {"direction", "reading"}:
            raise InputError(
                f'{table.source} has no series of readings. Head them "up 1", "down 1", … or '
                '"M1", "M2", …; or choose the direction and the reading of a long table.',
                "columns.direction",
            )
        return find_columns(table, (REFERENCE, DIRECTION, READING, CORRECTION), chosen)
    for number, count in Counter(number for number, _ in series).items():
        if count > 1:
            names = listing(quoted(table.header[i]) for n, i in series if n == number)
            raise InputError(f"{table.source}: {names} are the same series. Number them apart.")
    if "reference" not in named:
        named = find_columns(table, (REFERENCE, CORRECTION), chosen)
    wide = {role: i for role, i in named.items() if role in ("reference", "correction")}
    return wide | {f"M{number + 1}": i for number, i in series}


def _is_falling(table: Table, row: int, column: int) -> bool:
    word = str(table.rows[row][column]).strip().casefold()
    if word not in _RISING | _FALLING:
        raise InputError(
            f'{table.place(row, column)}: {quoted(word)} is no direction. Write "up" or "down".'
        )
    return word in _FALLING


def read_run(table: Table, chosen: Mapping[str, str], unit: str, within: float | None) -> Run:
    columns = run_columns(table, chosen)
    notes: list[str] = []
    pressures = {role: i for role, i in columns.items() if role != "direction"}
    table = _with_shared_unit(table, list(pressures.values()), unit, notes)
    values = {r: table.numbers(i, unit, gaps=r != "reference") for r, i in pressures.items()}
    references = values.pop("reference")
    corrections = np.nan_to_num(values.pop("correction", 0 * references))
    readings = np.column_stack(list(values.values()))
    if "direction" in columns:
        rows = range(len(table.rows))
        series = np.array([[_is_falling(table, row, columns["direction"])] for row in rows], int)
    else:
        series = np.broadcast_to([int(role[1:]) - 1 for role in values], readings.shape)
        if unread := [name for i, name in enumerate(table.header) if i not in columns.values()]:
            notes.append(f"Not used: the column {listing(map(quoted, unread))}.")

    present = ~np.isnan(readings)
    if not present.any():
        raise InputError(f"{table.source} has no readings. Fill them in.")
    falling = series % 2 == 1
    directions = (present & ~falling).any(axis=1) + 2 * (present & falling).any(axis=1)
    errors = readings - (references + corrections)[:, None]
    points, merged, incomplete = [], [], []
    for rows_at in _same_points(references, directions, within):
        by_series = _by_series(series[rows_at], errors[rows_at], "direction" in columns)
        reference = float(f"{references[rows_at].mean():.14g}")
        if np.ptp(references[rows_at]):
            merged.append(figure(reference, 6))
        if len(by_series) < readings.shape[1] or (
            "direction" in columns and not present[rows_at].all()
        ):
            incomplete.append(figure(reference, 6))
        if by_series:
            points.append(Point(reference, float(corrections[rows_at].mean()), by_series))
    if merged:
        notes.append(
            f"Slightly different reference values are taken as one point at {listing(merged)} "
            f"{unit}. Each reading is compared with its own reference."
        )
    if incomplete:
        notes.append(f"A reading is missing at {listing(incomplete)} {unit}; the others are used.")
    if np.nanmax(abs(errors)) > 0.2 * abs(references).max() > 0:
        notes.append(
            "A reading is over 20 % of the range off its reference. Check it and its unit."
        )
    return Run(points, notes)


def _with_shared_unit(table: Table, columns: list[int], unit: str, notes: list[str]) -> Table:
    """A unit that the header gives once is that of the columns without one."""
    given = {table.unit(i) for i in columns}
    if "" not in given or not given - {"", unit}:
        return table
    if len(given) > 2:
        raise InputError(f"{table.source}: the columns' units differ. Give every column its own.")
    (shared,) = given - {""}
    notes.append(f"The columns without a unit are taken to be in {shared}, like the others.")
    header = [
        name if table.unit(i) else f"{name} ({shared})" for i, name in enumerate(table.header)
    ]
    return Table(tuple(header), table.rows, table.source, table.lines)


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
    if within is not None:
        joined = steps <= within * (1 + 1e-9)
    elif span <= 2e-3 * abs(levels).max() and len(levels) > 1:
        ways = np.zeros(len(levels), dtype=int)
        np.bitwise_or.at(ways, level_of, directions)
        joined = np.full(len(steps), not (ways == 3).all())
    else:
        allowed = np.clip(0.01 * abs(levels[1:]), 5e-4 * span, 0.01 * span)
        joined = steps <= np.minimum(allowed, 0.1 * steps.max(initial=0))
        # Neighbours read one only rising and the other only falling may be further apart.
        cluster = np.append(0, np.cumsum(~joined))
        ways = np.zeros(cluster[-1] + 1, dtype=int)
        np.bitwise_or.at(ways, cluster[level_of], directions)
        opposite = ways[cluster[:-1]] * ways[cluster[1:]] == 2
        joined |= opposite & (steps <= min(0.02 * span, 0.25 * steps.max(initial=0)))
    point_of = np.append(0, np.cumsum(~joined))[level_of]
    order = np.argsort(point_of, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(point_of[order])) + 1)
