"""Standard formulas, with starting values that are found from the points."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from labtools.base.errors import InputError
from labtools.base.numbers import Array
from labtools.workbooks.curve.observations import Observations

StartingValues = tuple[str, dict[str, float]]  # a formula and its parameters
_SAMPLE = 2000  # points are enough for a start
_PLATINUM = "R0*(1 + A*x + B*x^2{})"
_BELOW_ZERO = " + C*(x - 100)*min(x, 0)^3"


@dataclass(frozen=True)
class StandardFormula:
    title: str
    pattern: str  # of the formulas that it gives
    find: Callable[[Observations], StartingValues]

    def start(self, observed: Observations) -> StartingValues:
        with np.errstate(all="ignore"):
            formula, parameters = self.find(observed)
        if not all(abs(value) < 1e100 for value in parameters.values()):
            raise InputError(f"{self.title}: these points do not follow it. Choose another curve.")
        return formula, {name: float(f"{value:.6g}") for name, value in parameters.items()}


def _sample(observed: Observations) -> tuple[Array, Array]:
    order = np.argsort(observed.x)
    at = order[np.linspace(0, len(order) - 1, min(len(order), _SAMPLE)).astype(int)]
    return observed.x[at], observed.y[at]


def _linear(terms: Sequence[Array], y: Array) -> tuple[Array, float]:
    """The terms' least-squares factors, and the norm of the residuals."""
    basis = np.column_stack(terms)
    lengths = np.linalg.norm(basis, axis=0)
    if not (np.isfinite(lengths).all() and lengths.all() and np.isfinite(y).all()):
        return np.full(len(terms), np.nan), np.inf
    factors = np.linalg.lstsq(basis / lengths, y)[0] / lengths
    return factors, float(np.linalg.norm(y - basis @ factors))


def _callendar_van_dusen(observed: Observations) -> StartingValues:
    if observed.x_axis.unit in ("K", "°F") or observed.y_axis.unit == "°C" != observed.x_axis.unit:
        raise InputError(
            "Callendar–Van Dusen needs x in °C, and y a resistance. Check the columns."
        )
    t, r = _sample(observed)
    is_cold = t.min() < -5  # above that, C moves t by 0.02 mK at most, and cannot be found
    terms = [np.ones_like(t), t, t**2, (t - 100) * np.minimum(t, 0) ** 3][: 4 if is_cold else 3]
    r0, *others = _linear(terms, r)[0]
    parameters = {"R0": r0} | {name: a / r0 for name, a in zip("ABC", others, strict=False)}
    return _PLATINUM.format(_BELOW_ZERO if is_cold else ""), parameters


def _steinhart_hart(observed: Observations) -> StartingValues:
    """1/T = A + B·ln R + C·ln³R, whichever of x and y is the temperature."""
    x, y = _sample(observed)
    trials = []
    for t, r, own, other in (
        (x, y, observed.x_axis.unit, observed.y_axis.unit),
        (y, x, observed.y_axis.unit, observed.x_axis.unit),
    ):
        if own in ("", "K", "°C") and other not in ("K", "°C"):
            inverse = 1 / (t + (0 if own == "K" else 273.15))
            factors, left = _linear([np.ones_like(r), np.log(r), np.log(r) ** 3], inverse)
            trials.append((np.nan_to_num(left / inverse.std(), nan=np.inf), t is x, own, factors))
    if not trials:
        raise InputError("Steinhart–Hart needs a temperature in °C or K. Check the headings.")
    _, is_x, unit, (a, b, c) = min(trials, key=lambda trial: trial[0])
    parameters = {"A": a, "B": b, "C": c}
    if not is_x:
        return "1/(A + B*ln(x) + C*ln(x)^3)" + (" - 273.15" if unit != "K" else ""), parameters
    if b <= 0 or c * np.log(abs(y)).max() ** 2 <= 1e-3 * b:  # or the search would go past 0
        raise InputError(
            "Steinhart–Hart can be solved for the resistance only with B and C well above 0, "
            "which these points do not give. Choose the resistance's column as x."
        )
    # Cardano's root of the cubic in ln R.
    q = f"(A - 1/{'x' if unit == 'K' else '(x + 273.15)'})/(2*C)"
    root = f"sqrt((B/(3*C))^3 + ({q})^2)"
    return f"exp(({root} - {q})^(1/3) - ({root} + {q})^(1/3))", parameters


def _best(exponents: Array, terms: Callable[[float], list[Array]], y: Array) -> tuple[float, Array]:
    """The exponent that fits best, and the other parameters, which are then linear."""
    best = float(min(exponents, key=lambda b: _linear(terms(b), y)[1]))
    return best, _linear(terms(best), y)[0]


def _exponential(observed: Observations, *, offset: bool) -> StartingValues:
    x, y = _sample(observed)
    # Far from its origin, exp(b·x) would overflow.
    origin = float(f"{x[0]:.6g}") if abs(x[0]) > 5 * np.ptp(x) else 0.0
    rates = np.geomspace(0.01, 50, 60) / np.ptp(x)
    constant = [np.ones_like(x)] if offset else []
    b, factors = _best(np.append(-rates, rates), lambda b: [np.exp(b * (x - origin)), *constant], y)
    shifted = f"(x {'+' if origin < 0 else '-'} {abs(origin):g})" if origin else "x"
    parameters = {"a": factors[0], "b": b} | ({"c": factors[1]} if offset else {})
    return f"a*exp(b*{shifted})" + (" + c" if offset else ""), parameters


def _power(observed: Observations) -> StartingValues:
    x, y = _sample(observed)
    if x[0] < 0:
        raise InputError("A power needs x of 0 or more. Leave the other rows out.")
    b, (a,) = _best(np.arange(-5.95, 6, 0.1), lambda b: [x**b], y)
    return "a*x^b", {"a": a, "b": b}


_RATE = r"a\*exp\(b\*(?:x|\(x [-+] [\d.e+-]+\))\)"
STANDARD_FORMULAS = {
    "callendar-van-dusen": StandardFormula(
        "Callendar–Van Dusen",
        "|".join(re.escape(_PLATINUM.format(cold)) for cold in ("", _BELOW_ZERO)),
        _callendar_van_dusen,
    ),
    "steinhart-hart": StandardFormula(
        "Steinhart–Hart",
        r"1/\(A \+ B\*ln\(x\) \+ C\*ln\(x\)\^3\)(?: - 273\.15)?|exp\(\(sqrt\(\(B/\(3\*C\)\).*",
        _steinhart_hart,
    ),
    "exponential": StandardFormula("Exponential", _RATE, partial(_exponential, offset=False)),
    "exponential-offset": StandardFormula(
        "Exponential with an offset", _RATE + r" \+ c", partial(_exponential, offset=True)
    ),
    "power": StandardFormula("Power", r"a\*x\^b", _power),
}


def kind_of(formula: str) -> str | None:
    """The key of the standard formula that this text is, if any."""
    return next(
        (kind for kind, one in STANDARD_FORMULAS.items() if re.fullmatch(one.pattern, formula)),
        None,
    )
