"""Automatic differentiation: a number that carries its derivatives through a NumPy function.

A complex step cannot pass `abs` or `where`, and gives no third derivatives. This does both, to
machine precision, and knows where a derivative does not exist.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from labtools.base.numbers import Array, Value

Derivatives = tuple[float, float, float]  # a function's first three derivatives

_LN2, _LN10 = math.log(2), math.log(10)
NEAR = 3  # a corner within so many standard uncertainties spoils the linear result


class Jet(NDArrayOperatorsMixin):
    """A value with its gradient, and the higher derivatives of JCGM 100, 5.1.2, note.

    `hessian` is None for a linear function. The third derivatives are needed only as the sums
    `third[i]` = Σⱼ ∂³f/∂xᵢ∂xⱼ² · u²(xⱼ), which is why a Jet knows the inputs' `variances`.
    The sets of inputs are bit masks: those that it `depends` on, those by which it has
    `no_derivative` or `no_curvature`, and those that are `near_corner` of abs, min, max or where.
    """

    def __init__(self, value: Value, gradient: Array, variances: Array, *parents: "Jet") -> None:
        self.value = np.float64(value)
        self.gradient = gradient
        self.variances = variances
        self.hessian: Array | None = None
        self.third: Value = 0.0
        self.depends = self.no_derivative = self.no_curvature = self.near_corner = 0
        for parent in parents:
            self.depends |= parent.depends
            self.no_derivative |= parent.no_derivative
            self.no_curvature |= parent.no_curvature
            self.near_corner |= parent.near_corner

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or options.keys() - {"out"} or any(map(_is_array, args)):
            return NotImplemented
        if ufunc in DERIVATIVES:
            return self.chain(ufunc(self.value), DERIVATIVES[ufunc](self.value))
        return _RULES[ufunc](*args) if ufunc in _RULES else NotImplemented

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.where and len(args) == 3:
            return _choose(*args)
        if function is np.clip and len(args) == 3:
            return np.minimum(np.maximum(args[0], args[1]), args[2])
        return NotImplemented

    def __bool__(self) -> bool:
        """An `if` is allowed where all likely values of the inputs take the same branch."""
        switch = _mark(self, 0) if self.gradient.any() else self
        is_undecided = switch.near_corner | switch.no_derivative
        if any(is_undecided >> i & 1 for i, variance in enumerate(self.variances) if variance):
            raise TypeError("a Jet cannot follow both branches")
        return bool(self.value)

    def chain(self, value: Value, derivatives: Derivatives) -> "Jet":
        """The Jet of φ(self), from φ's value and derivatives there."""
        first, second, third = (d if math.isfinite(d) else 0.0 for d in derivatives)
        g = self.gradient
        result = Jet(value, first * g, self.variances, self)
        if not math.isfinite(derivatives[0]):
            result.no_derivative |= self.depends
        if not all(map(math.isfinite, derivatives)):
            result.no_curvature |= self.depends
        if second or third or not first:  # x⁴ at 0 has none of the three, but is not linear
            result.hessian = np.outer(second * g, g)
            result.third = third * g * (g * g @ self.variances) + second * self.third_order_term(
                self
            )
        if self.hessian is not None:
            result.hessian = _plus(result.hessian, first * self.hessian)
            result.third = result.third + first * self.third
        return result

    def third_order_term(self, other: "Jet") -> Value:
        """What this Jet's curvature and the other's slope add to their product's `third`."""
        if self.hessian is None:
            return 0.0
        g = other.gradient
        trace = self.hessian.diagonal() @ self.variances
        return g * trace + 2 * self.hessian @ (g * self.variances)


def _is_array(x: Value) -> bool:
    return isinstance(x, list | tuple) or (isinstance(x, np.ndarray) and x.ndim > 0)


def _value(x: Value) -> Value:
    return x.value if isinstance(x, Jet) else np.float64(x)


def _plus(a: Array | None, b: Array | None) -> Array | None:
    return b if a is None else a if b is None else a + b


def _add(a: Value, b: Value) -> Jet:
    if not isinstance(a, Jet):
        a, b = b, a
    if not isinstance(b, Jet):
        result = Jet(a.value + b, a.gradient, a.variances, a)
        result.hessian, result.third = a.hessian, a.third
        return result
    result = Jet(a.value + b.value, a.gradient + b.gradient, a.variances, a, b)
    result.hessian, result.third = _plus(a.hessian, b.hessian), a.third + b.third
    return result


def _multiply(a: Value, b: Value) -> Jet:
    if not isinstance(a, Jet):
        a, b = b, a
    if not isinstance(b, Jet):
        return Jet.chain(a, a.value * b, (b, 0, 0))
    result = Jet(a.value * b.value, a.value * b.gradient + b.value * a.gradient, a.variances, a, b)
    hessian = np.array([a.gradient, b.gradient]).T @ np.array([b.gradient, a.gradient])
    for this, other in ((a, b), (b, a)):
        if this.hessian is not None:
            hessian += other.value * this.hessian
            result.third = result.third + other.value * this.third + this.third_order_term(other)
    result.hessian = hessian
    return result


def _divide(a: Value, b: Value) -> Jet:
    result = _multiply(a, _power(b, -1) if isinstance(b, Jet) else 1 / np.float64(b))
    result.value = _value(a) / _value(b)
    return result


def _power_derivatives(x: Value, n: Value) -> Derivatives:
    factors = (n, n * (n - 1), n * (n - 1) * (n - 2))
    first, second, third = (f * x ** (n - i) if f else 0.0 for i, f in enumerate(factors, 1))
    return first, second, third


def _power(base: Value, exponent: Value) -> Jet:
    x, n = _value(base), _value(exponent)
    if not isinstance(exponent, Jet):
        return Jet.chain(base, x**n, _power_derivatives(x, n))
    if x > 0:
        result: Jet = np.exp(exponent * np.log(base))
        result.value = x**n
        return result
    # Such a power cannot be differentiated by its exponent, which is fine if that is exact.
    return _add(_power(base, n) if isinstance(base, Jet) else x**n, _mark(exponent, 0, at=True))


def _mark(switch: Jet, value: Value, at: bool | None = None) -> Jet:
    """A constant that jumps where `switch` passes zero."""
    result = Jet(value, np.zeros_like(switch.gradient), switch.variances, switch)
    if at or switch.value == 0:
        result.no_derivative |= switch.depends
        result.no_curvature |= switch.depends
    elif switch.value**2 < NEAR**2 * (switch.gradient**2 @ switch.variances):
        result.near_corner |= switch.depends
    return result


def _comparison(test: np.ufunc) -> Callable[[Value, Value], Jet]:
    return lambda a, b: _mark(a - b, test(_value(a), _value(b)))


def _logic(test: np.ufunc) -> Callable[..., Jet]:
    def rule(*args: Value) -> Jet:
        jets = [arg for arg in args if isinstance(arg, Jet)]
        return Jet(test(*map(_value, args)), 0 * jets[0].gradient, jets[0].variances, *jets)

    return rule


def _choose(condition: Value, if_true: Value, if_false: Value) -> Value:
    return (if_true if _value(condition) else if_false) + 0 * condition


def _arctan2(y: Value, x: Value) -> Value:
    # Turning the point onto the x axis leaves a small angle, which arctan differentiates.
    y0, x0 = _value(y), _value(x)
    if y0 == 0 and x0 == 0:
        return _mark(x + y, 0, at=True)
    result = np.arctan((y * x0 - x * y0) / (x * x0 + y * y0))
    result.value = np.arctan2(y0, x0)
    return result + _mark(y, 0) if x0 < 0 and isinstance(y, Jet) else result


def _log_derivatives(x: Value, scale: float = 1) -> Derivatives:
    return 1 / (scale * x), -1 / (scale * x**2), 2 / (scale * x**3)


def _arcsin_derivatives(x: Value, sign: int) -> Derivatives:
    root = sign / np.sqrt(1 - x * x)
    return root, x * root**3, (1 + 2 * x * x) * root**5


def _tangent_derivatives(t: Value, sign: int) -> Derivatives:
    first = 1 + sign * t * t
    return first, 2 * sign * t * first, first * (6 * t * t + 2 * sign)


DERIVATIVES: dict[np.ufunc, Callable[[Value], Derivatives]] = {
    np.negative: lambda x: (-1, 0, 0),
    np.positive: lambda x: (1, 0, 0),
    np.deg2rad: lambda x: (math.pi / 180, 0, 0),
    np.radians: lambda x: (math.pi / 180, 0, 0),
    np.rad2deg: lambda x: (180 / math.pi, 0, 0),
    np.degrees: lambda x: (180 / math.pi, 0, 0),
    np.square: lambda x: (2 * x, 2, 0),
    np.sqrt: lambda x: _power_derivatives(x, 0.5),
    np.reciprocal: lambda x: _power_derivatives(x, -1),
    np.exp: lambda x: (np.exp(x),) * 3,
    np.expm1: lambda x: (np.exp(x),) * 3,
    np.log: _log_derivatives,
    np.log1p: lambda x: _log_derivatives(1 + x),
    np.log2: lambda x: _log_derivatives(x, _LN2),
    np.log10: lambda x: _log_derivatives(x, _LN10),
    np.sin: lambda x: (np.cos(x), -np.sin(x), -np.cos(x)),
    np.cos: lambda x: (-np.sin(x), -np.cos(x), np.sin(x)),
    np.tan: lambda x: _tangent_derivatives(np.tan(x), 1),
    np.arcsin: lambda x: _arcsin_derivatives(x, 1),
    np.arccos: lambda x: _arcsin_derivatives(x, -1),
    np.arctan: lambda x: (
        1 / (1 + x * x),
        -2 * x / (1 + x * x) ** 2,
        (6 * x * x - 2) / (1 + x * x) ** 3,
    ),
    np.sinh: lambda x: (np.cosh(x), np.sinh(x), np.cosh(x)),
    np.cosh: lambda x: (np.sinh(x), np.cosh(x), np.sinh(x)),
    np.tanh: lambda x: _tangent_derivatives(np.tanh(x), -1),
}
_RULES: dict[np.ufunc, Callable[..., Value]] = {
    np.add: _add,
    np.subtract: lambda a, b: _add(a, -b),
    np.multiply: _multiply,
    np.divide: _divide,
    np.power: _power,
    np.float_power: _power,
    np.arctan2: _arctan2,
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.absolute: lambda x: _choose(x >= 0, x, -x),
    np.fabs: lambda x: _choose(x >= 0, x, -x),
    np.sign: lambda x: _mark(x, np.sign(x.value)),
    np.maximum: lambda a, b: _choose(a >= b, a, b),
    np.minimum: lambda a, b: _choose(a <= b, a, b),
    np.bitwise_and: _logic(np.logical_and),
    np.bitwise_or: _logic(np.logical_or),
    np.invert: _logic(np.logical_not),
    **{test: _logic(test) for test in (np.logical_and, np.logical_or, np.logical_not)},
    **{
        test: _comparison(test)
        for test in (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
    },
}
