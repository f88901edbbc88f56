"""A SciPy distribution as an input. It is known by its methods, so SciPy is not imported for it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from labtools.base.errors import InputError
from labtools.gum.distributions import DistributionShape, clipped_cdf

_SAME_AS = {"norm": "normal", "normal": "normal", "uniform": "rectangular"}


@dataclass(frozen=True)
class ScipyInput:
    name: str
    mean: float
    u: float
    excess: float  # kurtosis
    given: Any  # SciPy's object

    @property
    def shape(self) -> DistributionShape | None:
        """Its shape for the engine, or None if `SHAPES` has one by this name."""
        if self.name in _SAME_AS.values():
            return None
        return DistributionShape(self._kurtosis, self._transform, draw=self._draw)

    def _kurtosis(self, _: float) -> float:
        return self.excess if math.isfinite(self.excess) else math.inf

    def _transform(self, z: Any, _: float) -> Any:
        quantile = self.given.icdf if hasattr(self.given, "icdf") else self.given.ppf
        return (quantile(clipped_cdf(z)) - self.mean) / self.u

    def _draw(self, rng: np.random.Generator, size: int, _: float) -> Any:
        given, is_newer = self.given, hasattr(self.given, "icdf")
        drawn = given.sample(size, rng=rng) if is_newer else given.rvs(size=size, random_state=rng)
        return (drawn - self.mean) / self.u


def is_distribution(given: object) -> bool:
    return hasattr(given, "rvs") or hasattr(given, "icdf")


@np.errstate(all="ignore")
def scipy_input(given: Any) -> ScipyInput:
    """Its mean is the estimate, and its standard deviation is u (JCGM 101, 5.1.1)."""
    kind = type(given).__name__
    if isinstance(given, type) or kind.endswith("_gen"):
        raise InputError("this distribution has no parameters. Give them, as in beta(2, 5).")
    if hasattr(given, "icdf"):  # SciPy's newer kind
        name = kind.lower()
        moments = given.mean(), given.variance(), given.kurtosis(convention="excess")
    elif hasattr(given, "ppf"):
        name = getattr(given, "dist", given).name or kind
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
    name = _SAME_AS.get(name, name if variance else "normal")
    return ScipyInput(name, mean, math.sqrt(variance), kurtosis, given)
