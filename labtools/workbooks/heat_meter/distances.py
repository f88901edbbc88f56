"""How far sensors are from the standard curve. The 2 K are from Czech decree 381/2006, 2.1.2.1."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array, format_number, format_value
from labtools.workbooks.heat_meter.field import Field
from labtools.workbooks.heat_meter.search import where_slope_is
from labtools.workbooks.heat_meter.sensors import Pair, Sensor

SIDES = ("inlet", "outlet")
FAR_OFF_K = 2


@np.errstate(all="ignore")
def _farthest(sensor: Sensor, field: Field) -> tuple[Array, Array]:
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
    def of(cls, pairs: Pair, field: Field) -> "Distances":
        return cls(*np.swapaxes([_farthest(sensor, field) for sensor in pairs], 0, 1))

    @cached_property
    def too_far(self) -> NDArray[np.bool_]:
        return np.asarray((self.kelvins > FAR_OFF_K).any(axis=0))

    def reason(self, pair: int, sides: Sequence[str] = SIDES) -> str:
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
