"""Finding where a monotonic function crosses a level, within a bracket."""

import math
from collections.abc import Callable

import numpy as np

from labtools.base.numbers import Value


def bisect(
    holds: Callable[[Value], Value], low: Value, high: Value, steps: int, rtol: float = 0
) -> tuple[Value, Value]:
    """Halve the bracket of a condition that holds at `low` and not at `high`, `steps` times.

    The ends may be arrays, of many brackets. The search ends early at a relative width of `rtol`.
    """
    for _ in range(steps):
        middle = (low + high) / 2
        does_hold = holds(middle)
        low, high = np.where(does_hold, middle, low)[()], np.where(does_hold, high, middle)[()]
        if np.all(high - low < rtol * high):
            break
    return low, high


def false_position(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a smooth, falling function, by the Illinois method, which needs few calls.

    At the x that is returned the function is not positive. At `high` it may be minus infinity.
    """
    at_low, at_high, side = function(low), function(high), 0
    for _ in range(100):
        if high - low <= 1e-12 * high:
            break
        share = at_low / (at_low - at_high) if math.isfinite(at_high) else 0.5
        x = low + (high - low) * min(max(share, 1e-3), 1 - 1e-6)
        if (found := function(x)) > 0:
            low, at_low, at_high, side = x, found, at_high / (2 if side > 0 else 1), 1
        elif found > -1e-10:
            return x
        else:
            high, at_high, at_low, side = x, found, at_low / (2 if side < 0 else 1), -1
    return high
