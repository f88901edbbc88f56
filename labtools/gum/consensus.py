"""Reference values from several laboratories' results, and each result's degree of equivalence.

The dark uncertainty is DerSimonian and Laird's. docs/comparison.md has the formulas.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array
from labtools.gum import special

Included = NDArray[np.bool_]  # whether each result enters the reference value


def _weights(u: Array) -> tuple[Array, Array]:
    """Each result's share of Σ1/u², and the share of all the others, which cannot round to 0."""
    weights = (u.min() / u) ** 2
    others = weights.sum() - weights
    best = weights.argmax()
    others[best] = np.delete(weights, best).sum()
    return weights / weights.sum(), others / weights.sum()


def _mean(x: Array, weights: Array) -> float:
    """Counted from one of the values, since they may share many digits."""
    origin = x[weights.argmax()]
    return float(origin + weights @ (x - origin))


class Consistency(NamedTuple):
    """Whether results agree with their weighted mean. With one result, the figures are NaN."""

    chi_squared: float
    dof: int
    p: float  # how often chance alone would give so large a χ²
    birge_ratio: float
    dark_uncertainty: float  # τ: the scatter that no result's u explains

    @classmethod
    def of(cls, x: Array, u: Array) -> Self:
        if not (dof := len(x) - 1):
            return cls(math.nan, 0, math.nan, math.nan, math.nan)
        weights, others = _weights(u)
        chi_squared = float(np.sum(((x - _mean(x, weights)) / u) ** 2))
        p = float(special.gamma_sf(chi_squared / 2, dof / 2))
        # Σw − Σw²/Σw is Σw·(1 − w/Σw).
        tau = math.sqrt(max(0, chi_squared - dof) / np.sum(others / u**2))
        return cls(chi_squared, dof, p, math.sqrt(chi_squared / dof), tau)


@dataclass(frozen=True, eq=False)
class Consensus:
    """A reference value, and the standard uncertainty of each result's difference from it."""

    value: float
    u: float
    u_differences: Array
    weights: Array  # of the included results

    @classmethod
    def weighted_mean(cls, x: Array, u: Array, included: Included) -> Self:
        """An included result has pulled the mean towards itself, so its difference is smaller."""
        weights, others = _weights(u[included])
        u_mean = math.hypot(*(weights * u[included]))
        differences = np.hypot(u, u_mean)
        differences[included] = u[included] * np.sqrt(others)
        return cls(_mean(x[included], weights), u_mean, differences, weights)

    @classmethod
    def mean(cls, x: Array, u: Array, included: Included) -> Self:
        """Its u is from the results' scatter, but the differences have the claimed u."""
        n = int(included.sum())
        own, weights = x[included], np.full(n, 1 / n)
        claimed = math.hypot(*u[included]) / n
        differences = np.hypot(np.where(included, math.sqrt(1 - 2 / n), 1) * u, claimed)
        u_mean = float((own - own[0]).std(ddof=1)) / math.sqrt(n)
        return cls(_mean(own, weights), u_mean, differences, weights)

    @classmethod
    def given(cls, value: float, u_value: float, u: Array) -> Self:
        """A value that is independent of every result."""
        return cls(value, u_value, np.hypot(u, u_value), np.empty(0))
