"""What a certificate states. Paper and XML are both made from this, so their figures agree.

The figures are listed once, unrounded. Each form rounds them, after any change of unit.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from labtools.base.messages import Message
from labtools.base.numbers import (
    USUAL,
    Rounding,
    is_typed,
    round_result,
    significant,
)
from labtools.base.phrases import amount, joined, phrase
from labtools.documents.certificate.dcc_reader import MEASURED
from labtools.gum import student
from labtools.gum.conformity import OUTCOMES, Outcome, acceptance_limits
from labtools.gum.result import Result
from labtools.gum.settings import Rule, Settings
from labtools.study.core import Evaluation
from labtools.views import common

RESULTS, QUANTITY, VALUE = phrase("Results"), phrase("Quantity"), phrase("Value")
NOTE = phrase("Note")
CALCULATED = phrase("The results were calculated from the measured input quantities.")
DECISIONS: dict[Outcome, str] = {
    "pass": phrase("pass"),
    "conditional pass": phrase("conditional pass"),
    "conditional fail": phrase("conditional fail"),
    "fail": phrase("fail"),
}


@dataclass(frozen=True)
class CertifiedValue:
    """A figure, not yet rounded. It ends where `beside` ends, or else after so many `digits`."""

    value: float
    unit: str = ""
    beside: float = 0
    digits: int = 12
    name: str = ""  # where its column's is too general
    may_be_typed: bool = False  # and then keeps its own digits
    is_subject: bool = False  # whether it is what its row's result is of
    u: float | None = None
    is_absolute: bool | None = None  # of a temperature, if it is known to be one or a difference
    rounding: Rounding = USUAL  # of `beside`
    role: str = ""  # the XML's name for it, if it has one

    def text(self, size: float = 1, shift: float = 0) -> str:
        """Rounded once, after any change of unit."""
        value = self.value * size + shift
        if self.beside and not (self.may_be_typed and is_typed(value)):
            return round_result(value, self.beside * size, self.rounding)[0]
        return significant(value, self.digits)

    def like(self, value: float) -> Self:
        """Another of its kind: a typed figure keeps its digits, and a computed one ends as this."""
        return replace(self, value=value, name="", role="", may_be_typed=True)


def subject(
    value: float, unit: str, expanded: float = 0, name: str = "", role: str = ""
) -> CertifiedValue:
    found = CertifiedValue(value, unit, expanded, name=name, role=role)
    return replace(found, may_be_typed=True, is_subject=True)


def beside(result: Result, value: float, role: str = "") -> CertifiedValue:
    """A figure in a result's unit, which ends where its U ends."""
    return CertifiedValue(value, result.unit, result.U, rounding=result.rounding, role=role)


def _accepted(result: Result) -> tuple[float | None, float | None]:
    """The acceptance limits. There are none if the guard bands overlap."""
    width = result.conformity.guard_band if result.conformity else 0
    lower, upper = acceptance_limits(result.measurand, width)
    overlap = lower is not None and upper is not None and lower > upper
    return (None, None) if overlap else (lower, upper)


@dataclass(frozen=True)
class Stated:
    """A value with its uncertainty, and its decision if it has limits."""

    amount: CertifiedValue  # which ends where U ends
    U: float
    k: float
    probability: float
    rule: Rule
    interval: tuple[float, float] | None = None  # of a result by Monte Carlo
    u: float = math.nan
    limits: tuple[float | None, float | None] = (None, None)
    decision: Outcome | None = None
    read_as: tuple[str, float] | None = None  # the value's unit on paper, and its size
    acceptance: tuple[float | None, float | None] = (None, None)  # where a process has a say
    is_the_cmc: bool = False
    dof: float = math.inf  # of a k from Student's t distribution
    accepted: tuple[float | None, float | None] = (None, None)  # by the guard band, process or not

    @classmethod
    def of(cls, result: Result, *, is_absolute: bool | None = None, role: str = MEASURED) -> Self:
        measurand, probability, shape = (
            result.measurand,
            result.probability,
            result.output_distribution,
        )
        amount = replace(
            beside(result, result.value, role), name=measurand.name, is_absolute=is_absolute
        )
        if result.rule == "fixed" and shape:
            probability = student.coverage_probability(result.k, shape.dof)
        return cls(
            amount,
            result.U,
            result.k,
            probability,
            result.rule,
            result.interval,
            result.u,
            (measurand.lower, measurand.upper),
            result.decision,
            measurand.read_as,
            (result.conformity and result.conformity.acceptance) or (None, None),
            result.cmc_applied,
            shape.dof if shape and result.rule == "student" else math.inf,
            _accepted(result),
        )

    def expanded_text(self, size: float = 1) -> str:
        """U, rounded once, after any change of unit."""
        return round_result(0, self.U * size, self.amount.rounding)[1]

    @property
    def passes_asymmetric(self) -> bool:
        """Whether it passes by its value and U, though its interval reaches beyond a limit."""
        if not (self.interval and self.decision == "pass"):
            return False
        sides = zip((-1, 1), self.limits, self.interval, strict=True)
        return any(
            side * (self.amount.value - limit) + self.U <= 0 < side * (end - limit)
            for side, limit, end in sides
            if limit is not None
        )

    @property
    def k_text(self) -> str:
        return significant(self.k, 6) if self.rule == "fixed" else round_result(self.k, 0.1)[0]

    @property
    def probability_text(self) -> str:
        """As a fraction, which is never rounded to certainty."""
        if self.rule != "fixed":
            return significant(self.probability, 11)
        outside = max(1 - self.probability, 1e-9)
        return significant(1 - outside, max(4, 1 - math.floor(math.log10(outside))))


CertificateCell = Stated | CertifiedValue | str | None


@dataclass(frozen=True)
class Listing:
    """A table. Each row has its cells by their columns' names, and at most one that is stated."""

    title: str
    rows: Sequence[Mapping[str, CertificateCell]]
    note: str = ""
    verdict: Outcome | None = None  # on what the table as a whole is about
    equation: tuple[str, str] | None = None  # above the table, with what its symbols mean


@dataclass(frozen=True)
class Certified:
    """A method's part of a certificate.

    Its own words are phrases, which are translated. A plain string in a cell or a heading is the
    user's, and stays as it is.
    """

    method: str  # which the laboratory's procedure replaces
    listings: Sequence[Listing]
    remarks: Sequence[str] = ()
    warnings: Sequence[Message] = ()  # for the laboratory only
    standards: Sequence[str] = ()  # that the study itself knows, besides those that were entered
    meaning: str = ""  # what the results are, whatever the procedure

    @property
    def stated(self) -> list[Stated]:
        cells = (cell for each in self.listings for row in each.rows for cell in row.values())
        return [cell for cell in cells if isinstance(cell, Stated)]

    @property
    def all_remarks(self) -> list[str]:
        """With a count of the decisions, so that one fail among a hundred is not overlooked."""
        counts = Counter(each.decision for each in self.stated if each.decision)
        parts = (
            phrase("{count} {decision}", count=counts[each], decision=DECISIONS[each])
            for each in OUTCOMES
            if counts[each]
        )
        summary = phrase("Decisions: {counts}.", counts=joined(parts, ", "))
        return [*([summary] if counts.total() > 1 else []), *self.remarks]

    def decision_rule(self, settings: Settings) -> str:
        is_judged = any(each.decision for each in self.stated)
        return common.decision_rule(settings) if is_judged else ""


def plain_certified(evaluation: Evaluation, absolute: Mapping[str, bool | None] = {}) -> Certified:
    """A plain table of the results. `absolute` says which temperatures are known to be absolute."""
    rows: list[dict[str, CertificateCell]] = [
        {QUANTITY: r.measurand.name, VALUE: Stated.of(r, is_absolute=absolute.get(r.name))}
        for r in evaluation.results
    ]
    correlation = evaluation.details.get("correlation", ())
    are_correlated = any(abs(r) > 0.1 for i, row in enumerate(correlation) for r in row[:i])
    note = phrase("The results share inputs, and so are correlated.") if are_correlated else ""
    return Certified(CALCULATED, [Listing(RESULTS, rows, note)])


def has_dof(stated: Sequence[Stated]) -> bool:
    """Whether degrees of freedom are stated, which they are unless all are infinite."""
    return any(each.dof < math.inf for each in stated)


def how_u_is_stated(stated: Sequence[Stated]) -> str:
    """For results that may have been stated by several rules."""
    return joined(_about_u(stated))


def _about_u(stated: Sequence[Stated]) -> Iterator[str]:
    rules = {each.rule for each in stated}
    if with_a_factor := rules - {"monte-carlo"}:
        yield phrase(
            "The expanded uncertainty U is the coverage factor k times the standard uncertainty."
        )
    if "fixed" in rules:
        yield phrase("The value of k is fixed.")
    if "kurtosis" in rules:
        yield phrase("The value of k follows from the kurtosis of the result's distribution.")
    if has_dof(stated):
        yield phrase(
            "Where effective degrees of freedom ν are stated, k follows from Student's t "
            "distribution."
        )
    elif with_a_factor == {"student"}:
        yield phrase("The value of k is that of a normal distribution.")
    if "monte-carlo" in rules:
        yield phrase(
            "A coverage interval is the probabilistically symmetric one from a Monte Carlo "
            "propagation, and U is half its width."
        )
    if stated:
        yield _probability(stated)
    if any(each.is_the_cmc for each in stated):
        yield phrase(
            "Where the computed U is smaller than the laboratory's calibration and measurement "
            "capability (CMC), the CMC is stated."
        )


def _probability(stated: Sequence[Stated]) -> str:
    shares = sorted({float(each.probability_text) for each in stated})
    if shares != [0.95] and all(0.95 <= share < 0.955 for share in shares):
        return phrase("The coverage probability is approximately 95 %.")
    low, high = (amount(100 * shares[end], "%") for end in (0, -1))
    if low == high:
        return phrase("The coverage probability is {probability}.", probability=low)
    return phrase("The coverage probability is between {low} and {high}.", low=low, high=high)
