"""Each pair's one verdict over the whole field, by the study's decision rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from labtools.base import progress
from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.gum import special, student
from labtools.gum.conformity import OUTCOMES, Outcome, judge
from labtools.gum.engine import propagate
from labtools.gum.problem import Measurand
from labtools.gum.settings import Settings
from labtools.workbooks.heat_meter.batch import Batch, Indices
from labtools.workbooks.heat_meter.calibration import Bench, point_name, result_name
from labtools.workbooks.heat_meter.field import RatedField
from labtools.workbooks.heat_meter.verdicts import Verdicts

_ALONG_AN_EDGE = np.arange(1, 8)[:, None] / 8
# The k of the kurtosis method or of Monte Carlo, over that of a normal distribution.
_OTHER_K = 0.8, 1.05


@dataclass(frozen=True, eq=False)
class Decisions:
    """For each pair, its outcome by its place in OUTCOMES, and the point that settles it."""

    ranks: Indices
    inlet: Array
    outlet: Array

    def outcome(self, pair: int) -> Outcome:
        return OUTCOMES[int(self.ranks[pair])]

    def point(self, pair: int) -> tuple[float, float]:
        return float(self.inlet[pair]), float(self.outlet[pair])

    def at_least(self, pair: int, outcome: Outcome, inlet: float, outlet: float) -> Self:
        """The decisions with one more point of one pair, which may be its worst so far."""
        if (rank := OUTCOMES.index(outcome)) <= self.ranks[pair]:
            return self
        new = replace(self, **{name: values.copy() for name, values in vars(self).items()})
        new.ranks[pair], new.inlet[pair], new.outlet[pair] = rank, inlet, outlet
        return new


def decide_pairs(batch: Batch, verdicts: Verdicts, bench: Bench, settings: Settings) -> Decisions:
    """The search says whether a pair is within the MPE, and the guard band how surely.

    U and the MPE change across the field, so the error may enter the guard band far from the
    worst ratio. The corners are looked at too, where U is largest and the MPE smallest; and for
    a pair that is near its limit, the edges.
    """
    field, worst = verdicts.field, verdicts.worst
    decider = _PairDecider(batch, verdicts, bench, settings)
    all_pairs = np.arange(len(batch.names))
    if settings.decision.consumer_risk:  # its band is found for one pair of limits
        decider.decide_at(all_pairs, np.empty((0, 2)))
        return decider.decisions
    widths = decider.decide_at(all_pairs, np.array(field.corners()), roughly=True)
    reach = 2 * widths.max(axis=0) / (1000 * field.mpe(field.dt_min, 0))
    near = np.flatnonzero((abs(worst.ratio - 1) < reach) & ~verdicts.distances.too_far)
    if len(near):
        decider.decide_at(near, _along_the_edges(field))
    return decider.decisions


class _PairDecider:
    """Fills in `decisions`. A later decision on a pair replaces an earlier one."""

    def __init__(self, batch: Batch, verdicts: Verdicts, bench: Bench, settings: Settings) -> None:
        self.batch, self.verdicts, self.bench, self.settings = batch, verdicts, bench, settings
        count = len(batch.names)
        self.decisions = Decisions(np.zeros(count, np.intp), np.zeros(count), np.zeros(count))
        self.k = settings.coverage.k
        if settings.rule != "fixed":
            self.k = student.coverage_factor(settings.coverage.probability, math.inf)
        self.is_k_approximate = settings.rule in ("kurtosis", "monte-carlo")

    def decide_at(self, pairs: Indices, points: Array, *, roughly: bool = False) -> Array:
        """Judge the pairs at their worst points and at these. Gives the guard bands, in mK."""
        verdicts, rule = self.verdicts, self.settings.decision
        inlet, outlet = (
            np.vstack([own[pairs], np.broadcast_to(others[:, None], (len(others), len(pairs)))])
            for own, others in zip(
                (verdicts.worst.inlet, verdicts.worst.outlet), points.T, strict=True
            )
        )
        within, errors = verdicts.conforms[pairs], self.batch.pairs.take(pairs).error(inlet, outlet)
        margins = 1000 * (verdicts.field.mpe(inlet, outlet) - abs(errors))
        margins = np.where(within, np.maximum(margins, 0), margins)  # a grid may miss a little
        u = self.bench.u_mk(self.batch, pairs, inlet, outlet)
        if cmc := self.settings.cmc_in("mK"):
            least = np.vectorize(cmc.at)(1000 * errors) if cmc.follows_value else cmc.at(0)
            u = np.maximum(u, least / self.k)

        def ranks(widths: Array) -> Indices:
            passes, fails = (margins >= widths).all(axis=0), (margins < -widths).any(axis=0)
            found = np.where(within, np.where(passes, 0, 1), np.where(fails, 3, 2))
            is_rejected = verdicts.distances.too_far[pairs] | (bool(rule.binary) & (found > 0))
            return np.where(is_rejected, 3, found)

        widths = rule.guard_band * self.k * u
        at = np.argmin(margins - np.where(within, widths, -widths), axis=0), np.arange(len(pairs))
        self.decisions.ranks[pairs] = ranks(widths)
        self.decisions.inlet[pairs], self.decisions.outlet[pairs] = inlet[at], outlet[at]
        if roughly:
            return widths

        # Where only bounds of the band are known, a pair that lies between them is judged alone.
        narrowest, widest = (
            share * widths for share in (_OTHER_K if self.is_k_approximate else (1, 1))
        )
        if rule.consumer_risk:
            narrowest = 0 * u
            widest = np.maximum(widest, -u * special.normal_quantile(rule.consumer_risk))
        close = np.flatnonzero(ranks(narrowest) != ranks(widest)).tolist()
        for done, i in enumerate(close):
            with progress.part("Pairs near a limit", done, len(close)):
                outcome = self._decide_singly(pairs[i], 1000 * errors[at[0][i], i], u[at[0][i], i])
            self.decisions.ranks[pairs[i]] = OUTCOMES.index(outcome)
        return widths

    def _decide_singly(self, pair: int, error: float, u: float) -> Outcome | None:
        point, field = self.decisions.point(pair), self.verdicts.field
        name, mpe = result_name(self.batch.names[pair], *point), 1000 * field.mpe(*point)
        if self.is_k_approximate:
            problem = self.bench.calibration(self.batch, pair).problem(name, field, *point)
            return propagate(problem, self.settings)[0].decision
        measurand, rule = Measurand(name, "mK", -mpe, mpe), self.settings.decision
        return judge(measurand, error, u, self.k * u, math.nan, rule)[0].decision


def _along_the_edges(field: RatedField) -> Array:
    edges = [start + _ALONG_AN_EDGE * np.subtract(end, start) for start, end in field.edges()]
    return np.concatenate([field.corners(), *edges])


def pair_records(
    batch: Batch, verdicts: Verdicts, decisions: Decisions, sides: Sequence[str]
) -> list[Data]:
    """Every pair of the table, as the JSON has it. Tables and the yield are made from these."""
    worst, far = verdicts.worst, verdicts.distances.too_far
    figures = (worst.ratio, worst.inlet, worst.outlet, decisions.ranks)
    rows = zip(batch.names, *(each.tolist() for each in figures), strict=True)
    records = {
        name: _record(name, OUTCOMES[rank], "", ratio, inlet, outlet)
        for name, ratio, inlet, outlet, rank in rows
    }
    for i in np.flatnonzero(far).tolist():
        records[batch.names[i]]["reason"] = verdicts.distances.reason(i, sides)
    for i in np.flatnonzero(verdicts.conforms & (decisions.ranks > 0)).tolist():
        where = point_name(*decisions.point(i))
        records[batch.names[i]]["reason"] = f"its error is in the guard band at {where}"
    for name, fault in batch.faults.items():
        records[name] = _record(name, "fail" if fault.is_measured else None, fault.reason)
    return [records[name] for name in batch.all_names]


def _record(
    name: str,
    decision: Outcome | None,
    reason: str,
    ratio: float | None = None,
    inlet: float | None = None,
    outlet: float | None = None,
) -> Data:
    return {
        "name": name,
        "ratio": ratio,
        "inlet": inlet,
        "outlet": outlet,
        "conforms": decision and decision.endswith("pass"),
        "decision": decision,
        "reason": reason,
    }
