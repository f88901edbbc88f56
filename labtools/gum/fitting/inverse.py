"""A fitted curve both ways, in the forms that the engine can differentiate and sample."""

import math
from functools import cached_property

import numpy as np

from labtools.base.numbers import Array, Value
from labtools.gum.fitting.fit import Fit
from labtools.gum.jet import Derivatives, Jet

_WITHIN = np.linspace(0, 1, 2001)
_OUTWARD = np.geomspace(1e-7, 1e6, 1000)  # in widths of the calibrated range, 3 % apart


def roots_within(fit: Fit, y: float) -> list[float]:
    """The first few x in the calibrated range at which the curve is y."""
    centre, fit = fit.centred
    x = np.union1d(fit.low + (fit.high - fit.low) * _WITHIN, fit.points.x[:1000])
    return [centre + root for root in _roots(fit, y, x, most=3)]


def nearest_root_outside(fit: Fit, y: float) -> float | None:
    steps = _width(fit) * np.append(0, _OUTWARD)
    centre, fit = fit.centred
    sides = fit.low - steps, fit.high + steps
    found = [root for x in sides for root in _roots(fit, y, x, most=1, past_poles=False)]
    nearest = min(found, key=lambda x: max(fit.low - x, x - fit.high), default=None)
    return None if nearest is None else centre + nearest


def _width(fit: Fit) -> float:
    return fit.high - fit.low or abs(fit.high) or 1.0


def _roots(fit: Fit, y: float, x: Array, most: int, past_poles: bool = True) -> list[float]:
    """The first `most` roots of fit(x) = y, in the order of the grid `x`."""
    with np.errstate(all="ignore"):
        signs = np.sign(fit(x) - y)
        crosses = np.append(signs[:-1] * signs[1:] < 0, False)
        found: list[float] = []
        for i in np.flatnonzero(crosses | (signs == 0))[: most + 10]:
            root = _narrow(fit, y, x[i], x[i + 1]) if crosses[i] else float(x[i])
            if root is None and not past_poles:
                break
            if root is not None and not any(abs(root - r) < 1e-9 * _width(fit) for r in found):
                found.append(root)
    return found[:most]


def _narrow(fit: Fit, y: float, a: float, b: float) -> float | None:
    """The root between a and b, or None if the sign changes at a pole or a jump.

    Five passes over an array of x take much less time than a bisection's forty single values.
    """
    # Far from zero, a formula's x cannot be narrowed to a thousandth of the bracket.
    allowed = abs(fit(a) - fit(b)) * max(1e-3, 4 * math.ulp(a) / abs(b - a))
    for _ in range(5):
        x = np.linspace(a, b, len(_WITHIN) // 10)
        errors = fit(x) - y
        i = max(1, int(np.argmax(np.sign(errors) != np.sign(errors[0]))))
        (a, b), (before, after) = x[i - 1 : i + 1], errors[i - 1 : i + 1]
    if not abs(after - before) <= allowed + 1e-14 * abs(y):
        return None
    return float(a if before == after else a - before * (b - a) / (after - before))


def _derivatives(fit: Fit, x: float) -> Derivatives:
    """The exact slope, and rough higher derivatives that show whether the curve is linear."""
    step, (centre, fit) = 1e-4 * _width(fit), fit.centred
    below, slope, above = fit.slope(x - centre + np.array([-step, 0, step]))
    second, third = (above - below) / (2 * step), (above - 2 * slope + below) / step**2
    return slope, np.nan_to_num(second), np.nan_to_num(third)


def forwards(fit: Fit, x: Value) -> Value:
    """The curve's value at a number, an array or a Jet."""
    if isinstance(x, Jet):
        return x.chain(fit(x.value), _derivatives(fit, float(x.value)))
    return fit(x)


class InverseCurve:
    """The curve's inverse on the branch through one x. Past a turning point it stays there."""

    def __init__(self, fit: Fit, x: float) -> None:
        self._fit, self._x = fit, x

    def __call__(self, rise: Value) -> Value:
        """The x at which the curve is higher by `rise` than at the branch's own x."""
        if not isinstance(rise, Jet):
            return self._x + np.interp(rise, *self._table)
        x = float(self(rise.value)) if rise.value else self._x
        first, second, third = _derivatives(self._fit, x)
        ratio = second / first
        derivatives = 1 / first, -ratio / first**2, (3 * ratio**2 - third / first) / first**3
        return rise.chain(x, derivatives)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Changes of y along the branch, and the changes of x that give them."""
        centre, fit = self._fit.centred
        start, sides = self._x - centre, []
        direction = np.sign(fit.slope(start)[0])
        for side in (-1, 1):
            x = start + side * direction * _width(self._fit) * _OUTWARD
            with np.errstate(all="ignore"):
                local = fit.local(x)
                rise = local.value - fit.local(start).value
                is_on_branch = np.isfinite(rise) & (local.slope * direction > 0)
                is_on_branch &= side * rise >= 0  # else it has passed a pole
            sides.append(np.array([rise, x - start])[:, np.logical_and.accumulate(is_on_branch)])
        rises, steps = np.column_stack([sides[0][:, ::-1], [0.0, 0.0], sides[1]])
        return rises, steps
