"""Decisions with a guard band (JCGM 106, ILAC G8)."""

import math
from dataclasses import asdict, dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from labtools.base.errors import InputError
from labtools.base.messages import Fix, Message
from labtools.base.numbers import Value, format_number
from labtools.base.paths import Data
from labtools.gum import special, student
from labtools.gum.problem import Measurand
from labtools.gum.risk import Inspection, Risks
from labtools.gum.settings import Decision

Outcome = Literal["pass", "conditional pass", "conditional fail", "fail"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)  # the best first


class ItemVerdict(NamedTuple):
    """The verdict on an item that is judged by more than one result."""

    decision: Outcome
    reason: str


@dataclass(frozen=True)
class Conformity:
    probability: float
    decision: Outcome
    guard_band: float = 0.0  # w, in the result's unit
    # The rest exist only with a process.
    acceptance: tuple[float | None, float | None] | None = None
    consumer_risk: float | None = None
    producer_risk: float | None = None

    def to_json(self) -> Data:
        figures = asdict(self)
        return figures if self.acceptance else {k: figures[k] for k in ("probability", "decision")}


@dataclass(frozen=True)
class OutputDistribution:
    """The symmetric distribution behind a result that is not stated by Monte Carlo."""

    centre: float
    scale: float
    dof: float = math.inf
    excess: float = 0.0  # if negative, the distribution is bounded and `scale` is its u

    @classmethod
    def from_kurtosis(cls, value: float, u: float, excess: float) -> "OutputDistribution":
        """The t or the symmetric beta distribution that has this u and excess kurtosis."""
        if excess <= 1e-9:
            return cls(value, u, excess=excess)
        dof = 6 / excess + 4
        return cls(value, u * math.sqrt(1 - 2 / dof), dof)

    @np.errstate(over="ignore", under="ignore")
    def cdf(self, limit: Value) -> Value:
        """The probability of a value below a limit, or below each of an array."""
        t = (limit - self.centre) / self.scale
        if self.excess > -1e-6:
            return student.cdf(t, self.dof)
        shape = (-6 / self.excess - 3) / 2
        position = 0.5 + t / (2 * math.sqrt(2 * shape + 1))
        return special.beta_cdf(np.clip(position, 0, 1), shape, shape)

    def between(self, lower: float, upper: float) -> float:
        if not self.scale:
            return float(decide(self.centre, 0, 0, lower, upper) == "pass")
        return float(self.cdf(upper) - self.cdf(lower))


def limits_of(measurand: Measurand) -> tuple[float, float] | None:
    """The tolerance interval, open on the side that has no limit."""
    lower, upper = measurand.lower, measurand.upper
    if lower is None and upper is None:
        return None
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def decide(value: float, expanded: float, width: float, lower: float, upper: float) -> Outcome:
    """`width` is the guard band, in the value's unit."""
    # A value on a boundary belongs to the better side, whatever binary arithmetic left over.
    margin = min(upper - value, value - lower) + 4 * math.ulp(value) + 1e-8 * expanded
    if margin >= 0:
        return "pass" if margin >= width else "conditional pass"
    return "conditional fail" if margin >= -width else "fail"


def inspection(measurand: Measurand, u: float, rule: Decision) -> Inspection | None:
    """The inspection of all the items of a process, for a result that has limits and a process."""
    limits, process = limits_of(measurand), rule.process_for(measurand.name)
    return Inspection(process.items(), u, *limits) if limits and process else None


def judge(
    measurand: Measurand, value: float, u: float, expanded: float, within: float, rule: Decision
) -> tuple[Conformity, list[Message]]:
    """The decision on a result that has limits, and the warnings about its rule."""
    lower, upper = limits_of(measurand) or (-math.inf, math.inf)
    width, notes = rule.guard_band * expanded, list[Message]()
    inspected, risks = inspection(measurand, u, rule), None
    if inspected and not math.isfinite(u):
        problem = (
            f"{measurand.name} has no standard uncertainty, and so no risk of a wrong decision."
        )
        if rule.consumer_risk:
            raise InputError(f"{problem} Give a guard band instead.", "decision.consumer_risk")
        notes.append(Message("no-risk-without-u", problem))
    elif inspected:
        width = inspected.band_for(rule.consumer_risk) if rule.consumer_risk else width
        risks = inspected.risks(width)
        notes += _process_warnings(inspected, risks, rule, width)
    if 2 * width > upper - lower and (rule.binary or inspected):
        notes.append(
            Message(
                "guard-band-too-wide",
                "The guard band is over half the tolerance, so nothing is accepted. Narrow the "
                "band, or lower U.",
            )
        )
    outcome = decide(value, expanded, width, lower, upper)
    outcome = "fail" if rule.binary and outcome != "pass" else outcome
    if risks is None:
        return Conformity(within, outcome, width), notes
    ends = acceptance_limits(measurand, width)
    return Conformity(within, outcome, width, ends, risks.consumer, risks.producer), notes


def acceptance_limits(measurand: Measurand, width: float) -> tuple[float | None, float | None]:
    lower, upper = measurand.lower, measurand.upper
    return None if lower is None else lower + width, None if upper is None else upper - width


def _process_warnings(
    inspected: Inspection, risks: Risks, rule: Decision, width: float
) -> list[Message]:
    if risks.conforming < 0.01:
        text = (
            f"The process, with its mean of {format_number(inspected.items.value, 9)}, lies almost "
            "wholly outside the limits. Check its value and unit, and which result it is for."
        )
        return [Message("process-outside-limits", text)]
    if rule.consumer_risk and width and risks.producer > 0.9 * risks.conforming:
        text = (
            "The consumer's risk is met only by rejecting over 90 % of the good items. No guard "
            "band is suitable: lower u, or allow a larger risk."
        )
        return [
            Message(
                "risk-target-too-strict",
                text,
                Fix("Remove the target", {"decision.consumer_risk": None}),
            )
        ]
    return []
