"""Analysis of variance with random effects: groups (JCGM 100, H.5), and parts and operators."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from labtools.base.numbers import Array
from labtools.gum import special

Codes = NDArray[np.intp]  # each value's group, counted from 0


class VarianceSource(NamedTuple):
    """A row of the table: a sum of squares, and its degrees of freedom."""

    squares: float
    dof: int

    @property
    def mean_square(self) -> float:
        return self.squares / self.dof if self.dof else math.nan

    def f(self, against: "VarianceSource") -> float:
        above, below = self.mean_square, against.mean_square
        return above / below if below else math.inf if above > 0 else math.nan

    def p(self, against: "VarianceSource") -> float:
        """The p value: how often chance alone would give so large an F."""
        if not math.isfinite(f := self.f(against)):
            return 0.0 if f > 0 else math.nan
        return special.f_sf(f, self.dof, against.dof)


def _squares(residuals: Array, size: float) -> float:
    """The sum of squares, or 0 if it is no more than the rounding of numbers of this size."""
    total = float(np.sum(residuals**2))
    return total if total > residuals.size * (4 * math.ulp(size)) ** 2 else 0.0


@dataclass(frozen=True, eq=False)
class OneWayAnova:
    """Readings in groups. The means count from an `origin`, as they may share seven digits."""

    origin: float
    offsets: Array
    counts: Array
    squares: Array  # within each group

    @classmethod
    def of_readings(cls, values: Array, codes: Codes) -> Self:
        shifted, counts = values - values[0], np.bincount(codes).astype(float)
        firsts = np.empty(len(counts))
        firsts[codes[::-1]] = shifted[::-1]
        own = shifted - firsts[codes]  # so that equal readings leave exactly nothing
        means = np.bincount(codes, own) / counts
        squares = np.bincount(codes, (own - means[codes]) ** 2)
        return cls(float(values[0]), firsts + means, counts, squares.astype(float))

    @classmethod
    def of_summaries(cls, means: Array, deviations: Array, counts: Array) -> Self:
        return cls(float(means[0]), means - means[0], counts, (counts - 1) * deviations**2)

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def means(self) -> Array:
        return self.origin + self.offsets

    @property
    def mean(self) -> float:
        """The mean of the groups' means, each with the same weight."""
        return self.origin + float(self.offsets.mean())

    @cached_property
    def among(self) -> VarianceSource:
        apart = self.offsets - np.average(self.offsets, weights=self.counts)
        is_noise = not _squares(apart, float(abs(self.means).max()))
        return VarianceSource(
            0.0 if is_noise else float(self.counts @ apart**2), len(self.counts) - 1
        )

    @cached_property
    def within(self) -> VarianceSource:
        return VarianceSource(float(self.squares.sum()), self.size - len(self.counts))

    @property
    def repeatability(self) -> float:
        return math.sqrt(self.within.mean_square)

    @property
    def between(self) -> float:
        """The standard deviation of the groups' own effect."""
        if not (self.among.dof and self.within.dof):
            return math.nan
        usual_count = (self.size - float(self.counts @ self.counts) / self.size) / self.among.dof
        return math.sqrt(max(0, self.among.mean_square - self.within.mean_square) / usual_count)

    @property
    def s_of_means(self) -> float:
        if not self.among.squares:
            return 0.0 if self.among.dof else math.nan
        return float(self.offsets.std(ddof=1))

    @property
    def u_by_groups(self) -> float:
        return self.s_of_means / math.sqrt(len(self.counts))

    @property
    def u_by_readings(self) -> float:
        """s/√N, as if every reading were independent."""
        return math.sqrt((self.among.squares + self.within.squares) / (self.size - 1) / self.size)

    @property
    def is_by_groups(self) -> bool:
        """Whether u is from the groups' means. If not, they agree better than expected."""
        return self.u_by_groups >= self.u_by_readings * (1 - 1e-12)

    @property
    def u(self) -> float:
        return self.u_by_groups if self.is_by_groups else self.u_by_readings

    @property
    def dof(self) -> int:
        return self.among.dof if self.is_by_groups else self.size - 1


class VarianceSources(NamedTuple):
    parts: VarianceSource
    operators: VarianceSource
    interaction: VarianceSource
    repeats: VarianceSource


@dataclass(frozen=True, eq=False)
class CrossedAnova:
    """Every operator has measured every part equally often.

    With one reading each, the interaction counts as pooled: it is all that shows the repeats.
    """

    values: Array  # by part, operator and repeat
    pool_above: float = 0.25

    @cached_property
    def sources(self) -> VarianceSources:
        (n, o, r), size = self.values.shape, float(abs(self.values).max())
        shifted = self.values - self.values.flat[0]
        cells = shifted.mean(axis=2)
        parts, operators = (cells.mean(axis=axis) - cells.mean() for axis in (1, 0))
        crossed = cells - cells.mean() - parts[:, None] - operators
        return VarianceSources(
            VarianceSource(o * r * _squares(parts, size), n - 1),
            VarianceSource(n * r * _squares(operators, size), o - 1),
            VarianceSource(r * _squares(crossed, size), (n - 1) * (o - 1)),
            VarianceSource(_squares(shifted - cells[..., None], size), n * o * (r - 1)),
        )

    @property
    def interaction_p(self) -> float:
        return self.sources.interaction.p(self.sources.repeats)

    @property
    def is_pooled(self) -> bool:
        return not self.interaction_p <= self.pool_above

    @property
    def errors(self) -> tuple[VarianceSource, VarianceSource]:
        """What the parts and operators are tested against, and what the repeats give."""
        _, _, interaction, repeats = self.sources
        pooled = VarianceSource(
            interaction.squares + repeats.squares, interaction.dof + repeats.dof
        )
        return (pooled, pooled) if self.is_pooled else (interaction, repeats)

    @cached_property
    def variances(self) -> dict[str, float]:
        """The variance components. A negative estimate counts as 0."""
        n, o, r = self.values.shape
        interaction, repeats = (source.mean_square for source in self.errors)
        operators = self.sources.operators.mean_square if o > 1 else 0
        return {
            "repeats": repeats,
            "operators": max(0, operators - interaction) / (n * r),
            "interaction": max(0, interaction - repeats) / r,
            "parts": max(0, self.sources.parts.mean_square - interaction) / (o * r),
        }

    @property
    def grr(self) -> float:
        """The gauge's repeatability and reproducibility together."""
        return math.sqrt(sum(self.variances[k] for k in ("repeats", "operators", "interaction")))

    @property
    def dof(self) -> float:
        """Satterthwaite's degrees of freedom of `grr`, whose square is a sum of mean squares."""
        n, _, r = self.values.shape
        interaction, repeats = self.errors
        a = 1 / (n * r) if self.variances["operators"] > 0 else 0
        b = 1 / r if self.variances["interaction"] > 0 else 0
        terms = [(a, self.sources.operators)] if a else []
        terms += [(1 - a, repeats)] if self.is_pooled else [(b - a, interaction), (1 - b, repeats)]
        return _satterthwaite(terms) if self.grr else repeats.dof


def _satterthwaite(terms: Sequence[tuple[float, VarianceSource]]) -> float:
    """The degrees of freedom of a sum of mean squares, each with its coefficient."""
    parts = [(c * source.mean_square, source.dof) for c, source in terms]
    whole = sum(part for part, _ in parts)
    return max(1, 1 / sum((part / whole) ** 2 / dof for part, dof in parts))


@dataclass(frozen=True, eq=False)
class NestedAnova:
    """Each operator has equally many parts of their own, and has measured each equally often."""

    values: Array  # by part, operator and repeat

    @cached_property
    def sources(self) -> VarianceSources:
        """The parts are those within an operator. There is no interaction."""
        parts, operators, interaction, repeats = CrossedAnova(self.values).sources
        within = VarianceSource(parts.squares + interaction.squares, parts.dof + interaction.dof)
        return VarianceSources(within, operators, VarianceSource(0, 0), repeats)

    @cached_property
    def variances(self) -> dict[str, float]:
        """The variance components. A negative estimate counts as 0."""
        n, o, r = self.values.shape
        parts, operators, _, repeats = (source.mean_square for source in self.sources)
        return {
            "repeats": repeats,
            "operators": max(0, operators - parts) / (n * r) if o > 1 else 0,
            "parts": max(0, parts - repeats) / r,
        }

    @property
    def grr(self) -> float:
        """The gauge's repeatability and reproducibility together."""
        return math.sqrt(self.variances["repeats"] + self.variances["operators"])

    @property
    def dof(self) -> float:
        """Satterthwaite's degrees of freedom of `grr`."""
        (n, _, r), (parts, operators, _, repeats) = self.values.shape, self.sources
        if not self.variances["operators"]:
            return repeats.dof
        return _satterthwaite([(1, repeats), (1 / (n * r), operators), (-1 / (n * r), parts)])
