"""What is kept of an output's draws: sums, counts and the two tails, but not the middle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labtools.base.numbers import Array

Interval = tuple[float, float]


@dataclass(frozen=True)
class Tally:
    """What is kept of one block. Its sums are of distances from the filter's centre."""

    count: int
    total: float
    squares: float
    low: Array  # in order
    high: Array  # negated, and in order
    inside: list[int]  # draws within each of the tail filter's intervals


@dataclass(frozen=True)
class TailFilter:
    """Keeps the draws outside `low` … `high`, among which any coverage interval ends."""

    centre: float
    low: float
    high: float
    intervals: Sequence[Interval]

    @classmethod
    def from_pilot(
        cls, draws: Array, probability: float, intervals: Sequence[Interval]
    ) -> "TailFilter":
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


def cross_products(draws: Sequence[Array], tail_filters: Sequence[TailFilter]) -> Array:
    """The sums of products of 1 and of each output's distance from its centre.

    A trial counts only if all its outputs are finite.
    """
    rows = np.ones((len(draws) + 1, len(draws[0])))
    for row, column, tail_filter in zip(rows[1:], draws, tail_filters, strict=True):
        np.subtract(column, tail_filter.centre, out=row)
    if not np.isfinite(products := rows @ rows.T).all():
        rows = rows[:, np.isfinite(rows).all(axis=0)]
        products = rows @ rows.T
    return np.asarray(products)


@np.errstate(all="ignore")
def correlation(products: Array) -> Array:
    """The outputs' correlation matrix, from the sum of the blocks' cross products."""
    totals = products[0, 1:]
    return correlation_of(products[1:, 1:] - np.outer(totals, totals) / products[0, 0])


@np.errstate(all="ignore")
def correlation_of(covariance: Array) -> Array:
    """An output that does not vary is correlated with no other."""
    u = np.sqrt(covariance.diagonal())
    matrix = np.clip(np.nan_to_num(covariance / np.outer(u, u)), -1, 1)
    np.fill_diagonal(matrix, 1)
    return np.asarray(matrix)


def _smallest(runs: Sequence[Array], count: int, bound: float) -> Array:
    """The `count` smallest draws in order. Any that the tail lacks were equal to its bound."""
    tail = np.concatenate(runs)
    tail.sort(kind="stable")  # merges the runs, which the threads have sorted
    return tail[:count] if len(tail) >= count else np.append(tail, [bound] * (count - len(tail)))
