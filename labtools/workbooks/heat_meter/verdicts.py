"""Whether pairs are within their limits, before any allowance for uncertainty.

The fifth of the MPE and the rule for hot outlets are those of Czech decree 381/2006 (4.6.3 and
3.3.2.1.2).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Value
from labtools.workbooks.heat_meter.distances import FAR_OFF_K, Distances
from labtools.workbooks.heat_meter.field import Field
from labtools.workbooks.heat_meter.search import Worst, fast_search
from labtools.workbooks.heat_meter.sensors import Pair

__all__ = ["FAR_OFF_K", "LARGEST_U", "Distances", "Verdicts"]

LARGEST_U = 1 / 5  # of the MPE


@dataclass(frozen=True, eq=False)
class Verdicts:
    pairs: Pair
    field: Field
    worst: Worst
    distances: Distances

    @cached_property
    def conforms(self) -> NDArray[np.bool_]:
        return (self.worst.ratio <= 1) & ~self.distances.too_far

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The pairs that do not conform first, each kind by its ratio."""
        return np.lexsort((-self.worst.ratio, self.conforms))

    @cached_property
    def fail_only_when_hot(self) -> NDArray[np.intp]:
        """The pairs that would conform if hot outlets counted only from a larger difference."""
        notched = self.field.model_copy(update={"skip_hot_outlet": True})
        in_notch = ~notched.contains(self.worst.inlet, self.worst.outlet)
        chosen: Value = np.flatnonzero(in_notch & (self.worst.ratio > 1) & ~self.distances.too_far)
        if len(chosen) and notched.parts():
            return np.asarray(chosen[fast_search(self.pairs.take(chosen), notched).ratio <= 1])
        return np.asarray(chosen[:0])
