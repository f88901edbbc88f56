"""A SciPy distribution as an input. It is known by its methods, so SciPy is not imported for it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from labtools.base.errors import InputError
from labtools.gum.distributions import DistributionShape, clipped_cdf

_OURS = {"norm": "normal", "normal": "normal", "uniform": "rectangular"}


@dataclass(frozen=True)
class Frozen:
    name: str
    mean: float
    u: float
    shape: DistributionShape | None  # None where we have that shape by this name


def is_distribution(given: object) -> bool:
    return hasattr(given, "rvs") or hasattr(given, "icdf")


@np.errstate(all="ignore")
def frozen(given: Any) -> Frozen:
    """Its mean is the estimate, and its standard deviation is u (JCGM 101, 5.1.1)."""
    kind = type(given).__name__
    if isinstance(given, type) or kind.endswith("_gen"):
        raise InputError("this distribution has no parameters. Give them, as in beta(2, 5).")
    if hasattr(given, "icdf"):  # SciPy's newer kind
        name, quantile = kind.lower(), given.icdf
        moments = given.mean(), given.variance(), given.kurtosis(convention="excess")
    elif hasattr(given, "ppf"):
        name, quantile = getattr(given, "dist", given).name or kind, given.ppf
        moments = given.stats(moments="mvk")
    else:
        moments = (np.empty(2),) * 3
    if any(np.size(moment) != 1 or np.ndim(moment) for moment in moments):
        raise InputError(
            "this distribution is of several quantities. Give one for each input, and their "
            "correlations."
        )
    mean, variance, kurtosis = map(float, moments)
    if not math.isfinite(mean + variance):
        raise InputError(
            f"this {name} distribution has no finite mean and standard deviation. Check its "
            "parameters; give a t distribution as value, standard and dof."
        )
    u = math.sqrt(variance)
    if name in _OURS or not u:
        return Frozen(_OURS.get(name, "normal"), mean, u, None)

    def draw(rng: np.random.Generator, size: int, _: float) -> Any:
        is_newer = hasattr(given, "icdf")
        drawn = given.sample(size, rng=rng) if is_newer else given.rvs(size=size, random_state=rng)
        return (drawn - mean) / u

    def transform(z: Any, _: float) -> Any:
        return (quantile(clipped_cdf(z)) - mean) / u

    excess = kurtosis if math.isfinite(kurtosis) else math.inf
    return Frozen(name, mean, u, DistributionShape(lambda _: excess, transform, draw=draw))
