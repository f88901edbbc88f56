"""Whether pairs are within their limits, before any allowance for uncertainty.

The 2 K, the fifth of the MPE and the rule for hot outlets are those of Czech decree 381/2006
(2.1.2.1, 4.6.3 and 3.3.2.1.2).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, Value, format_number, format_value
from labtools.workbooks.heat_meter.field import RatedField
from labtools.workbooks.heat_meter.search import WorstPoints, fast_search, where_slope_is
from labtools.workbooks.heat_meter.sensors import Pair, Sensor

FAR_OFF_K = 2
LARGEST_U = 1 / 5  # of the MPE


@np.errstate(all="ignore")
def _farthest(sensor: Sensor, field: RatedField) -> tuple[Array, Array]:
    """The largest |d| in K, and where. d is very nearly a parabola, so it has one extremum."""
    level = np.nan_to_num(where_slope_is(np.zeros_like(sensor.c0), sensor, field), nan=field.t_min)
    places = np.clip([level - np.inf, level, level + np.inf], field.t_min, field.t_max)
    distances = np.nan_to_num(abs(sensor.deviation(places)), nan=np.inf)
    at = np.argmax(distances, axis=0), np.arange(len(level))
    return distances[at], places[at]


@dataclass(frozen=True, eq=False)
class Distances:
    """How far each sensor gets from the standard curve. The first axis is the inlet and outlet."""

    kelvins: Array
    temperatures: Array

    @classmethod
    def of(cls, pairs: Pair, field: RatedField) -> "Distances":
        return cls(*np.swapaxes([_farthest(sensor, field) for sensor in pairs], 0, 1))

    @cached_property
    def too_far(self) -> NDArray[np.bool_]:
        return np.asarray((self.kelvins > FAR_OFF_K).any(axis=0))

    def reason(self, pair: int, sides: Sequence[str]) -> str:
        """Why the pair fails by this rule; nothing if it does not."""
        sensors = [
            f"the {side} sensor is {format_value(kelvins, 0.1)} K off the standard curve at "
            f"{format_number(round(t, 1), 4)} °C"
            for side, kelvins, t in zip(
                sides, self.kelvins[:, pair], self.temperatures[:, pair], strict=True
            )
            if kelvins > FAR_OFF_K
        ]
        return f"{' and '.join(sensors)}, where {FAR_OFF_K} K is allowed" if sensors else ""


@dataclass(frozen=True, eq=False)
class Verdicts:
    pairs: Pair
    field: RatedField
    worst: WorstPoints
    distances: Distances

    @cached_property
    def conforms(self) -> NDArray[np.bool_]:
        return (self.worst.ratio <= 1) & ~self.distances.too_far

    @cached_property
    def worst_pair(self) -> int:
        """The pair with the largest ratio; among those that do not conform, if there are any."""
        ratio = self.worst.ratio
        return int(np.argmax(ratio if self.conforms.all() else np.where(self.conforms, -1, ratio)))

    @cached_property
    def fail_only_when_hot(self) -> NDArray[np.intp]:
        """The pairs that would conform if hot outlets counted only from a larger difference."""
        notched = self.field.model_copy(update={"skip_hot_outlet": True})
        in_notch = ~notched.contains(self.worst.inlet, self.worst.outlet)
        chosen: Value = np.flatnonzero(in_notch & (self.worst.ratio > 1) & ~self.distances.too_far)
        if len(chosen) and notched.polygons():
            return np.asarray(chosen[fast_search(self.pairs.take(chosen), notched).ratio <= 1])
        return np.asarray(chosen[:0])
