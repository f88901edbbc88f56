"""The directions of readings that are listed in the order taken, from where the references turn."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number
from labtools.workbooks.pressure.readings import RunReadings


def _directions(references: Array, within: float | None) -> list[tuple[int, bool]]:
    """Each row, with whether it is falling. A lone row at a turn is there twice."""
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
    found = _directions(references, within)
    rows, falling = np.array(found, dtype=int).T
    series, lengths = [], []
    for falls, members in groupby(found, key=lambda entry: entry[1]):
        at = references[[row for row, _ in members]]
        lengths.append(len(at))
        ends = f"from {format_number(at[0], 6)} to {format_number(at[-1], 6)} {unit}"
        series.append(f"{'falling' if falls else 'rising'} {ends} ({len(at)} rows)")
    note = (
        "The table has no direction column, so its rows count as in the order taken. That gives "
        f"{len(series)} series: {join_names(series, 6)}."
    )
    if len(rows) > len(references):
        note += " A lone reading at a turn counts in both its series."
    if min(lengths) <= 2 < max(lengths):
        note += " If the run only went back to its start there, add a column headed “direction”."
    return replace(read.taken(rows), series=falling[:, None]), Message("directions-assumed", note)
