"""Student's t, which with infinite degrees of freedom is the normal distribution.

SciPy takes half a second to load, so it is loaded only for finite degrees of freedom.
"""

import math
from statistics import NormalDist


def quantile(probability: float, dof: float) -> float:
    if dof > 1e12:
        return NormalDist().inv_cdf(probability)
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability))


def below(t: float, dof: float) -> float:
    """The probability of a value below `t`."""
    if dof > 1e12:
        return math.erfc(-t / math.sqrt(2)) / 2
    from scipy.special import stdtr

    return float(stdtr(dof, t))


def whole(dof: float) -> float:
    """Degrees of freedom rounded down, as in JCGM 100 H.1; but 8.9999999 is 9."""
    return dof if math.isinf(dof) else max(1, math.floor(dof + 1e-6))


def coverage_factor(probability: float, dof: float) -> float:
    return quantile((1 + probability) / 2, dof)
