"""An output that solves an equation f(y, inputs) = 0 (JCGM 102, 6.3).

At the estimates, a search over all magnitudes finds the root nearest to a starting value. Monte
Carlo's trials then follow that root. Every loop has a fixed number of steps.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from labtools.base.errors import InputError
from labtools.base.numbers import Array, Value
from labtools.gum.complex_value import ComplexValue, imag, real
from labtools.gum.jet import Jet

Residual = Callable[[Value, Mapping[str, Value]], Value]  # f, of the unknown and the inputs
_Function = Callable[[Value], Value]

MAX_PLACES = 40  # at which the search looks closely, the nearest first
MAX_ZOOMS = 25
MAX_STEPS = 100  # of a trial
_DISTANCES = np.geomspace(1e-30, 1e30, 4001)  # each is 3.5 % more than the last
_OFFSETS = np.concatenate([-_DISTANCES[::-1], [0], _DISTANCES])
_PARTS = np.linspace(0, 1, 65)


class NoRootError(InputError):
    """Its message has the placeholder {at}, for the place that the caller writes in its unit."""

    def __init__(self, problem: str, at: float) -> None:
        super().__init__(problem)
        self.at = at


@dataclass(frozen=True)
class Root:
    """A root at which f crosses zero with a slope."""

    value: float
    slope: float
    reach: float  # about as far as f stays straight
    resolution: float  # below this distance, rounding decides f

    @classmethod
    def at(cls, function: _Function, value: float) -> Self | None:
        """None at a pole, a jump or a gap, and where f only touches zero."""
        jet = function(Jet(value, np.ones(1), np.zeros(1)))
        slope, steps = jet.gradient[0], _DISTANCES[::30]
        rises = np.array([function(value + side * steps) / (side * steps) for side in (-1, 1)])
        is_straight = np.all(abs(rises / slope - 1) < 0.1, axis=0)
        if not is_straight.any():
            return None
        curvature = 0 if jet.hessian is None else jet.hessian[0, 0]
        resolution = max(steps[is_straight][0], 8 * np.spacing(abs(value)))
        return cls(value, slope, abs(slope / curvature), resolution)


def _places(x: Array, y: Array, start: float) -> list[tuple[float, float]]:
    """The intervals that may hold a root, the nearest first.

    There f changes its sign, or its domain ends, or it dips as it does between two close roots.
    """
    size, sign = abs(y), np.sign(y)  # NaN differs from every sign
    changes = (sign[:-1] != sign[1:]) & ~(np.isnan(y[:-1]) & np.isnan(y[1:]))
    before, here, after = size[:-2], size[1:-1], size[2:]
    dips = (here <= np.minimum(before, after)) & (here < 0.4 * (before + after))
    dips &= ~(changes[:-1] | changes[1:])
    low = np.concatenate([x[:-1][changes], x[:-2][dips]])
    high = np.concatenate([x[1:][changes], x[2:][dips]])
    order = np.argsort(abs(np.clip(start, low, high) - start), kind="stable")[:MAX_PLACES]
    return list(zip(low[order].tolist(), high[order].tolist(), strict=True))


def _closest_to_zero(function: _Function, low: float, high: float, start: float) -> float:
    """Looks at ever smaller parts of the interval."""
    for _ in range(MAX_ZOOMS):
        x = low + (high - low) * _PARTS
        places = _places(x, y := function(x), start)
        if not places or places[0] == (low, high):
            break
        low, high = places[0]
    size = np.where((low <= x) & (x <= high) & ~np.isnan(y), abs(y), np.inf)
    return float(x[np.argmin(size)])


def _roots(function: _Function, start: float) -> Iterator[Root]:
    """The nearest root, and any that is about as near."""
    x = np.unique(np.concatenate([start + _OFFSETS, _OFFSETS]))
    reach = np.inf
    for low, high in _places(x, function(x), start):
        if abs(np.clip(start, low, high) - start) > reach:
            return
        value = _closest_to_zero(function, low, high, start)
        if root := Root.at(function, value):
            reach = min(reach, abs(value - start) * (1 + 1e-9))
            yield root
        elif reach == np.inf and _touches(function, value, low, high):
            raise NoRootError(
                "near {at} the two sides meet without crossing at an angle, so the uncertainty "
                "cannot be propagated there. Check the inputs, or start near another solution.",
                value,
            )


def _touches(function: _Function, value: float, low: float, high: float) -> bool:
    around = abs(function(np.array([2 * low - high, 2 * high - low])))
    return bool(abs(function(np.float64(value))) < 1e-10 * around.min())


@np.errstate(all="ignore")
def nearest_root(residual: Residual, inputs: Mapping[str, Value], start: float) -> Root:
    """The root nearest to `start`, for inputs that are plain numbers."""
    roots = sorted(_roots(lambda y: residual(y, inputs), start), key=lambda r: abs(r.value - start))
    if not roots:
        raise NoRootError(
            "no solution (root) was found, near {at} or far from it. Check the equation, and the "
            "inputs' values and units.",
            start,
        )
    nearest = roots[0]
    for other in (r for r in roots[1:] if abs(r.value - nearest.value) > 100 * nearest.resolution):
        if abs(other.value - start) <= abs(nearest.value - start) * (1 + 1e-13):
            problem = "two solutions are equally near to {at}. Start nearer to the right one."
            raise NoRootError(problem, start)
    return nearest


@dataclass(frozen=True)
class ImplicitOutput:
    """Solves for inputs of any kind that a model gets. Where there is no root, it gives NaN."""

    residual: Residual
    start: float
    estimates: Mapping[str, Value]
    root: Root  # at the estimates

    def __call__(self, inputs: Mapping[str, Value]) -> Value:
        own = {name: inputs[name] for name in self.estimates}
        if any(isinstance(part, np.ndarray) and part.ndim for part in _parts(own)):
            return self._follow(own)
        values = {name: _mapped(x, _plain) for name, x in own.items()}
        try:
            is_same = _parts(values) == _parts(self.estimates)
            root = self.root if is_same else nearest_root(self.residual, values, self.start)
        except NoRootError:
            return np.float64(np.nan)
        if not any(isinstance(part, Jet) for part in _parts(own)):
            return np.float64(root.value)
        # Implicit differentiation: each of Newton's steps gives one more order of derivatives.
        y: Value = np.float64(root.value)
        for _ in range(3):
            y = y - self.residual(y, own) / root.slope
            y.value = np.float64(root.value)
        return y

    @np.errstate(all="ignore")
    def _follow(self, inputs: Mapping[str, Value]) -> Array:
        """The secant method for all trials at once. A step that does not help is halved."""
        root = self.root
        f = self.residual(np.float64(root.value), inputs)
        y, step, trials = np.full(len(f), root.value), -f / root.slope, np.arange(len(f))
        solved = np.full(len(f), np.nan)
        usual = np.median(np.nan_to_num(abs(step[:101]), posinf=0))
        tolerance = max(1e-8 * min(usual, root.reach), root.resolution)
        helped = np.ones(len(f), bool)
        for _ in range(MAX_STEPS):
            is_small = abs(step) <= tolerance + 1e-15 * abs(y)
            if (has_ended := is_small | np.isnan(step)).any():
                is_solved = is_small & helped
                solved[trials[is_solved]] = (y + step)[is_solved]
                left = np.flatnonzero(~has_ended)
                y, f, step, trials = y[left], f[left], step[left], trials[left]
                inputs = {name: _taken(x, left) for name, x in inputs.items()}
                if not len(left):
                    break
            longest = np.maximum(root.reach, abs(y - root.value))  # so as to keep to this root
            step = np.clip(step, -longest, longest)
            new = self.residual(y + step, inputs)
            helped = abs(new) < abs(f)
            y, following = np.where(helped, y + step, y), step * new / (f - new)
            f, step = np.where(helped, new, f), np.where(helped, following, step / 2)
        return solved


def _parts(inputs: Mapping[str, Value]) -> list[Value]:
    return [part for x in inputs.values() for part in (real(x), imag(x))]


def _mapped(x: Value, change: _Function) -> Value:
    return (
        ComplexValue(change(x.real), change(x.imag)) if isinstance(x, ComplexValue) else change(x)
    )


def _plain(x: Value) -> Value:
    return x.value if isinstance(x, Jet) else x


def _taken(x: Value, trials: NDArray[np.intp]) -> Value:
    return _mapped(x, lambda part: part[trials] if np.ndim(part) else part)
