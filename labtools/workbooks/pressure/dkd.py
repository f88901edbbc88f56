"""The characteristic values of the DKD-R 6-1 scheme. The guideline's text was not at hand."""

from dataclasses import dataclass

import numpy as np

from labtools.workbooks.pressure.run import Point

SEQUENCES = {2: "C", 3: "B", 4: "A", 6: "A, with remounting"}


@dataclass(frozen=True)
class Characteristics:
    """Of one point. A value is None where its series are missing."""

    rising: float
    falling: float
    repeatability: float | None
    reproducibility: float | None
    hysteresis: float | None

    @property
    def error(self) -> float:
        return float(np.nanmean([self.rising, self.falling]))


def _cycles(point: Point) -> list[float]:
    """|down − up| of each full cycle."""
    e = point.errors
    return [abs(e[n + 1] - e[n]) for n in e if n % 2 == 0 and n + 1 in e]


def zero_deviation(zero: Point | None) -> float | None:
    return max(_cycles(zero), default=None) if zero else None


def zero_reading(zero: Point | None, series: int) -> float:
    """A missing one is stood in for by the mean of the others."""
    if zero is None:
        return 0.0
    if series in zero.errors:
        return zero.errors[series]
    alike = zero.mean(falling=series % 2 == 1)
    return float(np.mean(list(zero.errors.values()))) if np.isnan(alike) else alike


def zero_correction(zero: Point | None, series: int) -> float:
    """What is taken from a series: the zero of its cycle's rising one."""
    return zero_reading(zero, series - series % 2)


def characteristics(point: Point, zero: Point | None, corrected: bool = True) -> Characteristics:
    zeroed = Point(
        0, 0, {n: e - corrected * zero_correction(zero, n) for n, e in point.errors.items()}
    )
    y = {n: error - zero_reading(zero, n) for n, error in point.errors.items()}

    def largest_change(later: int) -> float | None:
        return max(
            (abs(y[n + later] - y[n]) for n in (0, 1) if {n, n + later} <= y.keys()), default=None
        )

    cycles = _cycles(point)
    return Characteristics(
        rising=zeroed.mean(falling=False),
        falling=zeroed.mean(falling=True),
        repeatability=largest_change(2),
        reproducibility=largest_change(4),
        hysteresis=float(np.mean(cycles)) if cycles else None,
    )
