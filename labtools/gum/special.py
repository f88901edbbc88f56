"""Special functions: from SciPy, or from `plain_special` in a browser, which has no SciPy.

Tests hold the two to each other within 10⁻¹⁰.
"""

import functools
import importlib
from types import ModuleType

import numpy as np

from labtools.base.numbers import Array, Value


@functools.cache
def _library() -> ModuleType:
    """SciPy takes half a second to load, so it is loaded on first use."""
    try:
        return importlib.import_module("scipy.special")
    except ModuleNotFoundError:
        return importlib.import_module("labtools.gum.plain_special")


def normal_cdf(z: Value) -> Value:
    return _library().ndtr(z)


def normal_quantile(probability: Value) -> Value:
    return _library().ndtri(probability)


def t_cdf(t: Value, dof: float) -> Value:
    return _library().stdtr(dof, t)


def t_quantile(probability: Value, dof: float) -> Value:
    return _library().stdtrit(dof, probability)


def beta_cdf(x: Value, a: float, b: float) -> Value:
    return _library().betainc(a, b, x)


def f_sf(f: float, dfn: float, dfd: float) -> float:
    return float(_library().fdtrc(dfn, dfd, f))


def gamma_sf(x: Value, shape: float) -> Value:
    return _library().gammaincc(shape, x)


def gamma_quantile(probability: Value, shape: float) -> Value:
    return _library().gammaincinv(shape, probability)


def poisson_table(mean: float) -> tuple[Array, Array]:
    """The counts within nine standard deviations of a moderate mean, and their probabilities."""
    reach = 9 * mean**0.5 + 20
    counts = np.arange(max(0.0, np.floor(mean - reach)), mean + reach)
    logs = np.cumsum(np.log(mean / np.maximum(1, counts)))  # each is the last times mean/count
    weights = np.exp(logs - logs.max())
    return counts, weights / weights.sum()


def poisson_quantile(probability: Value, mean: float) -> Value:
    counts, weights = poisson_table(mean)
    return counts[np.searchsorted(np.cumsum(weights[:-1]), probability)]
