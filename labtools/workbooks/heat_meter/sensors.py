"""Platinum sensors, and how far a heat meter's calculator misreads them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labtools.base.numbers import Value

A, B = 3.9083e-3, -5.775e-7  # IEC 60751, from 0 °C up


def standard_ratio(t: Value) -> Value:
    """R/R₀ of a standard sensor."""
    return 1 + t * (A + B * t)


def temperature(ratio: Value) -> Value:
    """What the calculator reads for R/R₀."""
    return 2 * (ratio - 1) / (A + np.sqrt(A * A + 4 * B * (ratio - 1)))


class Sensor(NamedTuple):
    """R/R₀ less that of a standard sensor is c0 + c1·t + c2·t². Each may be an array."""

    c0: Value
    c1: Value
    c2: Value

    def take(self, chosen: Value) -> "Sensor":
        return Sensor(self.c0[chosen], self.c1[chosen], self.c2[chosen])

    def excess(self, t: Value) -> Value:
        return self.c0 + t * (self.c1 + t * self.c2)

    def deviation(self, t: Value) -> Value:
        """d(t): how much too high the sensor is read, in K."""
        # The root of B·d² + slope·d = excess, in the form that subtracts no near-equal numbers.
        excess, slope = self.excess(t), A + 2 * B * t
        return 2 * excess / (slope + np.sqrt(slope * slope + 4 * B * excess))

    def derivatives(self, t: Value) -> tuple[Value, Value, Value]:
        """d, d′ and d″, by differentiating B·d² + slope·d = excess."""
        d = self.deviation(t)
        slope = A + 2 * B * (t + d)
        first = (self.c1 + 2 * self.c2 * t - 2 * B * d) / slope
        return d, first, (2 * self.c2 - 2 * B * first * (2 + first)) / slope

    def constants(self, r0_ohm: float) -> tuple[Value, Value, Value]:
        """The sensor's own R₀, A and B."""
        scale = 1 + self.c0
        return r0_ohm * scale, (A + self.c1) / scale, (B + self.c2) / scale


class Pair(NamedTuple):
    inlet: Sensor
    outlet: Sensor

    def take(self, chosen: Value) -> "Pair":
        return Pair(self.inlet.take(chosen), self.outlet.take(chosen))

    def error(self, inlet: Value, outlet: Value) -> Value:
        """The error of the measured temperature difference, in K."""
        return self.inlet.deviation(inlet) - self.outlet.deviation(outlet)


def fit_sensor(baths: Sequence[Value], ratios: Sequence[Value]) -> Sensor:
    """The least-squares parabola through R/R₀ in each bath (equation 28 for three baths).

    Orthogonal polynomials need only arithmetic, so this serves a batch, draws and Jets alike.
    """
    count = len(baths)
    excess = [ratio - standard_ratio(t) for t, ratio in zip(baths, ratios, strict=True)]
    centre = sum(baths) / count
    x = [t - centre for t in baths]
    squares = [xi * xi for xi in x]

    def dot(a: Sequence[Value], b: Sequence[Value]) -> Value:
        return sum(p * q for p, q in zip(a, b, strict=True))

    spread = sum(squares)
    skew, level = dot(squares, x) / spread, spread / count
    bend = [square - skew * xi - level for square, xi in zip(squares, x, strict=True)]
    c2 = dot(excess, bend) / dot(bend, bend)
    slope = dot(excess, x) / spread - c2 * skew
    middle = sum(excess) / count - c2 * level
    return Sensor(middle - centre * (slope - c2 * centre), slope - 2 * c2 * centre, c2)


def fit_weights(baths: Value, t: Value) -> Value:
    """The share of each bath's reading in the fitted parabola at t: by bath, point and sensor.

    `baths` has a row for each bath, `t` a row for each point, and both a column for each sensor.
    """
    centre = baths.mean(axis=0)
    x, at = (baths - centre)[:, None], t - centre
    spread = np.sum(x**2, axis=0)
    skew, level = np.sum(x**3, axis=0) / spread, spread / len(baths)
    quadratic, quadratic_at = (z * (z - skew) - level for z in (x, at))
    return (
        1 / len(baths) + x / spread * at + quadratic / np.sum(quadratic**2, axis=0) * quadratic_at
    )
