"""Each pair's one verdict over the whole field, by the study's decision rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from labtools.base import progress
from labtools.base.numbers import Array, Value
from labtools.base.paths import Data
from labtools.gum import special, student
from labtools.gum.conformity import OUTCOMES, Outcome
from labtools.gum.engine import propagate
from labtools.gum.settings import Settings
from labtools.methods.heat_meter.batch import Batch
from labtools.methods.heat_meter.calibration import Bench, point_name, result_name
from labtools.methods.heat_meter.field import Field
from labtools.methods.heat_meter.verdicts import Verdicts

_ALONG_AN_EDGE = np.linspace(0, 1, 8, endpoint=False)[:, None]
# The k of the kurtosis method or of Monte Carlo, over that of a normal distribution.
_OTHER_K = 0.8, 1.05


@dataclass(frozen=True, eq=False)
class Decisions:
    """For each pair, its outcome by its place in OUTCOMES, and the point that settles it."""

    ranks: NDArray[np.intp]
    inlet: Array
    outlet: Array

    def outcome(self, pair: int) -> Outcome:
        return OUTCOMES[int(self.ranks[pair])]

    def point(self, pair: int) -> tuple[float, float]:
        return float(self.inlet[pair]), float(self.outlet[pair])

    def at_least(self, pair: int, outcome: Outcome, inlet: float, outlet: float) -> Self:
        """With one more point of one pair, which may be worse than all that were looked at."""
        if (rank := OUTCOMES.index(outcome)) <= self.ranks[pair]:
            return self
        new = replace(self, **{name: values.copy() for name, values in vars(self).items()})
        new.ranks[pair], new.inlet[pair], new.outlet[pair] = rank, inlet, outlet
        return new


def decide_pairs(batch: Batch, verdicts: Verdicts, bench: Bench, settings: Settings) -> Decisions:
    """The search says whether a pair is within the MPE, and the guard band how surely.

    U and the MPE change across the field, so the error may enter the guard band far from the
    worst ratio. The edges are looked at too: U is largest there, and the MPE smallest.
    """
    rule, field, within = settings.decision, verdicts.field, verdicts.conforms
    inlet, outlet = _points(verdicts, along_the_edges=not rule.consumer_risk)
    margins = 1000 * (field.mpe(inlet, outlet) - abs(batch.pairs.error(inlet, outlet)))
    margins = np.where(within, np.maximum(margins, 0), margins)  # a grid may miss a little
    u = bench.u_mk(batch, inlet, outlet)

    def ranks(widths: Value) -> NDArray[np.intp]:
        passes, fails = (margins >= widths).all(axis=0), (margins < -widths).any(axis=0)
        found = np.where(within, np.where(passes, 0, 1), np.where(fails, 3, 2))
        return np.where(verdicts.distances.too_far | (bool(rule.binary) & (found > 0)), 3, found)

    widths = rule.guard_band * _coverage_factor(settings) * u
    critical = (
        np.argmin(margins - np.where(within, widths, -widths), axis=0),
        np.arange(len(within)),
    )
    decisions = Decisions(ranks(widths), inlet[critical], outlet[critical])

    # Where the band is known only roughly, a pair that it could tip is evaluated in full.
    least, most = _OTHER_K if settings.rule in ("kurtosis", "monte-carlo") else (1, 1)
    narrowest, widest = least * widths, most * widths
    if rule.consumer_risk:
        narrowest = 0 * u
        widest = np.maximum(widest, -u * special.normal_quantile(rule.consumer_risk))
    close = np.flatnonzero(ranks(narrowest) != ranks(widest)).tolist()
    for done, pair in enumerate(close):
        with progress.part("Pairs near a limit", done, len(close)):
            point = decisions.point(pair)
            name = result_name(batch.names[pair], *point)
            problem = bench.calibration(batch, pair).problem(name, field, *point)
            decisions.ranks[pair] = OUTCOMES.index(propagate(problem, settings)[0].decision)
    return decisions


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


def _coverage_factor(settings: Settings) -> float:
    if settings.rule == "fixed":
        return settings.coverage.k
    return student.coverage_factor(settings.coverage.probability, math.inf)


def _edge_points(field: Field) -> Array:
    edges = [start + _ALONG_AN_EDGE * np.subtract(end, start) for start, end in field.edges()]
    return np.concatenate([field.corners(), *edges])


def _points(verdicts: Verdicts, *, along_the_edges: bool) -> tuple[Array, Array]:
    """Inlets and outlets, with a column for each pair. Its worst point comes first."""
    worst = verdicts.worst
    shared = (
        np.unique(_edge_points(verdicts.field), axis=0) if along_the_edges else np.empty((0, 2))
    )
    inlet, outlet = (
        np.vstack([own, np.broadcast_to(others[:, None], (len(others), len(own)))])
        for own, others in zip((worst.inlet, worst.outlet), shared.T, strict=True)
    )
    return inlet, outlet
