"""A complex value as its two real parts, each a number, an array of trials or a Jet.

So the engine, which knows only real quantities, can differentiate and simulate a complex model.
"""

from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Value


@dataclass(frozen=True, eq=False)
class ComplexValue:
    real: Value
    imag: Value

    __array_ufunc__ = None  # so that an array or a Jet leaves the arithmetic to this class

    def __neg__(self) -> "ComplexValue":
        return ComplexValue(-self.real, -self.imag)

    def __add__(self, other: Value) -> "ComplexValue":
        return ComplexValue(self.real + real(other), self.imag + imag(other))

    def __sub__(self, other: Value) -> "ComplexValue":
        return ComplexValue(self.real - real(other), self.imag - imag(other))

    def __rsub__(self, other: Value) -> "ComplexValue":
        return ComplexValue(other - self.real, 0 - self.imag)

    def __mul__(self, other: Value) -> "ComplexValue":
        if not isinstance(other, ComplexValue):
            return ComplexValue(self.real * other, self.imag * other)
        return ComplexValue(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Value) -> "ComplexValue":
        return self.__mul__(1 / other)

    def __rtruediv__(self, other: Value) -> "ComplexValue":
        square = self.real * self.real + self.imag * self.imag
        return ComplexValue(self.real / square, (0 - self.imag) / square).__mul__(other)

    def __pow__(self, exponent: Value) -> "ComplexValue":
        """A whole power, by repeated squaring, which has derivatives at zero too."""
        if (power := int(exponent)) < 0:
            return (1 / self) ** -power
        if not power:
            return ComplexValue(np.float64(1), np.float64(0))
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half


def real(z: Value) -> Value:
    return z.real if isinstance(z, ComplexValue) else z


def imag(z: Value) -> Value:
    return z.imag if isinstance(z, ComplexValue) else np.float64(0)


def conjugate(z: Value) -> Value:
    return ComplexValue(z.real, 0 - z.imag) if isinstance(z, ComplexValue) else z


def absolute(z: Value) -> Value:
    if isinstance(z, ComplexValue):
        return np.sqrt(z.real * z.real + z.imag * z.imag)
    return np.abs(z)


def angle(z: Value) -> Value:
    """From −π to π."""
    return np.arctan2(imag(z) + 0.0, real(z))


def polar(size: Value, phase: Value) -> ComplexValue:
    return ComplexValue(size * np.cos(phase), size * np.sin(phase))


def exp(z: Value) -> Value:
    return polar(np.exp(z.real), z.imag) if isinstance(z, ComplexValue) else np.exp(z)


def sqrt(z: Value) -> Value:
    """Of a complex value, the root whose real part is not negative."""
    if isinstance(z, ComplexValue):
        return polar(np.sqrt(absolute(z)), angle(z) / 2)
    return np.sqrt(z)


def as_number(z: Value) -> float:
    """A real value as it is, and a complex one's size."""
    return float(absolute(z) if isinstance(z, ComplexValue) else z)
