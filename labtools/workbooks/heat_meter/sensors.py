"""The fitted sensors of a whole batch, as arrays that the paper's functions take."""

from typing import NamedTuple

from labtools import heat_meter as paper
from labtools.base.numbers import Value
from labtools.heat_meter import A, B

SIDES = ("inlet", "outlet")


class Sensor(NamedTuple):
    """The coefficients from `fit_sensor`. Each may be an array, with an entry for each pair."""

    c0: Value
    c1: Value
    c2: Value

    def take(self, chosen: Value) -> "Sensor":
        return Sensor(self.c0[chosen], self.c1[chosen], self.c2[chosen])

    def deviation(self, t: Value) -> Value:
        """d(t): how much too high the sensor is read, in K."""
        return paper.temperature_error(t, self)

    def derivatives(self, t: Value) -> tuple[Value, Value, Value]:
        """d, d′ and d″, by differentiating B·d² + slope·d = excess."""
        d = self.deviation(t)
        slope = A + 2 * B * (t + d)
        first = (self.c1 + 2 * self.c2 * t - 2 * B * d) / slope
        return d, first, (2 * self.c2 - 2 * B * first * (2 + first)) / slope


class Pair(NamedTuple):
    inlet: Sensor
    outlet: Sensor

    def take(self, chosen: Value) -> "Pair":
        return Pair(self.inlet.take(chosen), self.outlet.take(chosen))

    def error(self, inlet: Value, outlet: Value) -> Value:
        """The error of the measured temperature difference, in K."""
        return paper.difference_error(inlet, outlet, *self)
