"""The error of a temperature difference that a heat meter measures with two platinum sensors.

T. Goszczyński, "Niekonwencjonalne metody analizy błędów pomiaru różnicy temperatury czujnikami
platynowymi" (Unconventional methods of measurement errors analysis for pairs of platinum
temperature sensors), Przemysłowy Instytut Automatyki i Pomiarów PIAP.

Resistances are divided by the nominal R₀ here, so each function holds for Pt100, Pt500 and Pt1000.
A `sensor` is the three coefficients that `fit_sensor` returns. They describe its small difference
from the standard curve, so no digits are lost by subtracting nearly equal resistances.
"""

from collections.abc import Sequence

import numpy as np

from labtools.gum import Value

__all__ = [  # noqa: RUF022 (in the paper's order)
    "resistance_ratio",
    "excess_ratio",
    "indicated_temperature",
    "temperature_error",
    "difference_error",
    "permissible_error",
    "error_ratio_terms",
    "stationary_points",
    "fit_sensor",
    "sensor_constants",
]

A, B = 3.9083e-3, -5.775e-7  # of the standard curve: IEC 60751, from 0 °C up
MPE_SLOPE = 0.005  # the 0.5 % of equation 14

Triple = tuple[Value, Value, Value]


def resistance_ratio(t: Value, a: Value = A, b: Value = B) -> Value:
    """Resistance of a platinum sensor over its resistance at 0 °C.

    Parameters
    ----------
    t : float or array
        Temperature, in °C.
    a, b : float or array
        The sensor's A in 1/°C and B in 1/°C². Without them, those of the standard curve.

    Returns
    -------
    float or array
        R/R₀ = 1 + A·t + B·t² (equations 1 and 2).

    Examples
    --------
    >>> round(resistance_ratio(100), 6)  # 1 + 0.39083 − 0.005775
    1.385055
    """
    return 1 + t * (a + b * t)


def excess_ratio(t: Value, sensor: Triple) -> Value:
    """A sensor's R/R₀ less that of the standard curve.

    Parameters
    ----------
    t : float or array
        Temperature, in °C.
    sensor : tuple
        Its coefficients c₀, c₁ in 1/°C and c₂ in 1/°C².

    Returns
    -------
    float or array
        c₀ + c₁·t + c₂·t², which is equation 1 less equation 3 at the same temperature.

    Examples
    --------
    >>> round(excess_ratio(100, (1e-4, 2e-6, -1e-8)), 6)
    0.0002
    """
    c0, c1, c2 = sensor
    return c0 + t * (c1 + t * c2)


def indicated_temperature(ratio: Value) -> Value:
    """Temperature that the meter's calculator finds, since it assumes the standard curve.

    Parameters
    ----------
    ratio : float or array
        Measured resistance over the nominal R₀.

    Returns
    -------
    float or array
        The root t_M of equations 3 and 4, in °C.

    Examples
    --------
    >>> print(round(indicated_temperature(1.385055), 6))
    100.0
    """
    return 2 * (ratio - 1) / (A + np.sqrt(A * A + 4 * B * (ratio - 1)))


def temperature_error(t: Value, sensor: Triple) -> Value:
    """Indicated temperature of one sensor less its true temperature.

    Parameters
    ----------
    t : float or array
        True temperature, in °C.
    sensor : tuple
        Its coefficients c₀, c₁ and c₂.

    Returns
    -------
    float or array
        d = t_M − t, in K, from equations 1 and 3.

    Examples
    --------
    At 0 °C, a Pt100 with 39.083 mΩ too much is read 0.1 K too high:

    >>> print(round(temperature_error(0, (39.083e-5, 0, 0)), 4))
    0.1
    """
    # The root of B·d² + slope·d = excess, in the form that subtracts no near-equal numbers.
    excess, slope = excess_ratio(t, sensor), A + 2 * B * t
    return 2 * excess / (slope + np.sqrt(slope * slope + 4 * B * excess))


def difference_error(t1: Value, t2: Value, inlet: Triple, outlet: Triple) -> Value:
    """Error of the temperature difference that a pair of sensors measures.

    Parameters
    ----------
    t1, t2 : float or array
        True temperatures t₁ of the inlet and t₂ of the outlet, in °C.
    inlet, outlet : tuple
        The two sensors' coefficients.

    Returns
    -------
    float or array
        (t₁M − t₂M) − (t₁ − t₂), in K. This is the numerator of equation 5.

    Examples
    --------
    >>> print(round(difference_error(50, 0, (0, 0, 0), (39.083e-5, 0, 0)), 4))
    -0.1
    """
    return temperature_error(t1, inlet) - temperature_error(t2, outlet)


def permissible_error(difference: Value, dt_min: Value) -> Value:
    """Maximum permissible error (MPE) of a temperature difference.

    Parameters
    ----------
    difference, dt_min : float or array
        The difference Δt, and the least one Δt_min for which the pair is rated, in K.

    Returns
    -------
    float or array
        (0.5 + 3·Δt_min/Δt) % of Δt, in K (equation 14).

    Examples
    --------
    >>> round(permissible_error(3, 3), 6)  # 3.5 % of 3 K
    0.105
    """
    return MPE_SLOPE * difference + 0.03 * dt_min


def error_ratio_terms(
    t1: Value, t2: Value, inlet: Triple, outlet: Triple, dt_min: Value
) -> tuple[Value, Value]:
    """Error over the MPE, in the paper's approximation by resistances.

    Parameters
    ----------
    t1, t2 : float or array
        True temperatures t₁ of the inlet and t₂ of the outlet, in °C.
    inlet, outlet : tuple
        The two sensors' coefficients.
    dt_min : float or array
        Least rated difference Δt_min, in K.

    Returns
    -------
    numerator, denominator : float or array
        Those of equation 16, over R₀. The numerator has the factor of 100 that the paper omits.

    Examples
    --------
    An error of 0.105 K at Δt = 3 K is just the MPE:

    >>> above, below = error_ratio_terms(65, 62, (0.105 * 0.00385, 0, 0), (0, 0, 0), 3)
    >>> round(above / below, 2)
    1.0
    """
    numerator = 200 * (excess_ratio(t1, inlet) - excess_ratio(t2, outlet))
    least = 0.00385 * dt_min  # the paper's 0.385 Ω/K, over the R₀ of its Pt100
    return numerator, 6 * least + resistance_ratio(t1) - resistance_ratio(t2)


@np.errstate(all="ignore")
def stationary_points(numerator: Triple, denominator: Triple) -> tuple[Value, Value]:
    """Where equation 16 has its extrema along a straight edge of the field.

    Along any edge both its terms are parabolas. So one quadratic equation stands for equations 18,
    21 and 26, of which the last is misprinted.

    Parameters
    ----------
    numerator, denominator : tuple
        The `error_ratio_terms` at the start, the middle and the end of the edge.

    Returns
    -------
    tuple
        Two positions s, with 0 at the start and 1 at the end. A missing one is NaN or infinite.

    Examples
    --------
    s/(1 + 4·s²) has its extrema at ±1/2:

    >>> sorted(map(float, stationary_points((0, 0.5, 1), (1, 2, 5))))
    [-0.5, 0.5]
    """
    (a, b, c), (p, q, r) = (
        (y0, 4 * y1 - 3 * y0 - y2, 2 * (y0 + y2) - 4 * y1)
        for y0, y1, y2 in (numerator, denominator)
    )
    square, half_linear, constant = c * q - b * r, c * p - a * r, b * p - a * q
    root = np.sqrt(half_linear**2 - square * constant)
    larger = -half_linear - np.where(half_linear < 0, -root, root)
    return larger / square, constant / larger


def fit_sensor(baths: Sequence[Value], ratios: Sequence[Value]) -> Triple:
    """A sensor's coefficients, from its resistance in three baths or more.

    Parameters
    ----------
    baths : sequence of float or array
        Temperature of each bath, in °C.
    ratios : sequence of float or array
        Resistance in each bath over the nominal R₀.

    Returns
    -------
    tuple
        c₀, c₁ in 1/°C and c₂ in 1/°C². They solve equation 28; with more baths, by least squares.

    Examples
    --------
    >>> baths = (20, 70, 120)
    >>> sensor = fit_sensor(baths, [resistance_ratio(t) + 1e-4 + 2e-6 * t for t in baths])
    >>> round(sensor[0], 9), round(sensor[1], 9)
    (0.0001, 2e-06)
    """

    def dot(a: Sequence[Value], b: Sequence[Value]) -> Value:
        return sum(p * q for p, q in zip(a, b, strict=True))

    # Orthogonal polynomials need only arithmetic, so they serve batches, draws and derivatives.
    count = len(baths)
    excess = [ratio - resistance_ratio(t) for t, ratio in zip(baths, ratios, strict=True)]
    centre = sum(baths) / count
    x = [t - centre for t in baths]
    squares = [xi * xi for xi in x]
    spread = sum(squares)
    skew, level = dot(squares, x) / spread, spread / count
    quadratic = [square - skew * xi - level for square, xi in zip(squares, x, strict=True)]
    c2 = dot(excess, quadratic) / dot(quadratic, quadratic)
    slope = dot(excess, x) / spread - c2 * skew
    middle = sum(excess) / count - c2 * level
    return middle - centre * (slope - c2 * centre), slope - 2 * c2 * centre, c2


def sensor_constants(sensor: Triple, r0: Value) -> Triple:
    """A sensor's own R₀, A and B.

    Parameters
    ----------
    sensor : tuple
        Its coefficients c₀, c₁ and c₂.
    r0 : float or array
        Nominal R₀, in Ω.

    Returns
    -------
    tuple
        The unknowns of equation 28: R₀ in Ω, A in 1/°C and B in 1/°C².

    Examples
    --------
    >>> sensor_constants((0, 0, 0), 100)
    (100, 0.0039083, -5.775e-07)
    """
    c0, c1, c2 = sensor
    return r0 * (1 + c0), (A + c1) / (1 + c0), (B + c2) / (1 + c0)
