"""The characteristic values of the DKD-R 6-1 scheme, from whichever series were read."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labtools import pressure
from labtools.workbooks.pressure.run import PressurePoint

SEQUENCES = {2: "C", 3: "B", 4: "A", 6: "A, with remounting"}


@dataclass(frozen=True)
class CharacteristicValues:
    """The values of one point. A value is None where its series are missing."""

    rising: float
    falling: float
    repeatability: float | None
    reproducibility: float | None
    hysteresis: float | None

    @property
    def error(self) -> float:
        return float(np.nanmean([self.rising, self.falling]))


def _pairs(errors: Mapping[int, float], series: Iterable[int], later: int) -> list[Sequence[float]]:
    """The errors of these series, and of those `later` after them. Empty if no pair was read."""
    found = [(errors[n], errors[n + later]) for n in series if n in errors and n + later in errors]
    return list(zip(*found, strict=True))


def _cycles(point: PressurePoint) -> list[Sequence[float]]:
    return _pairs(point.errors, (n for n in point.errors if n % 2 == 0), 1)


def zero_deviation(zero: PressurePoint | None) -> float | None:
    return float(pressure.zero_deviation(*cycles)) if zero and (cycles := _cycles(zero)) else None


def zero_reading(zero: PressurePoint | None, series: int) -> float:
    """A series' error at zero. If that is missing, it is the mean of the others."""
    if zero is None:
        return 0.0
    if series in zero.errors:
        return zero.errors[series]
    alike = zero.mean(falling=series % 2 == 1)
    return float(np.mean(list(zero.errors.values()))) if np.isnan(alike) else alike


def zero_correction(zero: PressurePoint | None, series: int) -> float:
    """What is taken from a series: the zero of its cycle's rising one."""
    return zero_reading(zero, series - series % 2)


def characteristics(
    point: PressurePoint, zero: PressurePoint | None, corrected: bool = True
) -> CharacteristicValues:
    errors = point.errors.items()
    zeroed = {n: e - zero_correction(zero if corrected else None, n) for n, e in errors}
    y = {n: error - zero_reading(zero, n) for n, error in errors}
    means, cycles = replace(point, errors=zeroed), _cycles(point)
    second, third = _pairs(y, (0, 1), 2), _pairs(y, (0, 1), 4)  # each beside the first cycle
    return CharacteristicValues(
        rising=means.mean(falling=False),
        falling=means.mean(falling=True),
        repeatability=float(pressure.repeatability(*second)) if second else None,
        reproducibility=float(pressure.repeatability(*third)) if third else None,
        hysteresis=float(pressure.hysteresis(*cycles)) if cycles else None,
    )
