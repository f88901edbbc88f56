"""Student's t, which with infinite degrees of freedom is the normal distribution."""

import functools
import math
from statistics import NormalDist

from labtools.base.errors import InputError
from labtools.gum import special


@functools.lru_cache(1024)
def quantile(probability: float, dof: float) -> float:
    if dof > 1e12:
        return NormalDist().inv_cdf(probability)
    return float(special.t_quantile(probability, dof))


def below(t: float, dof: float) -> float:
    """The probability of a value below `t`."""
    if dof > 1e12:
        return math.erfc(-t / math.sqrt(2)) / 2
    return float(special.t_below(t, dof))


def whole(dof: float) -> float:
    """Degrees of freedom rounded down, as in JCGM 100 H.1; but 8.9999999 is 9."""
    return dof if math.isinf(dof) else max(1, math.floor(dof + 1e-6))


def coverage_factor(probability: float, dof: float) -> float:
    return quantile((1 + probability) / 2, dof)


def checked_probability(probability: float) -> float:
    if not 0.01 <= probability <= 0.999999999:
        raise InputError(
            f"{probability:g} cannot be used. Enter a fraction between 0.01 and 1, "
            "such as 0.95 for 95 %."
        )
    return probability


def covered(k: float, dof: float) -> float:
    """The probability that a coverage factor gives."""
    return 1 - 2 * below(-k, dof)
