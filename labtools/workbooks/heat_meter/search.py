"""The worst point of the field, exactly, for all pairs at once: see docs/methods.md."""

from dataclasses import dataclass

import numpy as np

from labtools.base import progress
from labtools.base.numbers import Array, Value
from labtools.heat_meter import MPE_SLOPE
from labtools.workbooks.heat_meter.field import Corner, RatedField
from labtools.workbooks.heat_meter.sensors import Pair, Sensor

CHUNK = 16_384  # pairs at a time, so that the working arrays stay in the cache


@dataclass(frozen=True, eq=False)
class WorstPoints:
    """For each pair, the largest error over MPE and where it is."""

    ratio: Array
    inlet: Array
    outlet: Array

    @classmethod
    def unknown(cls, count: int) -> "WorstPoints":
        return cls(np.full(count, -1.0), np.zeros(count), np.zeros(count))

    def keep_worse(self, pairs: Value, ratio: Array, inlet: Value, outlet: Value) -> None:
        """Keep these points of these pairs where they are worse than the worst so far."""
        worse = ratio > self.ratio[pairs]
        for kept, new in ((self.ratio, ratio), (self.inlet, inlet), (self.outlet, outlet)):
            kept[pairs] = np.where(worse, new, kept[pairs])


def fast_search(pairs: Pair, field: RatedField, visited: list[Corner] | None = None) -> WorstPoints:
    """Corners, then each edge's extremum, then the inner one. `visited` collects the points."""
    worst = WorstPoints.unknown(len(pairs.inlet.c0))
    with np.errstate(all="ignore"):
        for start in progress.steps("Searching", range(0, len(worst.ratio), CHUNK)):
            chunk = slice(start, start + CHUNK)
            part = WorstPoints(worst.ratio[chunk], worst.inlet[chunk], worst.outlet[chunk])
            _search(pairs.take(chunk), field, part, visited)
    return worst


def _search(
    pairs: Pair, field: RatedField, worst: WorstPoints, visited: list[Corner] | None
) -> None:
    def look(chosen: Value, inlet: Value, outlet: Value) -> Array:
        error: Array = pairs.take(chosen).error(inlet, outlet)
        worst.keep_worse(chosen, abs(error) / field.mpe(inlet, outlet), inlet, outlet)
        if visited is not None:
            visited.extend(zip(np.ravel(inlet).tolist(), np.ravel(outlet).tolist(), strict=True))
        return error

    errors = {corner: look(slice(None), *corner) for corner in field.corners()}
    for start, end in field.edges():
        found = _edge_extremum(pairs, field, (start, end), errors[start], errors[end], worst.ratio)
        if len(found[0]):
            look(*found)

    # An inner extremum needs one sensor's d to be convex, and the other's concave.
    middle = (field.t_min + field.t_max) / 2
    second_in, second_out = (sensor.derivatives(middle)[2] for sensor in pairs)
    chosen = np.flatnonzero(second_in * second_out < 0)
    for _ in range(4):
        # Dinkelbach's step: where error − ratio·MPE is largest, the ratio is larger if it can be.
        slope = -np.sign(second_in[chosen]) * MPE_SLOPE * worst.ratio[chosen]
        inlet, outlet = (where_slope_is(slope, s.take(chosen), field) for s in pairs)
        inside = field.contains(inlet, outlet)
        if not inside.any():
            break
        chosen = chosen[inside]
        look(chosen, inlet[inside], outlet[inside])


def _edge_extremum(
    pairs: Pair,
    field: RatedField,
    edge: tuple[Corner, Corner],
    first: Array,
    last: Array,
    so_far: Array,
) -> tuple[Value, Array, Array]:
    """The pairs whose ratio is stationary on this edge, and where; s runs from 0 to 1 along it."""
    start, end = edge
    (t1, t2), run1, run2 = start, end[0] - start[0], end[1] - start[1]
    p, q = field.mpe(*start), field.mpe(*end) - field.mpe(*start)
    # The error is very nearly first + b·s + c·s², and the MPE is p + q·s.
    c = 2 * (first + last) - 4 * pairs.error(t1 + run1 / 2, t2 + run2 / 2)
    constant = ((last - first - c) * p - first * q) / c
    s = -constant / (p + np.sqrt(np.maximum(p * p - q * constant, 0)))
    chosen = np.flatnonzero((s > -0.25) & (s < 1.25))
    s = np.clip(s[chosen], 0, 1)
    for _ in range(3):  # Newton on the exact error
        if not len(chosen):
            break
        near = pairs.take(chosen)
        d1, slope1, second1 = near.inlet.derivatives(t1 + run1 * s)
        d2, slope2, second2 = near.outlet.derivatives(t2 + run2 * s)
        gradient = slope1 * run1 - slope2 * run2 - (d1 - d2) * q / (p + q * s)
        step = np.nan_to_num(gradient / (second1 * run1**2 - second2 * run2**2))
        # The step gains about gradient·step/2. Go on where eight times that could be the worst.
        may_be_worst = abs(d1 - d2) + 4 * abs(gradient * step) >= so_far[chosen] * (p + q * s)
        chosen, s = chosen[may_be_worst], np.clip(s - step, 0, 1)[may_be_worst]
    return chosen, t1 + run1 * s, t2 + run2 * s


def where_slope_is(slope: Array, sensor: Sensor, field: RatedField) -> Array:
    """The temperature at which d′ has this value, or one just beyond the field."""
    t: Value = (field.t_min + field.t_max) / 2
    for _ in range(3):
        _, first, second = sensor.derivatives(t)
        t = np.clip(t - (first - slope) / second, field.t_min - 5, field.t_max + 5)
    return np.asarray(t)
