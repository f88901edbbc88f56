"""How often a decision is wrong, over all the items of a process (JCGM 106, clause 9)."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labtools.gum import special
from labtools.gum.inputs import Input
from labtools.gum.process import nodes
from labtools.gum.roots import false_position

# In u: where the chance of acceptance changes fast, and where its tail meets a limit.
_AT_AN_EDGE = (-8, -5, -3, -1.5, 0, 1.5, 3, 5, 8)
_AT_A_LIMIT = (-3, -1, -0.3, 0, 0.3, 1, 3)


class Risks(NamedTuple):
    """Shares of all the items."""

    consumer: float  # out of tolerance, and accepted
    producer: float  # in tolerance, and rejected
    conforming: float
    accepted: float


@dataclass(frozen=True)
class Inspection:
    """Every item is measured once, with a normal error, and accepted within the limits less w."""

    items: Input
    u: float
    lower: float  # infinite where there is no limit
    upper: float

    @property
    def widest(self) -> float:
        """The guard band beyond which nothing is accepted."""
        return (self.upper - self.lower) / 2

    def risks(self, band: float) -> Risks:
        lower, upper = self.lower - self.items.value, self.upper - self.items.value
        low, high = lower + band, upper - band
        cuts = [
            place + step * self.u
            for places, steps in (((low, high), _AT_AN_EDGE), ((lower, upper), _AT_A_LIMIT))
            for place in filter(math.isfinite, places)
            for step in steps
        ]
        x, weights = nodes(self.items, cuts)
        near, far = np.minimum(x - low, high - x), np.maximum(x - low, high - x)
        if low > high or not self.u:
            accepted = (near >= 0) * 1.0
            rejected = 1 - accepted
        else:  # each from the small tails, so that a tiny risk keeps its digits
            with np.errstate(over="ignore"):
                inside, outside, beyond = special.normal_cdf(np.array([near, -near, -far]) / self.u)
            accepted, rejected = np.maximum(0, inside - beyond), outside + beyond
        good = weights * ((lower <= x) & (x <= upper))
        shares = (weights - good) @ accepted, good @ rejected, good.sum(), weights @ accepted
        return Risks(*(min(1.0, float(share)) for share in shares))

    def band_for(self, target: float) -> float:
        """The least guard band with at most this consumer's risk, which falls as the band grows."""

        @functools.cache
        def excess(band: float) -> float:
            risk = self.risks(band).consumer
            return math.log(risk / target) if risk else -math.inf

        if excess(0) <= 0:
            return 0.0
        # An item out of tolerance is accepted only if its error is over the band.
        widest = min(self.widest, -self.u * special.normal_quantile(target))
        return false_position(excess, 0.0, widest)
