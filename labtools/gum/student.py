"""Student's t, which with infinite degrees of freedom is the normal distribution."""

import functools
import math
from statistics import NormalDist

import numpy as np

from labtools.base.errors import InputError
from labtools.base.numbers import Value
from labtools.gum import special

_erfc = np.frompyfunc(math.erfc, 1, 1)  # so that a normal result does not wait for SciPy to load


@functools.lru_cache(1024)
def quantile(probability: float, dof: float) -> float:
    if dof > 1e12:
        return NormalDist().inv_cdf(probability)
    return float(special.t_quantile(probability, dof))


def cdf(t: Value, dof: float) -> Value:
    """The probability of a value below `t`, or below each of an array."""
    found = _erfc(-t / math.sqrt(2)) / 2 if dof > 1e12 else special.t_cdf(t, dof)
    return np.asarray(found, float) if np.ndim(t) else float(found)


def truncated_dof(dof: float) -> float:
    """Degrees of freedom rounded down, as in JCGM 100 H.1; but 8.9999999 is 9."""
    return dof if math.isinf(dof) else max(1, math.floor(dof + 1e-6))


def coverage_factor(probability: float, dof: float) -> float:
    return quantile((1 + probability) / 2, dof)


def checked_probability(probability: float) -> float:
    if not 0.01 <= probability <= 0.999999999:
        raise InputError(
            f"{100 * probability:g} % cannot be used. Enter at least 1 %, and less than 100 % "
            "(in a study file or in Python: a fraction, such as 0.95)."
        )
    return probability


def coverage_probability(k: float, dof: float) -> float:
    """The probability that a coverage factor gives."""
    return 1 - 2 * float(cdf(-k, dof))
