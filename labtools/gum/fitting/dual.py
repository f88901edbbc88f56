"""First derivatives at many points at once. A Jet has three orders, but at one point."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from labtools.base.numbers import Value
from labtools.gum.jet import DERIVATIVES

# Each gives the derivatives by the first and by the second argument.
_PARTIALS: dict[np.ufunc, Callable[[Value, Value], tuple[Value, Value]]] = {
    np.add: lambda a, b: (1.0, 1.0),
    np.subtract: lambda a, b: (1.0, -1.0),
    np.multiply: lambda a, b: (b, a),
    np.divide: lambda a, b: (1 / b, -a / b / b),
    np.power: lambda a, b: (
        np.where(b == 0, 0.0, b * a ** (b - 1)),
        np.where(a == 0, 0.0, a**b * np.log(a)),
    ),
    np.arctan2: lambda a, b: (b / (a * a + b * b), -a / (a * a + b * b)),
    np.minimum: lambda a, b: (1.0 * (a <= b), 1.0 * (a > b)),
    np.maximum: lambda a, b: (1.0 * (a >= b), 1.0 * (a < b)),
}


class Dual(NDArrayOperatorsMixin):
    """Values, with their derivatives by those variables that they depend on."""

    def __init__(self, value: Value, derivatives: dict[int, Value]) -> None:
        self.value = value
        self.derivatives = derivatives

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Any, **options: Any) -> Any:
        values = [arg.value if isinstance(arg, Dual) else arg for arg in args]
        partials: tuple[Value, ...]
        if ufunc in _PARTIALS:
            partials = _PARTIALS[ufunc](*values)
        elif ufunc is np.absolute:
            partials = (np.where(values[0] < 0, -1.0, 1.0),)
        elif ufunc in DERIVATIVES:
            partials = DERIVATIVES[ufunc](values[0])[:1]
        else:
            return NotImplemented
        derivatives: dict[int, Value] = {}
        for arg, partial in zip(args, partials, strict=True):
            for variable, derivative in arg.derivatives.items() if isinstance(arg, Dual) else ():
                term = partial * derivative
                if np.isnan(term).any():  # √(a·x) at x = 0 has no derivative by x, but 0 by a
                    term = np.where(derivative == 0, 0.0, term)
                derivatives[variable] = (
                    derivatives[variable] + term if variable in derivatives else term
                )
        return Dual(ufunc(*values), derivatives)
