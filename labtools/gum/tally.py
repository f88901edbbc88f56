"""What is kept of an output's draws: sums, counts and the two tails, but not the middle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Array

Interval = tuple[float, float]


@dataclass(frozen=True)
class Tally:
    """Of one block. The sums are of distances from the sieve's centre."""

    count: int
    total: float
    squares: float
    low: Array  # in order
    high: Array  # negated, and in order
    inside: list[int]  # draws within each of the sieve's intervals


@dataclass(frozen=True)
class Sieve:
    """Keeps the draws outside `low` … `high`, among which any coverage interval ends."""

    centre: float
    low: float
    high: float
    intervals: Sequence[Interval]

    @classmethod
    def from_pilot(cls, draws: Array, probability: float, intervals: Sequence[Interval]) -> "Sieve":
        ordered = np.sort(draws[np.isfinite(draws)])
        centre = float(ordered[len(ordered) // 2]) if len(ordered) else 0.0
        # Eight standard deviations of margin make too short a tail all but impossible.
        tail = len(ordered) * (1 - probability)
        kept = math.ceil(tail + 8 * math.sqrt(tail) + 64)
        if 2 * kept >= len(ordered):
            return cls(centre, math.inf, -math.inf, intervals)
        return cls(centre, float(ordered[kept]), float(ordered[-kept]), intervals)

    def tally(self, draws: Array) -> Tally:
        offsets = draws - self.centre
        if not math.isfinite(total := float(offsets.sum())):
            draws = draws[np.isfinite(draws)]
            offsets = draws - self.centre
            total = float(offsets.sum())
        # Draws equal to a bound are not kept, or an output stuck at one value would keep them all.
        return Tally(
            count=len(draws),
            total=total,
            squares=float(np.einsum("i,i", offsets, offsets)),
            low=np.sort(draws.compress(draws < self.low)),
            high=np.sort(-draws.compress(draws > self.high)),
            inside=[int(np.count_nonzero((draws >= a) & (draws <= b))) for a, b in self.intervals],
        )

    def moments(self, tallies: Sequence[Tally]) -> tuple[float, float]:
        """The mean and the standard deviation."""
        count = sum(tally.count for tally in tallies)
        if count < 2:
            return math.nan, math.nan
        shift = sum(tally.total for tally in tallies) / count
        squares = sum(tally.squares for tally in tallies) - count * shift * shift
        return self.centre + shift, math.sqrt(max(squares, 0) / (count - 1))

    def coverage(self, tallies: Sequence[Tally], probability: float) -> tuple[Interval, Interval]:
        """The symmetric and the shortest interval (JCGM 101, 7.7)."""
        count = sum(tally.count for tally in tallies)
        outside = max(1, count - math.floor(probability * count + 0.5))
        starts = _smallest([tally.low for tally in tallies], outside, self.low)
        ends = -_smallest([tally.high for tally in tallies], outside, -self.high)[::-1]
        middle, best = (outside - 1) // 2, int(np.argmin(ends - starts))
        symmetric, shortest = ((float(starts[i]), float(ends[i])) for i in (middle, best))
        return symmetric, shortest


def _smallest(runs: Sequence[Array], count: int, bound: float) -> Array:
    """The `count` smallest draws in order. Any that the tail lacks were equal to its bound."""
    tail = np.concatenate(runs)
    tail.sort(kind="stable")  # merges the runs, which the threads have sorted
    return tail[:count] if len(tail) >= count else np.append(tail, [bound] * (count - len(tail)))
