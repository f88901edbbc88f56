"""The error of a pressure transducer, and the standard uncertainty of each of its inputs.

Yu. V. Kozlov and V. M. Unger, "Оцінювання невизначеності вимірювання при калібруванні еталонних
перетворювачів тиску" (Evaluating measurement uncertainty in the calibration of reference pressure
transducers), Kharkiv National University of Radio Electronics. In Ukrainian. The text that we have
shows no journal or year, and does not number its equations; they are counted here in their order.

All pressures are in one unit, which can be any. `labtools.propagate` combines the uncertainties
(equation 3), and with ``coverage={"rule": "kurtosis"}`` it finds k as the paper does. The paper
gives no distributions, so those here are ours. The last four functions are not the paper's. Three
follow the scheme of its source, DKD-R 6-1, but were not checked against that guideline's text.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from labtools.gum import Value
from labtools.gum.inputs import type_a

__all__ = [
    "head_pressure",
    "hysteresis",
    "indication_error",
    "mean_reading",
    "rectangular_uncertainty",
    "reference_uncertainty",
    "repeatability",
    "temperature_uncertainty",
    "zero_deviation",
]

GRAVITY = 9.80665  # m/s², the conventional value


def indication_error(reading: Value, reference: Value, **corrections: Value) -> Value:
    """Error of the transducer at one calibration point.

    Parameters
    ----------
    reading : float or array
        Mean P̄ of the rising and the falling readings.
    reference : float or array
        Applied pressure Pₛ + ΔPₛ: the standard's indication plus its certificate's correction.
    **corrections : float or array
        Any further corrections, by name. The paper's are the `resolution` Δc, the `zero` error Δz
        and the `temperature` effect Δt. Each has the estimate 0.

    Returns
    -------
    float or array
        Δ = P̄ − (Pₛ + ΔPₛ) + Δc + Δz + Δt (equation 1). The paper adds ΔPₛ there and subtracts it
        in its table 1. We follow the table, as a certificate means it.

    Examples
    --------
    >>> round(indication_error(10.030, 10 + 0.004, resolution=0, zero=0, temperature=0), 3)
    0.026
    """
    return reading - reference + sum(corrections.values())


def mean_reading(readings: Sequence[float]) -> tuple[float, float]:
    """Mean of the readings at one point, and its type A standard uncertainty.

    Parameters
    ----------
    readings : sequence of float
        The n ≥ 2 readings Pᵢ, rising and falling together. The paper has five of each.

    Returns
    -------
    tuple of float
        P̄, and u(P̄) = √(Σ(Pᵢ − P̄)²/(n·(n − 1))) with n − 1 degrees of freedom (equation 2).

    Examples
    --------
    >>> mean_reading([9.0, 11.0])
    (10.0, 1.0)
    """
    return type_a(readings)


def reference_uncertainty(
    pressure: Value, constant: Value = 0, relative: Value = 0, minimum: Value = 0, k: Value = 2
) -> Value:
    """Standard uncertainty of the standard, from its certificate.

    Parameters
    ----------
    pressure : float or array
        The standard's indication Pₛ.
    constant, relative, minimum : float or array
        The certificate's U: a pressure, plus a fraction of Pₛ, but at least `minimum`.
    k : float or array
        The certificate's coverage factor.

    Returns
    -------
    float or array
        u(ΔPₛ) = max(constant + relative·|Pₛ|, minimum)/k, for equation 3.

    Examples
    --------
    >>> float(reference_uncertainty(100, constant=0.01, relative=1e-4))
    0.01
    """
    return np.maximum(constant + relative * abs(pressure), minimum) / k


def rectangular_uncertainty(width: Value) -> Value:
    """Standard uncertainty of a correction that lies anywhere in an interval.

    Parameters
    ----------
    width : float or array
        The interval's full width: the resolution r, the zero error f₀, or DKD's b′, b or h.

    Returns
    -------
    float or array
        width/(2√3). This gives u(Δc) and u(Δz) in equation 3.

    Examples
    --------
    >>> round(rectangular_uncertainty(0.01), 5)
    0.00289
    """
    return width / math.sqrt(12)


def temperature_uncertainty(coefficient: Value, deviation: Value) -> Value:
    """Standard uncertainty of the correction for temperature.

    Parameters
    ----------
    coefficient : float or array
        The transducer's temperature coefficient, as a pressure per K.
    deviation : float or array
        The temperature is within ± this of the reference temperature, in K.

    Returns
    -------
    float or array
        u(Δt) = |coefficient·deviation|/√3, for equation 3.

    Examples
    --------
    >>> round(temperature_uncertainty(0.005, 2), 5)
    0.00577
    """
    return rectangular_uncertainty(2 * abs(coefficient * deviation))


def _differences(first: Sequence[Value], second: Sequence[Value]) -> list[Value]:
    return [abs(b - a) for a, b in zip(first, second, strict=True)]


def zero_deviation(rising: Sequence[Value], falling: Sequence[Value]) -> Value:
    """Zero deviation f₀ in the DKD scheme.

    Parameters
    ----------
    rising, falling : sequence
        The readings at zero before each cycle (z₁, z₃, z₅) and after it (z₂, z₄, z₆).

    Returns
    -------
    float or array
        f₀, the largest of |z₂ − z₁|, |z₄ − z₃| and |z₆ − z₅|.

    Examples
    --------
    >>> int(zero_deviation([0, 1], [2, -2]))
    3
    """
    return functools.reduce(np.maximum, _differences(rising, falling))


def repeatability(first: Sequence[Value], later: Sequence[Value]) -> Value:
    """Repeatability b′ in the DKD scheme; with the cycle after remounting, the reproducibility b.

    Parameters
    ----------
    first, later : sequence
        The rising and the falling reading of the first cycle (y₁, y₂) and of a later one (y₃, y₄
        for b′; y₅, y₆ for b), each less its own series' reading at zero.

    Returns
    -------
    float or array
        The larger of |y₃ − y₁| and |y₄ − y₂|.

    Examples
    --------
    >>> int(repeatability([100, 104], [101, 106]))
    2
    """
    return functools.reduce(np.maximum, _differences(first, later))


def hysteresis(rising: Sequence[Value], falling: Sequence[Value]) -> Value:
    """Hysteresis h in the DKD scheme.

    Parameters
    ----------
    rising, falling : sequence
        The two readings at the point in each full cycle.

    Returns
    -------
    float or array
        h, the mean of |falling − rising|.

    Examples
    --------
    >>> float(hysteresis([100, 101], [104, 106]))
    4.5
    """
    return sum(_differences(rising, falling)) / len(rising)


def head_pressure(height: Value, density: Value) -> Value:
    """Pressure of the column of fluid between the standard and the transducer.

    Parameters
    ----------
    height : float or array
        Height hₛ of the standard above the transducer, in m.
    density : float or array
        Density ρ of the fluid, in kg/m³.

    Returns
    -------
    float or array
        ρ·g·hₛ, in Pa, with g = 9.80665 m/s². It is added to the reference.

    Examples
    --------
    >>> round(head_pressure(1, 1000), 2)
    9806.65
    """
    return density * GRAVITY * height
