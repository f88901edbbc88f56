"""The length of a gauge block, from a mechanical comparison with a reference block.

B. Ačko and A. Šostar, "Modification of the model for measurement evaluation in a gauge-block
calibration based on measurement automation", Strojniški vestnik - Journal of Mechanical
Engineering, 2002.

Equations 1 to 5 are the GUM's law of propagation, which `labtools.propagate` applies. That also
gives the sensitivity coefficients of section 2.2. Equation 6 is equation 7 without the drift, and
has ᾱ·Δt as a misprint for δα·Δt.
"""

from labtools.gum import Value

__all__ = ["calibrated_length", "thermal_error"]


def thermal_error(
    length: Value, alpha: Value, alpha_difference: Value, deviation: Value, difference: Value
) -> Value:
    """Error of a gauge-block comparison that is caused by temperature.

    Parameters
    ----------
    length : float or array
        Nominal length L, in nm.
    alpha, alpha_difference : float or array
        Mean expansion coefficient ᾱ of the two blocks, and its difference δα between them, in 1/K.
    deviation, difference : float or array
        Mean temperature minus 20 °C, Δt, and the difference δt between the blocks, in K.

    Returns
    -------
    float or array
        L·(δα·Δt + ᾱ·δt), in nm. This is the thermal term of equation 7.

    Examples
    --------
    In section 3, the blocks are 0.03 K apart after ten minutes. At 100 mm, that gives:

    >>> round(thermal_error(100e6, 11e-6, 0, 0, 0.03))
    33
    """
    return length * (alpha_difference * deviation + alpha * difference)


def calibrated_length(
    reference: Value, difference: Value, thermal: Value = 0, off_centre: Value = 0, drift: Value = 0
) -> Value:
    """Length of the block under test at 20 °C.

    Parameters
    ----------
    reference : float or array
        Length lₑ of the reference block, in nm. If it is given as a deviation from the nominal
        length, then so is the result.
    difference : float or array
        Measured difference δl, the block under test minus the reference, in nm.
    thermal : float or array
        The `thermal_error`, in nm.
    off_centre, drift : float or array
        Error δlᵥ from probing off the centre, and the reference's drift d, in nm.

    Returns
    -------
    float or array
        l = lₑ + δl − L·(δα·Δt + ᾱ·δt) − δlᵥ − d, in nm (equation 7).

    Examples
    --------
    >>> calibrated_length(20, -94, thermal=33, drift=5)
    -112
    """
    return reference + difference - thermal - off_centre - drift
