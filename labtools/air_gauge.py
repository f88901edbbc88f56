"""An air gauge's calibration line, and the uncertainty of a gap that is read back through it.

M. Jakubowicz and Cz. J. Jermak, "Niepewność pomiaru długości z użyciem przetwornika
pneumatycznego" (Measurement uncertainty of air gauges for length measurement), Politechnika
Poznańska. In Polish. The text that we have shows no journal or year.

The units are the paper's, µm and kPa, but any linear instrument works in its own units. The two
nozzle functions at the end are our model, and not the paper's.
"""

from typing import NamedTuple

import numpy as np

from labtools.gum import Array, Value
from labtools.gum.fitting.fit import Fit, polynomial

__all__ = [
    "CalibrationLine",
    "characteristic",
    "fit_line",
    "gap_from_pressure",
    "gap_uncertainty",
    "nozzle_pressure",
    "nozzle_sensitivity",
]

FLOW_RATIO = 0.705  # r, fitted to both of the paper's sets with an assumed supply of 150 kPa


def characteristic(gap: Value, intercept: Value, slope: Value) -> Value:
    """Back-pressure of a linear air gauge.

    Parameters
    ----------
    gap : float or array
        Gap s between the nozzle and the surface, in µm.
    intercept, slope : float or array
        Pressure p₀ at zero gap, in kPa, and the sensitivity K, in kPa/µm.

    Returns
    -------
    float or array
        p = p₀ + K·s, in kPa (equations 1 and 4).

    Examples
    --------
    >>> round(characteristic(100, 166.84, -0.4614), 2)
    120.7
    """
    return intercept + slope * gap


class CalibrationLine(NamedTuple):
    """A least-squares line through calibration points.

    Attributes
    ----------
    gaps, pressures : array
        The points, in µm and kPa.
    intercept, slope : float
        p₀ in kPa, and K in kPa/µm (equations 6 and 7).
    residual_sd : float
        σ, with N − 2 degrees of freedom, in kPa (equation 9).
    u_intercept, u_slope : float
        Standard uncertainties of p₀ and K (equations 10 and 11).
    fit : Fit
        The same line as the engine has it, with its residuals and covariance.
    """

    gaps: Array
    pressures: Array
    intercept: float
    slope: float
    residual_sd: float
    u_intercept: float
    u_slope: float
    fit: Fit

    @property
    def nonlinearity_percent(self) -> float:
        """The largest residual, in per cent of the span of the pressures."""
        return float(100 * abs(self.fit.residuals).max() / np.ptp(self.pressures))


def fit_line(gaps: Value, pressures: Value) -> CalibrationLine:
    """Estimate the characteristic from calibration points, by least squares.

    Parameters
    ----------
    gaps, pressures : array
        The N ≥ 3 gaps sᵢ, in µm, and the mean pressure pᵢ at each, in kPa.

    Returns
    -------
    CalibrationLine
        K = Σ(sᵢ − s̄)(pᵢ − p̄)/Σ(sᵢ − s̄)², p₀ = p̄ − K·s̄, σ, and their uncertainties (equations
        6 to 11).

    Examples
    --------
    The paper's table 2, with 125.107 for its misprinted 120.107:

    >>> pressures = [130.360, 125.107, 119.520, 113.707, 107.780, 101.787,
    ...              95.760, 90.020, 84.613, 79.173, 73.993, 69.033]
    >>> line = fit_line(range(40, 107, 6), pressures)
    >>> round(line.slope, 4), round(line.intercept, 2), round(line.residual_sd, 2)
    (-0.9451, 168.23, 0.52)
    """
    gaps, pressures = np.asarray(gaps, dtype=float), np.asarray(pressures, dtype=float)
    if gaps.ndim != 1 or gaps.shape != pressures.shape or len(gaps) < 3 or not np.ptp(gaps):
        raise ValueError("Give a pressure for each of three or more gaps that are not all equal.")
    fit = polynomial(1, gaps, pressures)
    intercept, slope = fit.coefficients.tolist()
    u_intercept, u_slope = fit.u_coefficients.tolist()
    return CalibrationLine(
        gaps, pressures, intercept, slope, fit.scatter, u_intercept, u_slope, fit
    )


def gap_from_pressure(
    pressure: Value, slope: Value, mean_pressure: Value, mean_gap: Value
) -> Value:
    """The gap that is read back from a pressure: the classical estimator.

    The line is given by its centre, where its height and its slope are uncorrelated.

    Parameters
    ----------
    pressure : float or array
        Reading p, or the mean of several, in kPa.
    slope : float or array
        Sensitivity K, in kPa/µm.
    mean_pressure, mean_gap : float or array
        Means p̄ and s̄ of the calibration points, in kPa and µm (equation 8).

    Returns
    -------
    float or array
        s = s̄ + (p − p̄)/K, in µm. This is equation 12 solved for s, or equations 14 and 15.

    Examples
    --------
    >>> gap_from_pressure(105, -0.5, 110, 120)
    130.0
    """
    return mean_gap + (pressure - mean_pressure) / slope


def gap_uncertainty(
    gap: Value, gaps: Value, slope: Value, residual_sd: Value, repeats: Value = 1
) -> Value:
    """Standard uncertainty of a gap that is read back.

    Parameters
    ----------
    gap : float or array
        The gap s, in µm.
    gaps : array
        The N calibration gaps sᵢ, in µm.
    slope, residual_sd : float or array
        Sensitivity K, in kPa/µm, and the residual standard deviation σ, in kPa.
    repeats : int or array
        Number M of readings that were averaged.

    Returns
    -------
    float or array
        σ/|K|·√(1/M + 1/N + (s − s̄)²/Σ(sᵢ − s̄)²), in µm (equations 16 and 19). As printed,
        equation 19 has 1/(M·N) for 1/M, which contradicts equation 16 for M = 1.

    Examples
    --------
    The paper's limits for set 2 are 3u at the end of the range:

    >>> gaps = range(40, 107, 6)
    >>> [f"{3 * gap_uncertainty(40, gaps, -0.9451, 0.52, m):.1f}" for m in (1, 15)]
    ['1.9', '1.0']
    """
    centre = np.mean(gaps)
    leverage = (gap - centre) ** 2 / np.sum((np.asarray(gaps) - centre) ** 2)
    return residual_sd / abs(slope) * np.sqrt(1 / repeats + 1 / len(gaps) + leverage)


def half_pressure_gap(measuring: Value, inlet: Value) -> Value:
    """The gap s½ = dᵢ²/(4·r·dₘ) in µm at which the pressure is half the supply."""
    return 1000 * inlet**2 / (FLOW_RATIO * 4 * measuring)


def nozzle_pressure(gap: Value, measuring: Value, inlet: Value, supply: Value = 150) -> Value:
    """Back-pressure of any pair of nozzles, modelled as two orifices in series.

    Parameters
    ----------
    gap : float or array
        Gap s, in µm.
    measuring, inlet : float or array
        Diameters dₘ and dᵢ of the measuring and the inlet nozzle, in mm.
    supply : float or array
        Supply pressure, in kPa.

    Returns
    -------
    float or array
        supply/(1 + (s/s½)²), in kPa, with s½ = dᵢ²/(4·r·dₘ) and r = 0.705. It follows the paper's
        tables 1 and 2 within 0.9 and 2.8 kPa.

    Examples
    --------
    >>> round(nozzle_pressure(1000 / (4 * 0.705), measuring=1, inlet=1))
    75
    """
    return supply / (1 + (gap / half_pressure_gap(measuring, inlet)) ** 2)


def nozzle_sensitivity(gap: Value, measuring: Value, inlet: Value, supply: Value = 150) -> Value:
    """Sensitivity of any pair of nozzles, as in the paper's figure 2.

    Parameters
    ----------
    gap, measuring, inlet, supply : float or array
        As for `nozzle_pressure`: s in µm, dₘ and dᵢ in mm, and the supply in kPa.

    Returns
    -------
    float or array
        |K| = |dp/ds| of `nozzle_pressure`, in kPa/µm.

    Examples
    --------
    At s½ it is supply/(2·s½):

    >>> round(nozzle_sensitivity(1000 / (4 * 0.705), measuring=1, inlet=1), 4)
    0.2115
    """
    half = half_pressure_gap(measuring, inlet)
    x = gap / half
    return 2 * supply * x / (1 + x * x) ** 2 / half
